"""Why a sequence has its order: what a delay costs each project, and what the best other order gives."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass
from itertools import permutations

import numpy as np

from tdmckp_core.analysis.decision.decision import Decision
from tdmckp_core.analysis.filters import passing
from tdmckp_core.errors import ProblemError
from tdmckp_core.formulas.operations import add
from tdmckp_core.model.judge import judge, run_of
from tdmckp_core.model.plan import Plan, Run
from tdmckp_core.model.plan_arrays import plans_of

_MOST_PERMUTED = 6
_WORK = 30_000
"""The most runs that are judged in all, for longer plans."""


@dataclass(frozen=True)
class OtherOrder:
    plan: Plan | None
    """Of those tried, the one that scores best and keeps the rules, the filters and the terms."""
    tried_all: bool


def delay_changes(plan: Plan, run: Run) -> list[float]:
    """In each summed criterion, were the run alone to start one time unit later. NaN if it has no value."""
    try:
        later = run_of(plan.problem, run.project, run.start + 1)
    except ProblemError:
        return [math.nan] * len(run.yields)
    return [add(after, -before) for before, after in zip(run.yields, later.yields, strict=True)]


def best_other_order(decision: Decision) -> OtherOrder:
    """Among all orders of a short plan, and those of a longer one that move one project."""
    problem, own = decision.problem, decision.chosen.projects
    tries_all = len(own) <= _MOST_PERMUTED
    plans = []
    for order in sorted(set(permutations(own) if tries_all else _one_moved(own)) - {own}):
        with suppress(ProblemError):
            if not (plan := judge(problem, order)).broken:
                plans.append(plan)
    if not plans:
        return OtherOrder(None, tries_all)
    arrays = plans_of(problem, plans)
    passes, scores = (
        passing(decision.filters, problem, arrays),
        decision.ranked.scale_with(arrays.values).scores,
    )
    rows = [row for row in np.argsort(-scores(arrays.values), kind="stable").tolist() if passes[row]]
    return OtherOrder(
        next((plans[k] for k in rows if not decision.terms.missed_by(plans[k])), None), tries_all
    )


def _one_moved(projects: Sequence[int]) -> Iterator[tuple[int, ...]]:
    """By as many places as the work allows."""
    count = len(projects)
    reach = _WORK // (2 * count**2)
    for old in range(count if reach else 0):
        rest = [*projects[:old], *projects[old + 1 :]]
        for new in range(max(0, old - reach), min(count, old + reach + 1)):
            yield (*rest[:new], projects[old], *rest[new:])
