"""The `tdmckp` command and the Python interface, as other programs rely on them."""

import io
import json
import subprocess
import sys

import pytest

from tdmckp_core.cli.commands import main
from tests.support import case


@pytest.fixture
def saved(tmp_path):
    def save(name, **changes):
        path = tmp_path / f"{name}.json"
        path.write_text(json.dumps(case(name)["problem"] | changes))
        return str(path)

    return save


@pytest.mark.parametrize("code_page", ["cp1252", "cp437"])
def test_output_is_utf_8_whatever_windows_would_choose(saved, monkeypatch, code_page):
    projects = [
        {"name": name, "cost": 1, "duration": 1, "revenue": 1, "appreciation": 1} for name in ("Café", "CO₂")
    ]
    monkeypatch.setattr(sys, "argv", ["tdmckp", "solve", saved("paper", projects=projects, max_runs=1)])
    monkeypatch.setattr(sys, "stdout", io.TextIOWrapper(io.BytesIO(), code_page))
    with pytest.raises(SystemExit):
        main()
    text = sys.stdout.buffer.getvalue().decode()
    assert "Café → CO₂" in text or "CO₂ → Café" in text


def test_the_paper_as_json(tdmckp, saved):
    status, out, _ = tdmckp("solve", saved("paper"), "--json", "--states")
    answer = json.loads(out)
    assert (status, answer["status"], len(answer["plans"])) == (0, "exact", 23)
    assert [(state["spent"], len(state["labels"])) for state in answer["states"]] == [
        (0, 1),
        (1, 3),
        (2, 8),
        (3, 15),
    ]
    values = {"time": 4, "revenue": 48, "appreciation": 65}
    assert {
        "sequence": ["x4", "x3", "x1"],
        "values": values,
        "spent": {"cost": 3},
        "alternatives": [],
    } in answer["plans"]


def test_the_paper_as_a_table(tdmckp, saved):
    status, out, _ = tdmckp("solve", saved("paper"))
    lines = [" ".join(line.split()) for line in out.splitlines()]
    assert (status, len(lines)) == (0, 26)
    assert {"0 0 0 0 Do nothing", "7 59 65 3 x3 → x1 → x4"} <= set(lines)


def test_ranked_plans_come_best_first(tdmckp, saved):
    _, out, _ = tdmckp("solve", saved("paper"), "--json", "--weight", "time=0", "--weight", "Appreciation=0")
    plans = json.loads(out)["plans"]
    assert plans[0]["score"] == 1
    assert [plan["values"]["revenue"] for plan in plans] == sorted(
        (v[1] for v in case("paper")["front"]), reverse=True
    )


def test_no_plan_meets_the_rules(tdmckp, saved):
    status, out, err = tdmckp("solve", saved("mandatory-over-budget"), "--json")
    assert (status, json.loads(out)["status"], json.loads(out)["plans"]) == (3, "infeasible", [])
    assert "a and b are mandatory and cost 5 together; the budget is 4." in err


def test_stopped_before_any_plan(tdmckp, saved):
    status, out, err = tdmckp("solve", saved("three-distinct-as-a-rule"), "--json", "--time-limit", 0)
    assert (status, json.loads(out)["status"]) == (4, "approximate")
    assert "no plan has been found" in err


@pytest.mark.parametrize(
    ("options", "words"),
    [
        (["--weight", "revenu=1"], 'Did you mean "revenue"?'),
        (["--weight", "revenue"], "not a name and a number"),
        (["--rank", "topsis", "--target", "revenue=9"], "target has no effect"),
        (["--time-limit", "nan"], "number of seconds"),
        (["--rank", "best"], "topsis"),
    ],
)
def test_bad_options(tdmckp, saved, options, words):
    status, out, err = tdmckp("solve", saved("paper"), *options)
    assert (status, out) == (2, "")
    assert words in err


@pytest.mark.parametrize("suffix", ["html", "pptx", "xlsx"])
def test_report(tdmckp, saved, tmp_path, suffix):
    assert tdmckp("report", saved("paper"), "-o", tmp_path / f"out.{suffix}")[0] == 0
    assert (tmp_path / f"out.{suffix}").stat().st_size > 5000


def test_help_and_refusals_import_no_heavy_library(saved):
    for arguments, status in ((["--help"], 0), (["solve", saved("paper", budgett=3)], 2)):
        command = [sys.executable, "-X", "importtime", "-m", "tdmckp_core", *arguments]
        done = subprocess.run(command, capture_output=True, text=True, check=False)
        imported = {line.rpartition("|")[2].strip() for line in done.stderr.splitlines()}
        assert (done.returncode, "click" in imported, "Traceback" in done.stderr) == (status, True, False)
        assert not imported & {"numba", "streamlit", "pandas", "plotly"}
