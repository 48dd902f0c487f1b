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
from tdmckp_core.io.tables.contents import names_price
from tdmckp_core.io.tables.estimates import with_ends_apart
from tdmckp_core.io.tables.grid import Cell, Sheet, SheetRow, quoted
from tdmckp_core.io.tables.header_row import TOP_ROWS, find_header
from tdmckp_core.io.tables.names import name_columns, with_lines_completed, with_names
from tdmckp_core.io.tables.questions import Answers, Inquiry
from tdmckp_core.io.tables.references import column_letters
from tdmckp_core.io.tables.row_filter import candidates
from tdmckp_core.io.tables.table import Column, NoProjectsError, Table, find_table
from tdmckp_core.io.tables.year_columns import with_year_columns
from tdmckp_core.parsing import limits
from tdmckp_core.parsing.headers import LOOSE, Header, bare_words, read_header
from tdmckp_core.parsing.units import currency_sign, unit_power

ALL_SHEETS = "all"
_NO_DEPARTMENT = re.compile(
    r"\d{4}|\b(?:fy|v|sheet|tabelle) ?\d|\b(?:old|new|copy|draft|final|backup|archive\w*|"
    r"original|revised|approved|rejected|cancell?ed|"
    r"completed?|closed|withdrawn|deferred|(?:un)?funded|requested|recommended|example|template|sample|"
    r"summary|overview|dashboard|totals?|all|last|prior|previous|current|scenario|low|high|base)\b"
)


def whole_table(
    sheets: Sequence[Sheet], answers: Answers, header_row: int | None = None, keep: Collection[int] = ()
) -> Table:
    """Every row of the first sheet, or of all where they are one table. `keep` is as for `find_table`."""
    inquiry = Inquiry(answers)
    tables = []
    for sheet in sheets:
        try:
            tables.append(_table_on(sheet, inquiry, header_row, keep))
        except NoProjectsError:
            if not tables and sheet is sheets[-1]:
                raise
    table = tables[0]
    if tables[1:] and _are_one(tables, inquiry):
        table = _stacked(tables)
    elif tables[1:]:
        inquiry = Inquiry(answers, inquiry.questions[-1:])
    return _settled(table, inquiry)


def reshaped(table: Table, answers: Answers) -> Table:
    """The whole table, in the shape that roles are found for."""
    inquiry = Inquiry(answers)
    table = with_names(candidates(with_lines_completed(table, answers), inquiry), inquiry)
    return _settled(with_ends_apart(with_year_columns(table, inquiry), answers), inquiry)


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
    has_price = [names_price(header) for header in (*across, *labels)]
    is_headed |= any(has_price[1 : len(across)]) and across[0].role == "name"
    if is_headed or len({label.text for label in labels}) < len(labels):
        return None
    has_cost = any(has_price[len(across) :]) or sum(map(_is_year, labels)) > 1
    is_plain = any(h.role == "cost" and h.rank != LOOSE for h in labels[1:]) and len(across) > 3
    if not has_cost or _known_share(labels[1:]) <= max(0 if is_plain else 0.4, _known_share(across[1:])):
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
    # A department may have added columns of its own.
    first, *others = (
        {fold(c.title) for c in t.columns if c.header.role != "note" or c in name_columns(t, {})}
        for t in tables
    )
    are_alike = all(first <= other or other <= first for other in others)
    are_apart = all(map(is_department, tabs)) and len(set().union(*names)) == sum(map(len, names))
    fact = f"The sheets {quoted(tabs)} have {'the same columns' if are_alike else 'tables of projects'}"
    if inquiry.answers.get("sheet") == ALL_SHEETS or (are_alike and are_apart):
        inquiry.notes.append(f"{fact}, and were read as one table.")
        return True
    labels = {ALL_SHEETS: "All, as one table"} | {tab: f"Only {tab}" for tab in tabs}
    inquiry.choose("sheet", f"{fact}. Which hold the projects?", labels)
    return False


def is_department(tab: str) -> bool:
    return not _NO_DEPARTMENT.search(bare_words(tab))


def _keys(table: Table) -> dict[Column, str]:
    """The same on each sheet for the names and for the only cost, whatever they are headed."""
    prices = [c for c in table.columns if names_price(c.header) and not c.header.period]
    names = name_columns(table, {})
    return {
        c: "\nname" if [c] == names else "\ncost" if [c] == prices else fold(c.name) for c in table.columns
    }


def _stacked(tables: Sequence[Table]) -> Table:
    """Under the first table's columns, with one more for the sheet."""
    first, rows, columns = tables[0], [], dict[str, Column]()
    tab = Column(max(c.index for t in tables for c in t.columns) + 1, read_header("Sheet"), "Sheet")
    for table in tables:
        if unit_power(table.unit) != unit_power(first.unit) or (
            table.unit and currency_sign(table.unit) != currency_sign(first.unit)
        ):
            cause = f'Its amounts are in another unit than those of "{first.sheet.name}".'
            raise ProblemError(Mistake(cause, "Give both one unit.", where=f'Sheet "{table.sheet.name}"'))
        moves = {}
        for column, key in _keys(table).items():
            index = column.index if table is first else tab.index + len(columns)
            moves[column.index] = columns.setdefault(key, replace(column, index=index)).index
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
        columns=(*columns.values(), replace(tab, name="Tab") if "sheet" in columns else tab),
        rows=tuple(rows),
        places=tuple(place for table in tables for place in table.places),
        left_out=tuple(f'Sheet "{t.sheet.name}": {note}' for t in tables for note in t.left_out),
        notes=tuple(f'Sheet "{t.sheet.name}": {note}' for t in tables for note in t.notes),
    )
