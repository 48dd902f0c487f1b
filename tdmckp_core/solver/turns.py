"""Share one core between methods of search, by how fast each has lately moved the front."""

from __future__ import annotations

from collections.abc import Callable, Sequence

import numpy as np

from tdmckp_core.model.result import Floats
from tdmckp_core.solver.steps import STEP_WORK, Steps, counted
from tdmckp_core.solver.tuning import TUNING

TURN_WORK = 10 * STEP_WORK
_WORK_BETWEEN_TURNS = STEP_WORK // 100
Turn = Callable[[], Steps[float]]
"""One stretch of a method's work. It returns its `gain`."""


def take_turns(turns: Sequence[Turn], waits: Sequence[float]) -> Steps[None]:
    """Without end. Each method begins as if it had been given its work in `waits` in advance."""
    gains, spent, owed, total = np.zeros(len(turns)), np.zeros(len(turns)), -np.array(waits, float), 0
    while True:
        method = int(owed.argmax())
        gained, work = yield from counted(turns[method]())
        yield _WORK_BETWEEN_TURNS
        work += _WORK_BETWEEN_TURNS
        total += work
        fading = np.exp(-work / (5 * TURN_WORK + TUNING.memory * total))
        gains, spent = gains * fading, spent * fading
        gains[method] += gained
        spent[method] += work
        rates = gains / np.maximum(spent, 1)
        shares = TUNING.least_share + rates / (rates.sum() or 1.0)
        owed += work * shares / shares.sum()
        owed[method] -= work


def span_of(points: Floats) -> Floats:
    """Between the front's ends. Where they meet, the value's own size stands in."""
    span, size = np.ptp(points, axis=0), abs(points).max(axis=0)
    return np.asarray(np.where(span > 1e-9 * size, span, np.maximum(size, 1e-9)))


def gain(known: Floats, found: Floats) -> float:
    """By how much the best weighted sum falls, in spans of the front, on average over some weightings.

    The weightings are always the same, as in the R2 indicator. Less is better in both sets of points.
    """
    if not len(found) or not len(known) or found is known:
        return 0.0
    count = known.shape[1]
    shares = np.vstack([np.eye(count), np.random.default_rng(0).dirichlet(np.ones(count), 12)])
    weights = shares / span_of(known)
    before, after = (np.einsum("wk,pk->wp", weights, points).min(axis=1) for points in (known, found))
    return float((before - after).clip(0, 1).mean())
