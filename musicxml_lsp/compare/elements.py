"""Turns any MusicXML element into a fact, also one that we know nothing about."""

import re
from collections.abc import Iterator

from musicxml_lsp.formats.musicxml.numbers import read_number
from musicxml_lsp.score import words
from musicxml_lsp.score.time import Number, Time
from musicxml_lsp.source.parsing import Element

from .facts import Aspect, Fact
from .remembering import by_its_text

# These say where and how a thing is drawn.
LAYOUT_ATTRIBUTES = frozenset(
    (
        *("default-x", "default-y", "relative-x", "relative-y", "placement", "orientation", "color", "width"),
        *("font-family", "font-style", "font-size", "font-weight", "justify", "halign", "valign", "spread"),
        *("bezier-x", "bezier-y", "bezier-x2", "bezier-y2", "bezier-offset", "bezier-offset2"),
        *("dash-length", "space-length", "end-length", "text-x", "text-y", "print-spacing"),
        *("show-number", "show-type", "line-shape", "{http://www.w3.org/XML/1998/namespace}space"),
    )
)
# These count in divisions, so their numbers mean nothing by themselves.
_COUNTED_ATTRIBUTES = frozenset(("attack", "release", "make-time", "divisions", "offset"))
_COUNTED_ELEMENTS = frozenset(("duration", "offset"))
_DEFAULTS = frozenset((("number", "1"), ("print-object", "yes"), ("location", "right"), ("implicit", "no")))
LOUDNESS = {"dynamics": "loudness", "end-dynamics": "loudness at the release"}
"""The attributes of a note that say how loud a program plays it, with their names."""
_NUMBER = re.compile(r", \('number', '[^']*'\)|\('number', '[^']*'\)(?:, )?")
_TURNS = frozenset(
    (
        "turn",
        "inverted-turn",
        "delayed-turn",
        "delayed-inverted-turn",
        "vertical-turn",
        "inverted-vertical-turn",
    )
)
_GROUPS = frozenset(("notations", "articulations", "technical", "ornaments", "direction-type"))
ASPECTS = {
    "tie": Aspect.TIE,
    "tied": Aspect.TIE,
    "lyric": Aspect.LYRIC,
    "beam": Aspect.BEAM,
    "accidental": Aspect.PITCH,
    "tuplet": Aspect.RHYTHM,
    "grace": Aspect.RHYTHM,
    "stem": Aspect.LAYOUT,
    "print": Aspect.LAYOUT,
    "defaults": Aspect.LAYOUT,
}
_NAMES = {
    "time": "time signature",
    "harmony": "chord symbol",
    "figured-bass": "figures",
    "dynamics": "dynamic",
    "bar-style": "barline",
    "tuplet": "tuplet bracket",
    "tied": "tie",
    "wedge": "hairpin",
    "sound": "playback setting",
    "metronome": "metronome mark",
}


def name_of(element: Element) -> str:
    return str(element.tag).rpartition("}")[2]


def attributes_of(element: Element) -> list[tuple[str, str]]:
    """Those that say something about the music, in one order."""
    pairs = ((str(key), value.strip()) for key, value in element.items())
    return sorted(pair for pair in pairs if pair not in _DEFAULTS and not _is_apart(element, pair[0]))


def _is_apart(element: Element, key: str) -> bool:
    # The bracket of an accidental says that it is editorial, but that of a tuplet is only a style.
    is_style = key == "bracket" and element.tag == "tuplet"
    return key in LAYOUT_ATTRIBUTES or key in _COUNTED_ATTRIBUTES or is_style


def own_text(element: Element) -> str:
    """The text that stands directly in an element, with its white space evened out."""
    return " ".join("".join([element.text or "", *(child.tail or "" for child in element)]).split())


def spelt(element: Element) -> str:
    """An element with all that it holds, in one spelling."""
    inner = [spelt(child) for child in element if child.tag not in _COUNTED_ELEMENTS]
    return f"{name_of(element)}{attributes_of(element)}{own_text(element)!r}{inner}"


def attribute_of(fact: Fact, key: str) -> str | None:
    """Read an attribute back from what `spelt` wrote. It has left out defaults, such as the number 1."""
    match = re.search(rf"\('{key}', '([^']*)'\)", fact.detail)
    return match[1] if match else None


def without_number(fact: Fact) -> Fact:
    return fact._replace(detail=_NUMBER.sub("", fact.detail, count=1))


def keep_sides_of_turns(measure: Element) -> None:
    """Give each accidental below a turn an attribute that is not layout, since it alters the lower note.

    Of two with no placement, the first is above and the second below.
    """
    for ornaments in measure.iter("ornaments"):
        if any(each.tag in _TURNS for each in ornaments):
            marks = ornaments.findall("accidental-mark")
            sides = [str(mark.attrib.pop("placement", "")).strip() for mark in marks]
            for at, mark in enumerate(marks):
                sides[at] = sides[at] or ("below" if "above" in sides else "above")
                if sides[at] == "below":
                    mark.set("side", "below")


def fact_of(element: Element, aspect: Aspect, subject: str | None = None) -> Fact:
    return Fact(aspect, subject or name_of(element), _spoken(element), spelt(element))


@by_its_text
def leaves(element: Element, aspect: Aspect) -> tuple[Fact, ...]:
    """A fact for each mark or sign in an element, however they are grouped."""
    tag = name_of(element)
    if tag not in _GROUPS:
        return (fact_of(element, ASPECTS.get(tag, aspect), "tie" if tag == "tied" else None),)
    # What a group says, such as that it is not drawn, it says of each of its children.
    said = "".join(map(str, attributes_of(element)))
    hidden = "hidden " * (element.get("print-object", "").strip() == "no")
    inner = (fact for child in element for fact in leaves(child, aspect))
    return (
        *(fact for fact in own_facts(element, aspect) if fact.subject == "text"),
        *(fact._replace(name=hidden + fact.name, detail=said + fact.detail) for fact in inner),
    )


def own_facts(element: Element, aspect: Aspect, known: tuple[str, ...] = ()) -> Iterator[Fact]:
    """The attributes and the stray text of an element whose children are facts of their own."""
    for key, value in attributes_of(element):
        if key in LOUDNESS and element.tag == "note":
            yield Fact(aspect, "loudness", f"{LOUDNESS[key]} {words.quoted(value)}", value)
        elif key not in known:
            name = (
                "invisibility" if (key, value) == ("print-object", "no") else f"{key} {words.quoted(value)}"
            )
            yield Fact(aspect, key, name, f"{name_of(element)} {value}")
    if text := own_text(element):
        yield Fact(aspect, "text", f"text {words.quoted(text)}", f"{name_of(element)} {text}")


def timing_of(element: Element, unit: Time, with_duration: bool = False) -> Iterator[Fact]:
    """What an element counts in divisions, beside its place: a note's attack, or the length of a figure."""
    counts: list[tuple[str, Number | None]] = [
        (str(key), read_number(value))
        for each in element.iter()
        for key, value in each.items()
        if key in _COUNTED_ATTRIBUTES
    ]
    if with_duration:
        counts += [("figure's length", read_number(each.text)) for each in element.iterfind("duration")]
    for key, count in counts:
        yield Fact(
            Aspect.RHYTHM, "timing", f"{key} of {words.quarters((count or 0) * unit)}", name_of(element)
        )


def layout_of(element: Element) -> Iterator[Fact]:
    """One fact for all that places and styles an element and its children."""
    settings = sorted(
        (name_of(each), str(key), value.strip())
        for each in element.iter()
        for key, value in each.items()
        if _is_apart(each, str(key)) and key not in _COUNTED_ATTRIBUTES
    )
    if settings:
        yield Fact(Aspect.LAYOUT, "layout", "position or style", str(settings))


def _spoken(element: Element) -> str:
    tag = name_of(element)
    noun = _NAMES.get(tag, tag.replace("-", " "))

    def texts(*names: str) -> list[str]:
        return [text for each in element.iter(*names) if (text := (each.text or "").strip())]

    match tag:
        case "time":
            return f"{noun} {'/'.join(texts('beats', 'beat-type'))}".strip()
        case "key" if isinstance(fifths := read_number(element.findtext("fifths")), int):
            return key_name(fifths)
        case "clef":
            return clef_name(" ".join(texts("sign", "line", "clef-octave-change")))
        case "dynamics":
            return f"{noun} {''.join(own_text(child) or name_of(child) for child in element)}".strip()
        case "lyric":
            return f"{noun} {words.quoted(' '.join(texts('lyric', 'text')))}"
        case "harmony":
            alter = {"1": "♯", "-1": "♭"}.get("".join(texts("root-alter")), "")
            return " ".join(filter(None, (noun, "".join(texts("root-step")) + alter, *texts("kind"))))
        case "accidental-mark" if element.get("side") == "below":
            return f"{noun} {words.quoted(own_text(element))} below the turn"
        case "repeat":
            return f"{element.get('direction', '').strip()} repeat".strip()
        case "beam" | "accidental" | "stem" | "notehead" | "bar-style":
            return f"{noun} ({own_text(element)})"
    shown = (each for each in element.iter() if each.tag not in _COUNTED_ELEMENTS or each is element)
    said = " ".join(filter(None, map(own_text, shown)))
    end = element.get("type", "").strip()
    return " ".join(
        filter(None, (noun, end if end in ("start", "stop") else "", said and words.quoted(said)))
    )


def key_name(fifths: int) -> str:
    if not fifths:
        return "key with no sharps or flats"
    return f"key of {abs(fifths)} {'sharp' if fifths > 0 else 'flat'}{'s' * (abs(fifths) > 1)}"


FIFTHS = {key_name(fifths): fifths for fifths in range(-14, 15)}
"""The number of sharps of each key, by its name."""


def clef_name(sign_and_line: str) -> str:
    known = {"G 2": "treble", "G": "treble", "F 4": "bass", "F": "bass", "C 3": "alto", "C 4": "tenor"}
    return f"{known.get(sign_and_line.removesuffix(' 0'), sign_and_line)} clef"
