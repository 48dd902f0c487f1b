"""The terms on which a plan was chosen, in the model as it stands. Another plan is better only on these."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cached_property

from tdmckp_core.analysis.odds.odds import chances_in
from tdmckp_core.analysis.odds.sentences import chance_text, confidence_text
from tdmckp_core.analysis.variation import varied
from tdmckp_core.errors import ProblemError
from tdmckp_core.formatting import listed, some_of
from tdmckp_core.model.judge import outcome_in
from tdmckp_core.model.plan import Plan
from tdmckp_core.model.problem import Problem
from tdmckp_core.model.rules.mandatory import Mandatory
from tdmckp_core.workspace.scenarios import Scenario
from tdmckp_core.workspace.workspace import SavedTerms

_MOST_NAMED = 3


@dataclass(frozen=True, eq=False)
class Terms:
    """What is asked of a plan beside the rules. False where that is nothing."""

    problem: Problem
    confidence: float | None = None
    """The least chance of keeping the budgets."""
    scenarios: tuple[Scenario, ...] = ()
    """In each, the plan must still keep the rules."""
    projects: tuple[int, ...] = ()
    """The plan must have each."""

    @classmethod
    def of(cls, problem: Problem, saved: SavedTerms, scenarios: Sequence[Scenario]) -> Terms:
        """Without those that the model no longer has a meaning for."""
        return cls(
            problem,
            saved.confidence if problem.uncertainty else None,
            tuple(scenario for scenario in scenarios if scenario.name in saved.scenarios),
            tuple(row for row, name in enumerate(problem.project_names) if name in saved.projects),
        )

    def __bool__(self) -> bool:
        return bool(self.confidence or self.scenarios or self.projects)

    @property
    def saved(self) -> SavedTerms:
        scenarios = tuple(scenario.name for scenario in self.scenarios)
        return SavedTerms(self.confidence, scenarios, tuple(self._names(self.projects)))

    @property
    def holds_money_back(self) -> bool:
        return bool(self.confidence or self.scenarios)

    @cached_property
    def futures(self) -> dict[str, Problem]:
        """The problem in each scenario that still fits the model, by the scenario's name."""
        futures = {}
        for scenario in self.scenarios:
            with suppress(ProblemError):
                futures[scenario.name] = varied(self.problem, scenario.changes)
        return futures

    def under(self, problem: Problem) -> Terms:
        """The same terms in a variant of the problem."""
        if problem is self.problem:
            return self
        return replace(self, problem=problem, confidence=self.confidence if problem.uncertainty else None)

    def required_in(self, problem: Problem) -> Problem:
        """With the wanted projects mandatory."""
        if not self.projects:
            return problem
        rules = tuple(dict.fromkeys([*map(Mandatory, self.projects), *problem.rules]))
        required = replace(problem, rules=rules)
        required.known_runs.update(problem.known_runs)
        return required

    def chance(self, plan: Plan) -> float | None:
        """That it keeps its budgets. None if no uncertainty is stated, or if a draw has no value."""
        with suppress(ProblemError):
            return self._chances(plan)
        return None

    def missed_by(self, plan: Plan) -> Terms:
        is_risky = self.confidence and (self.chance(plan) or 0.0) < self.confidence
        failing = [name for name, future in self.futures.items() if outcome_in(future, plan).broken]
        return Terms(
            self.problem,
            self.confidence if is_risky else None,
            tuple(scenario for scenario in self.scenarios if scenario.name in failing),
            tuple(row for row in self.projects if row not in plan.runs_of),
        )

    def without(self, other: Terms) -> Terms:
        if not other:
            return self
        return Terms(
            self.problem,
            None if other.confidence else self.confidence,
            tuple(scenario for scenario in self.scenarios if scenario not in other.scenarios),
            tuple(row for row in self.projects if row not in other.projects),
        )

    def shortfalls(self, plan: Plan) -> list[str]:
        """A phrase for each kind of term that the plan misses, to stand among its losses."""
        missed, phrases = self.missed_by(plan), []
        if missed.confidence:
            phrases.append(f"a lower chance of staying within budget ({chance_text(self.chance(plan) or 0)})")
        if missed.scenarios:
            phrases.append(f"a broken rule in {missed.scenarios_text}")
        if missed.projects:
            phrases.append(f"the loss of {some_of(self._names(missed.projects), _MOST_NAMED)}")
        return phrases

    @property
    def scenarios_text(self) -> str:
        return some_of([f"“{scenario.name}”" for scenario in self.scenarios], _MOST_NAMED)

    @property
    def text(self) -> str:
        """To follow "must" or "to": "stay within budget with 80% confidence and include Roof"."""
        aims = []
        if self.confidence:
            aims.append(f"stay within budget with {confidence_text(self.confidence)} confidence")
        if self.scenarios:
            aims.append(f"hold up in {self.scenarios_text}")
        if self.projects:
            aims.append(f"include {some_of(self._names(self.projects), _MOST_NAMED)}")
        return listed(aims)

    @cached_property
    def _chances(self) -> Callable[[Plan], float]:
        return chances_in(self.problem)

    def _names(self, rows: Sequence[int]) -> list[str]:
        return [self.problem.project_names[row] for row in rows]
