"""From a table, and what its columns are for, to a model.

The steps before this are the grid (`delimited`, `xlsx`), the header, region and rows (`table`) and `roles`.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace

from tdmckp_core.draft.budget_entries import DraftBudget, DraftGroup
from tdmckp_core.draft.draft import Draft, DraftCriterion
from tdmckp_core.errors import Mistake, ProblemError
from tdmckp_core.formulas.names import fold, mentioned, renamed
from tdmckp_core.formulas.texts import has_text, mentioned_as_numbers
from tdmckp_core.io.tables import cash_flows, estimates, spending, years
from tdmckp_core.io.tables.budget_years import BudgetYears, year_length
from tdmckp_core.io.tables.cash_flows import NpvWish
from tdmckp_core.io.tables.cells import TIME_ROLES, WORD_ROLES, ColumnValues
from tdmckp_core.io.tables.columns import ReadColumns, read_columns
from tdmckp_core.io.tables.imported import Imported
from tdmckp_core.io.tables.marks import outline
from tdmckp_core.io.tables.number_cells import NumberReader
from tdmckp_core.io.tables.roles import Pace, id_column
from tdmckp_core.io.tables.table import Column, Table
from tdmckp_core.io.tables.warnings import column_notes, role_warnings, unused_numbers
from tdmckp_core.parsing.headers import COST_ROLES, SENSES, SINGLE_ROLES, Role
from tdmckp_core.parsing.numbers import DecimalMark
from tdmckp_core.parsing.periods import Period


@dataclass(frozen=True)
class Choices:
    roles: tuple[Role, ...]
    """One for each of the table's columns."""
    decimal_mark: DecimalMark | None = None
    pace: Pace | None = None
    """None is one at a time where there are durations, and else all together."""
    periods: str = ""
    """The budget years as typed, such as 5 or 2027-2031, where the columns are not to give them."""
    npv: NpvWish | None = None
    earlier: Draft | None = None
    """The model that the table is a newer version of, to guess by. The merge comes later."""


def import_table(table: Table, choices: Choices, name: str = "") -> Imported:
    """With blank budgets. Raises ProblemError for what is wrong with more than single cells."""
    flows = _flows_in_use(table, choices)
    roles, in_formulas = _with_inputs(table, choices.roles, flows)
    calendar = _budget_years(table, roles, choices) if choices.pace == "years" else None
    columns = read_columns(table, roles, choices.decimal_mark, calendar)
    notes = [*column_notes(columns), *(cash_flows.prepare_flows(columns, flows) if flows else ())]
    warnings = [*role_warnings(table, columns), *spending.make_outlays_positive(columns, in_formulas)]
    joined = spending.join_years(table, columns, calendar, in_formulas)
    model = joined.model
    notes += cash_flows.make_way_for_npv(model) if choices.npv else ()
    guesses = (*joined.notes, *notes)
    ranges, range_warnings = estimates.find_ranges(model)
    _follow_renames(columns)
    if choices.pace == "sequence" and "duration" not in roles.values():
        model.append(ColumnValues(["1"] * len(table.rows), role="duration", name="duration"))
        warnings.append("No column holds durations, so each project takes 1. Change that on the Model page.")
    draft = _with_pace(_draft(table, model, name), choices.pace, calendar)
    draft = replace(draft, hidden_columns=tuple(v.name for c, v in columns.items() if c.hidden))
    if calendar and calendar.length == 1 and draft.time_unit in ("hours", "days", "weeks"):
        warnings.append(
            f"A period is as long as 1 of the {draft.time_unit}. For years, give durations in months."
        )
    draft, range_notes = estimates.with_ranges(draft, ranges)
    notes += range_notes
    if flows and choices.npv:
        draft = cash_flows.with_npv(draft, table, columns, flows, choices.npv)
        notes.append(f"{draft.criteria[0].name} = {draft.criteria[0].formula}")
        warnings += cash_flows.left_out_of_npv(columns, flows)
    warnings += (*joined.warnings, *range_warnings)
    other_numbers, other_costs = unused_numbers(table, columns, draft, " ".join((*warnings, *joined.notes)))
    return Imported(
        draft,
        [table.sheet.place(row.number) for row in table.rows],
        {(row, fold(values.name)): m for values in model for row, m in values.mistakes.items()},
        {fold(values.name): values.title for values in model},
        {fold(values.name): values.unit for values in model},
        tuple(mistake for values in model for mistake in values.ambiguous),
        table.left_out,
        (*warnings, *other_costs),
        (*table.notes, *joined.notes, *notes, *other_numbers),
        {column.index: values.name for column, values in columns.items()} | spending.cost_names(columns),
        joined.starts or _stated_starts(table, calendar),
        guesses,
        columns[ids].name if (ids := id_column(table, list(roles.values()))) in columns and ids else "",
    )


def dated_years(table: Table, roles: Iterable[Role]) -> list[Period]:
    """Those of the columns of spending, in order."""
    periods = (c.header.period for c, role in zip(table.columns, roles, strict=True) if role == "spending")
    dated = {period.number: period for period in periods if period and period.is_dated}
    return [dated[year] for year in sorted(dated)]


def _stated_starts(table: Table, calendar: BudgetYears | None) -> dict[int, int]:
    if calendar is None or calendar.first is None:
        return {}
    return {row: calendar.start_of(period.number) for row, period in years.start_years(table).items()}


def _flows_in_use(table: Table, choices: Choices) -> years.YearColumns | None:
    flows = years.cash_flows(table)
    if flows is None and choices.npv:
        remedy = "Give each year a column, headed like Year 0, Year 1 or 2027, 2028."
        raise ProblemError(Mistake("No columns look like yearly cash flows.", remedy))
    if flows is None or choices.npv:
        return flows
    roles = [choices.roles[table.columns.index(column)] for column in flows.columns]
    is_used = choices.earlier and fold(flows.columns[-1].name) in choices.earlier.formula_columns()
    return flows if is_used or (roles[0] in COST_ROLES and years.changes_sign(table, flows)) else None


def _with_inputs(
    table: Table, given: Sequence[Role], flows: years.YearColumns | None
) -> tuple[dict[Column, Role], set[str]]:
    """A column that a formula uses holds numbers, unless it compares texts. Also the names of the former."""
    for role, count in Counter(given).items():
        if role in SINGLE_ROLES and count > 1:
            cause = f"{count} columns are set to be the {role.replace('_', ' ')} column."
            raise ProblemError(Mistake(cause, "Choose one."))
    roles = dict(zip(table.columns, given, strict=True))
    texts = {text for c, role in roles.items() if role not in WORD_ROLES for text in table.texts(c)}
    formulas = [outline(t) if has_text(t) else t for t in texts if not t.replace(".", "").isdigit()]
    used = {name for text in formulas for name in mentioned_as_numbers(text)}
    compared = {name for text in formulas if has_text(text) for name in mentioned(text)} - used
    for column, role in roles.items():
        if role in ("note", "input") and fold(column.name) in used | compared:
            roles[column] = "input" if fold(column.name) in used else "note"
    roles |= {
        c: "input" for c in (flows.columns if flows else ()) if roles[c] in ("note", "skip", "spending")
    }
    return roles, used


def _budget_years(table: Table, roles: Mapping[Column, Role], choices: Choices) -> BudgetYears:
    durations = (NumberReader(c, role, table.cells(c), "") for c, role in roles.items() if role == "duration")
    length = year_length(next((reader.time_unit for reader in durations), ""))
    if choices.earlier and choices.earlier.period_length.isdecimal():
        length = int(choices.earlier.period_length)
    return BudgetYears.of(choices.periods, dated_years(table, roles.values()), length)


def _follow_renames(columns: ReadColumns) -> None:
    """Formulas call a column by its header, and the model calls the durations `duration`."""
    for column, moved in columns.items():
        if moved.role in ("name", *TIME_ROLES) and fold(column.name) != moved.name:
            for values in (values for values in columns.values() if values.role not in WORD_ROLES):
                values.texts = [
                    t if t.isdigit() else renamed(t, column.name, moved.name) for t in values.texts
                ]


def _draft(table: Table, model: Sequence[ColumnValues], title: str) -> Draft:
    columns = {"name": [f"Row {row.number}" for row in table.rows]} | {v.name: v.texts for v in model}
    return Draft(
        name=title,
        columns=tuple(columns),
        rows=tuple(zip(*columns.values(), strict=True)),
        budgets=tuple(DraftBudget(v.name, unit=v.unit) for v in model if v.role in COST_ROLES),
        groups=tuple(DraftGroup(v.name, max="1") for v in model if v.role == "exclusive_group"),
        criteria=tuple(DraftCriterion(v.name, SENSES[v.role], v.unit) for v in model if v.role in SENSES),
        time_unit=next((values.unit for values in model if values.role == "duration"), ""),
    )


def _with_pace(draft: Draft, pace: Pace | None, calendar: BudgetYears | None) -> Draft:
    if calendar:
        return calendar.applied_to(draft)
    return replace(draft, side_by_side=pace == "together" and any(map(draft.column_index, TIME_ROLES)))
