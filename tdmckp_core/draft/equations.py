"""One project's formulas as they were read. Works while other parts of the draft have mistakes."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import partial

from tdmckp_core.draft.draft import Draft
from tdmckp_core.errors import ProblemError
from tdmckp_core.formulas.latex import typeset
from tdmckp_core.formulas.lowering import Bound
from tdmckp_core.formulas.names import fold
from tdmckp_core.formulas.tree import Node, Number
from tdmckp_core.validation.adopted import read_adopted
from tdmckp_core.validation.cells import Noted, ProjectCells
from tdmckp_core.validation.settings import Settings
from tdmckp_core.validation.shape import columns_of
from tdmckp_core.validation.values import formula_of


@dataclass(frozen=True)
class Equation:
    name: str
    unit: str
    latex: str
    """The equation, with its names still in it."""
    bound: Node | None
    """None where something that it uses has a mistake."""
    is_number: bool
    """Whether it was typed as a plain number."""
    is_input: bool
    """Whether it is a column that only feeds the duration, a cost or a criterion."""


def read_project(draft: Draft, row: int) -> list[Equation]:
    """The duration, each criterion, then the other cells in use that hold a formula, if they can be read."""
    source = replace(draft, rows=(draft.rows[row],), locks=()).to_source()
    if not source["projects"]:
        return []
    cells = source["projects"][0]
    columns = columns_of([cells, dict.fromkeys(draft.source_columns())])
    settings = Settings(source, columns, [])
    project = ProjectCells(row, cells, settings.scope, [])

    project.name = str(cells.get("name", ""))
    read_adopted(source.get("adopted"), [project], settings, [])

    def bound(formula: Node) -> Bound:
        settings.scope.check(formula)
        return project.bind(formula)

    wanted: list[tuple[str, str, Node | None]] = []
    if settings.timing.has_time:
        wanted.append(("duration", draft.time_unit, None))
    wanted += [
        (summed.criterion.name, summed.criterion.unit, summed.formula)
        for summed in settings.criteria
        if not summed.criterion.changes
    ]
    outputs = len(wanted)
    inputs = draft.formula_columns() - {fold(name) for name, _, formula in wanted if formula is None}
    wanted += [
        (spelling, "", None) for column, spelling in columns.items() if column in inputs - {"max_runs"}
    ]

    equations = []
    for place, (name, unit, shared) in enumerate(wanted):
        try:
            cell = project.cell(fold(name))
            is_list = isinstance(cell, list) and not shared
            formula = shared or formula_of(sum(project.amounts(fold(name))) if is_list else cell)
        except (ProblemError, Noted):
            continue
        is_number = isinstance(formula, Number)
        if place < outputs or not is_number:
            result = project.attempt(name, partial(bound, formula))
            node = None if result is None else result.node
            equations.append(Equation(name, unit, typeset(formula, name), node, is_number, place >= outputs))
    return equations
