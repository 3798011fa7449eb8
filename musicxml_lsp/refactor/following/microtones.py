"""The accidental for an alteration. A microtone has the sign that the score itself gives it."""

from collections.abc import Iterable
from fractions import Fraction

from musicxml_lsp.check.measures.sites import SlotSite
from musicxml_lsp.formats.musicxml.numbers import read_number
from musicxml_lsp.refactor.in_force import blocks
from musicxml_lsp.score.pitch.spelling import ACCIDENTALS
from musicxml_lsp.score.time import Number, magnitude


def signs_in(sites: Iterable[SlotSite]) -> dict[Number, str]:
    """The accidentals that the microtones of these measures have."""
    notes = (event.note for site in sites for event in site.measure.events)
    return {n.pitch.alter: n.accidental for n in notes if n.accidental and n.pitch and n.pitch.alter % 1}


def accidental_for(alter: Number, site: SlotSite, known: dict[Number, str]) -> str | None:
    """A microtone with no sign in `known` takes that of a key signature, or else of the nearest quarter tone."""
    if not alter % 1:
        return ACCIDENTALS.get(alter)
    if name := known.get(alter) or _in_keys(alter, site):
        return name
    quarter_tones = (each for each in ACCIDENTALS if isinstance(each, Fraction))
    nearest = min(quarter_tones, key=lambda each: magnitude(each - alter))
    return ACCIDENTALS[nearest] if magnitude(nearest - alter) < 1 else None


def _in_keys(alter: Number, site: SlotSite) -> str | None:
    earlier = filter(None, (site.neighbour(-back) for back in range(site.index + 1)))
    for key in (key for each in earlier for block in blocks(each) for key in block.find_all("key")):
        for size, sign in zip(key.children, key.children[1:], strict=False):
            if sign.name == "key-accidental" and read_number(size.value) == alter:
                return sign.value
    return None
