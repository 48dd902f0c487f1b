"""How far the table's numbers may be off. The search ignores this; `analysis/odds/` draws from it."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass

from tdmckp_core.errors import Mistake, ProblemError
from tdmckp_core.formatting import full_number
from tdmckp_core.formulas.evaluation import evaluate
from tdmckp_core.formulas.operations import same
from tdmckp_core.formulas.tree import Node

CORRELATION = 0.3
"""Where none is stated. At 0 the errors of projects cancel out, which understates the risk."""


@dataclass(frozen=True)
class Estimate:
    """One cell's three-point estimate, as bound formulas of the start time."""

    low: Node
    likely: Node
    high: Node

    def at(self, start: float) -> tuple[float, float, float]:
        """In rising order. Raises Undefined, or ProblemError without a place if the cell is outside."""
        low, likely, high = (evaluate(node, start) for node in (self.low, self.likely, self.high))
        low, high = (likely if same(end, likely) else end for end in (low, high))
        if high <= likely <= low and likely < 0:
            return high, likely, low  # 0.9 and 1.3 times a negative number change places.
        if low > likely:
            cause = f"Its low, {full_number(low)}, is above its most likely value, {full_number(likely)}."
            raise ProblemError(Mistake(cause, "The low is the least that it could be: lower it."))
        if high < likely:
            cause = f"Its high, {full_number(high)}, is below its most likely value, {full_number(likely)}."
            raise ProblemError(Mistake(cause, "The high is the most that it could be: raise it."))
        return low, likely, high


@dataclass(frozen=True)
class UncertainColumn:
    name: str
    correlation: float
    """Between the normal scores of any two projects."""
    estimates: tuple[Estimate | None, ...]
    """One for each project; None where its cell is blank."""


@dataclass(frozen=True)
class Uncertainty:
    """Its formulas are bound, but for a `Name` that stands for a column's draw less its most likely value.

    They are by project, then by budget or summed criterion, and None where no uncertain column feeds them.
    """

    columns: tuple[UncertainColumn, ...]
    costs: tuple[tuple[Node | None, ...], ...]
    yields: tuple[tuple[Node | None, ...], ...]
    sums: Mapping[str, Mapping[int, Node]]
    """For the other sums that have a cap and that a draw moves: by name, and then by project."""
