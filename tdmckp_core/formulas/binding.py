"""Turn a parsed formula into one of the start time alone, in the few operations that the solver knows."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass
from decimal import Decimal
from itertools import pairwise

from tdmckp_core.errors import Mistake, ProblemError
from tdmckp_core.formulas.evaluation import Undefined, calculate
from tdmckp_core.formulas.parser import MAX_DEPTH
from tdmckp_core.formulas.tree import Call, Name, Node, Number, Start

MAX_NODES = 20_000

TOO_LARGE = Mistake(
    "With the columns that it uses written out, the formula is too large or too deeply nested.",
    "Shorten the chain of columns that use other columns.",
)


@dataclass(slots=True)
class Bound:
    """A bound formula. Its size counts a shared subtree each time, as evaluating it does."""

    node: Node
    uses_start: bool = False
    size: int = 1
    depth: int = 0


def constant(value: float) -> Bound:
    return Bound(Number(value))


def bind(formula: Node, look_up: Callable[[str], Bound], *, has_time: bool = True) -> Bound:
    """Replace each name by `look_up(name)`, and work out whatever does not depend on the start time.

    A part with no value, such as 1/0, stays as it is: it is a mistake only if a plan reaches it.
    """

    def bound(node: Node) -> Bound:
        if isinstance(node, Number):
            return Bound(node)
        if isinstance(node, Name):
            return look_up(node.text)
        if isinstance(node, Start):
            return Bound(node if has_time else Number(0.0), uses_start=True)
        first = bound(node.arguments[0])
        if node.function == "if" and isinstance(first.node, Number):
            # The other branch may use a cell that this project leaves blank.
            taken = bound(node.arguments[1 if first.node.value else 2])
            return Bound(taken.node, taken.uses_start or first.uses_start, taken.size, taken.depth)
        return _lowered(node.function, [first, *map(bound, node.arguments[1:])])

    return bound(formula)


def _lowered(function: str, arguments: list[Bound]) -> Bound:
    first = arguments[0]
    if function == "%":
        if isinstance(first.node, Number):  # In floats, 0.7 / 100 is not 0.007.
            return Bound(Number(float(Decimal(repr(first.node.value)) / 100)), first.uses_start)
        return _call("/", first, constant(100.0))
    if function == "interp":
        return _interpolated(first, arguments[1::2], arguments[2::2])
    if function == "npv":
        growth = _call("+", constant(1.0), first)
        flows = enumerate(arguments[1:], start=1)
        return _joined("+", [_call("/", flow, _call("^", growth, constant(float(k)))) for k, flow in flows])
    if len(arguments) == 1 and function in ("round", "and", "or"):
        return _call(function, first, constant(1.0 if function == "and" else 0.0))
    if function in ("min", "max", "and", "or"):
        return _joined(function, arguments)
    return _call(function, *arguments)


def _call(function: str, *arguments: Bound) -> Bound:
    first, last = arguments[0], arguments[-1]
    if function != "if" and isinstance(first.node, Number) and isinstance(last.node, Number):
        with suppress(Undefined):
            value = calculate(function, first.node.value, last.node.value)
            return Bound(Number(value), first.uses_start or last.uses_start)
    uses_start, size, depth = False, 1, 0
    for argument in arguments:
        uses_start |= argument.uses_start
        size += argument.size
        depth = max(depth, argument.depth + 1)
    if size > MAX_NODES or depth > MAX_DEPTH:
        raise ProblemError(TOO_LARGE)
    return Bound(Call(function, tuple([argument.node for argument in arguments])), uses_start, size, depth)


def _joined(function: str, parts: Sequence[Bound]) -> Bound:
    if len(parts) == 1:
        return parts[0]
    middle = (len(parts) + 1) // 2
    return _call(function, _joined(function, parts[:middle]), _joined(function, parts[middle:]))


def _interpolated(x: Bound, knots: Sequence[Bound], values: Sequence[Bound]) -> Bound:
    """The first value plus one ramp for each stretch. With no `if` in it, its direction is easy to prove."""
    times = [knot.node.value for knot in knots if isinstance(knot.node, Number)]
    if len(times) < len(knots):
        cause = "The times in interp must be fixed numbers."
        raise ProblemError(Mistake(cause, "Use t in its first argument, as in interp(t, 0, 100, 10, 50)."))
    for earlier, later in pairwise(times):
        if later <= earlier:
            cause = f"The times in interp must rise, but {later:g} follows {earlier:g}."
            raise ProblemError(Mistake(cause, "List the pairs from early to late; for a jump, use if."))
    terms = [values[0]]
    for (begin, end), (before, after) in zip(pairwise(knots), pairwise(values), strict=True):
        share = _call("/", _call("-", x, begin), _call("-", end, begin))
        ramp = _call("min", constant(1.0), _call("max", constant(0.0), share))
        terms.append(_call("*", _call("-", after, before), ramp))
    return _joined("+", terms)
