"""Decide: one recommended plan, why that one, and why not another."""

import streamlit as st

from pages.ui import (
    decide_answer,
    decide_challenges,
    decide_compare,
    decide_firmness,
    decide_parts,
    jobs,
    shell,
)
from pages.ui.decide_preferences import preferences_card
from pages.ui.decide_ranking import full_ranking

shell.enter()
result = jobs.front()
advice = None if result is None else decide_parts.advice_for(result)
if advice is None:
    shell.stop()

answer, controls = st.columns([7, 3], gap="medium")
with answer:
    decide_answer.answer(advice)
with controls:
    preferences_card(advice)
    decide_answer.choice_card(advice)

decide_parts.sections(
    "decide_section",
    advice,
    {
        "Compare": decide_compare.side_by_side,
        "How firm is it?": decide_firmness.firmness,
        "Projects": decide_firmness.agreed_projects,
        "Why not mine?": decide_challenges.why_not_mine,
        "Why not this project?": decide_challenges.why_not_project,
        "Full ranking": full_ranking,
    },
)
