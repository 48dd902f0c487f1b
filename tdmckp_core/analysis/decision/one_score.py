"""A weighted sum as a problem's one criterion: its best plan is proven far sooner than a whole front."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

from tdmckp_core.analysis.decision.candidates import RankedPlans
from tdmckp_core.formulas.tree import Call, Node, Number
from tdmckp_core.model.problem import Criterion, Problem

_LEAST_WEIGHT = 1e-7
"""Of the greatest, for a criterion with none: it only settles ties."""


def with_one_score(problem: Problem, worth: Sequence[float]) -> Problem:
    """`worth` is what a unit of each criterion adds to the score. Time, if it counts, stays a criterion."""

    def score(yields: Sequence[Node]) -> Node:
        pairs = list(zip(yields, worth[problem.minimize_time :], strict=True))
        total: Node = Number(sum(node.value * weight for node, weight in pairs if isinstance(node, Number)))
        for node, weight in pairs:
            if weight and not isinstance(node, Number):
                total = Call("+", (total, Call("*", (node, Number(weight)))))
        return total

    projects = tuple(replace(project, yields=(score(project.yields),)) for project in problem.projects)
    return replace(problem, summed_criteria=(Criterion("score", "max"),), projects=projects)


def tie_settling_worth(ranked: RankedPlans) -> list[float]:
    given = ranked.preferences.weights
    weights = {c.name: given.get(c.name, 1.0) for c in ranked.criteria}
    least = _LEAST_WEIGHT * max(weights.values())
    preferences = replace(ranked.preferences, weights={name: max(w, least) for name, w in weights.items()})
    return [float(worth) for worth in replace(ranked, preferences=preferences).unit_worth]
