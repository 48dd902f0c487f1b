"""The columns that sort projects into groups, such as department."""

from __future__ import annotations

from collections import defaultdict

from tdmckp_core.errors import Mistake, ProblemError
from tdmckp_core.formatting import some_of
from tdmckp_core.formulas.names import fold, mentioned
from tdmckp_core.model.problem import Problem
from tdmckp_core.model.rules import RULE_COLUMNS

MOST_GROUPS_SHOWN = 12
_MOST_GROUPS = 100
_LEAST_SPREAD, _NEARLY = 0.2, 0.75
"""The first is about what a column has when nine tenths of the money is in one group."""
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


def text_columns(problem: Problem) -> list[str]:
    """Every column that the projects could be grouped by: those that a group rule names come first."""
    source = problem.source
    cells: dict[str, set[str]] = defaultdict(set)
    for project in source["projects"]:
        for column, cell in project.items():
            cells[column].add(cell if isinstance(cell, str) else "")
    ruled = _ruled_columns(problem)
    taken = {"name", "duration", *RULE_COLUMNS, *(fold(budget.column) for budget in problem.budgets)}
    taken.update(fold(criterion.name) for criterion in problem.criteria)
    known = set(map(fold, [*cells, *(source.get("parameters") or ())])) | {"t"}

    def has_words(column: str) -> bool:
        others = known - {fold(column)}  # "Ward 3" under Ward is no formula.
        return any(any(map(str.isalpha, text)) and not _is_formula(text, others) for text in cells[column])

    columns = [c for c in cells if fold(c) in ruled or (fold(c) not in taken and has_words(c))]
    return sorted(columns, key=lambda column: fold(column) not in ruled)


def group_columns(problem: Problem) -> list[str]:
    """Those that a group rule names, and those with short texts that recur."""

    def has_labels(column: str) -> bool:
        filled = [text for text in problem.texts(column) if text]
        recurs = 2 <= len(set(filled)) <= min(_MOST_GROUPS, 2 * len(filled) / 3)
        is_filled = 2 * len(filled) > len(problem.projects)
        return recurs and is_filled and max(map(len, filled)) <= _LONGEST_GROUP_NAME

    ruled = _ruled_columns(problem)
    return [column for column in text_columns(problem) if fold(column) in ruled or has_labels(column)]


def usual_grouping(problem: Problem) -> str | None:
    """The column by which a plan is shown until the user picks another.

    It is the first that divides the money nearly as well as any does. One that a rule names need only
    divide it usefully.
    """
    spreads = {column: _spread(problem, column) for column in group_columns(problem)}
    enough, ruled = _NEARLY * max(spreads.values(), default=0.0), _ruled_columns(problem)
    useful = [column for column, spread in spreads.items() if spread >= _LEAST_SPREAD]
    return next((column for column in useful if fold(column) in ruled or spreads[column] >= enough), None)


def column_named(problem: Problem, name: str) -> str:
    """The table's spelling of a column to group by. Raises ProblemError if it has none such."""
    columns = {fold(column): column for project in problem.source["projects"] for column in project}
    if fold(name) in columns:
        return str(columns[fold(name)])
    offer = some_of([f'"{column}"' for column in text_columns(problem)], 12)
    remedy = f"Its columns of text are {offer}." if offer else "It has no column of text. Add one."
    raise ProblemError(Mistake(f'The table has no column "{name}" to group by.', remedy))


def _ruled_columns(problem: Problem) -> set[str]:
    return {fold(str(entry["by"])) for entry in problem.source.get("groups") or () if entry.get("by")}


def _spread(problem: Problem, column: str) -> float:
    """The chance that two units of the money asked for fall to different groups (the Gini–Simpson index).

    Blanks count as one group with those that a chart has no room for.
    """
    budget = min(range(len(problem.budgets)), key=lambda k: problem.budgets[k].at_once)
    costs = [abs(float(project.costs[budget])) for project in problem.projects]
    costs = costs if any(costs) else [1.0] * len(costs)
    whole = sum(costs)
    shares = [sum(costs[row] for row in rows) / whole for rows in members_of(problem, column).values()]
    shown = sorted(shares)[-MOST_GROUPS_SHOWN:]
    return 1 - sum(share**2 for share in [*shown, 1 - sum(shown)])


def _is_formula(text: str, known: set[str]) -> bool:
    names = mentioned(text)
    return bool(names) and names <= known
