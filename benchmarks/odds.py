"""Time the odds of one plan of 200 projects, with two uncertain columns, under each timing."""

from __future__ import annotations

import random
import statistics
import time
from typing import Any

from benchmarks.solver import check
from tdmckp_core.analysis.odds.odds import odds_of
from tdmckp_core.model.judge import judge
from tdmckp_core.validation import parse_problem

_PROJECTS, _YEARS = 200, 10


def measure() -> None:
    for timing in ("no clock", "sequence", "calendar"):
        problem = parse_problem(_source(timing))
        starts = [float(row % (_YEARS - 2)) for row in range(_PROJECTS)] if problem.periods else []
        plan, seconds = judge(problem, range(_PROJECTS), starts), []
        check(not plan.broken, f"the plan with {timing}")
        for _ in range(5):
            began = time.perf_counter(), time.process_time()
            [odds] = odds_of([plan])
            seconds.append((time.perf_counter() - began[0], time.process_time() - began[1]))
        # A triangle's mean is that of its three points.
        mean, expected = odds.budgets[0].spending.curve[1:-1].mean(), plan.amounts[0] * (0.9 + 1 + 1.3) / 3
        check(abs(mean / expected - 1) < 0.002, f"the mean cost with {timing}")
        wall, cpu = map(statistics.median, zip(*seconds, strict=True))
        print(f"{odds.draws:,} draws, {len(plan.runs)} projects, {timing}: {wall:.2f} s, {cpu:.2f} s of CPU")


def _source(timing: str) -> dict[str, Any]:
    draw, has_calendar = random.Random(0), timing == "calendar"
    projects = []
    for row in range(_PROJECTS):
        years = [draw.randint(10, 300) for _ in range(draw.randint(1, 3))]
        cells = {"name": f"P{row}", "cost": years if has_calendar else sum(years), "payoff": 2 * sum(years)}
        clock = {"duration": len(years)} if timing == "sequence" else {}
        projects.append(cells | {"safety": draw.randint(0, 9)} | clock)
    return {
        "format": 2,
        **({"calendar": {"periods": _YEARS}} if has_calendar else {}),
        "budgets": {"cost": {"per_period": 11_000, "inflation": 0.02} if has_calendar else 65_000},
        "uncertainty": [
            {"column": "cost", "low": "0.9*cost", "high": "1.3*cost", "correlation": 0.3},
            {"column": "payoff", "low": "0.7*payoff", "high": "1.1*payoff", "correlation": 0.3},
        ],
        "criteria": [
            {"name": "npv", "sense": "max", "formula": "payoff / 1.01^t - cost"},
            {"name": "safety", "sense": "max"},
        ],
        "projects": projects,
    }
