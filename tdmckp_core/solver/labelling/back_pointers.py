"""Back pointers, from which a label's sequence is rebuilt, and links to the labels that it ties with."""

from __future__ import annotations

import numpy as np
from numpy.typing import ArrayLike

from tdmckp_core.model.result import Indices
from tdmckp_core.solver.labelling.instance import Sequences
from tdmckp_core.solver.labelling.kernels.rules import Int32s, follow_back

_Nodes = Indices | Int32s


class BackPointers:
    """Node 0 is the empty sequence; every other node is its parent and one more run."""

    def __init__(self) -> None:
        self.parent: Int32s = np.zeros(1024, np.int32)
        self.project: Int32s = np.zeros(1024, np.int32)
        self.links: Int32s = np.zeros((1024, 2), np.int32)
        self.node_count, self.link_count = 1, 0

    @property
    def nbytes(self) -> int:
        return self.parent.nbytes + self.project.nbytes + self.links.nbytes

    def add(self, parents: _Nodes, projects: _Nodes | int) -> Indices:
        start, self.node_count = self.node_count, self.node_count + len(parents)
        self.parent = _written(self.parent, start, self.node_count, parents)
        self.project = _written(self.project, start, self.node_count, projects)
        return np.arange(start, self.node_count)

    def link(self, kept: _Nodes, discarded: _Nodes) -> None:
        """Record that each `discarded` node lost to a `kept` one with the same yields."""
        if len(kept):
            start, self.link_count = self.link_count, self.link_count + len(kept)
            self.links = _written(self.links, start, self.link_count, np.column_stack([kept, discarded]))

    def sequences(self, nodes: Indices) -> Sequences:
        offsets = self._offsets(nodes)
        runs = np.empty(offsets[-1], np.int32)
        follow_back(self.parent, self.project, np.ascontiguousarray(nodes), offsets, runs)
        return Sequences(runs, offsets)

    def thinned(self, nodes: Indices, most_runs: float) -> Indices:
        """An even sample of the nodes, with at most about `most_runs` runs together; all if they fit."""
        return nodes[:: -1 - int(self._offsets(nodes)[-1] // most_runs)][::-1]

    def _offsets(self, nodes: Indices) -> Indices:
        offsets = np.zeros(len(nodes) + 1, np.int64)
        follow_back(self.parent, self.project, np.ascontiguousarray(nodes), offsets, np.empty(0, np.int32))
        return offsets


def _written(buffer: Int32s, start: int, end: int, entries: ArrayLike) -> Int32s:
    if end > len(buffer):
        grown = np.empty((end + end // 2, *buffer.shape[1:]), np.int32)
        grown[:start] = buffer[:start]
        buffer = grown
    buffer[start:end] = entries
    return buffer
