"""The Model page's other tabs: criteria and parameters, rules, and the model's name."""

from __future__ import annotations

from dataclasses import replace
from typing import Any

import streamlit as st

from pages.ui.model.inputs import Row, bound_input, commit, draft, grid
from pages.ui.state import session
from tdmckp_core.draft import editing
from tdmckp_core.draft.cell_text import join_names, yes_or_no
from tdmckp_core.draft.draft import DraftCriterion, DraftParameter
from tdmckp_core.workspace import renaming
from tdmckp_core.workspace.renaming import Origins

_GOALS = {"max": "Maximise", "min": "Minimise"}
_RULES = ("mandatory", "requires", "excludes", "max_runs", "earliest_start", "deadline")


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
    if draft().has_clock:
        _setting(
            st.checkbox,
            "Finishing early is a criterion too",
            "minimize_time",
            help="Adds the criterion time: when the last project of a plan finishes.",
        )


def _take_criteria(rows: list[Row], origins: Origins) -> None:
    entries = [DraftCriterion(name, goal[:3].lower(), unit, formula) for name, goal, unit, formula in rows]
    commit(renaming.set_criteria(session.workspace(), entries, origins))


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
    commit(renaming.set_parameters(session.workspace(), [DraftParameter(*row) for row in rows], origins))


def rules() -> None:
    current = draft()
    with st.container(horizontal=True):
        runs = 'How often a project may run in one plan: a whole number, or "unlimited".'
        _setting(st.text_input, "Runs of each project", "max_runs", placeholder="1", help=runs)
        for label, field in (("Fewest", "min_distinct"), ("Most", "max_distinct")):
            counted = "A project that runs several times counts once."
            _setting(st.text_input, f"{label} distinct projects", field, placeholder="No limit", help=counted)
        if current.has_clock or current.horizon:
            finish = "Every plan finishes by this time."
            _setting(st.text_input, "Horizon", "horizon", placeholder="No limit", help=finish)

    rows = _rule_rows()
    named = [name.strip() for name in current.column("name")] + [n for row in rows for n in row[2] + row[3]]
    options = [name for name in dict.fromkeys(named) if name]
    columns = [
        st.column_config.TextColumn("Project", disabled=True, pinned=True, width=130),
        st.column_config.CheckboxColumn("Mandatory", help="Every plan has it."),
        st.column_config.MultiselectColumn(
            "Requires", options=options, width=150, help="All of these must have run before it."
        ),
        st.column_config.MultiselectColumn(
            "Excludes", options=options, width=130, help="None of these can be in a plan with it."
        ),
        st.column_config.TextColumn(
            "Runs", help='How often it may run: a whole number, or "unlimited". Blank: as above.'
        ),
        st.column_config.TextColumn(
            "Earliest start", help="A run that would start sooner waits until this time."
        ),
        st.column_config.TextColumn("Deadline", help="Each of its runs finishes by this time."),
    ]
    if not (current.has_clock or any(row[5] or row[6] for row in rows)):
        columns, rows = columns[:5], [row[:5] for row in rows]
    if rows:
        grid("rules", columns, rows, _take_rules)


def _rule_rows() -> list[Row]:
    current = draft()
    return list(
        zip(
            current.column("name"),
            (yes_or_no(text) is True for text in current.column("mandatory")),
            *(map(tuple, editing.links(current, column)) for column in _RULES[1:3]),
            *map(current.column, _RULES[3:]),
            strict=True,
        )
    )


def _take_rules(rows: list[Row], _origins: Origins) -> None:
    """Only the cells that changed are written, so the others stay as they were typed."""
    edited, before = draft(), _rule_rows()
    for place, column in enumerate(_RULES[: len(rows[0]) - 1], start=1):
        texts = {k: _rule_text(row[place]) for k, row in enumerate(rows) if row[place] != before[k][place]}
        edited = editing.set_cells(edited, column, texts)
    session.edit(edited)


def _rule_text(cell: str | bool | tuple[str, ...]) -> str:
    if isinstance(cell, bool):
        return "yes" if cell else ""
    return cell if isinstance(cell, str) else join_names(cell)


def labels() -> None:
    _setting(st.text_input, "Name of the model", "name", width=420)
    unit = "A label for durations, deadlines and t. It converts nothing."
    _setting(st.text_input, "Unit of time", "time_unit", placeholder="such as months", width=420, help=unit)


def _setting(widget: Any, label: str, field: str, **options: Any) -> None:
    value = getattr(draft(), field)
    bound_input(
        widget, label, f"model_{field}", value, lambda new: replace(draft(), **{field: new}), **options
    )
