"""A problem in which each cost has a contingency added, so that the ordinary search finds safer plans."""

from __future__ import annotations

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from decimal import Decimal

import numpy as np

from tdmckp_core.analysis.odds.draws import Draws
from tdmckp_core.analysis.odds.limits import uncertain_budgets
from tdmckp_core.errors import ProblemError
from tdmckp_core.formulas.tree import Call, Number
from tdmckp_core.model.measures import Spent
from tdmckp_core.model.plan import Run
from tdmckp_core.model.problem import Outlay, Problem, Project
from tdmckp_core.model.rows import Row
from tdmckp_core.model.rules.funds import Funds
from tdmckp_core.model.rules.rule import Rule


def padded(draws: Draws, levels: Sequence[float]) -> Problem:
    """Each project's uncertain costs are raised to its quantile. Criteria keep their most likely values."""
    problem = draws.problem
    for index in uncertain_budgets(problem):
        padded_index = index
        if any(_is_spent(row, index) and row.budget is None for row in problem.rows):
            problem, padded_index = _with_copy(problem, index), len(problem.budgets)
        projects = (
            _padded_project(project, padded_index, _contingency(draws, row, index, levels[row]))
            for row, project in enumerate(problem.projects)
        )
        problem = replace(problem, projects=tuple(projects))
    return problem


def _is_spent(row: Row, budget: int) -> bool:
    return isinstance(row.measure, Spent) and row.measure.budget == budget


@dataclass(frozen=True)
class _Caps(Rule):
    """Rows of other rules, on padded costs."""

    caps: tuple[Row, ...]

    remedy = "lower the confidence"

    def rows(self, problem: Problem) -> Iterable[Row]:
        return self.caps

    def clause(self, problem: Problem) -> str:
        return "Every cap holds with contingencies"


def _with_copy(problem: Problem, index: int) -> Problem:
    """A group's floor must not be met by contingency, so the padding goes into a copy of the budget."""
    copy = len(problem.budgets)
    own = (row for row in problem.rows if row.budget == index and not isinstance(row.rule, Funds))
    caps = (replace(row, measure=Spent(copy, when=row.measure.when)) for row in own)
    return replace(
        problem,
        budgets=(*problem.budgets, problem.budgets[index]),
        rules=(*problem.rules, _Caps(tuple(caps)), *([Funds(copy)] if problem.budgets[index].funds else [])),
        projects=tuple(replace(p, outlays=(*p.outlays, p.outlays[index])) for p in problem.projects),
    )


def _contingency(draws: Draws, row: int, index: int, level: float) -> Decimal:
    """Never below 0, since a plan must also fit at the most likely values. Rounded, for speed."""
    start = draws.problem.constraints.earliest_start[row]
    try:
        deviation = draws.cost(Run(row, start, start, (), ()), index)
    except ProblemError:
        deviation = None  # Reported if a plan gives the project that start.
    amount = 0.0 if deviation is None else float(np.quantile(deviation, level))
    if amount <= 0:
        return Decimal(0)
    size = max(amount, float(draws.problem.budgets[index].limit) / 1000)
    return round(Decimal(amount), 2 - math.floor(math.log10(size)))


def _padded_project(project: Project, index: int, amount: Decimal) -> Project:
    outlays = tuple(_padded_outlay(o, amount) if k == index else o for k, o in enumerate(project.outlays))
    return replace(project, outlays=outlays)


def _padded_outlay(outlay: Outlay, amount: Decimal) -> Outlay:
    if isinstance(outlay, Decimal):
        return outlay + amount
    if not isinstance(outlay, tuple):
        return Call("+", (outlay, Number(float(amount))))
    whole = sum(outlay)
    shares = [part / whole if whole else Decimal(1) / len(outlay) for part in outlay]
    return tuple(part + amount * round(share, 3) for part, share in zip(outlay, shares, strict=True))
