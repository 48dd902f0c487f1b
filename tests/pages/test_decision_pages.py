"""Decide, What-if and Present without a browser: what must outlive a further run of the page."""

from dataclasses import replace
from types import SimpleNamespace

import pytest

from pages.ui.shell import searches
from tdmckp_core.model.plan import NamedStart
from tdmckp_core.solver.search import Search
from tdmckp_core.workspace.filters import Filters
from tdmckp_core.workspace.preferences import Preferences
from tdmckp_core.workspace.scenarios import Change, Scenario
from tdmckp_core.workspace.workspace import NotedPlan
from tests.analysis.decision.test_guarantee import BEST, EVEN, SOURCE, unfinished
from tests.analysis.support import discounted, two_years
from tests.pages.support import PAPER, PATIENCE, press, run, saved, visit, words

pytestmark = pytest.mark.usefixtures("own_data_and_no_hurry")


def on_page(page, source=PAPER, **fields):
    return run(visit(saved(source, **fields)).switch_page(f"pages/{page}.py"))


def test_a_browser_that_misses_the_first_run_still_starts_each_control_at_its_value():
    preferences = Preferences("topsis", weights={"revenue": 2.0})
    view = {"decide_section": "Why not this project?", "why_not_project": "x4"}
    app = run(on_page("decide", preferences=preferences, choice=NotedPlan(("x1",), "Small"), view=view))
    assert [list(slider.proto.default) for slider in app.slider] == [[1], [2], [1]]
    assert app.text_area[0].proto.default == "Small"
    project = app.selectbox("why_not_project").proto
    assert project.options[project.default] == "x4"


@pytest.mark.parametrize(
    ("page", "opener", "closer"),
    [("what_if", "New scenario", "Save"), ("present", "Title and notes", "Done")],
)
def test_a_dialog_stays_open_until_it_is_closed(page, opener, closer):
    app = run(press(on_page(page, view={"what_if_section": "Scenarios"}), opener))
    if page == "what_if":
        assert "First type the new value." in words(press(app, closer))
        run(app.text_input("scenario_amount").input("2"))
    assert closer not in [button.label for button in press(app, closer).button]


@pytest.mark.parametrize("tab", ["Uncertain inputs", "Sweep a parameter", "Scenarios"])
def test_what_if_says_when_the_recommendation_stands_in_for_the_choice(tab):
    app = on_page("what_if", discounted(), choice=NotedPlan(("Soon", "Late")), view={"what_if_section": tab})
    assert "The marked choice is not allowed" in words(app)


@pytest.mark.parametrize("tab", ["Sweep a parameter", "Scenarios"])
def test_what_if_names_the_filters_that_it_applies(tab):
    scenarios = (Scenario("Dear money", (Change("parameter", "rate", value=0.3),)),)
    fields = {"filters": Filters(include=("Late",)), "scenarios": scenarios, "view": {"what_if_section": tab}}
    assert "Filters from Explore: includes Late." in words(on_page("what_if", discounted(), **fields))


def test_a_pinned_plan_is_compared_on_arrival():
    pins = NotedPlan(("x4", "x3", "x1"), "Mine"), NotedPlan(("x3", "x4"), "Yours")
    app = on_page("decide", shortlist=pins, view={"decide_section": "Alternatives"})
    assert app.button_group("compared").value[:3] == ["Recommended", "Mine", "Yours"]


def test_a_long_plan_is_not_cut_within_one_projects_repeats():
    source = PAPER | {"budgets": {"cost": 12}, "projects": PAPER["projects"][:1]}
    text = words(
        on_page("decide", source, own_plan=("x1",) * 11, view={"decide_section": "Why not my plan?"})
    )
    assert "x1 ×11" in text
    assert "more run" not in text


@pytest.mark.parametrize(("page", "sentence"), [("decide", BEST), ("present", "a total of 90 in npv")])
def test_a_better_plan_than_the_search_found_is_recommended(page, sentence, monkeypatch):
    front = unfinished()

    class CutShort(Search):
        def run(self, *_):
            return replace(front, problem=self._problem, stopped_by="time limit")

    monkeypatch.setattr(searches, "solving", SimpleNamespace(Search=CutShort, DEFAULT_TIME_LIMIT=30))
    app = on_page(page, SOURCE, preferences=EVEN.preferences)
    assert app.session_state["jobs"]["polish"].done.wait(PATIENCE)
    assert sentence in words(run(app))


IN_THOUSANDS = two_years(budgets={"cost": {"per_period": 10, "unit": "$000"}})


def test_what_if_tries_one_years_limit_and_says_which_year_is_worth_most():
    app = on_page("what_if", IN_THOUSANDS)
    assert "Another $1,000 in any one period buys nothing." in words(app)
    app.selectbox("limit_span").select("FY1")
    text = words(run(app.text_input("limit_amount").input("+$4k")))
    assert "Read as $14k in FY1, $24k in all. Today: $10k in FY1." in text
    assert "With $14k in FY1, the best plan has a rise of 3 in npv." in text


def test_the_sheets_own_dates_are_judged_by_year():
    dates = tuple(NamedStart(name, 0.0) for name in ("Pipe", "Roof"))
    app = on_page("decide", IN_THOUSANDS, sheet_plan=dates, view={"decide_section": "Why not my plan?"})
    assert "It is over budget by $5,000 in FY1." in words(app)
    assert "is one of the best options" in words(press(app, "The recommended plan"))


def test_a_choice_that_ties_with_the_recommendation_is_not_argued_against():
    source = {
        "budgets": {"cost": 1},
        "criteria": [{"name": "npv", "sense": "max"}],
        "projects": [{"name": name, "cost": 1, "npv": 5} for name in "AB"],
    }
    said = [words(on_page("decide", source, choice=NotedPlan((name,)))) for name in "AB"]
    assert not any("no change in any criterion" in text for text in said)
    assert sum("very same values as the recommendation" in text for text in said) == 1
