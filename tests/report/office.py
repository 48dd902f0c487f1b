"""Checks for the faults that make Office ask to repair a file, or run a user's text."""

import io
import posixpath
import re
import zipfile

from lxml import etree

TEMPLATES_LINK = "https://www.acme.example"
_ORDERS = {
    "pPr": [
        "lnSpc",
        "spcBef",
        "spcAft",
        "buClr",
        "buSzPct",
        "buFont",
        "buNone",
        "buChar",
        "tabLst",
        "defRPr",
    ],
    "p": ["pPr", "r", "endParaRPr"],
    "txBody": ["bodyPr", "lstStyle", "p"],
    "rPr": ["ln", "solidFill", "highlight", "uFillTx", "latin", "ea", "cs", "hlinkClick"],
    "tcPr": ["lnL", "lnR", "lnT", "lnB", "noFill", "solidFill"],
    "presentation": [
        "sldMasterIdLst",
        "notesMasterIdLst",
        "sldIdLst",
        "sldSz",
        "notesSz",
        "defaultTextStyle",
        "extLst",
    ],
}


def check_package(data):
    package = zipfile.ZipFile(io.BytesIO(data))
    names = package.namelist()
    assert len(names) == len(set(names))
    parts = {name: etree.fromstring(package.read(name)) for name in names if name.endswith((".xml", ".rels"))}
    types = parts["[Content_Types].xml"]
    listed = {entry.get("PartName")[1:] for entry in types.iter("{*}Override")}
    endings = {entry.get("Extension") for entry in types.iter("{*}Default")}
    assert listed <= set(names)
    for name in names:
        assert name in listed or name.rpartition(".")[2] in endings
        if name.endswith(".xlsx"):
            check_package(package.read(name))
    assert _reached(parts) == {name for name in names if not name.endswith((".rels", "].xml"))}, (
        "a part left over"
    )
    if (deck := parts.get("ppt/presentation.xml")) is not None:
        slides = [name for name in names if name.startswith("ppt/slides/slide")]
        assert len(slides) == len(deck.findall("{*}sldIdLst/{*}sldId")), "a slide that is not shown"
    for name, root in parts.items():
        if name.endswith(".rels"):
            _check_links(name, root, names)
        else:
            folder, file = posixpath.split(name)
            links = {
                link.get("Id") for link in parts.get(posixpath.join(folder, "_rels", f"{file}.rels"), ())
            }
            assert set(root.xpath("//@*[contains(namespace-uri(), 'relationships')]")) <= {"", *links}
            (_check_sheet_part if name.startswith("xl/") else _check_deck_part)(root)


def _check_links(name, root, names):
    for link in root:
        if link.get("TargetMode") == "External":
            assert link.get("Target") == TEMPLATES_LINK, "a user's text became a link"
            continue
        assert _target(name, link) in names


def _target(listing, link):
    base = posixpath.dirname(posixpath.dirname(listing))
    return posixpath.normpath(posixpath.join(base, link.get("Target"))).lstrip("/")


def _reached(parts):
    reached, waiting = set(), [""]
    while waiting:
        folder, file = posixpath.split(waiting.pop())
        listing = posixpath.join(folder, "_rels", f"{file}.rels")
        found = {_target(listing, link) for link in parts.get(listing, ()) if not link.get("TargetMode")}
        waiting += found - reached
        reached |= found
    return reached


def _check_sheet_part(root):
    assert root.find(".//{*}f") is None, "a cell became a formula"
    for text in root.iter("{*}si"):
        assert len("".join(text.itertext()).encode("utf-16-le")) <= 2 * 32_767
    assert all(0 < float(row.get("ht", 1)) <= 409 for row in root.iter("{*}row"))
    assert all(0 < float(column.get("width")) <= 255 for column in root.iter("{*}col"))
    assert all(re.fullmatch(r"[^\[\]:*?/\\]{1,31}", sheet.get("name")) for sheet in root.iter("{*}sheet"))


def _check_deck_part(root):
    shapes = [shape.get("id") for shape in root.iter("{*}cNvPr")]
    # Masters are the template's own, and LibreOffice repeats numbers in them.
    assert len(shapes) == len(set(shapes)) or etree.QName(root).localname != "sld"
    for tag, order in _ORDERS.items():
        for element in root.iter(f"{{*}}{tag}"):
            tags = [etree.QName(child).localname.replace("fld", "r") for child in element]
            places = [order.index(tag) for tag in tags if tag != "br"]
            assert places == sorted(places if tag in ("p", "txBody") else set(places)), tags
    assert all(re.fullmatch(r"\d+", size) for size in root.xpath("//@cx | //@cy | //@h | //@w"))
    assert all(100 <= int(run.get("sz", 100)) <= 400_000 for run in root.iter("{*}rPr"))
    assert len(root.findall(".//{*}ser")) <= 255
    assert all(len(text.text or "") <= 255 for text in root.iterfind(".//{*}strCache//{*}v"))
    assert not {"nan", "inf", "-inf"} & {text.text for text in root.iterfind(".//{*}numCache//{*}v")}
    for scaling in root.iterfind(".//{*}scaling[{*}min]"):
        assert float(scaling.find("{*}min").get("val")) < float(scaling.find("{*}max").get("val"))
