"""A voice that follows another, where it should sound with it."""

from collections.abc import Iterator

from musicxml_lsp.edit.drafts import musical
from musicxml_lsp.edit.drafts.draft import Chord, Line, end_of, timed
from musicxml_lsp.repair.rhythm.causes.lines import voice_named
from musicxml_lsp.repair.rhythm.correction import Correction
from musicxml_lsp.repair.rhythm.faulty_line import FaultyLine
from musicxml_lsp.score import words
from musicxml_lsp.score.time import Time


def lost_backup(line: Line, faulty: FaultyLine) -> Iterator[Correction]:
    """The backup between two voices is lost.

    Voice 1: C5 half; voice 2: C4 half, in 2/4  →  a backup of a half between them
    """
    if not faulty.is_too_long(line) or faulty.full is None:
        return
    placed = list(timed(line))
    before: Chord | None = None
    first_gap: int | None = None
    for at, (onset, chord) in enumerate(placed):
        if not chord.tones:
            first_gap = at if first_gap is None else first_gap
            continue
        if before and onset and _may_start(line, at, before, faulty.full == onset):
            # The backup stood before a forward, or after it.
            for place in dict.fromkeys((at, at if first_gap is None else first_gap)):
                yield from _starts(line, faulty, place, chord)
        before, first_gap = chord, None


def _may_start(line: Line, at: int, before: Chord, is_full: bool) -> bool:
    """With one number, or none, the voices can be told apart only by a full measure and a change of staff."""
    chord = line[at]
    if chord.voice != before.voice:
        return True
    if not is_full:
        return False
    head, tail = ({other.note.staff for other in part if other.tones} for part in (line[:at], line[at:]))
    return chord.note.voice is None or head.isdisjoint(tail)


def _starts(line: Line, faulty: FaultyLine, place: int, first: Chord) -> Iterator[Correction]:
    tail, head = end_of(line[place:]), end_of(line[:place])
    lead = end_of(line[place : line.index(first)])
    witnessed = [onset - lead for onset in _onsets_in_its_column(first, line[:place], faulty)]
    if (end := _end_by_next_backup(first, faulty)) is not None:
        witnessed.append(end - tail)
    starts = dict.fromkeys(((faulty.full or 0) - tail, *witnessed), "lost backup to a late start")
    starts[0] = "lost backup"
    is_new_voice = not first.note.chord and all(chord.voice != first.voice for chord in line[:place])
    if is_new_voice and faulty.full in (head, tail) and faulty.is_too_long(faulty.line):
        fitting = [start for start in witnessed if 0 <= start <= (faulty.full or 0) - tail]
        starts[fitting[0] if fitting else 0] = "lost backup at the barline"
    for start, cause in starts.items():
        if 0 <= start < head:
            voice = voice_named(first)
            reason = "Another voice starts there, where the first is full." if head == faulty.full else None
            title = f"Start {voice} on {words.beat(start + lead, faulty.meter)}, with a backup before {{}}"
            yield Correction(cause, title, musical.start_line(line[place], start), [first], reason)


def _onsets_in_its_column(first: Chord, head: Line, faulty: FaultyLine) -> list[Time]:
    x = faulty.printed(first).x
    beside = (pair for other in (head, *faulty.sound) for pair in timed(other))
    return [onset for onset, chord in beside if x is not None and faulty.printed(chord).x == x]


def _end_by_next_backup(first: Chord, faulty: FaultyLine) -> Time | None:
    """Return the length of the next backup after a chord, or None. It tells where that chord's voice really ends."""
    last = max(first.items, default=0)
    backups = (shift for shift in faulty.measure.shifts if shift.index > last and shift.move.backward)
    return next((-backup.stated for backup in backups), None)
