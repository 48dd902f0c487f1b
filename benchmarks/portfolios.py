"""Seeded problems of any size, of the kinds that analysts have."""

from __future__ import annotations

import random
from typing import Any


def repeating(projects: int, budget: int, benefits: int = 2, seed: int = 1) -> dict[str, Any]:
    """Projects that may repeat, with benefits that fade."""
    draw, names = random.Random(seed), [f"benefit{k + 1}" for k in range(benefits)]
    rows = []
    for row in range(projects):
        cost = draw.randint(2, 10)
        project: dict[str, Any] = {"name": f"p{row + 1}", "cost": cost, "duration": draw.randint(1, 8)}
        for name in names:
            project[name] = f"{round(cost * draw.uniform(8, 22))} * exp(-{draw.uniform(0.005, 0.04):.3f}*t)"
        rows.append(project)
    criteria = [{"name": name, "sense": "max"} for name in names]
    return {
        "format": 1,
        "budgets": {"cost": budget},
        "max_runs": "unlimited",
        "criteria": criteria,
        "projects": rows,
    }


def with_rules(projects: int, has_clock: bool = True, seed: int = 1) -> dict[str, Any]:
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
        "format": 1,
        "budgets": {column: round(0.35 * sum(row[column] for row in rows)) for column in ("cost", "staff")},
        "parameters": {"rate": 0.002},
        "criteria": [{"name": "npv", "sense": "max", "formula": npv}, {"name": "risk", "sense": "min"}],
        "projects": rows,
    }
