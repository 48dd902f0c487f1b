"""Long work on threads, shared fairly among visitors. Nothing here calls Streamlit."""

from __future__ import annotations

import logging
import threading
import time
from collections.abc import Callable
from typing import Generic, TypeVar

from tdmckp_core.errors import ProblemError

T = TypeVar("T")

_LOG = logging.getLogger(__name__)


class WorkerSlots:
    """Bounds long work. Every job starts at once, and needs a slot only if it outlasts `head_start`."""

    def __init__(self, in_all: int = 3, each: int = 2, head_start: float = 3.0) -> None:
        self.head_start = head_start
        self._in_all, self._each = in_all, each
        self._holders: list[str | None] = []
        self._freed = threading.Condition()

    def acquire(self, visitor: str | None, cancel: threading.Event) -> bool:
        """Wait for a slot. False if the work was cancelled first."""
        with self._freed:
            while len(self._holders) >= self._in_all or self._holders.count(visitor) >= self._each:
                if cancel.is_set():
                    return False
                self._freed.wait(0.1)
            self._holders.append(visitor)
            return True

    def release(self, visitor: str | None) -> None:
        with self._freed:
            self._holders.remove(visitor)
            self._freed.notify_all()


class Job(Generic[T]):
    """One piece of work on its own thread. Pages read its attributes while it runs."""

    def __init__(
        self, key: object, work: Callable[[Job[T]], T], visitor: str | None, slots: WorkerSlots
    ) -> None:
        self.key = key
        self.value: T | None = None
        self.error: Exception | None = None
        self.progress = 0.0
        self.queued = False
        self.was_cancelled = False
        """Whether Cancel came before the end, so that `value` may be incomplete."""
        self.cancel = threading.Event()
        self.done = threading.Event()
        self.started = time.monotonic()
        self._visitor, self._slots, self._has_slot = visitor, slots, False
        threading.Thread(target=self._run, args=(work,), name="tdmckp job", daemon=True).start()

    @property
    def seconds(self) -> float:
        return time.monotonic() - self.started

    def report(self, progress: float) -> None:
        """Called by the work as it goes. Long work waits here for a slot."""
        self.progress = min(max(progress, 0.0), 1.0)
        if not self._has_slot and self.seconds >= self._slots.head_start:
            self.queued = True
            self._has_slot = self._slots.acquire(self._visitor, self.cancel)
            self.queued = False

    def _run(self, work: Callable[[Job[T]], T]) -> None:
        try:
            self.value = work(self)
        except Exception as error:  # The page shows it; a dead thread would leave the page waiting.
            self.error = error
            if not isinstance(error, ProblemError) and not self.cancel.is_set():
                _LOG.exception("A job failed")
        finally:
            self.was_cancelled = self.cancel.is_set()
            if self._has_slot:
                self._slots.release(self._visitor)
            self.done.set()
