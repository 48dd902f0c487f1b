"""When the work is done."""

from __future__ import annotations

import math
from collections.abc import Sequence
from itertools import groupby

from tdmckp_core.charts.schedule import GanttBar, gantt_bars, money_budget, period_labels
from tdmckp_core.formatting import count_of
from tdmckp_core.formulas.operations import add
from tdmckp_core.model.plan import Plan
from tdmckp_core.report.content.parts import Amount, Cell, ReportTable, Section, TableRow, Timeline
from tdmckp_core.report.content.wording import (
    brief,
    budget_name,
    is_large,
    largest_and_rest,
    the_other,
    time_text,
)

_LARGEST = 12


def timeline(plan: Plan) -> Section | None:
    if not plan.runs or not plan.problem.timing.is_sequence:
        return None
    first, last = (brief(plan.sequence[end]) for end in (0, -1))
    ends = "is done" if first == last else f"ends with {last},"
    finding = f"The work starts with {first} and {ends} after {time_text(plan.problem, plan.finish)}"
    return Section("When", finding, text=["Projects are done one at a time."], charts=[Timeline(plan)])


def by_period(plan: Plan, by: str | None) -> Section | None:
    """A Gantt chart as a table, so that it shows the amounts."""
    problem = plan.problem
    if not plan.runs or not problem.periods:
        return None
    labels, bars = period_labels(plan), gantt_bars(plan)
    first = problem.calendar.period_of(plan.runs[0].start)
    starting = sum(problem.calendar.period_of(run.start) == first for run in plan.runs)
    last = labels[math.ceil(max(bar.right for bar in bars) - 1e-9) - 1]
    ends = f"in {last}" if last in problem.periods else f"after {problem.periods[-1]}"
    finding = f"{count_of(starting, 'project')} {'starts' if starting == 1 else 'start'} in {labels[first]}"
    if is_large(problem):
        money = money_budget(problem) or 0
        shown, rest = largest_and_rest(sorted(bars, key=lambda bar: -bar.run.costs[money]), _LARGEST)
        table = _table(plan, sorted(shown, key=lambda bar: bar.left), rest)
    else:
        table = _table(plan, gantt_bars(plan, by))
    return Section(
        "When",
        f"{finding}, and the work ends {ends}",
        table=table,
        whole=lambda: _table(plan, gantt_bars(plan, by)),
        slides=3,
    )


def _table(plan: Plan, shown: Sequence[GanttBar], rest: Sequence[GanttBar] = ()) -> ReportTable:
    problem, labels, money = plan.problem, period_labels(plan), money_budget(plan.problem)

    def amounts(bars: Sequence[GanttBar]) -> list[Cell]:
        if money is None:
            return [""] * len(labels)
        sums, unit = [0.0] * len(labels), problem.budgets[money].unit
        for bar in bars:
            for period, amount in bar.run.spending[money].items():
                sums[period] = add(sums[period], float(amount))
        return [*(Amount(amount, unit) if amount else "" for amount in sums), Amount(math.fsum(sums), unit)]

    rows = []
    for group, members in groupby(shown, lambda bar: bar.group):
        bars = list(members)
        if group:
            rows.append(TableRow([group, "", *amounts(bars)], "group"))
        for bar in bars:
            under_way = range(2 + math.floor(bar.left + 1e-9), 2 + math.ceil(bar.right - 1e-9))
            rows.append(
                TableRow([bar.name, problem.start_text(bar.run.start), *amounts([bar])], shaded=under_way)
            )
    note, header = "Shading shows when a project is under way", ["Project", "Start", *labels]
    if rest:
        rows.append(TableRow([the_other(rest), "", *amounts(rest)]))
        note = f"These are the largest. {note}"
    if money is not None:
        rows.append(TableRow(["Total", "", *amounts([*shown, *rest])], "total"))
        header.append("Total")
        note += f", with what it spends of {budget_name(problem, problem.budgets[money])}"
    return ReportTable("Schedule", header, rows, f"{note}.", is_one_quantity=True)
