"""The menu that says what a report holds: its grouping, its parts and the appendix of all projects."""

from __future__ import annotations

from dataclasses import replace
from functools import partial
from typing import Any

import streamlit as st

from pages.ui.state import session
from pages.ui.widgets.controls import bound, bound_option, key_for, menu
from tdmckp_core.analysis.groups import text_columns
from tdmckp_core.report.content.parts import Report
from tdmckp_core.report.content.wording import is_large


def contents_menu(report: Report) -> None:
    if (popover := menu("Contents", "report_contents", icon=":material/checklist:", type="tertiary")) is None:
        return
    problem, options = report.result.problem, report.options
    by = report.funding.group_by if report.funding else ""
    with popover:
        if (columns := list(dict.fromkeys([*text_columns(problem), by, ""]))) != [""]:
            binding = bound_option("report_group_by", columns, by, lambda column: _set(group_by=column))
            st.selectbox("Group by", format_func=lambda column: column or "No groups", **binding)
        for topic in dict.fromkeys(section.topic for section in report.sections[1:]):
            is_shown = topic not in options.hidden
            st.checkbox(topic, **bound(key_for("part", topic), is_shown, partial(_tick, topic), "value"))
        if is_large(problem):
            st.checkbox(
                "Every project, as an appendix",
                help="For the deck, and the HTML file in print. The workbook always has every project.",
                **bound("report_all", options.all_projects, lambda is_on: _set(all_projects=is_on), "value"),
            )


def _tick(topic: str, is_shown: bool) -> None:
    others = tuple(own for own in session.workspace().report.hidden if own != topic)
    _set(hidden=others if is_shown else (*others, topic))


def _set(**changes: Any) -> None:
    session.update(report=replace(session.workspace().report, **changes))
