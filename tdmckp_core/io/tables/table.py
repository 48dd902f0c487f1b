"""The project table within a sheet: its header, its region, and which of its rows are projects."""

from __future__ import annotations

from collections import Counter
from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace

from tdmckp_core.errors import Mistake, ProblemError
from tdmckp_core.formatting import count_of
from tdmckp_core.formulas.names import fold
from tdmckp_core.io.tables import region
from tdmckp_core.io.tables.grid import Cell, Sheet, SheetRow, is_number, shortened, without_strokes
from tdmckp_core.io.tables.header_row import TOP_ROWS, find_header, header_texts
from tdmckp_core.io.tables.references import column_letters
from tdmckp_core.io.tables.spare_rows import HEADING, OTHER_TABLE, REPORTED, sort_rows
from tdmckp_core.parsing import limits
from tdmckp_core.parsing.headers import Header, header_score, read_header
from tdmckp_core.parsing.periods import with_plain_years
from tdmckp_core.parsing.units import stated_unit, unit_power

_LISTED = 8


@dataclass(frozen=True)
class Column:
    index: int
    header: Header
    name: str
    """Unique within the table."""
    hidden: bool = False
    """Or with its header struck out."""

    @property
    def title(self) -> str:
        return self.header.text or self.name


@dataclass(frozen=True, eq=False)
class Table:
    sheet: Sheet
    header_row: int
    """0 where there is none."""
    columns: tuple[Column, ...]
    rows: tuple[SheetRow, ...]
    unit: str
    """What a title or a note gives as the scale of all money."""
    spare: Mapping[int, str]
    """By number, a description of each row under the header that was taken for no project."""
    doubtful: Mapping[int, str]
    """By number, a sentence on each of those that only the user can tell from a project."""
    left_out: tuple[str, ...]
    """Sentences on the rows that look like projects and were left out."""
    notes: tuple[str, ...]
    warnings: tuple[str, ...]

    def cells(self, column: Column) -> list[Cell]:
        return [row.cells.get(column.index, "") for row in self.rows]

    def texts(self, column: Column) -> list[str]:
        return [row.text(column.index) for row in self.rows]


def find_table(sheet: Sheet, header_row: int | None = None, keep: Collection[int] = ()) -> Table:
    """`header_row` (0 for none) replaces the guess, and the rows in `keep` are projects whatever they say."""
    sheet = replace(sheet, rows=tuple(map(without_strokes, sheet.rows)))
    index = _header_index(sheet, header_row)
    texts, span = ({}, range(0)) if index is None else header_texts(sheet.rows, index)
    _refuse_turned(sheet, texts)
    top, above = sheet.rows[span.start : span.stop], sheet.rows[: span.start]
    beside = region.columns_beside(sheet.rows[span.stop :], texts)
    texts = {column: text for column, text in texts.items() if column not in beside}
    header = SheetRow(0, {}) if index is None else region.without(sheet.rows[index], beside)
    below = region.body(sheet.rows[span.stop :], header, beside)

    name_column = _name_column(texts, below)
    found = sort_rows(below, header, texts, name_column)
    rows = tuple(row for row in below if row.number not in found.spare or row.number in keep)
    if not rows:
        where = sheet.place(header.number)
        raise ProblemError(Mistake("There are no projects under the header.", "Add some.", where=where))
    if len(rows) > limits.MAX_PROJECTS:
        raise limits.too_many_projects()
    headings = {row.number: row.texts[0] for row in below if found.spare.get(row.number) == HEADING}
    if above and len(above[-1].cells) == 1 and any(row.cells == header.cells for row in below):
        headings[above[-1].number] = above[-1].texts[0]
    rows, texts = region.with_sections(rows, texts, headings)
    hidden = sheet.hidden_columns.union(*(row.struck for row in top))
    columns = _columns(texts, rows, hidden)

    spare_rows = [row for row in below if row.number in found.spare]
    spare = {r.number: f'{found.spare[r.number]} ("{_label(r, name_column)}")' for r in spare_rows}
    gone = {number: what for number, what in spare.items() if number not in keep}
    notes = [*_rows_above(above), *_rows_left_out(gone), *_rows_read(rows), *dict.fromkeys(found.notes)]
    if beside:
        notes.append(f"Left out another table, from column {column_letters(min(beside))}.")
    return Table(
        sheet,
        header.number,
        columns,
        rows,
        _stated_unit([*above, *top, *(r for r in spare_rows if not _heads_projects(r))], columns),
        spare,
        {number: why for number, why in found.doubtful.items() if number not in keep},
        tuple(f"Left out row {n}, {what}." for n, what in gone.items() if what.startswith(REPORTED)),
        tuple(notes),
        (*found.warnings, *_more_projects(spare_rows, gone), *filter(None, [sheet.unread_strikes])),
    )


def _header_index(sheet: Sheet, header_row: int | None) -> int | None:
    if not any(len(row.cells) > 1 for row in sheet.rows):
        cause = "No table was found: no row has more than one value." if sheet.rows else "The file is empty."
        remedy = "A table has a row for each project, and columns separated by commas, semicolons or tabs."
        raise ProblemError(Mistake(cause, remedy))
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


def _name_column(headers: Mapping[int, str], rows: Sequence[SheetRow]) -> int | None:
    """By its header, or else the first with words."""
    if named := [column for column, text in headers.items() if read_header(text).role == "name"]:
        return min(named, key=lambda column: read_header(headers[column]).rank)
    top = rows[:TOP_ROWS]
    words = Counter(column for row in top for column, cell in row.cells.items() if not is_number(cell))
    return min((column for column, count in words.items() if count > len(top) / 2), default=None)


def _label(row: SheetRow, name_column: int | None) -> str:
    return shortened((name_column is not None and row.text(name_column)) or row.texts[0])


def _columns(
    texts: Mapping[int, str], rows: Sequence[SheetRow], hidden: Collection[int]
) -> tuple[Column, ...]:
    indices = sorted({*texts, *(column for row in rows for column in row.cells)})
    if len(indices) > limits.MAX_COLUMNS:
        raise limits.too_many_columns()
    headers = {index: read_header(texts.get(index, "")) for index in indices}
    for index, text in with_plain_years({index: header.text for index, header in headers.items()}).items():
        headers[index] = replace(headers[index], period=read_header(text).period)
    names = Counter(fold(header.name) for index, header in headers.items() if index not in hidden)
    columns, taken = [], set()
    # A column that shows has the first claim to its name.
    for index, header in sorted(headers.items(), key=lambda entry: entry[0] in hidden):
        name = header.name if names[fold(header.name)] <= (index not in hidden) else header.text
        while not name or fold(name) in taken:
            name = f"{name} (column {column_letters(index)})" if name else f"Column {column_letters(index)}"
        taken.add(fold(name))
        columns.append(Column(index, header, name, index in hidden))
    return tuple(sorted(columns, key=lambda column: column.index))


def _stated_unit(around: Sequence[SheetRow], columns: Sequence[Column]) -> str:
    headers = "\n".join(column.header.text for column in columns)
    texts = {" ".join(text.split()) for row in around for text in row.texts}
    units = sorted({stated_unit(text) for text in texts if text not in headers} - {""})
    return units[0] if len(set(map(unit_power, units))) == 1 else ""


def _rows_above(rows: Sequence[SheetRow]) -> Iterator[str]:
    return _listed({row.number: f'above the header ("{shortened(" ".join(row.texts), 60)}")' for row in rows})


def _rows_left_out(rows: Mapping[int, str]) -> Iterator[str]:
    yield from _listed({n: w for n, w in rows.items() if not w.startswith((*REPORTED, OTHER_TABLE))})
    if other := [number for number, what in rows.items() if what.startswith(OTHER_TABLE)]:
        yield f"Left out rows {other[0]} to {other[-1]}, {rows[other[0]]}."


def _heads_projects(row: SheetRow) -> bool:
    return {"name", "cost"} <= {read_header(text).role for text in row.texts}


def _more_projects(spare_rows: Sequence[SheetRow], gone: Mapping[int, str]) -> Iterator[str]:
    for row in spare_rows:
        if gone.get(row.number, "").startswith(OTHER_TABLE) and _heads_projects(row):
            yield f"Row {row.number} heads more projects, which were left out since their header differs."


def _listed(rows: Mapping[int, str]) -> Iterator[str]:
    yield from (f"Left out row {number}, {what}." for number, what in list(rows.items())[:_LISTED])
    if len(rows) > _LISTED:
        yield f"Left out {count_of(len(rows) - _LISTED, 'more row')} like these."


def _rows_read(rows: Sequence[SheetRow]) -> Iterator[str]:
    fields = Counter(row.fields for row in rows).most_common(1)[0][0]
    if short := next((row for row in rows if row.fields < fields), None):
        yield f"Row {short.number} has fewer values than most. Its last columns were taken as blank."
