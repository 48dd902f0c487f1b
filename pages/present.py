"""Present: the case for one plan, for someone with two minutes, and the files that carry it."""

from functools import partial

from pages.ui.present import files, story
from pages.ui.shell import jobs, navigation
from pages.ui.state import session
from pages.ui.widgets.controls import kept
from tdmckp_core.report.content.composing import compose, with_words
from tdmckp_core.workspace.workspace import Workspace

navigation.enter()
result = jobs.front()
if result is None and not jobs.searching():
    result = jobs.current_result()  # That there is no plan is worth a report too.
if result is None:
    navigation.stop()

work = session.workspace()
decided = Workspace(
    work.draft, work.filters, shortlist=work.shortlist, preferences=work.preferences, choice=work.choice
)
key = (result.plans, result.status, result.stopped_by, decided)
report = with_words(kept("report", key, partial(compose, result, decided)), work.title, work.notes)

files.header(report)
story.story(report)
