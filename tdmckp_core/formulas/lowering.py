"""Write each function in the few operations that the solver knows."""

from __future__ import annotations

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass
from decimal import Decimal
from itertools import pairwise

from tdmckp_core.errors import Mistake, ProblemError
from tdmckp_core.formulas.evaluation import FAILURES, Undefined, calculate
from tdmckp_core.formulas.parser import MAX_DEPTH, parse_formula
from tdmckp_core.formulas.tree import Call, Name, Node, Number

MAX_NODES = 20_000

TOO_LARGE = Mistake(
    "With the columns that it uses written out, the formula is too large or too deeply nested.",
    "Shorten the chain of columns that use other columns.",
)

# Functions as formulas of their arguments. An argument that is left out is 0.
_DUE = "(1 + rate*(at_start <> 0))"
_STEP = "if(step < 0, if(x > 0, no_value, step), step)"
_DEFINITIONS = {
    "pv": ("rate n payment final at_start", f"-payment*{_DUE}*annuity(rate, n) - final*(1 + rate)^-n"),
    "fv": ("rate n payment first at_start", f"payment*{_DUE}*annuity(rate, -n) - first*(1 + rate)^n"),
    "pmt": ("rate n first final at_start", f"-(first + final*(1 + rate)^-n) / ({_DUE}*annuity(rate, n))"),
    "floor": ("x step", f"floor(x/step) * {_STEP}"),
    "ceiling": ("x step", f"if(step = 0, 0, ceil(x/step) * {_STEP})"),
    "log": ("x base", "ln(x) / ln(base)"),
    "sign": ("x", "(x > 0) - (x < 0)"),
}
_WITH_ONE_ARGUMENT = {"floor": "floor", "ceiling": "ceil", "log": "log10"}


@dataclass(slots=True)
class Bound:
    """A bound formula. Its size counts a shared subtree each time, as evaluating it does."""

    node: Node
    uses_start: bool = False
    size: int = 1
    depth: int = 0


def constant(value: float) -> Bound:
    return Bound(Number(value))


def failure(function: str) -> Bound:
    return _call("fail", constant(float(list(FAILURES).index(function))))


def _defined(function: str, arguments: Sequence[Bound]) -> Bound:
    names, formula = _DEFINITIONS[function]
    given = dict(zip(names.split(), arguments, strict=False))
    if function in FAILURES:
        given["no_value"] = failure(function)

    def written_out(node: Node) -> Bound:
        if not isinstance(node, Call):
            return given.get(node.text, constant(0.0)) if isinstance(node, Name) else Bound(node)
        return lowered(node.function, list(map(written_out, node.arguments)))

    return written_out(parse_formula(formula))


def lowered(function: str, arguments: list[Bound]) -> Bound:
    """A call of any function or operator, worked out as far as its arguments allow."""
    first = arguments[0]
    if function == "if" and isinstance(first.node, Number):
        taken = arguments[1 if first.node.value else 2]
        return Bound(taken.node, taken.uses_start or first.uses_start, taken.size, taken.depth)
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
    if function in ("sum", "average"):
        total = _joined("+", arguments)
        return total if function == "sum" else _call("/", total, constant(float(len(arguments))))
    if len(arguments) == 1 and function in _WITH_ONE_ARGUMENT:
        return _call(_WITH_ONE_ARGUMENT[function], first)
    if function in _DEFINITIONS:
        return _defined(function, arguments)
    if len(arguments) == 1 and function in ("round", "roundup", "rounddown", "and", "or"):
        return _call(function, first, constant(1.0 if function == "and" else 0.0))
    if function in ("min", "max", "and", "or"):
        return _joined(function, arguments)
    return _call(function, *arguments)


def _call(function: str, *arguments: Bound) -> Bound:
    first, last = arguments[0], arguments[-1]
    if function not in ("if", "iferror") and isinstance(first.node, Number) and isinstance(last.node, Number):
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
