"""A few plans that really differ, each named for what it is."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from tdmckp_core.decision.contest import Contest, Option
from tdmckp_core.decision.ranking import TIE
from tdmckp_core.problem import TIME, Criterion
from tdmckp_core.result import DO_NOTHING, Floats
from tdmckp_core.words import listed

SIZE = 5
DISTINCT = 0.1
"""Two plans really differ if, on some criterion, this share of its range lies between them."""


def automatic_shortlist(contest: Contest, size: int = SIZE) -> list[Option]:
    """The recommendation, the best on each criterion, then good plans unlike any of those."""
    scaled = contest.yardstick.scaled(contest.plans.values[contest.order])
    picked = [0]
    if scaled.size:
        leaders = np.argmax(scaled >= scaled.max(axis=0) - TIE, axis=0)
        for pool in (leaders, np.arange((len(scaled) + 1) // 2)):
            while len(picked) < size:
                gaps = np.min([np.abs(scaled[pool] - scaled[p]).max(axis=1) for p in picked], axis=0)
                if gaps.max() < DISTINCT - TIE:
                    break
                picked.append(int(pool[np.argmax(gaps >= gaps.max() - TIE)]))
    options: list[Option] = []
    for place in sorted(picked):
        name = unique_name(_name(contest, scaled, place), [option.name for option in options])
        options.append(contest.option(int(contest.order[place]), name))
    return options


def unique_name(name: str, taken: Sequence[str]) -> str:
    numbered = (name if n == 1 else f"{name} ({n})" for n in range(1, len(taken) + 2))
    return next(candidate for candidate in numbered if candidate not in taken)


def _name(contest: Contest, scaled: Floats, place: int) -> str:
    if not contest.plans.sequence(int(contest.order[place])):
        return DO_NOTHING
    criteria = [contest.criteria[column] for column in contest.yardstick.columns]
    if not criteria:
        return "Only efficient plan" if len(contest.plans) == 1 else "Recommended"
    leads = [c for c, top in zip(criteria, scaled[place] >= scaled.max(axis=0) - TIE, strict=True) if top]
    if place == 0:
        preferences, weights = contest.preferences, contest.yardstick.weights
        even = not preferences.targets if preferences.method == "targets" else np.ptp(weights) == 0
        parts = ["balanced" if even else "best fit", *map(_superlative, leads[:1] if len(leads) == 1 else [])]
        name = ", ".join(parts)
    elif leads:
        name = listed([_superlative(criterion) for criterion in leads[:2]])
    else:
        change = scaled[place] - scaled[0]
        gain, loss = (
            int(np.argmax(change >= change.max() - TIE)),
            int(np.argmax(change <= change.min() + TIE)),
        )
        name = f"{_comparative(criteria[gain], True)}, {_comparative(criteria[loss], False)}"
    return name[0].upper() + name[1:]


def _superlative(criterion: Criterion) -> str:
    if criterion.name == TIME:
        return "quickest"
    return f"{'highest' if criterion.sense == 'max' else 'lowest'} {criterion.name}"


def _comparative(criterion: Criterion, better: bool) -> str:
    if criterion.name == TIME:
        return "quicker" if better else "slower"
    return f"{'more' if better == (criterion.sense == 'max') else 'less'} {criterion.name}"
