"""Put a report together from a result and the analyst's workspace."""

from __future__ import annotations

import datetime
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace

from tdmckp_core.analysis.decision.decision import Decision, decide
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
    doubts,
    funds,
    odds,
    order,
    projects,
    request,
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
    decision = _for_readers(decide(result, workspace), workspace) if has_plan else None
    result = decision.result if decision else result
    warnings = list(out_of_scale(result.problem))
    if workspace.left_out:
        warnings.append("Some rows of the table were not considered. The appendix says which, and why.")
    title, status = title_of(result.problem), appendix.status(result, decision)
    report = Report(result, decision, title, datetime.date.today(), (), status, (), workspace.report)
    if decision is None:
        report = replace(report, sections=(_obstacle(result, workspace, warnings),))
    else:
        report = _case(report, decision, warnings)
    report = replace(report, sections=(*report.sections, appendix.assumptions(result, workspace, decision)))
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
    return list(doubts.money(report.decision, control)) if report.decision else []


def completed(report: Report, found: Sequence[Doubt]) -> Report:
    """With what `other_budgets` found among the doubts, which stand before the appendix."""
    if not found and not report.doubts:
        return report
    *body, last = (s for s in report.sections if s.table is None or s.table.name != doubts.TABLE)
    return replace(report, sections=(*body, doubts.section([*found, *report.doubts]), last))


def _case(report: Report, decision: Decision, warnings: list[str]) -> Report:
    all_odds = odds.of_shortlist(decision, warnings)
    warnings += warnings_on_choice(decision)
    funding = funding_table(decision, _grouping(decision.problem, report.options.group_by), known={})
    why, by = projects.reasons_shown(decision, funding), funding.group_by or None
    spread = odds.own(all_odds[0]) if all_odds else None
    # Stated odds say more than an overrun of a round share.
    overrun = None if spread and all_odds[0].budgets else doubts.costs(decision)
    risk = overrun or spread
    lists = list(projects.in_brief(decision.chosen, funding, why))
    revision = Revision.of(decision.chosen)
    whole_plan = [
        schedule.timeline(decision.chosen),
        order.why_this_order(decision),
        *spending.sections(decision.chosen, by),
        funds.section(decision.chosen),
        *projects.sections(decision, funding, why),
        schedule.by_period(decision.chosen, by),
    ]
    if revision and revision.changes:  # The readers know the rest.
        lists, rank = [], Priority.WORKBOOK if is_large(decision.problem) else Priority.LOW
        whole_plan = [*changes.sections(revision, by), *(replace(s, priority=rank) for s in whole_plan if s)]
    sections = [
        request.request(decision, revision, lists, warnings, risk.finding if risk else ""),
        terms.in_scenarios(decision),
        *whole_plan,
        alternatives.trade_offs(decision, why),
        alternatives.place(decision),
        spread,
        odds.compared(decision, all_odds),
    ]
    known = list(filter(None, [overrun, doubts.priorities(decision)]))
    return replace(
        report, sections=tuple(filter(None, sections)), funding=funding, doubts=known, odds=all_odds
    )


def _grouping(problem: Problem, wish: str | None) -> str | None:
    """The usual one stands in for a column that has been deleted."""
    with suppress(ProblemError):
        return wish and column_named(problem, wish)
    return None


def _for_readers(decision: Decision, workspace: Workspace) -> Decision:
    """The plan under a name that a reader understands, and only the alternatives that matter most."""
    pinned = {plan.sequence for plan in workspace.shortlist}
    others = sorted(
        (p for p in decision.shortlist[1:] if p.vector != decision.chosen.vector or decision.shortfalls(p)),
        key=lambda option: (option != decision.recommended, option.named not in pinned),
    )
    options = [decision.chosen.called("This plan")]
    for other in others[: alternatives.MOST]:
        name = "Best score" if other.name == "Recommended" else one_line(other.name)
        options.append(other.called(unique_name(name, [option.name for option in options])))
    return replace(decision, shortlist=tuple(options))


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
