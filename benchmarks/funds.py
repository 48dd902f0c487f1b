"""Plans that are paid from many funds, beside HiGHS with a column for each payment."""

from __future__ import annotations

import json
import random
from pathlib import Path
from typing import Any

import numpy as np

from benchmarks.calendars import Baselines
from benchmarks.portfolios import Source
from benchmarks.solver import timed_front

_SEEDS = (11, 12, 13)
_DEPARTMENTS = ("Roads", "Water", "IT", "Parks", "Buildings")


def funded(projects: int = 300, districts: int = 6, seed: int = 1) -> Source:
    """Six years, with a levy for each district and six other funds. Together they have 45% of all costs."""
    draw = random.Random(seed)
    rows: list[dict[str, Any]] = []
    for row in range(projects):
        months, cost = draw.choice([6, 9, 12, 18, 24, 36]), draw.lognormvariate(6.9, 0.9)
        parts = [draw.uniform(0.5, 1.5) for _ in range(-(-months // 12))]
        project = {
            "name": f"P{row + 1}",
            "department": draw.choice(_DEPARTMENTS),
            "district": f"D{row % districts + 1}",
            "duration": months,
            "capex": [round(cost * part / sum(parts)) for part in parts],
            "payoff": round(cost * draw.uniform(0.9, 2.8)),
            "safety": draw.choice([0, 0, draw.randint(1, 20)]),
            "co2": draw.choice([0, draw.randint(1, 200)]),
            "life": draw.choice([5, 10, 15, 25, 40]),
            "earliest_start": draw.choice([0, 0, 0, 12]),
        }
        rows.append(
            project | ({"requires": [draw.choice(rows)["name"]]} if row and draw.random() < 0.1 else {})
        )
    year = 0.45 * sum(sum(row["capex"]) for row in rows) / 6
    levy = {"per_period": round(0.24 * year / districts), "carry_over": True}
    funds = [
        {
            "name": "Highway grant",
            "per_period": round(0.15 * year),
            "where": 'department = "Roads"',
            "max_share": "80%",
        },
        {"name": "Climate grant", "total": round(0.5 * year), "where": "co2 >= 40", "max_share": "50%"},
        {
            "name": "Water rates",
            "per_period": round(0.2 * year),
            "carry_over": True,
            "where": 'department = "Water"',
        },
        *({"name": f"Levy D{k + 1}", "where": f'district = "D{k + 1}"'} | levy for k in range(districts)),
        {"name": "Technology reserve", "total": round(0.3 * year), "where": 'department = "IT"'},
        {"name": "Cash", "per_period": round(0.08 * year)},
        {"name": "Bonds", "per_period": round(0.2 * year), "where": "life >= 15"},
    ]
    npv = "payoff / 1.08^floor((t + duration)/12) - capex / 1.08^floor(t/12)"
    return {
        "calendar": {"periods": 6, "length": 12},
        "budgets": {"capex": {"funds": funds}},
        "criteria": [{"name": "npv", "sense": "max", "formula": npv}, {"name": "safety", "sense": "max"}],
        "projects": rows,
    }


def measure(*paths: Path) -> None:
    """Under each criterion alone and an even weighting, as shares of the linear relaxation's bound."""
    problems = {path.stem: json.loads(path.read_text(encoding="utf-8")) for path in paths}
    problems |= {f"seed {seed}": funded(seed=seed) for seed in _SEEDS}
    for name, source in problems.items():
        _compare(name, source, (2, 10))
    _compare("3,000 projects and 100 funds", funded(3_000, 94, _SEEDS[0]), (30,))


def _compare(name: str, source: Source, limits: tuple[int, ...]) -> None:
    """HiGHS has the last of the time limits for each weighting."""
    baselines = Baselines(source)
    ideal = np.array([abs(baselines.bound(weights)) for weights in np.eye(2)])
    weightings = 1e4 * np.array([[1, 0], [0.5, 0.5], [0, 1]]) / ideal
    bounds = np.array([baselines.bound(weights) for weights in weightings])

    def shares(costs: Any) -> str:
        return ", ".join(f"{share:.2%}" for share in costs / bounds)

    for limit in limits:
        front = timed_front(source, limit)
        ours = shares((front.points @ weightings.T).min(axis=0, initial=0.0))
        print(f"{name}, {limit} s: {len(front.points)} plans, {ours}; {front.megabytes:,.0f} MB", flush=True)
    theirs = [baselines.best(weights, limits[-1]) @ weights for weights in weightings]
    print(f"{name}, HiGHS, {limits[-1]} s each: {shares(np.array(theirs))}", flush=True)
