"""Work that can be paused."""

from __future__ import annotations

from collections.abc import Generator
from typing import TypeVar

_Returned = TypeVar("_Returned")
Steps = Generator[int, None, _Returned]
"""Yields how much work it has done since the last time, in units of roughly 10 ns."""


def finish(steps: Steps[_Returned]) -> _Returned:
    while True:
        try:
            next(steps)
        except StopIteration as end:
            outcome: _Returned = end.value
            return outcome
