"""Which inputs move one plan most, and which would make it break a rule."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

import numpy as np

from tdmckp_core.analysis.decision.verdicts import about_the_plan
from tdmckp_core.analysis.variation import input_columns, parameters_of, varied, with_cell_scaled
from tdmckp_core.analysis.what_if_search import SearchControl
from tdmckp_core.errors import ProblemError
from tdmckp_core.formulas.operations import add
from tdmckp_core.model.judge import Outcome, outcome_in
from tdmckp_core.model.plan import Plan
from tdmckp_core.model.problem import Problem
from tdmckp_core.workspace.scenarios import Change

PERCENT = 10.0
_MOST_PROJECTS, _LARGEST = 100, 10
"""Each input costs a pass over the whole plan, so of a long plan only the largest projects are tried."""


@dataclass(frozen=True)
class Swing:
    """The plan with one input smaller, and with it larger. All else stays, the plan too."""

    name: str
    project: str | None
    """None for a parameter."""
    smaller: Outcome
    larger: Outcome

    @property
    def label(self) -> str:
        return self.name if self.project is None else f"{self.project}: {self.name}"


@dataclass(frozen=True)
class Tornado:
    base: tuple[float, ...]
    swings: tuple[Swing, ...]

    def changes(self, swing: Swing, column: int) -> tuple[float, float]:
        """How far one criterion moves with the input smaller, and with it larger."""
        smaller, larger = (
            0.0 if side.vector is None else add(side.vector[column], -self.base[column])
            for side in (swing.smaller, swing.larger)
        )
        return smaller, larger

    def reach(self, swing: Swing, column: int) -> float:
        return max(map(abs, self.changes(swing, column)))

    def movers(self, column: int) -> list[Swing]:
        """The inputs that move this criterion at all, the strongest first."""
        moving = [swing for swing in self.swings if self.reach(swing, column)]
        return sorted(moving, key=lambda swing: -float(f"{self.reach(swing, column):.10g}"))

    def breaches(self) -> list[tuple[str, str]]:
        """Each change that the plan does not survive, and the rules that it would break."""
        return [
            (f"{swing.label} {sign}{PERCENT:g}%", " ".join(map(about_the_plan, side.broken)))
            for swing in self.swings
            for sign, side in (("−", swing.smaller), ("+", swing.larger))
            if side.broken
        ]


def tornado(plan: Plan, control: SearchControl) -> Tornado:
    """Move each parameter, and each input of the `projects_tried`, by `PERCENT` both ways."""
    problem = plan.problem
    inputs: list[tuple[str, str | None, Callable[[float], Problem]]] = [
        (name, None, partial(_with_parameter_scaled, problem, name)) for name in parameters_of(problem)
    ]
    for row in projects_tried(plan):
        inputs += [
            (column, problem.projects[row].name, partial(with_cell_scaled, problem, row, column))
            for column in input_columns(problem, row)
        ]
    swings = []
    for step, (name, project, vary) in enumerate(inputs):
        control.reach(step, len(inputs))
        swings.append(Swing(name, project, *(_outcome(vary, by, plan) for by in (-PERCENT, PERCENT))))
    return Tornado(plan.vector, tuple(swings))


def projects_tried(plan: Plan) -> list[int]:
    """All of the plan's, or else the largest in each budget and each criterion."""
    if len(plan.runs_of) <= _MOST_PROJECTS:
        return list(plan.runs_of)
    sizes = np.abs([(*run.costs, *run.yields) for run in plan.runs])
    largest = (k for own in sizes.T for k in (-own).argsort(kind="stable")[:_LARGEST] if own[k])
    return list(dict.fromkeys(plan.runs[k].project for k in largest))


def _with_parameter_scaled(problem: Problem, name: str, percent: float) -> Problem:
    value = float(f"{parameters_of(problem)[name] * (1 + percent / 100):.14g}")
    return varied(problem, [Change("parameter", name, value=value)])


def _outcome(vary: Callable[[float], Problem], percent: float, plan: Plan) -> Outcome:
    try:
        return outcome_in(vary(percent), plan)
    except ProblemError as error:
        return Outcome(None, tuple(f"The model has no value: {mistake}" for mistake in error.mistakes[:1]))
