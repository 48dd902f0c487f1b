"""Present: the case for one plan, as the deck makes it, and the files that carry it."""

from dataclasses import replace
from functools import partial

import streamlit as st

from pages.ui.present import files, story
from pages.ui.shell import jobs, navigation
from pages.ui.state import session
from pages.ui.widgets.controls import kept
from tdmckp_core.analysis.what_if_search import SearchControl
from tdmckp_core.report.content.composing import arranged, completed, compose, other_budgets
from tdmckp_core.workspace.workspace import ReportOptions

navigation.enter()
result = jobs.front()
if result is None and not jobs.searching():
    result = jobs.current_result()  # That there is no plan is worth a report too.
if result is None:
    navigation.stop()

work = session.workspace()
decided = replace(work, title="", notes="", report=ReportOptions(work.report.group_by), view={})
key = (result.plans, result.status, result.stopped_by, result.weighted_bounds, decided)
with st.spinner("Putting the report together"):
    draft = kept("report", key, partial(compose, result, decided))

top, found = st.container(), None
with st.container():
    if jobs.is_current(result) and not jobs.searching() and not jobs.polishing(result):
        found = jobs.background(
            "Trying more and less money",
            draft,
            lambda cancel, progress: other_budgets(draft, SearchControl(cancel=cancel, progress=progress)),
        )
report = arranged(draft, work)
with top:
    files.header(report, found)
story.draw(completed(report, found or ()))
