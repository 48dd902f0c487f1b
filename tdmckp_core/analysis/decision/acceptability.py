"""How much a recommendation depends on the weights or targets behind it."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np

from tdmckp_core.analysis.decision.candidates import RankedPlans
from tdmckp_core.analysis.decision.ranking import TIE, weighted_scores
from tdmckp_core.model.problem import TIME, Criterion
from tdmckp_core.model.result import Floats, Indices
from tdmckp_core.workspace.preferences import Method

WEIGHTINGS = 10_000
"""Enough for each share to be right to within one percentage point, 19 times in 20."""
CLOSE = 0.05
"""A score this near to the best one counts as a close second."""
_SEED = 0
_BLOCK = 128


@dataclass(frozen=True, eq=False)
class Acceptability:
    """SMAA: who wins when the weights are drawn at random, every split of 100% being equally likely."""

    shares: Floats
    """By row: the share of weightings under which the plan comes first."""
    method: Method
    weightings: Floats
    top_scores: Floats
    """For each weighting, the winner's score."""

    def share_within(self, scaled: Floats, gap: float) -> float:
        """The share of weightings under which a plan scores at most `gap` below the winner."""
        if not scaled.size:
            return 1.0
        scores = weighted_scores(self.method, scaled.reshape(1, -1), self.weightings).ravel()
        return float((scores >= self.top_scores - gap - TIE).mean())


@dataclass(frozen=True)
class Margin:
    """How far one weight or target can move, the others staying put, before another plan wins."""

    criterion: Criterion
    now: float
    low: float | None
    """None where no lower value changes the winner."""
    high: float | None
    below: int | None
    """The row that wins just past `low`."""
    above: int | None


def acceptability(ranked: RankedPlans, draws: int = WEIGHTINGS) -> Acceptability:
    """Targets have no weights, so under them the weighted sum stands in."""
    method: Method = "topsis" if ranked.preferences.method == "topsis" else "weights"
    rows = np.sort(ranked.order)
    scaled = ranked.scale.scaled(ranked.plans.values[rows])
    shares = np.zeros(len(ranked.plans))
    if not scaled.size:
        shares[ranked.winner] = 1.0
        return Acceptability(shares, method, np.ones((1, 0)), np.ones(1))
    weightings = np.random.default_rng(_SEED).dirichlet(np.ones(scaled.shape[1]), draws)
    winners, top_scores = _winners(method, scaled, weightings)
    shares[rows] = np.bincount(winners, minlength=len(rows)) / draws
    return Acceptability(shares, method, weightings, top_scores)


def margins(ranked: RankedPlans) -> list[Margin]:
    """One for each criterion that tells the plans apart, from the crossing points, without sampling."""
    scaled = ranked.scale.scaled(ranked.plans.values[ranked.order])
    if scaled.shape[1] < 2:
        return []
    find = _target_margin if ranked.preferences.method == "targets" else _weight_margin
    return [find(ranked, scaled, k) for k in range(scaled.shape[1])]


def _winners(method: Method, scaled: Floats, weightings: Floats) -> tuple[Indices, Floats]:
    """No plan in a block scores above the block's best corner, so most blocks need no look."""
    blocks = _blocks(scaled, np.arange(len(scaled)))
    winners, top = np.zeros(len(weightings), dtype=np.int64), np.full(len(weightings), -np.inf)
    samples = np.array([block[len(block) // 2] for block in blocks])
    for rows in [*np.array_split(samples, 1 + len(samples) // _BLOCK), *blocks]:
        corner = scaled[rows].max(axis=0, keepdims=True)
        open_ = np.flatnonzero(weighted_scores(method, corner, weightings).ravel() > top)
        scores = weighted_scores(method, scaled[rows], weightings[open_])
        leaders = scores.argmax(axis=1)
        leading = scores[np.arange(len(open_)), leaders]
        better = leading > top[open_]
        winners[open_[better]], top[open_[better]] = rows[leaders[better]], leading[better]
    return winners, top


def _blocks(scaled: Floats, rows: Indices) -> list[Indices]:
    """Neighbouring plans, found by halving along the widest criterion."""
    if len(rows) <= _BLOCK:
        return [rows]
    points, half = scaled[rows], len(rows) // 2
    rows = rows[np.argpartition(points[:, np.ptp(points, axis=0).argmax()], half)]
    return _blocks(scaled, rows[:half]) + _blocks(scaled, rows[half:])


def _weight_margin(ranked: RankedPlans, scaled: Floats, k: int) -> Margin:
    """Row 0 of `scaled` is the winner. Its lead over each rival is a·u² + b·u + c, with u = weight^power."""
    scale = ranked.scale
    criterion, now = ranked.criteria[scale.columns[k]], float(scale.weights[k])
    unit = float(scale.weights.max())
    others = np.where(np.arange(scaled.shape[1]) == k, 0.0, scale.weights / unit)
    if not others.any():
        return Margin(criterion, now, None, None, None, None)
    if scale.method == "weights":
        lead = scaled[0] - scaled
        power, a, b, c = 1, np.zeros(len(scaled)), lead[:, k], lead @ others
    else:
        # TOPSIS orders plans by (p·u + P) / (q·u + Q): squared distances from the worst and the best.
        p, q = scaled[:, k] ** 2, (1 - scaled[:, k]) ** 2
        rest_p, rest_q = scaled**2 @ others**2, (1 - scaled) ** 2 @ others**2
        power, a, c = 2, p[0] * q - p * q[0], rest_p[0] * rest_q - rest_p * rest_q[0]
        b = p[0] * rest_q + rest_p[0] * q - p * rest_q[0] - rest_p * q[0]
    rising, falling = _crossings(*(np.where(np.abs(term) > 1e-14, term, 0.0) for term in (a, b, c)))
    u, slack = (now / unit) ** power, 1e-9
    low, below = _nearest(ranked, np.where((rising > 0) & (rising <= u + slack), rising, np.nan), -1)
    high, above = _nearest(ranked, np.where(falling >= u - slack, falling, np.nan), 1)
    low = None if low is None else min(now, unit * math.pow(low, 1 / power))
    high = None if high is None else max(now, unit * math.pow(max(high, 0), 1 / power))
    return Margin(criterion, now, low, high, below, above)


def _crossings(a: Floats, b: Floats, c: Floats) -> tuple[Floats, Floats]:
    """Where a·u² + b·u + c rises through 0 and where it falls through 0; not finite where it does not."""
    with np.errstate(divide="ignore", invalid="ignore"):
        discriminant = b**2 - 4 * a * c
        half = -(b + np.where(b < 0, -1, 1) * np.sqrt(np.where(discriminant > 0, discriminant, np.nan))) / 2
        return np.where(b < 0, half / a, c / half), np.where(b < 0, c / half, half / a)


def _target_margin(ranked: RankedPlans, scaled: Floats, k: int) -> Margin:
    """A score is the lesser of this criterion's surplus and the worst surplus on the others."""
    scale = ranked.scale
    own, rest = scaled[:, k], np.delete(scaled - scale.targets, k, axis=1).min(axis=1)
    wins_ties = scaled.sum(axis=1) > scaled[0].sum() + TIE

    def ahead(numbers: Floats) -> Floats:
        leads = (numbers > numbers[0] + TIE) | ((numbers >= numbers[0] - TIE) & wins_ties)
        return np.where(leads, 0.0, np.nan)

    harder = _nearest(ranked, own[0] - rest + ahead(own), 1)
    easier = _nearest(ranked, own - rest[0] + ahead(rest), -1)
    worst, span = float(scale.worst[k]), float(scale.best[k] - scale.worst[k])
    ends = [(None if end is None else worst + end * span, row) for end, row in (easier, harder)]
    (low, below), (high, above) = ends if span > 0 else ends[::-1]
    now = worst + float(scale.targets[k]) * span
    criterion = ranked.criteria[scale.columns[k]]
    if criterion.name == TIME and low is not None and low < 0 <= now:
        low, below = None, None
    return Margin(criterion, now, low, high, below, above)


def _nearest(ranked: RankedPlans, crossings: Floats, direction: int) -> tuple[float | None, int | None]:
    """The first crossing met when moving in `direction`, and the row of the rival that causes it."""
    distances = np.where(np.isfinite(crossings), direction * crossings, np.inf)
    rival = int(np.argmax(distances <= distances.min() + TIE))
    if distances[rival] == np.inf:
        return None, None
    return float(crossings[rival]), int(ranked.order[rival])
