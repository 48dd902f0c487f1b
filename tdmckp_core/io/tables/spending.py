"""What projects spend: outlays as positive numbers, and columns by year as one cost that a total confirms."""

from __future__ import annotations

import re
from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass, field, replace
from decimal import Decimal
from itertools import accumulate, pairwise

from tdmckp_core.draft.cell_text import list_text
from tdmckp_core.draft.draft import unused_name
from tdmckp_core.errors import Mistake, ProblemError
from tdmckp_core.formatting import count_of
from tdmckp_core.formulas.names import fold
from tdmckp_core.io.tables.budget_years import BudgetYears
from tdmckp_core.io.tables.cells import IN_DOUBT, ColumnValues
from tdmckp_core.io.tables.columns import ReadColumns
from tdmckp_core.io.tables.grid import shortened
from tdmckp_core.io.tables.table import Table
from tdmckp_core.io.tables.years import YearColumns, by_subject
from tdmckp_core.parsing.headers import COST_ROLES, SINGLE_ROLES, TOTAL_WORDS, bare_words
from tdmckp_core.parsing.numbers import number_text
from tdmckp_core.parsing.periods import OUTSIDE_YEARS, mentions_year
from tdmckp_core.parsing.units import currency_sign, unit_power

_TOTAL = re.compile(rf"\b(?:{TOTAL_WORDS}|gesamt\w+|all years)\b")
_UNSPENT = Mistake("It has no amount in any year.", "Enter its spending, or 0.")
_ZERO = Decimal(0)


@dataclass(frozen=True)
class _YearlyCost:
    run: YearColumns
    values: ColumnValues
    """As one column of the model."""
    amounts: list[list[Decimal]]
    """For each project, from the run's first year on."""
    unread: list[dict[int, str]]
    """For each project, the years that hold something else than a number, such as TBC."""


@dataclass(frozen=True)
class Joined:
    model: list[ColumnValues]
    starts: dict[int, int] = field(default_factory=dict)
    """By row, the time at which the table's own dates start the project."""
    notes: Sequence[str] = ()
    warnings: Sequence[str] = ()


def cost_names(columns: ReadColumns) -> dict[int, str]:
    """By a year's column in the sheet, the name of the cost that it is a part of."""
    runs = _runs(columns)
    return {column.index: _cost_name(run, runs) for run in runs for column in run.columns}


def _cost_name(run: YearColumns, runs: Collection[YearColumns]) -> str:
    is_own = (len(runs) > 1 or (run.is_cost and " " not in run.subject)) and fold(run.subject) not in (
        "",
        "cost",
        *SINGLE_ROLES,
    )
    return run.subject if is_own else "cost"


def make_outlays_positive(columns: ReadColumns, in_formulas: Collection[str]) -> Iterator[str]:
    """Where most costs are negative, the sheet counts money that goes out so. Yields warnings."""
    costs = [YearColumns("", (column,)) for column, values in columns.items() if values.role in COST_ROLES]
    for run in (*costs, *_runs(columns)):
        group = [columns[column] for column in run.columns]
        numbers = [number for v in group for row in range(len(v.texts)) if (number := v.number(row))]
        negative = [number for number in numbers if number < 0]
        income = min(len(negative), len(numbers) - len(negative))
        if len(negative) > income:
            if any(fold(values.name) in in_formulas for values in group):
                remedy = "Write them as positive numbers, and change the formulas to match."
                raise ProblemError(
                    Mistake(f"The costs in {run.title} are negative, and formulas use them.", remedy)
                )
            for values in group:
                _negate(values)
            yield f"Negative numbers in {run.title} are outlays: {negative[0]} costs {-negative[0]}."
        if income:
            yield f"In {run.title}, {count_of(income, 'amount')} will add to the budget, as money coming in."


def join_years(
    table: Table, columns: ReadColumns, years: BudgetYears | None, in_formulas: Collection[str]
) -> Joined:
    """The model's columns. With `years` a cost is a list, and else a sum."""
    runs = _runs(columns)
    model = [v for v in columns.values() if v.role != "spending" or fold(v.name) in in_formulas]
    if not runs:
        return Joined(model)
    costs = [_yearly_cost(run, columns, _cost_name(run, runs)) for run in runs]
    shared_out = list(_share_out(costs[0], _totals(columns))) if len(costs) == 1 else []
    starts = [_first_year(costs, row) for row in range(len(table.rows))]
    for cost in costs:
        for row, amounts in enumerate(cost.amounts):
            if years and (cost.unread[row] or row not in cost.values.mistakes):
                cost.values.texts[row] = list_text(_from_start(cost, row, starts[row]))
            elif cost.unread[row]:
                terms = [number_text(sum(amounts, _ZERO)), *cost.unread[row].values()]
                cost.values.texts[row] = IN_DOUBT + " + ".join(terms)
            elif row not in cost.values.mistakes:
                cost.values.texts[row] = number_text(sum(amounts, _ZERO))
        _insert(model, cost.values)
    for row in range(len(table.rows)):
        is_blank = not any(columns[column].texts[row] for run in runs for column in run.columns)
        if is_blank and not any(total.number(row) == 0 for total in _totals(columns)):
            costs[0].values.texts[row] = ""
            costs[0].values.flag(row, _UNSPENT)
    times = {row: years.start_of(start) for row, start in enumerate(starts) if years and start}
    _not_before(model, [times.get(row, 0) for row in range(len(starts))])
    notes, warnings = _check_total(table, columns, costs)
    notes = [*(_what_was_read(run, years) for run in runs), *notes]
    return Joined(model, times, notes, [*shared_out, *warnings, *_outside(columns)])


def _runs(columns: ReadColumns) -> list[YearColumns]:
    return by_subject(column for column, values in columns.items() if values.role == "spending")


def _negate(values: ColumnValues) -> None:
    for row, text in enumerate(values.texts):
        if (number := values.number(row)) is not None:
            values.texts[row] = number_text(number.copy_negate())
        elif text and row not in values.mistakes:
            values.texts[row] = f"=-({text.removeprefix('=')})"


def _yearly_cost(run: YearColumns, columns: ReadColumns, name: str) -> _YearlyCost:
    """A blank year is one without spending."""
    parts, offsets = [columns[column] for column in run.columns], run.offsets()
    units = {(currency_sign(p.unit), unit_power(p.unit)): p.unit for p in parts if p.unit and any(p.texts)}
    if len(units) > 1:
        cause = f"The columns {run.title} are in {' and '.join(units.values())}."
        raise ProblemError(Mistake(cause, "Give them all in one unit."))
    count, title = len(parts[0].texts), run.title.replace('"', "")
    cost = ColumnValues([""] * count, unit="".join(units.values()), role="cost", name=name, title=title)
    amounts = [[_ZERO] * (offsets[-1] + 1) for _ in range(count)]
    unread: list[dict[int, str]] = [{} for _ in range(count)]
    for part, offset in zip(parts, offsets, strict=True):
        cost.ambiguous += part.ambiguous
        for row, text in enumerate(part.texts):
            if (number := part.number(row)) is not None:
                amounts[row][offset] = number
            elif text:
                plain = Mistake(
                    f'"{shortened(text)}" is not a number.', "Enter the amount, or leave it blank."
                )
                unread[row][offset] = re.sub("[;()]", " ", text.removeprefix(IN_DOUBT)).strip()
                cost.flag(row, replace(part.mistakes.get(row, plain), column=part.title))
    return _YearlyCost(run, cost, amounts, unread)


def _share_out(cost: _YearlyCost, totals: Sequence[ColumnValues]) -> Iterator[str]:
    """Years that hold percentages or ticks say when the total is spent. Yields a warning."""
    sums = {row: whole for row, amounts in enumerate(cost.amounts) if (whole := sum(amounts, _ZERO))}
    are_ticks = all(amount in (0, 1) for amounts in cost.amounts for amount in amounts)
    are_shares = any(all(abs(whole / full - 1) <= 0.02 for whole in sums.values()) for full in (1, 100))
    if not totals or len(sums) < 2 or not (are_ticks or are_shares):
        return
    total = totals[0]
    if 2 * sum(total.number(row) == whole for row, whole in sums.items()) > len(sums):
        return
    cost.values.unit = total.unit
    for row, whole in sums.items():
        if (stated := total.number(row)) is None:
            unknown = Mistake("It is not a number.", "Enter the amount.")
            cost.values.flag(row, replace(total.mistakes.get(row, unknown), column=total.title))
        else:
            # Rounded as running totals, so that the years add up exactly.
            spent = [Decimal(f"{abs(stated) * part / whole:.9f}") for part in accumulate(cost.amounts[row])]
            cost.amounts[row] = [later - earlier for earlier, later in pairwise([_ZERO, *spent])]
    yield f'{cost.run.title} were read as shares of "{total.title}", and not as amounts.'


def _first_year(costs: Sequence[_YearlyCost], row: int) -> int:
    """The first dated year in which the project spends on anything, or 0."""
    dated = ((c.run.first.number, _year_texts(c, row)) for c in costs if c.run.first and c.run.is_dated)
    return min(
        (first + k for first, texts in dated for k, text in enumerate(texts) if text != "0"), default=0
    )


def _year_texts(cost: _YearlyCost, row: int) -> list[str]:
    """A year that was not read keeps its place, so that typing its amount mends the project."""
    unread = cost.unread[row]
    return [IN_DOUBT + unread[k] if k in unread else number_text(x) for k, x in enumerate(cost.amounts[row])]


def _from_start(cost: _YearlyCost, row: int, start: int) -> list[str]:
    """From the year in which the project starts to the last in which it spends."""
    run = cost.run
    early = start - run.first.number if run.first and run.is_dated and start else 0
    by_year = ["0"] * -early + _year_texts(cost, row)[max(0, early) :]
    return by_year[: max((k + 1 for k, text in enumerate(by_year) if text != "0"), default=0)] or ["0"]


def _insert(model: list[ColumnValues], cost: ColumnValues) -> None:
    """Next to the name, where it is seen. A total that was called the same gives way."""
    for values in model:
        if fold(values.name) == fold(cost.name):
            values.name = unused_name(f"{values.name} in file", [other.name for other in model], " ")
    model.insert(sum(values.role == "cost" for values in model), cost)


def _not_before(model: list[ColumnValues], starts: Sequence[int]) -> None:
    """Spending may be put off, but not brought forward."""
    earliest = next((values for values in model if values.role == "earliest_start"), None)
    if earliest is None and any(starts):
        earliest = ColumnValues([""] * len(starts), role="earliest_start", name="earliest_start")
        model.insert(sum(values.role == "cost" for values in model), earliest)
    for row, start in enumerate(starts):
        if earliest and start and row not in earliest.mistakes:
            text, number = earliest.texts[row].removeprefix("="), earliest.number(row)
            is_formula = text and number is None
            earliest.texts[row] = f"max({text}, {start})" if is_formula else str(max(number or 0, start))


def _what_was_read(run: YearColumns, years: BudgetYears | None) -> str:
    if years is None:
        return f"A project's cost is the sum of {run.title}."
    if run.is_dated:
        return f"{run.title} are each project's spending. It may be put off, but not brought forward."
    return f"{run.title} are each project's spending, counted from its own start."


def _totals(columns: ReadColumns) -> list[ColumnValues]:
    return [
        values
        for column, values in columns.items()
        if values.role not in ("spending", "range", "note", "name")
        and not (column.header.period or column.hidden)
        if _TOTAL.search(bare_words(column.name)) or column.header.role == "cost"
        if column.header.role in (None, "cost") and not OUTSIDE_YEARS.search(column.name)
    ]


def _check_total(
    table: Table, columns: ReadColumns, costs: Sequence[_YearlyCost]
) -> tuple[list[str], list[str]]:
    """A note where a column confirms the years, else a warning. Rounding each year explains a little."""
    sums = [[sum(amounts, _ZERO) for amounts in cost.amounts] for cost in costs]
    sums.append([sum(row, _ZERO) for row in zip(*sums, strict=True)])
    count = sum(len(cost.run.columns) for cost in costs)

    def differences(total: ColumnValues, spent: list[Decimal]) -> Iterator[tuple[int, Decimal, Decimal]]:
        scale = unit_power(total.unit) - unit_power(costs[0].values.unit) if unit_power(total.unit) else 0
        for row, amount in enumerate(spent):
            if (stated := total.number(row)) is not None and row not in costs[0].values.mistakes:
                rounding = min(Decimal(count) / 2, abs(amount) / 200)
                if abs(abs(stated.scaleb(scale)) - abs(amount)) > rounding:
                    yield row, stated, amount

    checks = [(list(differences(total, spent)), total) for total in _totals(columns) for spent in sums]
    if not checks:
        return [], []
    wrong, total = min(checks, key=lambda check: len(check[0]))
    if not wrong:
        return [f'The years add up to "{total.title}" in every row.'], []
    names = next(
        (values.texts for values in columns.values() if values.role == "name"), [""] * len(table.rows)
    )
    rows = "; ".join(
        f'row {table.rows[row].number} ("{shortened(names[row])}") has {stated} against {number_text(amount)}'
        for row, stated, amount in wrong[:5]
    )
    where = f'"{total.title}" is not the sum of the years in {count_of(len(wrong), "row")}'
    return [], [f"{where}: {rows}. The years are used."]


def _outside(columns: ReadColumns) -> Iterator[str]:
    """Money before or after the years, or for several of them or a part of one, may be meant to count."""
    others = (c for c, values in columns.items() if values.role != "spending" and c.header.period)
    # Such as Opex by year, beside Capex by year.
    own_runs = {c for run in by_subject(others) if run.subject and run.columns[1:] for c in run.columns}
    for column, values in columns.items():
        is_money = column.header.role in (None, "cost") and values.role == "input" and not column.hidden
        is_total = _TOTAL.search(bare_words(column.name)) is not None
        is_timed = OUTSIDE_YEARS.search(column.name) or (mentions_year(column.title) and not is_total)
        if is_money and is_timed and column not in own_runs and set(values.texts) - {"", "0"}:
            yield f'"{column.title}" is not one of the years, and does not count toward the budget.'
