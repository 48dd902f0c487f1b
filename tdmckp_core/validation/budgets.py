"""One budget of a problem file: a number, or an object with limits by period."""

from __future__ import annotations

from collections.abc import Mapping
from decimal import Decimal
from fractions import Fraction
from typing import Any

from tdmckp_core.errors import Mistake, ProblemError
from tdmckp_core.formatting import count_of
from tdmckp_core.formulas.names import fold
from tdmckp_core.model.exact import exact
from tdmckp_core.model.problem import Budget, Fund
from tdmckp_core.model.timing import Calendar, Timing
from tdmckp_core.parsing.limits import MAX_FUNDS
from tdmckp_core.validation import values
from tdmckp_core.validation.values import is_blank, noting, refuse, shown

_OF_MONEY = ("total", "per_period", "carry_over", "inflation")


def read_budget(column: str, given: Any, timing: Timing) -> Budget:
    entries = given if isinstance(given, Mapping) else {"total": given}
    keys = {key: value for key, value in entries.items() if not is_blank(value) and value is not False}
    if keys.get("funds") in ([], ()):
        del keys["funds"]
    if not isinstance(timing, Calendar) and (early := keys.keys() & {*_OF_MONEY[1:], "at_once"}):
        refuse(
            f'"{min(early)}" needs a calendar, and there is none.', 'Add "calendar", or give a total only.'
        )
    if "at_once" in keys and (clash := keys.keys() & {*_OF_MONEY, "funds"}):
        refuse(f'It has both "at_once" and "{min(clash)}".', "What is held at once is not spent: keep one.")
    if not keys.keys() & {"total", "per_period", "at_once", "funds"}:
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
        _funds(keys.get("funds", ()), timing),
    )


def fund_place(name: Any, number: int = 0) -> str:
    return f"Fund {number if is_blank(name) else shown(name)}"


def _funds(given: Any, timing: Timing) -> tuple[Fund, ...]:
    if len(given) > MAX_FUNDS:
        refuse(f"It has {len(given):,} funds; the limit is {MAX_FUNDS}.", "Merge some.")
    funds, mistakes = dict[str, Fund](), list[Mistake]()
    for number, entry in enumerate(given, start=1):
        with noting(mistakes, fund_place(entry.get("name"), number)):
            if is_blank(entry.get("name")):
                refuse("It has no name.", "Give it one, such as Cash.")
            if fold(name := values.text_of(entry["name"])) in funds:
                refuse("Two funds have this name; letter case does not count.", "Rename or remove one.")
            for limit in (entry.get("total"), entry.get("per_period")):
                for part in limit if isinstance(limit, list | tuple) else [limit]:
                    if isinstance(part, str) and part.strip().endswith("%"):
                        refuse(
                            f"{shown(part)} is a share, and not the money that it has.", "Enter an amount."
                        )
            own = read_budget(name, {key: entry.get(key) for key in _OF_MONEY[:3]}, timing)
            where, share = (
                None if is_blank(entry.get(key)) else entry[key] for key in ("where", "max_share")
            )
            funds[fold(name)] = Fund(
                name, own.total, "", own.per_period, own.carry_over, where=where, max_share=share
            )
    if mistakes:
        raise ProblemError(*mistakes)
    return tuple(funds.values())


def plain_budget(budget: Budget) -> Any:
    """As a problem file has it, with every limit a number and one for each period."""
    entries: dict[str, Any] = {
        "total": budget.total,
        "at_once" if budget.at_once else "per_period": budget.per_period or None,
        "carry_over": budget.carry_over or None,
        "inflation": float(budget.inflation) or None,
        "unit": budget.unit or None,
        "funds": list(map(plain_budget, budget.funds)) or None,
    }
    if isinstance(budget, Fund):
        entries = {"name": budget.column, **entries, "where": budget.where, "max_share": budget.max_share}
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
