"""Numbers as people write them: $1,250,000.50, 1.250.000,50 €, (1,200), 350k, 7%."""

from __future__ import annotations

import math
import re
from dataclasses import dataclass
from decimal import Decimal
from functools import lru_cache
from typing import Literal

from tdmckp_core.errors import Mistake, ProblemError

DecimalMark = Literal[".", ","]

_LONGEST = 400
TRIANGLES = "▲△"
"""Minus signs in Japanese accounts, though elsewhere they mark a rise."""
_PLAIN_SIGNS = str.maketrans(
    {
        **dict.fromkeys("\t\u00a0\u2007\u2009\u202f\u3000", " "),
        **dict.fromkeys("−‐‑‒–—" + TRIANGLES, "-"),
        **dict.fromkeys("’ʼ", "'"),
        **dict.fromkeys("\u200b\u200e\u200f\u202a\u202c\u2060\ufeff"),
        # Full-width forms only: Unicode's own folding would also turn 10² into 102.
        **{chr(code): chr(code - 0xFEE0) for code in range(0xFF01, 0xFF5F)},
        "￥": "¥",
        "￡": "£",
    }
)
CURRENCY = (
    r"(?:US|AU|CA|NZ|HK|[ACRS])?\$|[€£¥₹₩₽₺₪₫₱₦฿円元]|zł|Kč|kr\.?|Fr\.|Rs\.?|"
    r"USD|EUR|GBP|JPY|CHF|CAD|AUD|NZD|CNY|RMB|INR|SEK|NOK|DKK|PLN|CZK|HUF|BRL|MXN|ZAR|SGD|HKD|KRW|AED"
)
POWERS = {
    **dict.fromkeys(("k", "thousand", "thousands", "tsd"), 3),
    **dict.fromkeys(("m", "mm", "mn", "mln", "mio", "million", "millions"), 6),
    **dict.fromkeys(("lakh", "lakhs", "lac", "lacs"), 5),
    **dict.fromkeys(("crore", "crores"), 7),
    **dict.fromkeys(("b", "bn", "mrd", "billion", "billions"), 9),
}
_FORM = re.compile(
    rf"""(?P<before>(?:(?:{CURRENCY}|[-+(])\ *){{0,3}})
    (?P<digits>[0-9](?:[0-9.,'\ ]*[0-9])?\.?|[.,][0-9]+)
    (?:[eE](?P<exponent>[-+]?[0-9]{{1,3}}))?
    (?:\ *(?P<scale>(?i:{"|".join(sorted(POWERS, key=len, reverse=True))}))\.?)??
    (?P<after>(?:\ *(?:{CURRENCY}|[-)%])){{0,3}})""",
    re.VERBOSE,
)
_CURRENCY = re.compile(CURRENCY)
POINT_ONLY = re.compile(r"-?(?:0|[1-9][0-9]{0,20})\.(?![0-9]{3}$)[0-9]{0,20}[1-9]")
"""The commonest decimal, which needs no rewriting and which no decimal comma fits."""
_NO_CENTS = re.compile(rf"(?<=[0-9][.,])--?(?= *(?:{CURRENCY})?$)")
_DASH = re.compile(rf"(?:{CURRENCY})? *--? *(?:{CURRENCY})?")
_SIGN_AROUND = {("", ""): 1, ("+", ""): 1, ("-", ""): -1, ("", "-"): -1, ("(", ")"): -1, ("(-", ")"): -1}


def _digits_pattern(mark: str, group: str) -> re.Pattern[str]:
    in_threes = rf"[1-9][0-9]{{0,2}}(?P<group>[{group}' ])[0-9]{{3}}(?:(?P=group)[0-9]{{3}})*"
    in_lakhs = rf"[1-9][0-9]?(?:[{group}][0-9]{{2}})+[{group}][0-9]{{3}}"
    return re.compile(rf"(?P<whole>[0-9]*|{in_threes}|{in_lakhs})(?:[{mark}](?P<fraction>[0-9]*))?")


_DIGITS = {".": _digits_pattern(".", ","), ",": _digits_pattern(",", ".")}


@dataclass(frozen=True, slots=True)
class NumberForm:
    """What a text is worth under each decimal mark; None where that mark does not fit it."""

    by_point: Decimal | None
    by_comma: Decimal | None
    currency: str = ""
    scale: str = ""
    percent: bool = False

    @property
    def is_ambiguous(self) -> bool:
        return self.by_point is not None and self.by_comma is not None and self.by_point != self.by_comma

    @property
    def proves(self) -> DecimalMark | None:
        """The decimal mark, where only one fits."""
        if self.by_comma is None:
            return "."
        return "," if self.by_point is None else None

    def value(self, decimal_mark: DecimalMark) -> Decimal | None:
        return self.by_point if decimal_mark == "." else self.by_comma


def read_number(text: str, decimal_mark: DecimalMark | None = None) -> Decimal | None:
    """The value of a text that is wholly a number form, else None.

    With no mark given, 1.250 is 1.25, and 1,250 is refused because it could be either.
    """
    form = number_form(text)
    if form is None:
        return None
    if decimal_mark is not None:
        return form.value(decimal_mark)
    if form.by_point is None or form.by_comma is None:
        return form.by_comma if form.by_point is None else form.by_point
    if form.is_ambiguous and "," in text.translate(_PLAIN_SIGNS):
        either = f"{number_text(form.by_point)} or {number_text(form.by_comma)}"
        raise ProblemError(Mistake(f'"{text.strip()}" could mean {either}.', f"Write {either}."))
    return form.by_point


def bare_number(text: str, *words: str) -> str:
    """A number typed in a box as the pages print it, in a form that `read_number` takes.

    "70,000 homes a year" gives "70000", if `words` has "homes" and "a year". Only these may follow it, so
    that "$8M a year" is never taken for a total. A comma before three digits groups thousands, as it does
    on every page. Any other text is returned as it is.
    """
    bare = " ".join(text.split())
    for word in filter(None, map(str.strip, reversed(words))):
        # Letter case tells 8 m, in metres, from 8 M.
        flags = re.IGNORECASE if len(word) > 2 else re.NOFLAG
        space = " " if word[0].isalnum() else " ?"
        bare = re.sub(rf"{space}{re.escape(word.removesuffix('s'))}s?$", "", bare, flags=flags)
    if (form := number_form(bare)) is None:
        return text
    return bare.replace(",", "") if form.is_ambiguous else bare


def number_form(text: str) -> NumberForm | None:
    return None if len(text) > _LONGEST or "*" in text else _number_form(text)


@lru_cache(maxsize=32_768)
def _number_form(text: str) -> NumberForm | None:
    """Kept, since each step of reading a table asks about the same cells."""
    if POINT_ONLY.fullmatch(text):
        return NumberForm(Decimal(text), None)
    if text.isascii() and text.isdigit() and len(text) < 20:
        return NumberForm(Decimal(text), Decimal(text))
    text = _NO_CENTS.sub("00", text.translate(_PLAIN_SIGNS).strip()).removesuffix("/-")
    match = _FORM.fullmatch(text)
    if match is None:
        return None
    currencies = _CURRENCY.findall(match["before"] + " " + match["after"])
    before, after = (_CURRENCY.sub("", match[side]).replace(" ", "") for side in ("before", "after"))
    percent, scale = "%" in after, match["scale"] or ""
    sign = _SIGN_AROUND.get((before, after.replace("%", "", 1)))
    if sign is None or len(currencies) > 1 or (percent and (scale or currencies)):
        return None
    power = int(match["exponent"] or 0) + POWERS.get(scale.lower(), 0) - 2 * percent
    by_point, by_comma = (_value(match["digits"], mark, sign, power) for mark in ".,")
    if by_point is None and by_comma is None:
        return None
    return NumberForm(by_point, by_comma, "".join(currencies), scale, percent)


def is_dash(text: str) -> bool:
    """Whether this is the dash that accounting formats show for zero."""
    return len(text) <= _LONGEST and _DASH.fullmatch(text.translate(_PLAIN_SIGNS).strip()) is not None


def number_text(number: Decimal) -> str:
    """Every digit, with a decimal point and no grouping."""
    if not number:
        return "0"
    if not -30 < number.adjusted() < 30:
        return f"{number:e}"
    text = f"{number:f}"
    return text.rstrip("0").rstrip(".") if "." in text else text


def _value(digits: str, mark: str, sign: int, power: int) -> Decimal | None:
    match = _DIGITS[mark].fullmatch(digits)
    if match is None:
        return None
    whole = re.sub("[^0-9]", "", match["whole"]) or "0"
    # Built from text, because Decimal arithmetic would round to 28 digits.
    value = Decimal(f"{'-' if sign < 0 else ''}{whole}.{match['fraction'] or ''}e{power}")
    return Decimal(number_text(value)) if math.isfinite(value) else None
