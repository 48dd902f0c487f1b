"""From a file's bytes to its text."""

from __future__ import annotations

import codecs
import re
import unicodedata
from contextlib import suppress
from dataclasses import dataclass
from itertools import islice, pairwise

from tdmckp_core.errors import Mistake, ProblemError

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8"),
)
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
    "utf-8": "UTF-8 with some broken letters",
}
_CONTROL = re.compile(r"[\x00-\x08\x0e-\x19\x1b]")
_FOREIGN_WORD = re.compile(rb"[A-Za-z]{0,20}[\x80-\xff][A-Za-z\x80-\xff]{0,60}")
_USUAL_SIGNS = "€£¥°²³µ×·§–—‘’“”„…«»\u00a0"
_SAMPLE_BYTES = 200_000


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
    """`code_page` replaces the guess for a file that is not Unicode."""
    marked = next((name for mark, name in _MARKS if data.startswith(mark)), None) or _unmarked_utf16(data)
    try:
        text, code_page = data.decode(marked or "utf-8"), None
    except UnicodeDecodeError:
        if marked is not None:
            cause = f"The file starts as {marked.upper()} text, but is cut short or damaged."
            raise ProblemError(Mistake(cause, "Save it again as UTF-8.")) from None
        code_page = code_page or _guess_code_page(data)
        text = data.decode(code_page, errors="replace")
    text = text.lstrip("\ufeff").rstrip("\x00\x1a")
    if control := _CONTROL.search(text):
        if len(_CONTROL.findall(text, 0, 2000)) <= min(len(text), 2000) / 25:
            where = f"Line {text.count(chr(10), 0, control.start()) + 1}"
            cause = f"The text holds a control character (code {ord(control[0])})."
            raise ProblemError(Mistake(cause, "Remove it, or save the file again.", where=where))
        remedy = "Use delimited text (CSV), an Excel workbook (.xlsx), or a problem or workspace (.json)."
        raise ProblemError(Mistake("The file is neither text nor a workbook.", remedy))
    return Decoded(text, code_page)


def _unmarked_utf16(data: bytes) -> str | None:
    """Digits and separators have a zero byte in UTF-16, and always on the same side."""
    head = data[:2000]
    even, odd = head[::2].count(0), head[1::2].count(0)
    if max(even, odd) <= len(head) / 10 or min(even, odd) > max(even, odd) / 4:
        return None
    return "utf-16-be" if even > odd else "utf-16-le"


def _guess_code_page(data: bytes) -> str:
    first = re.search(rb"[\x80-\xff]", data)
    sample = data[max(0, first.start() - 20) if first else 0 :][:_SAMPLE_BYTES]
    as_utf8 = sample.decode(errors="replace")
    if sum(not letter.isascii() for letter in as_utf8) > 3 * as_utf8.count("\ufffd"):
        return "utf-8"
    # A table has too few accented letters for a statistical guess, which takes "Café" for Arabic.
    # So the commonest code page stands unless its words look wrong.
    words = [match[0] for match in islice(_FOREIGN_WORD.finditer(sample), 300)]
    oddness = {page: sum(_oddness(word.decode(page, "replace")) for word in words) for page in CODE_PAGES}
    if oddness["cp1252"] <= len(words) / 10:
        return "cp1252"
    least = min(oddness.values())
    fitting = [page for page in CODE_PAGES if oddness[page] == least]
    # Chinese bytes often pass for Korean and the other way round, but only Korean has spaces.
    if "cp949" in fitting and re.search("[가-힣] [가-힣]", sample.decode("cp949", "replace")):
        return "cp949"
    if len(fitting) > 1:
        from charset_normalizer import from_bytes

        with suppress(IndexError, StopIteration):
            best = from_bytes(b" ".join(words), cp_isolation=fitting)[0]
            if best.coherence > 0:
                return next(page for page in fitting if codecs.lookup(page) == codecs.lookup(best.encoding))
    return fitting[0]


def _oddness(word: str) -> int:
    """How many things in a word no language would write."""
    pairs = [(a, b) for a, b in pairwise(word) if a.isalpha() and b.isalpha() and not (a + b).isascii()]
    signs = sum(not (c.isalpha() or c in _USUAL_SIGNS or "\u3000" <= c <= "\u30ff") for c in word)
    half_width = sum("\uff61" <= c <= "\uff9f" for c in word)
    inside = len(re.findall(r"[^\W\d_][£¥°²³§„“”…«»‘][^\W\d_]", word))
    mixed = sum((_script(a) == "LATIN") != (_script(b) == "LATIN") for a, b in pairs)
    capitals = sum(a.islower() and b.isupper() for a, b in pairs)
    accented = sum(_script(c) == "LATIN" and not c.isascii() for c in word)
    return signs + half_width + inside + mixed + capitals + (accented if accented == len(word) > 2 else 0)


def _script(letter: str) -> str:
    return unicodedata.name(letter, "").partition(" ")[0]
