"""The three rankings: by hand, against pymcdm and pymoo, and in any unit."""

import numpy as np
import pytest
from pymcdm.methods import TOPSIS, WSM
from pymcdm.normalizations import minmax_normalization
from pymoo.decomposition.aasf import AASF

from tdmckp_core.analysis.decision.ranking import AUGMENTATION, rank, scale_for
from tdmckp_core.errors import ProblemError
from tdmckp_core.model.problem import Criterion
from tdmckp_core.workspace.preferences import Preferences
from tests.analysis.support import PEAKS, RISK_AND_HEIGHT, random_front
from tests.support import case, problem_of

METHODS = ("weights", "targets", "topsis")


def ranked(values=PEAKS, criteria=RISK_AND_HEIGHT, **preferences):
    return rank(criteria, np.array(values, float), Preferences(**preferences))


def test_weights_average_the_scaled_values():
    # Scaled, the plans are (1, 0), (0.75, 0.5) and (0, 1).
    assert ranked().scores == pytest.approx([0.5, 0.625, 0.5])
    uneven = ranked(weights={"height": 3})
    assert uneven.scores == pytest.approx([0.25, 0.5625, 0.75])
    assert uneven.order.tolist() == [2, 1, 0]


def test_topsis_by_hand():
    assert ranked(method="topsis").scores.round(3).tolist() == [0.5, 0.617, 0.5]


def test_targets_score_the_worst_miss_and_a_missing_one_is_the_best_value():
    # Height 3,750 is 0.5 on its scale, and the best risk is 1.
    assert ranked(method="targets", targets={"height": 3750}).scores == pytest.approx(
        [-0.5, -0.25, -1], abs=1e-5
    )


def test_targets_reach_a_plan_that_no_weights_can():
    dented = [[0, 0], [6, 4], [10, 10]]
    assert all(ranked(dented, weights={"risk": w}).order[0] != 1 for w in np.linspace(0, 20, 201))
    assert ranked(dented, method="targets", targets={"risk": 6, "height": 4}).order[0] == 1


def test_each_plan_of_the_paper_wins_when_its_values_are_the_targets():
    criteria, front = problem_of("paper").criteria, case("paper")["front"]
    for row, values in enumerate(front):
        targets = {criterion.name: value for criterion, value in zip(criteria, values, strict=True)}
        assert ranked(front, criteria, method="targets", targets=targets).order[0] == row


@pytest.mark.filterwarnings("ignore::UserWarning")
@pytest.mark.parametrize("seed", range(6))
def test_scores_match_independent_implementations(seed):
    criteria, values = random_front(seed, 40, 2 + seed)
    random = np.random.default_rng(seed)
    weights, types = random.dirichlet(np.ones(len(criteria))), np.array([-c.sign for c in criteria])
    by_name = {criterion.name: 7 * weight for criterion, weight in zip(criteria, weights, strict=True)}
    for method, other in (("weights", WSM), ("topsis", TOPSIS)):
        expected = other(minmax_normalization)(values, weights, types, validation=False)
        assert ranked(values, criteria, method=method, weights=by_name).scores == pytest.approx(expected)

    wish = random.uniform(values.min(axis=0), values.max(axis=0))
    losses = AASF(rho=AUGMENTATION).do(-types * values, np.ptp(values, axis=0), utopian_point=-types * wish)
    targets = {criterion.name: target for criterion, target in zip(criteria, wish, strict=True)}
    scores = ranked(values, criteria, method="targets", targets=targets).scores
    assert scores == pytest.approx(-losses.ravel(), abs=1e-10)


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("factor", [1e-6, 0.1, 1 / 3, 7e9])
def test_a_change_of_unit_changes_no_ranking_even_among_ties(method, factor):
    criteria, grid = problem_of("paper").criteria, np.indices((4, 4, 4)).reshape(3, -1).T
    for values in (np.array(case("paper")["front"]), grid * 1.0):
        before = ranked(values, criteria, method=method, targets={"revenue": 2})
        after = ranked(values * [1, factor, 1], criteria, method=method, targets={"revenue": 2 * factor})
        assert after.order.tolist() == before.order.tolist()
        assert after.scores == pytest.approx(before.scores)
        assert (np.diff(after.scores[after.order]) <= 0).all()


@pytest.mark.parametrize("method", METHODS)
def test_a_criterion_that_is_the_same_for_all_changes_nothing(method):
    criteria = (*RISK_AND_HEIGHT, Criterion("flat", "max"))
    values = np.column_stack([PEAKS, [0.3, 0.1 + 0.2, 0.3]])
    with_flat = ranked(values, criteria, method=method, targets={"flat": 99})
    assert with_flat.scores == pytest.approx(ranked(method=method).scores)


@pytest.mark.parametrize(("method", "score"), [("weights", 1), ("targets", 0), ("topsis", 1)])
def test_a_single_candidate_has_the_best_score_and_none_have_no_order(method, score):
    assert ranked(PEAKS[:1], method=method).scores.tolist() == [score]
    assert ranked(PEAKS[:0], method=method).order.tolist() == []


@pytest.mark.parametrize("method", METHODS)
def test_negative_values_rank_as_positive_ones_do(method):
    assert ranked(PEAKS - [100, 9000], method=method).scores == pytest.approx(ranked(method=method).scores)


@pytest.mark.parametrize("weight", [0, 1e-300, 1e308])
def test_equal_weights_of_any_size_count_equally(weight):
    scores = ranked(method="topsis", weights={"risk": weight, "HEIGHT": weight}).scores
    assert scores == pytest.approx(ranked(method="topsis").scores)


def test_a_tie_goes_to_the_even_plan_and_then_to_the_one_that_does_more():
    assert ranked([[0, 0], [5, 5], [10, 10]]).order.tolist() == [1, 2, 0]


def test_topsis_does_not_reward_a_plan_for_falling_off_the_scale():
    scores = scale_for(RISK_AND_HEIGHT, PEAKS, Preferences("topsis")).scores
    assert (np.diff(scores(np.array([[2.0, height] for height in range(-3000, 12000, 500)]))) > 0).all()


def test_every_bad_preference_is_named_at_once():
    with pytest.raises(ProblemError) as refusal:
        ranked(weights={"hight": 1, "risk": -2}, targets={"height": float("nan")})
    message = str(refusal.value)
    assert 'Weight of "hight": There is no such criterion. Did you mean "height"?' in message
    assert 'Weight of "risk": -2 is negative' in message
    assert 'Target of "height": nan is not a finite number' in message
