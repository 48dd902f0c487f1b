"""The budget years of a table or of an option, and where they put the years that cells name."""

from __future__ import annotations

import re
from calendar import month_name
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace

from tdmckp_core.draft.cell_text import list_text
from tdmckp_core.draft.draft import Draft
from tdmckp_core.errors import Mistake, ProblemError
from tdmckp_core.io.tables.grid import Cell, Stored
from tdmckp_core.io.tables.questions import Inquiry
from tdmckp_core.parsing.headers import Role
from tdmckp_core.parsing.periods import Month, Period, read_months, read_period, read_span
from tdmckp_core.parsing.units import time_unit

CALENDAR_KEYS = ("year-starts", "dates")
"""Of the questions that do not matter where the years are only added up."""
NO_YEARS = "No column says which years the budget is for."


@dataclass(frozen=True)
class BudgetYears:
    first: Period | None
    """None where they have no names."""
    count: int
    length: int = 1

    @classmethod
    def of(cls, typed: str, known: Sequence[Period], length: int) -> BudgetYears:
        """What was typed goes before the `known` years, which are in order."""
        first, count = (known[0], known[-1].number - known[0].number + 1) if known else (None, 0)
        if typed.strip():
            named, count = read_span(typed)
            first = named or first
        if not count:
            raise ProblemError(Mistake(NO_YEARS, "Give their number, or the first and the last."))
        return cls(first, count, length)

    def __str__(self) -> str:
        """As it would be typed."""
        return (
            f"{self.first.label}-{self.first.label_after(self.count - 1)}" if self.first else str(self.count)
        )

    def applied_to(self, draft: Draft) -> Draft:
        labels = [self.first.label_after(years) for years in range(self.count)] if self.first else []
        draft = replace(draft, periods=list_text(labels) if labels else str(self.count))
        if draft.has_calendar:
            return draft
        return replace(
            draft,
            has_calendar=True,
            minimize_time=False,
            period_length=draft.period_length or ("" if self.length == 1 else str(self.length)),
            time_unit=draft.time_unit or ("years" if labels else ""),
        )

    def start_of(self, year: int) -> int:
        """The time at which a dated year starts, or 0 for one that is past."""
        return max(0, year - self.first.number) * self.length if self.first else 0

    def as_time(self, cell: Cell, role: Role) -> Cell:
        """A start in FY28 is at that year's start, and a deadline at its end."""
        is_date = isinstance(cell, Stored) and cell.kind != "number"
        if self.first and role in ("earliest_start", "latest_start", "deadline") and not is_date:
            period = read_period(text := str(cell).strip())
            if period and period.is_dated and period.label == text:
                return str(self.start_of(period.number + (role == "deadline")))
        return cell


def first_month(inquiry: Inquiry, fact: str, *likely: int) -> int:
    """The month, from 1, in which budget years begin. It is asked for; `fact` says why it matters."""
    labels = {month_name[month].lower(): month_name[month] for month in range(1, 13)}
    offered = [inquiry.answers.get("year-starts"), *(month_name[m].lower() for m in (1, 4, 7, 10, *likely))]
    shown = {key: label for key, label in labels.items() if key in offered}
    answer = inquiry.choose("year-starts", f"{fact} In which month does a budget year begin?", shown)
    return list(labels).index(answer or "january") + 1


def months_into_years(month: Month, start: int, like: Period | None = None) -> int:
    """12 times its budget year, plus the months gone by. FY28 ends in 2028; 2027/28 begins in 2027."""
    ahead = 12 if start > 1 and not (like and re.search(r"\d[-/–]\d", like.label)) else 0
    return 12 * month.year + month.month - start + ahead


def months_of(texts: Iterable[str], inquiry: Inquiry) -> dict[str, Month]:
    """The month of each text that is a date. It is asked whether days or months come first, if unclear."""
    first, *other = read_months(sorted(set(texts))) or [{}]
    if other:
        example = next(text for text in first if first[text] != other[0][text])
        labels = {"day-first": "The day", "month-first": "The month"}
        if (
            inquiry.choose("dates", f'What comes first in a date such as "{example}"?', labels)
            == "month-first"
        ):
            return other[0]
    return first


def year_length(unit: str) -> int:
    """In the durations' unit. In any but months and quarters, a period is one unit."""
    return {"months": 12, "quarters": 4}.get(time_unit(unit), 1)


def split_limits(text: str) -> list[str]:
    """8M/8M/6M, or with semicolons as in a model."""
    return [part.strip() for part in re.split(r"/(?!-(?![0-9.]+ ?%))|;", text.strip().removesuffix(";"))]
