"""What released programs, links and files rely on. Add to these lists; never take away."""

import inspect
import json
from pathlib import Path

import pytest
from click.testing import CliRunner

import tdmckp_core
from tdmckp_core import load_problem, solve
from tdmckp_core.cli.commands import _tdmckp
from tests.pages.support import run, saved, visit
from tests.support import case

PAPER = case("paper")["problem"]
FILES = Path(__file__).parent / "files"
SOLVE_OPTIONS = (
    "--json --states --time-limit --budget --maximize --minimize --rank --weight --target "
    "--decimal --sheet --column --confidence"
)


@pytest.mark.parametrize(
    ("command", "options"),
    [
        ([], "--port --no-browser solve report"),
        (["solve"], SOLVE_OPTIONS),
        (["report"], f"-o, --template --group-by --all-projects {SOLVE_OPTIONS}"),
    ],
)
def test_commands_and_options(command, options):
    assert set(options.split()) <= set(CliRunner().invoke(_tdmckp, [*command, "--help"]).output.split())


def test_what_the_first_release_offered(tmp_path):
    assert {"Problem", "ProblemError", "Result", "load_problem", "solve"} <= set(tdmckp_core.__all__)
    (tmp_path / "paper.json").write_text(json.dumps(PAPER))
    problem = load_problem(path=tmp_path / "paper.json")
    result = solve(problem=problem, time_limit=None, states=True, memory_limit=2e9)
    assert (isinstance(problem, tdmckp_core.Problem), isinstance(result, tdmckp_core.Result)) == (True, True)
    frame = result.to_frame()
    assert (result.status, len(result), len(frame), len(result.to_dict()["states"])) == ("exact", 23, 23, 4)
    assert list(frame.columns) == ["sequence", "time", "revenue", "appreciation", "spent cost"]
    assert frame.iloc[1].tolist() == [["x4"], 1, 30, 10, 1]


@pytest.mark.parametrize(
    ("method", "arguments"),
    [
        ("filter", "distinct runs include exclude starts_with before values spent"),
        ("filter", "starts_by spent_in spent_on"),
        ("recommend", "weights targets method confidence time_limit"),
        ("report", "path weights targets method confidence time_limit template group_by all_projects"),
        ("odds", "plan"),
    ],
)
def test_arguments_of_a_result(method, arguments):
    assert set(arguments.split()) <= set(inspect.signature(getattr(tdmckp_core.Result, method)).parameters)


@pytest.mark.usefixtures("own_data_and_no_hurry")
@pytest.mark.parametrize("address", ["model", "explore", "states", "decide", "what_if", "present"])
def test_the_pages_addresses(address):
    """Streamlit takes a page's address from the name of its script."""
    app = run(visit(saved(PAPER)).switch_page(f"pages/{address}.py"))
    assert app.main.children


@pytest.mark.parametrize("name", ["problem.json", "workspace.json", "model.xlsx"])
def test_files_of_format_1_give_the_front_that_they_did(name):
    plans = solve(load_problem(FILES / f"format-1-{name}")).to_dict()["plans"]
    assert [plan["sequence"] for plan in plans] == [
        ["Survey"],
        ["Survey", "Retrofit"],
        ["Survey", "Retrofit", "Retrofit"],
        ["Survey", "New line"],
    ]


@pytest.mark.parametrize("name", ["problem.json", "workspace.json", "model.xlsx"])
def test_files_of_format_2_give_the_front_that_they_did(name):
    plans = solve(load_problem(FILES / f"format-2-{name}")).to_dict()["plans"]
    npv_by_risk = {plan["values"]["risk"]: round(plan["values"]["npv"], 2) for plan in plans}
    assert npv_by_risk == {7: 6050.89, 6: 5778.88, 5: 4927.83, 4: 2300.45, 3: 2125.53, 2: 1274.48}
