"""How a file was understood, with the means to correct it, before it replaces anything."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import partial
from typing import cast

import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from pages.ui.importing import changes, limits, questions, settings
from pages.ui.importing.upload import Upload
from pages.ui.widgets.text import plain
from tdmckp_core.draft.draft import Draft
from tdmckp_core.draft.periods import years_of
from tdmckp_core.draft.timing import timing_of
from tdmckp_core.errors import Mistake, ProblemError
from tdmckp_core.formatting import count_of
from tdmckp_core.formulas.names import fold
from tdmckp_core.io.sources import Spreadsheet
from tdmckp_core.io.tables import reimport
from tdmckp_core.io.tables.benefits import with_delay_cost
from tdmckp_core.io.tables.estimates import with_correlation
from tdmckp_core.io.tables.imported import Imported
from tdmckp_core.io.tables.importing import ADOPTED, Choices, import_table
from tdmckp_core.io.tables.questions import Answers, Question
from tdmckp_core.io.tables.roles import guess_pace, guess_roles, with_answers
from tdmckp_core.io.tables.shape import ALL_SHEETS, reshaped
from tdmckp_core.io.tables.table import Table
from tdmckp_core.model.uncertainty import CORRELATION
from tdmckp_core.parsing.headers import SENSES
from tdmckp_core.workspace.merging.merge import as_in_sheet
from tdmckp_core.workspace.workspace import Workspace

_SHOWN_ROWS, _SHOWN_MISTAKES, _SHOWN_WARNINGS = 200, 30, 4
_HEIGHT = 218
_TINT = "background-color: #e5484d40"
_DELAY_TIP = "Each year that a project is put off takes this share off what is left of its benefits."
_CORRELATION_TIP = "How far projects' overruns go together, from 0 (not at all) to 1."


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
    question_slot, open_questions = st.container(), list[Question]()
    try:
        return _preview(upload, source, current, bar, open_questions)
    finally:  # Also above a refusal, which an answer may have caused.
        with question_slot:
            questions.show(upload, open_questions)


def _preview(
    upload: Upload, source: Spreadsheet, current: Workspace | None, bar: DeltaGenerator, asked: list[Question]
) -> Accepted | None:
    """Puts the open questions in `asked`."""
    saved = current.answers if current else {}
    sheets = (*source.sheet_names, ALL_SHEETS) if source.alike else source.sheet_names
    if "sheet" not in upload.answers and saved.get("sheet") in sheets:
        upload.answer("sheet", saved["sheet"])
        source = cast("Spreadsheet", upload.source())
    key = f"{upload.key}_{source.sheet.name}"
    with bar:
        settings.file_settings(upload, source)
        menu = st.popover("Rows and numbers", icon=":material/tune:")
    with menu:
        row = settings.header_row(key)
    key += f"_{row}"
    read = partial(_table, upload, source, row, tuple(st.session_state.get(f"{key}_kept", ())))
    earlier = _earlier(upload, read, current, key)
    saved = saved if earlier else {}
    with menu:
        settings.rows_and_numbers(upload, _given(saved, upload.answers))
        table = read(_given(saved, upload.answers))
        settings.kept_rows(table, f"{key}_kept")
    asked += table.questions
    changes_slot = st.container()
    choices = _choices(upload, table, saved, earlier, f"{key}_{earlier is None}")
    imported = upload.remembered("import", (table, choices), partial(_read, table, choices, upload.title))
    with changes_slot:
        update = changes.of_table(upload, imported, current if earlier else None)
    result_slot = st.container()
    footer = st.container(horizontal=True, vertical_alignment="center", key="import_footer")
    with footer:
        imported = limits.with_budgets(update.imported, upload, choices.answers)
        asked[:] = imported.questions
        st.space("stretch")
        imported, mistakes = _skipping_offer(upload, imported, key)
    with result_slot:
        _show_result(imported, mistakes)
    if not _accept_button(imported, footer):
        return None
    return Accepted(replace(update.workspace_for(imported), answers=dict(choices.answers)), update.is_update)


def _given(*answers: Answers) -> dict[str, str]:
    """The last that has a key decides, and a blank is no answer."""
    merged = {key: value for each in answers for key, value in each.items()}
    return {key: value for key, value in merged.items() if value}


def _table(
    upload: Upload, source: Spreadsheet, row: int | None, kept: tuple[int, ...], answers: Answers
) -> Table:
    def read() -> Table:
        return reshaped(source.whole_table(answers, row, kept), answers)

    return upload.remembered("table", (source, row, kept, answers), read)


def _earlier(
    upload: Upload, read: Callable[[Answers], Table], current: Workspace | None, key: str
) -> Draft | None:
    """The current model, if the table is a newer version of it and the user wants it kept."""
    if current is None:
        return None
    model, answers = as_in_sheet(current), _given(current.answers, upload.answers)

    def is_newer() -> bool:
        with suppress(ProblemError):  # What was said of another table may not fit this one.
            table = read(answers)
            return reimport.is_newer_version(table, with_answers(table, guess_roles(table), answers), model)
        return False

    if not upload.remembered("is newer", (upload.source(), key, answers, model), is_newer):
        return None
    label = "Keep the criteria, formulas, budgets and answers of the current model"
    return model if st.checkbox(label, True, key=f"{key}_keep") else None


def _choices(upload: Upload, table: Table, saved: Answers, earlier: Draft | None, key: str) -> Choices:
    """What the user makes of the table."""
    answers = _given(saved, upload.answers)
    usual = with_answers(table, upload.remembered("usual", table, partial(guess_roles, table)), saved)
    points_slot = st.container()  # With the questions, since its first points are only a guess.
    with (pace_row := st.container(horizontal=True, vertical_alignment="center")):
        pace = settings.pace(guess_pace(usual) if earlier is None else timing_of(earlier), key)
    roles_slot = st.container()
    npv = settings.npv_wish(table, usual, answers, earlier, key)
    guess = partial(guess_roles, table, pace, discounts=npv is not None)
    roles = with_answers(table, upload.remembered("guess", (table, pace, npv is None), guess), saved)
    roles = with_answers(
        table, reimport.roles_as_before(table, roles, earlier) if earlier else roles, upload.answers
    )
    with roles_slot:
        settings.roles(upload, table, roles)
    with points_slot:
        points = settings.points(table, roles, answers, earlier, key)
    has_benefit = bool(npv or "maximize" in roles or answers.get("delay-cost"))
    shown = {"delay-cost": pace != "together" and has_benefit, "correlation": "range" in roles}
    with pace_row:
        periods = settings.periods(table, roles, answers, earlier, key) if pace == "years" else ""
        adopted = {ADOPTED: ""}
        if pace == "years":
            is_expected = not (npv or earlier or SENSES.keys() & roles)
            adopted = settings.adopted(upload, table, roles, answers, is_expected=is_expected)
        if shown["delay-cost"]:
            settings.typed(upload, answers, "delay-cost", "Delay cost", _DELAY_TIP, "0%")
        if shown["correlation"]:
            settings.typed(upload, answers, "correlation", "Correlation", _CORRELATION_TIP, str(CORRELATION))
    hidden = {setting: "" for setting, is_shown in shown.items() if not is_shown}
    return Choices(
        roles,
        _given(answers, points, settings.npv_answers(npv), hidden, adopted),
        pace,
        periods,
        npv,
        earlier,
    )


def _read(table: Table, choices: Choices, title: str) -> Imported:
    imported = import_table(table, choices, title)
    draft = imported.draft
    if share := choices.answers.get("delay-cost"):
        draft = with_delay_cost(draft, share)
    if (correlation := choices.answers.get("correlation")) and draft.uncertainty:
        draft = with_correlation(draft, correlation)
    return replace(imported, draft=draft)


def _skipping_offer(upload: Upload, imported: Imported, key: str) -> tuple[Imported, Sequence[Mistake]]:
    """The model as the user wants it, and its mistakes."""
    mistakes = upload.remembered("mistakes", imported.draft, imported.mistakes)
    bad = {mistake.row for mistake in mistakes} - {None}
    if not 0 < len(bad) < len(imported.places) or imported.questions:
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
        return [_TINT if any((row, n) in bad for n in names) else "" for row in cells.index]

    remarks: dict[str, Callable[[], object]] = {}
    if mistakes:
        heading = "You can import anyway, and mend these on the Model page."
        if not draft.criteria:
            heading = "Set a column above to Maximise or Minimise, or import anyway and add a criterion then."
        if imported.questions:
            heading = "First answer the questions above, which may settle these."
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


def _accept_button(imported: Imported, place: DeltaGenerator) -> bool:
    must_answer = bool(imported.questions)
    return place.button(
        f"Import {count_of(len(imported.draft.project_rows()), 'project')}",
        type="primary",
        key="import_accept",
        disabled=must_answer,
        help="First answer the questions above." if must_answer else None,
    )
