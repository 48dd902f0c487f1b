"""Columns that follow one another by year, and whether they hold spending or cash flows."""

from __future__ import annotations

import math
import re
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import dropwhile, pairwise

from tdmckp_core.io.tables.contents import holds_numbers, is_ratio, says
from tdmckp_core.io.tables.sums import amount
from tdmckp_core.io.tables.table import Column, Table
from tdmckp_core.parsing.headers import COST_ROLES, COST_WORDS, TOTAL_WORDS, Role, bare_words, read_header
from tdmckp_core.parsing.periods import LATER_YEARS, OUTSIDE_YEARS, Period, mentions_year, years_spanned

Roles = Mapping[Column, Role]

_SAYS_NOTHING = re.compile(
    r"\b(?:budget(?:ed)?|plan(?:ned)?|forecast|request(?:ed)?|proposed|est(?:imated?)?|projected|approved|"
    r"adopted|spend(?:ing)?|amount|funding|revised|indicative|provisional|original|current|draft|"
    r"ansatz|soll|planung|finanzplan|prognose|previsions?|presupuesto|previsione|begroting|raming|limit)\b"
)
FLOW_WORDS = r"cash ?flows?|n?cf|fcf|flux|flujos?|zahlung\w*|cash"
RUNNING = r"cum|cumul\w*|kumul\w+|acumul\w+|running total"
PAST = "actuals?|outturn|spent|expended|sunk|incurred|paid|to date|ytd|ist|ergebnis|realise|real|executed"
_FLOWS, _RUNNING, _PAST = (re.compile(rf"\b(?:{words})\b") for words in (FLOW_WORDS, RUNNING, PAST))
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
        is_worded = re.search(rf"\b(?:{COST_WORDS})\b", bare_words(self.subject))
        return bool(is_worded) and read_header(self.subject).role in ("cost", "input")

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

    def offsets(self) -> list[range]:
        """For each column, the years that it is for, counted from the first. Without years, one each."""
        numbers = [period.number for column in self.columns if (period := column.header.period)]
        if not numbers or max(numbers) - min(numbers) > 200:
            return [range(k, k + 1) for k in range(len(self.columns))]
        first, offsets = min(numbers), list[range]()
        for column in self.columns:
            span = years_spanned(column.title, is_dated=self.is_dated)
            if period := column.header.period:
                span = range(period.number, period.number + 1)
            elif not span or span.start < first:
                after = max([max(numbers) + 1, *(first + earlier.stop for earlier in offsets)])
                span = (
                    range(after, after + 1) if LATER_YEARS.search(column.title) else range(first, first + 1)
                )
            offsets.append(range(span.start - first, span.stop - first))
        return offsets


def by_subject(columns: Iterable[Column]) -> list[YearColumns]:
    periods = {column: column.header.period or Period(0, "") for column in columns}
    gist = {c: " ".join(_SAYS_NOTHING.sub("", bare_words(p.subject)).split()) for c, p in periods.items()}
    counts = Counter((gist[column], period.number, period.part) for column, period in periods.items())
    # Where a year has both a Budget and a Forecast, such words do tell the runs apart.
    doubled = {words for (words, _, _), count in counts.items() if count > 1}
    groups: dict[tuple[str, bool], list[Column]] = {}
    for column, period in periods.items():
        words = bare_words(period.subject) if gist[column] in doubled else gist[column]
        groups.setdefault((words, period.is_dated), []).append(column)
    _join_stages(groups)
    return [
        YearColumns(
            periods[own[0]].subject if words else "", tuple(sorted(own, key=lambda c: periods[c].number))
        )
        for (words, _), own in groups.items()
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
        periods = [column.header.period for column in columns if column.header.period]
        # Cost 2020 and Cost 2024 may be one cost at two prices, but bare years may skip one without spending.
        steps = (1, 2) if run.is_dated and not run.subject else (1,)
        if periods[1:] and all(
            b.number - a.number in steps or (a.number == b.number and a.part and b.part)
            for a, b in pairwise(periods)
        ):
            runs.append(YearColumns(run.subject, tuple(columns)))
    return runs


def cost_runs(roles: Roles) -> list[YearColumns]:
    """The spending by year. A stray year, and any part of the cost that has years, joins the first run."""
    found = by_subject(column for column, role in roles.items() if role == "spending")
    runs = [run for run in found if run.columns[1:]] or found
    joining = [column for run in found if run not in runs for column in run.columns]
    joining += (column for column, role in roles.items() if role == "cost_part" and is_timed(column))
    if runs and joining:
        columns = sorted(
            (*runs[0].columns, *joining),
            key=lambda c: c.header.period.number if c.header.period else math.inf,
        )
        runs[0] = YearColumns(runs[0].subject, tuple(columns))
    return runs


def costs_of(roles: Roles) -> list[YearColumns]:
    """All that gets a budget: single columns, and runs of years."""
    return [YearColumns("", (c,)) for c, role in roles.items() if role in COST_ROLES] + cost_runs(roles)


def is_timed(column: Column) -> bool:
    return bool(column.header.period or OUTSIDE_YEARS.search(column.name) or mentions_year(column.title))


def is_spent(column: Column) -> bool:
    """As Spent to date and Prior years are."""
    return says(column, PAST) or bool(
        OUTSIDE_YEARS.search(column.name) and not LATER_YEARS.search(column.name)
    )


def is_past(column: Column, run: YearColumns) -> bool:
    """A hidden year before the others is past too."""
    return is_spent(column) or (column.hidden and column.index < run.columns[0].index)


def totals_of(table: Table, run: YearColumns) -> list[Column]:
    """The columns that say that they hold the whole of a run, such as Total, Cost and FY27-31."""
    numbers = {period.number for column in run.columns if (period := column.header.period)}

    def is_total(column: Column) -> bool:
        span = years_spanned(column.title, is_dated=run.is_dated)
        if len(numbers.intersection(span)) > 1:
            return True
        # Total FY27-28 looks like one year.
        is_one_year = column.header.period and not says(column, TOTAL_WORDS)
        is_own = not span and not is_one_year and not OUTSIDE_YEARS.search(column.name)
        is_worded = says(column, rf"{TOTAL_WORDS}|gesamt\w+|all years") or column.header.role == "cost"
        return is_own and is_worded and not says(column, PAST)

    others = (
        c for c in table.columns if c not in run.columns and c.header.role in (None, "cost") and not c.hidden
    )
    return [column for column in others if is_total(column) and holds_numbers(table, column)]


def beside_years(table: Table, run: YearColumns) -> list[Column]:
    """Money before, between or after the run's years, but not another run such as Opex by year."""
    taken = {c for other in year_columns(table) if other.subject for c in other.columns}
    taken |= {*run.columns, *totals_of(table, run)}
    return [
        column
        for column in table.columns
        if column not in taken
        and column.header.role in (None, "cost")
        and (is_timed(column) or says(column, PAST))
        if not is_ratio(table, column) and any(value for (value,) in _amounts(table, [column]))
    ]


def as_total_confirms(table: Table, run: YearColumns) -> Sequence[Column] | None:
    """The columns that a total adds up: the run, perhaps without its first or last year, or with others."""
    totals = totals_of(table, run)
    others = [column for column in beside_years(table, run) if not is_past(column, run)] if totals else []
    runs = [run.columns, *([run.columns[1:], run.columns[:-1]] if run.columns[2:] else [])]
    tries = ([*own, *more] for own in runs for more in ([], others, *([column] for column in others)))
    return next(
        (columns for columns in tries if any(is_sum(table, total, columns) for total in totals)), None
    )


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
    rows = list(_amounts(table, run.columns))
    return 2 * sum(min(row) < 0 < max(row) for row in rows) > len(rows)


def opens_with_outlay(table: Table, run: YearColumns) -> bool:
    """Whether the first year's flows are mostly negative, and so most likely include the cost."""
    amounts = [row[0] for row in _amounts(table, run.columns[:1]) if row[0]]
    return 2 * sum(value < 0 for value in amounts) > len(amounts)


def adds_up_to(table: Table, run: YearColumns, total: Column) -> bool:
    rows = list(_amounts(table, [total, *run.columns]))
    close = sum(abs(abs(whole) - abs(sum(parts))) <= abs(whole) / 100 for whole, *parts in rows)
    return 2 * close > len(rows)


def is_sum(table: Table, total: Column, parts: Sequence[Column]) -> bool:
    """In every row, as far as rounding the parts explains."""
    rows = ((abs(whole), abs(sum(rest))) for whole, *rest in _amounts(table, [total, *parts]))
    agrees = all(abs(a - b) <= min(len(parts) / 2, a / 200) for a, b in rows)
    return agrees and any(whole for (whole,) in _amounts(table, [total]))


def parts_of(table: Table, total: Column) -> Sequence[Column]:
    """Two or more columns next to a total that add up to it, such as one for each fund."""

    def beside(columns: Sequence[Column]) -> Iterator[Sequence[Column]]:
        numeric = [column for column in columns[:30] if holds_numbers(table, column)]
        return (numeric[skip:end] for end in range(len(numeric), 1, -1) for skip in range(min(3, end - 1)))

    place = table.columns.index(total)
    tries = (*beside(table.columns[place + 1 :]), *beside(table.columns[:place][::-1]))
    return next((parts for parts in tries if is_sum(table, total, parts)), ())


def is_part_of(table: Table, part: Column, total: Column) -> bool:
    """Whether the total is the sum or the product of the columns before it, the part among them."""
    before = [column for column in table.columns if column.index < total.index][::-1]
    rows = list(_amounts(table, [total, *before]))
    counts = range(max(2, before.index(part) + 1), len(before) + 1) if part in before else ()
    return any(
        all(math.isclose(whole, combined(parts[:count]), rel_tol=0.01) for whole, *parts in rows)
        for count in counts
        for combined in (sum, math.prod)
    )


def _amounts(table: Table, columns: Sequence[Column]) -> Iterator[list[float]]:
    return ([amount(row.cells.get(column.index, "")) for column in columns] for row in table.rows[:_SAMPLE])
