"""Units as headers and titles give them: months, $M, TEUR, £'000, in thousands."""

from __future__ import annotations

import re
import unicodedata

from tdmckp_core.parsing.numbers import CURRENCY, POWERS

_TIME_WORDS = {
    "hours": "hours?|hrs?",
    "days": "days?|tage?n?|jours?|d[ií]as?|giorni",
    "weeks": "weeks?|wks?|wochen?|semaines?|semanas?|settimane",
    "months": "months?|mos?|mths?|monate?n?|mois|mes(?:es|e|i)?|maanden",
    "quarters": "quarters?",
    "years": "years?|yrs?|jahre?n?|ans?|a[ñn]os?|ann[oi]",
    "periods": "periods?",
}
TIME_UNITS = f"(?:{'|'.join(_TIME_WORDS.values())})"
_SCALES = POWERS | {
    **dict.fromkeys(("tausend", "milliers", "miles", "milhares", "migliaia", "tys", "tis", "тыс", "千"), 3),
    **dict.fromkeys(("万", "萬"), 4),
    **dict.fromkeys(("millionen", "millones", "milhões", "milioni", "miljoen", "млн", "百万"), 6),
    "cr": 7,
    **dict.fromkeys(("億", "亿"), 8),
}
_SCALE = rf"(?:(?i:{'|'.join(sorted(_SCALES, key=len, reverse=True))})\.?|(?:1[,.]?|['’])?000['’]?s?)"
_MONEY = rf"(?:{CURRENCY}|(?i:usd|eur|gbp|chf|sek|nok|dkk|euros?|dollars|pounds|rupees|reais|руб\.?))"
_SCALED_MONEY = rf"{_MONEY}[ _]?(?:in )?{_SCALE}|{_SCALE}[ _]?(?:of |de |di |d['’])?{_MONEY}"
_IN_T = rf"T(?:{CURRENCY})"
_SCALE_ALONE = r"(?i:thousands|millions|billions|lakhs|crores)|['’]000s?|000s"
MONEY_UNIT = rf"{_SCALED_MONEY}|{_IN_T}|{_SCALE_ALONE}|{_MONEY}"
"""One that needs no brackets around it to be told from a header's other words."""
_STATED = re.compile(
    rf"(?:^|[(\[:]|\b(?i:in|en|em|w|values|figures|amounts) ) *"
    rf"({_SCALED_MONEY}|{_IN_T}|{_SCALE_ALONE})(?!\w| *\d| of )"
)
_IN_HEADER = re.compile(
    rf"(?<![^\W_])(?:{_SCALED_MONEY}|{_IN_T}|{_SCALE_ALONE})(?![^\W_])|(?<=[(\[]){_MONEY}(?=[)\]])"
)
_SIGNS = {
    **dict.fromkeys(("USD", "US$", "DOLLARS"), "$"),
    **dict.fromkeys(("EUR", "EURO", "EUROS"), "€"),
    **dict.fromkeys(("GBP", "POUNDS"), "£"),
    **dict.fromkeys(("JPY", "円"), "¥"),
}
_OTHER_UNIT = re.compile(
    rf"{TIME_UNITS}|%|[km]?t ?(?:co[2₂]e?)?|tonnes|tons|kg|[kmg]wh?|fte|points|pts|h|km|m[23²³]",
    re.IGNORECASE,
)


def is_unit(text: str) -> bool:
    """Unlike "1-5" or "base case", which also stand in brackets."""
    return bool(_OTHER_UNIT.fullmatch(text) or re.search(CURRENCY, text) or unit_power(text))


def unit_power(unit: str) -> int:
    """3 for a unit such as $k or €'000, 6 for $M, and 0 for one with no scale."""
    bare = re.sub(_MONEY, " ", unit)
    if bare == unit and unit.strip() in ("m", "mm", "b", "miles", "cr"):
        return 0
    if re.search(r"(?<![\d,.])(?:1[,.]?)?000s?\b", bare) or re.fullmatch(_IN_T, unit):
        return 3
    return next((_SCALES[word] for word in re.findall(r"[^\W_]+", bare.casefold()) if word in _SCALES), 0)


def currency_sign(unit: str) -> str:
    """The same for USD, US$ and $M."""
    match = re.search(_MONEY, unit)
    currency = match[0].upper().rstrip(".") if match else ""
    return _SIGNS.get(currency, currency)


def money_unit(header: str) -> str:
    """Wherever the header has it, as in "Cost in £m (2024 prices)". One with a scale goes first."""
    return max(_IN_HEADER.findall(header), key=lambda unit: unit_power(unit) > 0, default="")


def stated_unit(text: str) -> str:
    """The scale that a title or a note gives, as "All figures in $ thousands" does."""
    match = _STATED.search(unicodedata.normalize("NFKC", text[:300]))
    return match[1].rstrip(".") if match else ""


def time_unit(text: str) -> str:
    """The usual word for a unit such as Mo, mths or Monate."""
    return next((unit for unit, words in _TIME_WORDS.items() if re.fullmatch(words, text.casefold())), "")
