"""Join notes into a chord, and split a chord into notes.

C5 quarter, E5 quarter  ↔  C5 and E5 as a quarter chord, quarter rest
"""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import partial

from musicxml_lsp.check.measures.sites import SlotSite
from musicxml_lsp.edit.drafts.draft import Chord
from musicxml_lsp.edit.drafts.fitting import Fitted, Run
from musicxml_lsp.edit.drafts.musical import with_value, without_beams
from musicxml_lsp.edit.drafts.room import Unfit, rest_like
from musicxml_lsp.refactor.grants import RESTRUNG, RETIMED
from musicxml_lsp.refactor.plan import Plan, of_runs
from musicxml_lsp.refactor.redrafting import Redraft
from musicxml_lsp.refactor.selection import Selection
from musicxml_lsp.source.edits import Edit

from .values import scaled, written_value


def join_chord(selection: Selection) -> Iterator[Plan]:
    selection.check_one_voice()
    others = " and the next note" if len(selection.chords) == 1 else ""
    yield of_runs(
        selection,
        f"Join {selection.name}{others} into a chord",
        _joined,
        ("onset", *RESTRUNG),
        reach=_joining,
        then=_without_tips,
    )


def _without_tips(now: SlotSite, redraft: Redraft) -> Iterator[Edit]:
    """Where the stem now ends is left to the program that draws it."""
    joined = {new.chord for was, new in redraft.survivors() if not (new.is_head or was.note.chord)}
    for new in (new for new in redraft.arrivals if new.chord in joined):
        for stem in now.editor.item(new.event(now).index).find_all("stem"):
            yield from now.editor.remove_attribute(stem, "default-y")


def _joining(run: Run) -> Sequence[Chord]:
    """One selected note is joined by the next."""
    if len(run.chords) > 1:
        return run.chords
    if run.stop == len(run.line):
        raise Unfit("No note follows in this measure.")
    return run.line[run.first : run.stop + 1]


def _joined(run: Run) -> Fitted:
    run = Run(run.room, run.draft, run.chords[0], _joining(run)[-1])
    first, *others = run.chords
    if not all(chord.sounds and chord.length and chord.voice == first.voice for chord in run.chords):
        raise Unfit("Only notes of one voice that follow each other can be joined.")
    if run.inner or any(chord.value != first.value or chord.length != first.length for chord in others):
        raise Unfit("The notes of a chord need one written value.")
    tones = first.tones + tuple(tone for chord in others for tone in without_beams(chord).tones)
    if len({(tone.note.height, tone.note.player) for tone in tones}) < len(tones):
        raise Unfit("The chord would hold a pitch twice.")
    if len({tone.note.silent for tone in tones}) > 1:
        raise Unfit("A silent cue note and a note that sounds cannot share a chord.")
    if any(tone.note.slurs or tone.note.spanners for tone in first.tones) and any(
        tone.note.slurs or tone.note.spanners for tone in tones[len(first.tones) :]
    ):
        raise Unfit("A slur or a line would start and end on the one chord.")
    rests = []
    if run.room.is_divided(first, others[-1]):
        # Each rest stands where its note stood, so that a clef or a barline between the notes keeps its beat.
        rests = [replace(rest_like(first, written_value(first)), behind=each.items[-1]) for each in others]
    return run.becomes([replace(first, tones=tones), *rests])


def split_chord(selection: Selection) -> Iterator[Plan]:
    if len(selection.chords) > 1 or len(selection.chords[0].tones) < 2 or selection.chords[0].grace:
        raise Unfit("Put the cursor on one chord.")
    count = len(selection.chords[0].tones)
    title = f"Split {selection.name} into {count} notes"
    try:
        yield of_runs(selection, title, partial(_split, 0), RETIMED)
    except Unfit:
        yield of_runs(
            selection, f"{title} that share its time", partial(_split, -(count - 1).bit_length()), RETIMED
        )


def _split(doublings: int, run: Run) -> Fitted:
    chord = run.chords[0]
    value = scaled(written_value(chord), doublings)
    notes: list[Chord] = [
        with_value(replace(chord, tones=(tone,), brackets=()), value) for tone in chord.tones
    ]
    if run.inner:
        raise Unfit("This chord is a tuplet by itself.")
    return run.becomes([notes[0], *map(without_beams, notes[1:])])
