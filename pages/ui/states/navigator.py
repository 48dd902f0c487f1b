"""The States page's way through the recursion: the slider, and the picture of the states."""

from __future__ import annotations

from contextlib import suppress
from functools import partial

import streamlit as st

from pages.ui.state import session
from pages.ui.widgets import chart
from pages.ui.widgets.controls import bound, kept, switch
from pages.ui.widgets.text import plain
from tdmckp_core.analysis.states.recursion import StateNetwork
from tdmckp_core.charts import states as charts
from tdmckp_core.formatting import count_of

HEIGHT = 300
_MOST_NAMED_STEPS = 300
_ARROWS = (
    "An arrow adds one run of a project, and so leads to the state that spends that much more. "
    "Click a state to look at it."
)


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
            "Back",
            key="repeat_back",
            on_click=go_to,
            args=(state - 1,),
            disabled=not state,
            icon=":material/chevron_left:",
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
            key="repeat_next",
            on_click=go_to,
            args=(state + 1,),
            disabled=state == last,
            icon=":material/chevron_right:",
            icon_position="right",
        )


def picture(network: StateNetwork, state: int) -> None:
    show = partial(
        chart.show, height=HEIGHT, on_pick=lambda pick: _go_to(network, int(pick.point)), toolbar=False
    )
    steps = kept("whole_network", (network,), lambda: charts.whole_network(network))
    with st.container(horizontal=True, vertical_alignment="center", height=36, border=False):
        st.markdown(f"**{count_of(len(network), 'state')}**", help=_ARROWS, width="content")
        view = switch("View", "states_view", ("Labels by amount", "Neighbours")) if steps is None else ""
    if steps is not None:
        show(charts.network_figure(network, steps, state), "network", alt="The states and their projects")
    elif view == "Labels by amount":
        show(charts.counts_figure(network, state), "counts", alt="The number of labels by amount spent")
    else:
        into, out, most = network.into(state), network.out_of(state), charts.MOST_NEIGHBOURS
        show(charts.neighbours_figure(network, into, out, state), "neighbours", alt="The adjacent states")
        name = plain(network.name(state))
        counts = f"Projects that lead to {name}: {len(into):,}. Away from it: {len(out):,}."
        if max(len(into), len(out)) > most:
            counts += f" Up to {most} on each side are drawn."
        st.caption(counts)


def _go_to(network: StateNetwork, state: int) -> None:
    session.remember(state=repr(float(network.amounts[min(max(state, 0), len(network) - 1)])))
