"""The import preview, run without a browser."""

from dataclasses import replace

import pytest
from streamlit.testing.v1 import AppTest

from tdmckp_core.draft.budget_entries import DraftGroup
from tdmckp_core.solver.search import solve
from tdmckp_core.workspace.file import workspace_bytes, workspace_from_bytes
from tdmckp_core.workspace.workspace import Workspace
from tests.io.support import EXPORT_CASES, OPEN_CASES, RIGHT_ANSWERS, UNTIDY, UNTIDY_CASES, workbook
from tests.pages.support import PATIENCE, press, run, words


def page():
    import streamlit as st

    from pages.ui.importing.preview import table_preview
    from pages.ui.importing.upload import Upload
    from tdmckp_core.errors import ProblemError

    state = st.session_state
    upload = state.setdefault("upload", Upload("file", "Plan", state["data"]))
    try:
        state["accepted"] = table_preview(upload, upload.source(), state["current"], st.container())
    except ProblemError as error:
        st.error(str(error))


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


def open_questions(app):
    return [widget for widget in (*app.radio, *app.button_group) if widget.label.startswith(":orange")]


def answer(app, label):
    assert labelled(app.button, "Import").disabled
    (question,) = open_questions(app)
    (reading,) = (
        r.label
        for q in app.session_state["upload"].asked.values()
        for r in q.readings
        if r.label.startswith(label)
    )
    return run(question.set_value(reading if question.type == "radio" else [reading]))


def set_role(app, title, role):
    return run(
        next(box for box in app.selectbox if box.label.replace("\\", "") == f"**{title}**").set_value(role)
    )


def as_the_options_say(app, arguments):
    """Each option of the command line, by its equal in the preview. The guessed criteria are left."""
    options = list(zip(arguments[::2], arguments[1::2], strict=True))
    run(
        labelled(app.radio, "How do").set_value(
            "years" if "per-period" in " ".join(arguments) else "together"
        )
    )
    boxes = {
        "--periods": "Years",
        "--rows": "Rows to keep",
        "--delay-cost": "Delay cost",
        "--discount-rate": "Discount rate",
    }
    for option, value in options:
        if option in boxes:
            run(labelled(app.text_input, boxes[option]).set_value(value))
        elif option == "--fund-per-period":
            run(labelled(app.checkbox, "A limit for each fund").check())
            run(labelled(app.text_input, value.partition("=")[0]).set_value(value.partition("=")[2]))
        elif option == "--points":
            set_role(app, value.partition("=")[0], "maximize")
            for word, points in (pair.split(":") for pair in value.partition("=")[2].split("/")):
                run(labelled(app.text_input, word).set_value(points))
    limits = dict(
        value.rpartition("=")[::2] for option, value in options if option in ("--budget", "--per-period")
    )
    if len(limits) > 1:
        for title, role in {"Total": "input", **dict.fromkeys(limits, "cost")}.items():
            set_role(app, title, role)
    for column, limit in limits.items():
        run(
            labelled(
                app.text_input, f"Budget for {column if len(limits) > 1 else ''}", "Limit for"
            ).set_value(limit)
        )
    return app


def imported_case(case):
    app = as_the_options_say(preview(case["path"].read_bytes()), case["args"])
    label, expected = OPEN_CASES.get(case["file"], (RIGHT_ANSWERS.get(case["file"]), case["front"]))
    app = answer(app, label) if label else app
    assert not open_questions(app)
    return accept(app), expected


@pytest.mark.parametrize("case", EXPORT_CASES, ids=lambda case: case["file"])
def test_the_traps_and_exports_and_each_again_as_a_newer_sheet(case):
    accepted, expected = imported_case(case)
    assert front(accepted) == [pytest.approx(vector) for vector in expected]
    again = preview(case["path"].read_bytes(), workspace_from_bytes(workspace_bytes(accepted)))
    assert not open_questions(again)
    assert accept(again).draft.to_source() == accepted.draft.to_source()


def test_an_answer_can_be_changed_and_a_new_case_is_asked_about_again():
    table = b"Project,Cost,NPV,Status\nA,1,2,Open\nB,2,5,Cancelled\nC,4,9,Open"
    app = answer(preview(table), "Yes, they")
    assert labelled(app.button, "Import").label == "Import 3 projects"
    accepted = accept(run(labelled(app.radio, ":green").set_value("No, leave them out")))
    assert accepted.draft.column("name") == ["A", "C"]
    assert len(open_questions(preview(table + b"\nD,7,3,Withdrawn", accepted))) == 1
    assert labelled(
        preview(b"Name,Price,Gain,Status\nX,1,2,Cancelled\nY,2,2,Open", accepted).radio, ":orange"
    )


def test_several_columns_make_the_name_and_the_sheets_are_chosen():
    rows = [("Project", "Wing", "Cost", "NPV"), ("Roof", "East", 1, 2), ("Lift", "West", 2, 5)]
    app = answer(preview(workbook(Draft=rows, Final=[*rows, ("Hall", "East", 4, 9)])), "Only Final")
    assert accept(set_role(app, "Wing", "name")).draft.column("name") == [
        "Roof: East",
        "Lift: West",
        "Hall: East",
    ]


def test_a_correlation_is_typed_and_a_bad_formula_for_rows_can_be_mended():
    app = preview(b"Project,Cost,Cost high,NPV\nA,10,15,2\nB,20,22,5")
    assert "no column" in words(run(labelled(app.text_input, "Rows to keep").set_value("Cots > 10")))
    run(labelled(app.text_input, "Rows to keep").set_value("Cost > 10"))
    draft = accept(run(labelled(app.text_input, "Correlation").set_value("0.6"))).draft
    assert (draft.column("name"), draft.uncertainty[0].correlation) == (["B"], "0.6")


def test_a_lone_sum_must_be_answered():
    app = preview(b"Project,Cost,NPV\nRoof,33,41\nBoiler,15,57\nBoth,48,98\nFleet,38,55\nLab,9,9")
    assert labelled(app.button, "Import").disabled
    app = run(labelled(app.radio, ":orange").set_value("Projects"))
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


def test_dates_with_no_benefit_are_taken_for_an_adopted_plan():
    sheet = "Project,FY27,FY28\nRoof,400,100\nLab,,300\n"
    draft = accept(type_limit(preview(sheet.encode()), "100%/-25%")).draft
    assert [(entry.project, entry.start) for entry in draft.adopted] == [("Roof", "FY27"), ("Lab", "FY28")]
    assert [criterion.name for criterion in draft.criteria] == ["money moved", "projects changed"]
    assert draft.budgets[0].per_period == "400; 300"
    app = preview(b"Project,NPV,FY27,FY28\nRoof,9,400,100\nLab,5,,300\n")
    assert not labelled(app.checkbox, "**These dates").value
    draft = accept(run(labelled(app.checkbox, "**These dates").check())).draft
    assert (len(draft.adopted), len(draft.criteria), draft.budgets[0].per_period) == (2, 1, "400; 400")
