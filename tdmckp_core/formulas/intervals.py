"""What a formula does over a whole stretch of start times, reasoned on its tree and not sampled."""

from __future__ import annotations

import math
from collections.abc import Callable
from functools import lru_cache, partial
from typing import NamedTuple

from tdmckp_core.formulas import operations
from tdmckp_core.formulas.tree import Call, Node, Number

Range = tuple[float, float]

_ANY: Range = (-math.inf, math.inf)
_ZERO: Range = (0.0, 0.0)
_UPWARD_STEP: Range = (0.0, math.inf)


class Enclosure(NamedTuple):
    value: Range
    slope: Range
    """Holds (f(b) - f(a)) / (b - a) for any two times of the stretch. A jump makes one end infinite."""


class _MaybeUndefinedError(ArithmeticError):
    pass


@lru_cache(maxsize=4096)
def enclose(formula: Node, first: float, last: float) -> Enclosure | None:
    """Bounds that hold for every start time from `first` to `last`; None if one may have no value."""
    try:
        return _enclose(formula, (first, last))
    except (ArithmeticError, ValueError):
        return None


def value_range(formula: Node, first: float, last: float) -> Range:
    enclosure = enclose(formula, first, last)
    return _ANY if enclosure is None else enclosure.value


def _enclose(node: Node, times: Range, finite: bool = False) -> Enclosure:
    """With `finite`, a step that may overflow counts as having no value."""
    if isinstance(node, Number):
        return _constant(node.value)
    if not isinstance(node, Call):
        return Enclosure(times, (1.0, 1.0))
    if node.function == "if":
        return _branch(node, times, finite)
    if node.function == "iferror":
        return _with_fallback(node, times, finite)
    parts = [_enclose(argument, times, finite) for argument in node.arguments]
    if all(part.value[0] == part.value[1] for part in parts):
        value = operations.apply(operations.CODES[node.function], parts[0].value[0], parts[-1].value[0])
        _require(math.isfinite(value))
        return _constant(value)
    result = _RULES[node.function](*parts)
    _require(not any(map(math.isnan, result.value + result.slope)))
    _require(not finite or all(map(math.isfinite, result.value)))
    return result


def _require(condition: bool) -> None:
    if not condition:
        raise _MaybeUndefinedError


def _constant(value: float) -> Enclosure:
    return Enclosure((value, value), _ZERO)


def _hull(a: Range, b: Range) -> Range:
    return min(a[0], b[0]), max(a[1], b[1])


def _plus(a: Range, b: Range) -> Range:
    return a[0] + b[0], a[1] + b[1]


def _times(a: Range, b: Range) -> Range:
    corners = [x * y if x and y else 0.0 for x in a for y in b]
    return min(corners), max(corners)


def _chain(x: Enclosure, value: Range, derivative: Range) -> Enclosure:
    return Enclosure(value, _times(derivative, x.slope))


def _sum(a: Enclosure, b: Enclosure) -> Enclosure:
    low, high = (
        operations.add(x, y) if math.isfinite(x + y) else x + y for x, y in zip(a.value, b.value, strict=True)
    )
    return Enclosure((low, high), _plus(a.slope, b.slope))


def _negated(x: Enclosure) -> Enclosure:
    return _chain(x, (-x.value[1], -x.value[0]), (-1.0, -1.0))


def _difference(a: Enclosure, b: Enclosure) -> Enclosure:
    return _sum(a, _negated(b))


def _product(a: Enclosure, b: Enclosure) -> Enclosure:
    return Enclosure(_times(a.value, b.value), _plus(_times(a.value, b.slope), _times(b.value, a.slope)))


def _quotient(a: Enclosure, b: Enclosure) -> Enclosure:
    return _product(a, _fixed_power(b, -1.0))


def _safely(function: Callable[..., float], *arguments: float) -> float:
    try:
        return function(*arguments)
    except OverflowError:
        return math.inf


def _power_range(base: Range, exponent: float) -> Range:
    def at(x: float) -> float:
        size = math.inf if x == 0 and exponent < 0 else _safely(math.pow, abs(x), exponent)
        return -size if x < 0 and exponent % 2 else size

    points = [at(base[0]), at(base[1])] + ([at(0.0)] if base[0] < 0 < base[1] else [])
    return min(points), max(points)


def _fixed_power(x: Enclosure, exponent: float) -> Enclosure:
    low, high = x.value
    _require((exponent.is_integer() or low >= 0) and (exponent >= 0 or low > 0 or high < 0))
    derivative = _times((exponent, exponent), _power_range(x.value, exponent - 1))
    return _chain(x, _power_range(x.value, exponent), derivative)


def _power(a: Enclosure, b: Enclosure) -> Enclosure:
    return _fixed_power(a, float(b.value[0])) if b.value[0] == b.value[1] else _exp(_product(b, _ln(a)))


def _exp(x: Enclosure) -> Enclosure:
    value = (_safely(math.exp, x.value[0]), _safely(math.exp, x.value[1]))
    # Kept above zero, so that an underflow cannot hide a jump's direction.
    return _chain(x, value, (value[0], max(value[1], 1e-300)))


def _ln(x: Enclosure) -> Enclosure:
    low, high = x.value
    _require(low > 0)
    return _chain(x, (math.log(low), math.log(high)), (1 / high, 1 / low))


def _smaller(a: Enclosure, b: Enclosure) -> Enclosure:
    if a.value[1] <= b.value[0] or b.value[1] <= a.value[0]:
        return a if a.value[1] <= b.value[0] else b
    return Enclosure((min(a.value[0], b.value[0]), min(a.value[1], b.value[1])), _hull(a.slope, b.slope))


def _larger(a: Enclosure, b: Enclosure) -> Enclosure:
    return _negated(_smaller(_negated(a), _negated(b)))


def _absolute(x: Enclosure) -> Enclosure:
    return _larger(_larger(x, _negated(x)), _constant(0.0))


def _staircase(x: Enclosure, code: int, digits: float = 0.0) -> Enclosure:
    low, high = (operations.apply(code, end, digits) if math.isfinite(end) else end for end in x.value)
    return _constant(low) if low == high else _chain(x, (low, high), _UPWARD_STEP)


def _round(code: int, x: Enclosure, digits: Enclosure) -> Enclosure:
    _require(digits.value[0] == digits.value[1])
    return _staircase(x, code, digits.value[0])


def _mod(a: Enclosure, b: Enclosure) -> Enclosure:
    turns = _staircase(_quotient(a, b), operations.FLOOR)
    if turns.slope == _ZERO:
        return _difference(a, _product(b, turns))
    return Enclosure(_hull(_ZERO, b.value), _ANY)


def _annuity(rate: Enclosure, periods: Enclosure) -> Enclosure:
    _require(rate.value[0] > -1)
    if rate.value == _ZERO:
        return periods
    one = _constant(1.0)
    return _quotient(_difference(one, _power(_sum(one, rate), _negated(periods))), rate)


def _wave(x: Enclosure) -> Enclosure:
    return _chain(x, (-1.0, 1.0), (-1.0, 1.0))


def _below(a: Enclosure, b: Enclosure, code: int) -> Enclosure:
    """`a < b` or `a <= b`: it holds least at the highest a and the lowest b, and most the other way."""
    least, most = (
        float(operations.holds(code, x, y) if math.isfinite(x - y) else x < y)
        for x, y in ((a.value[1], b.value[0]), (a.value[0], b.value[1]))
    )
    return _constant(least) if least == most else _chain(_difference(b, a), (0.0, 1.0), _UPWARD_STEP)


def _equal(a: Enclosure, b: Enclosure) -> Enclosure:
    return _smaller(_below(a, b, operations.AT_MOST), _below(b, a, operations.AT_MOST))


def _truth(x: Enclosure) -> Enclosure:
    if x.value == _ZERO or x.value[0] > 0 or x.value[1] < 0:
        return _constant(float(x.value != _ZERO))
    return _chain(_absolute(x), (0.0, 1.0), _UPWARD_STEP)


def _not(x: Enclosure) -> Enclosure:
    return _difference(_constant(1.0), _truth(x))


def _branch(node: Call, times: Range, finite: bool) -> Enclosure:
    condition = _truth(_enclose(node.arguments[0], times, finite))
    if condition.value[0] == condition.value[1]:
        return _enclose(node.arguments[1 if condition.value[0] else 2], times, finite)
    then, otherwise = (_enclose(argument, times, finite) for argument in node.arguments[1:])
    jump = _times(_difference(then, otherwise).value, condition.slope)
    return Enclosure(_hull(then.value, otherwise.value), _plus(_hull(then.slope, otherwise.slope), jump))


def _with_fallback(node: Call, times: Range, finite: bool) -> Enclosure:
    try:
        return _enclose(node.arguments[0], times, finite=True)
    except (ArithmeticError, ValueError):
        # Beside a time with no value, such as 0 in 10/t, the values can be of any size.
        _require(not finite)
        _enclose(node.arguments[1], times)
        return Enclosure(_ANY, _ANY)


_RULES: dict[str, Callable[..., Enclosure]] = {
    "+": _sum,
    "-": _difference,
    "*": _product,
    "/": _quotient,
    "^": _power,
    "min": _smaller,
    "max": _larger,
    "mod": _mod,
    "round": partial(_round, operations.ROUND),
    "roundup": partial(_round, operations.ROUND_UP),
    "rounddown": partial(_round, operations.ROUND_DOWN),
    "annuity": _annuity,
    "<": lambda a, b: _below(a, b, operations.LESS),
    "<=": lambda a, b: _below(a, b, operations.AT_MOST),
    ">": lambda a, b: _below(b, a, operations.LESS),
    ">=": lambda a, b: _below(b, a, operations.AT_MOST),
    "=": _equal,
    "<>": lambda a, b: _not(_equal(a, b)),
    "and": lambda a, b: _smaller(_truth(a), _truth(b)),
    "or": lambda a, b: _larger(_truth(a), _truth(b)),
    "neg": _negated,
    "not": _not,
    "abs": _absolute,
    "floor": lambda x: _staircase(x, operations.FLOOR),
    "ceil": lambda x: _staircase(x, operations.CEIL),
    "sqrt": lambda x: _fixed_power(x, 0.5),
    "exp": _exp,
    "ln": _ln,
    "log10": lambda x: _product(_ln(x), _constant(1 / math.log(10))),
    "sin": _wave,
    "cos": _wave,
}
