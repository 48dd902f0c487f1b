"""Where a tab's jobs are kept, so that they outlive reruns, page switches and a refresh."""

from __future__ import annotations

import threading
import time
from collections.abc import Callable
from typing import Any, TypeVar

import streamlit as st

from pages.ui.shell.workers import Job, WorkerSlots
from pages.ui.state import session

T = TypeVar("T")
Jobs = dict[str, Job[Any]]

_KEY = "jobs"
_KEPT_TABS = 16
_KEPT_SECONDS = 3600

_slots = WorkerSlots()
_recent: dict[str, tuple[float, Jobs]] = {}
"""By the token in a tab's URL, when its jobs were last used, and the jobs. The oldest come first."""
_recent_lock = threading.Lock()


def jobs() -> Jobs:
    """This tab's jobs, by name."""
    token, now = session.token(), time.monotonic()
    with _recent_lock:
        _, before_refresh = _recent.pop(token, (now, {}))
        # A copy, or two tabs on one workspace would replace each other's searches for ever.
        own: Jobs = st.session_state.setdefault(_KEY, dict(before_refresh))
        _recent[token] = now, own
        for other, (used, _) in list(_recent.items()):
            if len(_recent) > _KEPT_TABS or used < now - _KEPT_SECONDS:
                del _recent[other]
    return own


def drop(*names: str) -> None:
    """Cancel these jobs and forget them."""
    for name in names:
        if (job := jobs().pop(name, None)) is not None:
            job.cancel.set()


def start(name: str, key: object, work: Callable[[Job[T]], T]) -> Job[T]:
    """Start `work` in place of this tab's job of the same name."""
    drop(name)
    job = jobs()[name] = Job(key, work, session.current().visitor, _slots)
    return job
