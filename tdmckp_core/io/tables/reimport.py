"""Guesses about a newer version of a table, from the model that was built on the older one."""

from __future__ import annotations

from collections.abc import Sequence

from tdmckp_core.draft.draft import Draft
from tdmckp_core.formulas.names import fold
from tdmckp_core.io.tables.table import Table
from tdmckp_core.parsing.headers import SINGLE_ROLES, Role


def is_newer_version(table: Table, roles: Sequence[Role], earlier: Draft) -> bool:
    """Whether the table shares a project with the model, or has every column that the model uses."""
    names = table.texts(table.columns[roles.index("name")]) if "name" in roles else []
    if set(map(fold, names)) & set(map(fold, earlier.column("name"))) - {""}:
        return True
    columns = {fold(column.name) for column in table.columns} | set(roles)
    used = earlier.formula_columns() - earlier.rule_columns.keys()
    if "spending" in roles and earlier.has_calendar:
        used -= {fold(budget.column) for budget in earlier.budgets}
    return bool(earlier.project_rows()) and bool(used) and used <= columns


def roles_as_before(table: Table, guessed: Sequence[Role], earlier: Draft) -> tuple[Role, ...]:
    """The model's budgets and criteria decide. A guess stands only where the model would have none left."""
    budgets = {fold(budget.column) for budget in earlier.budgets}
    senses = {fold(c.name): c.sense for c in earlier.criteria}
    columns = {fold(column.name) for column in table.columns}
    has_criteria = bool(earlier.criteria)
    used = earlier.formula_columns()
    roles: list[Role] = []
    for column, guess in zip(table.columns, guessed, strict=True):
        name = fold(column.name)
        if guess in ("adopted", "official_rank"):
            roles.append(guess)
        elif "spending" in guessed and (guess == "spending" or column.header.role == "cost"):
            roles.append("cost" if column.header.period and name in budgets else guess)
        elif name in budgets:
            roles.append("cost_minimized" if senses.get(name) == "min" else "cost")
        elif name in senses and name not in SINGLE_ROLES:
            roles.append("minimize" if senses[name] == "min" else "maximize")
        elif guess in ("range", "cost_part", "spent") or (
            guess in SINGLE_ROLES and (guess == name or name not in used)
        ):
            roles.append(guess)
        elif (guess == "cost" and budgets & columns) or (guess in ("maximize", "minimize") and has_criteria):
            roles.append("input")
        else:
            roles.append("input" if name in used and guess not in ("cost", "maximize", "minimize") else guess)
    return tuple(roles)
