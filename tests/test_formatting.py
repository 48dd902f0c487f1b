import pytest

from tdmckp_core.formatting import decimals_for, office_axis_format, office_format, short_number


@pytest.mark.parametrize("unit", ["mois", "points", "Jahres", "m/s"])
def test_a_users_unit_is_never_inflected(unit):
    assert short_number(1, unit) == f"1 {unit}"


@pytest.mark.parametrize(
    ("numbers", "decimals"),
    [([1, 20], 0), ([0.5, 2], 1), ([4200000.75, 3], 2), ([1 / 3, 2 / 3], 4), ([1e6 / 3], 2), ([], 0)],
)
def test_a_column_has_the_decimals_that_it_needs(numbers, decimals):
    assert decimals_for(numbers) == decimals
    assert len(office_format(numbers).partition(".")[2]) == decimals


def test_an_axis_is_scaled_as_a_figure_is():
    assert (short_number(4.5e6), office_axis_format(4.5e6, 5e5).split(";")[0]) == ("4.5 M", '#,##0.0,," M"')
