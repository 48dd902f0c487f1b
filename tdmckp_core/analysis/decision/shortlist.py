"""A few plans that really differ, each named for what it is."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from itertools import product

import numpy as np

from tdmckp_core.analysis.decision.candidates import Contest, Option
from tdmckp_core.analysis.decision.ranking import TIE
from tdmckp_core.formatting import listed
from tdmckp_core.model.plan_arrays import run_counts
from tdmckp_core.model.problem import TIME, Criterion
from tdmckp_core.model.result import DO_NOTHING, Floats

SIZE = 5
DISTINCT = 0.1
"""Two plans really differ if, on some criterion, this share of its range lies between them."""


def automatic_shortlist(contest: Contest, size: int = SIZE) -> list[Option]:
    """The recommendation, the best on each criterion, then high scorers unlike any of those."""
    scaled = contest.yardstick.scaled(contest.plans.values[contest.order])
    if not scaled.size:
        only = "Recommended" if contest.plans.sequence(contest.winner) else DO_NOTHING
        return [contest.option(contest.winner, only)]
    names = {0: _winner_name(contest)}
    gaps = np.abs(scaled - scaled[0]).max(axis=1)
    leaders = np.argmax(scaled >= scaled.max(axis=0) - TIE, axis=0)
    # Plans that cannot be told apart by name are passed over, but only so many times.
    for _ in range(3 * size):
        if len(names) == size or gaps.max() < DISTINCT - TIE:
            break
        if gaps[leaders].max() >= DISTINCT - TIE:
            place = int(leaders[_first_highest(gaps[leaders])])
            choices = [_leader_name(contest, scaled, place)]
        else:
            place = int(np.argmax(gaps >= max(DISTINCT, gaps.max() * 2 / 3) - TIE))
            choices = _contrasts(contest, scaled[place] - scaled[0])
        if name := next((choice for choice in choices if choice not in names.values()), None):
            names[place] = name
        gaps = np.minimum(gaps, np.abs(scaled - scaled[place]).max(axis=1))
    options = [
        contest.option(int(contest.order[k]), name[0].upper() + name[1:]) for k, name in sorted(names.items())
    ]
    return [option if option.sequence else replace(option, name=DO_NOTHING) for option in options]


def unique_name(name: str, taken: Sequence[str]) -> str:
    numbered = (name if n == 1 else f"{name} ({n})" for n in range(1, len(taken) + 2))
    return next(candidate for candidate in numbered if candidate not in taken)


def main_differences(change: Floats) -> tuple[int, int]:
    """Of the changes on the scale, the greatest gain and the greatest loss."""
    return _first_highest(change), _first_highest(-change)


def strong_points(contest: Contest) -> list[str]:
    """Where no candidate does better than the recommendation: "highest NPV"."""
    scaled = contest.yardstick.scaled(contest.plans.values[[contest.winner]])[0]
    return [_superlative(contest, int(k), True) for k in np.flatnonzero(scaled >= 1 - TIE)]


def _winner_name(contest: Contest) -> str:
    preferences, weights = contest.preferences, contest.yardstick.weights
    even = not preferences.targets if preferences.method == "targets" else np.ptp(weights) == 0
    return "balanced" if even else "best fit"


def _leader_name(contest: Contest, scaled: Floats, place: int) -> str:
    """Only "low risk" where a small plan that was set aside has the lowest. Doing nothing is no rival."""
    doing = contest.yardstick.scaled(contest.plans.values[run_counts(contest.plans) > 0]).max(axis=0)
    leads = np.flatnonzero(scaled[place] >= scaled.max(axis=0) - TIE)[:2]
    return listed([_superlative(contest, k, scaled[place, k] >= doing[k] - TIE) for k in leads])


def _superlative(contest: Contest, k: int, outright: bool) -> str:
    criterion, ending = contest.criteria[contest.yardstick.columns[k]], "est" if outright else ""
    if criterion.name == TIME:
        return f"quick{ending}"
    return f"{'high' if criterion.sense == 'max' else 'low'}{ending} {criterion.name}"


def _contrasts(contest: Contest, change: Floats) -> list[str]:
    """Names that set a plan against the recommendation, the most telling first."""
    criteria = [contest.criteria[column] for column in contest.yardstick.columns]
    gains, losses = np.flatnonzero(change > DISTINCT / 2), np.flatnonzero(change < -DISTINCT / 2)
    pairs = sorted(product(gains, losses), key=lambda pair: round(change[pair[1]] - change[pair[0]], 9))
    return [f"{_comparative(criteria[g], True)}, {_comparative(criteria[k], False)}" for g, k in pairs]


def _comparative(criterion: Criterion, better: bool) -> str:
    if criterion.name == TIME:
        return "quicker" if better else "slower"
    return f"{'higher' if better == (criterion.sense == 'max') else 'lower'} {criterion.name}"


def _first_highest(numbers: Floats) -> int:
    return int(np.argmax(numbers >= numbers.max() - TIE))
