"""Templates as organisations have them, made from the one that python-pptx ships."""

import io
import re
import zipfile

from PIL import Image
from pptx import Presentation
from pptx.dml.color import RGBColor
from pptx.opc.constants import RELATIONSHIP_TYPE
from pptx.util import Pt

from tests.report.office import TEMPLATES_LINK

SECRET = "Last year's salaries"


def saved(deck, changes=()):
    """`changes` are triples: a part's name, a pattern in it, and what replaces that."""
    plain, changed = io.BytesIO(), io.BytesIO()
    deck.save(plain)
    with zipfile.ZipFile(plain) as source, zipfile.ZipFile(changed, "w") as target:
        for name in source.namelist():
            data = source.read(name)
            for part, old, new in changes:
                data = re.sub(old.encode(), new.encode(), data) if part in name else data
            target.writestr(name, data)
    return changed.getvalue()


def resized(width, height):
    deck = Presentation()
    across, down = Pt(width) / deck.slide_width, Pt(height) / deck.slide_height
    deck.slide_width, deck.slide_height = Pt(width), Pt(height)
    for owner in (deck.slide_master, *deck.slide_layouts):
        for shape in (shape for shape in owner.placeholders if shape.element.xpath(".//a:xfrm")):
            sides = (shape.left * across, shape.top * down, shape.width * across, shape.height * down)
            shape.left, shape.top, shape.width, shape.height = map(int, sides)
    return deck


def only(*names):
    deck = resized(960, 540)
    for layout in [layout for layout in deck.slide_layouts if layout.name not in names]:
        deck.slide_layouts.remove(layout)
    return saved(deck)


def dark():
    """A .potx, with a font and an accent of its own."""
    changes = [
        (
            "slideMaster1.xml",
            'bg1="lt1" tx1="dk1" bg2="lt2" tx2="dk2"',
            'bg1="dk1" tx1="lt1" bg2="dk2" tx2="lt2"',
        ),
        ("theme1.xml", 'latin typeface="Calibri"', 'latin typeface="Verdana"'),
        ("theme1.xml", "4F81BD", "FFC000"),
        ("[Content_Types]", r"presentation\.main", "template.main"),
    ]
    return saved(resized(960, 540), changes)


def branded():
    """A deck of the smaller 16:9 size, with a logo on its master, a footer, and a slide with notes."""
    deck, logo = resized(720, 405), io.BytesIO()
    Image.new("RGB", (60, 30), "crimson").save(logo, "PNG")
    slide = deck.slides.add_slide(deck.slide_layouts[1])
    slide.shapes.title.text = slide.notes_slide.notes_text_frame.text = SECRET
    picture = slide.shapes.add_picture(logo, Pt(640), Pt(8), Pt(70), Pt(35)).element
    image, _ = slide.part.get_or_add_image_part(logo)
    link = deck.slide_master.part.relate_to(image, slide.part.rels[picture.blip_rId].reltype)
    picture.blipFill[0].rEmbed = link
    picture.xpath(".//p:cNvPr")[0].set("id", "99")
    deck.slide_master.shapes._spTree.insert(2, picture)
    deck.slide_layouts[1].placeholders[3].text = "Confidential"
    return saved(deck)


def odd():
    """As LibreOffice saves it, with artwork over its usual layout, and no body on its master."""
    deck = resized(960, 540)
    shapes = deck.slides.add_slide(deck.slide_layouts[6]).shapes
    artwork = shapes.add_shape(1, 0, 0, Pt(500), Pt(540)).element
    artwork.xpath(".//p:cNvPr")[0].set("id", "99")
    deck.slide_layouts[1].shapes._spTree.insert(2, artwork)
    deck.slide_layouts[5].placeholders[2].text = "Add a footer"
    for shape in (deck.slide_layouts[1].placeholders[1], deck.slide_master.placeholders[1]):
        shape.left, shape.top, shape.width, shape.height = map(Pt, (48, 126, 864, 356))
    shape.element.getparent().remove(shape.element)
    return saved(deck, [("_rels/.rels", "package(/2006/relationships/metadata)", r"officedocument\1")])


def with_footer(change):
    deck = Presentation()
    change(deck.slide_layouts[1].placeholders[3].text_frame.paragraphs[0])
    return saved(deck)


def add_link(paragraph):
    run = paragraph.add_run()
    run.text, run.hyperlink.address = "Our site", TEMPLATES_LINK


def with_home_button():
    """Its master links to one of its slides."""
    deck = Presentation()
    slide = deck.slides.add_slide(deck.slide_layouts[1])
    slide.shapes.title.text = SECRET
    button = slide.shapes.add_shape(1, 0, 0, Pt(15), Pt(15))
    button.click_action.target_slide = slide
    link = deck.slide_master.part.relate_to(slide.part, RELATIONSHIP_TYPE.SLIDE)
    button.element.xpath(".//a:hlinkClick")[0].rId = link
    deck.slide_master.shapes._spTree.append(button.element)
    return saved(deck)


def from_libreoffice():
    """White on blue, stated on the master's sample text alone, with a body that runs under the footer."""
    deck = resized(960, 540)
    master = deck.slide_master
    master.element.remove(master.element.xpath("p:txStyles")[0])
    master.background.fill.solid()
    master.background.fill.fore_color.rgb = RGBColor(0, 40, 120)
    title, body = list(master.placeholders)[:2]
    body.height = Pt(535) - body.top
    for shape in (title, body):
        shape.text_frame.paragraphs[0].runs[0].font.color.rgb = RGBColor(255, 255, 255)
    stale = deck.slide_layouts[1].placeholders[0]
    stale.left, stale.top, stale.width, stale.height = map(Pt, (200, 250, 400, 100))
    return saved(
        deck,
        [("slideLayout1.xml", '"subTitle" idx="1"', '"subTitle"'), ("slideLayout1.xml", "ctrTitle", "title")],
    )


TEMPLATES = {
    "empty-footer.pptx": lambda: with_footer(lambda paragraph: paragraph.font),
    "footer-with-a-link.pptx": lambda: with_footer(add_link),
    "home-button.pptx": with_home_button,
    "libreoffice.pptx": from_libreoffice,
    "odd.pptx": odd,
    "4-3.pptx": lambda: saved(Presentation()),
    "dark.potx": dark,
    "branded.pptx": branded,
    "title-at-the-side.pptx": lambda: only("Title Slide", "Content with Caption"),
    "no-cover.pptx": lambda: only("Blank", "Title Only"),
}
