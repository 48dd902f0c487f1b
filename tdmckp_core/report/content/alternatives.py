"""The real alternatives to the plan, and its place among all options."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import replace
from itertools import compress

from tdmckp_core.analysis.decision.changes import plan_changes, run_names
from tdmckp_core.analysis.decision.decision import Decision
from tdmckp_core.analysis.decision.reasons import Reason
from tdmckp_core.analysis.decision.tradeoffs import change_phrase
from tdmckp_core.analysis.filters import passing
from tdmckp_core.charts.plots import place_plot
from tdmckp_core.formatting import listed
from tdmckp_core.formulas.operations import add
from tdmckp_core.model.judge import judge
from tdmckp_core.model.plan import Plan
from tdmckp_core.model.plan_arrays import plans_of
from tdmckp_core.report.content.parts import Priority, ReportTable, Section, TableRow
from tdmckp_core.report.content.wording import (
    best_values,
    brief,
    costs_of,
    figures_of,
    named_or_counted,
    price_text,
)

MOST = 3
_MOST_IN_A_CELL = 5


def trade_offs(decision: Decision, why: Mapping[int, Reason]) -> Section:
    plan, *others = decision.shortlist
    if not (others := others or _near_misses(decision, why)):
        found = "" if decision.result.status == "exact" else " found"
        text = f"Every other plan{found} is worse, or differs too little from this one to be worth a debate"
        text += ", or fails the filter." if len(decision.ranked.plans) < len(decision.result) else "."
        finding = f"There is no real alternative among the plans{found}"
        return Section("Alternatives", finding, text=[text], priority=Priority.LOW)
    changes = [decision.difference_to(other) for other in others]
    aspects = {
        "Gains": [listed(change.gains) for change in changes],
        "Gives up": [listed(change.losses) for change in changes],
        "Keeps or adds" if decision.problem.adopted else "Adds": [_only_in(other, plan) for other in others],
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
    return Section(
        "Alternatives", finding, table=ReportTable("Alternatives", header, rows), priority=Priority.HIGH
    )


def _near_misses(decision: Decision, why: Mapping[int, Reason]) -> list[Plan]:
    """Where nothing is to be traded, as with one criterion: the least costly swaps for a project left out."""
    problem = decision.problem
    ways = [
        judge(problem, reason.projects, reason.starts).called(f"With {problem.project_names[row]}")
        for row, reason in why.items()
        if reason.projects and not decision.terms.holds_money_back
    ]
    if not ways:
        return []
    ways = list(compress(ways, passing(decision.filters, problem, plans_of(problem, ways))))
    distinct = {frozenset(way.projects): way for way in reversed(ways)}.values()
    return sorted(distinct, key=lambda way: -float(decision.ranked.unit_worth @ way.vector))[:MOST]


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


def place(decision: Decision) -> Section | None:
    """The main benefit against up to two other criteria."""
    if len(decision.shortlist) == 1:
        return None
    plan, criteria = decision.chosen, decision.problem.criteria
    ordered = sorted(decision.ranked.scale.columns.tolist(), key=lambda k: criteria[k].sense != "max")
    rows = [
        TableRow([option.name, *(amount for _, amount in figures_of(option))], "plain" if k else "marked")
        for k, option in enumerate(decision.shortlist)
    ]
    table = ReportTable("Plans side by side", ["Plan", *(label for label, _ in figures_of(plan))], rows)
    charts = [place_plot(decision, x, ordered[0]) for x in ordered[1:3]]
    text = [f"Only this plan was made to {decision.terms.text}."] if decision.terms else []
    return Section("Alternatives", _standing(decision), text=text, charts=charts, table=table)


def _standing(decision: Decision) -> str:
    """On the benefits alone, since the least of anything is that of doing next to nothing."""
    if decision.better_plan is not None:
        return "Other plans do better than the chosen one without giving anything up"
    found = "" if decision.result.status == "exact" else " found"
    gains = [
        change_phrase(replace(criterion, name=brief(criterion.name)), add(best, -own))
        for criterion, own, best in zip(
            decision.problem.criteria, decision.chosen.vector, best_values(decision), strict=True
        )
        if criterion.sense == "max" and add(best, -own) > 0
    ]
    if gains:
        return f"At best, another option{found} offers {', or '.join(gains[:2])}"
    if decision.terms and not decision.is_recommended:
        return f"The plan gives up some of its results to {decision.terms.text}"
    return f"No option{found} does better on one criterion without doing worse on another"
