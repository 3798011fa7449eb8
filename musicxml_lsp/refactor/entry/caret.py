"""The place where the next typed note goes, and the pitch that a letter means there."""

from typing import NamedTuple

from musicxml_lsp.check.document import Document
from musicxml_lsp.check.measures.sites import SlotSite
from musicxml_lsp.edit.drafts.room import Room, Unfit
from musicxml_lsp.refactor.notes.rests import middle_line
from musicxml_lsp.refactor.selection import has_faulty_rhythm
from musicxml_lsp.refactor.staff_voices import nth_voice, voices_on
from musicxml_lsp.refactor.tied import NoteAt
from musicxml_lsp.repair.applying import is_editable
from musicxml_lsp.rules.meter.measure_short import MeasureShort
from musicxml_lsp.score.events import Event
from musicxml_lsp.score.items import Pitch
from musicxml_lsp.score.pitch.accidentals import Staves, in_force, takes_signs
from musicxml_lsp.score.pitch.spelling import by_steps, degree
from musicxml_lsp.score.time import Time

_MEASURES_LOOKED_BACK = 16


class Caret(NamedTuple):
    """It holds only numbers and names, so it outlasts an edit. Its measure may be one that is still to be added."""

    part: int
    measure: int
    staff: int
    voice: str
    onset: Time

    def exists_in(self, document: Document) -> bool:
        return self.measure < len(document.score.parts[self.part].slots)

    def site(self, document: Document) -> SlotSite:
        """Raises Unfit where the measure cannot be edited."""
        slot = document.score.parts[self.part].slots[self.measure]
        if not is_editable(document, slot):
            raise Unfit("The XML of this measure is not well-formed, or its notes stand in entities.")
        return document.score.site(slot)

    def event(self, site: SlotSite) -> Event | None:
        """The note, chord or rest that starts here."""
        heads = site.measure.voices.get(self.voice, ())
        return next((head for head in heads if head.onset == self.onset and head.length), None)


def caret_at(document: Document, site: SlotSite, event: Event | None) -> Caret:
    """With no event, it is at the start of an empty measure."""
    part = document.score.parts.index(site.slot.part)
    if event is None:
        return Caret(part, site.index, 1, "1", 0)
    head = site.measure.head(event)
    return Caret(part, site.index, head.note.staff, head.voice, head.onset)


def room_of(site: SlotSite) -> Room:
    return Room(site, site.column()[1:])


def barline_of(site: SlotSite) -> Time:
    """Where typed notes leave a measure. One that is rightly short, as before a repeat, stays so."""
    length = site.summary.length
    is_finished = length and site.neighbour(1) and not is_miscounted(site)
    return length if is_finished else room_of(site).limit


def is_miscounted(site: SlotSite) -> bool:
    """Whether a measure is unfinished, or has a fault in its rhythm."""
    return has_faulty_rhythm(site.slot) or any(isinstance(f.rule, MeasureShort) for f in site.slot.findings)


def advanced(document: Document, caret: Caret, onset: Time) -> Caret:
    """The caret at a later onset. From the barline on, that is the start of the next measure."""
    site = caret.site(document)
    if onset < barline_of(site):
        return caret._replace(onset=onset)
    later = caret._replace(measure=caret.measure + 1, onset=0)
    if not later.exists_in(document):
        return later
    own, there = voices_on(site, caret.staff), later.site(document)
    theirs = voices_on(there, caret.staff)
    if caret.voice in theirs or (set(own) & set(theirs) and caret.voice not in there.measure.voices):
        return later
    # A file may give a staff's voices other numbers in each measure.
    return later._replace(voice=nth_voice(there, caret.staff, [*own, caret.voice].index(caret.voice)))


def sounded_before(document: Document, caret: Caret) -> NoteAt | None:
    """The latest note or chord before the caret: in its voice if that has one in the measure, or else on its staff.

    Grace notes do not count.
    """
    slots = document.score.parts[caret.part].slots
    for slot in slots[max(caret.measure - _MEASURES_LOOKED_BACK, 0) : caret.measure + 1][::-1]:
        site = document.score.site(slot)
        heads = [
            head
            for line in site.measure.voices.values()
            for head in line
            if head.note.pitch and head.length and not head.note.rest and head.note.staff == caret.staff
            if slot.index < caret.measure or head.onset < caret.onset
        ]
        if heads:
            return site, max(heads, key=lambda head: (head.voice == caret.voice, head.onset, head.index))
    return None


def pitches_of(head: Event) -> list[Pitch]:
    """Those of a chord, from the bottom. A rest has none."""
    return [event.note.pitch for event in from_below(head) if event.note.pitch]


def from_below(head: Event) -> list[Event]:
    """Return the notes of a chord that have a pitch or a place on the staff, from the bottom."""
    placed = [(degree(e.note.pitch), e) for e in head.notes if e.note.pitch and not e.note.rest]
    return [event for _, event in sorted(placed, key=lambda pair: pair[0])]


def nearest(document: Document, caret: Caret, step: str, near: Pitch | None) -> Pitch:
    """The pitch of a letter within a fourth of another. By default that is the note before, or the middle line."""
    if near is None and (before := sounded_before(document, caret)):
        near = pitches_of(before[1])[0]
    site = caret.site(document)
    near = near or middle_line(Staves(site.measure).at(caret.onset), caret.staff)
    return _spelt(site, caret, step, near, range(-3, 4))


def next_above(site: SlotSite, caret: Caret, step: str, below: Pitch) -> Pitch:
    check_pitched(site, caret)
    return _spelt(site, caret, step, below, range(1, 8))


def check_pitched(site: SlotSite, caret: Caret) -> None:
    if not takes_signs(Staves(site.measure).at(caret.onset), caret.staff):
        raise Unfit("Letters name no drum and no fret. R repeats the note before.")


def _spelt(site: SlotSite, caret: Caret, step: str, start: Pitch, distances: range) -> Pitch:
    """It follows the key and the measure's earlier signs."""
    signs = in_force(site.measure, caret.staff, caret.onset, 0)
    pitch = next(each for steps in distances if (each := by_steps(start, steps, signs.key)).step == step)
    if not 0 <= pitch.octave <= 9:
        raise Unfit("MusicXML has the octaves 0 to 9.")
    return pitch._replace(alter=signs.alter(pitch))
