"""A newer version of a table, brought into the model that was built on the older one."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from typing import get_args

from tdmckp_core.draft.budget_entries import DraftBudget
from tdmckp_core.draft.budgets import column_total
from tdmckp_core.draft.draft import Draft, DraftCriterion
from tdmckp_core.formatting import count_of, short_number
from tdmckp_core.formulas.names import fold, mentioned
from tdmckp_core.io.tables.roles import Pace
from tdmckp_core.io.tables.table import Table
from tdmckp_core.parsing.headers import RULES, SINGLE_ROLES, Role
from tdmckp_core.parsing.numbers import number_form


def is_newer_version(table: Table, roles: Sequence[Role], earlier: Draft) -> bool:
    """Whether the table shares a project with the model, or has every column that the model uses."""
    if "name" in roles and shares_projects(table.texts(table.columns[roles.index("name")]), earlier):
        return True
    columns = {fold(column.name) for column in table.columns} | set(roles)
    used = earlier.formula_columns()
    return bool(earlier.project_rows()) and bool(used) and used <= columns


def pace_of(draft: Draft) -> Pace:
    return "years" if draft.has_calendar else "sequence" if draft.has_time else "together"


def shares_projects(names: Iterable[str], earlier: Draft) -> bool:
    return bool(set(map(fold, names)) & set(map(fold, earlier.column("name"))) - {""})


def as_corrected(table: Table, guessed: Sequence[Role], answers: Mapping[str, str]) -> tuple[Role, ...]:
    """The guesses, with the corrections made at the last import: answers such as "role:Laufzeit"."""
    saved: dict[str, Role] = {
        column.name: role
        for column in table.columns
        for role in get_args(Role)
        if answers.get(f"role:{column.name}") == role
    }
    taken = {saved[column.name] for column in table.columns if column.name in saved} & set(SINGLE_ROLES)
    pairs = zip(table.columns, guessed, strict=True)
    return tuple(saved.get(column.name, "note" if guess in taken else guess) for column, guess in pairs)


def roles_as_before(table: Table, guessed: Sequence[Role], earlier: Draft) -> tuple[Role, ...]:
    """The model's budgets and criteria decide. A guess stands only where the model would have none left."""
    budgets = {fold(budget.column) for budget in earlier.budgets}
    senses = {fold(c.name): c.sense for c in earlier.criteria if not c.formula.strip()}
    columns = {fold(column.name) for column in table.columns}
    has_criteria = bool(senses.keys() & columns) or len(senses) < len(earlier.criteria)
    used = earlier.formula_columns()
    roles: list[Role] = []
    for column, guess in zip(table.columns, guessed, strict=True):
        name = fold(column.name)
        if "spending" in guessed and (guess == "spending" or column.header.role == "cost"):
            roles.append("cost" if column.header.period and name in budgets else guess)
        elif name in budgets:
            roles.append("cost_minimized" if senses.get(name) == "min" else "cost")
        elif name in senses and name not in SINGLE_ROLES:
            roles.append("minimize" if senses[name] == "min" else "maximize")
        elif guess in SINGLE_ROLES and (guess == name or name not in used):
            roles.append(guess)
        elif (guess == "cost" and budgets & columns) or (guess in ("maximize", "minimize") and has_criteria):
            roles.append("input")
        else:
            roles.append("input" if name in used and guess not in ("cost", "maximize", "minimize") else guess)
    return tuple(roles)


def merged(fresh: Draft, earlier: Draft) -> tuple[Draft, list[str]]:
    """The fresh table under the earlier settings, and a note on all that was carried over or lost."""
    notes, in_file = _replaced_formulas(fresh, earlier), set(map(fold, fresh.columns))
    for column in earlier.columns:
        if fresh.column_index(column) is None and (cells := _carried_cells(column, fresh, earlier)):
            rows = tuple((*row, cell) for row, cell in zip(fresh.rows, cells, strict=True))
            fresh = replace(fresh, columns=(*fresh.columns, column), rows=rows)
            notes.append(f'The file has no column "{column}", so the model\'s own was kept.')
    known = {*map(fold, fresh.columns), *(fold(parameter.name) for parameter in earlier.parameters)}
    new = {fold(criterion.name): criterion for criterion in fresh.criteria}
    criteria: list[DraftCriterion] = []
    for criterion in earlier.criteria:
        name = fold(criterion.name)
        if gone := sorted((mentioned(criterion.formula) if criterion.formula.strip() else {name}) - known):
            notes.append(f'The criterion "{criterion.name}" was dropped: the column "{gone[0]}" is gone.')
        elif criterion.formula.strip() or name not in in_file or name in SINGLE_ROLES:
            criteria.append(criterion)
            new.pop(name, None)
        elif name in new:
            chosen = new.pop(name)
            criteria.append(replace(criterion, sense=chosen.sense, unit=chosen.unit or criterion.unit))
    notes += [
        f'The budget on "{budget.column}" was dropped: its column is gone.'
        for budget in earlier.budgets
        if fold(budget.column) not in known
    ]
    groups = [group for group in earlier.groups if fold(group.by) in known]
    notes += [
        f'The rule on "{g.by}" was dropped: its column is gone.' for g in earlier.groups if g not in groups
    ]
    groups += [group for group in fresh.groups if fold(group.by) not in {fold(kept.by) for kept in groups}]
    ranges = [
        u for u in earlier.uncertainty if {fold(u.column), *mentioned(u.low), *mentioned(u.high)} <= known
    ]
    notes += [
        f'The range of "{entry.column}" was dropped: a column that it uses is gone.'
        for entry in earlier.uncertainty
        if entry not in ranges
    ]
    draft = replace(
        _paced_like(fresh, earlier),
        columns=fresh.columns,
        hidden_columns=fresh.hidden_columns,
        rows=fresh.rows,
        budgets=tuple(_with_earlier_limits(budget, fresh, earlier) for budget in fresh.budgets),
        groups=tuple(groups),
        uncertainty=tuple(ranges),
        criteria=(*criteria, *new.values()),
        time_unit=fresh.time_unit or earlier.time_unit,
    )
    return draft, [_changes(fresh, earlier), *notes]


def _paced_like(fresh: Draft, earlier: Draft) -> Draft:
    """Periods that the file does not name keep the labels that they were given."""
    is_same = fresh.periods == str(len(earlier.period_labels))
    return replace(
        earlier,
        has_calendar=fresh.has_calendar,
        side_by_side=fresh.side_by_side,
        periods=earlier.periods if is_same else fresh.periods,
        period_length=earlier.period_length or fresh.period_length,
        minimize_time=(earlier if earlier.has_calendar == fresh.has_calendar else fresh).minimize_time,
    )


def _with_earlier_limits(budget: DraftBudget, fresh: Draft, earlier: Draft) -> DraftBudget:
    kept = next((other for other in earlier.budgets if fold(other.column) == fold(budget.column)), budget)
    if not fresh.has_calendar:
        kept = kept.without_periods(len(earlier.period_labels))
    return replace(kept, column=budget.column, unit=budget.unit or kept.unit)


def rescaled(fresh: Draft, earlier: Draft) -> Iterator[str]:
    """A table that went from $ to $k would make nonsense of the budget that is kept."""
    for budget in earlier.budgets:
        now, before = (column_total(draft, budget.column) for draft in (fresh, earlier))
        if now > 0 and before > 0 and not 0.01 < now / before < 100:
            totals = f"{short_number(now)}, and did to {short_number(before)} before"
            yield f'"{budget.column}" now adds up to {totals}. If its unit changed, change its budget too.'


def _carried_cells(column: str, fresh: Draft, earlier: Draft) -> list[str] | None:
    """A rule, or one formula for all projects, was most likely typed here and never was in the file."""
    cells = {
        fold(name): cell
        for name, cell in zip(earlier.column("name"), earlier.column(column), strict=True)
        if name.strip()
    }
    texts = set(cells.values())
    if len(texts) == 1 and fold(column) in earlier.formula_columns():
        formula = next(iter(texts))
        known = {*map(fold, fresh.columns), *(fold(parameter.name) for parameter in earlier.parameters)}
        if mentioned(formula) and mentioned(formula) <= known:
            return [formula] * len(fresh.rows)
    carried = [cells.get(fold(name), "") for name in fresh.column("name")]
    return carried if fold(column) in RULES and any(carried) else None


def _replaced_formulas(fresh: Draft, earlier: Draft) -> list[str]:
    notes, used = [], earlier.formula_columns()
    for column in fresh.columns:
        if fold(column) in used:
            now = dict(zip(fresh.column("name"), fresh.column(column), strict=True))
            before = zip(earlier.column("name"), earlier.column(column), strict=True)
            lost = sum(_is_formula(text) and not _is_formula(now.get(name, text)) for name, text in before)
            if lost:
                notes.append(
                    f'Column "{column}": the file has numbers in place of {count_of(lost, "formula")}.'
                )
    return notes


def _is_formula(text: str) -> bool:
    return any(letter.isalpha() for letter in text) and number_form(text) is None


def _changes(fresh: Draft, earlier: Draft) -> str:
    now, before = ({fold(name) for name in draft.column("name")} - {""} for draft in (fresh, earlier))
    return (
        f"Projects: {len(now - before):,} new, {len(before - now):,} gone, {len(now & before):,} still there."
    )
