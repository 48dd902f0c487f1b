"""The settled labels that some project has yet to extend, by rising progress."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from tdmckp_core.model.result import Indices


class LabelStore:
    """A label has a row in each of the `tables`."""

    def __init__(self, first: Sequence[NDArray[Any]]) -> None:
        self.tables = self._table = list(first)
        self._start, self._end = 0, len(first[0])

    @property
    def capacity(self) -> int:
        return len(self._table[0])

    def add(self, labels: Sequence[NDArray[Any]], chosen: Indices) -> None:
        if self._end + len(chosen) > self.capacity:
            self._make_room(len(chosen))
        first, self._end = self._end, self._end + len(chosen)
        for target, source in zip(self._table, labels, strict=True):
            source.take(chosen, axis=0, out=target[first : self._end], mode="clip")

    def drop_first(self, count: int) -> None:
        """Also brings `tables` up to date."""
        self._start += count
        self.tables = [array[self._start : self._end] for array in self._table]

    def _make_room(self, extra: int) -> None:
        """Move the labels to the front. Fresh memory is slow to touch, so arrays that will do are kept."""
        count, old = self._end - self._start, self._table
        if 3 * (count + extra) > 2 * self.capacity:
            self._table = [np.empty((3 * (count + extra), *array.shape[1:]), array.dtype) for array in old]
        for target, source in zip(self._table, old, strict=True):
            # Flat, since only then does NumPy move overlapping rows without a copy.
            target[:count].ravel()[:] = source[self._start : self._end].ravel()
        self._start, self._end = 0, count
