"""What a plan changes in the adopted one, in the report's own tables and charts."""

from __future__ import annotations

import streamlit as st

from pages.ui.decide.parts import grouping
from pages.ui.widgets import chart, tables
from pages.ui.widgets.controls import kept
from pages.ui.widgets.text import plain
from tdmckp_core.analysis.decision.decision import Decision
from tdmckp_core.analysis.decision.revision import Revision
from tdmckp_core.model.plan import Plan


def revision_of(plan: Plan) -> Revision | None:
    return kept("revision", (plan, plan.problem.source), lambda: Revision.of(plan))


def overview(revision: Revision, *, is_narrow: bool = False) -> None:
    # Late: a model with no adopted plan need not wait for the reports' code.
    from tdmckp_core.report.content import changes
    from tdmckp_core.report.html.figures import figure_of
    from tdmckp_core.report.html.page import table_html

    by = grouping(revision.plan.problem)
    inputs = revision, by, is_narrow
    sections = kept(
        "changes", inputs, lambda: list(changes.sections(revision, by, with_reasons=not is_narrow))
    )
    for section in sections:
        st.markdown(f"**{plain(section.finding)}**")
        for drawn in section.charts:
            chart.show(figure_of(drawn), "changes", 260, alt=section.finding, toolbar=False)
        if section.table and not (is_narrow and section.charts):
            st.html(table_html(section.table))


def all_changes(decision: Decision) -> None:
    if (revision := revision_of(decision.chosen)) is None or not revision.changes:
        st.markdown("This plan changes nothing.")
        return
    frame = kept("all_changes", revision, revision.to_frame)
    tables.show_table(frame, "changes_table", row_height=28, alt="Every project that changes, and why")
