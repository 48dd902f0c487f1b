"""Excel's names for columns and cells, and which rows an Excel formula adds up."""

from __future__ import annotations

import re
from functools import cache

_CELL = r"\$?([A-Z]{1,3})\$?(\d{1,7})"
_AREA = re.compile(rf"(?<![\w.]){_CELL}(?::{_CELL})?(?![\w(])")
_ELSEWHERE = re.compile(r"\"[^\"]*\"|(?:'[^']*'|[\w.\]]+)![$\w:]+")
_ADDS = re.compile(
    r"\b(?:SUM|SUMPRODUCT|SUMIFS?|SUBTOTAL|AGGREGATE|AVERAGE|MMULT|(?:MAX|MIN|MEDIAN|COUNT\w*)(?=\([$\w]+:))\(",
    re.IGNORECASE,
)
_PLUS_CHAIN = re.compile(r"\+?\(?#(?:\*#)?(?:\+#(?:\*#)?)+\)?")
_OF_NAMES = re.compile(r"(?i)SUBTOTAL\(\d+,\w*\[[^@#]*|SUMPRODUCT\([^@#!]*")


def column_letters(column: int) -> str:
    rest, last = divmod(column, 26)
    return (column_letters(rest - 1) if rest else "") + chr(ord("A") + last)


@cache
def column_index(letters: str) -> int:
    if not re.fullmatch("[A-Z]{1,3}", letters):
        raise ValueError(letters)
    return sum((ord(letter) - 64) * 26**place for place, letter in enumerate(reversed(letters))) - 1


def areas(text: str) -> list[tuple[range, range]]:
    """The rows and the columns of each reference such as B2 or $B$2:D7."""
    return [
        (range(int(top), int(bottom or top) + 1), range(column_index(left), column_index(right or left) + 1))
        for left, top, right, bottom in _AREA.findall(text)
    ]


def own_areas(formula: str) -> list[tuple[range, range]]:
    """Those on the formula's own sheet."""
    return areas(_ELSEWHERE.sub("!", formula[:2000]))


def summed_rows(formula: str, column: int, row: int) -> range | None:
    """The rows that the formula of this cell adds up, if it does. Empty where it uses a name for them."""
    if "(" not in formula and "+" not in formula:
        return None
    here = _ELSEWHERE.sub("!", formula[:2000]).replace(" ", "")
    if not (found := areas(here)):
        return range(0) if _OF_NAMES.fullmatch(here) else None
    if not _ADDS.search(here) and not _PLUS_CHAIN.fullmatch(_AREA.sub("#", here)):
        return None
    summed = [rows for rows, columns in found if column in columns and row not in rows]
    if not _ADDS.match(here.lstrip("+-(")) and sum(map(len, summed)) < 2:
        return None
    if not summed and here.upper().startswith("SUMPRODUCT(") and not any(row in rows for rows, _ in found):
        summed = [rows for rows, _ in found if len(rows) > 1]
    return range(min(rows.start for rows in summed), max(rows.stop for rows in summed)) if summed else None
