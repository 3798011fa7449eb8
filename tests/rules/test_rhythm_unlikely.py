from musicxml_lsp import check_text, repair_text
from musicxml_lsp.check.document import Document
from musicxml_lsp.check.located import locate
from musicxml_lsp.check.settings import Settings
from musicxml_lsp.source.edits import apply_edits, difference
from tests.scores import fixes, score

ON = {"extend_select": ["rhythm-unlikely"]}
SETTINGS = Settings(frozenset(["rhythm-unlikely"]))
RIGHT = "C5:4:quarter E5:4:quarter G5:6:quarter. F5:2:eighth"
MISREAD = "C5:6:quarter. E5:2:eighth G5:6:quarter. r:2:eighth"
PADDED = "C5:4:quarter E5:4:quarter G5:4:quarter r:2:eighth r:2:eighth"


def piece(*measures):
    return score("d4 4/4 " + " | ".join(measures))


def test_it_is_off_by_default():
    assert check_text(piece(RIGHT, PADDED, RIGHT)) == ()


def test_a_measure_that_was_filled_with_rests_gets_a_hint_with_its_chance():
    [finding] = check_text(piece(RIGHT, PADDED, RIGHT), **ON)
    assert (finding.measure, finding.severity) == ("2", "info")
    assert finding.message.startswith(
        "This measure adds up, but it ends in a rest, it has two rests where one would do and no measure "
        "nearby has its rhythm. The chance that it is misread is "
    )


def test_the_likelier_reading_is_offered_and_never_applied_unasked():
    text = piece(RIGHT, RIGHT, PADDED, RIGHT)
    assert next(iter(fixes(text, settings=SETTINGS).values())) == piece(RIGHT, RIGHT, RIGHT, RIGHT)
    assert repair_text(text, unsafe=True, **ON).text == text


def test_a_rhythm_that_other_parts_have_is_quiet():
    part = f"d4 4/4 {RIGHT} | {MISREAD} | {RIGHT}"
    assert len(check_text(score(part), **ON)) == 1
    assert check_text(score(part, part), **ON) == ()


def test_an_edit_to_another_measure_updates_it():
    before, after = piece(MISREAD, RIGHT, RIGHT), piece(MISREAD, MISREAD, RIGHT)
    document = Document(before, SETTINGS)
    assert len(locate(document)) == 1
    edit = difference(before, after)
    document.edit(edit)
    assert (apply_edits(before, [edit]), locate(document)) == (after, [])


def test_a_tidied_beam_does_not_clear_it():
    def lost_last_eighth(ending):
        beams = zip(("C5", "D5", "E5"), ("begin", "continue", ending), strict=True)
        eighths = " ".join(f'{pitch}:2:eighth{{<beam number="1">{beam}</beam>}}' for pitch, beam in beams)
        return piece(RIGHT, f"{eighths} r:2:eighth G5:8:half", RIGHT)

    loose, tidied = (
        check_text(lost_last_eighth(end), select=["rhythm-unlikely"]) for end in ("continue", "end")
    )
    assert len(loose) == 1
    assert [finding.message for finding in tidied] == [loose[0].message]


def test_a_fix_has_its_chance_given_that_the_measure_is_wrong_also_in_a_recognised_score():
    text = piece(RIGHT, RIGHT, PADDED, RIGHT)
    software = "<identification><encoding><software>Audiveris</software></encoding></identification>"
    [plain], [recognised] = (
        check_text(each, **ON) for each in (text, text.replace("<part-list", f"{software}<part-list"))
    )
    assert 0.1 < plain.fixes[0].confidence == recognised.fixes[0].confidence < 0.9


def test_an_edit_far_away_in_another_part_updates_it():
    own = "d4 4/4 " + " | ".join([MISREAD, *[RIGHT] * 20])
    before, after = (score(own, "d4 4/4 " + " | ".join([*[RIGHT] * 20, last])) for last in (RIGHT, MISREAD))
    document = Document(before, SETTINGS)
    assert len(locate(document)) == 1
    document.edit(difference(before, after))
    assert locate(document) == []
