"""The XML parts of an .xlsx workbook, streamed out of its archive."""

from __future__ import annotations

import io
import posixpath
import re
import zipfile
import zlib
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import IO
from urllib.parse import unquote
from xml.parsers import expat

from tdmckp_core.errors import Mistake, ProblemError
from tdmckp_core.parsing import limits

Attributes = dict[str, str]

_SAVE_AS = "Open it in your spreadsheet program, choose Save As, and pick Excel Workbook (.xlsx) or CSV."
_OLD_OFFICE = b"\xd0\xcf\x11\xe0"
_VALUE_END = re.compile(rb"</(?<!></)(?:\w+:)?[vt]>")
_CHUNK = 2**16


def is_workbook(data: bytes) -> bool:
    return data.startswith((b"PK\x03\x04", b"PK\x05\x06", _OLD_OFFICE))


class Archive:
    def __init__(self, data: bytes) -> None:
        if data.startswith(_OLD_OFFICE):
            cause = "This is an old Excel file (.xls), or a workbook with a password."
            raise ProblemError(Mistake(cause, f"{_SAVE_AS} Leave the password off."))
        self._zip = zipfile.ZipFile(io.BytesIO(data))
        if sum(member.file_size for member in self._zip.infolist()) > limits.MAX_UNPACKED_BYTES:
            cause = "The workbook unpacks to more than the limit of 200 MB."
            raise ProblemError(Mistake(cause, "Copy the project table alone into a new workbook."))
        self._members = {_part_name(member.filename): member for member in self._zip.infolist()}
        if "content.xml" in self._members:
            raise ProblemError(Mistake("This is an OpenDocument file (.ods), which is not read.", _SAVE_AS))
        self.main = next(
            (part for _, kind, part in self.links("") if kind == "officeDocument"), "xl/workbook.xml"
        )
        if self.main not in self._members or not re.search(r"(?:^xl/|book).*\.xml$", self.main):
            raise ProblemError(Mistake("This file is not an .xlsx workbook.", _SAVE_AS))

    def links(self, part: str) -> Iterator[tuple[str, str, str]]:
        """The ID, the kind and the name of each part that this one refers to."""
        folder, name = posixpath.split(part)
        listing = posixpath.join(folder, "_rels", f"{name}.rels")
        for tag, link in self.tags(listing) if listing in self._members else ():
            if tag == "Relationship":
                target = posixpath.join("/", folder, link["Target"].replace("\\", "/"))
                yield link["Id"], link["Type"].rpartition("/")[2], _part_name(target)

    def has_too_many_rows(self, part: str) -> bool:
        """A count on the raw bytes, which takes a hundredth of the time of parsing."""
        filled, is_counted = 0, False
        with self._open(part) as stream:
            while filled <= limits.MAX_FILLED_ROWS and (chunk := stream.read(16 * _CHUNK)):
                for index, piece in enumerate(chunk.split(b"row>")):
                    is_counted = is_counted and index == 0
                    if not is_counted and _VALUE_END.search(piece):
                        filled, is_counted = filled + 1, True
        return filled > limits.MAX_FILLED_ROWS

    def tags(self, part: str) -> Iterator[tuple[str, Attributes]]:
        ready: list[tuple[str, Attributes]] = []
        for _ in self.stream(part, lambda tag, attributes: ready.append((local(tag), attributes))):
            yield from ready
            ready.clear()

    def stream(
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
        with self._open(part) as stream:
            while chunk := stream.read(_CHUNK):
                parser.Parse(chunk, False)
                yield
        parser.Parse(b"", True)
        yield

    def _open(self, part: str) -> IO[bytes]:
        return self._zip.open(self._members[part])


@contextmanager
def damage_reported() -> Iterator[None]:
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


def local(tag: str) -> str:
    return tag.rpartition(":")[2]


def is_true(text: str | None) -> bool:
    return text in ("1", "true")


def _part_name(path: str) -> str:
    """Letter case does not count in these, and some programs write them as Windows paths or as URLs."""
    return posixpath.normpath(unquote(path).replace("\\", "/")).lstrip("/").lower()


def _refuse_entities(*_: object) -> None:
    raise ValueError("A workbook has no document type, whose entities could expand without limit.")
