"""A problem file gives a valid problem, or every mistake with its place, cause and remedy."""

import json
import re
from decimal import Decimal

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from tdmckp_core.errors import ProblemError
from tdmckp_core.formulas.evaluation import evaluate
from tdmckp_core.formulas.tree import Call, Number
from tdmckp_core.validation import parse_problem


def source(roof=(), boiler=(), **keys):
    return {
        "format": 1,
        "budgets": {"cost": 10},
        "criteria": [{"name": "npv", "sense": "max"}],
        "projects": [
            {"name": "Roof", "cost": 4, "duration": 2, "npv": "9 - t", **dict(roof)},
            {"name": "Boiler", "cost": 5, "duration": 1, "npv": 7, **dict(boiler)},
        ],
        **keys,
    }


def without_clock(problem):
    for project in problem["projects"]:
        del project["duration"]
    return problem


def criterion(**keys):
    return [{"name": "npv", "sense": "max", **keys}]


def mistakes(problem):
    with pytest.raises(ProblemError) as caught:
        parse_problem(problem)
    return caught.value.mistakes


def test_every_key_and_rule_is_read():
    problem = parse_problem(
        source(
            {"mandatory": True, "max_runs": 2, "earliest_start": "permit + 1", "deadline": 9},
            {"requires": ["roof"]},
            name="Plant",
            parameters={"Permit": 2},
            minimize_time=False,
            horizon=20,
            max_runs="unlimited",
            min_distinct=1,
            max_distinct=2,
            time_unit="months",
        )
    )
    rules = problem.constraints
    assert (rules.mandatory, rules.max_runs, rules.requires) == ([True, False], [2, None], [(), (0,)])
    assert (rules.earliest_start[0], rules.deadline[0], rules.horizon) == (3, 9, 20)
    assert (rules.min_distinct, rules.max_distinct) == (1, 2)
    assert (problem.name, problem.time_unit, problem.minimize_time) == ("Plant", "months", False)


def test_an_exclusion_binds_both_projects():
    assert parse_problem(source({"excludes": ["Boiler"]})).constraints.excludes == [(1,), (0,)]


def test_columns_match_in_any_case():
    other = source()
    other["projects"][1] = {key.upper() + " ": value for key, value in other["projects"][1].items()}
    assert parse_problem(other) == parse_problem(source())


def test_with_no_clock_the_start_time_is_zero():
    problem = parse_problem(without_clock(source(minimize_time=True)))
    assert [c.name for c in problem.criteria] == ["npv"]
    assert (problem.projects[0].duration, problem.projects[0].yields) == (None, (Number(9),))


def test_one_formula_serves_all_projects_and_can_use_the_column_of_its_name():
    problem = parse_problem(source(criteria=criterion(formula="2 * npv - cost")))
    assert [evaluate(p.yields[0], 1) for p in problem.projects] == [12, 9]


def test_unused_columns_are_kept_and_never_evaluated():
    notes = {"owner": "1/0 (see mail", "tags": [{"a": None}]}
    assert parse_problem(source(notes)).source["projects"][0].items() >= notes.items()


def test_a_branch_that_a_project_never_takes_can_use_its_blank_cell():
    formula = criterion(formula="if(leased, rent, price)")
    problem = parse_problem(source({"leased": 1, "rent": 3}, {"leased": 0, "price": 8}, criteria=formula))
    assert [p.yields[0] for p in problem.projects] == [Number(3), Number(8)]


@pytest.mark.parametrize(
    "problem",
    [
        source({"npv": "1/0", "cost": 11}),
        source({"npv": "1/0", "max_runs": 0}),
        source({"npv": "1/0", "deadline": 1}),
        source({"npv": "1/0"}, {"mandatory": True, "excludes": ["Roof"]}),
        source({"npv": "1/t", "requires": ["Boiler"]}),
    ],
)
def test_a_formula_that_no_plan_reaches_needs_no_value(problem):
    assert isinstance(parse_problem(problem).projects[0].yields[0], Call)


@pytest.mark.parametrize(
    ("cell", "exact"),
    [
        (0.1, "0.1"),
        (Decimal("12345678901234567.89"), "12345678901234567.89"),
        ("12345678901234567.89", "12345678901234567.89"),
        ("0.1 * 3", "0.3"),
        ("2950000.25 * 1.1", "3245000.275"),
        ("123456789012.34 + 0.01", "123456789012.35"),
        ("2/3", "0.6666666666666"),
        (-0.0, "0"),
    ],
)
def test_costs_are_exact_decimals(cell, exact):
    assert parse_problem(source({"cost": cell})).projects[0].costs == (Decimal(exact),)


def test_the_kept_source_is_plain_json_and_a_copy():
    given_source = source({"cost": Decimal("0.1")}, parameters={"rate": "6%/12"}, budgets={"cost": "2*5"})
    problem = parse_problem(given_source)
    given_source["projects"][0]["name"] = "changed"
    assert (problem.source["parameters"], problem.source["budgets"]) == ({"rate": 0.005}, {"cost": 10})
    assert parse_problem(json.loads(json.dumps(problem.source))) == problem


@pytest.mark.parametrize(
    ("cells", "column", "words"),
    [
        ({"cost": None}, "cost", "blank"),
        ({"npv": " "}, "npv", "blank"),
        ({"duration": None}, "duration", "blank"),
        ({"npv": "2 * payoff", "payoff": ""}, "payoff", "blank"),
        ({"cost": "tbd"}, "cost", '"tbd" is not a number'),
        ({"cost": "see the quote"}, "cost", "neither a number nor a formula"),
        ({"cost": -1}, "cost", "negative"),
        ({"cost": True}, "cost", "this is true"),
        ({"cost": [1]}, "cost", "needs a calendar"),
        ({"cost": "4 + t"}, "cost", "cannot depend on the start time"),
        ({"cost": "npv"}, "cost", "cannot depend on the start time"),
        ({"cost": "1/0"}, "cost", "division by zero"),
        ({"npv": float("nan")}, "npv", "finite"),
        ({"npv": 10**5000}, "npv", "finite"),
        ({"npv": "1/0"}, "npv", "t = 0: division by zero"),
        ({"npv": "if(1, 2, cots)"}, "npv", "Did you mean cost?"),
        ({"npv": "a", "a": "b + 1", "b": "A"}, "a", "a → b → a"),
        ({"NPV": 3}, "npv", "Two columns"),
        ({"duration": 0}, "duration", "above 0"),
        ({"duration": "0.3 - 0.1 - 0.2"}, "duration", "above 0"),
        ({"max_runs": 1.5}, "max_runs", "whole number"),
        ({"max_runs": "forever"}, "max_runs", '"unlimited"'),
        ({"mandatory": "no"}, "mandatory", "neither true nor false"),
        ({"deadline": "t + 1"}, "deadline", "cannot depend"),
        ({"earliest_start": -1}, "earliest_start", "negative"),
        ({"requires": ["Bolier"]}, "requires", 'Did you mean "Boiler"?'),
        ({"requires": [None]}, "requires", "Text is needed"),
        ({"requires": ["Roof"]}, "requires", '"Roof" → "Roof"'),
        ({"requires": ["Boiler"], "excludes": ["Boiler"]}, "requires", "also excludes"),
        ({"excludes": ["Roof"]}, "excludes", "excludes itself"),
        ({"cost": 0, "max_runs": "unlimited"}, "max_runs", "horizon"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_bad_cell_gives_one_mistake_with_its_place(cells, column, words):
    (mistake,) = mistakes(source(cells))
    assert (mistake.row, mistake.project, mistake.column) == (0, "Roof", column)
    assert words in str(mistake) and mistake.remedy


@pytest.mark.parametrize(
    ("problem", "words"),
    [
        ([], "JSON object"),
        (source(format=4, novelty=1), "format 4"),
        (source(format=True), "format true"),
        (source(horizn=5), '"horizn" is unknown. Did you mean "horizon"?'),
        (source(budgets={}), "no budget"),
        (source(budgets=5), '"budgets" is 5'),
        (source(budgets={"cots": 5}), 'Did you mean "cost"?'),
        (source(budgets={"cost": 5, "Cost": 6}), "two budgets"),
        (source(budgets={"cost": None}), "blank"),
        (source(budgets={"cost": -1}), "negative"),
        (source(budgets={"cost": "plenty"}), "not a number"),
        (source(criteria=[]), "no criterion"),
        (source(criteria=["npv"]), "not an object"),
        (source(criteria=criterion() + criterion(name="NPV")), "Two criteria"),
        (source(criteria=criterion(name="Time", formula="t")), "reserved"),
        (source(criteria=criterion(sense="up")), '"max"'),
        (source(criteria=criterion(name="nvp")), 'Did you mean "npv"?'),
        (source(criteria=criterion(formla="1")), 'Did you mean "formula"?'),
        (source(criteria=criterion(formula="cots")), 'Criterion "npv"'),
        (source(parameters={"T": 1}), "reserved"),
        (source({"npv": "rate"}, parameters={"rate": "high"}), 'Parameter "rate"'),
        (source({"npv": "cost"}, parameters={"cost": 1}), "both a parameter and a column"),
        (source(minimize_time="no"), "true or false"),
        (source(max_runs="many"), '"unlimited"'),
        (source(min_distinct=-1), "whole number"),
        (source(horizon=float("inf")), "finite"),
        (source(projects=[]), "no projects"),
        (source({"name": "Boiler"}), "duplicate name"),
        (source({"name": ""}), "Project 1"),
        (source({"requires": ["Boiler"]}, {"requires": ["Roof"]}), '"Roof" → "Boiler" → "Roof"'),
        (source({"requires": ["Boiler"]}, {"excludes": ["Roof"]}), "also excludes"),
        (without_clock(source(horizon=5)), "no clock"),
        (without_clock(source({"deadline": 5})), "no clock"),
        (without_clock(source({"cost": "4 + t"})), "cannot depend on the start time"),
        (source(projects=[{}] * 10_001), "10,001 projects"),
        (source({f"c{k}": 0 for k in range(197)}), "201 columns"),
        (source(criteria=criterion() * 13), "13 criteria"),
        (source(budgets={f"c{k}": 0 for k in range(31)}), "31 budgets"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_bad_file_gives_one_mistake(problem, words):
    (mistake,) = mistakes(problem)
    assert words in str(mistake)


def test_all_mistakes_come_at_once_in_table_order():
    found = mistakes(source({"cost": "x y", "npv": "1 +"}, {"duration": 0, "requires": ["?"]}, horizon=-1))
    places = [(m.row, m.column) for m in found]
    assert places == [(None, None), (0, "cost"), (0, "npv"), (1, "requires"), (1, "duration")]


def test_rules_that_merely_conflict_are_not_mistakes():
    both = {"mandatory": True}
    problem = parse_problem(source(both | {"excludes": ["Boiler"]}, both, min_distinct=5, max_distinct=1))
    assert (problem.constraints.min_distinct, problem.constraints.max_distinct) == (5, 1)


def test_chains_of_columns_neither_recurse_nor_explode():
    def chain(link, end):
        return source({"npv": "c0", "c190": end} | {f"c{k}": link.format(f"c{k + 1}") for k in range(190)})

    assert parse_problem(chain("1 + ((({0})))", 0)).projects[0].yields == (Number(190),)
    for link in ("{0} + {0}", "1 + {0}"):
        (mistake,) = mistakes(chain(link, "t"))
        assert "too large or too deeply nested" in mistake.cause


def test_a_chain_of_thousands_of_prerequisites_is_followed():
    projects = [{"name": f"p{k}", "cost": 1, "npv": 1, "requires": [f"p{k + 1}"]} for k in range(3000)]
    projects[-1]["requires"] = ["p2997"]
    (mistake,) = mistakes(source(projects=[project | {"duration": 1} for project in projects]))
    assert re.findall(r"p\d+", mistake.cause) == ["p2997", "p2998", "p2999", "p2997"]


def test_in_a_large_table_a_long_note_passes_and_a_long_formula_does_not():
    projects = [{"name": f"p{k}", "cost": 1, "npv": 1, "notes": "long " * 500} for k in range(1001)]
    assert len(parse_problem(source(projects=projects)).projects) == 1001
    projects[-1]["npv"] = "(" * 51 + "1" + ")" * 51
    (mistake,) = mistakes(source(projects=projects))
    assert (mistake.row, mistake.column) == (1000, "npv")


JSON_VALUES = st.recursive(
    st.none() | st.booleans() | st.integers() | st.floats() | st.text(max_size=5) | st.just("Roof"),
    lambda inner: st.lists(inner, max_size=2) | st.dictionaries(st.sampled_from(["cost", "name", ""]), inner),
    max_leaves=3,
)
TOP_KEYS = "format name budgets parameters criteria projects horizon max_runs min_distinct time_unit"
CELL_KEYS = "name cost duration npv max_runs mandatory requires excludes earliest_start deadline"


@settings(max_examples=300, database=None)
@given(
    st.dictionaries(st.sampled_from(TOP_KEYS.split()), JSON_VALUES, max_size=1),
    st.dictionaries(st.sampled_from(CELL_KEYS.split()), JSON_VALUES, max_size=1),
    st.dictionaries(st.sampled_from(["name", "sense", "unit", "formula"]), JSON_VALUES, max_size=1),
)
def test_any_json_gives_a_whole_problem_or_a_refusal(keys, cells, criterion_keys):
    try:
        problem = parse_problem(source(cells, **{"criteria": criterion(**criterion_keys), **keys}))
    except ProblemError as error:
        assert all(mistake.cause for mistake in error.mistakes)
    else:
        assert all(len(p.costs) == len(p.yields) == 1 for p in problem.projects)
        assert parse_problem(problem.source) == problem
