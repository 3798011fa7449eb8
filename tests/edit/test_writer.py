"""Each musical edit, with the score before and after. The shorthand is that of `tests/scores.py`."""

import pytest
from hypothesis import given
from hypothesis import strategies as st

from musicxml_lsp.check.document import Document
from musicxml_lsp.edit.drafts import musical
from musicxml_lsp.edit.drafts.draft import draft_of, timed
from musicxml_lsp.edit.fix import nearby_edits
from musicxml_lsp.edit.writing.writer import write
from musicxml_lsp.score.items import Pitch
from musicxml_lsp.score.time import QUARTER
from musicxml_lsp.score.values import Ratio, Value
from musicxml_lsp.source.edits import apply_edits
from tests.scores import score

Q, E, S = "4:quarter", "2:eighth", "1:16th"
EIGHTH, QUARTER_NOTE = Value("eighth"), Value("quarter")
WORDS = "{<direction><direction-type><words>p</words></direction-type></direction>}"


def first_measure(text):
    document = Document(text)
    document.score.refresh()
    site = document.score.site(document.score.parts[0].slots[0])
    return site, draft_of(site.measure)


def edited(text, edit):
    site, draft = first_measure(text)
    change = write(site, draft, musical.applied(draft, edit(draft))).edits
    return apply_edits(text, change() if callable(change) else change)


def beams(*kinds):
    return "{" + "".join(f'<beam number="{n}">{kind}</beam>' for n, kind in enumerate(kinds, 1)) + "}"


BEGIN, GO_ON, END = beams("begin"), beams("continue"), beams("end")
EDITS = {
    "the backup follows a value": (
        f"d4 C5:8:half D5:{Q} <12 v2 C4:8:half",
        lambda d: musical.set_value(d[0], QUARTER_NOTE),
        f"d4 C5:{Q} D5:{Q} <8 v2 C4:8:half",
    ),
    "a voice that starts late stays where it is": (
        f"d4 C5:{Q} +E5:{Q} D5:{Q} <4 v2 C4:{Q}",
        lambda d: musical.set_value(d[0], Value("quarter", 1)),
        f"d4 C5:6:quarter. +E5:6:quarter. D5:{Q} <6 v2 C4:{Q}",
    ),
    "a direction between moves keeps its beat": (
        f"d4 C5:{Q} D5:8:half <8 {WORDS} <4 v2 C4:8:half",
        lambda d: musical.set_value(d[1], QUARTER_NOTE),
        f"d4 C5:{Q} D5:{Q} <4 {WORDS} <4 v2 C4:8:half",
    ),
    "a backup that has nothing left to do goes": (
        f"d4 C5:{Q} D5:{Q} <4 v2 C4:{Q}",
        lambda d: musical.remove(d, [d[1]]),
        f"d4 C5:{Q} v2 C4:{Q}",
    ),
    "a new note has its neighbour's voice and staff": (
        f"d4 v3 s1 C5:{Q}",
        lambda d: musical.insert(
            d[0], [musical.new_chord(d[0], EIGHTH, QUARTER // 2, [Pitch("F", 1, 4)])], True
        ),
        f"d4 v3 s1 F#4:{E} C5:{Q}",
    ),
    "a bracket passes to the next note": (
        "d12 r:4:eighth*3:2[ C5:4:eighth*3:2 D5:4:eighth*3:2 E5:4:eighth*3:2]",
        lambda d: musical.remove(d, [d[0]]),
        "d12 C5:4:eighth*3:2[ D5:4:eighth*3:2 E5:4:eighth*3:2]",
    ),
    "the divisions rise in the whole part": (
        f"d4 C5:{E} D5:{E} E5:{E} | C5:{Q}",
        lambda d: musical.make_tuplet(d, Ratio(3, 2)),
        "d12 C5:4:eighth*3:2[ D5:4:eighth*3:2 E5:4:eighth*3:2] | C5:12:quarter",
    ),
    "a tuplet is dissolved with its bracket": (
        "d12 C5:4:eighth*3:2[ D5:4:eighth*3:2 E5:4:eighth*3:2]",
        lambda d: musical.set_ratio(d, None),
        "d12 C5:6:eighth D5:6:eighth E5:6:eighth",
    ),
    "a shorter note gets its hook": (
        f"d4 C5:3:eighth.{BEGIN} D5:{E}{END}",
        lambda d: musical.set_value(d[1], Value("16th")),
        f"d4 C5:3:eighth.{BEGIN} D5:{S}{beams('end', 'backward hook')}",
    ),
    "a quarter leaves its beam": (
        f"d4 C5:{E}{BEGIN} D5:{E}{GO_ON} E5:{E}{END}",
        lambda d: musical.set_value(d[2], QUARTER_NOTE),
        f"d4 C5:{E}{BEGIN} D5:{E}{END} E5:{Q}",
    ),
    "a note under a beam joins it": (
        f"d4 C5:{E}{BEGIN} D5:{Q} E5:{E}{END}",
        lambda d: musical.set_value(d[1], EIGHTH),
        f"d4 C5:{E}{BEGIN} D5:{E}{GO_ON} E5:{E}{END}",
    ),
    "a beam that loses its last note ends earlier": (
        f"d4 C5:{E}{BEGIN} D5:{E}{GO_ON} E5:{E}{END}",
        lambda d: musical.remove(d, [d[2]]),
        f"d4 C5:{E}{BEGIN} D5:{E}{END}",
    ),
    "the next note heads a chord that loses its first": (
        f"d4 C5:{Q} +E5:{Q} +G5:{Q}",
        lambda d: musical.keep_tones(d[0], d[0].tones[1:]),
        f"d4 E5:{Q} +G5:{Q}",
    ),
    "join": (
        f"d4 C5:{Q} E5:{Q} <8 v2 C4:{Q}",
        lambda d: musical.join(*d[:2]),
        f"d4 C5:{Q} +E5:{Q} <4 v2 C4:{Q}",
    ),
    "split": (
        f"d4 C5:{Q} +E5:{Q} <4 v2 C4:{Q}",
        lambda d: musical.split(d[0], 1),
        f"d4 C5:{Q} E5:{Q} <8 v2 C4:{Q}",
    ),
    "grace": (f"d4 cC5:{S} D5:{Q}", lambda d: musical.make_grace(d[:1], True), f"d4 gC5::16th D5:{Q}"),
    "silent grace": (f"d4 cC5:{S} D5:{Q}", lambda d: musical.make_grace(d[:1]), f"d4 gcC5::16th D5:{Q}"),
    "a held note moves behind its line": (
        f"d4 C5:{Q} D5:{Q} +E4:8:half E5:{Q}",
        lambda d: musical.hold_apart(d, d[1], d[1].tones[1:], "2"),
        f"d4 C5:{Q} D5:{Q} E5:{Q} <8 v2 E4:8:half",
    ),
    "a wrong duration that was not edited stays": (
        f"d4 C5:{Q} <4 v2 C4:6:quarter",
        lambda d: musical.set_value(d[0], EIGHTH),
        f"d4 C5:{E} <2 v2 C4:6:quarter",
    ),
}


@pytest.mark.parametrize(("before", "edit", "after"), EDITS.values(), ids=EDITS)
def test_edit(before, edit, after):
    assert edited(score(before), edit) == score(after)


def test_nothing_is_written_that_the_divisions_cannot_count():
    site, draft = first_measure(score(f"d4 C5:{E} D5:{E} E5:{E} d8 F5:4:eighth"))
    assert write(site, draft, musical.applied(draft, musical.make_tuplet(draft[:3], Ratio(3, 2)))) is None


def music(draft):
    return [
        (onset, c.length, c.value, [t.note.pitch for t in c.tones]) for onset, c in timed(draft) if c.tones
    ]


VALUES = st.builds(
    Value,
    st.sampled_from(["half", "quarter", "eighth", "32nd"]),
    st.integers(0, 2),
    st.sampled_from([None, Ratio(5, 4)]),
)
CHANGES = st.dictionaries(
    st.integers(0, 7), st.tuples(st.sampled_from(["set", "remove", "insert"]), VALUES), max_size=5
)


@given(CHANGES)
def test_what_is_written_reads_back_as_the_draft(changes):
    text = score(
        f"d4 C5:{E}{BEGIN} +E5:{E} D5:{E}{END} >4 r:{Q} <6 {WORDS} <6 >2 v2 C4:{Q} D4:{Q} >2 <12 v3 G3:{Q} A3:{Q} B3:{Q} | C5:{Q}"
    )
    site, draft = first_measure(text)
    chords, edit = [chord for chord in draft if chord.tones], []
    for at, (verb, value) in changes.items():
        new = musical.new_chord(chords[at], value, value.length)
        ways = {"set": musical.set_value(chords[at], value), "insert": musical.insert(chords[at], [new])}
        edit += ways.get(verb) or musical.remove(draft, [chords[at]])
    new = musical.applied(draft, edit)
    written = write(site, draft, new)
    for edits in (nearby_edits(written.edits), written.edits):
        after, result = first_measure(apply_edits(text, edits))
        assert music(result) == music(new)
        assert not after.measure.disagreeing and not after.neighbour(1).measure.disagreeing


def test_an_offset_follows_its_note_when_the_divisions_rise_too():
    words = "{<direction><direction-type><words>p</words></direction-type><offset>%d</offset></direction>}"
    text = score(f"d1 3/4 {words % 2} C5:1:quarter D5:1:quarter E5:1:quarter")
    site, draft = first_measure(text)
    first = next(chord for chord in draft if chord.tones)
    edits = write(site, draft, musical.applied(draft, musical.set_value(first, Value("eighth")))).edits
    assert apply_edits(text, edits) == score(f"d2 3/4 {words % 3} C5:1:eighth D5:2:quarter E5:2:quarter")
    assert "<offset>3</offset>" in apply_edits(text, nearby_edits(edits))
