"""Which staves and parts a reference speaks for, and pickups that it writes in another way."""

import mido
import pytest

from tests.reference.tunes import height, midi, notes, part, played, tune, words
from tests.scores import score

HIGH, LOW = tune(1), tune(2, octave=3)
WRONG = [*LOW[:3], [("C2", LOW[3][0][1]), *LOW[3][1:]], *LOW[4:]]
SILENT = [[("r", 16)]] * 8
PICKUP, PADDED = "implicit G5:2:eighth A5:2:eighth", "r:12:half. G5:2:eighth A5:2:eighth"


def piano(high, low):
    measures = [f"v1 s1 {words(one)} <16 v5 s2 {words(other)}" for one, other in zip(high, low, strict=True)]
    return part(measures, "d4 4/4 {<attributes><staves>2</staves></attributes>}")


def test_a_hand_whose_notes_all_come_after_grace_notes_is_compared(against, tmp_path):
    written = [" ".join(f"gB4::eighth {words([note])}" for note in measure) for measure in HIGH]
    heard = [
        note
        for at, length, key in played(HIGH)
        for note in ((at, 0.5, height("B4")), (at + 0.5, length - 0.5, key))
    ]
    recording = midi(tmp_path / "a.mid", heard, played(LOW))
    assert against(score(piano(written, LOW)), recording).messages == []
    assert against(score(piano(written, WRONG)), recording).places == [("P1", 3)]


@pytest.mark.parametrize("edition", [part(LOW), piano(SILENT, LOW), None], ids=["absent", "silent", "played"])
def test_a_staff_that_the_reference_lacks_is_never_emptied(against, tmp_path, edition):
    reference = score(edition) if edition else midi(tmp_path / "a.mid", played(LOW))
    [message] = against(score(piano(HIGH, WRONG)), reference).messages
    assert "cannot be used. In each measure it lacks a staff" in message


def test_a_staff_that_doubles_the_other_does_not_count_as_lacking(against):
    assert against(score(piano(WRONG, WRONG)), score(part(LOW))).places == [("P1", 3)]


def test_a_part_that_is_silent_throughout_the_reference_is_not_compared(against):
    assert against(score(part(HIGH), part(WRONG)), score(part(SILENT), part(LOW))).places == [("P2", 3)]


def test_one_track_may_hold_both_hands(against, tmp_path):
    recording = midi(tmp_path / "a.mid", played(HIGH) + played(LOW))
    assert against(score(piano(HIGH, WRONG)), recording).places == [("P1", 3)]


def test_a_voice_is_not_held_against_the_piano_that_doubles_it(against):
    chords = [" ".join(f"{words([note])} +{words([('G4', note[1])])}" for note in own) for own in HIGH]
    voice = [*SILENT[:1], *HIGH[1:]]
    assert against(score(part(voice), piano(chords, LOW)), score(piano(chords, LOW))).messages == []


@pytest.mark.parametrize(("ours", "theirs"), [(PICKUP, PADDED), (PADDED, PICKUP)])
def test_rests_before_a_pickup_are_no_difference(against, ours, theirs):
    right, edition = (score(part([each, *HIGH])) for each in (ours, theirs))
    assert against(right, edition).messages == []
    assert against(score(part([ours.replace("A5", "B5"), *HIGH])), edition).mended() == right


def test_a_midi_file_may_be_silent_before_the_pickup(against, tmp_path):
    recording = midi(tmp_path / "a.mid", played([[("r", 12), ("G5", 2), ("A5", 2)], *HIGH]))
    assert against(score(part([PICKUP, *HIGH])), recording).messages == []


def test_a_first_measure_that_has_lost_its_last_note_is_no_pickup(against):
    right = score(part(["r:8:half G5:4:quarter A5:4:quarter", *HIGH]))
    assert notes(against(score(part(["r:8:half G5:4:quarter", *HIGH])), right).mended()) == notes(right)


def test_a_midi_file_whose_barlines_come_right_only_later_is_barred_as_the_score(against, tmp_path):
    measures = tune(3, 40)
    file = mido.MidiFile(midi(tmp_path / "a.mid", played([[("G5", 2), ("A5", 2)], *measures])))
    file.tracks[0] += [mido.MetaMessage("time_signature", time=time) for time in (0, 25 * 480)]
    file.save(file.filename)
    assert against(score(part([PICKUP, *measures])), tmp_path / "a.mid").messages == []


def test_a_measure_whose_durations_contradict_its_values_in_the_reference_is_not_compared(against):
    text = score(part([*HIGH[:4], "C5:6:quarter D5:2:eighth E5:8:half", *HIGH[4:]]))
    assert against(text, text).found == []


@pytest.mark.parametrize("is_recognised", [False, True])
def test_a_midi_file_alone_does_not_make_a_sound_score_misread(against, tmp_path, is_recognised):
    astray = [[(f"{pitch[0]}3", length) for pitch, length in bar] for bar in HIGH[2:6]]
    text = score(part(HIGH))
    if is_recognised:
        software = "<identification><encoding><software>Audiveris</software></encoding></identification>"
        text = text.replace("<part-list>", f"{software}<part-list>")
    compared = against(text, midi(tmp_path / "a.mid", played([*HIGH[:2], *astray, *HIGH[6:]])))
    fixes = [compared.first_fix(each) for each in compared.found]
    assert {fix.kind.is_only_offered for fix in fixes} == {not is_recognised}
