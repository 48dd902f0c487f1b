"""Where the money goes: by period, by group and by budget."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace

from tdmckp_core.analysis.groups import MOST_GROUPS_SHOWN
from tdmckp_core.charts.period_limits import LimitUse, limit_uses
from tdmckp_core.charts.plots import Axis
from tdmckp_core.charts.schedule import (
    BudgetUse,
    GroupSpending,
    budget_uses,
    group_spending,
    period_labels,
    whole_of_shares,
)
from tdmckp_core.formatting import count_of, percent, short_number
from tdmckp_core.formulas.operations import add
from tdmckp_core.model.plan import Plan
from tdmckp_core.model.problem import Budget
from tdmckp_core.report.content.parts import Amount, Bars, Cell, Priority, ReportTable, Section, TableRow
from tdmckp_core.report.content.wording import (
    brief,
    budget_label,
    budget_name,
    costs_of,
    largest_and_rest,
    the_other,
)

TOPIC = "Spending"
_MOST_STACKED = 5
"""Groups, beside the rest. More could not be told apart by colour."""
_MOST_BARS, _MOST_LIMITS = 12, 3


def sections(plan: Plan, by: str | None) -> Iterator[Section]:
    problem = plan.problem
    if not plan.runs:
        return
    if problem.periods:
        money = costs_of(problem)[0].budgets[0]
        uses = sorted(enumerate(budget_uses(plan)), key=lambda pair: pair[0] != money)
        for place, (index, use) in enumerate(uses):
            section = _by_period(plan, index, use, by)
            yield replace(section, priority=Priority.LOW) if place else section
        if limits := limit_uses(plan):
            yield _other_limits(plan, limits)
        return
    if by is not None:
        yield _by_group(plan, by)
    if by is None or len(problem.budgets) > 1:
        yield _by_budget(plan)


def _by_period(plan: Plan, index: int, use: BudgetUse, by: str | None) -> Section:
    budget, labels, spent = use.budget, period_labels(plan), plan.amounts[index]
    groups = [] if by is None or budget.at_once else group_spending(plan, by, index)
    used, limits = [*use.used, spent], [*use.limits, float(budget.limit)]
    left = [None if most is None else add(most, -own) for most, own in zip(limits, used, strict=True)]

    def table(groups: Sequence[GroupSpending]) -> ReportTable:
        heads, shares = _shares(plan, index, groups)
        rows = [
            TableRow([group.group, *_cells(budget, [*group.by_period, group.amount]), *share])
            for group, share in zip(groups, shares, strict=True)
        ]
        blanks = [""] * len(heads)
        rows.append(
            TableRow(["Held" if budget.at_once else "Spent", *_cells(budget, used), *blanks], "total")
        )
        rows += [
            TableRow([name, *_cells(budget, own), *blanks])
            for name, own in (("Limit", limits), ("Left", left))
        ]
        header = [by if by and groups else "", *labels, "Peak" if budget.at_once else "Total", *heads]
        note = "Each limit includes what the periods before it left unspent." if budget.carry_over else ""
        return ReportTable(f"{budget_label(budget)} by period", header, rows, note, is_one_quantity=True)

    few = _fewer(groups, _MOST_STACKED)
    series = {group.group: group.by_period for group in few} or {"Plan": use.used}
    bars = Bars(Axis(budget_label(budget), budget.unit), labels, series, use.limits)
    if len(few) < len(groups):
        bars = replace(bars, marked=list(series)[:-1])
    finding = _period_finding(plan, index, use)
    return Section(TOPIC, finding, charts=[bars], table=table(few), whole=lambda: table(groups))


def _other_limits(plan: Plan, uses: Sequence[LimitUse]) -> Section:
    """The chart is of the tightest."""
    periods, first = plan.problem.periods, uses[0]

    def table(shown: Sequence[LimitUse]) -> ReportTable:
        rows = []
        for use in shown:
            rows.append(TableRow([use.name, *(Amount(n, use.unit) for n in use.used)], "marked"))
            for name, own in (("At least", use.floors), ("At most", use.ceilings)):
                if any(n is not None for n in own):
                    rows.append(TableRow([name, *("" if n is None else Amount(n, use.unit) for n in own)]))
        rest = len(uses) - len(shown)
        note = f"The workbook has {count_of(rest, 'more limit')}, with more room." if rest else ""
        return ReportTable("Other limits by period", ["", *periods], rows, note)

    period = first.tightest[1]
    side, limits = (
        ("at most", first.ceilings) if first.ceilings[period] is not None else ("at least", first.floors)
    )
    bars = Bars(Axis(f"{first.name} ({side})", first.unit), periods, {"Plan": first.used}, limits)
    finding = (
        f"The plan keeps its other limits too; the tightest is on {brief(first.noun)} in {periods[period]}"
    )
    return Section(TOPIC, finding, charts=[bars], table=table(uses[:_MOST_LIMITS]), whole=lambda: table(uses))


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
    budget, spent = plan.problem.budgets[money], plan.amounts[money]
    groups, limit = sorted(group_spending(plan, by, money), key=lambda g: -g.amount), float(budget.limit)

    def table(groups: Sequence[GroupSpending]) -> ReportTable:
        heads, shares = _shares(plan, money, groups)
        rows = [
            TableRow([group.group, Amount(group.projects), Amount(group.amount, budget.unit), *share])
            for group, share in zip(groups, shares, strict=True)
        ]
        blanks = [""] * len(heads)
        rows.append(
            TableRow(["Spent", Amount(len(plan.runs_of)), Amount(spent, budget.unit), *blanks], "total")
        )
        for name, amount in (("Limit", limit), ("Left", add(limit, -spent))):
            rows.append(TableRow([name, "", Amount(amount, budget.unit), *blanks]))
        return ReportTable("Spending by group", [by, "Projects", budget_label(budget), *heads], rows)

    finding = (
        f"The plan spends {percent(spent / (limit or 1))} of {budget_name(plan.problem, budget)}; "
        f"{brief(groups[0].group)} gets the most, {short_number(groups[0].amount, budget.unit)}"
    )
    few = _fewer(groups, MOST_GROUPS_SHOWN)
    bars = _bars(budget, {group.group: group.amount for group in few})
    return Section(TOPIC, finding, charts=[bars], table=table(few), whole=lambda: table(groups))


def _by_budget(plan: Plan) -> Section:
    problem, pairs = plan.problem, list(zip(plan.problem.budgets, plan.amounts, strict=True))
    use = {budget: spent / (float(budget.limit) or 1) for budget, spent in pairs}
    fullest = sorted(use, key=lambda budget: -use[budget])[:_MOST_BARS]
    budget = fullest[0]
    finding = f"The plan spends {percent(use[budget])} of {budget_name(problem, budget)}"
    if len(use) > 1:
        finding += ", which is the tightest"
        names, shares = list(map(budget_label, fullest)), [use[own] for own in fullest]
        bars = Bars(Axis("Share of the limit", is_share=True), names, {"Spent": shares}, marked=names[:1])
    elif 1 < len(plan.runs_of) <= _MOST_BARS:
        costs = {problem.project_names[p]: runs[0].costs[0] * len(runs) for p, runs in plan.runs_of.items()}
        bars = _bars(budget, dict(sorted(costs.items(), key=lambda item: -item[1])))
        finding += f"; the largest item is {brief(bars.names[0])}"
    else:
        asked = float(sum(project.costs[0] for project in problem.projects))
        amounts = {"All proposals": asked, "Budget": float(budget.limit), "This plan": plan.amounts[0]}
        bars = replace(_bars(budget, amounts), marked=["This plan"])
    rows = [
        TableRow([budget_label(b), *_cells(b, [float(b.limit), spent, add(float(b.limit), -spent)])])
        for b, spent in pairs
    ]
    table = ReportTable("Budgets", ["Budget", "Limit", "Spent", "Left"], rows)
    return Section(TOPIC, finding, charts=[bars], table=table, priority=Priority.LOW)


def _fewer(groups: Sequence[GroupSpending], most: int) -> Sequence[GroupSpending]:
    """The largest, and the rest as one."""
    shown, rest = largest_and_rest(sorted(groups, key=lambda group: -group.amount), most)
    if not rest:
        return groups
    by_period = list(map(math.fsum, zip(*(group.by_period for group in rest), strict=True)))
    count, amount = sum(group.projects for group in rest), math.fsum(group.amount for group in rest)
    return [*shown, GroupSpending(the_other(rest), count, amount, by_period, None, None)]


def _shares(plan: Plan, money: int, groups: Sequence[GroupSpending]) -> tuple[list[str], list[list[Cell]]]:
    """Headings and rows: each group's share, as its rule counts it, and that rule's bounds."""
    budget, (whole, noun) = plan.problem.budgets[money], whole_of_shares(plan, money)
    columns: dict[str, Sequence[Cell]] = {
        f"Of {noun}": [Amount(g.amount / (whole or 1), kind="share") for g in groups],
        "At least": _cells(budget, [group.floor for group in groups]),
        "At most": _cells(budget, [group.ceiling for group in groups]),
    }
    heads = [head for head, cells in columns.items() if any(cells)]
    return heads, [[columns[head][row] for head in heads] for row in range(len(groups))]


def _bars(budget: Budget, amounts: dict[str, float]) -> Bars:
    return Bars(Axis(budget_label(budget), budget.unit), list(amounts), {"Spent": list(amounts.values())})


def _cells(budget: Budget, amounts: Sequence[float | None]) -> list[Cell]:
    return ["" if amount is None else Amount(amount, budget.unit) for amount in amounts]
