"""Users' text, made safe for a file and measured for a box."""

from __future__ import annotations

import re
import unicodedata
from functools import lru_cache

_CONTROLS = re.compile("[\x00-\x08\x0b-\x1f\x7f-\x9f]")
_BROKEN = re.compile("[\ud800-\udfff\ufffe\uffff]")
_WORDS = re.compile(r"\S+ *")


def legal(text: str) -> str:
    """Without the characters that XML forbids, for which Office would ask to repair the file."""
    return _BROKEN.sub("\ufffd", _CONTROLS.sub(" ", text))


def signs_joined(text: str) -> str:
    """So that no line breaks inside a figure: after the sign of −$40k, or before the scale of 200 k."""
    text = re.sub(r"(?<=\d) (?=(k|M|bn)\b)", "\u00a0", text)
    return re.sub(r"[−+](?=[^\w\s]\d)", "\\g<0>\u2060", text)


def one_line(text: str) -> str:
    return " ".join(legal(text).split())


@lru_cache(maxsize=4096)
def width(text: str) -> float:
    """In ems of Arial, and rather too wide than too narrow."""
    return sum(map(_letter_width, text))


def cut(text: str, ems: float) -> str:
    used = 0.0
    for place, letter in enumerate(text):
        used += _letter_width(letter)
        if used > ems + 1e-9:
            return text[: max(1, place - 2)].rstrip() + "…"
    return text


def line_count(text: str, ems: float) -> int:
    """How many lines the text takes when it wraps at this width."""
    lines, used = 1, 0.0
    for word in _WORDS.findall(text):
        if used and used + width(word.rstrip()) > ems:
            lines, used = lines + 1, 0.0
        whole_lines = max(0, int((used + width(word.rstrip()) - 1e-9) // ems))
        lines, used = lines + whole_lines, used + width(word) - whole_lines * ems
    return lines


@lru_cache(maxsize=4096)
def _letter_width(letter: str) -> float:
    if unicodedata.east_asian_width(letter) in "WF" or letter in "→…—%@MW":
        return 1.0
    if letter in " iljtfI.,:;'’!|()[]-r/":
        return 0.3
    if letter in "mw":
        return 0.82
    return 0.72 if letter.isupper() or letter == "&" else 0.56
