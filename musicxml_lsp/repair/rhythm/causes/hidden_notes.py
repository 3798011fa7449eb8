"""Ornaments that are written out in hidden notes, for playback."""

from collections.abc import Iterator
from itertools import groupby, pairwise

from musicxml_lsp.edit.drafts import musical
from musicxml_lsp.edit.drafts.draft import Chord, Line, end_of
from musicxml_lsp.repair.rhythm.correction import Correction
from musicxml_lsp.repair.rhythm.faulty_line import FaultyLine

from .lines import cut_at, cut_title, fitted_tuplet, lack, named, runs


def hidden_notes_overrun(line: Line, faulty: FaultyLine) -> Iterator[Correction]:
    """A hidden trill takes more time than it has. It gives way, so that the page stays as it is.

    In 1/4: nine hidden 32nds  →  eight of them, or all nine as a tuplet
    """
    excess = -lack(line, faulty)
    if not faulty.is_too_long(line) or faulty.contradictions(line):
        return
    for run in runs(line, _is_hidden_note):
        time = end_of(run) - excess
        if time < 0:
            continue
        reason = "Only hidden notes change."
        edit = cut_at(tuple(run), time)
        if not any(chord.brackets for chord in run) and all(
            new.value for change in edit for new in change.new or ()
        ):
            yield Correction("hidden notes too many", cut_title(edit), edit, reason=reason)
        if len(run) > 2 and time and (fitted := fitted_tuplet(run, time)):
            value, edit = fitted
            yield Correction(
                "hidden notes too slow", f"Write {{each}}{{}} as {named(value)}", edit, reason=reason
            )


def ending_steps_back(line: Line, faulty: FaultyLine) -> Iterator[Correction]:
    """The small notes that end a hidden trill are drawn longer than they last, and backups make up for it.

    Hidden 32nds, D3 16th, back a 32nd  →  one hidden 32nd fewer, D3 16th
    """
    segments = [list(run) for _, run in groupby((chord for chord in line if chord.length), _is_hidden_note)]
    edit: musical.MusicalEdit = []
    for trill, ending in pairwise(segments):
        gaps = [gap for chord, gap in pairwise(ending) if gap.length < 0 and chord.sounds]
        if gaps and _is_hidden_note(trill[0]) and (time := end_of(trill) + end_of(gaps)) > 0:
            cut = cut_at(tuple(trill), time)
            if all(new.value for change in cut for new in change.new or ()):
                edit += cut + musical.remove(line, gaps)
    if edit:
        yield Correction(
            "ending steps back", cut_title(edit), edit, reason="The notes that can be seen keep their values."
        )


def _is_hidden_note(chord: Chord) -> bool:
    return chord.sounds and not chord.is_visible
