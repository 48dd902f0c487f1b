"""Put a report together from a result and the analyst's workspace."""

from __future__ import annotations

import datetime
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace

from tdmckp_core.analysis.decision.advice import Advice, advise
from tdmckp_core.analysis.decision.funding import funding_table
from tdmckp_core.analysis.decision.revision import Revision
from tdmckp_core.analysis.decision.sentences import warnings_on_choice
from tdmckp_core.analysis.filters import apply_filters, ways_to_loosen
from tdmckp_core.analysis.groups import column_named
from tdmckp_core.analysis.what_if_search import SearchControl
from tdmckp_core.draft.budgets import out_of_scale
from tdmckp_core.errors import ProblemError
from tdmckp_core.formatting import count_of, unique_name
from tdmckp_core.model.problem import Problem
from tdmckp_core.model.result import SearchResult
from tdmckp_core.report import SECONDS_FOR_CASES
from tdmckp_core.report.content import (
    alternatives,
    appendix,
    changes,
    decision,
    doubts,
    funds,
    odds,
    order,
    projects,
    schedule,
    spending,
    terms,
)
from tdmckp_core.report.content.parts import Doubt, Priority, Report, Section, title_of
from tdmckp_core.report.content.wording import is_large
from tdmckp_core.report.text import one_line
from tdmckp_core.workspace.workspace import Workspace

_SEARCHES = 4
"""For the cases of an approximate front. Any further one follows a search that ended early."""


def compose(result: SearchResult, workspace: Workspace) -> Report:
    """All that needs no further search. Where there is no plan to put forward, the report says why."""
    has_plan = len(apply_filters(result, workspace.filters).rows) > 0
    advice = _for_readers(advise(result, workspace), workspace) if has_plan else None
    result = advice.result if advice else result
    warnings = list(out_of_scale(result.problem))
    if workspace.left_out:
        warnings.append("Some rows of the table were not considered. The appendix says which, and why.")
    title, status = title_of(result.problem), appendix.status(result, advice)
    report = Report(result, advice, title, datetime.date.today(), (), status, (), workspace.report)
    if advice is None:
        report = replace(report, sections=(_obstacle(result, workspace, warnings),))
    else:
        report = _case(report, advice, warnings)
    report = replace(report, sections=(*report.sections, appendix.assumptions(result, workspace, advice)))
    return arranged(completed(report, ()), workspace)


def arranged(report: Report, workspace: Workspace) -> Report:
    """With the analyst's title, notes and ticks, on which no section depends."""
    notes = tuple(filter(None, map(one_line, workspace.notes.splitlines())))
    return replace(
        report, title=one_line(workspace.title) or report.title, notes=notes, options=workspace.report
    )


def other_budgets(
    report: Report, control: SearchControl | None = None, seconds: float = SECONDS_FOR_CASES
) -> list[Doubt]:
    """What more or less money would do. Each case takes a search of its own, and they share `seconds`."""
    control = replace(control or SearchControl(), time_limit=min(seconds, SECONDS_FOR_CASES) / _SEARCHES)
    return list(doubts.money(report.advice, control)) if report.advice else []


def completed(report: Report, found: Sequence[Doubt]) -> Report:
    """With what `other_budgets` found among the doubts, which stand before the appendix."""
    if not found and not report.doubts:
        return report
    *body, last = (s for s in report.sections if s.table is None or s.table.name != doubts.TABLE)
    return replace(report, sections=(*body, doubts.section([*found, *report.doubts]), last))


def _case(report: Report, advice: Advice, warnings: list[str]) -> Report:
    all_odds = odds.of_shortlist(advice, warnings)
    warnings += warnings_on_choice(advice)
    funding = funding_table(advice, _grouping(advice.problem, report.options.group_by), known={})
    why, by = projects.reasons_shown(advice, funding), funding.group_by or None
    spread = odds.own(all_odds[0]) if all_odds else None
    # Stated odds say more than an overrun of a round share.
    overrun = None if spread and all_odds[0].budgets else doubts.costs(advice)
    risk = overrun or spread
    lists = list(projects.in_brief(advice.chosen, funding, why))
    revision = Revision.of(advice.chosen)
    whole_plan = [
        schedule.timeline(advice.chosen),
        order.why_this_order(advice),
        *spending.sections(advice.chosen, by),
        funds.section(advice.chosen),
        *projects.sections(advice, funding, why),
        schedule.by_period(advice.chosen, by),
    ]
    if revision and revision.changes:  # The readers know the rest.
        lists, rank = [], Priority.WORKBOOK if is_large(advice.problem) else Priority.LOW
        whole_plan = [*changes.sections(revision, by), *(replace(s, priority=rank) for s in whole_plan if s)]
    sections = [
        decision.request(advice, revision, lists, warnings, risk.finding if risk else ""),
        terms.in_scenarios(advice),
        *whole_plan,
        alternatives.trade_offs(advice, why),
        alternatives.place(advice),
        spread,
        odds.compared(advice, all_odds),
    ]
    known = list(filter(None, [overrun, doubts.priorities(advice)]))
    return replace(
        report, sections=tuple(filter(None, sections)), funding=funding, doubts=known, odds=all_odds
    )


def _grouping(problem: Problem, wish: str | None) -> str | None:
    """The usual one stands in for a column that has been deleted."""
    with suppress(ProblemError):
        return wish and column_named(problem, wish)
    return None


def _for_readers(advice: Advice, workspace: Workspace) -> Advice:
    """The plan under a name that a reader understands, and only the alternatives that matter most."""
    pinned = {plan.sequence for plan in workspace.shortlist}
    others = sorted(
        (p for p in advice.shortlist[1:] if p.vector != advice.chosen.vector or advice.shortfalls(p)),
        key=lambda option: (option != advice.recommended, option.named not in pinned),
    )
    options = [advice.chosen.called("This plan")]
    for other in others[: alternatives.MOST]:
        name = "Best score" if other.name == "Recommended" else one_line(other.name)
        options.append(other.called(unique_name(name, [option.name for option in options])))
    return replace(advice, shortlist=tuple(options))


def _obstacle(result: SearchResult, workspace: Workspace, warnings: Sequence[str]) -> Section:
    if result.status == "infeasible":
        finding = "No plan meets the budget and the rules"
        text = [*(result.notes or ["Raise a budget or relax a rule."]), "A longer search would not help."]
    elif not len(result):
        finding = "The search stopped before it found a plan"
        text = ["That does not prove that there is none. A longer search may find one."]
    else:
        finding = "No option meets all the conditions that were set"
        text = [
            f"Without “{condition.lay_text or condition.text}”, {count_of(count, 'option')} would pass."
            for condition, count in ways_to_loosen(result, workspace.filters)
            if count
        ] or ["No single condition is the cause: take off two or more."]
    return Section("No plan", finding, warnings=warnings, text=text, priority=Priority.ESSENTIAL)
