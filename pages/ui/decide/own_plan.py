"""Putting a plan of one's own together: a list of projects or, with a calendar, a start for each."""

from __future__ import annotations

from collections import Counter
from dataclasses import dataclass

import streamlit as st

from pages.ui.state import session
from pages.ui.widgets.controls import bound
from tdmckp_core.model.frames import frame_of
from tdmckp_core.model.plan import NamedPlan, NamedStart, name_of
from tdmckp_core.model.problem import Problem

_LEFT_OUT = "Left out"
_EDITOR = "own_starts"


@dataclass
class _Editor:
    """The table must get the same data on every run, or it loses edits; new data needs a new key."""

    number: int
    model: object
    opened_with: NamedPlan
    shows: NamedPlan

    @property
    def key(self) -> str:
        return f"{_EDITOR}_{self.number}"


def calendar_starts(problem: Problem) -> list[float]:
    calendar = problem.calendar
    return [float(k * calendar.step) for k in calendar.steps_between(0, calendar.end)]


def starts_table(problem: Problem, named: NamedPlan) -> None:
    model, editor = (problem.project_names, problem.timing), st.session_state.get(_EDITOR)
    if editor is None or (editor.model, editor.shows) != (model, named) or editor.key not in st.session_state:
        editor = st.session_state[_EDITOR] = _Editor(editor.number + 1 if editor else 0, model, named, named)
    given = {step.name: step.start for step in editor.opened_with if isinstance(step, NamedStart)}
    times = {
        problem.start_text(start): start for start in sorted({*calendar_starts(problem), *given.values()})
    }
    texts = [
        problem.start_text(given[name]) if name in given else _LEFT_OUT for name in problem.project_names
    ]

    def edited() -> None:
        edits = st.session_state[editor.key]["edited_rows"]
        chosen = [edits.get(row, {}).get("Starts", text) for row, text in enumerate(texts)]
        pairs = zip(problem.project_names, chosen, strict=True)
        editor.shows = tuple(NamedStart(name, times[text]) for name, text in pairs if text in times)
        session.update(own_plan=editor.shows)

    st.data_editor(
        frame_of([("Project", list(problem.project_names)), ("Starts", texts)]),
        key=editor.key,
        on_change=edited,
        hide_index=True,
        disabled=["Project"],
        row_height=28,
        height=min(460, 38 + 28 * len(texts)),
        column_config={
            "Starts": st.column_config.SelectboxColumn(options=[*times, _LEFT_OUT], required=True)
        },
    )


def sequence_box(problem: Problem, named: NamedPlan) -> None:
    """A list keeps each entry once, so every run of a project is an entry of its own."""
    entries: dict[str, str] = {}
    counts: Counter[str] = Counter()

    def next_entry(name: str) -> str:
        counts[name] += 1
        label = name if counts[name] == 1 else f"{name} (repeat {counts[name] - 1})"
        entries[label] = name
        return label

    picked = [next_entry(name) for name in map(name_of, named)]
    limits = zip(problem.project_names, problem.constraints.max_runs, strict=True)
    further = [next_entry(name) for name, most in limits if not counts[name] or most != 1]
    st.multiselect(
        "Your plan, in the order of its projects" if problem.timing.has_time else "The projects in your plan",
        [*further, *picked],
        placeholder="Do nothing",
        select_all=False,
        wrap=True,
        **bound(
            "own_plan", picked, lambda new: session.update(own_plan=tuple(entries[e] for e in new)), "default"
        ),
    )
