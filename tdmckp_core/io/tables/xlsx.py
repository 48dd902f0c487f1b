"""The cells of an .xlsx workbook, streamed from its XML.

openpyxl gives a cell's formula or its value but not both, and loads every shared text and measures every
sheet before it gives anything. A stream can stop at a limit, and can look at just the top of each sheet.
"""

from __future__ import annotations

import io
import posixpath
import re
import zipfile
import zlib
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from datetime import datetime, timedelta
from decimal import Decimal
from functools import cache
from itertools import islice
from xml.parsers import expat

from tdmckp_core.errors import Mistake, ProblemError
from tdmckp_core.io.tables.grid import Cell, Sheet, SheetRow, Stored
from tdmckp_core.parsing import limits
from tdmckp_core.parsing.numbers import number_text

Attributes = dict[str, str]

_SAVE_AS = "Open it in your spreadsheet program, choose Save As, and pick Excel Workbook (.xlsx) or CSV."
_OLD_OFFICE = b"\xd0\xcf\x11\xe0"
_DATE_FORMATS = {*range(14, 23), *range(27, 37), 45, 46, 47, *range(50, 59)}
_LITERALS = re.compile(r'"[^"]*"|\[(?![hms]+\])[^\]]*\]|[\\_*].')
_ESCAPE = re.compile(r"_x((?![Dd][89A-Fa-f])[0-9A-Fa-f]{4})_")
_VALUE_END = re.compile(rb"</(?<!></)(?:\w+:)?[vt]>")
_CHUNK = 2**16


def is_workbook(data: bytes) -> bool:
    return data.startswith((b"PK\x03\x04", b"PK\x05\x06", _OLD_OFFICE))


class Workbook:
    def __init__(self, data: bytes) -> None:
        if data.startswith(_OLD_OFFICE):
            cause = "This is an old Excel file (.xls), or a workbook with a password."
            raise ProblemError(Mistake(cause, f"{_SAVE_AS} Leave the password off."))
        with _damage_reported():
            self._archive = zipfile.ZipFile(io.BytesIO(data))
            self._check_archive()
            self._read_contents()

    def sheet(self, name: str, top: int | None = None) -> Sheet:
        """A whole sheet, or only its `top` filled rows."""
        where = f'Sheet "{name}"'
        with _damage_reported():
            if top is None and self._has_too_many_rows(self._parts[name]):
                raise limits.too_many_projects(where)
            rows = tuple(islice(self._rows(self._parts[name]), top or limits.MAX_FILLED_ROWS + 1))
        if top is None and len(rows) > limits.MAX_FILLED_ROWS:
            raise limits.too_many_projects(where)
        if top is None and any(len(row.cells) > limits.MAX_COLUMNS for row in rows):
            raise limits.too_many_columns(where)
        return Sheet(_without_placeholders(rows) if self._never_calculated else rows, name)

    def _check_archive(self) -> None:
        if sum(member.file_size for member in self._archive.infolist()) > limits.MAX_UNPACKED_BYTES:
            cause = "The workbook unpacks to more than the limit of 200 MB."
            raise ProblemError(Mistake(cause, "Copy the project table alone into a new workbook."))
        names = self._archive.namelist()
        if "content.xml" in names:
            raise ProblemError(Mistake("This is an OpenDocument file (.ods), which is not read.", _SAVE_AS))
        if "xl/workbook.xml" not in names:
            raise ProblemError(Mistake("This file is not an .xlsx workbook.", _SAVE_AS))

    def _read_contents(self) -> None:
        links = [link for tag, link in self._tags("xl/_rels/workbook.xml.rels") if tag == "Relationship"]
        paths = {k["Id"]: posixpath.normpath(posixpath.join("/xl", k["Target"]))[1:] for k in links}
        by_kind = {link["Type"].rpartition("/")[2]: paths[link["Id"]] for link in links}
        self._parts: dict[str, str] = {}
        self.hidden: set[str] = set()
        self._never_calculated = False
        self._epoch = datetime(1899, 12, 30)
        for tag, attributes in self._tags("xl/workbook.xml"):
            if tag == "sheet":
                link = next((value for key, value in attributes.items() if key.endswith(":id")), "")
                if link in paths:
                    self._parts[attributes["name"]] = paths[link]
                if attributes.get("state", "visible") != "visible":
                    self.hidden.add(attributes["name"])
            self._never_calculated |= _is_true(attributes.get("fullCalcOnLoad"))
            if _is_true(attributes.get("date1904")):
                self._epoch = datetime(1904, 1, 1)
        self.names = tuple(self._parts)
        self._formats = self._number_formats(by_kind["styles"]) if "styles" in by_kind else {}
        self._texts: list[str] = []
        self._more_texts = self._shared_texts(by_kind.get("sharedStrings", ""))

    def _number_formats(self, part: str) -> dict[str, str]:
        """By style: "date", "%", or the zeros of a format such as 000. Other formats do not matter."""
        codes: dict[int, str] = dict.fromkeys(_DATE_FORMATS, "date") | {9: "%", 10: "%"}
        styles: list[int] | None = None
        for tag, attributes in self._tags(part):
            if tag == "numFmt":
                bare = _LITERALS.sub("", attributes["formatCode"])
                kind = "date" if re.search("[dmyhs]", bare, re.IGNORECASE) else "%" * ("%" in bare)
                codes[int(attributes["numFmtId"])] = bare if re.fullmatch("00+", bare) else kind
            elif tag == "cellXfs":
                styles = []
            elif styles is not None and tag == "xf":
                styles.append(int(attributes.get("numFmtId", 0)))
            elif styles is not None and tag in ("cellStyles", "dxfs"):
                break
        return {str(style): codes.get(code, "") for style, code in enumerate(styles or ())}

    def _shared_texts(self, part: str) -> Iterator[None]:
        """Each step adds more to `_texts`."""
        content = _Content()

        def end(tag: str) -> None:
            content.end(_local(tag))
            if _local(tag) == "si":
                self._texts.append(content.take()[0])

        return self._stream(part, lambda tag, _: content.start(_local(tag)), end, content.add)

    def _rows(self, part: str) -> Iterator[SheetRow]:
        content, ready = _Content(), list[SheetRow]()
        row, column, cell = SheetRow(0, {}), -1, Attributes()

        def start(tag: str, attributes: Attributes) -> None:
            nonlocal row, column, cell
            tag = _local(tag)
            if tag == "c":
                cell = attributes
                column = _column(cell["r"].rstrip("0123456789")) if "r" in cell else column + 1
            elif tag == "row":
                number = int(attributes.get("r", row.number + 1))
                row, column = SheetRow(number, {}, hidden=_is_true(attributes.get("hidden"))), -1
            else:
                content.start(tag)

        def end(tag: str) -> None:
            tag = _local(tag)
            if tag == "c":
                value = self._cell(cell, *content.take())
                if value != "" and len(row.cells) <= limits.MAX_COLUMNS:
                    row.cells[column] = value
            elif tag == "row" and row.cells:
                ready.append(row)
            else:
                content.end(tag)

        for _ in self._stream(part, start, end, content.add):
            yield from ready
            ready.clear()

    def _cell(self, attributes: Attributes, value: str, formula: str | None) -> Cell:
        kind = attributes.get("t", "n")
        if not value:
            return "" if formula is None or kind == "str" else Stored("unsaved", f"={formula}", formula)
        if kind == "n":
            return self._number(float(value), self._formats.get(attributes.get("s", "0"), ""), formula)
        if kind == "s":
            while int(value) >= len(self._texts) and next(self._more_texts, "done") != "done":
                pass
            return self._texts[int(value)]
        if kind == "b":
            return "TRUE" if _is_true(value) else "FALSE"
        if kind in ("e", "d"):
            return Stored("error" if kind == "e" else "date", value, formula)
        return value

    def _number(self, number: float, style: str, formula: str | None) -> Stored:
        if style == "date" and 0 <= number < 2_900_000:
            moment = self._epoch + timedelta(seconds=round(number * 86_400))
            return Stored("date", str(moment).removesuffix(" 00:00:00"), formula)
        # Excel shows 15 digits. Beyond them is binary noise, which would break a budget met to the cent.
        text = f"{number:.15g}"
        text = number_text(Decimal(text)) if "e" in text else text
        return Stored("number", text, formula, style.count("0"), style == "%")

    def _has_too_many_rows(self, part: str) -> bool:
        """A count on the raw bytes, which takes a hundredth of the time of parsing."""
        filled, is_counted = 0, False
        with self._archive.open(part) as stream:
            while filled <= limits.MAX_FILLED_ROWS and (chunk := stream.read(16 * _CHUNK)):
                for index, piece in enumerate(chunk.split(b"row>")):
                    is_counted = is_counted and index == 0
                    if not is_counted and _VALUE_END.search(piece):
                        filled, is_counted = filled + 1, True
        return filled > limits.MAX_FILLED_ROWS

    def _tags(self, part: str) -> Iterator[tuple[str, Attributes]]:
        ready: list[tuple[str, Attributes]] = []
        for _ in self._stream(part, lambda tag, attributes: ready.append((_local(tag), attributes))):
            yield from ready
            ready.clear()

    def _stream(
        self,
        part: str,
        start: Callable[[str, Attributes], None],
        end: Callable[[str], None] | None = None,
        text: Callable[[str], None] | None = None,
    ) -> Iterator[None]:
        """Parse a part, with a pause after each chunk."""
        parser = expat.ParserCreate()
        parser.buffer_text = True
        parser.StartElementHandler, parser.EndElementHandler, parser.CharacterDataHandler = start, end, text
        parser.StartDoctypeDeclHandler = _refuse_entities
        with self._archive.open(part) as stream:
            while chunk := stream.read(_CHUNK):
                parser.Parse(chunk, False)
                yield
        parser.Parse(b"", True)
        yield


@dataclass
class _Content:
    """Gathers the value and the formula of one cell or shared text, without its phonetic reading."""

    value: list[str] = field(default_factory=list)
    formula: list[str] | None = None
    target: list[str] | None = None
    is_phonetic: bool = False

    def start(self, tag: str) -> None:
        if tag == "v" or (tag == "t" and not self.is_phonetic):
            self.target = self.value
        elif tag == "f":
            self.target = self.formula = []
        elif tag == "rPh":
            self.is_phonetic = True

    def add(self, text: str) -> None:
        if self.target is not None:
            self.target.append(text)

    def end(self, tag: str) -> None:
        self.target = None
        if tag == "rPh":
            self.is_phonetic = False

    def take(self) -> tuple[str, str | None]:
        value, formula = "".join(self.value), None if self.formula is None else "".join(self.formula)
        self.value, self.formula = [], None
        return _ESCAPE.sub(lambda match: chr(int(match[1], 16)), value) if "_x" in value else value, formula


def _without_placeholders(rows: tuple[SheetRow, ...]) -> tuple[SheetRow, ...]:
    """Some programs store 0 for every formula, and ask Excel to calculate on opening."""
    for row in rows:
        for column, cell in row.cells.items():
            if isinstance(cell, Stored) and cell.formula is not None and cell.text == "0":
                row.cells[column] = Stored("unsaved", f"={cell.formula}", cell.formula)
    return rows


@contextmanager
def _damage_reported() -> Iterator[None]:
    try:
        yield
    except ProblemError:
        raise
    except (
        zipfile.BadZipFile,
        zlib.error,
        expat.ExpatError,
        ArithmeticError,
        EOFError,
        LookupError,
        OSError,
        RuntimeError,
        ValueError,
    ):
        raise ProblemError(Mistake("The workbook is damaged or cut short.", _SAVE_AS)) from None


def _refuse_entities(*_: object) -> None:
    raise ValueError("A workbook has no document type, whose entities could expand without limit.")


def _local(tag: str) -> str:
    return tag.rpartition(":")[2]


@cache
def _column(letters: str) -> int:
    if not re.fullmatch("[A-Z]{1,3}", letters):
        raise ValueError(letters)
    return sum((ord(letter) - 64) * 26**place for place, letter in enumerate(reversed(letters))) - 1


def _is_true(text: str | None) -> bool:
    return text in ("1", "true")
