"""The sentence on how good the plan is proven to be."""

from __future__ import annotations

import streamlit as st

from pages.ui.shell import jobs
from pages.ui.widgets.text import plain
from tdmckp_core.analysis.decision.decision import Decision
from tdmckp_core.analysis.decision.guarantee import guarantee

_HELP = "This is proven, for every plan that keeps the rules, found or not, and whatever the filters."


def proof(decision: Decision) -> None:
    with st.container(gap="xsmall", key="proof"):
        above = st.empty()
        is_busy = jobs.polishing(decision.result) or jobs.searching()
        if not is_busy and (proven := guarantee(decision)):
            above.markdown(f":green[:material/verified:] {plain(proven.sentence)}", help=_HELP)
