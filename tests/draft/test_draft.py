"""The model as typed: cells are text, and a problem file survives the trip through them."""

import json
import math
from dataclasses import replace
from decimal import Decimal

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from tdmckp_core.draft.budget_entries import DraftBudget
from tdmckp_core.draft.budgets import out_of_scale
from tdmckp_core.draft.cell_text import join_names, readable_amount, split_names
from tdmckp_core.draft.draft import Draft, DraftCriterion, DraftParameter
from tdmckp_core.draft.editing import set_cells, set_side_by_side
from tdmckp_core.draft.from_source import draft_from_source
from tdmckp_core.draft.warnings import warnings_for
from tdmckp_core.errors import ProblemError
from tdmckp_core.examples import EXAMPLES
from tdmckp_core.formulas.names import fold
from tdmckp_core.formulas.tree import Number
from tdmckp_core.validation import parse_problem
from tests.support import CASES

DRAFT = Draft(
    rows=(("Roof", "4", "2", "9 - t"), ("Fleet, phase 2", "5", "1", "7")),
    budgets=(DraftBudget("cost", "10"),),
)


def with_cell(column, text, draft=DRAFT):
    return set_cells(draft, column, {0: text})


def mistakes(draft):
    with pytest.raises(ProblemError) as caught:
        draft.to_problem()
    return caught.value.mistakes


def test_every_case_and_example_keeps_its_meaning():
    for source in [entry["problem"] for entry in CASES.values()] + [example.source() for example in EXAMPLES]:
        draft = draft_from_source(source)
        assert draft.to_problem() == parse_problem(source)
        assert draft_from_source(json.loads(json.dumps(draft.to_source()))).to_problem() == draft.to_problem()


def test_unused_columns_come_back_as_they_were():
    source = DRAFT.to_source()
    source["projects"][0] |= {"code": "007", "guess": "350k", "year": 2027, "tags": ["a"], "done": True}
    source["projects"][1] |= {"code": "1,250", "guess": "=1/0", "year": "NaN", "tags": "[", "done": 0.5}
    assert draft_from_source(source).to_source() == source


@pytest.mark.parametrize(("formula", "value"), [("(1200)", 1200), ("3k", 6), ("(5%)", 0.05), ("1e-7", 1e-7)])
def test_a_formula_that_looks_like_a_number_form_stays_a_formula(formula, value):
    source = DRAFT.to_source() | {"parameters": {"k": 2}}
    source["projects"][0] |= {"value": "input", "input": formula}
    assert draft_from_source(source).to_problem().projects[0].yields == (Number(value),)


@pytest.mark.parametrize(
    ("text", "value"), [("(1200)", -1200), ("350k", 350_000), ("$1,200.50", 1200.5), ("23,4", 23.4), ("–", 0)]
)
def test_a_cell_is_a_number_before_it_is_a_formula(text, value):
    assert with_cell("value", text).to_problem().projects[0].yields == (Number(value),)


@pytest.mark.parametrize(
    ("typed", "shown"),
    [
        ("4500000", "4.5 M"),
        ("4200000.75", "4,200,000.75"),
        ("123456", "123456"),
        ("3", "3"),
        ("4,5M", "4,5M"),
    ],
)
def test_a_limit_is_shortened_only_where_it_reads_back_the_same(typed, shown):
    assert readable_amount(typed) == shown


def test_a_long_amount_keeps_its_cents():
    problem = with_cell("cost", "12,345,678,901,234,567.89").to_problem()
    assert problem.projects[0].costs == (Decimal("12345678901234567.89"),)


@pytest.mark.parametrize(
    ("column", "text", "words"),
    [
        ("cost", "1,250", "ambiguous"),
        ("cost", "", "blank"),
        ("duration", "6m", "months or millions"),
        ("mandatory", "maybe", "neither"),
    ],
)
def test_a_mistake_points_at_its_row_of_the_draft(column, text, words):
    draft = with_cell(column, text)
    (mistake,) = mistakes(replace(draft, rows=(("",) * len(draft.columns), *draft.rows)))
    assert (mistake.row, mistake.project, mistake.column) == (1, "Roof", column)
    assert words in mistake.cause


def test_a_dash_among_the_rules_means_no_rule():
    draft = DRAFT
    for column in ("mandatory", "requires", "excludes", "max_runs", "earliest_start", "deadline"):
        draft = with_cell(column, "–", draft)
    assert draft.to_problem() == DRAFT.to_problem()


def test_blank_durations_do_not_drop_the_clock_in_silence():
    assert [m.column for m in mistakes(set_cells(DRAFT, "duration", {0: "", 1: ""}))] == ["duration"] * 2


def test_a_parameter_typed_twice_is_not_merged():
    (mistake,) = mistakes(replace(DRAFT, parameters=(DraftParameter("r", "1"), DraftParameter("r", "2"))))
    assert mistake.where == 'Parameter "r"'


def test_a_file_with_an_unknown_key_does_not_become_a_draft_without_it():
    with pytest.raises(ProblemError, match="horizn"):
        draft_from_source(DRAFT.to_source() | {"horizn": 3})


def test_commas_separate_projects_only_where_they_are_not_part_of_a_name():
    known = {"fleet", "fleet, phase 2", "roof"}
    assert split_names("Roof, Fleet, phase 2; Fleet,Gone", known) == [
        "Roof",
        "Fleet, phase 2",
        "Fleet",
        "Gone",
    ]


@settings(max_examples=200, derandomize=True, deadline=None, database=None)
@given(st.lists(st.text('ab;," ', min_size=1, max_size=5).map(str.strip).filter(bool), max_size=4))
def test_any_names_survive_a_cell(names):
    assert split_names(join_names(names), set(map(fold, names))) == names


def test_side_by_side_drops_the_clock_and_keeps_everything():
    timed = replace(
        with_cell("deadline", "1"),
        rules={"horizon": "3"},
        criteria=(DraftCriterion("net", formula="value - Duration"),),
    )
    draft = set_side_by_side(timed, True)
    problem = draft.to_problem()
    assert (problem.timing.has_time, problem.constraints.latest_finish(0)) == (False, math.inf)
    assert [p.yields for p in problem.projects] == [(Number(7),), (Number(6),)]
    assert warnings_for(draft) == [
        "With no clock, these rules are kept but not applied: horizon and deadline."
    ]
    assert set_side_by_side(draft, False) == timed


def test_side_by_side_durations_can_still_be_a_criterion_or_a_budget():
    draft = replace(
        DRAFT,
        side_by_side=True,
        criteria=(DraftCriterion("duration", "min"),),
        budgets=(DraftBudget("duration", "2"),),
    )
    roof = draft.to_problem().projects[0]
    assert (roof.costs, roof.yields) == ((2,), (Number(2),))


@pytest.mark.parametrize("column", ["capex_2027", "Year 1", "FY27", "capital_y2"])
def test_a_yearly_budget_draws_a_warning_only_with_a_clock(column):
    draft = replace(with_cell(column, "1"), budgets=(DraftBudget(column, "5"),))
    assert "calendar" in warnings_for(draft)[0]
    assert warnings_for(set_side_by_side(draft, True)) == []


def test_a_budget_in_another_unit_than_its_column_draws_a_warning():
    draft = replace(DRAFT, budgets=(DraftBudget("cost", "4.5M"),))
    [warning] = out_of_scale(draft)
    assert "is 4.5 M, but all projects together need only 9." in warning
    assert warning.endswith("If the column is in millions, make the budget 4.5.")
    assert list(out_of_scale(with_cell("cost", "2 * value", draft))) == []


@pytest.mark.parametrize(
    ("limit", "runs", "warning"),
    [
        ("4.5M", "unlimited", "in millions, make the budget 4.5."),
        ("7000", "unlimited", "in thousands, make the budget 7."),
        ("600", "3", "in thousands or millions"),
        ("600", "unlimited", None),
        ("12", "", None),
        ("0", "", None),
        ("0.5", "", "the cheapest project"),
    ],
)
def test_a_budget_out_of_scale_is_told_from_one_that_pays_for_repeats(limit, runs, warning):
    found = out_of_scale(replace(DRAFT, budgets=(DraftBudget("cost", limit),), rules={"max_runs": runs}))
    assert [warning in sentence for sentence in found] == [True] * bool(warning)


@pytest.mark.parametrize(
    ("name", "warnings"),
    [("IRR", 1), ("payback_years", 1), ("benefit/cost", 1), ("irrigated area", 0), ("NPV at 8%", 0)],
)
def test_a_ratio_as_a_criterion_draws_a_warning(name, warnings):
    assert len(warnings_for(replace(DRAFT, criteria=(DraftCriterion(name, formula="value"),)))) == warnings


def test_a_misspelt_rule_column_draws_a_warning():
    assert 'rename it to "earliest_start"' in warnings_for(with_cell("Earliest start", "3"))[0]
    assert warnings_for(with_cell("owner", "Facilities")) == []
    assert not any(warnings_for(draft_from_source(example.source())) for example in EXAMPLES)
