"""Long work as a page sees it: progress, Cancel, a way to go on, and what to do when it fails."""

from __future__ import annotations

import threading
import time
from collections.abc import Callable
from typing import Any, TypeVar, cast

import streamlit as st

from pages.ui import desks, session, status
from pages.ui.searches import FrontSearch
from pages.ui.workers import Job
from tdmckp_core.errors import ProblemError
from tdmckp_core.problem import Problem
from tdmckp_core.result import Result
from tdmckp_core.words import count_of

T = TypeVar("T")

_PATIENCE = 0.5
"""Work that ends sooner than this shows no progress."""
_POLL_SECONDS = 0.25
_REDRAW_SECONDS = 2.0
_FRONT = "front"


def front(*, list_mistakes: bool = True) -> Result | None:
    """The front of the workspace's problem, with its progress and status drawn here.

    None when there is no plan to show; the reason is then on the page. While the model has mistakes or
    its search has found nothing yet, this is the front from before, and a notice says that it is out of date.
    """
    problem = session.problem()
    with st.container(gap="xsmall", key="job_front"):
        found = None if isinstance(problem, ProblemError) else _follow_search(_FRONT, problem, states=False)
        if found is not None and not len(found) and searching():
            found = None
        result = session.latest_front(found)
        shown = result if result is not None and len(result) else None
        if isinstance(problem, ProblemError) and list_mistakes:
            status.mistakes(problem)
        if found is None and shown is not None:
            status.out_of_date()
    return shown


def front_with_states(problem: Problem) -> Result | None:
    """A search of its own that keeps every state's labels. None until it has ended."""
    with st.container(gap="xsmall", key="job_states"):
        result = _follow_search("states", problem, states=True)
    return None if searching("states") else result


def is_current(result: Result) -> bool:
    """Whether `result` answers the model as it is now."""
    search = _search_named(_FRONT)
    return search is not None and search.result is not None and _answers(search, result.problem)


def searching(name: str = _FRONT) -> bool:
    job = desks.job_named(name)
    return job is not None and not job.done.is_set()


def current_result() -> Result | None:
    """What the search has found for the model as it is now. Starts nothing and draws nothing."""
    search = _search_named(_FRONT)
    return search.result if search is not None and _answers(search, search.problem) else None


def background(
    name: str, key: object, work: Callable[[threading.Event, Callable[[float], None]], T]
) -> T | None:
    """The value of `work(cancel, progress)`, or None while it runs, or if it failed or was cancelled.

    `name` says what is being done, as in "Sweeping the rate". The work starts again when `key` changes
    (by ==). It must make no Streamlit call, and should call `progress` (0 to 1) about once a second.
    """

    def begin() -> Job[T]:
        return desks.start(name, key, lambda job: work(job.cancel, job.report))

    job = desks.job_named(name)
    if job is None or job.key != key:
        job = begin()
    with st.container(gap="xsmall"):
        if not _ends_soon(job):
            _watch(name, job, lambda: (job.progress, f"{name.replace('_', ' ')}…"), lambda: False)
        elif job.cancel.is_set() and job.progress < 1:
            status.stopped("Cancelled.", "Start again", begin, key=name)
        elif job.error is not None:
            status.failure(job.error, begin, key=name)
        else:
            return cast("T", job.value)
    return None


def _search_named(name: str) -> FrontSearch | None:
    job = desks.job_named(name)
    return None if job is None else cast("FrontSearch", job.key)


def _answers(search: FrontSearch, problem: Problem) -> bool:
    return search.problem == problem == session.problem()


def _follow_search(name: str, problem: Problem, *, states: bool) -> Result | None:
    job = desks.job_named(name)
    search = _search_named(name)
    if job is None or search is None or search.problem != problem:
        search = FrontSearch(problem, states=states)
        job = desks.start(name, search, search.work)

    def go_on() -> None:
        desks.start(name, search, search.work)

    ended, result = _ends_soon(job), search.result
    if not ended:
        drawn = time.monotonic()

        def improved() -> bool:
            due = result is None or not len(result) or time.monotonic() - drawn > _REDRAW_SECONDS
            return due and not states and search.result is not result

        _watch(name, job, lambda: _search_progress(search), improved)
    elif job.error is not None:
        status.failure(job.error, go_on, key=name)
        return None
    elif result is None:
        status.stopped("The search was cancelled before it found a plan.", "Go on searching", go_on, key=name)
    else:
        status.outcome(result, go_on, key=name)
    return None if result is None else search.for_model(result, problem)


def _search_progress(search: FrontSearch) -> tuple[float, str]:
    if search.phase == "compiling":
        text = "Compiling the solver. This happens once after installing, and takes up to half a minute."
        return min(search.seconds / 30, 0.95), text
    if search.phase == "finishing":
        return 1.0, "Looking for alternatives with the same values…"
    text = "Searching…"
    if search.result is not None and len(search.result):
        text += f" {count_of(len(search.result), 'plan')} so far; better ones may still turn up."
    return min(search.seconds / search.time_limit, 1.0), text


def _ends_soon(job: Job[Any]) -> bool:
    return job.done.wait(max(0.0, _PATIENCE - job.seconds))


@st.fragment(run_every=_POLL_SECONDS)
def _watch(
    name: str, job: Job[Any], progress: Callable[[], tuple[float, str]], improved: Callable[[], bool]
) -> None:
    # The first run is part of the page's own; a rerun from there would keep the page from being drawn.
    watched = st.session_state.get("watched", {})
    if watched.get(name) is progress and (job.done.is_set() or improved()):
        st.rerun()
    st.session_state["watched"] = {**watched, name: progress}
    share, text = progress()
    if job.cancel.is_set():
        text = "Stopping…"
    elif job.queued:
        text = "Waiting for other searches to finish…"
    with st.container(horizontal=True, vertical_alignment="center", key=f"working_{name}"):
        st.progress(share, text)
        st.button("Cancel", key=f"cancel_{name}", on_click=job.cancel.set, disabled=job.cancel.is_set())
