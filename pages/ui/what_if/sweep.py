"""Where the best plan changes as one parameter moves."""

from __future__ import annotations

from functools import partial

import streamlit as st

from pages.ui.decide import parts
from pages.ui.shell import navigation
from pages.ui.state import session
from pages.ui.widgets import chart, tables
from pages.ui.widgets.controls import bound
from pages.ui.widgets.text import plain
from tdmckp_core.analysis.sensitivity.frames import sweep_frame
from tdmckp_core.analysis.sensitivity.new_limit import typed_number
from tdmckp_core.analysis.sensitivity.sweep import STEPS, sweep, sweep_values, usual_range
from tdmckp_core.analysis.variation import parameters_of
from tdmckp_core.charts.what_if import sweep_figure
from tdmckp_core.errors import ProblemError
from tdmckp_core.formatting import for_typing
from tdmckp_core.model.result import SearchResult

_SEARCH = "Sweeping the parameter"
_HELP = (
    f"The model is solved at {STEPS} values and at today's. Each gets the best plan for your priorities and "
    "filters, on the terms of your choice. Narrow the range to find a change more closely."
)


def parameter_sweep(result: SearchResult) -> None:
    problem, parameters = result.problem, parameters_of(result.problem)
    if not parameters:
        st.info(
            "This model has no parameter to sweep. On the Model page, add one, such as a discount rate, "
            "and use it in a formula."
        )
        navigation.link("model", "Go to Model")
        return
    if (decision := parts.decision_for(result)) is None:
        return
    st.subheader("Would another value change the plan?", help=_HELP, anchor=False)
    with st.container(horizontal=True, vertical_alignment="center"):
        name = parts.drop_down("Vary", "swept", list(parameters))
        low, high = usual_range(parameters[name])
        ends = _end(name, "from", low), _end(name, "to", high)
        st.space("stretch")
        column = parts.criterion_picker(problem, "sweep_criterion", "Show")
    try:
        values = sweep_values(parameters[name], *map(typed_number, ends))
    except ProblemError as error:
        st.error(plain(str(error)))
        return
    key = parts.decision_key(decision), name, values
    found = parts.searched(_SEARCH, key, partial(sweep, decision, name, values))
    if found is None:
        return
    if not found.is_exact:
        parts.approximate_notice(_SEARCH)
        st.caption("So a small change of plan may come from the search, and not from the parameter.")
    st.markdown(f"**{plain(found.finding)}**")
    parts.replanning_note(decision)
    chart.show(sweep_figure(decision, found, column), "sweep_chart", 340, alt=found.finding, toolbar=False)
    tables.show_table(sweep_frame(decision, found), "sweep")


def _end(parameter: str, side: str, default: float) -> str:
    key = f"sweep {parameter} {side}"
    st.markdown(side, width="content")
    text = session.workspace().view.get(key, for_typing(default))
    binding = bound(
        f"sweep_{side}", text, lambda new: session.remember(**{key: new.strip() or None}), "value"
    )
    return str(st.text_input(side.capitalize(), label_visibility="collapsed", width=110, **binding))
