"""Where the recommendation changes as one parameter moves."""

from __future__ import annotations

import streamlit as st

from pages.ui.decide.parts import (
    advice_for,
    approximate_notice,
    criterion_picker,
    filters_note,
    front_key,
    remembered,
    searched,
    typed_number,
)
from pages.ui.shell import navigation
from pages.ui.state import session
from pages.ui.widgets import chart, tables
from pages.ui.widgets.controls import bound
from pages.ui.widgets.text import plain
from tdmckp_core.analysis.sensitivity.frames import sweep_frame
from tdmckp_core.analysis.sensitivity.sweep import STEPS, sweep, usual_range
from tdmckp_core.analysis.sensitivity.variation import parameters_of
from tdmckp_core.charts.what_if import sweep_figure
from tdmckp_core.errors import ProblemError
from tdmckp_core.formatting import for_typing
from tdmckp_core.model.result import SearchResult

_SEARCH = "Sweeping the parameter"
_HELP = (
    f"The model is solved at {STEPS} values and at today's. Each gets the plan that Decide would recommend, "
    "with your preferences and filters. Narrow the range to find a change more closely."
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
    if (advice := advice_for(result)) is None:
        return
    st.subheader("Would another value change the recommendation?", help=_HELP, anchor=False)
    with st.container(horizontal=True, vertical_alignment="center"):
        name = st.selectbox(
            "Parameter", label_visibility="collapsed", width=200, **remembered("swept", list(parameters))
        )
        ends = [
            _end(name, side, end)
            for side, end in zip(("from", "to"), usual_range(parameters[name]), strict=True)
        ]
        st.space("stretch")
        column = criterion_picker(problem, "sweep_criterion", "Show")
    try:
        span = typed_number(ends[0]), typed_number(ends[1])
    except ProblemError as error:
        st.error(plain(str(error)))
        return
    if span[0] >= span[1]:
        st.error("The sweep must end above where it starts.")
        return
    wishes = (advice.filters, advice.ranked.preferences, advice.chosen)
    key = (front_key(result), name, span, wishes)
    found = searched(_SEARCH, key, lambda control: sweep(result, name, span, *wishes, control))
    if found is None:
        return
    if not found.is_exact:
        approximate_notice(_SEARCH)
        st.caption("So a small change of plan may come from the search, and not from the parameter.")
    st.markdown(f"**{plain(found.finding)}**")
    filters_note(advice)
    names = found.plan_names(advice.recommended)
    figure = sweep_figure(problem, found, names, advice.chosen.name, column)
    chart.show(figure, "sweep_chart", 340, alt=found.finding, toolbar=False)
    tables.show_table(sweep_frame(advice, found, names), "sweep")


def _end(parameter: str, side: str, default: float) -> str:
    key = f"sweep {parameter} {side}"
    st.markdown(side, width="content")
    text = session.workspace().view.get(key, for_typing(default))
    binding = bound(
        f"sweep_{side}", text, lambda new: session.remember(**{key: new.strip() or None}), "value"
    )
    return str(st.text_input(side.capitalize(), label_visibility="collapsed", width=110, **binding))
