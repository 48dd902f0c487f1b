"""The workbook's tables: every number behind a report, unrounded."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from tdmckp_core.analysis.decision.ranking import differ
from tdmckp_core.analysis.exploring.view import view_front
from tdmckp_core.analysis.frames import amount_columns
from tdmckp_core.analysis.sensitivity.variation import parameters_of
from tdmckp_core.formatting import heading
from tdmckp_core.formulas.names import fold
from tdmckp_core.model.frames import NamedCells
from tdmckp_core.model.plan_arrays import plan_texts, run_counts
from tdmckp_core.model.problem import Problem
from tdmckp_core.model.result import Plans, SearchResult
from tdmckp_core.model.rules import RULE_SETTINGS
from tdmckp_core.report.content.parts import Proposal, Report, Section

Sheet = tuple[str, str, list[NamedCells]]
"""A name, what it holds, and its columns."""

_SETTINGS = ("time_unit", "minimize_time", *RULE_SETTINGS)


def sheets(report: Report) -> Iterator[Sheet]:
    result, proposal = report.result, report.proposal
    if len(result):
        order = "best score first" if proposal else "in the order of the criteria"
        yield "Plans", f"Every efficient plan found, {order}.", _plans(report)
    if proposal is not None and proposal.timeline.table is not None:
        yield "Plan", f"The {proposal.plan.name.lower()}, run by run.", _columns(proposal.timeline)
    if proposal is not None and proposal.runners_up is not None:
        yield "Runners-up", "What each would gain and give up.", _runners_up(proposal, proposal.runners_up)
    if len(result) and len(result.alternatives.plans):
        capped = " Some plans have more than are listed." * bool(result.alternatives.truncated.any())
        yield "Alternatives", f"Other sequences with the very same values as a plan.{capped}", _ties(result)
    if result.states is not None and len(result.states.labels):
        meaning = "For each amount that can be spent (a state), the best plans that spend it (its labels)."
        amounts = np.repeat(result.states.amounts, np.diff(result.states.offsets))
        state = (f"State ({result.problem.budgets[0].column} spent)", amounts)
        meaning += " The search was cut short, so these are not final." * (result.status != "exact")
        yield "States", meaning, [state, *_valued(result.problem, result.states.labels, "value")]
    yield "Budgets", "Each limit, and what is spent of it.", _columns(report.budgets)
    problem = result.problem
    yield "Projects", "The input table. Formulas are shown as text; t is the start time.", _projects(problem)
    yield "Model", "The other inputs: criteria, parameters and settings.", _model(result.problem)


def _columns(section: Section) -> list[NamedCells]:
    assert section.table is not None
    return [(str(name), cells.tolist()) for name, cells in section.table.items()]


def _valued(problem: Problem, plans: Plans, *kinds: str) -> list[NamedCells]:
    return [("Plan", plan_texts(problem, plans)), *amount_columns(problem, plans, *kinds)]


def _plans(report: Report) -> list[NamedCells]:
    result, advice = report.result, None if report.proposal is None else report.proposal.advice
    if advice is None:
        return _valued(result.problem, result.plans, "value", "spent")
    view = view_front(result, advice.filters)
    scores = np.full(len(result), np.nan)
    scores[view.filtered.rows] = advice.ranked.ranking.scores
    remarks = np.where(view.left, "", "filtered out").astype(object)
    aside = np.setdiff1d(np.arange(len(view.filtered.rows)), advice.ranked.order)
    remarks[view.filtered.rows[aside]] = "very small, set aside"
    for option in reversed(advice.shortlist):
        remarks[~differ(result.plans.values, np.array(option.vector)).any(axis=1)] = option.name
    ranking = advice.ranked.ranking.order
    ranked = np.concatenate([advice.ranked.order, ranking[np.isin(ranking, aside)]])
    order = np.concatenate([view.filtered.rows[ranked], np.flatnonzero(~view.left)])
    plans = view.plans.take(order)
    return [
        *_valued(result.problem, plans, "value", "spent"),
        ("Runs", run_counts(plans)),
        ("Score", scores[order]),
        ("Remark", remarks[order]),
    ]


def _runners_up(proposal: Proposal, section: Section) -> list[NamedCells]:
    options, bars = proposal.advice.shortlist, proposal.robustness.bars
    series = bars.series if bars and bars.names == [option.name for option in options] else {}
    shares = [(f"{name} (%)", [round(100 * share, 2) for share in cells]) for name, cells in series.items()]
    return [*_columns(section), *shares, ("Projects", [option.text for option in options])]


def _ties(result: SearchResult) -> list[NamedCells]:
    others = result.alternatives
    (_, sequences), *amounts = _valued(result.problem, others.plans, "value", "spent")
    owners = plan_texts(result.problem, result.plans.take(others.owner))
    return [("Alternative", sequences), ("Same values as", owners), *amounts]


def _projects(problem: Problem) -> list[NamedCells]:
    rows = [{fold(key): cell for key, cell in row.items()} for row in problem.source["projects"]]
    headers = {"name": "name"}
    for row in problem.source["projects"]:
        for key in row:
            headers.setdefault(fold(key), key)
    return [(header, [_input(row.get(key)) for row in rows]) for key, header in headers.items()]


def _model(problem: Problem) -> list[NamedCells]:
    formulas = {entry["name"]: entry.get("formula") for entry in problem.source["criteria"]}
    senses = {"max": "Criterion, more is better", "min": "Criterion, less is better"}
    rows: Sequence[tuple[str, str, Any]] = [
        *((heading(c.name, c.unit), senses[c.sense], formulas.get(c.name)) for c in problem.criteria),
        *((budget.column, "Budget", float(budget.limit)) for budget in problem.budgets),
        *((name, "Parameter", value) for name, value in parameters_of(problem).items()),
        *((key, "Setting", problem.source[key]) for key in _SETTINGS if key in problem.source),
    ]
    names, kinds, values = zip(*rows, strict=True)
    return [("Name", names), ("Kind", kinds), ("Value or formula", [_input(value) for value in values])]


def _input(cell: Any) -> str | float | None:
    if isinstance(cell, bool):
        return "yes" if cell else "no"
    if isinstance(cell, list):
        return "; ".join(map(str, cell))
    if cell is None or isinstance(cell, float) or (isinstance(cell, int) and abs(cell) < 10**15):
        return cell
    return str(cell)
