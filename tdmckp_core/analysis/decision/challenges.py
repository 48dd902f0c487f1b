"""Answers to "why not my plan?" and "why not this project?", and which projects good plans agree on."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from tdmckp_core.analysis.decision.acceptability import CLOSE
from tdmckp_core.analysis.decision.advice import Advice
from tdmckp_core.analysis.decision.changes import plan_changes
from tdmckp_core.analysis.decision.ranking import TIE
from tdmckp_core.analysis.decision.reasons import reasons
from tdmckp_core.analysis.decision.replanning import replan
from tdmckp_core.analysis.decision.tradeoffs import points
from tdmckp_core.analysis.decision.verdicts import Verdict, beating
from tdmckp_core.analysis.filters import apply_filters, passing
from tdmckp_core.analysis.what_if_search import SearchControl
from tdmckp_core.formatting import count_of
from tdmckp_core.model.judge import judge
from tdmckp_core.model.plan import Plan
from tdmckp_core.model.plan_arrays import appearances, first_positions, joined
from tdmckp_core.model.rules.mandatory import Mandatory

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
    is_proven: bool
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


def case_for(advice: Advice, project: int, control: SearchControl) -> ProjectCase:
    """The best plan with `project` by today's preferences and scale. It need not be on today's front."""
    problem, ranked, name = advice.problem, advice.ranked, advice.problem.project_names[project]
    forced = replace(problem, rules=tuple(dict.fromkeys([Mandatory(project), *problem.rules])))
    forced.known_runs.update(problem.known_runs)
    found = replan(advice, forced, _known_with(advice, project), control)
    if found.plan is None:
        if not found.is_proven:
            return ProjectCase(None, False, (f"No plan with {name} was found in the time given.",))
        conflict = [f"Suppose that it had to be done: {' '.join(found.notes)}"] if found.notes else []
        return ProjectCase(None, True, (f"No plan with {name} meets the rules.", *conflict))
    best = judge(problem, found.plan.projects, found.plan.chosen_starts).called(f"Best with {name}")
    lead = ranked.lead(advice.chosen.vector, best.vector)
    gap = points(abs(lead)) if abs(lead) < 1 else "far"  # A plan that is no option can lie off the scale.
    standing = f"{gap} {'below' if lead > 0 else 'above'}" if lead else "the same as"
    so_far = "" if found.is_proven else " found"
    sentences = [
        f"The best plan{so_far} with {name} scores {standing} “{advice.chosen.name}”.",
        plan_changes(advice.chosen, best).text,
    ]
    better = advice.result.plans.take(beating(problem.criteria, advice.result.plans.values, best.vector))
    if (first_positions(better, project) < 0).any():
        sentences.append(f"A plan without {name} is better on some criteria and worse on none.")
    if found.is_filtered_out:
        sentences.append("It does not pass the filters; none of the best plans with this project does.")
    return ProjectCase(best, found.is_proven, tuple(sentences))


def _known_with(advice: Advice, project: int) -> list[Plan]:
    """The swap that the table of projects names, and today's best option that has the project."""
    ranked, known = advice.ranked, []
    if project not in advice.chosen.runs_of and (swap := reasons(advice, only=[project])[project]).projects:
        known.append(judge(advice.problem, swap.projects, swap.starts))
    having = first_positions(ranked.plans, project)[ranked.order] >= 0
    return known + [ranked.plan(row) for row in ranked.order[having][:1].tolist()]
