"""Every project, funded or not, by group and with subtotals."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass

from tdmckp_core.analysis.decision.decision import Decision
from tdmckp_core.analysis.decision.reasons import Reason, reasons
from tdmckp_core.analysis.groups import members_of, usual_grouping
from tdmckp_core.errors import ProblemError
from tdmckp_core.formatting import unique_name
from tdmckp_core.model.fit import possible_starts
from tdmckp_core.model.judge import judge_runs, run_of
from tdmckp_core.model.plan import Plan, Run
from tdmckp_core.model.problem import Criterion, Problem


@dataclass(frozen=True)
class FundingLine:
    project: int
    name: str
    runs: tuple[Run, ...]
    start: str
    """Of its first run. Blank where it is left out, or where plans have no time."""
    costs: tuple[float, ...]
    """One for each budget. If it is left out, at its first start; NaN if it has no value there."""
    yields: tuple[float, ...]
    """Likewise, one for each of the `listed_criteria`."""
    reason: Reason | None

    @property
    def is_funded(self) -> bool:
        return bool(self.runs)


@dataclass(frozen=True)
class Subtotal:
    """Costs and yields are those of the funded projects. Of what is held at once, the cost is their peak."""

    funded: int
    count: int
    costs: tuple[float, ...]
    yields: tuple[float, ...]


@dataclass(frozen=True)
class FundingGroup:
    name: str
    """Blank where the table is not grouped."""
    lines: tuple[FundingLine, ...]
    """The funded projects in order of start, and then the others."""
    total: Subtotal


@dataclass(frozen=True)
class FundingTable:
    group_by: str
    groups: tuple[FundingGroup, ...]
    total: Subtotal


def listed_criteria(problem: Problem) -> list[Criterion]:
    """Not those of changes: what is left out counts in them, so that the funded projects would not add up."""
    return [criterion for criterion in problem.summed_criteria if not criterion.changes]


def funding_table(
    decision: Decision, group_by: str | None = None, known: dict[int, Reason] | None = None
) -> FundingTable:
    """For the chosen plan. None is the usual grouping, and "" is none. `known` is its `reasons`."""
    problem, plan = decision.problem, decision.chosen
    why = reasons(decision) if known is None else known
    rows = list(dict.fromkeys([*plan.runs_of, *range(len(problem.projects))]))
    lines = {row: _line(plan, row, why.get(row)) for row in rows}
    column = (usual_grouping(problem) or "") if group_by is None else group_by
    members = members_of(problem, column) if column else {}
    if rest := set(lines).difference(*members.values()):
        members[unique_name(f"No {column}", members) if column else ""] = sorted(rest)
    places = {row: place for place, row in enumerate(lines)}
    groups = []
    for name, rows in members.items():
        own = tuple(lines[row] for row in sorted(rows, key=places.__getitem__))
        groups.append(FundingGroup(name, own, _subtotal(problem, own)))
    yields = _listed(problem, plan.vector[problem.minimize_time :])
    total = Subtotal(len(plan.runs_of), len(lines), plan.amounts, yields)
    return FundingTable(column, tuple(groups), total)


def _line(plan: Plan, row: int, reason: Reason | None) -> FundingLine:
    problem, runs = plan.problem, tuple(plan.runs_of.get(row, ()))
    start = problem.start_text(runs[0].start) if runs and problem.timing.has_time else ""
    try:
        costs, yields = _sums(
            problem, runs or [run_of(problem, row, next(possible_starts(problem, row), 0.0))]
        )
    except ProblemError:
        costs, yields = (math.nan,) * len(problem.budgets), (math.nan,) * len(listed_criteria(problem))
    return FundingLine(row, problem.project_names[row], runs, start, costs, yields, reason)


def _subtotal(problem: Problem, lines: Sequence[FundingLine]) -> Subtotal:
    runs = [run for line in lines for run in line.runs]
    costs, yields = _sums(problem, runs)
    if problem.periods:
        costs = judge_runs(problem, runs, check=False).amounts
    return Subtotal(sum(line.is_funded for line in lines), len(lines), costs, yields)


def _sums(problem: Problem, runs: Sequence[Run]) -> tuple[tuple[float, ...], tuple[float, ...]]:
    budgets, criteria = range(len(problem.budgets)), range(len(problem.summed_criteria))
    return (
        tuple(float(sum(part for run in runs for part in run.spending[k].values())) for k in budgets),
        _listed(problem, [math.fsum(run.yields[k] for run in runs) for k in criteria]),
    )


def _listed(problem: Problem, yields: Sequence[float]) -> tuple[float, ...]:
    return tuple(value for c, value in zip(problem.summed_criteria, yields, strict=True) if not c.changes)
