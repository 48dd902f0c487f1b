import pytest
from hypothesis import given
from hypothesis import strategies as st

from tdmckp_core.formatting import (
    column_writer,
    cut_apart,
    decimals_for,
    full_number,
    office_axis_format,
    office_format,
    short_number,
)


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


@pytest.mark.parametrize(
    ("number", "unit", "short", "full"),
    [
        (39600, "$000", "$39.6M", "$39.6M"),
        (38570, "$000", "$38.6M", "$38.57M"),
        (120, "$k", "$120k", "$120k"),
        (0.12, "€M", "€120k", "€120k"),
        (8012.5, "£'000", "£8.01M", "£8,012,500"),
        (999.6, "$000", "$1M", "$999,600"),
        (-1250, "$", "−$1,250", "−$1,250"),
        (12.5, "$", "$12.50", "$12.50"),
        (0, "$000", "$0", "$0"),
        (4200000.75, "$", "$4.2M", "$4,200,000.75"),
        (4500, "CHF 000", "CHF 4.5M", "CHF 4.5M"),
        (1200, "$ millions", "$1.2bn", "$1.2bn"),
        (120, "tys. zł", "zł 120k", "zł 120k"),
        (120, "TEUR", "€120k", "€120k"),
        (39600, "thousands", "39.6M", "39.6M"),
        (1500, "$000/yr", "$1.5M/yr", "$1.5M/yr"),
        (12000, "₹ crore", "12,000 ₹ crore", "12,000 ₹ crore"),
        (39600, "kWh", "39,600 kWh", "39,600 kWh"),
        (3, "m", "3 m", "3 m"),
    ],
)
def test_money_is_written_as_people_say_it(number, unit, short, full):
    assert (short_number(number, unit), full_number(number, unit)) == (short, full)


def test_money_in_office_files_is_the_raw_number_under_a_format():
    assert office_axis_format(8000, 2000, "$000").split(";")[0] == '"$"#,##0,"M"'
    assert office_axis_format(0.5, 0.1, "€M").split(";")[0] == '"€"#,##0.0"M"'
    assert office_format([120, 800], "$000") == '"$"#,##0"k"'
    assert office_format([-86, 1510, 39600], "$000") == '"$"#,##0.00,"M"'
    assert office_format([39600], "$000") == '"$"#,##0.0,"M"'


@pytest.mark.parametrize(
    ("numbers", "unit", "texts"),
    [
        ([430, 12_100, -86, 1500], "$000", ["$0.43M", "$12.10M", "−$0.09M", "$1.50M"]),
        ([8000, 0, 6000], "$000", ["$8M", "$0", "$6M"]),
        ([3, 2500, 4100], "$000", ["$3,000", "$2.50M", "$4.10M"]),
        ([45_230, 61_000, 2_400_000], "€", ["€45.2k", "€61.0k", "€2,400.0k"]),
        ([13_040, 9.002, 588.9], "", ["13,040", "9", "589"]),
        ([0.125, 0.5], "", ["0.125", "0.500"]),
        ([30_415, 5335], "$000", ["$30.42M", "$5.34M"]),
        ([], "$", []),
    ],
)
def test_a_column_is_written_in_one_scale_but_nothing_becomes_zero(numbers, unit, texts):
    assert list(map(column_writer(numbers, unit), numbers)) == texts


@given(st.lists(st.text("ab ", max_size=6), max_size=12), st.integers(9, 30), st.integers(0, 40))
def test_names_that_differ_still_differ_when_cut(endings, limit, shared):
    names = [f"{'Wastewater treatment plant of the old town'[:shared]}{end * 5}." for end in endings]
    short = cut_apart(names, limit)
    assert len(set(short)) == len(set(names))
    assert all(len(text) <= limit + 2 for text in short)
    assert all(text == name for text, name in zip(short, names, strict=True) if len(name) <= limit)


def test_a_cut_name_keeps_the_words_that_tell_it_apart():
    names = [
        "Wastewater treatment plant North",
        "Wastewater treatment plant South",
        "Water main on High Street",
    ]
    assert cut_apart(names, 24) == [f"Wastewater treatme…{end}" for end in ("North", "South")] + [
        "Water main on High Stre…"
    ]
