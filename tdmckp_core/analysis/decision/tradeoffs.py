"""Differences between plans, and between a plan and its targets, as sentences."""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import dataclass

from tdmckp_core.analysis.decision.candidates import RankedPlans
from tdmckp_core.analysis.decision.ranking import ends
from tdmckp_core.formatting import is_money, listed, short_number
from tdmckp_core.formulas.operations import add, same
from tdmckp_core.model.adopted import MONEY_MOVED, PROJECTS_CHANGED
from tdmckp_core.model.problem import TIME, Criterion

_PLURAL = re.compile(r"[a-z]{2}[^\Wisua]s( \w+ed)?$")
_COUNTED_UNITS = ("time units", "hours", "days", "weeks", "months", "quarters", "years", "points", "tonnes")


@dataclass(frozen=True)
class Difference:
    """What one plan gains and gives up against another, as phrases such as "$11k more NPV"."""

    gains: tuple[str, ...]
    losses: tuple[str, ...]
    unchanged: tuple[str, ...]
    """Names of criteria."""

    @property
    def text(self) -> str:
        """As in "$11k more NPV, but a drop of 3 in reach"."""
        sides = [listed(side) for side in (self.gains, self.losses) if side]
        return ", but ".join(sides) or "no change in any criterion"


@dataclass(frozen=True)
class TargetCheck:
    criterion: Criterion
    target: float
    is_given: bool
    """False where the best value stands in for a missing target."""
    miss: float
    """0 where the target is met."""

    @property
    def text(self) -> str:
        return f"missed by {short_number(self.miss, self.criterion.unit)}" if self.miss else "met"


def difference(criteria: Sequence[Criterion], base: Sequence[float], other: Sequence[float]) -> Difference:
    gains: list[str] = []
    losses: list[str] = []
    unchanged = []
    for criterion, before, after in zip(criteria, base, other, strict=True):
        if same(before, after):
            unchanged.append(criterion.name)
        else:
            change = add(after, -before)
            (losses if criterion.sign * change > 0 else gains).append(change_phrase(criterion, change))
    return Difference(tuple(gains), tuple(losses), tuple(unchanged))


def trade_off(criteria: Sequence[Criterion], base: Sequence[float], other: Sequence[float]) -> str:
    """From `base` to `other`: "3 more time units buy $11k more NPV; appreciation is the same."."""
    change = difference(criteria, base, other)
    gains, losses = listed(change.gains), listed(change.losses)
    if gains and losses:
        in_time = criteria[0].name == TIME and losses == change_phrase(criteria[0], other[0] - base[0])
        plural = len(change.losses) > 1 or (in_time and not losses.startswith("1 "))
        opening = f"{losses} {'buy' if plural else 'buys'} {gains}"
    elif gains:
        opening = f"{gains}, with nothing given up"
    elif losses:
        opening = f"{losses}, with nothing gained"
    else:
        return "The same on every criterion."
    if not change.unchanged:
        return f"{opening}."
    return f"{opening}; {listed(change.unchanged)} {'is' if len(change.unchanged) == 1 else 'are'} the same."


def counts_things(criterion: Criterion) -> bool:
    """As "homes protected" does, with no unit."""
    return not criterion.unit and bool(_PLURAL.search(criterion.name))


def change_phrase(criterion: Criterion, change: float, qualifier: str = "") -> str:
    """As in "$2M less NPV", "9 more jobs" or "a drop of 7 in Risk reduction", which suits any name.

    A `qualifier`, such as "over ", stands before the amount.
    """
    unit = criterion.unit or ("time units" if criterion.name == TIME else "")
    if short_number(abs(change)) == "1" and unit in _COUNTED_UNITS:
        unit = unit.removesuffix("s")
    if criterion.name == TIME:
        return f"{qualifier}{short_number(abs(change))} {'more' if change > 0 else 'fewer'} {unit}"
    amount = qualifier + short_number(abs(change), unit)
    if is_money(unit) or counts_things(criterion) or criterion.name == MONEY_MOVED:
        less = "fewer" if counts_things(criterion) else "less"
        name = "project changed" if (criterion.name, abs(change)) == (PROJECTS_CHANGED, 1) else criterion.name
        return f"{amount} {'more' if change > 0 else less} {name}"
    return f"a {'rise' if change > 0 else 'drop'} of {amount} in {criterion.name}"


def signed_change(criterion: Criterion, before: float, after: float) -> str:
    """For a table cell: "+11", "−$1.2 M", "same"."""
    if same(before, after):
        return "same"
    return ("+" if after > before else "") + short_number(add(after, -before), criterion.unit)


def check_targets(ranked: RankedPlans, values: Sequence[float]) -> list[TargetCheck]:
    _, best = ends(ranked.criteria, ranked.plans.values)
    checks = []
    for criterion, value, fallback in zip(ranked.criteria, values, best.tolist(), strict=True):
        given = ranked.preferences.targets.get(criterion.name)
        target = fallback if given is None else given
        miss = max(0.0, criterion.sign * add(value, -target))
        checks.append(TargetCheck(criterion, target, given is not None, miss))
    return checks


def points(score: float) -> str:
    """A difference in score, out of 100."""
    text = f"{score * 100:.1f}".removesuffix(".0")
    if text == "0" and score > 0:
        return "under 0.1 points"
    return f"{text} point{'' if text == '1' else 's'}"
