"""A plan by period and by group, as plain numbers. `schedule_figures` and the reports draw them."""

from __future__ import annotations

from dataclasses import dataclass
from fractions import Fraction

from tdmckp_core.analysis.groups import members_of
from tdmckp_core.model.measures import Spent
from tdmckp_core.model.plan import Plan, Run
from tdmckp_core.model.problem import Budget, Problem
from tdmckp_core.model.rows import Row

LATER = "Later"
"""Stands for all the time after the calendar's end."""
NO_GROUP = "(none)"


@dataclass(frozen=True)
class GanttBar:
    run: Run
    name: str
    group: str
    """Blank where the plan is not grouped."""
    left: float
    right: float
    """In periods from the calendar's start. What runs on past its end stops one period after it."""


@dataclass(frozen=True)
class BudgetUse:
    """Lists have an entry for each of `period_labels`."""

    budget: Budget
    used: list[float]
    """Of what is held at once, the peak."""
    limits: list[float | None]
    """With carry-over, what the periods before left unspent is included."""


@dataclass(frozen=True)
class GroupSpending:
    group: str
    projects: int
    amount: float
    by_period: list[float]
    """One for each of `period_labels`."""
    floor: float | None
    ceiling: float | None
    """The tightest that a rule sets on this group's spending."""


def period_labels(plan: Plan) -> list[str]:
    """The calendar's periods, and `LATER` if the plan goes on past them. Nothing without a calendar."""
    periods = list(plan.problem.periods)
    if not periods:
        return []
    calendar = plan.problem.calendar
    overruns = calendar.moment(plan.finish) > calendar.moment(calendar.end)
    return periods + [LATER] * (overruns or any(uses.get(len(periods)) for uses in plan.spending))


def money_budget(problem: Problem) -> int | None:
    """The first budget that is spent rather than held."""
    return next((k for k, budget in enumerate(problem.budgets) if not budget.at_once), None)


def gantt_bars(plan: Plan, by: str | None = None) -> list[GanttBar]:
    """A calendar's runs by start and finish, within the groups of the column `by` if one is given."""
    problem, length = plan.problem, float(plan.problem.calendar.length)
    groups = _groups(problem, by) if by else {"": list(range(len(problem.projects)))}
    return [
        GanttBar(
            run,
            problem.project_names[run.project],
            group,
            run.start / length,
            min(run.finish / length, len(problem.periods) + 1),
        )
        for group, projects in groups.items()
        for run in sorted(_runs_among(plan, projects), key=lambda run: (run.start, run.finish))
    ]


def budget_uses(plan: Plan) -> list[BudgetUse]:
    """For a calendar: each budget's use against its limit in each period."""
    periods = range(len(period_labels(plan)))

    def limit(budget: Budget, spending: dict[int, Fraction], period: int) -> float | None:
        if period >= len(budget.per_period):
            return None
        covered, most = budget.limit_in(period)
        return float(Fraction(most) - sum(spending.get(earlier, 0) for earlier in covered[:-1]))

    return [
        BudgetUse(b, [float(spending.get(p, 0)) for p in periods], [limit(b, spending, p) for p in periods])
        for b, spending in zip(plan.problem.budgets, plan.spending, strict=True)
    ]


def group_bounds(problem: Problem, budget: int) -> list[Row]:
    """The floors and caps on what some projects get of a budget in all."""
    return [row for row in problem.rows if row.measure == Spent(budget) and row.weights and row.slots is None]


def whole_of_shares(plan: Plan, budget: int) -> tuple[float, str]:
    """What groups' shares are of, and its name: as their rules count, or a floor would seem to be missed."""
    if any(row.share for row in group_bounds(plan.problem, budget)):
        return plan.amounts[budget], "spending"
    return float(plan.problem.budgets[budget].limit), "budget"


def group_spending(plan: Plan, by: str, budget: int) -> list[GroupSpending]:
    """With any timing: what every group of the column `by` gets of a budget, be it nothing."""
    periods, found = range(len(period_labels(plan))), []
    for group, projects in _groups(plan.problem, by).items():
        runs = _runs_among(plan, projects)
        members = dict.fromkeys(projects, 1)
        bounds = [row for row in group_bounds(plan.problem, budget) if row.weights == members]
        found.append(
            GroupSpending(
                group,
                len({run.project for run in runs}),
                float(sum(sum(run.spending[budget].values()) for run in runs)),
                [float(sum(run.spending[budget].get(period, 0) for run in runs)) for period in periods],
                max((float(bound.sides(plan)[1]) for bound in bounds if bound.is_floor), default=None),
                min((float(bound.sides(plan)[1]) for bound in bounds if not bound.is_floor), default=None),
            )
        )
    return found


def _groups(problem: Problem, by: str) -> dict[str, list[int]]:
    """In the table's order, so that a group has the same place and colour in every plan."""
    groups = members_of(problem, by)
    rest = sorted(set(range(len(problem.projects))).difference(*groups.values()))
    return groups | {NO_GROUP: sorted([*groups.get(NO_GROUP, ()), *rest])} if rest else groups


def _runs_among(plan: Plan, projects: list[int]) -> list[Run]:
    return [run for project in projects for run in plan.runs_of.get(project, ())]
