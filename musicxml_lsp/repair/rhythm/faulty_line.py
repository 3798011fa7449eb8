"""One faulty line of a measure: what it holds, and what it must become."""

from bisect import bisect_left
from collections.abc import Container, Iterable
from dataclasses import dataclass, field

from musicxml_lsp.edit.drafts.brackets import unfull_brackets
from musicxml_lsp.edit.drafts.draft import Chord, Contradiction, Draft, Line, end_of, lines_of, timed
from musicxml_lsp.score.events import Measure, Shift
from musicxml_lsp.score.items import Meter
from musicxml_lsp.score.time import Time

from .evidence.page import UNPRINTED, NoteLook, Page
from .evidence.rest_of_score import RestOfScore

Spans = dict[tuple[str, int], list[tuple[Time, Time]]]
"""By voice and staff, the stretches of time that are filled, in order."""
# The search tests this for every chord of every draft, and looking up an enum's member is slow.
_NO_CONTRADICTION = Contradiction.NONE


def spans_of(lines: Iterable[Line], voices: Container[str]) -> Spans:
    """Return the stretches of time that some lines fill in the given voices."""
    chords = (pair for line in lines for pair in timed(line) if pair[1].tones and pair[1].voice in voices)
    held = (pair for pair in chords if pair[1].length and Contradiction.VOICE not in pair[1].contradiction)
    spans: Spans = {}
    for onset, chord in sorted(held, key=lambda pair: pair[0]):
        own = spans.setdefault((chord.voice, chord.note.staff), [])
        start, end = own.pop() if own and own[-1][1] >= onset else (onset, onset)
        own.append((start, max(end, onset + chord.length)))
    return spans


@dataclass(slots=True)
class FaultyLine:
    """A line to repair, with all that causes and witnesses may ask about it and its measure."""

    line: Line
    measure: Measure
    meter: Meter | None
    limit: Time | None
    """The time that no note may run past, or None if there is no such limit."""
    full: Time | None
    """Where a line that fills the measure ends."""
    others: list[Line]
    """The measure's other lines, as the file has them."""
    taken: Spans
    """The time that earlier lines already fill, in a voice that overlaps itself."""
    page: Page
    rest_of_score: RestOfScore
    sound: list[Line] = field(default_factory=list)
    """The other lines that have no fault."""
    typed: dict[int, Time] = field(default_factory=dict)
    """By item, the lengths that a person has just given."""
    spare_voice: str = ""
    """A voice number that the measure does not use, for a correction that splits the line."""
    must_fill: bool = False
    """True if a finding says that this line is too short, so that a candidate must end at `full`."""
    should_fill: bool = False
    """True if no other line fills its staff, in a measure of the wrong length. It may still end early."""
    is_counted_on: bool = False
    """True if the backup after it goes back further than the line is long. `full` is then that distance."""
    has_wrong_bracket: bool = False

    def printed(self, chord: Chord) -> NoteLook:
        return self.page[chord.tones[0].item] if chord.tones else UNPRINTED

    @property
    def move_after(self) -> Shift | None:
        """Return the first backup or forward after the line."""
        last = max((item for chord in self.line for item in chord.items), default=-1)
        return next((shift for shift in self.measure.shifts if shift.index > last), None)

    @property
    def only_durations_fill(self) -> bool:
        """True if the line fills its measure by its durations, and not by its written values."""
        stated = sum(chord.tones[0].stated if chord.tones else chord.length for chord in self.line)
        written = sum(
            chord.value.length if chord.value and chord.length else chord.length for chord in self.line
        )
        return stated == self.full != written

    def overlaps(self, chord: Chord, onset: Time) -> bool:
        spans = self.taken.get((chord.voice, chord.note.staff), [])
        at = bisect_left(spans, onset + chord.length, key=lambda span: span[0])
        return at > 0 and spans[at - 1][1] > onset

    def contradictions(self, draft: Draft) -> list[Chord]:
        """Return the chords that contradict themselves or overlap their voice. They must change, whatever the length."""
        if not self.taken:
            return [
                chord for chord in draft if chord.contradiction is not _NO_CONTRADICTION or chord.length < 0
            ]
        return [
            chord
            for onset, chord in timed(draft)
            if chord.contradiction is not _NO_CONTRADICTION
            or chord.length < 0
            or (chord.tones and chord.length and self.overlaps(chord, onset))
        ]

    def is_too_long(self, line: Line) -> bool:
        return self.limit is not None and end_of(line) > self.limit

    def has_its_length(self, draft: Draft) -> bool:
        lines = lines_of(draft)
        is_filled = not self.must_fill or any(end_of(line) == self.full for line in lines)
        return is_filled and not any(map(self.is_too_long, lines))

    def is_whole(self, draft: Draft) -> bool:
        """Tell whether a draft has the right length and full tuplets. Contradictions are not looked for."""
        return self.has_its_length(draft) and not (
            self.has_wrong_bracket and any(unfull_brackets(draft, self.full))
        )
