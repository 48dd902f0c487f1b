"""What becomes of the chosen plan if every project costs more than stated. It needs no search."""

from __future__ import annotations

import math
from dataclasses import dataclass
from itertools import islice

from tdmckp_core.analysis.decision.changes import run_names
from tdmckp_core.analysis.decision.decision import Decision
from tdmckp_core.analysis.decision.making_room import RoomMaker
from tdmckp_core.analysis.decision.tradeoffs import difference
from tdmckp_core.analysis.variation import money_budgets, varied
from tdmckp_core.errors import ProblemError
from tdmckp_core.formatting import listed, short_number, some_of
from tdmckp_core.model.judge import broken_rows, judge_runs
from tdmckp_core.model.measures import Valued
from tdmckp_core.model.plan import Plan
from tdmckp_core.model.rows import Row
from tdmckp_core.model.rules.funds import open_funds
from tdmckp_core.workspace.scenarios import Change

_MOST_LISTED = 5
_MOST_WAYS = 60
_MOST_EXCESSES = 12


@dataclass(frozen=True)
class Overrun:
    headroom: float
    """The share by which all costs can rise before a limit is passed. Infinite if nothing is spent."""
    excesses: tuple[str, ...]
    """As in "$420k in FY28"."""
    trimmed: Plan | None
    """Where a limit is passed: a part of the plan that is valid at the higher costs, if one is found."""
    sentences: tuple[str, ...]
    dearer: Plan | None = None
    """The whole plan at the higher costs. None if a formula then has no value."""

    @property
    def sentence(self) -> str:
        return " ".join(self.sentences)


def overrun(decision: Decision, percent: float = 10) -> Overrun:
    """Formulas that use a cost follow it."""
    plan, problem = decision.chosen, decision.problem
    columns = [budget.column for budget in money_budgets(problem)]
    caps = [row for row in problem.rows if row.budget is not None]
    caps += [row for funds in open_funds(problem) for row in funds.tightest(plan)]
    sides = (row.sides(plan) for row in caps if problem.budgets[row.budget or 0].column in columns)
    shares = [float(limit / used) - 1 for used, limit in sides if used > 0]
    headroom = max(0.0, min(shares, default=math.inf))
    opening = f"If every project costs {percent:g}% more"
    try:
        dearer = varied(problem, [Change("scale", column, value=percent) for column in columns if plan.runs])
        same = judge_runs(dearer, plan.runs)
    except ProblemError as error:
        return Overrun(headroom, (), None, (f"{opening}, the model fails. {error.mistakes[0]}",))
    headroom = min(headroom, percent / 100 * _room_in_formulas(plan, same))
    excesses, trimmed = overspending(same), None
    if not same.broken:
        effect = difference(problem.criteria, plan.vector, same.vector)
        but = f", with {effect.text}" if same.vector != plan.vector else ""
        sentences = [f"{opening}, the plan still fits{but}."]
    elif not excesses:
        sentences = [f"{opening}, the plan breaks a rule.", same.broken[0]]
    else:
        over = f"is over by {listed(excesses)}"
        if len(excesses) > _MOST_LISTED:
            over = f"passes {len(excesses)} limits, the first by {excesses[0]}"
        sentences = [f"{opening}, the plan {over}."]
        if trimmed := _trimmed(decision, same):
            effect = difference(problem.criteria, plan.vector, trimmed.vector)
            sentences.append(
                f"One way to fit is to drop {some_of(run_names(same, trimmed), 4)}: {effect.text}."
            )
    if not same.broken or headroom < percent / 100:  # Or else a rule counts other projects at those costs.
        sentences += _headroom_sentence(headroom)
    return Overrun(headroom, tuple(excesses), trimmed, tuple(sentences), same)


def _room_in_formulas(plan: Plan, dearer: Plan) -> float:
    """How many times the step from one to the other the limits on formulas bear, taken as straight lines."""
    pairs = zip(plan.problem.rows, dearer.problem.rows, strict=False)
    excesses = [(a.excess(plan), b.excess(dearer)) for a, b in pairs if isinstance(a.measure, Valued)]
    return min((max(0.0, float(was / (was - now))) for was, now in excesses if now > was), default=math.inf)


def overspending(plan: Plan) -> list[str]:
    """By how much the plan passes each cap on a budget, as in "$420k in FY28". Exact."""
    problem, found = plan.problem, []
    for row in sorted(_broken_caps(plan), key=lambda row: (row.budget, bool(row.scope))):
        budget = problem.budgets[row.budget or 0]
        which = f"of {budget.column}" if len(problem.budgets) > 1 else ""
        words = [short_number(float(row.excess(plan)), budget.unit), which, row.scope, row.when(problem)]
        found.append(" ".join(filter(None, words)))
    return found


def brief_faults(plan: Plan) -> list[str]:
    """The rules that it breaks, with all its overspending in the first sentence."""
    covered = {row.rule.fault(plan, row) for row in _broken_caps(plan)}
    over = [f"It is over budget by {some_of(overspending(plan), _MOST_EXCESSES)}."] if covered else []
    return over + [fault for fault in plan.broken if fault not in covered]


def _broken_caps(plan: Plan) -> list[Row]:
    return [row for row in broken_rows(plan) if row.budget is not None]


def _trimmed(decision: Decision, plan: Plan) -> Plan | None:
    room = RoomMaker(plan, decision.ranked.unit_worth)
    for cut in (cut for funds in open_funds(plan.problem) for cut in funds.cuts(plan)):
        room = room.with_cut(cut)
    ways = sorted(room.ways(0.0, (), len(plan.runs)), key=room.loss)
    for places in islice(ways, _MOST_WAYS):  # They grow where funds fall short in another place.
        kept = [run for place, run in enumerate(plan.runs) if place not in places]
        try:
            trimmed = judge_runs(plan.problem, kept)
        except ProblemError:
            continue
        if not trimmed.broken:
            return trimmed
        for cut in (cut for funds in open_funds(plan.problem) for cut in funds.cuts(trimmed)):
            room = room.with_cut(cut)
            ways += sorted(room.ways(0.0, (), len(plan.runs)), key=room.loss)[:1]
    return None


def _headroom_sentence(headroom: float) -> list[str]:
    if math.isinf(headroom):
        return []
    if not (tenths := math.floor(headroom * 1000 + 1e-6)):  # Rounded down, so that it stays true.
        return ["It has next to no room for an overrun."]
    return [f"Costs can rise by {tenths / 10:,g}% before a limit is passed."]
