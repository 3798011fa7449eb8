import re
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


def quarters(notes):
    return score("d1 4/4 " + re.sub(r"(?<!\S)(\+?[A-G]\d|r)", r"\1:1:quarter", notes))


START, STOP = (f'{{<notations><slur type="{end}"/></notations>}}' for end in ("start", "stop"))


@pytest.mark.parametrize(
    ("old", "new", "there", "back"),
    [
        ("C4 C4", "C4~ C4_", "the tie from C4 on beat 1 to C4 on beat 2 is new", "is gone"),
        (
            "C4 D4 E4",
            f"C4{START} D4 E4{STOP}",
            "the slur from C4 on beat 1 to E4 on beat 3 is new",
            "is gone",
        ),
        ("C4 +E4 +G4 D4", "r D4", "the C4 chord on beat 1 is now a rest", "is now the C4 chord"),
    ],
)
def test_both_halves_of_an_edit_are_one_change(old, new, there, back):
    assert said(quarters(old), quarters(new)) == [f"Measure 1: {there}."]
    (undone,) = said(quarters(new), quarters(old))
    assert undone.endswith(f"{back}.")


@pytest.mark.parametrize("new", ["C4~ D4_ E4", f"C4{STOP} D4 E4{START}"])
def test_ends_that_do_not_belong_together_stay_two_changes(new):
    assert len(said(quarters("C4 D4 E4"), quarters(new))) == 2


@pytest.mark.parametrize(
    ("noun", "new"), [("tie", "C4~ | C4_"), ("slur", f"C4{START} | C4{STOP}")], ids=["tie", "slur"]
)
def test_both_ends_are_one_change_across_a_barline(noun, new):
    plain, linked = quarters("D4 C4 | C4"), quarters(f"D4 {new}")
    span = f"Measure 1: the {noun} from C4 on beat 2 to C4 on beat 1 of measure 2"
    assert (said(plain, linked), said(linked, plain)) == ([f"{span} is new."], [f"{span} is gone."])


def test_the_number_of_a_slur_counts_only_where_it_links_other_notes():
    def slurs(*numbers):
        ends = (
            end.replace("/>", f' number="{n}"/>')
            for end, n in zip((START, START, STOP, STOP), numbers, strict=True)
        )
        return quarters("C4{} D4{} | E4{} F4{}".format(*ends))

    assert said(slurs(1, 2, 2, 1), slurs(3, 1, 1, 3)) == []
    assert said(slurs(1, 2, 2, 1), slurs(1, 2, 1, 2))
    assert said(slurs(1, 2, 2, 1), slurs(3, 2, 2, 1))


def test_across_formats_a_new_pitch_in_another_voice_is_one_change():
    kern = "**kern\n*M2/4\n=1\n*^\n4g\t4c 4f\n4g\t4c\n*v\t*v\n*-\n"
    old = score("d1 2/4 G4:1:quarter +E4:1:quarter G4:1:quarter <2 v2 C4:1:quarter C4:1:quarter")
    assert said(old, kern) == ["Measure 1: E4 on beat 1 is now F4."]
    assert said(old, kern, select=["note"]) == []


@pytest.mark.parametrize("name", ["Violin", ""])
def test_of_parts_with_one_name_the_music_tells_which_is_gone(name):
    first, second, third = ((name, part([["r"] * 4] * 20 + melody(seed))) for seed in (1, 2, 3))
    label = "Violin (P1)" if name else "P1"
    assert said(named(first, second, third), named(second, third)) == [f'The part "{label}" is gone.']
    assert said(named(second), named(first, second)) == [f'The part "{label}" is new.']


def test_parts_that_change_places_and_ids_are_one_change():
    viola, cello = ("Viola", part(melody(1))), ("Cello", part(melody(2)))
    assert said(named(viola, cello), named(cello, viola)) == ["The parts are listed in another order."]


def test_what_runs_through_the_score_comes_first():
    plain = part([["C4"] * 4] * 6)
    sung = plain.replace("C4", "D4", 1).replace(
        "| C4:1:quarter C4:1:quarter C4:1:quarter", "|" + f" C4:1:quarter{LYRIC}" * 3
    )
    assert said(score(plain), score(sung)) == [
        "Throughout the score: all lyrics are new.",
        "Measure 1: C4 on beat 1 is now D4.",
    ]


def test_a_lost_movement_is_one_change_although_all_other_measures_differ():
    tunes = [melody(seed, 120) for seed in (1, 2)]
    edited = [[[first.replace("4", "5"), *rest] for first, *rest in tune[:30] + tune[90:]] for tune in tunes]
    old, new = (score(*map(part, side)) for side in (tunes, edited))
    assert said(old, new, ignore=["pitch"]) == ["Measures 31 to 90 are gone."]
