"""A draft's timing in a planner's words, and the edits that change it."""

from __future__ import annotations

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from decimal import Decimal
from typing import Literal

from tdmckp_core.draft.budget_entries import DraftBudget
from tdmckp_core.draft.cell_text import list_parts, list_text, number_or_formula
from tdmckp_core.draft.draft import PERIOD_LENGTHS, Draft
from tdmckp_core.draft.editing import set_side_by_side
from tdmckp_core.draft.periods import with_periods
from tdmckp_core.errors import Mistake, ProblemError
from tdmckp_core.formatting import for_typing
from tdmckp_core.formulas.names import fold
from tdmckp_core.parsing.numbers import bare_number, number_text
from tdmckp_core.parsing.periods import read_period, read_span
from tdmckp_core.parsing.units import time_unit
from tdmckp_core.validation.calendars import read_calendar

TimingKind = Literal["years", "sequence", "together"]

_USUAL_YEARS = 5
_MOST_NAMED_TIMES = 60
_MOST_STEPS = 2400
"""Twelve named parts in each of the most periods."""


def timing_of(draft: Draft) -> TimingKind:
    return "years" if draft.has_calendar else "sequence" if draft.has_time else "together"


def set_timing(draft: Draft, kind: TimingKind) -> Draft:
    """What belongs to another timing is kept for the way back."""
    if kind == timing_of(draft):
        return draft
    if kind != "years":
        without = replace(draft, has_calendar=False, minimize_time=draft.minimize_time or draft.has_calendar)
        return set_side_by_side(without, kind == "together")
    if not draft.periods.strip():
        length = PERIOD_LENGTHS.get(time_unit(draft.time_unit), 1)
        draft = replace(set_periods(draft, str(_USUAL_YEARS)), period_length=str(length) * (length > 1))
        draft = replace(draft, budgets=tuple(map(_spread_evenly, draft.budgets)))
    if not "".join(draft.column("duration")).strip():
        draft = set_side_by_side(draft, True)
    return replace(draft, has_calendar=True, minimize_time=False)


def set_periods(draft: Draft, text: str) -> Draft:
    """Takes 5, FY27-FY31 or a list of labels, and raises ProblemError for anything else."""
    return with_periods(draft, _labels_for(draft, text))


def _labels_for(draft: Draft, text: str) -> Sequence[str]:
    labels = list_parts(text)
    if labels is None:
        first, count = read_span(text)
        if first is None and draft.period_labels:
            # A new number of years keeps the name of the first.
            known = read_period(draft.period_labels[0])
            first = known if known and known.is_dated else None
        labels = [first.label_after(k) if first else f"Year {k + 1}" for k in range(count)]
    mistakes: list[Mistake] = []
    read_calendar({"periods": labels}, mistakes)
    if mistakes:
        raise ProblemError(*mistakes)
    return labels


def periods_text(draft: Draft) -> str:
    """The shortest text that `set_periods` takes back to these periods."""
    labels = draft.period_labels
    forms = [f"{labels[0]}-{labels[-1]}", str(len(labels))] if labels else []
    for text in forms:
        with suppress(ProblemError):
            if list_text(_labels_for(draft, text)) == draft.periods:
                return text
    return draft.periods


def named_times(draft: Draft, column: str) -> dict[str, str]:
    """For a calendar's rule column: the words for each cell text that names a start, or a period's end."""
    calendar = draft.calendar
    if calendar is None or not calendar.periods:
        return {}
    if column == "deadline":
        ends = enumerate(calendar.periods, start=1)
        return {for_typing(float(count * calendar.length)): f"end of {label}" for count, label in ends}
    steps = calendar.steps_between(0, calendar.end)
    times = [float(step * calendar.step) for step in steps] if steps.stop <= _MOST_NAMED_TIMES else []
    return {for_typing(time): calendar.start_text(time) for time in times}


def read_time(draft: Draft, text: str) -> str:
    """A time typed as the pages print it, "33 months" or "the end of FY29", as its bare number."""
    if (calendar := draft.calendar) is None or not calendar.periods:
        return bare_number(text, draft.time_unit)
    ends = [(step + 1) * calendar.step for step in calendar.steps_between(0, calendar.end)[:_MOST_STEPS]]
    openings = {f"into {label}": k * calendar.length for k, label in enumerate(calendar.periods)}
    openings[f"after {calendar.periods[-1]}"] = len(calendar.periods) * calendar.length
    for words, opening in openings.items():
        part = number_or_formula(bare_number(text, draft.time_unit, words))
        if fold(text).endswith(fold(words)) and not isinstance(part, str):
            return for_typing(float(opening) + part)
    named = {fold(calendar.finish_text(float(end)).removeprefix("the ")): end for end in ends}
    # A label such as 3 is taken for a time, and one such as 2030 for its year.
    labels = {fold(label): k * calendar.length for k, label in enumerate(calendar.periods, 1)}
    named |= {label: end for label, end in labels.items() if len(label) > 3 or not label.isdigit()}
    end = named.get(fold(text).removeprefix("the "))
    return bare_number(text, draft.time_unit) if end is None else for_typing(float(end))


def _spread_evenly(budget: DraftBudget) -> DraftBudget:
    if isinstance(total := number_or_formula(budget.limit), str) or budget.per_period.strip():
        return budget
    return replace(budget, limit="", per_period=number_text(Decimal(str(total)) / _USUAL_YEARS))
