"""Search a box by branch and bound of our own. In a small table it is far quicker than HiGHS."""

from __future__ import annotations

import numpy as np

from tdmckp_core.model.result import Floats, Indices
from tdmckp_core.solver.calendar.kernels.branch import ENDED, FOUND, TOO_DEEP, NodeStack, branch
from tdmckp_core.solver.calendar.program import precedence_size, table_builder
from tdmckp_core.solver.calendar.table import (
    TIME,
    Choices,
    Table,
    criterion_count,
    largest_shares,
    options_until,
    project_count,
    project_sizes,
)
from tdmckp_core.solver.steps import STEP_WORK

_MOST_CELLS = 250_000
_LEAST_DEPTH = 20


def suits_branching(table: Table, memory_limit: float) -> bool:
    options, projects = np.diff(table.first_option), project_count(table)
    rows = len(table.room) + projects + criterion_count(table) + options[table.prerequisites[:, 0]].sum()
    most = min(_MOST_CELLS, memory_limit / 8 / _LEAST_DEPTH)
    return bool(rows * len(table.project) <= most and precedence_size(table) <= most)


class Branching:
    def __init__(self, table: Table, objective: int, memory_limit: float) -> None:
        self._table = table
        self._criteria = [*(k for k in range(1, criterion_count(table)) if k != objective), objective]
        values, program = table.values[:, self._criteria], table_builder(table).program()
        self._sizes = 2.0 ** np.frexp(abs(values).max(axis=0))[1]
        options, projects = len(table.project), project_count(table)
        uses = np.zeros((len(program.floor), options))
        uses[program.row, program.column] = program.coefficient
        rows = np.roll(np.arange(len(uses) - projects), -len(table.room))  # Prerequisites first.
        uses = np.vstack([uses[rows], (values / self._sizes).T])
        limits, count = np.append(program.ceiling[rows], np.full(len(self._sizes), np.inf)), len(uses)
        rounding = (projects + count + 4) * float(np.finfo(float).eps)
        self._root, self._keys, self._others = _first_tableau(table, uses)
        self._key_loads = uses[:-1, self._keys].sum(axis=1)
        depth = int(min(options - projects + 2, memory_limit / self._root.nbytes + 2))
        self._tree = NodeStack(
            table.first_option,
            table.project,
            _urgency(table),
            uses - rounding * abs(uses),
            limits + rounding * abs(limits),
            rounding,
            len(rows) - len(table.room),
            np.empty((depth, *self._root.shape)),
            np.zeros((depth, self._root.shape[0]), np.int64),
            np.zeros((depth, self._root.shape[1]), np.int64),
            np.zeros((depth, 2), np.int64),
            np.ones((depth, options + count), bool),
            np.zeros(1, np.int64),
            np.zeros(options + count),
            np.zeros(count),
            np.zeros(options),
            np.zeros(projects),
            np.zeros(projects, np.int32),
        )
        self.has_ended = self.has_failed = False

    def start(self, corner: Floats) -> None:
        tree, options = self._tree, len(self._table.project)
        self.tighten(corner)
        slacks = len(self._key_loads)
        tree.tableau[0], tree.shape[0], tree.depth[0] = self._root, self._root.shape, 0
        tree.tableau[0, 1 : 1 + slacks, 0] = tree.limits[:-1] - self._key_loads
        tree.basic[0, 1:] = np.append(options + np.arange(slacks), self._keys)
        tree.nonbasic[0, 1:] = self._others
        tree.is_live[0, :options] = options_until(self._table, corner[TIME])
        self.has_ended = self.has_failed = False

    def tighten(self, corner: Floats) -> None:
        """Once the search has started, only the objective's limit may change."""
        limits = corner[self._criteria] / self._sizes
        loosened = limits + self._tree.rounding * abs(limits)
        # A limit just below 0 must not underflow to it.
        self._tree.limits[-len(limits) :] = np.where(
            corner[self._criteria] < 0, np.minimum(loosened, -1e-300), loosened
        )

    def advance(self) -> tuple[list[Choices], int]:
        """Plans that may be valid and in the box, and the work done."""
        outcome, work = branch(self._tree, STEP_WORK)
        self.has_ended, self.has_failed = outcome == ENDED, outcome == TOO_DEEP
        return [self._tree.plan.copy()] if outcome == FOUND else [], work


def _first_tableau(table: Table, uses: Floats) -> tuple[Floats, Choices, Indices]:
    """With each project's best option and every slack basic; also those options, and the others."""
    # Slightly unequal costs keep the simplex from circling among options that are worth the same.
    costs = uses[-1] + 1e-9 * np.random.default_rng(0).random(uses.shape[1])
    keys = largest_shares(table, -costs)
    others = np.setdiff1d(np.arange(len(costs)), keys)
    lines, owners = np.vstack([costs, uses[:-1]]), table.project[others]
    tableau = np.zeros((len(lines) + len(keys), 1 + len(others)))
    tableau[: len(lines), 1:] = lines[:, others] - lines[:, keys[owners]]
    tableau[len(lines) :, 0] = tableau[len(lines) + owners, 1 + np.arange(len(others))] = 1.0
    return tableau, keys, others


def _urgency(table: Table) -> Floats:
    """Large projects first; whether they run before when; and early starts before late ones."""
    is_run = np.isfinite(table.start)
    lateness = np.where(is_run, table.start, 0.0) / (table.start[is_run].max(initial=0.0) or 1.0)
    sizes = project_sizes(table)
    return np.where(is_run, 1 / (1 + 12 * np.roll(lateness, 1)), 30.0) * (sizes + 1e-3)[table.project]
