"""Why a plan leaves a project out. A reason is about that plan, with its other projects left in place."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import Literal

from tdmckp_core.analysis.decision.decision import Decision
from tdmckp_core.analysis.decision.swaps import Swaps
from tdmckp_core.analysis.decision.tradeoffs import difference
from tdmckp_core.analysis.decision.verdicts import about_the_plan
from tdmckp_core.analysis.filters import describe, plan_passes
from tdmckp_core.errors import ProblemError
from tdmckp_core.formatting import listed, set_off, short_number, some_of
from tdmckp_core.model.fit import possible_starts, timely_runs
from tdmckp_core.model.judge import judge, next_run
from tdmckp_core.model.measures import Chosen
from tdmckp_core.model.plan import Plan
from tdmckp_core.model.result import Floats
from tdmckp_core.model.rows import Row
from tdmckp_core.model.rules.budget_limit import BudgetLimit
from tdmckp_core.model.rules.funds import Funds
from tdmckp_core.model.rules.locks import LockedOut
from tdmckp_core.model.rules.period_limit import PeriodLimit

Kind = Literal["barred", "filtered", "excluded", "prerequisite", "no room", "rule", "fits"]

_MOST_NAMED = 4


@dataclass(frozen=True)
class Reason:
    kind: Kind
    cause: str
    consequence: str = ""
    """What it would push out and to what effect, where a way to fund it was found."""
    projects: tuple[int, ...] = ()
    starts: tuple[float, ...] = ()
    """With `projects`, that way: a valid plan."""

    @property
    def text(self) -> str:
        return f"{self.cause} {self.consequence}".strip()


def reasons(
    decision: Decision, progress: Callable[[int, int], None] | None = None, only: Sequence[int] | None = None
) -> dict[int, Reason]:
    """For each project that the chosen plan leaves out. `progress` gets how many of how many are done."""
    explainer = _Explainer(decision.chosen, decision.ranked.unit_worth)
    found, count = {}, len(decision.problem.projects)
    has_filters = bool(describe(decision.filters, decision.problem))
    for row in range(count) if only is None else only:
        if progress is not None:
            progress(row, count)
        if row not in decision.chosen.runs_of:
            reason = _with_risk(decision, explainer.reason(row))
            found[row] = _under_filters(decision, row, reason) if has_filters else reason
    return found


def _under_filters(decision: Decision, row: int, reason: Reason) -> Reason:
    problem = decision.problem
    if problem.project_names[row] in decision.filters.exclude:
        return replace(reason, kind="filtered", cause="A filter leaves it out.")
    if reason.projects and not plan_passes(decision.filters, judge(problem, reason.projects, reason.starts)):
        return replace(reason, consequence=f"{reason.consequence} That plan does not pass the filters.")
    return reason


def _with_risk(decision: Decision, reason: Reason) -> Reason:
    """A plan at a confidence, or for a lean scenario, leaves money unspent on purpose."""
    if not (decision.terms and reason.projects):
        return reason
    swap = judge(decision.problem, reason.projects, reason.starts)
    if not (missed := decision.terms.missed_by(swap)):
        return reason
    if reason.kind == "fits" and missed.holds_money_back:
        purpose = "overruns" if missed.confidence else missed.scenarios_text
        reason = replace(reason, kind="no room", cause=f"The room for it is held back for {purpose}.")
    also = f"It would also mean {listed(decision.terms.shortfalls(swap))}."
    return replace(reason, consequence=f"{reason.consequence} {also}".strip())


class _Explainer:
    def __init__(self, plan: Plan, worth: Floats) -> None:
        self._plan, self._problem, self._rules = plan, plan.problem, plan.problem.constraints
        self._swaps = Swaps(plan, worth)
        self._matrix = self._swaps.matrix

    def reason(self, row: int) -> Reason:
        try:
            return self._reason(row)
        except ProblemError as error:
            return Reason("rule", f"It cannot be valued in this plan. {error.mistakes[0].cause}")

    def _reason(self, row: int) -> Reason:
        rules, funded, swaps = self._rules, self._plan.runs_of, self._swaps
        if bar := self._bar(row):
            return Reason("barred", bar)
        placements, swap = swaps.ways_in(row)
        kind: Kind
        if own := [other for other in rules.excludes[row] if other in funded]:
            kind, cause = "excluded", f"It cannot go with {self._named(own)} funded."
        elif missing := [other for other in rules.requires[row] if other not in funded]:
            kind, cause = "prerequisite", f"It needs {self._named(missing)} not funded."
        elif need := self._matrix.unmet_need([row], funded):
            kind, cause = "prerequisite", self._need(row, need)
        elif not placements:
            last = max(rules.requires[row], key=lambda other: funded[other][0].finish)
            kind, cause = "prerequisite", f"It needs {self._named([last])} finished too late for it."
        elif swap and not swap.pushed_out:
            kind, cause = "fits", f"There is room for it{self._from(swap.added[0])}."
        elif swaps.overfill(placements[0]):
            shown = swap.added if swap and swaps.overfill(swap.added) else placements[0]
            kind, cause = self._no_room(shown[0], len(placements))
        else:
            kind, cause = "rule", self._broken_rule(placements[0])
        if swap is None:
            return Reason(kind, cause)
        subject = "It"
        if len(swap.added) > 1:
            subject = "Together they" if kind == "prerequisite" else "With what it needs, it"
        effect = difference(self._problem.criteria, self._plan.vector, swap.vector).text
        does = f"push out {some_of(swap.pushed_out, _MOST_NAMED)}:" if swap.pushed_out else "mean"
        return Reason(kind, cause, f"{subject} would {does} {effect}.", swap.projects, swap.starts)

    def _bar(self, row: int) -> str:
        """Raises ProblemError where the project has no value at any start."""
        problem = self._problem
        if self._rules.max_runs[row] == 0:
            return "It is locked out." if LockedOut(row) in problem.rules else "It is ruled out."
        for funds in map(Funds, problem.funded_budgets):
            if funds.cannot_pay(problem, row):
                return funds.shortage(problem, funds.row(problem, []), 0.0, [row])
        if not problem.periods:
            next_run(problem, row, 0.0)
        if self._matrix.runs_of[row] or any(timely_runs(problem, row)):
            return ""
        if next(possible_starts(problem, row), None) is None:
            return "The calendar has no start within its own dates."
        return f"It cannot finish by {problem.finish_text(self._rules.latest_finish(row))}."

    def _need(self, row: int, need: Row) -> str:
        weights, names = need.weights or {}, self._problem.project_names
        beside = [set_off(names[other]) for other in weights if weights[other] > 0 and other != row]
        needs = f"Beside {some_of(beside, _MOST_NAMED)}, it needs" if beside else "It needs"
        if len(wanted := [other for other in weights if weights[other] < 0]) == 1:
            return f"{needs} {self._named(wanted)} not funded."
        either = some_of([set_off(names[other]) for other in wanted], _MOST_NAMED, "or")
        return f"{needs} {either}, and {'neither' if len(wanted) == 2 else 'none of them'} is funded."

    def _no_room(self, option: int, starts: int) -> tuple[Kind, str]:
        """A budget's own limits by how much is lacking; any other by its rule."""
        problem, excess = self._problem, self._swaps.excess([option])
        matrix = self._swaps.matrix
        row = matrix.rows[worst := int((excess / matrix.size).argmax())]
        opening = "No room at any start" if starts > 1 else "No room"
        if isinstance(funds := row.rule, Funds):
            row = matrix.rows[worst := int((excess * [r.rule == funds for r in matrix.rows]).argmax())]
            shortage = funds.shortage(problem, row, excess[worst], [int(matrix.options.project[option])])
            return "no room", f"{opening}. {shortage}" if starts > 1 else shortage
        if row.is_floor or (isinstance(row.measure, Chosen) and row.weights):
            return "rule", f"Adding it{self._from(option)} breaks a rule. {row.rule.clause(problem)}."
        if row.budget is None or not isinstance(row.rule, BudgetLimit | PeriodLimit):
            is_full = f" (it is full {row.when(problem)})" if row.measure.when == "under way" else ""
            return "no room", f"{opening}. {row.rule.clause(problem)}{is_full}."
        budget = problem.budgets[row.budget]
        lack = short_number(excess[worst], budget.unit)
        which = f" of {budget.column}" if len(problem.budgets) > 1 else ""
        if row.slots is None:
            return "no room", f"No room: it needs {lack} more{which} than is left."
        when = f"by {problem.periods[row.slots[-1]]}" if len(row.slots) > 1 else row.when(problem)
        return "no room", f"{opening}: begun in {self._start(option)}, it is {lack} short{which} {when}."

    def _broken_rule(self, added: list[int]) -> str:
        plan = next(self._swaps.judged(added, []), None)
        if plan is None:
            return "A formula has no value where it would start."
        fault = about_the_plan(plan.broken[0])
        if not self._problem.timing.is_sequence:
            return f"Adding it{self._from(added[0])} breaks a rule. {fault}"
        opening = (
            "It breaks a rule anywhere in the order" if self._swaps.tries_all else "Adding it breaks a rule"
        )
        is_last = plan.projects[-1] == self._matrix.options.project[added[0]]
        return f"{opening}. Done last: {fault}" if is_last else f"{opening}."

    def _named(self, rows: Sequence[int]) -> str:
        names = [set_off(self._problem.project_names[row]) for row in rows]
        return f"{some_of(names, _MOST_NAMED)}, which {'is' if len(names) == 1 else 'are'}"

    def _start(self, option: int) -> str:
        return self._problem.start_text(float(self._matrix.options.start[option]))

    def _from(self, option: int) -> str:
        return f" from {self._start(option)}" if self._problem.periods else ""
