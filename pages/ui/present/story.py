"""A report drawn on the page, in the order in which the exports tell it."""

from __future__ import annotations

from collections.abc import Sequence

import streamlit as st

from pages.ui.shell import navigation
from pages.ui.widgets import chart
from pages.ui.widgets.tables import download_csv
from pages.ui.widgets.text import plain
from tdmckp_core.charts.timeline import timeline_figure
from tdmckp_core.report.content.parts import EFFICIENT, Proposal, Report, Section, numeric_columns, shown
from tdmckp_core.report.html.figures import bars_figure, options_figure, space_figure

_MOST_RULES = 12
_MOST_RUNS = 200
_TALLEST_TIMELINE = 400
_STATUS_COLOURS = {"exact": "green", "approximate": "orange", "infeasible": "red"}


def story(report: Report) -> None:
    for warning in report.warnings:
        st.warning(plain(warning), icon=":material/flag:")
    proposal = report.proposal
    _summary(report)
    if proposal is not None:
        _charts(proposal)
        for section in filter(None, (proposal.runners_up, proposal.robustness)):
            _section(section)
    _basis(report)


def _summary(report: Report) -> None:
    proposal = report.proposal
    with st.container(gap="xsmall", key="report_summary"):
        if proposal is not None:
            st.header(plain(proposal.sentence), anchor=False)
            with st.container(horizontal=True, gap="large"):
                for figure in proposal.headlines:
                    context = plain(figure.context)
                    label, value = plain(figure.label, 40), plain(figure.value)
                    st.metric(label, value, delta_description=context or None, width="content")
            st.markdown(plain(" ".join(report.summary.text)), help=EFFICIENT)
        elif len(report.result):
            st.header(plain(report.summary.finding), anchor=False)
            _bullets(report.summary.text)
            navigation.link("explore", "Loosen a filter on Explore")
        badge = f":{_STATUS_COLOURS[report.result.status]}-badge[{report.status}]"
        st.markdown(f"{badge} {plain(report.status_text)} {plain(report.filters_text)}")
    if report.notes:
        st.info("\n\n".join(map(plain, report.notes)), icon=":material/notes:")


def _charts(proposal: Proposal) -> None:
    timeline, place = proposal.timeline, proposal.place
    left, *right = st.columns(1 if place is None else 2)
    with left, _card(timeline):
        if timeline.table is not None:
            figure = timeline_figure(proposal.plan)
            height = figure.layout.height
            with st.container(height=_TALLEST_TIMELINE if height > 560 else "content", border=False):
                height = max(height, min(300, 2 * height))
                chart.show(figure, "report_plan", height, alt=timeline.finding, toolbar=False)
            st.caption(plain(" ".join(timeline.text)))
            with st.expander("The figures, run by run", type="compact"):
                _table(timeline, "plan", bold=len(timeline.table) - 1)
    if place is not None:
        with right[0], _card(place):
            chart.show(options_figure(proposal.advice, 600), "report_place", alt=place.finding, toolbar=False)
            st.caption(plain(" ".join(place.text)))
            if len(proposal.advice.problem.criteria) > 2:
                _space(proposal)


@st.fragment
def _space(proposal: Proposal) -> None:
    fold = st.expander("The front in 3-D", type="compact", key="report_space_open", on_change="rerun")
    if fold.open and (space := space_figure(proposal.advice)) is not None:
        figure, caption = space
        with fold:
            chart.show(figure, "report_space", alt="The front in three dimensions")
            st.caption(f"{caption} Drag to turn it.")


def _section(section: Section) -> None:
    with _card(section):
        if section.table is not None:
            _table(section, section.topic.lower(), bold=0)
        if section.bars is not None:
            chart.show(
                bars_figure(section.bars), f"report_{section.topic}", alt=section.finding, toolbar=False
            )
        _bullets(section.text)


def _basis(report: Report) -> None:
    with _card(report.budgets):
        left, right = st.columns(2, gap="large")
        with left:
            _table(report.budgets, "budgets")
        for column, section in ((left, report.rules), (right, report.assumptions)):
            with column, st.container(gap="xsmall"):
                st.markdown(f"**{section.topic}**")
                _bullets(section.text[:_MOST_RULES])
                if rest := section.text[_MOST_RULES:]:
                    with st.expander(f"{len(rest):,} more", type="compact"):
                        _bullets(rest)


def _card(section: Section) -> st.delta_generator.DeltaGenerator:
    card = st.container(border=True, gap="xsmall", height="stretch")
    card.caption(section.topic)
    card.markdown(f"**{plain(section.finding)}**")
    return card


def _bullets(sentences: Sequence[str]) -> None:
    st.markdown("\n".join(f"- {plain(sentence)}" for sentence in sentences))


def _table(section: Section, key: str, bold: int | None = None) -> None:
    """In Markdown, because long cells must wrap and numbers read as 4.5 M."""
    table = section.table
    assert table is not None
    numerics = numeric_columns(table)
    rows = [
        [
            _cell(text, numeric=numeric, bold=number == bold)
            for text, numeric in zip(row, numerics, strict=True)
        ]
        for number, row in enumerate(shown(table))
    ]
    if len(rows) > _MOST_RUNS:
        rows[_MOST_RUNS - 2 : -1] = [[f"{len(rows) - _MOST_RUNS + 1:,} more, in the CSV file"]]
    sides = ["--:" if numeric else ":--" for numeric in numerics]
    lines = [[plain(str(name)) for name in table.columns], sides, *rows]
    with st.container(gap="xxsmall", horizontal_alignment="right", width="content"):
        st.markdown("\n".join(f"| {' | '.join(line)} |" for line in lines))
        download_csv(lambda: table, key)


def _cell(text: str, *, numeric: bool, bold: bool) -> str:
    cell = plain(text).replace(" ", "\u00a0") if numeric else plain(text)  # "4.5 M" stays on one line.
    return f"**{cell}**" if bold and cell else cell
