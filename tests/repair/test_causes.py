"""Each cause, with the score before and after. The shorthand is that of `tests/scores.py`."""

from musicxml_lsp import check_text
from tests.fix_tables import among_the_fixes, as_first_fix
from tests.scores import fixes, rules, score
from tests.source.forms import timewise

Q = "C5:4:quarter"
T = "4:eighth*3:2"

FIRST = [
    ("Set the duration of D5 on beat 2 to 4", f"d4 2/4 {Q} D5:6:quarter", f"d4 2/4 {Q} D5:4:quarter"),
    ("Add a dot to C5 on beat 1", "d4 2/4 C5:6:quarter D5:2:eighth", "d4 2/4 C5:6:quarter. D5:2:eighth"),
    ("Remove the dot of D5 on beat 2", f"d4 2/4 {Q} D5:4:quarter.", f"d4 2/4 {Q} D5:4:quarter"),
    ("Write C5 on beat 1 as a half note", "d4 2/4 C5:8:eighth", "d4 2/4 C5:8:half"),
    ("Write C5 on beat 1 as a dotted half note", "d4 3/4 C5:12:eighth", "d4 3/4 C5:12:half."),
    (
        "Set the tuplet ratio of C5 on beat 1, D5 on beat 1⅓ and E5 on beat 1⅔ to 3:2",
        "d12 1/4 C5:4:eighth D5:4:eighth E5:4:eighth",
        f"d12 1/4 C5:{T} D5:{T} E5:{T}",
    ),
    (
        "Remove the tuplet ratio of C5 on beat 1",
        "d12 1/4 C5:6:eighth*3:2 D5:6:eighth",
        "d12 1/4 C5:6:eighth D5:6:eighth",
    ),
    (
        "Set the duration of the rest on beat 1 to 12",
        "d4 3/4 C5:12:half. | r:20:whole",
        "d4 3/4 C5:12:half. | r:12:whole",
    ),
    (
        "Write the C5 chord on beat 1 as a half note",
        "d4 2/4 C5:8:half +E5:8:quarter",
        "d4 2/4 C5:8:half +E5:8:half",
    ),
    (
        "Set the duration of the C5 chord on beat 1 to 8",
        "d4 2/4 C5:4:half +E5:4:half",
        "d4 2/4 C5:8:half +E5:8:half",
    ),
    (
        "Set the duration of D5 on beat 2 in voice 1 to 4, and correct the backup",
        f"d4 2/4 {Q} D5:6:quarter <10 v2 C4:8:half",
        f"d4 2/4 {Q} D5:4:quarter <8 v2 C4:8:half",
    ),
    (
        "Write D5 on beat 2 as a quarter",
        "d1 2/4 C5:1:quarter D5:1:eighth",
        "d1 2/4 C5:1:quarter D5:1:quarter",
    ),
    (
        "Let the backup on beat 2 land on beat 1",
        f"d4 1/4 {Q} +E5:4:quarter <8 v2 {Q}",
        f"d4 1/4 {Q} +E5:4:quarter <4 v2 {Q}",
    ),
    ("Shorten the forward on beat 2", f"d4 2/4 {Q} >8", f"d4 2/4 {Q} >4"),
    (
        "Remove 2 forwards on beat 2, and correct the backup",
        f"d4 1/4 {Q} >4 <8 v2 {Q} >4",
        f"d4 1/4 {Q} <4 v2 {Q}",
    ),
    (
        "Let the forward on beat 1 land on beat 2",
        "d480 3/4 C5:480:quarter D5:960:half <1440 >479 v2 E4:480:quarter",
        "d480 3/4 C5:480:quarter D5:960:half <1440 >480 v2 E4:480:quarter",
    ),
    (
        "Remove the forward on beat 1",
        "d480 2/4 C5:960:half <960 >1 v2 E4:480:quarter",
        "d480 2/4 C5:960:half <960 v2 E4:480:quarter",
    ),
    (
        "Let the backup on beat 3 land on beat 1",
        "d4 2/4 C5:8:half <4 v2 C4:8:half",
        "d4 2/4 C5:8:half <8 v2 C4:8:half",
    ),
    (
        "Let the backup on beat 2 land on beat 1, and correct the backup",
        f"d4 1/4 {Q} <3 v2 {Q} <5 v3 {Q}",
        f"d4 1/4 {Q} <4 v2 {Q} <4 v3 {Q}",
    ),
    (
        "Let the forward on beat 1 land on beat 2, and correct the backup",
        f"d4 2/4 C5:8:half <12 >8 v2 {Q}",
        f"d4 2/4 C5:8:half <8 >4 v2 {Q}",
    ),
    (
        "Start voice 2 on beat 1, with a backup before C5 on beat 2",
        f"d4 1/4 {Q} v2 {Q}",
        f"d4 1/4 {Q} <4 v2 {Q}",
    ),
    (
        "Start voice 2 on beat 2, with a backup before C5 on beat 4",
        f"d4 2/4 C5:8:half v2 >4 {Q}",
        f"d4 2/4 C5:8:half <8 v2 >4 {Q}",
    ),
    (
        "Remove the hidden rest on beat 2 in voice 1, and correct the backup",
        f"d4 1/4 {Q} hr:2:eighth <6 v2 {Q}",
        f"d4 1/4 {Q} <4 v2 {Q}",
    ),
    (
        "Remove 2 hidden rests on beat 2, and correct the backup",
        f"d4 1/4 {Q} hr:2:eighth <6 v2 {Q} hr:2:eighth",
        f"d4 1/4 {Q} <4 v2 {Q}",
    ),
    ("Shorten the hidden rest on beat 2", f"d4 2/4 {Q} hr:8:half", f"d4 2/4 {Q} hr:4:quarter"),
    (
        "Turn D5 on beat 1 and E5 on beat 1¼ into grace notes",
        f"d4 1/4 cD5:1:16th cE5:1:16th {Q}",
        f"d4 1/4 gD5::16th gE5::16th {Q}",
    ),
    ("Make D5 on beat 2 a quarter", f"d4 2/4 {Q} D5:8:half", f"d4 2/4 {Q} D5:4:quarter"),
    ("Make the rest on beat 1 last the measure", "d4 3/4 r:16:whole", "d4 3/4 r:12:whole"),
    (
        "Move the line from E4 on beat 2 to voice 2",
        "d4 2/4 C5:8:half <4 E4:4:quarter",
        "d4 2/4 C5:8:half <4 v2 E4:4:quarter",
    ),
    ("Join E5 on beat 1 to the note before it", f"d4 1/4 {Q} <4 E5:4:quarter", f"d4 1/4 {Q} +E5:4:quarter"),
    (
        "Let the backup on beat 3 land on beat 2",
        f"d4 2/4 {Q} <4 v2 C4:8:half <6 v1 D5:4:quarter",
        f"d4 2/4 {Q} <4 v2 C4:8:half <4 v1 D5:4:quarter",
    ),
    (
        "Make all notes of the C5 chord on beat 1 a quarter",
        f"d4 1/4 {Q} +E5:8:half",
        f"d4 1/4 {Q} +E5:4:quarter",
    ),
    (
        "Make all notes of the C5 chord on beat 1 a grace eighth",
        f"d4 1/4 gC5::eighth +E5:2:eighth {Q}",
        f"d4 1/4 gC5::eighth +gE5::eighth {Q}",
    ),
    ("Remove the <chord/> of C5 on beat 1", f"d4 1/4 +{Q}", f"d4 1/4 {Q}"),
    ("Remove the <chord/> of C5 on beat 2", f"d4 2/4 r:4:quarter +{Q}", f"d4 2/4 r:4:quarter {Q}"),
    (
        "Move the E5 in the C5 chord on beat 1 to voice 1",
        f"d4 1/4 {Q} v2 +E5:4:quarter",
        f"d4 1/4 {Q} +E5:4:quarter",
    ),
    ("Remove the rest from the C5 chord on beat 1", f"d4 1/4 {Q} +r:4:quarter", f"d4 1/4 {Q}"),
    ("Remove the rest on beat 1, and keep the C5", f"d4 1/4 r:4:quarter +{Q}", f"d4 1/4 {Q}"),
    (
        "Remove the rest on beat 1, and keep the chord",
        f"d4 1/4 r:4:quarter +{Q} +E5:4:quarter",
        f"d4 1/4 {Q} +E5:4:quarter",
    ),
    (
        "Bracket 6 notes from beat 1 to beat 2⅔ in groups of a quarter",
        f"d12 2/4 C5:{T}[ D5:{T}] E5:{T}[ F5:{T} G5:{T} A5:{T}]",
        f"d12 2/4 C5:{T}[ D5:{T} E5:{T}] F5:{T}[ G5:{T} A5:{T}]",
    ),
]

OTHER = [
    (
        "Add a triplet eighth rest after D5 on beat 1⅓",
        f"d12 1/4 C5:12:quarter | C5:{T} D5:{T} | C5:12:quarter",
        f"d12 1/4 C5:12:quarter | C5:{T} D5:{T} r:{T} | C5:12:quarter",
    ),
    (
        "Join E5 on beat 2 in voice 1 to the note before it",
        f"d4 2/4 {Q} E5:4:quarter G4:4:quarter <8 v2 C3:8:half",
        f"d4 2/4 {Q} +E5:4:quarter G4:4:quarter <8 v2 C3:8:half",
    ),
    (
        "Add a quarter rest after C5 on beat 1",
        f"d4 2/4 C5:8:half | {Q} | C5:8:half",
        f"d4 2/4 C5:8:half | {Q} r:4:quarter | C5:8:half",
    ),
    (
        "Fill the measure with rests after C5 on beat 1",
        "d4 4/4 C5:16:whole | C5:6:quarter. | C5:16:whole",
        "d4 4/4 C5:16:whole | C5:6:quarter. r:2:eighth r:8:half | C5:16:whole",
    ),
    (
        "Make all notes of the C5 chord on beat 1 a half note",
        f"d4 2/4 {Q} +E5:8:half",
        "d4 2/4 C5:8:half +E5:8:half",
    ),
    ("Mark the measure as irregular, and change no note", "d4 1/4 C5:8:half", "implicit d4 1/4 C5:8:half"),
    ("Remove D5 on beat 2", f"d4 1/4 {Q} D5:4:quarter", f"d4 1/4 {Q}"),
    ("Remove the backup on beat 2", f"d4 2/4 {Q} <2 D5:4:quarter", f"d4 2/4 {Q} D5:4:quarter"),
    ("Remove the rest on beat 2", f"d4 1/4 {Q} r:4:quarter", f"d4 1/4 {Q}"),
]


test_first_fix = as_first_fix(FIRST)
test_further_fix = among_the_fixes(OTHER)


def test_several_chord_notes_of_another_voice_are_one_fault():
    text = score(f"d4 1/4 {Q} v2 +E5:4:quarter +G5:4:quarter")
    assert rules(text) == ["chord-malformed"]
    assert next(iter(fixes(text).values())) == score(f"d4 1/4 {Q} +E5:4:quarter +G5:4:quarter")


def test_a_short_part_is_offered_a_rest():
    full = "d4 2/4 C4:8:half"
    assert fixes(score(full, f"d4 2/4 {Q}"))["Add a quarter rest after C5 on beat 1"] == score(
        full, f"d4 2/4 {Q} r:4:quarter"
    )


def test_the_other_parts_decide_between_duration_and_type_in_a_pickup():
    other = f"implicit d4 4/4 {Q}"
    assert next(iter(fixes(score(other, "implicit d4 4/4 C5:4:eighth")))) == "Write C5 on beat 1 as a quarter"
    assert (
        next(iter(fixes(score(other, "implicit d4 4/4 C5:2:quarter"))))
        == "Set the duration of C5 on beat 1 to 4"
    )


def test_one_long_pickup_is_one_finding():
    pickup = f"implicit d4 4/4 {Q}"
    text = score(pickup, pickup, f"{pickup} v2 {Q}")
    assert rules(text) == ["part-length-mismatch"]
    assert fixes(text)["Start voice 2 on beat 1, with a backup before C5 on beat 2"] == score(
        pickup, pickup, f"{pickup} <4 v2 {Q}"
    )


def test_an_empty_measure_gets_a_whole_measure_rest():
    rest = '{<note><rest measure="yes"/><duration>4</duration></note>}'
    before, after = (score(f"d4 1/4 {Q} | 1/4 {middle} | {Q}") for middle in ("", rest))
    assert fixes(before) == {"Add a whole-measure rest": after}


def test_a_timewise_cadenza_is_marked_on_the_measure_that_holds_its_parts():
    before, after = (
        timewise(score(f"d4 1/4 {Q} | {mark} {Q}", f"d4 1/4 {Q} | {mark} {Q} {Q}"))
        for mark in ("", "implicit")
    )
    assert fixes(before)["Mark the measure as irregular, and change no note"] == after


def test_a_triplet_that_has_lost_its_end_is_filled_in_the_last_measure_too():
    piece = "d6 2/4 C5:12:half | C5:2:eighth*3:2[ {} D5:2:eighth*3:2] E5:6:quarter"
    assert score(piece.format("r:2:eighth*3:2")) in fixes(score(piece.format(""))).values()


def test_small_notes_that_step_back_are_shortened_to_the_last():
    piece = "d8 1/4 C5:8:quarter <8 v2 {} v3 C4:8:quarter"
    pitches = ["hcD5", "cC5"] * 4
    wrong = " <1 ".join(f"{pitch}:2:16th" for pitch in pitches) + " <9"
    right = " ".join(f"{pitch}:1:32nd" for pitch in pitches) + " <8"
    assert next(iter(fixes(score(piece.format(wrong))).values())) == score(piece.format(right))


def test_padding_that_puts_notes_on_their_beats_does_not_all_go():
    text = score(f"d4 4/4 {Q} hr:8:half {Q} D5:2:eighth")
    assert all("<rest" in fixed for fixed in fixes(text).values())


def test_a_line_behind_a_faulty_one_is_not_left_between_all_beats():
    text = score("d480 2/4 C5:960:half hr:37: <513 v2 C4:480:quarter")
    assert next(iter(fixes(text).values())) == score("d480 2/4 C5:960:half <480 v2 C4:480:quarter")


def test_a_title_names_the_beat_that_a_rounded_duration_just_misses():
    group = "C5:1536:16th*3:2 D5:1024:16th*9:4 E5:1024:16th*9:4 F5:1026:eighth*9:4"
    assert "F5 on beat 1 8/9" in next(
        iter(fixes(score(f"d9216 2/4 {group} {group} G5:9216:quarter <18436 v2 C4:18432:half")))
    )


def placed(*notes):
    """Each note with its `default-x`."""
    text = score(" ".join(note for note, _ in notes))
    for _, x in notes:
        text = text.replace("<note>", f'<note default-x="{x}">', 1)
    return text


def test_a_lost_chord_in_a_short_voice_is_found_by_its_column_and_later_voices_follow():
    def piece(flag):
        return placed(
            *(("d4 3/4 C5:12:half.", 10), ("<12 v2 C4:4:quarter", 10), (f"{flag}E4:4:quarter", 10)),
            *(("v3 G3:4:quarter", 50), ("<8 v4 C3:12:half.", 10)),
        )

    first = check_text(piece(""))[0].fixes[0]
    assert first.reason == "The two stand in one column on the page."
    assert fixes(piece(""))[first.title] == piece("+")


def test_voices_that_start_late_move_with_a_repaired_one():
    piece = "d4 4/4 C5:4:quarter {}E5:4:quarter D5:12:half. <12 v2 D4:4:quarter <8 v3 C3:16:whole"
    assert score(piece.format("+")) in fixes(score(piece.format(""))).values()


def test_a_lost_backup_goes_to_the_column_of_its_first_note():
    def piece(backup):
        return placed(("d4 2/4 C5:4:quarter", 10), ("D5:4:quarter", 50), (f"{backup} v2 G4:2:eighth", 50))

    assert next(iter(fixes(piece("")).values())) == piece("<4")


def test_a_backup_is_lost_between_the_pieces_of_voices_that_take_turns():
    piece = "d4 4/4 C5:4:quarter {} v2 A4:4:quarter v1 D5:12:half. <12 v2 G4:12:half. <16 v3 C3:16:whole"
    assert next(iter(fixes(score(piece.format(""))).values())) == score(piece.format("<4"))


def test_a_silent_voice_that_has_lost_its_backup_stays():
    piece = "d4 2/4 C5:8:half {} v2 hr:8: <8 v3 C3:8:half"
    assert next(iter(fixes(score(piece.format(""))).values())) == score(piece.format("<8"))


def test_notes_that_last_0_in_a_full_measure_are_grace_notes():
    fixed = fixes(score("d4 2/4 C5:0:eighth D5:0:eighth E5:8:half"))
    assert next(iter(fixed.values())) == score("d4 2/4 gC5::eighth gD5::eighth E5:8:half")


def test_one_position_for_all_notes_makes_no_column():
    text = placed(("d4 2/4 C5:4:quarter", 0), ("E5:4:quarter D5:4:quarter", 0))
    assert all("column" not in (fix.reason or "") for fix in check_text(text)[0].fixes)


def test_two_rests_in_a_chord_are_told_apart():
    (title,) = fixes(score("d4 1/4 r:4:quarter +r:4:quarter"))
    assert title.startswith("Let the second rest follow the rest on beat 1")


def test_a_fix_that_moves_several_notes_to_their_chord_names_them_all():
    offered = fixes(score(f"d4 1/4 {Q} v2 +E5:4:quarter +G5:4:quarter"))
    right = score(f"d4 1/4 {Q} +E5:4:quarter +G5:4:quarter")
    assert offered["Move the E5 and G5 in the C5 chord on beat 1 to voice 1"] == right


def test_notes_that_join_a_chord_take_its_stem():
    def piece(join, stem):
        return score(f"d4 1/4 {Q}{{<stem>up</stem>}} {join}E5:4:quarter{{{stem}}} +G5:4:quarter{{{stem}}}")

    assert piece("+", "<stem>up</stem>") in fixes(piece("", "<stem>down</stem>")).values()
