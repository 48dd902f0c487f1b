"""From an example to a marked choice, and through the what-ifs."""

from playwright.sync_api import expect

from tests.browser.driver import chart, go_to, visit, wait_idle


def click(page, role, name):
    page.get_by_role(role, name=name).first.click()
    wait_idle(page)


def fill(page, label, text, then="Enter"):
    page.get_by_role("textbox", name=label).fill(text)
    page.keyboard.press(then)
    wait_idle(page)


def rank_by(page, method):
    click(page, "button", "Rank by")
    click(page, "radio", method)
    page.keyboard.press("Escape")
    wait_idle(page)


def test_from_the_example_to_a_marked_choice_and_through_a_scenario(server, page):
    visit(page, f"{server.url}/decide")
    answer = page.locator(".st-key-answer")
    expect(answer).to_contain_text("Recommended: x1 → x1 → x1")
    expect(page.get_by_role("row", name="x2 Left out")).to_contain_text("No room")

    page.get_by_role("slider", name="revenue").press("End")
    expect(answer).to_contain_text("Recommended: x4 → x2")
    expect(page.get_by_text("Your last change altered the recommended plan")).to_be_visible()
    rank_by(page, "Targets")
    fill(page, "revenue", "lots")
    expect(page.get_by_text('"lots" is not a number')).to_be_visible()
    for label, wish in (("time", "4"), ("revenue", "48"), ("appreciation", "65")):
        fill(page, label, wish)
    expect(answer).to_contain_text("Recommended: x4 → x3 → x1")
    expect(page.get_by_text("met", exact=True)).to_have_count(3)

    click(page, "button", "Mark as my choice")
    fill(page, "Note on your choice", "Keeps three teams busy", then="Control+Enter")
    rank_by(page, "Priorities")
    expect(answer).to_contain_text("Your choice: x4 → x3 → x1")

    go_to(page, "What-if")
    expect(
        page.get_by_text("For revenue, the best today is 100. Another 1 would raise it by")
    ).to_be_visible()
    click(page, "tab", "Scenarios")
    click(page, "button", "New scenario")
    fill(page, "Name", "Lean year")
    page.get_by_role("dialog").get_by_role("textbox", name="Try another limit").fill("-1")
    page.keyboard.press("Enter")
    expect(page.get_by_text("Read as 2 in all. Today: 3 in all.")).to_be_visible()
    click(page, "button", "Save")
    expect(page.get_by_text("breaks a rule in “Lean year”")).to_be_visible()
    drawn = chart(page, "scenarios").evaluate("c => c.data.filter(t => t.name === 'Lean year')[0].y")
    assert max(drawn) == 70

    page.reload()
    wait_idle(page)
    expect(page.get_by_text("breaks a rule in “Lean year”")).to_be_visible()
    go_to(page, "Decide")
    expect(answer).to_contain_text("Your choice: x4 → x3 → x1")
    expect(page.get_by_role("textbox", name="Note on your choice")).to_have_value("Keeps three teams busy")


def test_a_plan_of_ones_own_is_judged_as_it_is_put_together(server, page):
    visit(page, f"{server.url}/decide")
    click(page, "tab", "Why not my plan?")
    expect(page.get_by_text("This plan is one of the best options")).to_be_visible()
    page.get_by_role("combobox", name="Your plan").click()
    click(page, "option", "x1 (repeat 3)")
    expect(page.get_by_text("It is over budget by 1.")).to_be_visible()

    page.keyboard.press("Escape")
    click(page, "tab", "Why not this project?")
    expect(
        page.get_by_text("“Recommended”: a rise of 53 in revenue, but a drop of 68 in appreciation.")
    ).to_be_visible()
