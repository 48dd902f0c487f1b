"""Uncertain inputs: their ranges, the odds that follow, and which inputs the plan depends on most."""

from __future__ import annotations

from functools import partial

import streamlit as st

from pages.ui.decide.parts import criterion_picker, decision_for, folded_list, plan_line, searched, standing
from pages.ui.shell import jobs
from pages.ui.state import session
from pages.ui.what_if import odds, ranges
from pages.ui.widgets import chart, tables
from pages.ui.widgets.text import plain
from tdmckp_core.analysis.decision.decision import Decision
from tdmckp_core.analysis.sensitivity.frames import tornado_frame
from tdmckp_core.analysis.sensitivity.tornado import PERCENT, Tornado, projects_tried, tornado
from tdmckp_core.charts.what_if import TORNADO_BARS, tornado_figure
from tdmckp_core.errors import ProblemError
from tdmckp_core.formatting import count_of, short_number
from tdmckp_core.model.problem import Problem
from tdmckp_core.model.result import SearchResult

_HELP = (
    "Each parameter, and each number of each project in the plan, is made smaller and larger, one at a time. "
    "Formulas that use it follow. The plan stays as it is."
)


def inputs(result: SearchResult) -> None:
    ranges.sentences()
    if (decision := decision_for(result)) is None:
        return
    if result.problem.uncertainty and jobs.is_current(result):
        odds.odds(decision)
    st.divider()
    _one_at_a_time(decision)


def without_plans() -> None:
    """A range can be the very mistake that keeps the model from having plans."""
    if session.workspace().draft.uncertainty and isinstance(session.problem(), ProblemError):
        ranges.sentences()


def _one_at_a_time(decision: Decision) -> None:
    problem, plan = decision.problem, decision.chosen
    with st.container(gap="xsmall"):
        with st.container(horizontal=True, vertical_alignment="center"):
            st.subheader(f"What if one number is {PERCENT:g}% off?", help=_HELP, anchor=False)
            column = criterion_picker(problem, "tornado_criterion", "Effect on")
        st.caption(f"{standing(decision)}: {plan_line(plan)}")
    if not plan.projects:
        st.info("This plan does nothing, so no input moves it. Choose another on the Decide page.")
        return
    if (tried := len(projects_tried(plan))) < len(plan.runs_of):
        st.caption(f"Of its {len(plan.runs_of):,} projects, the {tried} largest in cost or effect are tried.")
    found = searched("Trying each input", (problem.source, plan), partial(tornado, plan))
    if found is None:
        return
    left, right = st.columns([2, 1], gap="medium")
    with left:
        _movers(problem, found, column)
    with right, st.container(border=True, gap="xsmall"):
        _breaches(found)
    with st.expander("Every input as a table"):
        tables.show_table(tornado_frame(problem, found), "inputs")


def _movers(problem: Problem, found: Tornado, column: int) -> None:
    criterion, movers = problem.criteria[column], found.movers(column)
    if not movers:
        st.markdown(plain(f"No input tried moves this plan's {criterion.name} at ±{PERCENT:g}%."))
        return
    reach, base = (
        short_number(n, criterion.unit) for n in (found.reach(movers[0], column), found.base[column])
    )
    st.markdown(
        f"**{plain(movers[0].label)}** matters most: "
        + plain(f"it moves {criterion.name}, now {base}, by up to {reach}.")
    )
    chart.show(
        tornado_figure(found, criterion, column), "tornado", alt="Inputs by their effect", toolbar=False
    )
    if len(movers) > TORNADO_BARS:
        st.caption(f"{count_of(len(movers) - TORNADO_BARS, 'other input')} had less effect.")


def _breaches(found: Tornado) -> None:
    breaches = found.breaches()
    if not breaches:
        st.markdown(f":green[:material/check:] **No single input tried breaks a rule** at ±{PERCENT:g}%.")
        return
    st.markdown(f"**⚠ {count_of(len(breaches), 'change')} would break a rule**")
    lines = [f"{plain(change)}  \n:gray[{plain(rules)}]" for change, rules in breaches]
    folded_list(lines, 6, "\n\n")
