"""A MIDI file as the reference."""

import subprocess
import sys
from random import Random

import pytest

from musicxml_lsp.source.edits import apply_edits
from tests.reference.tunes import midi, notes, part, played, raised, tune, words
from tests.scores import score

HIGH, LOW = tune(1), tune(2, octave=3)
WRONG = [*HIGH[:3], [*HIGH[3][1:], ("r", HIGH[3][0][1])], *HIGH[4:]]
RIGHT = score(part(HIGH), part(LOW))

PLAYINGS = {
    "as written": [played(HIGH), played(LOW)],
    "shortened": [played(HIGH, 0.5), played(LOW, 0.9)],
    "doubled": [played(LOW), played(HIGH), played(raised(HIGH, 12)), played(raised(LOW, -12))],
    "in one track": [played(HIGH) + played(LOW)],
    "transposed": [played(raised(HIGH, -3)), played(raised(LOW, -3))],
    "off the barlines": [played([[("r", 6)], *own]) for own in (HIGH, LOW)],
    "played twice": [played(HIGH * 2), played(LOW * 2)],
}


@pytest.mark.parametrize("name", PLAYINGS)
def test_only_the_wrong_measure_differs_and_is_restored(against, tmp_path, name):
    path = midi(tmp_path / "a.mid", *PLAYINGS[name])
    assert against(RIGHT, path).found == []
    compared = against(score(part(WRONG), part(LOW)), path)
    assert compared.places == [("P1", 3)]
    assert notes(compared.mended()) == notes(RIGHT)


@pytest.mark.parametrize(
    ("written", "sounding"),
    [
        (
            "C5:16:whole{<notations><ornaments><trill-mark/></ornaments></notations>}",
            [(at, 1, 74 - 2 * (at % 2)) for at in range(16)],
        ),
        ("C5:16:whole", [(0, 0.5, 72), (0.5, 0.5, 71), (1, 15, 72)]),
        ("gE5::eighth C5:16:whole", [(0, 2, 76), (2, 14, 72)]),
        (
            "C5:16:whole{<notations><ornaments><tremolo>1</tremolo></ornaments></notations>}",
            [(2 * at, 2, 72) for at in range(8)],
        ),
    ],
    ids=["trill", "unmarked mordent", "grace note", "tremolo"],
)
def test_a_played_ornament_is_no_difference(against, tmp_path, written, sounding):
    path = midi(tmp_path / "a.mid", played(HIGH) + [(128 + at, length, key) for at, length, key in sounding])
    assert against(score(part([*HIGH, written])), path).found == []


@pytest.mark.parametrize(("key", "pitch"), [(-2, "Eb5"), (1, "F#5"), (0, "F#5")])
def test_a_pitch_is_spelt_by_the_key_or_by_its_neighbours(against, tmp_path, key, pitch):
    right = [[("G4", 4), ("D5", 4), ("A5", 4), ("G5", 4)]] * 3 + [[("D5", 4), (pitch, 4), ("A5", 8)]]
    path = midi(tmp_path / "a.mid", played(right))
    wrong = score(part([*right[:3], "D5:4:quarter r:4:quarter A5:8:half"], f"d4 k{key} 4/4"))
    assert notes(against(wrong, path).mended()) == notes(score(part(right)))


@pytest.mark.parametrize("before", range(4))
def test_a_spelling_does_not_hang_on_the_note_with_which_its_neighbours_start(against, tmp_path, before):
    opening = ["D#5 E5 F#5 B4", "E5 G#5 B5 E5", "A#4 B4 F#5 B5", "G#5 E5 C#5 B4"]
    bars = [*opening, *opening[:before], "F#5 A#5 F#5 C#5", "B5 G#5 E5 B4", "A5 F#5 D#5 B4", "E5 B4 G#5 E5"]
    measures = [[(pitch, 4) for pitch in bar.split()] for bar in bars]
    right = part(measures, "d4 k4 4/4")
    compared = against(score(right.replace("A#5", "r")), midi(tmp_path / "a.mid", played(measures)))
    assert notes(apply_edits(compared.text, compared.first_fix().edits)) == notes(score(right))


@pytest.mark.parametrize(("shift", "key"), [(0, None), (-1, None), (-3, None), (4, None), (-3, "C#")])
def test_a_spelling_is_the_same_whatever_key_the_file_is_played_in(against, tmp_path, shift, key):
    bars = [
        "E5 G#5 B5 E5",
        "D#5 E5 F#5 B4",
        "E5 G#5 F#5 B5",
        "G#5 E5 C#5 B4",
        "F#5 A#5 F#5 C#5",
        "B5 G#5 E5 B4",
    ]
    measures = [[(pitch, 4) for pitch in bar.split()] for bar in (*bars, "A5 F#5 D#5 B4", "E5 B4 G#5 E5")]
    right = part(measures, "d4 k4 4/4")
    path = midi(tmp_path / "a.mid", played(raised(measures, shift)), key=key)
    compared = against(score(right.replace("A#5", "r")), path)
    assert notes(apply_edits(compared.text, compared.first_fix().edits)) == notes(score(right))


def test_a_free_performance_is_refused(against, tmp_path):
    random = Random(1)
    free = [(1.137 * at + random.random() / 2, length, key) for at, length, key in played(HIGH)]
    (message,) = against(RIGHT, midi(tmp_path / "a.mid", free)).messages
    assert "free performance" in message


def test_a_first_ending_that_is_not_played_is_no_false_measure(against, tmp_path):
    ending = '{<barline><ending number="1" type="stop"/><repeat direction="backward"/></barline>}'
    ours = score(part([*HIGH[:4], f"{words(tune(5)[0])} {ending}", *HIGH[4:]]))
    assert against(ours, midi(tmp_path / "a.mid", played(HIGH))).found == []


def test_only_what_is_needed_is_imported(tmp_path):
    (path := tmp_path / "a.musicxml").write_text(RIGHT)
    program = """import sys, musicxml_lsp
musicxml_lsp.check_text(open(sys.argv[1]).read())
assert "musicxml_lsp.reference" not in sys.modules
musicxml_lsp.check_text(open(sys.argv[1]).read(), references=[sys.argv[1]])
assert "musicxml_lsp.reference" in sys.modules and "partitura" not in sys.modules"""
    subprocess.run([sys.executable, "-c", program, path], check=True)


def test_a_wrong_key_is_one_finding(against, tmp_path):
    def in_key(fifths, f):
        return score(*(part(own, f"d4 k{fifths} 4/4").replace("F", f) for own in (HIGH, LOW)))

    tracks = ([(at, size, key + (key % 12 == 5)) for at, size, key in played(own)] for own in (HIGH, LOW))
    compared = against(in_key(0, "F"), midi(tmp_path / "a.mid", *tracks, key="Em"))
    assert len(compared.found) == 1
    assert compared.mended() == in_key(1, "F#")


def test_another_key_in_the_file_is_no_finding(against, tmp_path):
    assert against(RIGHT, midi(tmp_path / "a.mid", played(HIGH), played(LOW), key="Eb")).found == []


def test_a_piece_in_septuplets_is_no_free_performance(against, tmp_path):
    rows = [[(pitch, 4 / 7) for measure in tune(seed) for pitch, _ in measure][:28] for seed in range(4)]
    written = (" ".join(f"{pitch}:1:16th*7:4" for pitch, _ in row) for row in rows)
    assert against(score(part(written, "d7 4/4")), midi(tmp_path / "a.mid", played(rows))).messages == []
