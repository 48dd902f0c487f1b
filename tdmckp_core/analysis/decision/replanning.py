"""The plan that today's priorities would pick in a variant of the model."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from tdmckp_core.analysis.decision.advice import Advice
from tdmckp_core.analysis.decision.verdicts import revalued
from tdmckp_core.analysis.filters import apply_filters, describe
from tdmckp_core.analysis.what_if_search import SearchControl
from tdmckp_core.formulas.tree import Call, Node, Number
from tdmckp_core.model.judge import judge
from tdmckp_core.model.plan import Plan
from tdmckp_core.model.plan_arrays import joined, plan_at, plans_of
from tdmckp_core.model.problem import Criterion, Problem

_LEAST_WEIGHT = 1e-7
"""Of the greatest, for a criterion with none: it only settles ties."""


@dataclass(frozen=True)
class Replanned:
    plan: Plan | None
    is_proven: bool
    """That the plan is the best, or that there is none."""
    is_filtered_out: bool = False
    """Whether the filters leave nothing, so that `plan` is the best without them."""
    notes: tuple[str, ...] = ()
    """Where no plan exists: what collides."""


def replan(
    advice: Advice,
    problem: Problem,
    known: Sequence[Plan],
    control: SearchControl,
    step: int = 0,
    steps: int = 1,
) -> Replanned:
    """`problem` has the same projects and criteria. A `known` plan that is valid there stays unless beaten.

    So a search that is cut short never does worse than those, and a tie changes nothing.
    """
    ranked, is_sum = advice.ranked, is_weighted_sum(advice)
    worth = _tie_settling_worth(advice)
    found = control.search(with_one_score(problem, worth) if is_sum else problem, step, steps)
    kept, is_proven = revalued(problem, known, advice.filters), found.status != "approximate"
    if not len(found) and not kept:
        return Replanned(None, is_proven, notes=found.notes * (found.status == "infeasible"))
    if is_sum:
        if len(found):
            row = int(np.argmax(found.plans.values @ [*worth[: problem.minimize_time], 1.0]))
            best = plan_at(found.problem, found.plans, row)
            kept.append(judge(problem, best.projects, best.chosen_starts))
        scores = np.array([plan.vector for plan in kept]) @ worth
        return Replanned(kept[int(np.argmax(scores >= scores.max() - 1e-12 * abs(scores).max()))], is_proven)
    pool = joined(plans_of(problem, kept), apply_filters(found, advice.filters).plans)
    among = ranked.rank_others(problem, pool if len(pool) else found.plans)
    return Replanned(among.plan(among.winner), is_proven, not len(pool))


def is_weighted_sum(advice: Advice) -> bool:
    """Whether the recommendation is simply the valid plan with the highest weighted sum."""
    ranked = advice.ranked
    is_filtered = bool(describe(advice.filters, advice.problem))
    is_weighted = ranked.scale.method == "weights" or len(ranked.criteria) == 1
    return is_weighted and not is_filtered and ranked.winner == ranked.ranking.order[0]


def with_one_score(problem: Problem, worth: Sequence[float]) -> Problem:
    """With one summed criterion, the score: its best plan is proven far sooner than a whole front."""

    def score(yields: Sequence[Node]) -> Node:
        pairs = list(zip(yields, worth[problem.minimize_time :], strict=True))
        total: Node = Number(sum(node.value * weight for node, weight in pairs if isinstance(node, Number)))
        for node, weight in pairs:
            if weight and not isinstance(node, Number):
                total = Call("+", (total, Call("*", (node, Number(weight)))))
        return total

    projects = tuple(replace(project, yields=(score(project.yields),)) for project in problem.projects)
    return replace(problem, summed_criteria=(Criterion("score", "max"),), projects=projects)


def _tie_settling_worth(advice: Advice) -> list[float]:
    ranked = advice.ranked
    given = ranked.preferences.weights
    weights = {c.name: given.get(c.name, 1.0) for c in ranked.criteria}
    least = _LEAST_WEIGHT * max(weights.values())
    preferences = replace(ranked.preferences, weights={name: max(w, least) for name, w in weights.items()})
    return [float(worth) for worth in replace(ranked, preferences=preferences).unit_worth]
