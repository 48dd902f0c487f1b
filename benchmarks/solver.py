"""The solver beside its baselines. Times leave out compiling and reading the file."""

from __future__ import annotations

import json
import os
import subprocess
import sys
import tempfile
import time
from concurrent.futures import ProcessPoolExecutor
from dataclasses import dataclass
from multiprocessing import get_context
from pathlib import Path
from typing import Any

import numpy as np

from benchmarks.portfolios import repeating, with_rules
from tdmckp_core.formatting import count_of
from tdmckp_core.model.plan import value_plan
from tdmckp_core.model.result import Floats, SearchResult
from tdmckp_core.solver.search import Search, warm_up
from tdmckp_core.validation import parse_problem

Source = dict[str, Any]


@dataclass(frozen=True)
class _Outcome:
    status: str
    values: Floats
    points: Floats
    """The values, each with the sign that makes less better."""
    seconds: float
    first_front_seconds: float
    megabytes: float
    labels: int

    def __str__(self) -> str:
        found = f"{self.status}, {count_of(len(self.values), 'plan')}, {self.labels:,} labels"
        return f"{found}, {self.seconds:.2f} s, {self.megabytes:,.0f} MB"


def _solve_here(source: Source, time_limit: float | None) -> _Outcome:
    import resource  # Not on Windows.

    problem, reports = parse_problem(source), []
    search = Search(problem)
    warm_up()

    def note_first_front(result: SearchResult) -> None:
        if len(result):
            reports.append(time.perf_counter())

    start = time.perf_counter()
    result = search.run(time_limit, report=note_first_front if time_limit == 10 else None)
    end = time.perf_counter()
    for row in range(0, len(result), 1 + len(result) // 50):
        schedule = value_plan(problem, result.plans.sequence(row))
        _check(
            not schedule.broken and np.allclose(schedule.values, result.plans.values[row]), "a plan's values"
        )
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / (2**20 if sys.platform == "darwin" else 2**10)
    points = result.plans.values * [criterion.sign for criterion in problem.criteria]
    return _Outcome(
        result.stopped_by or result.status,
        result.plans.values,
        points,
        end - start,
        min([end, *reports]) - start,
        peak,
        0,
    )


def _solve(source: Source, time_limit: float | None = None, repeats: int = 1) -> _Outcome:
    """The median run, each in a fresh process, so that nothing is cached and the peak memory is its own."""
    with ProcessPoolExecutor(1, get_context("forkserver"), max_tasks_per_child=1) as pool:
        outcomes = [pool.submit(_solve_here, source, time_limit).result() for _ in range(repeats)]
    return _median(outcomes)


def _median(outcomes: list[_Outcome]) -> _Outcome:
    return sorted(outcomes, key=lambda outcome: outcome.seconds)[len(outcomes) // 2]


def _check(holds: bool, what: str) -> None:
    if not holds:
        sys.exit(f"Wrong answer: {what}.")


def read_bench(folder: Path, name: str) -> Source:
    source: Source = json.loads((folder / "bench" / f"{name}.json").read_text(encoding="utf-8"))
    return source


def _share_of_listed_volume(folder: Path, name: str, points: Floats) -> float:
    import moocore

    listed = read_bench(folder, "expected")[name]
    return float(moocore.hypervolume(points, ref=listed["corner"]) / listed["hypervolume"])


def exact(folder: Path) -> None:
    from benchmarks import baselines

    for name in ("repeat-50", "repeat-100", "repeat-30-four", "repeat-40-smooth", "once-20"):
        source, size = read_bench(folder, name), read_bench(folder, "expected")[name]["points"]
        recursion = baselines.paper_recursion if name.startswith("repeat") else baselines.subset_recursion
        before, start = [_solve(source), _solve(source)], time.perf_counter()
        theirs = recursion(baselines.Table.of(source))
        seconds = time.perf_counter() - start
        # Runs on both sides of the baseline's, so that a slow spell of the machine hits both alike.
        ours = _median([*before, *(_solve(source) for _ in range(3))])
        for points in (ours.points, theirs):
            same_volume = abs(_share_of_listed_volume(folder, name, points) - 1) < 1e-9
            _check(ours.status == "exact" and same_volume and abs(len(points) / size - 1) <= 1e-3, name)
        print(f"{name}: {ours}; baseline {seconds:.1f} s; {seconds / ours.seconds:.1f}x")
    source = read_bench(folder, "once-60")
    first = source["projects"][:26]
    source |= {"projects": first, "budgets": {"cost": 0.4 * sum(project["cost"] for project in first)}}
    print(f"first 26 projects of once-60: {_solve(source, 30)}")


def approximate(folder: Path) -> None:
    from benchmarks import baselines

    source = read_bench(folder, "once-60")
    for seconds in (1, 10):
        ours = _solve(source, seconds)
        share = _share_of_listed_volume(folder, "once-60", ours.points)
        print(f"once-60: {ours}; {share:.3%} of the listed volume")
    share = _share_of_listed_volume(folder, "once-60", baselines.nsga2(baselines.Table.of(source), 10))
    print(f"once-60, NSGA-II, 10 s: {share:.3%} of the listed volume")
    for has_clock in (True, False):
        ours = _solve(with_rules(300, has_clock), 10)
        clock = "a clock" if has_clock else "no clock"
        print(f"300 projects with rules and {clock}: {ours}; first front at {ours.first_front_seconds:.2f} s")


def published(folder: Path) -> None:
    for name in ("capital-budgets", "knapsack-fronts"):
        for case in map(json.loads, (folder / "public" / f"{name}.jsonl").read_text().splitlines()):
            ours = _solve(case["problem"], 30)
            found, published = sorted(ours.values.tolist()), sorted(case["front"])
            _check(len(found) == len(published) and np.allclose(found, published, 1e-9), case["name"])
            print(f"{case['name']}: {ours}")


def growth(folder: Path) -> None:
    source = read_bench(folder, "repeat-50")
    scaled = source | {"budgets": {"cost": source["budgets"]["cost"] * 10_000}}
    scaled["projects"] = [project | {"cost": project["cost"] * 10_000} for project in source["projects"]]
    plain, larger = _solve(source, repeats=3), _solve(scaled, repeats=3)
    _check(np.array_equal(plain.values, larger.values), "costs times 10,000")
    print(f"repeat-50: {plain}; with costs times 10,000: {larger}")
    for projects, budget in ((30, 40), (100, 40), (300, 40), (30, 120), (30, 400)):
        print(f"{projects} repeating projects, budget {budget}: {_solve(repeating(projects, budget), 30)}")
    source = repeating(30, 24, benefits=11)
    for count in (3, 4, 6, 8, 12):
        fewer = source | {"criteria": source["criteria"][: count - 1]}
        print(f"30 repeating projects, budget 24, {count} criteria: {_solve(fewer, 30)}")
    for projects, has_clock in (
        (20, True),
        (30, True),
        (40, True),
        (50, True),
        (100, False),
        (200, False),
        (300, False),
    ):
        label = f"{projects} projects with rules, {'a clock' if has_clock else 'no clock'}"
        print(f"{label}: {_solve(with_rules(projects, has_clock), 30)}")


def compiling(_: Path) -> None:
    with tempfile.TemporaryDirectory() as cache:
        for what in ("first compile", "load from the cache"):
            start = time.perf_counter()
            command = [sys.executable, "-c", "from tdmckp_core.solving import warm_up; warm_up()"]
            subprocess.run(command, env=os.environ | {"TDMCKP_CACHE_DIR": cache}, check=True)
            print(f"{what}, with Python's start: {time.perf_counter() - start:.1f} s")
