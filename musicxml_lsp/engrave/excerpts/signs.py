"""Ids for slurs, wedges, barlines and the like, from the score to the picture."""

from collections.abc import Collection

from lxml import etree

from musicxml_lsp.source.parsing import Element

from .excerpt import SignId

_KEEP_THEIR_IDS = ("slur", "wedge", "glissando", "slide", "segno", "coda")
# Verovio drops the ids of these, and draws each as a group of this class.
_CLASSES = {"octave-shift": "octave", "bracket": "bracketSpan"}
# The same for words and their like, by the path to what becomes one group.
_WORDS = {
    "dynam": "direction[direction-type/dynamics]",
    "dir": "direction[direction-type/words][not(direction-type/dynamics)][not(direction-type/metronome)]",
    "tempo": "direction[direction-type/metronome]",
    "reh": "direction[direction-type/rehearsal]",
    "pedal": "direction[direction-type/pedal]",
    "harm": "harmony",
    "keySig": "attributes/key",
    "clef": "attributes/clef",
}
SIGNS = (*_KEEP_THEIR_IDS, *_CLASSES, "wavy-line", "dashes", "ending", "time")
"""What a finding marks by itself, and not through its note or its measure."""


def name_signs(measure: Element, part: int, index: int, faulty: Collection[str]) -> None:
    """Those that can be clicked, and those that a finding blames."""
    blamed = {sign.item for sign in map(SignId.parse, faulty) if sign and sign[:2] == (part, index)}
    for item, child in enumerate(measure):
        if item in blamed or child.tag != "note" or child.find("notations") is not None:
            for within, element in enumerate(child.iter("*")):
                name = str(SignId(part, index, item, within))
                if element.tag in SIGNS or element.tag == "barline" or name in faulty:
                    element.set("id", name)


class Unnamed:
    """The signs whose ids Verovio drops. They are found again by their measure, their kind and their order."""

    def __init__(self) -> None:
        self._in_order: dict[tuple[str | None, str], list[str]] = {}
        self._meters: dict[str | None, str] = {}
        self._barlines: dict[tuple[str | None, bool], str] = {}

    def note(self, measure: Element, faulty: Collection[str], in_words: Collection[str]) -> None:
        """Take note of a measure's signs. Those `in_words` are spelt out above their place."""
        key = measure.get("id")
        for element in list(measure.iter("*")):
            if not SignId.parse(name := element.get("id", "")):
                continue
            if name in in_words:
                self._in_order.setdefault((key, _spell_out(measure, element)), []).append(name)
            elif element.tag in _CLASSES and element.get("type") not in ("stop", "continue"):
                self._in_order.setdefault((key, _CLASSES[element.tag]), []).append(name)
            elif element.tag == "time" and (name in faulty or key not in self._meters):
                self._meters[key] = name
            elif element.tag == "barline":
                side = key, element.get("location") == "left"
                if name in faulty or side not in self._barlines:
                    self._barlines[side] = name

    def name_in(self, picture: Element) -> None:
        key = None
        for group in picture.iter("{*}g"):
            kind, *others = group.get("class", "").split() or [""]
            name = None
            if kind == "measure":
                key = group.get("id")
            elif "spanning" in others:
                # The rest of a line, in a later system.
                name = next((each[3:] for each in others if SignId.parse(each[3:])), None)
            elif kind == "meterSig":
                name = self._meters.get(key)
            elif kind == "barLine":
                is_left = any(later.get("class") == kind for later in group.itersiblings())
                name = self._barlines.get((key, is_left))
            elif names := self._in_order.get((key, "".join(group.itertext()) if kind == "dir" else kind)):
                name = names.pop(0)
            if name:
                group.set("id", name)


def name_words(score: Element, picture: Element) -> None:
    """Give words, dynamics, keys and clefs their ids again, where their order leaves no doubt which is which."""
    for drawn in picture.xpath("//*[@class='measure']"):
        measures = score.xpath("part/measure[@id=$id]", id=drawn.get("id"))
        for kind, path in _WORDS.items():
            names = [each.get("id") for measure in measures for each in measure.xpath(path)]
            groups = drawn.xpath(".//*[@class=$kind]", kind=kind)
            for group, name in zip(groups, names, strict=True) if len(groups) == len(names) else ():
                group.set("id", name or group.get("id"))


def _spell_out(measure: Element, sign: Element) -> str:
    child = next(each for each in (sign, *sign.iterancestors()) if each.getparent() is measure)
    end = sign.get("type")
    words = f"[{etree.QName(sign).localname[:20]}{f' {end}' if end in ('start', 'stop') else ''}]"
    direction = etree.Element("direction", placement="above")
    etree.SubElement(etree.SubElement(direction, "direction-type"), "words").text = words
    etree.SubElement(direction, "staff").text = child.findtext("staff") or "1"
    while child.find("chord") is not None and (before := child.getprevious()) is not None:
        child = before
    child.addprevious(direction)
    return words
