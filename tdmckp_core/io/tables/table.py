"""The project table within a sheet: its header, its region, and which of its rows are projects."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from unicodedata import normalize

from tdmckp_core.errors import Mistake, ProblemError, nearest_name
from tdmckp_core.formatting import count_of
from tdmckp_core.formulas.names import fold
from tdmckp_core.io.tables import region
from tdmckp_core.io.tables.grid import Cell, Sheet, SheetRow, is_number, quoted, shortened, without_strokes
from tdmckp_core.io.tables.header_row import TOP_ROWS, find_header, header_texts
from tdmckp_core.io.tables.questions import Question
from tdmckp_core.io.tables.references import column_letters
from tdmckp_core.io.tables.spare_rows import HEADING, OTHER_TABLE, REPORTED, sort_rows
from tdmckp_core.parsing import limits
from tdmckp_core.parsing.headers import Header, bare_words, read_header
from tdmckp_core.parsing.periods import with_plain_years
from tdmckp_core.parsing.units import stated_unit, unit_power

_LISTED = 8
_FOOTNOTE = re.compile(r"(\*+|[†‡])|(?i:note )?[(\[]?(\d\d?)(?!\d)|[(\[]?([a-z])[)\]]")


class NoProjectsError(ProblemError):
    """Among several sheets, such a one is passed over."""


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
    oddities: Mapping[str, tuple[str, str]]
    """By key, a question on rows that may be missing or counted twice, and the answer that accepts them."""
    places: tuple[str, ...]
    """Where each row is in the file."""
    naming: tuple[Column, ...] = ()
    """The columns that make the names. This and the rest come from `shape`."""
    names: tuple[str, ...] = ()
    projects: tuple[tuple[int, ...], ...] = ()
    """The rows of each project, from 0, where some have several."""
    questions: tuple[Question, ...] = ()
    guesses: tuple[str, ...] = ()
    """Notes on how it was reshaped."""

    def cells(self, column: Column) -> list[Cell]:
        return [row.cells.get(column.index, "") for row in self.rows]

    def texts(self, column: Column) -> Sequence[str]:
        if column.index not in self._texts:
            self._texts[column.index] = tuple(row.text(column.index) for row in self.rows)
        return self._texts[column.index]

    @cached_property
    def _texts(self) -> dict[int, tuple[str, ...]]:
        return {}

    @cached_property
    def footnotes(self) -> set[str]:
        """The marks, such as * and 2, with which notes under the table begin."""
        texts = (normalize("NFKC", row.texts[0]) for row in self.sheet.rows if row.number in self.spare)
        return {mark[mark.lastindex or 0] for text in texts if (mark := _FOOTNOTE.match(text))}

    def only(self, rows: Sequence[int], *left_out: str) -> Table:
        return replace(
            self,
            rows=tuple(self.rows[row] for row in rows),
            places=tuple(self.places[row] for row in rows),
            names=self.names and tuple(self.names[row] for row in rows),
            left_out=(*self.left_out, *left_out),
        )

    def find_column(self, name: str) -> Column | None:
        """By its name or its whole header, if just one has it."""
        for same in (fold, bare_words) if name.strip() else ():
            for spellings in ([c.name for c in self.columns], [c.header.text for c in self.columns]):
                if len(found := [i for i, text in enumerate(spellings) if same(text) == same(name)]) == 1:
                    return self.columns[found[0]]
        return None

    def column_called(self, name: str) -> Column:
        if column := self.find_column(name):
            return column
        near = nearest_name(name, [column.name for column in self.columns])
        remedy = f'Did you mean "{near}"? {self.columns_sentence}' if near else self.columns_sentence
        raise ProblemError(Mistake(f'The table has no column "{name}".', remedy))

    @property
    def columns_sentence(self) -> str:
        if not self.header_row:
            return "No header was found: put a row of column names above the projects."
        return f"The columns in row {self.header_row} are {quoted(column.name for column in self.columns)}."


def find_table(sheet: Sheet, header_row: int | None = None, keep: Collection[int] = ()) -> Table:
    """`header_row` (0 for none) replaces the guess, and the rows in `keep` are projects whatever they say."""
    sheet = replace(sheet, rows=tuple(map(without_strokes, sheet.rows)))
    index = _header_index(sheet, header_row)
    texts, span = ({}, range(0)) if index is None else header_texts(sheet.rows, index)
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
        raise NoProjectsError(Mistake("There are no projects under the header.", "Add some.", where=where))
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
        found.oddities | _more_projects(spare_rows, gone) | _unread_strikes(sheet),
        tuple(sheet.place(row.number) for row in rows),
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


def _more_projects(spare_rows: Sequence[SheetRow], gone: Mapping[int, str]) -> dict[str, tuple[str, str]]:
    for row in spare_rows:
        if gone.get(row.number, "").startswith(OTHER_TABLE) and _heads_projects(row):
            text = (
                f"Row {row.number} heads more projects. They count only if both tables get the same header."
            )
            return {"second-table": (f"{text} Go on without them?", "Yes, leave them out")}
    return {}


def _unread_strikes(sheet: Sheet) -> dict[str, tuple[str, str]]:
    text = f"{sheet.unread_strikes} Do all rows count? If not, delete those that do not."
    return {"strikes": (text, "Yes, all count")} if sheet.unread_strikes else {}


def _listed(rows: Mapping[int, str]) -> Iterator[str]:
    yield from (f"Left out row {number}, {what}." for number, what in list(rows.items())[:_LISTED])
    if len(rows) > _LISTED:
        yield f"Left out {count_of(len(rows) - _LISTED, 'more row')} like these."


def _rows_read(rows: Sequence[SheetRow]) -> Iterator[str]:
    fields = Counter(row.fields for row in rows).most_common(1)[0][0]
    if short := next((row for row in rows if row.fields < fields), None):
        yield f"Row {short.number} has fewer values than most. Its last columns were taken as blank."
