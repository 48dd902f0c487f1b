"""The real alternatives to the plan, and its place among all options."""

from __future__ import annotations

import numpy as np

from tdmckp_core.analysis.decision.advice import Advice
from tdmckp_core.analysis.decision.changes import plan_changes
from tdmckp_core.analysis.decision.ranking import differ
from tdmckp_core.analysis.decision.tradeoffs import difference
from tdmckp_core.charts.schedule import money_budget
from tdmckp_core.formatting import listed, some_of
from tdmckp_core.model.plan import Plan
from tdmckp_core.report.content.parts import Amount, Axis, Plot, Section, Table, TableRow, Trace
from tdmckp_core.report.content.wording import brief, budget_label, criterion_label, values_of

_MOST_DOTS = 600
_MOST_NAMED = 4


def trade_offs(advice: Advice) -> Section:
    plan, *others = advice.shortlist
    if not others:
        found = " found" * (advice.result.status != "exact")
        text = f"Every other plan{found} is worse, or differs too little from this one to be worth a debate."
        if len(advice.ranked.plans) < len(advice.result):
            text = f"{text[:-1]}, or fails the conditions in the appendix."
        return Section("Alternatives", f"There is no real alternative among the plans{found}", text=[text])
    rows, changes = [], [difference(advice.problem.criteria, plan.vector, other.vector) for other in others]
    for other, change in zip(others, changes, strict=True):
        gains, losses = (listed(phrases) or "Nothing" for phrases in (change.gains, change.losses))
        rows.append(TableRow([other.name, gains, losses, projects_changed(plan, other)]))
    first = changes[0]
    if not first.gains:
        finding = f"“{brief(others[0].name)}” would gain nothing over this plan"
    elif not first.losses:
        finding = f"Another plan would bring {first.gains[0]}, and give up nothing"
    else:
        price = listed(first.losses) if len(first.losses) <= 2 else f"a loss on {len(first.losses)} criteria"
        finding = f"Getting {first.gains[0]} would mean {price}"
    header = ["Alternative", "Gains", "Gives up", "What changes"]
    return Section("Alternatives", finding, table=Table("Alternatives", header, rows))


def projects_changed(plan: Plan, other: Plan) -> str:
    changes = plan_changes(plan, other)
    verbs = (("Adds", changes.added), ("Drops", changes.dropped))
    parts = [f"{verb} {some_of(names, _MOST_NAMED)}." for verb, names in verbs if names]
    if len(changes.moved) > 2:
        parts.append(f"Moves {len(changes.moved):,} projects in time.")
    elif changes.moved:
        parts.append(f"Moves {listed(changes.moved)}.")
    return " ".join(parts) or "Nothing."


def figures_table(name: str, first_column: str, plans: list[Plan]) -> Table:
    """The first of the plans is the one put forward."""
    problem = plans[0].problem
    money = money_budget(problem) or 0
    budget = problem.budgets[money]
    rows = [
        TableRow(
            [
                plan.name,
                Amount(len(plan.runs_of)),
                Amount(plan.amounts[money], budget.unit),
                *values_of(problem.criteria, plan.vector),
            ],
            "plain" if number else "marked",
        )
        for number, plan in enumerate(plans)
    ]
    return Table(
        name, [first_column, "Projects", budget_label(budget), *map(criterion_label, problem.criteria)], rows
    )


def place(advice: Advice) -> Section | None:
    """The main benefit against up to two other criteria."""
    criteria, values, columns = (
        advice.problem.criteria,
        advice.ranked.plans.values,
        advice.ranked.scale.columns,
    )
    if len(advice.shortlist) == 1:
        return None
    plan, *others = advice.shortlist
    ordered = sorted(columns.tolist(), key=lambda k: criteria[k].sense != "max")
    dots = values[np.unique(np.linspace(0, len(values) - 1, _MOST_DOTS).round().astype(int))]
    is_sample = len(dots) < len(values)
    for named in advice.shortlist:
        dots = dots[differ(dots, np.array(named.vector)).any(axis=1)]
    axes = [Axis(criterion_label(criterion), criterion.unit) for criterion in criteria]

    def plot(x: int, y: int) -> Plot:
        cloud = Trace("Other options" + " (a sample)" * is_sample, dots[:, [x, y]].tolist(), "cloud")
        traces = [cloud] * bool(len(dots))
        traces += [Trace(other.name, [(other.vector[x], other.vector[y])], "rival") for other in others]
        return Plot(axes[x], axes[y], [*traces, Trace(plan.name, [(plan.vector[x], plan.vector[y])], "plan")])

    return Section(
        "Alternatives",
        _standing(advice, ordered),
        charts=[plot(x, ordered[0]) for x in ordered[1:3]],
        table=figures_table("Plans side by side", "Plan", list(advice.shortlist)),
    )


def _standing(advice: Advice, columns: list[int]) -> str:
    criteria, values, reached = advice.problem.criteria, advice.ranked.plans.values, []
    if advice.verdict is not None and advice.verdict.standing == "beaten":
        return "Other plans do better than the chosen one without giving anything up"
    for k in (k for k in columns[:2] if criteria[k].sense == "max"):
        if (best := float(values[:, k].max())) > 0 and 0 <= (share := advice.chosen.vector[k] / best) <= 1:
            reached.append(f"{Amount(share, kind='share')} of the best {brief(criteria[k].name)}")
    found = " found" * (advice.result.status != "exact")
    if reached:
        return f"The plan reaches {listed(reached)}{found}"
    return f"No option{found} does better on one criterion without doing worse on another"
