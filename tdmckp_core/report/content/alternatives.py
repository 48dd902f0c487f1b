"""The real alternatives to the plan, and its place among all options."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import compress

import numpy as np

from tdmckp_core.analysis.decision.advice import Advice
from tdmckp_core.analysis.decision.changes import plan_changes
from tdmckp_core.analysis.decision.funding import FundingTable
from tdmckp_core.analysis.filters import passing
from tdmckp_core.formatting import listed, some_of
from tdmckp_core.model.judge import judge
from tdmckp_core.model.plan import Plan
from tdmckp_core.model.plan_arrays import plans_of
from tdmckp_core.report.content.parts import Amount, Axis, Plot, Section, Table, TableRow, Trace
from tdmckp_core.report.content.wording import brief, criterion_label, figures_of, price_text

MOST = 3
_MOST_DOTS = 600
_HIDDEN = 0.025
"""Of an axis. A dot this near to a named plan lies under its mark, and LibreOffice would draw it on top."""
_MOST_NAMED, _MOST_IN_A_CELL = 4, 6


def trade_offs(advice: Advice, funding: FundingTable) -> Section:
    plan, *others = advice.shortlist
    if not (others := others or _near_misses(advice, funding)):
        found = " found" * (advice.result.status != "exact")
        text = f"Every other plan{found} is worse, or differs too little from this one to be worth a debate."
        if len(advice.ranked.plans) < len(advice.result):
            text = f"{text[:-1]}, or fails the conditions in the appendix."
        return Section("Alternatives", f"There is no real alternative among the plans{found}", text=[text])
    moves = [plan_changes(plan, other) for other in others]
    changes = [advice.difference_to(other) for other in others]
    aspects = {
        "Gains": [listed(change.gains) for change in changes],
        "Gives up": [listed(change.losses) for change in changes],
        "Adds": [some_of(move.added, _MOST_IN_A_CELL) for move in moves],
        "Drops": [some_of(move.dropped, _MOST_IN_A_CELL) for move in moves],
        "Moves": [_moved(move.moved) for move in moves],
    }
    rows = [
        TableRow([name, *(cell or "Nothing" for cell in cells)], "marked" if number < 2 else "plain")
        for number, (name, cells) in enumerate(aspects.items())
        if any(cells)
    ]
    first = changes[0]
    if not first.gains:
        price = listed(first.losses[:2]) or "the same results"
        finding = f"The alternative “{brief(others[0].name)}” would mean {price}"
    elif not first.losses:
        finding = f"Another plan would bring {first.gains[0]}, and give up nothing"
    else:
        price = price_text(first.losses)
        finding = f"To get {listed(first.gains[:2])}, we would have to accept {price}"
    header = ["Against this plan", *(other.name for other in others)]
    return Section("Alternatives", finding, table=Table("Alternatives", header, rows))


def _near_misses(advice: Advice, funding: FundingTable) -> list[Plan]:
    """Where nothing is to be traded, as with one criterion: the least costly swaps for a project left out."""
    problem = advice.problem
    ways = [
        judge(problem, line.reason.projects, line.reason.starts).called(f"With {line.name}")
        for group in funding.groups
        for line in group.lines
        if line.reason and line.reason.projects and not advice.terms.holds_money_back
    ]
    if not ways:
        return []
    ways = list(compress(ways, passing(advice.filters, problem, plans_of(problem, ways))))
    distinct = {frozenset(way.projects): way for way in reversed(ways)}.values()
    return sorted(distinct, key=lambda way: -float(advice.ranked.unit_worth @ way.vector))[:MOST]


def projects_changed(plan: Plan, other: Plan) -> str:
    changes = plan_changes(plan, other)
    verbs = (("Adds", changes.added), ("Drops", changes.dropped))
    parts = [f"{verb} {some_of(names, _MOST_NAMED)}." for verb, names in verbs if names]
    if changes.moved:
        parts.append(f"Moves {_moved(changes.moved)}.")
    return " ".join(parts) or "Nothing."


def _moved(moves: Sequence[str]) -> str:
    return f"{len(moves):,} start dates" if len(moves) > 2 else listed(moves)


def figures_table(name: str, first_column: str, plans: list[Plan]) -> Table:
    """The first of the plans is the one put forward."""
    rows = [
        TableRow([plan.name, *(amount for _, amount in figures_of(plan))], "plain" if number else "marked")
        for number, plan in enumerate(plans)
    ]
    return Table(name, [first_column, *(label for label, _ in figures_of(plans[0]))], rows)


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
    named = np.array([option.vector for option in advice.shortlist])
    near = _HIDDEN * np.ptp(np.vstack([dots, named]), axis=0)
    axes = [Axis(criterion_label(criterion), criterion.unit) for criterion in criteria]

    def plot(x: int, y: int) -> Plot:
        is_hidden = (np.abs(dots[:, None] - named) <= near)[:, :, [x, y]].all(axis=2).any(axis=1)
        points = dots[~is_hidden][:, [x, y]].tolist()
        traces = [Trace("Other options" + " (a sample)" * is_sample, points, "cloud")] * bool(points)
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
    if advice.better_plan is not None:
        return "Other plans do better than the chosen one without giving anything up"
    for k in (k for k in columns[:2] if criteria[k].sense == "max"):
        if (best := float(values[:, k].max())) > 0 and 0 <= (share := advice.chosen.vector[k] / best) <= 1:
            reached.append(f"{Amount(share, kind='share')} of the highest {brief(criteria[k].name)}")
    found = " found" * (advice.result.status != "exact")
    if reached:
        return f"The plan reaches {listed(reached)}{found}"
    if advice.terms and not advice.is_recommended:
        return f"The plan gives up some of its results to {advice.terms.text}"
    return f"No option{found} does better on one criterion without doing worse on another"
