"""A floor or a ceiling on a sum over some projects: of a budget, of any formula, or their number."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from fractions import Fraction
from typing import Self

from tdmckp_core.formatting import full_number, is_money, rounded_apart, set_off, some_of
from tdmckp_core.model.exact import exact, exact_sum
from tdmckp_core.model.measures import Measure, Spent, Valued
from tdmckp_core.model.plan import Plan
from tdmckp_core.model.problem import Budget, Problem
from tdmckp_core.model.rows import Row
from tdmckp_core.model.rules.rule import MOST_LISTED, Rule, Stated


@dataclass(frozen=True)
class GroupLimit(Rule):
    measure: Measure
    amount: Fraction
    is_floor: bool
    members: Mapping[int, int] | None = field(default=None, hash=False)
    """A weight of 1 for each project that counts. None for all."""
    group: str = ""
    """The text that they share, if they are picked by a column."""
    where: str = ""
    """What picks them, in words or as the formula that was typed."""
    period: int | None = None
    share: Fraction | None = None
    """Where the amount was given as one: of the budget, or with `of_plan` of the plan's own sum."""
    of_plan: bool = False
    mean: tuple[str, float] | None = None
    """For a sum such as "risk - 3" with a limit of 0: the column, and the limit on its mean."""

    remedy = "loosen the group rule"

    @classmethod
    def read(cls, stated: Stated) -> Iterable[Self]:
        rules: list[Self] = stated.settings.get("groups", [])  # Among them, the `Protected` projects.
        return rules

    def rows(self, problem: Problem) -> Iterator[Row]:
        slots = None
        if self.period is not None:
            slots = range(0 if self.measure.when == "finish" else self.period, self.period + 1)
        share = self.share if self.of_plan and self.share else 0
        left_out = self.measure.left_out if isinstance(self.measure, Valued) else {}
        base = exact_sum([exact(x) for p, x in left_out.items() if self.members is None or p in self.members])
        yield Row(
            self,
            self.measure,
            self.amount - base,
            base=base,
            is_floor=self.is_floor,
            slots=slots,
            weights=self.members,
            share=share,
            scope=self.scope,
        )

    @property
    def capped_sum(self) -> Valued | None:
        """What it caps at a fixed amount, if that is no budget but may be money."""
        is_cap = not (self.is_floor or self.of_plan or self.mean)
        measure = self.measure
        return (
            measure
            if is_cap and isinstance(measure, Valued) and (not measure.unit or is_money(measure.unit))
            else None
        )

    def under(self, budgets: Sequence[Budget]) -> Self:
        """With its share worked out for these budgets."""
        if self.share is None or self.of_plan or not isinstance(self.measure, Spent):
            return self
        budget = budgets[self.measure.budget]
        whole = budget.limit if self.period is None else budget.per_period[self.period]
        return replace(self, amount=self.share * Fraction(whole))

    def fault(self, plan: Plan, row: Row) -> str:
        if self.mean:
            count = replace(row, measure=Measure(when=self.measure.when)).sides(plan)[0]
            sides = rounded_apart(self.mean[1] + float(row.sides(plan)[0] / count), self.mean[1])
            mean, limit = (self.measure.figure(plan.problem, side) for side in sides)
            has = _joined(f"a mean {self.mean[0]} of {mean}", row.scope, row.slots and row.when(plan.problem))
            return f"It has {has}; the {'least allowed' if self.is_floor else 'limit'} is {limit}."
        fault = super().fault(plan, row)
        return f"{fault[:-1]} ({self._percent} of the plan's)." if self.of_plan else fault

    def clause(self, problem: Problem) -> str:
        return self.clauses(problem, [self])[0]

    @classmethod
    def clauses(cls, problem: Problem, rules: Sequence[Self]) -> list[str]:
        """Periods that ask the same are named together, and then groups of which the same is asked."""
        alike: dict[tuple[str, str, Measure, bool], list[Self]] = {}
        for rule in rules:
            alike.setdefault(
                (rule.group, rule._demand(problem), rule.measure, rule.period is None), []
            ).append(rule)
        groups: dict[tuple[str, bool], list[str]] = {}
        for (group, demand, measure, is_whole), own in alike.items():
            if not is_whole:
                labels = [problem.periods[rule.period or 0] for rule in own]
                each = (
                    "every period" if len(labels) == len(problem.periods) else f"each of {some_of(labels, 6)}"
                )
                demand += " " + measure.when_text(each if len(labels) > 1 else labels[0])
            groups.setdefault((demand, bool(group)), []).append(set_off(group))
        return [
            f"{_subject(names if is_named else [], demand)} {demand}"
            for (demand, is_named), names in groups.items()
        ]

    @property
    def scope(self) -> str:
        return _joined(self.group and f"for {set_off(self.group)}", self._where)

    @property
    def _where(self) -> str:
        return self.where and f"where {self.where}"

    @property
    def _percent(self) -> str:
        return f"{full_number(float((self.share or 0) * 100))}%"

    def _demand(self, problem: Problem) -> str:
        bound, measure = f"at {'least' if self.is_floor else 'most'}", self.measure
        if self.mean:
            column, limit = self.mean
            return _joined(f"a mean {column} of {bound} {measure.figure(problem, limit)}", self._where)
        if self.of_plan:
            whose = "the plan's" if self.group else "its"
            return _joined(f"{bound} {self._percent} of {whose} {measure.noun(problem)}", self._where)
        is_plain = isinstance(measure, Spent) and len(problem.budgets) == 1 and self.group
        amount = (measure.figure if is_plain else measure.text)(problem, float(self.amount))
        whole = "the budget" if self.period is None else "the period's budget"
        return _joined(
            bound, amount, "" if self.share is None else f"({self._percent} of {whole})", self._where
        )


def _subject(groups: Sequence[str], demand: str) -> str:
    if not groups:
        return "A plan must have"
    verb = "have" if demand.startswith("a mean") else "get"
    return f"{some_of(groups, MOST_LISTED)} must {f'each {verb}' if len(groups) > 1 else verb}"


def _joined(*words: object) -> str:
    return " ".join(str(word) for word in words if word)
