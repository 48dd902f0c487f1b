"""The group rules that hold period by period, each beside what a plan comes to."""

from __future__ import annotations

from dataclasses import dataclass, replace

from tdmckp_core.formatting import capitalised
from tdmckp_core.model.measures import Spent, Valued
from tdmckp_core.model.plan import Plan
from tdmckp_core.model.rows import Row
from tdmckp_core.model.rules.groups import GroupLimit

_WHEN = {"finish": "finished so far", "start": "started", "spent": "spent"}


@dataclass(frozen=True)
class LimitUse:
    """Lists have an entry for each period of the calendar."""

    noun: str
    scope: str
    """As in "for IT"."""
    when: str
    unit: str
    used: list[float]
    floors: list[float | None]
    ceilings: list[float | None]

    @property
    def name(self) -> str:
        return capitalised(" ".join(filter(None, [self.noun, self.when, self.scope])))

    @property
    def tightest(self) -> tuple[float, int]:
        """The least room as a share of the amounts involved, and its period."""
        pairs = [*zip(self.floors, self.used, strict=True), *zip(self.used, self.ceilings, strict=True)]
        return min(
            ((high - low) / (max(abs(low), abs(high)) or 1), place % len(self.used))
            for place, (low, high) in enumerate(pairs)
            if low is not None and high is not None
        )


def limit_uses(plan: Plan) -> list[LimitUse]:
    """The tightest first."""
    alike: dict[object, list[tuple[GroupLimit, Row]]] = {}
    for row in plan.problem.rows:
        if isinstance(row.rule, GroupLimit) and row.rule.period is not None:
            alike.setdefault((row.measure, row.scope), []).append((row.rule, row))
    return sorted((_use(plan, rows) for rows in alike.values()), key=lambda use: use.tightest)


def _use(plan: Plan, rows: list[tuple[GroupLimit, Row]]) -> LimitUse:
    problem, (first, row) = plan.problem, rows[0]
    periods, measure = range(len(problem.periods)), row.measure
    used = [float(next(replace(first, period=p).rows(problem)).sides(plan)[0]) for p in periods]
    bounds: dict[tuple[bool, int | None], list[float]] = {}
    for rule, own in rows:
        bounds.setdefault((rule.is_floor, rule.period), []).append(float(own.sides(plan)[1]))
    floors = [max(bounds.get((True, p), ()), default=None) for p in periods]
    ceilings = [min(bounds.get((False, p), ()), default=None) for p in periods]
    noun, unit = "projects", ""
    if isinstance(measure, Spent | Valued):
        noun = measure.noun(problem)
        unit = problem.budgets[measure.budget].unit if isinstance(measure, Spent) else measure.unit
    return LimitUse(noun, row.scope, _WHEN[measure.when], unit, used, floors, ceilings)
