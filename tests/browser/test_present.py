"""The Present page and the HTML report, as a reader meets them."""

import io
import re
import zipfile

import openpyxl
import pytest
from playwright.sync_api import expect
from pptx import Presentation

from tdmckp_core.report import write_report
from tests.browser.driver import PATIENCE_MS, drag, go_to, place_of, visit, wait_idle
from tests.report.reading import tables_in
from tests.report.situations import AWKWARD, JAPANESE, MARKUP, SITUATIONS, TRAPS, named, solved
from tests.report.templates import dark
from tests.report.test_story import city, names_in

_CAMERA = "plot => plot._fullLayout.scene._scene.getCamera().eye.x"


def downloaded(page, label):
    with page.expect_download(timeout=PATIENCE_MS) as download:
        page.get_by_role("button", name=label).locator("visible=true").first.click()
    return download.value.suggested_filename, io.BytesIO(download.value.path().read_bytes())


def test_from_arrival_to_files_with_a_title_notes_and_state_labels(server, page):
    visit(page, server.url_of(SITUATIONS["paper"][0]).replace("/?", "/states?"))
    go_to(page, "Present")
    expect(page.get_by_role("heading", name="Approve spending of 3 for x1, done 3 times")).to_be_visible()

    page.get_by_role("button", name="Title and notes").click()
    page.get_by_role("textbox", name="Title").fill(MARKUP)
    page.get_by_role("textbox", name="Notes").fill(JAPANESE)
    page.get_by_role("button", name="Done").click()
    expect(page.get_by_role("dialog")).to_have_count(0)
    wait_idle(page)
    expect(page.get_by_role("heading", level=1)).to_have_text(MARKUP)
    page.get_by_role("button", name="Template").click()
    for data, answer in (
        (b"no deck", "The template cannot be used"),
        (dark(), "The deck will use ours.potx"),
    ):
        file = {"name": "ours.potx", "mimeType": "application/octet-stream", "buffer": data}
        page.get_by_test_id("stPopoverBody").locator("input[type=file]").set_input_files(file)
        expect(page.get_by_text(answer)).to_be_visible()
    page.keyboard.press("Escape")
    wait_idle(page)
    name, deck = downloaded(page, "Download the deck")
    assert b"Verdana" in zipfile.ZipFile(deck).read("ppt/theme/theme1.xml")
    cover = Presentation(deck).slides[0]
    assert name.endswith(".pptx")
    assert cover.shapes.title.text == MARKUP
    assert JAPANESE in cover.placeholders[1].text

    wait_idle(page)
    assert openpyxl.load_workbook(downloaded(page, "Excel")[1])["States"].max_row == 1 + 27
    assert JAPANESE in downloaded(page, "HTML")[1].read().decode()


def test_the_html_report_works_offline_turns_in_3d_and_prints(page, tmp_path):
    path = tmp_path / "report.html"
    write_report(
        *solved(named((MARKUP, *AWKWARD[1:], TRAPS[0])), {"notes": "![](https://example.invalid/a.png)"}),
        path,
    )
    requests, complaints = [], []
    page.on("request", lambda request: requests.append(request.url))
    page.on("console", lambda message: message.type == "error" and complaints.append(message.text))
    page.context.set_offline(True)
    page.goto(path.as_uri(), timeout=PATIENCE_MS)
    page.wait_for_selector("body[data-drawn]", timeout=PATIENCE_MS)
    for name in (*AWKWARD, TRAPS[0]):
        expect(page.get_by_role("rowheader", name=f"{name} (mandatory)", exact=True)).to_be_visible()

    front = page.locator("#space .plot")
    front.scroll_into_view_if_needed()
    mark = front.evaluate("plot => plot.data.find((trace) => trace.name === 'This plan')")
    x, y = place_of(front, [mark[letter][0] for letter in "xyz"])
    page.mouse.move(x - 2, y, steps=2)
    page.mouse.move(x, y, steps=2)
    expect(front.locator(".hovertext")).to_contain_text("</script>")
    before = front.evaluate(_CAMERA)
    drag(page, (x, y), (x + 80, y))
    assert front.evaluate(_CAMERA) != pytest.approx(before)

    for paper in ("A4", "Letter"):
        assert len(re.findall(rb"/Type /Page\b", page.pdf(format=paper))) in range(3, 8)
    page.emulate_media(media="print")
    page.set_viewport_size({"width": 672, "height": 900})  # A4 within the margins.
    expect(page.locator(".paper-copy:visible")).to_have_count(page.locator(".plot").count())
    assert page.evaluate("document.documentElement.scrollWidth") <= 672
    assert [url for url in requests if not url.startswith(("data:", "blob:"))] == [path.as_uri()]
    assert not complaints


def test_a_large_plan_is_regrouped_trimmed_and_searched(server, page, tmp_path):
    visit(page, server.url_of(city(60)))
    go_to(page, "Present")
    search = page.get_by_role("textbox", name="All projects")
    search.fill("project 41.")
    search.press("Enter")
    expect(page.get_by_role("table", name="All projects").get_by_role("row")).to_have_count(2)

    page.get_by_role("button", name="Contents").click()
    page.get_by_role("combobox", name="Group by").click()
    page.get_by_role("option", name="Ward").click()
    expect(page.get_by_role("table", name="Funded by group")).to_contain_text("North")
    for label in ("Spending", "Every project, as an appendix"):
        page.get_by_test_id("stPopoverBody").get_by_text(label, exact=True).click()
        wait_idle(page)
    expect(page.get_by_role("table", name="Spending by group")).to_have_count(0)
    page.keyboard.press("Escape")
    wait_idle(page)
    tables = tables_in(downloaded(page, "Download the deck")[1].read())
    assert "Spending by group" not in tables
    assert len(set(names_in(tables["Funded"] + tables["Left out"]))) == 60

    (path := tmp_path / "report.html").write_bytes(downloaded(page, "HTML")[1].read())
    page.goto(path.as_uri(), timeout=PATIENCE_MS)
    page.get_by_role("searchbox").fill("north left")
    expect(page.locator("#projects tbody tr:visible")).to_have_count(15)
