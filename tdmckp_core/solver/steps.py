"""Work that can be paused, and shared between two cores without changing its outcome."""

from __future__ import annotations

import os
import time
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor, wait
from contextvars import ContextVar
from functools import cache
from typing import TypeVar

from tdmckp_core.model.steps import Steps as Steps
from tdmckp_core.model.steps import finish as finish

_Returned = TypeVar("_Returned")
STEP_WORK = 1_000_000

IS_INTERPRETED = ContextVar("is_interpreted", default=False)
"""Whether this thread runs kernels as plain Python, which is slow but need not wait for the compiler."""


def spend(steps: Iterator[int], quota: int) -> bool:
    """Advance by about `quota`; whether the steps have ended."""
    for work in steps:
        quota -= work
        if quota <= 0:
            return False
    return True


def counted(steps: Steps[_Returned]) -> Steps[tuple[_Returned, int]]:
    """With the work that they took."""
    total = 0
    while True:
        try:
            total += (work := next(steps))
        except StopIteration as end:
            return end.value, total
        yield work


def work_in(seconds: float) -> int:
    return int(seconds * 1e8)


def in_background(task: Callable[[], _Returned]) -> Steps[_Returned]:
    """A task that cannot pause, in a thread of its own. If the steps are dropped, it runs to its end."""
    running = _pool(os.getpid()).submit(task)
    while not running.done():
        began = time.monotonic()
        wait([running], STEP_WORK / work_in(1))
        yield work_in(time.monotonic() - began)
    return running.result()


def in_parallel(tasks: Sequence[Callable[[], _Returned]]) -> list[_Returned]:
    """The outcomes of tasks that write to nothing in common."""
    if len(tasks) == 1 or IS_INTERPRETED.get() or os.environ.get("TDMCKP_THREADS") == "1":
        return [task() for task in tasks]
    others = [_pool(os.getpid()).submit(task) for task in tasks[1:]]
    return [tasks[0](), *(other.result() for other in others)]


@cache
def _pool(process: int) -> ThreadPoolExecutor:
    """One for each process, since threads do not survive a fork. It grows only when all are busy."""
    return ThreadPoolExecutor(1024, thread_name_prefix=f"tdmckp {process}")
