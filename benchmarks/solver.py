"""The solver beside its baselines. Times leave out compiling and reading the file."""

from __future__ import annotations

import json
import os
import subprocess
import sys
import tempfile
import threading
import time
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from dataclasses import astuple, dataclass
from functools import partial
from multiprocessing import get_context
from pathlib import Path

import numpy as np

from benchmarks.portfolios import Source, fading, knapsack, once, with_rules
from tdmckp_core.formatting import count_of
from tdmckp_core.model.judge import outcome_in
from tdmckp_core.model.plan_arrays import plan_at
from tdmckp_core.model.result import Floats, SearchResult
from tdmckp_core.solver.compiling import warm_up
from tdmckp_core.solver.search import Search, solve
from tdmckp_core.validation import parse_problem

WATER_UTILITY = Path(__file__).parents[1] / "tests/files/untidy/water-utility.json"
_SEEDS = range(1, 6)


@dataclass(frozen=True)
class TimedFront:
    status: str
    points: Floats
    """The values, each with the sign that makes less better."""
    seconds: float
    processor_seconds: float
    """Of both cores together."""
    megabytes: float

    def __str__(self) -> str:
        found = count_of(len(self.points), "plan")
        return f"{self.status}, {found}, {self.seconds:.2f} s, {self.megabytes:,.0f} MB"


def check(holds: bool, what: str) -> None:
    if not holds:
        sys.exit(f"Wrong answer: {what}.")


def timed_front(source: Source, time_limit: float | None = None, repeats: int = 1) -> TimedFront:
    """The median run, each in a fresh process, so that nothing is cached and the peak memory is its own."""
    with ProcessPoolExecutor(1, get_context("forkserver"), max_tasks_per_child=1) as pool:
        fronts = [pool.submit(_solve_here, source, time_limit).result() for _ in range(repeats)]
    return sorted(fronts, key=lambda front: front.seconds)[repeats // 2]


def _solve_here(source: Source, time_limit: float | None) -> TimedFront:
    import resource  # Not on Windows.

    problem = parse_problem(source)
    warm_up(problem)
    start = _clocks()
    result = solve(problem, time_limit)
    seconds, processor_seconds = _clocks() - start
    for row in range(0, len(result), 1 + len(result) // 50):
        vector, broken = astuple(outcome_in(problem, plan_at(problem, result.plans, row)))
        check(not broken and np.allclose(vector, result.plans.values[row]), "a plan's values")
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / (2**20 if sys.platform == "darwin" else 2**10)
    points = result.plans.values * [criterion.sign for criterion in problem.criteria]
    return TimedFront(result.stopped_by or result.status, points, seconds, processor_seconds, peak)


def _clocks() -> Floats:
    """The time of day, and the processor time of this process and its children."""
    return np.array([time.perf_counter(), time.process_time() + sum(os.times()[2:4])])


def _ratios(name: str, ours: TimedFront, theirs: Floats) -> Floats:
    """By both clocks, how many times as long the baseline took."""
    ratios: Floats = theirs / [ours.seconds, ours.processor_seconds]
    print(
        f"{name}: {ours}; baseline {theirs[0]:.2f} s; {ratios[0]:.1f}x ({ratios[1]:.1f}x in processor time)"
    )
    return ratios


def _summarise(name: str, ratios: list[Floats]) -> None:
    median, worst = np.median(ratios, axis=0), np.min(ratios, axis=0)
    by_processor = f"{median[1]:.1f}x and {worst[1]:.1f}x in processor time"
    print(f"{name}: median {median[0]:.1f}x, worst {worst[0]:.1f}x ({by_processor})\n", flush=True)


def _beside_recursion(name: str, draw: Callable[..., Source]) -> None:
    from benchmarks import baselines  # Late, so that its libraries do not count toward the solver's memory.

    ratios = []
    for seed in _SEEDS:
        source = draw(seed=seed)
        recursion = baselines.subset_recursion if source["max_runs"] == 1 else baselines.paper_recursion
        ours, start = timed_front(source, repeats=3), _clocks()
        theirs = recursion(baselines.Columns.of(source))
        times = _clocks() - start
        is_same = baselines.covers(ours.points, theirs) and baselines.covers(theirs, ours.points)
        # The baselines forgive no rounding noise, so they keep a few near ties.
        check(ours.status == "exact" and is_same and 0.99 < len(ours.points) / len(theirs) <= 1, name)
        ratios.append(_ratios(f"{name}, seed {seed}", ours, times))
    _summarise(name, ratios)


def exact() -> None:
    _beside_recursion("repeat-50", partial(fading, 50, 100))
    _beside_recursion("repeat-30-four", partial(fading, 30, 60, benefits=3))
    _beside_recursion("repeat-40-smooth", partial(fading, 40, 70, smooth=True))


def run_once() -> None:
    _beside_recursion("once-20", partial(once, 20))


def knapsacks(peer: Path, folder: Path | None) -> None:
    from benchmarks import baselines

    def beside_peer(name: str, source: Source) -> Floats:
        ours, times = timed_front(source, repeats=3), []
        for _ in range(3):
            start = _clocks()
            count = baselines.decision_diagram(peer, source)
            times.append(_clocks() - start)
            check(ours.status == "exact" and len(ours.points) == count, name)
        return _ratios(name, ours, np.median(times, axis=0))

    name = "knapsack-40-four"
    _summarise(name, [beside_peer(f"{name}, seed {seed}", knapsack(40, 4, seed)) for seed in _SEEDS])
    for case in _cases(folder, "knapsack-fronts") if folder else ():
        if len(case["problem"]["criteria"]) == 4:
            beside_peer(case["name"], case["problem"])


def approximate() -> None:
    from benchmarks import baselines

    theirs = baselines.nsga2(baselines.Columns.of(once(60)), seconds=10)
    for ours in (timed_front(once(60), 1), timed_front(once(60), 10)):
        ratio = baselines.volume_ratio(ours.points, theirs)
        print(f"once-60: {ours}; {ratio:.2%} of the hypervolume that NSGA-II has after 10 s")


def sizes() -> None:
    for name, source in {
        "repeat-100": fading(100, 150),
        **{f"once-{count}": once(count) for count in (25, 30, 35)},
        "300 that repeat, budget 40": fading(300, 40),
        "30 that repeat, budget 24, 8 criteria": fading(30, 24, benefits=7),
        **{f"{count} with rules and a clock": with_rules(count) for count in (20, 30, 40, 50)},
        **{f"{count} with rules and no clock": with_rules(count, False) for count in (100, 200, 300)},
    }.items():
        print(f"{name}: {timed_front(source, 60)}")


def published(folder: Path) -> None:
    for name in ("capital-budgets", "knapsack-fronts", "calendars"):
        for case in _cases(folder, name):
            ours = timed_front(case["problem"], 30)
            signs = [criterion.sign for criterion in parse_problem(case["problem"]).criteria]
            found, known = sorted((ours.points * signs).tolist()), sorted(case["front"])
            check(len(found) == len(known) and np.allclose(found, known, 1e-9), case["name"])
            print(f"{case['name']}: {ours}")


def tardiness(folder: Path) -> None:
    for case in _cases(folder, "tardiness"):
        print(f"{case['name']}: {_time_to_reach(case['problem'], case['front'])}")


def _time_to_reach(source: Source, front: list[list[float]]) -> str:
    """Seen in the reports of progress, so to the next half second or second."""
    problem, is_reached = parse_problem(source), threading.Event()
    warm_up(problem)

    def watch(result: SearchResult) -> None:
        if result.plans.values.tolist() == front:
            is_reached.set()

    start = time.perf_counter()
    result = Search(problem).run(10, is_reached, watch)
    watch(result)
    outcome = "the optimum" if is_reached.is_set() else f"{result.plans.values.tolist()} and not {front}"
    return f"{outcome} after {time.perf_counter() - start:.1f} s, {result.status}"


def _cases(folder: Path, name: str) -> list[Source]:
    return list(map(json.loads, (folder / f"{name}.jsonl").read_text(encoding="utf-8").splitlines()))


def compiling() -> None:
    examples = Path(__file__).parents[1] / "tdmckp_core/examples"
    warm = "from tdmckp_core.solver.compiling import warm_up; warm_up()"

    def solving(path: Path, plans: int) -> str:
        return f"from tdmckp_core import *; assert len(solve(load_problem({str(path)!r}))) == {plans}"

    paper = solving(examples / "paper.json", 23)
    _in_an_empty_cache(
        {
            "importing Numba and pandas": "import numba, pandas",
            "the paper's example, with nothing compiled": paper,
            "waiting for the compiler that this started": warm,
            "the paper's example, compiled": paper,
        }
    )
    five_years = solving(examples / "five-year.json", 16)
    _in_an_empty_cache({"the five-year example, with nothing compiled": five_years, "the compiler": warm})
    _in_an_empty_cache({"the water utility, with nothing compiled": solving(WATER_UTILITY, 14)})


def _in_an_empty_cache(programs: dict[str, str]) -> None:
    with tempfile.TemporaryDirectory() as cache:
        for what, code in programs.items():
            start = time.perf_counter()
            subprocess.run(
                [sys.executable, "-c", code], env=os.environ | {"TDMCKP_CACHE_DIR": cache}, check=True
            )
            print(f"{what}: {time.perf_counter() - start:.1f} s")
