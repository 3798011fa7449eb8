"""A fix that takes a reference's notes leaves our right notes as they are, with all that they carry."""

from dataclasses import replace

import pytest

from musicxml_lsp.repair.guarding import REFUSALS, inspect
from musicxml_lsp.source.edits import Edit, apply_edits
from tests.reference.test_taking import FORTE, HIGH, LOW, lyric, with_measure
from tests.reference.tunes import height, midi, notes, part, played, words
from tests.scores import score

STACCATO = "{<notations><articulations><staccato/></articulations></notations>}"
VOICES = f"E5:8:half{lyric('a')} G5:8:half{lyric('b')} <16 v2 C5:8:half{lyric('c')} B4:8:half{lyric('d')}"


def heard(tmp_path, *keys):
    """A MIDI file with these notes in its fifth measure, each an onset and a length in 16ths, and a pitch."""
    own = [(64 + at, length, height(pitch)) for at, length, pitch in keys]
    return midi(tmp_path / "a.mid", played([*HIGH[:4], [("r", 16)], *HIGH[4:]]) + own)


def test_our_voices_stay_where_an_edition_has_chords(against):
    edition = with_measure("C5:8:half +E5:8:half B4:8:half +G5:8:half")
    assert against(with_measure(VOICES.replace("B4", "A4")), edition).mended() == with_measure(VOICES)


def test_our_voices_stay_against_a_midi_file(against, tmp_path):
    path = heard(tmp_path, (0, 8, "C5"), (0, 8, "E5"), (8, 8, "B4"), (8, 8, "G5"))
    assert against(with_measure(VOICES.replace("B4", "A4")), path).mended() == with_measure(VOICES)


def test_two_voices_keep_a_note_that_is_played_once(against, tmp_path):
    right = VOICES.replace("C5", "E5")
    path = heard(tmp_path, (0, 8, "E5"), (8, 8, "B4"), (8, 8, "G5"))
    assert against(with_measure(right.replace("B4", "A4")), path).mended() == with_measure(right)


@pytest.mark.parametrize("misread", [("C5", "E5"), ("E5", "C5")])
def test_a_note_that_was_misread_into_a_unison_gets_its_pitch_in_its_own_voice(against, tmp_path, misread):
    path = heard(tmp_path, (0, 8, "C5"), (0, 8, "E5"), (8, 8, "B4"), (8, 8, "G5"))
    for reference in (with_measure(VOICES), path):
        assert against(with_measure(VOICES.replace(*misread)), reference).mended() == with_measure(VOICES)


def sung(*notes):
    return with_measure(" ".join(f"{note}{lyric(text)}" for note, text in zip(notes, "abcd", strict=False)))


def test_neighbours_that_were_misread_by_a_step_keep_their_syllables(against):
    ours, right = (
        sung("C5:8:half", "B4:4:quarter", f"{one}:2:eighth", f"{other}:2:eighth")
        for one, other in (("B4", "A4"), ("A4", "G4"))
    )
    assert against(ours, right).mended() == right


def test_a_fix_that_may_lose_a_syllable_to_a_new_note_is_only_offered(against):
    ours = sung("G4:4:quarter", "A4:4:quarter", "C5:8:half")
    compared = against(ours, with_measure("A4:2:eighth B4:6:quarter. C5:8:half"))
    assert compared.first_fix().kind.is_only_offered


TRILL = "{<notations><ornaments><trill-mark/></ornaments></notations>}"
ONLY_IN_PLAYING = {
    "a unison with a longer note": (
        "C5:4:quarter D5:4:quarter E5:4:quarter G5:4:quarter <16 v2 C5:16:whole",
        [(0, 16, "C5"), (4, 4, "D5"), (8, 4, "E5"), (12, 4, "G5")],
    ),
    "a tie after a trill": (
        f"C5:8:half~{TRILL} C5:4:quarter_ G5:4:quarter",
        [*((at, 1, "CD"[at % 2] + "5") for at in range(6)), (6, 6, "C5"), (12, 4, "G5")],
    ),
    "a tie after a grace note": (
        "gE5::eighth C5:8:half~ C5:4:quarter_ G5:4:quarter",
        [(0, 1, "E5"), (1, 11, "C5"), (12, 4, "G5")],
    ),
}


@pytest.mark.parametrize("name", ONLY_IN_PLAYING)
def test_a_right_note_stays_that_is_not_struck_by_itself(against, tmp_path, name):
    right, keys = ONLY_IN_PLAYING[name]
    compared = against(with_measure(right.replace("G5", "A5")), heard(tmp_path, *keys))
    assert compared.mended() == with_measure(right)


def test_the_end_of_a_tie_stays_although_the_program_has_left_it_out(against, tmp_path):
    right = "r:4:quarter C5:4:quarter_ E5:4:quarter G5:4:quarter"
    compared = against(with_measure(right.replace("G5", "A5")), heard(tmp_path, (8, 4, "E5"), (12, 4, "G5")))
    assert apply_edits(compared.text, compared.first_fix().edits) == with_measure(right)


def test_a_fix_that_takes_a_note_which_its_finding_leaves_alone_is_only_offered(against, tmp_path):
    path = heard(tmp_path, (8, 2, "D5"), (10, 2, "E5"), (12, 4, "G5"))
    shifted = "E5:2:eighth G5:4:quarter"
    assert not against(with_measure(f"r:8:half {shifted}"), path).first_fix().kind.is_only_offered
    tied = against(with_measure(f"r:4:quarter B4:4:quarter_ {shifted}"), path)
    assert tied.first_fix().kind.is_only_offered


def test_a_tied_note_that_is_struck_again_is_written_once(against, tmp_path):
    trill = [(4 + at / 2, 0.5, "CD"[at % 2] + "5") for at in range(6)]
    path = heard(tmp_path, (0, 4, "C5"), *trill, (7, 1, "C5"), (8, 8, "C5"))
    compared = against(with_measure(f"C5:4:quarter{TRILL} C5:4:quarter~ C5:4:quarter_"), path)
    mended = notes(apply_edits(compared.text, compared.first_fix().edits))[0][4]
    assert [onset for onset, _, _ in mended if onset <= 2] == [0, 1, 2]


def _triplet(pitch, marks=""):
    return f"{pitch}:2:16th*3:2{marks}"


def test_a_lost_quick_note_is_no_ornament_of_the_note_that_took_its_place(against, tmp_path):
    def measure(*quick):
        return with_measure(
            f"d12 {' '.join(quick)} B4:6:eighth G4:12:quarter D5:24:half | d4 {words(HIGH[0])}"
        )

    keys = [
        (0, 2 / 3, "E5"),
        (2 / 3, 2 / 3, "D5"),
        (4 / 3, 2 / 3, "C5"),
        (2, 2, "B4"),
        (4, 4, "G4"),
        (8, 8, "D5"),
    ]
    after = played([[("r", 80)], HIGH[0], *HIGH[4:]])
    own = [(64 + at, length, height(pitch)) for at, length, pitch in keys]
    path = midi(tmp_path / "a.mid", played(HIGH[:4]) + own + after)
    right = measure(_triplet("E5", "["), _triplet("D5"), _triplet("C5", "]"))
    assert notes(against(measure(_triplet("E5", "["), _triplet("D5", "]")), path).mended()) == notes(right)


def test_both_hands_stay_on_their_staves_against_one_track(against, tmp_path):
    def piano(pitch):
        rows = [(part([a], ""), part([b], "")) for a, b in zip(HIGH, LOW, strict=True)]
        rows[3] = "C5:8:half D5:8:half", f"C3:8:half{STACCATO} {pitch}:8:half"
        measures = (f"v1 s1 {high} <16 v5 s2 {low}" for high, low in rows)
        return score(part(measures, "d4 4/4 {<attributes><staves>2</staves></attributes>}"))

    high, low = (
        [*own[:3], [(a, 8), (b, 8)], *own[4:]] for own, a, b in ((HIGH, "C5", "D5"), (LOW, "C3", "G3"))
    )
    path = midi(tmp_path / "a.mid", played(high) + played(low))
    assert against(piano("A3"), path).mended() == piano("G3")


def test_notes_that_are_played_short_and_silent_grace_notes_stay(against, tmp_path):
    right = f"gA5::eighth C5:4:quarter{STACCATO} D5:4:quarter{STACCATO} E5:8:half"
    path = heard(tmp_path, (0, 1, "C5"), (4, 1, "D5"), (8, 8, "E5"))
    assert against(with_measure(right.replace("E5", "G5")), path).mended() == with_measure(right)


@pytest.mark.parametrize("unseen", ["<16 v2 A4:16:whole", "<16 v2 A4:8:half F4:8:half"], ids=["all", "one"])
def test_hidden_notes_stay(against, unseen):
    def hiding(pitch):
        text = with_measure(f"C5:8:half {pitch}:8:half {unseen}")
        at = text.rindex("<note>", 0, text.index("<octave>4"))
        return text[:at] + text[at:].replace("<note>", '<note print-object="no">', 1)

    assert against(hiding("G5"), hiding("E5")).mended() == hiding("E5")


def test_a_chord_keeps_its_lyric_and_marks_when_its_first_note_is_false(against):
    marks = STACCATO[:-1] + lyric("la")[1:]
    wrong = with_measure(f"A4:16:whole{marks} +C5:16:whole +E5:16:whole")
    edition = with_measure("C5:16:whole +E5:16:whole")
    assert against(wrong, edition).mended() == with_measure(f"C5:16:whole{marks} +E5:16:whole")


def test_a_note_in_the_place_of_a_rest_gets_its_sign(against):
    right = f"C5:4:quarter {FORTE} D5:4:quarter E5:8:half"
    edition = with_measure(right.replace(FORTE, ""))
    assert against(with_measure(right.replace("D5", "r")), edition).mended() == with_measure(right)


def test_the_guard_refuses_to_take_a_lyric_from_a_right_note(against, monkeypatch):
    monkeypatch.setattr(REFUSALS, "disabled", True)
    compared = against(with_measure(VOICES.replace("B4", "A4")), with_measure(VOICES))
    fix, start = compared.first_fix(), compared.text.index("<lyric>")
    more = [*fix.edits, Edit(start, compared.text.index("</lyric>") + len("</lyric>"), "")]
    assert not inspect(compared.document, fix, fix.edits).is_refused
    assert inspect(compared.document, replace(fix, edits=more), more).is_refused
