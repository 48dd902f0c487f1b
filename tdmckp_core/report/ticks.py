"""Round numbers for an axis, the same on a slide as on a page."""

from __future__ import annotations

import math


def round_ticks(low: float, high: float, most: int = 6) -> list[float]:
    """Two or more, a step of 1, 2 or 5 at some scale apart, that take in `low` and `high`."""
    least = (high - low or abs(high) or 1) / most
    steps = (float(f"{factor}e{math.floor(math.log10(least))}") for factor in (1, 2, 5, 10))
    step = next(step for step in steps if step >= least * (1 - 1e-9))
    first, last = math.floor(low / step + 1e-9), math.ceil(high / step - 1e-9)
    return [float(f"{k * step:.15g}") for k in range(first, max(last, first + 1) + 1)]
