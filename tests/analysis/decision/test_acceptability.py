"""Shares of weightings, and how far a weight or a target can move."""

from dataclasses import replace

import numpy as np
import pytest

from tdmckp_core.analysis.decision.acceptability import acceptability, margins
from tdmckp_core.analysis.decision.candidates import rank_plans
from tdmckp_core.analysis.decision.ranking import weighted_scores
from tests.analysis.support import PEAKS, RISK_AND_HEIGHT, random_front, ranked_values


def test_shares_by_hand_and_the_same_each_time():
    # With a share w on height the scores are 1 − w, 0.75 − w/4 and w. They cross at w = 1/3 and 3/5.
    ranked = ranked_values(RISK_AND_HEIGHT, PEAKS)
    shares = acceptability(ranked).shares
    assert shares == pytest.approx([1 / 3, 4 / 15, 2 / 5], abs=0.015)
    assert shares.tolist() == acceptability(ranked).shares.tolist()
    # The middle plan is within 0.05 from w = 4/15 to 16/25.
    close = acceptability(ranked).share_within(np.array([0.75, 0.5]), 0.05)
    assert close == pytest.approx(16 / 25 - 4 / 15, abs=0.015)


@pytest.mark.parametrize("method", ["weights", "topsis"])
@pytest.mark.parametrize("width", [2, 3, 6])
def test_skipping_blocks_finds_the_winners_that_scoring_every_plan_does(method, width):
    ranked = ranked_values(*random_front(width, 1500, width), method=method, allow_near_empty=True)
    found = acceptability(ranked, draws=400)
    scores = weighted_scores(method, ranked.scale.scaled(ranked.plans.values), found.weightings)
    assert found.shares == pytest.approx(np.bincount(scores.argmax(axis=1), minlength=1500) / 400)


def test_weight_margins_by_hand():
    risk, height = margins(ranked_values(RISK_AND_HEIGHT, PEAKS))
    assert (height.low, height.high, height.below, height.above) == pytest.approx((0.5, 1.5, 0, 2))
    assert (risk.low, risk.high, risk.below, risk.above) == pytest.approx((2 / 3, 2, 2, 0))


def test_a_weight_can_rise_without_limit_where_the_winner_is_best_on_it():
    height = margins(ranked_values(RISK_AND_HEIGHT, PEAKS, weights={"height": 4}))[1]
    assert (height.low, height.high) == (pytest.approx(1.5), None)


@pytest.mark.parametrize("method", ["weights", "topsis", "targets"])
@pytest.mark.parametrize("seed", range(12))
def test_the_winner_holds_within_a_margin_and_loses_just_past_it(method, seed):
    criteria, values = random_front(seed, 25, 2 + seed % 3)
    random, field = np.random.default_rng(seed), "targets" if method == "targets" else "weights"
    numbers = (
        values[0] * random.uniform(0.9, 1.1, len(criteria))
        if method == "targets"
        else random.uniform(0.2, 3, 4)
    )
    given = {criterion.name: number for criterion, number in zip(criteria, numbers, strict=False)}
    ranked = ranked_values(criteria, values, method=method, allow_near_empty=True, **{field: given})

    def winner_at(name, number):
        preferences = replace(ranked.preferences, **{field: {**given, name: number}})
        return rank_plans(ranked.problem, ranked.plans, preferences).winner

    for column, margin in enumerate(margins(ranked)):
        name, size = margin.criterion.name, np.ptp(values[:, column]) if method == "targets" else 1
        floor = margin.now - 5 * size if method == "targets" else 0
        low = floor if margin.low is None else margin.low
        high = margin.now + 50 * size if margin.high is None else margin.high
        step = 2e-5 * size
        assert {winner_at(name, x) for x in np.linspace(low + step, high - step, 12)} == {ranked.winner}
        for end, rival, direction in ((margin.low, margin.below, -1), (margin.high, margin.above, 1)):
            assert end is None or winner_at(name, end + direction * step) == rival
