"""Answers to "why not my plan?" and "why not this project?", and which projects good plans agree on."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from tdmckp_core.analysis.decision.acceptability import CLOSE
from tdmckp_core.analysis.decision.advice import Advice
from tdmckp_core.analysis.decision.changes import plan_changes
from tdmckp_core.analysis.decision.ranking import TIE
from tdmckp_core.analysis.decision.tradeoffs import points
from tdmckp_core.analysis.decision.verdicts import Verdict, beating
from tdmckp_core.analysis.filters import apply_filters, passing
from tdmckp_core.analysis.what_if_search import SearchControl
from tdmckp_core.formatting import count_of
from tdmckp_core.model.plan import Plan
from tdmckp_core.model.plan_arrays import appearances, first_positions, joined
from tdmckp_core.model.problem import Problem
from tdmckp_core.model.result import SearchResult
from tdmckp_core.model.rules.mandatory import Mandatory
from tdmckp_core.model.status import status_sentence

FEWEST_GOOD = 3


@dataclass(frozen=True)
class Agreement:
    count: int
    """How many plans count as good."""
    shares: tuple[float, ...]
    """For each project, the share of those plans that run it."""

    @property
    def groups(self) -> tuple[list[int], list[int], list[int]]:
        """The projects in every good plan, in some (the most frequent first), and in none."""
        rows = sorted(range(len(self.shares)), key=lambda row: -self.shares[row])
        always, never = ([row for row in rows if self.shares[row] == share] for share in (1, 0))
        return always, rows[len(always) : len(rows) - len(never)], never


@dataclass(frozen=True)
class ProjectCase:
    best: Plan | None
    """The best plan that has the project."""
    sentences: tuple[str, ...]


def agreement(advice: Advice) -> Agreement:
    """Good plans are in the top tenth and close to the recommendation's score; the best three always are.

    A plan that can be carried out in several ways counts each way that passes the filters as a part of one.
    """
    ranked, result, size = advice.ranked, advice.result, len(advice.problem.projects)
    scores = ranked.ranking.scores[ranked.order]
    close = int((scores >= scores[0] - CLOSE - TIE).sum())
    rows = ranked.order[: max(FEWEST_GOOD, min(close, len(scores) // 10))]
    front_rows = apply_filters(result, advice.filters).rows[rows]
    others = result.alternatives
    tied = np.flatnonzero(np.isin(others.owner, front_rows))
    ways = joined(result.plans.take(front_rows), others.plans.take(tied))
    owners = np.concatenate([front_rows, others.owner[tied]])
    passed = np.flatnonzero(passing(advice.filters, advice.problem, ways))
    ways, parts = ways.take(passed), np.bincount(owners[passed])[owners[passed]]
    shares = np.zeros(size)
    for part in np.unique(parts):
        shares += appearances(ways.take(np.flatnonzero(parts == part)), size) / part / len(rows)
    everywhere = appearances(ways, size) == len(ways)
    return Agreement(len(rows), tuple(np.where(everywhere, 1.0, shares).tolist()))


def place_sentence(advice: Advice, plan: Plan) -> str:
    """How many candidates score above a plan."""
    ranked = advice.ranked
    ahead, count = ranked.place(plan.vector) - 1, len(ranked.order)
    aside = len(ranked.plans) - count
    if not ahead:
        others = "No option scores"
    elif ahead == count:
        others = "Every option scores"
    else:
        others = f"{ahead:,} of the {count:,} options {'scores' if ahead == 1 else 'score'}"
    remark = f" ({count_of(aside, 'very small plan')} aside)" if aside else ""
    return f"{others} higher on what matters to you{remark}."


def better_plans(advice: Advice, verdict: Verdict, most: int) -> list[Plan]:
    """Of the efficient plans that beat the judged one, those that score best."""
    if not len(verdict.beaten_by):
        return []
    ranked = advice.ranked.rank_others(advice.problem, advice.result.plans.take(verdict.beaten_by))
    best = ranked.ranking.order[:most].tolist()
    return [ranked.plan(row, f"Better plan {number}") for number, row in enumerate(best, 1)]


def search_with(problem: Problem, project: int, control: SearchControl) -> SearchResult:
    """The front where `project` is mandatory. Its best plan need not be on today's front at all."""
    return control.search(replace(problem, rules=tuple(dict.fromkeys([Mandatory(project), *problem.rules]))))


def case_for(advice: Advice, project: int, forced: SearchResult) -> ProjectCase:
    """The best plan with `project` by today's preferences and scale, given `search_with`'s answer."""
    problem, ranked, name = advice.problem, advice.ranked, advice.problem.projects[project].name
    # Today's candidates join in, so that a search cut short never does worse than the front.
    known = ranked.plans.take(np.flatnonzero(first_positions(ranked.plans, project) >= 0))
    pool, remarks = joined(known, apply_filters(forced, advice.filters).plans), []
    if not len(pool) and not len(forced):
        if forced.status != "approximate":
            conflict = [f"Suppose that it had to be done: {' '.join(forced.notes)}"] if forced.notes else []
            return ProjectCase(None, (f"No plan with {name} meets the rules.", *conflict))
        return ProjectCase(None, (status_sentence(forced),))
    if not len(pool):
        pool = forced.plans
        remarks.append("It does not pass the filters; none of the best plans with this project does.")
    among = ranked.rank_others(problem, pool)
    best = among.plan(among.winner, f"Best with {name}")
    lead = ranked.lead(advice.chosen.vector, best.vector)
    standing = f"{points(abs(lead))} {'below' if lead > 0 else 'above'}" if lead else "the same as"
    found = " found" * (forced.status == "approximate")
    sentences = [
        f"The best plan{found} with {name} scores {standing} “{advice.chosen.name}”.",
        plan_changes(advice.chosen, best).text,
    ]
    if len(beating(problem.criteria, advice.result.plans.values, best.vector)):
        sentences.append(f"A plan without {name} is better on some criteria and worse on none.")
    return ProjectCase(best, (*sentences, *remarks))
