"""What a workbook's number format does to the meaning of a cell."""

from __future__ import annotations

import re
from decimal import Decimal
from functools import lru_cache

from tdmckp_core.io.tables.grid import NumberFormat, Stored
from tdmckp_core.parsing.numbers import CURRENCY, POWERS, number_text

_LITERALS = re.compile(r'"([^"]*)"|\[\$([^\]-]*)[^\]]*\]|\\(.)|\[(?![hms]+\])[^\]]*\]|[_*].')
_FIRST_SECTION = re.compile(r'(?:"[^"]*"|\\.|[^;])*')


def stored_number(number: float) -> Stored:
    """Excel shows 15 digits. Beyond them is binary noise, which would break a budget met to the cent."""
    text = f"{number:.15g}"
    return Stored("number", number_text(Decimal(text)) if "e" in text else text)


@lru_cache(maxsize=1024)
def number_format(code: str) -> NumberFormat:
    """Judged by its first section, which is for positive numbers, or for the largest."""
    section = next(_FIRST_SECTION.finditer(code[:300]))[0]
    bare = _LITERALS.sub("", section)
    digits = re.search(r"[0#?][0#?,. ]*", bare)
    if digits is None or re.search("[dyhs]", re.sub(CURRENCY, "", bare), re.IGNORECASE):
        return NumberFormat()
    shown = _LITERALS.sub(lambda match: "".join(filter(None, match.groups())), section)
    shown = re.sub(rf"\bT(?={CURRENCY})", "k", shown)
    currency = re.search(rf"(?:(?<![A-Za-z])|(?<=\b[kKM]))(?:{CURRENCY})(?![a-z]{{2}})", shown)
    after = re.sub(CURRENCY, " ", re.split(r"[0#?]", shown)[-1])
    scale = re.fullmatch(r"\W*([a-zA-Z]+)\W*", after)
    year_word = re.match(r"(?i)(?:fy|year|yr|jahr) ?(?=[0#])", shown)
    decimals = re.search(r"\.(0+)", digits[0])
    return NumberFormat(
        is_amount=True,
        decimals=len(decimals[1]) if decimals else 0,
        is_credit=bool(re.search(r"(?i)\b(?:cr|credit)\b", re.sub("[0#?]", " ", shown))),
        year_word=year_word[0] if year_word else "",
        is_percent="%" in bare,
        digits=len(bare) if re.fullmatch("00+", bare) else 0,
        currency=currency[0] if currency else "",
        # A comma that no digit follows divides by a thousand.
        power=3 * len(re.findall(r",(?!,*[0#?])", digits[0])),
        scale=scale[1] if scale and scale[1].lower() in POWERS else "",
    )
