"""An NPV criterion made from a table's cash flows: a column for each year, or a yearly amount and a life."""

from __future__ import annotations

from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass, replace
from decimal import Decimal

from tdmckp_core.draft.draft import PERIOD_LENGTHS, Draft, DraftCriterion, DraftParameter, unused_name
from tdmckp_core.errors import Mistake, ProblemError
from tdmckp_core.formulas.names import fold, spell
from tdmckp_core.io.tables import years
from tdmckp_core.io.tables.cells import ColumnValues
from tdmckp_core.io.tables.columns import ReadColumns
from tdmckp_core.io.tables.contents import holds_numbers, is_ratio, looks_like_money, sample, says
from tdmckp_core.io.tables.flows import LIFE, Flows, LevelFlow, is_yearly
from tdmckp_core.io.tables.questions import Answers, Inquiry, Reading, role_key
from tdmckp_core.io.tables.sums import amount
from tdmckp_core.io.tables.table import Column, Table
from tdmckp_core.io.tables.years import YearColumns, opens_with_outlay
from tdmckp_core.parsing.headers import BEARS_ON_NPV, COST_ROLES, SENSES, TOTAL_WORDS
from tdmckp_core.parsing.numbers import number_form, number_text
from tdmckp_core.parsing.units import time_unit

NPV = "npv"
_GROWTH = "growth|escalation|indexation"
_RATE = (
    r"disc(?:ount\w*)?|hurdle|wacc|marr|cost of (?:capital|funds)|required (?:rate|return)|"
    r"risk adjusted rate|^(?:interest )?rate$|kalkulationszins\w*|actualisation|descuento"
)


@dataclass(frozen=True)
class NpvWish:
    rate: str = "8%"
    """For a year, as it was typed."""
    less_cost: bool | None = None
    """Whether the cost is still to be taken off, because no flow holds it. None goes by their signs."""


def as_rate(text: str, what: str = "a discount rate") -> str:
    """Nobody who types 8 for a yearly discount rate means 800%."""
    form = number_form(text)
    readings = (form.by_point, form.by_comma) if form and not (form.scale or form.currency) else ()
    rate = min((reading for reading in readings if reading is not None), key=abs, default=None)
    if form is None or rate is None or rate <= -1:
        raise ProblemError(Mistake(f'"{text}" is not {what}.', "Write it like 8% or 0.08."))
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


def later_outlays(columns: ReadColumns, flows: YearColumns, inquiry: Inquiry) -> ReadColumns:
    """Where the first flow is the cost and a later one is negative too, ask what the budget pays.

    Returns columns of spending, if they replace that cost.
    """
    first, *later = (columns[column] for column in flows.columns)
    outlay = next((v for v in later if any((x or 0) < 0 for x in v.numbers())), None)
    if first.role not in COST_ROLES or outlay is None:
        return {}
    labels = {
        "net": "Each year's net flow, so that inflows make room",
        "all": "Every outlay, and no inflow",
        "first": f'Only "{first.title}"',
    }
    answer = inquiry.choose(
        "outlays", f'"{outlay.title}" has outlays too. What counts against the budget?', labels
    )
    if answer in (None, "first"):
        return {}
    first.role, spending = "input", {}
    for column in flows.columns:
        own = columns[column]
        values = replace(own, texts=list(own.texts), role="spending", name=f"{own.name} spent")
        values.scale(-1)
        if answer == "all":
            values.texts = ["0" if text.startswith("-") else text for text in values.texts]
        spending[replace(column, name=values.name)] = values
    return spending


def make_way_for_npv(model: Sequence[ColumnValues]) -> list[str]:
    """The NPV that is made takes the name, and the place, of one that the file has. Returns notes."""
    for values in model:
        if fold(values.name) == NPV:
            values.name = unused_name(f"{values.name} in file", [other.name for other in model], " ")
            values.role = "input"
            return [f'The file\'s own "{values.title}" is not used.']
    return []


def with_delay(draft: Draft) -> tuple[Draft, str]:
    """With a formula for how long a project is put off. Locks move the earliest start, so it is copied."""
    if not any(starts := draft.column("earliest_start")):
        return draft, "t"
    if draft.column_index("planned_start") is None:
        draft = draft.with_column("planned_start", [start or "0" for start in starts])
    return draft, "(t - planned_start)"


def own_rates(table: Table, answers: Answers) -> Column | None:
    """The column with a discount rate for each project."""
    free = (c for c in table.columns if not c.hidden and answers.get(role_key(c.name), "input") == "input")
    return next(
        (c for c in free if says(c, _RATE) and _holds_rates(table, c) and holds_numbers(table, c)), None
    )


def _holds_rates(table: Table, column: Column) -> bool:
    return is_ratio(table, column) or all(0 <= amount(cell) < 1 for cell in sample(table, column))


def other_flows(table: Table, columns: ReadColumns, flows: Flows, inquiry: Inquiry) -> dict[Column, str]:
    """Other money that may belong in the NPV: each column's sign in it, or a blank."""
    signs: dict[Column, str] = {}
    runs = [run for run in years.year_columns(table) if not {*run.columns} & {*flows.columns}]
    lone = [c for c in table.columns if c not in flows.columns and all(c not in run.columns for run in runs)]
    for run in (*runs, *(YearColumns("", (column,)) for column in lone)):
        column = run.columns[0]
        is_free = column in columns and columns[column].role == "input" and not column.hidden
        is_result = says(column, rf"npv|net present|{TOTAL_WORDS}|{years.RUNNING}|{years.PAST}|{LIFE}")
        if not is_free or is_result or role_key(column.name) in inquiry.answers:
            continue
        is_growth = isinstance(flows, LevelFlow) and says(column, _GROWTH) and _holds_rates(table, column)
        if is_growth or years.is_sum(table, column, flows.columns):
            signs[column] = ""
            continue
        is_money = column.header.role not in SENSES and looks_like_money(table, column, flows.columns)
        is_filled = any(set(columns[each].texts) - {"", "0"} for each in run.columns)
        if is_filled and (is_money or says(column, BEARS_ON_NPV)):
            signs |= dict.fromkeys(run.columns, _sign_of(run, flows, inquiry))
    return signs


def _sign_of(run: YearColumns, flows: Flows, inquiry: Inquiry) -> str:
    column, when = run.columns[0], "in its year"
    if not column.header.period:
        when = "each year" if is_yearly(column) else "in the last year"
    labels = {
        "add": f"Add it with its sign, {when}",
        "subtract": f"Take it off, {when}",
        "no": "Leave it out",
    }
    part = Reading("It is a part of the cost", {role_key(column.name): "cost_part"})
    text = f"The cash flows are {flows.title}. What about {run.title}?"
    answer = inquiry.choose(f"npv:{column.name}", text, labels, more=[part] if "last" in when else [])
    return {"add": "+", "subtract": "-"}.get(answer or "", "")


def prepare_npv(
    table: Table, columns: ReadColumns, in_npv: Collection[Column], wish: NpvWish, inquiry: Inquiry
) -> None:
    """A blank among these columns is 0, and a blank rate is the usual one. A rate of 8 is 8%."""
    for each in in_npv:
        columns[each].fill_blanks("0")
    if (column := own_rates(table, inquiry.answers)) and (rates := columns.get(column)):
        least = 0.4 if "%" in column.title and not rates.is_percent else 1
        if any(number and number >= least for number in rates.numbers()):
            rates.scale(Decimal("0.01"))
        rates.fill_blanks(as_rate(wish.rate))
        inquiry.notes.append(
            f'Each project is discounted at its own "{column.title}", or else at {as_rate(wish.rate)}.'
        )


def with_npv(
    draft: Draft,
    table: Table,
    columns: ReadColumns,
    flows: Flows,
    signs: dict[Column, str],
    wish: NpvWish,
    inquiry: Inquiry,
) -> Draft:
    """Year 0 is not discounted. The first dated year is year 0 if it holds the outlays, else year 1."""
    if (own := own_rates(table, inquiry.answers)) in columns and own:
        rate = spell(columns[own].name)
    else:
        rate = unused_name(
            "discount_rate", [*draft.columns, *(parameter.name for parameter in draft.parameters)]
        )
        draft = replace(draft, parameters=(*draft.parameters, DraftParameter(rate, as_rate(wish.rate))))
    parts = [columns[column] for column in flows.columns]
    has_outlay = isinstance(flows, YearColumns) and opens_with_outlay(table, flows)
    if isinstance(flows, LevelFlow):
        months = time_unit(flows.life.header.unit) == "months"
        last, origin = f"({spell(parts[1].name)}/12)" if months else spell(parts[1].name), 0
        formula = f"{spell(parts[0].name)}*annuity({rate}, {last})"
        if grown := _growth(table, columns, flows, inquiry):
            formula = f"{spell(parts[0].name)}/{grown}*annuity((1 + {rate})/{grown} - 1, {last})"
    else:
        first = int(not has_outlay) if flows.is_dated or flows.first is None else flows.first.number
        last, origin = (
            str(first + flows.offsets()[-1].start),
            flows.first.number - first if flows.first else 0,
        )
        formula = _discounted(columns, flows, first, rate, has_outlay)
    less_cost = parts[0].role not in COST_ROLES and (
        not has_outlay if wish.less_cost is None else wish.less_cost
    )
    spending = [column for column, values in columns.items() if values.role == "spending"]
    if less_cost and spending:
        signs = signs | dict.fromkeys(spending, "-")
    elif less_cost and draft.budgets:
        formula += f" - {spell(draft.budgets[0].column)}"
    formula += "".join(_other_terms(columns, signs, rate, origin, last))
    draft, formula = _from_its_start(
        draft, formula, rate, isinstance(flows, YearColumns) and flows.is_dated, inquiry
    )
    amounts = (parts[0], *(values for values in columns.values() if values.role in COST_ROLES))
    unit = next((values.unit for values in amounts if values.unit), "")
    name = unused_name(NPV, [criterion.name for criterion in draft.criteria], " ")
    inquiry.notes.append(f"{name} = {formula}")
    return replace(draft, criteria=(DraftCriterion(name, "max", unit, formula), *draft.criteria))


def _growth(table: Table, columns: ReadColumns, flows: LevelFlow, inquiry: Inquiry) -> str:
    """The factor by which the amount grows after its first year, as a formula. Blank if it does not."""
    for column, values in columns.items():
        is_free = (
            values.role == "input" and not column.hidden and role_key(column.name) not in inquiry.answers
        )
        if is_free and says(column, _GROWTH) and _holds_rates(table, column):
            text = f'Does "{flows.amount.title}" grow by "{column.title}" each year after the first?'
            if inquiry.choose(f"npv:{column.name}", text, {"yes": "Yes", "no": "No"}) == "yes":
                is_in_points = any(number and abs(number) >= 1 for number in values.numbers())
                return f"(1 + {spell(values.name)}{'/100' if is_in_points else ''})"
    return ""


def _discounted(columns: ReadColumns, flows: YearColumns, first: int, rate: str, has_outlay: bool) -> str:
    by_year: list[list[str]] = [[] for _ in range(first + flows.offsets()[-1].stop)]
    for column, offset in zip(flows.columns, flows.offsets(), strict=True):
        is_negated = has_outlay and columns[column].role in COST_ROLES
        by_year[first + offset.start].append(f"{'-' if is_negated else ''}{spell(columns[column].name)}")
    now, *later = (" + ".join(terms) for terms in by_year)
    present = f"npv({rate}, {', '.join(terms or '0' for terms in later)})" if later else ""
    return " + ".join(filter(None, [now, present]))


def _other_terms(
    columns: ReadColumns, signs: dict[Column, str], rate: str, origin: int, last: str
) -> Iterator[str]:
    """`origin` is the number of year 0, and `last` counts the years of the flows."""
    dated = [period.number for column in signs if (period := column.header.period) and period.is_dated]
    for column, sign in signs.items():
        name, period = spell(columns[column].name), column.header.period
        if sign and period:
            year = period.number - ((origin or min(dated)) if period.is_dated else 0)
            yield f" {sign} {name}/(1 + {rate})^{max(0, year)}"
        elif sign:
            yield f" {sign} {name}" + (
                f"*annuity({rate}, {last})" if is_yearly(column) else f"/(1 + {rate})^{last}"
            )


def _from_its_start(
    draft: Draft, formula: str, rate: str, is_dated: bool, inquiry: Inquiry
) -> tuple[Draft, str]:
    """A later start discounts the whole NPV further. Dated flows already allow for their own start."""
    if not draft.has_time or (is_dated and not draft.has_calendar):
        return draft, formula
    if draft.time_unit not in PERIOD_LENGTHS and not draft.has_calendar:
        labels = {unit: unit.capitalize() for unit in PERIOD_LENGTHS}
        unit = inquiry.choose("time-unit", "A later start is discounted more. What are durations in?", labels)
        if unit is None:
            return draft, formula
        draft = replace(draft, time_unit=unit)
    year = str(PERIOD_LENGTHS.get(draft.time_unit, draft.period_length or 1))
    draft, delay = with_delay(draft) if is_dated else (draft, "t")
    return draft, f"({formula}) / (1 + {rate})^{delay if year == '1' else f'({delay}/{year})'}"
