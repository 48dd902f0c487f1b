"""The one plan that every page and report is about, the terms on which it was chosen, and its runners-up."""

from __future__ import annotations

import hashlib
import json
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from tdmckp_core.analysis.decision.acceptability import (
    CLOSE,
    WEIGHTINGS,
    Acceptability,
    Margin,
    acceptability,
    margins,
)
from tdmckp_core.analysis.decision.candidates import RankedPlans, rank_plans
from tdmckp_core.analysis.decision.ranking import differ
from tdmckp_core.analysis.decision.shortlist import automatic_shortlist, main_differences
from tdmckp_core.analysis.decision.terms import Terms
from tdmckp_core.analysis.decision.tradeoffs import Difference, difference, signed_change
from tdmckp_core.analysis.decision.verdicts import Verdict, beating, has_same_values, review
from tdmckp_core.analysis.filters import apply_filters
from tdmckp_core.errors import ProblemError
from tdmckp_core.formatting import count_of, percent, unique_name
from tdmckp_core.model.judge import outcome_in
from tdmckp_core.model.plan import Plan
from tdmckp_core.model.plan_arrays import plan_at, row_of
from tdmckp_core.model.problem import Problem
from tdmckp_core.model.result import SearchResult
from tdmckp_core.model.status import status_sentence
from tdmckp_core.solver.polishing import with_ranked_lists
from tdmckp_core.workspace.filters import Filters
from tdmckp_core.workspace.workspace import NotedPlan, SavedTerms, Workspace

_RIVALS_TRIED, _RUNS_TRIED = 8, 2_000


class Rivals(NamedTuple):
    better: list[Plan]
    """The first few."""
    how_many: int
    short_of_terms: int
    """How many others were tried that beat the plan on the criteria, but miss a term."""


@dataclass(frozen=True, eq=False)
class Decision:
    """The marked choice while it is allowed, and otherwise the recommendation."""

    result: SearchResult
    filters: Filters
    ranked: RankedPlans
    """`ranked.plans` are the candidates: the efficient plans that pass the filters."""
    shortlist: tuple[Plan, ...]
    """Allowed plans with distinct names: the chosen one, the automatic shortlist, the pinned ones."""
    recommended: Plan
    """The candidate that scores best, whatever the terms."""
    marked: NotedPlan | None
    """The choice as the user marked it, even where it is no longer allowed."""
    verdict: Verdict | None
    """On the marked choice."""
    terms: Terms
    """Those on which it was chosen, as far as it still meets them."""
    lapsed: Terms
    """The rest of them."""
    follows_priorities: bool
    """Whether it is the plan that the priorities put first, of those found that meet the terms."""

    @property
    def problem(self) -> Problem:
        return self.result.problem

    @property
    def chosen(self) -> Plan:
        return self.shortlist[0]

    @property
    def is_marked(self) -> bool:
        return self.verdict is not None and self.verdict.allowed is not None

    @property
    def is_recommended(self) -> bool:
        """Whether the plan has the recommendation's values."""
        return has_same_values(self.chosen, self.recommended)

    @property
    def is_among_proven(self) -> bool:
        """Whether every plan that could rival it on its terms is known."""
        return self.result.status == "exact" and (self.is_recommended or not self.terms)

    @property
    def note(self) -> str:
        return self.marked.text if self.marked and self.is_marked else ""

    def found_on(self, terms: Terms) -> SavedTerms:
        """To choose the best plan that a search has just found on these terms."""
        return replace(terms.saved, searched_in=search_digest(self.ranked, self.filters))

    def difference_to(self, plan: Plan) -> Difference:
        """What another plan gains and gives up, the terms included."""
        change = difference(self.problem.criteria, self.chosen.vector, plan.vector)
        return replace(change, losses=(*change.losses, *self.shortfalls(plan)))

    def shortfalls(self, plan: Plan) -> list[str]:
        """Phrases for the terms that another plan misses, and for the scenarios in which it does worse."""
        phrases = self.terms.shortfalls(plan)
        for name, future in self.terms.futures.items():
            own, other = outcome_in(future, self.chosen), outcome_in(future, plan)
            if other.broken or own.vector is None or other.vector is None:
                continue
            if self.ranked.lead(own.vector, other.vector) > 0:
                phrases.append(f"a lower score in “{name}”")
        return phrases

    def rivals(self, verdict: Verdict, most: int) -> Rivals:
        """The plans that beat the judged one on the criteria, and meet the terms."""
        if verdict.plan is None:
            return Rivals([], 0, 0)
        rows, plans = verdict.beaten_by, self.result.plans
        if len(rows):
            rows = rows[self.ranked.rank_others(self.problem, plans.take(rows)).ranking.order]
        if not self.terms:
            return Rivals([plan_at(self.problem, plans, row) for row in rows[:most].tolist()], len(rows), 0)
        # Trying the terms is slow. The cheapest plans are the likeliest to meet them.
        few = max(1, min(most, _RUNS_TRIED // (len(verdict.plan.runs) + 1)))
        tried = dict.fromkeys([*rows[:few].tolist(), *rows[plans.spent[rows, 0].argsort()[:few]].tolist()])
        named = np.array([plan.vector for plan in self.shortlist])
        beaters = [self.shortlist[k] for k in beating(self.problem.criteria, named, verdict.plan.vector)]
        beaters = list(dict.fromkeys([*beaters, *(plan_at(self.problem, plans, row) for row in tried)]))
        better = [plan for plan in beaters if not self.shortfalls(plan)]
        return Rivals(better[:most], len(better), len(beaters) - len(better))

    @cached_property
    def better_plan(self) -> Plan | None:
        """The best that is known to beat the marked choice on its own terms."""
        better = self.rivals(self.verdict, _RIVALS_TRIED).better if self.verdict and self.is_marked else []
        return better[0] if better else None

    @cached_property
    def acceptability(self) -> Acceptability:
        return acceptability(self.ranked)

    @cached_property
    def margins(self) -> list[Margin]:
        """For the recommended plan."""
        return margins(self.ranked)

    @cached_property
    def names_by_row(self) -> dict[int | None, str]:
        """The shortlist's names, by row of the candidates."""
        return {row_of(self.ranked.plans, plan): plan.name for plan in self.shortlist}

    def share_first(self, plan: Plan) -> float:
        """The share of all weightings under which no candidate scores above this plan."""
        return self._share_within(plan, 0.0)

    def share_close(self, plan: Plan) -> float:
        """The share of all weightings under which it is within 5 points in 100 of the best candidate."""
        return self._share_within(plan, CLOSE)

    def frequent_winners(self, most: int = 6) -> list[tuple[str, float]]:
        """The chosen plan, the others that come first most often, and the rest, each with its share."""
        shares, plans = self.acceptability.shares, self.ranked.plans
        winners = [(self.chosen.name, self.share_first(self.chosen))]
        rows = [
            row
            for row in np.argsort(-shares, kind="stable")[: np.count_nonzero(shares)].tolist()
            if differ(plans.values[row], np.array(self.chosen.vector)).any()
        ]
        for row in rows[: most - 1]:
            winners.append((self.names_by_row.get(row) or self._contrast(row), float(shares[row])))
        if rest := rows[most - 1 :]:
            winners.append((count_of(len(rest), "other plan"), float(shares[rest].sum())))
        return winners

    @property
    def acceptability_sentence(self) -> str:
        """How firm the chosen plan is, whatever the weights."""
        if self.terms and not self.is_recommended:
            return f"It was chosen to {self.terms.text}, which the weights do not count."
        first, close = self.share_first(self.chosen), self.share_close(self.chosen)
        if len(self.ranked.order) == 1 and first == 1:
            return "It has no rival among the candidates, so the weights do not matter."
        share = percent(first) if first else "none"
        sentence = f"It comes first in {share} of {WEIGHTINGS:,} ways to weigh the criteria"
        if self.ranked.near_empty.sum() > 1 and len(self.ranked.order) < len(self.ranked.plans):
            sentence += " (very small plans aside)"
        if 0 < self.acceptability.shares.max() <= first < 1:
            sentence += ", and no plan does so more often"
        if close > first:
            sentence += f". It is first or nearly so in {percent(close)}"
        if self.ranked.preferences.method == "targets" and first < self.acceptability.shares.max():
            sentence += ". That is no fault: targets can pick a compromise that weights rarely would"
        return f"{sentence}."

    def _contrast(self, row: int) -> str:
        """A candidate that has no name, by its greatest gain and loss against the chosen plan."""
        scale, values = self.ranked.scale, self.ranked.plans.values[row]
        base, other = scale.scaled(np.array([self.chosen.vector, values]))
        criteria = self.problem.criteria
        return ", ".join(
            f"{criteria[k].name} {signed_change(criteria[k], self.chosen.vector[k], float(values[k]))}"
            for k in scale.columns[list(dict.fromkeys(main_differences(other - base)))]
        )

    def _share_within(self, plan: Plan, gap: float) -> float:
        # The weights see only criteria on which the candidates differ, and a plan can be beaten on another.
        candidates = self.ranked.plans.values[self.ranked.order]
        beaten = len(beating(self.problem.criteria, candidates, plan.vector))
        if beaten and not (gap and len(self.ranked.scale.columns)):
            return 0.0
        return self.acceptability.share_within(self.ranked.scale.scaled(np.array([plan.vector])), gap)


def decide(result: SearchResult, workspace: Workspace) -> Decision:
    """Raises ProblemError where there is nothing to choose from. Acceptability is worked out on first use."""
    if not len(result):
        raise ProblemError(" ".join([status_sentence(result), *result.notes]))
    candidates = apply_filters(result, workspace.filters).plans
    if not len(candidates):
        raise ProblemError("No option passes the filters. Loosen one on the Explore page.")
    ranked = rank_plans(result.problem, candidates, workspace.preferences)
    was_stopped = result.stopped_by not in (None, "confidence")
    if was_stopped and (better := with_ranked_lists(result, ranked.unit_worth)) is not result:
        return decide(better, workspace)
    plans = automatic_shortlist(ranked)
    for number, pinned in enumerate(workspace.shortlist, 1):
        _add(plans, review(result, pinned.sequence), pinned.text, f"Pinned plan {number}")
    recommended = plans[0]
    marked, saved = workspace.choice, SavedTerms()
    verdict = review(result, marked.sequence) if marked else None
    if marked and verdict and (place := _add(plans, verdict, "", "Your choice")) is not None:
        plans.insert(0, plans.pop(place))
        saved = marked.terms
    asked = Terms.of(result.problem, saved, workspace.scenarios)
    lapsed = asked.missed_by(plans[0])
    terms = asked.without(lapsed)
    is_as_searched = saved.searched_in and saved.searched_in == search_digest(ranked, workspace.filters)
    follows = has_same_values(plans[0], recommended) or bool(terms and not lapsed and is_as_searched)
    return Decision(
        result, workspace.filters, ranked, tuple(plans), recommended, marked, verdict, terms, lapsed, follows
    )


def search_digest(ranked: RankedPlans, filters: Filters) -> str:
    """Changes with anything that bears on which plan a search puts first."""
    model = {key: value for key, value in ranked.problem.source.items() if key != "name"}
    text = json.dumps([model, repr(ranked.preferences), repr(filters)], default=str, sort_keys=True)
    return hashlib.sha256(text.encode()).hexdigest()[:16]


def _add(plans: list[Plan], verdict: Verdict, own_name: str, fallback: str) -> int | None:
    """Put an allowed plan on the list once, under the user's name for it if any, and return its place."""
    if (plan := verdict.allowed) is None:
        return None
    place = plans.index(plan) if plan in plans else len(plans)
    if own_name or place == len(plans):
        taken = [known.name for k, known in enumerate(plans) if k != place]
        plans[place : place + 1] = [plan.called(unique_name(own_name or fallback, taken))]
    return place
