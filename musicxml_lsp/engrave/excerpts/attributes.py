"""Writes out what is in force at the start of a passage."""

import re
from copy import deepcopy

from lxml import etree

from musicxml_lsp.score.time import decimal
from musicxml_lsp.source.parsing import Element

from .excerpt import Passage

# Verovio sets up every staff that is declared, used or not.
MOST_STAVES = 16

_ORDER = ("divisions", "key", "time", "staves", "clef", "staff-details")
_METER = re.compile(r"([0-9+]+)/([0-9]+)")


def opening_attributes(
    passage: Passage, first: Element, opening: Element | None, restate_meter: bool
) -> Element:
    """The context, overlaid with what the first measure declares before its notes, which is taken out of it.

    Verovio sets up the staves from one `<attributes>`, and would draw a second one as a change.
    """
    children = _from_context(passage)
    declared = opening.findall("attributes/staff-details") if opening is not None else []
    for time in opening.findall("attributes/time[@symbol]") if opening is not None else ():
        label = f"{time.findtext('beats')}/{time.findtext('beat-type')}"
        for staff, meter in passage.context.meters:
            if meter and meter.label == label:
                restated = deepcopy(time)
                restated.attrib.pop("number", "")
                children = [_on(staff, restated) if _is_meter_of(staff, old) else old for old in children]
    for child in () if restate_meter else children:
        if child.tag == "time":
            child.set("print-object", "no")
    for item in list(first):
        if item.tag in ("note", "forward", "backup"):
            break
        if item.tag == "attributes":
            declared += item.iterchildren(*_ORDER)
            first.remove(item)
    for child in declared:
        children = [other for other in children if not _replaces(child, other)] + [child]

    staves = next((child.text or "" for child in children if child.tag == "staves"), "1").strip()
    clefs = {child.get("number", "1") for child in children if child.tag == "clef"}
    for staff in range(1, min(int(staves), MOST_STAVES) + 1 if re.fullmatch("[0-9]{1,4}", staves) else 2):
        if str(staff) not in clefs:
            children.append(_clef(staff, "F 4" if staff == 2 else "G 2"))
    attributes = etree.Element("attributes")
    attributes.extend(sorted(children, key=lambda child: _ORDER.index(str(child.tag))))
    return attributes


def _is_meter_of(staff: int | None, sign: Element) -> bool:
    return sign.tag == "time" and sign.get("number") == (None if staff is None else str(staff))


def _replaces(new: Element, old: Element) -> bool:
    if new.tag != old.tag:
        return False
    if new.tag in ("clef", "staff-details"):
        return new.get("number", "1") == old.get("number", "1")
    return new.get("number") is None or old.get("number") == new.get("number")


def _from_context(passage: Passage) -> list[Element]:
    context = passage.context
    children = [
        _element("divisions", decimal(context.divisions or 1) or "1"),
        _element("staves", str(min(context.staves or 1, MOST_STAVES))),
        *(_clef(staff, clef) for staff, clef in context.clefs),
    ]
    # MEI and **kern have only the one key.
    for staff, key in context.keys or [(None, context.key or "")]:
        if key:
            children.append(key_element(staff, key))
    for staff, meter in context.meters:
        if meter and (terms := _METER.findall(meter.label)):
            pairs = (pair for term in terms for pair in zip(("beats", "beat-type"), term, strict=True))
            children.append(_on(staff, _element("time", None, *(_element(*pair) for pair in pairs))))
    return children


def key_element(staff: int | None, fingerprint: str) -> Element:
    words = fingerprint.split()
    names = ["fifths"] if len(words) == 1 else ["key-step", "key-alter"] * len(words)
    return _on(staff, _element("key", None, *map(_element, names, words)))


def _clef(staff: int, fingerprint: str) -> Element:
    parts = map(_element, ("sign", "line", "clef-octave-change"), fingerprint.split())
    return _on(staff, _element("clef", None, *parts))


def _on(staff: int | None, sign: Element) -> Element:
    if staff is not None:
        sign.set("number", str(staff))
    return sign


def _element(name: str, text: str | None, *children: Element) -> Element:
    element = etree.Element(name)
    element.text = text
    element.extend(children)
    return element
