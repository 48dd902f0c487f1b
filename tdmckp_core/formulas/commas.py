"""Decide whether a formula's commas separate arguments or mark decimals, and refuse to guess."""

from __future__ import annotations

import re
from collections.abc import Iterator
from dataclasses import dataclass

from tdmckp_core.errors import Mistake, ProblemError
from tdmckp_core.formulas.functions import FUNCTIONS
from tdmckp_core.formulas.names import NUMBER, VERBATIM, WORD, fold

_PIECE = re.compile(rf"{VERBATIM}|(?P<call>{WORD})\s*\(|{WORD}|{NUMBER}|(?P<sign>[(),;])")
_LEADING_GROUP = re.compile(r"(?<![\w.])[1-9][0-9]{0,2}$")
_LATER_GROUP = re.compile(r"[0-9]{3}(?![0-9])")
_POINT_GROUPED = re.compile(r"(?<![\w.,])[1-9][0-9]{0,2}(?:\.[0-9]{3})+(?![0-9])")
_OF_AMOUNTS = ("min", "max", "sum", "average", "npv", "pv", "fv", "pmt", "choose", "ifs", "switch")
"""The functions of amounts that would take one more argument without complaint."""


@dataclass(frozen=True)
class _Separator:
    sign: str
    position: int
    function: str | None
    """The function whose brackets hold it directly."""


def with_decimal_points(text: str) -> str:
    """The same formula, of the same length, with decimal points and commas between arguments.

    Commas are decimal where `;` separates arguments, or where one stands outside every function.
    """
    if "," not in text and ";" not in text:
        return text
    separators = list(_separators(text))
    commas = [separator for separator in separators if separator.sign == ","]
    if len(commas) == len(separators):
        _refuse_thousands(text, commas)
        if all(comma.function for comma in commas):
            return text
        if any(_takes_several(comma.function) for comma in commas):
            cause = "A comma stands outside a function, while others separate arguments."
            raise ProblemError(Mistake(cause, "Write decimals with a point, or put ; between arguments."))
    if commas and (grouped := _POINT_GROUPED.search(re.sub(VERBATIM, "", text))):
        cause = f"Beside decimal commas, the point in {grouped[0]} could mark thousands or decimals."
        raise ProblemError(Mistake(cause, "Write numbers in a formula without thousands separators."))
    letters = list(text)
    for separator in separators:
        if separator.sign == "," and not _between_digits(text, separator.position):
            cause = f"The comma at position {separator.position + 1} is out of place."
            remedy = "Between a function's arguments, use either commas or semicolons throughout."
            raise ProblemError(Mistake(cause, remedy))
        letters[separator.position] = "." if separator.sign == "," else ","
    return "".join(letters)


def _separators(text: str) -> Iterator[_Separator]:
    open_brackets: list[str | None] = [None]
    for piece in _PIECE.finditer(text):
        if piece["call"] or piece["sign"] == "(":
            open_brackets.append(fold(piece["call"]) if piece["call"] else None)
        elif piece["sign"] == ")":
            open_brackets = open_brackets[:-1] or [None]
        elif piece["sign"]:
            yield _Separator(piece["sign"], piece.start(), open_brackets[-1])


def _refuse_thousands(text: str, commas: list[_Separator]) -> None:
    """Catch 1,250 where reading it as two arguments, or as 1.25, would pass unnoticed."""
    spaced = any(text[comma.position + 1 : comma.position + 2].isspace() for comma in commas)
    decimal = not all(comma.function for comma in commas)
    for comma in commas:
        after = _LATER_GROUP.match(text, comma.position + 1)
        before = after and _LEADING_GROUP.search(text, max(0, comma.position - 3), comma.position)
        if not (before and after):
            continue
        if decimal or after[0].startswith("0") or (spaced and comma.function in _OF_AMOUNTS):
            cause = f"The comma in {before[0]},{after[0]} is ambiguous."
            other = f"{before[0]}.{after[0]} for a decimal"
            if not decimal:
                other = f"{before[0]}, {after[0]} with a space for two arguments"
            raise ProblemError(Mistake(cause, f"Write {before[0]}{after[0]} for thousands, or {other}."))


def _takes_several(function: str | None) -> bool:
    # Problem files of format 1 can hold 0,5*floor(t/1,5), with decimal commas.
    return function in FUNCTIONS and FUNCTIONS[function][0].stop > 2 and function != "floor"


def _between_digits(text: str, position: int) -> bool:
    return position > 0 and bool(re.match(r"[0-9],[0-9]", text[position - 1 : position + 2]))
