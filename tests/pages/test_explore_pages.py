"""Explore and States without a browser. Clicks in charts and tables are in tests/browser."""

import csv
import io
import threading
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from pages.ui.shell import jobs
from pages.ui.widgets.controls import key_for
from pages.ui.widgets.tables import csv_bytes
from tdmckp_core.draft.from_source import draft_from_source
from tdmckp_core.draft.locks import Lock
from tdmckp_core.model.plan_arrays import plan_at
from tdmckp_core.solver import search
from tdmckp_core.solver.search import solve
from tdmckp_core.workspace.filters import Filters, Range
from tdmckp_core.workspace.workspace import NotedPlan
from tests.pages.support import PAPER, PATIENCE, SHAPES, press, run, saved, visit, words
from tests.support import case, problem_of

pytestmark = pytest.mark.usefixtures("own_data_and_no_hurry")


def change_model(app, **fields):
    session = app.session_state["session"]
    session.workspace = replace(session.workspace, draft=replace(session.workspace.draft, **fields))
    return run(app)


def card(app):
    """Why the selected plan is on show, and its title."""
    texts = [element.value.replace("\\", "") for element in [*app.caption, *app.markdown]]
    return [text for text in texts if text.startswith(("Selected plan", "####"))]


@pytest.mark.parametrize("shape", SHAPES)
def test_every_view_and_the_states_work_with(shape):
    source, fitting_view = SHAPES[shape]
    problem = draft_from_source(source).to_problem()
    app, result = visit(saved(source)), solve(problem, states=not problem.needs_table)
    assert app.subheader[0].value.startswith(f"{len(result):,} efficient plan")
    assert fitting_view in (None, app.button_group("chart").value)
    for view in app.button_group("chart").options:
        run(app.button_group("chart").set_value(view))
    assert len(app.dataframe[0].value) == len(result)
    run(app.switch_page("pages/states.py"))
    assert ("paper's search" if problem.needs_table else f"**{len(result.states.amounts):,} state") in words(
        app
    )


def test_with_no_plan_both_pages_say_which_rules_conflict():
    app = visit(saved(case("mandatory-over-budget")["problem"]))
    assert "mandatory" in app.error[0].value
    assert "mandatory" in run(app.switch_page("pages/states.py")).error[0].value


def test_each_filter_control_narrows_the_front_and_reset_brings_it_back():
    def in_menu(element):
        app.session_state["filters"] = True
        return run(element)

    app = visit(saved(PAPER))
    in_menu(app)
    in_menu(app.multiselect("filter_include").set_value(["x4"]))
    assert app.subheader[0].value == "13 of 23 plans"
    in_menu(app.selectbox("filter_first").set_value("x1"))
    in_menu(app.selectbox("filter_then").set_value("x4"))
    in_menu(next(slider for slider in app.slider if slider.label == "revenue").set_value((59, 100)))
    in_menu(app.selectbox("filter_opener").set_value("x3"))
    assert app.subheader[0].value == "1 of 23 plans"
    assert [metric.value for metric in app.metric] == ["7", "59", "65"]
    assert press(app, "Reset filters").subheader[0].value == "23 efficient plans"
    assert in_menu(app).multiselect("filter_include").value == []


def test_where_nothing_is_left_the_filter_to_loosen_is_named():
    app = visit(saved(PAPER, filters=Filters(distinct=Range(3, 3), include=("x2",))))
    assert press(app, "Without “includes x2”: 2 plans").subheader[0].value == "2 of 23 plans"


def test_searching_again_under_a_filter_can_be_undone_even_after_a_refresh():
    token = saved(case("paper-as-printed")["problem"], filters=Filters(distinct=Range(3, 3)))
    assert "2 new plans" in words(press(visit(token), "Search again"))
    app = visit(token)
    assert "3 of 3 plans" in words(app)
    assert "2 new plans" in words(app)
    assert press(app, "Undo this rule").subheader[0].value == "1 of 22 plans"


def test_a_rule_from_a_filter_stays_in_view_on_every_page_while_locks_come_and_go():
    rule = "Now a rule of the model: exactly 3 distinct projects."
    app = press(visit(saved(PAPER, filters=Filters(distinct=Range(3, 3)))), "Search again")
    press(app, "Reset filters")
    change_model(app, locks=(Lock("x1"), Lock("x2", is_funded=False)))
    assert rule in words(app)
    assert rule in words(press(app, "x2: out").switch_page("pages/decide.py").run())
    assert rule not in words(press(app, "Undo this rule"))
    assert app.session_state["session"].workspace.draft == replace(
        draft_from_source(PAPER), locks=(Lock("x1"),)
    )


def test_a_pin_opens_though_it_is_beaten_or_filtered_out():
    pins = (
        NotedPlan(("x3", "x3"), "Small"),
        NotedPlan(("x1", "x2"), "Hidden"),
        NotedPlan(("x2", "x2"), "Dear"),
    )
    app = visit(saved(PAPER, shortlist=pins, filters=Filters(exclude=("x2",)), view={"chart": "Table"}))
    small, hidden, dear = (key_for("shortlist_select", pin.sequence) for pin in pins)
    assert app.button(dear).disabled
    assert card(run(app.button(hidden).click())) == ["Selected plan; it is filtered out", "#### x1 → x2"]
    assert card(run(app.button(small).click())) == ["Selected plan; it is not on this front", "#### x3 → x3"]
    first = app.dataframe[0].value.iloc[0]
    assert (first["Plan"], first["Shortlist"], first["On the front"]) == ("x3 → x3", "Small", False)


def test_the_table_shows_the_tied_alternative_that_was_pinned():
    source = case("slower-start-ties")["problem"]
    result = solve(draft_from_source(source).to_problem())
    other = plan_at(result.problem, result.alternatives.plans, 0)
    app = visit(saved(source, shortlist=(NotedPlan(other.named, "Mine"),), view={"chart": "Table"}))
    table = app.dataframe[0].value
    assert table[table["Shortlist"] == "Mine"]["Plan"].tolist() == [other.text]


def test_marks_that_an_edit_has_emptied_hide_nothing():
    marks = '{"brushes": {"value:time": [[6.5, 99]]}}'
    app = visit(saved(PAPER, view={"chart": "Table", "region": marks}))
    assert 0 < len(app.dataframe[0].value) < 23
    change_model(app, rules={"horizon": "5"})
    assert app.subheader[0].value == f"{len(app.dataframe[0].value)} efficient plans"


def test_a_choice_that_hides_discarded_points_is_shown_beside_the_plot():
    app = run(visit(saved(PAPER, view={"last_project": "x1"})).switch_page("pages/states.py"))
    assert press(app, "made by adding x1").selectbox("last_project").value == ""


def test_a_pinned_plan_is_named_and_flagged_once_an_edit_rules_it_out():
    app = press(visit(saved(PAPER, selected=("x2", "x4"))), "Pin to shortlist")
    run(app.text_input(key_for("pin_name", ("x2", "x4"))).set_value("Bold"))
    assert app.text_input(key_for("shortlist_name", ("x2", "x4"))).value == "Bold"
    assert " finishes at 7; every project must finish by 5." in words(
        change_model(app, rules={"horizon": "5"})
    )


def test_a_front_from_before_a_mistake_says_that_it_is_out_of_date():
    app = visit(saved(PAPER))
    assert "Out of date" not in words(app)
    change_model(app, rules={"horizon": "soon"})
    assert "Out of date" in words(app)
    assert "Exact" not in words(app)
    assert app.subheader[0].value == "23 efficient plans"


def test_only_a_change_of_meaning_or_a_visit_to_states_starts_a_search(monkeypatch):
    started, real = [], search.Search
    monkeypatch.setattr(search, "Search", lambda p, **how: started.append(how["states"]) or real(p, **how))
    app = change_model(visit(saved(PAPER)), name="Renamed")
    rules = {"max_runs": "unlimited"}
    change_model(change_model(app, rules=rules | {"horizon": "5"}), rules=rules)
    assert started == [False, False]
    run(app.switch_page("pages/states.py"))
    assert started == [False, False, True]


def test_a_cancelled_search_keeps_its_plans_gives_its_gaps_and_goes_on(monkeypatch):
    exact, reported = solve(problem_of("paper")), threading.Event()
    partial = replace(exact, status="approximate", plans=exact.plans.take(np.arange(5)))
    partial = replace(partial, best_possible={"revenue": 100})

    class SlowSearch:
        def __init__(self, problem, **how):
            self.was_cancelled = False

        def answer_at_once(self, time_limit):
            return None

        def run(self, time_limit, cancel, report):
            if self.was_cancelled:
                return exact
            report(partial)
            reported.set()
            self.was_cancelled = cancel.wait(PATIENCE)
            return replace(partial, stopped_by="cancelled")

    monkeypatch.setattr(search, "Search", SlowSearch)
    monkeypatch.setattr(jobs, "_PATIENCE", 0)
    app = visit(saved(PAPER))
    assert reported.wait(PATIENCE)
    assert run(app).subheader[0].value == "5 plans"
    monkeypatch.setattr(jobs, "_PATIENCE", PATIENCE)
    press(app, "Cancel")
    assert "The search was cancelled." in words(app)
    assert "The best revenue found is 70; the true best is at most 30 higher." in words(app)
    assert press(app, "Go on searching").subheader[0].value == "23 efficient plans"


def test_the_slider_steps_through_the_papers_states():
    app = run(visit(saved(PAPER)).switch_page("pages/states.py"))
    counts = [len(app.dataframe[0].value)]
    counts += [len(press(app, "Back").dataframe[0].value) for _ in range(3)]
    assert counts == [15, 8, 3, 1]


def test_a_download_keeps_names_from_becoming_formulas_and_numbers_as_numbers():
    frame = pd.DataFrame({"=name": ["=1+1", "新工場"], "npv": [-0.5, 4200000.75]})
    assert csv_bytes(frame).decode().splitlines() == ["\ufeff'=name,npv", "'=1+1,-0.5", "新工場,4200000.75"]


@pytest.mark.parametrize("separator", ",;\t")
def test_a_download_holds_no_formula_however_a_spreadsheet_splits_it(separator):
    names = ["a;=1+1", "a; +1", 'a;"=1', "a\t@x", "a\n=1", "a\r\n-1", "a,=1", "\t=1", "；;＝1", "plain; name"]
    text = csv_bytes(pd.DataFrame({"n": 1, "plan;=1": names})).decode()
    cells = [cell for row in csv.reader(io.StringIO(text, newline=""), delimiter=separator) for cell in row]
    assert len(cells) > len(names)
    assert [cell for cell in cells if cell.lstrip(' \t"').startswith(tuple("=+-@＝"))] == []
    assert "1,plain; name" in text


def test_without_webgl_the_front_is_in_2d_with_a_note():
    app = visit(saved(PAPER))
    app.session_state["browser_has_no_webgl"] = True
    assert "no WebGL" in words(run(app))
    assert app.button_group("chart").options == ["2-D", "Table"]
