"""What more or less money would do to the decision, and which year's money is worth most."""

from __future__ import annotations

from functools import partial

import streamlit as st

from pages.ui.decide.compare import differing_projects, plan_card
from pages.ui.decide.parts import approximate_notice, decision_key, drop_down, replanning_note, searched
from pages.ui.state import session
from pages.ui.what_if.limit_box import limit_box
from pages.ui.widgets import chart
from pages.ui.widgets.text import plain
from tdmckp_core.analysis.decision.decision import Decision
from tdmckp_core.analysis.decision.rates import exchange_rates
from tdmckp_core.analysis.sensitivity.money import (
    ESTIMATE,
    RISING_SHARES,
    cases_of,
    estimate_note,
    is_in_parts,
    scaled_money,
    year_values,
)
from tdmckp_core.analysis.variation import money_budgets
from tdmckp_core.charts.what_if import year_values_figure

_CASES, _YEARS = "Planning with other limits", "Trying more money in each period or fund"


def other_limits(decision: Decision) -> None:
    """A tenth less and a tenth more, until the user types a limit."""
    st.subheader("What would more or less money do?", anchor=False)
    with st.container(gap="xsmall"):
        limit = limit_box(decision.problem, "limit")
    wanted = scaled_money(decision.problem) if limit is None else {limit.label: limit.changes}
    cases = searched(
        _CASES, (decision_key(decision), wanted), lambda control: cases_of(decision, control, wanted)
    )
    if cases is None:
        return
    if not all(case.is_proven for case in cases):
        approximate_notice(_CASES, ESTIMATE)
    if limit is not None and cases[0].plan is not None and not cases[0].still_fits:
        st.markdown(f"**{plain(cases[0].sentence)}**")
    today = decision.chosen.called("Your choice today" if decision.is_marked else "Recommended today")
    slots = st.columns(len(cases) + 1, border=True)
    with slots[0].container(gap="xsmall"):
        plan_card(today)
    for slot, case in zip(slots[1:], cases, strict=True):
        with slot.container(gap="xsmall"):
            if case.plan is None or case.still_fits:
                st.markdown(plain(case.sentence))
            else:
                plan_card(case.plan.called(f"With {case.label}"), today)
    replanning_note(decision)
    if decision.problem.periods:
        differing_projects([today, *(case.plan for case in cases if case.plan)], "limits")


def best_year(decision: Decision) -> None:
    columns = [budget.column for budget in money_budgets(decision.problem) if is_in_parts(budget)]
    if not columns:
        return
    has_funds = any(len(budget.funds) > 1 for budget in decision.problem.budgets)
    word = "fund" if has_funds else session.workspace().draft.period_word
    with st.container(horizontal=True, vertical_alignment="center"):
        st.subheader(f"Which {word}'s money is worth most?", anchor=False)
        column = drop_down("More of", "best_year_budget", columns) if len(columns) > 1 else columns[0]
    work = partial(year_values, decision, column=column)
    # In a list, since None stands for work that has not ended.
    found = searched(_YEARS, (decision_key(decision), column), lambda control: [work(control)])
    if found is None:
        return
    if (years := found[0]) is None:
        st.caption(f"That could not be worked out here. Try a limit for one {word} in the box above.")
        return
    st.markdown(f"**{plain(years.sentence)}**")
    if any(years.worths):
        chart.show(year_values_figure(years), "best_year", 280, alt=years.finding, toolbar=False)
        notes = [estimate_note(decision)] if not years.is_proven else []
        if years.has_rising_shares:
            notes.append(RISING_SHARES)
        if len(decision.problem.criteria) > 1:
            converted = f"The bars count all that is gained or lost, converted into {years.criterion.name}."
            notes += [converted, *exchange_rates(decision.ranked)]
        st.caption(plain(" ".join(notes)))
