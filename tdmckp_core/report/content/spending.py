"""When the work is done and the money spent: the schedule, and spending by period and by group."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from functools import partial
from itertools import groupby

from tdmckp_core.analysis.groups import usual_grouping
from tdmckp_core.charts.schedule import (
    BudgetUse,
    GroupSpending,
    budget_uses,
    gantt_bars,
    group_spending,
    money_budget,
    period_labels,
)
from tdmckp_core.formatting import count_of, percent, short_number
from tdmckp_core.formulas.operations import add
from tdmckp_core.model.plan import Plan
from tdmckp_core.model.problem import Budget
from tdmckp_core.report.content.parts import Amount, Axis, Bars, Cell, Section, Table, TableRow, Timeline
from tdmckp_core.report.content.wording import brief, budget_label, budget_name, costs_of, time_text

_MOST_STACKED = 6
"""Groups. More could not be told apart by colour."""
_MOST_BARS = 12


def sections(plan: Plan) -> Iterator[Section]:
    problem, by = plan.problem, usual_grouping(plan.problem)
    if not plan.runs:
        return
    if problem.periods:
        yield _schedule(plan, by)
        yield from (_by_period(plan, k, use, by) for k, use in enumerate(budget_uses(plan)))
        return
    if problem.timing.has_time:
        yield _timeline(plan)
    if by is not None:
        yield _by_group(plan, by)
    if (by is None and len(plan.runs_of) > 1) or len(problem.budgets) > 1:
        yield _by_budget(plan)


def budget_table(plan: Plan) -> Table:
    rows = []
    for budget, spent in zip(plan.problem.budgets, plan.amounts, strict=True):
        amounts = (float(budget.limit), spent, add(float(budget.limit), -spent))
        rows.append(TableRow([budget_label(budget), *(Amount(amount, budget.unit) for amount in amounts)]))
    return Table("Budgets", ["Budget", "Limit", "Spent", "Left"], rows)


def _schedule(plan: Plan, by: str | None) -> Section:
    """A Gantt chart as a table, so that it continues on further slides and shows the amounts."""
    problem, labels, money = plan.problem, period_labels(plan), money_budget(plan.problem)
    periods, unit = range(len(labels)), "" if money is None else problem.budgets[money].unit

    def row(name: str, start: str, amounts: Sequence[float], total: float) -> list[Cell]:
        cells: list[Cell] = [Amount(amount, unit) if amount else "" for amount in amounts]
        return [name, start, *cells, *([] if money is None else [Amount(total, unit)])]

    rows, sums = (
        [],
        {} if by is None or money is None else {g.group: g for g in group_spending(plan, by, money)},
    )
    for group, bars in groupby(gantt_bars(plan, by), lambda bar: bar.group):
        if group in sums:
            rows.append(TableRow(row(group, "", sums[group].by_period, sums[group].amount), "group"))
        for bar in bars:
            spent = {} if money is None else bar.run.spending[money]
            amounts, total = [float(spent.get(period, 0)) for period in periods], float(sum(spent.values()))
            under_way = [2 + p for p in periods if bar.left < p + 1 - 1e-9 and bar.right > p + 1e-9]
            rows.append(
                TableRow(row(bar.name, problem.start_text(bar.run.start), amounts, total), shaded=under_way)
            )
    if money is not None:
        rows.append(TableRow(row("Total", "", budget_uses(plan)[money].used, plan.amounts[money]), "total"))
    first = problem.calendar.period_of(plan.runs[0].start)
    starting = sum(problem.calendar.period_of(run.start) == first for run in plan.runs)
    last = labels[max(column for row in rows for column in row.shaded) - 2]
    ends = f"in {last}" if last in problem.periods else f"after {problem.periods[-1]}"
    finding = f"{count_of(starting, 'project')} start{'s' * (starting == 1)} in {labels[first]}"
    header = ["Project", "Start", *labels, *["Total"] * (money is not None)]
    amounts_are = (
        "" if money is None else f", with what it spends of {budget_name(problem, problem.budgets[money])}"
    )
    note = f"Shading shows when a project is under way{amounts_are}."
    table = Table("Schedule", header, rows, note, is_one_quantity=True)
    return Section("When", f"{finding}, and the work ends {ends}", table=table)


def _by_period(plan: Plan, index: int, use: BudgetUse, by: str | None) -> Section:
    budget, labels, spent = use.budget, period_labels(plan), plan.amounts[index]
    groups = [] if by is None or budget.at_once else group_spending(plan, by, index)
    rules = _rule_columns(groups)
    blanks = [""] * (len(rules) + bool(groups))

    cells = partial(_cells, budget)

    rows = [
        TableRow(
            [g.group, *cells([*g.by_period, g.amount]), _share(plan, index, g), *cells(_bounds(g, rules))]
        )
        for g in groups
    ]
    limits = [*use.limits, float(budget.limit)]
    left = [
        None if most is None else add(most, -used)
        for most, used in zip(limits, [*use.used, spent], strict=True)
    ]
    rows.append(
        TableRow(["Held" if budget.at_once else "Spent", *cells([*use.used, spent]), *blanks], "total")
    )
    rows += [TableRow(["Limit", *cells(limits), *blanks]), TableRow(["Left", *cells(left), *blanks])]
    header = [by if by and groups else "", *labels, "Peak" if budget.at_once else "Total"]
    header += [*["Of budget"] * bool(groups), *rules]
    carried = "Each limit includes what the periods before it left unspent." * budget.carry_over
    bars = Bars(
        Axis(budget_label(budget), budget.unit), labels, _stacked(groups) or {"Plan": use.used}, use.limits
    )
    table = Table(f"{budget_label(budget)} by period", header, rows, carried, is_one_quantity=True)
    return Section("Spending", _period_finding(plan, index, use), charts=[bars], table=table)


def _cells(budget: Budget, amounts: Sequence[float | None]) -> list[Cell]:
    return ["" if amount is None else Amount(amount, budget.unit) for amount in amounts]


def _stacked(groups: Sequence[GroupSpending]) -> dict[str, Sequence[float]]:
    if len(groups) <= _MOST_STACKED:
        return {group.group: group.by_period for group in groups}
    ordered = sorted(groups, key=lambda group: -group.amount)
    rest = [group.by_period for group in ordered[_MOST_STACKED - 1 :]]
    others = {f"The other {len(rest):,}": list(map(math.fsum, zip(*rest, strict=True)))}
    return _stacked(ordered[: _MOST_STACKED - 1]) | others


def _period_finding(plan: Plan, index: int, use: BudgetUse) -> str:
    budget, labels = use.budget, period_labels(plan)
    what = (
        f"The use of {brief(budget.column)}"
        if len(plan.problem.budgets) > 1 or budget.at_once
        else "Spending"
    )
    room = {p: add(most, -use.used[p]) for p, most in enumerate(use.limits) if most is not None}
    if not room:
        peak = use.used.index(max(use.used))
        return f"{what} peaks at {short_number(use.used[peak], budget.unit)} ({labels[peak]})"
    tightest = min(room, key=room.__getitem__)
    spare = short_number(room[tightest], budget.unit) if room[tightest] else "nothing"
    return f"{what} keeps within every limit; {labels[tightest]} is the tightest, with {spare} to spare"


def _by_group(plan: Plan, by: str) -> Section:
    money = costs_of(plan.problem)[0].budgets[0]
    budget, groups = plan.problem.budgets[money], group_spending(plan, by, money)
    groups.sort(key=lambda group: -group.amount)
    rules, limit = _rule_columns(groups), float(budget.limit)

    cells = partial(_cells, budget)

    rows = [
        TableRow(
            [
                g.group,
                Amount(g.projects),
                *cells([g.amount]),
                _share(plan, money, g),
                *cells(_bounds(g, rules)),
            ]
        )
        for g in groups
    ]
    spent, blanks = plan.amounts[money], [""] * len(rules)
    total = [Amount(len(plan.runs_of)), *cells([spent]), Amount(spent / (limit or 1), kind="share")]
    rows.append(TableRow(["Spent", *total, *blanks], "total"))
    for name, amount in (("Limit", limit), ("Left", add(limit, -spent))):
        rows.append(TableRow([name, "", *cells([amount]), "", *blanks]))
    table = Table("Spending by group", [by, "Projects", budget_label(budget), "Of budget", *rules], rows)
    top = groups[0]
    finding = (
        f"The plan spends {percent(spent / (limit or 1))} of {budget_name(plan.problem, budget)}; "
        f"{brief(top.group)} gets the most, {short_number(top.amount, budget.unit)}"
    )
    return Section(
        "Spending", finding, charts=[_largest(budget, {g.group: g.amount for g in groups})], table=table
    )


def _by_budget(plan: Plan) -> Section:
    problem = plan.problem
    use = [spent / (float(b.limit) or 1) for b, spent in zip(problem.budgets, plan.amounts, strict=True)]
    tightest = problem.budgets[use.index(max(use))]
    finding = f"The plan spends {percent(max(use))} of {budget_name(problem, tightest)}"
    if len(use) > 1:
        finding += ", which is the tightest"
        names = list(map(budget_label, problem.budgets))
        bars = Bars(
            Axis("Share of the limit", is_share=True), names, {"Spent": use}, marked=[budget_label(tightest)]
        )
    else:
        costs = {problem.project_names[p]: runs[0].costs[0] * len(runs) for p, runs in plan.runs_of.items()}
        bars = _largest(tightest, costs)
        finding += f"; the largest item is {brief(bars.names[0])}" * (len(costs) > 1)
    return Section(
        "Spending", finding, charts=[bars] * (1 < len(bars.names) <= _MOST_BARS), table=budget_table(plan)
    )


def _timeline(plan: Plan) -> Section:
    first, last = (brief(plan.sequence[end]) for end in (0, -1))
    ends = "is done" if first == last else f"ends with {last},"
    finding = f"The work starts with {first} and {ends} after {time_text(plan.problem, plan.finish)}"
    return Section("When", finding, text=["Projects are done one at a time."], charts=[Timeline(plan)])


def _largest(budget: Budget, amounts: dict[str, float]) -> Bars:
    items = sorted(amounts.items(), key=lambda item: -item[1])
    if len(items) > _MOST_BARS:
        rest = items[_MOST_BARS - 1 :]
        items[_MOST_BARS - 1 :] = [(f"The other {len(rest):,}", sum(amount for _, amount in rest))]
    names, numbers = zip(*items, strict=True)
    return Bars(Axis(budget_label(budget), budget.unit), names, {"Spent": numbers})


def _share(plan: Plan, budget: int, group: GroupSpending) -> Amount:
    """Of the limit, as a group's rule counts it."""
    return Amount(group.amount / (float(plan.problem.budgets[budget].limit) or 1), kind="share")


def _rule_columns(groups: Sequence[GroupSpending]) -> list[str]:
    floors, ceilings = any(g.floor is not None for g in groups), any(g.ceiling is not None for g in groups)
    return ["At least"] * floors + ["At most"] * ceilings


def _bounds(group: GroupSpending, columns: Sequence[str]) -> list[float | None]:
    return [group.floor if column == "At least" else group.ceiling for column in columns]
