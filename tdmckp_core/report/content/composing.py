"""Put a report together from a result and the analyst's workspace."""

from __future__ import annotations

import datetime
from collections.abc import Iterator, Sequence
from dataclasses import replace

from tdmckp_core.analysis.decision.advice import Advice, advise
from tdmckp_core.analysis.decision.funding import funding_table
from tdmckp_core.analysis.decision.sentences import warnings_on_choice
from tdmckp_core.analysis.filters import apply_filters, ways_to_loosen
from tdmckp_core.analysis.odds.odds import Odds
from tdmckp_core.analysis.what_if_search import SearchControl
from tdmckp_core.draft.budgets import out_of_scale
from tdmckp_core.formatting import count_of, unique_name
from tdmckp_core.model.result import SearchResult
from tdmckp_core.report import SECONDS_FOR_CASES
from tdmckp_core.report.content import (
    alternatives,
    appendix,
    decision,
    doubts,
    odds,
    projects,
    spending,
    terms,
)
from tdmckp_core.report.content.parts import Report, Section, title_of
from tdmckp_core.report.content.wording import condition_text
from tdmckp_core.report.text import one_line
from tdmckp_core.workspace.workspace import Workspace

_SEARCHES = 4
"""For the cases of an approximate front. Any further one follows a search that ended early."""


def compose(result: SearchResult, workspace: Workspace) -> Report:
    """All that needs no further search. Where there is no plan to put forward, the report says why."""
    has_plan = len(apply_filters(result, workspace.filters).rows) > 0
    advice = _for_readers(advise(result, workspace), workspace) if has_plan else None
    warnings = list(out_of_scale(result.problem))
    if workspace.left_out:
        warnings.append("Some rows of the table were not considered. The appendix says which, and why.")
    all_odds = [] if advice is None else odds.of_shortlist(advice, warnings)
    if advice is None:
        sections = [_obstacle(result, workspace, warnings), appendix.assumptions(result, workspace, None)]
    else:
        warnings += warnings_on_choice(advice)
        sections = list(filter(None, _case(advice, workspace, warnings, all_odds)))
    title, status = title_of(result.problem), appendix.status(result, advice)
    report = Report(result, advice, title, datetime.date.today(), (), status, tuple(sections), all_odds)
    return with_words(report, workspace.title, workspace.notes)


def with_words(report: Report, title: str, notes: str) -> Report:
    """With the analyst's own title and notes. Nothing else in a report depends on them."""
    paragraphs = tuple(filter(None, map(one_line, notes.splitlines())))
    return replace(report, title=one_line(title) or report.title, notes=paragraphs)


def other_budgets(
    report: Report, control: SearchControl | None = None, seconds: float = SECONDS_FOR_CASES
) -> list[Section]:
    """What more or less money would do. Each case takes a search of its own, and they share `seconds`."""
    control = replace(control or SearchControl(), time_limit=min(seconds, SECONDS_FOR_CASES) / _SEARCHES)
    return [] if report.advice is None else doubts.money(report.advice, control)


def completed(report: Report, found: Sequence[Section]) -> Report:
    """With the sections from `other_budgets` in their place."""
    place = next(
        k for k, section in enumerate(report.sections) if section.topic in (doubts.TOPIC, appendix.TOPIC)
    )
    return replace(report, sections=(*report.sections[:place], *found, *report.sections[place:]))


def _case(
    advice: Advice, workspace: Workspace, warnings: Sequence[str], all_odds: Sequence[Odds]
) -> Iterator[Section | None]:
    plan, funding = advice.chosen, funding_table(advice)
    spread = odds.own(all_odds[0]) if all_odds else None
    # Stated odds say more than overruns of a round share.
    overruns = None if spread and all_odds[0].budgets else doubts.costs(advice)
    risk = overruns or spread
    yield decision.request(advice, funding, warnings, risk.finding if risk else "")
    yield terms.in_scenarios(advice)
    yield from projects.sections(plan, funding)
    yield from spending.sections(plan)
    yield alternatives.trade_offs(advice, funding)
    yield alternatives.place(advice)
    yield overruns
    yield spread
    yield odds.compared(advice, all_odds)
    yield doubts.priorities(advice)
    yield appendix.assumptions(advice.result, workspace, advice)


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
            f"Without “{condition_text(condition.text)}”, {count_of(count, 'option')} would pass."
            for condition, count in ways_to_loosen(result, workspace.filters)
            if count
        ] or ["No single condition is the cause: take off two or more."]
    return Section("No plan", finding, warnings=warnings, text=text)
