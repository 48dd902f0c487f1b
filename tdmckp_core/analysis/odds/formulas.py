"""A bound formula's value in every draw at once."""

from __future__ import annotations

import math
from collections.abc import Callable
from typing import Any

import numpy as np

from tdmckp_core.formulas.evaluation import Undefined, calculate, evaluate
from tdmckp_core.formulas.tree import Call, Name, Node
from tdmckp_core.model.result import Floats

Drawn = Floats | float
"""A number for each draw, or one for all. NaN where there is no value."""

# fmt: off
_ON_ARRAYS: dict[str, Callable[..., Any]] = {
    "+": np.add, "-": np.subtract, "*": np.multiply, "/": np.divide, "^": np.power,
    "min": np.minimum, "max": np.maximum, "and": np.logical_and, "or": np.logical_or,
    "<": np.less, "<=": np.less_equal, ">": np.greater, ">=": np.greater_equal,
    "neg": np.negative, "not": np.logical_not, "abs": np.abs, "floor": np.floor, "ceil": np.ceil,
    "sqrt": np.sqrt, "exp": np.exp, "ln": np.log, "log10": np.log10,
    "annuity": lambda rate, n: np.where(rate == 0, n, -np.expm1(-n * np.log1p(rate)) / rate / (rate > -1)),
}
# fmt: on
"""The rarer operations are worked out draw by draw."""


def evaluate_draws(node: Node, start: float, look_up: Callable[[str], Drawn]) -> Drawn:
    """Parts that no draw moves are worked out as the judge does, so without spread the two agree."""
    if isinstance(node, Name):
        return look_up(node.text)
    if not isinstance(node, Call):
        return evaluate(node, start)
    first, *rest = (evaluate_draws(argument, start, look_up) for argument in node.arguments)
    if node.function == "if":
        return _where(np.isnan(first), math.nan, _where(first != 0, *rest))
    if node.function == "iferror":
        return _where(np.isnan(first), rest[0], first)
    arguments = [first, *rest]
    if not any(isinstance(argument, np.ndarray) for argument in arguments):
        return _on_numbers(node.function, *arguments)
    with np.errstate(all="ignore"):
        if node.function in _ON_ARRAYS:
            values = _ON_ARRAYS[node.function](*arguments)
        else:
            values = np.vectorize(_on_numbers, otypes=[float])(node.function, *arguments)
        return np.where(np.isfinite(sum(arguments, values)), values, math.nan)


def _where(condition: Any, then: Drawn, otherwise: Drawn) -> Drawn:
    if isinstance(condition, np.ndarray):
        return np.where(condition, then, otherwise)
    return then if condition else otherwise


def _on_numbers(function: str, *numbers: Any) -> float:
    try:
        return math.nan if any(map(math.isnan, numbers)) else calculate(function, *map(float, numbers))
    except Undefined:
        return math.nan
