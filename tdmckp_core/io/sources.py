"""What a file is, told from its content and never from its name."""

from __future__ import annotations

from collections.abc import Collection
from dataclasses import dataclass, replace
from typing import Any

from tdmckp_core.errors import Mistake, ProblemError
from tdmckp_core.formulas.names import fold
from tdmckp_core.io.model_workbook import holds_model, read_model
from tdmckp_core.io.tables.delimited import read_delimited
from tdmckp_core.io.tables.grid import Sheet, quoted
from tdmckp_core.io.tables.header_row import TOP_ROWS, find_header
from tdmckp_core.io.tables.imported import Imported
from tdmckp_core.io.tables.workbook import Workbook, is_workbook
from tdmckp_core.parsing.encoding import decode
from tdmckp_core.parsing.headers import bare_words, header_score, read_header
from tdmckp_core.parsing.json_text import looks_like_json, parse_json
from tdmckp_core.parsing.limits import check_size
from tdmckp_core.workspace.file import KEY, workspace_from_json
from tdmckp_core.workspace.workspace import Workspace

_VALUES_ONLY = (
    "Only the values of this file were read. If some rows are struck out or hidden, save it as .xlsx first."
)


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
        source = _from_workbook(workbook, sheet, wanted)
        return (
            replace(source, notes=(*source.notes, _VALUES_ONLY)) if source.sheet.shows_values_only else source
        )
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
    if asked is not None:
        matching = (name for name in workbook.names if fold(name) == fold(asked))
        if (name := next(matching, None)) is None:
            remedy = f"Its sheets are {quoted(workbook.names)}."
            raise ProblemError(Mistake(f'The workbook has no sheet "{asked}".', remedy))
        return Spreadsheet(workbook.sheet(name), workbook.names)
    if len(workbook.names) < 2:
        return Spreadsheet(workbook.sheet(workbook.names[0]) if workbook.names else Sheet(()), workbook.names)
    fits = {name: _fitness(workbook, name, wanted) for name in workbook.names}
    name = max(fits, key=fits.__getitem__)
    note = f'Read the sheet "{name}".'
    if rivals := [other for other, fit in fits.items() if other != name and fit[0]]:
        note += f" There is also a table with costs on {quoted(rivals)}."
    return Spreadsheet(workbook.sheet(name), workbook.names, notes=(note,))


def _fitness(workbook: Workbook, name: str, wanted: Collection[str]) -> tuple[int, ...]:
    rows = workbook.sheet(name, top=TOP_ROWS).rows
    index = find_header(rows)
    headers = [] if index is None or index + 1 == len(rows) else [read_header(t) for t in rows[index].texts]
    return (
        any(header.role == "cost" for header in headers),
        name not in workbook.hidden,
        len({bare_words(header.name) for header in headers} & set(map(bare_words, wanted))),
        header_score(header.text for header in headers),
        bool(rows),
    )
