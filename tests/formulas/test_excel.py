"""Excel's functions and texts, from a single value to a whole solve.

The results in both tables are LibreOffice Calc's, with each formula in a cell of an .xlsx file.
"""

import math
import re
from itertools import permutations
from pathlib import Path

import numpy as np
import pytest

from tdmckp_core import ProblemError, solve
from tdmckp_core.analysis.variation import scalable_columns
from tdmckp_core.draft import editing
from tdmckp_core.draft.from_source import draft_from_source
from tdmckp_core.formulas.evaluation import Undefined, evaluate
from tdmckp_core.formulas.intervals import enclose
from tdmckp_core.formulas.names import mentioned, renamed
from tdmckp_core.solver.labelling.kernels.runs import tabulate
from tdmckp_core.solver.labelling.programs import assemble
from tdmckp_core.validation import parse_problem
from tests.formulas.support import bound, problem_with, value

CASES = Path(__file__).parents[1] / "cases"
ROWS = [
    (formula, float(t), math.nan if result == "refuse" else float(result))
    for name in ("excel-formulas.tsv", "calc-formulas.tsv")
    for line in (CASES / name).read_text(encoding="utf-8").splitlines()[1:]
    for formula, t, result in [line.split("\t")]
]


def evaluated(formula, t):
    try:
        return value(formula, t)
    except Undefined:
        return math.nan


def compiled(formula, t):
    program, entry = assemble(problem_with(formula), [1.0, 1.0])
    values = np.empty(1)
    tabulate(program, entry[0, 1], np.array([t]), np.empty(1024), values)
    return values[0]


@pytest.mark.parametrize("calculate", [evaluated, compiled])
def test_values_are_those_of_a_spreadsheet(calculate):
    found = [(formula, t, expected, calculate(formula, t)) for formula, t, expected in ROWS]
    assert len(found) > 250
    assert [row for row in found if row[3] != pytest.approx(row[2], rel=1e-9, nan_ok=True)] == []


def test_bounds_hold_the_value_and_never_hide_that_there_is_none():
    bounded = 0
    for formula, t, expected in ROWS:
        for stretch in ((t, t), (t, t + 0.5), (0.0, t + 3), (t, math.inf)):
            if enclosure := enclose(bound(formula), *stretch):
                low, high = enclosure.value
                margin = 1e-8 * (1 + abs(expected))
                assert low - margin <= expected <= high + margin, (formula, t, stretch)
                bounded += math.isfinite(high - low)
    assert bounded > 2 * len(ROWS)


@pytest.mark.parametrize(
    ("formula", "cells", "expected"),
    [
        ('dept = "IT"', {"dept": " it "}, 1),
        ('"IT" <> [Dept]', {"dept": "Water, north (2)"}, 1),
        ("dept = “IT”", {"dept": "IT"}, 1),
        ('if(dept = "1,250; t"; 0,5; 2)', {"dept": "1,250; t"}, 0.5),
        ('dept = "t"', {"dept": "t"}, 1),
        ('dept = "cost"', {"dept": "cost"}, 1),
        ('name = "A"', {}, 1),
        ('code = "7"', {"code": "007"}, 0),
        ('code = "12"', {"code": 12}, 1),
        ('if(rent = "", 5, rent)', {"rent": None}, 5),
        ('if(rent = "", 5, rent)', {"rent": "if(t < 1, 8, 9)"}, 8),
        ('if(rent = "n/a", 5, rent)', {"rent": "N/A"}, 5),
        ('switch(dept, "IT", 1, "Water", rent, 3)', {"dept": "Roads", "rent": None}, 3),
        ("dept = owner", {"dept": "Water supply", "owner": "water supply"}, 1),
        ("dept = owner", {"dept": "IT", "owner": "HR"}, 0),
        ("a = b", {"a": "1 + 1", "b": "2 * cost"}, 1),
        ('size = "big"', {"size": 'IF(cost > 0, "Big", "Small")'}, 1),
        ('lead = "IT"', {"lead": "=dept", "dept": "IT"}, 1),
        ("if(leased = TRUE, 1, 2) + owned", {"leased": True, "owned": "FALSE"}, 1),
        ("true + 1", {"True": 5}, 6),
        ("choose(2, rent, 4) + iferror(1, rent)", {"rent": None}, 5),
        ("0,5*floor(4/1,5)", {}, 1),
    ],
)
def test_texts_and_truth_values(formula, cells, expected):
    assert value(formula, **cells) == expected
    through_the_editor = draft_from_source(problem_with(formula, **cells).source).to_problem()
    assert evaluate(through_the_editor.projects[0].yields[0], 0) == expected


@pytest.mark.parametrize(
    ("formula", "cells", "words"),
    [
        ('"5" + 1', {}, 'The text "5" stands where a number is needed'),
        ('dept > "A"', {"dept": 1}, "only be compared, with = or <>"),
        ('"1" = 1', {}, "compared with a number"),
        ("dept = IT", {"dept": 1}, "unknown name"),
        ("dept = 'IT'", {"dept": "IT"}, 'between two " signs'),
        ('dept = "IT', {"dept": "IT"}, 'between two " signs'),
        ("a = b", {"a": "2 * cots", "b": 2}, "Did you mean cost"),
        ('a = "x"', {"a": "=b", "b": "=a"}, "depends on itself"),
        ('a = "x"', {"a": 'IF(t, "x", "y"'}, "unclosed bracket"),
        ("iferror(rent, 0)", {"rent": None}, "blank"),
        ("sum(1, rent)", {"rent": None}, "blank"),
        ("TRUE", {}, "Write 1 for yes"),
        ("PV(8%, 10, -1,250)", {}, "1250 for thousands"),
        ("SUM(1,250, 300)", {}, "1250 for thousands"),
        ("SUM(1,,2)", {}, "An argument of sum is empty"),
        ("PV(,10,5)", {}, "An argument of pv is empty"),
        ("IFS(t < 1, 5, 3)", {}, "pairs of a condition and a value"),
        ("SUM(B2:B9)", {}, "Use column names, as in"),
        ("SUM(year1:year3)", {}, "one by one"),
        ("VLOOKUP(t, 1, 2)", {}, "switch(kind"),
        ("IRR(1, 2)", {}, "Use npv"),
        ("CEILING.MATH(t, 2)", {}, "Write ceiling(x, step)"),
        ("WENN(t; 1; 2)", {}, "by its English name"),
        ("CHOOSE(3, 1, 2)", {}, "past its last value"),
    ],
)
def test_refusals_say_what_to_write(formula, cells, words):
    with pytest.raises(ProblemError, match=re.escape(words)):
        bound(formula, **cells)


def test_nested_choices_take_no_longer_than_their_length():
    assert value("switch(" * 49 + "1" + ",4,0,3,0,2,0,1,1)" * 49) == 1
    assert value("ifs(" + "0,1," * 490 + "1,2)") == 2


def test_words_in_a_text_are_not_names():
    formula = 'if(rate = "rate", rate, TRUE)'
    assert renamed(formula, "rate", "r") == 'if(r = "rate", r, TRUE)'
    assert mentioned('dept = "cost" and true') == {"dept"}


def test_a_compared_column_stays_text_through_renaming_and_what_if():
    cells = {"dept": "gain", "gain": "2k", "size": 'if(gain > 5, "big", "small")'}
    draft = draft_from_source(
        problem_with('if(dept = "gain" and size = "big", 3, 0)', **cells | {"gain": 9}).source
    )
    draft = editing.rename_column(editing.set_cells(draft, "gain", {0: "2k"}), "gain", "saving")
    assert draft.cell(0, "dept") == "gain"
    assert evaluate(draft.to_problem().projects[0].yields[0], 0) == 3
    assert not {"dept", "size"} & set(scalable_columns(draft.to_problem()))


def test_a_whole_solve_finds_the_front_of_all_orders():
    projects = [
        ("IT", "ROUNDUP(1 + t/3, 0)", "IFERROR(12/t, 1)", 3),
        ("Water", "CHOOSE(MIN(t, 2) + 1, 2, 1, 3)", "PV(10%, 9 - t, -4)", 1),
        ("it", "IFERROR(1/(t - 2)^2, 0.5)", "IFERROR(CHOOSE(t, 30, 2, 25), -1)", 2),
        ("Roads", "CEILING(t + 0.5, 2) - t", "IFS(t < 1, 2, t < 4, 11, TRUE, 5)", 4),
        ("Water", 1, "SWITCH(INT(t), 0, 3, 3, 17, SIGN(4 - t))", 2),
    ]
    source = {
        "budgets": {"cost": 4},
        "criteria": [
            {"name": "gain", "sense": "max"},
            {"name": "it", "sense": "max", "formula": 'IF(dept = "IT", score, -TRUNC(t/2))'},
        ],
        "projects": [
            {"name": f"p{k}", "cost": 1, **dict(zip(("dept", "duration", "gain", "score"), row, strict=True))}
            for k, row in enumerate(projects)
        ],
    }
    problem, vectors = parse_problem(source), set()
    for order in (order for count in range(5) for order in permutations(problem.projects, count)):
        t, totals = 0.0, np.zeros(2)
        for project in order:
            totals -= [evaluate(node, t) for node in project.yields]
            t += evaluate(project.duration, t)
        vectors.add(tuple(np.round([t, *totals], 8)))
    front = {v for v in vectors if not any(w != v and all(np.less_equal(w, v)) for w in vectors)}
    result = solve(problem).to_dict()
    found = [[plan["values"][name] for name in result["criteria"]] for plan in result["plans"]]
    assert result["status"] == "exact"
    assert len(front) > 5
    assert {tuple(row) for row in np.round(np.multiply(found, [1, -1, -1]), 8)} == front


def test_a_plan_that_reaches_a_missing_case_is_reported():
    source = problem_with("CHOOSE(t + 1, 5, 4)").source | {"budgets": {"cost": 3}, "max_runs": 3}
    with pytest.raises(ProblemError, match=r"t = 2.*past its last value|past its last value.*t = 2"):
        solve(parse_problem(source))
    assert solve(parse_problem(source | {"max_runs": 2})).status == "exact"
