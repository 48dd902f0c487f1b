"""A newer sheet, merged three ways with the user's model and the table as last imported.

What only the sheet changed arrives, what only the user changed stays, and where both did the user picks.
First the three are brought to the same units, columns, project names and years, so that cells compare.
"""

from __future__ import annotations

import hashlib
from collections.abc import Mapping
from dataclasses import dataclass, field, replace

from tdmckp_core.draft import editing
from tdmckp_core.draft.draft import Draft
from tdmckp_core.draft.periods import with_periods
from tdmckp_core.formulas.names import fold
from tdmckp_core.model.plan import name_of
from tdmckp_core.workspace.merging import matching, settings
from tdmckp_core.workspace.merging.changes import Conflicts, Edit, differences
from tdmckp_core.workspace.merging.table import Line, Versions, kept_lines, merged_table
from tdmckp_core.workspace.merging.units import in_model_units
from tdmckp_core.workspace.periods import with_years_of
from tdmckp_core.workspace.renaming import plans_in_row_order, projects_renamed
from tdmckp_core.workspace.workspace import LastImport, Workspace

_NO_IMPORT = LastImport(Draft(columns=(), budgets=(), criteria=()))
_SIDES = ("base", "own", "sheet")


@dataclass(frozen=True)
class Merge:
    workspace: Workspace
    changes: list[Edit]
    shared: int
    """The number of the file's projects that the model knew."""
    is_same_list: bool
    """Whether it has most of the earlier projects. If not, it is probably about other work."""
    conflicts: dict[Edit, bool] = field(default_factory=dict)
    """Where both sides changed something, and whether the sheet holds there."""
    notes: list[str] = field(default_factory=list)
    sheet_rows: list[int | None] = field(default_factory=list)
    """For each row of the merged table."""


def merge(
    current: Workspace,
    read: LastImport,
    picks: Mapping[Edit, bool] | None = None,
    *,
    only_sheet: bool = False,
) -> Merge:
    """`picks` says for a conflict whether the sheet holds. With `only_sheet`, no row of the model stays."""
    last, own = current.last_import or _NO_IMPORT, current.draft
    base = matching.with_column_names(last.draft, last.columns)
    read, notes = _in_model_terms(read, last, base, current)
    sheet = matching.with_column_names(read.draft, read.columns)
    # A column under a new header had its role guessed afresh, which takes no criterion or budget away.
    guessed = {name for header, name in read.columns.items() if last.draft.column_index(header) is None}
    base = replace(
        base,
        criteria=tuple(criterion for criterion in base.criteria if criterion.name not in guessed),
        budgets=tuple(budget for budget in base.budgets if budget.column not in guessed),
    )
    if base.columns and set(sheet.column("duration")) == {"1"} and base.column_index("duration") is None:
        # The reader's stand-in for a table with no durations is no change to those that were typed.
        base = base.with_column("duration", ["1"] * len(base.rows))
    conflicts = Conflicts(picks or {})
    if only_sheet:
        lines = [Line(name.strip(), None, None, row) for row, name in enumerate(sheet.column("name"))]
    else:
        id_column = read.columns.get(read.id_column, read.id_column)
        lines = _lines(Versions(base, own, sheet), last, id_column, conflicts)

    names = [{getattr(n, side): n.name for n in lines if getattr(n, side) is not None} for side in _SIDES]
    tables = Versions(*map(matching.with_project_names, (base, own, sheet), names))
    before, renamed = tables.own, matching.new_project_names(own, names[1])
    if labels := settings.merged_periods(tables):
        drafts = (tables.base, tables.own, tables.sheet)
        tables = Versions(
            *(d if d.period_labels == tuple(labels) else with_periods(d, labels) for d in drafts)
        )
    tables = replace(tables, own=settings.with_timing_of(tables.own, sheet))

    kept = kept_lines(lines, tables, conflicts)
    draft, column_notes = merged_table(kept, tables, conflicts)
    draft = settings.merged_settings(draft, tables, conflicts)
    in_use = {line.name for line in kept}
    deleted = {line.name: "" for line in set(lines) - set(kept) if line.own is None and line.name in in_use}
    read = replace(read, projects=matching.new_project_names(read.draft, names[2]) | deleted)
    shared = sum(line.sheet is not None and (line.own, line.base) != (None, None) for line in lines)
    return Merge(
        replace(_with_draft(current, draft, renamed), last_import=read),
        differences(before, draft, {k: n.own for k, n in enumerate(kept) if n.own is not None}, renamed),
        shared,
        shared > 0 and 2 * shared >= len((base if base.rows else own).project_rows()),
        conflicts.found,
        notes + column_notes,
        [line.sheet for line in kept],
    )


def replace_model(current: Workspace, model: Draft) -> Merge:
    """A whole model takes the place of the user's. Plans, filters and locks follow its names and years."""
    own, id_column = current.draft, (current.last_import or _NO_IMPORT).id_column
    pairs, given = matching.paired_rows(model, own, id_column), model.column("name")
    names = {origin: given[row].strip() for row, origin in pairs.items()}
    before, renamed = matching.with_project_names(own, names), matching.new_project_names(own, names)
    moved = with_periods(before, model.period_labels) if model.period_labels else before
    # A workbook has the locks written out as rules. They go back to being locks, which can be lifted.
    locked = moved.with_locks_as_rules()
    for column in locked.columns if moved.locks else ():
        cells = zip(locked.column(column), moved.column(column), strict=True)
        changed = {row: texts for row, texts in enumerate(cells) if texts[0] != texts[1]}
        found = {row: changed[origin] for row, origin in pairs.items() if origin in changed}
        texts = {row: plain for row, (rule, plain) in found.items() if model.cell(row, column) == rule}
        model = editing.set_cells(model, column, texts)
    model = replace(model, locks=moved.locks)
    return Merge(
        _with_draft(current, model, renamed),
        differences(before, model, pairs, renamed),
        len(pairs),
        bool(pairs) and 2 * len(pairs) >= len(own.project_rows()),
    )


def as_in_sheet(workspace: Workspace) -> Draft:
    """The model with its columns under the sheet's headers, to guess their roles by."""
    columns = (workspace.last_import or _NO_IMPORT).columns
    return matching.with_column_names(
        workspace.draft, {own: header for header, own in columns.items() if own}
    )


def for_sending(workspace: Workspace) -> Workspace:
    """Without the projects and the columns that the user deleted: they may be confidential."""
    if (last := workspace.last_import) is None:
        return workspace
    base, own = last.draft, workspace.draft
    id_column, names = last.columns.get(last.id_column, last.id_column), base.column("name")
    kept = _own_rows(matching.with_column_names(base, last.columns), own, last, id_column)
    gone = {name for row, name in enumerate(names) if row not in kept}
    base = replace(base, rows=tuple(base.rows[row] for row in sorted(kept)))
    for column in base.columns:
        if own.column_index(last.columns.get(column, column)) is None:
            base = base.with_column(column, [""] * len(kept))
    projects = {name: new for name, new in last.projects.items() if name not in gone}
    last = replace(last, draft=base, projects=projects, deleted=(*last.deleted, *sorted(map(_digest, gone))))
    present = set(own.column("name"))
    dated = tuple(step for step in workspace.sheet_plan or () if name_of(step) in present)
    return replace(workspace, last_import=last, sheet_plan=dated or None)


def _digest(name: str) -> str:
    return hashlib.sha256(fold(name).encode(errors="replace")).hexdigest()[:16]


def _own_rows(base: Draft, own: Draft, last: LastImport, id_column: str) -> matching.Pairs:
    known = base.with_column("name", [last.projects.get(name, name) for name in base.column("name")])
    return matching.paired_rows(known, own, id_column, by_name=True)


def _with_draft(current: Workspace, draft: Draft, renamed: Mapping[str, str]) -> Workspace:
    return plans_in_row_order(with_years_of(projects_renamed(current, renamed), draft))


def _in_model_terms(
    read: LastImport, last: LastImport, base: Draft, current: Workspace
) -> tuple[LastImport, list[str]]:
    """In the model's units, and with the model's name for each column that has another there. With notes."""
    own, names = current.draft, matching.column_names(read.draft, last.columns)
    sheet, earlier = matching.with_column_names(read.draft, last.columns), base if base.columns else own
    pairs = matching.paired_rows(sheet, earlier, names.get(read.id_column, ""))
    headers = matching.renamed_headers(sheet, earlier, set(map(fold, (*base.columns, *own.columns))), pairs)
    names = {column: headers.get(name, name) for column, name in names.items()}
    read = replace(read, columns={column: name for column, name in names.items() if column != name})
    read, notes = in_model_units(read, own, current.column_units, names)
    return read, [
        f'"{new}" was taken for the model\'s column "{old}".' for new, old in headers.items()
    ] + notes


def _lines(tables: Versions, last: LastImport, id_column: str, conflicts: Conflicts) -> list[Line]:
    """The sheet's projects in its order, and then the model's others."""
    base, own, sheet = tables.base, tables.own, tables.sheet
    was, mine, theirs = ([name.strip() for name in draft.column("name")] for draft in (base, own, sheet))
    own_of_base = _own_rows(base, own, last, id_column)
    base_of_own = {row: origin for origin, row in own_of_base.items()}
    base_of = matching.paired_rows(sheet, base, id_column)
    # A project that the user deleted must not be paired with another, so it stands with a row that is none.
    taken = {row: own_of_base.get(origin, -1) for row, origin in base_of.items()}
    lines = []
    own_of = matching.paired_rows(sheet, own, id_column, taken)
    for row, name in enumerate(theirs):
        own_row = None if own_of.get(row, -1) < 0 else own_of[row]
        base_row = base_of.get(row, None if own_row is None else base_of_own.get(own_row))
        if own_row is not None:
            before = None if base_row is None else was[base_row]
            name = _merged_name(before, mine[own_row], name, conflicts)
        if not (own_row is None and last.deleted and _digest(name) in last.deleted):
            lines.append(Line(name, base_row, own_row, row))
    paired = set(own_of.values())
    return lines + [Line(mine[k], base_of_own.get(k), k, None) for k in own.project_rows() if k not in paired]


def _merged_name(was: str | None, mine: str, theirs: str, conflicts: Conflicts) -> str:
    if theirs in (was, mine, ""):
        return mine
    if mine in (was, "") or conflicts.sheet_holds(Edit(mine, "Name", mine, theirs), default=was is None):
        return theirs
    return mine
