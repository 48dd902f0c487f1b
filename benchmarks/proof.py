"""How near the first plan is proven to be to the best one, as `tdmckp solve --rank weights` runs it."""

from __future__ import annotations

import math
import threading
import time
from functools import partial

from benchmarks.calendars import stored, ten_years_with_floors
from benchmarks.portfolios import Source, once, with_rules
from benchmarks.solver import check
from tdmckp_core.analysis.decision.guarantee import proven_gap, search_and_polish, whole_scale
from tdmckp_core.model.plan_arrays import plan_at
from tdmckp_core.model.result import SearchResult
from tdmckp_core.solver.compiling import warm_up
from tdmckp_core.solver.search import DEFAULT_TIME_LIMIT, Search
from tdmckp_core.validation import parse_problem
from tdmckp_core.workspace.preferences import Preferences


def measure() -> None:
    warm_up()
    for name, source in {
        "once-60": stored("once-60"),
        "calendar-60": stored("calendar-60"),
        "calendar-200": stored("calendar-200"),
        "once-300": once(300),
        "300 with rules and a clock": with_rules(300),
        "1,000 projects, 10 years": ten_years_with_floors(1_000),
    }.items():
        for weight in (1.0, 3.0):
            print(f"{name}, weight {weight:g}: {_proven(source, weight)}", flush=True)


def _proven(source: Source, weight: float) -> str:
    """`weight` is on the first criterion that is not time. The others have 1."""
    problem = parse_problem(source)
    scale_of = partial(
        whole_scale, preferences=Preferences(weights={problem.summed_criteria[0].name: weight})
    )
    start = time.perf_counter()
    result = search_and_polish(Search(problem), scale_of, DEFAULT_TIME_LIMIT, threading.Event())
    seconds, scale = time.perf_counter() - start, scale_of(result)
    first = int(scale.rank(result.plans.values).order[0])
    check(not plan_at(problem, result.plans, first).broken, "the first plan")
    for bound in result.weighted_bounds:
        costs = result.plans.values @ bound.weights
        check(bound.least <= costs.min() + 1e-9 * abs(costs).max(), "a bound, against the plans found")
    gap = proven_gap(result, scale, result.plans.values[first])
    return f"gap {gap:.2%}, {seconds:.1f} s; each criterion's bound within {_widest_gap(result):.2%}"


def _widest_gap(result: SearchResult) -> float:
    """Between `best_possible` and the best found, of the criteria of which more is better."""
    best = zip(result.problem.criteria, result.plans.values.max(axis=0).tolist(), strict=True)
    shares = [result.best_possible.get(c.name, math.inf) / found for c, found in best if c.sense == "max"]
    return float(max(shares) - 1)
