"""Answers to "why not my plan?" and "why not this project?", and which projects good plans agree on."""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from tdmckp_core.analysis.decision.acceptability import CLOSE
from tdmckp_core.analysis.decision.advice import Advice
from tdmckp_core.analysis.decision.candidates import Option
from tdmckp_core.analysis.decision.ranking import TIE
from tdmckp_core.analysis.decision.tradeoffs import points
from tdmckp_core.analysis.decision.verdicts import Verdict, beating
from tdmckp_core.analysis.filters import applicable, apply_filters, conditions
from tdmckp_core.analysis.what_if_search import Effort
from tdmckp_core.formatting import count_of, listed
from tdmckp_core.model.plan_arrays import appearances, first_positions, joined
from tdmckp_core.model.problem import Problem
from tdmckp_core.model.result import Mask, Plans, SearchResult
from tdmckp_core.model.wording import status_sentence
from tdmckp_core.workspace.filters import Filters

FEWEST_GOOD = 3


@dataclass(frozen=True)
class Agreement:
    count: int
    """How many plans count as good."""
    shares: tuple[float, ...]
    """For each project, the share of those plans that run it."""

    @property
    def always(self) -> list[int]:
        return [row for row, share in enumerate(self.shares) if share == 1]

    @property
    def sometimes(self) -> list[int]:
        """The most frequent first."""
        return sorted(
            (r for r, share in enumerate(self.shares) if 0 < share < 1), key=lambda r: -self.shares[r]
        )

    @property
    def never(self) -> list[int]:
        return [row for row, share in enumerate(self.shares) if share == 0]


@dataclass(frozen=True)
class ProjectCase:
    best: Option | None
    """The best plan that has the project."""
    sentences: tuple[str, ...]
    is_exact: bool


def agreement(advice: Advice) -> Agreement:
    """Good plans are in the top tenth and close to the recommendation's score; the best three always are.

    A plan that can be carried out in several ways counts each way that passes the filters as a part of one.
    """
    contest, result, size = advice.contest, advice.result, len(advice.problem.projects)
    scores = contest.ranking.scores[contest.order]
    close = int((scores >= scores[0] - CLOSE - TIE).sum())
    rows = contest.order[: max(FEWEST_GOOD, min(close, len(scores) // 10))]
    front_rows = apply_filters(result, advice.filters).rows[rows]
    others = result.alternatives
    tied = np.flatnonzero(np.isin(others.owner, front_rows))
    ways = joined(result.plans.take(front_rows), others.plans.take(tied))
    owners = np.concatenate([front_rows, others.owner[tied]])
    passing = np.flatnonzero(_passes(advice.problem, ways, advice.filters))
    ways, parts = ways.take(passing), np.bincount(owners[passing])[owners[passing]]
    shares = np.zeros(size)
    for part in np.unique(parts):
        shares += appearances(ways.take(np.flatnonzero(parts == part)), size) / part / len(rows)
    everywhere = appearances(ways, size) == len(ways)
    return Agreement(len(rows), tuple(np.where(everywhere, 1.0, shares).tolist()))


def _passes(problem: Problem, plans: Plans, filters: Filters) -> Mask:
    passing = np.ones(len(plans), dtype=np.bool_)
    for condition in conditions(applicable(filters, problem)):
        passing &= condition.passes(problem, plans)
    return passing


def place_sentence(advice: Advice, option: Option) -> str:
    """How many candidates score above a plan."""
    contest = advice.contest
    ahead, count = contest.place(option.values) - 1, len(contest.order)
    aside = len(contest.plans) - count
    if not ahead:
        others = "No candidate scores"
    elif ahead == count:
        others = "Every candidate scores"
    else:
        others = f"{ahead:,} of the {count:,} candidates {'scores' if ahead == 1 else 'score'}"
    remark = f" ({count_of(aside, 'very small plan')} aside)" if aside else ""
    return f"{others} higher on what matters to you{remark}."


def better_plans(advice: Advice, verdict: Verdict, most: int) -> list[Option]:
    """Of the efficient plans that beat the judged one, those that score best."""
    if not len(verdict.beaten_by):
        return []
    contest = advice.contest.rerun(advice.result.plans.take(verdict.beaten_by))
    best = contest.ranking.order[:most].tolist()
    return [contest.option(row, f"Better plan {number}") for number, row in enumerate(best, 1)]


def search_with(problem: Problem, project: int, effort: Effort) -> SearchResult:
    """The front where `project` is mandatory. Its best plan need not be on today's front at all."""
    projects = list(problem.projects)
    projects[project] = replace(projects[project], mandatory=True)
    return effort.search(replace(problem, projects=tuple(projects)))


def case_for(advice: Advice, project: int, forced: SearchResult) -> ProjectCase:
    """The best plan with `project` by today's preferences and scale, given `search_with`'s answer."""
    problem, contest, name = advice.problem, advice.contest, advice.problem.projects[project].name
    is_exact = forced.status != "approximate"
    # Today's candidates join in, so that a search cut short never does worse than the front.
    known = contest.plans.take(np.flatnonzero(first_positions(contest.plans, project) >= 0))
    pool, remarks = joined(known, apply_filters(forced, advice.filters).plans), []
    if not len(pool) and not len(forced):
        if is_exact:
            conflict = [f"Suppose that it had to be done: {' '.join(forced.notes)}"] if forced.notes else []
            return ProjectCase(None, (f"No plan with {name} meets the rules.", *conflict), True)
        return ProjectCase(None, (status_sentence(forced),), False)
    if not len(pool):
        pool, remarks = (
            forced.plans,
            ["It does not pass the filters; no efficient plan with this project does."],
        )
    among = contest.rerun(pool)
    best = among.option(among.winner, f"Best with {name}")
    sentences = [
        f"The best plan with {name} {_standing(advice, best)}.",
        swap_sentence(problem, advice.chosen.sequence, best.sequence),
    ]
    if len(beating(problem.criteria, advice.result.plans.values, best.values)):
        sentences.append(
            f"It is not efficient: a plan without {name} is better on some criteria and worse on none."
        )
    return ProjectCase(best, (*sentences, *remarks), is_exact)


def _standing(advice: Advice, option: Option) -> str:
    lead = advice.contest.lead(advice.chosen.values, option.values)
    if not lead:
        return f"scores the same as “{advice.chosen.name}”"
    return f"scores {points(abs(lead))} {'below' if lead > 0 else 'above'} “{advice.chosen.name}”"


def swaps(names: Sequence[str], base: Sequence[int], other: Sequence[int]) -> list[tuple[str, list[str]]]:
    """What `other` "adds" to `base` and what it "drops": projects, or some of their runs."""

    def surplus(plan: Sequence[int], rival: Sequence[int]) -> list[str]:
        return [
            f"{count_of(runs, 'run')} of {names[row]}" if runs > 1 or row in rival else names[row]
            for row, runs in (Counter(plan) - Counter(rival)).items()
        ]

    changes = (("adds", surplus(other, base)), ("drops", surplus(base, other)))
    return [(verb, which) for verb, which in changes if which]


def swap_sentence(problem: Problem, base: Sequence[int], other: Sequence[int]) -> str:
    """How `other` differs from `base` in its projects."""
    parts = [f"{verb} {listed(which)}" for verb, which in swaps(problem.project_names, base, other)]
    if parts:
        return f"It {'; it '.join(parts)}."
    if tuple(base) == tuple(other):
        return "It is the same plan."
    return "It has the same projects, in another order."


def shared_projects(options: Sequence[Option]) -> list[int]:
    return [row for row in dict.fromkeys(options[0].sequence) if all(row in o.sequence for o in options)]
