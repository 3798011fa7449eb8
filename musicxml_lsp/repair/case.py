"""One faulty line of a measure: what it holds, and what it must become."""

from dataclasses import dataclass

from ..edit.brackets import unfull_brackets
from ..edit.draft import Chord, Draft, Line, end_of, lines_of, timed
from ..score.events import Measure
from ..score.items import Meter
from ..score.time import Time
from .page import UNPRINTED, Print
from .surroundings import Surroundings


@dataclass(slots=True)
class Case:
    line: Line
    measure: Measure
    meter: Meter | None
    limit: Time | None
    """The barline, where nothing may cross it."""
    full: Time | None
    """Where a line that fills the measure ends."""
    others: list[Line]
    """The measure's other lines, as the file has them."""
    sound: list[Line]
    """Those of them that have no fault."""
    taken: list[tuple[Chord, Time]]
    """What earlier lines of an overlapping voice hold, with its onset."""
    spare_voice: str
    page: dict[int | None, Print]
    surroundings: Surroundings
    must_fill: bool = False
    should_fill: bool = False
    """Nothing else fills its staff, in a measure whose length is wrong."""
    has_wrong_bracket: bool = False

    def printed(self, chord: Chord) -> Print:
        return self.page.get(chord.tones[0].item, UNPRINTED) if chord.tones else UNPRINTED

    def overlaps(self, chord: Chord, onset: Time) -> bool:
        return any(
            other.voice == chord.voice
            and other.note.staff == chord.note.staff
            and at < onset + chord.length
            and onset < at + other.length
            for other, at in self.taken
        )

    def clashes(self, draft: Draft) -> list[Chord]:
        """What contradicts itself or its voice, and so must change whatever the line's length."""
        return [
            chord
            for onset, chord in timed(draft)
            if chord.clash
            or chord.length < 0
            or (self.taken and chord.tones and chord.length and self.overlaps(chord, onset))
        ]

    def is_too_long(self, line: Line) -> bool:
        return self.limit is not None and end_of(line) > self.limit

    def has_its_length(self, draft: Draft) -> bool:
        lines = lines_of(draft)
        is_filled = not self.must_fill or any(end_of(line) == self.full for line in lines)
        return is_filled and not any(map(self.is_too_long, lines))

    def is_whole(self, draft: Draft) -> bool:
        """For a draft with no clash."""
        return self.has_its_length(draft) and not (
            self.has_wrong_bracket and any(unfull_brackets(draft, self.full))
        )
