"""Columns of start and end dates, as each project's earliest start and its duration in budget years."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from decimal import Decimal

from tdmckp_core.draft.cell_text import list_text
from tdmckp_core.errors import Mistake
from tdmckp_core.io.tables.budget_years import BudgetYears, first_month, months_into_years, months_of
from tdmckp_core.io.tables.cells import ColumnValues
from tdmckp_core.io.tables.contents import says
from tdmckp_core.io.tables.questions import Answers, Inquiry, Reading, role_key
from tdmckp_core.io.tables.spending import in_proportion, not_before
from tdmckp_core.io.tables.table import Column, Table
from tdmckp_core.io.tables.years import Roles
from tdmckp_core.parsing.headers import COST_ROLES, bare_words
from tdmckp_core.parsing.numbers import is_dash, number_text
from tdmckp_core.parsing.periods import Period, read_period, year_in

_WHOSE = (
    r"(?:(?:planned|proposed|requested|scheduled|expected|est|estimated|target|project|fiscal|budget|"
    r"construction|delivery|funding|programm?ed) )*"
)
_START = re.compile(
    rf"{_WHOSE}(?:(?:starts?|begin|commence(?:ment)?)(?: date| year| fy| month| quarter)?|"
    r"year (?:needed|requested|of construction)|first (?:year|fy)|year|fy|from|"
    r"start(?:jahr|datum)|jahr|beginn|(?:date de )?debut|(?:fecha de )?inicio)"
)
_END = re.compile(
    rf"{_WHOSE}(?:(?:ends?|finish|completion)(?: date| year| fy| month| quarter)?|last (?:year|fy)|to|"
    r"end(?:jahr|datum)|ende|(?:date de |fecha de )?fin)"
)
_ANY_YEAR = 2000
"""Stands for the first of budget years that have no names."""
_SPAN = re.compile(r"((?:FY ?)?\d{4}|FY ?\d\d) ?(?:[-–]|to) ?((?:FY ?)?\d{4}|FY ?\d\d)")


def date_columns(table: Table, answers: Answers) -> list[Column]:
    """That of the starts, and then any of the ends. One column may give both."""

    def giving(what: str, pattern: re.Pattern[str]) -> Iterator[Column]:
        for column in (c for c in table.columns if not c.hidden and role_key(c.name) not in answers):
            is_headed = pattern.fullmatch(bare_words(column.name)) and _years_in(table, column)
            if answers.get(f"date:{column.name}", what if is_headed else "") in (what, "both"):
                yield column

    starts, ends = list(giving("start", _START)), list(giving("end", _END))
    return starts[:1] + ends[:1] if starts else []


def ask_about_years(
    table: Table, roles: Roles, known: Sequence[Column], years: BudgetYears, inquiry: Inquiry
) -> None:
    """Other columns that hold years of the plan may say when a project runs."""
    for column, role in roles.items() if len(known) < 2 else ():
        is_free = role in ("note", "input") and not column.hidden and column not in known
        found = _years_in(table, column) if is_free and role_key(column.name) not in inquiry.answers else []
        first = years.first.number if years.first else min(found, default=0)
        if found and first - 2 <= min(found) < first + years.count and first < max(found):
            labels = {"end": "Its end"} if known else {"start": "Its earliest start"}
            if any(map(_SPAN.fullmatch, table.texts(column))) and not known:
                labels["both"] = "Its start and its end"
            deadline = Reading("Its deadline", {role_key(column.name): "deadline"})
            more = [] if "deadline" in roles.values() else [deadline]
            text = f'"{column.title}" holds years of the plan. What does it say of a project?'
            inquiry.choose(f"date:{column.name}", text, labels | {"no": "Nothing that binds"}, more=more)


def _years_in(table: Table, column: Column) -> list[int]:
    """Of a sample of its cells, if most name one."""
    texts = [text for text in _dates(table, column, -1, _ANY_YEAR) if text][:60]
    found = [year.number for text in texts if (year := _year(text))]
    return found if 2 * len(found) >= len(texts) else []


def _dates(table: Table, column: Column, end: int | None, first: int) -> list[str]:
    """With that `end` of each span such as 2028-2030, and with the `first` year for Year 1."""
    texts = table.texts(column)
    periods = {text: period for text in set(texts) if (period := read_period(text)) and not period.subject}
    is_counted = says(column, "year|yr") and any(p.fullmatch(bare_words(column.name)) for p in (_START, _END))
    counts = {text: period.number for text, period in periods.items() if is_counted and not period.is_dated}
    plain = {text: str(first + count - (0 not in counts.values())) for text, count in counts.items()}
    if end is not None:
        plain |= {text: span.groups()[end] for text in set(texts) if (span := _SPAN.fullmatch(text))}
    return [plain.get(text, text) for text in texts]


def years_named(table: Table, answers: Answers) -> list[Period]:
    """In order."""
    texts = {text for column in date_columns(table, answers) for text in table.texts(column)}
    texts |= {end for text in texts if not _year(text) for end in _SPAN.split(text)}
    return sorted(filter(None, map(_year, sorted(texts))), key=lambda period: period.number)


def schedule(table: Table, model: list[ColumnValues], years: BudgetYears, inquiry: Inquiry) -> dict[int, int]:
    """Adds earliest starts and durations to the model. Returns the time at which each row starts."""
    columns = date_columns(table, inquiry.answers)
    if not columns:
        return {}
    opening, is_span = years.first or Period(_ANY_YEAR, "1"), len(set(columns)) < len(columns)
    origin, months = 12 * opening.number, _months(table, columns, opening, inquiry)
    firsts, *lasts = (
        [
            _month(text, months, is_end=k > 0)
            for text in _dates(table, c, k if is_span else None, opening.number)
        ]
        for k, c in enumerate(columns)
    )
    # Where time is counted in months or quarters, a project can start within a year.
    starts = {row: max(0, (month - origin) * years.length // 12) for row, month in enumerate(firsts) if month}
    unread = [
        row for row, text in enumerate(table.texts(columns[0])) if row not in starts and _is_filled(text)
    ]
    earliest = not_before(model, [starts.get(row, 0) for row in range(len(firsts))], is_needed=bool(unread))
    if earliest:
        for row in unread:
            _flag(earliest, row, table, columns[0], "is neither a year nor a date")
    inquiry.notes.append(f'A project may be put off from its "{columns[0].title}", but not brought forward.')
    has_lengths = any(
        v.role == "duration" or any(";" in text for text in v.texts if v.role == "cost") for v in model
    )
    if lasts and not has_lengths:
        has_begun = any(a and b and a < origin <= b for a, b in zip(firsts, lasts[0], strict=True))
        text = f'Some projects have a "{columns[0].title}" before the plan\'s first year. Have they begun?'
        labels = {"yes": "Yes: only the months in the plan are still to pay", "no": "No: they start late"}
        since = origin if has_begun and inquiry.choose("begun", text, labels) == "yes" else 0
        durations = ColumnValues([str(years.length)] * len(firsts), role="duration", name="duration")
        for row, (first, last) in enumerate(zip(firsts, lasts[0], strict=True)):
            if first is not None and last is not None and first <= last:
                left = range(max(first, since) if since <= last else first, last + 1)
                _spread(model, durations, row, Counter(month // 12 for month in left), last + 1 - first)
            elif _is_filled(table.rows[row].text(columns[1].index)):
                _flag(durations, row, table, columns[1], "is no date after the project's start")
        model.append(durations)
        inquiry.notes.append(f'Its cost is spread evenly over the months up to its "{columns[1].title}".')
    return starts


def _is_filled(text: str) -> bool:
    return bool(text) and not is_dash(text)


def _flag(values: ColumnValues, row: int, table: Table, column: Column, fault: str) -> None:
    values.texts[row] = text = table.rows[row].text(column.index)
    values.flag(row, Mistake(f'"{text}" {fault}.', "Correct it, or leave it blank.", column=column.title))


def _spread(
    model: list[ColumnValues], durations: ColumnValues, row: int, months: Mapping[int, int], whole: int
) -> None:
    """`months` has, for each year, how many of the `whole` are still to pay in it."""
    durations.multiply(row, len(months))
    shares = list(map(Decimal, (whole - sum(months.values()), *months.values())))
    for values in model if shares[0] or len(set(months.values())) > 1 else ():
        if values.role in COST_ROLES and (cost := values.number(row)) is not None:
            values.texts[row] = list_text(map(number_text, in_proportion(cost, shares)[1:]))


def _year(text: str) -> Period | None:
    period = year_in(text)
    return period if period and period.is_dated else None


def _months(table: Table, columns: list[Column], first: Period, inquiry: Inquiry) -> dict[str, int]:
    """For each date, 12 times its budget year, plus the months that have passed in that year."""
    found = months_of((text for column in columns for text in table.texts(column)), inquiry)
    start = 1
    if found and not first.label.isdigit():
        start = first_month(
            inquiry, f'"{columns[0].title}" has dates, and the budget is for {first.label} on.'
        )
    return {text: months_into_years(month, start, first) for text, month in found.items()}


def _month(text: str, months: Mapping[str, int], *, is_end: bool) -> int | None:
    if text in months or not (period := year_in(text)) or not period.is_dated:
        return months.get(text)
    quarter = re.fullmatch(r"Q(\d)", period.part)
    first, last = (3 * int(quarter[1]) - 3, 3 * int(quarter[1]) - 1) if quarter else (0, 11)
    return 12 * period.number + (last if is_end else first)
