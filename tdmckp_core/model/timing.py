"""How a plan is laid out in time, and what to call things because of it."""

from __future__ import annotations

from dataclasses import dataclass


@dataclass(frozen=True)
class Together:
    """No clock: a plan is a set of projects."""

    has_time = False


@dataclass(frozen=True)
class OneAtATime:
    """The paper's model: a plan is a sequence, and each run starts when the one before has finished."""

    has_time = True


Timing = Together | OneAtATime
