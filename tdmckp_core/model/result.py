"""The answer to a problem: plans as arrays, and their JSON and table forms."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, field
from itertools import pairwise
from typing import TYPE_CHECKING, Any, Literal

import numpy as np
from numpy.typing import NDArray

from tdmckp_core.model.changes import changes_in
from tdmckp_core.model.funding import funding_entry
from tdmckp_core.model.judge import judge
from tdmckp_core.model.periods import use_by_period
from tdmckp_core.model.problem import Problem

if TYPE_CHECKING:
    import pandas as pd

Floats = NDArray[np.float64]
Indices = NDArray[np.int64]
Mask = NDArray[np.bool_]
Status = Literal["exact", "approximate", "infeasible"]
StopReason = Literal["time limit", "memory limit", "cancelled", "confidence"]

MAX_ALTERNATIVES = 24


@dataclass(frozen=True, eq=False)
class Plans:
    """Sequences of project indices with their values, one row each."""

    values: Floats
    """A column for each of `Problem.criteria`, with the user's signs."""
    spent: Floats
    """A column for each of `Problem.budgets`."""
    runs: NDArray[np.int32]
    """All sequences end to end; plan `i` is `runs[offsets[i] : offsets[i + 1]]`."""
    offsets: Indices
    starts: Floats | None = None
    """With a calendar, one for each of `runs`. A plan's runs are in order of start, then of project."""

    def __len__(self) -> int:
        return len(self.values)

    def sequence(self, plan: int) -> tuple[int, ...]:
        return tuple(self.runs[self.offsets[plan] : self.offsets[plan + 1]].tolist())

    def names(self, problem: Problem) -> list[list[str]]:
        names = np.array(problem.project_names, dtype=object)[self.runs].tolist()
        return [names[first:last] for first, last in pairwise(self.offsets.tolist())]

    def take(self, rows: Indices) -> Plans:
        runs, offsets = take_sequences(self.runs, self.offsets, rows)
        starts = None if self.starts is None else take_sequences(self.starts, self.offsets, rows)[0]
        return Plans(self.values[rows], self.spent[rows], runs, offsets, starts)

    def start_lists(self) -> list[list[float]]:
        starts = [] if self.starts is None else self.starts.tolist()
        return [starts[first:last] for first, last in pairwise(self.offsets.tolist())]

    def by_period(self, problem: Problem, budget: int) -> Floats:
        """With a calendar: what each plan uses of a budget in each period."""
        starts = np.zeros(0) if self.starts is None else self.starts
        return use_by_period(problem, budget, self.runs, starts, self.offsets)


@dataclass(frozen=True, eq=False)
class Alternatives:
    """Other sequences with the very same values as a plan of the front, by plan and cheapest first."""

    plans: Plans
    owner: Indices
    """For each row of `plans`, the plan of the front that it ties with. Ascending."""
    truncated: NDArray[np.bool_]
    """For each plan of the front, whether it has more than `MAX_ALTERNATIVES`."""

    def rows_of(self, plan: int) -> range:
        return range(*self.owner.searchsorted([plan, plan + 1]))


@dataclass(frozen=True, eq=False)
class States:
    """For each amount of the first budget, the nondominated valid plans that spend exactly that."""

    amounts: Floats
    """Ascending."""
    labels: Plans
    """State `k` has the rows from `offsets[k]` up to `offsets[k + 1]`."""
    offsets: Indices


@dataclass(frozen=True, eq=False)
class WeightedBound:
    """What a search under one weighting has proven and found. It holds whatever becomes of the front."""

    weights: Floats
    """For each of `Problem.criteria`, the factor that makes it a cost: not above 0 where more is better."""
    least: float
    """No valid plan costs less. Minus infinity where nothing is proven."""
    found: Plans
    """The best plan."""
    is_settled: bool = False
    """Whether the weighting has had a whole search of its own, so that another would add little."""


@dataclass(frozen=True, eq=False, repr=False)
class SearchResult:
    """The plans that a search has found, and how sure it is of them."""

    problem: Problem
    status: Status
    plans: Plans
    """Sorted by the criteria in order, best first."""
    find_alternatives: Callable[[], Alternatives]
    """Does its work on the first call and remembers the answer."""
    states: States | None = None
    stopped_by: StopReason | None = None
    best_possible: Mapping[str, float] = field(default_factory=dict)
    """For an approximate front: a proven bound on each criterion's best value, where there is one."""
    notes: tuple[str, ...] = ()
    """Plain sentences for the user: which formula slows the search, or which rules conflict."""
    resolution: float | None = None
    """Where the proof rests on a MILP solver: the share of each criterion's range to which it holds."""
    weighted_bounds: tuple[WeightedBound, ...] = ()

    def __len__(self) -> int:
        return len(self.plans)

    @property
    def alternatives(self) -> Alternatives:
        return self.find_alternatives()

    def to_frame(self) -> pd.DataFrame:
        """One row a plan: `sequence` (a list of names), each criterion, and `spent <column>`."""
        import pandas as pd  # Slow to import, and the command line does without it.

        headers = [criterion.name for criterion in self.problem.criteria]
        headers += [f"spent {budget.column}" for budget in self.problem.budgets]
        frame = pd.DataFrame(np.hstack([self.plans.values, self.plans.spent]), columns=headers)
        frame.insert(
            0, "sequence", pd.Series(self.plans.names(self.problem), dtype=object), allow_duplicates=True
        )
        if self.problem.periods:
            frame.insert(
                1, "starts", pd.Series(self.plans.start_lists(), dtype=object), allow_duplicates=True
            )
        return frame

    def to_dict(self) -> dict[str, Any]:
        """The JSON that `tdmckp solve --json` prints."""
        others = self.alternatives
        alternatives = self._records(others.plans, "spent")
        plans = self._records(self.plans, "values", "spent")
        edges = others.owner.searchsorted(np.arange(len(plans) + 1)).tolist()
        for row, plan in enumerate(plans):
            plan["alternatives"] = alternatives[edges[row] : edges[row + 1]]
            if others.truncated[row]:
                plan["alternatives_truncated"] = True
        if plans:
            plans[0] |= self.first_entries(0)
        answer: dict[str, Any] = {
            "status": self.status,
            "criteria": [criterion.name for criterion in self.problem.criteria],
            "plans": plans,
        }
        if self.states is not None:
            labels, offsets = self._records(self.states.labels, "values"), self.states.offsets
            answer["states"] = [
                {"spent": _plain(amount), "labels": labels[offsets[k] : offsets[k + 1]]}
                for k, amount in enumerate(self.states.amounts.tolist())
            ]
        if self.status == "approximate":
            answer["stopped_by"] = self.stopped_by
            answer["best_possible"] = {name: _plain(bound) for name, bound in self.best_possible.items()}
        if self.resolution is not None:
            answer["resolution"] = self.resolution
        if self.notes:
            answer["notes"] = list(self.notes)
        return answer

    def first_entries(self, row: int) -> dict[str, Any]:
        """For the plan that is listed first in the JSON."""
        if not (self.problem.adopted or self.problem.funded_budgets):
            return {}
        plan = judge(self.problem, self.plans.sequence(row), self.plans.start_lists()[row], check=False)
        changes = (
            {"changes": [change.to_dict() for change in changes_in(plan)]} if plan.problem.adopted else {}
        )
        return changes | funding_entry(plan)

    def _records(self, plans: Plans, *keys: Literal["values", "spent"]) -> list[dict[str, Any]]:
        headers = {
            "values": [criterion.name for criterion in self.problem.criteria],
            "spent": [budget.column for budget in self.problem.budgets],
        }
        records: list[dict[str, Any]] = [{"sequence": names} for names in plans.names(self.problem)]
        for key in keys:
            for record, numbers in zip(records, getattr(plans, key).tolist(), strict=True):
                record[key] = dict(zip(headers[key], map(_plain, numbers), strict=True))
        if self.problem.periods:
            uses = [plans.by_period(self.problem, k).tolist() for k in range(len(self.problem.budgets))]
            for record, starts, *use in zip(records, plans.start_lists(), *uses, strict=True):
                record["starts"] = list(map(_plain, starts))
                record["spent_by_period"] = {
                    column: list(map(_plain, row)) for column, row in zip(headers["spent"], use, strict=True)
                }
        return records


def spans(firsts: Indices, lengths: Indices) -> Indices:
    """The ranges from each of `firsts`, end to end."""
    return np.asarray(np.repeat(firsts - np.cumsum(lengths) + lengths, lengths) + np.arange(lengths.sum()))


def take_sequences(runs: NDArray[Any], offsets: Indices, rows: Indices) -> tuple[NDArray[Any], Indices]:
    """The `runs` and `offsets` of the chosen rows."""
    lengths = offsets[rows + 1] - offsets[rows]
    taken = np.concatenate([[0], np.cumsum(lengths)]).astype(np.int64)
    copied = np.empty(taken[-1], runs.dtype)
    for first, last in row_blocks(taken):
        shifts = (offsets[rows[first:last]] - taken[first:last]).repeat(lengths[first:last])
        copied[taken[first] : taken[last]] = runs[shifts + np.arange(taken[first], taken[last])]
    return copied, taken


def row_blocks(offsets: Indices) -> Iterator[tuple[int, int]]:
    """Ranges of rows with about a million runs each, since an index for every run at once may not fit."""
    return pairwise(
        [*offsets[:-1].searchsorted(np.arange(0, offsets[-1], 1 << 20)).tolist(), len(offsets) - 1]
    )


def _plain(number: float) -> float | int:
    return int(number) if number.is_integer() and abs(number) < 2**53 else number
