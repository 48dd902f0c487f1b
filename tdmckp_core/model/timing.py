"""How a plan is laid out in time, and what to call things because of it."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass


@dataclass(frozen=True)
class Together:
    """No clock: a plan is a set of projects."""

    has_time = False
    joiner = " + "
    description = "Projects run side by side, so their order does not matter."
    picture = "Spending"

    def in_order(self, projects: Iterable[int]) -> tuple[int, ...]:
        """The one way to list a plan, of those that mean the same."""
        return tuple(sorted(projects))


@dataclass(frozen=True)
class OneAtATime:
    """The paper's model: a plan is a sequence, and each run starts when the one before has finished."""

    has_time = True
    joiner = " → "
    description = "Projects run one at a time, and what each yields can depend on when it starts."
    picture = "Timeline"

    def in_order(self, projects: Iterable[int]) -> tuple[int, ...]:
        return tuple(projects)


Timing = Together | OneAtATime
