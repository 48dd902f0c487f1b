"""The deck on an organisation's own template."""

import io
import zipfile

import pytest
from pptx import Presentation

from tdmckp_core import ProblemError, solve
from tdmckp_core.report import read_template, report_bytes
from tdmckp_core.report.pptx.paragraphs import Paragraph, write
from tdmckp_core.report.pptx.template import open_template
from tdmckp_core.validation import parse_problem
from tests.report.reading import check_deck, file_of, slides_in, tables_in, text_on
from tests.report.situations import CREWS, report_of
from tests.report.templates import SECRET, TEMPLATES, branded, dark, odd, only, saved


def parts_of(data):
    package = zipfile.ZipFile(io.BytesIO(data))
    return {name: package.read(name) for name in package.namelist()}


@pytest.mark.parametrize("name", TEMPLATES)
def test_the_deck_says_the_same_on_the_templates_own_master(name):
    template = TEMPLATES[name]()
    deck = report_bytes(report_of("crews"), ".pptx", template)
    check_deck(deck)
    assert not any(SECRET.encode() in part for part in parts_of(deck).values())
    assert tables_in(deck) == tables_in(file_of("crews", ".pptx"))
    assert parts_of(deck)["ppt/theme/theme1.xml"] == parts_of(template)["ppt/theme/theme1.xml"]
    assert not any(slide.element.xpath(".//a:latin") for slide in slides_in(deck)), "a font of our own"


def test_a_templates_logo_and_footer_stay_and_its_slides_do_not():
    deck = report_bytes(report_of("crews"), ".pptx", branded())
    assert not any(SECRET.encode() in part for part in parts_of(deck).values())
    assert Presentation(io.BytesIO(deck)).slide_master.element.xpath(".//p:pic")
    assert "Confidential" in text_on(slides_in(deck)[1])


def test_a_layout_whose_artwork_would_lie_behind_the_tables_is_passed_over():
    deck = report_bytes(report_of("crews"), ".pptx", odd())
    assert {slide.slide_layout.name for slide in slides_in(deck)[1:]} == {"Title Only"}
    assert "footer" not in text_on(*slides_in(deck))
    names = zipfile.ZipFile(io.BytesIO(deck)).namelist()
    assert len(names) == len(set(names))


def test_a_libreoffice_masters_colours_and_places_hold():
    deck = report_bytes(report_of("crews"), ".pptx", TEMPLATES["libreoffice.pptx"]())
    slides = slides_in(deck)[1:]
    assert {slide.slide_layout.name for slide in slides} == {"Title and Content"}
    colours = {c for slide in slides for c in slide.element.xpath(".//a:tc//a:rPr/a:solidFill/*/@val")}
    assert colours == {"FFFFFF"}
    assert open_template(TEMPLATES["libreoffice.pptx"]()).body.bottom <= 501  # The footer's top.
    title = slides[0].slide_layout.slide_master.placeholders[0]
    assert title.element.xpath(".//a:lstStyle//a:srgbClr/@val") == ["FFFFFF"]


def test_a_sign_is_joined_to_its_currency():
    canvas = (template := open_template(None)).add_slide(template.content)
    write(canvas, canvas.slide.shapes.title, [Paragraph("From −$40k to +€5, a − b, or −7")], 12)
    assert canvas.slide.shapes.title.text == "From −\u2060$40k to +\u2060€5, a − b, or −7"


def test_a_program_can_give_a_template(tmp_path):
    (tmp_path / "ours.potx").write_bytes(dark())
    solve(parse_problem(CREWS)).report(tmp_path / "board.pptx", template=tmp_path / "ours.potx")
    assert b"Verdana" in parts_of((tmp_path / "board.pptx").read_bytes())["ppt/theme/theme1.xml"]


@pytest.mark.parametrize(
    ("make", "output", "cause"),
    [
        (lambda: b"name,cost\n", "a.pptx", "not a PowerPoint file.*no password"),
        (lambda: file_of("crews", ".xlsx"), "a.pptx", "not a PowerPoint file"),
        (lambda: dark()[:9000], "a.pptx", "not a PowerPoint file"),
        (lambda: saved(Presentation(), [("slideLayout2.xml", "<p:cSld", "<")]), "a.pptx", "not a PowerPoint"),
        (lambda: only("Blank"), "a.pptx", "no layout has a title.*Slide Master"),
        (
            lambda: saved(Presentation(), [("Types", r"presentation\.main", "macroEnabled.main")]),
            "a.pptx",
            "macros",
        ),
        (None, "a.pptx", "cannot be read: no such file"),
        (dark, "a.html", "no effect"),
        (dark, "ours.pptx", "that is the template"),
    ],
)
def test_a_template_that_cannot_be_used_is_refused_with_the_cause(tmp_path, make, output, cause):
    if make is not None:
        (tmp_path / "ours.pptx").write_bytes(make())
    with pytest.raises(ProblemError, match=cause):
        read_template(tmp_path / "ours.pptx", tmp_path / output)
