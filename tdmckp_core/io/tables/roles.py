"""A first guess at what each column of a table is for, from its header and its cells."""

from __future__ import annotations

import re
from collections.abc import Callable, Sequence

from tdmckp_core.draft.cell_text import split_names
from tdmckp_core.formulas.names import fold
from tdmckp_core.io.tables.cells import NO, NO_RULE, YES
from tdmckp_core.io.tables.grid import Cell, Stored
from tdmckp_core.io.tables.marks import looks_like_formula
from tdmckp_core.io.tables.table import Column, Table
from tdmckp_core.parsing.headers import LOOSE, RULES, SENSES, SINGLE_ROLES, Role
from tdmckp_core.parsing.numbers import is_dash, number_form
from tdmckp_core.parsing.units import TIME_UNITS

_SAMPLE = 60
_ID_WORDS = ("id", "no", "nr", "ref", "code", "number", "wbs", "#")


def guess_roles(table: Table) -> tuple[Role, ...]:
    names = {fold(column.name) for column in table.columns}
    roles = [_guess(table, column, names) for column in table.columns]
    for role in (*SINGLE_ROLES, "cost"):
        rivals = [index for index, guessed in enumerate(roles) if guessed == role]
        best = min((table.columns[index].header.rank for index in rivals), default=0)
        winners = [index for index in rivals if table.columns[index].header.rank == best]
        # Equally sure costs, such as capital by year, each get a budget.
        for index in set(rivals) - set(winners if role == "cost" else winners[:1]):
            roles[index] = _plain_role(_sample(table, table.columns[index]), names)
    if "name" not in roles:
        free = [index for index, role in enumerate(roles) if role == "note"]
        if distinct := [index for index in free if _is_distinct(table, table.columns[index])]:
            roles[distinct[0]] = "name"
    return tuple(roles)


def is_ratio(table: Table, column: Column) -> bool:
    """Whether adding the column up over a plan would mean nothing."""
    return column.header.is_ratio or _most(_sample(table, column), _is_percent)


def project_ids(table: Table, roles: Sequence[Role], names: Sequence[str]) -> dict[str, str]:
    """Project names by their folded entry in a column of IDs, to which rules often refer."""
    for column, role in zip(table.columns, roles, strict=True):
        last_word = fold(column.name.replace("_", " ")).rstrip(".").rpartition(" ")[2]
        ids = [fold(text) for text in table.texts(column)] if last_word in _ID_WORDS else []
        if role != "name" and len(set(ids)) == len(names):
            return dict(zip(ids, names, strict=True))
    return {}


def _guess(table: Table, column: Column, names: set[str]) -> Role:
    header, cells = column.header, _sample(table, column)
    role, plain = header.role, _plain_role(cells, names)
    if role is not None and (role in ("name", "note") or header.rank == 0):
        return role
    if not cells:
        return "note"
    if role in RULES:
        return role if _fits_rule(table, role, cells, plain) else plain
    if role in ("cost", "duration") and header.rank < LOOSE:
        return role
    if role == "duration" and _most(cells, lambda cell: bool(re.search(rf"\d *{TIME_UNITS}", str(cell)))):
        return role
    if plain == "note" or (role in SENSES and is_ratio(table, column)):
        return plain
    return role or plain


def _fits_rule(table: Table, role: Role, cells: Sequence[Cell], plain: Role) -> bool:
    """A column headed Committed may hold money, and one headed Dependencies, prose."""
    if role == "mandatory":
        return _most(cells, lambda cell: fold(str(cell)) in YES | NO | NO_RULE | {"0", "1"})
    if role in ("requires", "excludes"):
        labels = [column for column in table.columns if column.header.role in ("name", "note", None)]
        known = {fold(text) for column in labels[:4] for text in table.texts(column)}
        return any(fold(name) in known for cell in cells for name in split_names(str(cell), known))
    return plain == "input" or role == "max_runs"


def _plain_role(cells: Sequence[Cell], names: set[str]) -> Role:
    return "input" if _most(cells, lambda cell: _is_numeric(cell, names)) else "note"


def _sample(table: Table, column: Column) -> list[Cell]:
    return [cell for cell in table.cells(column) if str(cell).strip()][:_SAMPLE]


def _most(cells: Sequence[Cell], test: Callable[[Cell], bool]) -> bool:
    return bool(cells) and sum(map(test, cells)) >= len(cells) / 2


def _is_numeric(cell: Cell, names: set[str]) -> bool:
    if isinstance(cell, Stored):
        return cell.kind != "date"
    return number_form(cell) is not None or is_dash(cell) or looks_like_formula(cell, names)


def _is_percent(cell: Cell) -> bool:
    return cell.is_percent if isinstance(cell, Stored) else bool((form := number_form(cell)) and form.percent)


def _is_distinct(table: Table, column: Column) -> bool:
    return len(set(table.texts(column)) - {""}) > len(table.rows) / 2
