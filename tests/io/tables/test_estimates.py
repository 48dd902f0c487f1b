"""Columns of lows and highs, checked by the range that each project's cell comes to have."""

from dataclasses import replace

import pytest

from tests.io.support import cell_mistakes, imported


def ranges(text, **choices):
    """By column, the low, most likely and high value of the first project."""
    draft = imported(text, **choices).draft
    draft = replace(draft, budgets=tuple(replace(budget, limit="9") for budget in draft.budgets))
    found = draft.to_problem().uncertainty
    return {c.name: tuple(c.estimates[0].at(0.0)) for c in found.columns} if found else {}


@pytest.mark.parametrize(
    ("header", "cells"),
    [
        ("Cost low,Cost,Cost high", "80,100,150"),
        ("Cost,Cost low,Cost high", "100,-20%,+50%"),
        ("Cost,Cost min,Cost max", "100,80%,150%"),
        ("Cost,Cost low (%),Cost high (%)", "100,20,50"),
        ("Cost,Cost low factor,Cost high factor", "100,0.8,1.5"),
        ("Capex max,Capex most likely,Capex min", "150,100,80"),
        ("Cost,Best case,Worst case", "100,80,150"),
        ("Low estimate,Best estimate,High estimate", "80,100,150"),
        ("Kosten,Kosten minimal,Kosten maximal", "100,80,150"),
        ("Capex,Capex low,Capex high", "-100,-80,-150"),
        ("Cost ($k),Cost low ($k),Cost high ($M)", "100,80,0.15"),
        ("FY27,FY28,Total,Total low,Total high", "60,40,100,80,150"),
    ],
)
def test_the_range_of_a_cost(header, cells):
    assert list(ranges(f"Project,{header},NPV\nA,{cells},7").values()) == [(80, 100, 150)]


@pytest.mark.parametrize(
    ("header", "cells", "below", "above"),
    [
        ("Cost (P10),Cost (P50),Cost (P90)", "80,100,150", 0.1, 0.1),
        ("Cost,P10,P70,P90", "100,80,120,150", 0.1, 0.1),
        ("Cost,Cost P5,Cost P80", "100,80,150", 0.05, 0.2),
        ("Cost,Cost min,Cost P90", "100,80,150", 0, 0.1),
    ],
)
def test_a_percentile_leaves_its_share_of_the_draws_beyond_it(header, cells, below, above):
    ((low, likely, high),) = ranges(f"Project,{header},NPV\nA,{cells},7").values()
    assert (80 - low) ** 2 / ((high - low) * (likely - low)) == pytest.approx(below, abs=1e-6)
    assert (high - 150) ** 2 / ((high - low) * (high - likely)) == pytest.approx(above, abs=1e-6)


def test_a_best_case_is_a_high_for_a_benefit_and_a_dash_is_no_spread():
    text = "Project,Cost,Cost high,NPV,NPV best case,NPV worst case\nA,100,-,7,9,2\nB,50,70,7,9,2"
    assert ranges(text) == {"cost": (100, 100, 100), "NPV": (2, 7, 9)}
    assert [criterion.name for criterion in imported(text).draft.criteria] == ["NPV"]


@pytest.mark.parametrize(("title", "cell"), [("Max", 9000), ("Max budget", 40), ("Duration max", 4)])
def test_a_column_that_fits_no_cost_or_criterion_gets_a_note(title, cell):
    result = imported(f"Project,Cost,Duration,NPV,{title}\nA,100,2,7,{cell}")
    assert (result.draft.uncertainty, result.notes[0].startswith(f'"{title}" is not used')) == ((), True)


def test_a_low_above_its_cost_is_placed_in_the_file():
    (mistake,) = cell_mistakes(imported("Project,Cost low,Cost,NPV\nA,8,10,1\nB,6,5,2\nC,1,2,9"))
    assert mistake.startswith('Row 3, project "B", column "Cost": Its low, 6')
