"""The Model page, its import dialog and the list of workspaces, without a browser."""

import io
import re
import zipfile

import pytest
from streamlit.testing.v1 import AppTest

from pages.ui.importing.preview import Upload
from tdmckp_core.draft.draft import Draft
from tdmckp_core.io.loading import open_file
from tdmckp_core.io.options import TableOptions
from tdmckp_core.report import write_report
from tdmckp_core.solver.search import solve
from tdmckp_core.workspace.file import workspace_bytes
from tdmckp_core.workspace.store import Store
from tests.pages.support import APP, PAPER, PATIENCE, box, press, run, saved, visit, words
from tests.report.templates import dark
from tests.workspace.support import typed

pytestmark = pytest.mark.usefixtures("own_data_and_no_hurry")


def model_page(token):
    return run(visit(token).switch_page("pages/model.py"))


def preview(app, text):
    app.session_state["import_upload"] = Upload("plan.csv", "plan", text.encode())
    return press(app, "Import")


def stored(app):
    """What a reload would open."""
    return Store.of(None).load(app.session_state["session"].autosave.token).workspace


def accept(app):
    return run(app.button(key="import_accept").click())


@pytest.mark.parametrize("function", ["floor", "ceil", "abs"])
def test_a_formula_that_ends_in_a_fence_is_still_typeset(function):
    criteria = [{"name": "net", "sense": "max", "formula": f"{function}(revenue)"}]
    app = model_page(saved(PAPER | {"criteria": criteria}))
    equation = next(text.value for text in app.markdown if r"\text{net}" in text.value)
    assert re.match(r"\$[^$]*\S\$", equation)


def test_a_front_is_not_compared_with_that_of_other_work_of_the_same_name():
    other = saved(PAPER | {"budgets": {"cost": 2}})
    app = model_page(saved(PAPER))
    app.session_state["workspace_menu"] = True
    assert "open now" in " ".join(button.label for button in run(app).button)
    app.session_state["workspace_menu"] = True
    run(app.button(key=f"recent_{other}").click())
    assert box(app, "Budget: ").value == "2"
    assert "(was" not in words(app)


def test_a_typed_budget_outlives_the_answer_about_decimals():
    app = preview(model_page(saved(PAPER)), "name;cost;npv\nA;1,250;9\nB;800;7")
    run(next(box for box in app.text_input if box.label.startswith("Budget for")).input("900"))
    accept(
        run(
            next(radio for radio in app.radio if "ambiguous" in radio.label).set_value(
                "Decimal point: 1,250.75"
            )
        )
    )
    assert stored(app).draft.budgets[0].limit == "900"


def test_blank_cash_flows_are_zero_in_a_newer_table_too():
    token, header = saved(PAPER), "name,cost,Year 1,Year 2\n"
    app = accept(preview(model_page(token), header + "A,5,9,\nB,4,3,3"))
    accept(preview(app, header + "A,5,8,\nB,4,,7"))
    assert stored(app).draft.rows == (("A", "5", "8", "0"), ("B", "4", "0", "7"))


def test_the_tab_of_points_shows_only_for_words():
    assert "Points" not in [tab.label for tab in model_page(saved(PAPER)).tabs]
    rated = {
        "projects": [project | {"need": "High"} for project in PAPER["projects"]],
        "criteria": [{"name": "need", "sense": "max"}],
        "scales": {"need": {"High": 9}},
    }
    app = model_page(saved(PAPER | rated))
    app.session_state["model_tab"] = "Points"
    assert run(app).dataframe[0].value.to_numpy().tolist() == [["need", "High", "9"]]
    assert "their points, under" not in words(app)
    assert "their points, under" in words(model_page(saved(PAPER | rated | {"scales": {}})))


SHEET = "Ref,Project,Cost,NPV\nP1,Dam,5,9\nP2,Pipe,4,7\nP3,Pump,3,3"


def menu_item(app, label):
    app.session_state["workspace_menu"] = True
    run(app)
    app.session_state["workspace_menu"] = True
    return press(app, label)


def test_a_newer_sheet_lists_its_changes_and_leaves_a_copy_that_outlives_a_reload():
    app = accept(preview(model_page(saved(PAPER)), SHEET))
    run(box(app, "Budget: ").input("7"))
    before = stored(app)
    assert "Nothing will change" in words(preview(app, SHEET))
    app = preview(accept(app), SHEET.replace("Dam,5", "Weir,6"))
    assert app.dataframe[-2].value.to_numpy().tolist() == [
        ["Weir", "Name", "Dam", "Weir"],
        ["Weir", "cost", "5", "6"],
    ]
    after = stored(accept(app))
    assert (after.draft.rows[0][:3], after.draft.budgets[0].limit) == (("Weir", "P1", "6"), "7")
    app = menu_item(model_page(app.session_state["session"].autosave.token), "before an import")
    copy = stored(press(app, "Before the import of"))
    assert (copy.draft.rows, copy.draft.name) == (before.draft.rows, "plan (before import)")


def test_the_sheet_is_taken_where_the_user_says_so():
    app = accept(preview(model_page(saved(PAPER)), SHEET))
    tab = app.session_state["session"]
    tab.workspace = typed(tab.workspace, "Dam", "NPV", "10")
    app = preview(run(app), SHEET.replace("5,9", "5,11"))
    assert "disagree in 1 place" in words(app)
    run(next(pills for pills in app.pills if pills.label == "For all").set_value("Take all from the sheet"))
    assert stored(accept(app)).draft.column("NPV") == ["11", "7", "3"]


def test_other_projects_under_the_same_headers_leave_the_earlier_work_at_its_address():
    app = accept(preview(model_page(saved(PAPER)), SHEET))
    run(box(app, "Budget: ").input("7"))
    token, earlier = app.session_state["session"].autosave.token, stored(app)
    assert "other projects" in words(preview(app, "Ref,Project,Cost,NPV\nP1,Road,2,2\nP2,Bridge,8,1"))
    other = stored(accept(app))
    assert (other.draft.column("name"), other.draft.budgets[0].limit) == (["Road", "Bridge"], "7")
    assert Store.of(None).load(token).workspace == earlier
    assert stored(press(app, "Undo")) == earlier


def theme_of(deck):
    return zipfile.ZipFile(io.BytesIO(deck)).read("ppt/theme/theme1.xml")


def test_a_template_outlives_a_reload_and_travels_in_the_downloaded_workspace(tmp_path):
    token, template = saved(PAPER), dark()
    app = run(visit(token).switch_page("pages/present.py"))
    run(app.file_uploader(key="template_upload").set_value(("ours.potx", template, "application/zip")))
    assert "will use ours" in run(visit(token).switch_page("pages/present.py")).success[0].value
    (tmp_path / "sent.json").write_bytes(workspace_bytes(stored(app)))
    opened = open_file(tmp_path / "sent.json", TableOptions())
    write_report(solve(opened.problem), opened.workspace, tmp_path / "deck.pptx", seconds=0)
    assert theme_of((tmp_path / "deck.pptx").read_bytes()) == theme_of(template)


def test_a_formula_of_the_start_with_no_clock_is_offered_one():
    projects = [{"name": "A", "cost": 1, "npv": "9 - t"}]
    app = model_page(
        saved({"budgets": {"cost": 5}, "criteria": [{"name": "npv", "sense": "max"}], "projects": projects})
    )
    assert "t is always 0" in words(app)
    assert "t is always 0" not in words(press(app, "Plan over several budget years"))
    run(app.text_input(key="periods").input("FY31-FY27"))
    assert ("runs backwards" in words(app), app.text_input(key="periods").value) == (True, "Year 1-Year 5")


def test_the_first_screen_tells_saved_work_apart_and_offers_an_empty_table():
    saved(PAPER, notes="mine")
    app = run(AppTest.from_file(APP, default_timeout=PATIENCE))
    assert any(re.search(r"4 projects · \d+ \w+ 20\d\d, \d\d:\d\d", button.label) for button in app.button)
    assert stored(press(app, "empty table")).draft == Draft()
