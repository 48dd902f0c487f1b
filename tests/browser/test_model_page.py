"""Editing on the Model page, as a user does it: by mouse, keyboard and clipboard."""

import re

import openpyxl
import pytest
from playwright.sync_api import expect

from tests.browser.driver import chart, choose, go_to, visit, wait_idle

FETCHED = "performance.getEntriesByType('resource').map(entry => entry.name)"
ODD_NAME = "=1+1 <b>R&D</b> $5 *a* $6, 日本"


@pytest.fixture
def model(page, server):
    page.context.grant_permissions(["clipboard-read", "clipboard-write"])
    visit(page, f"{server.url}/model")
    return page


def select(page, grid, row, column):
    """Click the first cell and walk from there, since the widths of columns depend on their text."""
    box = page.locator(f".st-key-grid_of_{grid} canvas").first.bounding_box()
    page.mouse.click(box["x"] + 50, box["y"] + 47)
    wait_idle(page)
    if page.locator(".gdg-input").count():  # A click on the selected cell, or one that adds a row, opens it.
        page.keyboard.press("Escape")
        expect(page.locator(".gdg-input")).to_have_count(0)
    for key in ["ArrowDown"] * row + ["ArrowRight"] * column:
        page.keyboard.press(key)
    expect(cells(page, grid, row).nth(column)).to_have_attribute("aria-selected", "true")


def type_into(page, grid, row, column, text):
    select(page, grid, row, column)
    page.keyboard.press("Enter")
    expect(page.locator(".gdg-input")).to_be_focused()
    page.keyboard.press("Delete")
    page.keyboard.type(f"{text}\n")
    expect(cells(page, grid, row).nth(column)).to_have_text(text)
    wait_idle(page, quiet_ms=400)


def cells(page, grid, row):
    """What the table tells a screen reader."""
    return page.locator(f".st-key-grid_of_{grid} tbody tr").nth(row).locator("td")


def enter(page, label, text):
    page.get_by_role("textbox", name=label).fill(text)
    page.keyboard.press("Enter")
    wait_idle(page)


def press(page, name, role="button"):
    page.get_by_role(role, name=re.compile(rf"(^| ){name}$")).click()
    wait_idle(page)


def front(page):
    return page.locator(".st-key-model_front")


def test_the_front_follows_edits_and_mistakes_keep_what_was_typed(model):
    expect(front(model)).to_contain_text("23 efficient plans")
    assert any("data-grid-overlay-editor" in url for url in model.evaluate(FETCHED))
    assert chart(model, "curves").evaluate("chart => chart.data.map(line => line.y[0])") == [1, 10, 40]

    type_into(model, "projects", 2, 3, "20 − 30t²")
    expect(front(model)).to_contain_text("22 efficient plans (was 23)")
    expect(model.locator(".st-key-model_formulas annotation").nth(1)).to_contain_text("20 - 30t^{2}")

    type_into(model, "projects", 0, 3, "10 - tt")
    type_into(model, "projects", 1, 1, "")
    expect(model.get_by_text("2 things to mend")).to_be_visible()
    go_to(model, "States")
    go_to(model, "Model")
    mistakes = model.locator(".st-key-model_mistakes")
    expect(mistakes).to_contain_text(re.compile(r'"x1", column "revenue".*Did you mean t.*"x2".*blank', re.S))
    expect(cells(model, "projects", 0).nth(3)).to_have_text("10 - tt")

    enter(model, "Mend cost in row 2", "2")
    expect(cells(model, "projects", 1).nth(1)).to_have_text("2")
    for _ in range(4):
        press(model, "Undo")
    expect(front(model)).to_contain_text("23 efficient plans")
    expect(cells(model, "projects", 2).nth(3)).to_have_text("20 - 3*t^2")


def test_a_busy_browser_loses_no_key(model):
    model.context.new_cdp_session(model).send("Emulation.setCPUThrottlingRate", {"rate": 3})
    box = model.locator(".st-key-grid_of_projects canvas").first.bounding_box()
    model.mouse.click(box["x"] + 50, box["y"] + 47)
    keys = [*"New roof", "Tab", *"1.5", "Enter", "ArrowLeft", "Enter", *"Lift9", "Backspace", "Enter"]
    for key in [*keys, *"Pmp", "ArrowLeft", "ArrowLeft", "u", "Enter"]:
        model.keyboard.press(key)
    for row, start in enumerate(["New roof1.5", "Lift2", "Pump1", "x41"]):
        expect(model.locator(".st-key-grid_of_projects tbody tr").nth(row)).to_contain_text(start)
    expect(model.get_by_role("combobox", name="Project, with its formulas")).to_be_visible()


def test_rules_outlive_a_rename_and_the_deletion_of_another_row(model):
    press(model, "Rules", "tab")
    select(model, "rules", 3, 2)
    model.keyboard.press("Enter")
    model.get_by_role("option", name="x3").click()
    model.mouse.click(400, 60)
    wait_idle(model, quiet_ms=400)
    expect(front(model)).to_contain_text("(was 23)")

    press(model, "Projects", "tab")
    type_into(model, "projects", 2, 0, ODD_NAME)
    box = model.locator(".st-key-grid_of_projects canvas").first.bounding_box()
    model.mouse.click(box["x"] + 16, box["y"] + 47)
    model.keyboard.press("Delete", delay=100)
    wait_idle(model, quiet_ms=400)

    press(model, "Rules", "tab")
    expect(cells(model, "rules", 2).nth(0)).to_have_text("x4")
    expect(cells(model, "rules", 2).nth(2)).to_contain_text("R&D")
    select(model, "rules", 2, 1)
    model.keyboard.press("Space")
    wait_idle(model, quiet_ms=400)
    enter(model, "Budget: cost", "2")
    # Only one plan is left: the renamed x3, then the mandatory x4.
    expect(front(model)).to_contain_text(re.compile("1 efficient plan.*Best revenue 50", re.S))


def test_pasted_rows_columns_criteria_and_the_clock(model):
    select(model, "projects", 3, 0)
    model.evaluate("navigator.clipboard.writeText('x4\\t1\\t1\\t30\\t0\\nx5\\t1,5\\t2\\t1k\\t0')")
    model.keyboard.press("ControlOrMeta+v")
    wait_idle(model, quiet_ms=600)
    expect(front(model)).to_contain_text("Best revenue 2,000")

    press(model, "Criteria", "tab")
    type_into(model, "criteria", 0, 0, "Net sales")
    type_into(model, "criteria", 1, 3, "[net sales] * duration")
    expect(front(model)).to_contain_text(re.compile("Best Net sales 2,000.*Best appreciation 4,000"))

    press(model, "Projects", "tab")
    choose(model, "Projects run", "all together")
    expect(front(model)).to_contain_text(re.compile("1 efficient plan.*Best appreciation 4,000", re.S))

    press(model, "Duplicate")
    expect(cells(model, "projects", 4).first).to_have_text("x4 copy")

    model.get_by_role("button", name="Columns and budgets").click()
    expect(model.locator(".st-key-budget_columns")).to_contain_text("cost")
    enter(model, "New column", "staff")
    expect(model.locator(".st-key-grid_of_projects th").last).to_have_text("staff")


def test_cells_can_be_copied_and_pasted_but_not_exported_unguarded(model):
    select(model, "projects", 0, 3)
    model.keyboard.press("ControlOrMeta+c")
    wait_idle(model)
    assert model.evaluate("navigator.clipboard.readText()") == "10 - t^2"
    select(model, "projects", 2, 3)
    model.keyboard.press("ControlOrMeta+v")
    wait_idle(model, quiet_ms=600)
    model.keyboard.press("ArrowUp")  # What a screen reader is told may wait for the selection to move.
    expect(cells(model, "projects", 2).nth(3)).to_have_text("10 - t^2")
    export = model.get_by_role("button", name="Download as CSV", include_hidden=True)
    expect(export).to_be_attached()
    model.locator(".st-key-grid_of_projects").hover()
    expect(model.get_by_role("button", name="Fullscreen")).to_be_visible()
    expect(export).to_be_hidden()


def test_a_new_table_grows_and_its_workbook_has_the_last_edit(model):
    model.get_by_role("button", name="Workspace", exact=True).click()
    press(model, "New")
    table = model.locator(".st-key-grid_of_projects")
    height = table.bounding_box()["height"]
    select(model, "projects", 0, 0)
    model.evaluate("navigator.clipboard.writeText([...'abcde'].map(n => n + '\\t1\\t1\\t1').join('\\n'))")
    model.keyboard.press("ControlOrMeta+v")
    expect(cells(model, "projects", 4).first).to_have_text("e")
    assert table.bounding_box()["height"] > height

    model.get_by_role("textbox", name="Budget: cost").fill("7")
    model.get_by_role("button", name="Excel").click()
    with model.expect_download() as download:
        model.get_by_role("button", name="Download workbook").click()
    with download.value.path().open("rb") as file:
        assert list(openpyxl.load_workbook(file)["Budgets"].values)[1][:2] == ("cost", 7)


def test_rows_pasted_into_an_empty_table_and_past_its_last_column(page, server):
    def paste(row, text):
        box = page.locator(".st-key-grid_of_projects canvas").first.bounding_box()
        page.mouse.click(box["x"] + 60, box["y"] + 47 + 31 * row)
        wait_idle(page, quiet_ms=600)
        page.evaluate("text => navigator.clipboard.writeText(text)", text)
        page.keyboard.press("ControlOrMeta+v")

    page.context.grant_permissions(["clipboard-read", "clipboard-write"])
    visit(page, server.url)
    press(page, "Or type into an empty table")
    paste(0, "Dam\t5\t2\t9\t1\nPipe\t4\t1\t7\t2\n")
    expect(cells(page, "projects", 1)).to_have_text(["Pipe", "4", "1", "7", "2"])
    wait_idle(page)
    paste(1, "Weir\t3\t1\t6\t2\t8")
    expect(cells(page, "projects", 1)).to_have_text(["Weir", "3", "1", "6", "2", "8"])
