"""Reads what few notes and signs have: frets and tunings, verses that collide, references to ids, and rare pairs."""

from collections.abc import Iterator

from musicxml_lsp.score.items import STEPS, Fretting, IdReference, Mark, Pitch, StaffNumber, Tuning
from musicxml_lsp.source.parsing import Element

from .numbers import read_count, read_number

REFERRING = dict.fromkeys(
    ("instrument", "instrument-change", "instrument-link", "midi-device", "midi-instrument", "play"), "id"
) | dict.fromkeys(("assess", "wait", "other-listen", "sync", "other-listening"), "player")
"""The elements that may name an instrument or a player, each with the attribute that does."""

_OFF_THE_FRET = ("harmonic", "bend", "slide", "glissando")
_HEADS_OFF_THE_FRET = ("x", "cross", "circle-x", "diamond")
_PEDAL_ENDS = dict.fromkeys(("start", "sostenuto", "resume"), True) | {"stop": False, "discontinue": False}


def path_to(top: Element, element: Element) -> str:
    parent = element.getparent()
    if parent is None or element is top:
        return ""
    return f"{path_to(top, parent)}/{parent.index(element)}".lstrip("/")


def references_in(top: Element, element: Element) -> Iterator[IdReference]:
    """Find the references in an element and its descendants. Their paths start at `top`."""
    for each in element.iter(*REFERRING):
        # An empty one already breaks the schema.
        if name := each.get(attribute := REFERRING[str(each.tag)], "").strip():
            yield IdReference(name, path_to(top, each), attribute)


def read_fretting(note: Element) -> Fretting:
    numbers = (read_number(fret.text) for fret in note.iterfind("notations/technical/fret"))
    frets = tuple(number for number in numbers if isinstance(number, int) and number >= 0)
    is_free = (
        next(note.iter(*_OFF_THE_FRET), None) is not None
        or note.findtext("notehead", "").strip() in _HEADS_OFF_THE_FRET
    )
    strings = [read_count(string.text) for string in note.iterfind("notations/technical/string")]
    return Fretting(strings[0] if strings else None, frets, is_free, tuple(filter(None, strings)))


def read_tuning(details: Element) -> Tuning | None:
    lines = {}
    for string in details.iterfind("staff-tuning"):
        line, step = read_count(string.get("line")), string.findtext("tuning-step", "").strip()
        alter, octave = (read_number(string.findtext(name)) for name in ("tuning-alter", "tuning-octave"))
        if line and step in STEPS and isinstance(octave, int):
            lines[line] = Pitch(step, alter or 0, octave).height
    capo = read_number(details.findtext("capo"))
    if not lines and capo is None:
        return None
    return Tuning(tuple(sorted(lines.items())), capo, details.find("staff-lines") is not None)


def absent_string(top: Element, diagram: Element) -> tuple[str, int, int] | None:
    drawn = read_count(diagram.findtext("frame-strings"))
    for string in diagram.iterfind("frame-note/string"):
        if drawn and (number := read_count(string.text) or 0) > drawn:
            return path_to(top, string), number, drawn
    return None


def retuned_string(top: Element, scordatura: Element) -> tuple[str, int] | None:
    tuned = set()
    for accord in scordatura.iterchildren("accord"):
        if string := read_count(accord.get("string")):
            if string in tuned:
                return path_to(top, accord), string
            tuned.add(string)
    return None


def stray_octaves(top: Element, key: Element) -> Iterator[tuple[str, int, int]]:
    """Find each `<key-octave>` whose number is beyond the signs of its key, or of the key that is cancelled."""
    for octave in key.iterchildren("key-octave"):
        is_cancelled = octave.get("cancel", "").strip() == "yes"
        steps = 0 if is_cancelled else len(key.findall("key-step"))
        signs = steps or read_number(key.findtext("cancel" if is_cancelled else "fifths"))
        if isinstance(signs, int) and (number := read_count(octave.get("number")) or 0) > abs(signs):
            yield path_to(top, octave), number, abs(signs)


def spaced_staves(element: Element) -> tuple[StaffNumber, ...]:
    """Return the staves below the first that a `<print>` has a layout for."""
    return tuple(
        StaffNumber(staff, path_to(element, layout))
        for layout in element.iterchildren("staff-layout")
        if (staff := read_count(layout.get("number")) or 1) > 1
    )


def repeated_verse(note: Element) -> tuple[str | None, str | None, int] | None:
    """Find the first lyric that is in the verse of an earlier one, and is sung on the same pass.

    Programs take a lyric with no number for verse 1.
    """
    sung: dict[tuple[str, str | None], set[str]] = {}
    for lyric in note.iterchildren("lyric"):
        number, name = (lyric.get(key, "").strip() or None for key in ("number", "name"))
        passes = set(lyric.get("time-only", "").replace(" ", "").split(","))
        earlier = sung.setdefault((number or "1", name), set())
        if earlier and ("" in earlier or "" in passes or not earlier.isdisjoint(passes)):
            return number, name, note.index(lyric)
        earlier |= passes
    return None


def pedal_end(top: Element, pedal: Element) -> Iterator[Mark]:
    """Only a line needs both its ends. A sign may still be the other end of one, and a change needs one around it."""
    kind, number = pedal.get("type", "").strip(), pedal.get("number", "1").strip()
    has_line = pedal.get("line", "").strip() == "yes"
    if (start := _PEDAL_ENDS.get(kind)) is not None:
        yield Mark("pedal", start, number, path_to(top, pedal), not has_line)
    elif kind == "change" and has_line:
        yield Mark("pedal-change", True, number, path_to(top, pedal), optional=True)


def loose_ends_within(top: Element, parent: Element, kind: str) -> Iterator[Mark]:
    """Find the ends with no partner, for a pair that lies within one element, as a barre does in its chord diagram."""
    waiting: list[Element] = []
    loose = []
    for each in parent.iter(kind):
        if (end := each.get("type", "").strip()) == "start":
            waiting.append(each)
        elif end == "stop" and waiting:
            waiting.pop()
        elif end == "stop":
            loose.append(each)
    # Programs list the strings of a diagram in either order.
    spared = min(len(waiting), len(loose)) if kind == "barre" else 0
    for start, ends in ((True, waiting), (False, loose)):
        yield from (Mark(kind, start, "1", path_to(top, each)) for each in ends[spared:])
