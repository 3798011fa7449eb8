"""Lays the notes of a reading into our own voices, where the reference divides them otherwise.

A MIDI file has no voices, and an edition may have a chord where we have two voices, or a note on the other staff.
None of that is a difference, so a fix must not take it over.
"""

from collections.abc import Callable, Hashable, Iterator, Sequence
from dataclasses import replace
from itertools import groupby
from typing import NamedTuple

from musicxml_lsp.reference.notating import rests_for
from musicxml_lsp.reference.tones import BareNote
from musicxml_lsp.score.items import Meter
from musicxml_lsp.score.time import Number, Time, magnitude

# What speaks against a voice for a new note, in semitones of distance.
_JOINS_A_CHORD, _WAS_ABSENT, _OTHER_STAFF, _UNKNOWN = 8, 10, 6, 12

_Partners = dict[int, BareNote]
"""By the place of a note of the reading, ours that stands for it."""


class _Voice(NamedTuple):
    old: Sequence[BareNote]
    new: list[BareNote]

    def has_room(self, tone: BareNote) -> bool:
        return all(each[:2] == tone[:2] for each in _during(self.new, tone.onset, tone.end))

    def nearest(self, tone: BareNote) -> BareNote:
        return min(
            [*self.new, *self.old],
            key=lambda each: (each.height is None, magnitude(each.onset - tone.onset), _apart(each, tone)),
        )

    def unlikeliness(self, tone: BareNote) -> Number:
        near = self.nearest(tone)
        if any((each.end, each.height) == tone[:3:2] for each in self.new) and tone.is_tied(onward=False):
            return -1
        if _during(self.new, tone.onset, tone.end):
            cost = _JOINS_A_CHORD
        else:
            cost = 0 if _during(self.old, tone.onset, tone.end) else _WAS_ABSENT
        return cost + _apart(near, tone) + _OTHER_STAFF * (near.staff != tone.staff)


def line_name(place: int) -> str:
    """Name the voice of the notes that are meant for one of our lines."""
    return f"line {place}"


def in_our_voices(
    theirs: Sequence[BareNote], lines: Sequence[Sequence[BareNote]], length: Time, meter: Meter | None
) -> list[BareNote] | None:
    """Return the notes and rests in the voices and on the staves of our `lines`, or None if they are so already."""
    notes = [tone for tone in theirs if tone.height is not None]
    every = [tone._replace(voice=line_name(at)) for at, line in enumerate(lines) for tone in line]
    unseen = [tone for tone in every if tone.height is not None and tone.is_unseen]
    ours = [tone for tone in every if tone not in unseen]
    partners: _Partners = {}
    for key in (lambda tone: tone[:3], lambda tone: (tone[:3:2], not tone.length)):
        _pair(notes, ours, partners, key)
    _pair_unisons(notes, ours, partners)
    moves = {(notes[at].voice, own.voice) for at, own in partners.items()}
    if not unseen and len(moves) == len(dict(moves)) == len({voice for _, voice in moves}):
        if all(notes[at].staff == own.staff for at, own in partners.items()):
            return None
    for key in (
        lambda tone: tone[:2],
        lambda tone: (tone.height, not tone.length),
        lambda tone: (tone.onset, not tone.length),
    ):
        _pair(notes, ours, partners, key)
    voices = {name: _Voice(list(own), []) for name, own in groupby(every, key=lambda tone: tone.voice)}
    placed = _placed(notes, partners, voices)
    for tone in unseen:
        if tone.end <= length and voices[tone.voice].has_room(tone):
            voices[tone.voice].new.append(tone)
            placed[len(placed)] = tone
    found: list[BareNote] = []
    for name, voice in voices.items():
        found += _chorded([placed[at] for at in sorted(placed) if placed[at].voice == name])
        is_leading = next(n for n, each in voices.items() if _staff(each) == _staff(voice)) == name
        found += [rest._replace(voice=name) for rest in _rests(voice, is_leading, length, meter)]
    return found


def _apart(one: BareNote, other: BareNote) -> Number:
    return _UNKNOWN if one.height is None or other.height is None else magnitude(one.height - other.height)


def _during(tones: Sequence[BareNote], start: Time, stop: Time) -> list[BareNote]:
    return [tone for tone in tones if max(tone.onset, start) < min(tone.end, stop)]


def _staff(voice: _Voice) -> int:
    return (voice.old or voice.new)[0].staff


def _pair(
    notes: Sequence[BareNote],
    ours: Sequence[BareNote],
    partners: _Partners,
    key: Callable[[BareNote], Hashable],
) -> None:
    """Pair the notes that are left and are equal by a key, the nearest first."""
    taken = {own.item for own in partners.values()}
    free: dict[Hashable, list[BareNote]] = {}
    for own in ours:
        if own.height is not None and own.item not in taken:
            free.setdefault(key(own), []).append(own)
    offers = [
        (_apart(own, tone), magnitude(own.onset - tone.onset), own.staff != tone.staff, at, own)
        for at, tone in enumerate(notes)
        if at not in partners
        for own in free.get(key(tone), ())
    ]
    for *_, at, own in sorted(offers, key=lambda offer: offer[:4]):
        if at not in partners and own.item not in taken:
            partners[at] = own
            taken.add(own.item)


def _pair_unisons(notes: list[BareNote], ours: Sequence[BareNote], partners: _Partners) -> None:
    """Two of our voices may share a note that the reference has once, which is then added to `notes` again.

    Where the reference has a further note for that time, one of the two is that note, misread.
    """
    for own in ours:
        twin = next((at for at, tone in enumerate(notes) if tone[:3] == own[:3]), None)
        if twin is None or own in partners.values():
            continue
        free = (at for at, tone in enumerate(notes) if at not in partners and tone[:2] == own[:2])
        other = min(free, key=lambda at: _apart(notes[at], own), default=None)
        if other is None or not own.length:
            partners[len(notes)] = own
            notes.append(notes[twin])
        else:
            # Our lines come from the top down.
            upper, lower = sorted((partners[twin], own), key=ours.index)
            is_higher = (notes[other].height or 0) > (own.height or 0)
            partners[other], partners[twin] = (upper, lower) if is_higher else (lower, upper)


def _placed(notes: Sequence[BareNote], partners: _Partners, voices: dict[str, _Voice]) -> dict[int, BareNote]:
    """Give each note its partner's voice if it fits there, and else the likeliest one. This fills `voices`."""
    placed: dict[int, BareNote] = {}

    def put(at: int, name: str, staff: int) -> None:
        placed[at] = notes[at]._replace(voice=name, staff=staff, note=replace(notes[at].note, staff=staff))
        voices.setdefault(name, _Voice((), [])).new.append(placed[at])

    for at, own in partners.items():
        if voices[own.voice].has_room(notes[at]):
            put(at, own.voice, own.staff)
    # Grace notes come last, since they go where their main note has gone.
    for at in sorted(
        {*range(len(notes))} - placed.keys(), key=lambda at: (not notes[at].length, notes[at][:2])
    ):
        tone = notes[at]
        mains = (each for other, each in placed.items() if notes[other][:5:4] == tone[:5:4] and each.length)
        free = [name for name, voice in voices.items() if voice.has_room(tone)]
        # Only notes that we already have on the other staff are left there.
        is_on_its_staff = [name for name in free if voices[name].nearest(tone).staff == tone.staff]
        is_one_staff = len({each.staff for each in notes}) == 1
        free = free if is_one_staff else is_on_its_staff
        if not tone.length and (main := next(mains, None)):
            put(at, main.voice, main.staff)
        elif name := min(free, key=lambda name: voices[name].unlikeliness(tone), default=None):
            put(at, name, voices[name].nearest(tone).staff)
        else:
            put(at, f"new {len(voices)}", partners.get(at, tone).staff)
    return placed


def _chorded(tones: Sequence[BareNote]) -> Iterator[BareNote]:
    """The beams and brackets of the reference are for other voices, so they go."""
    last = None
    for tone in sorted(tones, key=lambda tone: tone[:2]):
        in_chord = tone[:2] == last and (bool(tone.length) or tone.note.chord)
        yield tone._replace(note=replace(tone.note, chord=in_chord, beams=(), brackets=()))
        last = tone[:2]


def _rests(voice: _Voice, is_leading: bool, length: Time, meter: Meter | None) -> Iterator[BareNote]:
    """Our rests and gaps stay between notes that stay. Other gaps get new rests, unless the voice has gone."""
    spans = sorted({(tone.onset, tone.end) for tone in voice.new if tone.length})
    starts, stops = [0, *(end for _, end in spans)], [*(onset for onset, _ in spans), length]
    for start, stop in zip(starts, stops, strict=True):
        had = _during(voice.old, start, stop)
        is_cut_short = is_leading and stop == length > max((tone.end for tone in voice.old), default=0)
        is_as_before = all(each.height is None and start <= each.onset and each.end <= stop for each in had)
        if is_as_before and not (is_cut_short and max(t.end for t in [*voice.old, *voice.new]) <= start):
            yield from (each._replace(note=replace(each.note, beams=(), brackets=())) for each in had)
        elif start < stop and (spans or is_leading):
            staff = had[0].staff if had else _staff(voice)
            yield from rests_for(start, stop, staff, length, meter)
