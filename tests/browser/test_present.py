"""The Present page and the HTML report, as a reader meets them."""

import io
import re

import openpyxl
import pytest
from playwright.sync_api import expect
from pptx import Presentation

from tdmckp_core.report import write_report
from tests.browser.driver import PATIENCE_MS, drag, go_to, place_of, visit, wait_idle
from tests.report.situations import AWKWARD, JAPANESE, MARKUP, SITUATIONS, TRAPS, named, solved

_CAMERA = "plot => plot._fullLayout.scene._scene.getCamera().eye.x"


def downloaded(page, label):
    with page.expect_download(timeout=PATIENCE_MS) as download:
        page.get_by_role("button", name=label).locator("visible=true").first.click()
    return download.value.suggested_filename, io.BytesIO(download.value.path().read_bytes())


def test_from_arrival_to_files_with_a_title_notes_and_state_labels(server, page):
    visit(page, server.url_of(SITUATIONS["paper"][0]).replace("/?", "/states?"))
    go_to(page, "Present")
    expect(page.get_by_role("heading", name="The recommended plan is to run x1 (3 runs)")).to_be_visible()

    page.get_by_role("button", name="Title and notes").click()
    page.get_by_role("textbox", name="Title").fill(MARKUP)
    page.get_by_role("textbox", name="Notes").fill(JAPANESE)
    page.get_by_role("button", name="Done").click()
    expect(page.get_by_role("dialog")).to_have_count(0)
    wait_idle(page)
    expect(page.get_by_role("heading", level=1)).to_have_text(MARKUP)
    name, deck = downloaded(page, "PowerPoint")
    cover = Presentation(deck).slides[0]
    assert name.endswith(".pptx")
    assert cover.shapes.title.text == MARKUP
    assert JAPANESE in cover.placeholders[1].text

    wait_idle(page)
    assert openpyxl.load_workbook(downloaded(page, "Excel")[1])["States"].max_row == 1 + 27
    assert JAPANESE in downloaded(page, "HTML")[1].read().decode()
    assert "Recommended plan,3,25,117" in downloaded(page, "Download CSV")[1].read().decode()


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
        expect(page.get_by_role("rowheader", name=name, exact=True)).to_be_visible()

    front = page.locator("#space")
    front.scroll_into_view_if_needed()
    mark = front.evaluate("plot => plot.data.find((trace) => trace.name === 'Recommended plan')")
    x, y = place_of(front, [mark[letter][0] for letter in "xyz"])
    page.mouse.move(x - 2, y, steps=2)
    page.mouse.move(x, y, steps=2)
    expect(front.locator(".hovertext")).to_contain_text("</script>")
    before = front.evaluate(_CAMERA)
    drag(page, (x, y), (x + 80, y))
    assert front.evaluate(_CAMERA) != pytest.approx(before)

    for paper in ("A4", "Letter"):
        assert len(re.findall(rb"/Type /Page\b", page.pdf(format=paper))) in (3, 4)
    page.emulate_media(media="print")
    page.set_viewport_size({"width": 672, "height": 900})  # A4 within the margins.
    expect(page.locator(".paper-copy:visible")).to_have_count(2)
    assert page.evaluate("document.documentElement.scrollWidth") <= 672
    assert [url for url in requests if not url.startswith(("data:", "blob:"))] == [path.as_uri()]
    assert not complaints
