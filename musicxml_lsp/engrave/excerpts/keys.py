"""The key signatures of a picture.

Reading MusicXML, Verovio heeds only the first part's changes of key, puts them on all staves, and moves them to
the start of their measure. So it gets only the opening keys, and the changes are written into its MEI.
"""

from collections.abc import Iterator, Sequence
from fractions import Fraction
from typing import NamedTuple

from lxml import etree

from musicxml_lsp.engrave.drawing import parse
from musicxml_lsp.score.events import Context, Measure
from musicxml_lsp.score.items import STEPS
from musicxml_lsp.score.pitch.accidentals import Staves, takes_signs
from musicxml_lsp.score.pitch.spelling import MOST_FIFTHS, fifths_of, key_of
from musicxml_lsp.score.time import Number
from musicxml_lsp.source.parsing import Element

from .attributes import MOST_STAVES, key_element

_MEI = "{http://www.music-encoding.org/ns/mei}"
_ID = "{http://www.w3.org/XML/1998/namespace}id"
_ACCIDS: dict[Number, str] = {
    1: "s",
    -1: "f",
    2: "x",
    -2: "ff",
    0: "n",
    Fraction(1, 2): "1qs",
    Fraction(-1, 2): "1qf",
    Fraction(3, 2): "3qs",
    Fraction(-3, 2): "3qf",
}

Keys = tuple[str, ...]
"""The signature that each staff of a part shows, in the form that `Attributes` has."""


class KeyChange(NamedTuple):
    measure: str
    """Its id."""
    staff: int
    """Counted through all parts, from 1."""
    key: str


def keys_shown(measures: Sequence[Measure]) -> list[Keys]:
    """For each measure of a part. A change inside a measure shows at the next barline."""
    staves = range(1, min(measures[0].context_at(0).staves or 1, MOST_STAVES) + 1)
    starts = (Staves(measure).at(0) for measure in measures)
    return [tuple(_drawable(start, staff) for staff in staves) for start in starts]


def _drawable(context: Context, staff: int) -> str:
    """What a signature cannot show is left to the signs of the notes."""
    key = context.key_on(staff) if takes_signs(context, staff) else None
    if (fifths := fifths_of(key)) is not None:
        return str(max(min(fifths, MOST_FIFTHS), -MOST_FIFTHS))
    alters = key_of(key)
    steps = dict.fromkeys(word for word in (key or "").split() if word in STEPS and alters[word] in _ACCIDS)
    return " ".join(f"{step} {float(alters[step]):g}" for step in steps) or "0"


def keep_opening_keys(part: Element, keys: Keys) -> None:
    """The part must start with its opening `<attributes>`."""
    names = part[0][0].xpath("key/@id")
    etree.strip_elements(part, "key")
    part[0][0][1:1] = opening = [key_element(staff, key) for staff, key in enumerate(keys, 1)]
    for key in opening if names else ():
        key.set("id", names[0])


def key_changes(part: Element, keys: Sequence[Keys], staves_above: int) -> Iterator[KeyChange]:
    for measure, before, now in zip(part[1:], keys, keys[1:], strict=False):
        for staff, (old, new) in enumerate(zip(before, now, strict=True), staves_above + 1):
            if old != new:
                yield KeyChange(measure.get("id", ""), staff, new)


def with_key_changes(mei: str, changes: Sequence[KeyChange]) -> str:
    root = parse(mei)
    for measure in list(root.iter(f"{_MEI}measure")):
        if not (own := [change for change in changes if change.measure == measure.get(_ID)]):
            continue
        definition = measure.getprevious()
        if definition is None or definition.tag != f"{_MEI}scoreDef":
            measure.addprevious(definition := etree.Element(f"{_MEI}scoreDef"))
        group = etree.SubElement(definition, f"{_MEI}staffGrp")
        for change in own:
            etree.SubElement(group, f"{_MEI}staffDef", n=str(change.staff)).append(_signature(change.key))
    return etree.tostring(root, encoding="unicode")


def _signature(key: str) -> Element:
    signature = etree.Element(f"{_MEI}keySig")
    if (fifths := fifths_of(key)) is not None:
        signature.set("sig", f"{abs(fifths)}{'s' * (fifths > 0)}{'f' * (fifths < 0)}")
        return signature
    for step in key.split()[::2]:
        etree.SubElement(signature, f"{_MEI}keyAccid", pname=step.lower(), accid=_ACCIDS[key_of(key)[step]])
    return signature
