"""An edit in the table of projects as it is shown, with a column for each year, taken into a workspace."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

from tdmckp_core.draft import by_year, editing, entering
from tdmckp_core.draft.by_year import ShownColumn
from tdmckp_core.draft.editing import Cells
from tdmckp_core.formulas.names import fold
from tdmckp_core.workspace import renaming
from tdmckp_core.workspace.renaming import Origins
from tdmckp_core.workspace.workspace import Workspace


def set_shown_rows(
    workspace: Workspace, rows: Sequence[Cells], origins: Origins, known_as: Sequence[str]
) -> tuple[Workspace, list[str]]:
    """As `renaming.set_projects`. A block of cells that was pasted into one is spread out."""
    draft, shown = workspace.draft, by_year.shown_columns(workspace.draft)
    before = by_year.spread_rows(draft, shown)
    if pasted := find_paste(before, rows, origins):
        rows = entering.spilled(rows, *pasted)
        origins = [*origins, *[None] * (len(rows) - len(origins))]
        draft = entering.with_more_columns(draft, len(rows[0]) - len(shown))
        shown += map(ShownColumn, draft.columns[len(workspace.draft.columns) :])
        before = by_year.spread_rows(draft, shown)
    columns = list(dict.fromkeys(entry.column for entry in shown))
    typed, reader = editing.table_of(draft, columns), entering.CellReader(draft, workspace.column_units)

    def gathered(row: Cells, origin: int | None) -> Cells:
        old = None if origin is None else before[origin]
        if origin is not None and row == old:
            return typed[origin]
        cells = zip(shown, row, old or [None] * len(row), strict=True)
        read = tuple(
            text if text == was else reader.read(entry.column, text, was or "") for entry, text, was in cells
        )
        return by_year.gathered_row(shown, read, old)

    table = list(map(gathered, rows, origins))
    return renaming.set_projects(replace(workspace, draft=draft), columns, table, origins, known_as)


def set_cell(
    workspace: Workspace, row: int, column: str, text: str, known_as: Sequence[str]
) -> tuple[Workspace, list[str]]:
    """One whole cell, from outside the table."""
    reader = entering.CellReader(workspace.draft, workspace.column_units)
    text = reader.read(column, text, workspace.draft.cell(row, column))
    draft = editing.set_cells(workspace.draft, column, {row: text})
    if fold(column) != "name":
        return replace(workspace, draft=draft), list(known_as)
    return renaming.set_projects(workspace, draft.columns, draft.rows, range(len(draft.rows)), known_as)


def find_paste(
    before: Sequence[Cells], rows: Sequence[Cells], origins: Origins
) -> tuple[int, int, list[list[str]]] | None:
    """The row and the place of a cell into which several were pasted, and those."""
    for row, (cells, origin) in enumerate(zip(rows, origins, strict=True)):
        old = None if origin is None else before[origin]
        for place, text in enumerate(cells if cells != old else ()):
            if (old is None or text != old[place]) and (block := entering.pasted_block(text, old)):
                return row, place, block
    return None
