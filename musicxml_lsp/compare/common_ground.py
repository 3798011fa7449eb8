"""Cuts two scores in different formats down to what both can say, so that the format itself is no difference.

That is the notes with their ties, and the clefs, keys and meters in force at each barline.
"""

from collections.abc import Iterator, Sequence
from fractions import Fraction
from functools import partial
from itertools import groupby
from typing import NamedTuple

from musicxml_lsp.score import words
from musicxml_lsp.score.pitch.spelling import key_of
from musicxml_lsp.score.time import QUARTER, Number, Time, magnitude
from musicxml_lsp.score.values import TYPES, value_of

from .change import ScoreChange, Side
from .elements import FIFTHS, key_name
from .facts import Aspect, Fact, MeasureFacts, Music, Notation, NoteFacts, PartFacts, ScoreFacts, SignFacts

# Where parts are joined, the items of each further one count on from a multiple of this.
_STRIDE = 10**6
_ROUNDING = TYPES["128th"]
_TIES = {"tie start", "tie stop"}
_OF_AN_ALTERATION = ("accidental", "accid.ges")


class _Staff(NamedTuple):
    part: int
    number: int


def on_common_ground(old: ScoreFacts, new: ScoreFacts) -> tuple[ScoreFacts, ScoreFacts]:
    """Two scores in one format stay as they are.

    Otherwise staves that one side holds together in a part are joined on the other side too, since notes may cross
    between them. If the sides have different numbers of staves, each staff becomes a part.
    """
    if old.notation is new.notation:
        return old, new
    ours, theirs = _staves(old), _staves(new)
    if len(ours) != len(theirs):
        return _plain(old, [[each] for each in ours]), _plain(new, [[each] for each in theirs])
    starts = [
        at
        for at in range(len(ours))
        if not at or all(side[at].part != side[at - 1].part for side in (ours, theirs))
    ]
    runs = list(zip(starts, [*starts[1:], len(ours)], strict=False))
    return _plain(old, [ours[a:b] for a, b in runs]), _plain(new, [theirs[a:b] for a, b in runs])


def in_the_originals(change: ScoreChange, old: ScoreFacts, new: ScoreFacts) -> ScoreChange:
    """Place a change between two scores on common ground in the parts from which those were made."""
    was, old_items = _original(change.old, change.what.old_items, old)
    now, new_items = _original(change.new, change.what.new_items, new)
    what = change.what._replace(old_items=old_items, new_items=new_items)
    return change._replace(what=what, old=was, new=now)


def _original(
    side: Side | None, items: tuple[int, ...], score: ScoreFacts
) -> tuple[Side | None, tuple[int, ...]]:
    if side is None or side.part is None or not (members := score.parts[side.part].members):
        return side, items
    member = min(min(items, default=0) // _STRIDE, len(members) - 1)
    place, name = members[member]
    return side._replace(part=place, part_id=name), tuple(
        at % _STRIDE for at in items if at // _STRIDE == member
    )


def _staves(score: ScoreFacts) -> list[_Staff]:
    """List them from the top down. In **kern the first spine is the lowest."""
    places = range(len(score.parts))
    return [
        _Staff(place, number)
        for place in (reversed(places) if score.notation is Notation.KERN else places)
        for number in sorted({n.staff for m in score.parts[place].measures for n in m.music.notes} or {1})
    ]


def _plain(score: ScoreFacts, groups: Sequence[Sequence[_Staff]]) -> ScoreFacts:
    # In MEI a staff that rests has no length of its own.
    lengths: dict[int, Time] = {}
    for measure in (measure for part in score.parts for measure in part.measures):
        lengths[measure.index] = max(lengths.get(measure.index, 0), measure.music.length)
    parts = []
    for staves in groups:
        first = score.parts[staves[0].part]
        read = [list(_on_staff(score, staff, rank, lengths)) for rank, staff in enumerate(staves)]
        measures = [
            MeasureFacts(measure.index, measure.number, (), partial(_joined, column))
            for measure, column in zip(first.measures, zip(*read, strict=False), strict=False)
        ]
        members = tuple((staff.part, score.parts[staff.part].id) for staff in staves)
        parts.append(PartFacts(first.id, first.name, measures, members=members))
    return ScoreFacts(parts, notation=Notation.PLAIN)


def _joined(staves: Sequence[Music]) -> Music:
    signs = {(sign.staff, sign.fact): sign for music in reversed(staves) for sign in music.signs}
    notes = [note for music in staves for note in music.notes]
    return Music(notes, list(signs.values()), staves[0].length, staves[0].meter)


def _on_staff(score: ScoreFacts, staff: _Staff, rank: int, lengths: dict[int, Time]) -> Iterator[Music]:
    in_force = {"key": key_name(0), "clef": "treble clef"}
    shown = dict(in_force)
    tied: dict[object, Number] = {}
    for measure in score.parts[staff.part].measures:
        music = measure.music
        signs = sorted(
            (s for s in music.signs if s.fact.subject in ("key", "clef") and s.staff in (None, staff.number)),
            key=lambda sign: sign.time,
        )
        in_force |= {sign.fact.subject: sign.fact.name for sign in signs if not sign.time}
        in_force |= {"time": f"time signature {music.meter.label}"} if music.meter else {}
        changed = [
            SignFacts(0, rank if subject == "clef" else None, Fact(Aspect.SIGN, subject, name), None)
            for subject, name in in_force.items()
            if shown.get(subject) != name or not measure.index
        ]
        length = _snapped(lengths[measure.index]) or (music.meter.length if music.meter else 0)
        notes = [note for note in _exact(music.notes) if note.staff == staff.number]
        if score.notation is Notation.MEI:
            notes = list(_as_they_sound(notes, FIFTHS.get(in_force["key"], 0), tied))
        notes = [note for note in notes if not (note.rest and note.length >= length)]
        yield Music(list(_plain_notes(notes, rank)), changed, length, music.meter)
        shown = dict(in_force)
        in_force |= {sign.fact.subject: sign.fact.name for sign in signs}


def _exact(notes: Sequence[NoteFacts]) -> Iterator[NoteFacts]:
    """Undo the rounding of durations, which only MusicXML has."""
    ends: dict[tuple[str, Time], Time] = {}
    for note in sorted(notes, key=lambda note: note.onset):
        written = note.value.length if note.value and note.length else note.length
        length = written if magnitude(written - note.length) < _ROUNDING else note.length
        onset = ends.get((note.voice, note.onset)) or _snapped(note.onset)
        ends[note.voice, note.onset + note.length] = onset + length
        yield note._replace(onset=onset, length=length)


def _snapped(time: Time) -> Time:
    plain = Fraction(time, QUARTER).limit_denominator(48) * QUARTER
    return int(plain) if plain.denominator == 1 and magnitude(plain - time) < _ROUNDING // 8 else time


def _as_they_sound(notes: list[NoteFacts], fifths: int, tied: dict[object, Number]) -> Iterator[NoteFacts]:
    """In MEI, a note that states no alteration has that of its tie, of an earlier sign, or of the key."""
    signs: dict[object, Number] = {}
    for note in sorted(notes, key=lambda note: (note.onset, note.lead)):
        if pitch := note.pitch:
            line, marks = (pitch.step, pitch.octave), {mark.subject for mark in note.marks}
            if "accidental" in marks:
                signs[line] = pitch.alter
            elif not pitch.alter and marks.isdisjoint(_OF_AN_ALTERATION):
                is_held = line in tied and any(mark.name == "tie stop" for mark in note.marks)
                pitch = pitch._replace(
                    alter=tied[line] if is_held else signs.get(line, key_of(str(fifths))[pitch.step])
                )
            tied[line] = pitch.alter
        yield note._replace(pitch=pitch)


def _plain_notes(notes: list[NoteFacts], rank: int) -> Iterator[NoteFacts]:
    """Each format names voices and tuplets in its own way. Here voices count from the top, and a value is a length."""

    def height(line: list[NoteFacts]) -> float:
        return -max((float(note.pitch.height) for note in line if note.pitch), default=0)

    by_voice = groupby(sorted(notes, key=lambda note: note.voice), key=lambda note: note.voice)
    for place, line in enumerate(sorted((list(line) for _, line in by_voice), key=height)):
        for note in line:
            ties = sorted({Fact(Aspect.TIE, "tie", mark.name) for mark in note.marks if mark.name in _TIES})
            yield note._replace(
                voice=f"{rank}.{place}",
                value=value_of(note.length) or value_of(note.length, words.TRIPLET),
                staff=1,
                marks=tuple(ties),
                item=rank * _STRIDE + note.item,
            )
