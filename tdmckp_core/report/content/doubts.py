"""What if we are wrong: about the money, about the costs, or about the priorities. They share one slide."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace

from tdmckp_core.analysis.decision.acceptability import CLOSE, WEIGHTINGS
from tdmckp_core.analysis.decision.candidates import rank_plans
from tdmckp_core.analysis.decision.changes import run_names
from tdmckp_core.analysis.decision.decision import Decision
from tdmckp_core.analysis.decision.guarantee import guarantee
from tdmckp_core.analysis.decision.sentences import basis_of_replanning
from tdmckp_core.analysis.decision.tradeoffs import difference
from tdmckp_core.analysis.sensitivity.money import estimate_note, money_cases, year_values
from tdmckp_core.analysis.sensitivity.overruns import overrun
from tdmckp_core.analysis.variation import money_budgets
from tdmckp_core.analysis.what_if_search import SearchControl
from tdmckp_core.charts.plots import criterion_label
from tdmckp_core.formatting import as_sentence, capitalised, percent, short_number, some_of
from tdmckp_core.report.content.alternatives import projects_changed
from tdmckp_core.report.content.parts import Doubt, Priority, ReportTable, Section, TableRow
from tdmckp_core.report.content.wording import is_title, named_or_counted

TOPIC, TABLE = "What if we are wrong", "What if"
_OVERRUN = 10
_MOST_EXCESSES, _MOST_DOUBLED = 5, 3
_FIRM, _FAIRLY_FIRM = 2 / 3, 1 / 2


def section(doubts: Sequence[Doubt]) -> Section:
    """The first finding that can be a title is the title."""
    findings = (doubt.finding for doubt in doubts if is_title(doubt.finding))
    rows = [TableRow([capitalised(case), outcome]) for doubt in doubts for case, outcome in doubt.cases]
    return Section(
        TOPIC,
        next(findings, "The plan was tried against other assumptions"),
        text=[doubt.remark for doubt in doubts if doubt.remark],
        table=ReportTable(TABLE, ["With", "What follows"], rows),
        priority=Priority.HIGH,
    )


def money(decision: Decision, control: SearchControl) -> Iterator[Doubt]:
    """Only what is proven. A difference between two unfinished searches may be the searches' own."""
    proven = guarantee(decision)
    if not money_budgets(decision.problem) or not (
        decision.result.status == "exact" or (proven and proven.is_best)
    ):
        return
    if cases := [case for case in money_cases(decision, control.part(0, 2)) if case.is_proven]:
        rows, finding, remark = [], cases[0].finding, ""
        for case in cases:
            changes = case.remark
            if case.plan is not None and case.plan.vector != decision.chosen.vector:
                changes, remark = projects_changed(decision.chosen, case.plan), basis_of_replanning(decision)
            rows.append((case.label, f"{as_sentence(case.outcome)} {changes}".strip()))
        if cases[0].still_fits and cases[0].remark:
            finding = f"With {cases[0].label}, this plan still fits, but no longer does all that was asked"
        yield Doubt(finding, rows, remark)
    if (years := year_values(decision, control.part(1, 2))) and (years.is_proven or years.best_periods):
        outcome = years.sentence if years.is_proven else f"{years.sentence} {estimate_note(decision)}"
        yield Doubt(years.finding, [(f"{years.extra} more in one {years.noun}", outcome)])


def costs(decision: Decision) -> Doubt | None:
    """Every cost off by the same share."""
    plan = decision.chosen
    if not plan.runs or not money_budgets(decision.problem):
        return None
    case = overrun(decision, _OVERRUN)
    if math.isinf(case.headroom):
        return None
    if case.headroom >= 1:
        finding = "Costs could double before the plan passes a limit"
    elif tenths := math.floor(case.headroom * 1000 + 1e-6):  # Rounded down, so that it stays true.
        rise = f"{'only ' if tenths < 50 else ''}{short_number(tenths / 10)}%"
        finding = f"Costs can rise by {rise} before the plan passes a limit"
    else:
        finding = "The plan has no real room for an overrun"
    if case.dearer is None:
        outcome = "A formula then has no value."
    elif not case.dearer.broken:
        outcome = "The plan still fits."
    elif not case.excesses:
        outcome = f"The plan breaks a rule. {case.dearer.broken[0]}"
    else:
        outcome = f"The plan is over by {some_of(case.excesses, _MOST_EXCESSES)}."
    if case.trimmed is not None:
        loss = difference(plan.problem.criteria, plan.vector, case.trimmed.vector).text
        outcome += f" One way to fit is to drop {named_or_counted(run_names(plan, case.trimmed))}: {loss}."
    return Doubt(finding, [(f"all costs {_OVERRUN}% higher", outcome)])


def priorities(decision: Decision) -> Doubt | None:
    ranked, plan = decision.ranked, decision.chosen
    # The options are not held to the terms, so they cannot test a plan that is.
    is_off_the_options = decision.terms and not decision.is_recommended
    if len(ranked.scale.columns) < 2 or len(ranked.order) == 1 or is_off_the_options:
        return None
    first, close = decision.share_first(plan), decision.share_close(plan)
    if round(first, 2) >= _FIRM:
        finding = (
            f"Other priorities seldom change the answer: it is best under {percent(first)} of those tried"
        )
    elif round(close, 2) >= _FAIRLY_FIRM:
        finding = f"The plan stays best or nearly best under {percent(close)} of the priorities tried"
    else:
        finding = f"Priorities matter: the plan is best or nearly best under {percent(close)} of those tried"
    found = "" if decision.result.status == "exact" else " found"
    outcome = (
        f"Of {WEIGHTINGS:,} ways to share importance among the criteria, this plan is the best{found} in "
        f"{percent(first)}, and scores within {CLOSE * 100:g} points in 100 of the best in {percent(close)}."
    )
    if ranked.preferences.method == "targets":
        outcome += " It was picked by targets, which can favour a compromise; a low share is then no fault."
        return Doubt(finding, [("other priorities", outcome)])
    return Doubt(finding, [("other priorities", outcome), *list(_doubled(decision, found))[:_MOST_DOUBLED]])


def _doubled(decision: Decision, found: str) -> Iterator[tuple[str, str]]:
    """The criteria that change the answer if they count double."""
    ranked, plan, scale = decision.ranked, decision.chosen, decision.ranked.scale
    criteria = [ranked.criteria[column] for column in scale.columns.tolist()]
    weights = dict(zip((criterion.name for criterion in criteria), scale.weights.tolist(), strict=True))
    for criterion in (criterion for criterion in criteria if weights[criterion.name]):
        doubled = replace(ranked.preferences, weights=weights | {criterion.name: 2 * weights[criterion.name]})
        again = rank_plans(decision.problem, ranked.plans, doubled)
        if (other := again.plan(again.winner)).vector != plan.vector:
            change = difference(plan.problem.criteria, plan.vector, other.vector).text
            outcome = f"The best plan{found} has {change}. {projects_changed(plan, other)}"
            yield f"double weight on {criterion_label(criterion)}", outcome
