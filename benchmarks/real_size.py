"""Plans of real size, beside HiGHS on the same table. The search was tuned on seeds 1 and 2."""

from __future__ import annotations

import json
import threading
import time
from collections.abc import Callable
from pathlib import Path

import numpy as np

from benchmarks.calendars import Baselines
from benchmarks.plans import adopted_cut, cut, least_disturbance, long_programme, sources
from benchmarks.portfolios import Source, knapsack, with_rules
from benchmarks.solver import check, timed_front
from tdmckp_core.analysis.confidence.search import confident_plan
from tdmckp_core.analysis.decision.baseline import gain_over_list
from tdmckp_core.analysis.decision.decision import decide
from tdmckp_core.analysis.decision.guarantee import decision_scale, proven_gap, search_and_polish
from tdmckp_core.analysis.what_if_search import SearchControl
from tdmckp_core.draft.draft import Draft
from tdmckp_core.model.plan_arrays import plan_at
from tdmckp_core.model.result import Floats, SearchResult
from tdmckp_core.solver.compiling import warm_up
from tdmckp_core.solver.search import Search
from tdmckp_core.validation import parse_problem
from tdmckp_core.workspace.workspace import Workspace

_SEEDS = (11, 12, 13)
_SECONDS_FOR_HIGHS = 10
_NO_PREFERENCES = Workspace(Draft())


def cuts(*paths: Path) -> None:
    """Under each end's weighting and the even one: how far the front is behind HiGHS, in spans."""
    warm_up()
    for name, source in _problems(cut, paths).items():
        for kind, posed in {"value kept": source, "money moved": least_disturbance(source)}.items():
            baselines = Baselines(posed)
            ends = [baselines.best(np.array(w), _SECONDS_FOR_HIGHS) for w in ([1, 1e-3], [1e-8, 1])]
            span = abs(ends[0] - ends[1])
            theirs = np.array([ends[0], baselines.best(1e4 / span, _SECONDS_FOR_HIGHS), ends[1]])
            weights = np.array([[1, 0], [0.5, 0.5], [0, 1]]) / span
            search, before = Search(problem := parse_problem(posed)), 0
            for seconds in (3, 10, 30):
                result, before = search.run(seconds - before), seconds
                check(not any(plan_at(problem, result.plans, k).broken for k in range(len(result))), name)
                best = (-result.plans.values @ weights.T).min(axis=0, initial=np.inf)
                behind = _shares(best - (theirs * weights).sum(axis=1))
                print(f"{name}, {kind}, {seconds} s: {len(result)} plans, behind by {behind}", flush=True)


def adopted(*paths: Path) -> None:
    """A cut to an adopted plan: both ends, and the even weighting between them, beside HiGHS."""
    warm_up()
    for name, source in _problems(adopted_cut, paths).items():
        baselines, began = Baselines(source), time.perf_counter()
        ends = np.array(
            [baselines.best(np.array(w), _SECONDS_FOR_HIGHS, 1e-4) for w in ([1, 1e-3], [1e-8, 1])]
        )
        seconds, weights = time.perf_counter() - began, 0.5 / abs(ends[0] - ends[1])
        even, (money, projects) = baselines.best(1e4 * weights, _SECONDS_FOR_HIGHS) @ weights, ends.diagonal()
        print(f"{name}: HiGHS has {money:,.0f} moved and {projects:.0f} changed in {seconds:.1f} s")
        search, before = Search(problem := parse_problem(source)), 0
        for limit in (3, 10, 30):
            result, before = search.run(limit - before), limit
            check(not any(plan_at(problem, result.plans, k).broken for k in range(len(result))), name)
            least = result.plans.values.min(axis=0, initial=np.inf)
            behind = (result.plans.values @ weights).min(initial=np.inf) - even
            print(
                f"{name}, {limit} s: {len(result)} plans, {result.status}; "
                f"money {least[0] / money - 1:+.3%}, "
                f"projects {least[1] - projects:+.0f}, even weighting {behind:+.3%} of the span",
                flush=True,
            )


def many_sources(*paths: Path) -> None:
    """HiGHS runs to its usual gap of 0.01%, or for as long as the search does at most."""
    for name, source in _problems(sources, paths).items():
        baselines, began = Baselines(source), time.perf_counter()
        [theirs], seconds = baselines.best(np.ones(1), 2, gap=1e-4), time.perf_counter() - began
        shares = np.array([timed_front(source, limit).points.min() / theirs for limit in (0.5, 1, 2)])
        print(f"{name}: HiGHS {seconds:.2f} s; after 0.5, 1 and 2 s, {_shares(shares)} of it", flush=True)


def thousands() -> None:
    """4,000 projects with no clock, as a report searches them."""
    warm_up()
    for seed in _SEEDS:
        ruled = with_rules(4_000, has_clock=False, seed=seed)
        for name, source in {"with rules": ruled, "knapsack": knapsack(4_000, 2, seed)}.items():
            for limit in (0, 1, 5):
                result, outcome = _recommend(source, limit)
                decision = decide(result, _NO_PREFERENCES)
                lead = decision.ranked.lead(decision.chosen.vector, gain_over_list(decision).plan.vector)
                check(lead >= 0, "a recommendation, against the ranked list")
                print(
                    f"{name}, seed {seed}, limit {limit} s: {outcome}; {lead:.2%} of the span above the list"
                )
        ranges = [{"column": "cost", "low": "0.9*cost", "high": "1.3*cost", "correlation": 0.3}]
        result, _ = _recommend(ruled | {"format": 2, "uncertainty": ranges}, 3)
        ranked, began = decide(result, _NO_PREFERENCES).ranked, time.perf_counter()
        found = confident_plan(ranked, _NO_PREFERENCES.filters, 0.8, SearchControl(20))
        seconds = time.perf_counter() - began
        print(
            f"seed {seed}, 80% confidence, limit 20 s: {found.odds.chance:.1%}, {seconds:.1f} s", flush=True
        )


def decades(*paths: Path) -> None:
    """1,000 projects over decades, with one criterion."""
    warm_up()
    for name, source in _problems(long_programme, paths).items():
        [theirs] = Baselines(source).best(np.ones(1), 30)
        print(f"{name}: HiGHS {-theirs:,.0f} after 30 s")
        for limit in (10, 30):
            print(f"{name}, limit {limit} s: {-timed_front(source, limit).points.min(initial=0):,.0f}")
        result, outcome = _recommend(source, 30)
        print(f"{name}, ranked: {result.plans.values.max():,.0f}, {outcome}", flush=True)


def _problems(draw: Callable[..., Source], paths: tuple[Path, ...]) -> dict[str, Source]:
    read = {path.stem: json.loads(path.read_text(encoding="utf-8")) for path in paths}
    return read | {f"seed {seed}": draw(seed=seed) for seed in _SEEDS}


def _recommend(source: Source, limit: float) -> tuple[SearchResult, str]:
    """With the proven gap of the first plan, and the time taken."""
    search, scale_of, began = (
        Search(parse_problem(source)),
        decision_scale(_NO_PREFERENCES),
        time.perf_counter(),
    )
    result = search_and_polish(search, scale_of, limit, threading.Event())
    seconds, scale, values = time.perf_counter() - began, scale_of(result), result.plans.values
    assert scale is not None
    return (
        result,
        f"gap {proven_gap(result, scale, values[scale.rank(values).order[0]]):.3%}, {seconds:.1f} s",
    )


def _shares(shares: Floats) -> str:
    return ", ".join(f"{share:.3%}" for share in shares)
