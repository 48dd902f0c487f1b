"""Seeded problems of any size, of the kinds that analysts have."""

from __future__ import annotations

import random
from typing import Any

import numpy as np

Source = dict[str, Any]


def fading(projects: int, budget: int, benefits: int = 2, seed: int = 1, smooth: bool = False) -> Source:
    """Projects that may repeat. Benefits fade, and some projects take longer the later they start."""
    draw, names = np.random.default_rng(seed), [f"benefit{k + 1}" for k in range(benefits)]
    costs, months = draw.integers(2, 11, (projects, 1)), draw.integers(1, 9, (projects, 1))
    slips, shape = 0.0625 * (draw.random(projects) < 0.3), (projects, benefits)
    worth = (costs * draw.uniform(3, 20, shape) + months * draw.uniform(0, 8, shape)).round()
    decay = draw.uniform(0.005, 0.04, shape).round(3)
    rows = []
    for row in range(projects):
        project = {"name": f"p{row + 1}", "cost": costs.item(row), "months": months.item(row)}
        project["duration"] = "months + slip*t" if smooth else "months + floor(slip*t)"
        project["slip"] = slips.item(row)
        for k, name in enumerate(names):
            project[f"{name}_now"], project[f"{name}_decay"] = worth.item(row, k), decay.item(row, k)
            project[name] = f"{name}_now * exp(-{name}_decay*t)"
        rows.append(project)
    criteria = [{"name": name, "sense": "max"} for name in names]
    return {"budgets": {"cost": budget}, "max_runs": "unlimited", "criteria": criteria, "projects": rows}


def once(projects: int, seed: int = 1) -> Source:
    """Such projects, each to run at most once, with a budget of 40% of their cost."""
    source = fading(projects, 0, seed=seed)
    budget = int(0.4 * sum(project["cost"] for project in source["projects"]))
    return source | {"budgets": {"cost": budget}, "max_runs": 1}


def knapsack(projects: int, benefits: int, seed: int = 1) -> Source:
    """No clock, whole costs and benefits from 1 to 300, and a budget of half the cost."""
    columns = ["cost", *(f"benefit{k + 1}" for k in range(benefits))]
    table = np.random.default_rng(seed).integers(1, 301, (projects, len(columns)))
    return {
        "budgets": {"cost": int(table[:, 0].sum()) // 2},
        "criteria": [{"name": name, "sense": "max"} for name in columns[1:]],
        "projects": [
            {"name": f"p{row + 1}", **dict(zip(columns, cells, strict=True))}
            for row, cells in enumerate(table.tolist())
        ],
    }


def with_rules(projects: int, has_clock: bool = True, seed: int = 1) -> Source:
    """Projects that run once, with costs in cents, two budgets and every kind of rule."""
    draw = random.Random(seed)
    rows: list[dict[str, Any]] = []
    for row in range(projects):
        cost = round(draw.lognormvariate(12.5, 0.8), 2)
        project = {
            "name": f"p{row + 1}",
            "cost": cost,
            "staff": draw.randint(1, 20),
            "payoff": round(cost * draw.uniform(0.8, 2.6)),
            "risk": draw.randint(0, 9),
            "mandatory": draw.random() < 0.02,
        }
        if row and draw.random() < 0.15:
            project["requires"] = [draw.choice(rows)["name"]]
        elif row and draw.random() < 0.1 and not project["mandatory"]:
            project["excludes"] = [draw.choice(rows)["name"]]
        if has_clock:
            project["duration"] = draw.randint(1, 12) / 2
            if draw.random() < 0.1:
                project["deadline"] = draw.randint(projects // 4 + 12, projects + 12)
            elif draw.random() < 0.1:
                project["earliest_start"] = draw.randint(1, projects // 4 + 1)
        rows.append(project)
    npv = "payoff / (1 + rate)^(t + duration) - cost" if has_clock else "payoff - cost"
    return {
        "budgets": {column: round(0.35 * sum(row[column] for row in rows)) for column in ("cost", "staff")},
        "parameters": {"rate": 0.002},
        "criteria": [{"name": "npv", "sense": "max", "formula": npv}, {"name": "risk", "sense": "min"}],
        "projects": rows,
    }
