"""Notes that start before the last one has ended, because a backup stands between them."""

from collections.abc import Iterator
from itertools import pairwise

from musicxml_lsp.edit.drafts import musical
from musicxml_lsp.edit.drafts.draft import Chord, Line
from musicxml_lsp.repair.rhythm.causes.lines import can_join, lack, named
from musicxml_lsp.repair.rhythm.correction import Correction
from musicxml_lsp.repair.rhythm.faulty_line import FaultyLine


def steps_back(line: Line, faulty: FaultyLine) -> Iterator[Correction]:
    """An ornament is written in notes that are too long, each with a backup that takes back the surplus.

    D5 16th, back a 32nd, E5 16th  →  D5 32nd, E5 16th
    """
    steps = [(chord, gap) for chord, gap in pairwise(line) if gap.length < 0]
    if not steps:
        return
    gaps = [gap for _, gap in steps]
    yield Correction("false backup", "Remove {}", musical.remove(line, gaps))
    # A note of full size that can be seen is shortened only as a choice of its own.
    hidden = [(chord, gap) for chord, gap in steps if _is_ornamental(chord)]
    for cause, chosen in (
        ("hidden step back", hidden),
        ("step back", steps if len(hidden) < len(steps) else []),
    ):
        edits = {chord: edit for chord, gap in chosen if (edit := _shortened(line, chord, gap))}
        if edits:
            edits |= _ending(line, faulty, list(edits.values())[-1])
            values = {edit[0].new[0].value if edit[0].new else None for edit in edits.values()}
            to = f" to {named(value)}" if len(values) == 1 and (value := values.pop()) else ""
            title = f"Shorten {{each}}{{}}{to}, and remove the backup{{s}} that made up for it"
            changes = [change for edit in edits.values() for change in edit]
            yield Correction(cause, title, changes, list(edits), "The backups give the true lengths.")
    strays = [each for pair in pairwise(line) if _is_rest_within_a_note(*pair) for each in pair]
    if strays:
        edit = musical.remove(line, strays)
        yield Correction(
            "rest within a note", "Remove {}", edit, strays, "A voice cannot rest while its note sounds."
        )
    chord, gap = steps[0]
    following = line[line.index(gap) + 1 :]
    if following and gap.length == -chord.length and can_join(chord, following[0]):
        edit = musical.join(chord, following[0]) + musical.set_length(gap, 0)
        yield Correction("chord by backup", "Join {} to the note before it", edit, following[:1])


def _is_ornamental(chord: Chord) -> bool:
    return not (chord.sounds and chord.is_visible) or chord.note.cue


def _ending(
    line: Line, faulty: FaultyLine, last_step: musical.MusicalEdit
) -> dict[Chord, musical.MusicalEdit]:
    """The ornament's last note needs no backup, and is as much too long as the line."""
    old, gap = last_step[0].chord, last_step[-1].chord
    after = line[line.index(gap) + 1 :]
    if len(after) != 1 or after[0].value != old.value or not _is_ornamental(after[0]):
        return {}
    is_as_much = after[0].sounds and lack(line, faulty) == gap.length
    return {after[0]: musical.set_length(after[0], old.length + gap.length)} if is_as_much else {}


def _is_rest_within_a_note(gap: Chord, chord: Chord) -> bool:
    return chord.is_rest and gap.length < 0 and gap.length + chord.length <= chord.length // 2


def _shortened(line: Line, chord: Chord, gap: Chord) -> musical.MusicalEdit:
    length = chord.length + gap.length
    if not chord.tones or length < 0 or (chord.sounds and not length):
        return []
    edit = musical.set_length(chord, length) if length else musical.remove(line, [chord])
    if length and edit[0].new and edit[0].new[0].value is None and not chord.is_padding:
        return []
    return edit + musical.set_length(gap, 0)
