"""The pitch that a picture shows is the pitch that is played."""

import os
from random import Random

import pytest
from lxml import etree

from benchmarks.common import scores_in
from musicxml_lsp.engrave.engraver import Engraving
from musicxml_lsp.engrave.excerpts.excerpt import cut
from musicxml_lsp.source.disk.files import load
from tests.engrave import pictures as p
from tests.engrave.sight_reading import sight_read
from tests.engrave.test_pages import checked
from tests.scores import key, score

NATURAL = "E261"
PIANO = "{<attributes><staves>2</staves></attributes>}"
OTTAVA = '{<direction><direction-type><octave-shift type="%s"/></direction-type></direction>}'


def own_key(content, attributes=""):
    return f"{{<attributes><key {attributes}>{content}</key></attributes>}}"


def staff_key(staff, fifths):
    return own_key(f"<fifths>{fifths}</fifths>", f'number="{staff}"')


def quarters(pitches):
    return " ".join(f"{pitch}:1:quarter" for pitch in pitches.split())


def parts_of(document):
    """The `<measure>` elements of each part. One that is not well-formed is empty."""
    prolog, chunks, score = document.reader.prolog, document.text.chunks, document.score
    return [
        [
            etree.Element("measure") if slot in score.broken else prolog.parse_chunk(chunks[slot.chunk])[-1]
            for slot in part.slots
        ]
        for part in score.parts
    ]


def seen(engraver, document, elements, parts, start, stop, width):
    excerpt = cut(document, [document.score.parts[part] for part in parts], start, stop)
    svg = engraver.engrave(Engraving(excerpt, width, linked=True)).svg()
    return list(sight_read(svg, {each.part: elements[each.part] for each in excerpt.passages}))


SCORES = {
    "a natural in D major": [f"{key(2)} {quarters('D4 E4 F4 G4')}"],
    "no sign in the file": [quarters("F#4 F4 F#5 F#4")],
    "a wrong sign": [f"F4:1:quarter{{<accidental>sharp</accidental>}} {quarters('F4 F#4 F4')}"],
    "two voices": [f"r:1:quarter {quarters('F4 F#4 F4')} <4 v2 F#4:4:whole"],
    "a tie over the barline": ["Bb4:4:whole!~ | Bb4:2:half_ Bb4:2:half"],
    "a tie from nowhere": ["B4:4:whole | Bb4:2:half_ B4:2:half"],
    "a grace note": ["gF#4::eighth gF4::eighth gF#4::eighth F4:4:whole"],
    "both in one chord": ["F4:2:half +F#4:2:half F4:2:half"],
    "a hidden note": ["hF#4:2:half F4:2:half"],
    "a key inside a measure": [f"{key(2)} {quarters('F#4 B4')} {key(-2)} {quarters('F4 Bb4')} | Bb4:4:whole"],
    "a key at a measure's end": [f"F4:4:whole | F4:4:whole {key(1)} | F#4:4:whole"],
    "a hidden key": [own_key("<fifths>2</fifths>", 'print-object="no"') + " F#4:4:whole"],
    "a key of nine sharps": [f"{key(9)} {quarters('F#4 C#4 G#4 F4')}"],
    "a key of single steps": [
        "F4:4:whole | " + own_key("<key-step>E</key-step><key-alter>-1</key-alter>") + f" {quarters('Eb4 Bb4 E4 B4')}"
    ],
    "a key for each staff": [
        f"{PIANO} {staff_key(1, 2)} s1 F#4:4:whole <4 {staff_key(2, -2)} v2 s2 Bb3:4:whole"
        f" | {staff_key(2, 4)} s1 G4:4:whole <4 v2 s2 G#3:4:whole"
    ],
    "a key for each part": [
        f"{key(0)} F4:4:whole | {key(-2)} 2/2 Bb4:4:whole | Bb4:4:whole",
        f"{key(2)} F#4:4:whole | {key(0)} 2/2 B4:4:whole | {key(3)} G#4:4:whole",
    ],
}  # fmt: skip


@pytest.mark.parametrize("name", SCORES)
def test_pages_and_single_measures_show_what_is_played(engraver, name):
    document = checked(score(*(f"d1 4/4 {part}" for part in SCORES[name])))
    elements = parts_of(document)
    parts, size = range(len(elements)), len(elements[0])
    views = [(parts, 0, size, 800), *(([part], at, at + 1, None) for part in parts for at in range(size))]
    for view in views:
        notes = seen(engraver, document, elements, *view)
        assert notes
        assert [note.shown for note in notes] == [note.played for note in notes]


@pytest.mark.parametrize(
    ("music", "signs"),
    [
        (f"{key(1)} {quarters('F#4 F4 F4 F#5')}", [NATURAL]),
        (f"{key(1)} F#4:2:half! C5:2:half!", [p.SHARP, NATURAL]),
        ("Bb4:4:whole~ | Bb4:4:whole_", [p.FLAT]),
        (f"F#5:2:half! {OTTAVA % 'down'} F6:2:half {OTTAVA % 'stop'}", [p.SHARP, NATURAL]),
        ("{<attributes><clef><sign>percussion</sign></clef></attributes>} F#4:4:whole", []),
    ],
)
def test_only_needed_signs_are_added_and_courtesy_signs_stay(engraver, music, signs):
    document = checked(score(f"d1 4/4 {music}"))
    svg = engraver.engrave(Engraving(cut(document, document.score.parts, 0, 2), 800)).svg()
    assert [each for each in p.glyphs(svg, "starts-with(@id, 'note-')") if each.startswith("E26")] == signs


def test_in_the_corpus_each_picture_shows_what_is_played(engraver, corpus):
    """Of each score, four measures of all parts as on a page, and one measure alone as in a hover."""
    folders = ("asap", "lieder", "exporters", "test-suite", "omr", "omr-dmos", "corrected", "editions")
    paths = scores_in(*(corpus / name for name in folders))
    if os.environ.get("HYPOTHESIS_PROFILE") != "thorough":
        paths = Random(1).sample(paths, 60)
    count, wrong = 0, []
    for path in paths:
        document, random = checked(load(path).text), Random(path.name)
        if not (elements := parts_of(document)) or not all(elements):
            continue
        part = random.randrange(len(elements))
        start, alone = random.randrange(min(map(len, elements))), random.randrange(len(elements[part]))
        for view in (range(len(elements)), start, start + 4, 800), ([part], alone, alone + 1, None):
            notes = [note for note in seen(engraver, document, elements, *view) if note.shown is not None]
            count += len(notes)
            # A microtone is drawn with the nearest sign.
            wrong += [(path.name, note) for note in notes if abs(note.shown - note.played) > 0.5]
    print(f"{count} notes of {len(paths)} scores")
    assert count > 20 * len(paths)
    assert not wrong, "\n".join(map(str, wrong))
