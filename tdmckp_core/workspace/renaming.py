"""Edits that can change a name. The new name is carried through rules, formulas and the workspace."""

from __future__ import annotations

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import replace

from tdmckp_core.draft import editing, funds
from tdmckp_core.draft.budget_entries import DraftBudget, DraftFund
from tdmckp_core.draft.draft import Draft, DraftCriterion, DraftParameter
from tdmckp_core.draft.editing import Cells
from tdmckp_core.formulas.names import fold, mentioned
from tdmckp_core.model.plan import NamedPlan, NamedStart, name_of
from tdmckp_core.model.rules import RULE_COLUMNS
from tdmckp_core.workspace.scenarios import Change
from tdmckp_core.workspace.workspace import NotedPlan, Workspace

Origins = Sequence[int | None]
"""For each row after an edit, the row that it was before; None for a new one."""

_RESERVED = ("name", "duration", *RULE_COLUMNS)


def set_projects(
    workspace: Workspace,
    columns: Sequence[str],
    rows: Sequence[Cells],
    origins: Origins,
    known_as: Sequence[str],
) -> tuple[Workspace, list[str]]:
    """Take the edited table. Also returns the next `known_as`.

    `known_as` is the name by which the rules know each row. It differs from the row's own only while that is
    blank or a duplicate, so that rules survive a rename that passes through such a mistake.
    """
    draft = workspace.draft
    at = [fold(column) for column in columns].index("name")
    names = [row[at].strip() for row in rows]
    origins = _true_origins(editing.table_of(draft, columns), rows, at, origins)
    counts = Counter(names)
    known = [
        name if origin is None or (name and counts[name] == 1) else known_as[origin]
        for name, origin in zip(names, origins, strict=True)
    ]
    earlier = Counter(known_as)
    new_names = {
        known_as[origin]: name
        for name, origin in zip(known, origins, strict=True)
        if origin is not None and known_as[origin] not in ("", name) and earlier[known_as[origin]] == 1
    }
    draft = editing.rename_in_rules(editing.set_rows(draft, columns, rows, origins), new_names)
    deleted = [known_as[row] for row in set(range(len(known_as))).difference(origins)]
    workspace = replace(workspace, draft=editing.forget_projects(draft, deleted))
    workspace, staying = projects_renamed(workspace, new_names), [row for row in origins if row is not None]
    return workspace if staying == sorted(staying) else plans_in_row_order(workspace), known


def plans_in_row_order(workspace: Workspace) -> Workspace:
    """A plan lists projects that start together by their rows. In another order it seems another plan."""
    rows = {name.strip(): row for row, name in enumerate(workspace.draft.column("name"))}

    def place(step: str | NamedStart) -> tuple[float, int]:
        return 0.0 if isinstance(step, str) else step.start, rows.get(name_of(step), len(rows))

    def ordered(plan: NamedPlan) -> NamedPlan:
        is_sequence = workspace.draft.has_time and any(isinstance(step, str) for step in plan)
        return plan if is_sequence else tuple(sorted(plan, key=place))

    return workspace.with_plans(ordered)


def rename_column(workspace: Workspace, old: str, new: str) -> Workspace:
    draft = editing.rename_column(workspace.draft, old, new)
    before, after = workspace.draft, draft
    pairs = [(a.name, b.name) for a, b in zip(before.criteria, after.criteria, strict=True)]
    pairs += [(a.column, b.column) for a, b in zip(before.budgets, after.budgets, strict=True)]
    added_rules = workspace.added_rules.with_column_renamed(old, new.strip())
    workspace = replace(workspace, draft=draft, added_rules=added_rules)
    for was, now in pairs:
        if was != now:
            workspace = _criterion_renamed(workspace, was, now)
    workspace = replace(workspace, filters=workspace.filters.with_grouping_renamed(old, new.strip()))
    if fold(workspace.report.group_by or "") == fold(old):
        workspace = replace(workspace, report=replace(workspace.report, group_by=new.strip()))
    if workspace.last_import:
        workspace = replace(
            workspace, last_import=workspace.last_import.with_column_renamed(old, new.strip())
        )
    return _input_renamed(workspace, old, new.strip())


def set_criteria(workspace: Workspace, criteria: Sequence[DraftCriterion], origins: Origins) -> Workspace:
    """A criterion with no formula takes its column with it when renamed, and gets one when it has none."""
    before = workspace.draft.criteria
    pairs = zip(criteria, origins, strict=True)
    now = [c if origin is None else replace(c, changes=before[origin].changes) for c, origin in pairs]
    workspace = replace(workspace, draft=replace(workspace.draft, criteria=tuple(now)))
    for index, (criterion, origin) in enumerate(zip(now, origins, strict=True)):
        if origin is None or not _is_rename(before[origin].name, criterion.name, [c.name for c in now]):
            continue
        old, new, draft = before[origin].name, criterion.name.strip(), workspace.draft
        owns_column = not (before[origin].formula + criterion.formula).strip() and fold(old) not in _RESERVED
        is_free = fold(old) == fold(new) or (editing.is_free(draft, new) and fold(new) not in _RESERVED)
        if owns_column and is_free and draft.column_index(old) is not None:
            # Under its old name the criterion still marks the column as one that holds formulas.
            workspace = rename_column(_with_criterion(workspace, index, before[origin]), old, new)
            workspace = _with_criterion(workspace, index, criterion)
        elif not (owns_column and draft.column_index(new) is not None):
            workspace = _criterion_renamed(workspace, old, new)
    return replace(workspace, draft=_with_criterion_columns(workspace.draft, before))


def set_parameters(workspace: Workspace, parameters: Sequence[DraftParameter], origins: Origins) -> Workspace:
    before, names = workspace.draft, [parameter.name for parameter in parameters]
    for name, origin in zip(names, origins, strict=True):
        old = "" if origin is None else before.parameters[origin].name
        if (
            _is_rename(old, name, names)
            and editing.is_free(before, name)
            and before.column_index(old) is None
        ):
            draft = editing.rename_in_formulas(workspace.draft, old, name.strip())
            workspace = _input_renamed(replace(workspace, draft=draft), old, name.strip())
    return replace(workspace, draft=replace(workspace.draft, parameters=tuple(parameters)))


def set_funds(
    workspace: Workspace, budget: DraftBudget, entered: Sequence[DraftFund], origins: Origins
) -> Workspace:
    names = funds.new_names(funds.funds_of(workspace.draft, budget), entered, origins)

    def followed(change: Change) -> Change:
        is_own = fold(change.name) == fold(budget.column)
        return replace(change, fund=names.get(fold(change.fund or ""), change.fund)) if is_own else change

    scenarios = tuple(replace(s, changes=tuple(map(followed, s.changes))) for s in workspace.scenarios)
    return replace(
        workspace, draft=funds.set_funds(workspace.draft, budget, entered, origins), scenarios=scenarios
    )


def _true_origins(before: Sequence[Cells], rows: Sequence[Cells], at: int, origins: Origins) -> Origins:
    """See through a paste: a project that moved keeps its rules, and one pasted over another gets none."""
    was, now = ([row[at].strip() for row in table] for table in (before, rows))
    changed = [k for k, origin in enumerate(origins) if origin is None or was[origin] != now[k]]
    if len(changed) < 2:
        return origins
    staying = {origins[k] for k in set(range(len(rows))).difference(changed)}
    moved = {name: row for row, name in enumerate(was) if name and row not in staying}
    true, present = list(origins), set(now)
    for k in changed:
        origin = origins[k]
        if now[k] in moved:
            true[k] = moved.pop(now[k])
        elif origin is not None:
            only_the_name = before[origin][:at] + before[origin][at + 1 :] == rows[k][:at] + rows[k][at + 1 :]
            true[k] = origin if only_the_name and not (was[origin] and was[origin] in present) else None
    return true


def _with_criterion(workspace: Workspace, index: int, criterion: DraftCriterion) -> Workspace:
    criteria = tuple(criterion if k == index else c for k, c in enumerate(workspace.draft.criteria))
    return replace(workspace, draft=replace(workspace.draft, criteria=criteria))


def _is_rename(old: str, new: str, names: Sequence[str]) -> bool:
    others = [fold(name) for name in names]
    if not old.strip() or not new.strip() or old == new or others.count(fold(new)) > 1:
        return False
    return fold(old) == fold(new) or fold(old) not in others


def _with_criterion_columns(draft: Draft, before: Sequence[DraftCriterion]) -> Draft:
    """Add the columns that criteria need, and take away blank ones that they no longer do."""
    needed = {fold(c.name): c.name for c in draft.criteria if not (c.formula + c.changes).strip()}
    in_use = {*needed, *_RESERVED, *(fold(budget.column) for budget in draft.budgets)}
    in_use.update(*(mentioned(criterion.formula) for criterion in draft.criteria))
    for criterion in before:
        if fold(criterion.name) not in in_use and not "".join(draft.column(criterion.name)).strip():
            draft = replace(editing.remove_column(draft, criterion.name), criteria=draft.criteria)
    for name in needed.values():
        if editing.is_free(draft, name) and fold(name) not in _RESERVED:
            draft = draft.with_column(name.strip(), [""] * len(draft.rows))
    return draft


def projects_renamed(workspace: Workspace, new_names: Mapping[str, str]) -> Workspace:
    """Follow new names in all but the draft."""
    if not new_names:
        return workspace

    def sequence(names: NamedPlan) -> NamedPlan:
        renamed = [(step, new_names.get(name_of(step), name_of(step))) for step in names]
        return tuple(name if isinstance(step, str) else replace(step, name=name) for step, name in renamed)

    def plan(noted: NotedPlan) -> NotedPlan:
        terms = replace(noted.terms, projects=tuple(new_names.get(n, n) for n in noted.terms.projects))
        return replace(noted, terms=terms)

    kept, ruled, scenarios = workspace.filters, workspace.added_rules.filters, workspace.scenarios
    # By way of names that no project can have, since one project may take the name that another gives up.
    steps = [(old, f" {old}") for old in new_names] + [(f" {old}", new) for old, new in new_names.items()]
    for old, new in steps:
        kept, ruled = kept.with_project_renamed(old, new), ruled.with_project_renamed(old, new)
        scenarios = tuple(scenario.with_project_renamed(old, new) for scenario in scenarios)
    workspace = workspace.with_plans(sequence)
    return replace(
        workspace,
        filters=kept,
        added_rules=workspace.added_rules.with_projects_renamed(new_names, ruled),
        scenarios=scenarios,
        last_import=workspace.last_import and workspace.last_import.with_projects_renamed(new_names),
        choice=workspace.choice and plan(workspace.choice),
        earlier_choices=tuple(map(plan, workspace.earlier_choices)),
        shortlist=tuple(map(plan, workspace.shortlist)),
    )


def _criterion_renamed(workspace: Workspace, old: str, new: str) -> Workspace:
    draft = workspace.draft
    if fold(old) not in (fold(budget.column) for budget in draft.budgets):
        groups = (replace(g, sum=new) if fold(g.sum) == fold(old) else g for g in draft.groups)
        draft = replace(draft, groups=tuple(groups))
    return replace(
        _input_renamed(workspace, old, new),
        draft=draft,
        filters=workspace.filters.with_column_renamed(old, new),
        preferences=workspace.preferences.with_criterion_renamed(old, new),
    )


def _input_renamed(workspace: Workspace, old: str, new: str) -> Workspace:
    return replace(workspace, scenarios=tuple(s.with_name_renamed(old, new) for s in workspace.scenarios))
