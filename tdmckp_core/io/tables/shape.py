"""From a spreadsheet in any shape to one table with a row for each project's line and a column for each year.

This comes before roles are found. It turns a table whose projects run across, stacks sheets with the same
columns, keeps the rows that count, names them, and puts rows, quarters and months under their years.
"""

from __future__ import annotations

import re
from collections.abc import Collection, Sequence
from dataclasses import replace

from tdmckp_core.errors import Mistake, ProblemError
from tdmckp_core.formulas.names import fold
from tdmckp_core.io.tables.budget_years import first_month, months_of
from tdmckp_core.io.tables.contents import (
    PRICE_WORDS,
    could_be_cost,
    holds_ids,
    holds_numbers,
    is_ratio,
    says,
)
from tdmckp_core.io.tables.grid import Cell, Sheet, SheetRow, quoted
from tdmckp_core.io.tables.header_row import TOP_ROWS, find_header
from tdmckp_core.io.tables.names import with_names, year_column
from tdmckp_core.io.tables.questions import Answers, Inquiry, role_key
from tdmckp_core.io.tables.references import column_letters
from tdmckp_core.io.tables.row_filter import candidates
from tdmckp_core.io.tables.table import Column, Table, find_table
from tdmckp_core.io.tables.years import FLOW_WORDS, is_sum
from tdmckp_core.parsing import limits
from tdmckp_core.parsing.headers import LOOSE, Header, bare_words, read_header
from tdmckp_core.parsing.periods import Period, read_months, read_quarter, year_in
from tdmckp_core.parsing.units import currency_sign, unit_power

ALL_SHEETS = "all"
_NO_DEPARTMENT = re.compile(
    r"\d|\b(?:old|new|copy|draft|final|backup|archive\w*|original|revised|approved|rejected|cancell?ed|"
    r"completed?|closed|withdrawn|deferred|(?:un)?funded|requested|recommended|example|template|sample|"
    r"summary|totals?|all|last|prior|previous|current|scenario|low|high|base)\b"
)


def whole_table(
    sheets: Sequence[Sheet], answers: Answers, header_row: int | None = None, keep: Collection[int] = ()
) -> Table:
    """Every row of the first sheet, or of all where they are one table. `keep` is as for `find_table`."""
    inquiry = Inquiry(answers)
    tables = [_table_on(sheet, inquiry, header_row, keep) for sheet in sheets]
    table = tables[0]
    if tables[1:] and _are_one(tables, inquiry):
        table = _stacked(tables)
    elif tables[1:]:
        inquiry = Inquiry(answers, inquiry.questions[-1:])
    return _settled(table, inquiry)


def reshaped(table: Table, answers: Answers) -> Table:
    """The whole table, in the shape that roles are found for."""
    inquiry = Inquiry(answers)
    table = with_names(candidates(table, inquiry), inquiry)
    return _settled(_with_parts_of_years(_with_years_across(table, inquiry), inquiry), inquiry)


def _settled(table: Table, inquiry: Inquiry) -> Table:
    questions = {question.key: question for question in (*table.questions, *inquiry.questions)}
    return replace(table, questions=tuple(questions.values()), guesses=(*table.guesses, *inquiry.notes))


def _table_on(sheet: Sheet, inquiry: Inquiry, header_row: int | None, keep: Collection[int]) -> Table:
    turned = _turned(sheet) if header_row is None else None
    table = find_table(turned or sheet, header_row, keep)
    is_settled = "rows" in inquiry.answers
    if table.doubtful:
        on_sheet = f' on "{sheet.name}"' if sheet.name else ""
        text = f"{' '.join(list(table.doubtful.values())[:4])} What are such rows{on_sheet}?"
        labels = {"out": "Totals, to leave out", "projects": "Projects"}
        options = {"out": "--skip-bad-rows", "projects": " ".join(f"--keep-row {n}" for n in table.doubtful)}
        if is_settled or inquiry.choose("totals", text, labels, options) == "projects":
            table = find_table(table.sheet, table.header_row, {*keep, *table.doubtful})
    for key, (text, label) in table.oddities.items() if not is_settled else ():
        inquiry.choose(key, text, {"yes": label})
    if turned is None:
        return table
    inquiry.notes.append(
        "The projects run across, so the table was turned: its row 2 is the sheet's column B."
    )
    places = tuple(f"Column {column_letters(row.number - 1)}" for row in table.rows)
    return replace(table, places=places)


def _turned(sheet: Sheet) -> Sheet | None:
    """Where the first column says more about what the figures are than any row does."""
    body = [row for row in sheet.rows if len(row.cells) > 1]
    if not body or len(body) > limits.MAX_COLUMNS:
        return None
    first, index = min(min(row.cells) for row in body), find_header(sheet.rows)
    labels = [read_header(row.text(first)) for row in body[:TOP_ROWS]]
    across = [] if index is None else [read_header(text) for text in sheet.rows[index].texts]
    is_headed = any(
        h.rank < LOOSE and (h.role == "cost" or (h.role == "name" and k)) for k, h in enumerate(across)
    )
    if is_headed or len({label.text for label in labels}) < len(labels):
        return None
    has_cost = (
        any(re.search(rf"\b(?:{PRICE_WORDS})\b", bare_words(h.name)) for h in labels)
        or sum(map(_is_year, labels)) > 1
    )
    if not has_cost or _known_share(labels[1:]) <= max(0.4, _known_share(across[1:])):
        return None
    titles = {k: " ".join(row.texts) for k, row in enumerate(sheet.rows) if len(row.cells) == 1}
    cells: dict[int, dict[int, Cell]] = {first: {0: "Project"}}
    for k, row in enumerate(body):
        for column, cell in row.cells.items():
            # Formulas are dropped: their references are not turned.
            cells.setdefault(column, {})[k] = cell if isinstance(cell, str) else replace(cell, formula=None)
    rows = [
        SheetRow(
            column + 1,
            cells[column],
            hidden=column in sheet.hidden_columns,
            struck={k for k, row in enumerate(body) if column in row.struck},
        )
        for column in sorted(cells)
    ]
    above = [SheetRow(-1, {0: " ".join(titles.values())})] if titles else []
    return Sheet(
        (*above, *rows), sheet.name, sheet.separator, frozenset(k for k, r in enumerate(body) if r.hidden)
    )


def _is_year(header: Header) -> bool:
    """1 and 2 may as well number projects."""
    return header.period is not None and (header.period.is_dated or not header.text.isdigit())


def _known_share(headers: Sequence[Header]) -> float:
    """Of those that name a year, or a role but that of a name."""
    return sum(_is_year(h) or h.role not in (None, "name") for h in headers) / max(1, len(headers))


def _are_one(tables: Sequence[Table], inquiry: Inquiry) -> bool:
    """Tabs for departments are. Tabs that share projects, or are named like versions, may not be."""
    tabs = [table.sheet.name or "" for table in tables]
    names = [set(map(fold, with_names(table, Inquiry({"combine": "mend"})).names)) for table in tables]
    is_plain = not any(_NO_DEPARTMENT.search(bare_words(tab)) for tab in tabs)
    if inquiry.answers.get("sheet") == ALL_SHEETS or (
        is_plain and len(set().union(*names)) == sum(map(len, names))
    ):
        inquiry.notes.append(f"The sheets {quoted(tabs)} have the same columns, and were read as one table.")
        return True
    labels = {ALL_SHEETS: "All, as one table"} | {tab: f"Only {tab}" for tab in tabs}
    inquiry.choose(
        "sheet", f"The sheets {quoted(tabs)} have the same columns. Which hold the projects?", labels
    )
    return False


def _stacked(tables: Sequence[Table]) -> Table:
    """Under the first table's columns, with one more for the sheet."""
    first, rows = tables[0], []
    columns = {fold(column.name): column for column in first.columns}
    for table in tables:
        if unit_power(table.unit) != unit_power(first.unit) or (
            table.unit and currency_sign(table.unit) != currency_sign(first.unit)
        ):
            cause = f'Its amounts are in another unit than those of "{first.sheet.name}".'
            raise ProblemError(Mistake(cause, "Give both one unit.", where=f'Sheet "{table.sheet.name}"'))
        for column in table.columns:
            columns.setdefault(fold(column.name), replace(column, index=_next_index(list(columns.values()))))
    tab = Column(
        _next_index(list(columns.values())),
        read_header("Sheet"),
        "Sheet" if "sheet" not in columns else "Tab",
    )
    for table in tables:
        moves = {column.index: columns[fold(column.name)].index for column in table.columns}
        for row in table.rows:
            cells = {moves[index]: cell for index, cell in row.cells.items()} | {
                tab.index: table.sheet.name or ""
            }
            merges = {moves[index]: merge for index, merge in row.merges.items() if index in moves}
            rows.append(
                replace(row, cells=cells, struck={moves[i] for i in row.struck if i in moves}, merges=merges)
            )
    if len(rows) > limits.MAX_PROJECTS:
        raise limits.too_many_projects()
    return replace(
        first,
        columns=(*columns.values(), tab),
        rows=tuple(rows),
        places=tuple(place for table in tables for place in table.places),
        left_out=tuple(f'Sheet "{t.sheet.name}": {note}' for t in tables for note in t.left_out),
        notes=tuple(f'Sheet "{t.sheet.name}": {note}' for t in tables for note in t.notes),
    )


def _next_index(columns: Sequence[Column]) -> int:
    return max(column.index for column in columns) + 1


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
        numbers = (m.year + (start <= m.month) if m else p.number for m, p in zip(ends, periods, strict=True))
        periods = [Period(number, f"FY{number}") for number in numbers] if start > 1 else periods
    numeric = [
        column
        for column in table.columns
        if column != year and not column.header.period and not column.hidden
        if holds_numbers(table, column) and not holds_ids(table, column) and not is_ratio(table, column)
    ]
    varying = [
        c
        for c in numeric
        for t in [table.texts(c)]
        if any(len({t[r] for r in rs}) > 1 for rs in table.projects)
    ]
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
        start = _next_index([*table.columns, *columns])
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
    wholes = [column for column in table.columns if column.header.period and column not in parts]
    for column, part in parts.items():
        # Q1 to Q4 with no year of their own stand before the next year.
        after = next((c.header.period for c in wholes if c.index > column.index), None)
        if not part.label and after:
            own = [other for other in parts if other.index < column.index + 4 and not parts[other].label]
            is_theirs = any(is_sum(table, c, own) for c in wholes if c.header.period == after)
            parts[column] = replace(
                part, number=after.number - (not is_theirs), label=after.label_after(is_theirs - 1)
            )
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
    numbers = {column: month.year + (1 < start <= month.month) for column, month in months.items()}
    # Beside 2028/29, the year that ends in 2028 is called 2027/28.
    shift = -1 if start > 1 and after and re.search(r"\d[-/–]\d", after.label) else 0
    return {
        column: Period(
            number + shift,
            after.label_after(number + shift - after.number)
            if after
            else f"{'FY' if start > 1 else ''}{number}",
            months[column].subject,
            part=str(months[column].month),
        )
        for column, number in numbers.items()
    }
