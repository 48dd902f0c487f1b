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
advice = None if result is None else parts.advice_for(result)
if advice is None:
    navigation.stop()

main, aside = st.columns([7, 3], gap="medium")
with main:
    answer.answer(advice)
with aside:
    with st.container(horizontal=True, horizontal_alignment="distribute"):
        lock_menu(advice.chosen)
        next_step("present", "Next: present")
    preferences_card(advice)
    changes_switch()
    answer.choice_card(advice)
    adopt_button(advice.chosen)

parts.sections(
    "decide_section",
    advice,
    {
        **({"All changes": changes.all_changes} if advice.problem.adopted else {}),
        "All projects": projects.all_projects,
        **({"Who pays": funds.who_pays} if advice.problem.funded_budgets else {}),
        "Alternatives": compare.alternatives,
        "Why not my plan?": challenges.why_not_mine,
        "Why not this project?": challenges.why_not_project,
        "How firm is it?": acceptability.firmness,
    },
)
