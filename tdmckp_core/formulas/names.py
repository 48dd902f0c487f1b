"""How names are spelt, compared and found in a formula."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Container, Iterable
from functools import lru_cache

from tdmckp_core.formulas.tree import Call, Name, Node

START = "t"
SUPERSCRIPTS = "⁰¹²³⁴⁵⁶⁷⁸⁹"
NUMBER = r"(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][-+−]?[0-9]+)?"
WORD = rf"[^\W\d{SUPERSCRIPTS}][^\W{SUPERSCRIPTS}]*"
BRACKETED = r"\[(?:[^\[\]]|\[[^\[\]]*\])+\]"
TEXT = r'"(?:[^"]|"")*"|[“„][^“”]*[”“]'
VERBATIM = f"{BRACKETED}|{TEXT}"
"""Where commas, brackets and words are no part of the formula's syntax."""
TRUTH_VALUES = {"true": 1.0, "false": 0.0}

_KEYWORDS = ("and", "or", *TRUTH_VALUES)
_PIECE = re.compile(rf"{TEXT}|{NUMBER}|(?P<bracketed>{BRACKETED})|(?P<word>{WORD})(?P<call>\s*\()?")


@lru_cache(maxsize=4096)
def fold(name: str) -> str:
    """The form in which names are compared: letter case and stray spaces do not count."""
    return " ".join(unicodedata.normalize("NFC", name).casefold().split())


def spelt_alike(texts: Iterable[str]) -> list[str]:
    """Texts that differ only in letter case or stray spaces all get the spelling that comes first."""
    spellings: dict[str, str] = {}
    return [spellings.setdefault(fold(text), text.strip()) for text in texts]


def alternatives(text: str, known: Container[str]) -> list[str]:
    """The names in "A or B". Just the text if it has no "or", or is among the `known` (folded) names."""
    if fold(text) in known:
        return [text]
    pieces, names = re.split(r"(?i)(\s+or\s+)", text), []
    while pieces:
        # The longest known name first: "Repair or replace" may be one project.
        lengths = range(min(len(pieces), 9), 0, -2)
        length = next((n for n in lengths if fold("".join(pieces[:n])) in known), 1)
        names.append("".join(pieces[:length]).strip())
        del pieces[: length + 1]
    return names


def spell(name: str) -> str:
    """A column or parameter as a formula must write it."""
    return name if re.fullmatch(WORD, name) and fold(name) not in _KEYWORDS else f"[{name}]"


def names_in(formula: Node) -> list[str]:
    """The parameters and columns that a parsed formula uses, from left to right."""
    if isinstance(formula, Call):
        return [name for argument in formula.arguments for name in names_in(argument)]
    return [formula.text] if isinstance(formula, Name) else []


def mentioned(text: str) -> set[str]:
    """The folded names in a text, even one that is half typed."""
    return {name for piece in _PIECE.finditer(text) if (name := _name_of(piece))}


def mentions_start(text: str) -> bool:
    return any(fold(piece["word"] or "") == START for piece in _PIECE.finditer(text))


def renamed(text: str, old: str, new: str) -> str:
    """The formula with `new` wherever it used the name `old`, and otherwise as it was typed."""

    def replacement(piece: re.Match[str]) -> str:
        if _name_of(piece) != fold(old):
            return piece[0]
        # After a digit, a name such as e1 or k would become part of the number.
        return ("*" if text[: piece.start()].rstrip()[-1:].isdigit() else "") + spell(new)

    return _PIECE.sub(replacement, text)


def _name_of(piece: re.Match[str]) -> str | None:
    if piece["bracketed"]:
        return fold(piece["bracketed"][1:-1])
    if not piece["word"] or piece["call"] or fold(piece["word"]) in (START, *_KEYWORDS):
        return None
    return fold(piece["word"])
