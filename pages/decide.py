"""Decide: one recommended plan, why that one, and why not another."""

import streamlit as st

from pages.ui.decide import acceptability, answer, challenges, compare, parts
from pages.ui.decide.preferences import preferences_card
from pages.ui.decide.ranking import full_ranking
from pages.ui.shell import jobs, navigation

navigation.enter()
result = jobs.front()
advice = None if result is None else parts.advice_for(result)
if advice is None:
    navigation.stop()

main, aside = st.columns([7, 3], gap="medium")
with main:
    answer.answer(advice)
with aside:
    preferences_card(advice)
    answer.choice_card(advice)

parts.sections(
    "decide_section",
    advice,
    {
        "Compare": compare.shortlisted,
        "How firm is it?": acceptability.robustness,
        "Projects": acceptability.agreed_projects,
        "Why not mine?": challenges.why_not_mine,
        "Why not this project?": challenges.why_not_project,
        "Full ranking": full_ranking,
    },
)
