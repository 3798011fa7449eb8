"""Our onsets and lengths against partitura's, on the scores that have no error or warning.

It takes a seeded sample. With `MUSICXML_CORPUS_ALL=1` it takes every score.
"""

import os
import random
from collections import Counter
from fractions import Fraction

import pytest

from musicxml_lsp.check.document import Document
from musicxml_lsp.check.located import locate
from musicxml_lsp.score.time import QUARTER
from musicxml_lsp.source.disk.files import load

SAMPLE = 120
PARTITURA_CANNOT_READ = {
    "01f-Pitches-ParenthesizedMicrotoneAccidentals": "a microtonal accidental",
    "01g-Pitches-AllArrowAccidentals": "a microtonal accidental",
    "01h-Pitches-TurkishPersian": "a microtonal accidental",
    "32ab-Notations3": "a fingering that is no number",
    "test_direction_offset_node_words_placement_issue1581": "a chord of unpitched notes",
    "test_place_words_inside_staffline_bongo": "a chord of unpitched notes",
    "test_fingerings_multiple_per_note_sibelius": "UTF-8 that declares UTF-16",
}


def our_notes(document, part):
    """Each note and rest as its onset in the part and its length, in quarters, and its name."""
    notes, start = Counter(), 0
    for slot in part.slots:
        measure = document.score.site(slot).measure
        for event in measure.events:
            pitch = None if event.note.unpitched else event.note.pitch
            name = f"{pitch.step}{pitch.octave}" if pitch else None
            notes[Fraction(start + event.onset, QUARTER), Fraction(event.length, QUARTER), name] += 1
        start += measure.length
    return notes


def their_notes(part):
    from partitura.score import GenericNote, Note

    # partitura's own map to quarters is in floats, and is shifted by a pickup.
    changes = [(int(time), int(divisions)) for time, divisions in part.quarter_durations()]
    ends = [time for time, _ in changes[1:]]

    def quarters(time):
        return sum(
            Fraction(min(time, end) - start, divisions)
            for (start, divisions), end in zip(changes, [*ends, time], strict=True)
            if start < time
        )

    return Counter(
        (
            onset := quarters(note.start.t),
            quarters(note.end.t) - onset,
            f"{note.step}{note.octave}" if isinstance(note, Note) else None,
        )
        for note in part.iter_all(GenericNote, include_subclasses=True)
    )


@pytest.mark.filterwarnings("ignore:::partitura", "ignore::DeprecationWarning:lark")
def test_onsets_and_lengths_equal_partituras(published_scores):
    from partitura import load_musicxml

    paths = sorted(path for path in published_scores if path.stem not in PARTITURA_CANNOT_READ)
    if not os.environ.get("MUSICXML_CORPUS_ALL"):
        paths = random.Random(1).sample(paths, min(SAMPLE, len(paths)))
    differences, scores, notes = {}, 0, 0
    for path in paths:
        document = Document(load(path).text)
        if any(found.severity != "info" for found in locate(document)):
            continue
        scores += 1
        reference = {part.id: part for part in load_musicxml(path, quiet=True).parts}
        for part in document.score.parts:
            ours, theirs = our_notes(document, part), their_notes(reference[part.id])
            notes += ours.total()
            if ours != theirs:
                differences[path.stem, part.id] = list(ours - theirs)[:2], list(theirs - ours)[:2]
    print(f"{scores} scores, {notes} notes and rests")
    assert differences == {}
    assert scores > len(paths) / 2
