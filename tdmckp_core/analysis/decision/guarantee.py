"""How much better than the recommendation any plan can be, found or not; and the search that narrows it."""

from __future__ import annotations

import math
import threading
import time
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, replace

import numpy as np

from tdmckp_core.analysis.decision.candidates import RankedPlans, rank_plans
from tdmckp_core.analysis.decision.decision import Decision
from tdmckp_core.analysis.decision.ranking import Scale, differ, ends, scale_for, signs
from tdmckp_core.analysis.decision.tradeoffs import change_phrase
from tdmckp_core.analysis.filters import apply_filters
from tdmckp_core.errors import ProblemError
from tdmckp_core.formatting import as_sentence, is_money, rounded_up
from tdmckp_core.model.problem import Criterion
from tdmckp_core.model.result import Floats, SearchResult
from tdmckp_core.solver.polishing import CLOSED_GAP, least_cost, polish, with_bounds
from tdmckp_core.solver.search import Search
from tdmckp_core.workspace.preferences import Preferences
from tdmckp_core.workspace.workspace import Workspace

POLISH_SECONDS = 15.0
_MOST_STATED = 3
_FIRST_SHARE, _LATER_SHARE = 0.55, 0.85
"""Of the time that is left: for the first of several searches, and for each after it."""

ScaleOf = Callable[[SearchResult], Scale | None]
"""A front's scale, if any. It is asked again after a better plan has joined, which can move its ends."""


@dataclass(frozen=True)
class Guarantee:
    criteria: tuple[Criterion, ...]
    gains: tuple[float, ...]
    """For each criterion, the most that any plan gains on it without losing on another. Maybe infinite."""
    is_best: bool = False
    """Whether no plan scores more."""
    aside: str = ""
    """Which plans `is_best` leaves out."""

    @property
    def clause(self) -> str:
        if self.is_best:
            return f"this is the best plan for your priorities{self.aside}"
        if not any(self.gains):
            return "no plan does better on one criterion without doing worse on another"
        pairs = zip(self.criteria, self.gains, strict=True)
        bounded = [(criterion, gain) for criterion, gain in pairs if 0 < gain < math.inf]
        bounded.sort(key=lambda pair: (pair[0].sense == "min", not is_money(pair[0].unit)))
        phrases = [
            change_phrase(c, -c.sign * rounded_up(gain, 2), "over ") for c, gain in bounded[:_MOST_STATED]
        ]
        if len(self.criteria) == 1:
            return f"no plan has {phrases[0]}"
        gains = phrases[0] if len(phrases) == 1 else f"{', or '.join(phrases)},"
        return f"no plan has {gains} without giving up something else"

    @property
    def sentence(self) -> str:
        return as_sentence(self.clause)


def guarantee(decision: Decision) -> Guarantee | None:
    """About the chosen plan, from what is already proven.

    None unless the ranking is by weights, and where the plan was chosen on terms that the bound ignores.
    """
    result, ranked = decision.result, decision.ranked
    if (scale := _scale_among(result, ranked)) is None or (decision.terms and not decision.is_recommended):
        return None
    found = guarantee_for(result, scale, np.array(decision.chosen.vector))
    is_first_of_all = (
        result.status == "exact" and decision.is_recommended and len(ranked.plans) == len(result)
    )
    if found and not found.is_best and is_first_of_all:
        return replace(found, is_best=True, aside=", very small plans aside")
    return found


def guarantee_for(result: SearchResult, scale: Scale, vector: Floats) -> Guarantee | None:
    """None where nothing is proven."""
    if (weights := scale.unit_costs()) is None:
        return None
    gains = _most_gained(result, weights, vector)
    is_best = (proven_gap(result, scale, vector) or 0.0) <= CLOSED_GAP
    if not is_best and gains.any() and not np.isfinite(gains[gains > 0]).any():
        return None
    return Guarantee(result.problem.criteria, tuple(gains.tolist()), is_best)


def _most_gained(result: SearchResult, weights: Floats, vector: Floats) -> Floats:
    """A plan that loses on no criterion and gains g on one costs at least g times that weight less.

    No plan costs less than the bound, so g is at most the lead over the bound, divided by the weight.
    """
    criteria, sign = result.problem.criteria, signs(result.problem.criteria)
    if result.status == "exact":
        values = result.plans.values
        gains = np.where(differ(values, vector), sign * (vector - values), 0.0)
        return np.asarray(gains[(gains >= 0).all(axis=1)].max(axis=0, initial=0.0))
    ideal = np.array([result.best_possible.get(c.name, -c.sign * math.inf) for c in criteria])
    lead = float(weights @ vector) - least_cost(result, weights)
    by_lead = np.divide(lead, abs(weights), out=np.full(len(criteria), math.inf), where=weights != 0)
    return np.asarray(np.minimum(by_lead, sign * (vector - ideal)).clip(min=0.0))


def proven_gap(result: SearchResult, scale: Scale, vector: Floats) -> float | None:
    """The bound less a plan's score, as a share of the plan's own weighted values. Infinite if unknown."""
    if (weights := scale.unit_costs()) is None:
        return None
    lead, size = float(weights @ vector) - least_cost(result, weights), float(abs(weights) @ abs(vector))
    return 0.0 if lead <= 0 else lead / size if size else math.inf


def scale_and_bound(result: SearchResult, scale: Scale) -> dict[str, object]:
    """`scale` and `best_possible_score`, as the JSON of a ranked front has them."""
    criteria, values = result.problem.criteria, result.plans.values
    worst, best = ends(criteria, values)
    worst[scale.columns] = scale.worst
    keys: dict[str, object] = {
        "scale": {c.name: [float(worst[k]) + 0.0, float(best[k]) + 0.0] for k, c in enumerate(criteria)}
    }
    if (weights := scale.unit_costs()) is not None:
        lead = float((values @ weights).min()) - least_cost(result, weights)
        score = float(scale.scores(values).max()) + lead
        keys["best_possible_score"] = score if math.isfinite(score) else None
    return keys


def whole_scale(result: SearchResult, preferences: Preferences) -> Scale:
    """Of all the plans. A lone plan has no range, so under weights each value's own size serves as one."""
    criteria, values = result.problem.criteria, result.plans.values
    if len(values) == 1 and preferences.method == "weights":
        values = np.vstack([values, values + signs(criteria) * np.where(values, abs(values), 1.0)])
    return scale_for(criteria, values, preferences)


def decision_scale(workspace: Workspace) -> ScaleOf:
    """The scale of Decide and the reports."""

    def scale_of(result: SearchResult) -> Scale | None:
        with suppress(ProblemError):  # Whoever asks for the decision is told.
            if len(candidates := apply_filters(result, workspace.filters).plans):
                return _scale_among(result, rank_plans(result.problem, candidates, workspace.preferences))
        return None

    return scale_of


def needs_polish(result: SearchResult, scale_of: ScaleOf) -> bool:
    return _untried_weights(result, scale_of) is not None


def polished(
    result: SearchResult, scale_of: ScaleOf, seconds: float, is_cancelled: Callable[[], bool] = bool
) -> SearchResult:
    """After up to `seconds` on the plan that comes first, and on its bound."""
    end = time.monotonic() + seconds
    while not is_cancelled() and (weights := _untried_weights(result, scale_of)) is not None:
        if (left := end - time.monotonic()) <= 0:
            break
        result = polish(result, weights, _share_of(left, seconds), is_cancelled)
    return result


def search_and_polish(
    search: Search,
    scale_of: ScaleOf,
    time_limit: float | None,
    cancel: threading.Event,
    report: Callable[[SearchResult], None] | None = None,
) -> SearchResult:
    """One time limit for the front and for its first plan. What the second leaves goes back to the first."""
    if time_limit is None:
        return polished(search.run(None, cancel, report), scale_of, POLISH_SECONDS, cancel.is_set)
    end = time.monotonic() + time_limit
    result = search.run(_FIRST_SHARE * time_limit, cancel, report)
    while True:
        began = time.monotonic()
        result = polished(result, scale_of, end - began, cancel.is_set)
        now = time.monotonic()
        # More plans can move the scale, and the proof must then be made again.
        spare = min(end - now - (now - began), _share_of(end - now, time_limit))
        is_worthwhile = spare > (time_limit / 10 if len(result) else 0)
        if result.status != "approximate" or cancel.is_set() or not is_worthwhile:
            return result
        result = with_bounds(search.run(spare, cancel, report), result.weighted_bounds)


def _share_of(left: float, whole: float) -> float:
    """A search can move the scale, so it leaves time for another, unless that would be too little."""
    return _LATER_SHARE * left if left > whole / 10 else left


def _scale_among(result: SearchResult, ranked: RankedPlans) -> Scale | None:
    """None where the filters leave too little to weigh."""
    if len(result) == 1:
        return whole_scale(result, ranked.preferences)
    return ranked.scale if len(ranked.scale.columns) else None


def _untried_weights(result: SearchResult, scale_of: ScaleOf) -> Floats | None:
    """The scale's weights, if a search under them could tell more than is known."""
    scale = scale_of(result) if result.status == "approximate" and len(result) else None
    if scale is None or (weights := scale.unit_costs()) is None:
        return None
    found = result.plans.values[(result.plans.values @ weights).argmin()]
    is_tried = any(b.is_settled and np.allclose(b.weights, weights, 1e-9, 0) for b in result.weighted_bounds)
    return None if is_tried or (proven_gap(result, scale, found) or 0.0) <= CLOSED_GAP else weights
