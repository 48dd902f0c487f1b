"""With an adopted plan, a report is about what changes."""

import openpyxl
import pytest
from pptx import Presentation

from benchmarks.plans import adopted_cut
from tdmckp_core import solve
from tdmckp_core.analysis.decision.revision import Revision
from tdmckp_core.charts.gantt import gantt_figure
from tdmckp_core.model.judge import judge
from tdmckp_core.model.plan_arrays import plan_at
from tdmckp_core.report.text import signs_joined
from tdmckp_core.solver import search
from tdmckp_core.validation import parse_problem
from tests.report.reading import text_on
from tests.solver.calendar.brute_force import Listing, draw_adopted_calendar, exact
from tests.support import case, problem_of


def cut():
    source = case("a-cut-with-the-fewest-changes")["problem"]
    source["budgets"]["cost"]["unit"] = "$M"
    for project, area in zip(source["projects"], ["North", "North", "South", "South"], strict=True):
        project["area"] = area
    return solve(parse_problem(source))


def test_the_decks_decision_is_the_change(tmp_path):
    cut().report(path := tmp_path / "cut.pptx")
    slides = list(Presentation(path).slides)
    assert slides[1].shapes.title.text == "Take $4M out of 2028 by moving 1 project"
    assert "2028 → 2029" in text_on(slides[2])
    assert "Otherwise 2028 is $4M over its limit." in text_on(slides[2])
    assert "ranked" not in text_on(slides[1])


def test_the_changes_sheet_has_old_new_and_difference_by_year(tmp_path):
    cut().report(path := tmp_path / "cut.xlsx")
    rows = list(openpyxl.load_workbook(path, data_only=True)["Changes"].values)
    header = next(row for row in rows if row[0] == "Project")
    fleet = dict(zip(header, rows[rows.index(header) + 1], strict=True))
    assert [fleet[key] for key in ("Project", "area", "Change", "From", "To")] == [
        "Fleet",
        "South",
        "Moved",
        "2028",
        "2029",
    ]
    figures = [
        [fleet[f"{kind} {year}"] for year in (2027, 2028, 2029, "total")]
        for kind in ("Old", "New", "Difference")
    ]
    assert figures == [[0, 4, 0, 4], [0, 0, 4, 4], [0, -4, 4, 0]]


def test_the_schedule_and_the_front_show_the_adopted_plan():
    result = cut()
    old, new = gantt_figure(result.recommend()).data[:2]
    assert (old.base, new.base[old.y[0]]) == ((1,), 2)
    [mark] = [trace for trace in result.plot().data if trace.name == "Adopted plan"]
    assert (list(mark.x), list(mark.y)) == ([0], [0])


def test_a_change_for_a_benefit_says_what_it_brings():
    plan = solve(problem_of("the-price-of-stability")).recommend(weights={"value": 9})
    revision = Revision.of(plan)
    reasons = {change.name: revision.reason(change) for change in revision.changes}
    assert revision.headline.endswith("for a rise of 20 in value")
    assert reasons["Clinic"].startswith("It brings a rise of")


@pytest.mark.parametrize("seed", range(20_000, 20_040))
def test_reasons_are_true(seed):
    listing = Listing(draw_adopted_calendar(seed))
    result = search.solve(problem := parse_problem(listing.source))
    for row in range(min(len(result), 4)):
        revision = Revision.of(plan := plan_at(problem, result.plans, row))
        starts = dict(zip(plan.sequence, map(exact, plan.starts), strict=True))
        for change in revision.changes:
            undone = {name: start for name, start in starts.items() if name != change.name}
            undone |= {change.name: exact(change.before.start)} if change.before else {}
            reason = revision.reason(change)
            if not reason.startswith("It brings"):
                assert listing.is_valid(undone) == reason.startswith("No limit"), reason
            assert not (reason.startswith("No limit") and change.before)


def test_a_search_that_is_stopped_has_changed_no_project_for_nothing():
    result = search.solve(problem := parse_problem(adopted_cut(300)), 2)
    assert len(result) > 1
    for row in (0, len(result) // 2, -1):
        revision = Revision.of(plan := plan_at(problem, result.plans, row % len(result)))
        for change in revision.changes:
            starts = dict(zip(plan.projects, plan.starts, strict=True)) | {
                change.project: change.before.start
            }
            assert judge(problem, list(starts), list(starts.values())).broken


def test_the_decision_says_which_work_is_protected():
    source = case("legislated-work-stays")["problem"]
    source["groups"] = [{"where": 'or(adopted_start = 0, kind = "Growth")', "changes": "projects", "max": 0}]
    protection = Revision.of(judge(parse_problem(source), [], [])).protection
    assert protection.endswith(" projects where work has begun or kind is Growth.")


def test_a_figure_does_not_break_before_its_scale():
    assert signs_joined("over 200 k less, 3 kinds") == "over 200\u00a0k less, 3 kinds"


def test_a_reason_names_the_year_that_was_cut():
    source = case("a-cut-with-the-fewest-changes")["problem"] | {"adopted": {"Old": 0, "Gone": 0}}
    source["projects"] = [{"name": "Old", "cost": [5, 5]}, {"name": "New", "cost": [5]}]
    source["budgets"] = {"cost": {"per_period": [4, 5, 5]}}
    revision = Revision.of(judge(parse_problem(source), [1], [1]))
    assert revision.reason(revision.changes[0]) == "Otherwise 2027 is 1 over its limit."
    assert revision.comparison.endswith("The figures leave out 1 adopted project that the table lacks.")


def test_the_lists_of_projects_have_no_column_that_would_not_add_up(tmp_path):
    cut().report(path := tmp_path / "cut.xlsx")
    header = next(row for row in openpyxl.load_workbook(path)["Funded"].values if row[0] == "Project")
    assert not [title for title in header if "changed" in title or "moved" in title]
