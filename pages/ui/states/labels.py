"""The chosen state's labels and discarded candidates, as a plot and as tables."""

from __future__ import annotations

from dataclasses import dataclass
from functools import partial

import streamlit as st

from pages.ui.state import session
from pages.ui.states.navigator import HEIGHT
from pages.ui.widgets import chart
from pages.ui.widgets.controls import choose, choose_measures, kept, menu, row_binding, setting
from pages.ui.widgets.tables import show_table
from pages.ui.widgets.text import plain
from tdmckp_core.analysis.measures import measures_of, plane_of
from tdmckp_core.analysis.states.frames import discarded_frame, labels_frame
from tdmckp_core.analysis.states.recursion import Candidate, StateNetwork
from tdmckp_core.charts.labels import MOST_POINTS, labels_figure
from tdmckp_core.formatting import count_of

_MOST_ROWS = 300
_TRACED = "traced_candidate"
_ALL = ""


@dataclass(frozen=True)
class Discards:
    """What became of a state's candidates."""

    discarded: list[Candidate]
    judged: int
    total: int
    last_projects: dict[str, str]
    only: str
    """The last project, where the user asked for just the candidates that it makes."""


def discards_of(network: StateNetwork, state: int) -> Discards:
    names = network.problem.project_names
    steps = network.into(state)
    options = {
        _ALL: "Made by adding any project",
        **{names[s.project]: f"Made by adding {names[s.project]}" for s in steps},
    }
    only = setting("last_project", options, _ALL)

    def judge() -> Discards:
        candidates, total = network.candidates(
            [s for s in steps if only in (_ALL, names[s.project])], _MOST_ROWS
        )
        st.session_state.pop(_TRACED, None)
        return Discards([c for c in candidates if c.fate != "kept"], len(candidates), total, options, only)

    return kept("discards", (network, state, only), judge)


def plot(network: StateNetwork, state: int, discards: Discards) -> None:
    count, on_front = int(network.label_counts[state]), int(network.front_counts[state])
    with st.container(horizontal=True, vertical_alignment="center", height=36, border=False, wrap=False):
        st.markdown(
            f"**{plain(network.name(state))}: {count_of(count, 'label')}**, {on_front:,} on the front",
            width="stretch",
        )
        popover = menu("Axes", "label_axes_menu", type="tertiary", icon=":material/palette:")
    x, y = plane_of(network.problem)
    axes = choose_measures(popover, "labels", measures_of(network.problem), {"Across": x, "Up": y})
    row = st.session_state.get(_TRACED)
    traced = None if row is None else discards.discarded[row]
    figure = labels_figure(network, state, discards.discarded, axes, traced)
    chart.show(figure, "labels", HEIGHT, alt=f"The labels of {network.name(state)}", toolbar=False)
    if discards.only != _ALL:
        st.button(
            plain(f"Only the discarded candidates made by adding {discards.only}", 90),
            on_click=lambda: session.remember(last_project=None),
            icon=":material/close:",
            icon_position="right",
        )
    if count > MOST_POINTS:
        st.caption(f"A fair sample of {MOST_POINTS:,} labels is drawn, with the extremes.")


def tables(network: StateNetwork, state: int, discards: Discards) -> None:
    labels, discarded = st.tabs(["Labels", "Discarded candidates"], key="state_tables")
    with labels:
        frame = kept("labels_frame", (network, state), lambda: labels_frame(network, state, _MOST_ROWS))
        whole = partial(labels_frame, network, state)
        show_table(frame, "state_labels", download=whole, row_height=28, alt="The state's labels")
        if (count := int(network.label_counts[state])) > _MOST_ROWS:
            st.caption(
                f"{_MOST_ROWS} of {count:,} labels are listed, any on the front first. The download has all."
            )
    with discarded:
        _discarded(network, state, discards)


def _discarded(network: StateNetwork, state: int, discards: Discards) -> None:
    if len(options := discards.last_projects) == 1:
        st.caption("No label of an earlier state leads here, so this state has no candidates.")
        return
    with st.container(horizontal=True, vertical_alignment="center"):
        choose("Last project", "last_project", options, _ALL, label_visibility="collapsed", width=280)
        sample = "" if discards.judged == discards.total else f"an even sample of {discards.judged:,} from "
        st.caption(
            f"Discarded: {len(discards.discarded):,} of {sample}{count_of(discards.total, 'candidate')}."
        )
    if discards.discarded:
        row = st.session_state.get(_TRACED)
        binding = row_binding("discarded", row, lambda new: st.session_state.update({_TRACED: new}))
        frame = discarded_frame(network, state, discards.discarded)
        cells = None if row is None else frame.iloc[row].tolist()
        hint = "Click a row to read it in full, and to see in the plot which label beats it."
        st.markdown(hint if cells is None else f"**{plain(cells[0])}**: {plain(cells[-1])}")
        show_table(frame, "discarded", row_height=28, placeholder="", alt="Discarded candidates", **binding)
