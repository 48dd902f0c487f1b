"""The table of a problem file: a valid `Project` from each row."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from decimal import Decimal
from functools import partial
from typing import Any

from tdmckp_core.errors import Mistake
from tdmckp_core.formulas.names import fold
from tdmckp_core.formulas.tree import Node, Number
from tdmckp_core.model.problem import Project
from tdmckp_core.validation import values
from tdmckp_core.validation.cells import ProjectCells, Scope
from tdmckp_core.validation.settings import Settings, Summed
from tdmckp_core.validation.values import noting, refuse

_QUICKLY_READ = 1_000


def read_rows(
    table: Sequence[Mapping[str, Any]], scope: Scope, mistakes: list[Mistake]
) -> list[ProjectCells]:
    if not table:
        mistakes.append(Mistake("There are no projects.", "Add at least one."))
    rows = [ProjectCells(index, cells, scope, mistakes) for index, cells in enumerate(table)]
    taken: set[str] = set()
    for row in rows:
        row.name = row.attempt("name", partial(_name, row)) or ""
        if row.name and row.name in taken:
            row.note("name", Mistake("This is a duplicate name.", "Give each project a name of its own."))
        taken.add(row.name)
    return rows


def read_projects(rows: Sequence[ProjectCells], settings: Settings, mistakes: list[Mistake]) -> list[Project]:
    """The projects; they are whole only if no mistake was noted."""
    criteria = []
    for summed in settings.criteria:
        with noting(mistakes, f'Criterion "{summed.criterion.name}"'):
            if rows and summed.formula is not None:
                settings.scope.check(summed.formula)
            criteria.append(summed)
    if len(rows) > _QUICKLY_READ:
        # A formula past the limits is refused without waiting for the other rows, unless it is only a note.
        for row in rows:
            if row.has_oversized_formula():
                _project(row, settings, criteria)
                if mistakes:
                    return []
    return [_project(row, settings, criteria) for row in rows]


def _name(row: ProjectCells) -> str:
    if not row.has("name"):
        refuse("The name is blank.", "Give the project a name, or delete its row.")
    return values.text_of(row.cell("name"))


def _project(row: ProjectCells, settings: Settings, criteria: Sequence[Summed]) -> Project:
    costs = [row.attempt(column, partial(_cost, row, column)) for column in settings.cost_columns]
    duration = row.attempt("duration", partial(_duration, row)) if settings.timing.has_time else None
    yields = [row.attempt(_column_of(summed), partial(_yield, row, summed)) for summed in criteria]
    return Project(row.name, tuple(c for c in costs if c is not None), duration, tuple(filter(None, yields)))


def _cost(row: ProjectCells, column: str) -> Decimal:
    number = row.number(column)
    return values.amount_of(row.cell(column), number)


def _duration(row: ProjectCells) -> Node:
    node = row.bound("duration").node
    if isinstance(node, Number) and node.value <= 0:
        refuse(f"The duration is {node.value:g}, but must be above 0.", "Enter the time that it takes.")
    return node


def _column_of(summed: Summed) -> str:
    return fold(summed.criterion.name) if summed.formula is None else summed.criterion.name


def _yield(row: ProjectCells, summed: Summed) -> Node:
    return (row.bound(_column_of(summed)) if summed.formula is None else row.bind(summed.formula)).node
