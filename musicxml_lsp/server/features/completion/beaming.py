"""Joins a snippet's note to the beam of the notes before it, where the meter groups them."""

from musicxml_lsp.edit.drafts.beams import Beams, beams_of, with_new_beams
from musicxml_lsp.edit.drafts.draft import Chord, draft_of, lines_of
from musicxml_lsp.edit.drafts.musical import new_chord
from musicxml_lsp.edit.writing.notes import set_beams
from musicxml_lsp.edit.xml import Editor
from musicxml_lsp.score.items import Pitch
from musicxml_lsp.score.meter.beats import beam_group
from musicxml_lsp.score.values import Value
from musicxml_lsp.source.edits import Edit

from .so_far import SoFar


def beamed(editor: Editor, music: SoFar, value: Value, pitch: Pitch) -> tuple[Beams, list[Edit]]:
    """Return the beams of a new note, and the edits to those of the notes before it."""
    if not (value.flags and music.last and music.joinable):
        return (), []
    line = next(line for line in lines_of(draft_of(music.whole)) if any(_holds(c, music) for c in line))
    old = line[: next(at for at, chord in enumerate(line) if _holds(chord, music)) + 1]
    meter = music.context.meter(music.staff)

    def is_sung(chord: Chord) -> bool:
        return any(editor.item(item).find("lyric") for item in chord.items)

    *before, new = with_new_beams(
        (*old, new_chord(old[-1], value, value.length, [pitch])),
        set(old),
        lambda onset: beam_group(meter, onset + music.upbeat),
        is_sung,
    )
    changed = (now for was, now in zip(old, before, strict=True) if beams_of(was) != beams_of(now))
    return beams_of(new), [e for now in changed for e in set_beams(editor, now.tones[0], beams_of(now))]


def _holds(chord: Chord, music: SoFar) -> bool:
    return bool(chord.tones and music.last and music.last.index in chord.items)
