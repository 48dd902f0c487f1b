"""A floor or a ceiling on what one group of projects spends, or on its number of runs."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import Self

from tdmckp_core.formatting import count_of, full_number, set_off, some_of
from tdmckp_core.model.constraints import Constraints, GroupBound
from tdmckp_core.model.exact import exact_sum
from tdmckp_core.model.plan import Plan
from tdmckp_core.model.problem import Problem
from tdmckp_core.model.rules.rule import MOST_LISTED, Rule, Stated


@dataclass(frozen=True)
class GroupLimit(Rule):
    group: str
    """The text that its projects share."""
    bound: GroupBound
    share: Fraction | None = None
    """Of the whole budget, where the bound was given so."""

    remedy = "loosen the rule on the group"

    @classmethod
    def read(cls, stated: Stated) -> Iterable[Self]:
        rules: list[Self] = stated.settings.get("groups", [])
        return rules

    def impose(self, constraints: Constraints) -> None:
        constraints.groups.append(self.bound)

    def amount_in(self, plan: Plan) -> Fraction:
        runs = [run for project in self.bound.projects for run in plan.runs_of.get(project, ())]
        if self.bound.budget is None:
            return Fraction(len(runs))
        return exact_sum(part for run in runs for part in run.spending[self.bound.budget].values())

    def faults(self, plan: Plan) -> Iterator[str]:
        amount, bound = self.amount_in(plan), self.bound
        if amount < bound.amount if bound.is_floor else amount > bound.amount:
            yield f"{self.clause(plan.problem)}, and it gets {self._text(plan.problem, amount)}."

    def clause(self, problem: Problem) -> str:
        return self.clauses(problem, [self])[0]

    @classmethod
    def clauses(cls, problem: Problem, rules: Sequence[Self]) -> list[str]:
        by_demand: dict[str, list[str]] = {}
        for rule in rules:
            by_demand.setdefault(rule._demand(problem), []).append(set_off(rule.group))
        return [
            f"{some_of(groups, MOST_LISTED)} must {'each ' * (len(groups) > 1)}get {demand}"
            for demand, groups in by_demand.items()
        ]

    def _demand(self, problem: Problem) -> str:
        demand = f"at {'least' if self.bound.is_floor else 'most'} {self._text(problem, self.bound.amount)}"
        if self.bound.budget is not None and len(problem.budgets) > 1:
            demand += f" of {problem.budgets[self.bound.budget].column}"
        return (
            demand
            if self.share is None
            else f"{demand} ({full_number(float(self.share * 100))}% of the budget)"
        )

    def _text(self, problem: Problem, amount: Fraction) -> str:
        if self.bound.budget is None:
            return count_of(int(amount), "project")
        return full_number(float(amount), problem.budgets[self.bound.budget].unit)
