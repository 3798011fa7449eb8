"""The habit of chord notes that are written like the chord's first note, but have another duration.

C5 quarter of 4 with E5 quarter of 0  →  both of 4
"""

from collections.abc import Iterator
from fractions import Fraction
from itertools import pairwise

from musicxml_lsp.compare.guard import TIMING, Permit
from musicxml_lsp.edit.drafts import musical
from musicxml_lsp.edit.drafts.draft import Draft
from musicxml_lsp.edit.fix import FarEdits, Fix, Kind
from musicxml_lsp.edit.writing.writer import edits_within
from musicxml_lsp.rules.base import Cure, HabitCause, RawFinding, Site
from musicxml_lsp.score.events import Measure
from musicxml_lsp.score.items import Content, Note
from musicxml_lsp.score.values import Value

_LARGEST_CHORD = 64
_TIME_CHORDS = Kind("chord: give its notes one duration", Permit(anywhere=TIMING), is_tried=False)


def chord_habit(finding: RawFinding, site: Site) -> HabitCause | None:
    note, item = finding.note_in(site), finding.place.item
    if not (note and note.chord and item is not None and _is_mistimed(site.content, item)):
        return None
    title = "Give the notes of every chord its duration"
    cure, head = Cure("chord duration", _cure), site.content.items[site.content.chord_at(item).start]
    if isinstance(head, Note) and (ignored := _ignored(head, note)):
        return HabitCause("chord-durations", title, _chords_with, cure, ignored)
    return HabitCause("chord-durations", title, _chords, cure)


def _ignored(head: Note, note: Note) -> tuple[bool, bool] | None:
    """Tell whether a chord note's duration leaves out the dots of its chord, and its ratio. None if neither explains it."""
    if not (head.value and head.duration and note.duration):
        return None
    for dots, ratio in ((True, False), (False, True), (True, True)):
        plain = Value(head.value.type, 0 if dots else head.value.dots, None if ratio else head.value.ratio)
        # Either duration may be rounded.
        if (
            plain != head.value
            and abs(Fraction(head.duration * plain.length, head.value.length) - note.duration) < 1
        ):
            return dots, ratio
    return None


def _chords_with(content: Content, text: str, dots: bool, ratio: bool) -> int:
    """Count the chords that have dots, a ratio or both. Those of one tuplet share a finding, and count once."""
    count, is_counted = 0, False
    for head, following in pairwise(content.notes):
        if head.chord or head.grace:
            continue
        is_counted &= head.in_tuplet and not any(bracket.start for bracket in head.brackets)
        if following.chord and head.value and (head.value.dots or not dots) and (head.in_tuplet or not ratio):
            count, is_counted = count + (not is_counted), head.in_tuplet
    return count


def _is_mistimed(content: Content, item: int) -> bool:
    """Tell whether a chord note is written like the chord's first note, and has another duration."""
    note, earlier = content.items[item], reversed(content.items[max(item - _LARGEST_CHORD, 0) : item])
    head = next((other for other in earlier if isinstance(other, Note) and not other.chord), None)
    if not (isinstance(note, Note) and head and head.value) or head.grace or note.grace:
        return False
    return note.value in (None, head.value) and note.duration != head.duration


def _chords(content: Content, text: str) -> int:
    """Count a measure's chords. Those of a tuplet share one finding, and are left out."""
    return sum(b.chord and not (a.chord or a.grace or a.in_tuplet) for a, b in pairwise(content.notes))


def _cure(finding: RawFinding, site: Site) -> Iterator[Fix]:
    edits = FarEdits(lambda: edits_within(site, _chords_timed), scope=site.key)
    yield Fix("Give the notes of each chord in this measure its duration", edits, _TIME_CHORDS)


def _chords_timed(measure: Measure, draft: Draft) -> Iterator[musical.Replacement]:
    for chord in draft:
        is_alike = all(tone.note.value in (None, chord.value) for tone in chord.tones)
        if is_alike and any(_is_mistimed(measure.content, item) for item in chord.items[1:]):
            yield from musical.keep_tones(chord, chord.tones)
