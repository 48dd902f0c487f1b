"""The best valid plans so far. Every plan enters here, and is judged in exact arithmetic first."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np

from tdmckp_core.model.result import Floats, Mask
from tdmckp_core.solver.calendar.kernels.archive import (
    COUNT,
    DOUBTFUL,
    KNOWN,
    VALID,
    Archive,
    check_plans,
    filter_covered,
    polish,
)
from tdmckp_core.solver.calendar.table import TIE_BREAK, Choices, Table, project_count
from tdmckp_core.solver.payments import NO_PAYMENTS, Payments

_ROOM_FOR_FINDS = 512
_MOST_OPTIONS_POLISHED = 500_000
"""Added up over the plans that arrive together, so that a round stays short in a large table."""


class Front:
    """Its arrays are replaced and never changed, so searches can read them while they run."""

    def __init__(
        self, table: Table, is_valid: Callable[[Choices], bool], payments: Payments = NO_PAYMENTS
    ) -> None:
        """`is_valid` is the model's judge. It settles what the table's rounded rows leave in doubt."""
        self.table, self.is_valid, self.payments = table, is_valid, payments
        self.plans: Choices = np.empty((0, project_count(table)), np.int32)
        self.points: Floats = np.empty((0, table.values.shape[1]))
        self.margins: Floats = self.points
        self.polishes_all = False
        """With an adopted plan, so that no plan changes a project that could as well stay."""
        self.gains = 0
        """How many plans have joined that were more than a better way to break a tie."""

    def __len__(self) -> int:
        return len(self.plans)

    def check(self, plans: Choices) -> tuple[Mask, Floats, Floats]:
        """Which plans are valid, with the points and margins of all."""
        points, margins = np.empty((2, len(plans), self.points.shape[1]))
        verdicts = np.empty(len(plans), np.int64)
        check_plans(self.table, plans, points, margins, verdicts, empty_loads(self.table))
        for index in np.flatnonzero(verdicts == DOUBTFUL):
            if self.is_valid(plans[index]):
                verdicts[index] = VALID
        return verdicts == VALID, points, margins

    def add(self, plans: Choices) -> None:
        if not len(plans):
            return
        polished = len(plans) if self.polishes_all else 1 + _MOST_OPTIONS_POLISHED // len(self.table.project)
        polish(self.table, plans[:polished], empty_loads(self.table))
        valid, points, margins = self.check(plans)
        known = len(self)
        points, margins = np.vstack([self.points, points[valid]]), np.vstack([self.margins, margins[valid]])
        is_kept = np.ones(len(points), bool)
        filter_covered(points, margins, known, is_kept)
        if not is_kept[known:].any():
            return
        ousted = {point.tobytes() for point in self.points[~is_kept[:known], :TIE_BREAK]}
        self.gains += sum(
            point.tobytes() not in ousted for point in points[known:][is_kept[known:], :TIE_BREAK]
        )
        self.plans = np.vstack([self.plans[is_kept[:known]], plans[valid][is_kept[known:]]])
        self.points, self.margins = points[is_kept], margins[is_kept]

    def thin(self, most: int) -> None:
        """Keep the best plan in each criterion, and one in each cell of a grid that leaves about `most`."""
        points = self.points[:, :TIE_BREAK]
        shares = (points - points.min(axis=0)) / np.maximum(np.ptp(points, axis=0), 1e-300)
        order, kept, cells = shares.sum(axis=1).argsort(), np.arange(len(self)), float(most)
        mixers = np.random.default_rng(0).integers(1 << 40, size=points.shape[1])
        while len(kept) > most:
            kept = order[np.unique((shares[order] * cells).astype(np.int64) @ mixers, return_index=True)[1]]
            cells *= 0.8
        kept = np.union1d(kept, points.argmin(axis=0))
        self.plans, self.points, self.margins = self.plans[kept], self.points[kept], self.margins[kept]

    def archive(self) -> Archive:
        """A copy of the points, with room for what a kernel finds."""
        spare = np.zeros((_ROOM_FOR_FINDS + 1, self.points.shape[1]))
        state = np.zeros(4, np.int64)
        state[COUNT] = state[KNOWN] = len(self)
        found = np.empty((_ROOM_FOR_FINDS, self.plans.shape[1]), np.int32)
        return Archive(np.vstack([self.points, spare]), np.vstack([self.margins, spare]), found, state)


def empty_loads(table: Table) -> Floats:
    return np.zeros((2, len(table.room)))


def finds(archive: Archive) -> Choices:
    """The latest first, since they tend to cover the others."""
    return np.ascontiguousarray(archive.found[: archive.state[COUNT] - archive.state[KNOWN]][::-1])
