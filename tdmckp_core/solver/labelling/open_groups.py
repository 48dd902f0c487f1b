"""The group limits that a search over subsets must still watch, as it decides on project after project."""

from __future__ import annotations

import numpy as np

from tdmckp_core.model.result import Indices, Mask
from tdmckp_core.solver.labelling.instance import Instance

_BEYOND_ANY_TOTAL = 2**60


class OpenGroups:
    """A label has a total for a limit only from its first project to its last, so groups may be many."""

    def __init__(self, instance: Instance) -> None:
        self._limits, self._instance = instance.group_limits, instance
        self._open: list[int] = []
        self._rise, self._fall = [0] * len(self._limits), [0] * len(self._limits)
        for row in range(instance.size):
            self._count_ahead(row, 1)
        self.step = self.further_step = np.zeros(0, np.int64)
        """What the first run of the project in hand adds to a label's totals, and each further one."""

    @property
    def can_be_met(self) -> bool:
        return all(fall <= limit.limit for fall, limit in zip(self._fall, self._limits, strict=True))

    def enter(self, row: int, totals: Indices) -> Indices:
        """The labels' totals, less the limits that are behind them and with those that this project opens."""
        amounts = self._instance.group_amounts[row]
        staying = [k for k, group in enumerate(self._open) if self._rise[group] or self._fall[group]]
        self._open = list(dict.fromkeys([*(self._open[k] for k in staying), *amounts]))
        self.step = np.array([amounts.get(group, 0) for group in self._open], np.int64)
        self.further_step = np.where([self._limits[k].counts_once for k in self._open], 0, self.step)
        widened = np.zeros((len(totals), len(self._open)), np.int64)
        widened[:, : len(staying)] = totals[:, staying]
        return widened

    def leave(self, row: int) -> None:
        self._count_ahead(row, -1)

    def fits(self, totals: Indices) -> Mask:
        """For each label, whether each limit by itself can still be met."""
        highest = [self._limits[group].limit - self._fall[group] for group in self._open]
        return np.asarray((totals <= highest).all(axis=1))

    def level(self, totals: Indices) -> None:
        """Make equal the totals that meet their limit whatever follows, so that more labels compare."""
        safe = [self._limits[group].limit - min(self._rise[group], _BEYOND_ANY_TOTAL) for group in self._open]
        np.maximum(totals, np.array(safe, np.int64), out=totals)

    def _count_ahead(self, row: int, sign: int) -> None:
        for group, amount in self._instance.group_amounts[row].items():
            runs = int(self._instance.most_runs[row])
            ahead = self._rise if amount > 0 else self._fall
            ahead[group] += sign * amount * (min(runs, 1) if self._limits[group].counts_once else runs)
