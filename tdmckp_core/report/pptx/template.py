"""A deck to write on: our own, or the organisation's template with its slides taken out."""

from __future__ import annotations

import copy
import re
import uuid
import zipfile
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import groupby
from operator import itemgetter
from typing import Any
from xml.sax.saxutils import quoteattr

from pptx.enum.shapes import PP_PLACEHOLDER
from pptx.exc import PythonPptxError
from pptx.opc.constants import RELATIONSHIP_TYPE
from pptx.oxml import parse_xml
from pptx.oxml.ns import nsdecls, qn
from pptx.util import Pt

from tdmckp_core.errors import ProblemError
from tdmckp_core.report.pptx.canvas import Box, Canvas, box_of
from tdmckp_core.report.pptx.master import new_deck
from tdmckp_core.report.pptx.preparing import SAVE_AGAIN, open_deck, remove_slides, unusable

_TITLES = (PP_PLACEHOLDER.TITLE, PP_PLACEHOLDER.CENTER_TITLE)
_BODIES = (PP_PLACEHOLDER.OBJECT, PP_PLACEHOLDER.BODY)
_CORNERS = (PP_PLACEHOLDER.FOOTER, PP_PLACEHOLDER.SLIDE_NUMBER, PP_PLACEHOLDER.DATE)
_NO_WIDER_THAN_ARIAL = re.compile(r"arial(?! black)|helvetica|calibri|aptos|liberation|times|cambria|roboto")
_LEAST_WIDTH, _LEAST_HEIGHT, _LEAST_TITLE = 520, 240, 22
_USUAL_BOTTOM = 490
_SECTIONS = """<p:ext {} uri="{{521415D9-36F7-43E2-AB2F-B90AF26B5E84}}"><p14:sectionLst
    xmlns:p14="http://schemas.microsoft.com/office/powerpoint/2010/main">{}</p14:sectionLst></p:ext>"""


@dataclass(frozen=True)
class Template:
    deck: Any
    scale: float
    cover: Any
    content: Any
    """Two layouts. Each has a title."""
    body: Box
    """What a content slide has free."""

    def add_slide(self, layout: Any) -> Canvas:
        return Canvas(self.deck.slides.add_slide(layout), self.scale, _font_width(layout), _ink(layout))

    def add_corners(self, canvas: Canvas) -> Any:
        """Copy the layout's footer and slide number, which a new slide lacks. Returns the footer, if any."""
        shapes, footer = canvas.slide.shapes, None
        for shape in _placeholders(self.content, _CORNERS[:2]):
            element = copy.deepcopy(shape.element)
            element.xpath(".//p:cNvPr")[0].set("id", str(1 + max(other.shape_id for other in shapes)))
            _carry_links(element, self.content.part, canvas.slide.part)
            shapes[-1].element.addnext(element)
            own = shapes[-1]
            # Without a place of its own, LibreOffice drops the footer's style.
            own.left, own.top, own.width, own.height = canvas.place(box_of(shape, self.scale))
            footer = own if shape.placeholder_format.type == PP_PLACEHOLDER.FOOTER else footer
        return footer

    def name_parts(self, topics: Sequence[str]) -> None:
        """PowerPoint's sections, which fold a long deck. `topics` has one for each slide."""
        root, parts = self.deck.element, []
        for topic, slides in groupby(zip(topics, self.deck.slides, strict=True), itemgetter(0)):
            ids = "".join(f'<p14:sldId id="{slide.slide_id}"/>' for _, slide in slides)
            key = f"{{{str(uuid.uuid4()).upper()}}}"
            members = f"<p14:sldIdLst>{ids}</p14:sldIdLst>"
            parts.append(f'<p14:section name={quoteattr(topic)} id="{key}">{members}</p14:section>')
        if not root.xpath("p:extLst"):
            root.append(parse_xml(f"<p:extLst {nsdecls('p')}/>"))
        root.xpath("p:extLst")[0].insert(0, parse_xml(_SECTIONS.format(nsdecls("p"), "".join(parts))))


def open_template(data: bytes | None) -> Template:
    """Our own where there is no file. Raises ProblemError if the file cannot carry a report."""
    try:
        deck = new_deck() if data is None else open_deck(data)
        remove_slides(deck)
        return _with_layouts(deck)
    except ProblemError:  # It is a ValueError too.
        raise
    except (zipfile.BadZipFile, SyntaxError, PythonPptxError, KeyError, ValueError, TypeError, RuntimeError):
        raise unusable("it is not a PowerPoint file that can be read", SAVE_AGAIN) from None


def keep_clear_of_logos(canvas: Canvas, title: Any) -> None:
    """Our titles are sentences, and fill a box that a template may have run under its logo or motto."""
    layout, box = canvas.slide.slide_layout, box_of(title, canvas.scale)
    left, right = box.left, box.left + box.width
    for logo in _artwork(layout, canvas.scale):
        if logo.top < box.bottom and logo.bottom > box.top and logo.width < box.width / 3:
            if logo.left > box.left + box.width / 2:
                right = min(right, logo.left - 4)
            elif logo.left + logo.width < box.left + box.width / 2:
                left = max(left, logo.left + logo.width + 4)
    if box.width / 2 < right - left < box.width - 1:  # With less left, it is a pattern and no logo.
        title.left, title.top, title.width, title.height = canvas.place(
            box._replace(left=left, width=right - left)
        )


def _carry_links(element: Any, source: Any, target: Any) -> None:
    """A copied link or picture names a relationship of the part that it came from."""
    for key in element.xpath(".//@r:*[. != '']"):
        link = source.rels[key]
        end = link.target_ref if link.is_external else link.target_part
        key.getparent().set(key.attrname, target.relate_to(end, link.reltype, link.is_external))


def _with_layouts(deck: Any) -> Template:
    scale = min(deck.slide_height / Pt(540), deck.slide_width / Pt(720))
    titled = [
        layout
        for master in deck.slide_masters
        for layout in master.slide_layouts
        if any(box_of(title, scale).height >= _LEAST_TITLE for title in _placeholders(layout, _TITLES))
    ]
    roomy = [(layout, box) for layout in titled if (box := _free_box(layout, scale)) is not None]
    if not roomy:
        remedy = "In PowerPoint's Slide Master view, add a layout such as Title and Content."
        raise unusable("no layout has a title with room for a table under it", remedy)
    # The first clear and wide layout for a title and one content is the one that the organisation uses most.
    widest = max(box.width for _, box in roomy)

    def faults(layout: Any, box: Box) -> tuple[bool, ...]:
        return (
            _is_decorated(layout, box, scale),
            box.width < 0.8 * widest,
            not _placeholders(layout, _BODIES[:1]),
        )

    content, body = min(roomy, key=lambda pair: faults(*pair))
    covers = [layout for layout in titled if _placeholders(layout, (PP_PLACEHOLDER.SUBTITLE,))]
    return Template(deck, scale, (covers or titled)[0], content, body)


def _free_box(layout: Any, scale: float) -> Box | None:
    """That of the layout's one large body, or of its master's where the layout has only a title."""
    title = box_of(_placeholders(layout, _TITLES)[0], scale)
    others = [s for s in layout.placeholders if s.placeholder_format.type not in (*_TITLES, *_CORNERS)]
    bodies = _placeholders(layout if others else layout.slide_master, _BODIES)
    if (others and not bodies) or layout.element.xpath(".//a:bodyPr[@vert and @vert!='horz']"):
        return None
    under_title = title._replace(top=title.bottom + 8, height=_USUAL_BOTTOM - title.bottom - 8)
    boxes = [box_of(body, scale) for body in bodies] or [under_title]
    box = max(boxes, key=lambda box: box.width * box.height)
    if box.top < title.bottom and box.left < title.left + title.width - 1:
        box = box.cut(title.bottom - box.top, 4)[1]
    slide_bottom = layout.part.package.presentation_part.presentation.slide_height / Pt(1) / scale
    box = box._replace(height=min(box.bottom, slide_bottom) - box.top)
    for corner in (box_of(shape, scale) for shape in _placeholders(layout, _CORNERS[:2])):
        if box.overlap(corner) and corner.top > box.top + box.height / 2:
            box = box._replace(height=corner.top - box.top - 4)
    return box if box.width >= _LEAST_WIDTH and box.height >= _LEAST_HEIGHT else None


def _artwork(layout: Any, scale: float) -> list[Box]:
    owners = [layout, *[layout.slide_master] * (layout.element.get("showMasterSp") not in ("0", "false"))]
    return [box_of(shape, scale) for owner in owners for shape in owner.shapes if not shape.is_placeholder]


def _is_decorated(layout: Any, body: Box, scale: float) -> bool:
    """Whether artwork lies behind much of the body. A panel behind all of it is a plain ground."""
    shares = (body.overlap(shape) / (body.width * body.height) for shape in _artwork(layout, scale))
    return sum(share for share in shares if share < 0.99) > 0.15


def _placeholders(owner: Any, kinds: tuple[PP_PLACEHOLDER, ...]) -> list[Any]:
    return [shape for shape in owner.placeholders if shape.placeholder_format.type in kinds]


def _font_width(layout: Any) -> float:
    theme = parse_xml(layout.slide_master.part.part_related_by(RELATIONSHIP_TYPE.THEME).blob)
    fonts = [font.get("typeface", "").lower() for font in theme.iterfind(f".//{qn('a:latin')}")]
    return 1.0 if all(map(_NO_WIDER_THAN_ARIAL.match, fonts[:2])) else 1.14


def _ink(layout: Any) -> str:
    master = layout.slide_master
    path = "a:lvl1pPr/a:defRPr/a:solidFill/*[self::a:srgbClr or self::a:schemeClr]"
    bodies = [*_placeholders(layout, _BODIES), *_placeholders(master, _BODIES)]
    stated = [colour for body in bodies for colour in body.element.xpath(f".//a:lstStyle/{path}/@val")]
    return str([*stated, *master.element.xpath(f"p:txStyles/p:bodyStyle/{path}/@val"), "tx1"][0])
