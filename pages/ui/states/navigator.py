"""The States page's way through the recursion: the slider, and the picture of the states."""

from __future__ import annotations

from contextlib import suppress
from functools import partial

import streamlit as st

from pages.ui.state import session
from pages.ui.widgets import chart
from pages.ui.widgets.controls import bound, kept
from tdmckp_core.analysis.states.recursion import StateNetwork
from tdmckp_core.charts.states import (
    MOST_NEIGHBOURS,
    counts_figure,
    neighbours_figure,
    network_figure,
    whole_network,
)
from tdmckp_core.formatting import count_of

HEIGHT = 300
_MOST_NAMED_STEPS = 300


def chosen_state(network: StateNetwork) -> int:
    """The state nearest to the amount last looked at; on arrival, the one with the most labels."""
    with suppress(KeyError, ValueError):
        return network.nearest(float(session.workspace().view["state"]))
    return network.fullest()


def stepper(network: StateNetwork, state: int) -> None:
    go_to, last = partial(_go_to, network), len(network) - 1
    if not last:
        return
    label = "Step through the states, from the least spent to the most"
    with st.container(horizontal=True, vertical_alignment="center", gap="medium", wrap=False):
        st.button(
            "Back", on_click=go_to, args=(state - 1,), disabled=not state, icon=":material/chevron_left:"
        )
        if len(network) <= _MOST_NAMED_STEPS:
            binding = bound(f"state_of_{last}", state, go_to, "value")
            st.select_slider(
                label, range(len(network)), format_func=network.name, label_visibility="collapsed", **binding
            )
        else:
            binding = bound(f"step_of_{last}", state + 1, lambda step: go_to(step - 1), "value")
            st.slider(label, 1, len(network), format="State %d", label_visibility="collapsed", **binding)
        st.button(
            "Next",
            on_click=go_to,
            args=(state + 1,),
            disabled=state == last,
            icon=":material/chevron_right:",
            icon_position="right",
        )


def picture(network: StateNetwork, state: int) -> None:
    def picked(pick: chart.Pick) -> None:
        _go_to(network, int(pick.point))

    show = partial(chart.show, height=HEIGHT, on_pick=picked, toolbar=False)
    steps = kept("whole_network", (network,), lambda: whole_network(network))
    with st.container(horizontal=True, vertical_alignment="center", height=36, border=False):
        meaning = "An arrow adds one run of a project, and so leads to the state that spends that much more."
        st.markdown(
            f"**{count_of(len(network), 'state')}**",
            help=f"{meaning} Click a state to look at it.",
            width="content",
        )
        views = ("Labels by amount", "Neighbours")
        if steps is None:
            binding = bound(
                "states_view", _view(views), lambda view: session.remember(states_view=view), "default"
            )
            st.segmented_control("View", views, required=True, label_visibility="collapsed", **binding)
    if steps is not None:
        show(
            network_figure(network, steps, state), "network", alt="The states, and the projects between them"
        )
    elif _view(views) == views[0]:
        show(counts_figure(network, state), "counts", alt="The number of labels by amount spent")
    else:
        into, out = network.into(state), network.out_of(state)
        show(
            neighbours_figure(network, into, out, state),
            "neighbours",
            alt="The states next to the chosen one",
        )
        some = f" Up to {MOST_NEIGHBOURS} on each side are drawn." * (
            max(len(into), len(out)) > MOST_NEIGHBOURS
        )
        st.caption(
            f"Projects that lead to {network.name(state)}: {len(into):,}. Away from it: {len(out):,}.{some}"
        )


def _view(views: tuple[str, ...]) -> str:
    return view if (view := session.workspace().view.get("states_view", "")) in views else views[0]


def _go_to(network: StateNetwork, state: int) -> None:
    session.remember(state=repr(float(network.amounts[min(max(state, 0), len(network) - 1)])))
