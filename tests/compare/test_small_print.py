"""What is easily overlooked is a change too, and what only looks like one is none."""

import pytest

from musicxml_lsp.check.comparing import changes_by, facts_of, lost_words
from musicxml_lsp.check.document import Document
from musicxml_lsp.compare.changes import score_changes
from musicxml_lsp.compare.facts import Aspect
from musicxml_lsp.compare.guard import Permit, unpermitted
from musicxml_lsp.rules.xml.schema_fixes.kinds import mend
from musicxml_lsp.source.edits import Edit
from tests.scores import score

KEY = '<key number="1"><fifths>2</fifths></key>'
SIGN = '<direction-type><words>a</words></direction-type><offset sound="yes">1</offset><voice>1</voice>'
START, STOP = '<part-group type="start"/>', '<part-group type="stop"/>'
FIRST, SECOND = (f'<score-part id="P{n}"><part-name>Piano</part-name></score-part>' for n in (1, 2))
RATIO = "<time-modification><actual-notes>1</actual-notes><normal-notes>1</normal-notes></time-modification>"
VERSES = "<lyric><text>a</text></lyric><lyric><text>b</text></lyric>"
RICH = score(
    f"d1 3/4 {{<attributes>{KEY}<staves>2</staves></attributes>}} {{<direction>{SIGN}</direction>}} "
    f"C5:1:quarter{{<accidental>natural</accidental>{VERSES}}} r:1:quarter D4:1:quarter{{{RATIO}}} | E4:3:half.",
    "d1 3/4 G3:3:half. | A3:3:half.",
).replace(f"<part-list>{FIRST}", f"<defaults><concert-score/></defaults><part-list>{START}{FIRST}{STOP}")


def said(old, new):
    assert old != new
    return [change.message for change in score_changes(facts_of(Document(old)), facts_of(Document(new)))]


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        ('<key number="1">', "<key>", "is now for all staves"),
        (
            "<pitch><step>D</step><octave>4</octave></pitch>",
            "<unpitched><display-step>D</display-step><display-octave>4</display-octave></unpitched>",
            "unpitched sound",
        ),
        ("<concert-score/>", "", "concert score is gone"),
        (STOP + SECOND, SECOND + STOP, "spans other parts"),
        (FIRST + STOP + SECOND, SECOND + STOP + FIRST, "another order"),
        ('<part id="P1">', '<part id="X">', 'now has the id "X"'),
        ("</normal-notes>", "</normal-notes><normal-type>eighth</normal-type>", "tuplet unit"),
        ("</normal-notes>", "</normal-notes><words>Allegro</words>", "Allegro"),
        ("<rest/>", "<rest><fermata/></rest>", "fermata"),
        ("<rest/>", "<rest>tacet</rest>", "tacet"),
        ("<rest/>", "<rest><display-step>E</display-step><display-octave>4</display-octave></rest>", "E4"),
        (' sound="yes"', "", "without its offset"),
        ("<voice>1</voice></direction>", "<voice>2</voice></direction>", "in voice 2"),
        ("<accidental>", '<accidental bracket="yes">', "accidental"),
        (VERSES, "<lyric><text>b</text></lyric><lyric><text>a</text></lyric>", "in line 2"),
    ],
)
def test_it_is_one_change(old, new, words):
    (message,) = said(RICH, RICH.replace(old, new))
    assert words in message


def test_parts_that_swap_their_ids_swap_their_music():
    swapped = RICH.replace('<part id="P1"', "<X").replace('<part id="P2"', '<part id="P1"')
    assert said(RICH, swapped.replace("<X", '<part id="P2"'))


def test_a_default_that_is_spelt_out_is_no_change():
    assert not said(
        RICH, RICH.replace("</normal-notes>", "</normal-notes><normal-type>quarter</normal-type>")
    )
    one_staff = RICH.replace("<staves>2</staves>", "")
    assert not said(one_staff, one_staff.replace('<key number="1">', "<key>"))


def test_a_sign_may_stay_at_the_end_of_its_own_voice():
    stop = '{<direction><direction-type><pedal type="stop"/></direction-type></direction>}'
    upper = "d1 3/4 C5:1:quarter D5:1:quarter E5:1:quarter <3 v2"
    assert len(said(score(f"{upper} C3:2:half. {stop}"), score(f"{upper} C3:3:half. {stop}"))) == 1
    assert len(said(score(f"{upper} C3:2:half {stop}"), score(f"{upper} {stop} C3:2:half"))) == 1


def cut(start, end):
    document = Document(RICH)
    document.score.refresh()
    at = RICH.index(start)
    return document, [Edit(at, RICH.index(end, at) + len(end), "")]


@pytest.mark.parametrize("piece", [('<measure number="2"', "</measure>"), ('<part id="P2"', "</part>")])
def test_no_schema_fix_may_delete_a_measure_or_a_part(piece):
    assert unpermitted(changes_by(*cut(*piece)), mend("set a value").permit)


def test_the_header_is_not_among_what_a_fix_names():
    assert unpermitted(changes_by(*cut("<defaults>", "</defaults>")), Permit(tuple(Aspect)))


@pytest.mark.parametrize("action", ["put an element in order", "wrap a stray", "remove a copy"])
def test_rearranging_may_lose_no_word(action):
    assert "a" in lost_words(*cut("<lyric>", "</lyric>"), mend(action).permit.keeping)
