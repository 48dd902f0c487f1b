"""Decide: one recommended plan, why that one, and why not another."""

import streamlit as st

from pages.ui.decide import acceptability, answer, challenges, changes, compare, funds, parts, projects
from pages.ui.decide.preferences import preferences_card
from pages.ui.shell import jobs, navigation
from pages.ui.widgets.adopting import adopt_button, changes_switch
from pages.ui.widgets.controls import next_step
from pages.ui.widgets.locks import lock_menu

navigation.enter()
result = jobs.front()
decision = None if result is None else parts.decision_for(result)
if decision is None:
    navigation.stop()

main, aside = st.columns([7, 3], gap="medium")
with main:
    answer.answer(decision)
with aside:
    with st.container(horizontal=True, horizontal_alignment="distribute"):
        lock_menu(decision.chosen)
        next_step("present", "Next: present")
    preferences_card(decision)
    changes_switch()
    answer.choice_card(decision)
    adopt_button(decision.chosen)

parts.sections(
    "decide_section",
    decision,
    {
        **({"All changes": changes.all_changes} if decision.problem.adopted else {}),
        "All projects": projects.all_projects,
        **({"Who pays": funds.who_pays} if decision.problem.funded_budgets else {}),
        "Alternatives": compare.alternatives,
        "Why not my plan?": challenges.why_not_mine,
        "Why not this project?": challenges.why_not_project,
        "How firm is it?": acceptability.firmness,
    },
)
