"""The search at a confidence: padded costs first, then repair on the draws. It proves nothing."""

from __future__ import annotations

import math
import time
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import partial
from numbers import Real
from statistics import NormalDist

import numpy as np

from tdmckp_core.analysis.confidence.padding import padded
from tdmckp_core.analysis.confidence.repair import Repair
from tdmckp_core.analysis.confidence.trials import Trial, Trials, standing
from tdmckp_core.analysis.decision.candidates import RankedPlans
from tdmckp_core.analysis.decision.decision import search_digest
from tdmckp_core.analysis.decision.one_score import with_one_score
from tdmckp_core.analysis.decision.ranking import Scale, differ, signs
from tdmckp_core.analysis.filters import apply_filters
from tdmckp_core.analysis.odds.draws import DRAWS, Draws, uncertainty_of
from tdmckp_core.analysis.odds.odds import Odds, odds_of
from tdmckp_core.analysis.what_if_search import SearchControl
from tdmckp_core.errors import Mistake, ProblemError
from tdmckp_core.model.judge import judge
from tdmckp_core.model.plan import Plan
from tdmckp_core.model.plan_arrays import plans_of
from tdmckp_core.model.problem import Problem
from tdmckp_core.model.result import Alternatives, Floats, Plans, SearchResult
from tdmckp_core.solver.compiling import warm_up
from tdmckp_core.solver.search import Search
from tdmckp_core.workspace.filters import Filters
from tdmckp_core.workspace.workspace import SavedTerms, Workspace

HIGHEST_CONFIDENCE = 0.999
_MOST_SEARCHES, _SLOTS, _SHARE_FOR_SEARCHES = 16, 4, 0.7
"""Searches that are cut short share their part of the time limit among `_SLOTS`."""
_NORMAL, _VARIATION = NormalDist(), 0.3
_TRIED_OF_A_FRONT, _SHARE_FOR_THE_FRONT = 12, 0.1
_MOST_DRAWN_FOR_PADDING = 4_000_000
"""Draws times projects."""
_LEAST_PATIENCE, _PATIENCE_A_PROJECT = 60, 8
"""Steps of repair that find nothing better, before it stops."""


@dataclass(frozen=True, eq=False)
class Confident:
    """Its odds are on the draws that all odds are reported on, which the search does not see."""

    confidence: float
    odds: Odds
    """Of the best plan found at the confidence; where none was, of the safest."""
    usual: Odds
    """Of the plan that is best at the most likely values."""
    plans: tuple[Plan, ...]
    """Those found at the confidence, of which none beats another, the best first."""
    scale: Scale
    was_cut_short: bool
    """By the time limit or a cancel."""
    searched_in: str

    @property
    def plan(self) -> Plan:
        return self.odds.plan

    @property
    def is_reached(self) -> bool:
        return self.odds.chance >= self.confidence

    def adopted(self, workspace: Workspace) -> Workspace:
        return workspace.choosing(self.plan.named, SavedTerms(self.confidence, searched_in=self.searched_in))

    def as_result(self) -> SearchResult:
        problem = self.plan.problem
        plans, none = plans_of(problem, self.plans), plans_of(problem, [])
        alternatives = Alternatives(none, np.zeros(0, np.int64), np.zeros(len(plans), bool))
        return SearchResult(problem, "approximate", plans, lambda: alternatives, stopped_by="confidence")


def check_confidence(problem: Problem, confidence: object) -> None:
    """Raises ProblemError, so that bad input need not wait for a search."""
    if isinstance(confidence, bool) or not isinstance(confidence, Real):
        raise ProblemError(
            Mistake(f"{confidence!r} is not a number.", "Give 0.8 for 80%.", where="Confidence")
        )
    if not 0 < float(confidence) <= HIGHEST_CONFIDENCE:
        cause = f"It is {float(confidence) * 100:.12g}%, but must be above 0% and at most 99.9%."
        raise ProblemError(Mistake(cause, "Give one such as 80%, which is 0.8.", where="Confidence"))
    try:
        uncertainty_of(problem)
    except ProblemError as error:
        raise ProblemError(replace(error.mistakes[0], where="Confidence")) from None


def confident_plan(
    ranked: RankedPlans,
    filters: Filters,
    confidence: float,
    control: SearchControl,
    starts: Sequence[Plan] = (),
) -> Confident:
    """Scored as the `ranked` plans are, under the same filters. The time limit is for all its work.

    `starts` are valid plans of the problem to search, which may be a variant. The first is its best plan.
    """
    usual = starts[0] if starts else ranked.plan(ranked.winner)
    check_confidence(usual.problem, confidence)
    clock, trials = _Clock(control), Trials(usual.problem, ranked, filters, confidence)
    began, [usual_odds] = time.monotonic(), odds_of([usual])
    clock.keep_back(2 * (time.monotonic() - began))
    if not ((first := trials.add(usual)) and first.is_safe):
        for plan in starts[1:]:
            trials.add(plan)
        _try_best_of(trials, ranked.plans, trials.scores(ranked.plans.values), clock, _SHARE_FOR_THE_FRONT)
        _search_padded(trials, clock)
        _repair(trials, clock)
    found = partial(
        Confident,
        confidence,
        scale=trials.scale,
        was_cut_short=clock.was_cut_short,
        searched_in=search_digest(ranked, filters),
    )
    if first and min(first.chance, usual_odds.chance) >= confidence:
        trials.tried[usual] = replace(first, is_safe=True)  # The margin is for picking among many.
    order = sorted(trials.tried.values(), key=standing, reverse=True)
    while True:
        [odds] = [usual_odds] if order[0].plan == usual else odds_of([order[0].plan])
        if odds.chance >= confidence:
            plans = _unbeaten([odds.plan, *(trial.plan for trial in order if trial.is_safe)])
            return found(odds, usual_odds, tuple(plans))
        # Seldom, a plan falls just short on the fresh draws. Then a safer one takes its place.
        if not (order := [trial for trial in order if trial.chance > order[0].chance]):
            return found(odds, usual_odds, ())


class _Clock:
    def __init__(self, control: SearchControl) -> None:
        self.control, self._started = control, time.monotonic()
        self._limit = math.inf if control.time_limit is None else control.time_limit
        self.was_cut_short = False

    def keep_back(self, seconds: float) -> None:
        """For the trial that is under way at the end, and the odds of the best plan; up to a fifth of all."""
        self._limit -= min(seconds, self._limit / 5)

    def wait_for_compiler(self, problem: Problem) -> None:
        """That does not count as searching."""
        began = time.monotonic()
        warm_up(problem)
        self._started += time.monotonic() - began

    def left(self, share: float = 1.0) -> float:
        """Seconds until that share of the time limit is used. After a cancel, none."""
        used = time.monotonic() - self._started
        self.control.progress(min(used / (self._limit or 1), 0.99))
        left = 0.0 if self.control.cancel.is_set() else self._limit * share - used
        self.was_cut_short |= left <= 0
        return left


def _search_padded(trials: Trials, clock: _Clock) -> None:
    """Home in on the least contingency that makes the best plan safe. Then vary it between projects."""
    weights, count = trials.weights_alone(), len(trials.problem.projects)
    random, slot = np.random.default_rng(0), clock.left(_SHARE_FOR_SEARCHES) / _SLOTS
    draws = Draws(trials.problem, min(2 * DRAWS, _MOST_DRAWN_FOR_PADDING // count), seed=1)
    aim = level = _NORMAL.inv_cdf(trials.aim)
    for number in range(_MOST_SEARCHES):
        if clock.left(_SHARE_FOR_SEARCHES) <= 0:
            return
        levels = level + random.normal(0, _VARIATION * (number >= _SLOTS), count)
        problem = padded(draws, list(map(_NORMAL.cdf, levels.tolist())))
        problem = problem if weights is None else with_one_score(problem, weights.tolist())
        search = Search(problem, tight_bounds=False, explains=False)
        seconds = max(0.0, min(slot, clock.left()))
        if search.answer_at_once(seconds) is None:
            clock.wait_for_compiler(problem)
        result = search.run(None if seconds == math.inf else seconds, clock.control.cancel)
        clock.was_cut_short |= result.status == "approximate"
        if weights is None:
            # What a padded plan spends is not what a filter asks about. Each trial checks that.
            plans = apply_filters(result, replace(trials.filters, spending={})).plans
            scores = trials.scores(plans.values)
        else:
            plans = result.plans
            scores = plans.values @ np.append(weights[: problem.minimize_time], 1.0)
        best = _try_best_of(trials, plans, scores, clock, _SHARE_FOR_SEARCHES)
        chance = 1.0 if best is None else best.chance
        level += max(-0.7, min(0.7, 0.7 * (aim - _NORMAL.inv_cdf(max(1e-4, min(1 - 1e-4, chance))))))


def _try_best_of(trials: Trials, plans: Plans, scores: Floats, clock: _Clock, share: float) -> Trial | None:
    """Tries the leading plans of a front until that `share` of the time. Returns the first valid one."""
    first = None
    leaders = plans.take(np.argsort(-scores, kind="stable")[:_TRIED_OF_A_FRONT])
    for row, starts in enumerate(leaders.start_lists()):
        try:
            trial = trials.add(judge(trials.problem, leaders.sequence(row), starts))
        except ProblemError:  # A plan of another variant may start where a formula has no value.
            continue
        first = first or trial
        if first and ((trial and trial.is_safe) or clock.left(share) <= 0):
            break
    return first


def _repair(trials: Trials, clock: _Clock) -> None:
    patience = _LEAST_PATIENCE + _PATIENCE_A_PROJECT * len(trials.problem.projects)
    best, idle = trials.best, 0
    for _ in Repair(trials, lambda: clock.left() <= 0).steps() if clock.left() > 0 else ():
        best, idle = trials.best, idle + 1 if trials.best is best else 0
        if idle >= patience or clock.left() <= 0:
            return


def _unbeaten(plans: list[Plan]) -> list[Plan]:
    """Of plans that come best first: each that no earlier one beats or equals."""
    kept: list[Plan] = []
    sign = signs(plans[0].problem.criteria)
    for plan in plans:
        values, own = np.array([other.vector for other in kept]).reshape(-1, len(sign)), np.array(plan.vector)
        gaps = np.where(differ(values, own), sign * (values - own), 0.0)
        if not ((gaps <= 0).all(axis=1) | (gaps >= 0).all(axis=1)).any():
            kept.append(plan)
    return kept
