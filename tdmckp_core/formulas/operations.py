"""What each operation means on numbers.

Plain Python that Numba can also compile, so the solver and the pages share one definition. Where a
result is undefined, Python raises or returns NaN; compiled code returns NaN or infinity.
"""

from __future__ import annotations

import math

NOISE = 1e-12
"""Values that differ by less than this share of the sizes involved are equal."""

# fmt: off
(ADD, SUBTRACT, MULTIPLY, DIVIDE, POWER, MIN, MAX, MOD, ROUND, ROUND_UP, ROUND_DOWN, ANNUITY,
 LESS, AT_MOST, GREATER, AT_LEAST, EQUAL, UNEQUAL, AND, OR,
 NEGATE, NOT, ABS, FLOOR, CEIL, SQRT, EXP, LN, LOG10, SIN, COS, FAIL) = range(32)

CODES = {
    # Two arguments. The second of the three roundings is the number of decimals.
    "+": ADD, "-": SUBTRACT, "*": MULTIPLY, "/": DIVIDE, "^": POWER, "min": MIN, "max": MAX,
    "mod": MOD, "round": ROUND, "roundup": ROUND_UP, "rounddown": ROUND_DOWN, "annuity": ANNUITY,
    "<": LESS, "<=": AT_MOST, ">": GREATER, ">=": AT_LEAST, "=": EQUAL, "<>": UNEQUAL, "and": AND, "or": OR,
    # One argument. `fail` never has a value; its argument picks the cause from `evaluation.FAILURES`.
    "neg": NEGATE, "not": NOT, "abs": ABS, "floor": FLOOR, "ceil": CEIL, "sqrt": SQRT, "exp": EXP,
    "ln": LN, "log10": LOG10, "sin": SIN, "cos": COS, "fail": FAIL,
}
# fmt: on


def same(a: float, b: float) -> bool:
    return abs(a - b) <= NOISE * max(abs(a), abs(b))


def tidy(x: float, size: float) -> float:
    """The short decimal that `x` stands for, if it is off by no more than the rounding of `size`."""
    if not 1e-8 < size < 1e12:
        return x
    scale = math.pow(10.0, 12 - math.floor(math.log10(size)))
    decimal = math.floor(x * scale + 0.5) / scale
    return decimal if abs(decimal - x) <= 2e-15 * size else x


def add(a: float, b: float) -> float:
    """Add as on paper: when most digits cancel, the operands' noise must not pass for a value."""
    total = a + b
    size = max(abs(a), abs(b))
    if abs(total) >= 0.01 * size:
        return total
    return 0.0 if abs(total) <= NOISE * size else tidy(total, size)


def floor(x: float) -> float:
    if not abs(x) < 2.0**52:
        return x
    nearest = float(math.floor(x + 0.5))
    # The cap keeps the cents of a very large amount from passing for noise.
    return nearest if abs(x - nearest) <= min(NOISE * abs(x), 1e-3) else float(math.floor(x))


def apply(code: int, a: float, b: float) -> float:
    """The operation `code` on finite numbers. One with a single argument ignores `b`."""
    if code == MULTIPLY:
        return a * b
    if code in (ADD, SUBTRACT):
        return add(a, b if code == ADD else -b)
    if code == DIVIDE:
        return a / b
    if code == POWER:
        return math.pow(a, b)
    if code == MIN:
        return min(a, b)
    if code == MAX:
        return max(a, b)
    if code == MOD:
        return add(a, -b * floor(a / b))
    if ROUND <= code <= ROUND_DOWN:
        digits = -floor(-b) if b < 0 else floor(b)
        scale = math.pow(10.0, abs(digits))
        size = abs(a) / scale if digits < 0 else abs(a) * scale
        whole = -floor(-size) if code == ROUND_UP else floor(size + 0.5 if code == ROUND else size)
        whole = math.copysign(whole, a)
        return whole * scale if digits < 0 else whole / scale
    if code == ANNUITY:
        return b if a == 0 else -math.expm1(-b * math.log1p(a)) / a if a > -1 else math.nan
    if code <= OR:
        return 1.0 if holds(code, a, b) else 0.0
    return apply_to_one(code, a)


def holds(code: int, a: float, b: float) -> bool:
    if code == AND:
        return a != 0 and b != 0
    if code == OR:
        return a != 0 or b != 0
    if same(a, b):
        return code in (AT_MOST, AT_LEAST, EQUAL)
    return code in (LESS, AT_MOST, UNEQUAL) if a < b else code in (GREATER, AT_LEAST, UNEQUAL)


def apply_to_one(code: int, a: float) -> float:
    if code == EXP:
        return math.exp(a)
    if code == NEGATE:
        return -a
    if code == FLOOR:
        return floor(a)
    if code == CEIL:
        return -floor(-a)
    if code == NOT:
        return 1.0 if a == 0 else 0.0
    if code == ABS:
        return abs(a)
    if code == SQRT:
        return math.sqrt(a)
    if code == LN:
        return 0.0 if abs(a - 1) <= 4e-16 else math.log(a)
    if code == LOG10:
        return 0.0 if abs(a - 1) <= 4e-16 else math.log10(a)
    if code == FAIL:
        return math.nan
    wave = math.sin(a) if code == SIN else math.cos(a)
    return 0.0 if abs(wave) <= 1e-15 * min(abs(a), 1e3) else wave
