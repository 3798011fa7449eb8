"""Draws the note values of metronome marks as shapes. Few text fonts have a half note."""

import re
from itertools import groupby

from lxml import etree

from musicxml_lsp.source.parsing import Element

# SMuFL's code points. Each value from the half note on has two, for its stem up and down.
_BREVE, _WHOLE, _HALF, _QUARTER, _LAST, _DOT = 0xECA0, 0xECA2, 0xECA3, 0xECA5, 0xECB6, 0xECB7
_VALUES = re.compile("[\ueca0-\uecb7]")
# In Verovio's units, where a tempo's letters are 405 high.
_NOTE_WIDTH, _DOT_WIDTH = 270, 110
_NARROW, _WIDE, _USUAL = 0.29, 0.75, 0.5


def draw_note_values(picture: Element) -> None:
    for text in list(picture.iter("{*}text")):
        if _VALUES.search("".join(text.itertext())) and (parent := text.getparent()) is not None:
            parent.replace(text, _redrawn(text))


def _redrawn(text: Element) -> Element:
    """The words around a value become texts of their own. The font is unknown, so each leans on its value."""
    group, x, y = etree.Element("g"), float(text.get("x", 0)), float(text.get("y", 0))
    runs: list[list[Element]] = []
    spans = [span for span in text.iter("{*}tspan") if span.text]
    for _, run in groupby(spans, key=lambda span: bool(_VALUES.search(span.text or ""))):
        runs.append(list(run))
    for run_of_spans in runs:
        letters = "".join(span.text or "" for span in run_of_spans)
        if values := _VALUES.findall(letters):
            for value in values:
                group.append(_shape(ord(value), x, y))
                x += _DOT_WIDTH if ord(value) == _DOT else _NOTE_WIDTH
            continue
        size = run_of_spans[0].get("font-size", "405px")
        words = etree.SubElement(group, "text", {"y": f"{y:.0f}", "font-size": size})
        words.text = letters.replace(" ", "\u00a0")
        if run_of_spans is not runs[-1]:
            x += float(size.removesuffix("px")) * sum(map(_width, letters))
            words.set("text-anchor", "end")
        words.set("x", f"{x:.0f}")
    return group


def _width(letter: str) -> float:
    return _NARROW if letter in " .,()ijlft" else _WIDE if letter.isupper() or letter in "mw" else _USUAL


def _shape(code: int, x: float, y: float) -> Element:
    shape = etree.Element("g", {"transform": f"translate({x:.0f} {y:.0f})", "stroke-width": "26"})
    if code == _DOT:
        etree.SubElement(shape, "ellipse", cx="30", cy="-70", rx="20", ry="20")
        return shape
    head = etree.SubElement(shape, "ellipse", rx="82", ry="52", transform="translate(120 -60) rotate(-22)")
    if code < _QUARTER:
        head.set("fill", "none")
    flags = max(min(code, _LAST) - _QUARTER, 0) // 2
    if code >= _HALF:
        strokes = "M200 -80V-480" + "".join(f"M200 {90 * at - 480}q20 90 100 150" for at in range(flags))
        etree.SubElement(shape, "path", d=strokes, fill="none")
    elif _BREVE <= code < _WHOLE:
        etree.SubElement(shape, "path", d="M25 -150v180M215 -150v180")
    return shape
