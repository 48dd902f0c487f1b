"""The calendar search beside what an analyst would write on HiGHS: ε-constraints, and random weighted sums.

The baselines get the engine's own table and its tight prerequisite rows, and run on one core.
"""

from __future__ import annotations

import json
import math
import random
import time
from pathlib import Path
from typing import Any

import numpy as np

from benchmarks.portfolios import Source
from benchmarks.solver import WATER_UTILITY, check, timed_front
from tdmckp_core.model.result import Floats
from tdmckp_core.solver.calendar.program import table_builder
from tdmckp_core.solver.calendar.table import TIE_BREAK
from tdmckp_core.solver.calendar.tabulation import tabulate
from tdmckp_core.solver.highs import run_highs
from tdmckp_core.solver.search import DEFAULT_MEMORY_LIMIT
from tdmckp_core.solver.steps import finish
from tdmckp_core.validation import parse_problem

_BASELINE_SECONDS = 60
_CRITERIA = [
    {
        "name": "npv",
        "sense": "max",
        "formula": "payoff / 1.08^floor((t + duration)/12) - capex / 1.08^floor(t/12)",
    },
    {"name": "safety", "sense": "max"},
    {"name": "co2 avoided", "sense": "max", "formula": "co2 * (180 - t - duration) / 12"},
]


def programme(projects: int, years: int, criteria: int = 3, seed: int = 1) -> Source:
    """Projects of six months to three years, some linked, with money for 45% of them."""
    draw = random.Random(seed)
    rows: list[dict[str, Any]] = []
    for row in range(projects):
        cost, duration = draw.lognormvariate(7, 0.8), draw.choice([6, 9, 12, 12, 18, 21, 24, 30, 33, 36])
        profile = [draw.uniform(1, 3) for _ in range(math.ceil(duration / 12))]
        project = {
            "name": f"P{row + 1}",
            "department": draw.choice(["IT", "Parks", "Roads", "Water"]),
            "duration": duration,
            "capex": [round(cost * share / sum(profile)) for share in profile],
            "opex": round(cost * draw.uniform(0, 0.3)),
            "crews": draw.randint(1, 4),
            "payoff": round(cost * draw.uniform(0.9, 2.6)),
            "safety": round(math.sqrt(cost) * draw.uniform(0, 0.3)),
            "co2": round(cost * draw.uniform(0, 0.5) ** 2) * (draw.random() < 0.65),
            "earliest_start": 12 * (draw.random() < 0.12),
        }
        if (kind := draw.random()) < 0.04:
            project["mandatory"] = True
        elif row and kind < 0.24:
            project["requires" if kind < 0.2 else "excludes"] = [draw.choice(rows)["name"]]
        rows.append(project)
    return {
        "format": 2,
        "time_unit": "months",
        "calendar": {"periods": years, "length": 12},
        "budgets": {"capex": {"per_period": round(0.45 * sum(sum(row["capex"]) for row in rows) / years)}},
        "criteria": _CRITERIA[:criteria],
        "projects": rows,
    }


def by_quarter_with_crews(projects: int) -> Source:
    source = programme(projects, 5)
    source["calendar"]["step"] = 3
    source["budgets"]["crews"] = {"at_once": round(projects / 2.4)}
    return source


def ten_years_with_floors(projects: int) -> Source:
    source = programme(projects, 10)
    source["budgets"]["opex"] = {"per_period": round(0.045 * sum(row["opex"] for row in source["projects"]))}
    return source | {"groups": [{"by": "department", "sum": "capex", "min": "15%"}]}


class Baselines:
    """For problems without time as a criterion. Points are the criteria, negated where more is better."""

    def __init__(self, source: Source) -> None:
        tabulation = finish(tabulate(parse_problem(source), DEFAULT_MEMORY_LIMIT))
        assert tabulation is not None
        self._table, self._values = (
            tabulation.table,
            tabulation.table.values[:, 1:TIE_BREAK] / abs(tabulation.units),
        )
        tabulation.payments.add_to(builder := table_builder(self._table))
        self._program = builder.program()
        self._values = np.pad(self._values, ((0, len(self._program.lower) - len(self._values)), (0, 0)))
        self._ideal = np.array([abs(self.bound(weights)) for weights in np.eye(self._values.shape[1])])

    def bound(self, weights: Floats) -> float:
        """Of the linear relaxation."""
        highs = self._highs(self._values @ weights, integral=False)
        run_highs(highs)
        return float(highs.getObjectiveValue())

    def best(self, weights: Floats, seconds: float, gap: float = 0.0) -> Floats:
        """The point of the best plan that HiGHS finds in this time, or by this relative gap."""
        costs = self._values @ weights
        highs = self._program.highs(costs, is_whole=True, time_limit=float(seconds), mip_rel_gap=gap)
        run_highs(highs)
        check(highs.getSolution().value_valid, "HiGHS, which found no plan")
        return np.asarray(np.rint(highs.getSolution().col_value) @ self._values)

    def weightings(self, count: int, seed: int) -> Floats:
        shares = np.random.default_rng(seed).dirichlet(np.ones(len(self._ideal)), count)
        return np.asarray(1e4 * shares / self._ideal)

    def epsilon_constraint(self) -> tuple[Floats, bool]:
        """The best in the first criterion, for ever more of a whole second one; and whether it ended."""
        first, second = self._values.T
        highs, end = self._highs(first + 1e-4 * second), time.perf_counter() + _BASELINE_SECONDS
        points: list[Floats] = []
        highs.setOptionValue("mip_rel_gap", 0.0)
        highs.addRow(-np.inf, np.inf, len(second), np.arange(len(second)), second)
        while True:
            highs.setOptionValue("time_limit", max(0.0, end - time.perf_counter()))
            if (status := run_highs(highs).name) != "kOptimal":
                return np.array(points).reshape(-1, 2), status == "kInfeasible"
            points.append(np.rint(highs.getSolution().col_value) @ self._values)
            highs.changeRowBounds(highs.getNumRow() - 1, -np.inf, points[-1][1] - 0.5)

    def weighted_sums(self) -> Floats:
        """Each to a gap of 1% or for three seconds, keeping every plan that HiGHS meets on the way."""
        end, points = time.perf_counter() + _BASELINE_SECONDS, []
        for weights in self.weightings(1_000, seed=1):
            if (left := end - time.perf_counter()) <= 0:
                break
            highs = self._highs(self._values @ weights)
            highs.setOptionValue("mip_rel_gap", 0.01)
            highs.setOptionValue("time_limit", min(3.0, left))
            highs.setOptionValue("mip_improving_solution_save", True)
            run_highs(highs)
            points += [np.rint(found.col_value) @ self._values for found in highs.getSavedMipSolutions()]
        return np.array(points)

    def _highs(self, costs: Floats, integral: bool = True) -> Any:
        return self._program.highs(costs, is_whole=integral)


def stored(name: str) -> Source:
    """One of the problems that are kept as files."""
    return _read(Path(__file__).parent / "problems" / f"{name}.json")


def measure() -> None:
    _exact("calendar-25", stored("calendar-25"))
    _exact("water utility", _read(WATER_UTILITY))
    print(f"40 projects, 5 years: {timed_front(programme(40, 5, criteria=2), 30)}")
    for name in ("calendar-60", "calendar-200"):
        _approximate(name, stored(name), with_baseline=True)
    for projects in (1_000, 2_000):
        _approximate(f"{projects:,} projects, 10 years", ten_years_with_floors(projects), with_baseline=False)


def _read(path: Path) -> Source:
    source: Source = json.loads(path.read_text(encoding="utf-8"))
    return source


def _exact(name: str, source: Source) -> None:
    ours, baselines = timed_front(source, repeats=3), Baselines(source)
    start = time.perf_counter()
    theirs, has_ended = baselines.epsilon_constraint()
    seconds = time.perf_counter() - start
    shared = ours.points[: len(ours.points) if has_ended else len(theirs)]
    check(ours.status == "exact" and shared.shape == theirs.shape and np.allclose(shared, theirs, 1e-9), name)
    ending = "" if has_ended else f", stopped after {len(theirs)} plans"
    print(f"{name}: {ours}; ε-constraint {seconds:.1f} s{ending}; {seconds / ours.seconds:.0f}x")


def _approximate(name: str, source: Source, with_baseline: bool) -> None:
    import moocore  # Late, so that it does not count toward the solver's memory.

    first, ours, baselines = timed_front(source, 2), timed_front(source, 10), Baselines(source)
    weightings = baselines.weightings(20, seed=2)
    bounds = np.array([baselines.bound(weights) for weights in weightings])

    def share(points: Floats) -> str:
        shares = (points @ weightings.T).min(axis=0) / bounds
        check(shares.max() <= 1, f"{name}, against its bounds")
        return f"{shares.mean():.2%} of the bound"

    for front in (first, ours):
        print(f"{name}: {front}; {share(front.points) if len(front.points) else 'no plan yet'}")
    if with_baseline:
        theirs, nothing = baselines.weighted_sums(), np.zeros(weightings.shape[1])
        volume = moocore.hypervolume(theirs, ref=nothing) / moocore.hypervolume(ours.points, ref=nothing)
        print(
            f"{name}: weighted sums, {_BASELINE_SECONDS} s: {share(theirs)}, {volume:.1%} of our hypervolume"
        )
