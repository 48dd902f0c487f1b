"""A problem as the arrays that the searches work on. Inside the solver, less is always better."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from tdmckp_core.formulas.tree import Number
from tdmckp_core.model import reach
from tdmckp_core.model.problem import Problem
from tdmckp_core.model.result import Floats, Indices, Plans, take_sequences
from tdmckp_core.solver.assumption import assumption_fault
from tdmckp_core.solver.labelling.kernels.rules import Int32s, RuleArrays, value_sequences
from tdmckp_core.solver.labelling.kernels.runs import YIELDS, Runs
from tdmckp_core.solver.labelling.limits import budget_limits, group_limits
from tdmckp_core.solver.labelling.programs import assemble

_STACK_DEPTH = 1024


@dataclass(frozen=True, eq=False)
class Sequences:
    """Sequences end to end, as in `Plans`."""

    runs: Int32s
    offsets: Indices

    @classmethod
    def of(cls, sequences: Iterable[tuple[int, ...]]) -> Sequences:
        listed = list(sequences)
        runs = np.array([project for sequence in listed for project in sequence], np.int32)
        return cls(runs, np.cumsum([0, *map(len, listed)], dtype=np.int64))

    def __len__(self) -> int:
        return len(self.offsets) - 1

    def __add__(self, other: Sequences) -> Sequences:
        offsets = np.concatenate([self.offsets, self.offsets[-1] + other.offsets[1:]])
        return Sequences(np.concatenate([self.runs, other.runs]), offsets)

    def take(self, rows: Indices) -> Sequences:
        return Sequences(*take_sequences(self.runs, self.offsets, rows))

    def at(self, row: int) -> tuple[int, ...]:
        return tuple(self.runs[self.offsets[row] : self.offsets[row + 1]].tolist())


class Instance:
    """A label's row holds what it spent of each budget, its finish, and then its yields."""

    def __init__(self, problem: Problem) -> None:
        projects, constraints = problem.projects, problem.constraints
        self.problem = problem
        self.size = len(projects)
        self.time = len(problem.budgets)
        self.width = self.time + 1 + len(problem.summed_criteria)
        self.criteria = np.arange(self.time + (not problem.minimize_time), self.width)
        self.signs = [1.0, *(criterion.sign for criterion in problem.summed_criteria)]
        """For a run's duration and each of its yields, the factor that makes less better."""
        self.longest = int(reach.longest_plan(problem))
        self.most_runs = np.array(
            [min(runs, self.longest) for runs in reach.possible_runs(problem)], np.int64
        )
        self.earliest = np.array(constraints.earliest_start, np.float64)
        self.deadline = np.minimum(np.array(constraints.deadline, np.float64), constraints.horizon)
        self.valid_order = reach.with_prerequisites(
            problem, np.argsort(self.deadline, kind="stable").tolist()
        )
        mandatory = reach.with_prerequisites(
            problem, [row for row in self.valid_order if constraints.mandatory[row]]
        )
        for row in mandatory:
            self.most_runs[list(constraints.excludes[row])] = 0
        self.timeless = not self.earliest.any() and all(
            formula is None or isinstance(formula, Number) or not problem.timing.has_time
            for project in projects
            for formula in (project.duration, *project.yields)
        )
        self.assumption_fault = None if self.timeless else assumption_fault(problem)
        # Earliest deadline first then meets the deadlines whenever any order does.
        self.order_free = self.timeless and all(
            self.deadline[needed] <= self.deadline[row]
            for row, prerequisites in enumerate(constraints.requires)
            for needed in prerequisites
        )
        self.budgets = budget_limits(problem, self.most_runs.tolist())
        self.group_limits = group_limits(problem, self.most_runs.tolist())
        self.group_amounts: list[dict[int, int]] = [{} for _ in projects]
        """For each project, what a run adds to each group limit that it is in."""
        for group, limit in enumerate(self.group_limits):
            for row, amount in limit.amounts.items():
                self.group_amounts[row][group] = amount
        memberships = [
            (group, amount, self.group_limits[group].counts_once)
            for amounts in self.group_amounts
            for group, amount in amounts.items()
        ]
        links = [
            rows for pair in zip(constraints.requires, constraints.excludes, strict=True) for rows in pair
        ]
        edges = np.cumsum([0, *map(len, links)])
        self.rules = RuleArrays(
            np.array([budget.by_project() for budget in self.budgets], np.float64).T.copy(),
            np.array([budget.limit for budget in self.budgets], np.float64),
            self.most_runs,
            np.column_stack([edges[0:-1:2], edges[1::2], edges[2::2]]).astype(np.int64),
            np.array([row for rows in links for row in rows], np.int64),
            np.array(mandatory, np.int64),
            np.array([limit.limit for limit in self.group_limits], np.int64),
            np.cumsum([0, *map(len, self.group_amounts)], dtype=np.int64),
            np.array(memberships, np.int64).reshape(-1, 3),
        )
        self._program, self._entry = assemble(problem, self.signs)

    @cached_property
    def shortest(self) -> Floats:
        latest = reach.latest_start(self.problem)
        return np.array(
            [reach.shortest_duration(self.problem, row, latest) for row in range(self.size)], np.float64
        )

    @cached_property
    def allows_empty_plan(self) -> bool:
        return bool(np.isfinite(self.value(Sequences.of([()]))[0]).all())

    def new_runs(self, cached: int = 1 << 16) -> Runs:
        slots = 1 << max(0 if self.timeless else cached - 1, self.size).bit_length()
        cache = np.full((slots, YIELDS + self.width - self.time - 1), -1.0)
        stack = np.empty(_STACK_DEPTH)
        return Runs(self._program, self._entry, self.earliest, self.deadline, self.timeless, cache, stack)

    def value(self, sequences: Sequences, runs: Runs | None = None) -> tuple[Floats, Floats]:
        """Each sequence's row, with an infinite finish if it is not valid, and the sizes of its sums."""
        rows, sizes = np.zeros((len(sequences), self.width)), np.zeros((len(sequences), self.width))
        runs = runs or self.new_runs(min(len(sequences.runs) + 1, 1 << 16))
        counts = np.zeros(self.size + len(self.group_limits), np.int64)
        value_sequences(runs, self.rules, sequences.runs, sequences.offsets, counts, rows, sizes)
        return rows, sizes

    def last_finish(self, sequences: Sequences, most: int) -> float:
        """Among an even sample of about `most` of them."""
        sample = sequences.take(np.arange(0, len(sequences), 1 + len(sequences) // most))
        return float(self.value(sample)[0][:, self.time].max(initial=0.0))

    def to_plans(self, sequences: Sequences, rows: Floats) -> Plans:
        for limit in self.budgets + self.group_limits:
            limit.refuse_exceeded(sequences.runs, sequences.offsets)
        signs = [criterion.sign for criterion in self.problem.criteria]
        units = [budget.unit for budget in self.budgets]
        ratios = [unit.as_integer_ratio() if unit.denominator < 1e300 else (unit, 1) for unit in units]
        above, below = np.array(ratios, np.float64).T
        spent = rows[:, : self.time] * above / below
        return Plans(rows[:, self.criteria] * signs + 0.0, spent, sequences.runs, sequences.offsets)
