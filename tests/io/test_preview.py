"""The import preview, run without a browser."""

from dataclasses import replace

import pytest
from streamlit.testing.v1 import AppTest

from tdmckp_core.draft.budget_entries import DraftGroup
from tdmckp_core.solver.search import solve
from tdmckp_core.workspace.file import workspace_bytes, workspace_from_bytes
from tdmckp_core.workspace.workspace import Workspace
from tests.io.support import UNTIDY, UNTIDY_CASES
from tests.pages.support import PATIENCE, press, run, words


def page():
    import streamlit as st

    from pages.ui.importing.preview import table_preview
    from pages.ui.importing.upload import Upload

    state = st.session_state
    upload = state.setdefault("upload", Upload("file", "Plan", state["data"]))
    state["accepted"] = table_preview(upload, upload.source(), state["current"], st.container())


def preview(data, current=None):
    app = AppTest.from_function(page, default_timeout=PATIENCE)
    app.session_state["data"], app.session_state["current"] = data, current
    return run(app)


def labelled(widgets, *labels):
    return next(widget for widget in widgets if widget.label.startswith(labels))


def type_limit(app, text):
    return run(labelled(app.text_input, "Budget for", "Limit for").set_value(text))


def accept(app):
    return press(app, "Import").session_state["accepted"].workspace


def front(accepted):
    return [list(plan["values"].values()) for plan in solve(accepted.draft.to_problem()).to_dict()["plans"]]


@pytest.mark.parametrize("case", UNTIDY_CASES, ids=lambda case: case["file"])
def test_the_untidy_files(case):
    app, options = preview((UNTIDY / case["file"]).read_bytes()), case["args"]
    if case["front"] is None:
        assert "another currency" in words(app)
        return
    if case["file"] == "two-row-header.xlsx":  # The one file whose years are to be added up.
        run(labelled(app.radio, "How do").set_value("together"))
    if "--periods" in options:
        run(labelled(app.text_input, "Years").set_value(options[options.index("--periods") + 1]))
    if "--skip-bad-rows" in options:
        run(labelled(app.checkbox, "Skip").check())
    app = type_limit(app, options[1].rpartition("=")[2])
    assert case.get("mentions", "") in words(app)
    assert front(accept(app)) == [pytest.approx(vector) for vector in case["front"]]


def test_a_lone_sum_must_be_answered():
    app = preview(b"Project,Cost,NPV\nRoof,33,41\nBoiler,15,57\nBoth,48,98\nFleet,38,55\nLab,9,9")
    assert labelled(app.button, "Import").disabled
    app = run(labelled(app.radio, "Row 4").set_value("A project"))
    assert len(accept(app).draft.rows) == 5


def test_a_skipped_row_is_named_in_a_report_made_later():
    app = preview((UNTIDY / "sentence-in-cost.csv").read_bytes())
    accepted = accept(run(labelled(app.checkbox, "Skip").check()))
    workspace = workspace_from_bytes(workspace_bytes(accepted))
    assert workspace.left_out[0].startswith('Skipped row 2, project "Boiler"')


def test_a_newer_table_keeps_the_limits_and_group_rules_of_a_calendar():
    table = b"Project,Department,FY27,FY28,NPV\nA,IT,5,5,9\nB,Works,,4,7"
    app = type_limit(preview(table), "6/8")
    draft = accept(run(labelled(app.checkbox, "Carry over").check())).draft
    draft = replace(draft, groups=(DraftGroup("Department", max="1"),))
    newer = accept(preview(table + b"\nC,IT,1,,3", Workspace(draft))).draft
    assert (newer.budgets, newer.groups, newer.periods) == (draft.budgets, draft.groups, "FY27; FY28")
    assert newer.to_source()["budgets"] == {"cost": {"per_period": [6, 8], "carry_over": True}}
    assert newer.column("cost") == ["5; 5", "4;", "1;"]


@pytest.mark.parametrize(
    "table", [b"name,cost,npv\nA,4,5", b"name,cost,months,npv\nA,4,6,5", b"name,Y1,Y2,npv\nA,1,3,5"]
)
@pytest.mark.parametrize("pace", ["years", "sequence", "together"])
def test_every_answer_to_how_projects_run_gives_a_valid_model(table, pace):
    app = run(labelled(preview(table).radio, "How do").set_value(pace))
    accepted = accept(type_limit(app, "9"))
    assert (accepted.draft.has_calendar, accepted.draft.has_time) == (pace == "years", pace != "together")
    assert front(accepted)[-1][-1] == 5
