"""One plan to put forward, with its runners-up and how firm it is: what pages and reports show."""

from __future__ import annotations

from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from tdmckp_core.analysis.decision.acceptability import (
    CLOSE,
    WEIGHTINGS,
    Acceptability,
    Margin,
    acceptability,
    margins,
)
from tdmckp_core.analysis.decision.candidates import RankedPlans, benefits, rank_plans
from tdmckp_core.analysis.decision.ranking import differ
from tdmckp_core.analysis.decision.shortlist import automatic_shortlist, main_differences, strong_points
from tdmckp_core.analysis.decision.tradeoffs import Difference, difference, signed_change, trade_off
from tdmckp_core.analysis.decision.verdicts import Verdict, beating, review
from tdmckp_core.analysis.filters import apply_filters
from tdmckp_core.analysis.odds.odds import chances_in
from tdmckp_core.analysis.odds.sentences import chance_text, confidence_text
from tdmckp_core.errors import ProblemError
from tdmckp_core.formatting import count_of, listed, percent, unique_name
from tdmckp_core.model.plan import Plan, plan_text
from tdmckp_core.model.plan_arrays import row_of
from tdmckp_core.model.problem import Problem
from tdmckp_core.model.result import SearchResult
from tdmckp_core.model.status import status_sentence
from tdmckp_core.workspace.filters import Filters
from tdmckp_core.workspace.workspace import NotedPlan, Workspace


@dataclass(frozen=True, eq=False)
class Advice:
    """Sentences are plain text that can hold users' names: escape them before drawing."""

    result: SearchResult
    filters: Filters
    ranked: RankedPlans
    """`ranked.plans` are the candidates: the efficient plans that pass the filters."""
    shortlist: tuple[Plan, ...]
    """Allowed plans with distinct names: the chosen one, the automatic shortlist, the pinned ones."""
    recommended: Plan
    marked: NotedPlan | None
    """The choice as the user marked it, even where it is no longer allowed."""
    verdict: Verdict | None
    """On the marked choice."""

    @property
    def problem(self) -> Problem:
        return self.result.problem

    @property
    def chosen(self) -> Plan:
        """The marked choice while it is allowed; otherwise the recommendation."""
        return self.shortlist[0]

    @property
    def is_marked(self) -> bool:
        return self.verdict is not None and self.verdict.allowed is not None

    @property
    def note(self) -> str:
        return self.marked.text if self.marked and self.is_marked else ""

    def chance(self, plan: Plan) -> float | None:
        """That it keeps its budgets. None if no uncertainty is stated, or if a draw has no value."""
        with suppress(ProblemError):
            return self._chances(plan)
        return None

    @cached_property
    def _chances(self) -> Callable[[Plan], float]:
        return chances_in(self.problem)

    @cached_property
    def confidence(self) -> float | None:
        """That for which the choice was searched, while it still has it. No riskier plan then beats it."""
        asked = self.marked.terms.confidence if self.marked and self.is_marked else None
        return asked if asked and (self.chance(self.chosen) or 0.0) >= asked else None

    def difference_to(self, plan: Plan) -> Difference:
        """What another plan gains and gives up. Against a plan chosen for its safety, that counts too."""
        change = difference(self.problem.criteria, self.chosen.vector, plan.vector)
        return replace(change, losses=(*change.losses, risk)) if (risk := self.added_risk(plan)) else change

    def added_risk(self, plan: Plan) -> str:
        """A phrase, if the choice was made at a confidence that this other plan lacks."""
        if self.confidence and (chance := self.chance(plan)) is not None and chance < self.confidence:
            return f"a lower chance of staying within budget ({chance_text(chance)})"
        return ""

    @property
    def warnings(self) -> list[str]:
        """What has become of the marked choice since it was marked."""
        if self.marked is None or self.verdict is None or self.confidence:
            return []
        if self.marked.terms.confidence and self.is_marked and self.problem.uncertainty:
            asked = confidence_text(self.marked.terms.confidence)
            return [f"The marked choice does not stay within budget with the {asked} confidence asked for."]
        if self.verdict.standing in ("efficient", "unbeaten"):
            outside = len(self.ranked.plans) < len(self.result) and (
                differ(self.ranked.plans.values, np.array(self.chosen.vector)).any(axis=1).all()
            )
            return ["The marked choice is not among the plans that pass the filters."] if outside else []
        if self.verdict.standing == "not allowed":
            plan = plan_text(self.problem, self.marked.sequence)
            opening = f"The marked choice, {plan}, is not allowed as the model stands."
            return [" ".join([opening, *self.verdict.faults])]
        better = self.result.plans.values[self.verdict.beaten_by]
        best = better[self.ranked.scale_with(better).rank(better).order[0]].tolist()
        gain = trade_off(self.problem.criteria, self.chosen.vector, best)
        return [f"The marked choice can be bettered as the model stands. Another plan offers {gain}"]

    @property
    def basis(self) -> str:
        """Why the recommended plan is recommended."""
        scores = self.ranked.ranking.scores[self.ranked.order]
        ties = int((scores == scores[0]).sum()) - 1
        sentences = [self._reason()]
        if ties:
            sentences.append(f"It ties with {count_of(ties, 'other plan')}.")
        if strengths := strong_points(self.ranked):
            said = ["is the quickest"] if "quickest" in strengths else []
            if others := [f"the {strength}" for strength in strengths if strength != "quickest"]:
                said.append(f"has {listed(others)}")
            sentences.append(f"It {listed(said)}.")
        return " ".join(sentences)

    def _reason(self) -> str:
        ranked, found = self.ranked, " found so far" if self.result.status == "approximate" else ""
        passing = len(ranked.plans) < len(self.result)
        if len(ranked.plans) == 1:
            among = " among those that pass the filters" * passing
            return f"It is the one best option{found}{among}."
        among = f"Of the {len(ranked.plans):,} best options{found}{' that pass the filters' * passing}"
        if ranked.winner != ranked.ranking.order[0]:
            among += ", very small ones aside"
        if ranked.preferences.method == "targets":
            aim = "your targets" if ranked.preferences.targets else "the best value on every criterion"
            return f"{among}, it does best against {aim}."
        weights = ranked.scale.weights
        names = [ranked.criteria[column].name for column in ranked.scale.columns]
        wins = "is nearest to the ideal" if ranked.preferences.method == "topsis" else "scores best"
        if not len(weights) or np.ptp(weights) == 0:
            return f"{among}, it {wins} when {listed(names)} count equally."
        shares = [f"{name} {w / weights.sum():.0%}" for name, w in zip(names, weights, strict=True)]
        return f"{among}, it {wins} with the priorities {listed(shares)}."

    @property
    def size_note(self) -> str | None:
        """Why a very small plan came first, or why the recommendation leaves most of the money unspent."""
        ranked, criteria = self.ranked, self.ranked.criteria
        good = benefits(criteria, ranked.plans.values)
        gains = listed([criteria[k].name for k in good])
        burdens = listed([criteria[k].name for k in ranked.scale.columns if k not in good])
        first = int(ranked.ranking.order[0])
        if not self.recommended.projects and not len(good):
            return "No plan here is better than doing nothing on any criterion."
        if not burdens or not len(good):
            return None
        sentences = []
        if first != ranked.winner:
            small = "A very small plan" if ranked.plans.sequence(first) else "Doing nothing"
            sentences.append(
                f"{small} would come first, only because doing little is best for {burdens}. "
                f"So plans with under a third of the best {gains} are set aside."
            )
        spent, limit = ranked.plans.spent[ranked.winner], float(self.problem.budgets[0].limit)
        most = ranked.plans.spent.max(axis=0)
        if ranked.near_empty[ranked.winner] or (most[0] and (spent <= most / 2).all()):
            share = spent[0] / (limit or 1)
            does = f"uses {share:.0%} of the budget" if self.recommended.projects else "does nothing"
            why = "" if sentences else f", because doing less is better for {burdens}"
            by_targets = ranked.preferences.method == "targets"
            mend = f"set an easier target for {burdens}" if by_targets else f"give more priority to {gains}"
            sentences.append(f"The recommended plan {does}{why}. To fund more, {mend}.")
        return " ".join(sentences) or None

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
        if self.confidence and self.chosen != self.recommended:
            return "It was chosen for its safety, which the weights do not count."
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


def advise(result: SearchResult, workspace: Workspace) -> Advice:
    """Raises ProblemError where there is nothing to choose from. Acceptability is worked out on first use."""
    if not len(result):
        raise ProblemError(" ".join([status_sentence(result), *result.notes]))
    candidates = apply_filters(result, workspace.filters).plans
    if not len(candidates):
        raise ProblemError("No option passes the filters. Loosen one on the Explore page.")
    ranked = rank_plans(result.problem, candidates, workspace.preferences)
    plans = automatic_shortlist(ranked)
    for number, pinned in enumerate(workspace.shortlist, 1):
        _add(plans, review(result, pinned.sequence), pinned.text, f"Pinned plan {number}")
    recommended = plans[0]
    verdict = review(result, workspace.choice.sequence) if workspace.choice else None
    if verdict is not None and (place := _add(plans, verdict, "", "Your choice")) is not None:
        plans.insert(0, plans.pop(place))
    return Advice(result, workspace.filters, ranked, tuple(plans), recommended, workspace.choice, verdict)


def _add(plans: list[Plan], verdict: Verdict, own_name: str, fallback: str) -> int | None:
    """Put an allowed plan on the list once, under the user's name for it if any, and return its place."""
    if (plan := verdict.allowed) is None:
        return None
    place = plans.index(plan) if plan in plans else len(plans)
    if own_name or place == len(plans):
        taken = [known.name for k, known in enumerate(plans) if k != place]
        plans[place : place + 1] = [plan.called(unique_name(own_name or fallback, taken))]
    return place
