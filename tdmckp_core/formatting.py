"""How numbers and lists read, the same on every page and in every export."""

from __future__ import annotations

import math
import re
from collections.abc import Sequence

_CURRENCY_SIGNS = ("$", "€", "£", "¥")


def short_number(number: float, unit: str = "") -> str:
    """A figure for reading at a glance: 4.5 M, 87.3 k, 1,250, 0.125."""
    size = float(f"{abs(number):.4g}")
    for scale, letter in ((1e9, " bn"), (1e6, " M"), (1e3, " k")):
        if size >= max(scale, 1e4):
            return _with_unit(number, _trimmed(abs(number) / scale, 3) + letter, unit)
    return _with_unit(number, _trimmed(abs(number), 4), unit)


def full_number(number: float, unit: str = "") -> str:
    """A figure with every digit that matters: 4,200,000.75."""
    return _with_unit(number, _trimmed(abs(number), 13), unit)


def unit_after(digits: str, unit: str) -> str:
    """1 month, but 2 months."""
    return unit[:-1] if digits == "1" and re.search("[a-z]{2}[^isua]s$", unit) else unit


def count_of(count: int, noun: str) -> str:
    return f"{count:,} {noun}" if count == 1 else f"{count:,} {noun}s"


def listed(items: Sequence[str]) -> str:
    return "".join(items) if len(items) < 2 else f"{', '.join(items[:-1])} and {items[-1]}"


def _trimmed(size: float, digits: int) -> str:
    if size and not 1e-6 <= size < 1e15:
        return f"{size:.{digits}g}"
    decimals = max(0, digits - 1 - math.floor(math.log10(size))) if size else 0
    text = f"{size:,.{decimals}f}"
    return text.rstrip("0").rstrip(".") if "." in text else text


def _with_unit(number: float, digits: str, unit: str) -> str:
    sign = "−" if number < 0 else ""
    return (
        f"{sign}{unit}{digits}"
        if unit in _CURRENCY_SIGNS
        else f"{sign}{digits} {unit_after(digits, unit)}".rstrip()
    )
