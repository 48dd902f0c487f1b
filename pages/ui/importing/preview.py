"""How a file was understood, with the means to correct it, before it replaces anything."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import partial

import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from pages.ui.importing import changes, limits, questions
from pages.ui.importing.upload import Upload
from pages.ui.widgets.text import plain
from tdmckp_core.draft.draft import Draft
from tdmckp_core.draft.periods import years_of
from tdmckp_core.errors import Mistake
from tdmckp_core.formatting import count_of
from tdmckp_core.formulas.names import fold
from tdmckp_core.io.sources import Spreadsheet
from tdmckp_core.io.tables import reimport
from tdmckp_core.io.tables.imported import Imported
from tdmckp_core.io.tables.importing import Choices, import_table
from tdmckp_core.io.tables.roles import guess_pace, guess_roles
from tdmckp_core.io.tables.table import Table
from tdmckp_core.workspace.merging.merge import as_in_sheet
from tdmckp_core.workspace.workspace import Workspace

_SHOWN_ROWS, _SHOWN_MISTAKES, _SHOWN_WARNINGS = 200, 30, 4
_HEIGHT = 218


@dataclass(frozen=True)
class Accepted:
    workspace: Workspace
    is_update: bool


def model_preview(upload: Upload, imported: Imported, current: Workspace | None) -> Accepted | None:
    """For a file that holds a whole model. Returns it once the user accepts."""
    draft = imported.draft
    st.markdown(
        f"This is a whole model, **{plain(draft.name or 'Untitled', 80)}**, with its budgets and criteria."
    )
    updated = changes.of_model(upload, draft, current)
    mistakes = upload.remembered("mistakes", draft, imported.mistakes)
    _show_result(imported, mistakes)
    if not _accept_button(imported, st.container()):
        return None
    return Accepted(updated or imported.to_workspace(), updated is not None)


def table_preview(
    upload: Upload, source: Spreadsheet, current: Workspace | None, bar: DeltaGenerator
) -> Accepted | None:
    """Returns the model once the user accepts it."""
    key = f"{upload.key}_{source.sheet.name}"
    with bar:
        table, mark = questions.layout(upload, source, key)
    key += f"_{table.header_row}"
    table, is_in_doubt = questions.doubtful_rows(upload, table, key)
    choices, corrections = _choices(upload, table, current, key)
    question_slot, result_slot = st.container(), st.container()
    footer = st.container(horizontal=True, vertical_alignment="center", key="import_footer")
    choices = replace(choices, decimal_mark=mark)
    read = partial(import_table, table, name=upload.title)
    imported = upload.remembered("import", (table, choices), partial(read, choices))
    with question_slot:
        if imported.ambiguous and mark is None and (answer := questions.decimal_mark(imported, key)):
            choices = replace(choices, decimal_mark=answer)
            imported = upload.remembered("answered", (table, choices), partial(read, choices))
    with question_slot:
        update = changes.of_table(upload, imported, current if choices.earlier else None)
    imported = update.imported
    with footer:
        imported = limits.with_budgets(replace(imported, notes=source.notes + imported.notes), upload)
        st.space("stretch")
        imported, mistakes = _skipping_offer(upload, imported, key)
    with result_slot:
        _show_result(imported, mistakes)
    if not _accept_button(imported, footer, is_in_doubt):
        return None
    return Accepted(replace(update.workspace_for(imported), answers=corrections), update.is_update)


def _choices(
    upload: Upload, table: Table, current: Workspace | None, key: str
) -> tuple[Choices, dict[str, str]]:
    """What the user makes of the table, and the roles among that which were not guessed."""
    saved = {} if current is None else current.answers
    usual = reimport.as_corrected(
        table, upload.remembered("usual", table, partial(guess_roles, table)), saved
    )
    earlier = None
    if current is not None and reimport.is_newer_version(table, usual, model := as_in_sheet(current)):
        label = "Keep the criteria, formulas and budgets of the current model"
        earlier = model if st.checkbox(label, True, key=f"{key}_keep") else None
    key += f"_{earlier is None}"
    with (pace_row := st.container(horizontal=True, vertical_alignment="center")):
        pace = questions.pace(guess_pace(usual) if earlier is None else reimport.pace_of(earlier), key)
    roles_slot = st.container()
    npv = questions.npv_wish(table, usual, earlier, key)
    guess = partial(guess_roles, table, pace, discounts=npv is not None)
    guessed = upload.remembered("guess", (table, pace, npv is None), guess)
    roles = reimport.as_corrected(table, guessed, saved)
    with roles_slot:
        roles = questions.roles(
            table, reimport.roles_as_before(table, roles, earlier) if earlier else roles, key
        )
    with pace_row:
        periods = questions.periods(table, roles, earlier, key) if pace == "years" else ""
    changed = zip(table.columns, guessed, roles, strict=True)
    return Choices(roles, None, pace, periods, npv, earlier), {
        f"role:{c.name}": now for c, was, now in changed if now != was
    }


def _skipping_offer(upload: Upload, imported: Imported, key: str) -> tuple[Imported, Sequence[Mistake]]:
    """The model as the user wants it, and its mistakes."""
    mistakes = upload.remembered("mistakes", imported.draft, imported.mistakes)
    bad = {mistake.row for mistake in mistakes} - {None}
    if not 0 < len(bad) < len(imported.places) or imported.ambiguous:
        return imported, mistakes
    if not st.checkbox(f"Skip {count_of(len(bad), 'row')} with mistakes", key=f"{key}_skip"):
        return imported, mistakes
    rest = upload.remembered("skipped", (imported.draft, imported.notes), imported.without_bad_rows)
    return rest, upload.remembered("other mistakes", rest.draft, rest.mistakes)


def list_mistakes(mistakes: Sequence[Mistake], heading: str) -> None:
    lines = [f"- {plain(str(mistake))}" for mistake in mistakes[:_SHOWN_MISTAKES]]
    if len(mistakes) > len(lines):
        lines.append(f"- and {len(mistakes) - len(lines):,} more")
    st.error("\n".join([heading, *lines]))


def _shown_cells(draft: Draft, column: str) -> list[str]:
    """A start is shown as its year, and the spending of one year without the mark of a list."""
    cells = draft.column(column)[:_SHOWN_ROWS]
    if column not in ("earliest_start", "latest_start"):
        return [cell.removesuffix(";") for cell in cells]
    is_yearly = draft.has_calendar and draft.period_length in ("", "1") and years_of(draft)
    years = {str(start): label for start, label in enumerate(draft.period_labels)} if is_yearly else {}
    return [years.get(cell, cell) for cell in cells]


def _show_result(imported: Imported, mistakes: Sequence[Mistake]) -> None:
    draft = imported.draft
    if warnings := [*imported.warnings, *imported.left_out]:
        with st.container(height=130 if len(warnings) > _SHOWN_WARNINGS else "content", border=False):
            st.warning("  \n".join(map(plain, warnings[:_SHOWN_ROWS])))
    import pandas as pd  # Late: the first screen has this module, and would wait for it.

    frame = pd.DataFrame({column: _shown_cells(draft, column) for column in draft.columns})
    bad = {(mistake.row, fold(mistake.column or "")) for mistake in mistakes}

    def tints(cells: pd.Series[str]) -> list[str]:
        names = {fold(str(cells.name)), fold(imported.headers.get(fold(str(cells.name)), ""))}
        return ["background-color: #e5484d40" * any((row, n) in bad for n in names) for row in cells.index]

    remarks: dict[str, Callable[[], object]] = {}
    if mistakes:
        heading = "You can import anyway, and mend these on the Model page."
        if not draft.criteria:
            heading = "Set a column above to Maximise or Minimise, or import anyway and add a criterion then."
        if imported.ambiguous:
            heading = "First say above which sign marks decimals."
        remarks[f"{count_of(len(mistakes), 'thing')} to mend"] = partial(list_mistakes, mistakes, heading)
    if imported.notes:
        notes = "  \n".join(map(plain, imported.notes))
        remarks[f"{count_of(len(imported.notes), 'note')} on how it was read"] = partial(st.caption, notes)
    places = st.columns([3, 2] if remarks else 1)
    shown = frame.style.apply(tints) if bad else frame
    places[0].dataframe(shown, hide_index=True, height=_HEIGHT, row_height=30)
    for tab, draw in zip(places[-1].tabs(list(remarks)) if remarks else (), remarks.values(), strict=True):
        with tab.container(height=_HEIGHT - 50, border=False):
            draw()


def _accept_button(imported: Imported, place: DeltaGenerator, is_in_doubt: bool = False) -> bool:
    must_answer = is_in_doubt or bool(imported.ambiguous)
    return place.button(
        f"Import {count_of(len(imported.draft.project_rows()), 'project')}",
        type="primary",
        key="import_accept",
        disabled=must_answer,
        help="First answer the question above." if must_answer else None,
    )
