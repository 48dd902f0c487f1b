"""Typed budgets: how they are read, shown and echoed, and when they look to be in another unit."""

from dataclasses import replace

import pytest

from tdmckp_core.draft.budgets import (
    column_total,
    echo,
    in_column_unit,
    out_of_scale,
    read_amount,
    shown_amount,
)
from tdmckp_core.draft.from_source import draft_from_source
from tdmckp_core.draft.timing import read_time
from tdmckp_core.formatting import full_number

DRAFT = draft_from_source(
    {
        "format": 2,
        "calendar": {"periods": ["FY27", "FY28"]},
        "budgets": {"capex": {"per_period": 8000, "unit": "$000"}},
        "criteria": [{"name": "npv", "sense": "max"}],
        "projects": [{"name": f"P{k}", "capex": [700 + k * 100, 2000], "npv": k} for k in range(20)],
    }
)
BUDGET = DRAFT.budgets[0]


def with_limits(**limits):
    return replace(DRAFT, budgets=(replace(BUDGET, **limits),))


@pytest.mark.parametrize("typed", ["40M", "$40m", "40000", "40000000", "$40,000,000", "40k", "0.04bn"])
def test_each_way_to_type_forty_million(typed):
    draft = with_limits(per_period="", limit=read_amount(DRAFT, BUDGET, typed))
    assert draft.to_problem().budgets[0].limit == 40_000


@pytest.mark.parametrize(("typed", "read"), [("$40k", "40"), ("900k", "900"), ("lots", "lots"), ("5%", "5%")])
def test_a_small_amount_is_not_blown_up_and_a_mistake_stays_as_typed(typed, read):
    assert read_amount(DRAFT, BUDGET, typed) == read


@pytest.mark.parametrize("stored", ["8000", "8123.4", "40", "0.5", "0", "9000000000"])
@pytest.mark.parametrize("unit", ["$000", "€M", "$", "", "crews"])
def test_what_a_box_shows_reads_back_the_same(stored, unit):
    budget = replace(BUDGET, unit=unit)
    shown = shown_amount(DRAFT, budget, stored)
    limit = stored if shown == stored else read_amount(DRAFT, budget, shown)
    assert float(with_limits(limit=limit).to_problem().budgets[0].total) == float(stored)


def test_limits_by_year_are_converted_and_echoed():
    budget, notes = in_column_unit(DRAFT, replace(BUDGET, per_period="8M; 50k"))
    assert (budget.per_period, len(notes)) == ("8000; 50", 2)
    assert echo(DRAFT, budget) == "Read as $50k to $8M a year, $8.05M in all"
    assert echo(replace(DRAFT, has_calendar=False), BUDGET) == "Read as $16M"
    assert echo(DRAFT, replace(BUDGET, per_period="8000; ?")) == ""
    assert column_total(DRAFT, "capex") == 73_000


@pytest.mark.parametrize(
    ("per_period", "warning"),
    [
        ("8000", None),
        ("8000; 0", None),
        ("8000000", "is $16bn in all, but all projects together need only $73M."),
        ("8000000", "Did you mean $8M?"),
        ("8", "is $16k in all, but the cheapest project that uses it needs $2.7M."),
        ("8000; 8", "is $8,000 in FY28, but $8M in FY27."),
    ],
)
def test_a_draft_and_its_problem_get_the_same_warning(per_period, warning):
    draft = with_limits(per_period=per_period)
    found = list(out_of_scale(draft))
    assert found == list(out_of_scale(draft.to_problem()))
    assert [warning in sentence for sentence in found] == [True] * bool(warning)


@pytest.mark.parametrize("amount", [3, 1250, 70_000, 70_000.5, 1_250_000, 8_000_000])
@pytest.mark.parametrize("unit", ["", "$", "homes", "m", "%", "€ a year", "$/yr", "₹ crore", "SEK"])
def test_a_box_takes_what_the_pages_print(amount, unit):
    printed = full_number(amount, unit)
    typed = replace(BUDGET, unit=unit, limit=f"{printed} in all", per_period=f"{printed} a year")
    costs = [{"name": f"P{k}", "capex": amount, "npv": 1} for k in range(3)]
    draft = draft_from_source(DRAFT.to_source() | {"projects": costs})
    [budget] = replace(draft, budgets=(in_column_unit(draft, typed)[0],)).to_problem().budgets
    assert (budget.total, budget.per_period) == (amount, (amount, amount))


def test_a_yearly_amount_is_read_in_the_columns_unit_and_never_taken_for_a_total():
    budget, _ = in_column_unit(DRAFT, replace(BUDGET, limit="$8M a year", per_period="$8M a year"))
    assert (budget.limit, budget.per_period) == ("$8M a year", "8000")
    assert in_column_unit(DRAFT, replace(BUDGET, per_period="$8M a month"))[0].per_period == "$8M a month"


@pytest.mark.parametrize(
    ("time", "words"),
    [
        (12, "the end of FY27"),
        (21, "the end of FY28 Q3"),
        (13, "1 month into FY28"),
        (14, "2 months into FY28"),
        (33, "9 months after FY28"),
    ],
)
def test_a_finish_is_in_the_calendars_words_and_a_time_box_takes_them(time, words):
    draft = replace(DRAFT, period_length="12", start_step="3", time_unit="months")
    assert draft.to_problem().finish_text(time) == words
    assert read_time(draft, words) == read_time(draft, f"{time} months") == str(time)
