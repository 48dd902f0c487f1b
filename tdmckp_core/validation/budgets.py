"""One budget of a problem file: a number, or an object with limits by period."""

from __future__ import annotations

from collections.abc import Mapping
from decimal import Decimal
from fractions import Fraction
from typing import Any

from tdmckp_core.errors import ProblemError
from tdmckp_core.formatting import count_of
from tdmckp_core.model.exact import exact
from tdmckp_core.model.problem import Budget
from tdmckp_core.model.timing import Calendar, Timing
from tdmckp_core.validation import values
from tdmckp_core.validation.values import is_blank, refuse, shown

_OF_MONEY = ("total", "per_period", "carry_over", "inflation")


def read_budget(column: str, given: Any, timing: Timing) -> Budget:
    entries = given if isinstance(given, Mapping) else {"total": given}
    keys = {key: value for key, value in entries.items() if not is_blank(value) and value is not False}
    if not isinstance(timing, Calendar) and (early := keys.keys() & {*_OF_MONEY[1:], "at_once"}):
        refuse(
            f'"{min(early)}" needs a calendar, and there is none.', 'Add "calendar", or give a total only.'
        )
    if "at_once" in keys and (clash := keys.keys() & set(_OF_MONEY)):
        refuse(f'It has both "at_once" and "{min(clash)}".', "What is held at once is not spent: keep one.")
    if not keys.keys() & {"total", "per_period", "at_once"}:
        refuse("Its limit is blank.", "Enter the most that a plan may spend.")
    if keys.get("carry_over", True) is not True:
        refuse(f'"carry_over" is {shown(keys["carry_over"])}.', "It must be true or false.")
    if "carry_over" in keys and "per_period" not in keys:
        refuse("Money is carried over, but there is no limit for each period.", 'Add "per_period".')
    return Budget(
        column,
        _limit(keys["total"]) if "total" in keys else None,
        values.text_of(keys.get("unit", "")),
        _by_period(keys.get("per_period", keys.get("at_once")), timing),
        "carry_over" in keys,
        _inflation(keys.get("inflation", 0)),
        "at_once" in keys,
    )


def plain_budget(budget: Budget) -> Any:
    """As a problem file has it, with every limit a number and one for each period."""
    entries = {
        "total": budget.total,
        "at_once" if budget.at_once else "per_period": budget.per_period or None,
        "carry_over": budget.carry_over or None,
        "inflation": float(budget.inflation) or None,
        "unit": budget.unit or None,
    }
    given = {key: value for key, value in entries.items() if value is not None}
    return budget.total if list(given) == ["total"] else given


def _limit(given: Any) -> Decimal:
    if isinstance(given, list | tuple):
        refuse(
            "A total is one number, but this is a list.", 'For limits by period, write {"per_period": [...]}.'
        )
    return values.amount_of(given, values.not_negative(values.number_of(given)), is_limit=True)


def _by_period(given: Any, timing: Timing) -> tuple[Decimal, ...]:
    if given is None:
        return ()
    if not isinstance(given, list | tuple):
        return (_limit(given),) * len(timing.periods)
    if timing.periods and len(given) != len(timing.periods):
        span = " to ".join(dict.fromkeys([timing.periods[0], timing.periods[-1]]))
        limits, periods = count_of(len(given), "limit"), count_of(len(timing.periods), "period")
        cause = f"It has {limits}, and the calendar has {periods} ({span})."
        refuse(cause, "Give one limit for each period, or a single one for all.")
    for label, limit in zip(timing.periods, given, strict=False):
        if is_blank(limit):
            refuse(f"Its limit for {label} is blank.", "Enter a number; write 0 if you mean zero.")
        try:
            _limit(limit)
        except ProblemError as error:
            refuse(f"For {label}: {error.mistakes[0].cause}", error.mistakes[0].remedy)
    return tuple(map(_limit, given))


def _inflation(given: Any) -> Fraction:
    if not -1 < (rate := values.number_of(given)) <= 1:
        refuse(
            f"Its inflation is {rate * 100:g}% a period.", "Write a rate of at most 100%, such as 3% or 0.03."
        )
    return exact(rate)
