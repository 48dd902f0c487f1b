"""Every candidate with its score."""

from __future__ import annotations

import streamlit as st

from pages.ui.widgets import tables
from tdmckp_core.analysis.decision.decision import Decision
from tdmckp_core.analysis.decision.frames import FIRST, SCORE, ranking_frame

_SHOWN = 200


def full_ranking(decision: Decision) -> None:
    count = len(decision.ranked.plans)
    if decision.ranked.preferences.method == "targets":
        meaning = "A score is the worst miss, in percent of that criterion's range. From 0, all are met."
    else:
        meaning = "A plan with the best value on every criterion would score 100."
    more = f" These are the first {_SHOWN}; the download has all {count:,}." if count > _SHOWN else ""
    st.caption(meaning + more)
    formats = {name: st.column_config.NumberColumn(format="%.1f") for name in (SCORE, FIRST)}
    formats["Name"] = st.column_config.TextColumn(width=190)  # Or it is sized on rows that have no name.
    tables.show_table(
        ranking_frame(decision, _SHOWN),
        "ranking",
        download=lambda: ranking_frame(decision, count),
        column_config=formats,
    )
