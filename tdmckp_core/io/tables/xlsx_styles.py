"""What a workbook's styles do to the meaning of a cell: its number format, and a line through it."""

from __future__ import annotations

import re
from collections.abc import Iterable
from dataclasses import dataclass

from tdmckp_core.io.tables.grid import NumberFormat
from tdmckp_core.io.tables.xlsx_parts import Attributes, is_true
from tdmckp_core.parsing.numbers import CURRENCY, POWERS

_DATES = (*range(14, 23), *range(27, 37), 45, 46, 47, *range(50, 59))
_BUILT_IN = dict.fromkeys(_DATES, "d") | {9: "0%", 10: "0%"}
_LITERALS = re.compile(r'"([^"]*)"|\[\$([^\]-]*)[^\]]*\]|\\(.)|\[(?![hms]+\])[^\]]*\]|[_*].')
_FIRST_SECTION = re.compile(r'(?:"[^"]*"|\\.|[^;])*')


@dataclass(frozen=True, slots=True)
class CellStyle:
    format: NumberFormat
    is_struck: bool


def read_styles(tags: Iterable[tuple[str, Attributes]]) -> dict[str, CellStyle]:
    """By the number that a cell gives for its style."""
    formats = {number: number_format(code) for number, code in _BUILT_IN.items()}
    fonts, struck = 0, set[int]()
    styles: list[CellStyle] | None = None
    for tag, attributes in tags:
        if tag == "numFmt":
            formats[int(attributes["numFmtId"])] = number_format(attributes["formatCode"])
        elif tag == "font":
            fonts += 1
        elif tag == "strike" and is_true(attributes.get("val", "1")):
            struck.add(fonts - 1)
        elif tag == "cellXfs":
            styles = []
        elif styles is not None and tag == "xf":
            shape = formats.get(int(attributes.get("numFmtId", 0)), NumberFormat())
            styles.append(CellStyle(shape, int(attributes.get("fontId", 0)) in struck))
        elif styles is not None and tag in ("cellStyles", "dxfs"):
            break
    return {str(number): style for number, style in enumerate(styles or ())}


def striking_rules(tags: Iterable[tuple[str, Attributes]]) -> set[str]:
    """The numbers of the conditional formats that strike a cell out."""
    count, striking = 0, set()
    for tag, attributes in tags:
        count += tag == "dxf"
        if count and tag == "strike" and is_true(attributes.get("val", "1")):
            striking.add(str(count - 1))
    return striking


def number_format(code: str) -> NumberFormat:
    """Judged by its first section, which is for positive numbers, or for the largest."""
    section = next(_FIRST_SECTION.finditer(code[:300]))[0]
    bare = _LITERALS.sub("", section)
    digits = re.search(r"[0#?][0#?,. ]*", bare)
    if digits is None or re.search("[dyhs]", re.sub(CURRENCY, "", bare), re.IGNORECASE):
        return NumberFormat(is_date=bool(re.search("[dmyhs]", bare, re.IGNORECASE)))
    shown = _LITERALS.sub(lambda match: "".join(filter(None, match.groups())), section)
    shown = re.sub(rf"\bT(?={CURRENCY})", "k", shown)
    currency = re.search(rf"(?:(?<![A-Za-z])|(?<=\b[kKM]))(?:{CURRENCY})(?![a-z]{{2}})", shown)
    after = re.sub(CURRENCY, " ", re.split(r"[0#?]", shown)[-1])
    scale = re.fullmatch(r"\W*([a-zA-Z]+)\W*", after)
    year_word = re.match(r"(?i)(?:fy|year|yr|jahr) ?(?=[0#])", shown)
    return NumberFormat(
        year_word=year_word[0] if year_word else "",
        is_percent="%" in bare,
        digits=len(bare) if re.fullmatch("00+", bare) else 0,
        currency=currency[0] if currency else "",
        # A comma that no digit follows divides by a thousand.
        power=3 * len(re.findall(r",(?!,*[0#?])", digits[0])),
        scale=scale[1] if scale and scale[1].lower() in POWERS else "",
    )
