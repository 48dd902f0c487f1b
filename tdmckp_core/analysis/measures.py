"""What can be put on an axis: a criterion, an amount spent, or a count."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import combinations
from typing import Literal

import numpy as np

from tdmckp_core.model.plan_arrays import distinct_counts, run_counts
from tdmckp_core.model.problem import Problem
from tdmckp_core.model.result import Floats, Plans
from tdmckp_core.model.timing import Calendar


@dataclass(frozen=True)
class PlanMeasure:
    kind: Literal["value", "spent", "runs", "distinct"]
    name: str
    column: int = 0
    unit: str = ""
    sense: Literal["max", "min"] | None = None
    subject: str = ""
    """The name by which a filter knows the criterion or budget."""
    calendar: Calendar | None = None
    """For the finish of a plan, whose axis has the calendar's words."""

    @property
    def key(self) -> str:
        """Outlives an edit, and tells a criterion from a budget of the same name."""
        return f"{self.kind}:{self.name}"

    @property
    def filter_key(self) -> tuple[str, str]:
        """The field of `Filters` that has its range, and its name there."""
        return {"value": "values", "spent": "spending"}.get(self.kind, self.kind), self.subject

    def of(self, plans: Plans) -> Floats:
        if self.kind in ("value", "spent"):
            return (plans.values if self.kind == "value" else plans.spent)[:, self.column]
        return (run_counts(plans) if self.kind == "runs" else distinct_counts(plans)).astype(np.float64)


def measures_of(problem: Problem) -> list[PlanMeasure]:
    """The criteria, then the budgets, then the counts."""
    budgets = enumerate(problem.budgets)
    values = [
        PlanMeasure("value", c.name, k, c.unit, c.sense, c.name) for k, c in enumerate(problem.criteria)
    ]
    if problem.periods and problem.minimize_time:
        values[0] = replace(values[0], calendar=problem.calendar)
    return [
        *values,
        *(PlanMeasure("spent", f"{b.column} spent", k, b.unit, None, b.column) for k, b in budgets),
        PlanMeasure("runs", "runs"),
        PlanMeasure("distinct", "distinct projects"),
    ]


def plane_of(problem: Problem) -> list[PlanMeasure]:
    """The two axes of a flat chart. Where there are criteria enough, time gives way to the others."""
    first = int(problem.minimize_time and len(problem.criteria) > 2)
    return measures_of(problem)[first : first + 2]


def other_planes(problem: Problem, shown: Sequence[PlanMeasure]) -> list[tuple[PlanMeasure, PlanMeasure]]:
    """The pairs of the first three criteria, but for the one on show."""
    return [pair for pair in combinations(measures_of(problem)[:3], 2) if set(pair) != set(shown)]


def default_axes(problem: Problem, count: int | None = None) -> tuple[list[PlanMeasure], PlanMeasure | None]:
    """The two or three axes of a chart of the front, and the first criterion left over for its colour."""
    measures, criteria = measures_of(problem), len(problem.criteria)
    axes = measures[:3] if (count or criteria) >= 3 else plane_of(problem)
    unseen = [measure for measure in measures[:criteria] if measure not in axes]
    return axes, unseen[0] if unseen else measures[criteria - 1] if len(axes) == 3 else None


def round_scale(low: float, high: float) -> tuple[float, float, float]:
    """Round ends that take in `low` and `high`, and a round step of about a hundredth of the way."""
    span = high - low or abs(high) or 1.0
    digits = -math.floor(math.log10(span / 30))
    step = 10.0**-digits
    first, last = math.floor(low / step + 1e-9), math.ceil(high / step - 1e-9)
    return round(first * step, digits), round(max(last, first + 1) * step, digits), step


def leading_measure(problem: Problem) -> PlanMeasure:
    """The first criterion after time."""
    return measures_of(problem)[int(problem.minimize_time and bool(problem.summed_criteria))]
