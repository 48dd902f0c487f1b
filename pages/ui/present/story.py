"""A report drawn on the page: the deck's sections, in its order and in its words."""

from __future__ import annotations

import streamlit as st

from pages.ui.shell import navigation
from pages.ui.widgets import chart
from pages.ui.widgets.text import plain
from tdmckp_core.report.content.parts import Report, Section
from tdmckp_core.report.content.projects import directory
from tdmckp_core.report.content.story import story
from tdmckp_core.report.html.figures import figure_of
from tdmckp_core.report.html.page import table_html

_MOST_ROWS = 20


def draw(report: Report) -> None:
    if report.notes:
        st.info("\n\n".join(map(plain, report.notes)), icon=":material/notes:")
    for number, section in enumerate(story(report)):
        with st.container(border=True, gap="xsmall"):
            _section(section, f"report_{number}")
            if not number and report.decision is None and len(report.result):
                navigation.link("explore", "Loosen a filter on Explore")
    if report.decision is not None:
        _all_projects(report)


@st.fragment
def _all_projects(report: Report) -> None:
    with st.container(border=True, gap="xsmall"):
        hint = "Find a project, a group, or “left out”"
        search = st.text_input(
            "All projects", key="report_search", placeholder=hint, icon=":material/search:"
        )
        if (table := directory(report, search, _MOST_ROWS)) and table.rows:
            st.html(table_html(table))
        else:
            st.caption("No project has all of those words.")


def _section(section: Section, key: str) -> None:
    st.caption(section.topic)
    st.subheader(plain(section.finding), anchor=False)
    if section.headlines:
        with st.container(horizontal=True, gap="large"):
            for figure in section.headlines:
                label = plain(figure.label, 40)
                value = plain(str(figure.value))
                context = plain(figure.context)
                st.metric(label, value, delta_description=context or None, width="content")
    for warning in section.warnings:
        st.warning(plain(warning), icon=":material/flag:")
    if section.text:
        st.markdown("\n".join(f"- {plain(sentence)}" for sentence in section.text))
    for number, place in enumerate(st.columns(len(section.charts)) if section.charts else ()):
        with place:
            drawn = figure_of(section.charts[number])
            chart.show(drawn, f"{key}_{number}", drawn.layout.height, alt=section.finding, toolbar=False)
    if section.table is not None:
        st.html(table_html(section.table))
