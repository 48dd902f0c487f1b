"""How a project that a plan leaves out could be funded after all, and what it would push out."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from contextlib import suppress
from itertools import islice
from typing import NamedTuple

import numpy as np

from tdmckp_core.analysis.decision.changes import run_names
from tdmckp_core.analysis.decision.making_room import RoomMaker
from tdmckp_core.errors import ProblemError
from tdmckp_core.formatting import set_off
from tdmckp_core.formulas.operations import add
from tdmckp_core.model.judge import judge, run_of
from tdmckp_core.model.matrix import matrix_of
from tdmckp_core.model.plan import Plan, Run
from tdmckp_core.model.result import Floats
from tdmckp_core.model.rows import Row
from tdmckp_core.model.rules.funds import Purse
from tdmckp_core.model.rules.rule import is_after

_MOST_PUSHED_OUT = 30
_MOST_BUNDLES = 4
_STARTS_TRIED = 1_500
"""Shared among the projects that are left out, the starts that are nearest to fitting first."""
_SWAPS_CHECKED = 3
_MOST_CUTS = 6
_POSITION_WORK = 60_000
"""In a sequence, every position is tried while that means judging no more runs than this in all."""


class Swap(NamedTuple):
    added: list[int]
    """Options of `Swaps.matrix`."""
    pushed_out: list[str]
    vector: Sequence[float]
    projects: tuple[int, ...]
    starts: tuple[float, ...]


class Swaps:
    def __init__(self, plan: Plan, worth: Floats) -> None:
        self._plan, self._problem, self._worth = plan, plan.problem, worth
        self.matrix, self._room = matrix_of(plan.problem), RoomMaker(plan, worth)
        self._without_cuts, self._purse = (self.matrix, self._room), Purse(plan.problem)
        self._purse.pay(plan.runs)
        self._values = self.matrix.options.yields @ worth[plan.problem.minimize_time :]
        self._merit = [max(self._values[own], default=-np.inf) for own in self.matrix.runs_of]
        left_out = len(plan.problem.projects) - len(plan.runs_of)
        self._starts_tried = max(2, _STARTS_TRIED // max(left_out, 1))
        self.tries_all = left_out * len(plan.runs) ** 2 <= _POSITION_WORK
        self._is_ordered = plan.problem.timing.is_sequence
        self._rows_say_all = not (self._is_ordered or plan.broken or len(plan.runs) > len(plan.runs_of))

    def excess(self, added: Sequence[int]) -> Floats:
        return self.matrix.excess(self._room.load + self.matrix.load(added))

    def overfill(self, added: Sequence[int]) -> float:
        return float((self.excess(added) / self.matrix.size).sum())

    def ways_in(self, project: int) -> tuple[list[list[int]], Swap | None]:
        """Where it could go with all that it needs, the nearest to fitting first; and a valid plan with it.

        That pushes out nothing if it can, and else little.
        """
        self.matrix, self._room = self._without_cuts
        bundles = islice(self.matrix.bundles(project, self._plan.runs_of, self._merit), _MOST_BUNDLES)
        placed = [added for bundle in bundles for added in self._placed(bundle)]
        for added in placed if self._purse else ():
            self._learn(self._purse.pay(self._runs(added), on_trial=True))
        tried = sorted((self.overfill(added), added) for added in placed)
        placements, fitting = [added for _, added in tried], [added for over, added in tried if not over]
        for _ in range(_MOST_CUTS):
            known = self.matrix
            if (swap := self._swap(placements, fitting)) or self.matrix is known:
                break
        return placements, swap

    def _learn(self, cut: Row | None) -> None:
        """Funds have too many rows to list, so each joins the matrix when it is met."""
        if cut and all(cut.measure != row.measure for row in self.matrix.rows[len(self._problem.rows) :]):
            self.matrix, self._room = self.matrix.with_cut(cut), self._room.with_cut(cut)

    def _runs(self, added: Sequence[int]) -> list[Run]:
        options = self.matrix.options
        return [run_of(self._problem, int(options.project[k]), float(options.start[k])) for k in added]

    def _swap(self, placements: list[list[int]], fitting: list[list[int]]) -> Swap | None:
        room = self._room
        ways = [
            (added, dropped)
            for added in fitting or placements[: self._starts_tried]
            for dropped in room.ways(self.matrix.load(added), self._rivals(added), _MOST_PUSHED_OUT)
        ]
        ways.sort(key=lambda way: room.loss(way[1]) - self._values[way[0]].sum())
        if fitting and self._is_ordered:  # A deadline may still be in the way.
            ways = ways[:_SWAPS_CHECKED] + [(fitting[0], [place]) for place in room.cheapest(_SWAPS_CHECKED)]
        check = self._checked_by_rows if self._rows_say_all else self._checked_by_the_judge
        return next(filter(None, (check(*way) for way in ways[: 2 * _SWAPS_CHECKED])), None)

    def judged(self, added: list[int], dropped: list[int]) -> Iterator[Plan]:
        """In a sequence, a plan for each position that is tried, the last first."""
        if not self._is_ordered:
            yield judge(self._problem, *self._choices(added, dropped))
            return
        old = np.delete(self._plan.projects, dropped).tolist()
        new = self.matrix.options.project[added].tolist()
        for k in dict.fromkeys([len(old), *(range(len(old)) if self.tries_all else (0, *dropped[:1]))]):
            with suppress(ProblemError):
                yield judge(self._problem, [*old[:k], *new, *old[k:]])

    def _placed(self, bundle: Sequence[int]) -> Iterator[list[int]]:
        """Each start of the first project, with the others as soon after as they can be."""
        problem, options, rules = self._problem, self.matrix.options, self._problem.constraints
        for first in self.matrix.runs_of[bundle[0]]:
            placed, finishes = list[int](), dict[int, float]()
            for project in bundle:
                ready = 0.0
                if problem.periods:
                    ends = (
                        finishes.get(p) or self._plan.runs_of[p][0].finish for p in rules.requires[project]
                    )
                    ready = max([options.start[first], *(end + rules.lag[project] for end in ends)])
                later = (k for k in self.matrix.runs_of[project] if not is_after(ready, options.start[k]))
                if (option := next(later, None)) is None or (not placed and option != first):
                    break
                placed.append(option)
                finishes[project] = options.finish[option]
            else:
                yield placed

    def _rivals(self, added: list[int]) -> list[int]:
        """The places of the runs that these options exclude."""
        rivals = [
            p for k in added for p in self._problem.constraints.excludes[self.matrix.options.project[k]]
        ]
        return np.flatnonzero(np.isin(self._room.matrix.options.project, rivals)).tolist() if rivals else []

    def _choices(self, added: list[int], dropped: list[int]) -> tuple[tuple[int, ...], tuple[float, ...]]:
        """The projects and starts of a plan in which order does not matter, as the judge would list them."""
        old, new = self._room.matrix.options, self.matrix.options
        projects = np.append(np.delete(old.project, dropped), new.project[added])
        starts = np.append(np.delete(old.start, dropped), new.start[added])
        order = np.lexsort((projects, starts))
        return tuple(projects[order].tolist()), tuple(starts[order].tolist())

    def _checked_by_the_judge(self, added: list[int], dropped: list[int]) -> Swap | None:
        if not (valid := [plan for plan in self.judged(added, dropped) if not plan.broken]):
            return None
        best = max(valid, key=lambda plan: float(np.dot(plan.vector, self._worth)))
        return Swap(added, run_names(self._plan, best), best.vector, best.projects, best.chosen_starts)

    def _checked_by_rows(self, added: list[int], dropped: list[int]) -> Swap | None:
        """Only what changes is worked out, and exactly only for the rows that it leaves full or nearly so."""
        plan, problem, matrix, own = self._plan, self._problem, self.matrix, self._room.matrix
        new = self._runs(added)
        old, more, less = [plan.runs[place] for place in dropped], matrix.load(added), own.load(dropped)
        is_full = self._room.load + more - less > matrix.room - 1e-9 * matrix.size
        for row in (matrix.rows[k] for k in np.flatnonzero(is_full & ((more != 0) | (less != 0)))):
            rise, fall = (sum(row.coefficient(problem, run) for run in runs) for runs in (new, old))
            if row.excess(plan) + rise - fall > 0:
                return None
        if self._purse and (
            cut := Purse(problem).pay([*(r for k, r in enumerate(plan.runs) if k not in dropped), *new])
        ):
            self._learn(cut)
            return None
        changes = matrix.options.yields[added].sum(axis=0) - own.options.yields[dropped].sum(axis=0)
        vector = list(map(add, plan.vector[problem.minimize_time :], changes.tolist()))
        if problem.minimize_time:
            vector.insert(
                0, max([*(run.finish for run in new), np.delete(own.options.finish, dropped).max(initial=0)])
            )
        names = [set_off(problem.project_names[run.project]) for run in old]
        return Swap(added, names, vector, *self._choices(added, dropped))
