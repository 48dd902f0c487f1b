"""What projects spend: outlays as positive numbers, and columns by year as one cost that a total confirms."""

from __future__ import annotations

import re
from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from decimal import Decimal
from itertools import accumulate, pairwise, product

from tdmckp_core.draft.cell_text import list_parts, list_text, sum_of
from tdmckp_core.draft.draft import unused_name
from tdmckp_core.errors import Mistake, ProblemError
from tdmckp_core.formatting import count_of
from tdmckp_core.formulas.names import fold
from tdmckp_core.io.tables.budget_years import BudgetYears
from tdmckp_core.io.tables.cells import IN_DOUBT, ColumnValues, added
from tdmckp_core.io.tables.columns import ReadColumns
from tdmckp_core.io.tables.contents import says
from tdmckp_core.io.tables.grid import quoted, shortened
from tdmckp_core.io.tables.questions import Inquiry, role_key
from tdmckp_core.io.tables.table import Column, Table
from tdmckp_core.io.tables.years import YearColumns, beside_years, cost_runs, totals_of
from tdmckp_core.parsing.headers import COST_ROLES, MONEY_ROLES, SINGLE_ROLES, bare_words
from tdmckp_core.parsing.numbers import number_text
from tdmckp_core.parsing.units import currency_sign, unit_power

_UNSPENT = Mistake("It has no amount in any year.", "Enter its spending, or 0.")
_QUANTITY, _PRICE = (
    "qty|quantity|volume|units|count|number of|menge|anzahl",
    r"\b(?:unit|each|per)\b|pr[ei]+[cs]",
)
_SHARE = r"(?:our|own|local|city|council|company|sponsor|cost) (?:share|match|portion)|eigenanteil"
_ZERO = Decimal(0)
_PLAIN_MAJORITY = 4
"""Negative costs are outlays, unasked, where there are this many for each of the other sign."""


@dataclass(frozen=True)
class _YearlyCost:
    run: YearColumns
    values: ColumnValues
    """As one column of the model."""
    amounts: list[list[Decimal]]
    """For each project, from the run's first year on."""
    unread: list[dict[int, str]]
    """For each project, the years that hold something else than a number, such as TBC."""


def cost_names(columns: ReadColumns) -> dict[int, str]:
    """By a year's column in the sheet, the name of the cost that it is a part of."""
    runs = _runs(columns)
    return {column.index: _cost_name(run, runs) for run in runs for column in run.columns}


def _cost_name(run: YearColumns, runs: Collection[YearColumns]) -> str:
    is_own = len(runs) > 1 or (run.is_cost and " " not in run.subject)
    return run.subject if is_own and fold(run.subject) not in ("", "cost", *SINGLE_ROLES) else "cost"


def make_outlays_positive(columns: ReadColumns, in_formulas: Collection[str], inquiry: Inquiry) -> None:
    """Where nearly all costs are negative, the sheet counts money that goes out so."""
    runs = _runs(columns)
    single = (
        c for c, v in columns.items() if v.role in MONEY_ROLES and all(c not in r.columns for r in runs)
    )
    for run in (*(YearColumns("", (column,)) for column in single), *runs):
        group = [columns[column] for column in run.columns]
        numbers = [number for values in group for number in values.numbers() if number]
        negative = [number for number in numbers if number < 0]
        income = len(numbers) - len(negative)
        are_outlays = (
            bool(negative) and len(negative) >= _PLAIN_MAJORITY * income and max(numbers) < -min(numbers)
        )
        if not are_outlays and len(negative) >= max(income, 1) and group[0].role != "cost_part":
            text = f"{run.title}: {len(negative):,} of {len(numbers):,} amounts are negative. What are they?"
            labels = {"in": "Money that comes in", "out": "Outlays, and the others come in"}
            are_outlays = inquiry.choose(f"negative:{run.columns[0].name}", text, labels) == "out"
        elif are_outlays:
            inquiry.notes.append(
                f"Negative numbers in {run.title} are outlays: {negative[0]} costs {-negative[0]}."
            )
        if are_outlays:
            if any(fold(values.name) in in_formulas for values in group):
                remedy = "Write them as positive numbers, and change the formulas to match."
                raise ProblemError(
                    Mistake(f"The costs in {run.title} are negative, and formulas use them.", remedy)
                )
            for values in group:
                values.scale(-1)
        if count := income if are_outlays else len(negative):
            inquiry.notes.append(
                f"In {run.title}, {count_of(count, 'amount')} will add to the budget, as money coming in."
            )


def join_costs(
    table: Table, columns: ReadColumns, years: BudgetYears | None, kept: Collection[str], inquiry: Inquiry
) -> tuple[list[ColumnValues], dict[int, int]]:
    """The model's columns, and by row the time at which the years' columns start the project.

    With `years` a cost is a list, and else a sum. A year's own column stays if its name is `kept`.
    """
    runs = _runs(columns)
    joined = {column for run in runs for column in run.columns}
    model = [
        values for column, values in columns.items() if column not in joined or fold(values.name) in kept
    ]
    return model, _join_years(table, columns, model, years, inquiry) if runs else {}


def add_parts(
    model: Sequence[ColumnValues],
    columns: ReadColumns,
    ends: Mapping[ColumnValues, Sequence[ColumnValues]],
    inquiry: Inquiry,
) -> None:
    """Further parts, and what is already spent, go into the first cost and into the `ends` of its range."""
    if not (cost := next((values for values in model if values.role in COST_ROLES), None)):
        return
    joined, with_ends = cost_names(columns), (cost, *ends.get(cost, ()))
    for part in (part for column, part in columns.items() if _multiplies(column, part, cost, inquiry)):
        for values, (row, factor) in product(with_ends, enumerate(part.in_shares().numbers())):
            values.multiply(row, factor)
    is_sum = inquiry.answers.get("costs") == "sum" or inquiry.answers.get(role_key(cost.title)) == "cost_part"
    for part in (v for c, v in columns.items() if v.role in ("cost_part", "spent") and c.index not in joined):
        if is_sum:
            cost.texts = [own or (more and "0") for own, more in zip(cost.texts, part.texts, strict=True)]
        for values in with_ends:
            _add_part(values, part)
        inquiry.notes.append(
            f'"{part.title}" is {"taken off" if part.role == "spent" else "added to"} the cost.'
        )


def _multiplies(column: Column, part: ColumnValues, cost: ColumnValues, inquiry: Inquiry) -> bool:
    """Asked of a quantity beside a price, and of the share of the cost that is ours to pay."""
    is_quantity = says(column, _QUANTITY) and re.search(_PRICE, bare_words(cost.title))
    is_share = says(column, _SHARE) and part.in_shares().is_percent
    is_named = role_key(column.name) in inquiry.answers or column.hidden
    if part.role != "input" or is_named or not (is_quantity or is_share) or set(part.numbers()) <= {1, None}:
        return False
    text = f'Is the budget for "{cost.title}" times "{part.title}"?'
    return inquiry.choose(f"times:{column.name}", text, {"yes": "Yes", "no": "No"}) == "yes"


def _add_part(cost: ColumnValues, part: ColumnValues) -> None:
    """To the first year, where the cost has years. A blank part is nothing, and 10% is a share."""
    _refuse_two_units([cost, part], f'"{cost.title}" and "{part.title}"')
    amounts = part.in_shares()
    amounts.scale(-1 if part.role == "spent" else 1)
    cost.ambiguous += part.ambiguous
    for row, text in enumerate(amounts.texts):
        if amounts.is_percent and text:
            share, whole = amounts.number(row), cost.number(row)
            text = number_text(share * whole) if share and whole else f"=({text})*({sum_of(cost.texts[row])})"
        if row in part.mistakes:
            cost.flag(row, replace(part.mistakes[row], column=part.title))
        elif row not in cost.mistakes and (by_year := list_parts(cost.texts[row])):
            cost.texts[row] = list_text([added([by_year[0], text]), *by_year[1:]])
        elif row not in cost.mistakes and cost.texts[row]:
            cost.texts[row] = added([cost.texts[row], text])


def _join_years(
    table: Table, columns: ReadColumns, model: list[ColumnValues], years: BudgetYears | None, inquiry: Inquiry
) -> dict[int, int]:
    runs = _runs(columns)
    inquiry.notes += (_what_was_read(run, years) for run in runs)
    totals = [columns[c] for c in totals_of(table, runs[0]) if c in columns and columns[c].role == "input"]
    costs = [_yearly_cost(run, columns, _cost_name(run, runs)) for run in runs]
    if totals and len(costs) == 1 and _are_shares(costs[0], totals[0]):
        _share_out(costs[0], totals[0])
        inquiry.notes.append(
            f'{runs[0].title} were read as shares of "{totals[0].title}", and not as amounts.'
        )
    elif totals:
        _check_total(table, columns, costs, totals, inquiry)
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
        is_confirmed = any(total.number(row) == 0 for total in totals)
        if is_blank and not is_confirmed and costs[0].values.texts[row] in ("0", "0;"):
            costs[0].values.texts[row] = ""
            costs[0].values.flag(row, _UNSPENT)
    times = {row: years.start_of(start) for row, start in enumerate(starts) if years and start}
    not_before(model, [times.get(row, 0) for row in range(len(starts))])
    return times


def _runs(columns: ReadColumns) -> list[YearColumns]:
    return cost_runs({column: values.role for column, values in columns.items()})


def _refuse_two_units(parts: Sequence[ColumnValues], title: str) -> str:
    """Returns the one unit."""
    units = {(currency_sign(p.unit), unit_power(p.unit)): p.unit for p in parts if p.unit and any(p.texts)}
    if len(units) > 1:
        cause = f"The columns {title} are in {' and '.join(units.values())}."
        raise ProblemError(Mistake(cause, "Give them all in one unit."))
    return "".join(units.values())


def in_proportion(whole: Decimal, shares: Sequence[Decimal]) -> list[Decimal]:
    """Rounded as running totals, so that the parts add up exactly."""
    spent = [Decimal(f"{whole * part / sum(shares, _ZERO):.9f}") for part in accumulate(shares[:-1])]
    return [later - earlier for earlier, later in pairwise([_ZERO, *spent, whole])]


def _yearly_cost(run: YearColumns, columns: ReadColumns, name: str) -> _YearlyCost:
    """A blank year is one without spending."""
    parts, offsets = [columns[column] for column in run.columns], run.offsets()
    unit = _refuse_two_units(parts, run.title)
    count, title = len(parts[0].texts), run.title.replace('"', "")
    cost = ColumnValues([""] * count, unit=unit, role="cost", name=name, title=title)
    amounts = [[_ZERO] * max(offset.stop for offset in offsets) for _ in range(count)]
    unread: list[dict[int, str]] = [{} for _ in range(count)]
    for part, offset in zip(parts, offsets, strict=True):
        cost.ambiguous += part.ambiguous
        for row, text in enumerate(part.texts):
            if (number := part.number(row)) is not None:
                shares = in_proportion(number, [Decimal(1)] * len(offset)) if offset[1:] else [number]
                for year, share in zip(offset, shares, strict=True):
                    amounts[row][year] += share
            elif text:
                plain = Mistake(
                    f'"{shortened(text)}" is not a number.', "Enter the amount, or leave it blank."
                )
                unread[row][offset.start] = re.sub("[;()]", " ", text.removeprefix(IN_DOUBT)).strip()
                cost.flag(row, replace(part.mistakes.get(row, plain), column=part.title))
    return _YearlyCost(run, cost, amounts, unread)


def _are_shares(cost: _YearlyCost, total: ColumnValues) -> bool:
    """Years that hold percentages or ticks say when the total is spent."""
    sums = {row: whole for row, amounts in enumerate(cost.amounts) if (whole := sum(amounts, _ZERO))}
    are_ticks = all(amount in (0, 1) for amounts in cost.amounts for amount in amounts)
    are_shares = any(all(abs(whole / full - 1) <= 0.02 for whole in sums.values()) for full in (1, 100))
    agreeing = sum(total.number(row) == whole for row, whole in sums.items())
    return len(sums) > 1 and (are_ticks or are_shares) and 2 * agreeing <= len(sums)


def _share_out(cost: _YearlyCost, total: ColumnValues) -> None:
    cost.values.unit = total.unit
    for row, amounts in enumerate(cost.amounts):
        if (stated := total.number(row)) is not None and sum(amounts, _ZERO):
            cost.amounts[row] = in_proportion(abs(stated), amounts)
        elif stated:
            cost.values.flag(row, _UNSPENT)
        elif any(amounts):
            unknown = Mistake("It is not a number.", "Enter the amount.")
            cost.values.flag(row, replace(total.mistakes.get(row, unknown), column=total.title))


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


def not_before(
    model: list[ColumnValues], starts: Sequence[int], *, is_needed: bool = False
) -> ColumnValues | None:
    """Spending may be put off, but not brought forward. Returns the earliest starts, if there are any."""
    earliest = next((values for values in model if values.role == "earliest_start"), None)
    if earliest is None and (is_needed or any(starts)):
        earliest = ColumnValues([""] * len(starts), role="earliest_start", name="earliest_start")
        model.insert(sum(values.role == "cost" for values in model), earliest)
    for row, start in enumerate(starts):
        if earliest and start and row not in earliest.mistakes:
            text, number = earliest.texts[row].removeprefix("="), earliest.number(row)
            is_formula = text and number is None
            earliest.texts[row] = f"max({text}, {start})" if is_formula else str(max(number or 0, start))
    return earliest


def _what_was_read(run: YearColumns, years: BudgetYears | None) -> str:
    if years is None:
        return f"A project's cost is the sum of {run.title}."
    if run.is_dated:
        return f"{run.title} are each project's spending. It may be put off, but not brought forward."
    return f"{run.title} are each project's spending, counted from its own start."


def _check_total(
    table: Table,
    columns: ReadColumns,
    costs: Sequence[_YearlyCost],
    totals: Sequence[ColumnValues],
    inquiry: Inquiry,
) -> None:
    """A note where a total confirms the years, and else a question. Rounding each year explains a little."""
    sums = [[sum(amounts, _ZERO) for amounts in cost.amounts] for cost in costs]
    sums.append([sum(row, _ZERO) for row in zip(*sums, strict=True)])
    count = sum(len(cost.run.columns) for cost in costs)
    others = [columns[column] for column in beside_years(table, costs[0].run) if column in columns]

    def differences(total: ColumnValues, spent: list[Decimal], more: Sequence[ColumnValues]) -> Iterator[int]:
        scale = unit_power(total.unit) - unit_power(costs[0].values.unit) if unit_power(total.unit) else 0
        for row, amount in enumerate(spent):
            if (stated := total.number(row)) is not None and row not in costs[0].values.mistakes:
                whole = abs(amount) + sum(abs(other.number(row) or _ZERO) for other in more)
                if abs(abs(stated.scaleb(scale)) - whole) > min(Decimal(count) / 2, whole / 200):
                    yield row

    tries = product([[], *([other] for other in others), others], totals, sums)
    checks = [(list(differences(total, spent, more)), total, spent, more) for more, total, spent in tries]
    wrong, total, spent, more = min(checks, key=lambda check: len(check[0]))
    if not wrong:
        also = f", with {quoted(other.title for other in more)}," if more else ""
        inquiry.notes.append(f'The years{also} add up to "{total.title}" in every row.')
        return
    rows = "; ".join(
        f"row {table.rows[row].number} has {total.texts[row]} against {number_text(spent[row])}"
        for row in wrong[:3]
    )
    fact = f'"{total.title}" is not the sum of the years in {count_of(len(wrong), "row")}: {rows}.'
    labels = {"years": "The years"} | ({} if costs[1:] else {"total": "The total, spread like the years"})
    if inquiry.choose("total", f"{fact} Which is right?", labels) == "total":
        _share_out(costs[0], total)
