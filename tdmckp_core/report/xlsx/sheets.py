"""The workbook's sheets: the report's own tables, then every number behind them, unrounded."""

from __future__ import annotations

import math
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace

import numpy as np

from tdmckp_core.analysis.decision.ranking import differ
from tdmckp_core.analysis.exploring.view import view_front
from tdmckp_core.analysis.groups import group_columns
from tdmckp_core.analysis.variation import parameters_of
from tdmckp_core.charts.schedule import period_labels
from tdmckp_core.formulas.names import fold
from tdmckp_core.model.plan import Plan
from tdmckp_core.model.plan_arrays import plan_texts, run_counts
from tdmckp_core.model.problem import Problem
from tdmckp_core.model.result import Plans, SearchResult
from tdmckp_core.report.content import funds, odds
from tdmckp_core.report.content.parts import Amount, Bars, Cell, Report, ReportTable, TableRow
from tdmckp_core.report.content.wording import budget_label, input_cell, values_of

Column = tuple[str, Sequence[Cell]]


def sheets(report: Report) -> Iterator[ReportTable]:
    """Each has a note, which says what it holds."""
    result, problem = report.result, report.result.problem
    if report.decision is not None and (plan := report.decision.chosen).runs:
        yield _by_year(plan) if problem.periods else _plan(plan)
        yield funds.payments_table(plan)
    for section in report.sections:
        if (table := section.whole() if section.whole else section.table) is not None:
            yield replace(table, note=table.note or f"{section.finding}.")
    yield odds.in_full(report.odds)
    yield _charts(report)
    if len(result):
        order = "best score first" if report.decision else "in the order of the criteria"
        yield _table("Plans", _plans(report), f"Every option found, {order}.")
    if len(result) and len(result.alternatives.plans):
        capped = " Some have more than are listed." if result.alternatives.truncated.any() else ""
        yield _table("Ties", _ties(result), f"Other plans with the very same values as an option.{capped}")
    if result.states is not None and len(result.states.labels):
        meaning = "For each amount that can be spent (a state), the best plans that spend it (its labels)."
        meaning += "" if result.status == "exact" else " The search was cut short, so these are not final."
        amounts, budget = np.repeat(result.states.amounts, np.diff(result.states.offsets)), problem.budgets[0]
        state = (f"State ({budget.column} spent)", _amounts(amounts.tolist(), budget.unit))
        yield _table("States", [state, *_valued(problem, result.states.labels)], meaning)
    yield _table("Projects", _projects(problem), "The input table. Formulas are text; t is the start time.")
    yield _model(problem)


def _table(name: str, columns: Sequence[Column], note: str) -> ReportTable:
    header, cells = zip(*columns, strict=True)
    return ReportTable(name, header, list(map(TableRow, zip(*cells, strict=True))), note)


def _amounts(numbers: Iterable[float], unit: str = "") -> list[Cell]:
    return [Amount(number, unit) for number in numbers]


def _by_year(plan: Plan) -> ReportTable:
    """Flat, with no subtotals and no scale in its formats, so that it can be pasted or pivoted."""
    problem, labels = plan.problem, period_labels(plan)
    groups = {column: problem.texts(column) for column in group_columns(problem)}
    spent = [(k, budget) for k, budget in enumerate(problem.budgets) if not budget.at_once]
    rows = []
    for k, budget in spent:
        for run in sorted(plan.runs, key=lambda run: run.project):
            amounts = _amounts(
                [*(float(run.spending[k].get(p, 0)) for p in range(len(labels))), run.costs[k]]
            )
            names = [problem.project_names[run.project], *(texts[run.project] for texts in groups.values())]
            rows.append(
                TableRow([*names, problem.start_text(run.start), budget.column, budget.unit, *amounts])
            )
    if len(spent) == 1:
        ((k, budget),) = spent
        sums = _amounts([*(float(plan.spending[k].get(p, 0)) for p in range(len(labels))), plan.amounts[k]])
        rows.append(
            TableRow(["Total", *[""] * (len(groups) + 1), budget.column, budget.unit, *sums], "total")
        )
    header = ["Project", *groups, "Start", "Budget", "Unit", *labels, "Total"]
    return ReportTable(
        "Project by year", header, rows, "What each funded project spends in each period, to paste."
    )


def _plan(plan: Plan) -> ReportTable:
    problem, timed = plan.problem, plan.problem.timing.has_time

    def row(name: str, times: Sequence[float], costs: Sequence[float], yields: Sequence[float]) -> list[Cell]:
        spent = map(Amount, costs, (budget.unit for budget in problem.budgets))
        return [name, *_amounts(times if timed else ()), *spent, *values_of(problem.summed_criteria, yields)]

    rows = [
        TableRow(row(problem.project_names[r.project], (r.start, r.finish), r.costs, r.yields))
        for r in plan.runs
    ]
    total = row(
        "Total",
        (plan.runs[0].start, plan.finish),
        plan.amounts,
        list(map(math.fsum, zip(*(run.yields for run in plan.runs), strict=True))),
    )
    header = ["Project", *(["Start", "Finish"] if timed else ()), *map(budget_label, problem.budgets)]
    header += [criterion.name for criterion in problem.summed_criteria]
    return ReportTable("Plan", header, [*rows, TableRow(total, "total")], "The plan line by line, to paste.")


def _charts(report: Report) -> ReportTable:
    rows = [
        TableRow(
            [
                section.finding,
                bars.axis.title,
                series,
                name,
                Amount(value, bars.axis.unit, "share" if bars.axis.is_share else "plain"),
            ]
        )
        for section in report.sections
        for bars in section.charts
        if isinstance(bars, Bars)
        for series, values in [*bars.series.items(), ("Limit", bars.limits)]
        for name, value in zip(bars.names, values, strict=False)
        if value is not None
    ]
    return ReportTable(
        "Charts", ["Finding", "Chart", "Series", "Bar", "Value"], rows, "What the bar charts show."
    )


def _valued(problem: Problem, plans: Plans) -> list[Column]:
    values = zip(problem.criteria, plans.values.T.tolist(), strict=True)
    return [("Plan", plan_texts(problem, plans)), *((c.name, _amounts(v, c.unit)) for c, v in values)]


def _spent(problem: Problem, plans: Plans) -> list[Column]:
    spent = zip(problem.budgets, plans.spent.T.tolist(), strict=True)
    return [(budget_label(budget), _amounts(amounts, budget.unit)) for budget, amounts in spent]


def _plans(report: Report) -> list[Column]:
    result, decision, problem = report.result, report.decision, report.result.problem
    if decision is None:
        return [*_valued(problem, result.plans), *_spent(problem, result.plans)]
    view = view_front(result, decision.filters)
    scores = np.full(len(result), np.nan)
    scores[view.filtered.rows] = decision.ranked.ranking.scores
    remarks = np.where(view.left, "", "filtered out").astype(object)
    aside = np.setdiff1d(np.arange(len(view.filtered.rows)), decision.ranked.order)
    remarks[view.filtered.rows[aside]] = "very small, set aside"
    for option in reversed(decision.shortlist):
        remarks[~differ(result.plans.values, np.array(option.vector)).any(axis=1)] = option.name
    ranking = decision.ranked.ranking.order
    ranked = np.concatenate([decision.ranked.order, ranking[np.isin(ranking, aside)]])
    order = np.concatenate([view.filtered.rows[ranked], np.flatnonzero(~view.left)])
    plans = view.plans.take(order)
    return [
        *_valued(problem, plans),
        *_spent(problem, plans),
        ("Projects, with repeats", _amounts(run_counts(plans).tolist())),
        ("Score", _amounts(scores[order].tolist())),
        ("Remark", remarks[order].tolist()),
    ]


def _ties(result: SearchResult) -> list[Column]:
    others, problem = result.alternatives, result.problem
    plans, *values = _valued(problem, others.plans)
    owners = plan_texts(problem, result.plans.take(others.owner))
    return [plans, ("Same values as", owners), *values, *_spent(problem, others.plans)]


def _projects(problem: Problem) -> list[Column]:
    rows = [{fold(key): cell for key, cell in row.items()} for row in problem.source["projects"]]
    headers = {"name": "name"}
    for row in problem.source["projects"]:
        for key in row:
            headers.setdefault(fold(key), key)
    return [(header, [input_cell(row.get(key)) for row in rows]) for key, header in headers.items()]


def _model(problem: Problem) -> ReportTable:
    formulas = {entry["name"]: entry.get("formula") for entry in problem.source["criteria"]}
    senses = {"max": "Criterion, more is better", "min": "Criterion, less is better"}
    rows: Sequence[Sequence[Cell]] = [
        *((c.name, senses[c.sense], c.unit, input_cell(formulas.get(c.name))) for c in problem.criteria),
        *((b.column, "Budget", b.unit, Amount(float(b.limit))) for b in problem.budgets),
        *((name, "Parameter", "", Amount(value)) for name, value in parameters_of(problem).items()),
    ]
    header = ["Name", "Kind", "Unit", "Value or formula"]
    return ReportTable("Model", header, list(map(TableRow, rows)), "The criteria, budgets and parameters.")
