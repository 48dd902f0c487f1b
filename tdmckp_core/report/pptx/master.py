"""An empty 16:9 deck whose theme and layouts carry the look, so that new slides match."""

from __future__ import annotations

import re
from typing import Any, NamedTuple

from pptx import Presentation
from pptx.enum.dml import MSO_THEME_COLOR
from pptx.enum.shapes import PP_PLACEHOLDER
from pptx.opc.constants import RELATIONSHIP_TYPE
from pptx.oxml import parse_xml
from pptx.oxml.ns import nsdecls, qn
from pptx.util import Pt

from tdmckp_core.charts import theme


class Box(NamedTuple):
    """In points."""

    left: float
    top: float
    width: float
    height: float

    @property
    def bottom(self) -> float:
        return self.top + self.height

    def split(self, share: float, gap: float = 28) -> tuple[Box, Box]:
        """A left and a right part."""
        first = (self.width - gap) * share
        return self._replace(width=first), Box(
            self.left + first + gap, self.top, self.width - first - gap, self.height
        )

    def cut(self, height: float, gap: float = 12) -> tuple[Box, Box]:
        """An upper part of this height, and the rest."""
        rest = Box(self.left, self.top + height + gap, self.width, self.height - height - gap)
        return self._replace(height=height), rest

    def emu(self) -> tuple[int, ...]:
        return tuple(Pt(length) for length in self)


TOPIC, TITLE, BODY = Box(44, 22, 872, 18), Box(44, 40, 872, 62), Box(44, 112, 872, 382)
COVER_TITLE, COVER_TEXT = Box(70, 60, 820, 150), Box(70, 226, 820, 268)
FOOTER, NUMBER = Box(44, 506, 810, 20), Box(866, 506, 50, 20)
TITLE_SIZE, COVER_SIZE, FOOTER_SIZE = 24, 40, 10
COVER, CONTENT = 0, 1
"""The layouts' places."""

INK, QUIET, PANEL = MSO_THEME_COLOR.TEXT_1, MSO_THEME_COLOR.TEXT_2, MSO_THEME_COLOR.BACKGROUND_2
ACCENT, HIGHLIGHT, WHITE = MSO_THEME_COLOR.ACCENT_1, MSO_THEME_COLOR.ACCENT_2, MSO_THEME_COLOR.BACKGROUND_1
_THEME = {
    "dk1": theme.INK,
    "lt1": "#ffffff",
    "dk2": "#55626f",
    "lt2": "#f3f5f8",
    "accent1": theme.ACCENT,
    "accent2": theme.HIGHLIGHT,
    "accent3": theme.GOOD,
    "accent4": theme.PALETTE[3],
    "accent5": theme.PALETTE[7],
    "accent6": theme.MUTED,
}


def new_deck() -> Any:
    deck: Any = Presentation()
    deck.slide_width, deck.slide_height = Pt(960), Pt(540)
    deck.element.find(qn("p:sldSz")).attrib.pop("type", None)  # It would still say 4:3.
    for layout in list(deck.slide_layouts)[CONTENT + 1 :]:
        deck.slide_layouts.remove(layout)
    _drop_relics(deck)
    _set_theme(deck.slide_master.part.part_related_by(RELATIONSHIP_TYPE.THEME))
    _lay_out_master(deck.slide_master)
    _lay_out_cover(deck.slide_layouts[COVER])
    # Keynote needs the notes master listed, which python-pptx leaves out.
    link = deck.part.relate_to(deck.part.notes_master_part, RELATIONSHIP_TYPE.NOTES_MASTER)
    listing = f'<p:notesMasterIdLst {nsdecls("p", "r")}><p:notesMasterId r:id="{link}"/></p:notesMasterIdLst>'
    deck.element.find(qn("p:sldMasterIdLst")).addnext(parse_xml(listing))
    return deck


def move(shape: Any, box: Box) -> None:
    shape.left, shape.top, shape.width, shape.height = box.emu()


def remove(shape: Any) -> None:
    shape.element.getparent().remove(shape.element)


def _drop_relics(deck: Any) -> None:
    """The template's own preview picture and printer settings."""
    for owner in (deck.part.package, deck.part):
        for key, link in list(owner._rels.items()):
            if link.reltype in (RELATIONSHIP_TYPE.THUMBNAIL, RELATIONSHIP_TYPE.PRINTER_SETTINGS):
                owner._rels.pop(key)


def _set_theme(part: Any) -> None:
    xml = part.blob.decode("utf-8").replace('<a:latin typeface="Calibri"', '<a:latin typeface="Arial"')
    for name, colour in _THEME.items():
        fresh = f'<a:{name}><a:srgbClr val="{colour[1:].upper()}"/></a:{name}>'
        xml = re.sub(f"<a:{name}>.*?</a:{name}>", fresh, xml, flags=re.DOTALL)
    flat = "<a:effectStyle><a:effectLst/></a:effectStyle>" * 3
    xml = re.sub("(<a:effectStyleLst>).*?(</a:effectStyleLst>)", rf"\1{flat}\2", xml, flags=re.DOTALL)
    part.blob = xml.encode("utf-8")


def _lay_out_master(master: Any) -> None:
    boxes = {
        PP_PLACEHOLDER.TITLE: TITLE,
        PP_PLACEHOLDER.BODY: BODY,
        PP_PLACEHOLDER.FOOTER: FOOTER,
        PP_PLACEHOLDER.SLIDE_NUMBER: NUMBER,
    }
    for owner in (master, *master.slide_layouts):
        for shape in list(owner.placeholders):
            if shape.placeholder_format.type == PP_PLACEHOLDER.DATE:
                remove(shape)
    for shape in master.placeholders:
        kind = shape.placeholder_format.type
        move(shape, boxes[kind])
        frame = shape.element.find(f".//{qn('a:bodyPr')}")
        frame.attrib.update({"lIns": "0", "rIns": "0", "tIns": "0", "bIns": "0", "anchor": "t"})
        if kind in (PP_PLACEHOLDER.FOOTER, PP_PLACEHOLDER.SLIDE_NUMBER):
            _set_style(shape, FOOTER_SIZE, "tx2", "l" if kind == PP_PLACEHOLDER.FOOTER else "r")
    title = master.element.xpath("p:txStyles/p:titleStyle/a:lvl1pPr")[0]
    title.set("algn", "l")
    title.find(qn("a:defRPr")).attrib.update({"sz": f"{TITLE_SIZE}00", "b": "1"})
    levels = master.element.xpath("p:txStyles/p:bodyStyle/*")
    for depth, level in enumerate(levels):
        level.attrib.update({"marL": str(Pt(14 * (depth + 1))), "indent": str(Pt(-14))})
        level.find(qn("a:defRPr")).set("sz", "1400" if depth else "1600")


def _lay_out_cover(layout: Any) -> None:
    layout.background.fill.solid()
    layout.background.fill.fore_color.theme_color = INK
    title, text, *corners = layout.placeholders
    for shape in corners:
        remove(shape)
    move(title, COVER_TITLE)
    move(text, COVER_TEXT)
    title.element.find(f".//{qn('a:bodyPr')}").set("anchor", "b")
    _set_style(title, COVER_SIZE, "bg1", "l")
    _set_style(text, 18, "bg2", "l")


def _set_style(shape: Any, size: int, colour: str, side: str) -> None:
    style = f"""<a:lstStyle {nsdecls("a")}><a:lvl1pPr marL="0" indent="0" algn="{side}"><a:buNone/>
        <a:defRPr sz="{size}00"><a:solidFill><a:schemeClr val="{colour}"/></a:solidFill></a:defRPr>
        </a:lvl1pPr></a:lstStyle>"""
    old = shape.element.find(f".//{qn('a:lstStyle')}")
    old.getparent().replace(old, parse_xml(style))
