"""Beams the notes of some measures by their meter, as typed notes are.

(C5 D5) (E5 F5) (G5 A5) in 3/4  →  (C5 D5 E5) (F5 G5 A5) in 6/8
"""

from collections.abc import Iterator, Sequence

from musicxml_lsp.check.measures.sites import SlotSite
from musicxml_lsp.edit.drafts.beams import beams_of, groups, with_new_beams
from musicxml_lsp.edit.drafts.draft import Chord, Line, draft_of, lines_of
from musicxml_lsp.edit.drafts.musical import without_beams
from musicxml_lsp.edit.drafts.room import Room
from musicxml_lsp.edit.writing.notes import set_beams
from musicxml_lsp.refactor.selection import has_faulty_rhythm
from musicxml_lsp.source.edits import Edit

_Voice = tuple[str | None, str]
"""A part's id, and the name of one of its voices."""


def voices_beamed_by_syllable(sites: Sequence[SlotSite]) -> set[_Voice]:
    """Return the sung voices in which no beam joins two syllables. Their beams show the words, and not the meter."""
    sung: set[_Voice] = set()
    by_beat: set[_Voice] = set()
    for site in (site for site in sites if "<lyric" in site.editor.source):
        room, draft, part = Room(site), draft_of(site.measure), site.slot.part.id
        syllables = {chord for chord in draft if chord.tones and room.shows(chord, "lyric")}
        sung |= {(part, chord.voice) for chord in syllables}
        by_beat |= {(part, group[0].voice) for group in groups(draft) if len(syllables & set(group)) > 1}
    return sung - by_beat


def rebeamed(site: SlotSite, kept: set[_Voice]) -> Iterator[Edit]:
    """The voices in `kept` stay as they are, and so does a measure whose beats are in doubt."""
    if has_faulty_rhythm(site.slot):
        return
    room = Room(site)
    for line in lines_of(draft_of(site.measure)):
        if any((site.slot.part.id, chord.voice) in kept for chord in line if chord.tones):
            continue
        fixed = _with_special_beams(site, line)
        bare = tuple(
            chord if chord in fixed or not beams_of(chord) else without_beams(chord) for chord in line
        )
        new = with_new_beams(bare, set(), room.beam_group, fixed.__contains__)
        for was, now in zip(line, new, strict=True):
            for tone, beamed in zip(was.tones, now.tones, strict=True):
                if tone.note.beams != beamed.note.beams:
                    yield from set_beams(site.editor, tone, beamed.note.beams)


def _with_special_beams(site: SlotSite, line: Line) -> set[Chord]:
    """Return the grace notes, and the chords under a beam that is feathered, a tremolo, or shared by voices."""

    def is_special(group: list[Chord]) -> bool:
        notes = (site.editor.item(item) for chord in group for item in chord.items)
        is_feathered = any(beam.get("fan") for note in notes for beam in note.find_all("beam"))
        return is_feathered or len({c.voice for c in group}) > 1 or any(c.note.tremolo for c in group)

    return {chord for chord in line if chord.grace}.union(*filter(is_special, groups(line)))
