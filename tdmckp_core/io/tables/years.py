"""Columns that follow one another by year, and whether they hold spending or cash flows."""

from __future__ import annotations

import math
import re
from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from itertools import dropwhile, pairwise

from tdmckp_core.io.tables.sums import amount
from tdmckp_core.io.tables.table import Column, Table
from tdmckp_core.parsing.headers import COST_WORDS, TOTAL_WORDS, bare_words, read_header
from tdmckp_core.parsing.periods import Period, read_period

_SAYS_NOTHING = re.compile(
    r"\b(?:budget(?:ed)?|plan(?:ned)?|forecast|request(?:ed)?|proposed|est(?:imated?)?|projected|approved|"
    r"adopted|spend(?:ing)?|amount|funding|revised|indicative|provisional|original|current|draft|"
    r"ansatz|soll|planung|finanzplan|prognose|previsions?|presupuesto|previsione|begroting|raming|limit)\b"
)
_FLOWS = re.compile(r"\b(?:cash ?flows?|n?cf|fcf|flux|flujos?|zahlung\w*|cash)\b")
_RUNNING = re.compile(r"\b(?:cum|cumul\w*|kumul\w+|acumul\w+)\b")
_PAST = re.compile(r"\b(?:actuals?|outturn|spent|ytd|ist|ergebnis|realise|real|executed)\b")
_START = re.compile(
    r"(?:(?:planned|proposed|requested|fiscal) )?(?:start(?: year| fy)?|year|fy|startjahr|jahr)"
)
_SAMPLE = 200


@dataclass(frozen=True)
class YearColumns:
    subject: str
    """What their headers say besides the year, such as Capex."""
    columns: tuple[Column, ...]
    """The earliest first."""

    @property
    def first(self) -> Period | None:
        return self.columns[0].header.period

    @property
    def is_dated(self) -> bool:
        return self.first is not None and self.first.is_dated

    @property
    def is_cost(self) -> bool:
        role = read_header(self.subject).role
        return role in ("cost", "input") and bool(
            re.search(rf"\b(?:{COST_WORDS})\b", bare_words(self.subject))
        )

    @property
    def as_flows(self) -> YearColumns | None:
        """Not a cost, or without it: in "Outlay year 0, Year 1, Year 2" only the first says cost."""
        if not self.is_cost:
            return self
        says_more = any(column.header.period and column.header.period.subject for column in self.columns[1:])
        return None if says_more else YearColumns("", self.columns[1:])

    @property
    def title(self) -> str:
        return " to ".join(f'"{c.title}"' for c in dict.fromkeys((self.columns[0], self.columns[-1])))

    def offsets(self) -> list[int]:
        """How many years each column is after the first."""
        numbers = [period.number for column in self.columns if (period := column.header.period)]
        if len(set(numbers)) < len(self.columns) or numbers[-1] - numbers[0] > 200:
            return list(range(len(self.columns)))
        return [number - numbers[0] for number in numbers]


def by_subject(columns: Iterable[Column]) -> list[YearColumns]:
    periods = {column: column.header.period or Period(0, "") for column in columns}
    gist = {c: " ".join(_SAYS_NOTHING.sub("", bare_words(p.subject)).split()) for c, p in periods.items()}
    counts = Counter((gist[column], period.number) for column, period in periods.items())
    # Where a year has both a Budget and a Forecast, such words do tell the runs apart.
    doubled = {words for (words, _), count in counts.items() if count > 1}
    groups: dict[tuple[str, bool], list[Column]] = {}
    for column, period in periods.items():
        words = bare_words(period.subject) if gist[column] in doubled else gist[column]
        groups.setdefault((words, period.is_dated), []).append(column)
    _join_stages(groups)
    return [
        YearColumns(
            group[0].header.period.subject if words and group[0].header.period else "",
            tuple(
                sorted(group, key=lambda column: column.header.period.number if column.header.period else 0)
            ),
        )
        for (words, _), group in groups.items()
    ]


def _join_stages(groups: dict[tuple[str, bool], list[Column]]) -> None:
    """In "2027 Bid, 2028 Outlook" the words say how firm a year is: one run goes on where another ends."""

    def is_stage(words: str) -> bool:
        return (
            read_header(words).role in (None, "cost") and not _PAST.search(words) and not _FLOWS.search(words)
        )

    for first, second in reversed(list(pairwise(groups))):
        last, after = groups[first][-1], groups[second][0]
        ends, starts = last.header.period, after.header.period
        is_next = ends and starts and (after.index, starts.number) == (last.index + 1, ends.number + 1)
        is_alike = not (first[0] and second[0]) or read_header(first[0]).role == read_header(second[0]).role
        if is_next and is_alike and is_stage(first[0]) and is_stage(second[0]):
            groups[first] += groups.pop(second)


def year_columns(table: Table) -> list[YearColumns]:
    """Each run of two or more years. Hidden years at its ends are past, or not planned yet."""
    runs = []
    for run in by_subject(column for column in table.columns if column.header.period):
        columns = list(run.columns)
        for _ in range(2):
            columns = list(dropwhile(lambda column: column.hidden, reversed(columns)))
        numbers = [column.header.period.number for column in columns if column.header.period]
        # Cost 2020 and Cost 2024 may be one cost at two prices, but bare years may skip one without spending.
        steps = (1, 2) if run.is_dated and not run.subject else (1,)
        if len(numbers) > 1 and all(later - earlier in steps for earlier, later in pairwise(numbers)):
            runs.append(YearColumns(run.subject, tuple(columns)))
    return runs


def spending_candidates(table: Table) -> list[YearColumns]:
    """The runs that most look like spending: those that say so, else those that say nothing, else any."""

    def rank(run: YearColumns) -> int | None:
        role, words = read_header(run.subject).role, bare_words(run.subject)
        if _FLOWS.search(words) or _RUNNING.search(words) or (changes_sign(table, run) and not run.is_cost):
            return None
        if role == "cost" or not words or re.fullmatch(TOTAL_WORDS, words):
            return 0 if run.is_cost else 1
        return 2 if run.is_cost else 3 if role is None else None

    ranked = [(place, run) for run in year_columns(table) if (place := rank(run)) is not None]
    return [run for place, run in ranked if place == min(place for place, _ in ranked)]


def cash_flows(table: Table) -> YearColumns | None:
    """The run that most looks like cash flows."""

    def fitness(run: YearColumns) -> tuple[bool, ...]:
        return bool(_FLOWS.search(bare_words(run.subject))), changes_sign(table, run), not run.subject

    runs = filter(None, (run.as_flows for run in year_columns(table)))
    return max(
        (run for run in runs if read_header(run.subject).role != "minimize"), key=fitness, default=None
    )


def changes_sign(table: Table, run: YearColumns) -> bool:
    """Whether most projects have money going both out and in."""
    rows = _amounts(table, run.columns)
    return 2 * sum(min(row) < 0 < max(row) for row in rows) > len(rows)


def opens_with_outlay(table: Table, run: YearColumns) -> bool:
    """Whether the first year's flows are mostly negative, and so most likely include the cost."""
    amounts = [row[0] for row in _amounts(table, run.columns[:1]) if row[0]]
    return 2 * sum(value < 0 for value in amounts) > len(amounts)


def adds_up_to(table: Table, run: YearColumns, total: Column) -> bool:
    rows = _amounts(table, [total, *run.columns])
    return 2 * sum(abs(abs(whole) - abs(sum(parts))) <= abs(whole) / 100 for whole, *parts in rows) > len(
        rows
    )


def is_part_of(table: Table, part: Column, total: Column) -> bool:
    """Whether the total is the sum or the product of the columns before it, the part among them."""
    before = [column for column in table.columns if column.index < total.index][::-1]
    rows = _amounts(table, [total, *before])
    counts = range(max(2, before.index(part) + 1), len(before) + 1) if part in before else ()
    return any(
        all(math.isclose(whole, combined(parts[:count]), rel_tol=0.01) for whole, *parts in rows)
        for count in counts
        for combined in (sum, math.prod)
    )


def start_years(table: Table) -> dict[int, Period]:
    """By row, the year in a column such as Planned start, where that dates the projects."""
    for column in table.columns:
        if _START.fullmatch(bare_words(column.name)) and not column.hidden:
            periods = {row: read_period(text) for row, text in enumerate(table.texts(column)) if text}
            dated = {row: period for row, period in periods.items() if period and period.is_dated}
            if dated and len(dated) == len(periods):
                return dated
    return {}


def _amounts(table: Table, columns: Sequence[Column]) -> list[list[float]]:
    return [[amount(row.cells.get(column.index, "")) for column in columns] for row in table.rows[:_SAMPLE]]
