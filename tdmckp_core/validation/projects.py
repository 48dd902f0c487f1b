"""The table of a problem file: a valid `Project` from each row."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from decimal import Decimal
from functools import partial
from typing import Any

from tdmckp_core.errors import Mistake
from tdmckp_core.formulas.names import fold
from tdmckp_core.formulas.syntax_errors import is_oversized
from tdmckp_core.formulas.tree import Node, Number
from tdmckp_core.model.problem import Project
from tdmckp_core.validation import values
from tdmckp_core.validation.cells import Row, Scope
from tdmckp_core.validation.links import Links, read_links
from tdmckp_core.validation.settings import Settings, Summed
from tdmckp_core.validation.values import noting, refuse, shown

_QUICKLY_READ = 1_000


def read_projects(
    table: Sequence[Mapping[str, Any]],
    columns: Mapping[str, str],
    settings: Settings,
    mistakes: list[Mistake],
) -> list[Project]:
    """The projects; they are whole only if no mistake was noted."""
    if not table:
        mistakes.append(Mistake("There are no projects.", "Add at least one."))
        return []
    scope = Scope(columns, settings.parameters)
    criteria = []
    for summed in settings.criteria:
        with noting(mistakes, f'Criterion "{summed.criterion.name}"'):
            if summed.formula is not None:
                scope.check(summed.formula)
            criteria.append(summed)
    rows = [Row(index, cells, scope, mistakes) for index, cells in enumerate(table)]
    _read_names(rows)
    links = read_links(rows)
    if len(rows) > _QUICKLY_READ:
        # A formula past the limits is refused without waiting for the other rows, unless it is only a note.
        for row, cells in zip(rows, table, strict=True):
            if any(isinstance(cell, str) and is_oversized(cell) for cell in cells.values()):
                _project(row, settings, criteria, links)
                if mistakes:
                    return []
    return [_project(row, settings, criteria, links) for row in rows]


def _read_names(rows: Sequence[Row]) -> None:
    taken: set[str] = set()
    for row in rows:
        row.name = row.attempt("name", partial(_name, row)) or ""
        if row.name and row.name in taken:
            row.note("name", Mistake("This is a duplicate name.", "Give each project a name of its own."))
        taken.add(row.name)


def _name(row: Row) -> str:
    if not row.has("name"):
        refuse("The name is blank.", "Give the project a name, or delete its row.")
    return values.text_of(row.cell("name"))


def _project(row: Row, settings: Settings, criteria: Sequence[Summed], links: Links) -> Project:
    costs = [row.attempt(column, partial(_cost, row, column)) for column in settings.cost_columns]
    duration = row.attempt("duration", partial(_duration, row)) if settings.has_clock else None
    yields = [row.attempt(_column_of(summed), partial(_yield, row, summed)) for summed in criteria]
    earliest_start, deadline = (
        row.attempt(column, partial(_moment, row, column, settings)) if row.has(column) else None
        for column in ("earliest_start", "deadline")
    )
    return Project(
        name=row.name,
        costs=tuple(cost for cost in costs if cost is not None),
        duration=duration,
        yields=tuple(node for node in yields if node is not None),
        max_runs=row.attempt("max_runs", partial(_runs, row)) if row.has("max_runs") else settings.max_runs,
        mandatory=bool(row.attempt("mandatory", partial(_mandatory, row))),
        requires=links.requires[row.index],
        excludes=links.excludes[row.index],
        earliest_start=earliest_start or 0.0,
        deadline=deadline,
    )


def _cost(row: Row, column: str) -> Decimal:
    number = row.number(column)
    return values.amount_of(row.cell(column), number)


def _duration(row: Row) -> Node:
    node = row.bound("duration").node
    if isinstance(node, Number) and node.value <= 0:
        refuse(f"The duration is {node.value:g}, but must be above 0.", "Enter the time that it takes.")
    return node


def _column_of(summed: Summed) -> str:
    return fold(summed.criterion.name) if summed.formula is None else summed.criterion.name


def _yield(row: Row, summed: Summed) -> Node:
    return (row.bound(_column_of(summed)) if summed.formula is None else row.bind(summed.formula)).node


def _moment(row: Row, column: str, settings: Settings) -> float:
    moment = values.not_negative(row.number(column))
    if moment or column == "deadline":
        settings.need_clock()
    return moment


def _runs(row: Row) -> int | None:
    cell = row.cell("max_runs")
    if isinstance(cell, str) and cell.strip().isalpha() and not row.knows(cell):
        return values.runs_of(cell)
    return values.whole(row.number("max_runs"))


def _mandatory(row: Row) -> bool:
    value = row.cell("mandatory")
    if value not in (None, True, False):
        refuse(f"It is {shown(value)}, which is neither true nor false.", "Write true, or leave it blank.")
    return bool(value)
