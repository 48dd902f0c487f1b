"""Clicks that are too quick for the server, and windows that are too narrow for the page."""

from itertools import product

from playwright.sync_api import expect

from tdmckp_core.examples import EXAMPLES
from tdmckp_core.workspace.filters import Filters
from tdmckp_core.workspace.workspace import NotedPlan
from tests.browser.driver import chart, go_to, place_of, visit, wait_idle
from tests.support import case

PAPER = case("paper")["problem"]
FIVE_YEARS = next(example for example in EXAMPLES if example.key == "five-year").source()
PINS = NotedPlan(("x1", "x2"), "First"), NotedPlan(("x3", "x1", "x4"), "Second")
FLAT = {"chart": "2-D"}


def names(page):
    boxes = page.locator('[class*="st-key-shortlist_name"] input')
    return boxes.evaluate_all("boxes => boxes.map((box) => box.value)")


def double_click(page, button, *, is_slow):
    """A slow one's second click comes after the page has been drawn again."""
    button.click()
    if is_slow:
        wait_idle(page)
    page.mouse.down(click_count=2)
    page.mouse.up(click_count=2)
    wait_idle(page)


def test_a_typed_name_stays_with_its_pin_when_another_point_is_clicked(server, page):
    visit(page, server.url_of(PAPER, shortlist=PINS, selected=PINS[0].sequence, view=FLAT))
    page.locator(".st-key-selected_plan").get_by_role("textbox").fill("Bold")
    page.mouse.click(*place_of(chart(page, "front_2-D"), (59, 65)))
    expect(page.locator(".st-key-selected_plan h4")).to_have_text("x3 → x1 → x4")
    visit(page, page.url)
    assert names(page) == ["Bold", "Second"]


def test_a_double_click_takes_off_one_pin_or_filter_and_undo_brings_it_back(server, page):
    visit(page, server.url_of(PAPER, shortlist=PINS, filters=Filters(include=("x1", "x4")), view=FLAT))
    chips, undo = page.get_by_role("button", name="includes x"), page.get_by_role("button", name="Undo")
    for is_slow in (False, True):
        double_click(page, page.locator('[class*="shortlist_unpin"] button').first, is_slow=is_slow)
        double_click(page, chips.first, is_slow=is_slow)
        assert (names(page), chips.count()) == (["Second"], 1)
        for _ in range(2):
            undo.click()
            wait_idle(page)
        assert (names(page), chips.count()) == (["First", "Second"], 2)


def test_the_table_brings_a_plan_selected_elsewhere_into_view_and_a_click_moves_no_row(server, page):
    last = NotedPlan(("x1",), "Small")
    visit(page, server.url_of(PAPER, shortlist=(last,), view={"chart": "Table"}))
    table, title = page.locator(".st-key-plans canvas").first, page.locator(".st-key-selected_plan h4")
    table.hover(force=True)
    page.mouse.wheel(0, 200)
    page.get_by_role("button", name="Select", exact=True).click()
    expect(title).to_have_text("x1")
    wait_idle(page)
    table.scroll_into_view_if_needed()
    box = table.bounding_box()
    for row, is_pin in ((3, False), (0, True)):
        page.mouse.click(box["x"] + 100, box["y"] + 35 * (row + 1.5))
        wait_idle(page)
        assert (title.inner_text() == "x1") == is_pin


def test_back_takes_one_press(server, page):
    visit(page, f"{server.url}/?example=paper")
    for title in ("Model", "Decide"):
        go_to(page, title)
    for text in ("Budget: cost", "Selected plan|Recommended plan"):
        page.go_back()
        expect(page.locator(f"text=/{text}/").first).to_be_visible()
        wait_idle(page)
        assert "example=paper" in page.url
    page.go_forward()
    expect(page.get_by_text("Budget: cost")).to_be_visible()


def test_narrow_windows_keep_buttons_points_and_reasons_in_reach(server, page):
    visit(page, server.url_of(FIVE_YEARS, view={"chart": "3-D"}).replace("/?", "/model?"))
    for width in (1180, 1024, 390):
        page.set_viewport_size({"width": width, "height": 768})
        for name in ("Undo", "Import", "Formula help"):
            expect(page.get_by_role("button", name=name)).to_be_in_viewport(ratio=1)

    visit(page, page.url.replace("/model?", "/?"))
    front = chart(page, "front_3-D")
    for width in (390, 1280):
        page.set_viewport_size({"width": width, "height": 768})
        page.wait_for_function(
            "plot => plot._fullLayout.width === plot.clientWidth", arg=front.element_handle()
        )
        wait_idle(page)
        scene = front.locator("canvas").last.bounding_box()
        ranges = front.evaluate(
            "plot => [...'xyz'].map((axis) => plot._fullLayout.scene[axis + 'axis'].range)"
        )
        across = [place_of(front, corner)[0] - scene["x"] for corner in product(*ranges)]
        assert 30 < min(across) < max(across) < scene["width"] - 30  # Room for the titles.

    page.set_viewport_size({"width": 390, "height": 768})
    visit(page, page.url.replace("/?", "/decide?"))
    reason = page.locator(".funding .out .reason").first.bounding_box()
    assert 0 < reason["x"] < reason["x"] + reason["width"] < 390


def test_a_long_schedule_opens_a_group_and_scrolls_to_a_project_under_its_years(server, page):
    projects = [{"name": f"P{k}", "team": "AB"[k % 2], "cost": [1], "npv": 1} for k in range(120)]
    limits = {"budgets": {"cost": 1000}, "criteria": [{"name": "npv", "sense": "max"}]}
    visit(
        page, server.url_of({"format": 2, "calendar": {"periods": ["FY1"]}, **limits, "projects": projects})
    )
    rows = chart(page, "schedule")
    page.mouse.click(*place_of(rows, (0.5, 0)))
    expect(rows).to_contain_text("P118")
    wait_idle(page)
    page.get_by_role("combobox", name="Find a project").fill("P99")
    page.get_by_role("option", name="P99", exact=True).click()
    expect(rows.get_by_text("P99", exact=True)).to_be_in_viewport()
    expect(chart(page, "schedule_head").get_by_text("FY1")).to_be_in_viewport()


def test_explore_opens_under_its_own_address(server, page):
    visit(page, server.url_of(case("paper")["problem"]).replace("/?", "/explore?"))
    expect(page.get_by_role("button", name="Pin to shortlist")).to_be_visible()
    assert not page.get_by_role("dialog").count()
    go_to(page, "Model")
    assert "/model?w=" in page.url
