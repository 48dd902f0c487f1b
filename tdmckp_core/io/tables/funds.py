"""A table that gives amounts by fund, in a row or a column for each, as earmarked costs."""

from __future__ import annotations

from collections import defaultdict
from dataclasses import replace
from decimal import Decimal
from itertools import dropwhile, zip_longest

from tdmckp_core.draft.budget_entries import DraftBudget, DraftFund
from tdmckp_core.draft.cell_text import earmarks_text, list_parts, list_text, number_or_formula, yes_or_no
from tdmckp_core.draft.draft import Draft, unused_name
from tdmckp_core.formulas.names import fold, spelt_alike
from tdmckp_core.io.tables.columns import ReadColumns
from tdmckp_core.io.tables.names import holds_funds, names_a_fund
from tdmckp_core.io.tables.questions import Answers
from tdmckp_core.io.tables.spending import in_proportion
from tdmckp_core.io.tables.table import Column, Table
from tdmckp_core.io.tables.years import costs_of, parts_of
from tdmckp_core.parsing.limits import MAX_FUNDS
from tdmckp_core.parsing.numbers import number_text

FUNDS = "funds"
"""The answer that asks for earmarks: "all", or else funds' names, a line each."""
_Amounts = dict[str, list[Decimal]]
"""By fund, and then by the table's year."""


def amounts_by_fund(table: Table, columns: ReadColumns, answers: Answers) -> list[_Amounts]:
    """For each project, before its rows are combined. Nothing if the table's one cost is not by fund."""
    costs, wanted = costs_of({column: values.role for column, values in columns.items()}), _wanted(answers)
    if len(costs) != 1:
        return []
    years, count = costs[0].columns, len(table.rows)
    labels = (
        c for c, values in columns.items() if values.role in ("note", "input") and holds_funds(table, c)
    )
    if label := next((column for column in labels if _names_funds(table, column)), None):
        names = spelt_alike(table.texts(label))
        lines = [[(names[row], [columns[year].number(row) for year in years])] for row in range(count)]
    else:
        parts = [c for c, values in columns.items() if values.role == "cost_part" and c not in years]
        funds = [*years, *parts] if parts else sorted(parts_of(table, years[0]), key=lambda c: c.index)
        funds = [column for column in funds if column in columns]
        if years[1:] or not any(names_a_fund(c.name) or fold(c.name) in wanted for c in funds):
            return []
        lines = [[(column.name, [columns[column].number(row)]) for column in funds] for row in range(count)]
    projects = []
    for rows in table.projects or [[row] for row in range(count)]:
        sums: _Amounts = defaultdict(list)
        for fund, amounts in (line for row in rows for line in lines[row] if any(line[1])):
            sums[fund] = [(a or Decimal(0)) + (b or 0) for a, b in zip_longest(sums[fund], amounts)]
        projects.append({} if "" in sums else dict(sums))  # What has no fund is open to all.
    return projects


def with_earmarks(draft: Draft, amounts: list[_Amounts], answers: Answers) -> tuple[Draft, tuple[str, ...]]:
    """The table's funds; and the draft, which has them with blank limits if the answers ask for that."""
    wanted = _wanted(answers)
    if not amounts:
        budgets = [b for b in draft.budgets if names_a_fund(b.column) or fold(b.column) in wanted]
        names = tuple(b.column for b in budgets if fold(b.column) in wanted or budgets[1:])
        cells = zip(*map(draft.column, names), strict=True)
        texts = [
            earmarks_text({f: t for f, t in zip(names, own, strict=True) if t} or {names[0]: "0"})
            for own in cells
        ]
    else:
        budgets, names = (
            list(draft.budgets[:1]),
            tuple(dict.fromkeys(fund for own in amounts for fund in own)),
        )
        texts = list(map(_earmarked, draft.column(budgets[0].column), amounts))
    if not 0 < len(names) <= MAX_FUNDS:
        return draft, ()
    if not wanted & {"all", *map(fold, names)}:
        return draft, names
    if not amounts:
        joined = DraftBudget(unused_name("cost", draft.columns), unit=budgets[0].unit)
        draft = replace(draft, budgets=(joined, *(b for b in draft.budgets if b.column not in names)))
    column = draft.budgets[0].column
    funds = tuple(DraftFund(name, column) for name in names)
    return replace(draft.with_column(column, texts), funds=funds), names


def _wanted(answers: Answers) -> set[str]:
    return set(map(fold, answers.get(FUNDS, "").splitlines()))


def _names_funds(table: Table, column: Column) -> bool:
    """Under "State fund" there may as well be ticks."""
    texts = set(table.texts(column)) - {""}
    return len(texts) < len(table.rows) and any(isinstance(yes_or_no(text), str) for text in texts)


def _earmarked(cost: str, amounts: _Amounts) -> str:
    """A cost that is no longer just the sum of the table's amounts is shared out as they are."""
    years = list_parts(cost)
    numbers = [number_or_formula(text) for text in years or [cost]]
    if not amounts or any(isinstance(number, str) for number in numbers):
        return cost
    whole = [Decimal(str(number)) for number in numbers]
    by_year = list(zip(*amounts.values(), strict=True)) if years else [tuple(map(sum, amounts.values()))]
    by_year = list(dropwhile(lambda year: not any(year), by_year))
    by_year = [(Decimal(0),) * len(amounts)] * next((k for k, x in enumerate(whole) if x), 0) + by_year
    sums = [sum(year) for year in by_year]
    sign = next((s for s in (1, -1) if all(s * a == b for a, b in zip_longest(sums, whole, fillvalue=0))), 0)
    if not sign:
        shares = [sum(own, Decimal(0)) for own in amounts.values()]
        by_year = [tuple(in_proportion(part, shares)) for part in whole] if sum(shares) else []
    costs = {}
    for fund, own in zip(amounts, zip(*by_year, strict=True), strict=False):
        texts = [number_text(Decimal((sign or 1) * x + 0)) for x in own]
        while len(texts) > 1 and texts[-1] == "0":
            texts.pop()
        costs[fund] = list_text(texts) if years else texts[0]
    return earmarks_text(costs) or cost
