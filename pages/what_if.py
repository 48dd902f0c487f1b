"""What-if: another budget, inputs that are off, another rate, and named scenarios."""

import streamlit as st

from pages.ui.decide import parts
from pages.ui.shell import jobs, navigation
from pages.ui.what_if import budget, inputs, scenarios, sweep
from pages.ui.widgets.controls import next_step

navigation.enter()
result = jobs.front()
if result is None:
    budget.without_plans()
    inputs.without_plans()
    navigation.stop()
if jobs.searching():
    st.info("What-ifs start when the search ends. Cancel it to go on with the plans found so far.")
    navigation.stop()

with st.container(horizontal=True, vertical_alignment="center"):
    st.caption("Test the plan before you present it.", width="stretch")
    next_step("present", "Next: present")
parts.sections(
    "what_if_section",
    result,
    {
        "Budget": budget.budget,
        "Uncertain inputs": inputs.inputs,
        "Sweep a parameter": sweep.parameter_sweep,
        "Scenarios": scenarios.scenarios,
    },
)
