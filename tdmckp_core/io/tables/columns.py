"""Every column of a table read for its role, and the checks of a cell that need the rest of the sheet."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import replace

from tdmckp_core.draft.draft import unused_name
from tdmckp_core.errors import Mistake, ProblemError
from tdmckp_core.formulas.names import fold
from tdmckp_core.io.tables import cells
from tdmckp_core.io.tables.budget_years import BudgetYears
from tdmckp_core.io.tables.cells import TIME_ROLES, WORD_ROLES, ColumnValues
from tdmckp_core.io.tables.contents import could_be_cost, says
from tdmckp_core.io.tables.grid import Cell, MergedCells, is_number, shown
from tdmckp_core.io.tables.marks import MARK_NAMES, Evidence
from tdmckp_core.io.tables.number_cells import NumberReader, commonest
from tdmckp_core.io.tables.roles import id_column
from tdmckp_core.io.tables.table import Column, Table
from tdmckp_core.io.tables.years import parts_of
from tdmckp_core.parsing.headers import (
    COST_ROLES,
    MONEY_ROLES,
    RULES,
    SINGLE_ROLES,
    TIME_RULES,
    Role,
    read_header,
)
from tdmckp_core.parsing.numbers import DecimalMark
from tdmckp_core.parsing.units import MONEY_UNIT, currency_sign, is_unit, unit_power

ReadColumns = dict[Column, ColumnValues]

_MONTHS = {"months": 1, "quarters": 3, "years": 12}
_JOINED_NAME = Column(-1, read_header(""), "name")
_OVERLONG = Mistake(
    "The row has more values than the header has columns, so they may have slid to the right.",
    "Put quotes around any value that has the separator in it, such as 1,250,000.",
)
_STRUCK = Mistake("The cell is struck out, but not the project.", "Enter the value, or strike out the row.")


def read_columns(
    table: Table,
    roles: Mapping[Column, Role],
    mark: DecimalMark | None,
    years: BudgetYears | None,
    rated: Collection[Column],
) -> ReadColumns:
    """All but those to skip. The `rated` keep their words. A name that several make is one more."""
    if list(roles.values()).count("name") > 1:
        roles = {_JOINED_NAME: "name", **{c: "note" if role == "name" else role for c, role in roles.items()}}
    found = _numbers(table, {c: role for c, role in roles.items() if c not in rated}, mark, years)
    found |= _words(table, roles) | {
        c: replace(cells.read_words(table.cells(c), "note"), is_rated=True) for c in rated
    }
    columns = {column: found[column] for column in roles if column in found}
    taken = [*SINGLE_ROLES, *(column.name for column in table.columns)]
    for column, values in columns.items():
        values.role, values.title = roles[column], column.title
        values.name = _model_name(column, values.role, taken)
    for check in (_overlong_rows, _struck_cells, _merged_numbers, _units_by_row, _years_as_times):
        for values, row, mistake in check(table, columns):
            values.flag(row, mistake)
    _fill_parts_of_totals(table, columns)
    _in_one_time_unit([values for values in columns.values() if values.role in TIME_ROLES and values.unit])
    return columns


def _fill_parts_of_totals(table: Table, columns: ReadColumns) -> None:
    """Where a column for each fund adds up to a total, a blank is a fund that pays nothing."""
    for column, values in columns.items():
        if values.role in COST_ROLES and "" in values.texts:
            totals = (other for other in table.columns if could_be_cost(other) and other != column)
            if total := next((total for total in totals if column in parts_of(table, total)), None):
                values.fill_blanks("0")
                values.notes.append(f'a blank was read as 0, as "{total.title}" confirms.')


def _in_one_time_unit(times: Sequence[ColumnValues]) -> None:
    """That of the durations, or else of the first column."""
    units = {values.unit for values in times}
    if len(units) < 2:
        return
    if not units <= _MONTHS.keys():
        raise ProblemError(
            Mistake(f"Times are in {' and '.join(sorted(units))}.", "Give them all in one unit.")
        )
    unit = min(times, key=lambda values: values.role != "duration").unit
    for values in (values for values in times if values.unit != unit):
        values.scale(_MONTHS[values.unit], _MONTHS[unit])
        values.notes.append(f"its {values.unit} were turned into {unit}.")
        values.unit = unit


def _numbers(
    table: Table, roles: Mapping[Column, Role], given: DecimalMark | None, years: BudgetYears | None
) -> ReadColumns:
    def cells_of(column: Column, role: Role) -> Sequence[Cell]:
        return [years.as_time(cell, role) for cell in table.cells(column)] if years else table.cells(column)

    readers = {
        column: NumberReader(column, role, cells_of(column, role), table)
        for column, role in roles.items()
        if role not in WORD_ROLES
    }
    proofs = {mark: text for reader in readers.values() for mark, text in reader.evidence.proofs.items()}
    in_file, columns = Evidence(proofs).mark, {}
    has_point_currency = any(currency_sign(reader.unit) in ("$", "£") for reader in readers.values())
    for column, reader in readers.items():
        own = reader.evidence
        mark = given or (own.mark if own.proofs else in_file)
        is_open = not proofs and not given and table.sheet.separator == ","
        if is_open and has_point_currency and not _may_group_with_points(table.texts(column)):
            mark = "."
        columns[column] = values = reader.read(mark, is_given=given is not None)
        if mark and reader.undecided and not given and not own.proofs:
            reason = f'as "{proofs[mark]}" has' if proofs else "as is usual with $ and £"
            values.notes.append(f'"{reader.undecided}" was read with a decimal {MARK_NAMES[mark]}, {reason}.')
    return columns


def _may_group_with_points(texts: Sequence[str]) -> bool:
    """As 1.250 may, beside 900."""
    digits = [re.sub(r"[^\d.,]", "", text) for text in set(texts)]
    return all(any(re.fullmatch(form, text) for text in digits) for form in (r"\d+\.\d{3}", r"\d{3}"))


def _words(table: Table, roles: Mapping[Column, Role]) -> ReadColumns:
    named = next((column for column, role in roles.items() if role == "name"), None)
    names = ColumnValues([f"Row {row.number}" for row in table.rows])
    if named is not None:
        names = cells.read_words(table.cells(named), "name")
        if named == _JOINED_NAME or (named,) == table.naming:
            names.texts = ["" if row in names.mistakes else name for row, name in enumerate(table.names)]
    by_id: dict[str, str] = {}
    if (ids := id_column(table, [roles[column] for column in table.columns])) is not None:
        by_id = {
            fold(shown(key)): name for key, name in zip(table.cells(ids), names.texts, strict=True) if key
        }
    columns = {} if named is None else {named: names}
    for column, role in roles.items():
        if role in ("requires", "excludes"):
            columns[column] = cells.read_links(table.cells(column), names.texts, by_id)
        elif role == "mandatory":
            columns[column] = cells.read_mandatory(
                table.cells(column), is_turned=says(column, cells.OPTIONAL)
            )
        elif role == "exclusive_group":
            columns[column] = cells.read_groups(table.cells(column))
        elif role == "note":
            columns[column] = cells.read_words(table.cells(column), role)
            if named is not None and column.index < named.index and column != ids:
                _fill_down(columns[column])
    return columns


def _fill_down(labels: ColumnValues) -> None:
    """Left of the names, a department is often written once, beside the first of its projects."""
    given = [text for text in labels.texts if text]
    if labels.texts[0] and 1 < len(set(given)) == len(given) <= 0.6 * len(labels.texts):
        for row in range(1, len(labels.texts)):
            labels.texts[row] = labels.texts[row] or labels.texts[row - 1]
        labels.notes.append("a blank was read as the text above it.")


def _model_name(column: Column, role: Role, taken: Sequence[str]) -> str:
    """A reserved name goes to the column with that role, and to no other."""
    if role in SINGLE_ROLES:
        return role
    if fold(column.name) in SINGLE_ROLES:
        return unused_name(f"{column.name} in file", taken, " ")
    return "cost" if fold(column.name) == "cost" else column.name


_Flag = tuple[ColumnValues, int, Mistake]


def _overlong_rows(table: Table, columns: ReadColumns) -> Iterator[_Flag]:
    """An unquoted 1,250,000 makes three values of one."""
    fields = next((row.fields for row in table.sheet.rows if row.number == table.header_row), 0)
    # Some programs end every row but the header with a separator.
    if not fields or all(row.fields == fields + 1 > max(row.cells) + 1 for row in table.rows):
        return
    numeric = [values for values in columns.values() if values.role not in WORD_ROLES]
    costs = [values for values in numeric if values.role in MONEY_ROLES]
    for index, row in enumerate(table.rows):
        yield from ((values, index, _OVERLONG) for values in costs[:1] or numeric if row.fields > fields)


def _struck_cells(table: Table, columns: ReadColumns) -> Iterator[_Flag]:
    for column, values in columns.items():
        if values.role not in ("name", "note") and not column.hidden:
            for index, row in enumerate(table.rows):
                # A row that is struck out as a whole is here because the user said so.
                if column.index in row.struck and row.number not in table.spare:
                    yield values, index, _STRUCK


def _merged_numbers(table: Table, columns: ReadColumns) -> Iterator[_Flag]:
    """An amount over several projects or columns may be for each of them, or for all together."""
    amounts = {c.index: v for c, v in columns.items() if v.role not in (*WORD_ROLES, *TIME_ROLES, *RULES)}
    spans: Counter[MergedCells] = Counter(merge for row in table.rows for merge in row.merges.values())
    # A benefit may be merged over the rows of one project, where it counts once.
    sizes = {row: len(rows) for rows in table.projects for row in rows}
    for index, row in enumerate(table.rows):
        for column, merge in row.merges.items():
            is_wide = sum(other in merge.columns for other in amounts) > 1
            is_paid = column in amounts and amounts[column].role in MONEY_ROLES
            is_tall = spans[merge] > (1 if is_paid else sizes.get(index, 1))
            if column in amounts and is_number(row.cells.get(column, "")) and (is_wide or is_tall):
                what = "several columns" if is_wide else f"rows {merge.rows[0]} to {merge.rows[-1]}"
                cause = f"One merged cell holds {row.text(column)} for {what}."
                yield amounts[column], index, Mistake(cause, "Unmerge it, and give each its own amount.")


def _units_by_row(table: Table, columns: ReadColumns) -> Iterator[_Flag]:
    """A column of currencies or scales that differ from row to row, for costs that name none."""

    def meaning(unit: str) -> str:
        return f"{currency_sign(unit)} {unit_power(unit)}" if unit else ""

    costs = [v for c, v in columns.items() if v.role in MONEY_ROLES and not is_unit(c.header.unit)]
    for column in table.columns if costs else ():
        units = table.texts(column)
        if all(re.fullmatch(rf"{MONEY_UNIT}|[kKM]|", unit) for unit in set(units)):
            usual = commonest(units)
            for index, unit in enumerate(units):
                if unit and meaning(unit) != meaning(usual):
                    cause = f'"{column.title}" says {unit}, where most rows are in {usual}.'
                    yield costs[0], index, Mistake(cause, "Convert it to one currency and scale.")


def _years_as_times(table: Table, columns: ReadColumns) -> Iterator[_Flag]:
    """With no dated budget years, a deadline of 2028 would never bind."""
    for values in columns.values():
        years = {row: text for row, text in enumerate(values.texts) if text}
        is_dated = all(re.fullmatch(r"20[2-9]\d", text) for text in years.values())
        if values.role in TIME_RULES and values.unit not in ("days", "hours") and is_dated:
            remedy = "Plan over dated budget years, or write the time counted from the start of the plan."
            yield from ((values, row, Mistake(f"{text} is a year.", remedy)) for row, text in years.items())
