"""Why a plan leaves a project out. A reason is about that plan, with its other projects left in place."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Literal

import numpy as np

from tdmckp_core.analysis.decision.advice import Advice
from tdmckp_core.analysis.decision.changes import run_names
from tdmckp_core.analysis.decision.making_room import RoomMaker
from tdmckp_core.analysis.decision.tradeoffs import difference
from tdmckp_core.analysis.decision.verdicts import about_the_plan, revalued
from tdmckp_core.analysis.filters import describe
from tdmckp_core.errors import ProblemError
from tdmckp_core.formatting import listed, set_off, short_number, some_of
from tdmckp_core.model.fit import possible_starts, timely_runs
from tdmckp_core.model.judge import judge, next_run
from tdmckp_core.model.plan import Plan, Run
from tdmckp_core.model.reach import with_prerequisites
from tdmckp_core.model.result import Floats
from tdmckp_core.model.rules.rule import is_after

Kind = Literal["barred", "filtered", "excluded", "prerequisite", "no room", "rule", "fits"]

_MOST_PUSHED_OUT = 30
_MOST_NAMED = 4
_STARTS_TRIED = 1_500
"""Shared among the projects that are left out, the starts that are nearest to fitting first."""
_SWAPS_JUDGED = 3
_POSITION_WORK = 60_000
"""In a sequence, every position is tried while that means judging no more runs than this in all."""


@dataclass(frozen=True)
class Reason:
    kind: Kind
    cause: str
    consequence: str = ""
    """What it would push out and to what effect, where a way to fund it was found."""
    projects: tuple[int, ...] = ()
    starts: tuple[float, ...] = ()
    """With `projects`, that way: a plan that the judge has passed."""

    @property
    def text(self) -> str:
        return f"{self.cause} {self.consequence}".strip()


def reasons(
    advice: Advice, progress: Callable[[int, int], None] | None = None, only: Sequence[int] | None = None
) -> dict[int, Reason]:
    """For each project that the chosen plan leaves out. `progress` gets how many of how many are done."""
    explainer = _Explainer(advice.chosen, advice.ranked.unit_worth)
    found, count = {}, len(advice.problem.projects)
    has_filters = bool(describe(advice.filters, advice.problem))
    for row in range(count) if only is None else only:
        if progress is not None:
            progress(row, count)
        if row not in advice.chosen.runs_of:
            reason = _with_risk(advice, explainer.reason(row))
            found[row] = _under_filters(advice, row, reason) if has_filters else reason
    return found


def _under_filters(advice: Advice, row: int, reason: Reason) -> Reason:
    problem = advice.problem
    if problem.project_names[row] in advice.filters.exclude:
        return replace(reason, kind="filtered", cause="A filter leaves it out.")
    swaps = [judge(problem, reason.projects, reason.starts)] if reason.projects else []
    if swaps and not revalued(problem, swaps, advice.filters):
        return replace(reason, consequence=f"{reason.consequence} That plan does not pass the filters.")
    return reason


def _with_risk(advice: Advice, reason: Reason) -> Reason:
    """A plan at a confidence, or for a lean scenario, leaves money unspent on purpose."""
    if not (advice.terms and reason.projects):
        return reason
    swap = judge(advice.problem, reason.projects, reason.starts)
    if not (missed := advice.terms.missed_by(swap)):
        return reason
    if reason.kind == "fits" and missed.holds_money_back:
        purpose = "overruns" if missed.confidence else missed.scenarios_text
        reason = replace(reason, kind="no room", cause=f"The room for it is held back for {purpose}.")
    also = f"It would also mean {listed(advice.terms.shortfalls(swap))}."
    return replace(reason, consequence=f"{reason.consequence} {also}".strip())


class _Explainer:
    def __init__(self, plan: Plan, worth: Floats) -> None:
        self._plan, self._problem, self._worth = plan, plan.problem, worth
        self._rules, self._room = plan.problem.constraints, RoomMaker(plan, worth)
        left_out = len(plan.problem.projects) - len(plan.runs_of)
        self._starts_tried = max(2, _STARTS_TRIED // max(left_out, 1))
        self._tries_all = left_out * len(plan.runs) ** 2 <= _POSITION_WORK

    def reason(self, row: int) -> Reason:
        try:
            return self._reason(row)
        except ProblemError as error:
            return Reason("rule", f"It cannot be valued in this plan. {error.mistakes[0].cause}")

    def _reason(self, row: int) -> Reason:
        problem, rules, funded = self._problem, self._rules, self._plan.runs_of
        if bar := self._bar(row):
            return Reason("barred", bar)
        bundle = [other for other in with_prerequisites(problem, [row]) if other not in funded]
        rivals = {other for member in bundle for other in rules.excludes[member] if other in funded}
        placements = sorted(self._placements(bundle), key=self._overfill)
        swap = self._best_swap(placements, rivals)
        kind: Kind
        if own := [other for other in rules.excludes[row] if other in funded]:
            kind, cause = "excluded", f"It cannot go with {self._named(own)} funded."
        elif missing := [other for other in rules.requires[row] if other not in funded]:
            kind, cause = "prerequisite", f"It needs {self._named(missing)} not funded."
        elif not placements:
            last = max(rules.requires[row], key=lambda other: funded[other][0].finish)
            kind, cause = "prerequisite", f"It needs {self._named([last])} finished too late for it."
        elif swap and len(swap.runs) > len(self._plan.runs):
            kind, cause = "fits", f"There is room for it{self._from(swap.runs_of[row][0])}."
        elif self._overfill(placements[0]):
            run = swap.runs_of[row][0] if swap and problem.periods else placements[0][0]
            kind, cause = (
                "no room",
                self._no_room(run if self._overfill([run]) else placements[0][0], len(placements)),
            )
        else:
            kind, cause = "rule", self._broken_rule(placements[0])
        if swap is None:
            return Reason(kind, cause)
        subject = "It"
        if len(bundle) > 1:
            subject = "Together they" if kind == "prerequisite" else "With what it needs, it"
        return Reason(kind, cause, self._consequence(swap, subject), swap.projects, swap.chosen_starts)

    def _bar(self, row: int) -> str:
        problem = self._problem
        if self._rules.max_runs[row] == 0:
            return "It is ruled out."
        if not problem.periods or any(timely_runs(problem, row)):
            return ""
        if next(possible_starts(problem, row), None) is None:
            return "The calendar has no start within its own dates."
        return f"It cannot finish by {problem.finish_text(self._rules.latest_finish(row))}."

    def _placements(self, bundle: Sequence[int]) -> Iterator[list[Run]]:
        """With a calendar, each start of the first project, with the others as soon after as they can be."""
        problem, rules = self._problem, self._rules
        if not problem.periods:
            yield [next_run(problem, row, 0.0) for row in bundle]
            return
        options = [list(timely_runs(problem, row)) for row in bundle]
        for first in options[0]:
            placed: dict[int, Run] = {}
            for row, runs in zip(bundle, options, strict=True):
                earlier = [placed.get(other) or self._plan.runs_of[other][0] for other in rules.requires[row]]
                ready = max([first.start, *(run.finish + rules.lag[row] for run in earlier)])
                run = next((run for run in runs if not is_after(ready, run.start)), None)
                if run is None or (not placed and run is not first):
                    break
                placed[row] = run
            else:
                yield list(placed.values())

    def _excess(self, added: Sequence[Run]) -> Floats:
        return self._room.limits.excess(self._room.load + self._room.limits.load(added))

    def _overfill(self, added: Sequence[Run]) -> float:
        return float((self._excess(added) / self._room.limits.size).sum())

    def _best_swap(self, placements: list[list[Run]], rivals: set[int]) -> Plan | None:
        """A valid plan with the project: with nothing pushed out if there is one, or else at little loss."""
        room, ways = self._room, []
        fitting = [added for added in placements if not self._overfill(added)]
        for added in fitting or placements[: self._starts_tried]:
            ways += [(added, places) for places in room.ways(added, rivals, _MOST_PUSHED_OUT)]
        ways.sort(key=lambda way: room.loss(way[1]) - sum(map(room.value, way[0])))
        if fitting and not rivals:  # A rule that is no sum, such as a deadline, may still be in the way.
            ways = ways[:_SWAPS_JUDGED] + [(fitting[0], [place]) for place in room.cheapest(_SWAPS_JUDGED)]
        for added, places in ways[: 2 * _SWAPS_JUDGED]:
            if valid := [plan for plan in self._plans(added, places) if not plan.broken]:
                return max(valid, key=lambda plan: float(np.dot(plan.vector, self._worth)))
        return None

    def _plans(self, added: Sequence[Run], dropped: Sequence[int]) -> Iterator[Plan]:
        """In a sequence, one for each position that is tried, the last first."""
        problem, kept = self._problem, [run for k, run in enumerate(self._plan.runs) if k not in dropped]
        old, new = [run.project for run in kept], [run.project for run in added]
        if problem.periods:
            yield judge(problem, old + new, [run.start for run in (*kept, *added)])
        elif not problem.timing.has_time:
            yield judge(problem, sorted(old + new))
        else:
            positions = range(len(old)) if self._tries_all else (0, *dropped[:1])
            for k in dict.fromkeys([len(old), *positions]):
                try:
                    yield judge(problem, [*old[:k], *new, *old[k:]])
                except ProblemError:
                    continue

    def _no_room(self, run: Run, starts: int) -> str:
        """Limits of money by how much is lacking; any other by its rule."""
        problem, limits, excess = self._problem, self._room.limits, self._excess([run])
        worst_first = np.argsort(-excess / limits.size, kind="stable")[: np.count_nonzero(excess)]
        limit, opening = limits.rows[worst_first[0]], "No room at any start" if starts > 1 else "No room"
        if limit.budget is None or limit.projects is not None:
            when = "" if limit.moment is None else f" ({problem.start_text(limit.moment)} is full)"
            return f"{opening}. {limit.rule.clause(problem)}{when}."
        budget = problem.budgets[limit.budget]
        lack = short_number(excess[worst_first[0]], budget.unit)
        which = f" of {budget.column}" * (len(problem.budgets) > 1)
        if limit.moment is not None:
            where = f"in {problem.start_text(limit.moment)}"
        elif limit.periods is not None:
            where = f"{'by' if len(limit.periods) > 1 else 'in'} {problem.periods[limit.periods[-1]]}"
        else:
            return f"No room: it needs {lack} more{which} than is left."
        return f"{opening}: begun in {problem.start_text(run.start)}, it is {lack} short{which} {where}."

    def _broken_rule(self, added: Sequence[Run]) -> str:
        plan = next(self._plans(added, ()), None)
        if plan is None:
            return "A formula has no value where it would start."
        fault = about_the_plan(plan.broken[0])
        if self._problem.periods or not self._problem.timing.has_time:
            return f"Adding it{self._from(added[0])} breaks a rule. {fault}"
        opening = "It breaks a rule anywhere in the order" if self._tries_all else "Adding it breaks a rule"
        return f"{opening}. Done last: {fault}" if plan.projects[-1] == added[0].project else f"{opening}."

    def _consequence(self, swap: Plan, subject: str) -> str:
        effect = difference(self._problem.criteria, self._plan.vector, swap.vector).text
        if pushed_out := run_names(self._plan, swap):
            return f"{subject} would push out {some_of(pushed_out, _MOST_NAMED)}: {effect}."
        return f"{subject} would mean {effect}."

    def _named(self, rows: Sequence[int]) -> str:
        names = [set_off(self._problem.project_names[row]) for row in rows]
        return f"{some_of(names, _MOST_NAMED)}, which {'is' if len(names) == 1 else 'are'}"

    def _from(self, run: Run) -> str:
        return f" from {self._problem.start_text(run.start)}" if self._problem.periods else ""
