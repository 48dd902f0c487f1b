"""Finance systems' exports, and tables that a plausible guess gets wrong, on the command line."""

import pytest

from tdmckp_core.errors import ProblemError
from tdmckp_core.io.loading import open_file
from tdmckp_core.io.options import TableOptions
from tests.io.support import EXPORT_CASES, FILES, OPEN_CASES, RIGHT_ANSWERS, offered, printed

CITY = FILES / "exports" / "city-plan.csv"


@pytest.mark.parametrize("case", EXPORT_CASES, ids=lambda case: case["file"])
def test_the_traps_and_exports(case):
    label, expected = OPEN_CASES.get(case["file"], (RIGHT_ANSWERS.get(case["file"]), case["front"]))
    assert not label or case.get("may_ask") or case["front"] is None
    arguments = offered(case["path"], *case["args"], answer=label) if label else case["args"]
    answer, notes = printed(case["path"], *arguments)
    assert answer["status"] == "exact"
    assert [list(plan["values"].values()) for plan in answer["plans"]] == [pytest.approx(v) for v in expected]
    assert case.get("mentions", "") in notes
    assert all(note in notes for note in answer["notes"])
    assert answer["notes"][0].startswith("Read ")
    if "chance" in case:
        assert answer["plans"][0]["odds"]["within_budgets"] == pytest.approx(case["chance"], abs=0.01)


@pytest.mark.parametrize(("combine", "count"), [(True, 2027), (False, 2400)])
def test_the_citys_plan_opens_either_way_and_spends_what_the_file_does(combine, count):
    options = TableOptions(per_period=("900000",), minimize=("cost",), combine=combine)
    source = open_file(CITY, options).problem.source
    totals = (int(line.split(",")[-3]) for line in CITY.read_text(encoding="utf-8").splitlines()[1:])
    assert len(source["projects"]) == count
    assert sum(sum(project["cost"]) for project in source["projects"]) == sum(totals)
    assert source["projects"][0]["name"].startswith("Transit programme 6: Accessibility works")


def test_the_citys_plan_has_one_question_and_the_states_requests_have_one():
    with pytest.raises(ProblemError) as city:
        open_file(CITY, TableOptions(per_period=("900000",), minimize=("cost",)))
    assert ["--no-combine" in mistake.remedy for mistake in city.value.mistakes] == [True]
    grants = FILES / "exports" / "state-grants.csv"
    with pytest.raises(ProblemError) as state:
        open_file(grants, TableOptions(budgets=("650M",)))
    assert ["--column Request=cost" in mistake.remedy for mistake in state.value.mistakes] == [True]
    problem = open_file(grants, TableOptions(budgets=("Request=650M",))).problem
    assert [c.name for c in problem.criteria] == ["Safety score", "Congestion score", "Access score"]
