"""A problem file's calendar, and the limits on its size."""

from __future__ import annotations

from collections import Counter
from collections.abc import Mapping
from fractions import Fraction
from typing import Any

from tdmckp_core.errors import Mistake, ProblemError
from tdmckp_core.model.exact import exact
from tdmckp_core.model.problem import Problem
from tdmckp_core.model.timing import Calendar
from tdmckp_core.validation import values
from tdmckp_core.validation.values import is_blank, noting, refuse, shown

MAX_PERIODS = 200
MAX_STARTS = 200_000
"""Pairs of a project and a start."""


def read_calendar(given: Mapping[str, Any], mistakes: list[Mistake]) -> Calendar:
    """Where the periods have a mistake there are none, and limits are not counted against them."""
    periods: tuple[str, ...] = ()
    length = Fraction(1)
    with noting(mistakes, "The calendar's periods"):
        periods = _labels(given.get("periods"))
    with noting(mistakes, "The calendar's length"):
        length = _above_zero(given.get("length"), length)
    with noting(mistakes, "The calendar's step"):
        step = _above_zero(given.get("step"), length)
        if length % step:
            parts = [
                f"{float(length / n):g}" for n in (1, 2, 4, 12) if n == 1 or (length / n).denominator == 1
            ]
            cause = f"A step of {float(step):g} does not divide a period of {float(length):g}."
            refuse(cause, f"Use a step that does, such as {' or '.join(parts)}.")
        return Calendar(periods, length, step)
    return Calendar(periods, length, length)


def refuse_too_many_starts(problem: Problem) -> None:
    windows = zip(problem.constraints.earliest_start, problem.constraints.latest_start, strict=True)
    steps = [problem.calendar.steps_between(*window) for window in windows]
    if (count := sum(max(0, step.stop - step.start) for step in steps)) > MAX_STARTS:
        cause = f"There are {count:,} pairs of a project and a start; the limit is {MAX_STARTS:,}."
        raise ProblemError(Mistake(cause, "Use a longer step, or fewer periods.", where="The calendar"))


def _labels(given: Any) -> tuple[str, ...]:
    remedy = 'Give their number, or their labels, such as ["FY27", "FY28"].'
    is_list = isinstance(given, list | tuple)
    count = len(given) if is_list else 0 if is_blank(given) else values.whole(values.number_of(given))
    if not count:
        refuse("There are none.", remedy)
    if count > MAX_PERIODS:
        refuse(f"There are {count:,} periods; the limit is {MAX_PERIODS}.", "Use fewer and longer ones.")
    labels = tuple(map(values.text_of, given)) if is_list else tuple(f"Period {n + 1}" for n in range(count))
    label, uses = Counter(labels).most_common(1)[0]
    if uses > 1 or "" in labels:
        refuse(
            "A label is blank." if "" in labels else f"{shown(label)} is there twice.", "Give each its own."
        )
    return labels


def _above_zero(given: Any, default: Fraction) -> Fraction:
    if is_blank(given):
        return default
    if not 1e-9 < (number := values.number_of(given)) < 1e12:
        refuse(
            f"It is {number:g}, but must be a time above 0.", "Enter it in time units, such as 12 for months."
        )
    return exact(number)
