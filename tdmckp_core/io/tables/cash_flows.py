"""An NPV criterion made from a table's yearly cash-flow columns."""

from __future__ import annotations

from dataclasses import dataclass, replace

from tdmckp_core.draft.draft import Draft, DraftCriterion, DraftParameter, unused_name
from tdmckp_core.formulas.names import spell
from tdmckp_core.io.tables.table import Column, Table
from tdmckp_core.parsing.numbers import number_form

PERIODS_A_YEAR = {"years": 1, "quarters": 4, "months": 12, "weeks": 52, "days": 365}
_FIRST_CALENDAR_YEAR = 2000


@dataclass(frozen=True)
class NpvWish:
    rate: str = "8%"
    """For a year."""
    less_cost: bool = True
    """Whether the cost is still to be taken off, because no flow holds it."""
    time_unit: str = ""
    """Of durations. Where it is given, a later start discounts the whole NPV further."""
    blank_is_zero: bool = False


def flow_columns(table: Table) -> list[Column]:
    """The longest run of columns for consecutive years, if it has two or more."""
    runs: list[list[Column]] = []
    for column in table.columns:
        if (period := column.header.period) is None:
            continue
        if runs and runs[-1][-1].header.period == period - 1:
            runs[-1].append(column)
        else:
            runs.append([column])
    return max((run for run in runs if len(run) > 1), key=len, default=[])


def follows_start(flows: list[Column]) -> bool:
    """Year 1 moves with a project's start; 2027 does not."""
    return (flows[0].header.period or 0) < _FIRST_CALENDAR_YEAR


def holds_outlay(table: Table, flows: list[Column]) -> bool:
    """Whether the first year's flows are mostly negative, and so most likely include the cost."""
    forms = [form for text in table.texts(flows[0]) if (form := number_form(text))]
    amounts = [amount for form in forms if (amount := form.by_point or form.by_comma)]
    return sum(amount < 0 for amount in amounts) > len(amounts) / 2


def as_rate(text: str) -> str:
    """Nobody who types 8 for a yearly discount rate means 800%."""
    form = number_form(text)
    is_percentage = form is not None and not form.percent and (form.by_point or form.by_comma or 0) >= 1
    return f"{text.strip()}%" if is_percentage else text


def with_zeros(draft: Draft, flows: list[Column]) -> Draft:
    """With 0 for each blank cash flow."""
    flow_at = {draft.column_index(column.name) for column in flows}
    rows = (tuple(text or "0" * (i in flow_at) for i, text in enumerate(row)) for row in draft.rows)
    return replace(draft, rows=tuple(rows))


def with_npv(draft: Draft, flows: list[Column], wish: NpvWish, unit: str) -> Draft:
    """Year 0 is not discounted. As in Excel, the first of calendar years is discounted by one year."""
    taken = [*draft.columns, *(parameter.name for parameter in draft.parameters)]
    rate = unused_name("discount_rate", taken)
    names = [spell(column.name) for column in flows]
    first = flows[0].header.period if follows_start(flows) else 1
    now, later = (f"{names[0]} + ", names[1:]) if first == 0 else ("", ["0"] * ((first or 1) - 1) + names)
    formula = f"{now}npv({rate}, {', '.join(later)})"
    if wish.less_cost and draft.budgets:
        formula += f" - {spell(draft.budgets[0].column)}"
    if wish.time_unit and draft.has_time and follows_start(flows):
        periods = PERIODS_A_YEAR[wish.time_unit]
        formula = f"({formula}) / (1 + {rate})^{'t' if periods == 1 else f'(t/{periods})'}"
        draft = replace(draft, time_unit=wish.time_unit)
    if wish.blank_is_zero:
        draft = with_zeros(draft, flows)
    name = unused_name("NPV", [*taken, *(criterion.name for criterion in draft.criteria)], " ")
    return replace(
        draft,
        parameters=(*draft.parameters, DraftParameter(rate, wish.rate)),
        criteria=(DraftCriterion(name, "max", unit, formula), *draft.criteria),
    )
