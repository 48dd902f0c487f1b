"""Sources and uses of the chosen plan."""

from __future__ import annotations

import streamlit as st

from pages.ui.decide.parts import decision_key
from pages.ui.widgets import chart
from pages.ui.widgets.controls import kept
from pages.ui.widgets.tables import show_table
from pages.ui.widgets.text import plain
from tdmckp_core.analysis.decision.decision import Decision
from tdmckp_core.charts.schedule_figures import fund_figure
from tdmckp_core.model.funding import sources_and_uses, uses_frame
from tdmckp_core.report.content.funds import finding


def who_pays(decision: Decision) -> None:
    plan = decision.chosen
    uses, payments = kept(
        "funding", decision_key(decision), lambda: (sources_and_uses(plan)[1], plan.funding())
    )
    if not (uses and plan.runs):
        st.caption("The funds pay nothing in this plan." if uses else "The funds cannot pay for this plan.")
        return
    for column in dict.fromkeys(use.budget.column for use in uses):
        own = [use for use in uses if use.budget.column == column]
        st.markdown(f"**{plain(finding(own))}.** Each fund, from the top, pays all that it can.")
        show_table(uses_frame(plan.problem.periods, own), f"sources_and_uses_{column}")
        if plan.problem.periods:
            by_name = {use.fund.column: use for use in own}
            name = st.selectbox("Year by year", list(by_name), key=f"fund_shown_{column}", width=280)
            alt = f"What {name} pays in each period, against what it has"
            chart.show(fund_figure(plan, by_name[name]), f"fund_{column}", alt=alt, toolbar=False)
    st.markdown("**Who pays for each project**")
    show_table(payments, "funding")
