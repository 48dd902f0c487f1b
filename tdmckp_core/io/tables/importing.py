"""From a table, and what its columns are for, to a model."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace

from tdmckp_core.draft.budget_entries import DraftBudget
from tdmckp_core.draft.draft import Draft, DraftCriterion, unused_name
from tdmckp_core.errors import Mistake, ProblemError
from tdmckp_core.formulas.names import fold, mentioned, renamed
from tdmckp_core.io.tables import cells
from tdmckp_core.io.tables.cash_flows import NpvWish, flow_columns, with_npv
from tdmckp_core.io.tables.cells import IN_DOUBT, ColumnValues, NumberReader
from tdmckp_core.io.tables.grid import Cell
from tdmckp_core.io.tables.marks import MARK_NAMES, Evidence
from tdmckp_core.io.tables.reimport import merged, rescaled
from tdmckp_core.io.tables.roles import is_ratio, project_ids
from tdmckp_core.io.tables.table import Column, Table
from tdmckp_core.model.problem import Problem
from tdmckp_core.parsing.headers import COST_ROLES, RULES, SENSES, SINGLE_ROLES, Role, ratio_warning
from tdmckp_core.parsing.numbers import DecimalMark, number_form

_WORD_ROLES: tuple[Role, ...] = ("name", "note", "skip", "mandatory", "requires", "excludes")
_OVERLONG = Mistake(
    "The row has more values than the header has columns, so they may have slid to the right.",
    "Put quotes around any value that has the separator in it, such as 1,250,000.",
)


@dataclass(frozen=True)
class Choices:
    roles: tuple[Role, ...]
    """One for each of the table's columns."""
    decimal_mark: DecimalMark | None = None
    npv: NpvWish | None = None
    earlier: Draft | None = None
    """The model that the table is a newer version of."""


@dataclass(frozen=True, eq=False)
class Imported:
    """A model with blank or earlier budgets, and all that is needed to explain its mistakes."""

    draft: Draft
    places: Sequence[str]
    """Where each row of the draft is in the file."""
    flagged: Mapping[tuple[int, str], Mistake] = field(default_factory=dict)
    """By row and folded column, the cells that could not be read. They matter once something uses them."""
    headers: Mapping[str, str] = field(default_factory=dict)
    """The file's header for each folded column."""
    units: Mapping[str, str] = field(default_factory=dict)
    ambiguous: tuple[Mistake, ...] = ()
    warnings: tuple[str, ...] = ()
    notes: tuple[str, ...] = ()

    def to_problem(self) -> Problem:
        """Raises ProblemError, with each mistake placed in the file."""
        try:
            return self.draft.to_problem()
        except ProblemError as error:
            names = self.draft.column("name")
            first_rows = {name: row for row, name in reversed(list(enumerate(names)))}
            raise ProblemError(*(self._placed(m, first_rows) for m in error.mistakes)) from None

    def mistakes(self) -> tuple[Mistake, ...]:
        try:
            self.to_problem()
        except ProblemError as error:
            return error.mistakes
        return ()

    def _placed(self, mistake: Mistake, first_rows: Mapping[str, int]) -> Mistake:
        row, column = mistake.row, fold(mistake.column or "")
        if row is None:
            return mistake
        if flagged := self.flagged.get((row, column)):
            mistake = replace(mistake, cause=flagged.cause, remedy=flagged.remedy)
        elif column == "name" and mistake.project and (first := first_rows.get(mistake.project, row)) < row:
            earlier = self.places[first].rpartition(" ")[2]
            mistake = replace(mistake, cause=f"This is a duplicate name: row {earlier} has it too.")
        return replace(mistake, where=self.places[row], column=self.headers.get(column, mistake.column))


def import_table(table: Table, choices: Choices, name: str = "") -> Imported:
    """Raises ProblemError only where two columns are given a role that one alone can have."""
    for role, count in Counter(choices.roles).items():
        if role in SINGLE_ROLES and count > 1:
            cause = f"{count} columns are set to be the {role.replace('_', ' ')} column."
            raise ProblemError(Mistake(cause, "Choose one."))
    roles = _with_inputs(table, choices)
    readings, notes = _read_columns(table, roles, choices.decimal_mark)
    names = _model_names(table, roles)
    _flag_overlong(table, roles, readings)
    draft = _draft(table, roles, readings, names, name)
    warnings = list(_warnings(table, roles, readings))
    if choices.earlier is not None:
        warnings += rescaled(draft, choices.earlier)
        limits = {fold(budget.column): budget.limit for budget in choices.earlier.budgets}
        budgets = tuple(replace(b, limit=limits.get(fold(b.column), "")) for b in draft.budgets)
        draft, changes = merged(replace(draft, budgets=budgets), choices.earlier)
        notes = changes + notes
    if choices.npv is not None:
        flows = flow_columns(table)
        money = [*flows, *(column for column in readings if roles[column] in COST_ROLES)]
        unit = next(filter(None, (readings[column].unit for column in money)), "")
        draft = with_npv(draft, flows, choices.npv, unit)
    return Imported(
        draft,
        [table.sheet.place(row.number) for row in table.rows],
        {(row, fold(names[c])): m for c, reading in readings.items() for row, m in reading.mistakes.items()},
        {fold(names[column]): column.header.text or column.name for column in readings},
        {fold(names[column]): reading.unit for column, reading in readings.items()},
        tuple(mistake for reading in readings.values() for mistake in reading.ambiguous),
        tuple(warnings),
        (*table.notes, *notes),
    )


def _with_inputs(table: Table, choices: Choices) -> dict[Column, Role]:
    """A column that a formula uses holds numbers, whatever it was taken for."""
    roles = dict(zip(table.columns, choices.roles, strict=True))
    texts = {text for c, role in roles.items() if role not in _WORD_ROLES for text in table.texts(c)}
    used = {name for text in texts if not text.replace(".", "").isdigit() for name in mentioned(text)}
    if choices.npv is not None:
        roles |= {column: "input" for column in flow_columns(table) if roles[column] in ("note", "skip")}
    return {c: "input" if role == "note" and fold(c.name) in used else role for c, role in roles.items()}


def _read_columns(
    table: Table, roles: Mapping[Column, Role], given: DecimalMark | None
) -> tuple[dict[Column, ColumnValues], list[str]]:
    readers = {
        c: NumberReader(c, role, table.cells(c)) for c, role in roles.items() if role not in _WORD_ROLES
    }
    proofs = {mark: text for reader in readers.values() for mark, text in reader.evidence.proofs.items()}
    in_file = Evidence(proofs).mark
    readings, notes = {}, []
    for column, reader in readers.items():
        own = reader.evidence
        mark = given or (own.mark if own.proofs else in_file)
        if not proofs and not given and table.sheet.separator == "," and not _has_comma(table.cells(column)):
            mark = "."
        readings[column] = reader.read(mark, is_given=given is not None)
        notes += readings[column].notes
        if mark and reader.undecided and not given and not own.proofs:
            reason = f'as "{proofs[mark]}" has' if proofs else "as is usual between commas"
            how = f"with a decimal {MARK_NAMES[mark]}, {reason}"
            notes.append(f'Column "{column.name}": "{reader.undecided}" was read {how}.')
    named = next((column for column, role in roles.items() if role == "name"), None)
    names = [] if named is None else cells.read_words(table.cells(named), "name").texts
    for column, role in roles.items():
        if role in ("requires", "excludes"):
            ids = project_ids(table, list(roles.values()), names)
            readings[column] = cells.read_links(table.cells(column), names, ids)
        elif role == "mandatory":
            readings[column] = cells.read_mandatory(table.cells(column))
        elif role in ("name", "note"):
            readings[column] = cells.read_words(table.cells(column), role)
    return {column: readings[column] for column in roles if column in readings}, notes


def _has_comma(column: Sequence[Cell]) -> bool:
    return any(isinstance(cell, str) and "," in cell and number_form(cell) for cell in column)


def _model_names(table: Table, roles: Mapping[Column, Role]) -> dict[Column, str]:
    """A reserved name goes to the column with that role, and to no other."""
    taken = [*SINGLE_ROLES, *(column.name for column in table.columns)]
    names = {}
    for column, role in roles.items():
        if role in SINGLE_ROLES:
            names[column] = str(role)
        elif fold(column.name) in SINGLE_ROLES:
            names[column] = unused_name(f"{column.name} in file", taken, " ")
        else:
            names[column] = "cost" if fold(column.name) == "cost" else column.name
    return names


def _flag_overlong(
    table: Table, roles: Mapping[Column, Role], readings: Mapping[Column, ColumnValues]
) -> None:
    numeric = [column for column in readings if roles[column] not in _WORD_ROLES]
    costs = [column for column in numeric if roles[column] in COST_ROLES]
    for index, row in enumerate(table.rows):
        for column in (costs[:1] or numeric) if row.number in table.overlong else ():
            readings[column].texts[index] = IN_DOUBT + row.text(column.index)
            readings[column].mistakes[index] = _OVERLONG


def _draft(
    table: Table,
    roles: Mapping[Column, Role],
    readings: Mapping[Column, ColumnValues],
    names: Mapping[Column, str],
    title: str,
) -> Draft:
    columns = {"name": [f"Row {row.number}" for row in table.rows]}
    moved = {c.name: names[c] for c in readings if roles[c] in cells.TIME_ROLES and fold(c.name) != names[c]}
    for column, reading in readings.items():
        texts = reading.texts
        for old, new in moved.items() if roles[column] not in _WORD_ROLES else ():
            texts = [text if text.isdigit() else renamed(text, old, new) for text in texts]
        columns[names[column]] = texts
    return Draft(
        name=title,
        columns=tuple(columns),
        rows=tuple(zip(*columns.values(), strict=True)),
        budgets=tuple(DraftBudget(names[column]) for column in readings if roles[column] in COST_ROLES),
        criteria=tuple(
            DraftCriterion(names[column], SENSES[roles[column]], reading.unit)
            for column, reading in readings.items()
            if roles[column] in SENSES
        ),
        time_unit=next((readings[column].unit for column in readings if roles[column] == "duration"), ""),
    )


def _warnings(
    table: Table, roles: Mapping[Column, Role], readings: Mapping[Column, ColumnValues]
) -> Iterator[str]:
    for column, role in roles.items():
        if role in SENSES and is_ratio(table, column):
            yield ratio_warning(column.name)
        elif column.header.role in RULES and role in ("note", "input") and any(readings[column].texts):
            yield f'"{column.name}" is not used as a rule.'
    if "name" not in roles.values():
        yield "No column holds names, so projects are named after their rows."
    units = {readings[column].unit for column, role in roles.items() if role in cells.TIME_ROLES} - {""}
    if len(units) > 1:
        yield f"Times are in {' and '.join(sorted(units))}, and are not converted. Give them all in one unit."
