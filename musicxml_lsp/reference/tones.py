"""The little that a score and its reference are compared by: notes in time, measure by measure."""

from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from itertools import accumulate, pairwise
from typing import NamedTuple

from musicxml_lsp.score.items import Meter, Note
from musicxml_lsp.score.play_order import FINAL, SECTION_END, PlayOrder
from musicxml_lsp.score.time import Number, Time

MOST_TONES = 1000
"""A measure of one part that has more is not compared, since the time grows with the square."""

Sound = tuple[Time, Time, Number]
"""An onset, a length and a height."""
Strand = tuple[int, int]
"""A part and one of its staves. In a MIDI file, a track and one of its channels."""


class BareNote(NamedTuple):
    """A note or a rest. In a MIDI file, one that is held from an earlier measure has a negative onset."""

    onset: Time
    length: Time
    height: Number | None
    """The MIDI key that sounds, or None for a rest."""
    note: Note
    voice: str = ""
    staff: int = 1
    item: int | None = None

    @property
    def end(self) -> Time:
        return self.onset + self.length

    @property
    def is_unseen(self) -> bool:
        """True for a hidden note or a cue, which are not compared."""
        return self.note.hidden or self.note.silent

    def is_tied(self, onward: bool) -> bool:
        return any(tie.start == onward and not tie.optional for tie in self.note.ties)


@dataclass(frozen=True, slots=True)
class BareMeasure:
    """One measure of one part."""

    tones: Sequence[BareNote] = ()
    length: Time = 0
    meter: Meter | None = None
    key: int | None = None
    """The number of sharps, where it is known."""
    clefs: tuple[tuple[int, str], ...] = ()
    flow: frozenset[str] = frozenset()
    """Its repeat signs, endings, jumps and double barlines."""
    is_comparable: bool = True
    """False if it is broken XML, or has notes with no pitch."""
    is_sound: bool = True
    """False if its own lengths contradict each other or the meter."""
    transposition: Number = 0
    """The semitones by which it sounds higher than it is written."""
    assumed: Meter | None = None
    """The meter that the checker takes it to be in, where another rule calls its time signature wrong."""
    signs: int = 0
    """How many directions, chord symbols and the like it has beside its notes."""

    @property
    def has_repeat(self) -> bool:
        """True if it has a repeat sign, an ending or a jump."""
        return any(sign not in (FINAL, SECTION_END) for sign in self.flow)


class Edition(NamedTuple):
    """A reference that has been read."""

    name: str
    parts: Sequence[Sequence[BareMeasure]]
    is_played: bool = False
    """It is a MIDI file, so its tones have no written values, and last as long as they are held."""
    is_recognised: bool = False
    """It names a program for optical recognition as its software."""
    is_beamed: bool = False
    """Its notes have their beams. They are read only from MusicXML."""


def recut(
    bars: Sequence[BareMeasure], lengths: Sequence[Time], new_lengths: Sequence[Time]
) -> list[BareMeasure]:
    """Put other barlines into some measures. One that a note or a rest lies across cannot be compared."""
    starts = accumulate(lengths, initial=0)
    tones = [
        tone._replace(onset=start + tone.onset, note=replace(tone.note, whole_measure=False))
        for start, bar in zip(starts, bars, strict=False)
        for tone in bar.tones
        if (tone.onset >= 0 or not start) and (tone.height is not None or tone.note.value)
    ]
    found = []
    for start, stop in pairwise(accumulate(new_lengths, initial=0)):
        own = [tone._replace(onset=tone.onset - start) for tone in tones if tone.onset < stop]
        own = [tone for tone in own if tone.onset >= 0 or tone.end > 0]
        is_cut = any(tone.note.value and (tone.onset < 0 or tone.end > stop - start) for tone in own)
        is_comparable = bool(bars) and all(bar.is_comparable for bar in bars) and not is_cut
        found.append(
            replace(
                bars[0] if bars else BareMeasure(),
                tones=own,
                length=stop - start,
                meter=None,
                is_comparable=is_comparable,
            )
        )
    return found


def length_of(parts: Sequence[Sequence[BareMeasure]], at: int) -> Time:
    """Return the length that a measure has in most parts."""
    lengths = Counter(part[at].length for part in parts if at < len(part) and part[at].length)
    return lengths.most_common(1)[0][0] if lengths else 0


def play_order(parts: Sequence[Sequence[BareMeasure]]) -> PlayOrder:
    signs: dict[int, frozenset[str]] = {}
    for part in parts:
        signs |= {at: bar.flow.union(signs.get(at, ())) for at, bar in enumerate(part) if bar.flow}
    return PlayOrder(max(map(len, parts)), signs)


def sounds(tones: Iterable[BareNote]) -> set[Sound]:
    """Return the notes that are seen and heard, each with its own length."""
    return {
        (tone.onset, tone.length, tone.height)
        for tone in tones
        if tone.height is not None and not tone.is_unseen
    }


def held_sounds(tones: Iterable[BareNote]) -> set[Sound]:
    """Do the same, but take notes that are tied within the measure as one."""
    found: list[Sound] = []
    open_ties: dict[tuple[Time, Number], int] = {}
    for tone in sorted(tones, key=lambda tone: tone.onset):
        if tone.height is None or tone.is_unseen:
            continue
        at = open_ties.pop((tone.onset, tone.height), None) if tone.is_tied(onward=False) else None
        if at is None:
            at = len(found)
            found.append((tone.onset, tone.length, tone.height))
        else:
            found[at] = found[at][0], found[at][1] + tone.length, tone.height
        if tone.is_tied(onward=True):
            open_ties[tone.end, tone.height] = at
    return set(found)
