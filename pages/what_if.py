"""What-if: another budget, inputs that are off, another rate, and named scenarios."""

import streamlit as st

from pages.ui import decide_parts, jobs, shell, whatif_budget, whatif_inputs, whatif_scenarios, whatif_sweep

shell.enter()
result = jobs.front()
if result is None:
    whatif_budget.without_plans()
    shell.stop()
if jobs.searching():
    st.info("What-ifs start when the search ends. Cancel it to go on with the plans found so far.")
    shell.stop()

decide_parts.sections(
    "what_if_section",
    result,
    {
        "Budget": whatif_budget.budget,
        "Uncertain inputs": whatif_inputs.inputs,
        "Sweep a parameter": whatif_sweep.parameter_sweep,
        "Scenarios": whatif_scenarios.scenarios,
    },
)
