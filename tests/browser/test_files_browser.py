"""Importing and keeping work, as a user does it."""

import json
import time

from playwright.sync_api import expect

from tests.browser.driver import VIEWPORT, go_to, visit, wait_idle
from tests.io.support import FILES

PASTED = "Project\tCost\tNPV\nRoof\t1,250\t90\nPumps\t800\ttbc\nFleet\t600\t70"


def name_of(page):
    return page.locator(".st-key-workspace_name")


def menu(page, item):
    page.get_by_role("button", name="Workspace", exact=True).click()
    page.get_by_test_id("stPopoverBody").get_by_role("button", name=item).first.click()
    wait_idle(page)


def upload(page, path):
    page.get_by_role("dialog").locator("input[type=file]").set_input_files(path)
    expect(page.get_by_role("button", name="Choose another")).to_be_visible()
    wait_idle(page)


def accept(page):
    page.locator(".st-key-import_accept button:visible").click()
    expect(page.get_by_role("dialog")).to_have_count(0)
    wait_idle(page)


def paste(page, text):
    page.get_by_role("button", name="Import").first.click()
    page.get_by_role("tab", name="Paste").click()
    page.get_by_role("dialog").locator("textarea").fill(text)
    page.get_by_role("button", name="Preview").click()
    expect(page.get_by_role("button", name="Choose another")).to_be_visible()
    wait_idle(page)


def test_an_untidy_workbook_reaches_a_front_and_outlives_a_killed_server(page, own_server):
    visit(page, own_server.url)
    assert not list(own_server.data_dir.rglob("*.json"))
    menu(page, "Open a file")
    upload(page, FILES / "same-workbook.xlsx")
    expect(page.get_by_role("dialog")).to_contain_text("Left out row 9, a totals row")
    page.get_by_role("textbox", name="Budget for cost").fill("4.5M")
    accept(page)
    plans = len(json.loads((FILES / "expected.json").read_text(encoding="utf-8"))["front"])
    expect(page.get_by_test_id("stMain")).to_contain_text(f"{plans} efficient plans")

    go_to(page, "Model")
    budget, undo = page.get_by_role("textbox", name="Budget: cost"), page.get_by_role("button", name="Undo")
    budget.fill("1")
    budget.press("Enter")
    wait_idle(page)
    own_server.kill()
    own_server.start()
    # The open tab starts its new session by itself, so its first edit counts.
    expect(undo).to_be_disabled()
    expect(budget).to_be_enabled()
    wait_idle(page)
    budget.fill("4.5M")
    budget.press("Enter")
    expect(undo).to_be_enabled()
    visit(page, page.url)
    expect(page.get_by_test_id("stMain")).to_contain_text(f"{plans} efficient plans")
    visit(page, own_server.url)
    page.get_by_role("button", name="same-workbook").click()
    go_to(page, "Model")
    page.reload()
    expect(name_of(page)).to_have_text("same-workbook")


def test_pasted_cells_are_asked_about_flagged_and_undone(page, server):
    visit(page, f"{server.url}/model")
    paste(page, PASTED)
    expect(page.locator(".st-key-import_accept button:visible")).to_be_disabled()
    page.get_by_role("dialog").get_by_text("Decimal point:").click()
    expect(page.get_by_role("dialog")).to_contain_text("1 thing to mend")
    expect(page.get_by_role("dialog")).to_contain_text('Row 3, project "Pumps", column "NPV"')
    accept(page)
    expect(name_of(page)).to_have_text("Pasted projects")
    expect(page.get_by_test_id("stMain")).to_contain_text('"tbc" is not a number')
    page.get_by_role("button", name="Undo").first.click()
    expect(name_of(page)).to_have_text("The paper's example")


def test_a_visitor_keeps_their_work_to_themselves(browser, server):
    behind_a_proxy = {"viewport": VIEWPORT, "extra_http_headers": {"X-Forwarded-For": "127.0.0.1"}}
    with browser.new_context(**behind_a_proxy) as ann, browser.new_context(**behind_a_proxy) as bob:
        hers, his = ann.new_page(), bob.new_page()
        visit(hers, f"{server.url}/model")
        paste(hers, "Project\tCost\tNPV\nSecret\t5\t9")
        accept(hers)
        (cookie,) = (found for found in ann.cookies() if found["name"] == "tdmckp_visitor")
        ann.add_cookies([cookie | {"expires": time.time() + 600}])
        visit(hers, hers.url)
        (renewed,) = (found for found in ann.cookies() if found["value"] == cookie["value"])
        assert renewed["expires"] > time.time() + 30 * 24 * 3600
        expect(name_of(hers)).to_have_text("Pasted projects")
        visit(his, hers.url)
        expect(his.get_by_text("not among yours")).to_be_visible()
        his.get_by_role("button", name="Workspace", exact=True).click()
        expect(his.get_by_test_id("stPopoverBody")).to_contain_text("Safari drops it after seven days")
        expect(his.get_by_text("Pasted projects")).to_have_count(0)
