"""Whatever is half typed, and wherever, gives one syntax finding and nothing that follows from it."""

import re

import pytest

from tests.scores import rules, score
from tests.source.forms import LAYOUTS, timewise

FIRST = '{<barline location="left"><ending number="1" type="start"/></barline>}'
BACK = '{<barline><ending number="1" type="stop"/><repeat direction="backward"/></barline>}'
SECOND = '{<barline location="left"><ending number="2" type="start"/></barline>}'
PART = "implicit d2 2/4 C5:2:quarter~ | C5:4:half_~ | d4 C5:8:half_"
PARTWISE = score(PART, PART).replace("<part-list>", "<!-- Two parts -->\n<part-list>")
both_orders = pytest.mark.parametrize("text", [PARTWISE, timewise(PARTWISE)], ids=["partwise", "timewise"])


def cascades(text, edits):
    """Each edit that gives anything but one syntax finding, by the text before it."""
    said = {}
    for start, end, typed in edits:
        if (found := rules(text[:start] + typed + text[end:])) != ["xml-syntax"]:
            said[text[max(start - 30, 0) : start] + typed] = found
    return said


def typing(text, after, typed):
    places = [match.end() for match in re.finditer(after, text)]
    return [(at, at, typed[:length]) for at in places for length in range(1, len(typed))]


def deletions(text, tags):
    """Without its "<" an empty tag is text, and a value may lose a character: both are well-formed."""
    return [
        (at, at + 1, "")
        for tag in re.finditer(tags, text)
        for at in range(tag.start() + tag[0].endswith("/>"), tag.end())
        if not _in_attribute(tag[0], at - tag.start())
        and not (tag[0].endswith("/>") and text[at] not in "/>")
    ]


def _in_attribute(tag, at):
    return " " in tag[:at] and tag[at] not in '=">'


@both_orders
def test_the_score_is_right(text):
    assert rules(text) == []


@both_orders
def test_typing_a_note(text):
    edits = typing(text, r"</note>|</attributes>|</measure>|</part>", "<note><rest/><type>half</type></note>")
    assert cascades(text, edits) == {}


@both_orders
def test_typing_a_comment(text):
    places = r"</note>|</measure>|</part>|<divisions>|<score-\w+wise[^>]*>|\?>|</score-\w+wise>"
    assert cascades(text, typing(text, places, "<!-- <part> -->")) == {}


def test_typing_a_measure():
    typed = '<measure number="9"><print/></measure>'
    assert cascades(PARTWISE, typing(PARTWISE, r'</measure>|<part id="..">|</note>|</part>', typed)) == {}


def test_typing_a_measure_of_a_timewise_score():
    text = timewise(PARTWISE)
    typed = '<measure number="9"><part id="P1"></part></measure>'
    assert cascades(text, typing(text, "</measure>|</part-list>", typed)) == {}


def test_typing_a_part():
    edits = typing(PARTWISE, r"</measure>|</note>|</part>", '<part id="P3"></part>')
    assert cascades(PARTWISE, edits) == {}


@both_orders
def test_deleting_a_character_of_a_tag(text):
    assert cascades(text, deletions(text, r"<[^?!][^>]*>")) == {}


@both_orders
def test_cutting_the_text_short(text):
    ends = range(text.index(" version", 10), len(text.rstrip()))
    assert cascades(text, [(end, len(text), "") for end in ends]) == {}


@pytest.mark.parametrize("layout", ["namespace prefix", "entities of the dtd"])
def test_a_broken_declaration_is_not_reported_where_it_is_used(layout):
    text = LAYOUTS[layout](score(" | ".join(["d1 1/4 C5:1:quarter{<lyric><text>é</text></lyric>}"] * 2)))
    breaks = [match.start() for match in re.finditer(r'(?<=xlink)=|(?<=<)!|DOCTYPE|(?<=dtd)"', text)]
    assert breaks
    assert cascades(text, [(at, at + 1, "") for at in breaks]) == {}


def test_a_broken_measure_keeps_its_repeat_signs():
    text = score(
        f"d1 1/4 C5:1:quarter~ | {FIRST} C5:1:quarter_ | D5:1:quarter {BACK} | {SECOND} C5:1:quarter_ "
        '{<barline><ending number="2" type="discontinue"/></barline>}'
    )
    assert rules(text) == []
    assert cascades(text, typing(text, "</note>", "<note")) == {}


def test_a_broken_measure_takes_no_settings_from_a_comment():
    text = score("d1 1/4 C5:1:quarter | {<!--<divisions>8</divisions>--><note} | C5:1:quarter")
    assert rules(text) == ["xml-syntax"]


def test_a_comment_around_a_measure_that_holds_a_comment():
    text = score("d1 1/4 C5:1:quarter | {<!--why-->} C5:1:quarter")
    text = text.replace('<measure number="2"', '<!-- <measure number="2"').replace("</part>", "--></part>")
    assert rules(text) == ["xml-syntax"]


def test_the_measure_after_an_unclosed_one_is_checked():
    text = score("d4 2/4 C5:8:half | C5:4:quarter D5:6:quarter").replace("</measure>", "", 1)
    assert rules(text) == ["xml-syntax", "duration-mismatch"]


def test_two_broken_measures_get_a_finding_each():
    assert rules(score("d1 1/4 {<note} | {<note}")) == ["xml-syntax", "xml-syntax"]
