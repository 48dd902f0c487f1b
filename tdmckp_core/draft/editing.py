"""Edits of a draft's table. Each returns a new draft; one that cannot be made raises ProblemError."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import partial

from tdmckp_core.draft.budget_entries import DraftBudget, DraftCondition
from tdmckp_core.draft.cell_text import for_each_fund, join_names, split_names
from tdmckp_core.draft.draft import LINK_COLUMNS, Draft, unused_name
from tdmckp_core.errors import Mistake, ProblemError
from tdmckp_core.formulas.names import START, alternatives, fold, renamed
from tdmckp_core.model.rules import RULE_COLUMNS
from tdmckp_core.parsing.limits import MAX_COLUMNS

Cells = tuple[str, ...]


def plain_columns(draft: Draft) -> list[str]:
    """The columns that are not rules."""
    return [column for column in draft.columns if fold(column) not in draft.rule_columns]


def table_of(draft: Draft, columns: Sequence[str]) -> tuple[Cells, ...]:
    return tuple(zip(*(draft.column(column) for column in columns), strict=True))


def set_cells(draft: Draft, column: str, texts: Mapping[int, str]) -> Draft:
    cells = [texts.get(row, cell) for row, cell in enumerate(draft.column(column))]
    return draft if cells == draft.column(column) else draft.with_column(column, cells)


def set_rows(
    draft: Draft, columns: Sequence[str], rows: Sequence[Cells], origins: Sequence[int | None]
) -> Draft:
    """Replace the table by `rows` of `columns`. Each takes its other cells from its origin."""
    shown = {draft.column_index(column): place for place, column in enumerate(columns)}
    before, blank = table_of(draft, draft.columns), ("",) * len(draft.columns)
    merged = []
    for row, origin in zip(rows, origins, strict=True):
        # A row that was cleared must not live on as a nameless project through rules that are out of sight.
        kept = blank if origin is None or not "".join(row).strip() else before[origin]
        merged.append(tuple(row[shown[k]] if k in shown else cell for k, cell in enumerate(kept)))
    return replace(draft, rows=tuple(merged))


def duplicate_row(draft: Draft, row: int) -> Draft:
    name = unused_name(f"{draft.cell(row, 'name').strip()} copy".strip(), draft.column("name"), joint=" ")
    doubled = replace(draft, rows=(*draft.rows[: row + 1], *draft.rows[row:]))
    return set_cells(doubled, "name", {row + 1: name})


def delete_row(draft: Draft, row: int) -> Draft:
    shorter = replace(draft, rows=(*draft.rows[:row], *draft.rows[row + 1 :]))
    return forget_projects(shorter, [draft.cell(row, "name")])


def forget_projects(draft: Draft, names: Sequence[str]) -> Draft:
    """Drop exclusions of projects that are gone. A lost prerequisite stays, to be reported as a mistake."""
    gone = {fold(name) for name in names} - {fold(name) for name in draft.column("name")}
    lists = links(draft, "excludes", names) if gone else []
    texts = {
        row: join_names(name for name in listed if fold(name) not in gone)
        for row, listed in enumerate(lists)
        if gone.intersection(map(fold, listed))
    }
    return set_cells(draft, "excludes", texts)


def links(draft: Draft, column: str, former_names: Sequence[str] = ()) -> list[list[str]]:
    """For each row, the projects that its cell in `requires` or `excludes` names."""
    known = {fold(name) for name in (*draft.column("name"), *former_names)}
    return [split_names(text, known) if text else [] for text in draft.column(column)]


def rename_in_rules(draft: Draft, new_names: Mapping[str, str]) -> Draft:
    """Follow projects whose name cells have already changed."""
    by_folded = {fold(old): new for old, new in new_names.items()}
    present = {name.strip() for name in draft.column("name")}
    known = {fold(name) for name in (*present, *new_names)}

    def followed(text: str) -> str:
        listed = [alternatives(name, known) for name in split_names(text, known)]
        now = [
            [new_names.get(n) or (n if n in present else by_folded.get(fold(n), n)) for n in own]
            for own in listed
        ]
        return text if now == listed else join_names(map(" or ".join, now))

    for column in LINK_COLUMNS:
        draft = set_cells(
            draft, column, {row: followed(t) for row, t in enumerate(draft.column(column)) if t}
        )
    conditions = (DraftCondition(followed(c.if_all), followed(c.then_any)) for c in draft.conditions)
    locks = (replace(lock, project=new_names.get(lock.project, lock.project)) for lock in draft.locks)
    adopted = (replace(entry, project=new_names.get(entry.project, entry.project)) for entry in draft.adopted)
    return replace(draft, locks=tuple(locks), conditions=tuple(conditions), adopted=tuple(adopted))


def add_column(draft: Draft, name: str) -> Draft:
    _check_new_name(draft, name)
    if len(draft.columns) >= MAX_COLUMNS:
        raise ProblemError(Mistake(f"A table has at most {MAX_COLUMNS} columns.", "Remove one first."))
    return draft.with_column(name.strip(), [""] * len(draft.rows))


def rename_column(draft: Draft, old: str, new: str) -> Draft:
    """Also in the formulas that use it, its budget, and the criterion whose values it holds."""
    new = new.strip()
    if fold(new) != fold(old):
        if fold(old) in ("name", "duration"):
            raise ProblemError(Mistake(f'The column "{old}" is known by its name, so it cannot be renamed.'))
        if fold(new) in ("duration", *RULE_COLUMNS) and not "".join(draft.column(new)).strip():
            draft = _without_column(draft, new)
        _check_new_name(draft, new)
    if any(fold(c.name) == fold(new) != fold(old) for c in draft.criteria) and _holds_criterion(draft, old):
        raise ProblemError(Mistake(f'There is already a criterion called "{new}".', "Choose another name."))
    return follow_column(draft, old, new)


def follow_column(draft: Draft, old: str, new: str) -> Draft:
    """`rename_column`, with no check of the new name."""
    draft = rename_in_formulas(draft, old, new)

    def followed(name: str) -> str:
        return new if fold(name) == fold(old) else name

    return replace(
        draft,
        scales=tuple(replace(entry, column=followed(entry.column)) for entry in draft.scales),
        columns=tuple(map(followed, draft.columns)),
        hidden_columns=tuple(map(followed, draft.hidden_columns)),
        budgets=tuple(replace(b, column=followed(b.column)) for b in draft.budgets),
        criteria=tuple(
            replace(c, changes=followed(c.changes))
            if c.changes
            else replace(c, name=c.name if c.formula.strip() else followed(c.name))
            for c in draft.criteria
        ),
        ranked_by=followed(draft.ranked_by),
    )


def remove_column(draft: Draft, column: str) -> Draft:
    """Also its budget, its group rules, its range, its scale, and the criterion whose values it holds."""
    if fold(column) == "name":
        raise ProblemError(Mistake("Every project needs a name, so this column cannot be removed."))
    return replace(
        _without_column(draft, column),
        groups=tuple(g for g in draft.groups if fold(column) not in map(fold, (g.by, g.sum, g.changes))),
        funds=tuple(fund for fund in draft.funds if fold(fund.column) != fold(column)),
        budgets=tuple(budget for budget in draft.budgets if fold(budget.column) != fold(column)),
        criteria=tuple(
            c
            for c in draft.criteria
            if fold(c.changes or ("" if c.formula.strip() else c.name)) != fold(column)
        ),
        ranked_by="" if fold(draft.ranked_by) == fold(column) else draft.ranked_by,
        scales=tuple(entry for entry in draft.scales if fold(entry.column) != fold(column)),
        uncertainty=tuple(filter(None, (entry.without(column) for entry in draft.uncertainty))),
    )


def rename_in_formulas(draft: Draft, old: str, new: str) -> Draft:
    """Columns that nothing uses hold prose, and are left alone."""
    for column in draft.formula_columns():
        cells = [for_each_fund(text, partial(renamed, old=old, new=new)) for text in draft.column(column)]
        draft = draft.with_column(column, cells)
    return replace(
        draft,
        criteria=tuple(replace(c, formula=renamed(c.formula, old, new)) for c in draft.criteria),
        funds=tuple(fund.with_name(old, new) for fund in draft.funds),
        groups=draft.groups_with_names({old: new}),
        uncertainty=tuple(entry.with_names({old: new}) for entry in draft.uncertainty),
    )


def set_budget_columns(draft: Draft, columns: Sequence[str]) -> Draft:
    known = {fold(budget.column): budget for budget in draft.budgets}
    return replace(draft, budgets=tuple(known.get(fold(column), DraftBudget(column)) for column in columns))


def set_budget(draft: Draft, budget: DraftBudget) -> Draft:
    """In place of the one on the same column."""
    budgets = (budget if fold(b.column) == fold(budget.column) else b for b in draft.budgets)
    return replace(draft, budgets=tuple(budgets))


def set_budget_limit(draft: Draft, column: str, limit: str) -> Draft:
    budgets = (replace(b, limit=limit) if fold(b.column) == fold(column) else b for b in draft.budgets)
    return replace(draft, budgets=tuple(budgets))


def set_side_by_side(draft: Draft, side_by_side: bool) -> Draft:
    """Switching it off in a table with no durations adds that column, to be filled in."""
    if not side_by_side and draft.column_index("duration") is None:
        draft = draft.with_column("duration", [""] * len(draft.rows))
    elif side_by_side and not "".join(draft.column("duration")).strip():
        draft = _without_column(draft, "duration")
    return replace(draft, side_by_side=side_by_side)


def is_free(draft: Draft, name: str) -> bool:
    """Whether a new column or parameter can have this name."""
    taken = {"", START, *map(fold, draft.columns), *(fold(parameter.name) for parameter in draft.parameters)}
    return fold(name) not in taken


def _check_new_name(draft: Draft, name: str) -> None:
    if not name.strip():
        raise ProblemError(Mistake("The column needs a name."))
    if not is_free(draft, name):
        owner = "the start time" if fold(name) == START else "a column or a parameter"
        raise ProblemError(Mistake(f'"{name.strip()}" is already the name of {owner}.', "Choose another."))


def _holds_criterion(draft: Draft, column: str) -> bool:
    return any(fold(c.name) == fold(column) and not c.formula.strip() for c in draft.criteria)


def _without_column(draft: Draft, column: str) -> Draft:
    kept = tuple(name for name in draft.columns if fold(name) != fold(column))
    hidden = tuple(name for name in draft.hidden_columns if fold(name) != fold(column))
    return replace(draft, columns=kept, rows=table_of(draft, kept), hidden_columns=hidden)
