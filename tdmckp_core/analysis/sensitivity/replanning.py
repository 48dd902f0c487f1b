"""Solving again with a change: the plan that the decision's terms would pick in a variant of the model."""

from __future__ import annotations

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, replace

import numpy as np

from tdmckp_core.analysis.confidence.search import Confident, confident_plan
from tdmckp_core.analysis.decision.candidates import RankedPlans, rank_plans
from tdmckp_core.analysis.decision.decision import Decision
from tdmckp_core.analysis.decision.one_score import tie_settling_worth, with_one_score
from tdmckp_core.analysis.decision.terms import Terms
from tdmckp_core.analysis.decision.verdicts import revalued
from tdmckp_core.analysis.filters import apply_filters, describe
from tdmckp_core.analysis.variation import varied
from tdmckp_core.analysis.what_if_search import SearchControl
from tdmckp_core.errors import ProblemError
from tdmckp_core.model.judge import judge_runs, outcome_in
from tdmckp_core.model.plan import Plan
from tdmckp_core.model.plan_arrays import joined, plan_at, plans_of
from tdmckp_core.model.problem import Problem
from tdmckp_core.model.result import SearchResult
from tdmckp_core.workspace.preferences import Preferences
from tdmckp_core.workspace.scenarios import Change


@dataclass(frozen=True)
class Replanned:
    plan: Plan | None
    is_proven: bool
    """That the plan is the best, or that there is none."""
    is_filtered_out: bool = False
    """Whether the filters leave nothing, so that `plan` is the best without them."""
    conflict: tuple[str, ...] = ()
    """Where no plan exists: what collides."""
    terms: str = ""
    """Where no plan was found, what it had to do beside keeping the rules."""

    @property
    def fault(self) -> str:
        """Why there is no plan that passes the filters, as a clause. Blank if there is one."""
        if self.is_filtered_out:
            return "no option passes the filters" if self.is_proven else "no option found passes the filters"
        if self.plan is not None:
            return ""
        if self.terms:
            return f"no plan {'can' if self.is_proven else 'was found to'} {self.terms}"
        return "no plan meets the rules" if self.is_proven else "no plan was found in the time given"


def changed(decision: Decision, changes: Sequence[Change]) -> Problem:
    """The variant to plan again in. Raises ProblemError."""
    return varied(decision.problem, changes, with_ranges=bool(decision.terms.confidence))


def replan(
    decision: Decision,
    problem: Problem,
    control: SearchControl,
    known: Sequence[Plan] = (),
    *,
    front: SearchResult | None = None,
    rescales: bool = False,
) -> Replanned:
    """`problem` has the same projects and criteria. `front` spares the search, where that has been made.

    The chosen plan, and then each `known` one, stays unless beaten. So a tie changes nothing, and a search
    that is cut short never does worse than those. Plans are scored on today's scale, unless it `rescales`
    as Decide would after an edit.
    """
    terms, known = decision.terms.under(problem), [decision.chosen, *known]
    required = terms.required_in(problem)
    kept = revalued(required, known, decision.filters)
    is_sum = front is None and not rescales and is_weighted_sum(decision)
    worth = tie_settling_worth(decision.ranked)
    if front is None:
        searched = with_one_score(required, worth) if is_sum else required
        front = control.search(
            searched, [plans_of(required, kept), decision.result.plans], decision.chosen.named
        )
    is_proven = front.status != "approximate"
    if not len(front) and not kept:
        wanted = Terms(problem, projects=terms.projects).text
        return Replanned(None, is_proven, conflict=front.notes if is_proven else (), terms=wanted)
    measure = _measure(decision, problem, front if rescales else None)
    if is_sum:
        best = _highest(required, front, kept, worth)
    else:
        pool = joined(plans_of(required, kept), apply_filters(front, decision.filters).plans)
        ranked = measure.rank_others(required, pool if len(pool) else front.plans)
        best = ranked.plan(ranked.winner)
        if not len(pool):
            return Replanned(_in(problem, best), is_proven, is_filtered_out=True)
    if not terms.missed_by(best):
        return Replanned(_in(problem, best), is_proven)
    found = [*kept, *_safer_plans(decision, terms, measure, [best, *kept], control)]
    safe = [plan for plan in revalued(problem, found, decision.filters) if not terms.missed_by(plan)]
    if not safe:
        return Replanned(None, False, terms=terms.text)
    return Replanned(safe[measure.rank_others(problem, plans_of(problem, safe)).winner], False)


def at_confidence(decision: Decision, confidence: float, control: SearchControl) -> Confident:
    """In today's model, with the projects that the decision wants."""
    wanted, starts = Terms(decision.problem, projects=decision.terms.projects), []
    if wanted:
        best = replan(
            replace(decision, terms=wanted, follows_priorities=True), decision.problem, control
        ).plan
        starts = revalued(wanted.required_in(decision.problem), [best or decision.chosen], decision.filters)
    elif decision.terms.confidence:
        starts = [decision.recommended, decision.chosen]
    return confident_plan(decision.ranked, decision.filters, confidence, control, starts)


def is_weighted_sum(decision: Decision) -> bool:
    """Whether the best plan on the decision's terms is simply that with the highest weighted sum."""
    ranked = decision.ranked
    is_filtered = bool(describe(decision.filters, decision.problem))
    is_weighted = ranked.scale.method == "weights" and decision.follows_priorities
    has_no_bar = ranked.winner == ranked.ranking.order[0]
    return (is_weighted or len(ranked.criteria) == 1) and not is_filtered and has_no_bar


def _measure(decision: Decision, problem: Problem, own_scale: SearchResult | None) -> RankedPlans:
    """A choice that the priorities do not put first says what is wanted: its values serve as targets."""
    ranked = decision.ranked
    if own_scale is not None and len(candidates := apply_filters(own_scale, decision.filters).plans):
        ranked = rank_plans(problem, candidates, ranked.preferences)
    if decision.follows_priorities:
        return ranked
    values = outcome_in(problem, decision.chosen).vector or decision.chosen.vector
    targets = {criterion.name: value for criterion, value in zip(problem.criteria, values, strict=True)}
    return replace(ranked, preferences=Preferences("targets", targets=targets))


def _highest(problem: Problem, front: SearchResult, kept: Sequence[Plan], worth: Sequence[float]) -> Plan:
    """`front` is that of the problem with one score."""
    plans = list(kept)
    if len(front):
        row = int(np.argmax(front.plans.values @ [*worth[: problem.minimize_time], 1.0]))
        plans.append(_in(problem, plan_at(front.problem, front.plans, row)))
    scores = np.array([plan.vector for plan in plans]) @ worth
    return plans[int(np.argmax(scores >= scores.max() - 1e-12 * abs(scores).max()))]


def _safer_plans(
    decision: Decision, terms: Terms, measure: RankedPlans, starts: Sequence[Plan], control: SearchControl
) -> list[Plan]:
    """The best plans under today's rules and a scenario's, and all scenarios'; or those at the confidence."""
    if not terms.scenarios:
        assert terms.confidence is not None
        return list(confident_plan(measure, decision.filters, terms.confidence, control, starts).plans)
    sets = [scenario.changes for scenario in terms.scenarios]
    sets = list(dict.fromkeys([*sets, tuple(change for changes in sets for change in changes)]))
    each = replace(control, time_limit=control.time_limit and control.time_limit / len(sets))
    within, plans = replace(decision, terms=replace(terms, scenarios=())), []
    for step, changes in enumerate(sets):
        with suppress(ProblemError):
            future = varied(terms.problem, changes, with_ranges=bool(terms.confidence))
            both = replace(future, rules=tuple(dict.fromkeys([*future.rules, *terms.problem.rules])))
            plans.append(replan(within, both, each.part(step, len(sets))).plan)
    return [plan for plan in plans if plan is not None]


def _in(problem: Problem, plan: Plan) -> Plan:
    return plan if plan.problem is problem else judge_runs(problem, plan.runs)
