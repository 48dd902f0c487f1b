"""What a file is, told from its content and never from its name."""

from __future__ import annotations

from collections.abc import Collection, Sequence
from dataclasses import dataclass, replace
from typing import Any

from tdmckp_core.errors import Mistake, ProblemError
from tdmckp_core.formulas.names import fold
from tdmckp_core.io.model_workbook import holds_model, read_model
from tdmckp_core.io.tables.contents import names_price
from tdmckp_core.io.tables.delimited import read_delimited
from tdmckp_core.io.tables.grid import Sheet, quoted
from tdmckp_core.io.tables.header_row import TOP_ROWS, find_header, header_texts
from tdmckp_core.io.tables.imported import Imported
from tdmckp_core.io.tables.questions import Answers
from tdmckp_core.io.tables.shape import ALL_SHEETS, is_department, whole_table
from tdmckp_core.io.tables.table import Table
from tdmckp_core.io.tables.workbook import Workbook, is_workbook
from tdmckp_core.parsing.encoding import decode
from tdmckp_core.parsing.headers import Header, bare_words, header_score, read_header
from tdmckp_core.parsing.json_text import looks_like_json, parse_json
from tdmckp_core.parsing.limits import check_size
from tdmckp_core.workspace.file import KEY, workspace_from_json
from tdmckp_core.workspace.workspace import Workspace


@dataclass(frozen=True)
class ProblemFile:
    source: dict[str, Any]
    notes: tuple[str, ...] = ()


@dataclass(frozen=True, eq=False)
class Spreadsheet:
    sheet: Sheet
    sheet_names: tuple[str, ...] = ()
    code_page: str | None = None
    notes: tuple[str, ...] = ()
    alike: tuple[Sheet, ...] = ()
    """Further sheets with as good a claim."""

    def whole_table(
        self, answers: Answers, header_row: int | None = None, keep: Collection[int] = ()
    ) -> Table:
        table = whole_table((self.sheet, *self.alike), answers, header_row, keep)
        return replace(table, notes=(*self.notes, *table.notes))


Source = Workspace | ProblemFile | Imported | Spreadsheet
"""`Imported` is a whole model from a workbook that tdmckp wrote."""


def read_source(
    data: bytes, sheet: str | None = None, code_page: str | None = None, wanted: Collection[str] = ()
) -> Source:
    """Where no `sheet` is named, one with the `wanted` columns is preferred."""
    check_size(data)
    if is_workbook(data):
        workbook = Workbook(data)
        if sheet is None and holds_model(workbook):
            return read_model(workbook)
        return _from_workbook(workbook, sheet, wanted)
    if data.startswith(b"%PDF"):
        raise ProblemError(Mistake("This is a PDF.", "Use the spreadsheet that it was made from."))
    decoded = decode(data, code_page)
    if looks_like_json(decoded.text):
        content = parse_json(decoded.text)
        return workspace_from_json(content) if KEY in content else ProblemFile(content, decoded.notes)
    if decoded.text[:200].lstrip().lower().startswith(("<?xml", "<!doctype", "<html", "<table")):
        remedy = "Open it in your spreadsheet program, and save it as an Excel Workbook (.xlsx) or CSV."
        raise ProblemError(Mistake("This is a web page or XML, whatever it is called.", remedy))
    return Spreadsheet(read_delimited(decoded.text), code_page=decoded.code_page, notes=decoded.notes)


def _from_workbook(workbook: Workbook, asked: str | None, wanted: Collection[str]) -> Spreadsheet:
    names = workbook.names
    if name := next((name for name in names if asked is not None and fold(name) == fold(asked)), None):
        return Spreadsheet(workbook.sheet(name), names)
    if asked not in (None, ALL_SHEETS):
        raise ProblemError(
            Mistake(f'The workbook has no sheet "{asked}".', f"Its sheets are {quoted(names)}.")
        )
    if len(names) < 2:
        return Spreadsheet(workbook.sheet(names[0]) if names else Sheet(()), names)
    headers = {name: _headers(workbook, name) for name in names}
    fits = {name: _fitness(headers[name], name not in workbook.hidden, wanted) for name in names}
    best = max(fits, key=fits.__getitem__)
    shown = [name for name in names if name != best and name not in workbook.hidden]

    def is_rival(name: str) -> bool:
        """One with other headers, but as many and a benefit, is rather a department's than a summary."""
        is_like = len(headers[name]) == len(headers[best]) and is_department(name) and fits[name][3] > 0
        return (
            bool(fits[name][0])
            and fits[name][:3] == fits[best][:3]
            and (is_like or fits[name][3] == fits[best][3])
        )

    alike = list(filter(is_rival, shown))
    others = [name for name in shown if name not in alike and fits[name][0]]
    notes = [] if alike else [f'Read the sheet "{best}".']
    if others:
        notes.append(f"Left out the table with costs on {quoted(others)}.")
    first, *more = (workbook.sheet(name) for name in names if name == best or name in alike)
    return Spreadsheet(first, names, None, tuple(notes), tuple(more))


def _headers(workbook: Workbook, name: str) -> list[Header]:
    rows = workbook.sheet(name, top=TOP_ROWS).rows
    index = find_header(rows)
    if index is None or index + 1 == len(rows):
        return []
    return list(map(read_header, header_texts(rows, index)[0].values()))


def _fitness(headers: Sequence[Header], is_shown: bool, wanted: Collection[str]) -> tuple[int, ...]:
    return (
        any(map(names_price, headers)) or sum(bool(h.period) for h in headers) > 1,
        is_shown,
        len({bare_words(header.name) for header in headers} & set(map(bare_words, wanted))),
        len({header.role for header in headers} & {"name", "maximize"}),
        header_score(header.text for header in headers),
        bool(headers),
    )
