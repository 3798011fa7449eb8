"""A fix keeps what order and repetition say, and is not sure of what it cannot know."""

import pytest

from musicxml_lsp import repair_text
from musicxml_lsp.rules.xml.xml_syntax import fixes_for
from tests.scores import first_fix, score

ONE, TWO = (f"<lyric><text>{word}</text></lyric>" for word in ("one", "two"))


def test_unnumbered_verses_keep_their_order():
    text = score(f"d1 1/4 C5:1:quarter{{{TWO}}}").replace("<voice>", f"{ONE}<voice>")
    title, _, mended = first_fix(text)
    assert title == "Move <lyric> after <type>"
    assert mended.index("</type>") < mended.index(ONE) < mended.index(TWO)


@pytest.mark.parametrize("signs", ["F 1 1", "F 1 -1 B"])
def test_the_signs_of_a_key_are_not_rearranged_unasked(signs):
    names = [("key-step" if sign.isalpha() else "key-alter", sign) for sign in signs.split()]
    key = "".join(f"<{name}>{sign}</{name}>" for name, sign in names)
    text = score(f"d1 1/4 {{<attributes><key>{key}</key></attributes>}} C5:1:quarter")
    assert not first_fix(text, "schema")[1]


def test_doubled_notations_go_as_a_whole():
    start, stop = (f'<notations><slur type="{end}"/><fermata/></notations>' for end in ("start", "stop"))
    right = score(f"d1 2/4 C5:1:quarter{{{start}}} D5:1:quarter{{{stop}}}")
    assert first_fix(right.replace(start, start * 2))[2] == right


@pytest.mark.parametrize(
    ("inner", "case"),
    [
        ("<note><rest/>4</duration></note>", ""),
        ("<note><rest/><text>a</text></lyric></note>", "its like have attributes"),
        ("<attributes><key>4</key-octave></key></attributes>", "it needs an attribute"),
        ('<note><rest/>yric number="2"><text>a</text></lyric></note>', "its attributes are left as text"),
    ],
)
def test_a_lost_start_tag_may_have_had_attributes(inner, case):
    (fix,) = fixes_for(f"<measure>{inner}</measure>", "", ends_text=False, in_frame=False)
    assert (fix.kind.action, fix.kind.case) == ("syntax: add a start tag", case)


@pytest.mark.parametrize("meter", ["", "4/4", "3/4"])
def test_plain_fix_does_not_take_unmarked_triplets_for_wrong_divisions(meter):
    text = score(f"d3 {meter} {'C5:1:eighth ' * 6}", f"d3 {meter} C3:6:half")
    assert repair_text(text).text == text
