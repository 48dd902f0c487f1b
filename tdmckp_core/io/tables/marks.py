"""Which sign marks decimals, judged from a whole column and file, in numbers and in formulas."""

from __future__ import annotations

import re
from collections.abc import Iterable
from dataclasses import dataclass
from decimal import Decimal
from typing import NoReturn

from tdmckp_core.errors import Mistake, ProblemError
from tdmckp_core.formulas.functions import FUNCTIONS
from tdmckp_core.formulas.names import VERBATIM, WORD, mentioned
from tdmckp_core.formulas.syntax_errors import MAX_CHARACTERS
from tdmckp_core.parsing.numbers import POINT_ONLY, DecimalMark, NumberForm, number_form, number_text

_SEVERAL = "|".join(name for name, (counts, _) in FUNCTIONS.items() if counts.stop > 2)
_TAKES_SEVERAL = re.compile(rf"(?<![a-z_])(?:{_SEVERAL})\s*\(", re.IGNORECASE)
_WITH_COMMAS = re.compile(rf"{VERBATIM}|{WORD}|(?P<number>\d+(?:[.,]\d+|[ \u00a0\u202f'’]\d{{3}}(?!\d))+)|;")
_WITHOUT_COMMAS = re.compile(rf"{VERBATIM}|{WORD}|(?P<number>\d+(?:\.\d+)+)")
_TO_REWRITE = re.compile(r"[,;'’]|\d\s\d|\.\d+\.")
_VERBATIM = re.compile(VERBATIM)
_GROUPED = re.compile(r"\d[.,]\d{3}[.,]\d")
_HAS_OPERATOR = re.compile(r"[-+*/^()×−=]|\dt\b")
MARK_NAMES: dict[DecimalMark, str] = {".": "point", ",": "comma"}


def mark_called(name: str | None) -> DecimalMark | None:
    return next((mark for mark, own in MARK_NAMES.items() if own == name), None)


class AmbiguousError(ProblemError):
    """Being told the decimal mark would settle it."""


@dataclass(frozen=True)
class Evidence:
    proofs: dict[DecimalMark, str]
    """For each mark, a cell that can only be read with it."""
    grouped: DecimalMark | None = None
    """The decimal mark of numbers that also have thousands separators."""

    @property
    def mark(self) -> DecimalMark | None:
        return next(iter(self.proofs)) if len(self.proofs) == 1 else None


def weigh(texts: Iterable[str]) -> Evidence:
    proofs: dict[DecimalMark, str] = {}
    grouped = None
    for text in dict.fromkeys(texts):
        if ("." not in text and "," not in text) or len(text) > MAX_CHARACTERS:
            continue
        if "." in proofs and POINT_ONLY.fullmatch(text):
            continue
        whole = number_form(text)
        for form in [whole] if whole else _forms_in(text) if _HAS_OPERATOR.search(text) else ():
            if form.proves:
                proofs.setdefault(form.proves, text)
        if whole and _GROUPED.search(text):
            grouped = grouped or whole.proves
    return Evidence(proofs, grouped)


def value_of(form: NumberForm, text: str, mark: DecimalMark | None) -> Decimal:
    """A number that only one mark fits is read with that one, whatever `mark` is."""
    readings = [reading for reading in (form.by_point, form.by_comma) if reading is not None]
    if not form.is_ambiguous:
        return readings[0]
    if mark is None:
        point, comma = map(number_text, readings)
        cause = (
            f'"{text}" is ambiguous: it is {point} with a decimal point, and {comma} with a decimal comma.'
        )
        raise AmbiguousError(Mistake(cause, "Say which the file uses."))
    return readings[mark == ","]


def plain_formula(text: str, mark: DecimalMark | None) -> str:
    """The formula with decimal points, no grouping, and commas between arguments."""
    if len(text) > MAX_CHARACTERS:
        return text
    if mark == "." and not _TO_REWRITE.search(text):
        return text
    pieces, syntax = _pieces(text), _syntax(text)
    forms = list(_forms_in(text))
    if mark == "," and pieces is _WITHOUT_COMMAS:
        has_point = any(form.proves == "." for form in forms)
        if not has_point and (re.search(r"\d,\d", syntax) or any(form.is_ambiguous for form in forms)):
            _refuse_mixed()
        return text
    if mark == "." and ";" in syntax and re.search(r"\d,\d{3}(?!\d)", syntax):
        _refuse_mixed()

    def rewritten(piece: re.Match[str]) -> str:
        if not piece["number"] or (form := number_form(piece[0])) is None:
            return "," if piece[0] == ";" else piece[0]
        return number_text(value_of(form, piece[0], "." if pieces is _WITHOUT_COMMAS else mark))

    unreadable = sum(bool(piece["number"]) for piece in pieces.finditer(text)) > len(forms)
    stray_comma = ";" in syntax and re.search(r"(?<!\d),|,(?!\d)", syntax)
    # Left as typed, the parser refuses it. Rewritten, its stray comma could pass for a separator.
    return text if unreadable or stray_comma else pieces.sub(rewritten, text)


def outline(text: str) -> str:
    """The formula with 1 for each number that has separators, so that it parses whatever the decimal mark."""
    return _pieces(text).sub(lambda piece: "1" if piece["number"] else piece[0], text[: MAX_CHARACTERS + 1])


def looks_like_formula(text: str, columns: set[str]) -> bool:
    """`columns` are the table's folded names."""
    if len(text) > MAX_CHARACTERS:
        return text.startswith("=") or text.count("+") + text.count("*") > 20
    names = mentioned(text)
    return (
        bool(re.search(r"^=|[*^×]|\bt\b|\dt\b", text))
        or (bool(names) and names <= columns)
        or (not names and bool(re.search(r"\d *[+(]|\( *\d|\d [-/] \d", text)))
    )


def _pieces(text: str) -> re.Pattern[str]:
    syntax = _syntax(text)
    return _WITHOUT_COMMAS if ";" not in syntax and _TAKES_SEVERAL.search(syntax) else _WITH_COMMAS


def _syntax(text: str) -> str:
    """Without what stands in quotes or square brackets."""
    return _VERBATIM.sub("_", text)


def _forms_in(text: str) -> Iterable[NumberForm]:
    return filter(None, (number_form(piece[0]) for piece in _pieces(text).finditer(text) if piece["number"]))


def _refuse_mixed() -> NoReturn:
    cause = "The commas and points of this formula do not follow those of the file's numbers."
    remedy = "With decimal commas, put ; between arguments. Leave out thousands separators."
    raise ProblemError(Mistake(cause, remedy))
