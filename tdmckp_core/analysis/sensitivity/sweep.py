"""The decision at each value of one parameter, and where it changes."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import groupby

import numpy as np

from tdmckp_core.analysis.decision.decision import Decision
from tdmckp_core.analysis.sensitivity.replanning import changed, replan
from tdmckp_core.analysis.variation import parameters_of
from tdmckp_core.analysis.what_if_search import SearchControl
from tdmckp_core.errors import ProblemError
from tdmckp_core.formatting import as_sentence, short_number
from tdmckp_core.model.judge import outcome_in
from tdmckp_core.model.plan import Plan
from tdmckp_core.workspace.scenarios import Change

STEPS = 11


@dataclass(frozen=True)
class Point:
    value: float
    best: Plan | None
    """On the decision's terms, with this value in the model."""
    followed: tuple[float, ...] | None = None
    """The values of the chosen plan, where it is allowed."""
    is_exact: bool = True
    fault: str = ""
    """Why there is no plan."""


@dataclass(frozen=True)
class Sweep:
    parameter: str
    today: float
    points: tuple[Point, ...]

    @property
    def stretches(self) -> list[list[Point]]:
        """Neighbouring values that all have the same best plan."""
        return [list(group) for _, group in groupby(self.points, lambda point: point.best)]

    @property
    def is_exact(self) -> bool:
        return all(point.is_exact for point in self.points)

    def plan_names(self, todays: Plan) -> list[str]:
        """A name for each stretch's plan: "As today", or else "Plan 1", "Plan 2" from the left."""
        names = {None: "No plan", todays: "As today"}
        plans = [stretch[0].best for stretch in self.stretches]
        return [names.setdefault(plan, f"Plan {len(names) - 1}") for plan in plans]

    @property
    def finding(self) -> str:
        stretches, points = self.stretches, self.points
        if len(stretches) == 1:
            what = "The best plan is the same" if points[0].best else "There is no plan"
            return f"{what} at all {len(points)} values of {self.parameter} tried, from {span_text(points)}."
        home = next((k for k, s in enumerate(stretches) if s[0].value <= self.today <= s[-1].value), None)
        if home is None:
            return f"The best plan changes {len(stretches) - 1}× over this range of {self.parameter}."
        gaps = [
            f"between {short_number(stretches[k][-1].value)} and {short_number(stretches[k + 1][0].value)}"
            for k in (home - 1, home)
            if 0 <= k < len(stretches) - 1
        ]
        holds = f"Today's plan holds for {self.parameter} {span_text(stretches[home])}"
        return f"{holds}. It changes {', and '.join(gaps)}."


def span_text(points: Sequence[Point]) -> str:
    return " to ".join(dict.fromkeys(short_number(point.value) for point in (points[0], points[-1])))


def usual_range(today: float) -> tuple[float, float]:
    """From half of today's value to one and a half times it."""
    low, high = sorted((_tidied(today * 0.5), _tidied(today * 1.5))) if today else (0.0, 1.0)
    return low, high


def sweep_values(today: float, low: float, high: float) -> list[float]:
    """Evenly spaced, with today's among them. Raises ProblemError."""
    if not (low < high and math.isfinite(high - low)):
        raise ProblemError("The sweep must end above where it starts.")
    spaced = [_tidied(value, high - low) for value in np.linspace(low, high, STEPS).tolist()]
    values = {value for value in spaced if abs(value - today) > 1e-9 * (high - low)}
    return sorted({*values, today} if low <= today <= high else values)


def sweep(decision: Decision, parameter: str, values: Sequence[float], control: SearchControl) -> Sweep:
    """Search at each value, and follow the chosen plan through them all."""
    today, points = parameters_of(decision.problem)[parameter], list[Point]()
    for step, value in enumerate(values):
        if value == today:
            points.append(
                Point(value, decision.chosen, decision.chosen.vector, decision.result.status == "exact")
            )
            continue
        try:
            problem = changed(decision, [Change("parameter", parameter, value=value)])
            known = [point.best for point in points[-1:] if point.best]
            found = replan(decision, problem, control.part(step, len(values)), known, rescales=True)
        except ProblemError as error:
            points.append(Point(value, None, fault=str(error.mistakes[0])))
            continue
        outcome = outcome_in(problem, decision.chosen)
        followed, best = None if outcome.broken else outcome.vector, None if found.fault else found.plan
        points.append(Point(value, best, followed, found.is_proven, as_sentence(found.fault)))
    return Sweep(parameter, today, tuple(points))


def _tidied(value: float, size: float = 0.0) -> float:
    """The decimal that a user would have typed."""
    return 0.0 if abs(value) < 1e-12 * size else float(f"{value:.13g}")
