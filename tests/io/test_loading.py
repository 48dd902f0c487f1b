"""Files as the command line and the API open them."""

import contextlib
import io
import json
import random
import zipfile

import pytest

from tdmckp_core import ProblemError, load_problem
from tdmckp_core.io.loading import open_file
from tdmckp_core.io.model_workbook import template_workbook
from tdmckp_core.io.options import TableOptions
from tdmckp_core.solver.search import solve
from tests.io.support import FILES, workbook

OPTIONS = TableOptions(("4500000",), ("npv",), ("risk",), as_json=True)
PROBLEM = (FILES / "format-1-problem.json").read_text(encoding="utf-8")


@pytest.fixture
def opened(tmp_path):
    def open_content(content, options=OPTIONS, **fields):
        path = tmp_path / "any.dat"
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return open_file(path, TableOptions(**fields) if fields else options)

    return open_content


@pytest.mark.parametrize("path", sorted(FILES.glob("same-*")), ids=lambda path: path.name)
def test_every_saving_of_the_table_gives_the_same_front(path):
    expected = json.loads((FILES / "expected.json").read_text(encoding="utf-8"))
    problem = open_file(path, OPTIONS).problem
    assert problem.project_names == tuple(project["name"] for project in expected["problem"]["projects"])
    found = solve(problem).to_dict()
    assert found["criteria"] == expected["criteria"]
    assert sorted(list(plan["values"].values()) for plan in found["plans"]) == expected["front"]


@pytest.mark.parametrize(
    ("name", "message"),
    [
        ("blank-value", r'Row 6, .*column "npv": .*blank'),
        ("duplicate-name", r'Row 6, .*column "name": .*duplicate name: row 4'),
        ("words-for-cost", r'Row 3, .*column "cost": .*not a number'),
        ("zero-duration", r'Row 6, .*column "duration": .*above 0'),
    ],
)
def test_a_bad_cell_is_named_with_row_column_and_cause(name, message):
    with pytest.raises(ProblemError, match=message):
        open_file(FILES / f"refuse-{name}.csv", OPTIONS)


def test_an_ambiguous_number_names_the_option_that_settles_it(opened):
    text = "name;cost;npv;staff\nA;1,250;5;2,500"
    with pytest.raises(ProblemError, match=r'(?s)^Row 2, .*"cost".*--decimal comma$'):
        opened(text, budgets=("9",))
    assert opened(text, budgets=("9",), decimal="point").problem.projects[0].costs == (1250,)


def test_people_read_the_sheets_names_and_programs_those_that_they_typed(opened):
    for as_json, name in ((False, "NPV"), (True, "npv")):
        problem = opened(
            "Project,Cost,NPV ($k)\nA,1,2", budgets=("9",), maximize=("npv",), as_json=as_json
        ).problem
        assert [(criterion.name, criterion.unit) for criterion in problem.criteria] == [(name, "$k")]


def test_options_name_columns_and_correct_guesses(opened):
    text = "Project,Capex ($M),Staff,Laufzeit,NPV ($M),Risk\nA,1.5,2,3,4,5"
    problem = opened(
        text,
        budgets=("4.5M", "staff=40"),
        maximize=("NPV ($M)",),
        minimize=("capex", "time"),
        columns=("laufzeit=duration",),
        as_json=True,
    ).problem
    assert [(budget.column, budget.limit) for budget in problem.budgets] == [("Capex", 4.5), ("staff", 40)]
    assert [(c.name, c.sense) for c in problem.criteria] == [
        ("time", "min"),
        ("NPV", "max"),
        ("capex", "min"),
    ]


@pytest.mark.parametrize(
    ("title", "header", "power"),
    [
        ("", "Cost ($M)", 6),
        ("", "Capex USD million", 6),
        ("", "Kosten in Mio. €", 6),
        ("", "cost_musd", 6),
        ("", "Investition TEUR", 3),
        ("", "Cost £000s", 3),
        ("", "Inversión (miles de €)", 3),
        ("", "Capex (k€) 2027", 3),
        ("", "Cost (₹ lakh)", 5),
        ("", "投資額（千円）", 3),
        ("All figures in $ thousands", "Cost", 3),
        ("Capital plan (EUR million)", "Cost (€)", 6),
        (";€ thousand", "Cost", 3),
        ("Budget: $4.5M", "Cost", 0),
        ("Works in thousands of homes", "Cost", 0),
    ],
)
@pytest.mark.parametrize("typed", ["4.5M", "4500000", None])
def test_a_budget_is_taken_in_its_columns_unit_however_it_is_typed(opened, title, header, power, typed):
    a, b, limit = (amount / 10**power for amount in (1_200_000, 3_900_000, 4_500_000))
    text = f"{title}\nname;{header};npv;max runs\nA;{a};5;unlimited\nB;{b};6;"
    result = opened(text, budgets=(typed or str(limit),))
    assert result.problem.budgets[0].limit == limit
    assert any("was taken as" in note for note in result.notes) == bool(typed and power)


@pytest.mark.parametrize(
    "text", ["name,Cost ($M),npv\nA,1200000,1", "Budget in $M: 4.5\nname,Cost,npv\nA,1.2M,1"]
)
def test_a_scale_that_the_costs_do_not_follow_changes_no_budget(opened, text):
    problem = opened(text, budgets=("4.5M",)).problem
    assert (problem.budgets[0].limit, problem.projects[0].costs) == (4_500_000, (1_200_000,))


def test_a_budget_out_of_scale_and_a_summed_rate_are_each_pointed_out_once(opened):
    notes = opened("name,cost,IRR\nA,1.2,0.1", budgets=("4.5M",), maximize=("IRR",)).notes
    assert [sum(words in note for note in notes) for words in ("make the budget 4.5.", "Use NPV")] == [1, 1]
    assert "make the budget" in opened(PROBLEM, budgets=("4500M",)).notes[0]


def test_a_budget_on_durations_keeps_the_clock(opened):
    problem = opened("name,Cost,Duration,npv\nA,1,2,3", budgets=("5", "duration=9")).problem
    assert problem.timing.has_time
    assert [budget.column for budget in problem.budgets] == ["cost", "duration"]


def test_options_override_a_problem_file(opened):
    problem = opened(PROBLEM, budgets=("3M",), maximize=("risk",)).problem
    assert [budget.limit for budget in problem.budgets] == [3_000_000, 40]
    assert [criterion.sense for criterion in problem.summed_criteria] == ["max", "max"]


@pytest.mark.parametrize(
    ("content", "fields", "message"),
    [
        ("name,cost,npv\nA,1,1", {"budgets": ()}, "Add --budget"),
        ("name,cost,npv\nA,1,1", {"budgets": ("lots",)}, "--budget.*not a number"),
        ("name,cost,npv\nA,1,1", {"budgets": ("4,500",)}, "--budget.*ambiguous"),
        ("name,cost,npv\nA,1,1", {"budgets": ("1",), "maximize": ("nvp",)}, 'Did you mean "npv"'),
        ("name,cost,irr\nA,1,1", {"budgets": ("1",)}, "Add --maximize"),
        ("name,cost,cost,npv\nA,1,2,1", {"budgets": ("1",)}, "Several columns|same header"),
        (
            "name,cost,npv,npv\nA,1,2,1",
            {"budgets": ("1",), "maximize": ("npv",)},
            "C and D have the same header",
        ),
        ("name,capex low,capex high,npv\nA,1,2,1", {"budgets": ("1",)}, '--column "capex low=cost"'),
        ("A,1,2\nB,3,4", {"budgets": ("1",)}, "No header"),
        (workbook(Plan=[["name", "cost"]]), {"sheet": "Data"}, 'no sheet "Data".*"Plan"'),
    ],
)
def test_what_the_command_line_cannot_guess_is_refused_with_the_way_out(opened, content, fields, message):
    with pytest.raises(ProblemError, match=message):
        opened(content, **fields)


def test_the_template_is_a_valid_table(opened):
    problem = opened(template_workbook()).problem
    assert (problem.time_unit, problem.constraints.requires[1]) == ("months", (0,))


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-be", "cp1252"])
def test_a_problem_file_in_any_encoding(opened, encoding):
    assert opened(PROBLEM.encode(encoding), TableOptions()).problem == load_problem(
        FILES / "format-1-problem.json"
    )


@pytest.mark.parametrize(
    ("slip", "message"),
    [
        ('"a": 1 "b": 2}', "Line 3, column 8 of the JSON: Expecting ',' delimiter"),
        ('"a": True}', "Line 3, column 6 of the JSON: Expecting value"),
        ('"a": "b', r"Line 3, column 6 of the JSON: Unterminated string\."),
        ('"a": [{"name": "Roof", "cost": 1, "cost": 2}]}', '"Roof": The key "cost" is given twice'),
        ('"name": "\\ud800"}', "cannot be read"),
    ],
)
def test_a_json_slip_is_named_with_its_place(opened, slip, message):
    with pytest.raises(ProblemError, match=message):
        opened('{\n"format": 1,\n' + slip)


def zipped(name, chunk=b"", times=1):
    file = io.BytesIO()
    with (
        zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive,
        archive.open(name, "w") as part,
    ):
        for _ in range(times):
            part.write(chunk)
    return file.getvalue()


_REFUSED = {
    "empty": lambda: b"",
    "no row has more than one value": lambda: b"just words\nand more",
    "no workbook.*Save As": lambda: b"\xd0\xcf\x11\xe0" + bytes(600),
    "is no workbook": lambda: zipped("content.xml"),
    "damaged": lambda: workbook(Plan=[["name"]])[:-200],
    "neither text nor a workbook": lambda: bytes(range(256)),
    "recursion": lambda: b'{"a":' + b"[" * 100_000,
    "20 MB": lambda: b"a" * (20 * 2**20 + 1),
    "200 MB": lambda: zipped("xl/workbook.xml", bytes(2**20), 201),
    "10,000 projects": lambda: b"name,cost\n" + b"a,1\n" * 10_001,
    "limit of 10,000": lambda: workbook(Plan=[["a", 1]] * 10_300),
    '"Plan".*200 columns': lambda: workbook(Plan=[["a"] * 201]),
    "200 columns": lambda: b"a," * 201 + b"\n" + b"1," * 201,
    "limit of 200": lambda: b"a," * 5_000_000,
}


@pytest.mark.parametrize("message", _REFUSED)
def test_other_files_and_those_past_the_limits_are_refused(opened, message):
    with pytest.raises(ProblemError, match=message):
        opened(_REFUSED[message]())


def test_a_missing_file_and_a_folder_are_refused(tmp_path):
    with pytest.raises(ProblemError, match="no file"):
        load_problem(tmp_path / "gone.json")
    with pytest.raises(ProblemError, match="folder"):
        load_problem(tmp_path)


@pytest.mark.parametrize("name", ["same-german.csv", "same-workbook.xlsx", "format-1-problem.json"])
def test_a_damaged_file_opens_or_is_refused(opened, name):
    chance, whole = random.Random(1), (FILES / name).read_bytes()
    for _ in range(100):
        data = bytearray(whole)
        for _ in range(3):
            data[chance.randrange(len(data))] = chance.choice([*b'",;\n{[0', chance.randrange(256)])
        with contextlib.suppress(ProblemError):
            assert opened(bytes(data)).problem.projects
