import pytest
from playwright.sync_api import expect

from benchmarks.portfolios import fading
from tdmckp_core.workspace.filters import Filters
from tests.browser.driver import chart, choose, drag, edit_cell, go_to, place_of, visit, wait_idle
from tests.support import case

CAMERA = "plot => plot._fullLayout.scene._scene.getCamera().eye"


def count(page):
    return page.locator(".st-key-filter_summary h3")


def selected(page):
    return page.locator(".st-key-selected_plan h4")


def test_an_edit_a_filter_and_a_click_in_3d_outlive_a_page_switch_and_a_refresh(server, page):
    visit(page, server.url)
    page.get_by_role("button", name="The paper's example").last.click()
    wait_idle(page)
    expect(count(page)).to_have_text("23 efficient plans")
    expect(page.get_by_text("20 − 3t², which is used here")).to_be_visible()
    front = chart(page, "front_3-D")
    expect(front).to_be_in_viewport(ratio=1)

    go_to(page, "Model")
    edit_cell(page, row=2, x=500, text="20 - 30*t^2")
    go_to(page, "Explore")
    expect(count(page)).to_have_text("22 efficient plans")

    arrival = front.evaluate(CAMERA)
    drag(page, (200, 300), (190, 305))
    page.mouse.wheel(0, 50)
    wait_idle(page)
    camera = front.evaluate(CAMERA)
    assert camera != pytest.approx(arrival, abs=0.02)
    page.get_by_role("button", name="Filters", exact=True).click()
    choose(page, "Runs", "Exactly")
    page.keyboard.press("Escape")
    expect(count(page)).to_have_text("10 of 22 plans")
    assert front.evaluate(CAMERA) == pytest.approx(camera, abs=0.02)

    page.mouse.click(*place_of(front, (7, 59, 65)))
    expect(selected(page)).to_have_text("x3 → x1 → x4")

    go_to(page, "States")
    expect(page.get_by_text("4 states")).to_be_visible()
    page.reload()
    wait_idle(page)
    go_to(page, "Explore")
    expect(count(page)).to_have_text("10 of 22 plans")
    expect(selected(page)).to_have_text("x3 → x1 → x4")


def test_a_filter_taken_off_while_its_menu_is_closed_stays_off(server, page):
    visit(page, server.url_of(case("paper")["problem"], view={"chart": "2-D"}))
    page.get_by_role("button", name="Filters", exact=True).click()
    choose(page, "Must include", "x4")
    expect(count(page)).to_have_text("13 of 23 plans")
    for _ in ("the list of projects", "the filters"):
        page.mouse.click(5, 400)
        wait_idle(page)
    page.get_by_role("button", name="Reset filters").click()
    expect(count(page)).to_have_text("23 efficient plans")
    page.get_by_role("button", name="Pin to shortlist").click()
    expect(page.get_by_role("button", name="Unpin").first).to_be_visible()
    expect(count(page)).to_have_text("23 efficient plans")


def test_a_lasso_a_brush_and_a_table_row_share_one_selection(server, page):
    visit(page, server.url_of(case("paper")["problem"], view={"chart": "2-D"}))
    plane = chart(page, "front_2-D")
    drag(page, *(place_of(plane, corner) for corner in [(40, 40), (85, 40), (85, 90), (40, 90), (40, 42)]))
    expect(page.get_by_role("button", name="8 plans marked")).to_be_visible()
    expect(selected(page)).to_have_text("x1 → x2")

    page.get_by_role("radio", name="Table").click()
    wait_idle(page)
    table = page.locator(".st-key-plans canvas").first.bounding_box()
    page.mouse.click(table["x"] + 100, table["y"] + 35 * 2.5)
    expect(selected(page)).to_have_text("x1 → x4 → x4")

    page.get_by_role("radio", name="Parallel").click()
    wait_idle(page)
    time = chart(page, "front_Parallel").locator(".axis-brush .background").first.bounding_box()
    middle = time["x"] + time["width"] / 2
    drag(page, (middle, time["y"] + 0.8 * time["height"]), (middle, time["y"] + time["height"] - 2))
    expect(page.get_by_role("button", name="3 plans marked")).to_be_visible()
    expect(selected(page)).to_have_text("x1 → x4 → x4")


def test_thousands_of_plans_are_drawn_with_webgl_and_can_be_clicked(server, page):
    visit(page, server.url_of(fading(30, 60), view={"chart": "2-D"}))
    plane = chart(page, "front_2-D")
    trace = "plot._fullData.find((trace) => trace.name === 'Efficient plans')"
    assert plane.evaluate(f"plot => {trace}.type") == "scattergl"
    before = selected(page).inner_text()
    highest = (
        f"plot => {{ const {{x, y}} = {trace}, top = y.indexOf(Math.max(...y)); return [x[top], y[top]] }}"
    )
    page.mouse.move(*place_of(plane, plane.evaluate(highest)))
    expect(page.locator(".hovertext")).to_be_visible()
    page.mouse.down()
    page.mouse.up()
    expect(selected(page)).not_to_have_text(before)


def test_the_table_does_not_replace_a_selection_that_a_filter_hides(server, page):
    fields = {"selected": ("x1", "x2"), "filters": Filters(include=("x3",)), "view": {"chart": "Table"}}
    visit(page, server.url_of(case("paper")["problem"], **fields))
    expect(selected(page)).to_contain_text("x3")
    expect(page.get_by_text("the plan you selected is filtered out")).to_be_visible()
    page.get_by_role("button", name="Reset filters").click()
    expect(selected(page)).to_have_text("x1 → x2")


def test_a_direct_link_on_a_fresh_server_has_the_shell_and_a_state_can_be_clicked(own_server, page):
    visit(page, f"{own_server.url}/states")
    expect(page.get_by_test_id("stTopNavLink").filter(has_text="Explore")).to_be_visible()
    expect(page.get_by_text("q(3): 15 labels")).to_be_visible()
    page.mouse.click(*place_of(chart(page, "network"), (2, 0)))
    expect(page.get_by_text("q(2): 8 labels")).to_be_visible()


def test_names_are_shown_as_typed(server, page):
    name, source = "=1+1 <b>R&D</b> $5 *a* $6", case("paper")["problem"]
    source["name"] = "![](logo.png) :smile: `x`"
    source["projects"][1]["name"], source["projects"][3]["name"] = name, "新しい工場"
    fields = {"filters": Filters(include=(name,)), "selected": (name, "新しい工場"), "view": {"chart": "2-D"}}
    visit(page, server.url_of(source, **fields))
    expect(page.locator(".st-key-workspace_name")).to_have_text(source["name"].replace(":s", ":\u2060s"))
    expect(selected(page)).to_have_text(f"{name} → 新しい工場")
    expect(page.get_by_role("button", name=f"includes {name}")).to_be_visible()
    page.mouse.move(*place_of(chart(page, "front_2-D"), (70, 10)))
    expect(page.locator(".hovertext")).to_contain_text(name)
