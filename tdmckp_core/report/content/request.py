"""The decision that is asked for: what is funded, for how much, what it yields, and against a ranked list."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import replace

from tdmckp_core.analysis.decision.baseline import gain_over_list, has_list
from tdmckp_core.analysis.decision.decision import Decision
from tdmckp_core.analysis.decision.guarantee import guarantee
from tdmckp_core.analysis.decision.revision import Revision, worth_of_changes
from tdmckp_core.analysis.decision.sentences import size_note, why_on_terms, why_recommended
from tdmckp_core.analysis.decision.tradeoffs import trade_off
from tdmckp_core.analysis.filters import plan_passes
from tdmckp_core.charts.plots import criterion_label
from tdmckp_core.charts.schedule import period_labels
from tdmckp_core.formatting import listed, short_number
from tdmckp_core.formulas.operations import add, same
from tdmckp_core.model.adopted import ADOPTED_PLAN
from tdmckp_core.model.plan import Plan
from tdmckp_core.report.content.parts import Amount, Headline, Priority, ReportTable, Section, TableRow
from tdmckp_core.report.content.wording import (
    best_values,
    brief,
    conditions,
    cost_text,
    costs_of,
    figures_of,
    portion,
    quantity,
    time_text,
)
from tdmckp_core.report.text import one_line

_MOST_TILES = 9


def request(
    decision: Decision, revision: Revision | None, lists: Sequence[str], warnings: Sequence[str], risk: str
) -> Section:
    """`lists` sum up the projects, and `risk` the overruns, for a reader of this part alone."""
    plan, against = decision.chosen, gain_over_list(decision) if has_list(decision.problem) else None
    note, size = one_line(decision.note), size_note(decision, with_remedy=False)
    filters = "; ".join(conditions(decision.filters, decision.problem))
    why = " ".join(filter(None, [note and f"Why it was chosen: {note}", *_why(decision)]))
    text = [filters and f"Only options that pass this filter were considered: {filters}.", *lists]
    by_list, rival = "", revision and revision.adopted
    if against:
        by_list, rival = against.sentence, against.plan.called(f"List ranked by {against.basis}")
        if filters and not rival.broken and not plan_passes(decision.filters, rival):
            by_list += " That list does not pass the filter."
    text += [revision.comparison, revision.protection, worth_of_changes(decision)] if revision else []
    text += [why, size, risk and f"{risk}.", by_list]
    return Section(
        "The decision",
        revision.headline if revision else _asked(plan),
        headlines=_headlines(decision, revision),
        warnings=warnings,
        text=[sentence for sentence in text if sentence],
        table=_beside(plan, rival) if rival else None,
        priority=Priority.ESSENTIAL,
    )


def _asked(plan: Plan) -> str:
    if not plan.runs:
        return "The proposal is to fund no project"
    problem = plan.problem
    values = zip(problem.summed_criteria, plan.vector[problem.minimize_time :], strict=True)
    totals = [(criterion.sense, quantity(criterion, value)) for criterion, value in values]
    if benefits := [text for sense, text in totals if sense == "max"]:
        outcome = f"bringing {benefits[0]}"
    elif totals:
        outcome = f"with {totals[0][1]}"
    elif problem.periods:
        outcome = f"to be done by {problem.finish_text(plan.finish)}"
    else:
        outcome = f"to be done in {time_text(problem, plan.finish)}"
    what = portion(plan) if len(plan.runs_of) > 1 else brief(plan.sequence[0])
    if len(plan.runs_of) == 1 < len(plan.runs):
        what += f", done {len(plan.runs):,} times"
    if not (cost := cost_text(problem, plan.amounts)):
        return f"Approve {what}, {outcome}"
    bare = "spending of " if not problem.budgets[0].unit and len(problem.budgets) == 1 else ""
    if len(labels := period_labels(plan)) == len(problem.periods) > 1:
        cost += f" over {brief(labels[0])}–{brief(labels[-1])}"
    return f"Approve {bare}{cost} for {what}, {outcome}"


def _headlines(decision: Decision, revision: Revision | None) -> list[Headline]:
    plan, problem = decision.chosen, decision.problem
    tiles = [Headline("Projects funded", Amount(len(plan.runs_of)), f"of {len(problem.projects):,} proposed")]
    if revision:
        tiles[0] = replace(tiles[0], context=f"the adopted plan has {len(revision.adopted.runs):,}")
    limits = [float(budget.limit) for budget in problem.budgets]
    for cost in costs_of(problem)[: max(1, _MOST_TILES - len(problem.criteria))]:
        tiles.append(Headline(cost.label, cost.of(plan.amounts), f"of {cost.of(limits)} available"))
    found = "" if decision.result.status == "exact" else " found"
    for criterion, value, best in zip(problem.criteria, plan.vector, best_values(decision), strict=True):
        most = short_number(best, criterion.unit)
        if problem.periods and problem.minimize_time and criterion == problem.criteria[0]:
            tiles.append(Headline("Done by", problem.finish_text(value).removeprefix("the ")))
            continue
        if criterion.changes:
            context = f"the least{found} is {most}"
        elif criterion.sense == "min":
            context = "less is better"  # The least is that of doing next to nothing.
        elif value > best or same(value, best):
            context = f"no option{found} has more"
        elif most == short_number(value, criterion.unit):
            context = f"{short_number(best - value, criterion.unit)} more at best"
        else:
            context = f"of {most} at best"
        tiles.append(Headline(criterion_label(criterion), Amount(value, criterion.unit), context))
    return tiles


def _why(decision: Decision) -> Iterator[str]:
    result, criteria = decision.result, decision.problem.criteria
    if decision.terms or decision.note:
        yield why_on_terms(decision)
    elif not decision.is_recommended:
        change = trade_off(criteria, decision.chosen.vector, decision.recommended.vector)
        yield f"This plan was chosen over the option that scores best. Switching to that one: {change}"
    elif len(result) == 1:
        found = "" if result.status == "exact" else " found"
        names = listed([criterion_label(criterion) for criterion in criteria])
        yield f"No plan{found} within the budget and the rules does better on {names}."
    else:
        yield why_recommended(decision, "this plan", "the")
    if not decision.is_among_proven:
        proven = guarantee(decision)
        yield proven.sentence if proven else "A better plan may exist."


def _beside(plan: Plan, rival: Plan) -> ReportTable | None:
    """The rival is the ranked list, or the adopted plan."""
    if rival.broken or rival.vector == plan.vector:
        return None
    own, other = figures_of(plan), figures_of(rival)
    changes = [
        Amount(add(a.value, -b.value), a.unit, "change") for (_, a), (_, b) in zip(own, other, strict=True)
    ]
    rows = [
        TableRow(["This plan", *(amount for _, amount in own)]),
        TableRow([rival.name, *(amount for _, amount in other)]),
        TableRow(["Difference", *changes], "total"),
    ]
    name = "Against the adopted plan" if rival.name == ADOPTED_PLAN else "Against the ranked list"
    return ReportTable(name, ["Plan", *(label for label, _ in own)], rows)
