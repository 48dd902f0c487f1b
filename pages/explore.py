"""Explore: see the front, filter it, and look into single plans."""

import streamlit as st

from pages.ui import (
    chart,
    explore_filters,
    explore_plan,
    explore_rules,
    explore_shortlist,
    explore_views,
    jobs,
    session,
    shell,
)
from pages.ui.controls import kept, menu
from pages.ui.text import plain
from tdmckp_core.charts.projects import MOST_BARS, popularity_figure
from tdmckp_core.examples import EXAMPLES
from tdmckp_core.exploring.regions import read_region
from tdmckp_core.exploring.view import locate, selected_plan, selection_note, view_front

shell.enter()
workspace = session.workspace()

with st.container(key="job_blurb"):
    for example in EXAMPLES:
        if example.title == workspace.draft.name:
            st.caption(plain(example.blurb))

result = jobs.front()
trial = explore_rules.trial()
trial_slot = st.container(key="job_rules")
if result is None:
    if trial is not None:
        with trial_slot:
            explore_rules.notice(trial, None)
    if not jobs.searching():
        shell.link("model", "Go to the Model page")
    shell.stop()

with trial_slot:
    earlier = explore_rules.earlier_front(trial) if trial is not None and jobs.is_current(result) else None
    region = read_region(workspace.view.get(explore_views.REGION, ""), result.problem)
    inputs = (result, workspace.filters, region, earlier)
    view = kept("front_view", inputs, lambda: view_front(*inputs))
    if trial is not None:
        explore_rules.notice(trial, None if earlier is None else int(view.new.sum()))

wish = None if workspace.selected is None else locate(result, workspace.selected)
selected = selected_plan(view, wish)
pins = explore_shortlist.reviewed(view)

with st.container(horizontal=True, vertical_alignment="center", wrap=False):
    with st.container(horizontal=True, vertical_alignment="center", gap="xsmall", key="filter_summary"):
        explore_filters.summary(view)
        explore_rules.offer(view)
    filter_menu = menu("Filters", "filters", icon=":material/filter_alt:")

main, aside = st.columns([3, 2], gap="medium")
with main, st.container(gap="xsmall"):
    explore_views.draw(view, selected, {pin.row: pin.noted.text for pin in pins if pin.row is not None})
    explore_filters.cut_off_note(view)
if filter_menu is not None:
    with filter_menu:
        explore_filters.controls(result)
with aside:
    if selected is None:
        explore_filters.nothing_left(view)
    else:
        explore_plan.card(view, selected, plain(selection_note(view, workspace.selected, wish, selected)))

with main:
    explore_shortlist.draw(view, pins)
    if len(view.filtered.rows) > 1:
        meaning = (
            "The number of plans that run the project at least once, among those that the filters leave."
        )
        st.subheader("How often each project appears", anchor=False, help=meaning)
        figure = kept("popularity", (view,), lambda: popularity_figure(view.problem, view.filtered.plans))
        chart.show(figure, "popularity", alt="The number of plans that have each project", toolbar=False)
        if len(view.problem.projects) > MOST_BARS:
            st.caption(f"The {MOST_BARS} most frequent projects are shown.")
