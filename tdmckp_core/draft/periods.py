"""Other budget years for a draft. A limit or a date stays with its year, wherever that now stands."""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, replace

from tdmckp_core.draft.budget_entries import DraftBudget, DraftGroup
from tdmckp_core.draft.cell_text import list_parts, list_text, states_rule, time_or_formula
from tdmckp_core.draft.draft import Draft
from tdmckp_core.formatting import for_typing
from tdmckp_core.formulas.names import fold
from tdmckp_core.parsing.periods import Period, read_period
from tdmckp_core.validation.values import NO_LIMIT

DATE_COLUMNS = ("earliest_start", "latest_start", "deadline")


@dataclass(frozen=True)
class Shift:
    """From one list of periods to another. With no period in common, they only take new labels."""

    periods: int
    """How many later the new list starts."""
    time: float
    labels: dict[str, str]
    """The new label of each period that is still there."""

    @classmethod
    def of(cls, draft: Draft, labels: Sequence[str]) -> Shift:
        old, places = draft.period_labels, {_meaning(label): k for k, label in enumerate(labels)}
        moves = (k - places[meaning] for k, meaning in enumerate(map(_meaning, old)) if meaning in places)
        periods = next(moves, 0)
        calendar = replace(draft, has_calendar=True).calendar
        kept = {label: labels[k - periods] for k, label in enumerate(old) if 0 <= k - periods < len(labels)}
        return cls(periods, float(periods * calendar.length) if calendar else 0.0, kept)

    def moved(self, date: str) -> str:
        """A cell's text. A date that is now past becomes the start of the plan."""
        if not self.time or not states_rule(date):
            return date
        if isinstance(value := time_or_formula(date), str):
            return f"max(0, ({value.strip().removeprefix('=')}) - {for_typing(self.time)})"
        return for_typing(max(0, value - self.time))


def with_periods(draft: Draft, labels: Sequence[str]) -> Draft:
    shift = Shift.of(draft, labels)
    if shift.time:
        for column in DATE_COLUMNS:
            if draft.column_index(column) is not None:
                draft = draft.with_column(column, [shift.moved(text) for text in draft.column(column)])
        draft = draft.with_rule("horizon", shift.moved(draft.rule("horizon")))
    old = draft.period_labels

    def start(text: str) -> str:
        """Work from a year that is now past is under way. One past the end stays, to be reported."""
        if text not in old:
            return shift.moved(text)
        return labels[0] if old.index(text) < shift.periods else shift.labels.get(text, text)

    return replace(
        draft,
        periods=list_text(labels),
        budgets=tuple(_with_limits_moved(budget, shift.periods, len(labels)) for budget in draft.budgets),
        funds=tuple(
            fund.with_limits(_with_limits_moved(fund.as_budget(), shift.periods, len(labels)))
            for fund in draft.funds
        ),
        groups=tuple(_with_bounds_moved(group, shift.periods, len(labels)) for group in draft.groups),
        adopted=tuple(replace(entry, start=start(entry.start)) for entry in draft.adopted),
        locks=tuple(replace(lock, period=shift.labels.get(lock.period, lock.period)) for lock in draft.locks),
    )


def years_of(draft: Draft) -> list[Period]:
    """A model's periods, if they are dated years."""
    periods = [period for label in draft.period_labels if (period := read_period(label)) and period.is_dated]
    return periods if len(periods) == len(draft.period_labels) else []


def _meaning(label: str) -> int | str:
    """FY29 and 2029 are one year."""
    period = read_period(label)
    return period.number if period and period.is_dated and not period.subject else fold(label)


def _with_bounds_moved(group: DraftGroup, periods: int, count: int) -> DraftGroup:
    """A new year has no limit. Limits past the end stay until they are cleared."""

    def moved(text: str) -> str:
        if (limits := list_parts(text)) is None:
            return text
        limits = [NO_LIMIT] * -periods + [limit or NO_LIMIT for limit in limits[max(0, periods) :]]
        while limits[-1:] == [NO_LIMIT]:
            limits.pop()
        return list_text(limits + [NO_LIMIT] * (count - len(limits)))

    return replace(group, min=moved(group.min), max=moved(group.max))


def _with_limits_moved(budget: DraftBudget, periods: int, count: int) -> DraftBudget:
    """A new year takes the commonest limit, or the last. Limits past the end stay until they are cleared."""
    if (limits := list_parts(budget.per_period)) is None:
        return budget
    usual = Counter(reversed(limits)).most_common(1)[0][0]
    moved = [usual] * -periods + limits[max(0, periods) :]
    moved += [usual] * (count - len(moved))
    while len(moved) > count and moved[-1] == usual and periods < 0:
        moved.pop()
    return replace(budget, per_period="; ".join(moved) + (";" if len(moved) == 1 else ""))
