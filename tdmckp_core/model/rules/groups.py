"""A floor or a ceiling on what one group of projects spends, or on its number of runs."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from fractions import Fraction
from typing import Self

from tdmckp_core.formatting import full_number, set_off, some_of
from tdmckp_core.model.measures import Measure, Spent
from tdmckp_core.model.problem import Budget, Problem
from tdmckp_core.model.rows import Row
from tdmckp_core.model.rules.rule import MOST_LISTED, Rule, Stated


@dataclass(frozen=True)
class GroupLimit(Rule):
    group: str
    """The text that its projects share."""
    members: Mapping[int, int] = field(hash=False)
    """A weight of 1 for each of its projects."""
    measure: Measure
    amount: Fraction
    is_floor: bool
    share: Fraction | None = None
    """Of the whole budget, where the amount was given so."""

    remedy = "loosen the rule on the group"

    @classmethod
    def read(cls, stated: Stated) -> Iterable[Self]:
        rules: list[Self] = stated.settings.get("groups", [])
        return rules

    def rows(self, problem: Problem) -> Iterator[Row]:
        scope = f"for {set_off(self.group)}"
        yield Row(self, self.measure, self.amount, is_floor=self.is_floor, weights=self.members, scope=scope)

    def under(self, budgets: Sequence[Budget]) -> Self:
        """With its share worked out for these budgets."""
        if self.share is None or not isinstance(self.measure, Spent):
            return self
        return replace(self, amount=self.share * Fraction(budgets[self.measure.budget].limit))

    def clause(self, problem: Problem) -> str:
        return self.clauses(problem, [self])[0]

    @classmethod
    def clauses(cls, problem: Problem, rules: Sequence[Self]) -> list[str]:
        by_demand: dict[str, list[str]] = {}
        for rule in rules:
            by_demand.setdefault(rule._demand(problem), []).append(set_off(rule.group))
        return [
            f"{some_of(groups, MOST_LISTED)} must {'each get' if len(groups) > 1 else 'get'} {demand}"
            for demand, groups in by_demand.items()
        ]

    def _demand(self, problem: Problem) -> str:
        is_plain = isinstance(self.measure, Spent) and len(problem.budgets) == 1
        amount = (self.measure.figure if is_plain else self.measure.text)(problem, float(self.amount))
        share = "" if self.share is None else f" ({full_number(float(self.share * 100))}% of the budget)"
        return f"at {'least' if self.is_floor else 'most'} {amount}{share}"
