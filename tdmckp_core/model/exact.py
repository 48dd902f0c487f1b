"""The exact number that a float stands for, so that money and calendar times add up as on paper."""

from __future__ import annotations

from collections.abc import Collection
from fractions import Fraction
from functools import lru_cache

Amount = Fraction | int


@lru_cache(maxsize=1 << 16)
def exact(number: float) -> Fraction:
    """0.30000000000000004 is 3/10, and 0.3333333333333333 is 1/3."""
    short = f"{number:.13g}"
    if abs(float(short) - number) <= 4e-15 * abs(number):
        return Fraction(short)
    if abs(number) < 1e6:
        simple = Fraction(number).limit_denominator(1000)
        if abs(float(simple) - number) <= 4e-15 * abs(number):
            return simple
    return Fraction(f"{number:.15g}")


def exact_sum(parts: Collection[Amount]) -> Amount:
    """Far quicker than `sum` for many parts, since they have few denominators."""
    if len(parts) == 1:
        return next(iter(parts))
    numerators: dict[int, int] = {}
    for part in parts:
        numerator, denominator = part.as_integer_ratio()
        numerators[denominator] = numerators.get(denominator, 0) + numerator
    return sum(Fraction(top, bottom) for bottom, top in numerators.items())
