"""A deck of at most 15 slides whatever the size, counted on the file itself."""

import json
import re
from dataclasses import replace
from functools import cache

import pytest
from click.testing import CliRunner
from pptx import Presentation

from tdmckp_core import ProblemError, solve
from tdmckp_core.cli.commands import _tdmckp
from tdmckp_core.io.loading import open_file
from tdmckp_core.io.options import TableOptions
from tdmckp_core.report import report_bytes
from tdmckp_core.report.content import projects
from tdmckp_core.report.content.composing import arranged, compose
from tdmckp_core.report.content.parts import Priority, Section
from tdmckp_core.report.content.story import story
from tdmckp_core.solver import search
from tdmckp_core.validation import parse_problem
from tdmckp_core.workspace.renaming import rename_column
from tdmckp_core.workspace.workspace import ReportOptions
from tests.report.reading import charts_in, check_deck, sheets_in, slides_in, tables_in, text_on, words_in
from tests.report.situations import LONG, drawn, report_of, solved
from tests.report.templates import TEMPLATES, saved


def city(count, timing="none", funded=0.5, name="Project"):
    """Every project is mandatory or cannot fit, so the search is done at once."""
    kept = round(count * funded)
    rows = [
        {
            "name": f"{name} {k}.",
            "cost": 10 + k if k < kept else 10**7 + k,
            "NPV": "900 - t",
            "mandatory": k < kept,
        }
        | {"Department": f"Department {k % (count // 5)}", "Ward": "North" if k % 2 else "South"}
        | ({"duration": 1} if timing == "sequence" else {})
        | ({"earliest_start": k % 10} if timing == "calendar" else {})
        for k in range(count)
    ]
    source = {"format": 2, "budgets": {"cost": {"total": 10**6, "unit": "$"}}, "projects": rows}
    source["criteria"] = [{"name": "NPV", "sense": "max", "unit": "$"}]
    return source | ({"calendar": {"periods": 10}} if timing == "calendar" else {})


@cache
def large(timing="none"):
    return solved(city(200, timing), time_limit=1)


def names_in(table):
    return sorted(row[0].removesuffix(" (mandatory)") for row in table if re.match(r"Project \d", row[0]))


@pytest.mark.parametrize("timing", ["none", "calendar", "sequence"])
def test_a_large_plan_with_long_notes_and_many_warnings_stays_short(timing):
    result, workspace = large(timing)
    skipped = tuple(f"Skipped row {k}. {LONG}." for k in range(300))
    report = compose(result, replace(workspace, notes=f"{LONG}\n" * 300, left_out=skipped))
    deck = report_bytes(report, ".pptx")
    check_deck(deck)
    assert {"Funded by group", "Funded", "Left out", "Assumptions"} <= set(tables_in(deck))
    assert "The workbook has the rest." in text_on(*slides_in(deck))
    sheets = sheets_in(report_bytes(report, ".xlsx"))
    assert names_in(sheets["Funded"] + sheets["Left out"]) == sorted(result.problem.project_names)
    assert set(skipped) <= {row[1] for row in sheets["Assumptions"]}


def test_the_largest_are_named_and_the_rest_adds_up():
    tables = tables_in(report_bytes(compose(*large()), ".pptx"))
    assert tables["Funded"][1][:2] == ["Project 99. (mandatory)", "$109"]
    assert [row[:2] for row in tables["Funded"][-2:]] == [["The other 88", "$4,708"], ["Total", "$5,950"]]
    assert [tables["Left out"][k][0] for k in (1, -2)] == ["Project 199.", "The other 92"]


def test_a_deck_works_out_only_the_reasons_that_it_shows(monkeypatch):
    asked, reasons = [], projects.reasons
    monkeypatch.setattr(
        projects, "reasons", lambda decision, only=None: asked.append(only) or reasons(decision, only=only)
    )
    report_bytes(compose(*large()), ".pptx")
    assert list(map(len, asked)) == [8]


@pytest.mark.parametrize("template", [None, *TEMPLATES])
@pytest.mark.parametrize("funded", [0.1, 0.9])
def test_forty_projects_are_all_named(funded, template):
    result, workspace = solved(city(40, "calendar", funded, LONG), time_limit=1)
    report = compose(result, replace(workspace, report=ReportOptions("Department")))
    deck = report_bytes(report, ".pptx", template and TEMPLATES[template]())
    check_deck(deck)
    named = {
        row[0].removesuffix(" (mandatory)") for t in ("Funded", "Left out") for row in tables_in(deck)[t]
    }
    assert set(result.problem.project_names) <= named


def test_long_reasons_on_a_narrow_template_push_out_other_slides_and_no_project():
    source = drawn(40, 3, clock=False) | {"budgets": {"cost": 2_000_000}}
    source["projects"] = [
        row | {"name": f"Wastewater plant renewal, {row['name']}"} for row in source["projects"]
    ]
    result, workspace = solved(source)
    deck = report_bytes(compose(result, workspace), ".pptx", saved(Presentation()))
    check_deck(deck)
    named = {row[0] for name in ("Funded", "Left out") for row in tables_in(deck)[name]}
    assert set(result.problem.project_names) <= named


def test_an_appendix_names_every_project_on_request():
    result, workspace = large()
    slides = slides_in(
        deck := report_bytes(
            compose(result, replace(workspace, report=ReportOptions(all_projects=True))), ".pptx"
        )
    )
    assert len(slides) > 15
    assert set(names_in(tables_in(deck)["Funded"] + tables_in(deck)["Left out"])) == set(
        result.problem.project_names
    )


def test_further_sections_push_out_the_least_important():
    report = report_of("yearly")
    fillers = [Section("More", f"Filler {k}", priority=Priority.LOW) for k in range(20)]
    needed = [Section(topic, topic, priority=Priority.ESSENTIAL) for topic in ("Changes", "Funds")]
    told = story(replace(report, sections=(*report.sections, *fillers, *needed)))
    assert sum(section.slides for section in told) == 14
    assert [s.finding for s in told if s.topic != "More"] == [s.finding for s in (*story(report), *needed)]


def test_unticked_parts_leave_the_deck_and_the_page_and_a_chart_still_comes_early():
    result, workspace = solved(drawn(30, 2, clock=False))
    report = arranged(
        compose(result, workspace), replace(workspace, report=ReportOptions(hidden=("Spending",)))
    )
    deck = report_bytes(report, ".pptx")
    check_deck(deck)
    assert "The plan spends" not in text_on(*slides_in(deck)) + words_in(report_bytes(report, ".html"))
    assert "Budgets" in sheets_in(report_bytes(report, ".xlsx"))


def test_the_search_finds_projects_by_name_group_and_decision():
    result, workspace = large()
    report = compose(result, replace(workspace, report=ReportOptions("Ward")))
    found = projects.directory(report, "north LEFT", most=2)
    assert [row.cells[0] for row in found.rows] == ["Project 199.", "Project 197."]
    assert found.note == "These are the largest 2 of 50."
    page = words_in(report_bytes(report, ".html"))
    assert all(name in page for name in result.problem.project_names)


def test_the_grouping_follows_its_column_and_outlives_its_loss():
    result, workspace = large()
    workspace = replace(workspace, report=ReportOptions("Ward"))
    renamed = rename_column(workspace, "Ward", "Area")
    assert renamed.report.group_by == "Area"
    assert compose(result, renamed).funding.group_by == compose(*large()).funding.group_by != ""


def test_the_command_line_and_python_take_the_grouping_and_the_appendix(tmp_path):
    (source := tmp_path / "city.json").write_text(json.dumps(city(60)))
    command = ["report", str(source), "-o", str(tmp_path / "a.pptx"), "--time-limit", "2", "--all-projects"]
    assert CliRunner().invoke(_tdmckp, [*command, "--group-by", "ward"]).exit_code == 0
    result = solve(parse_problem(city(60)))
    result.report(tmp_path / "b.pptx", group_by="ward", all_projects=True)
    for name in ("a.pptx", "b.pptx"):
        tables = tables_in((tmp_path / name).read_bytes())
        assert tables["Funded by group"][0][0] == "Ward"
        assert len(set(names_in(tables["Funded"] + tables["Left out"]))) == 60
    assert "no column" in str(CliRunner().invoke(_tdmckp, [*command, "--group-by", "Dept"]).exception)
    with pytest.raises(ProblemError, match='"Department" and "Ward"'):
        result.report(tmp_path / "c.pptx", group_by="Dept")


def test_a_sheets_numbered_districts_are_groups_and_not_formulas(tmp_path):
    rows = [f"Road {k},District {k % 3},{5 + k},{k}" for k in range(12)]
    (path := tmp_path / "roads.csv").write_text("\n".join(["name,District,cost,npv", *rows]))
    opened = open_file(path, TableOptions(budgets=("50",), maximize=("npv",)))
    groups = compose(search.solve(opened.problem), opened.workspace).funding.groups
    assert [group.name for group in groups] == ["District 0", "District 1", "District 2"]
    assert opened.workspace.unused == ()


def test_long_names_stay_distinct_on_a_chart():
    deck = report_bytes(compose(*solved(city(20, "sequence", name=LONG))), ".pptx")
    assert len(set(charts_in(deck)[0].plots[0].categories)) == 10
