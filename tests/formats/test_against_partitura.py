"""Our onsets, lengths and pitches against those of partitura's importers, which share no code with ours."""

import re
from collections import Counter
from contextlib import suppress
from fractions import Fraction

import pytest

from musicxml_lsp.formats.kern.reading import read_kern
from musicxml_lsp.formats.mei.reading import read_mei
from musicxml_lsp.score.time import QUARTER
from musicxml_lsp.source.disk.files import load
from tests.formats.notation import kern, mei

pytestmark = pytest.mark.filterwarnings("ignore")

STAVES = '<staffDef n="1" lines="5" clef.shape="G" clef.line="2"/><staffDef n="2" lines="5" clef.shape="F" clef.line="4"/>'
CHORD = '<chord dur="4"><note pname="f" oct="3" accid="s"/><note pname="b" oct="5" accid.ges="f"/></chord>'
SCORES = {
    "a.krn": kern("=1,=1 4CC#,8.dd-L .,16eee##J 4BB--,12f .,12g .,12a =2,=2 4r,2cn+2e- 4AAA,. ==,==", 2),
    "a.mei": mei(
        f'<beam>8.c 16d</beam> {CHORD} ; 4r <tuplet num="3" numbase="2">8e 8f 8g</tuplet>',
        "2a & 4c 4d ; 4.b 8r",
        meter='meter.count="2" meter.unit="4" keysig="0"',
        staves=STAVES,
    ),
}
# partitura miscounts double dots, tuplet spans, spaces and copies, and lines split spines up by their rows.
BEYOND_PARTITURA = re.compile(
    r'dots="[2-9]"|<tupletSpan|tuplet="|<m?[sS]pace|copyof|<parts|<app|Trem|<ending|\*\^|%|\d\.\.[a-gA-G]'
)
NO_MUSIC = re.compile(r"<meiHead.*?</meiHead>|^!.*?$", re.DOTALL | re.MULTILINE)


def ours(path):
    """Each note with its onset from the first note of its measure, in quarters."""
    score = (read_mei if path.suffix == ".mei" else read_kern)(load(path).text)
    return Counter(
        (Fraction(timed.onset, QUARTER), Fraction(timed.note.duration, QUARTER), timed.note.height)
        for part in score.parts
        for measure in part.measures
        for timed in measure.notes
        if timed.note.pitch and timed.note.duration
    )


def theirs(path):
    import partitura

    notes = Counter()
    for part in (partitura.load_mei if path.suffix == ".mei" else partitura.load_kern)(str(path)).parts:
        divisions = int(part.quarter_durations()[0][1])
        starts = [0, *(measure.start.t for measure in part.measures)]
        for note in part.notes:
            if note.duration:
                onset = note.start.t - max(start for start in starts if start <= note.start.t)
                notes[
                    Fraction(int(onset), divisions), Fraction(int(note.duration), divisions), note.midi_pitch
                ] += 1
    return notes


@pytest.mark.parametrize("name", SCORES)
def test_small_scores(tmp_path, name):
    (path := tmp_path / name).write_text(SCORES[name], encoding="utf-8")
    assert ours(path) == theirs(path)
    assert ours(path).total() >= 10


@pytest.mark.parametrize("pattern", ["kern/bach/*.krn", "kern/mozart/*.krn", "mei/samples/*.mei"])
def test_public_scores(corpus, pattern):
    paths = [
        path
        for path in sorted(corpus.glob(pattern))
        if not BEYOND_PARTITURA.search(NO_MUSIC.sub("", load(path).text))
    ]
    references = {}
    for path in paths:
        # partitura refuses a note with no `dur`.
        with suppress(KeyError):
            references[path] = theirs(path)
    assert len(references) > len(paths) / 2
    assert [path.name for path, notes in references.items() if ours(path) != notes] == []
    print(len(references), "scores,", sum(notes.total() for notes in references.values()), "notes")
