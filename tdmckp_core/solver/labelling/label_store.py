"""The settled labels that some project has yet to extend, by rising progress."""

from __future__ import annotations

from typing import Any

import numpy as np
from numpy.typing import NDArray

from tdmckp_core.model.result import Indices
from tdmckp_core.solver.labelling.kernels.extend import PROGRESS, Labels


class LabelStore:
    def __init__(self, empty: Labels) -> None:
        # Progress has an array of its own as well, since a search in a strided one would copy it.
        self._arrays: list[NDArray[Any]] = [*empty, np.empty(0, np.int64)]
        self._start = self._end = 0

    @property
    def capacity(self) -> int:
        return len(self._arrays[0])

    @property
    def labels(self) -> Labels:
        return Labels._make(array[self._start : self._end] for array in self._arrays[:-1])

    @property
    def progress(self) -> Indices:
        return self._arrays[-1][self._start : self._end]

    def add(self, labels: Labels) -> None:
        if self._end + len(labels.rows) > self.capacity:
            self._make_room(len(labels.rows))
        for target, source in zip(self._arrays, (*labels, labels.origin[:, PROGRESS]), strict=True):
            target[self._end : self._end + len(source)] = source
        self._end += len(labels.rows)

    def drop_first(self, count: int) -> None:
        self._start += count

    def _make_room(self, extra: int) -> None:
        """Move the labels to the front. Fresh memory is slow to touch, so arrays that will do are kept."""
        count, old = self._end - self._start, self._arrays
        if count + extra > self._start:
            self._arrays = [np.empty((3 * (count + extra), *array.shape[1:]), array.dtype) for array in old]
        for target, source in zip(self._arrays, old, strict=True):
            target[:count] = source[self._start : self._end]
        self._start, self._end = 0, count
