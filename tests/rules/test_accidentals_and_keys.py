"""Notes that sound other than they are drawn: `accidental-missing` and `key-mismatch`."""

import re
from pathlib import Path
from random import Random

import pytest

from benchmarks.common import scores_in
from musicxml_lsp.check.document import Document
from musicxml_lsp.check.located import locate
from musicxml_lsp.check.settings import Settings
from musicxml_lsp.rules.registry import DEFAULT
from musicxml_lsp.source.disk.files import load
from musicxml_lsp.source.edits import difference
from tests.scores import findings, first_fix, fixes, key, rules, score

CASES = Path(__file__).parent / "reported_pitches"
MISSING, KEY = "accidental-missing", "key-mismatch"
_COMMENT = re.compile(r" ?<!--.*?-->")


def supporting(text, answer="yes"):
    supports = f'<supports element="accidental" type="{answer}"/>'
    return text.replace(
        "<part-list>", f"<identification><encoding>{supports}</encoding></identification><part-list>"
    )


def tune(*parts):
    """A score that says that it draws its accidentals. Each pitch is a quarter, and a measure has two."""
    quarters = (re.sub(r"([A-G][#b]?\d)(?=[!~_]*( |$))", r"\1:1:quarter", part) for part in parts)
    return supporting(score(*(f"d1 2/4 {part}" for part in quarters)))


def squeezed(text):
    return re.sub(r">\s+", ">", _COMMENT.sub("", text))


def transposing(semitones):
    return f"{{<attributes><transpose><chromatic>{semitones}</chromatic></transpose></attributes>}}"


@pytest.mark.parametrize("twin", sorted(CASES.glob("*.right.musicxml")), ids=lambda path: path.stem)
def test_reported_faults_are_marked_and_their_first_fixes_give_the_twin(twin):
    text = twin.with_name(twin.name.replace(".right", "")).read_text(encoding="utf-8")
    marks = re.finditer(r"<!-- (expect|hint): ([\w-]+)", text)
    expected = [(text.count("\n", 0, mark.start()), mark[2], mark[1] == "hint") for mark in marks]
    found = [
        (text.count("\n", 0, f.span.start), f.finding.rule.name, f.severity == "info") for f in findings(text)
    ]
    assert found == expected
    for _ in expected:
        text = first_fix(text)[2]
    assert squeezed(text) == squeezed(twin.read_text(encoding="utf-8"))
    assert rules(text) == []


@pytest.mark.parametrize(
    ("wrong", "followed", "drawn"),
    [
        (f"{key(2)} E4 F4", f"{key(2)} E4 F#4", f"{key(2)} E4 F4!"),
        ("Bb4 Bb4", "B4 B4", "Bb4! Bb4"),
        ("F#4! +F#5 G4", "F#4! +F5 G4", "F#4! +F#5! G4"),
        ("Bb4 B4", "B4 B4", "Bb4! B4!"),
        ("F#4! F4", "F#4! F#4", "F#4! F4!"),
        ("C4 F#4~ | F#4_~ F#4_", "C4 F4~ | F4_~ F4_", "C4 F#4!~ | F#4_~ F#4_"),
        ("F#4! G4 | F#4 G4", "F#4! G4 | F4 G4", "F#4! G4 | F#4! G4"),
    ],
)
def test_one_finding_with_a_fix_for_the_sound_and_one_for_the_page(wrong, followed, drawn):
    assert rules(tune(wrong)) == [MISSING]
    assert set(fixes(tune(wrong)).values()) == {tune(followed), tune(drawn)}
    assert rules(tune(followed)) == rules(tune(drawn)) == []
    assert not first_fix(tune(wrong))[1]


@pytest.mark.parametrize(
    "music",
    [
        "C4 F#4!~ | F#4_ F#4",
        "C4 F#4!~ | F#4_ F4",
        "F#4! F5",
        "F#4! F#5",
        "F#4! G4 <2 v2 r:1:quarter F4",
        "F#4! G4 <2 v2 r:1:quarter F#4",
        "r:1:quarter F#4 <2 v2 F#4! r:1:quarter",
        "hF#4 F4",
        "F#4! +F4 G4",
        f"F#4! {key(-1)} F4",
        f"B4 {key(-1)} Bb4 <2 v2 B3 Bb3",
        "{<attributes><clef><sign>TAB</sign></clef></attributes>} F#4 Bb4",
        "{<attributes><clef><sign>percussion</sign></clef></attributes>} F#4 Bb4",
    ],
)
def test_notation_that_some_custom_reads_rightly_is_quiet(music):
    assert rules(tune(music)) == []


def test_a_wrong_sign_is_one_finding():
    assert rules(tune("F4:1:quarter{<accidental>sharp</accidental>} F4")) == ["accidental-mismatch"]


def test_only_a_file_that_draws_its_accidentals_is_judged():
    def text(*pitches):
        return score("d1 1/4 " + " | ".join(re.sub(r"\d", r"\g<0>:1:quarter", pitch) for pitch in pitches))

    assert rules(text("F#4", "Bb4")) == []
    assert rules(supporting(text("F#4", "Bb4"))) == [MISSING] * 2
    assert rules(text("F#4!", "Bb4")) == [MISSING]
    assert rules(supporting(text("F#4!", "Bb4"), "no")) == []
    # One sign, as a musical edit adds it, does not turn a file that draws none against all its other notes.
    assert rules(text("F#4!", "Bb4", "B4", "C#4", "C4", "G#4")) == []


IN_G = "F#4 C5 | G4 F#4 | F#5 C4"


@pytest.mark.parametrize(
    ("wrong", "title", "right"),
    [
        ([f"{key(-1)} B4 F#4 | {IN_G}"], "Set the key to 1 sharp", [f"{key(1)} B4 F#4 | {IN_G}"]),
        ([f"F4 G4 | {IN_G}"], "Add a key of 1 sharp in measure 2", [f"F4 G4 | {key(1)} {IN_G}"]),
        (
            [f"F4 G4 | {IN_G} | F4 G4"],
            "Add a key of 1 sharp in measure 2, and return to no sharps or flats in measure 5",
            [f"F4 G4 | {key(1)} {IN_G} | {key(0)} F4 G4"],
        ),
        (
            [
                "F4 G4 | F#4 C4 | G4 G4 | F#4 G4",
                "F3 G3 | G3 G3 | F#3 G3 | G3 G3",
                "C3 C3 | C3 C3 | C3 C3 | C3 C3",
            ],
            "Add a key of 1 sharp in measure 2 in 3 parts",
            [
                f"F4 G4 | {key(1)} F#4 C4 | G4 G4 | F#4 G4",
                f"F3 G3 | {key(1)} G3 G3 | F#3 G3 | G3 G3",
                f"C3 C3 | {key(1)} C3 C3 | C3 C3 | C3 C3",
            ],
        ),
        (
            ["F4 G4 | G4 G4 | F#4 G4 | F#4 G4 | F#4 G4", f"F3 G3 | {key(2)} G3 G3" + " | G3 G3" * 3],
            "Add a key of 2 sharps in measure 2",
            [
                f"F4 G4 | {key(2)} G4 G4 | F#4 G4 | F#4 G4 | F#4 G4",
                f"F3 G3 | {key(2)} G3 G3" + " | G3 G3" * 3,
            ],
        ),
    ],
)
def test_a_run_is_one_finding_whose_first_fix_is_the_key(wrong, title, right):
    text = tune(*wrong)
    assert rules(text) == [KEY]
    assert first_fix(text)[::2] == (title, tune(*right))
    assert {tuple(rules(fixed)) for fixed in fixes(text).values()} == {()}


def test_the_key_of_one_staff():
    def piano(lower):
        keys = f'<key number="1"><fifths>2</fifths></key><key number="2"><fifths>{lower}</fifths></key>'
        bars = " | ".join(["v1 s1 F#5 C#5 <2 v2 s2 Bb3 E3"] * 3)
        return tune(f"{{<attributes>{keys}<staves>2</staves></attributes>}} {bars}")

    assert rules(piano(0)) == [KEY]
    assert first_fix(piano(0))[2] == piano(-1)


def test_one_stray_note_does_not_split_a_run():
    text = tune(f"{key(0)} {IN_G} | {IN_G} | F4 G4 | {IN_G}")
    assert rules(text) == [KEY]
    assert rules(first_fix(text)[2]) == [MISSING]


def test_notes_with_no_alter_may_as_well_follow_their_key():
    text = tune(f"{key(2)} F4 C5 | F4 B4 | C4 F4 | F4 C4")
    assert not first_fix(text)[1]
    assert fixes(text)["Make the 7 notes follow the key"] == tune(
        f"{key(2)} F#4 C#5 | F#4 B4 | C#4 F#4 | F#4 C#4"
    )


def test_a_few_notes_are_no_run_and_a_run_that_is_not_reported_leaves_its_notes():
    assert rules(tune("F#4 G4 | F#4 F#5 | F4 G4")) == [MISSING] * 3
    assert rules(tune(IN_G), Settings(DEFAULT - {KEY})) == [MISSING] * 3


@pytest.mark.parametrize(
    ("name", "found"), [("Clarinet in Bb", [KEY]), ("Trumpet in Bb", [MISSING] * 4), ("Timpani", [])]
)
def test_horns_trumpets_and_timpani_need_no_key(name, found):
    text = tune(f"{key(0)} C4 E4 | F4 G4", f"{key(0)} {transposing(-2)} F#4 C#5 | F#4 C#5")
    assert rules(text.replace('"P2"><part-name>Piano', f'"P2"><part-name>{name}')) == found


def test_the_transposed_key_brings_the_signs_that_it_needs():
    def duet(fifths, last):
        return tune(
            f"{key(-2)} Bb4 F4 | Eb4 F4 | F4 F4",
            f"{key(fifths)} {transposing(-2)} E4! B4! | E4! B4! | G4 {last}",
        )

    text = duet(-2, "Bb4")
    assert [found.severity for found in findings(text)] == ["info"]
    assert first_fix(text) == ("Set the key to no sharps or flats", False, duet(0, "Bb4!"))


def test_a_score_in_concert_pitch_and_one_with_no_key_are_quiet():
    assert rules(tune(f"{key(1)} G4 F#4 | C4 G4", f"{key(1)} {transposing(-2)} G4 C4 | C4 G4")) == []
    assert rules(tune(f"{key(0)} C4 E4 | F4 G4", f"{key(0)} {transposing(-2)} F#4! C#5! | F#4! C#5!")) == []


def test_the_findings_follow_edits_anywhere_in_the_file():
    steps = [
        tune("F4 G4 | F#4 G4 | G4 G4 | F#4 G4"),
        tune("F4 G4 | F#4 G4 | F#4 G4 | F#4 G4"),
        tune("F4 G4 | G4 G4 | F#4 G4 | F#4 G4 | F#4 G4"),
        tune("F4 G4 | G4 G4 | F#4 G4 | F#4 G4 | F#4 G4").replace('"yes"', '"no"'),
        tune("F4 G4 | G4 G4 | F#4 G4 | F#4 G4 | F#4 G4"),
        tune("F4 G4 | G4 G4 | F#4 G4"),
        tune(f"F4 G4 | {key(1)} G4 G4 | F#4 G4"),
    ]
    document, seen = Document(steps[0]), []
    for text in steps:
        document.edit(difference(str(document.text), text))
        assert [(f.span, f.finding.message) for f in locate(document)] == [
            (f.span, f.finding.message) for f in findings(text)
        ]
        seen.append(rules(text))
    assert seen == [[MISSING] * 2, [KEY], [KEY], [], [KEY], [MISSING], []]


def test_published_songs_are_quiet_until_a_sign_or_a_key_is_taken_out(corpus):
    random, signs, keys = Random(1), [], []
    for path in random.sample(scores_in(corpus / "lieder"), 40):
        text = load(path).text
        assert {MISSING, KEY}.isdisjoint(rules(text)), path.name
        # A natural may be there for courtesy, but hardly a sharp or a flat in a key of the other kind.
        fifths = {int(each) for each in re.findall(r"<fifths>(.*?)<", text)}
        foreign = "flat" if min(fifths, default=0) >= 0 else "sharp" if max(fifths) <= 0 else None
        if found := list(re.finditer(f"<accidental>{foreign}</accidental>", text)):
            sign = random.choice(found)
            signs.append(MISSING in rules(text[: sign.start()] + text[sign.end() :]))
        if len(fifths) == 1 and abs(own := fifths.pop()) > 1:
            wrong = text.replace(f"<fifths>{own}<", "<fifths>0<")
            keys.append(
                rules(wrong).count(KEY) == 1
                and MISSING not in rules(wrong)
                and first_fix(wrong, KEY)[2] == text
            )
    print(f"signs {sum(signs)} of {len(signs)}, keys {sum(keys)} of {len(keys)}")
    assert sum(signs) >= 0.7 * len(signs) > 0
    assert sum(keys) >= 0.9 * len(keys) > 0


@pytest.mark.parametrize("restated", [key(2), ""])
def test_a_transposing_part_may_come_under_the_concert_key_at_a_later_change(restated):
    def duet(middle, last):
        return tune(
            f"{key(0)} C4 F4 | {key(2)} F#4 C#5 | D4 D4 | {key(0)} C4 F4",
            f"{key(2)} {transposing(-2)} D4 G4 | {middle} G#4! D#5! | E4 E4 | {last} D4 G4",
        )

    text = duet(restated, "")
    assert [(found.finding.rule.name, found.severity) for found in findings(text)] == [(KEY, "info")]
    title, _, mended = first_fix(text)
    assert title == "Set the key to 4 sharps, and return to 2 sharps in measure 4"
    assert re.findall("<fifths>(.)", mended) == list("020242") and rules(mended) == []
    assert rules(duet(key(4), key(2))) == []
