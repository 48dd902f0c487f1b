"""Present: the case for one plan, for someone with two minutes, and the files that carry it."""

from functools import partial

from pages.ui import jobs, present_files, present_story, session, shell
from pages.ui.controls import kept
from tdmckp_core.report.composing import compose, with_words
from tdmckp_core.workspace import Workspace

shell.enter()
result = jobs.front()
if result is None and not jobs.searching():
    result = jobs.current_result()  # That there is no plan is worth a report too.
if result is None:
    shell.stop()

work = session.workspace()
decided = Workspace(
    work.draft, work.filters, shortlist=work.shortlist, preferences=work.preferences, choice=work.choice
)
key = (result.plans, result.status, result.stopped_by, decided)
report = with_words(kept("report", key, partial(compose, result, decided)), work.title, work.notes)

present_files.header(report)
present_story.story(report)
