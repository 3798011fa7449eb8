"""Gives an end to each slur, tie and line that runs past an excerpt, or that a finding blames for having none."""

from collections.abc import Collection, Iterator
from copy import deepcopy
from itertools import count

from lxml import etree

from musicxml_lsp.source.parsing import Element

# Above those that files use, so that a loose end pairs with nothing else.
_SPARE_NUMBERS = 100


def close_spanners(part: Element, faulty: Collection[str]) -> None:
    """Verovio drops a slur with one end. It would move the notes under an 8va, and not draw it."""
    numbers = map(str, count(_SPARE_NUMBERS))
    for line in _loose_lines(part, faulty):
        if line.get("type") == "stop":
            line.set("type", "continue")
        else:
            line.set("number", next(numbers))
            _stop_line(line, _measure_of(line) if line.get("id") in faulty else part[-1])
    for slur in _loose_slurs(part, faulty):
        slur.set("number", next(numbers))
        edge = part[0] if slur.get("type") == "stop" else part[-1]
        _anchor(slur, _measure_of(slur) if slur.get("id") in faulty else edge)
    _let_ties_ring(part)


def _measure_of(element: Element) -> Element:
    return next(element.iterancestors("measure"))


def _loose_lines(part: Element, faulty: Collection[str]) -> list[Element]:
    loose, started = [], dict[tuple[object, str], Element]()
    for line in part.iterfind("measure/direction/direction-type/*"):
        if line.tag not in ("octave-shift", "wedge") or line.get("type") == "continue":
            continue
        key = line.tag, line.get("number", "1")
        if line.get("id") in faulty or (line.get("type") == "stop" and started.pop(key, None) is None):
            loose.append(line)
        elif line.get("type") != "stop":
            started[key] = line
    return [*loose, *started.values()]


def _stop_line(line: Element, measure: Element) -> None:
    direction = etree.SubElement(measure, "direction")
    kind = etree.SubElement(direction, "direction-type")
    etree.SubElement(kind, str(line.tag), type="stop", number=line.get("number", "1"))
    etree.SubElement(direction, "staff").text = next(line.iterancestors("direction")).findtext("staff") or "1"


def _loose_slurs(part: Element, faulty: Collection[str]) -> list[Element]:
    loose, started = [], dict[str, Element]()
    for measure in part:
        early: dict[str, Element] = {}
        for slur in measure.iterfind("note/notations/slur"):
            number, end = slur.get("number", "1"), slur.get("type")
            if end not in ("start", "stop"):
                continue
            if slur.get("id") in faulty:
                loose.append(slur)
            elif end == "start":
                started[number] = slur
            elif started.pop(number, None) is None:
                early[number] = slur
        for number, stop in early.items():
            start = started.get(number)
            # Between two voices, the stop may come first in the text.
            if start is not None and _voice(start) != _voice(stop):
                del started[number]
            else:
                loose.append(stop)
    return [*loose, *started.values()]


def _voice(slur: Element) -> str | None:
    return next(slur.iterancestors("note")).findtext("voice")


def _anchor(slur: Element, measure: Element) -> None:
    """The missing end goes on an unseen grace note, before or behind the voice's notes in a measure."""
    own, is_stop = next(slur.iterancestors("note")), slur.get("type") == "stop"
    beside = next(_notes_like(own, measure, first=is_stop), None)
    if beside is None or (pitch := own.find("pitch")) is None:
        return
    anchor = etree.Element("note", {"print-object": "no"})
    etree.SubElement(anchor, "grace")
    anchor.append(deepcopy(pitch if (near := beside.find("pitch")) is None else near))
    for name, text in (
        ("voice", beside.findtext("voice")),
        ("type", "quarter"),
        ("staff", beside.findtext("staff")),
    ):
        if text:
            etree.SubElement(anchor, name).text = text
    if not (slur.get("placement") or slur.get("orientation")):
        # Else it would lie as that of a grace note does.
        slur.set("placement", "below" if own.findtext("stem") == "up" else "above")
    end = etree.SubElement(etree.SubElement(anchor, "notations"), "slur", dict(slur.items()))
    end.set("type", "start" if is_stop else "stop")
    if is_stop:
        beside.addprevious(anchor)
    else:
        beside.addnext(anchor)


def _notes_like(note: Element, measure: Element, first: bool) -> Iterator[Element]:
    """Those of its voice and then those of its staff, from the first or from the last."""
    notes = [each for each in measure.iterfind("note") if each.get("id")]
    for trait in ("voice", "staff"):
        yield from (
            each for each in (notes if first else notes[::-1]) if each.findtext(trait) == note.findtext(trait)
        )


def _let_ties_ring(part: Element) -> None:
    open_ties: dict[tuple[str | None, ...], Element] = {}
    for note in part.iter("note"):
        pitch = tuple(map(note.findtext, ("pitch/step", "pitch/octave")))
        if note.find("notations/tied[@type='stop']") is not None:
            open_ties.pop(pitch, None)
        if (tie := note.find("notations/tied[@type='start']")) is not None:
            open_ties[pitch] = tie
    for tie in open_ties.values():
        tie.set("type", "let-ring")
