"""From a file's bytes to its text."""

from __future__ import annotations

from dataclasses import dataclass

import chardet

from tdmckp_core.errors import Mistake, ProblemError

_UNICODE = ("utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32")
CODE_PAGES = {
    "cp1252": "Western European (Windows-1252)",
    "cp1250": "Central European (Windows-1250)",
    "cp1251": "Cyrillic (Windows-1251)",
    "cp932": "Japanese (Shift JIS)",
    "gbk": "Simplified Chinese (GBK)",
    "cp949": "Korean (Windows-949)",
    "cp950": "Traditional Chinese (Big5)",
    "cp1253": "Greek (Windows-1253)",
    "cp1254": "Turkish (Windows-1254)",
    "cp1257": "Baltic (Windows-1257)",
    "cp1255": "Hebrew (Windows-1255)",
    "cp1256": "Arabic (Windows-1256)",
    "mac_roman": "Western European (Mac)",
    "cp850": "Western European (DOS)",
    "utf-8": "UTF-8",
}


@dataclass(frozen=True)
class Decoded:
    text: str
    code_page: str | None = None
    """Set where the file is not Unicode, and so does not say how it is encoded."""

    @property
    def notes(self) -> tuple[str, ...]:
        if self.code_page is None:
            return ()
        name = CODE_PAGES.get(self.code_page, self.code_page)
        return (f"The text was read as {name}. If letters look wrong, save the file as UTF-8.",)


def decode(data: bytes, code_page: str | None = None) -> Decoded:
    """`code_page` replaces the guess."""
    data = data.removesuffix(b"\x1a")  # Old exports end with this mark.
    known = [*_UNICODE, *CODE_PAGES]
    guess = chardet.detect(data, max_bytes=len(data) + 1, compat_names=False, include_encodings=known)
    if (encoding := code_page or guess["encoding"]) is None:
        remedy = (
            "Use delimited text (CSV), a workbook (.xlsx, .xls, .ods), or a problem or workspace (.json)."
        )
        raise ProblemError(Mistake("The file is neither text nor a workbook.", remedy))
    text = data.decode(encoding, errors="replace").lstrip("\ufeff")
    is_certain = text.isascii() or (encoding in _UNICODE and "\ufffd" not in text)
    return Decoded(text, None if is_certain else encoding)
