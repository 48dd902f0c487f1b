"""The plan against the others: its place, its runners-up, and how firm it is."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from tdmckp_core.analysis.decision.acceptability import CLOSE, WEIGHTINGS, Margin
from tdmckp_core.analysis.decision.advice import Advice
from tdmckp_core.analysis.decision.candidates import benefits
from tdmckp_core.analysis.decision.challenges import change_of_projects
from tdmckp_core.analysis.decision.ranking import differ
from tdmckp_core.analysis.decision.tradeoffs import trade_off
from tdmckp_core.formatting import count_of, heading, listed, percent, short_number
from tdmckp_core.model.frames import frame_of
from tdmckp_core.model.status import gap_sentences
from tdmckp_core.report.content.basis import budget_use, headroom
from tdmckp_core.report.content.parts import EFFICIENT, Bars, Section
from tdmckp_core.report.text import cut

_FIRM, _FAIRLY_FIRM = 2 / 3, 1 / 2


def place(advice: Advice) -> Section | None:
    candidates = advice.ranked.plans.values
    if len(candidates) == len(advice.shortlist) == 1:
        return None
    criteria, values = advice.problem.criteria, advice.chosen.vector
    among = count_of(len(candidates), "efficient plan") + " found" * (advice.result.status != "exact")
    among += " left by the filters" * (len(candidates) < len(advice.result))
    reached = []
    for k in benefits(criteria, candidates).tolist()[:2]:
        best = criteria[k].sign * (criteria[k].sign * candidates[:, k]).min()
        if 0 <= (share := values[k] / best) <= 1:
            name = cut(criteria[k].name, 16)
            reached.append(f"{percent(share)} of the best {name}")
    if advice.verdict is not None and advice.verdict.standing == "beaten":
        finding = f"The chosen plan is beaten by {count_of(len(advice.verdict.beaten_by), 'other plan')}"
    elif reached:
        outside = differ(candidates, np.array(values)).any(axis=1).all()
        finding = f"{'Against' if outside else 'Among'} {among}, this one reaches {listed(reached)}"
    else:
        finding = f"Of {among}, none is better without also being worse"
    text = [f"{EFFICIENT} Only these plans are worth a look; together they are called the front."]
    return Section("Among the options", finding, (*text, *gap_sentences(advice.result)))


def runners_up(advice: Advice) -> Section | None:
    """Its table has the plan itself, then each runner-up."""
    rivals, options = advice.runners_up, advice.shortlist
    if not rivals:
        return None
    problem = advice.problem
    table = frame_of(
        [
            ("Plan", [option.name for option in options]),
            *(
                (heading(criterion.name, criterion.unit), [option.vector[k] for option in options])
                for k, criterion in enumerate(problem.criteria)
            ),
            ("Gains", ["", *(listed(rival.difference.gains) or "nothing" for rival in rivals)]),
            ("Gives up", ["", *(listed(rival.difference.losses) or "nothing" for rival in rivals)]),
        ]
    )
    first = rivals[0].difference
    if not first.gains:
        finding = f"“{cut(options[1].name, 22)}” would gain nothing over this plan"
    elif not first.losses:
        finding = f"Another plan would bring {first.gains[0]}, and give up nothing"
    elif len(first.losses) <= 2:
        finding = f"Getting {first.gains[0]} from a runner-up would mean {listed(first.losses)}"
    else:
        price = f"doing worse on {len(first.losses)} criteria"
        finding = f"Getting {first.gains[0]} from a runner-up would mean {price}"
    changes = tuple(
        f"“{option.name}” {change_of_projects(advice.chosen, option, 4)}." for option in options[1:]
    )
    return Section("Runners-up", finding, changes, table)


def robustness(advice: Advice) -> Section:
    topic, ranked, options = "How firm it is", advice.ranked, advice.shortlist
    if not len(ranked.scale.columns) or len(ranked.order) == len(options) == 1:
        finding, reason = _without_rivals(advice)
        budgets = [budget.column for budget in advice.problem.budgets]
        use = Bars("share of the budget that is spent", budgets, {"spent": budget_use(advice.chosen)})
        return Section(topic, finding, (reason, *headroom(advice.chosen), EFFICIENT), bars=use)
    firsts, closes = list(map(advice.share_first, options)), list(map(advice.share_close, options))
    shares = {"comes first": firsts, "first or close to it": closes}
    first, close = percent(firsts[0]), percent(closes[0])
    if round(firsts[0], 2) >= _FIRM:
        finding = f"The plan is firm: it comes first in {first} of the weightings tried"
    elif round(closes[0], 2) >= _FAIRLY_FIRM:
        finding = f"The plan is fairly firm: first or close to it in {close} of the weightings tried"
    else:
        finding = f"The plan rests on priorities: first or close to it in {close} of the weightings tried"
    text = [
        f"A weighting says how much each criterion counts. Of {WEIGHTINGS:,} drawn at random, the plan comes "
        f"first in {first}, and first or close to it (within {CLOSE * 100:g} points in 100) in {close}."
    ]
    if advice.ranked.preferences.method == "targets":
        text.append("Targets can pick a compromise that no weighting would, so a low share is no fault.")
    text += [*_other_winners(advice), *_margins(advice), *headroom(advice.chosen)]
    bars = Bars("share of the weightings tried", [option.name for option in options], shares)
    return Section(topic, finding, tuple(text), bars=bars)


def _without_rivals(advice: Advice) -> tuple[str, str]:
    """The finding and its reason, where there is one candidate and so nothing to weigh."""
    if advice.chosen.vector != advice.recommended.vector:
        finding = "The plan rests on the choice, not on a score"
        return finding, "With one candidate, there is nothing to weigh."
    finding = "The plan has no rival, so priorities do not change it"
    if len(advice.ranked.plans) > 1:
        return f"Very small plans aside, {finding.lower()}", "Every other efficient plan does very little."
    found = " found so far" * (advice.result.status == "approximate")
    passing = " that passes the filters" * (len(advice.result) > 1)
    return finding, f"It is the only efficient plan{found}{passing}, so there is nothing to weigh."


def _other_winners(advice: Advice) -> Iterator[str]:
    values, won = advice.ranked.plans.values, advice.acceptability.shares.copy()
    for option in advice.shortlist:
        won[~differ(values, np.array(option.vector)).any(axis=1)] = 0
    if won.any():
        count, share = int(np.count_nonzero(won)), percent(min(1.0, float(won.sum())))
        others = f"one of {count:,} other plans" if count > 1 else "a plan not shown here"
        yield f"In {share} of the weightings, first place goes to {others}."
    if len(advice.ranked.order) < len(values):
        yield "Very small plans are left out of this comparison."


def _margins(advice: Advice) -> Iterator[str]:
    """The one weight that is nearest to changing the recommendation."""
    if advice.chosen.vector != advice.recommended.vector or advice.ranked.preferences.method == "targets":
        return
    steps = [step for margin in advice.margins for step in _steps(margin)]
    if not steps:
        if advice.margins and all(margin.low is None and margin.high is None for margin in advice.margins):
            yield "No change to a single weight would put another plan first."
        return
    change, name, row = min(steps, key=lambda step: abs(step[0]))
    trade = trade_off(advice.problem.criteria, advice.chosen.vector, advice.ranked.plans.values[row].tolist())
    amount = "even slightly" if abs(change) < 0.005 else f"{short_number(round(abs(change) * 100))}%"
    way = "more" if change > 0 else "less"
    yield f"If {name} counted {amount} {way}, another plan would come first: {trade}"


def _steps(margin: Margin) -> Iterator[tuple[float, str, int]]:
    """Relative changes of one weight, never 0, each with the row that then wins."""
    if margin.now and margin.low is not None and margin.below is not None:
        yield min(margin.low / margin.now - 1, -1e-12), margin.criterion.name, margin.below
    if margin.now and margin.high is not None and margin.above is not None:
        yield max(margin.high / margin.now - 1, 1e-12), margin.criterion.name, margin.above
