"""The Budget tab: other limits, and then each year's worth or the curves of what a budget can buy."""

from __future__ import annotations

import streamlit as st

from pages.ui.decide.parts import approximate_notice, decision_for, drop_down, front_key, searched
from pages.ui.shell import jobs
from pages.ui.what_if import money
from pages.ui.widgets import chart, tables
from pages.ui.widgets.text import plain
from tdmckp_core.analysis.sensitivity.budget_curve import budget_curves, has_curves, tightest_budget
from tdmckp_core.analysis.sensitivity.frames import budget_steps_frame
from tdmckp_core.charts.what_if import budget_figure
from tdmckp_core.formatting import listed
from tdmckp_core.model.result import SearchResult

_SEARCH = "Working out what each budget can buy"
_HELP = (
    "Each curve is the best that one criterion can reach on its own, under the rules and without filters. "
    "No single plan need reach them all. Every dot is a step where more money buys something."
)


def without_plans() -> None:
    """Where no plan meets the rules, the curve may still show the budget at which one would."""
    result = jobs.current_result()
    if result is not None and result.status == "infeasible" and has_curves(result.problem):
        _curves(result)


def budget(result: SearchResult) -> None:
    if (decision := decision_for(result)) is not None:
        money.other_limits(decision)
        money.best_year(decision)
    if has_curves(result.problem):
        _curves(result)


def _curves(result: SearchResult) -> None:
    problem = result.problem
    columns = [limit.column for limit in problem.budgets]
    column = columns[tightest_budget(result)]
    with st.container(horizontal=True, vertical_alignment="center"):
        st.subheader("What is the most that each budget can buy?", help=_HELP, anchor=False)
        if len(columns) > 1:
            column = drop_down("Vary only", "budget", columns, column, 220)
    number = columns.index(column)
    curves = searched(
        _SEARCH, (front_key(result), number), lambda control: budget_curves(result, number, control)
    )
    if curves is None:
        return
    if not curves.is_exact:
        approximate_notice(_SEARCH)
    if curves.note:
        st.info(plain(curves.note))
    if not any(len(curve.amounts) for curve in curves.curves):
        st.markdown(plain(curves.finding(curves.curves[0])))
        return
    shown = [curve for curve in curves.curves if len(curve.amounts) > 1] or list(curves.curves[-1:])
    across = 2 if len(shown) == 4 else min(len(shown), 3)
    for place, curve in enumerate(shown):
        if place % across == 0:
            slots = st.columns(across, gap="medium")
        with slots[place % across]:
            finding, height = curves.finding(curve), 380 if len(shown) <= 3 else 260
            chart.show(budget_figure(curves, curve), f"budget_{place}", height, alt=finding, toolbar=False)
            st.markdown(plain(finding))
    if flat := [curve.criterion.name for curve in curves.curves if curve not in shown]:
        plan = "plan" if curves.is_exact else "plan found"
        st.caption(
            plain(f"More money does nothing for {listed(flat)}: the cheapest {plan} is already the best.")
        )
    with st.expander("The steps as a table"):
        tables.show_table(budget_steps_frame(curves), "budget_steps")
