"""Finds the wrong keys and clefs. Each makes a whole run of measures differ from the reference, and is one finding."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from itertools import groupby
from typing import NamedTuple

from musicxml_lsp.score.items import Pitch
from musicxml_lsp.score.pitch.spelling import MOST_FIFTHS, by_steps, key_of

from .collation import Reading
from .differences import disagreement
from .tones import BareMeasure, BareNote

# The line or space, counted from C0, of the note that each clef names.
_NAMED = {"G": 32, "F": 24, "C": 28}


class WrongSign(NamedTuple):
    """A key or a clef of ours, and the one that the reference has in its place."""

    staff: int | None
    """None for a key."""
    ours: str
    theirs: str

    def pitch(self, tone: BareNote, key: int | None) -> Pitch | None:
        """Return what a note is under the right sign, if that changes it. A note with its own accidental keeps that."""
        if (pitch := tone.note.pitch) is None or tone.height is None:
            return None
        if self.staff is None:
            old, new = key_of(self.ours), key_of(self.theirs)
            follows = pitch.alter == old[pitch.step] != new[pitch.step] and not tone.note.accidental
            return pitch._replace(alter=new[pitch.step]) if follows else None
        if tone.staff != self.staff:
            return None
        signature = key_of(str(key or 0))
        moved = by_steps(pitch, (_bottom_line(self.theirs) or 0) - (_bottom_line(self.ours) or 0), signature)
        return moved if pitch.alter == signature[pitch.step] else moved._replace(alter=pitch.alter)


class SignRun(NamedTuple):
    sign: WrongSign
    rows: range
    explained: Sequence[int]
    """The measures that differ from the reference only through this sign."""
    readings: Mapping[int, Reading]
    """For each measure in which it explains some or all of the differences, what the reference has."""


class SignEffect(NamedTuple):
    """What the reference's sign would do to one measure."""

    mends: bool
    explains: bool
    """It mends all that differs."""
    spoils: bool


def _bottom_line(clef: str) -> int | None:
    sign, line, octaves, *_ = *clef.split(), "0", "0", "0"
    if sign not in _NAMED or not line.isdecimal() or not octaves.lstrip("-").isdecimal():
        return None
    return _NAMED[sign] - 2 * (int(line) - 1) + 7 * int(octaves)


def other_signs(bar: BareMeasure, reading: Reading | None) -> dict[WrongSign, SignEffect]:
    """Return the keys and clefs that differ. That alone is an editor's choice, unless the notes have followed them."""
    if reading is None:
        return {}
    theirs, found = reading.bar, set()
    if bar.key is not None and theirs.key is not None and bar.key != theirs.key:
        # Where the two are written at different pitches, their keys must differ by as much.
        shift = reading.collation.links[reading.part][0].shift
        apart = int(theirs.transposition + shift - bar.transposition)
        key = theirs.key + ((7 * apart + 6) % 12 - 6)
        if (key - bar.key) % 12 and abs(key) <= MOST_FIFTHS:
            found.add(WrongSign(None, str(bar.key), str(key)))
    for staff, clef in bar.clefs:
        right = dict(theirs.clefs).get(staff, "")
        if clef != right and None not in (_bottom_line(clef), _bottom_line(right)):
            found.add(WrongSign(staff, clef, right))
    return {sign: _effect(sign, bar, reading) for sign in found}


def _effect(sign: WrongSign, bar: BareMeasure, reading: Reading) -> SignEffect:
    if not (now := _size(bar, reading)):
        return SignEffect(False, False, spoils=any(sign.pitch(tone, bar.key) for tone in bar.tones))
    then = _size(under(sign, bar, reading), reading)
    return SignEffect(mends=then < now, explains=not then, spoils=False)


def sign_runs(
    readings: Sequence[Reading | None], signs: Sequence[Mapping[WrongSign, SignEffect]]
) -> Iterator[SignRun]:
    """Yield the runs of one part in which another sign would mend more measures than it spoils."""
    # A measure that the reference lacks does not end a run.
    known = {row: reading for row, reading in enumerate(readings) if reading}
    for sign in sorted({sign for own in signs for sign in own}, key=repr):
        for is_in, group in groupby(known, key=lambda row: sign in signs[row]):
            rows = list(group) if is_in else []
            explained = [row for row in rows if signs[row][sign].explains]
            mended = {row: known[row] for row in rows if signs[row][sign].mends}
            if explained and len(mended) > sum(signs[row][sign].spoils for row in rows):
                yield SignRun(sign, range(rows[0], rows[-1] + 1), explained, mended)


def _size(bar: BareMeasure, reading: Reading) -> int:
    found = disagreement(bar, reading)
    return 1 + len(found.ours) + len(found.theirs) if found else 0


def under(sign: WrongSign, bar: BareMeasure, reading: Reading) -> BareMeasure:
    """Return a measure with the notes raised or lowered that the right sign brings into line with the reference."""
    heights = {tone.height for tone in reading.bar.tones}
    there = {tone[:3:2] for tone in reading.bar.tones}

    def moved(tone: BareNote) -> BareNote:
        pitch, old = sign.pitch(tone, bar.key), tone.note.pitch
        if pitch is None or old is None or tone.height is None or tone[:3:2] in there:
            return tone
        height = tone.height + pitch.height - old.height
        note = replace(tone.note, pitch=pitch, height=pitch.height)
        return tone._replace(height=height, note=note) if height in heights else tone

    return replace(bar, tones=list(map(moved, bar.tones)))
