"""The one place that says how numbers and lists read, on every page and in every export."""

from __future__ import annotations

import math
from collections.abc import Collection, Iterable, Sequence
from statistics import median

_CURRENCY_SIGNS = ("$", "€", "£", "¥")
_SCALES = ((1e9, " bn"), (1e6, " M"), (1e3, " k"))


def short_number(number: float, unit: str = "") -> str:
    """A figure for reading at a glance: 4.5 M, 87.3 k, 1,250, 0.125."""
    scale, letter = _scale_for(float(f"{abs(number):.4g}"))
    return _with_unit(number, _trimmed(abs(number) / scale, 3 if letter else 4) + letter, unit)


def full_number(number: float, unit: str = "") -> str:
    """A figure with every digit that matters: 4,200,000.75."""
    return _with_unit(number, _trimmed(abs(number), 13), unit)


def for_typing(number: float) -> str:
    return f"{number:.15g}"


def decimals_for(numbers: Iterable[float]) -> int:
    """For a column of numbers: as many decimals as it needs to be read, to the cent at least."""
    sizes = [abs(number) for number in numbers if number and math.isfinite(number)]
    most = min(9, max(2, 3 - math.floor(math.log10(median(sizes or [1])))))
    exact = (n for n in range(most) if all(math.isclose(x, round(x, n), rel_tol=1e-13) for x in sizes))
    return next(exact, most)


def office_format(numbers: Sequence[float]) -> str:
    """The number format for such a column in a workbook."""
    largest = max((abs(number) for number in numbers if math.isfinite(number)), default=0)
    return "0.000E+00" if largest and not 1e-6 <= largest < 1e15 else _grouped(decimals_for(numbers))


def office_axis_format(largest: float, step: float) -> str:
    """`short_number` as the number format of a slide's axis."""
    scale, letter = _scale_for(largest)
    decimals = max(0, -math.floor(math.log10(step / scale) + 1e-9))
    if decimals > 6 or largest >= 1e15:
        return "General"
    number = _grouped(decimals) + "," * round(math.log(scale, 1000)) + (f'"{letter}"' if letter else "")
    return f"{number};−{number};0"


def percent(share: float) -> str:
    """Rounded, but never to "0%" or "100%" from something else."""
    if 0 < share < 0.005:
        return "less than 1%"
    return "more than 99%" if 0.995 <= share < 1 else f"{share:.0%}"


def heading(name: str, unit: str) -> str:
    return f"{name} ({unit})" if unit else name


def count_of(count: int, noun: str) -> str:
    return f"{count:,} {noun}" if count == 1 else f"{count:,} {noun}s"


def listed(items: Sequence[str]) -> str:
    return "".join(items) if len(items) < 2 else f"{', '.join(items[:-1])} and {items[-1]}"


def set_off(name: str) -> str:
    """A name for a list in a sentence: in quotes if it could be read as several."""
    return f"“{name}”" if ", " in name or " and " in name else name


def some_of(items: Sequence[str], most: int) -> str:
    """A list in words, whose end is only counted if it is long."""
    if len(items) <= most:
        return listed(items)
    return listed([*items[: most - 1], f"{len(items) - most + 1:,} more"])


def unique_name(name: str, taken: Collection[str]) -> str:
    numbered = (name if n == 1 else f"{name} ({n})" for n in range(1, len(taken) + 2))
    return next(candidate for candidate in numbered if candidate not in taken)


def _scale_for(size: float) -> tuple[float, str]:
    return next((pair for pair in _SCALES if size >= max(pair[0], 1e4)), (1.0, ""))


def _grouped(decimals: int) -> str:
    return "#,##0" + ("." + "0" * decimals if decimals else "")


def _trimmed(size: float, digits: int) -> str:
    if size and not 1e-6 <= size < 1e15:
        return f"{size:.{digits}g}"
    decimals = max(0, digits - 1 - math.floor(math.log10(size))) if size else 0
    text = f"{size:,.{decimals}f}"
    return text.rstrip("0").rstrip(".") if "." in text else text


def _with_unit(number: float, digits: str, unit: str) -> str:
    """A unit is the user's word, and is never inflected."""
    sign = "−" if number < 0 else ""
    return f"{sign}{unit}{digits}" if unit in _CURRENCY_SIGNS else f"{sign}{digits} {unit}".rstrip()
