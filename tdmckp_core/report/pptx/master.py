"""Our own template: an empty 16:9 deck whose theme and layouts carry the look, so that new slides match."""

from __future__ import annotations

import re
from typing import Any

from pptx import Presentation
from pptx.enum.dml import MSO_THEME_COLOR
from pptx.enum.shapes import PP_PLACEHOLDER
from pptx.opc.constants import RELATIONSHIP_TYPE
from pptx.oxml import parse_xml
from pptx.oxml.ns import nsdecls, qn
from pptx.util import Pt

from tdmckp_core.charts import theme
from tdmckp_core.report.pptx.canvas import Box, remove

TITLE, BODY = Box(44, 26, 872, 58), Box(44, 90, 872, 412)
COVER_TITLE, COVER_TEXT = Box(70, 70, 820, 160), Box(70, 246, 820, 250)
FOOTER, NUMBER = Box(44, 512, 810, 18), Box(866, 512, 50, 18)
TITLE_SIZE, COVER_SIZE, FOOTER_SIZE = 22, 40, 10
_THEME = {
    "dk1": theme.INK,
    "lt1": "#ffffff",
    "dk2": "#55626f",
    "lt2": "#f3f5f8",
    "accent1": theme.ACCENT,
    "accent2": theme.HIGHLIGHT,
    "accent3": theme.GOOD,
    "accent4": theme.PALETTE[3],
    "accent5": theme.PALETTE[1],
    "accent6": theme.PALETTE[7],
}


def new_deck() -> Any:
    deck: Any = Presentation()
    deck.slide_width, deck.slide_height = Pt(960), Pt(540)
    deck.element.find(qn("p:sldSz")).attrib.pop("type", None)  # It would still say 4:3.
    for layout in list(deck.slide_layouts)[2:]:
        deck.slide_layouts.remove(layout)
    _set_theme(deck.slide_master.part.part_related_by(RELATIONSHIP_TYPE.THEME))
    _lay_out_master(deck.slide_master)
    _lay_out_cover(deck.slide_layouts[0])
    return deck


def _move(shape: Any, box: Box) -> None:
    shape.left, shape.top, shape.width, shape.height = map(Pt, box)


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
                remove(shape.element)
    for shape in master.placeholders:
        kind = shape.placeholder_format.type
        _move(shape, boxes[kind])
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
    layout.background.fill.fore_color.theme_color = MSO_THEME_COLOR.TEXT_1
    title, text, *corners = layout.placeholders
    for shape in corners:
        remove(shape.element)
    _move(title, COVER_TITLE)
    _move(text, COVER_TEXT)
    title.element.find(f".//{qn('a:bodyPr')}").set("anchor", "b")
    _set_style(title, COVER_SIZE, "bg1", "l")
    _set_style(text, 18, "bg2", "l")


def _set_style(shape: Any, size: int, colour: str, side: str) -> None:
    style = f"""<a:lstStyle {nsdecls("a")}><a:lvl1pPr marL="0" indent="0" algn="{side}"><a:buNone/>
        <a:defRPr sz="{size}00"><a:solidFill><a:schemeClr val="{colour}"/></a:solidFill></a:defRPr>
        </a:lvl1pPr></a:lstStyle>"""
    old = shape.element.find(f".//{qn('a:lstStyle')}")
    old.getparent().replace(old, parse_xml(style))
