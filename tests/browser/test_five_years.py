"""A planner's whole way: from a sheet with spending by year to the deck of a five-year plan."""

import io

import openpyxl
from playwright.sync_api import expect
from pptx import Presentation

from tests.browser.driver import PATIENCE_MS, chart, visit, wait_idle
from tests.report.reading import text_on

# Without a floor, the roads would take all the money: they yield the most, and need exactly $2M a year.
SHEET = [
    ["Capital requests"],
    ["All figures in $000"],
    ["Project", "Department", "FY27", "FY28", "FY29", "FY30", "FY31", "Total", "NPV"],
    ["Ring road", "Roads", 2000, 2000, 2000, None, None, 6000, 9000],
    ["Bridge", "Roads", None, None, None, 2000, None, 2000, 2500],
    ["Tunnel", "Roads", None, None, None, None, 2000, 2000, 2400],
    ["Playground", "Parks", 900, None, None, None, None, 900, 300],
    ["Boathouse", "Parks", 800, None, None, None, None, 800, 100],
    ["Total", None, 3700, 2000, 2000, 2000, 2000, 11700, 14300],
]


def workbook():
    book, file = openpyxl.Workbook(), io.BytesIO()
    for row in SHEET:
        book.active.append(row)
    book.save(file)
    return {"name": "requests.xlsx", "mimeType": "application/octet-stream", "buffer": file.getvalue()}


def click(page, name, role="button"):
    page.get_by_role(role, name=name).locator("visible=true").click()
    wait_idle(page)


def enter(page, label, text):
    page.get_by_role("textbox", name=label).fill(text)
    page.keyboard.press("Enter")
    wait_idle(page)


def test_from_a_sheet_to_the_deck_of_a_plan_with_a_floor_for_each_department(server, page):
    visit(page, server.url)
    page.locator("input[type=file]").set_input_files(workbook())
    enter(page, "Limit for each year", "2M")
    expect(page.get_by_text("Read as $2M a year, $10M in all")).to_be_visible()
    click(page, "Import 5 projects")
    plan = page.locator(".st-key-selected_plan")
    expect(plan).to_contain_text("$13.9M")

    click(page, "Change budgets and rules", "link")
    enter(page, "Rule 1 gets at least", "15%")
    click(page, "Next: explore")
    expect(plan).to_contain_text("$11.9M")
    expect(chart(page, "schedule")).to_contain_text("Boathouse")
    expect(chart(page, "use_0")).to_contain_text("FY31")
    expect(chart(page, "groups")).to_contain_text("$1.7M · 17%")

    click(page, "Next: decide")
    click(page, "Next: present")
    with page.expect_download(timeout=PATIENCE_MS) as download:
        page.get_by_role("button", name="Download the deck").locator("visible=true").click()
    slides = Presentation(io.BytesIO(download.value.path().read_bytes())).slides
    words = text_on(*slides)
    assert "$9.7M" in slides[1].shapes.title.text
    assert "$11.9M" in words
    assert "(15% of the budget)" in words
