"""A few plans that really differ, each named for what it is."""

from __future__ import annotations

from itertools import product

import numpy as np

from tdmckp_core.analysis.decision.candidates import RankedPlans
from tdmckp_core.analysis.decision.ranking import TIE
from tdmckp_core.formatting import capitalised, listed
from tdmckp_core.model.adopted import PROJECTS
from tdmckp_core.model.plan import DO_NOTHING, Plan
from tdmckp_core.model.plan_arrays import run_counts
from tdmckp_core.model.problem import TIME, Criterion
from tdmckp_core.model.result import Floats

SIZE = 4
_LEANING = 0.75
"""What is added to one criterion's share of the weight, to find the plan that favours it."""
DISTINCT = 0.1
"""Two plans really differ if, on some criterion, this share of its range lies between them."""


def automatic_shortlist(ranked: RankedPlans) -> list[Plan]:
    """The recommendation and up to three alternatives, each named for what it favours.

    First come the plans that win if one criterion counts far more, then the best on each criterion, and then
    high scorers unlike all those.
    """
    scaled = ranked.scale.scaled(ranked.plans.values[ranked.order])
    names = {0: "recommended"}
    gaps = np.abs(scaled - scaled[0]).max(axis=1, initial=0.0)
    favourites = _favourites(ranked, scaled)
    # Plans that cannot be told apart by name are passed over, but only so many times.
    for _ in range(len(favourites) + 2 * SIZE):
        if len(names) == SIZE or gaps.max() < DISTINCT - TIE:
            break
        if favourites:
            place, name = favourites.pop(0)
            if gaps[place] < DISTINCT - TIE:
                continue
            choices = [name]
        else:
            place, choices = int(np.argmax(gaps >= max(DISTINCT, gaps.max() * 2 / 3) - TIE)), []
        choices += _contrasts(ranked, scaled[place] - scaled[0])
        if free := [choice for choice in choices if choice not in names.values()]:
            names[place] = free[0]
        gaps = np.minimum(gaps, np.abs(scaled - scaled[place]).max(axis=1))
    plans = [ranked.plan(int(ranked.order[k]), capitalised(name)) for k, name in sorted(names.items())]
    return [plan if plan.projects else plan.called(DO_NOTHING) for plan in plans]


def _favourites(ranked: RankedPlans, scaled: Floats) -> list[tuple[int, str]]:
    """Places in the ranking with their names. Within each round, the greatest gain comes first."""
    if not scaled.size:
        return []
    weights = ranked.scale.weights / ranked.scale.weights.sum()
    leaders = np.argmax(scaled >= scaled.max(axis=0) - TIE, axis=0).tolist()
    leaning = [_first_highest(scaled @ weights + own * _LEANING) for own in scaled.T]
    found = []
    for places in (leaning, leaders):
        gains = [round(scaled[place, k] - scaled[0, k], 9) for k, place in enumerate(places)]
        for k in sorted((k for k, gain in enumerate(gains) if gain > 0), key=lambda k: -gains[k]):
            name = _comparative(ranked.criteria[ranked.scale.columns[k]], True)
            is_leader = scaled[places[k], k] >= scaled[:, k].max() - TIE
            found.append((places[k], _leader_name(ranked, scaled, places[k]) if is_leader else name))
    return found


def main_differences(change: Floats) -> tuple[int, int]:
    """Of the changes on the scale, the greatest gain and the greatest loss."""
    return _first_highest(change), _first_highest(-change)


def strong_points(ranked: RankedPlans) -> list[str]:
    """Where no candidate does better than the recommendation: "highest NPV"."""
    scaled = ranked.scale.scaled(ranked.plans.values[[ranked.winner]])[0]
    return [_superlative(ranked, int(k), True) for k in np.flatnonzero(scaled >= 1 - TIE)]


def _leader_name(ranked: RankedPlans, scaled: Floats, place: int) -> str:
    """Only "much lower" where a small plan that was set aside is the lowest. Doing nothing is no rival."""
    doing = ranked.scale.scaled(ranked.plans.values[run_counts(ranked.plans) > 0]).max(axis=0)
    leads = np.flatnonzero(scaled[place] >= scaled.max(axis=0) - TIE)[:2]
    return listed([_superlative(ranked, k, scaled[place, k] >= doing[k] - TIE) for k in leads])


def _superlative(ranked: RankedPlans, k: int, outright: bool) -> str:
    criterion = ranked.criteria[ranked.scale.columns[k]]
    if not outright:
        return f"much {_comparative(criterion, True)}"
    if criterion.name == TIME:
        return "quickest"
    if criterion.changes and criterion.sense == "min":
        return f"{'fewest' if criterion.changes == PROJECTS else 'least'} {criterion.name}"
    return f"{'highest' if criterion.sense == 'max' else 'lowest'} {criterion.name}"


def _contrasts(ranked: RankedPlans, change: Floats) -> list[str]:
    """Names that set a plan against the recommendation, the most telling first."""
    criteria = [ranked.criteria[column] for column in ranked.scale.columns]
    gains, losses = np.flatnonzero(change > DISTINCT / 2), np.flatnonzero(change < -DISTINCT / 2)
    pairs = sorted(product(gains, losses), key=lambda pair: round(change[pair[1]] - change[pair[0]], 9))
    return [f"{_comparative(criteria[g], True)}, {_comparative(criteria[k], False)}" for g, k in pairs]


def _comparative(criterion: Criterion, better: bool) -> str:
    if criterion.name == TIME:
        return "quicker" if better else "slower"
    if criterion.changes and criterion.sense == "min":
        return (
            f"{('fewer' if criterion.changes == PROJECTS else 'less') if better else 'more'} {criterion.name}"
        )
    return f"{'higher' if better == (criterion.sense == 'max') else 'lower'} {criterion.name}"


def _first_highest(numbers: Floats) -> int:
    return int(np.argmax(numbers >= numbers.max() - TIE))
