"""The one place that says how numbers and lists read, on every page and in every export."""

from __future__ import annotations

import math
import re
from collections.abc import Callable, Collection, Iterable, Sequence
from dataclasses import dataclass
from decimal import ROUND_CEILING, Context
from functools import lru_cache
from statistics import median

from tdmckp_core.parsing.units import MONEY_UNIT, currency_sign, unit_power

_LETTERS = {9: "bn", 6: "M", 3: "k", 0: ""}
_HALF_UP = 1 + 1e-15
"""So that 30.415 rounds to 30.42, as in a spreadsheet."""
_SHORTEST_CUT = 9
COMPARISONS = {
    "=": "is",
    "<>": "is not",
    ">": "is above",
    ">=": "is at least",
    "<": "is below",
    "<=": "is at most",
}
_MONEY = re.compile(rf"({MONEY_UNIT})((?: ?/| per | a ).+)?")


@dataclass(frozen=True)
class _Notation:
    """How the numbers of one unit are written."""

    before: str = ""
    after: str = ""
    power: int = 0
    """Of ten, by which a number in this unit is multiplied: 3 for $000."""
    is_money: bool = False
    has_letters: bool = True

    def letter(self, power: int) -> str:
        return _LETTERS[power] if self.is_money or not power else f" {_LETTERS[power]}"

    def power_for(self, size: float) -> int:
        """1,250 reads better than 1.25k, and 39,600 kWh than 39.6 k kWh."""
        least = 1e6 if self.after and not self.is_money else 1e4
        return next((p for p in (9, 6, 3) if self.has_letters and size >= max(10**p, least)), 0)

    def written(self, number: float, digits: str, power: int = 0) -> str:
        if self.is_money and self.has_letters and not power and re.search(r"\.\d$", digits):
            digits += "0"
        return f"{'−' if number < 0 else ''}{self.before}{digits}{self.letter(power)}{self.after}"

    def office(self, pattern: str, power: int) -> str:
        """Each comma after the digits divides by a thousand."""
        commas = "," * ((power - self.power) // 3)
        after = self.letter(power) + (self.after if self.is_money else "")
        return f"{_quoted(self.before)}{pattern}{commas}{_quoted(after)}"


def is_money(unit: str) -> bool:
    """If so, a written number carries its currency and scale, and its heading needs no unit."""
    return _notation(unit).is_money


def short_number(number: float, unit: str = "") -> str:
    """A figure for reading at a glance: $39.6M for 39,600 in $000; 87.3 k, 1,250, 0.125."""
    notation = _notation(unit)
    size = abs(number) * 10**notation.power
    power = notation.power_for(float(f"{size:.4g}"))
    if power:
        power = notation.power_for(float(f"{size:.3g}"))
    return notation.written(number, _trimmed(size / 10**power, 3 if power else 4), power)


def full_number(number: float, unit: str = "") -> str:
    """A figure with every digit that matters: $4,200,000.75, but $8M, which hides none."""
    notation = _notation(unit)
    size = abs(number) * 10**notation.power
    if notation.is_money and math.isclose(size, float(f"{size:.3g}"), rel_tol=1e-13):
        return short_number(number, unit)
    power = notation.power_for(size)
    if notation.is_money and power >= 6 and math.isclose(size, float(f"{size:.4g}"), rel_tol=1e-13):
        return notation.written(number, _trimmed(size / 10**power, 4), power)
    return notation.written(number, _trimmed(size, 13))


def brief_number(number: float, unit: str = "") -> str:
    """`short_number` where that hides no digit, and else `full_number`."""
    return (short_number if float(f"{number:.3g}") == number else full_number)(number, unit)


def rounded_apart(first: float, second: float) -> tuple[float, float]:
    """Two amounts to compare in a sentence: short, unless that would hide a difference of cents."""
    digits = 3 if abs(second) >= 1e4 else 4
    short = float(f"{first:.{digits}g}"), float(f"{second:.{digits}g}")
    return short if short[0] != short[1] else (first, second)


def rounded_up(amount: float, digits: int) -> float:
    """To so many significant digits, so that a bound stays true and what is advised is enough."""
    return float(Context(digits, ROUND_CEILING).create_decimal(f"{amount:.9g}"))


def for_typing(number: float) -> str:
    return f"{number:.15g}"


def words_after(unit: str) -> str:
    """What follows a written number in this unit: "homes", "a year" for $k a year, nothing for $k."""
    return _notation(unit).after.strip()


def decimals_for(numbers: Iterable[float]) -> int:
    """For a column of numbers: as many decimals as it needs to be read, to the cent at least."""
    sizes = [abs(number) for number in numbers if number and math.isfinite(number)]
    most = min(9, max(2, 3 - math.floor(math.log10(median(sizes or [1])))))
    exact = (n for n in range(most) if all(math.isclose(x, round(x, n), rel_tol=1e-13) for x in sizes))
    return next(exact, most)


def column_writer(numbers: Iterable[float], unit: str = "") -> Callable[[float], str]:
    """For a table that is read down and added up: one scale and the same decimals, as $0.43M and $12.10M."""
    notation = _notation(unit)
    power, decimals = _column_scale(numbers, notation)

    def write(number: float) -> str:
        size = abs(number) * 10 ** (notation.power - power) * _HALF_UP
        if not round(size, decimals) or decimals > 6 or size >= 1e15:
            return short_number(number, unit)
        return notation.written(number, f"{size:,.{decimals}f}", power)

    return write


def office_format(numbers: Sequence[float], unit: str = "") -> str:
    """The number format for such a column in a workbook, where money keeps its raw number.

    It has no conditions on size, under which LibreOffice drops a minus sign.
    """
    largest = max((abs(number) for number in numbers if math.isfinite(number)), default=0)
    if largest and not 1e-6 <= largest < 1e15:
        return "0.000E+00"
    notation = _notation(unit)
    power, decimals = _column_scale(numbers, notation)
    if notation.is_money and power > notation.power:
        return notation.office(_grouped(decimals), power)
    pattern = _grouped(decimals_for(numbers))
    return notation.office(pattern, notation.power) if notation.is_money else pattern


def office_axis_format(largest: float, step: float, unit: str = "") -> str:
    """`short_number` as the number format of a slide's axis."""
    notation = _notation(unit)
    power = max(notation.power, notation.power_for(largest * 10**notation.power))
    decimals = max(0, -math.floor(math.log10(step) + notation.power - power + 1e-9))
    if decimals > 6 or largest >= 1e15:
        return "General"
    number = notation.office(_grouped(decimals), power)
    return f"{number};−{number};0"


def percent(share: float) -> str:
    """Rounded, but never to "0%" or "100%" from something else."""
    if 0 < share < 0.005:
        return "less than 1%"
    return "more than 99%" if 0.995 <= share < 1 else f"{share:.0%}"


def round_to_spread(number: float, spread: float, *, up: bool = False) -> float:
    """A figure from draws whose middle 80% span `spread`. They cannot tell a hundredth of that."""
    if not spread > 0:
        return number
    decimals = 2 - math.floor(math.log10(spread * 2))
    rounded = round(number, decimals)
    return round(rounded + 10.0**-decimals * (up and rounded < number), decimals) + 0.0


def heading(name: str, unit: str) -> str:
    return f"{name} ({unit})" if unit else name


def count_of(count: int, noun: str) -> str:
    return f"{count:,} {noun}" if count == 1 else f"{count:,} {noun}s"


def listed(items: Sequence[str], joint: str = "and") -> str:
    return "".join(items) if len(items) < 2 else f"{', '.join(items[:-1])} {joint} {items[-1]}"


def capitalised(text: str) -> str:
    return text[:1].upper() + text[1:]


def as_sentence(clause: str) -> str:
    """Blank stays blank."""
    return f"{capitalised(clause)}." if clause else ""


def set_off(name: str) -> str:
    """A name for a list in a sentence: in quotes if it could be read as several."""
    return f"“{name}”" if ", " in name or " and " in name else name


def some_of(items: Sequence[str], most: int, joint: str = "and") -> str:
    """A list in words, whose end is only counted if it is long."""
    if len(items) <= most:
        return listed(items, joint)
    return listed([*items[: most - 1], f"{len(items) - most + 1:,} more"], joint)


def cut(text: str, limit: int | None) -> str:
    return text if limit is None or len(text) <= limit else text[: limit - 1].rstrip() + "…"


def cut_apart(names: Sequence[str], limit: int) -> list[str]:
    """Each cut to `limit`. Those that would then read alike lose their shared beginning instead of their end.

    As in "Wastewater treatme…North". Any that are still alike are numbered.
    """
    alike: dict[str, list[str]] = {}
    for name in dict.fromkeys(names):
        alike.setdefault(cut(name, limit), []).append(name)
    short: dict[str, str] = {}
    for same_cut, group in alike.items():
        if len(group) == 1:
            short[group[0]] = same_cut
        elif limit < _SHORTEST_CUT:
            short |= {name: f"{same_cut}{number}" for number, name in enumerate(group, start=1)}
        else:
            first, last = min(group), max(group)
            shared = first[: next((k for k, letter in enumerate(first) if letter != last[k]), len(first))]
            word_start = max(shared.rfind(" ") + 1, len(shared) - limit // 4)
            longest = max(map(len, group)) - word_start
            head = cut(shared + "…", min(max(limit // 3, limit - longest), word_start + 1))
            ends = cut_apart([name[word_start:] for name in group], limit - len(head))
            short |= {name: head + end for name, end in zip(group, ends, strict=True)}
    return [short[name] for name in names]


def unique_name(name: str, taken: Collection[str]) -> str:
    numbered = (name if n == 1 else f"{name} ({n})" for n in range(1, len(taken) + 2))
    return next(candidate for candidate in numbered if candidate not in taken)


@lru_cache(maxsize=256)
def _notation(unit: str) -> _Notation:
    """Any other unit is the user's word, and is never inflected."""
    money = _MONEY.fullmatch(unit.strip())
    if not money:
        return _Notation(after=f" {unit}".rstrip())
    power = unit_power(money[1])
    if power not in _LETTERS:  # Those who count in crores say so, and not "bn".
        return _Notation(after=f" {unit}", is_money=True, has_letters=False)
    sign = currency_sign(money[1])
    if sign.isalpha() and (typed := re.search(sign, unit, re.IGNORECASE)):
        sign = f"{typed[0]} "
    return _Notation(sign, money[2] or "", power, is_money=True)


def _column_scale(numbers: Iterable[float], notation: _Notation) -> tuple[int, int]:
    """The power of ten and the decimals that suit a typical one of the numbers."""
    sizes = [abs(number) * 10**notation.power for number in numbers if number and math.isfinite(number)] or [
        1
    ]
    typical = median(sizes)
    power = min(notation.power_for(max(sizes)), notation.power_for(5 * typical))
    if not notation.is_money and typical < 1e6:
        power = 0
    digits = 4 if power > 3 else 3
    most = max(0, min(2 if power else 9, digits - 1 - math.floor(math.log10(typical) - power)))
    return power, min(most, decimals_for(size / 10**power for size in sizes))


def _quoted(text: str) -> str:
    return '"' + text.replace('"', "") + '"' if text else ""


def _grouped(decimals: int) -> str:
    return "#,##0" + ("." + "0" * decimals if decimals else "")


def _trimmed(size: float, digits: int) -> str:
    if size and not 1e-6 <= size < 1e15:
        return f"{size:.{digits}g}"
    decimals = max(0, digits - 1 - math.floor(math.log10(size))) if size else 0
    text = f"{size * _HALF_UP:,.{decimals}f}"
    return text.rstrip("0").rstrip(".") if "." in text else text
