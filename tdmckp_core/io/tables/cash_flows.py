"""An NPV criterion made from a table's yearly cash-flow columns."""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

from tdmckp_core.draft.draft import PERIOD_LENGTHS, Draft, DraftCriterion, DraftParameter, unused_name
from tdmckp_core.errors import Mistake, ProblemError
from tdmckp_core.formulas.names import fold, spell
from tdmckp_core.io.tables.cells import ColumnValues
from tdmckp_core.io.tables.columns import ReadColumns
from tdmckp_core.io.tables.grid import quoted
from tdmckp_core.io.tables.table import Table
from tdmckp_core.io.tables.years import YearColumns, opens_with_outlay
from tdmckp_core.parsing.headers import COST_ROLES, bare_words
from tdmckp_core.parsing.numbers import number_form, number_text
from tdmckp_core.parsing.periods import OUTSIDE_YEARS, mentions_year

NPV = "npv"
_BEARS_ON_NPV = re.compile(
    r"\b(?:salvage|residual|terminal|scrap|restwert|discount rate|hurdle|wacc|opex|"
    r"(?:operating|running) costs?)\b"
)


@dataclass(frozen=True)
class NpvWish:
    rate: str = "8%"
    """For a year, as it was typed."""
    less_cost: bool | None = None
    """Whether the cost is still to be taken off, because no flow holds it. None goes by their signs."""
    time_unit: str = ""
    """Of durations, if their column does not say. With one, a later start discounts the NPV further."""


def as_rate(text: str) -> str:
    """Nobody who types 8 for a yearly discount rate means 800%."""
    form = number_form(text)
    readings = (form.by_point, form.by_comma) if form and not (form.scale or form.currency) else ()
    rate = min((reading for reading in readings if reading is not None), key=abs, default=None)
    if form is None or rate is None or rate <= -1:
        raise ProblemError(Mistake(f'"{text}" is not a discount rate.', "Write it like 8% or 0.08."))
    return f"{number_text(rate if rate >= 1 and not form.percent else rate.scaleb(2))}%"


def prepare_flows(columns: ReadColumns, flows: YearColumns) -> list[str]:
    """Make blank years 0, and call the first year the cost where it is that. Returns notes."""
    parts = [columns[column] for column in flows.columns if column in columns]
    blanks = 0
    for row in range(len(parts[0].texts) if parts else 0):
        # With no flow at all, the row stays a mistake.
        for part in parts if any(part.texts[row] for part in parts) else ():
            blanks += not part.texts[row]
            part.texts[row] = part.texts[row] or "0"
    notes = [f"A blank in {flows.title} was read as 0."] if blanks else []
    if parts and parts[0].role in COST_ROLES:
        parts[0].name = unused_name("cost", [values.name for values in columns.values()])
        notes.append(f'The cost is the outlay in "{parts[0].title}".')
    return notes


def make_way_for_npv(model: Sequence[ColumnValues]) -> list[str]:
    """The NPV that is made takes the name, and the place, of one that the file has. Returns notes."""
    for values in model:
        if fold(values.name) == NPV:
            values.name = unused_name(f"{values.name} in file", [other.name for other in model], " ")
            values.role = "input"
            return [f'The file\'s own "{values.title}" is not used.']
    return []


def left_out_of_npv(columns: ReadColumns, flows: YearColumns) -> Iterator[str]:
    """Warnings on the other columns that an analyst might have worked in."""
    others = {c: v for c, v in columns.items() if c not in flows.columns and not c.hidden and any(v.texts)}
    if unused := [
        column.title
        for column, values in others.items()
        if values.role in ("input", "maximize", "minimize")
        if _BEARS_ON_NPV.search(bare_words(column.name))
        or mentions_year(column.name)
        or OUTSIDE_YEARS.search(column.name)
    ]:
        yield f"The NPV leaves out {quoted(unused[:6])}. Its formula can be changed on the Model page."
    if any(values.role == "spending" for values in others.values()):
        yield "The spending by year is not discounted in the NPV."


def with_npv(draft: Draft, table: Table, columns: ReadColumns, flows: YearColumns, wish: NpvWish) -> Draft:
    """Year 0 is not discounted. The first dated year is year 0 if it holds the outlays, else year 1."""
    parts, has_outlay = [columns[column] for column in flows.columns], opens_with_outlay(table, flows)
    rate = unused_name("discount_rate", [*draft.columns, *(parameter.name for parameter in draft.parameters)])
    is_cost = parts[0].role in COST_ROLES
    terms = ["-" * (is_cost and has_outlay) + spell(parts[0].name), *(spell(part.name) for part in parts[1:])]
    first = int(not has_outlay) if flows.is_dated or flows.first is None else flows.first.number
    now, later = (f"{terms[0]} + ", terms[1:]) if first == 0 else ("", ["0"] * (first - 1) + terms)
    formula = f"{now}npv({rate}, {', '.join(later)})"
    if draft.budgets and not is_cost and (not has_outlay if wish.less_cost is None else wish.less_cost):
        formula += f" - {spell(draft.budgets[0].column)}"
    time_unit = wish.time_unit or draft.time_unit
    if time_unit in PERIOD_LENGTHS and draft.has_time and not flows.is_dated:
        periods = PERIOD_LENGTHS[time_unit]
        formula = f"({formula}) / (1 + {rate})^{'t' if periods == 1 else f'(t/{periods})'}"
        draft = replace(draft, time_unit=time_unit)
    unit = next(
        (v.unit for v in (*parts, *columns.values()) if v.unit and (v in parts or v.role in COST_ROLES)), ""
    )
    name = unused_name(NPV, [criterion.name for criterion in draft.criteria], " ")
    return replace(
        draft,
        parameters=(*draft.parameters, DraftParameter(rate, as_rate(wish.rate))),
        criteria=(DraftCriterion(name, "max", unit, formula), *draft.criteria),
    )
