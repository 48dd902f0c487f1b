"""Why this plan, in words. They are plain text that can hold users' names: escape them before drawing."""

from __future__ import annotations

import numpy as np

from tdmckp_core.analysis.decision.candidates import benefits
from tdmckp_core.analysis.decision.decision import Decision
from tdmckp_core.analysis.decision.shortlist import strong_points
from tdmckp_core.analysis.decision.tradeoffs import trade_off
from tdmckp_core.analysis.filters import plan_passes
from tdmckp_core.formatting import count_of, listed

_MOST_FAULTS = 3


def warnings_on_choice(decision: Decision) -> list[str]:
    """What has become of the marked choice since it was marked."""
    if decision.marked is None or decision.verdict is None:
        return []
    if not decision.is_marked:
        faults, rest = decision.verdict.faults[:_MOST_FAULTS], len(decision.verdict.faults) - _MOST_FAULTS
        more = [f"It has {count_of(rest, 'more fault')}."] if rest > 0 else []
        opening = "The marked choice is not allowed as the model stands, so the recommended plan stands in."
        return [" ".join([opening, *faults, *more])]
    warnings = []
    if decision.lapsed:
        warnings.append(f"The marked choice was to {decision.lapsed.text}, and no longer does.")
    if (better := decision.better_plan) is not None:
        gain = trade_off(decision.problem.criteria, decision.chosen.vector, better.vector)
        warnings.append(f"The marked choice can be bettered as the model stands. Another plan offers {gain}")
    if not plan_passes(decision.filters, decision.chosen):
        warnings.append("The marked choice does not pass the filters, which apply to the other plans.")
    return warnings


def why_on_terms(decision: Decision) -> str:
    """Blank where there are none."""
    if not decision.terms:
        return ""
    chosen = f"This plan was chosen to {decision.terms.text}."
    if decision.is_recommended:
        return f"{chosen} It also scores best."
    if decision.follows_priorities:
        return f"{chosen} It is the best such plan found."
    return chosen


def basis_of_replanning(decision: Decision) -> str:
    """How a plan for a changed model is picked, where that is not by the priorities alone."""
    sentences = []
    if decision.terms:
        sentences.append(f"Like this plan, each new one is made to {decision.terms.text}.")
    if not decision.follows_priorities:
        sentences.append("New plans keep this plan's balance between the criteria, as far as they can.")
    return " ".join(sentences)


def why_recommended(decision: Decision, subject: str = "it", whose: str = "your") -> str:
    scores = decision.ranked.ranking.scores[decision.ranked.order]
    sentences = [_standing(decision, subject, whose)]
    if ties := int((scores == scores[0]).sum()) - 1:
        sentences.append(f"It ties with {count_of(ties, 'other plan')}.")
    if strengths := strong_points(decision.ranked):
        said = ["is the quickest"] if "quickest" in strengths else []
        if others := [f"the {strength}" for strength in strengths if strength != "quickest"]:
            said.append(f"has {listed(others)}")
        sentences.append(f"It {listed(said)}.")
    return " ".join(sentences)


def size_note(decision: Decision, *, with_remedy: bool = True) -> str:
    """Why a very small plan came first, or why the recommendation leaves most of the money unspent."""
    ranked, criteria = decision.ranked, decision.ranked.criteria
    good = benefits(criteria, ranked.plans.values)
    gains = listed([criteria[k].name for k in good])
    burdens = listed([criteria[k].name for k in ranked.scale.columns if k not in good])
    first = int(ranked.ranking.order[0])
    if not (decision.recommended.projects or len(good) or decision.problem.adopted):
        return "No plan here is better than doing nothing on any criterion."
    if not burdens or not len(good) or not decision.is_recommended or any(c.changes for c in criteria):
        return ""
    sentences = []
    if first != ranked.winner:
        small = "A very small plan" if ranked.plans.sequence(first) else "Doing nothing"
        sentences.append(
            f"{small} would come first, only because doing little is best for {burdens}. "
            f"So plans with under a third of the best {gains} are set aside."
        )
    spent, limit = ranked.plans.spent[ranked.winner], float(decision.problem.budgets[0].limit)
    most = ranked.plans.spent.max(axis=0)
    if ranked.near_empty[ranked.winner] or (most[0] and (spent <= most / 2).all()):
        share = spent[0] / (limit or 1)
        does = f"uses {share:.0%} of the budget" if decision.recommended.projects else "does nothing"
        why = "" if sentences else f", because doing less is better for {burdens}"
        sentences.append(f"The recommended plan {does}{why}.")
        if with_remedy:
            by_targets = ranked.preferences.method == "targets"
            mend = f"set an easier target for {burdens}" if by_targets else f"give more priority to {gains}"
            sentences.append(f"To fund more, {mend}.")
    return " ".join(sentences)


def _standing(decision: Decision, subject: str, whose: str) -> str:
    ranked, found = decision.ranked, " found so far" if decision.result.status == "approximate" else ""
    passing = " that pass the filters" if len(ranked.plans) < len(decision.result) else ""
    if len(ranked.plans) == 1:
        return f"It is the one best option{found}{passing and f' among those{passing}'}."
    among = f"Of the {len(ranked.plans):,} best options{found}{passing}"
    if ranked.winner != ranked.ranking.order[0]:
        among += ", very small ones aside"
    if ranked.preferences.method == "targets":
        aim = f"{whose} targets" if ranked.preferences.targets else "the best value on every criterion"
        return f"{among}, {subject} does best against {aim}."
    weights = ranked.scale.weights
    names = [ranked.criteria[column].name for column in ranked.scale.columns]
    wins = "is nearest to the ideal" if ranked.preferences.method == "topsis" else "scores best"
    if not len(weights) or np.ptp(weights) == 0:
        return f"{among}, {subject} {wins} when {listed(names)} count equally."
    shares = [f"{name} {w / weights.sum():.0%}" for name, w in zip(names, weights, strict=True)]
    return f"{among}, {subject} {wins} with the priorities {listed(shares)}."
