"""The Model page's other tabs: criteria and parameters, rules, and the model's name and units."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import replace
from functools import partial
from typing import Any

import streamlit as st

from pages.ui.model import limits, rule_sentences
from pages.ui.model.inputs import Row, bound_input, commit, draft, grid
from pages.ui.state import session
from tdmckp_core.draft import editing, timing
from tdmckp_core.draft.cell_text import join_names, yes_or_no
from tdmckp_core.draft.draft import LINK_COLUMNS, Draft, DraftCriterion, DraftParameter
from tdmckp_core.draft.points import points_grid, with_points
from tdmckp_core.draft.scales import DraftPoints
from tdmckp_core.model.rules import RULE_SETTINGS
from tdmckp_core.model.rules.rule import RuleInput
from tdmckp_core.parsing.numbers import bare_number
from tdmckp_core.workspace import renaming
from tdmckp_core.workspace.renaming import Origins

_GOALS = {"max": "Maximise", "min": "Minimise"}


def criteria() -> None:
    st.caption(
        "A criterion is added up over the runs of a plan. Give it one formula for all projects, "
        "or leave that blank and fill in its column in the table of projects."
    )
    columns = [
        st.column_config.TextColumn("Criterion", width=130),
        st.column_config.SelectboxColumn(
            "Goal", options=list(_GOALS.values()), default=_GOALS["max"], width=90
        ),
        st.column_config.TextColumn("Unit", width=70, help="A label, such as \\$ or tonnes."),
        st.column_config.TextColumn(
            "Formula for all projects", width=440, help="It can use t, parameters and columns."
        ),
    ]
    rows = [(c.name, _GOALS.get(c.sense[:3].lower(), ""), c.unit, c.formula) for c in draft().criteria]
    grid("criteria", columns, rows, _take_criteria, blank=("", _GOALS["max"], "", ""))
    if draft().has_time:
        _setting(
            st.checkbox,
            "Finishing early is a criterion too",
            "minimize_time",
            help="Adds the criterion time: when the last project of a plan finishes.",
        )


def _take_criteria(rows: list[Row], origins: Origins) -> None:
    entries = [DraftCriterion(name, goal[:3].lower(), unit, formula) for name, goal, unit, formula in rows]
    commit(renaming.set_criteria(session.workspace(), entries, origins))


def points() -> None:
    st.caption("In criteria and formulas, each of these words counts as its points.")
    columns = [
        st.column_config.TextColumn("Column", disabled=True),
        st.column_config.TextColumn("Word", disabled=True),
        st.column_config.TextColumn("Points", help="Clear all of a column's points to take its scale away."),
    ]
    rows = [(entry.column, entry.word, entry.points) for entry in points_grid(draft())]
    with st.container(width=420):
        grid("points", columns, rows, _take_points)


def _take_points(rows: list[Row], _origins: Origins) -> None:
    session.edit(with_points(draft(), [DraftPoints(*row) for row in rows]))


def parameters() -> None:
    st.caption("A parameter is a named number that any formula can use, such as a discount rate.")
    columns = [
        st.column_config.TextColumn("Parameter"),
        st.column_config.TextColumn("Value", help="A number, such as 0.08 or 8%."),
    ]
    rows = [(parameter.name, parameter.value) for parameter in draft().parameters]
    with st.container(width=420):
        grid("parameters", columns, rows, _take_parameters, blank=("", ""))


def _take_parameters(rows: list[Row], origins: Origins) -> None:
    entries = [DraftParameter(name, bare_number(value)) for name, value in rows]
    commit(renaming.set_parameters(session.workspace(), entries, origins))


def rules() -> None:
    current = draft()
    with st.container(horizontal=True):
        for key, entry in RULE_SETTINGS.items():
            if _applies(entry) or current.rule(key):
                looks = {"placeholder": entry.placeholder, "help": entry.help}
                edit = partial(_with_rule, entry)
                bound_input(st.text_input, entry.label, f"model_{key}", current.rule(key), edit, **looks)

    entries = [e for key, e in current.rule_columns.items() if _applies(e) or any(current.column(key))]
    links = [name for key in LINK_COLUMNS for names in editing.links(current, key) for name in names]
    names = [name for name in dict.fromkeys([*map(str.strip, current.column("name")), *links]) if name]
    columns = [st.column_config.TextColumn("Project", disabled=True, pinned=True, width=130)]
    columns += [_rule_column(entry, names) for entry in entries]
    if current.rows:
        grid("rules", columns, _rule_rows(entries), partial(_take_rules, entries))
    rule_sentences.offer()


def _with_rule(entry: RuleInput, text: str) -> Draft:
    number = timing.read_time(draft(), text) if entry.kind == "time" else bare_number(text)
    return draft().with_rule(entry.key, number)


def _times(entry: RuleInput) -> dict[str, str]:
    return timing.named_times(draft(), entry.key) if entry.kind == "time" and entry.key != "lag" else {}


def _applies(entry: RuleInput) -> bool:
    if entry.kind == "runs":
        return not draft().has_calendar
    return draft().has_calendar if entry.needs_calendar else entry.kind != "time" or draft().has_time


def _rule_column(entry: RuleInput, names: list[str]) -> Any:
    if entry.kind == "projects":
        return st.column_config.MultiselectColumn(entry.label, options=names, width=140, help=entry.help)
    if words := _times(entry):
        options = dict.fromkeys([*words.values(), *(words.get(t, t) for t in draft().column(entry.key) if t)])
        return st.column_config.SelectboxColumn(entry.label, options=list(options), help=entry.help)
    column = st.column_config.CheckboxColumn if entry.kind == "flag" else st.column_config.TextColumn
    return column(entry.label, help=entry.help)


def _rule_rows(entries: list[RuleInput]) -> list[Row]:
    def cells(entry: RuleInput) -> Iterable[object]:
        if entry.kind == "projects":
            return map(tuple, editing.links(draft(), entry.key))
        words = _times(entry)
        texts = [words.get(text, text) for text in draft().column(entry.key)]
        return [yes_or_no(text) is True for text in texts] if entry.kind == "flag" else texts

    return list(zip(draft().column("name"), *map(cells, entries), strict=True))


def _take_rules(entries: list[RuleInput], rows: list[Row], _origins: Origins) -> None:
    """Only the cells that changed are written, so the others stay as they were typed."""
    new, before = draft(), _rule_rows(entries)
    for place, entry in enumerate(entries, start=1):
        texts = {k: _rule_text(row[place]) for k, row in enumerate(rows) if row[place] != before[k][place]}
        times = {words: text for text, words in _times(entry).items()}
        new = editing.set_cells(new, entry.key, {k: times.get(text, text) for k, text in texts.items()})
    session.edit(new)


def _rule_text(cell: str | bool | tuple[str, ...]) -> str:
    if isinstance(cell, bool):
        return "yes" if cell else ""
    return cell if isinstance(cell, str) else join_names(cell)


def labels() -> None:
    _setting(st.text_input, "Name of the model", "name", width=420)
    unit = "A label for durations, deadlines and t. It converts nothing."
    _setting(st.text_input, "Unit of time", "time_unit", placeholder="such as months", width=420, help=unit)
    limits.units()
    if draft().has_calendar:
        word, looks = draft().period_word, {"width": 420}
        length = "In the unit of time: 12 where durations are in months."
        _setting(st.text_input, f"Length of a {word}", "period_length", placeholder="1", help=length, **looks)
        step = f"In the unit of time: 3 lets projects start in any quarter of a {word} of 12 months."
        _setting(
            st.text_input, "Projects can start every", "start_step", placeholder=word, help=step, **looks
        )


def _setting(widget: Any, label: str, field: str, **options: Any) -> None:
    def edit(new: Any) -> Draft:
        if field in ("period_length", "start_step"):
            new = bare_number(new, draft().time_unit)
        return replace(draft(), **{field: new})

    bound_input(widget, label, f"model_{field}", getattr(draft(), field), edit, **options)
