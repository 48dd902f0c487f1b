"""A template's file as an empty deck on which new slides come out as its own do."""

from __future__ import annotations

import copy
import io
import zipfile
from typing import Any

from pptx import Presentation
from pptx.opc.constants import CONTENT_TYPE, RELATIONSHIP_TYPE
from pptx.opc.package import XmlPart
from pptx.oxml import parse_xml
from pptx.oxml.ns import nsdecls, qn

from tdmckp_core.errors import Mistake, ProblemError
from tdmckp_core.parsing.limits import MAX_BYTES, MAX_UNPACKED_BYTES
from tdmckp_core.report.pptx.canvas import box_of, remove

SAVE_AGAIN = "Open it in PowerPoint and save it as .pptx or .potx, with no password and no macros."
_RELICS = (
    RELATIONSHIP_TYPE.SLIDE,
    RELATIONSHIP_TYPE.THUMBNAIL,
    RELATIONSHIP_TYPE.PRINTER_SETTINGS,
    RELATIONSHIP_TYPE.VIEW_PROPS,
    RELATIONSHIP_TYPE.EXTENDED_PROPERTIES,
    RELATIONSHIP_TYPE.COMMENT_AUTHORS,
)
"""What shows or names the template's own slides."""


def unusable(cause: str, remedy: str) -> ProblemError:
    return ProblemError(Mistake(f"The template cannot be used: {cause}.", remedy))


def open_deck(data: bytes) -> Any:
    deck = Presentation(_as_presentation(data))
    for master in deck.slide_masters:
        if not master.element.xpath("p:txStyles/*/*"):
            _mend_libreoffice(master)
    return deck


def _as_presentation(data: bytes) -> io.BytesIO:
    """A .potx differs from a .pptx by one content type, for which python-pptx refuses it."""
    too_large = unusable(
        "it is larger than 20 MB, or 200 MB unpacked", "Delete its slides and save it again."
    )
    if len(data) > MAX_BYTES:
        raise too_large
    source, file = zipfile.ZipFile(io.BytesIO(data)), io.BytesIO()
    if sum(entry.file_size for entry in source.infolist()) > MAX_UNPACKED_BYTES:
        raise too_large
    if b"macroEnabled.main" in (types := source.read("[Content_Types].xml")):
        raise unusable("it can hold macros", SAVE_AGAIN)
    types = types.replace(
        CONTENT_TYPE.PML_TEMPLATE_MAIN.encode(), CONTENT_TYPE.PML_PRESENTATION_MAIN.encode()
    )
    with zipfile.ZipFile(file, "w") as target:
        for name in dict.fromkeys(source.namelist()):
            target.writestr(name, types if name == "[Content_Types].xml" else source.read(name))
    return file


def _mend_libreoffice(master: Any) -> None:
    """It gives all masters the layouts of the last one, so they are made to follow their own."""
    artwork = [box_of(shape, 1) for shape in master.shapes if not shape.is_placeholder]
    for shape in master.placeholders:
        is_on_paper = not master.element.xpath(".//p:bg") and not any(map(box_of(shape, 1).overlap, artwork))
        # Its automatic colour may come out as white on white.
        if not (is_on_paper and shape.element.xpath(".//a:rPr//a:srgbClr[@val='ffffff']")):
            _style_from_text(shape.element)
    for layout in master.slide_layouts:
        shapes = layout.element.xpath(".//p:sp[.//p:ph[not(@type='ftr' or @type='dt' or @type='sldNum')]]")
        # It numbers no text box, so that a slide's would be taken for the title.
        for number, text in enumerate(layout.element.xpath(".//p:ph[not(@idx or @type='title')]"), 100):
            text.set("idx", str(number))
        for shape in shapes:
            if len(master.slide_layouts) == 1:
                _style_from_text(shape)
            elif len(shapes) <= 2 or shape.xpath(".//p:ph[@type='title']"):
                for place in shape.xpath("p:spPr/a:xfrm"):
                    remove(place)


def _style_from_text(shape: Any) -> None:
    """LibreOffice states a placeholder's colour and size on its sample text, which no slide inherits."""
    samples = shape.xpath("p:txBody/a:p[1]//*[self::a:rPr or self::a:endParaRPr][a:solidFill]")
    if not samples or shape.xpath("p:txBody/a:lstStyle/*"):
        return
    style = parse_xml(f"<a:lstStyle {nsdecls('a')}><a:lvl1pPr><a:defRPr/></a:lvl1pPr></a:lstStyle>")
    style[0].set("algn", shape.xpath("string(p:txBody/a:p[1]/a:pPr/@algn)") or "l")
    style[0][0].set("sz", samples[0].get("sz", "1800"))
    style[0][0].append(copy.deepcopy(samples[0].find(qn("a:solidFill"))))
    for blank in shape.xpath("p:txBody/a:lstStyle"):
        remove(blank)
    shape.xpath("p:txBody/a:bodyPr")[0].addnext(style)


def remove_slides(deck: Any) -> None:
    """And every link to one, such as a master's home button, through which it would stay in the file."""
    for element in deck.element.xpath("p:custShowLst | p:extLst/*[*[local-name()='sectionLst']]"):
        remove(element)
    package = deck.part.package
    for key, link in list(package._rels.items()):
        # LibreOffice misspells the type of the file's properties, and ours would make a second copy.
        if link.reltype in _RELICS or link.reltype.endswith("/core-properties"):
            package.drop_rel(key)
    for part in [part for part in package.iter_parts() if isinstance(part, XmlPart)]:
        for key in [key for key, link in part.rels.items() if link.reltype in _RELICS]:
            part.rels.pop(key)
            for element in part._element.xpath(f".//*[@r:id='{key}']"):
                remove(element)
