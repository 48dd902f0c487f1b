"""Seeded problems like real capital plans: many lines, of sizes that span six orders of magnitude."""

from __future__ import annotations

from typing import Any

import numpy as np

from benchmarks.portfolios import Source

_YEARS = 10
_SHARES_LEFT = [1, 0.92, 0.92, 0.92, 1, 1, 1, 1, 1, 1]


def cut(projects: int = 2_400, seed: int = 1) -> Source:
    """An adopted plan that loses 8% of years two to four. What has begun stays, and the rest may slip."""
    draw, spent, rows = np.random.default_rng(seed), np.zeros(_YEARS), list[dict[str, Any]]()
    for row in range(projects):
        start = 0 if draw.random() < 0.36 else int(draw.choice([1, 1, 2, 3, 4, 5, 6, 7]))
        years = int(draw.integers(5, _YEARS + 1) if draw.random() < 0.12 else draw.choice([1, 1, 2, 2, 3, 4]))
        size = min(draw.lognormal(6, 2.3), 3e5)
        cost = np.ceil(size * draw.uniform(0.3, 1.7, min(years, _YEARS - start)))
        spent[start : start + len(cost)] += cost
        rows.append({"name": f"r{row}", "cost": cost.tolist(), "planned": start, "earliest_start": start})
        if start == 0 or draw.random() < 0.11:
            rows[-1] |= {"mandatory": True, "latest_start": start}
    return {
        "format": 2,
        "calendar": {"periods": _YEARS},
        "budgets": {"cost": {"per_period": (spent * _SHARES_LEFT).round(2).tolist()}},
        "criteria": [
            {"name": "value kept", "sense": "max", "formula": "cost * (1 - 0.1*(t - planned))"},
            {"name": "unchanged", "sense": "max", "formula": "if(t <= planned, 1, 0)"},
        ],
        "projects": rows,
    }


def least_disturbance(source: Source) -> Source:
    """A `cut` with no benefits: keep as much money in its years, and as many projects, as can be."""
    rows = []
    for row in source["projects"]:
        cost, before = row["cost"], np.zeros(2 * _YEARS)
        before[row["planned"] : row["planned"] + len(cost)] = cost
        left = (before - np.roll(before, start - row["planned"]) for start in range(_YEARS))
        kept = [sum(cost) - money.clip(min=0).sum() for money in left]
        points = ", ".join(f"{start}, {money:.0f}" for start, money in enumerate(kept))
        rows.append(row | {"in_place": f"interp(t, {points})", "earliest_start": row.get("latest_start", 0)})
    criteria = [
        {"name": "in_place", "sense": "max"},
        {"name": "unchanged", "sense": "max", "formula": "if(t = planned, 1, 0)"},
    ]
    return source | {"criteria": criteria, "projects": rows}


def adopted_cut(projects: int = 2_400, seed: int = 1) -> Source:
    """A `cut` as a planner states it: with the adopted plan, and the two criteria that count changes."""
    source = cut(projects, seed)
    rows = [{**row, "mandatory": False, "kept": int("mandatory" in row)} for row in source["projects"]]
    return source | {
        "format": 3,
        "adopted": {row["name"]: row["planned"] for row in rows},
        "groups": [{"where": "kept = 1", "changes": "projects", "max": 0}],
        "criteria": [
            {"name": "money moved", "sense": "min", "changes": "cost"},
            {"name": "projects changed", "sense": "min", "changes": "projects"},
        ],
        "projects": rows,
    }


def sources(projects: int = 300, budgets: int = 25, seed: int = 1) -> Source:
    """No clock. Each project draws on up to three sources of money, and as much as possible is to be used."""
    draw, names = np.random.default_rng(seed), [f"source{k + 1}" for k in range(budgets)]
    popularity, table = 1 / np.arange(1, budgets + 1), np.zeros((projects, budgets))
    for line in table:
        own = draw.choice(budgets, draw.choice([1, 1, 2, 3]), replace=False, p=popularity / popularity.sum())
        cost = min(draw.lognormal(7.3, 1.4), 30_000)
        line[own] = np.ceil(cost * draw.dirichlet(np.ones(len(own))) / 10) * 10
    limits = np.ceil(table.sum(axis=0) * draw.uniform(0.35, 1, budgets)) + 1
    return {
        "budgets": dict(zip(names, limits.tolist(), strict=True)),
        "criteria": [{"name": "used", "sense": "max"}],
        "projects": [
            {"name": f"P{row + 1}", **dict(zip(names, line, strict=True)), "used": sum(line)}
            for row, line in enumerate(table.tolist())
        ],
    }


def long_programme(projects: int = 1_000, seed: int = 1) -> Source:
    """Projects of up to twenty years that start within 25. Half have a prerequisite."""
    draw, rows = np.random.default_rng(seed), list[dict[str, Any]]()
    for row in range(projects):
        years, cost = int(np.clip(draw.lognormal(2, 0.5), 1, 20)), draw.lognormal(6.3, 1.2)
        shape = np.sin(np.linspace(0, np.pi, years + 2)[1:-1])
        project = {"name": f"P{row + 1}", "stream": f"S{draw.integers(5)}", "latest_start": 24}
        project |= {
            "cost": np.ceil(cost * shape / shape.sum()).tolist(),
            "worth": round(cost * draw.uniform(0, 2)),
        }
        if row and (kind := draw.random()) < 0.6:
            project["requires" if kind < 0.5 else "excludes"] = [rows[draw.integers(row)]["name"]]
        rows.append(project)
    total = sum(sum(row["cost"]) for row in rows)
    return {
        "format": 2,
        "calendar": {"periods": 45},
        "budgets": {"cost": {"per_period": round(total / 80)}},
        "groups": [{"by": "stream", "sum": "cost", "max": round(total / 11)}],
        "criteria": [{"name": "value", "sense": "max", "formula": "worth / 1.01^t"}],
        "projects": rows,
    }
