"""Where a tab's jobs are kept, so that they outlive reruns, page switches and a refresh."""

from __future__ import annotations

import threading
import time
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any, TypeVar

import streamlit as st

from pages.ui.shell import saving
from pages.ui.shell.workers import Job, Turns

T = TypeVar("T")

_KEY = "desk"
_KEPT_DESKS = 16
_KEPT_SECONDS = 3600


@dataclass
class Desk:
    jobs: dict[str, Job[Any]] = field(default_factory=dict)
    used: float = 0.0


@dataclass
class _Office:
    desks: dict[str, Desk] = field(default_factory=dict)
    """By the token in the URL, the least recently used first."""
    turns: Turns = field(default_factory=Turns)
    lock: threading.Lock = field(default_factory=threading.Lock)


def jobs() -> dict[str, Job[Any]]:
    return _desk().jobs


def job_named(name: str) -> Job[Any] | None:
    return jobs().get(name)


def drop(*names: str) -> None:
    """Cancel these jobs and forget them."""
    for name in names:
        if (job := jobs().pop(name, None)) is not None:
            job.cancel.set()


def start(name: str, key: object, work: Callable[[Job[T]], T]) -> Job[T]:
    """Start `work` in place of this tab's job of the same name."""
    drop(name)
    job = jobs()[name] = Job(key, work, saving.visitor(), _office().turns)
    return job


@st.cache_resource(show_spinner=False)
def _office() -> _Office:
    return _Office()


def _desk() -> Desk:
    office, token, desk = _office(), saving.token(), st.session_state.get(_KEY)
    with office.lock:
        before_refresh = office.desks.pop(token, None)
        if not isinstance(desk, Desk):
            # A copy, or two tabs on one workspace would replace each other's searches for ever.
            desk = Desk(dict(before_refresh.jobs) if before_refresh else {})
        desk.used = time.monotonic()
        recent = [item for item in office.desks.items() if item[1].used > desk.used - _KEPT_SECONDS]
        office.desks = dict([*recent[1 - _KEPT_DESKS :], (token, desk)])
    st.session_state[_KEY] = desk
    return desk
