from random import Random

import pytest

from musicxml_lsp import compare_text
from tests.scores import key, score

LYRIC = "{<lyric><text>la</text></lyric>}"
SCALE = ["C4", "D4", "E4", "F4", "G4", "A4", "B4"]
A_SECOND_UP = dict(zip(SCALE, ["D4", "E4", "F#4", "G4", "A4", "B4", "C#5"], strict=True))


def melody(seed, measures=16):
    rng = Random(seed)
    return [[rng.choice(SCALE) for _ in range(4)] for _ in range(measures)]


def part(measures, fifths=0, note="{}:1:quarter", start="d1 4/4"):
    return f"{start} {key(fifths)} " + " | ".join(
        " ".join(note.replace("{}", p) for p in each) for each in measures
    )


def named(*parts):
    text = score(*(music for _, music in parts))
    for name, _ in parts:
        text = text.replace("Piano", name, 1)
    return text


def up(measures):
    return [[A_SECOND_UP.get(pitch, pitch) for pitch in each] for each in measures]


def said(old, new, **options):
    return [change.message for change in compare_text(old, new, **options)]


def test_a_transposition_is_one_change_with_its_key_and_across_rests():
    tune = melody(1)
    tune[3] = tune[9] = ["r"] * 4
    old, new = score(part(tune), part(melody(2))), score(part(up(tune), 2), part(up(melody(2)), 2))
    assert said(old, new) == ["The score is transposed up a major second."]
    assert said(new, old) == ["The score is transposed down a major second."]


def test_other_edits_show_within_a_transposition():
    new = up(melody(1))
    new[4][1] = "G5"
    del new[10]
    assert said(score(part(melody(1))), score(part(new, -1))) == [
        "The score is transposed up a major second.",
        "Measure 1: the key with no sharps or flats on beat 1 is now the key of 1 flat.",
        f"Measure 5: {up(melody(1))[4][1].replace('#', '♯')} on beat 2 is now G5.",
        "Measure 11 is gone.",
    ]


def test_a_transposed_part_or_stretch_is_named():
    tune, other = melody(1), ("Cello", part(melody(2)))
    old = named(("Viola", part(tune)), other)
    assert said(old, named(("Viola", part(tune).replace("4:1", "3:1")), other)) == [
        "Viola is transposed down an octave."
    ]
    assert said(old, named(("Viola", part(tune[:4] + up(tune[4:8]) + tune[8:])), other)) == [
        "Measures 5 to 8 of Viola are transposed up a major second."
    ]


def test_a_lost_step_of_a_sequence_is_no_transposition():
    steps = [[f"{step}{octave}" for step in "CEGE"] for octave in (3, 4, 5, 6)]
    old, new = melody(1, 3) + steps + melody(2, 3), melody(1, 3) + steps[1:] + melody(2, 3)
    assert said(score(part(old)), score(part(new))) == ["Measure 4 is gone."]


def test_a_new_part_is_one_change_although_the_ids_move():
    viola = ("Viola", part(melody(1)))
    assert said(named(viola), named(("Flute", part(melody(2))), viola)) == ['The part "Flute" is new.']


def test_a_renamed_part_is_one_change():
    assert said(named(("Viola", part(melody(1)))), named(("Alto", part(melody(1))))) == [
        'Part "Viola": the part name "Viola" is now the part name "Alto".'
    ]


def test_a_lost_movement_is_one_change():
    assert said(score(part(melody(1, 40))), score(part(melody(1, 12)))) == ["Measures 13 to 40 are gone."]


@pytest.mark.parametrize(
    ("new", "sentence"),
    [
        (part(melody(1), note="{}:1:quarter" + LYRIC), "all lyrics are new"),
        (part(melody(1), note="v3 {}:1:quarter"), "64 notes have moved from voice 1 to voice 3"),
        (part(melody(1), note="{}:2:half"), "all notes are now 2 times as long"),
    ],
)
def test_one_kind_of_change_to_a_whole_part_is_one(new, sentence):
    assert said(score(part(melody(1))), score(new)) == [f"Throughout the score: {sentence}."]


def test_all_is_not_said_if_one_is_left():
    old = part(melody(1), note="{}:1:quarter" + LYRIC)
    assert len(said(score(old), score(old.replace(LYRIC, "", 63)))) == 63


def test_a_sign_in_all_parts_is_one_change():
    old, new = (
        score(part(melody(1), start=start), part(melody(2), start=start)) for start in ("d1 4/4", "d1 2/2")
    )
    assert said(old, new) == [
        "Measure 1, all parts: the time signature 4/4 on beat 1 is now the time signature 2/2."
    ]


def test_a_run_of_new_values_and_a_rounding_are_one_change_each():
    triplets = "d{} 1/4 C5:{}:eighth*3:2 D5:{}:eighth*3:2 E5:{}:eighth*3:2"
    exact = score(triplets.format(3, 1, 1, 1))
    assert said(score(triplets.format(256, 85, 85, 86)), exact) == [
        "Measure 1: the times of 3 notes differ by a rounding."
    ]
    assert said(score(triplets.format(2, 1, 1, 1).replace("*3:2", "")), exact) == [
        "Measure 1: C5 on beat 1 and 2 more are now each a triplet eighth, not an eighth."
    ]


def test_a_tuplet_bracket_on_a_hidden_rest_is_seen():
    new = "d3 1/4 hr:1:eighth*3:2[ D5:1:eighth*3:2 E5:1:eighth*3:2]"
    assert said(score(new.replace("[", "")), score(new)) == [
        "Measure 1: the tuplet bracket start of the hidden rest on beat 1 is new."
    ]


def test_another_piece_is_said_once_but_a_change_in_every_measure_is_listed():
    (only,) = said(score(part(melody(1, 30))), score(part(melody(2, 30))))
    assert only.startswith("These are not the same piece")
    assert (
        len(said(score(part(melody(1, 30))), score(part([["C6", *each[1:]] for each in melody(1, 30)]))))
        == 30
    )


def test_the_date_of_saving_is_layout():
    dated = (
        "<identification><encoding><encoding-date>{}</encoding-date></encoding></identification><part-list>"
    )
    old, new = (
        score("d1 1/4 C5:1:quarter").replace("<part-list>", dated.format(day))
        for day in ("2020-01-01", "2021-02-02")
    )
    assert (said(old, new), len(said(old, new, select=["layout"]))) == ([], 1)
