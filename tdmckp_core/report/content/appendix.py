"""What a report rests on: the assumptions, the rules, and how sure the search is."""

from __future__ import annotations

import textwrap
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import accumulate

from tdmckp_core.analysis.decision.decision import Decision
from tdmckp_core.analysis.decision.guarantee import guarantee
from tdmckp_core.analysis.decision.rates import even_swaps
from tdmckp_core.analysis.decision.tradeoffs import check_targets
from tdmckp_core.analysis.filters import apply_filters, unsure_sentence
from tdmckp_core.analysis.odds.sentences import assumptions as odds_assumptions
from tdmckp_core.analysis.variation import parameters_of
from tdmckp_core.formatting import count_of, full_number, listed, percent, short_number, some_of
from tdmckp_core.formulas.names import fold, mentioned
from tdmckp_core.formulas.tree import uses_start
from tdmckp_core.model.adopted import PROJECTS
from tdmckp_core.model.problem import Fund, Problem
from tdmckp_core.model.result import SearchResult
from tdmckp_core.model.rules import RULES
from tdmckp_core.model.rules.rule import in_words
from tdmckp_core.model.status import gap_sentences
from tdmckp_core.report.content.parts import Priority, ReportTable, Section, TableRow
from tdmckp_core.report.content.wording import conditions
from tdmckp_core.workspace.workspace import Workspace

TOPIC = "Appendix"
_OPTION = "An option is a plan that no other beats on one criterion without doing worse on another."
_AT_BEST = "“At best” is the best on one criterion alone, among the options found that pass any filter."
_MOST_PARAMETERS, _MOST_RULES = 36, 12
_LONGEST = 650
"""Characters on one subject, outside the workbook."""
_STOPPED = {
    "time limit": "reached its time limit",
    "memory limit": "reached its memory limit",
    "cancelled": "was stopped early",
    None: "had not yet finished",
}


def status(result: SearchResult, decision: Decision | None) -> str:
    if decision is not None and not decision.is_among_proven:
        proven = guarantee(decision)
        return "Proven best for these priorities" if proven and proven.is_best else "Best found, not proven"
    if result.status == "approximate":
        return "Best found, not proven" if len(result) else "No plan found"
    return "Search complete and proven" if len(result) else "No plan exists"


def assumptions(result: SearchResult, workspace: Workspace, decision: Decision | None) -> Section:
    problem = result.problem
    offered = count_of(len(problem.projects), "project")
    directions = [
        f"{word} is better for {listed(names)}."
        for sense, word in (("max", "More"), ("min", "Less"))
        if (names := [criterion.name for criterion in problem.criteria if criterion.sense == sense])
    ]
    proven = None if decision is None else guarantee(decision)
    bound = proven.sentence if proven else ""
    topics = {
        "The search": [*_search(result, workspace), bound] if len(result) else [],
        "Figures": [f"They are estimates for {offered}. Totals are added up first, then rounded.", _AT_BEST],
        "Uncertainty": odds_assumptions(problem),
        "Not considered": list(workspace.left_out),
        "How the table was read": [*workspace.guesses, *_unused(workspace)],
        "Timing": [" ".join(_timing(problem))],
        "Criteria": [" ".join(directions), *_formulas(problem)],
        "Priorities": [] if decision is None else list(_priorities(decision)),
        "Limits and rules": list(_rules(problem)),
    }
    topics = {topic: texts for topic, own in topics.items() if (texts := list(filter(None, own)))}
    rows = [TableRow([topic, _in_short(sentences)]) for topic, sentences in topics.items()]
    whole = [TableRow(["" if k else t, text]) for t, texts in topics.items() for k, text in enumerate(texts)]
    if decision is None:
        finding = f"The answer rests on the estimates for {offered} and on these rules"
    elif decision.terms and not decision.is_recommended:
        finding = "On these assumptions the plan does all that was asked, but a better one may exist"
    elif result.status == "exact":
        finding = "On these assumptions the search is complete: no option was missed"
    elif proven is not None and proven.is_best:
        finding = f"On these assumptions {proven.clause}"
    else:
        finding = "On these assumptions the plan keeps every rule, but a better one may exist"
    table = ReportTable("Assumptions", ["Subject", "What holds"], rows)
    return Section(
        TOPIC,
        finding,
        table=table,
        whole=lambda: replace(table, rows=whole),
        priority=Priority.ESSENTIAL,
    )


def _in_short(sentences: Sequence[str]) -> str:
    """Whole sentences, as many as a subject has room for."""
    count = max(1, sum(length <= _LONGEST for length in accumulate(map(len, sentences))))
    text = textwrap.shorten(" ".join(sentences[:count]), _LONGEST + count, placeholder="…")
    return text if count == len(sentences) else f"{text} The workbook has {len(sentences) - count:,} more."


def _unused(workspace: Workspace) -> Iterator[str]:
    """A formula may have come to use a column since the import."""
    draft = workspace.draft
    idle = set(map(fold, draft.columns)) - draft.formula_columns() if workspace.unused else set()
    idle -= {fold(group.by) for group in draft.groups}
    if unused := [f'"{column}"' for column in workspace.unused if fold(column) in idle]:
        yield f"The numbers in {some_of(unused, _MOST_RULES)} are not used."


def _rules(problem: Problem) -> Iterator[str]:
    """A paragraph for each kind, the budgets first."""
    for kind in reversed(RULES):
        clauses = in_words(problem, (rule for rule in problem.rules if type(rule) is kind))
        if len(clauses) > _MOST_RULES:
            clauses[_MOST_RULES - 1 :] = [
                f"The workbook's Projects sheet has {len(clauses) - _MOST_RULES + 1:,} more like these"
            ]
        yield " ".join(f"{clause}." for clause in clauses)
    terms = [text for budget in problem.budgets for text in map(_terms, budget.funds) if text]
    more = [f"{len(terms) - _MOST_RULES} more funds have terms too."] if terms[_MOST_RULES + 1 :] else []
    yield " ".join([*terms[:_MOST_RULES], *more] if more else terms)


def _terms(fund: Fund) -> str:
    share = f"{fund.max_share * 100:.6g}%" if isinstance(fund.max_share, int | float) else fund.max_share
    terms = [] if fund.where is None else [f"pays only where {fund.where}"]
    terms += [] if share is None else [f"pays at most {share} of a project"]
    terms += ["carries over what it does not spend"] if fund.carry_over and fund.per_period else []
    return f"{fund.column} {listed(terms)}." if terms else ""


def _search(result: SearchResult, workspace: Workspace) -> list[str]:
    count = count_of(len(result), "option")
    if result.status == "exact":
        text = [f"It found {count}, and it is proven that there is no other. {_OPTION}"]
        if result.resolution:
            parts = full_number(round(1 / result.resolution))
            text[0] += f" The proof holds to one part in {parts} of each criterion's range."
    else:
        text = [f"It {_STOPPED[result.stopped_by]}, with {count} found. {_OPTION}", *gap_sentences(result)]
    if filters := conditions(workspace.filters, result.problem):
        filtered = apply_filters(result, workspace.filters)
        text.append(f"Only options that meet these conditions were considered: {'; '.join(filters)}.")
        text.append(f"{len(filtered.rows):,} of the {len(result):,} do.")
        text.append(unsure_sentence(filtered, result.problem))
    return text


def _timing(problem: Problem) -> Iterator[str]:
    if not problem.timing.has_time:
        yield "Projects go ahead side by side, so the plan has no schedule."
        return
    span = problem.periods and problem.periods_text(range(len(problem.periods)))
    yield f"Projects start {span} and may overlap." if span else "Projects are done one at a time."
    names = {
        k: criterion.name for k, criterion in enumerate(problem.summed_criteria) if not criterion.changes
    }
    timed = [name for k, name in names.items() if any(uses_start(p.yields[k]) for p in problem.projects)]
    if timed:
        yield f"A project's start can change its {listed(timed)}."
    if fixed := [name for name in names.values() if name not in timed]:
        yield f"A delay is taken to cost nothing in {listed(fixed)}."


def _formulas(problem: Problem) -> Iterator[str]:
    for entry, criterion in zip(problem.source["criteria"], problem.summed_criteria, strict=True):
        formula = entry.get("formula")
        if criterion.changes:
            what = f"the {criterion.changes} that leaves the periods for which it was adopted"
            what = "each adopted project that is dropped or moved" if criterion.changes == PROJECTS else what
            yield f"“{criterion.name}” counts {what}{f', times its {formula}' if formula else ''}."
        elif formula:
            start = ", where t is its start" if "t" in mentioned(str(formula)) else ""
            yield f"{entry['name']} of a project = {formula}{start}."
    if parameters := [f"{name} = {full_number(value)}" for name, value in parameters_of(problem).items()]:
        yield f"The formulas take {some_of(parameters, _MOST_PARAMETERS)}."


def _priorities(decision: Decision) -> Iterator[str]:
    ranked, scale = decision.ranked, decision.ranked.scale
    if ranked.preferences.method == "targets":
        targets = [
            f"{check.criterion.name} {short_number(check.target, check.criterion.unit)} ({check.text})"
            for check in check_targets(ranked, decision.chosen.vector)
            if check.is_given
        ]
        yield f"Options are ranked against targets: {listed(targets) or 'the best on every criterion'}."
    elif len(scale.columns) > 1:
        shares = [
            f"{ranked.criteria[column].name} {percent(weight / scale.weights.sum())}"
            for column, weight in zip(scale.columns.tolist(), scale.weights.tolist(), strict=True)
        ]
        how = "nearness to the ideal (TOPSIS)" if scale.method == "topsis" else "a score"
        yield f"Options are ranked by {how}: {listed(shares)}, each over its range among the options."
        if swaps := even_swaps(ranked):
            yield f"With these priorities we would {'; and '.join(swaps)}."
    if len(ranked.order) < len(ranked.plans):
        yield "Options that do very little are set aside."
    if decision.terms:
        yield f"The plan also had to {decision.terms.text}. The options were not held to that."
