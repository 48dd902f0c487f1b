"""Making scenarios: the usual ones at one click, and a dialog for any other."""

from __future__ import annotations

from functools import partial

import streamlit as st

from pages.ui.decide.own_plan import calendar_starts
from pages.ui.state import session
from pages.ui.what_if.limit_box import limit_box
from pages.ui.widgets.controls import key_for
from pages.ui.widgets.dialogs import show_dialog
from pages.ui.widgets.text import plain
from tdmckp_core.analysis.sensitivity.new_limit import typed_number
from tdmckp_core.analysis.variation import change_text, parameters_of, scalable_columns, varied
from tdmckp_core.errors import ProblemError
from tdmckp_core.formatting import capitalised, for_typing
from tdmckp_core.model.problem import Problem
from tdmckp_core.workspace.scenarios import Change, ChangeKind, Scenario

_KINDS: dict[ChangeKind, str] = {
    "budget": "Another budget",
    "parameter": "Another value of a parameter",
    "delay": "A project starts late",
    "scale": "A cost, duration or benefit is off",
    "drop": "A project cannot be done",
}


def add(scenario: Scenario) -> None:
    put(None, scenario)


def put(old: Scenario | None, new: Scenario | None) -> None:
    """Add, replace or delete a saved scenario."""
    work = session.workspace().with_scenario(old, new)
    session.update(scenarios=work.scenarios, choice=work.choice, earlier_choices=work.earlier_choices)


def open_form(problem: Problem, old: Scenario | None) -> None:
    """For a new scenario, or a saved one."""
    show_dialog(partial(_dialog, problem, old))


@st.dialog("Scenario", on_dismiss=partial(show_dialog, None))
def _dialog(problem: Problem, old: Scenario | None) -> None:
    saved = old or Scenario("")
    name = st.text_input("Name", saved.name, max_chars=80, placeholder="Such as “Lean year”").strip()
    changes = [
        change
        for change in saved.changes
        if st.checkbox(plain(change_text(problem, change)), True, key=key_for("keep", (saved, change)))
    ]
    absent = {"parameter": not parameters_of(problem), "delay": not problem.timing.has_time}
    kind = st.selectbox(
        "What is different?" if old is None else "Add a change, or give one a new value",
        [kind for kind in _KINDS if not absent.get(kind)],
        index=0 if old is None else None,
        format_func=_KINDS.__getitem__,
    )
    new = () if kind is None else _ask(problem, kind)
    if not st.button("Save", type="primary"):
        return
    try:
        if new is None:
            raise ProblemError("First type the new value.")
        targets = {change.target for change in new}
        changes = [*(earlier for earlier in changes if earlier.target not in targets), *new]
        if not changes:
            raise ProblemError("A scenario needs at least one change.")
        varied(problem, changes)
    except ProblemError as error:
        st.error(plain(str(error.mistakes[0])))
        return
    described = capitalised(change_text(problem, changes[0])) + ("…" if changes[1:] else "")
    scenario = Scenario(name or described, tuple(changes))
    put(old, scenario)
    show_dialog(None)
    st.rerun()


def _ask(problem: Problem, kind: ChangeKind) -> tuple[Change, ...] | None:
    """None while the value is missing or cannot be read."""
    if kind == "budget":
        limit = limit_box(problem, "scenario")
        return None if limit is None else limit.changes
    if kind == "parameter":
        today = parameters_of(problem)
        name = st.selectbox("Parameter", list(today))
        try:
            return (
                Change(kind, name, value=typed_number(st.text_input("New value", for_typing(today[name])))),
            )
        except ProblemError as error:
            st.error(plain(str(error)))
            return None
    if kind == "scale":
        name = st.selectbox("Column or criterion", scalable_columns(problem))
        which = st.selectbox("Project", problem.project_names, index=None, placeholder="Every project")
        return (
            Change(kind, name, which, st.number_input("Change in percent", -100.0, value=20.0, step=5.0)),
        )
    project = st.selectbox("Project", problem.project_names)
    return (Change(kind, project=project, value=0.0 if kind == "drop" else _earliest_start(problem)),)


def _earliest_start(problem: Problem) -> float:
    if not problem.periods:
        label = f"Cannot start before ({plain(problem.time_unit or 'time')})"
        return st.number_input(label, 0.0, value=6.0, step=1.0)
    starts = calendar_starts(problem)
    return st.selectbox("Cannot start before", starts[1:] or starts, format_func=problem.start_text)
