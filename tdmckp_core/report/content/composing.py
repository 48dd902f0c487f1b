"""Put a report together from a result and the analyst's workspace."""

from __future__ import annotations

import datetime
from dataclasses import replace

from tdmckp_core.analysis.decision.advice import Advice, advise
from tdmckp_core.analysis.decision.tradeoffs import trade_off
from tdmckp_core.analysis.filters import (
    Filtered,
    applicable,
    apply_filters,
    describe,
    passing,
    ways_to_loosen,
)
from tdmckp_core.formatting import count_of, unique_name
from tdmckp_core.model.plan_arrays import plans_of
from tdmckp_core.model.result import SearchResult
from tdmckp_core.model.status import status_sentence
from tdmckp_core.report.content import basis, comparison, plan_story
from tdmckp_core.report.content.parts import Proposal, Report, Section
from tdmckp_core.report.text import legal, one_line
from tdmckp_core.workspace.workspace import Workspace

_MOST_RUNNERS_UP = 3
_STATUS = {"exact": "Exact", "approximate": "Approximate", "infeasible": "No plan"}


def compose(result: SearchResult, workspace: Workspace) -> Report:
    """Never refuses: where there is no plan to put forward, the report says why."""
    filtered = apply_filters(result, workspace.filters)
    advice = advise(result, workspace) if len(filtered.rows) else None
    proposal = None if advice is None else _proposal(_for_readers(advice, workspace))
    report = Report(
        result=result,
        title=one_line(result.problem.name) or "Capital budget",
        date=datetime.date.today(),
        notes=(),
        status=_STATUS[result.status] if len(result) else _STATUS["infeasible"],
        status_text=_status_text(result),
        filters_text=_filters_text(result, workspace, filtered),
        warnings=() if proposal is None else _warnings(proposal.advice),
        summary=_obstacle(result, workspace) if proposal is None else _summary(proposal.advice),
        proposal=proposal,
        budgets=basis.budgets(result.problem, None if proposal is None else proposal.plan),
        rules=basis.rules(result.problem),
        assumptions=basis.assumptions(result, advice),
    )
    return with_words(report, workspace.title, workspace.notes)


def with_words(report: Report, title: str, notes: str) -> Report:
    """With the analyst's own title and notes. Nothing else in a report depends on them."""
    paragraphs = tuple(filter(None, map(one_line, notes.splitlines())))
    return replace(report, title=one_line(title) or report.title, notes=paragraphs)


def _proposal(advice: Advice) -> Proposal:
    return Proposal(
        advice=advice,
        sentence=plan_story.sentence(advice.chosen),
        headlines=plan_story.headlines(advice),
        timeline=plan_story.timeline(advice.chosen),
        place=comparison.place(advice),
        runners_up=comparison.runners_up(advice),
        robustness=comparison.robustness(advice),
    )


def _for_readers(advice: Advice, workspace: Workspace) -> Advice:
    """The plan under a name that a reader understands, and only the rivals that matter most."""
    pinned = {plan.sequence for plan in workspace.shortlist}
    rivals = sorted(
        (option for option in advice.shortlist[1:] if option.vector != advice.chosen.vector),
        key=lambda option: (option != advice.recommended, option.named not in pinned),
    )
    options = [advice.chosen.called("Chosen plan" if advice.is_marked else "Recommended plan")]
    for rival in rivals[:_MOST_RUNNERS_UP]:
        name = unique_name(one_line(rival.name), [option.name for option in options])
        options.append(rival.called(name))
    return replace(advice, shortlist=tuple(options))


def _summary(advice: Advice) -> Section:
    reason = advice.basis.replace("your targets", "the targets")
    if advice.chosen.vector == advice.recommended.vector:
        text = [reason, advice.size_note]
    else:
        change = trade_off(advice.problem.criteria, advice.chosen.vector, advice.recommended.vector)
        top = next(o.name for o in advice.shortlist if o == advice.recommended)
        text = [f"It was chosen over “{top}”, which scores best. Switching to that plan: {change}"]
    if note := one_line(advice.note):
        text.insert(0, f"Why it was chosen: {note}")
    topic = "The choice" if advice.is_marked else "Recommendation"
    return Section(topic, plan_story.finding(advice.chosen), tuple(filter(None, text)))


def _warnings(advice: Advice) -> tuple[str, ...]:
    warnings = list(advice.warnings)
    passes = passing(advice.filters, advice.problem, plans_of(advice.problem, [advice.chosen]))[0]
    if advice.marked is not None and not advice.is_marked:
        warnings[-1] += " This report shows the recommended plan instead."
    elif not passes and not any("filters" in warning for warning in warnings):
        warnings.append("The marked choice does not pass the filters, which apply to the other plans.")
    return tuple(map(legal, warnings))


def _obstacle(result: SearchResult, workspace: Workspace) -> Section:
    if result.status == "infeasible":
        text = result.notes or ("Raise a budget or relax a rule, and search again.",)
        return Section("No plan", "No plan meets the budget and the rules", text)
    if not len(result):
        advice = "That does not prove that there is none. A longer search may find one."
        return Section("No plan", "The search stopped before it found a plan", (advice,))
    ways = [
        f"Without the filter “{condition.text}”, {count_of(count, 'plan')} would pass."
        for condition, count in ways_to_loosen(result, workspace.filters)
        if count
    ]
    text = tuple(ways) or ("No single filter is the cause: take off two or more.",)
    return Section("No plan", "No efficient plan passes the filters", text)


def _status_text(result: SearchResult) -> str:
    """To follow the status word, for a reader who does not have the list of plans before them."""
    if result.status == "exact":
        found = "the only efficient plan" if len(result) == 1 else f"all {len(result):,} efficient plans"
        return f"The search is proven to have found {found}."
    if result.status == "infeasible":
        return "This is proven, so a longer search would not help."
    sentence = status_sentence(result).removeprefix("Approximate: ")
    return sentence[0].upper() + sentence[1:]


def _filters_text(result: SearchResult, workspace: Workspace, filtered: Filtered) -> str:
    filters = describe(applicable(workspace.filters, result.problem))
    if not filters:
        return "No filters were on."
    text = f"Filters: {'; '.join(filters)}."
    if len(result):
        text += f" They leave {len(filtered.rows):,} of {count_of(len(result), 'efficient plan')}."
    if filtered.unsure:
        text += f" Another {filtered.unsure:,} might pass as an alternative that was not tried."
    return legal(text)
