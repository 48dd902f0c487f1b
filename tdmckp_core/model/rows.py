"""A row: an exact linear limit on a plan. Rules give rows, and all that must keep a rule reads them."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import KW_ONLY, dataclass
from fractions import Fraction
from typing import TYPE_CHECKING

from tdmckp_core.formatting import rounded_apart
from tdmckp_core.model.exact import Amount, exact_sum
from tdmckp_core.model.measures import Amounts, Measure, Spent
from tdmckp_core.model.plan import Plan, Run
from tdmckp_core.model.problem import Problem

if TYPE_CHECKING:
    from tdmckp_core.model.rules.rule import Rule


@dataclass(frozen=True, eq=False)
class Row:
    """Σ weight(run) · amount(run) ≤ limit + share · Σ amount(run), over a plan's runs; for a floor, ≥.

    A run's amount is what `measure` counts for it in `slots`. A project that is left out adds 0, so a sum in
    which leaving out counts is stated as each run's difference from that, with `base` taken off the limit.
    """

    rule: Rule
    measure: Measure
    limit: Amount
    _: KW_ONLY
    is_floor: bool = False
    slots: range | None = None
    """None for the whole plan."""
    weights: Mapping[int, int] | None = None
    """By project, and 0 for any other. With None, 1 for all."""
    share: Amount = 0
    base: Amount = 0
    scope: str = ""
    """The weights in words, as in "for IT"."""

    @property
    def sign(self) -> int:
        """The factor that makes a ceiling of it."""
        return -1 if self.is_floor else 1

    @property
    def budget(self) -> int | None:
        """Where the row is a cap on a budget: a fixed amount that all or some projects may use of it."""
        is_cap = not (self.is_floor or self.share)
        return self.measure.budget if is_cap and isinstance(self.measure, Spent) else None

    def coefficient(self, problem: Problem, run: Run) -> Amount:
        """What the run adds to the left side, with the row as a ceiling of `sign * limit`."""
        weight = (1 if self.weights is None else self.weights.get(run.project, 0)) - self.share
        return weight and self.sign * weight * self._in_slots(self.measure.by_slot(problem, run))

    def sides(self, plan: Plan) -> tuple[Amount, Amount]:
        """The plan's sum, and its limit."""
        whole = self.share and self._in_slots(self.measure.totals(plan, None))
        total = self._in_slots(self.measure.totals(plan, self.weights))
        return self.base + total, self.base + self.limit + self.share * whole

    def excess(self, plan: Plan) -> Amount:
        """Above 0 just if the plan breaks the row."""
        total, limit = self.sides(plan)
        return limit - total if self.is_floor else total - limit

    @property
    def only_rises(self) -> bool:
        """Whether a run whose amount is not negative never relieves the row."""
        return not (self.is_floor or self.share or min((self.weights or {}).values(), default=0) < 0)

    def when(self, problem: Problem) -> str:
        """The slots in words. Blank where that goes without saying."""
        if self.slots is None:
            return "in all" if problem.periods and not self.scope else ""
        if self.measure.when == "under way":
            return f"in {problem.start_text(float(self.slots[0] * problem.calendar.step))}"
        if self.measure.when == "spent":
            return problem.periods_text(self.slots)
        return self.measure.when_text(problem.periods[self.slots[-1]])

    def against(self, problem: Problem, total: float, limit: float) -> tuple[str, str]:
        """As in "needs $9M of cost for IT in FY28" and "the limit is $8M"."""
        total, limit = rounded_apart(total, limit)
        verb = "has" if self.budget is None else "needs"
        words = [verb, self.measure.text(problem, total), self.scope, self.when(problem)]
        bound = "least allowed" if self.is_floor else "limit"
        return " ".join(filter(None, words)), f"the {bound} is {self.measure.figure(problem, limit)}"

    def _in_slots(self, amounts: Amounts) -> Amount:
        if self.slots is None:
            return exact_sum(amounts.values())
        return exact_sum([amounts[slot] for slot in self.slots if slot in amounts])


def whole_weights(row: Row) -> tuple[dict[int, int], int, int]:
    """For the row as a ceiling: some projects' weights, that of all others, and what to divide them by."""
    share, parts = Fraction(row.share).as_integer_ratio()
    if row.weights is None:
        return {}, row.sign * (parts - share), parts
    return (
        {p: row.sign * (weight * parts - share) for p, weight in row.weights.items()},
        -row.sign * share,
        parts,
    )
