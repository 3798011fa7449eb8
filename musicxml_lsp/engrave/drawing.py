"""Copies Verovio's SVG into a small one that can only draw: no style sheet, script, link or address."""

import re
from collections.abc import Collection, Mapping
from html import escape
from typing import NamedTuple

from lxml import etree

from musicxml_lsp.source.parsing import Element

from .metronome import draw_note_values

SVG = "http://www.w3.org/2000/svg"
FAULT_COLOUR, FIX_COLOUR = "#d9182b", "#12802f"

_SHAPES = {"path", "polygon", "polyline", "rect", "ellipse"}
_ELEMENTS = {*_SHAPES, "g", "defs", "use", "text", "tspan"}
_ATTRIBUTES = {
    *("d", "points", "x", "y", "cx", "cy", "rx", "ry", "width", "height", "transform", "visibility"),
    *("fill", "fill-opacity", "stroke-width", "stroke-opacity", "stroke-dasharray", "stroke-linecap"),
    *("stroke-linejoin", "text-anchor", "font-size", "font-style", "font-weight"),
}
_PLAIN_VALUE = re.compile(r"(?!.*url)[\w\s.,()+-]*", re.IGNORECASE | re.DOTALL | re.ASCII)
_GLYPH_ID = re.compile(r"[0-9A-F]{4}-\w+")
_OWN_ID = re.compile(r"(note|sign|measure)(-[0-9]+)+")
# What Verovio's style sheet would have done.
_BOLD, _ITALIC = {"ending", "fing", "reh", "tempo"}, {"dir", "dynam", "mNum"}
# Among words, Verovio sets these in a music font that would add 60 KB to each picture.
_SIGNS = {
    **dict(zip(range(0xE520, 0xE527), "pmfrszn", strict=True)),
    **dict(
        enumerate(["pppppp", "ppppp", "pppp", "ppp", "pp", "mp", "mf", "pf", "ff", "fff", "ffff"], 0xE527)
    ),
    **dict(
        enumerate(
            ["fffff", "ffffff", "fp", "fz", "sf", "sfp", "sfpp", "sfz", "sfzp", "sffz", "rf", "rfz"], 0xE532
        )
    ),
    **{first + at: sign for first in (0xE260, 0xEA64, 0xED60) for at, sign in enumerate("♭♮♯")},
    0xE551: "‿",
}
_PRIVATE_USE = re.compile("[\ue000-\uf8ff]")


class Drawing(NamedTuple):
    """The inside of an `<svg>`, and its size in pixels."""

    width: float
    height: float
    body: str

    def svg(self) -> str:
        size = f'width="{self.width:.0f}" height="{self.height:.0f}"'
        return f'<svg xmlns="{SVG}" {size} viewBox="0 0 {self.width:.0f} {self.height:.0f}">{self.body}</svg>'


def parse(svg: str) -> Element:
    return etree.fromstring(svg.encode(), etree.XMLParser(resolve_entities=False, huge_tree=True))


def redraw(root: Element, hidden: Collection[str], colours: Mapping[str, str], with_ids: bool) -> Drawing:
    """All is drawn in the current colour but the ids that have their own, and hidden notes faintly."""

    def copy(source: Element, parent: Element) -> None:
        name = etree.QName(source).localname
        classes, given_id = set(source.get("class", "").split()), source.get("id", "")
        if name == "svg":
            name = "g"
        if name not in _ELEMENTS or "placeholder" in classes:
            return
        kept = {
            key: value
            for key, value in source.items()
            if key in _ATTRIBUTES and _PLAIN_VALUE.fullmatch(value)
        }
        if _GLYPH_ID.fullmatch(given_id) or (with_ids and _OWN_ID.fullmatch(given_id)):
            kept["id"] = given_id
        if name == "use" and _GLYPH_ID.fullmatch(glyph := source.get("href", "").removeprefix("#")):
            kept["href"] = f"#{glyph}"
        if name == "text":
            kept["stroke"] = "none"
        if classes & _BOLD:
            kept["font-weight"] = "bold"
        if classes & _ITALIC:
            kept["font-style"] = "italic"
        if given_id in colours:
            kept |= dict.fromkeys(("fill", "stroke"), colours[given_id])
        if given_id in hidden:
            kept["opacity"] = "0.6" if given_id in colours else "0.4"
        target = parent if name == "g" and not kept else etree.SubElement(parent, name, kept)
        if name in ("text", "tspan") and source.text:
            target.text = _PRIVATE_USE.sub("", source.text.translate(_SIGNS))
            if target.text != source.text:
                target.set("font-size", "440px")
        # Of two notes in one place, the faulty one must lie on top.
        for child in sorted(source.iterchildren("*"), key=lambda child: child.get("id") in colours):
            copy(child, target)

    draw_note_values(root)
    width, height = (float(root.get(side, "").removesuffix("px")) for side in ("width", "height"))
    units = float(root.findall(f"{{{SVG}}}svg")[0].get("viewBox", "").split()[2])
    top = etree.Element(
        "g", transform=f"scale({width / units:.5f})", fill="currentColor", stroke="currentColor"
    )
    top.set("font-family", "Times,serif")
    for child in root.iterchildren("*"):
        copy(child, top)
    return Drawing(width, height, etree.tostring(top, encoding="unicode"))


def notice(words: str) -> Drawing:
    """A line of our own words, in the place of notes."""
    body = f'<text y="16" font-family="sans-serif" font-size="13" fill="#555">{escape(words)}</text>'
    return Drawing(width=7 * len(words), height=24, body=body)
