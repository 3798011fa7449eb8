"""Tells a voice that has lost time from a backup that is merely too long.

A voice holds three quarters, and the backup after it goes back four. That backup may be the only record of a lost
note.
"""

from collections.abc import Container, Iterator
from itertools import islice

from musicxml_lsp.check.measures.slots import Slot
from musicxml_lsp.edit.drafts.draft import end_of, timed
from musicxml_lsp.rules.rhythm.move_outside_measure import MoveOutsideMeasure
from musicxml_lsp.score.items import Note
from musicxml_lsp.score.time import Time

from .evidence.page import SAME_COLUMN
from .faulty_line import FaultyLine

_NEAR, _FEWEST_ALIKE = 8, 3


def counted_end(faulty: FaultyLine, overshooting: Container[int | None]) -> Time | None:
    """Return where the backup after a line says that the line ends, or None if it may well end earlier."""
    line, full = faulty.line, faulty.full
    if not (overshooting and full and any(chord.sounds for chord in line)):
        return None
    backup = faulty.move_after
    if backup is None or backup.index not in overshooting or not end_of(line) < -backup.stated <= full:
        return None
    if faulty.must_fill or faulty.should_fill:
        return full if -backup.stated == full else None
    return None if _may_end_early(faulty) else -backup.stated


def _may_end_early(faulty: FaultyLine) -> bool:
    """Tell whether a short line is probably right.

    It is if its last note is drawn in line with the other notes of that onset. Where the file gives no positions, it
    is if the backup after this voice goes too far in several nearby measures.
    """
    onset, chord = [pair for pair in timed(faulty.line) if pair[1].sounds][-1]
    if (x := faulty.printed(chord).x) is None:
        part = faulty.rest_of_score.slot.part
        near = (slot for slot in faulty.rest_of_score.around(_NEAR) if slot.part is part)
        return sum(chord.note.voice in _overshot_voices(slot) for slot in near) >= _FEWEST_ALIKE
    marks = [
        (at, faulty.printed(other).x) for line in faulty.others for at, other in timed(line) if other.length
    ]
    return any(
        at == onset and column is not None and abs(column - x) < SAME_COLUMN
        for at, column in marks + faulty.rest_of_score.columns
    )


def _overshot_voices(slot: Slot) -> Iterator[str | None]:
    items = slot.content.items if slot.content else ()
    for finding in slot.findings:
        if isinstance(finding.rule, MoveOutsideMeasure):
            before = reversed(items[: finding.place.item])
            yield from islice((item.voice for item in before if isinstance(item, Note)), 1)
