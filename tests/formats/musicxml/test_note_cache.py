"""A note that is put together from known pieces is the note that lxml would have read."""

from dataclasses import astuple

import pytest

from musicxml_lsp.check.document import Document
from musicxml_lsp.formats.musicxml.note_cache import NoteCache
from tests.scores import rules, score

NOTE = """>
  <pitch><step>C</step><alter>1</alter><octave>5</octave></pitch>
  <duration>2</duration><tie type="start"/><voice>1</voice><type>eighth</type><dot/>
  <accidental>sharp</accidental>
  <time-modification><actual-notes>3</actual-notes><normal-notes>2</normal-notes></time-modification>
  <stem default-y="-5">up</stem><staff>1</staff><beam number="1">begin</beam>
  <notations><slur type="start" bezier-x2="1.5"/></notations>
</note><direction><direction-type><wedge type="stop" default-y="7"/></direction-type></direction>"""
REST = """><rest><display-step>A</display-step><display-octave>4</display-octave></rest>
  <duration>2</duration><voice>1</voice><type>eighth</type><staff>1</staff></note>"""
GRACE = NOTE.replace(">", "><grace/>", 1).replace("<duration>2</duration>", "")


def measure(note_text):
    return score("d4 1/4 {<print/>}").replace("<print/>\n    ", f"<note{note_text}")


def read(note_text, cache):
    document = Document(measure(note_text), cache=cache)
    return [astuple(item) for item in document.content(document.score.parts[0].slots[0]).items]


def having_read(note_text):
    read(note_text, cache := NoteCache())
    assert cache.assemble(note_text) is not None
    return cache


@pytest.mark.parametrize(
    ("model", "old", "new"),
    [
        (NOTE, '"7"', '"8.25"'),
        (NOTE, "<step>C</step><alter>1</alter><octave>5</octave>", "<step>D</step><octave>3</octave>"),
    ],
)
def test_another_position_or_a_known_pitch_needs_no_parser(model, old, new):
    cache, other = having_read(model), model.replace(old, new)
    read(other.replace("eighth", "half"), cache)
    assert other != model
    assert cache.assemble(other) is not None
    assert read(other, cache) == read(other, NoteCache())


@pytest.mark.parametrize(
    ("model", "old", "new"),
    [
        (NOTE, ">2</duration", ">0</duration"),
        (NOTE, "<duration>2</duration>", ""),
        (NOTE, "eighth", "ninth"),
        (NOTE, "sharp", "blunt"),
        (NOTE, "<accidental>sharp</accidental>", ""),
        (NOTE, ">up<", ">sideways<"),
        (NOTE, '"-5"', '"low"'),
        (NOTE, '"1.5"', '"1,5"'),
        (NOTE, '"7"', '"7" default-y="7"'),
        (NOTE, ">1</staff", ">0</staff"),
        (NOTE, "</staff>", "</staff><voice>2</voice>"),
        (NOTE, ">3<", ">5<"),
        (NOTE, "<pitch><step>C</step><alter>1</alter><octave>5</octave></pitch>", "<pitch/>"),
        (NOTE, ">begin<", ">middle<"),
        (NOTE, 'number="1"', 'number="9"'),
        (NOTE, "<type>", '<type size="cue">'),
        (REST, "</staff>", "</staff>" + '<beam number="1">end</beam>' * 9),
        (REST, "</staff>", "</staff><dot/>"),
        (REST, ">A<", ">H<"),
        (GRACE, "<tie ", "<duration>2</duration><tie "),
    ],
)
def test_any_other_difference_is_parsed(model, old, new):
    assert having_read(model).assemble(model.replace(old, new)) is None


def test_what_follows_a_note_is_put_together_from_its_elements():
    backup, direction = "<backup><duration>2</duration></backup>", NOTE.partition("</note>")[2]
    layout = "<print><staff-layout><staff-distance>65</staff-distance></staff-layout></print>"
    cache = having_read(f"{NOTE}{backup}{layout}")
    other = f"{NOTE}\n{direction}{layout.replace('65', '70.5')}{backup}"
    assert cache.assemble(other) is not None
    assert read(other, cache) == read(other, NoteCache())
    assert cache.assemble(other.replace("70.5", "far")) is None


def test_an_id_is_seen_in_a_note_that_another_score_had():
    note, cache = "C5:1:quarter{<notations\tid='a'/>}", NoteCache()
    once, twice = score(f"d1 1/4 {{<print/>}} | {note}"), score(f"d1 1/4 {{<print/>}} | {note} | {note}")
    assert "schema" in rules(twice)
    for text, count in ((once, 1), (twice, 2)):
        document = Document(text, cache=cache)
        assert sum(len(document.content(slot).ids) for slot in document.score.parts[0].slots) == count


def test_a_stray_element_is_not_learnt_as_valid_behind_one_of_its_kind():
    stray = "{<lyric><text>la</text></lyric>}"
    text = score(
        f"d1 2/4 C5:1:quarter {stray} D5:1:quarter {stray} | C5:2:half | D5:1:quarter {stray} E5:1:quarter"
    )
    assert rules(text) == ["schema"] * 3
