"""A reference need not look like the score. Each of these finds the one wrong note, and its fix mends that."""

import pytest

from musicxml_lsp import check_path
from tests.reference.tunes import RULE, notes, part, raised, tune, words
from tests.scores import score

HIGH, LOW = tune(1), tune(2, octave=3)
WRONG = [*HIGH[:3], [("C6", HIGH[3][0][1]), *HIGH[3][1:]], *HIGH[4:]]
OURS, RIGHT = score(part(WRONG), part(LOW)), score(part(HIGH), part(LOW))
REPEAT = '{<barline><repeat direction="backward"/></barline>}'
IN_B_FLAT = (
    "{<attributes><transpose><diatonic>-1</diatonic><chromatic>-2</chromatic></transpose></attributes>}"
)


def piano(high, low):
    measures = [f"v1 s1 {words(one)} <16 v5 s2 {words(other)}" for one, other in zip(high, low, strict=True)]
    return score(part(measures, "d4 4/4 {<attributes><staves>2</staves></attributes>}"))


def repeated(measures):
    return [*measures[:3], f"{words(measures[3])} {REPEAT}", *measures[4:]]


EDITIONS = {
    "the same parts": RIGHT,
    "more movements": score(
        part(tune(3, 120) + HIGH + tune(4)), part(tune(5, 120, 3) + LOW + tune(6, octave=3))
    ),
    "an excerpt": score(part(HIGH[2:6]), part(LOW[2:6])),
    "other parts in another order": score(part(LOW), part(tune(7, octave=4)), part(HIGH)),
    "one part": score(part(HIGH)),
    "a piano": piano(HIGH, LOW),
    "another key": score(part(raised(HIGH, 2), "d4 k2 4/4"), part(raised(LOW, 2), "d4 k2 4/4")),
    "a clarinet": score(part(raised(HIGH, 2), f"d4 k2 4/4 {IN_B_FLAT}"), part(LOW)),
    "a part an octave higher": score(part(raised(HIGH, 12)), part(LOW)),
}


@pytest.mark.parametrize("name", EDITIONS)
def test_the_wrong_note_is_found_and_mended(against, name):
    compared = against(OURS, EDITIONS[name])
    assert compared.places == [("P1", 3)]
    assert compared.mended() == RIGHT


def test_the_message_names_the_reference_and_the_note(against):
    assert against(OURS, RIGHT).messages == [f"In edition1.musicxml, C6 on beat 1 is {HIGH[3][0][0]}."]


def test_a_piano_is_held_against_its_staves_as_two_parts(against):
    assert against(piano(WRONG, LOW), RIGHT).mended() == piano(HIGH, LOW)


def test_the_reference_has_a_repeat_written_out(against):
    compared = against(score(part(repeated(WRONG))), score(part(HIGH[:4] + HIGH)))
    assert compared.places == [("P1", 3)]


def test_the_score_has_a_repeat_written_out(against):
    assert against(score(part(HIGH[:4] + WRONG)), score(part(repeated(HIGH)))).places == [("P1", 7)]


def test_a_measure_that_the_reference_splits_is_compared_as_a_whole(against):
    whole, first, second = "C5:8:half E5:4:quarter G5:4:quarter", "C5:8:half E5:4:quarter", "G5:4:quarter"
    edition = score(part([*HIGH[:4], first, second, *HIGH[4:]]))
    assert against(score(part([*HIGH[:4], whole, *HIGH[4:]])), edition).places == []
    assert against(score(part([*HIGH[:4], whole.replace("G5", "A5"), *HIGH[4:]])), edition).places == [
        ("P1", 4)
    ]


@pytest.mark.parametrize(
    ("ours", "theirs"),
    [
        ("C5:8:half~ C5:8:half_", "C5:16:whole"),
        ("v2 F#5:16:whole", "Gb5:16:whole"),
        ("C5:16:whole +E5:16:whole", "E5:16:whole <16 v2 C5:16:whole"),
        ("C5:8:half r:8:half", "C5:8:half r:4:quarter r:4:quarter"),
        (
            "C5:4:quarter{<notations><ornaments><tremolo>1</tremolo></ornaments></notations>} r:12:half.",
            "C5:2:eighth C5:2:eighth r:12:half.",
        ),
    ],
)
def test_another_way_of_writing_is_no_difference(against, ours, theirs):
    one, other = (score(part([*HIGH[:4], each, *HIGH[4:]])) for each in (ours, theirs))
    assert against(one, other).places == against(other, one).places == []


KERN = "**kern\n*M2/4\n=1\n4dd\n4ff#\n=2\n4gg\n4aa\n==\n*-\n"
MEI = """<mei xmlns="http://www.music-encoding.org/ns/mei" meiversion="5.0"><music><body><mdiv><score>
<scoreDef meter.count="2" meter.unit="4"><staffGrp><staffDef n="1" lines="5"/></staffGrp></scoreDef><section>
<measure n="1"><staff n="1"><layer n="1"><note pname="d" oct="5" dur="4"/><note pname="f" accid="s" oct="5" dur="4"/>
</layer></staff></measure><measure n="2"><staff n="1"><layer n="1"><note pname="g" oct="5" dur="4"/>
<note pname="a" oct="5" dur="4"/></layer></staff></measure></section></score></mdiv></body></music></mei>"""
SHORT = "d1 2/4 D5:1:quarter {} | G5:1:quarter A5:1:quarter"


@pytest.mark.parametrize(("name", "text"), [("a.krn", KERN), ("a.mei", MEI)])
def test_kern_and_mei_serve_on_either_side(against, tmp_path, name, text):
    (path := tmp_path / name).write_text(text)
    wrong = score(SHORT.format("F5:1:quarter"))
    assert notes(against(wrong, path).mended()) == notes(score(SHORT.format("F#5:1:quarter")))
    (edition := tmp_path / "b.musicxml").write_text(wrong)
    assert [(each.rule, each.measure) for each in check_path(path, references=[edition])] == [(RULE, "1")]


def test_another_piece_gets_one_message(against):
    (found,) = against(OURS, score(part(tune(8, 30)), part(tune(9, 30, 3)))).found
    assert (found.severity, "another piece" in found.finding.message) == ("info", True)


@pytest.mark.parametrize(
    ("name", "content", "cause"),
    [
        ("a.musicxml", b"<html/>", "no MusicXML score"),
        ("a.musicxml", score("d4 4/4 r:16:whole").encode(), "no pitched notes"),
        ("a.mxl", b"PK\x03\x04 cut", "cannot be used"),
        ("a.mid", b"text", "no MIDI file"),
        ("a.mid", b"MThd\0\0", "It is cut short"),
        ("a.mid", b"MThd" + bytes(2**21), "limit of 2 MiB"),
        ("a.krn", None, "cannot be read"),
    ],
    ids=range(7),
)
def test_a_reference_that_cannot_be_used_is_one_warning_and_the_others_go_on(
    against, tmp_path, name, content, cause
):
    if content:
        (tmp_path / name).write_bytes(content)
    notice, wrong_note = against(OURS, tmp_path / name, RIGHT).found
    assert (notice.severity, wrong_note.slot.index) == ("warning", 3)
    assert cause in notice.finding.message


@pytest.mark.parametrize("count", [6, 12])
def test_a_varied_reprise_is_not_held_against_an_excerpt(against, count):
    theme = tune(4, count)
    varied = [
        [("C4", measure[0][1]), *measure[1:]] if at % 2 else measure for at, measure in enumerate(theme)
    ]
    assert against(score(part(theme + varied)), score(part(theme))).messages == []


def test_an_edition_that_is_cut_short_is_named(against):
    text = score(part(tune(4)))
    assert against(text, text[: len(text) // 2]).messages == [
        "The reference edition1.musicxml cannot be used. It is cut short."
    ]
