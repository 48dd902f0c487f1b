"""The table of a problem file: a valid `Project` from each row."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import replace
from decimal import Decimal
from functools import partial
from typing import Any

from tdmckp_core.errors import Mistake
from tdmckp_core.formulas.evaluation import Undefined, evaluate
from tdmckp_core.formulas.names import fold
from tdmckp_core.formulas.tree import Node, Number
from tdmckp_core.model.adopted import PROJECTS, Disturbance
from tdmckp_core.model.problem import LARGEST, Outlay, Project
from tdmckp_core.model.timing import Calendar
from tdmckp_core.validation import values
from tdmckp_core.validation.cells import Noted, ProjectCells, Scope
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
    read = _outlay if settings.has_calendar else _cost
    given = [row.attempt(column, partial(read, row, column, settings)) for column in settings.cost_columns]
    outlays = tuple(outlay for outlay in given if outlay is not None)
    duration = row.attempt("duration", partial(_duration, row)) if settings.timing.has_time else None
    yields = [row.attempt(_column_of(summed), partial(_yield, row, summed, settings)) for summed in criteria]
    return Project(row.name, outlays, duration, tuple(filter(None, yields)))


def _cost(row: ProjectCells, column: str, settings: Settings) -> Decimal:
    number = row.number(column)
    if number < 0 and settings.timing.is_sequence:
        cause = f"It is {number:.15g}, but in a sequence a cost cannot be negative."
        refuse(cause, "Enter 0 or more, or plan with a calendar or with no clock.")
    return values.amount_of(row.cell(column), number)


def _outlay(row: ProjectCells, column: str, settings: Settings) -> Outlay:
    bound, is_list = row.bound(column), isinstance(row.cell(column), list | tuple)
    is_held = any(budget.at_once and fold(budget.column) == column for budget in settings.budgets)
    if is_held and is_list:
        refuse("This is a list, but what is held at once is one number.", "Enter how much the project holds.")
    if is_list:
        return row.amounts(column)
    if bound.uses_start:
        return bound.node
    number = values.not_negative(row.number(column)) if is_held else row.number(column)
    amount = values.amount_of(row.cell(column), number)
    # A calculated third stays a third, which no decimal is.
    return amount if float(amount) == number else Number(number)


def _duration(row: ProjectCells) -> Node:
    if (default := row.default_duration()) is not None:
        return Number(default)
    if not row.has("duration"):
        refuse("It is blank, but a value is needed.", "Enter the time that it takes, which is above 0.")
    node = row.bound("duration").node
    if isinstance(node, Number) and node.value <= 0:
        refuse(f"The duration is {node.value:g}, but must be above 0.", "Enter the time that it takes.")
    return node


def _column_of(summed: Summed) -> str:
    return fold(summed.criterion.name) if summed.formula is None else summed.criterion.name


def disturbance_of(
    row: ProjectCells, changes: str, weight: Node | None, settings: Settings
) -> Disturbance | None:
    """None for a project that is not adopted."""
    if (start := (settings.scope.adopted or {}).get(row.index)) is None:
        return None
    calendar = settings.timing if isinstance(settings.timing, Calendar) else None
    change = Disturbance(start, 1.0 if weight is None else values.fixed_value(row.bind(weight)), calendar)
    if changes == PROJECTS:
        return change
    column, inflations = fold(changes), {budget.column: budget.inflation for budget in settings.budgets}
    outlay = row.attempt(column, partial(_outlay if calendar else _cost, row, column, settings))
    duration = row.attempt("duration", partial(_duration, row)) if calendar else change.duration
    if outlay is None or duration is None or changes not in inflations:
        raise Noted
    change = replace(change, outlay=outlay, duration=duration, inflation=inflations[changes])
    try:
        is_sound = evaluate(duration, start) > 0 and abs(change.left_out) < LARGEST
    except (Undefined, OverflowError):
        is_sound = False
    if not is_sound:
        refuse("Its cost or its duration has no value at its adopted start.", "Check their formulas.")
    return change


def _yield(row: ProjectCells, summed: Summed, settings: Settings) -> Node:
    if changes := summed.criterion.changes:
        if (change := disturbance_of(row, changes, summed.formula, settings)) is None:
            return Number(0.0)
        summed.left_out[row.index] = change.left_out
        return change.formula
    return (row.bound(_column_of(summed)) if summed.formula is None else row.bind(summed.formula)).node
