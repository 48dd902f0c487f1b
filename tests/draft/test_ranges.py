import pytest

from tdmckp_core.draft.from_source import draft_from_source
from tdmckp_core.draft.ranges import columns_for_ranges, next_range, set_range
from tdmckp_core.draft.uncertainty import DraftUncertainty

SOURCE = {
    "budgets": {"cost": 10},
    "criteria": [{"name": "net gain", "sense": "max"}],
    "uncertainty": [{"column": "cost", "high": "worst"}],
    "projects": [{"name": "A", "net gain": -50, "cost": 4, "worst": 6, "duration": 1, "owner": 7}],
}


@pytest.mark.parametrize(
    ("low", "high", "percents"),
    [
        ("0.9*cost", "Cost * 1.3", (10, 30)),
        ("", "1.25*cost", (0, 25)),
        ("1.1*cost", "", None),
        ("worst", "", None),
    ],
)
def test_formulas_read_as_percentages_only_where_they_say_just_that(low, high, percents):
    assert DraftUncertainty("cost", low, high).percents == percents


def test_the_next_range_is_for_a_column_that_counts_and_lower_means_less_for_a_loss_too():
    draft = draft_from_source(SOURCE)
    columns = columns_for_ranges(draft)
    assert columns == ["cost", "net gain"]
    draft = set_range(draft, 1, next_range(draft, columns))
    assert draft.uncertainty[1].percents == (20, 20)
    assert draft.to_problem().uncertainty.columns[1].estimates[0].at(0) == (-60, -50, -40)
    assert next_range(draft, columns) is None
