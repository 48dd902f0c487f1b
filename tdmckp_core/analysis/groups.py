"""The columns that sort projects into groups, such as department."""

from __future__ import annotations

from collections import defaultdict

from tdmckp_core.formulas.names import fold, mentioned
from tdmckp_core.model.problem import Problem
from tdmckp_core.model.rules import RULE_COLUMNS

_MOST_GROUPS = 30
_LONGEST_GROUP_NAME = 60


def members_of(problem: Problem, column: str) -> dict[str, list[int]]:
    """The projects of each group, in the table's order. A blank is in none."""
    groups: dict[str, list[int]] = {}
    for project, text in enumerate(problem.texts(column)):
        if text:
            groups.setdefault(text, []).append(project)
    return groups


def group_named(problem: Problem, column: str, name: str) -> list[int]:
    """The projects of one group, however its name is spelt."""
    return [
        project for project, text in enumerate(problem.texts(column)) if text and fold(text) == fold(name)
    ]


def group_columns(problem: Problem) -> list[str]:
    """Those that a group rule names, and those with a few texts that recur."""
    source = problem.source
    cells: dict[str, list[object]] = defaultdict(list)
    for project in source["projects"]:
        for column, cell in project.items():
            cells[column] += [cell] * (cell not in (None, ""))
    ruled = {fold(str(entry["by"])) for entry in source.get("groups") or ()}
    taken = {"name", "duration", *RULE_COLUMNS, *(fold(budget.column) for budget in problem.budgets)}
    taken.update(fold(criterion.name) for criterion in problem.criteria)
    known = set(map(fold, [*cells, *(source.get("parameters") or ())])) | {"t"}

    def is_label(cell: object) -> bool:
        is_short_text = isinstance(cell, str) and len(cell) <= _LONGEST_GROUP_NAME
        return is_short_text and any(map(str.isalpha, str(cell))) and not _is_formula(str(cell), known)

    counts = {}
    for column, filled in cells.items():
        kinds = {fold(str(cell)) for cell in filled}
        recurs = 2 <= len(kinds) <= min(_MOST_GROUPS, 2 * len(filled) / 3)
        is_filled = 2 * len(filled) > len(problem.projects)
        if fold(column) in ruled or (
            fold(column) not in taken and recurs and is_filled and all(map(is_label, set(map(str, filled))))
        ):
            counts[column] = len(kinds)
    return sorted(counts, key=lambda column: (counts[column] > _MOST_GROUPS, fold(column) not in ruled))


def usual_grouping(problem: Problem) -> str | None:
    """The column by which a plan is shown until the user picks another."""
    return next((c for c in group_columns(problem) if len(members_of(problem, c)) <= _MOST_GROUPS), None)


def _is_formula(text: str, known: set[str]) -> bool:
    names = mentioned(text)
    return bool(names) and names <= known
