"""Rows for each year, and columns for quarters and months, as columns by year."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

from tdmckp_core.io.tables.budget_years import first_month, months_into_years, months_of
from tdmckp_core.io.tables.contents import could_be_cost, holds_ids, holds_numbers, is_ratio, says
from tdmckp_core.io.tables.grid import quoted
from tdmckp_core.io.tables.names import year_column
from tdmckp_core.io.tables.questions import Inquiry, role_key
from tdmckp_core.io.tables.table import Column, Table
from tdmckp_core.io.tables.years import FLOW_WORDS, is_sum
from tdmckp_core.parsing import limits
from tdmckp_core.parsing.headers import LOOSE
from tdmckp_core.parsing.periods import Period, read_months, read_quarter, year_in


def with_year_columns(table: Table, inquiry: Inquiry) -> Table:
    return _with_parts_of_years(_with_years_across(table, inquiry), inquiry)


def _with_years_across(table: Table, inquiry: Inquiry) -> Table:
    """Where a project has a row for each year, its amounts get a column for each."""
    year = year_column(table) if table.projects else None
    periods = [period for text in table.texts(year) if (period := year_in(text))] if year else []
    if year is None or not any(len({periods[row].number for row in rows}) > 1 for rows in table.projects):
        return table
    months = months_of(table.texts(year), inquiry)
    if months and (opening := min(months.values(), key=lambda month: (month.year, month.month)).month) > 1:
        start = first_month(inquiry, f'"{year.title}" has dates.', opening)
        ends = (months.get(text) for text in table.texts(year))
        numbers = (
            months_into_years(m, start) // 12 if m else p.number for m, p in zip(ends, periods, strict=True)
        )
        periods = [Period(number, f"FY{number}") for number in numbers] if start > 1 else periods
    numeric = [
        column
        for column in table.columns
        if column != year and not column.header.period and not column.hidden
        if holds_numbers(table, column) and not holds_ids(table, column) and not is_ratio(table, column)
    ]
    varying = [column for column in numeric if _varies(table.texts(column), table.projects)]
    money = [
        column
        for column in numeric
        if could_be_cost(column)
        or says(column, FLOW_WORDS)
        or inquiry.answers.get(role_key(column.name)) == "cost"
    ]
    amounts = [c for c in money if c in varying] or [c for c in varying if not c.header.role] or money[:1]
    first = min(periods, key=lambda period: period.number)
    count = max(period.number for period in periods) - first.number + 1
    if len(table.columns) + count * len(amounts) > limits.MAX_COLUMNS:
        raise limits.too_many_columns()
    columns, cells = [c for c in table.columns if c != year], [dict(row.cells) for row in table.rows]
    for amount in amounts:
        start = 1 + max(column.index for column in (*table.columns, *columns))
        by_year = [_year_of(amount, first, k, start + k) for k in range(count)]
        columns[columns.index(amount) : columns.index(amount) + 1] = by_year
        for rows in table.projects:
            for row in (row for row in rows if amount.index in cells[row]):
                # On the project's first row where there is room, so that a row shows the whole of its flows.
                index = start + periods[row].number - first.number
                cells[row if index in cells[rows[0]] else rows[0]][index] = cells[row].pop(amount.index)
    inquiry.notes.append(f'"{year.title}" gives the year of each row\'s {quoted(c.title for c in amounts)}.')
    rows_across = tuple(replace(row, cells=own) for row, own in zip(table.rows, cells, strict=True))
    return replace(table, columns=tuple(columns), rows=rows_across)


def _varies(texts: Sequence[str], projects: Sequence[Sequence[int]]) -> bool:
    return any(len({texts[row] for row in rows}) > 1 for rows in projects)


def _year_of(amount: Column, first: Period, years: int, index: int) -> Column:
    label = first.label_after(years) if first.is_dated else f"Year {first.number + years}"
    name, period = f"{amount.name} {label}", Period(first.number + years, label, amount.name)
    return Column(index, replace(amount.header, text=name, name=name, rank=LOOSE, period=period), name)


def _with_parts_of_years(table: Table, inquiry: Inquiry) -> Table:
    """Quarters and months get the year that they are a part of. A total of theirs gives way."""
    titles = {column: column.title for column in table.columns}
    parts = {column: part for column, title in titles.items() if (part := read_quarter(title))}
    parts |= _months(table, [column for column in table.columns if column not in parts], inquiry)
    if len({(part.number, part.subject) for part in parts.values()}) == len(parts):
        return table
    bare: list[Column] = []
    for column in table.columns:
        if column in parts and not parts[column].label:
            bare.append(column)
        elif year := column not in parts and column.header.period:
            # Q1 to Q4 with no year of their own stand before their sum, or else before the next year.
            back = 0 if is_sum(table, column, bare) else 1
            label = year.label_after(-back)
            parts |= {each: replace(parts[each], number=year.number - back, label=label) for each in bare}
            bare = []
    columns = []
    for column in table.columns:
        period = parts.get(column, column.header.period)
        own = [other for other, part in parts.items() if period and part.number == period.number]
        if column in parts or not own or not is_sum(table, column, own):
            columns.append(replace(column, header=replace(column.header, period=period)))
    inquiry.notes.append("Quarters and months are added up by year.")
    return replace(table, columns=tuple(columns))


def _months(table: Table, columns: Sequence[Column], inquiry: Inquiry) -> dict[Column, Period]:
    readings = read_months([column.title for column in columns])
    found = max(readings, key=lambda months: len(set(months.values())), default={})
    months = {column: found[column.title] for column in columns if column.title in found}
    if len({month.month for month in months.values()}) < 2:
        return {}
    opening = min(months.values(), key=lambda month: (month.year, month.month)).month
    after = next((c.header.period for c in columns if c not in months and c.header.period), None)
    fact = f'The months begin with "{next(iter(months)).title}".'
    start = opening if opening == 1 else first_month(inquiry, fact, opening)
    parts = {}
    for column, month in months.items():
        year = months_into_years(month, start, after) // 12
        label = after.label_after(year - after.number) if after else f"{'FY' if start > 1 else ''}{year}"
        parts[column] = Period(year, label, month.subject, part=str(month.month))
    return parts
