"""Takes out of MusicXML what only spells a default, and writes each number in one way.

Only `diff` reads a score so. The guard and the merge must still see a default that a fix or a side has written or removed.
"""

from copy import deepcopy
from decimal import Decimal

from lxml import etree

from musicxml_lsp.formats.musicxml.numbers import read_count, read_number
from musicxml_lsp.source.parsing import Element

_TURNS = ("turn", "inverted-turn", "delayed-turn", "delayed-inverted-turn")
_DEFAULT_ATTRIBUTES: dict[str, dict[str, str]] = {
    **{key: {"slash": "no"} for key in _TURNS},
    **{key: {"long": "no"} for key in ("mordent", "inverted-mordent")},
    **{key: {"parentheses": "no"} for key in ("figured-bass", "metronome", "notehead")},
    "accidental": {"cautionary": "no", "editorial": "no"},
    "beam": {"fan": "none"},
    "beat-repeat": {"slashes": "1", "use-dots": "no"},
    "bracket": {"line-type": "solid"},
    "cancel": {"location": "left"},
    "degree-alter": {"plus-minus": "no"},
    "fermata": {"type": "upright"},
    "fingering": {"substitution": "no", "alternate": "no"},
    "grace": {"slash": "no"},
    "key-octave": {"cancel": "no"},
    "measure-repeat": {"slashes": "1"},
    "multiple-rest": {"use-symbols": "no"},
    "numeral-alter": {"location": "left"},
    "octave-shift": {"size": "8"},
    "pedal": {"abbreviated": "no"},
    "stick": {"parentheses": "no", "dashed-circle": "no"},
    "strong-accent": {"type": "up"},
    "time": {"separator": "none"},
    "tremolo": {"type": "single"},
    "wedge": {"niente": "no", "line-type": "solid"},
}
# With this text and no attributes, an element says what its absence says.
_DEFAULT_ELEMENTS = {
    **dict.fromkeys(("root-alter", "bass-alter", "tuning-alter", "clef-octave-change", "octave-change"), "0"),
    "group-symbol": "none",
    "notehead": "normal",
}
_STANDARD_LINES = {"G": "2", "F": "4", "C": "3"}
# The schema's decimals, but for those of layout, and those that are read as a pitch or a time.
_DECIMAL_ATTRIBUTES = frozenset(
    (
        *("tempo", "dynamics", "end-dynamics", "pan", "elevation"),
        *("damper-pedal", "soft-pedal", "sostenuto-pedal", "steal-time-previous", "steal-time-following"),
        *("beats", "first-beat", "second-beat", "last-beat", "rotation", "letter-spacing", "line-height"),
    )
)
_DECIMAL_ELEMENTS = frozenset(
    (
        *("root-alter", "bass-alter", "degree-alter", "numeral-alter", "pedal-alter", "bend-alter"),
        *("tuning-alter", "key-alter", "chromatic", "volume", "pan", "elevation", "staff-size"),
    )
)
_TAGS = {*_DEFAULT_ATTRIBUTES, *_DEFAULT_ELEMENTS, *_DECIMAL_ELEMENTS, "clef"}
_ATTRIBUTES = etree.XPath(".//@*")


def even_out_measure(measure: Element, staves: int) -> None:
    """Change a measure in place. Its own children all stay. `staves` is the number in force before it."""
    _even_out(measure)
    for attributes in measure.iterfind("attributes"):
        for stated in attributes.findall("staves"):
            if (count := read_count(stated.text)) == staves:
                attributes.remove(stated)
            staves = count or staves


def evened_out(entry: Element) -> Element:
    """Return a copy of an entry of the header, since the document still needs its own."""
    copy = deepcopy(entry)
    _even_out(copy)
    return copy


def _even_out(root: Element) -> None:
    for value in _ATTRIBUTES(root):
        if value.attrname in _DECIMAL_ATTRIBUTES:
            value.getparent().set(value.attrname, _plain_number(value))
    for element in list(root.iterdescendants(*_TAGS)):
        tag = str(element.tag)
        for key, default in _DEFAULT_ATTRIBUTES.get(tag, {}).items():
            if element.get(key, "").strip() == default:
                del element.attrib[key]
        text = (element.text or "").strip()
        if tag in _DECIMAL_ELEMENTS:
            element.text = text = _plain_number(text)
        if tag == "fermata" and text == "normal":
            element.text = None
        elif tag == "clef":
            _give_its_line(element)
        elif text == _DEFAULT_ELEMENTS.get(tag) and not (element.keys() or len(element)):
            _drop(element, root)


def _plain_number(text: str) -> str:
    """Write `+60.50` as `60.5`. What is no number stays as it is."""
    return str(text) if read_number(text) is None else f"{Decimal(text).normalize() + 0:f}"


def _give_its_line(clef: Element) -> None:
    """The line is added and not taken out, since a clef is named by its sign and its line."""
    sign = clef.find("sign")
    if sign is not None and clef.find("line") is None:
        if standard := _STANDARD_LINES.get((sign.text or "").strip()):
            line = etree.Element("line")
            line.text = standard
            sign.addnext(line)


def _drop(element: Element, root: Element) -> None:
    """The children of a measure are known by their places, and stray text after an element would go with it."""
    parent = element.getparent()
    is_item = parent is root and root.tag in ("measure", "part")
    if parent is not None and not is_item and not (element.tail or "").strip():
        parent.remove(element)
