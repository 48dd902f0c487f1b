"""The proof of Assumption 1 rests on these enclosures, so they are held against the evaluator."""

import random
from itertools import combinations

import pytest

from tdmckp_core.formulas.evaluation import evaluate
from tdmckp_core.formulas.intervals import enclose
from tdmckp_core.formulas.operations import CODES, NEGATE
from tdmckp_core.formulas.tree import Call, Number, Start


def draw_tree(draw, depth):
    if depth == 0 or draw.random() < 0.15:
        return draw.choice([Start(), Start(), Number(float(draw.choice([0, 1, 2, 3, -1, -2, 0.5, 0.1])))])
    function = draw.choice([*CODES, "if", "if", "iferror", "iferror", "+", "-", "*"])
    if function == "fail":
        return Call(function, (Number(0.0),))
    count = 3 if function == "if" else 1 if CODES.get(function, 0) >= NEGATE else 2
    return Call(function, tuple(draw_tree(draw, depth - 1) for _ in range(count)))


@pytest.mark.parametrize("seed", range(4))
def test_values_and_slopes_stay_inside_their_enclosure(seed):
    draw, checked = random.Random(seed), 0
    for _ in range(2500):
        formula, first = draw_tree(draw, 3), draw.choice([0.0, 0.5, 1.0, 2.0])
        width = draw.choice([0.5, 1.0, 3.0, 6.0])
        enclosure = enclose(formula, first, first + width)
        if enclosure is None or max(map(abs, enclosure.value)) > 1e12:
            continue
        points = [(time, evaluate(formula, time)) for time in (first + width * k / 12 for k in range(13))]
        margin = 1e-9 * (1 + max(map(abs, enclosure.value)))
        assert all(enclosure.value[0] - margin <= y <= enclosure.value[1] + margin for _, y in points), (
            formula
        )
        slopes = [(y2 - y1) / (x2 - x1) for (x1, y1), (x2, y2) in combinations(points, 2)]
        assert enclosure.slope[0] - margin <= min(slopes) <= max(slopes) <= enclosure.slope[1] + margin, (
            formula
        )
        checked += 1
    assert checked > 1000
