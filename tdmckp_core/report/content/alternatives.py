"""The real alternatives to the plan, and its place among all options."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import replace
from itertools import compress

import numpy as np

from tdmckp_core.analysis.decision.advice import Advice
from tdmckp_core.analysis.decision.changes import plan_changes, run_names
from tdmckp_core.analysis.decision.reasons import Reason
from tdmckp_core.analysis.decision.tradeoffs import difference
from tdmckp_core.analysis.filters import passing
from tdmckp_core.formatting import listed
from tdmckp_core.model.judge import judge
from tdmckp_core.model.plan import Plan
from tdmckp_core.model.plan_arrays import plans_of
from tdmckp_core.report.content.parts import Axis, Plot, Priority, Section, Table, TableRow, Trace
from tdmckp_core.report.content.wording import (
    best_values,
    brief,
    costs_of,
    criterion_label,
    figures_of,
    named_or_counted,
    price_text,
)

MOST = 3
_MOST_DOTS = 600
_HIDDEN = 0.025
"""Of an axis. A dot this near to a named plan lies under its mark, and LibreOffice would draw it on top."""
_MOST_IN_A_CELL = 5


def trade_offs(advice: Advice, why: Mapping[int, Reason]) -> Section:
    plan, *others = advice.shortlist
    if not (others := others or _near_misses(advice, why)):
        found = "" if advice.result.status == "exact" else " found"
        text = f"Every other plan{found} is worse, or differs too little from this one to be worth a debate"
        text += ", or fails the filter." if len(advice.ranked.plans) < len(advice.result) else "."
        finding = f"There is no real alternative among the plans{found}"
        return Section("Alternatives", finding, text=[text], priority=Priority.LOW)
    changes = [advice.difference_to(other) for other in others]
    aspects = {
        "Gains": [listed(change.gains) for change in changes],
        "Gives up": [listed(change.losses) for change in changes],
        "Adds": [_only_in(other, plan) for other in others],
        "Drops": [_only_in(plan, other) for other in others],
        "Moves": [_moved(plan_changes(plan, other).moved) for other in others],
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
    return Section("Alternatives", finding, table=Table("Alternatives", header, rows), priority=Priority.HIGH)


def _near_misses(advice: Advice, why: Mapping[int, Reason]) -> list[Plan]:
    """Where nothing is to be traded, as with one criterion: the least costly swaps for a project left out."""
    problem = advice.problem
    ways = [
        judge(problem, reason.projects, reason.starts).called(f"With {problem.project_names[row]}")
        for row, reason in why.items()
        if reason.projects and not advice.terms.holds_money_back
    ]
    if not ways:
        return []
    ways = list(compress(ways, passing(advice.filters, problem, plans_of(problem, ways))))
    distinct = {frozenset(way.projects): way for way in reversed(ways)}.values()
    return sorted(distinct, key=lambda way: -float(advice.ranked.unit_worth @ way.vector))[:MOST]


def projects_changed(plan: Plan, other: Plan) -> str:
    changes = plan_changes(plan, other)
    verbs = (("Adds", changes.added), ("Drops", changes.dropped))
    parts = [f"{verb} {named_or_counted(names)}." for verb, names in verbs if names]
    if changes.moved:
        parts.append(f"Moves {_moved(changes.moved)}.")
    return " ".join(parts) or "Nothing."


def _only_in(plan: Plan, other: Plan) -> str:
    if len(names := run_names(plan, other)) <= _MOST_IN_A_CELL:
        return listed(names)
    cost = costs_of(plan.problem)[0]
    own = [run for row, runs in plan.runs_of.items() for run in runs[len(other.runs_of.get(row, ())) :]]
    largest = max(own, key=lambda run: cost.of(run.costs).value)
    return f"{len(names):,} projects; the largest is {plan.problem.project_names[largest.project]}"


def _moved(moves: Sequence[str]) -> str:
    return f"{len(moves):,} start dates" if len(moves) > 2 else listed(moves)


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

    rows = [
        TableRow([option.name, *(amount for _, amount in figures_of(option))], "plain" if k else "marked")
        for k, option in enumerate(advice.shortlist)
    ]
    table = Table("Plans side by side", ["Plan", *(label for label, _ in figures_of(plan))], rows)
    charts = [plot(x, ordered[0]) for x in ordered[1:3]]
    return Section("Alternatives", _standing(advice, ordered), charts=charts, table=table)


def _standing(advice: Advice, columns: list[int]) -> str:
    if advice.better_plan is not None:
        return "Other plans do better than the chosen one without giving anything up"
    criteria = [
        replace(advice.problem.criteria[k], name=brief(advice.problem.criteria[k].name)) for k in columns
    ]
    own, best = ([values[k] for k in columns] for values in (advice.chosen.vector, best_values(advice)))
    found = "" if advice.result.status == "exact" else " found"
    if gains := difference(criteria, own, best).gains:
        return f"At best, another option{found} offers {', or '.join(gains[:2])}"
    return f"No option{found} does better than this plan on any criterion"
