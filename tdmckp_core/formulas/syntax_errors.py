"""Explain why a text is not a formula, in terms of what the user probably meant."""

from __future__ import annotations

import re
from itertools import accumulate

from tdmckp_core.errors import Mistake, ProblemError
from tdmckp_core.formulas.functions import unknown_function
from tdmckp_core.formulas.names import VERBATIM, WORD

MAX_CHARACTERS = 2_000
MAX_LEVELS = 50

CELL_REFERENCE = Mistake(
    "Cell references are not supported.",
    "Use column names, as in payoff - cost, and a parameter for a number that all rows share.",
)
TOO_DEEP = Mistake(
    f"The formula is nested more than {MAX_LEVELS} levels deep.", "Use fewer brackets inside one another."
)

_CELL_RANGE = re.compile(r"\$[A-Z]{1,3}\$?\d|\b[A-Z]{1,3}\$\d|\b[A-Z]{1,3}\d+:[A-Z]|\w'?![$A-Z]")
_DATE = re.compile(
    r"(?:19|20)\d\d([-/])[0-3]?\d\1[0-3]?\d|[0-3]?\d([-/])[0-3]?\d\2(?:19|20)\d\d|(?:19|20)\d\d-0\d"
)
_EXCEL_ERROR = re.compile(r"#(?:DIV/0!|N/A|NAME\?|NULL!|NUM!|REF!|VALUE!|SPILL!|CALC!)")
_SIGN_REMEDIES = {
    **dict.fromkeys("$€£¥", "Leave currency signs out of a formula."),
    **dict.fromkeys("\"'“”", 'Put a text between two " signs, and a name with spaces in [square brackets].'),
    ":": "List the columns one by one, as in sum(year1, year2, year3).",
    **dict.fromkeys("&|", "Combine conditions with and(…) or or(…)."),
    **dict.fromkeys("{}", "Use round brackets."),
    **dict.fromkeys("[]", "Square brackets go in pairs around a name, as in [Net value]."),
}


def is_oversized(text: str) -> bool:
    """A quick look at whether a text is past the limits of a formula."""
    if len(text) > MAX_CHARACTERS or text.count("(") <= MAX_LEVELS:
        return len(text) > MAX_CHARACTERS
    steps = (1 if sign == "(" else -1 for sign in re.findall(rf"{VERBATIM}|([()])", text) if sign)
    return max(accumulate(steps), default=0) > MAX_LEVELS


def check_outline(text: str) -> None:
    """Refuse a text that is blank, a date, too long or too deep, or whose brackets do not pair up."""
    if len(text) > MAX_CHARACTERS:
        cause = f"The formula has {len(text):,} characters; the limit is {MAX_CHARACTERS:,}."
        raise ProblemError(Mistake(cause, "Move parts of it into columns of their own."))
    if not text.strip().removeprefix("="):
        raise ProblemError(Mistake("The formula is empty.", "Enter a number or a formula."))
    if _DATE.fullmatch(text.strip()):
        remedy = (
            "Times are counted from t = 0, such as 18 for month 18. If it is arithmetic, start it with =."
        )
        raise ProblemError(Mistake(f'"{text.strip()}" looks like a date.', remedy))
    opened: list[int] = []
    for piece in re.finditer(rf"{VERBATIM}|[()]", text):
        if piece[0] == "(":
            opened.append(piece.end())
            if len(opened) > MAX_LEVELS:
                raise ProblemError(TOO_DEEP)
        elif piece[0] == ")":
            if not opened:
                cause = f"The bracket at position {piece.end()} closes nothing."
                raise ProblemError(Mistake(cause, 'Remove it, or add the missing "(".'))
            opened.pop()
    if opened:
        cause = f"There is an unclosed bracket at position {opened[-1]}."
        raise ProblemError(Mistake(cause, 'Add the missing ")".'))


def explain(text: str, position: int | None) -> Mistake:
    """Why reading stopped at `position`, which is None at the end of the text."""
    syntax = re.sub(VERBATIM, "x", text)
    if error := _EXCEL_ERROR.search(syntax):
        return Mistake(f"The cell holds the Excel error {error[0]}.", "Enter a number or a formula.")
    if _CELL_RANGE.search(syntax):
        return CELL_REFERENCE
    if dotted := re.search(rf"(?<!\w){WORD}\.{WORD}(?=\()", syntax):
        return unknown_function(dotted[0])
    if position is None:
        return Mistake(f'The formula stops short after "{text.rstrip()[-1]}".', "Add what should follow.")
    before, rest = text[:position].rstrip(), text[position:]
    word = re.match(rf"\.?{WORD}|[0-9.]+|.", rest, re.DOTALL)
    found = word[0] if word else ""
    place = f'"{found if found.isprintable() else ascii(found)[1:-1]}" at position {position + 1}'
    if re.match(r"\.?[0-9]", found):
        remedy = "Put an operator such as * before it; write numbers without thousands separators."
        if before.endswith("%"):
            remedy = "% means percent; for a remainder, use mod(a, b)."
        return Mistake(f"The number {place} has no operator before it.", remedy)
    if found in tuple("+-*/^%<>=(),;×÷"):
        return Mistake(f"{place} is out of place.", "Look for a missing or doubled sign, number or name.")
    remedy = _SIGN_REMEDIES.get(found, "Use numbers, names, + - * / ^ and functions such as if and max.")
    return Mistake(f"{place} is not part of the formula language.", remedy)
