"""A deck to write on: our own, or the organisation's template with its slides taken out."""

from __future__ import annotations

import copy
import io
import re
import uuid
import zipfile
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import groupby
from operator import itemgetter
from typing import Any
from xml.sax.saxutils import quoteattr

from pptx import Presentation
from pptx.enum.shapes import PP_PLACEHOLDER
from pptx.exc import PythonPptxError
from pptx.opc.constants import CONTENT_TYPE, RELATIONSHIP_TYPE
from pptx.oxml import parse_xml
from pptx.oxml.ns import nsdecls, qn
from pptx.util import Pt

from tdmckp_core.errors import Mistake, ProblemError
from tdmckp_core.parsing.limits import MAX_BYTES, MAX_UNPACKED_BYTES
from tdmckp_core.report.pptx.canvas import Box, Canvas, remove
from tdmckp_core.report.pptx.master import new_deck

_TITLES = (PP_PLACEHOLDER.TITLE, PP_PLACEHOLDER.CENTER_TITLE)
_BODIES = (PP_PLACEHOLDER.OBJECT, PP_PLACEHOLDER.BODY)
_CORNERS = (PP_PLACEHOLDER.FOOTER, PP_PLACEHOLDER.SLIDE_NUMBER, PP_PLACEHOLDER.DATE)
_RELICS = (
    RELATIONSHIP_TYPE.SLIDE,
    RELATIONSHIP_TYPE.THUMBNAIL,
    RELATIONSHIP_TYPE.PRINTER_SETTINGS,
    RELATIONSHIP_TYPE.VIEW_PROPS,
    RELATIONSHIP_TYPE.EXTENDED_PROPERTIES,
)
"""What shows or names the template's own slides."""
_NO_WIDER_THAN_ARIAL = re.compile(r"arial(?! black)|helvetica|calibri|aptos|liberation|times|cambria|roboto")
_LEAST_WIDTH, _LEAST_HEIGHT, _LEAST_TITLE = 520, 240, 22
_USUAL_BOTTOM = 490
_SECTIONS = """<p:ext {} uri="{{521415D9-36F7-43E2-AB2F-B90AF26B5E84}}"><p14:sectionLst
    xmlns:p14="http://schemas.microsoft.com/office/powerpoint/2010/main">{}</p14:sectionLst></p:ext>"""
_SAVE_AGAIN = "Open it in PowerPoint and save it as .pptx or .potx, with no password and no macros."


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
        deck = new_deck() if data is None else Presentation(_as_presentation(data))
        _empty(deck)
        return _with_layouts(deck)
    except ProblemError:  # It is a ValueError too.
        raise
    except (zipfile.BadZipFile, SyntaxError, PythonPptxError, KeyError, ValueError, TypeError, RuntimeError):
        raise _unusable("it is not a PowerPoint file that can be read", _SAVE_AGAIN) from None


def box_of(shape: Any, scale: float) -> Box:
    sides = (shape.left, shape.top, shape.width, shape.height)
    return Box(*((side or 0) / Pt(1) / scale for side in sides))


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
    if right - left < box.width - 1:
        title.left, title.top, title.width, title.height = canvas.place(
            box._replace(left=left, width=right - left)
        )


def _unusable(cause: str, remedy: str) -> ProblemError:
    return ProblemError(Mistake(f"The template cannot be used: {cause}.", remedy))


def _as_presentation(data: bytes) -> io.BytesIO:
    """A .potx differs from a .pptx by one content type, for which python-pptx refuses it."""
    too_large = _unusable(
        "it is larger than 20 MB, or 200 MB unpacked", "Delete its slides and save it again."
    )
    if len(data) > MAX_BYTES:
        raise too_large
    source, file = zipfile.ZipFile(io.BytesIO(data)), io.BytesIO()
    if sum(entry.file_size for entry in source.infolist()) > MAX_UNPACKED_BYTES:
        raise too_large
    if b"macroEnabled.main" in (types := source.read("[Content_Types].xml")):
        raise _unusable("it can hold macros", _SAVE_AGAIN)
    types = types.replace(
        CONTENT_TYPE.PML_TEMPLATE_MAIN.encode(), CONTENT_TYPE.PML_PRESENTATION_MAIN.encode()
    )
    with zipfile.ZipFile(file, "w") as target:
        for name in dict.fromkeys(source.namelist()):
            target.writestr(name, types if name == "[Content_Types].xml" else source.read(name))
    return file


def _empty(deck: Any) -> None:
    for element in deck.element.xpath(
        "p:sldIdLst/* | p:custShowLst | p:extLst/*[*[local-name()='sectionLst']]"
    ):
        remove(element)
    for owner in (deck.part.package, deck.part):
        for key, link in list(owner._rels.items()):
            # LibreOffice misspells the type of the file's properties, and ours would make a second copy.
            if link.reltype in _RELICS or link.reltype.endswith("/core-properties"):
                owner._rels.pop(key)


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
        raise _unusable("no layout has a title with room for a table under it", remedy)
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
    master, path = (
        layout.slide_master,
        "a:lvl1pPr/a:defRPr/a:solidFill/*[self::a:srgbClr or self::a:schemeClr]",
    )
    bodies = [*_placeholders(layout, _BODIES), *_placeholders(master, _BODIES)]
    stated = [colour for body in bodies for colour in body.element.xpath(f".//a:lstStyle/{path}/@val")]
    return str([*stated, *master.element.xpath(f"p:txStyles/p:bodyStyle/{path}/@val"), "tx1"][0])
