"""Text that is safe to write to any terminal, file or pipe."""

from __future__ import annotations

import codecs
import unicodedata

import click

IN_PLAIN_SIGNS = "tdmckp.plain_signs"
"""A stream's `errors` for a legacy code page, which Windows uses where output goes to a file or a pipe."""

_PLAIN_SIGNS = {"→": "->", "≤": "<=", "≥": ">=", "≠": "<>", "×": "x", "·": "-", "∞": "inf"}
_PLAIN_SIGNS |= dict.fromkeys("−–—", "-") | dict.fromkeys("“”", '"') | dict.fromkeys("‘’", "'")


def note(*sentences: str) -> None:
    for sentence in sentences:
        click.echo(printable(sentence), err=True)


def printable(text: str) -> str:
    """Control characters in a name must not steer the terminal."""
    if text.isprintable():
        return text
    return "".join(" " if unicodedata.category(letter) == "Cc" else letter for letter in text)


def _in_plain_signs(error: UnicodeError) -> tuple[str, int]:
    """A letter with no plain form keeps its number, as in \\u65e5, so that names stay apart."""
    if not isinstance(error, UnicodeEncodeError):
        raise error
    sign = error.object[error.start]
    plain = _PLAIN_SIGNS.get(sign) or unicodedata.normalize("NFKC", sign)  # Such as … and the 2 in CO₂.
    return plain.encode("ascii", "backslashreplace").decode(), error.start + 1


codecs.register_error(IN_PLAIN_SIGNS, _in_plain_signs)
