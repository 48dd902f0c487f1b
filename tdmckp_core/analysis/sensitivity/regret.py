"""How plans fare in each scenario, and how much each could come to be regretted."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass
from decimal import Decimal

import numpy as np

from tdmckp_core.analysis.decision.advice import Advice
from tdmckp_core.analysis.decision.ranking import TIE, Scale
from tdmckp_core.analysis.decision.tradeoffs import points
from tdmckp_core.analysis.filters import apply_filters
from tdmckp_core.analysis.sensitivity.variation import parameters_of, varied
from tdmckp_core.analysis.what_if_search import SearchControl
from tdmckp_core.errors import ProblemError
from tdmckp_core.formatting import listed, unique_name
from tdmckp_core.model.judge import Outcome, outcome_in
from tdmckp_core.model.plan import Plan
from tdmckp_core.model.problem import Problem
from tdmckp_core.model.result import Floats, SearchResult
from tdmckp_core.model.status import status_sentence
from tdmckp_core.workspace.scenarios import Change, Scenario

TODAY = "Today"


@dataclass(frozen=True, eq=False)
class ScenarioFront:
    """Today or one scenario, solved."""

    name: str
    problem: Problem
    is_exact: bool
    values: Floats
    """Of its efficient plans that pass the filters."""
    best: Plan | None
    note: str = ""


@dataclass(frozen=True)
class Regret(Outcome):
    """One plan in one front."""

    regret: float
    """Its score below the best plan's there, on the common scale. Infinite where it breaks a rule."""


@dataclass(frozen=True, eq=False)
class Comparison:
    fronts: tuple[ScenarioFront, ...]
    options: tuple[Plan, ...]
    fates: tuple[tuple[Regret, ...], ...]
    """By option, then by front."""

    @property
    def is_exact(self) -> bool:
        return all(front.is_exact for front in self.fronts)

    def worst_regret(self, option: int) -> float:
        """Over the fronts in which any plan is possible."""
        return max(f.regret for f, front in zip(self.fates[option], self.fronts, strict=True) if front.best)

    @property
    def safest(self) -> int | None:
        """The option whose worst regret is least; None if each breaks a rule somewhere."""
        regrets = [self.worst_regret(k) for k in range(len(self.options))]
        if math.isinf(min(regrets)):
            return None
        return next(k for k, regret in enumerate(regrets) if regret <= min(regrets) + TIE)

    @property
    def finding(self) -> str:
        regrets, safest = [self.worst_regret(k) for k in range(len(self.options))], self.safest
        fails = [
            f"“{w.name}”" for f, w in zip(self.fates[0], self.fronts, strict=True) if f.broken and w.best
        ]
        first = f"“{self.options[0].name}”"
        opening = f"{first} breaks a rule in {listed(fails)}." if fails else ""
        if safest is None:
            return f"{opening} None of these plans is allowed in every scenario."
        if safest == 0 and not regrets[0]:
            return f"{first} holds up: you would not regret it in any of these scenarios."
        if safest == 0:
            return f"{first} is the safest of these plans: its worst regret is {points(regrets[0])}."
        opening = opening or f"The worst regret of {first} is {points(regrets[0])}."
        name = self.options[safest].name
        return (
            f"{opening} The safest of these plans is “{name}”: its worst regret is {points(regrets[safest])}."
        )


def suggested_scenarios(plan: Plan) -> list[Scenario]:
    """The usual worries about a plan: a cut budget, a late first project, a higher parameter."""
    problem = plan.problem
    cuts = (Change("budget", b.column, value=float(b.limit * Decimal("0.8"))) for b in problem.budgets)
    suggestions = [Scenario("Budget cut by 20%", tuple(cuts))]
    if problem.timing.has_time and plan.runs:
        first = plan.runs[0]
        name = problem.projects[first.project].name
        delay = Change("delay", project=name, value=float(f"{first.finish:.3g}"))
        suggestions.append(Scenario(f"{name} starts late", (delay,)))
    for name, value in list(parameters_of(problem).items())[:1]:
        if value:
            change = Change("parameter", name, value=float(f"{value * 1.5:.13g}"))
            suggestions.append(Scenario(f"{name} × 1.5", (change,)))
    return suggestions


def solve_scenarios(
    problem: Problem, scenarios: Sequence[Sequence[Change]], control: SearchControl
) -> list[SearchResult | ProblemError]:
    """The slow part. It does not depend on preferences, filters or the shortlist."""
    answers: list[SearchResult | ProblemError] = []
    for step, changes in enumerate(scenarios):
        try:
            answers.append(control.search(varied(problem, changes), step, len(scenarios)))
        except ProblemError as error:
            answers.append(error)
    return answers


def compare(advice: Advice, scenarios: Sequence[tuple[str, SearchResult]]) -> Comparison:
    """The shortlist, and each scenario's own best plan, in today's world and in each named one."""
    results = [advice.result, *(result for _, result in scenarios)]
    # Today's scale, so that a point means the same everywhere and adding a scenario changes no other.
    scale = advice.ranked.scale_with(np.concatenate(_all_values(advice, results)))
    fronts: list[ScenarioFront] = []
    for name, result in [(TODAY, advice.result), *scenarios]:
        fronts.append(
            _scenario_front(unique_name(name, [front.name for front in fronts]), result, advice, scale)
        )
    options = list(advice.shortlist)
    for front in fronts:
        if front.best and front.best not in options:
            options.append(front.best.called(unique_name(front.best.name, [o.name for o in options])))
    fates = tuple(tuple(_with_regret(option, front, scale) for front in fronts) for option in options)
    return Comparison(tuple(fronts), tuple(options), fates)


def _all_values(advice: Advice, results: Sequence[SearchResult]) -> list[Floats]:
    """Of every plan that the comparison may score. A shortlisted plan can change where no front does."""
    fates = [outcome_in(result.problem, option) for result in results for option in advice.shortlist]
    return [*(result.plans.values for result in results), *(np.array([f.vector]) for f in fates if f.vector)]


def _scenario_front(name: str, result: SearchResult, advice: Advice, scale: Scale) -> ScenarioFront:
    plans, note = apply_filters(result, advice.filters).plans, ""
    is_exact = result.status != "approximate"
    if not len(result):
        note = " ".join([status_sentence(result), *result.notes])
        return ScenarioFront(name, result.problem, is_exact, plans.values, None, note)
    if not len(plans):
        plans, note = result.plans, "No efficient plan passes the filters here, so they are ignored."
    ranked = advice.ranked.rank_others(result.problem, plans, scale)
    return ScenarioFront(
        name,
        result.problem,
        is_exact,
        plans.values,
        ranked.plan(ranked.winner, f"Best for: {name}"),
        note,
    )


def _with_regret(plan: Plan, front: ScenarioFront, scale: Scale) -> Regret:
    outcome = outcome_in(front.problem, plan)
    regret = math.inf if outcome.broken else 0.0
    if not outcome.broken and front.best is not None:
        best, own = scale.scores(np.array([front.best.vector, outcome.vector]))
        regret = float(best - own) if best - own > TIE else 0.0
    return Regret(outcome.vector, outcome.broken, regret)
