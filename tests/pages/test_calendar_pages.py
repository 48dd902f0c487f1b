"""Model and Explore on the five-year example, without a browser."""

from pathlib import Path

import numpy as np
import pytest

from tdmckp_core.analysis.measures import measures_of
from tdmckp_core.charts.front import flat_axis
from tdmckp_core.validation import parse_problem
from tdmckp_core.workspace.filters import Filters, PartSpending, Range
from tests.pages.support import SHAPES, press, run, saved, visit, words, year_boxes

pytestmark = pytest.mark.usefixtures("own_data_and_no_hurry")

FIVE_YEARS = SHAPES["five-year"][0]


def draft_of(app):
    return app.session_state["session"].workspace.draft


def with_open(menu, app, element):
    app.session_state[menu] = True
    return run(element)


def test_limits_and_group_rules_are_read_as_money_and_a_mistake_stays_in_its_box():
    app = run(visit(saved(FIVE_YEARS)).switch_page("pages/model.py"))
    run(year_boxes(app)[1].input("$2.5m"))
    assert "Read as $2.5M to $3M a year, $14.5M in all" in words(app)
    least_share = next(box.key for box in app.text_input if box.label == "Rule 1 gets at least")
    for key, typed, said in ((year_boxes(app)[2].key, "lots", "For FY29"), (least_share, "120%", "120%")):
        run(app.text_input(key).input(typed))
        assert said in words(app)
        assert app.text_input(key).value == typed
        press(app, "Undo")
    assert draft_of(app).to_problem().budgets[0].per_period == (3000, 2500, 3000, 3000, 3000)


def test_a_budget_a_thousand_times_off_is_caught_on_every_page():
    budgets = {"Capex": {"per_period": 3_000_000, "unit": "$000"}}
    app = visit(saved(FIVE_YEARS | {"budgets": budgets}))
    for page in (Path(__file__).parents[2] / "pages").glob("[a-z]*.py"):
        assert "Did you mean $3M?" in words(run(app.switch_page(f"pages/{page.name}"))), page.name


def test_a_lock_plans_the_rest_again_until_it_is_lifted():
    app = visit(saved(FIVE_YEARS))
    with_open("lock_menu", app, app)
    with_open("lock_menu", app, app.selectbox("lock_project").set_value("New reservoir"))
    with_open("lock_menu", app, next(b for b in app.button if b.label == "Start in FY29").click())
    assert app.subheader[0].value == "13 efficient plans"
    assert press(app, "New reservoir").subheader[0].value == "16 efficient plans"


def test_a_project_can_be_asked_to_start_by_a_year():
    app = visit(saved(FIVE_YEARS))
    with_open("filters", app, app)
    with_open("filters", app, app.selectbox("filter_starter").set_value("Flood wall"))
    with_open("filters", app, app.selectbox("filter_start").set_value("FY28"))
    assert app.subheader[0].value == "4 of 16 plans"


def test_a_cap_on_one_year_that_hides_every_plan_finds_others_as_a_rule():
    cap = PartSpending("Capex", "", "FY28", Range(high=1500))
    app = visit(saved(FIVE_YEARS, filters=Filters(parts=(cap,))))
    assert app.subheader[0].value == "0 of 16 plans"
    press(app, "Search again")
    assert draft_of(app).to_problem().budgets[0].per_period == (3000, 1500, 3000, 3000, 3000)
    left, _, found, _ = app.subheader[0].value.split()
    assert int(left) == int(found) > 0


def test_a_finish_is_in_the_calendars_words_wherever_a_plan_is_shown():
    source = {
        "format": 2,
        "time_unit": "months",
        "minimize_time": True,
        "calendar": {"periods": ["2030", "2031", "2032"], "length": 12},
        "budgets": {"cost": 5},
        "criteria": [{"name": "npv", "sense": "max"}],
        "projects": [{"name": "Dam", "cost": 5, "duration": 33, "npv": 1, "mandatory": True}],
    }
    app = visit(saved(source))
    app.session_state["runs_table"] = True
    assert run(app).dataframe[0].value["Finish"].tolist() == [app.metric[0].value] == ["9 months into 2032"]
    assert run(app.switch_page("pages/decide.py")).metric[0].value == "9 months into 2032"
    assert 'body: "9 months into 2032"' in str(
        [m.proto for m in run(app.switch_page("pages/present.py")).metric]
    )
    problem = parse_problem(source)
    axis = flat_axis(measures_of(problem)[0], np.array([10.0, 33.0]))
    assert (axis["tickvals"], axis["ticktext"]) == ([12, 24], ["end of 2030", "end of 2031"])


def test_a_budgets_boxes_stay_with_its_column_when_another_budget_goes():
    source = FIVE_YEARS | {"budgets": {"Homes": {"per_period": 90000}, **FIVE_YEARS["budgets"]}}
    app = run(visit(saved(source)).switch_page("pages/model.py"))
    alone = run(visit(saved(FIVE_YEARS)).switch_page("pages/model.py"))
    assert [each.key for each in year_boxes(app)[5:]] == [each.key for each in year_boxes(alone)]
