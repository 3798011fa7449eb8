"""A backup or a forward that sets the notes down in the wrong place."""

from collections.abc import Iterator

from musicxml_lsp.edit.drafts import musical
from musicxml_lsp.edit.drafts.draft import Chord, Contradiction, Line, timed
from musicxml_lsp.repair.rhythm.causes.lines import lack
from musicxml_lsp.repair.rhythm.correction import Correction
from musicxml_lsp.repair.rhythm.faulty_line import FaultyLine
from musicxml_lsp.score import words
from musicxml_lsp.score.time import Time, magnitude, nearest_multiple
from musicxml_lsp.score.values import TYPES

_GRID = TYPES["64th"]


def wrong_move(line: Line, faulty: FaultyLine) -> Iterator[Correction]:
    """A backup or a forward goes too far or not far enough, and the notes after it are right.

    In 2/4: backup of a quarter, C4 half  →  backup of a half, C4 half
    """
    for onset, gap in timed(line):
        if gap.moves and (gap.opens_line or Contradiction.MOVE in gap.contradiction):
            for length, cause in _lengths(line, faulty, gap, onset).items():
                if length >= 0 and (length != gap.length or gap.contradiction):
                    where = words.beat(onset + length, faulty.meter)
                    title = (
                        f"Let {{}} land on {where}"
                        if length or (gap.opens_line and gap.moves[-1].move.backward)
                        else "Remove {}"
                    )
                    yield Correction(cause, title, musical.set_length(gap, length))


def lost_forward(line: Line, faulty: FaultyLine) -> Iterator[Correction]:
    """A voice has lost a gap, and the backup after it still counts that.

    In 4/4: F4 half, backup of a whole  →  forward of a half, F4 half, backup of a whole
    """
    if faulty.is_counted_on and (missing := lack(line, faulty)) > 0:
        title = f"Add a forward of {words.length(missing)} before {{}}"
        chords = [chord for chord in line if chord.tones]
        for before, chord in zip([None, *chords], chords, strict=False):
            if not (before and before.grace):
                yield Correction(
                    "lost forward", title, musical.insert(chord, [Chord((), missing)], before=True)
                )


def _lengths(line: Line, faulty: FaultyLine, gap: Chord, onset: Time) -> dict[Time, str]:
    lengths: dict[Time, str] = {}
    is_silent = not any(chord.tones for chord in line)
    if faulty.is_too_long(line) or faulty.must_fill or gap.contradiction:
        lengths[gap.length + lack(line, faulty)] = "move that misses the barline"
    if gap.opens_line:
        lengths[0] = "move that misses the start"
    if faulty.contradictions(line) and faulty.taken:
        voice = next((chord.voice for chord in line if chord.tones), None)
        ends = [spans[-1][1] for (name, _), spans in faulty.taken.items() if name == voice]
        lengths.setdefault(max(ends, default=0), "move into its own voice")
    overshoot = -min(shift.end for shift in gap.moves)
    if gap.contradiction and overshoot > 0:
        # The layout stops at the measure's start. A forward that follows may have counted on going beyond it.
        lengths[gap.length] = "move that misses the start"
        lengths[max(gap.length - overshoot, 0)] = "move that misses the start"
    elif gap.contradiction:
        landing = onset + gap.length
        times = {
            time for other in faulty.sound for at, chord in timed(other) for time in (at, at + chord.length)
        }
        beat = faulty.meter.beat if faulty.meter else TYPES["quarter"]
        times.add(nearest_multiple(landing, beat))
        nearest = min(times | {0, onset}, key=lambda time: (magnitude(time - landing), time))
        lengths[nearest_multiple(landing, _GRID) - onset] = "move off the grid"
        if magnitude(nearest - landing) < _GRID:
            lengths[nearest - onset] = "move beside a note"
    return {} if is_silent and not gap.contradiction else lengths
