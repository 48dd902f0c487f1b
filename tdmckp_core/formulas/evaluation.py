"""The value of a bound formula at one start time, or the reason that it has none."""

from __future__ import annotations

import math

from tdmckp_core.formulas.operations import CODES, apply
from tdmckp_core.formulas.tree import Call, Computed, Node, Number, Start

FAILURES = {
    "ifs": "no true condition in ifs",
    "switch": "no matching case in switch",
    "choose": "an index in choose that is below 1 or past its last value",
    "floor": "a negative step for a positive number in floor",
    "ceiling": "a negative step for a positive number in ceiling",
}
"""Why a function gives up, where Excel's shows an error."""


class Undefined(ArithmeticError):
    """A formula has no finite value. `cause` is a short lower-case phrase, such as "division by zero"."""

    def __init__(self, cause: str) -> None:
        super().__init__(cause)
        self.cause = cause


def evaluate(bound: Node, t: float) -> float:
    """Raises Undefined as soon as any step has no finite value; `if` takes only one branch."""
    if isinstance(bound, Number):
        return bound.value
    if isinstance(bound, Start):
        return float(t)
    if isinstance(bound, Computed):
        return bound.at(t)
    if not isinstance(bound, Call):
        raise TypeError(f"{bound} was never bound.")
    if bound.function == "iferror":
        try:
            return evaluate(bound.arguments[0], t)
        except Undefined:
            return evaluate(bound.arguments[1], t)
    first = evaluate(bound.arguments[0], t)
    if bound.function == "if":
        return evaluate(bound.arguments[1 if first else 2], t)
    second = evaluate(bound.arguments[1], t) if len(bound.arguments) > 1 else 0.0
    return calculate(bound.function, first, second)


def calculate(function: str, a: float, b: float = 0.0) -> float:
    """One operation on finite numbers. Raises Undefined."""
    try:
        value = apply(CODES[function], a, b)
    except (ArithmeticError, ValueError):
        value = math.nan
    if not math.isfinite(value):
        raise Undefined(_cause(function, a, b))
    return value + 0.0  # Turns −0 into 0.


def _cause(function: str, a: float, b: float) -> str:
    if function == "fail":
        return list(FAILURES.values())[int(a)]
    if (function in ("/", "mod") and b == 0) or (function == "^" and a == 0):
        return "division by zero"
    if function == "sqrt":
        return "no real value for the square root of a negative number"
    if function in ("ln", "log10"):
        return "no real value for the logarithm of zero or less"
    if function == "^" and a < 0 and not b.is_integer():
        return "no real value for a fractional power of a negative number"
    if function == "annuity" and a <= -1:
        return "no real value for an annuity at a rate of −100% or less"
    return "a number too large to hold"
