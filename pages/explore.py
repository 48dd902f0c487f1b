"""Explore: see the front, filter it, and look into single plans."""

import streamlit as st

from pages.ui.decide import parts
from pages.ui.explore import filters, plan, rules, shortlist, views
from pages.ui.shell import jobs, navigation
from pages.ui.state import session
from pages.ui.widgets import chart
from pages.ui.widgets.controls import kept, menu
from pages.ui.widgets.text import plain
from tdmckp_core.analysis.exploring.pins import review_pin
from tdmckp_core.analysis.exploring.regions import read_region
from tdmckp_core.analysis.exploring.selection import select
from tdmckp_core.analysis.exploring.view import view_front
from tdmckp_core.charts.projects import MOST_BARS, popularity_figure
from tdmckp_core.examples import EXAMPLES

navigation.enter()
workspace = session.workspace()

with st.container(key="job_blurb"):
    for example in EXAMPLES:
        if example.title == workspace.draft.name:
            st.caption(plain(example.blurb))

result = jobs.front()
trial = rules.trial()
trial_slot = st.container(key="job_rules")
if result is None:
    if trial is not None:
        with trial_slot:
            rules.notice(trial, None)
    if not jobs.searching():
        navigation.link("model", "Go to the Model page")
    navigation.stop()

with trial_slot:
    earlier = rules.earlier_front(trial) if trial is not None and jobs.is_current(result) else None
    region = read_region(workspace.view.get(views.REGION, ""), result.problem)
    inputs = (result, workspace.filters, region, earlier)
    view = kept("front_view", inputs, lambda: view_front(*inputs))
    if trial is not None:
        rules.notice(trial, None if earlier is None else int(view.new.sum()))

advice = parts.advice_for(result) if view.left.any() else None
selected = select(view, plan.clicked(), advice)
pins = [review_pin(result, noted) for noted in workspace.shortlist]

with st.container(horizontal=True, vertical_alignment="center", wrap=False):
    with st.container(horizontal=True, vertical_alignment="center", gap="xsmall", key="filter_summary"):
        filters.summary(view)
        rules.offer(view)
    filter_menu = menu("Filters", "filters", icon=":material/filter_alt:")

main, aside = st.columns([1, 1] if result.problem.periods else [3, 2], gap="medium")
with main, st.container(gap="xsmall"):
    views.draw(view, selected, {pin.row: pin.noted.text for pin in pins if pin.row is not None})
    filters.cut_off_note(view)
if filter_menu is not None:
    with filter_menu:
        filters.controls(result)
with aside:
    if selected is None:
        filters.nothing_left(view)
    else:
        plan.card(view, selected, advice)

with main:
    shortlist.draw(view, pins)
    if len(view.filtered.rows) > 1:
        meaning = (
            "The number of plans that run the project at least once, among those that the filters leave."
        )
        st.subheader("How often each project appears", anchor=False, help=meaning)
        figure = kept("popularity", (view,), lambda: popularity_figure(view.problem, view.filtered.plans))
        chart.show(figure, "popularity", alt="The number of plans that have each project", toolbar=False)
        if len(view.problem.projects) > MOST_BARS:
            st.caption(f"The {MOST_BARS} most frequent projects are shown.")
