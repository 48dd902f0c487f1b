"""Long work as a page sees it: progress, Cancel, a way to go on, and what to do when it fails."""

from __future__ import annotations

import threading
import time
from collections.abc import Callable
from functools import partial
from typing import Any, TypeVar, cast

import streamlit as st

from pages.ui.shell import job_queue, status
from pages.ui.shell.searches import FrontJob
from pages.ui.shell.workers import Job
from pages.ui.state import session
from pages.ui.widgets.dialogs import has_dialog
from pages.ui.widgets.text import plain
from tdmckp_core.analysis.decision.guarantee import decision_scale, needs_polish
from tdmckp_core.errors import ProblemError
from tdmckp_core.formatting import count_of
from tdmckp_core.model.problem import Problem
from tdmckp_core.model.result import SearchResult

T = TypeVar("T")

_PATIENCE = 0.5
"""Work that ends sooner than this shows no progress."""
_POLL_SECONDS = 0.25
_FRONT, _FRONT_BEFORE, _STATES, _POLISH = "front", "front before", "states", "polish"


def front(*, list_mistakes: bool = True) -> SearchResult | None:
    """The front of the workspace's problem, with its progress and status drawn here.

    None when there is no plan to show; the reason is then on the page. While the model has mistakes or
    its search has found nothing yet, this is the front from before, and a notice says that it is out of date.
    """
    problem = session.problem()
    with st.container(gap="xsmall", key="job_front"):
        found = None if isinstance(problem, ProblemError) else _follow_search(_FRONT, problem)
        if found is not None and not len(found) and searching():
            found = None
        if found is not None:
            session.current().last_front = found
        result = session.current().last_front
        shown = result if result is not None and len(result) else None
        if isinstance(problem, ProblemError) and list_mistakes:
            status.mistakes(problem)
        if found is None and shown is not None:
            status.out_of_date()
    return shown


def front_with_states(problem: Problem) -> SearchResult | None:
    """A search of its own that keeps every state's labels. None until it has ended."""
    with st.container(gap="xsmall", key="job_states"):
        result = _follow_search(_STATES, problem)
    return None if searching(_STATES) else result


def is_current(result: SearchResult) -> bool:
    """Whether `result` answers the model as it is now."""
    return result.problem == session.problem()


def searching(name: str = _FRONT) -> bool:
    job = job_queue.jobs().get(name)
    return job is not None and not job.done.is_set()


def current_result(name: str = _FRONT) -> SearchResult | None:
    """What the search has found for the model as it is now. Starts nothing and draws nothing."""
    job, problem = job_queue.jobs().get(name), session.problem()
    if job is None or isinstance(problem, ProblemError) or not _search_of(job).answers(problem):
        return None
    return _search_of(job).result_for(problem)


def background(
    name: str, key: object, work: Callable[[threading.Event, Callable[[float], None]], T]
) -> T | None:
    """The value of `work(cancel, progress)`, or None while it runs, or if it failed or was cancelled.

    `name` says what is being done, as in "Sweeping the rate". The work starts again when `key` changes
    (by ==). It must make no Streamlit call, and should call `progress` (0 to 1) about once a second.
    """

    def begin() -> Job[T]:
        return job_queue.start(name, key, lambda job: work(job.cancel, job.report))

    job = job_queue.jobs().get(name)
    if job is None or job.key != key:
        job = begin()
    with st.container(gap="xsmall"):
        if not _ends_soon(job):
            _watch(name, job, lambda: (job.progress, f"{plain(name)}…"), lambda: False)
        elif job.was_cancelled:
            status.stopped("Cancelled.", "Start again", begin, key=name)
        elif job.error is not None:
            status.failure(job.error, begin, key=name)
        else:
            return cast("T", job.value)
    return None


def polishing(result: SearchResult) -> bool:
    """Whether the search for the recommended plan and its bound is running. Its progress is drawn here.

    It starts by itself once for each ranking, when the search for the front has ended without a Cancel.
    """
    jobs, work = job_queue.jobs(), session.workspace()
    front_job, job = jobs.get(_FRONT), jobs.get(_POLISH)
    if front_job is None or searching() or not is_current(result) or result.status != "approximate":
        return False
    search, scale_of = _search_of(front_job), decision_scale(work)
    key = front_job, work.preferences, work.filters

    def begin() -> None:
        job_queue.start(_POLISH, key, partial(search.polish, scale_of))

    if job is None or job.key != key:
        job_queue.drop(_POLISH)
        if not needs_polish(result, scale_of):
            return False
        if not front_job.was_cancelled:
            begin()
        job = jobs.get(_POLISH)
    if job is not None and job.error is not None:
        status.failure(job.error, begin, key=_POLISH)
    elif job is None or job.was_cancelled:
        st.button("Look for a better plan for your priorities", icon=":material/play_arrow:", on_click=begin)
    elif not job.done.is_set() or result.weighted_bounds != search.bounds:  # It may have ended just now.
        text = "Checking whether any plan can beat this one…"
        _watch(_POLISH, job, lambda: (job.progress, text), lambda: False)
        return True
    return False


def _search_of(job: Job[Any]) -> FrontJob:
    return cast("FrontJob", job.key)


def _search_job(name: str, problem: Problem) -> Job[Any]:
    job = job_queue.jobs().get(name)
    if job is not None and _search_of(job).answers(problem):
        return job
    if name == _FRONT:
        # The model has changed. The last finished search is kept, so that Undo needs no new one.
        jobs = job_queue.jobs()
        before = jobs.get(_FRONT_BEFORE)
        found = None if job is None else _search_of(job).result
        if job is not None and job.done.is_set() and found is not None:
            jobs[_FRONT_BEFORE] = job
        job_queue.drop(_STATES, *(other for other in jobs if searching(other)))
        if before is not None and _search_of(before).answers(problem):
            jobs[_FRONT] = before
            return before
    earlier = [] if job is None else _search_of(job).fronts
    search = FrontJob(
        problem,
        states=name == _STATES,
        saved=session.workspace().kept_plans,
        earlier=earlier,
        anchor=session.decision(),
    )
    return job_queue.start(name, search, search.work)


def _follow_search(name: str, problem: Problem) -> SearchResult | None:
    job = _search_job(name, problem)
    search = _search_of(job)

    def go_on() -> None:
        job_queue.start(name, search, search.work)

    ended, seen, result = _ends_soon(job), search.result, search.result_for(problem)
    if not ended:
        # Drawing takes time from the search, so it gets rarer as the front settles.
        due = time.monotonic() + (
            min(max(job.seconds / 2, 1.5), 6.0) if seen is not None and len(seen) else 0
        )

        def improved() -> bool:
            return not search.states and search.result is not seen and time.monotonic() >= due

        _watch(name, job, lambda: _search_progress(search), improved)
    elif job.error is not None:
        status.failure(job.error, go_on, key=name)
        search.result = None  # What it found before it failed is no answer.
        return None
    elif result is None:
        status.stopped("The search was cancelled before it found a plan.", "Go on searching", go_on, key=name)
    elif search.states and result.status == "approximate":
        sentence = "Not every state was searched to the end: labels may be missing, and some may be beaten."
        status.stopped(sentence, "Go on with the states", go_on, key=name)
    else:
        status.outcome(result, go_on, key=name)
    return result


def _search_progress(search: FrontJob) -> tuple[float, str]:
    if search.phase == "finishing":
        return 1.0, "Looking for alternatives with the same values…"
    text = "Searching…"
    if search.phase == "compiling":
        text = "Compiling the solver. This happens once after installing, and takes up to half a minute."
    elif search.states:
        text = "Searching again, this time keeping the labels of every state…"
    elif search.result is not None and len(search.result):
        text += f" {count_of(len(search.result), 'plan')} so far; better ones may still turn up."
    return search.progress, text


def _cancel(job: Job[Any]) -> None:
    job.cancel.set()
    job.done.wait(_PATIENCE)


def _ends_soon(job: Job[Any]) -> bool:
    return job.done.wait(max(0.0, _PATIENCE - job.seconds))


@st.fragment(run_every=_POLL_SECONDS)
def _watch(
    name: str, job: Job[Any], progress: Callable[[], tuple[float, str]], improved: Callable[[], bool]
) -> None:
    # `progress` is made anew by each run of the page, and so tells that run from the fragment's own.
    # A rerun from within the page's run would keep the rest of the page from being drawn.
    # One under a dialog would wipe what is being typed there; closing the dialog redraws the page.
    watched = st.session_state.get("watched", {})
    if watched.get(name) is progress and (job.done.is_set() or improved()) and not has_dialog():
        st.rerun()
    st.session_state["watched"] = {**watched, name: progress}
    share, text = progress()
    if job.cancel.is_set():
        text = "Stopping…"
    elif job.queued:
        text = "Waiting for other searches to finish…"
    with st.container(horizontal=True, vertical_alignment="center", key=f"working_{name}"):
        st.progress(share, text)
        st.button("Cancel", key=f"cancel_{name}", on_click=_cancel, args=(job,), disabled=job.cancel.is_set())
