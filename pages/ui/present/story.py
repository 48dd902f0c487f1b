"""A report drawn on the page: the deck's sections, in its order and in its words."""

from __future__ import annotations

import streamlit as st

from pages.ui.shell import navigation
from pages.ui.widgets import chart
from pages.ui.widgets.text import plain
from tdmckp_core.report.content.parts import Report, Section
from tdmckp_core.report.html.figures import figure_of
from tdmckp_core.report.html.page import table_html

_MOST_ROWS, _SCROLLING_HEIGHT = 45, 640


def story(report: Report) -> None:
    if report.notes:
        st.info("\n\n".join(map(plain, report.notes)), icon=":material/notes:")
    for number, section in enumerate(report.sections):
        with st.container(border=True, gap="xsmall"):
            _section(section, f"report_{number}")
            if not number and report.advice is None and len(report.result):
                navigation.link("explore", "Loosen a filter on Explore")


def _section(section: Section, key: str) -> None:
    st.caption(section.topic)
    st.subheader(plain(section.finding), anchor=False)
    if section.headlines:
        with st.container(horizontal=True, gap="large"):
            for figure in section.headlines:
                label, value, context = (
                    plain(figure.label, 40),
                    plain(str(figure.value)),
                    plain(figure.context),
                )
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
        is_long = len(section.table.rows) > _MOST_ROWS
        with st.container(height=_SCROLLING_HEIGHT if is_long else "content", border=False):
            st.html(table_html(section.table))
