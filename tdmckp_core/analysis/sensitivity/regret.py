"""How plans fare in each scenario, and how much each could come to be regretted."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from tdmckp_core.analysis.decision.changes import plan_changes
from tdmckp_core.analysis.decision.decision import Decision
from tdmckp_core.analysis.decision.ranking import TIE, Scale
from tdmckp_core.analysis.decision.tradeoffs import difference, points
from tdmckp_core.analysis.filters import apply_filters
from tdmckp_core.analysis.sensitivity.overruns import brief_faults
from tdmckp_core.analysis.sensitivity.replanning import Replanned, changed, replan
from tdmckp_core.analysis.variation import money_budgets, parameters_of, scaled_budgets
from tdmckp_core.analysis.what_if_search import SearchControl
from tdmckp_core.errors import ProblemError
from tdmckp_core.formatting import as_sentence, listed, unique_name
from tdmckp_core.model.judge import Outcome, judge_runs, outcome_in
from tdmckp_core.model.plan import Plan
from tdmckp_core.model.problem import Problem
from tdmckp_core.model.result import Floats, SearchResult
from tdmckp_core.workspace.scenarios import TODAY, Change, Scenario

_MOST_FAULTS = 2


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


@dataclass(frozen=True, eq=False)
class Comparison:
    fronts: tuple[ScenarioFront, ...]
    plans: tuple[Plan, ...]
    outcomes: list[list[Outcome]]
    """By plan, then by scenario."""
    regrets: Floats
    """Likewise: a score below the best plan's there. Infinite where the plan breaks a rule."""

    @property
    def worst_regrets(self) -> Floats:
        """By plan, over the scenarios in which any plan is possible."""
        return np.asarray(self.regrets[:, [front.best is not None for front in self.fronts]].max(axis=1))

    @property
    def safest(self) -> int | None:
        """The plan whose worst regret is least; None if each breaks a rule somewhere."""
        worst = self.worst_regrets
        return None if math.isinf(worst.min()) else int(np.argmax(worst <= worst.min() + TIE))

    @property
    def survivable(self) -> list[str]:
        """The names of the scenarios in which any plan is possible."""
        return [front.name for front in self.fronts[1:] if front.best is not None]

    @property
    def finding(self) -> str:
        regrets, safest, first = self.worst_regrets, self.safest, f"“{self.plans[0].name}”"
        failing = [f for outcome, f in zip(self.outcomes[0], self.fronts, strict=True) if outcome.broken]
        sentences = []
        if hopeless := [front for front in failing if front.best is None]:
            nor = "nor can any other plan" if all(f.is_exact for f in hopeless) else "no other plan was found"
            sentences.append(f"{first} cannot be carried out in {_names(hopeless)}, and {nor}.")
            if not self.survivable:
                return sentences[0]
        if fails := [front for front in failing if front.best is not None]:
            sentences.append(f"{first} breaks a rule in {_names(fails)}.")
        where = "the other scenarios" if hopeless else "these scenarios"
        if safest is None:
            sentences.append(f"None of these plans is allowed in all of {where}.")
        elif safest == 0 and regrets[0]:
            least = f"its worst regret is {points(regrets[0])}"
            sentences.append(f"In {where}, {first} is the safest of these plans: {least}.")
        elif safest == 0:
            is_exact = all(front.is_exact for front in self.fronts)
            why = "you would not regret it" if is_exact else "no better plan was found"
            sentences.append(f"{first} holds up in {where}: {why}.")
        else:
            if not fails:
                sentences.append(f"The worst regret of {first} is {points(regrets[0])}.")
            least = f"its worst regret is {points(regrets[safest])}"
            sentences.append(f"The safest of these plans is “{self.plans[safest].name}”: {least}.")
        return " ".join(sentences)


def consequences(plan: Plan, front: ScenarioFront) -> list[str]:
    """What becomes of the plan in a scenario, and what the best plan there does otherwise."""
    try:
        same = judge_runs(front.problem, plan.runs)
    except ProblemError as error:
        sentences = [f"“{plan.name}” cannot be valued. {error.mistakes[0]}"]
    else:
        if same.broken:
            sentences = [f"“{plan.name}” is not allowed.", *brief_faults(same)[:_MOST_FAULTS]]
        else:
            effect = difference(plan.problem.criteria, plan.vector, same.vector)
            with_effect = f", with {effect.text}" if effect.gains or effect.losses else ""
            sentences = [f"“{plan.name}” is still allowed{with_effect}."]
    if front.best is None:
        return [*sentences, front.note]
    best = "best plan" if front.is_exact else "best plan found"
    if front.best == plan:
        sentences.append(f"It is the {best} there.")
    else:
        changes = plan_changes(plan, front.best)
        sentences.append(
            f"The {best} there {changes.brief(4)}. Against today, that is {changes.difference.text}."
        )
    return [*sentences, front.note] if front.note else sentences


def suggested_scenarios(plan: Plan) -> list[Scenario]:
    """The usual worries about a plan: a cut budget, overruns, a late first project, a higher parameter."""
    problem = plan.problem
    suggestions = [Scenario("Budget cut by 20%", scaled_budgets(problem, -20))]
    if plan.runs and not any(budget.at_once for budget in money_budgets(problem)):
        dearer = (Change("scale", budget.column, value=10) for budget in money_budgets(problem))
        suggestions.append(Scenario("Costs up by 10%", tuple(dearer)))
    if problem.timing.has_time and plan.runs:
        first = plan.runs[0]
        name = problem.projects[first.project].name
        later = (
            first.start + float(problem.calendar.length) if problem.periods else float(f"{first.finish:.3g}")
        )
        delay = Change("delay", project=name, value=later)
        suggestions.append(Scenario(f"{name} starts late", (delay,)))
    for name, value in list(parameters_of(problem).items())[:1]:
        if value:
            change = Change("parameter", name, value=50, how="percent")
            suggestions.append(Scenario(f"{name} × 1.5", (change,)))
    return suggestions


def solve_scenarios(
    decision: Decision, scenarios: Sequence[Sequence[Change]], control: SearchControl
) -> list[SearchResult | ProblemError]:
    """Their fronts, which depend on the terms but not on the priorities, the filters or the shortlist."""
    answers: list[SearchResult | ProblemError] = []
    for step, changes in enumerate(scenarios):
        try:
            problem = decision.terms.required_in(changed(decision, changes))
            answers.append(control.part(step, len(scenarios)).search(problem, [decision.result.plans]))
        except ProblemError as error:
            answers.append(error)
    return answers


def compare(
    decision: Decision, scenarios: Sequence[tuple[Scenario, SearchResult]], control: SearchControl
) -> Comparison:
    """The shortlist, and each scenario's own best plan, today and in each scenario.

    Regret is by the priorities, among plans that have the decision's confidence and wanted projects.
    """
    decision = replace(decision, terms=replace(decision.terms, scenarios=()), follows_priorities=True)
    plans = [plan for plan in decision.shortlist if not decision.terms.missed_by(plan)]
    # Today's scale, so that a point means the same everywhere and adding a scenario changes no other.
    # It must take in the shortlist too: a plan of it can change where no front does.
    results = [decision.result, *(result for _, result in scenarios)]
    moved = (outcome_in(result.problem, plan).vector for result in results for plan in plans)
    scale = decision.ranked.scale_with(np.vstack([*(r.plans.values for r in results), *filter(None, moved)]))
    fronts: list[ScenarioFront] = []
    today = (
        None if decision.terms.projects else decision.result
    )  # Today's front need not have those projects.
    for step, (scenario, result) in enumerate([(Scenario(TODAY), decision.result), *scenarios]):
        part = control.part(step, len(results) + 1)
        found = replan(decision, result.problem, part, plans, front=result if step else today)
        fronts.append(_scenario_front(scenario.name, result, decision, found))
        if (best := fronts[-1].best) and best not in plans and not decision.terms.missed_by(best):
            plans.append(best.called(unique_name(best.name, [plan.name for plan in plans])))
    possible = tuple(s for (s, _), front in zip(scenarios, fronts[1:], strict=True) if front.best)
    lasting = replace(decision, terms=replace(decision.terms, scenarios=possible))
    if lasting.terms.missed_by(decision.chosen):
        last = control.part(len(results), len(results) + 1)
        found = replan(lasting, decision.problem, last, plans, front=today)
        if found.plan and found.plan not in plans and not found.is_filtered_out:
            plans.append(found.plan.called(unique_name("Allowed in every scenario", [p.name for p in plans])))
    outcomes = [[outcome_in(front.problem, plan) for front in fronts] for plan in plans]
    regrets = [[_regret(*pair, scale) for pair in zip(row, fronts, strict=True)] for row in outcomes]
    return Comparison(tuple(fronts), tuple(plans), outcomes, np.array(regrets))


def _scenario_front(name: str, result: SearchResult, decision: Decision, found: Replanned) -> ScenarioFront:
    plans = result.plans if found.is_filtered_out else apply_filters(result, decision.filters).plans
    note = " ".join([as_sentence(found.fault), *found.conflict])
    if found.is_filtered_out:
        note = "No option passes the filters here, so they are ignored."
    best = found.plan and found.plan.called(f"Best for: {name}")
    values = np.vstack([plans.values, best.vector]) if best and not len(plans) else plans.values
    return ScenarioFront(name, result.problem, found.is_proven, values, best, note)


def _names(fronts: Sequence[ScenarioFront]) -> str:
    return listed([f"“{front.name}”" for front in fronts])


def _regret(outcome: Outcome, front: ScenarioFront, scale: Scale) -> float:
    if outcome.broken or front.best is None:
        return math.inf if outcome.broken else 0.0
    best, own = scale.scores(np.array([front.best.vector, outcome.vector]))
    return float(best - own) if best - own > TIE else 0.0
