"""A backup or a forward that sets the notes down in the wrong place."""

from collections.abc import Iterator

from musicxml_lsp.edit.drafts import musical
from musicxml_lsp.edit.drafts.draft import Chord, Clash, Line, timed
from musicxml_lsp.repair.rhythm.causes.lines import lack
from musicxml_lsp.repair.rhythm.faulty_line import Case
from musicxml_lsp.repair.rhythm.suspicion import Suspicion
from musicxml_lsp.score import words
from musicxml_lsp.score.time import Time, magnitude, nearest_multiple
from musicxml_lsp.score.values import TYPES

_GRID = TYPES["64th"]


def wrong_move(line: Line, case: Case) -> Iterator[Suspicion]:
    """It goes too far or not far enough, and the notes behind it are right.

    In 2/4: backup of a quarter, C4 half  →  backup of a half, C4 half
    """
    for onset, gap in timed(line):
        if gap.moves and (gap.opens_line or Clash.MOVE in gap.clash):
            for length, cause in _lengths(line, case, gap, onset).items():
                if length >= 0 and (length != gap.length or gap.clash):
                    where = words.beat(onset + length, case.meter)
                    title = (
                        f"Let {{}} land on {where}"
                        if length or (gap.opens_line and gap.moves[-1].move.backward)
                        else "Remove {}"
                    )
                    yield Suspicion(cause, title, musical.set_length(gap, length))


def lost_forward(line: Line, case: Case) -> Iterator[Suspicion]:
    """A voice has lost a gap, and the backup behind it still counts that.

    In 4/4: F4 half, backup of a whole  →  forward of a half, F4 half, backup of a whole
    """
    if case.is_counted_on and (missing := lack(line, case)) > 0:
        title = f"Add a forward of {words.length(missing)} before {{}}"
        chords = [chord for chord in line if chord.tones]
        for before, chord in zip([None, *chords], chords, strict=False):
            if not (before and before.grace):
                yield Suspicion(
                    "lost forward", title, musical.insert(chord, [Chord((), missing)], before=True)
                )


def _lengths(line: Line, case: Case, gap: Chord, onset: Time) -> dict[Time, str]:
    lengths: dict[Time, str] = {}
    is_silent = not any(chord.tones for chord in line)
    if case.is_too_long(line) or case.must_fill or gap.clash:
        lengths[gap.length + lack(line, case)] = "move that misses the barline"
    if gap.opens_line:
        lengths[0] = "move that misses the start"
    if case.clashes(line) and case.taken:
        voice = next((chord.voice for chord in line if chord.tones), None)
        ends = [spans[-1][1] for (name, _), spans in case.taken.items() if name == voice]
        lengths.setdefault(max(ends, default=0), "move into its own voice")
    overshoot = -min(shift.end for shift in gap.moves)
    if gap.clash and overshoot > 0:
        # The layout stops at the measure's start. A forward that follows may have counted on going beyond it.
        lengths[gap.length] = "move that misses the start"
        lengths[max(gap.length - overshoot, 0)] = "move that misses the start"
    elif gap.clash:
        landing = onset + gap.length
        times = {
            time for other in case.sound for at, chord in timed(other) for time in (at, at + chord.length)
        }
        beat = case.meter.beat if case.meter else TYPES["quarter"]
        times.add(nearest_multiple(landing, beat))
        nearest = min(times | {0, onset}, key=lambda time: (magnitude(time - landing), time))
        lengths[nearest_multiple(landing, _GRID) - onset] = "move off the grid"
        if magnitude(nearest - landing) < _GRID:
            lengths[nearest - onset] = "move beside a note"
    return {} if is_silent and not gap.clash else lengths
