"""Set any plan against a front: is it allowed, is it efficient, and what beats it?"""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from typing import Literal

import numpy as np

from tdmckp_core.analysis.decision.ranking import differ, signs
from tdmckp_core.analysis.filters import plan_passes
from tdmckp_core.errors import ProblemError
from tdmckp_core.formatting import count_of
from tdmckp_core.model.judge import judge_named, judge_runs
from tdmckp_core.model.plan import NamedPlan, Plan
from tdmckp_core.model.problem import Criterion, Problem
from tdmckp_core.model.result import Floats, Indices, SearchResult
from tdmckp_core.workspace.filters import Filters

Standing = Literal["not allowed", "beaten", "efficient", "unbeaten"]
"""A plan is only "unbeaten" where the front is approximate."""


@dataclass(frozen=True, eq=False)
class Verdict:
    standing: Standing
    plan: Plan | None
    """None where the plan cannot be valued: a project is gone, or a formula has no value."""
    faults: tuple[str, ...] = ()
    beaten_by: Indices = field(default_factory=lambda: np.zeros(0, dtype=np.int64))
    """Rows of the front that are at least as good on every criterion, and better on one."""

    @property
    def allowed(self) -> Plan | None:
        return None if self.standing == "not allowed" else self.plan

    @property
    def sentence(self) -> str:
        if self.standing == "not allowed":
            return " ".join(["This plan is not allowed.", *self.faults])
        if self.standing == "beaten":
            plans = count_of(len(self.beaten_by), "plan")
            verb = "is" if len(self.beaten_by) == 1 else "are"
            return f"This plan can be bettered: {plans} {verb} better on some criteria and worse on none."
        if self.standing == "efficient":
            return "This plan is one of the best options: no plan gains on it without losing elsewhere."
        return "No plan found so far beats this one. The search is approximate, so one may exist."


def review(result: SearchResult, named: NamedPlan) -> Verdict:
    """Value a saved plan afresh under the result's problem."""
    problem = result.problem
    try:
        plan = judge_named(problem, named)
    except ProblemError as error:
        return Verdict("not allowed", None, tuple(str(replace(m, remedy="")) for m in error.mistakes))
    better = beating(problem.criteria, result.plans.values, plan.vector)
    if plan.broken:
        return Verdict("not allowed", plan, plan.broken, better)
    if len(better):
        return Verdict("beaten", plan, (), better)
    return Verdict("efficient" if result.status == "exact" else "unbeaten", plan)


def revalued(problem: Problem, plans: Iterable[Plan], filters: Filters) -> list[Plan]:
    """The same decisions in a variant of their problem, if they keep its rules and pass the filters."""
    valid = []
    for plan in plans:
        with suppress(ProblemError):
            again = judge_runs(problem, plan.runs)
            if not again.broken and plan_passes(filters, again):
                valid.append(again)
    return valid


def about_the_plan(fault: str, plan: str = "The plan") -> str:
    """A sentence of the judge's, for a place where "it" would be taken for a project."""
    for pronoun, noun in (("It ", f"{plan} "), ("Its ", f"{plan}'s ")):
        if fault.startswith(pronoun):
            return noun + fault.removeprefix(pronoun)
    return fault


def has_same_values(plan: Plan, other: Plan) -> bool:
    return not differ(np.array(plan.vector), np.array(other.vector)).any()


def beating(criteria: Sequence[Criterion], values: Floats, plan: Sequence[float]) -> Indices:
    """The rows of `values` that dominate `plan`."""
    point = np.array(plan)
    worse_by = np.where(differ(values, point), signs(criteria) * (values - point), 0.0)
    return np.flatnonzero((worse_by <= 0).all(axis=1) & (worse_by < 0).any(axis=1))
