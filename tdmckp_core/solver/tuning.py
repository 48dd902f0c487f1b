"""The numbers that steer the search for good plans. None of them bears on what is proven."""

from __future__ import annotations

from dataclasses import dataclass


@dataclass(frozen=True)
class Reach:
    """How much HiGHS is given at a time."""

    options: int
    """Freed for their promise. A third as many again come from each of the plans that are held against it."""
    nodes: int
    seconds: float
    is_thorough: bool
    """With all of HiGHS's own heuristics and cuts, which pay only in a longer run."""


@dataclass(frozen=True)
class Tuning:
    """Chosen on the problems of `benchmarks/plans.py`, with other seeds than the benchmark's."""

    narrow: Reach = Reach(60, 100, 1.0, is_thorough=False)
    wide: Reach = Reach(400, 100, 1.5, is_thorough=True)
    project_noise: float = 0.7
    option_noise: float = 0.3
    """Deviations of the logarithm of a promise, so that each neighbourhood is another."""
    window: float = 0.3
    """The longest stretch of time that a neighbourhood favours, as a share of the calendar."""
    holes: float = 0.5
    """The share of aims that are at a hole in the front. The others are under a weighting."""
    afresh: float = 0.2
    """The share of weightings that start from the rounded relaxation, and not from a known plan."""
    without_the_largest: float = 0.6
    """The share of relaxations in which the largest projects stay put, since a part of one is no guide."""
    patience: float = 2.0
    """About how many more neighbourhoods an aim gets while they bring plans."""
    tie_weight: float = 1e-4
    """The least weight of a criterion, on the scale of the front's span."""
    least_share: float = 0.04
    """Of the work, for a method that has lately gained nothing."""
    memory: float = 0.25
    """The share of the work so far over which a method's gains are remembered."""


TUNING = Tuning()
