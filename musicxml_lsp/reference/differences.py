"""Tells whether a measure has the notes of a reading, and says in words where it has not."""

from collections.abc import Sequence
from typing import NamedTuple

from musicxml_lsp.score import words
from musicxml_lsp.score.items import Pitch
from musicxml_lsp.score.time import QUARTER, Time

from .collation import Reading
from .played import unplayed_and_unwritten
from .tones import BareMeasure, BareNote, held_sounds, sounds

# A 16th, as a MIDI file may shorten it.
_QUICKEST_PLAIN = QUARTER // 5


class Disagreement(NamedTuple):
    ours: Sequence[BareNote]
    """Our notes that the reference lacks, in order of time."""
    theirs: Sequence[BareNote]
    """Its notes that we lack. If neither side has any, only the lengths of the measures differ."""

    @property
    def is_plain(self) -> bool:
        """False if it involves grace notes or very quick ones. Editors write ornaments in many ways."""
        return all(tone.length >= _QUICKEST_PLAIN for side in self for tone in side)

    @property
    def keeps_our_pitches(self) -> bool:
        return {tone.height for tone in self.ours} <= {tone.height for tone in self.theirs}

    @property
    def is_of_pitches(self) -> bool:
        """False if the two sides only give the same notes other lengths, or differ only in grace notes."""
        ours, theirs = ({tone.height for tone in side if tone.length} for side in self)
        return ours != theirs


def disagreement(bar: BareMeasure, reading: Reading) -> Disagreement | None:
    theirs = reading.bar
    if reading.edition.is_played:
        own, other = unplayed_and_unwritten(bar, theirs)
    else:
        own, other = _unmatched(bar.tones, theirs.tones)
    own = [
        tone
        for tone in own
        if (tone.onset, tone.height) not in reading.borrowed or tone in _rivalled(own, other)
    ]
    if own or other:
        return Disagreement(*(sorted(side, key=lambda tone: tone[:3]) for side in (own, other)))
    # Whether a measure of rests is written full or as short as its pickup is a matter of the program.
    has_other_length = bar.length != theirs.length > 0 and theirs.is_sound and not reading.edition.is_played
    return Disagreement((), ()) if has_other_length and sounds(bar.tones) else None


def _rivalled(own: Sequence[BareNote], other: Sequence[BareNote]) -> list[BareNote]:
    return [tone for tone in own if any(tone[:3:2] == each[:3:2] for each in other)]


def _unmatched(ours: Sequence[BareNote], theirs: Sequence[BareNote]) -> tuple[list[BareNote], list[BareNote]]:
    own, other = sounds(ours), sounds(theirs)
    if own == other:
        return [], []
    return _lacking(ours, theirs), _lacking(theirs, ours)


def _lacking(tones: Sequence[BareNote], others: Sequence[BareNote]) -> list[BareNote]:
    """Return the notes that the other side does not have in any way of writing them."""
    exact = {other[:3] for other in others}
    visible, held = sounds(tones), held_sounds(tones) & held_sounds(others)
    return [
        tone
        for tone in tones
        if tone[:3] in visible
        and tone[:3] not in exact
        and not any(
            height == tone.height and onset <= tone.onset < tone.end <= onset + length
            for onset, length, height in held
        )
        and not _is_written_out(tone, others)
        and not any(_is_written_out(other, tones) and _is_within(tone, other) for other in others)
    ]


def _is_written_out(tone: BareNote, others: Sequence[BareNote]) -> bool:
    """Tell whether a note with tremolo strokes is a row of repeated notes on the other side."""
    if not tone.note.strokes:
        return False
    row = {other[:2] for other in others if _is_within(other, tone)}
    return len({length for _, length in row}) == 1 and sum(length for _, length in row) == tone.length


def _is_within(tone: BareNote, other: BareNote) -> bool:
    return tone.height == other.height and other.onset <= tone.onset < tone.end <= other.end


def described(found: Disagreement, bar: BareMeasure, reading: BareMeasure, pitches: Sequence[Pitch]) -> str:
    """Word the first difference. `pitches` are those of `found.theirs`, as our part would write them."""

    def where(tone: BareNote) -> str:
        return f"{'on' if tone.length else 'before'} {words.beat(max(tone.onset, 0), bar.meter)}"

    if not (found.ours or found.theirs):
        return f"the measure lasts {words.quarters(reading.length)}, not {words.quarters(bar.length)}"
    own, other = next(iter(found.ours), None), next(iter(found.theirs), None)
    if own and other and (own.onset, not own.length) == (max(other.onset, 0), not other.length):
        if own.height != other.height:
            said = f"{own.note.pitch} {where(own)} is {pitches[0]}"
        else:
            said = f"{own.note.pitch} {where(own)} {_lasting(other, own.length)}"
        more = max(len(found.ours), len(found.theirs)) - 1
    elif own and other and own.height == other.height:
        said = f"{own.note.pitch} {where(own)} starts {where(other)}"
        more = max(len(found.ours), len(found.theirs)) - 1
    elif other and (own is None or other[:2] <= own[:2]):
        said = f"there is also {pitches[0]} {where(other)}"
        more = max(len(found.ours), len(found.theirs) - 1)
    else:
        assert own is not None
        said = f"there is no {own.note.pitch} {where(own)}"
        more = max(len(found.ours) - 1, len(found.theirs))
    return said + (f", and {more} more {'notes differ' if more > 1 else 'note differs'}" if more else "")


def _lasting(other: BareNote, length: Time) -> str:
    if other.note.value is None:
        return "is held longer" if other.end > length else "is shorter"
    return f"is {words.length(other.length)}, not {words.length(length)}"
