"""The answer to "why not my plan?", and which projects good plans agree on."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from tdmckp_core.analysis.decision.acceptability import CLOSE
from tdmckp_core.analysis.decision.decision import Decision, Rivals
from tdmckp_core.analysis.decision.ranking import TIE
from tdmckp_core.analysis.decision.verdicts import Verdict
from tdmckp_core.analysis.filters import apply_filters, passing
from tdmckp_core.formatting import count_of, listed
from tdmckp_core.model.plan import Plan
from tdmckp_core.model.plan_arrays import appearances, joined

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


def agreement(decision: Decision) -> Agreement:
    """Good plans are in the top tenth and close to the recommendation's score; the best three always are.

    A plan that can be carried out in several ways counts each way that passes the filters as a part of one.
    """
    ranked, result, size = decision.ranked, decision.result, len(decision.problem.projects)
    scores = ranked.ranking.scores[ranked.order]
    close = int((scores >= scores[0] - CLOSE - TIE).sum())
    rows = ranked.order[: max(FEWEST_GOOD, min(close, len(scores) // 10))]
    front_rows = apply_filters(result, decision.filters).rows[rows]
    others = result.alternatives
    tied = np.flatnonzero(np.isin(others.owner, front_rows))
    ways = joined(result.plans.take(front_rows), others.plans.take(tied))
    owners = np.concatenate([front_rows, others.owner[tied]])
    passed = np.flatnonzero(passing(decision.filters, decision.problem, ways))
    ways, parts = ways.take(passed), np.bincount(owners[passed])[owners[passed]]
    shares = np.zeros(size)
    for part in np.unique(parts):
        shares += appearances(ways.take(np.flatnonzero(parts == part)), size) / part / len(rows)
    everywhere = appearances(ways, size) == len(ways)
    return Agreement(len(rows), tuple(np.where(everywhere, 1.0, shares).tolist()))


def place_sentence(decision: Decision, plan: Plan) -> str:
    """How many candidates score above a plan."""
    ranked = decision.ranked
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


def verdict_on_terms(decision: Decision, verdict: Verdict, rivals: Rivals) -> tuple[str, str]:
    """On an allowed plan of the user's own: the finding, and the details."""
    assert verdict.allowed is not None
    terms = decision.terms
    if not terms:
        return verdict.sentence, place_sentence(decision, verdict.allowed)
    finding = "No plan that was found to meet your terms beats this one."
    if rivals.better:
        finding = f"This plan can be bettered on your terms, by {count_of(rivals.how_many, 'plan')} found."
    details = [f"The terms are to {terms.text}."]
    if missed := terms.shortfalls(verdict.allowed):
        finding, details = f"This plan would mean {listed(missed)}.", [*details, finding]
    if rivals.short_of_terms:
        details.append("Plans that beat it on the criteria but miss the terms do not count.")
    return finding, " ".join(details)
