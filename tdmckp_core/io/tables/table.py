"""The project table within a sheet: its columns, its rows, and what lies around them."""

from __future__ import annotations

from collections import Counter
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, replace

from tdmckp_core.errors import Mistake, ProblemError
from tdmckp_core.formatting import count_of
from tdmckp_core.formulas.names import fold
from tdmckp_core.io.tables.grid import Cell, Sheet, SheetRow, column_letters, shortened
from tdmckp_core.io.tables.header_row import TOP_ROWS, find_header, header_texts, is_number
from tdmckp_core.io.tables.spare_rows import doubts, spare_rows
from tdmckp_core.parsing import limits
from tdmckp_core.parsing.headers import Header, header_score, read_header
from tdmckp_core.parsing.numbers import number_form
from tdmckp_core.parsing.units import stated_unit, unit_power

_LISTED = 8


@dataclass(frozen=True)
class Column:
    index: int
    header: Header
    name: str
    """Unique within the table."""


@dataclass(frozen=True, eq=False)
class Table:
    sheet: Sheet
    header_row: int
    """0 where there is none."""
    columns: tuple[Column, ...]
    rows: tuple[SheetRow, ...]
    spare: Mapping[int, str]
    """By number, a description of each row under the header that was taken for no project."""
    overlong: frozenset[int]
    """The numbers of rows with more values than columns, whose values may have slid to the right."""
    notes: tuple[str, ...]

    def cells(self, column: Column) -> list[Cell]:
        return [row.cells.get(column.index, "") for row in self.rows]

    def texts(self, column: Column) -> list[str]:
        return [row.text(column.index) for row in self.rows]


def find_table(sheet: Sheet, header_row: int | None = None, keep: Collection[int] = ()) -> Table:
    """`header_row` (0 for none) replaces the guess, and the rows in `keep` are projects whatever they say."""
    if not any(len(row.cells) > 1 for row in sheet.rows):
        cause = "No table was found: no row has more than one value." if sheet.rows else "The file is empty."
        remedy = "A table has a row for each project, and columns separated by commas, semicolons or tabs."
        raise ProblemError(Mistake(cause, remedy))
    index = _header_index(sheet, header_row)
    texts, span = ({}, range(0)) if index is None else header_texts(sheet.rows, index)
    _refuse_turned(sheet, texts)
    header = SheetRow(0, {}) if index is None else sheet.rows[index]
    below = sheet.rows[span.stop :]
    named = [column for column, text in texts.items() if read_header(text).role == "name"]
    name_column = min(named, key=lambda column: read_header(texts[column]).rank, default=None)
    kinds = spare_rows(below, header, _first_of_words(below) if name_column is None else name_column)
    spare = {r.number: f'{kinds[r.number]} ("{shortened(r.texts[0])}")' for r in below if r.number in kinds}
    rows = tuple(row for row in below if row.number not in spare or row.number in keep)
    if not rows:
        where = sheet.place(header.number)
        raise ProblemError(Mistake("There are no projects under the header.", "Add some.", where=where))
    if len(rows) > limits.MAX_PROJECTS:
        raise limits.too_many_projects()
    filled = {column for row in rows for column in row.cells}
    if len(filled | texts.keys()) > limits.MAX_COLUMNS:
        raise limits.too_many_columns()
    columns = _columns({column: texts.get(column, "") for column in sorted(filled | texts.keys())})
    around = [*sheet.rows[: span.stop], *(row for row in below if row.number in spare)]
    columns = _with_stated_unit(columns, around, rows)
    left_out = {number: what for number, what in spare.items() if number not in keep}
    notes = _notes(sheet.rows[: span.start], left_out, rows)
    return Table(sheet, header.number, columns, rows, spare, _overlong(header, rows), notes)


def _header_index(sheet: Sheet, header_row: int | None) -> int | None:
    if not header_row:
        return find_header(sheet.rows) if header_row is None else None
    index = next((index for index, row in enumerate(sheet.rows) if row.number == header_row), None)
    if index is None:
        raise ProblemError(Mistake("It is empty.", "Choose another header.", where=sheet.place(header_row)))
    return index


def _refuse_turned(sheet: Sheet, headers: Mapping[int, str]) -> None:
    labels = [read_header(row.texts[0]) for row in sheet.rows[:TOP_ROWS] if len(row.cells) > 1]
    has_cost_row = any(label.role == "cost" and label.rank < 10 for label in labels)
    has_cost_column = any(read_header(text).role == "cost" for text in headers.values())
    if has_cost_row and not has_cost_column and header_score(label.text for label in labels) > 2:
        remedy = "Copy the table and paste it with Transpose, so that each project has a row."
        raise ProblemError(Mistake("The projects run across the columns.", remedy))


def _first_of_words(rows: Sequence[SheetRow]) -> int | None:
    top = rows[:TOP_ROWS]
    words = Counter(column for row in top for column, cell in row.cells.items() if not is_number(cell))
    return min((column for column, count in words.items() if count > len(top) / 2), default=None)


def _columns(texts: Mapping[int, str]) -> tuple[Column, ...]:
    headers = {index: read_header(text) for index, text in texts.items()}
    names = Counter(fold(header.name) for header in headers.values())
    columns, taken = [], set()
    for index, header in headers.items():
        name = header.name if names[fold(header.name)] == 1 else header.text
        while not name or fold(name) in taken:
            name = f"{name} (column {column_letters(index)})" if name else f"Column {column_letters(index)}"
        taken.add(fold(name))
        columns.append(Column(index, header, name))
    return tuple(columns)


def _with_stated_unit(
    columns: tuple[Column, ...], around: Sequence[SheetRow], rows: Sequence[SheetRow]
) -> tuple[Column, ...]:
    """A title, a note or a group's header may give the scale of all money that has none of its own."""
    headers = "\n".join(column.header.text for column in columns)
    texts = {" ".join(text.split()) for row in around for text in row.texts}
    units = sorted({stated_unit(text) for text in texts if text not in headers} - {""})
    if len(set(map(unit_power, units))) != 1:
        return columns

    def has_own_scale(column: Column) -> bool:
        forms = (number_form(row.text(column.index)) for row in rows)
        return bool(unit_power(column.header.unit)) or any(form and form.scale for form in forms)

    return tuple(
        replace(column, header=replace(column.header, unit=units[0]))
        if column.header.is_money and not has_own_scale(column)
        else column
        for column in columns
    )


def _overlong(header: SheetRow, rows: Sequence[SheetRow]) -> frozenset[int]:
    """An unquoted 1,250,000 makes three values of one."""
    if not header.fields:
        return frozenset()
    # Some programs end every row but the header with a separator.
    is_padded = all(row.fields == header.fields + 1 > max(row.cells) + 1 for row in rows)
    return frozenset(() if is_padded else (row.number for row in rows if row.fields > header.fields))


def _notes(
    above: Sequence[SheetRow], left_out: Mapping[int, str], rows: Sequence[SheetRow]
) -> tuple[str, ...]:
    titles = {row.number: f'above the header ("{shortened(" ".join(row.texts), 60)}")' for row in above}
    notes = []
    for group in (titles, left_out):
        notes += [f"Left out row {number}, {what}." for number, what in list(group.items())[:_LISTED]]
        if len(group) > _LISTED:
            notes.append(f"Left out {count_of(len(group) - _LISTED, 'more row')} like these.")
    if hidden := [row.number for row in rows if row.hidden]:
        notes.append(f"Hidden rows were read too: {len(hidden):,}, the first being row {hidden[0]}.")
    fields = Counter(row.fields for row in rows).most_common(1)[0][0]
    if short := next((row for row in rows if row.fields < fields), None):
        notes.append(f"Row {short.number} has fewer values than most. Its last columns were taken as blank.")
    return (*notes, *doubts(rows))
