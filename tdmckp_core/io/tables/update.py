"""A table that was read, on its way into a workspace: as a first import, a newer sheet or other projects."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, replace

from tdmckp_core.draft.adopting import without_adopted
from tdmckp_core.draft.periods import Shift
from tdmckp_core.formulas.names import fold
from tdmckp_core.io.tables.imported import Imported
from tdmckp_core.validation.values import IN_DOUBT
from tdmckp_core.workspace.merging.changes import Edit
from tdmckp_core.workspace.merging.merge import Merge, merge
from tdmckp_core.workspace.workspace import LastImport, Workspace


@dataclass(frozen=True)
class Update:
    imported: Imported
    """The model to be, with its rows placed in the file. The preview may still set budgets and skip rows."""
    workspace: Workspace
    merge: Merge | None = None
    """Where the table is a newer sheet."""

    @property
    def is_update(self) -> bool:
        return self.merge is not None

    def workspace_for(self, final: Imported) -> Workspace:
        """A skipped row counts as never imported, so that it arrives once the sheet has mended it."""
        read, last = final.to_workspace(), self.workspace.last_import
        if last and (skipped := {*self.imported.draft.column("name")} - {*final.draft.column("name")}):
            rows = zip(last.draft.column("name"), last.draft.rows, strict=True)
            kept = tuple(row for name, row in rows if last.projects.get(name, name) not in skipped)
            last = replace(last, draft=replace(last.draft, rows=kept))
        return replace(
            self.workspace,
            draft=read.draft,
            sheet_plan=read.sheet_plan,
            left_out=read.left_out,
            guesses=read.guesses,
            unused=read.unused,
            last_import=last,
        )


def first_import(imported: Imported) -> Update:
    return Update(imported, replace(imported.to_workspace(), last_import=_as_read(imported)))


def newer_sheet(imported: Imported, current: Workspace, picks: Mapping[Edit, bool]) -> Update:
    merged = merge(current, _as_read(imported), picks)
    return Update(_placed(imported, merged), merged.workspace, merged)


def other_projects(imported: Imported, current: Workspace) -> Update:
    """A workspace of their own, under the criteria, formulas and budgets of the current one."""
    model = replace(current.draft, name=imported.draft.name, locks=(), conditions=())
    model = (
        replace(model, adopted=imported.draft.adopted) if imported.draft.adopted else without_adopted(model)
    )
    merged = merge(replace(current, draft=model), _as_read(imported), only_sheet=True)
    workspace = Workspace(merged.workspace.draft, last_import=merged.workspace.last_import)
    placed = replace(
        _placed(imported, merged), warnings=(*merged.notes, *imported.warnings), guesses=imported.guesses
    )
    return Update(placed, replace(workspace, template=current.template))


def _as_read(imported: Imported) -> LastImport:
    return LastImport(
        imported.draft, imported.id_column, {c: unit for c, unit in imported.units.items() if unit}
    )


def _placed(imported: Imported, merged: Merge) -> Imported:
    draft, last = merged.workspace.draft, merged.workspace.last_import
    rows = {origin: row for row, origin in enumerate(merged.sheet_rows) if origin is not None}
    names = {fold(header): fold(own) for header, own in (last.columns if last else {}).items()}
    flagged = {(rows[r], names.get(c, c)): m for (r, c), m in imported.flagged.items() if r in rows}
    later = Shift.of(imported.draft, draft.period_labels).time
    return replace(
        imported,
        draft=draft,
        places=[
            f"The model's own row {row + 1}" if origin is None else imported.places[origin]
            for row, origin in enumerate(merged.sheet_rows)
        ],
        flagged={at: m for at, m in flagged.items() if IN_DOUBT in (draft.cell(*at) or IN_DOUBT)},
        headers={names.get(column, column): header for column, header in imported.headers.items()},
        starts={
            rows[row]: max(0, round(start - later)) for row, start in imported.starts.items() if row in rows
        },
        guesses=(*imported.guesses, *merged.notes),
    )
