"""Explore: see the front, filter it, and look into single plans."""

import streamlit as st

from pages.ui.decide import parts
from pages.ui.explore import filters, plan, rules, shortlist, views
from pages.ui.shell import jobs, navigation
from pages.ui.state import session
from pages.ui.widgets import chart
from pages.ui.widgets.controls import kept, menu
from pages.ui.widgets.text import plain
from tdmckp_core.analysis.exploring.own_plans import own_plans
from tdmckp_core.analysis.exploring.pins import review_pin
from tdmckp_core.analysis.exploring.regions import read_region
from tdmckp_core.analysis.exploring.selection import select
from tdmckp_core.analysis.exploring.view import view_front
from tdmckp_core.charts.projects import contested, popularity_figure
from tdmckp_core.examples import EXAMPLES

navigation.enter()
workspace = session.workspace()

with st.container(key="job_blurb"):
    for example in EXAMPLES:
        if example.title == workspace.draft.name:
            st.caption(plain(example.blurb))

result = jobs.front()
if result is None:
    if not jobs.searching():
        navigation.link("model", "Go to the Model page")
    navigation.stop()

with st.container(key="job_rules"):
    earlier = rules.earlier_front() if jobs.is_current(result) else None
    region = read_region(workspace.view.get(views.REGION, ""), result.problem)
    inputs = (result, workspace.filters, region, earlier)
    view = kept("front_view", inputs, lambda: view_front(*inputs))
    if earlier is not None:
        rules.what_is_new(view)

decision = parts.decision_for(result) if view.left.any() else None
selected = select(view, plan.clicked(), decision, [pin.sequence for pin in workspace.shortlist])
pins = kept(
    "pins", (view, workspace.shortlist), lambda: [review_pin(view, pin) for pin in workspace.shortlist]
)

with st.container(horizontal=True, vertical_alignment="center", wrap=False):
    with st.container(horizontal=True, vertical_alignment="center", gap="xsmall", key="filter_summary"):
        filters.summary(view)
        rules.offer(view)
    filter_menu = menu("Filters", "filters", icon=":material/filter_alt:")

main, aside = st.columns([1, 1] if result.problem.periods else [3, 2], gap="medium")
with main, st.container(gap="xsmall"):
    views.draw(own_plans(view, selected, pins))
    filters.cut_off_note(view)
if filter_menu is not None:
    with filter_menu:
        filters.controls(result)
with aside:
    if not view.left.any():
        filters.nothing_left(view)
    if selected is not None:
        plan.card(view, selected, decision)

with main:
    shortlist.draw(view, pins)
    if len(view.filtered.rows) > 1:
        meaning = (
            "The number of plans that run the project at least once, among those that the filters leave."
        )
        st.subheader("How often each project appears", anchor=False, help=meaning)
        counts, rest = kept("popularity", (view,), lambda: contested(view.problem, view.filtered.plans))
        if counts:
            figure = popularity_figure(view.problem, counts, len(view.filtered.rows))
            chart.show(figure, "popularity", alt="The number of plans that have each project", toolbar=False)
        if rest:
            st.caption(rest)
