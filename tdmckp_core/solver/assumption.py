"""Prove, or fail to prove, that starting earlier never hurts: the paper's Assumption 1."""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import pairwise

from tdmckp_core.formulas.evaluation import Undefined, evaluate
from tdmckp_core.formulas.intervals import enclose
from tdmckp_core.formulas.operations import same, tidy
from tdmckp_core.formulas.tree import Node, Number
from tdmckp_core.model.problem import Problem, Project
from tdmckp_core.model.reach import latest_start, longest_plan, possible_runs

_MAX_PIECES = 160
_MAX_DOUBTFUL = 200
_MAX_EVALUATIONS = 30_000


@dataclass(frozen=True)
class _Claim:
    """That `sign * formula`, plus t for a duration, never falls from `first` to `last`."""

    project: Project
    column: str
    formula: Node
    sign: float
    is_duration: bool
    first: float
    last: float

    def at(self, start: float) -> float:
        value = evaluate(self.formula, start)
        if self.is_duration and value <= 0:
            raise Undefined("no duration")
        return start + value if self.is_duration else self.sign * value

    def falls(self, earlier: float, later: float) -> bool:
        before, after = self.at(earlier), self.at(later)
        return after < before and not same(before, after)

    def is_plain_between(self, first: float, last: float) -> bool:
        enclosure = enclose(self.formula, first, last)
        if enclosure is None:
            return False
        if self.is_duration:
            return enclosure.value[0] > 0 and enclosure.slope[0] >= -1
        return min(self.sign * slope for slope in enclosure.slope) >= 0


def assumption_fault(problem: Problem) -> str | None:
    """A sentence that names a formula for which the assumption is not proven, if there is one.

    A proof also shows that every formula has a value wherever a plan can reach, pruned or not.
    """
    doubtful = []
    for claim in _claims(problem):
        proven = _prove_on_tree(claim)
        if proven is False and claim.is_duration:
            return _sentence(claim, "lets a later start finish sooner")
        if proven is False:
            return _sentence(claim, "can get better with a later start")
        if proven is None:
            doubtful.append(claim)
            if len(doubtful) > _MAX_DOUBTFUL:
                break
    times = _reachable_times(problem) if 0 < len(doubtful) <= _MAX_DOUBTFUL else None
    for claim in doubtful:
        if times is None or not _holds_at(claim, times):
            return _sentence(claim, "may favour a later start, or have no value at some start times")
    return None


def _sentence(claim: _Claim, fault: str) -> str:
    return (
        f'The {claim.column} formula of "{claim.project.name}" {fault}, '
        "so the search has to keep more plans in play and is slower for it."
    )


def _claims(problem: Problem) -> Iterator[_Claim]:
    latest = latest_start(problem)
    for row, (project, runs) in enumerate(zip(problem.projects, possible_runs(problem), strict=True)):
        first = problem.constraints.earliest_start[row]
        last = min(latest, problem.constraints.latest_finish(row))
        if project.duration is None or not runs or first > last:
            continue
        yield _Claim(project, "duration", project.duration, 1.0, True, first, last)
        for criterion, formula in zip(problem.summed_criteria, project.yields, strict=True):
            if not isinstance(formula, Number):
                yield _Claim(project, criterion.name, formula, criterion.sign, False, first, last)


def _prove_on_tree(claim: _Claim) -> bool | None:
    """True if proven on pieces that cover the stretch, False at a counterexample, None if neither."""
    pieces = [(claim.first, claim.last)]
    for _ in range(_MAX_PIECES):
        first, last = pieces.pop(0)
        if not claim.is_plain_between(first, last):
            middle = min((first + last) / 2, 16 * first + 16)
            try:
                if claim.falls(first, middle) or (math.isfinite(last) and claim.falls(middle, last)):
                    return False
            except Undefined:
                return None
            pieces += [(first, middle), (middle, last)]
        if not pieces:
            return True
    return None


def _reachable_times(problem: Problem) -> list[float] | None:
    """Every time at which some plan is ready for a run, and maybe more; None if they are too many."""
    latest, evaluations = latest_start(problem), 0
    waits = zip(problem.projects, problem.constraints.earliest_start, strict=True)
    steps = {(project.duration, wait) for project, wait in waits if project.duration is not None}
    reached, newest = {0.0}, {0.0}
    for _ in range(int(longest_plan(problem)) - 1):
        evaluations += len(newest) * len(steps)
        if evaluations > _MAX_EVALUATIONS:
            return None
        try:
            ends = {
                max(t, wait) + evaluate(duration, max(t, wait)) for t in newest for duration, wait in steps
            }
        except Undefined:
            return None
        newest = {tidy(end, end) for end in ends if 0 < end <= latest} - reached
        reached |= newest
    return sorted(reached)


def _holds_at(claim: _Claim, times: list[float]) -> bool:
    starts = [claim.first, *(time for time in times if claim.first <= time <= claim.last)]
    try:
        return not any(claim.falls(earlier, later) for earlier, later in pairwise([claim.first, *starts]))
    except Undefined:
        return False
