"""Where things go on a slide, and in which colours, whatever master the deck is on."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any, NamedTuple

from pptx.oxml import parse_xml
from pptx.oxml.ns import nsdecls
from pptx.util import Length, Pt

from tdmckp_core.report.text import one_line

GREY = "A9B2BC"
"""Shows on a light master and on a dark one."""


class Box(NamedTuple):
    """In points, on a slide that is scaled to the usual size."""

    left: float
    top: float
    width: float
    height: float

    @property
    def bottom(self) -> float:
        return self.top + self.height

    def overlap(self, other: Box) -> float:
        """An area."""
        across = min(self.left + self.width, other.left + other.width) - max(self.left, other.left)
        return max(0.0, across) * max(0.0, min(self.bottom, other.bottom) - max(self.top, other.top))

    def split(self, share: float, gap: float = 24) -> tuple[Box, Box]:
        """A left and a right part."""
        first = (self.width - gap) * share
        rest = self._replace(left=self.left + first + gap, width=self.width - first - gap)
        return self._replace(width=first), rest

    def cut(self, height: float, gap: float = 12) -> tuple[Box, Box]:
        """An upper part of this height, and the rest."""
        rest = self._replace(top=self.top + height + gap, height=self.height - height - gap)
        return self._replace(height=height), rest


@dataclass(frozen=True)
class Canvas:
    """A slide. Colours are the theme's, by name, and tints are translucent, so a dark master works too."""

    slide: Any
    scale: float
    """The slide's size against the usual one."""
    font_width: float
    """How much wider than Arial the theme's font may be."""
    ink: str
    """The colour of the master's body text: a name in the theme, or RRGGBB."""

    @property
    def tint(self) -> str:
        """What shades a cell. Under white text the ground may be the accent itself."""
        return self.ink if self.ink.lower() == "ffffff" else "accent1"

    def length(self, points: float) -> Length:
        return Pt(points * self.scale)

    def place(self, box: Box) -> tuple[Length, ...]:
        return tuple(map(self.length, box))

    def font_size(self, points: float) -> Length:
        return Pt(max(2, int(2 * points * self.scale / self.font_width + 0.2)) / 2)

    def set_font(self, font: Any, size: float, colour: str | None, *, bold: bool = False) -> None:
        """With no colour, that of the placeholder stays."""
        font.size, font.bold = self.font_size(size), bold
        if colour is not None:
            font._rPr.insert(0, parse_xml(fill_xml(colour)))


def box_of(shape: Any, scale: float) -> Box:
    sides = (shape.left, shape.top, shape.width, shape.height)
    return Box(*((side or 0) / Pt(1) / scale for side in sides))


def fill_xml(colour: str, opacity: float = 1.0) -> str:
    tag = (
        "srgbClr" if len(colour) == 6 and all(c in "0123456789abcdefABCDEF" for c in colour) else "schemeClr"
    )
    alpha = f'<a:alpha val="{opacity * 100_000:.0f}"/>' if opacity < 1 else ""
    return f'<a:solidFill {nsdecls("a")}><a:{tag} val="{colour}">{alpha}</a:{tag}></a:solidFill>'


def set_fill(fill: Any, colour: str, opacity: float = 1.0) -> None:
    fill.solid()
    fill._xPr.replace(fill._xPr.eg_fillProperties, parse_xml(fill_xml(colour, opacity)))


def describe(shape: Any, name: str, text: str) -> None:
    """For the selection pane and for screen readers."""
    shape.name = name
    shape.element.xpath(".//p:cNvPr")[0].set("descr", one_line(text))


def remove(element: Any) -> None:
    element.getparent().remove(element)
