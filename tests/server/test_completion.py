"""Completion through a real client. `‸` marks the cursor."""

import re

import pytest
from lsprotocol import types

from musicxml_lsp.source.edits import Edit, apply_edits, overlap
from tests.scores import rules, score
from tests.server.editor import offset, position
from tests.source.forms import timewise

pytestmark = pytest.mark.asyncio(loop_scope="session")

PITCH = "<pitch><step>C</step><octave>5</octave></pitch>"
TRIPLET = (
    "<time-modification><actual-notes>3</actual-notes><normal-notes>2</normal-notes></time-modification>"
)
_STOP = re.compile(r"\\(.)|\$\d+|\$\{\d+:([^}]*)\}")


class Offered(dict):
    """The items by label, in the order in which a client lists them."""

    def __init__(self, document, items):
        super().__init__({item.label: item for item in sorted(items, key=lambda item: item.sort_text)})
        self.text = document.text

    def inserted(self, label):
        return self[label].text_edit.new_text

    def accept(self, label):
        """The text after an item is taken, with its blanks left as they are."""
        item = self[label]
        new = item.text_edit.new_text
        if item.insert_text_format == types.InsertTextFormat.Snippet:
            new = re.sub(r"\$\{\d+\|([^,|]*)[^}]*\}", r"\1", new)
            new = _STOP.sub(lambda match: match[1] or match[2] or "", new)
        edits = [
            Edit(offset(self.text, edit.range.start), offset(self.text, edit.range.end), edit.new_text)
            for edit in (types.TextEdit(item.text_edit.range, new), *(item.additional_text_edits or ()))
        ]
        assert not overlap(edits)
        return apply_edits(self.text, edits)


async def ask(document, at, trigger=None):
    context = trigger and types.CompletionContext(types.CompletionTriggerKind.TriggerCharacter, trigger)
    params = types.CompletionParams(document.id, position(document.text, at), context)
    answer = await document.client.text_document_completion_async(params)
    return Offered(document, answer.items if answer else ())


async def offered(editor, marked, trigger=None):
    return await ask(await editor.open(marked.replace("‸", "")), marked.index("‸"), trigger)


def typed(xml, before="", after="", divisions=12):
    """In the second measure, so that the divisions come from another."""
    return score(
        f"d{divisions} 3/4 r:{3 * divisions}:half. | {before} {{{xml}}} {after} | r:{3 * divisions}:half."
    )


@pytest.mark.parametrize(
    ("xml", "labels"),
    [
        ("<note>‸</note>", "grace cue chord pitch unpitched rest"),
        ("<note><‸", "grace cue chord pitch unpitched rest /note"),
        ("<note><pitch><step>C</step><‸", "alter octave /pitch"),
        ("<note><pitch><step>C</step><‸<octave>5</octave></pitch></note>", "alter"),
        (f"<note>{PITCH}<‸</note>", "duration"),
        (f"<note><grace/>{PITCH}<‸<voice>1</voice></note>", "tie instrument footnote level"),
        (f"<note>{PITCH}<type>half</type><d‸<accidental>flat</accidental></note>", "dot"),
        ("<note><stem>up<‸</note>", "/stem"),
        ("<note><pitch></‸", "pitch"),
        ("<note><stem>‸</stem></note>", "down up double none"),
        ("<note><stem>d‸", "down up double none"),
        ('<note><tie type="‸"/></note>', "start stop"),
        ("<note><tie type='st‸", "start stop"),
        ('<note><tie ‸ time-only="1"/></note>', "type"),
        ('<note><tie type="stop" ‸', "time-only"),
        ("<!-- <note><‸ -->", ""),
        ("<note><unheard-of><‸</unheard-of></note>", ""),
        ("<note><lyric><text>la ‸</text></lyric></note>", ""),
    ],
)
async def test_what_may_come_here(editor, xml, labels):
    text = typed(xml, after="C5:12:quarter")
    assert list(await offered(editor, text)) == labels.split()
    assert list(await offered(editor, timewise(text))) == labels.split()


@pytest.mark.parametrize(
    ("xml", "label", "result"),
    [
        ("<note>‸</note>", "rest", "<note><rest/></note>"),
        ("<note>pi‸</note>", "pitch", "<note><pitch></pitch></note>"),
        ("<note><!--𝄞--><pi‸</note>", "pitch", "<note><!--𝄞--><pitch></pitch></note>"),
        ("<note><ch‸ard/></note>", "chord", "<note><chord/></note>"),
        ("<note><notations><sl‸", "slur", '<note><notations><slur type="start"/>'),
        ("<note><rest/><‸", "/note", "<note><rest/></note>"),
        ("<note><rest/></n‸", "note", "<note><rest/></note>"),
        ("<note><rest/></n‸ot>", "note", "<note><rest/></note>"),
        ("<note><stem>d‸wn</stem></note>", "down", "<note><stem>down</stem></note>"),
        ("<note><stem>d‸</note>", "down", "<note><stem>down</stem></note>"),
        ("<barline loc‸", "location", '<barline location="right"'),
        ('<barline l‸c="left"/>', "location", '<barline location="left"/>'),
        ('<barline location="r‸ght"/>', "right", '<barline location="right"/>'),
        ("<barline location='‸", "left", "<barline location='left'"),
    ],
)
async def test_what_an_item_writes(editor, xml, label, result):
    assert (await offered(editor, typed(xml))).accept(label) == typed(result)


async def test_in_the_header(editor):
    text = score("d1 r:1:quarter")
    items = await offered(editor, text.replace("<part-list>", "<credit/><‸<part-list>"))
    assert list(items) == ["credit"]
    items = await offered(editor, text.replace("</part-name>", "</part-name><‸"))
    assert "score-instrument" in items and "part-name" not in items


async def test_a_file_that_has_only_begun(editor):
    assert "part-list" in await offered(editor, "<score-partwise>\n  <‸")
    assert "note" in await offered(editor, '<score-partwise><part id="P1"><measure number="1"><‸')


async def test_other_xml_gets_nothing(editor):
    assert await offered(editor, "<html><‸</html>") == {}


async def test_items_carry_the_documentation_and_stops(editor):
    items = await offered(editor, typed("<note><notations><‸"))
    assert "slur" in items["slur"].documentation.value.lower()
    assert items.inserted("slur") == 'slur type="${1|start,stop,continue|}"/>'
    assert items.inserted("articulations") == "articulations>$1</articulations>"


async def test_a_trigger_opens_a_list_only_where_it_starts_something(editor):
    assert "up" in await offered(editor, typed("<note><stem>‸"), ">")
    assert await offered(editor, typed("<note>‸"), ">") == {}
    assert "color" in await offered(editor, typed("<note ‸"), " ")
    assert await offered(editor, typed("<note> ‸"), " ") == {}
    assert await offered(editor, typed("<note><rest/‸"), "/") == {}


@pytest.mark.parametrize(
    ("before", "xml", "label", "detail"),
    [
        ("", "<note><duration>‸</duration><type>quarter</type><dot/></note>", "18", "dotted quarter"),
        ("", f"<note><duration>‸<type>eighth</type>{TRIPLET}</note>", "4", "triplet eighth"),
        ("d2", "<note><duration>9‸</duration><type>half</type></note>", "4", "half note"),
        ("d2", "<note><duration>‸</duration><type>16th</type></note>", "0.5", "16th"),
        ("d4", f"<note><duration>‸<type>eighth</type>{TRIPLET}", "1", "triplet eighth, rounded from 1⅓"),
        ("", '<note><rest measure="yes"/><duration>‸', "36", "the whole measure"),
        ("", f"<note>{PITCH}<duration>‸", "12", "quarter"),
        ("C5:6:eighth", "<note><chord/><duration>‸", "6", "an eighth, like the note before"),
        ("C5:12:quarter +E5:12:quarter >6", "<backup><duration>‸</duration></backup>", "18", "back to the start of the measure"),
        ("C5:36:half. <24 v2 C4:6:eighth", "<backup><duration>‸", "18", "back to the start of the measure"),
        ("C5:12:quarter", "<forward><duration>‸", "24", "up to the barline"),
        ("", "<note><duration>18</duration><type>‸</type></note>", "quarter", "A duration of 18 is a dotted quarter"),
        ("", "<note><duration>4</duration><type>‸", "eighth", "A duration of 4 is a triplet eighth"),
    ],
)  # fmt: skip
async def test_the_length_that_the_music_calls_for_comes_first(editor, before, xml, label, detail):
    first = next(iter((await offered(editor, typed(xml, before, "D5:24:half"))).values()))
    assert (first.label, first.detail, first.preselect) == (label, detail, True)


async def test_completion_follows_the_keys(editor):
    document = await editor.open(typed("<!---->", "C5:24:half"))
    at = document.text.index("<!---->")
    for key in "<backup><duration>":
        document.edit((at, at, key))
        at += 1
    document.replace("<divisions>12", "<divisions>12 ")
    assert list(await ask(document, at + 1)) == ["24"]


@pytest.mark.parametrize("start", ["‸", "<‸"])
@pytest.mark.parametrize("divisions", [1, 4, 12])
async def test_snippets_add_up_under_any_divisions(editor, bare_editor, start, divisions):
    half = f"C#5:{2 * divisions}:half"
    for client in (editor, bare_editor):
        items = await offered(client, typed(start, half, divisions=divisions))
        for label in ("note: quarter", "rest: quarter", "triplet: eighths"):
            assert rules(items.accept(label)) == []
        for value in ("eighth", "16th", "32nd", "dotted eighth", "dotted 16th"):
            assert rules(items.accept(f"note: {value}")) == ["measure-short"]
        items = await offered(client, typed(start, half, f"r:{divisions}:quarter", divisions))
        assert rules(text := items.accept("chord note")) == []
        assert "<chord/><pitch><step>E</step>" in text


async def test_a_snippet_continues_the_voice_or_starts_the_next(editor):
    items = await offered(editor, typed("‸", "v3 C5:24:half"))
    assert items.accept("rest: quarter") == typed("", "v3 C5:24:half r:12:quarter").replace("      \n", "")
    items = await offered(editor, typed("‸", "C5:36:half. <36"))
    assert "<voice>2</voice>" in items.inserted("note: half")
    assert "chord note" not in items


async def test_a_voice_name_stays_text(editor):
    text = typed("‸", "C5:24:half").replace("<voice>1<", "<voice>${HOME}&lt;<")
    assert r"<voice>\${HOME\}&#60;</voice>" in (await offered(editor, text)).inserted("rest: quarter")


@pytest.mark.parametrize("start", ["‸", "<mea‸"])
@pytest.mark.parametrize("measures", [1, 2])
async def test_the_next_measure(editor, start, measures):
    rests = "s1 r:12:half. <12 v2 s2 r:12:half."
    text = score("{<attributes><staves>2</staves></attributes>} d4 3/4 " + " | ".join([rests] * measures))
    items = await offered(editor, text.replace("</measure>", f"</measure>\n    {start}", 1))
    assert next(iter(items)) == "measure 2"
    assert rules(after := items.accept("measure 2")) == []
    assert after.count('<rest measure="yes"/>') == 2


async def test_the_next_measure_of_a_timewise_score_has_every_part(editor):
    text = timewise(score("d4 3/4 r:12:half.", "d2 3/4 r:6:half.")).replace("</measure>", "</measure><‸")
    after = (await offered(editor, text)).accept("measure 2")
    assert rules(after) == []
    assert re.findall(r"<duration>(\d+)", after) == ["12", "6", "12", "6"]


async def test_the_plain_form(bare_editor):
    items = await offered(bare_editor, typed("<note><‸"))
    assert (items.inserted("pitch"), items.inserted("rest")) == ("pitch>", "rest/>")
    assert isinstance(items["pitch"].documentation, str)
    assert {item.insert_text_format for item in items.values()} == {None}
    items = await offered(bare_editor, typed("‸").replace("\n", "\r\n"))
    lines = [
        "<note>",
        "  <rest/>",
        "  <duration>24</duration>",
        "  <voice>1</voice>",
        "  <type>half</type>",
        "</note>",
    ]
    assert items.inserted("rest: half") == "\r\n      ".join(lines)


async def test_every_place_of_a_half_typed_note_gets_an_answer(editor):
    xml = f'<note color="#FF0000">{PITCH}<duration>12</duration><type>quarter</type></note>'
    document = await editor.open(typed("<!---->"))
    start, answered = document.text.index("<!---->"), 0
    for at, key in enumerate(xml, start):
        document.edit((at, at, key))
        answered += bool(await ask(document, at + 1))
    assert answered > 0.8 * len(xml)


def squeezed(text):
    return re.sub(r">\s+", ">", text)


@pytest.mark.parametrize("start", ["‸", "no‸", "<no‸"])
async def test_the_first_offer_for_a_note_is_a_whole_one(editor, start):
    items = await offered(editor, typed(start, "C5:18:quarter.", divisions=12))
    assert next(iter(items)) == "note"
    assert squeezed(items.accept("note")) == squeezed(typed("", "C5:18:quarter. C5:18:quarter."))


MEASURE_REST = '<note><rest measure="yes"/><duration>4</duration><voice>1</voice></note>'


@pytest.mark.parametrize(
    ("before", "label", "after"),
    [
        (f"d1 4/4 {{‸{MEASURE_REST}}}", "note: quarter", "d1 4/4 C4:1:quarter r:1:quarter r:2:half"),
        (f"d1 4/4 {{{MEASURE_REST}}} {{<n‸}}", "note: dotted half", "d1 4/4 C4:3:half. r:1:quarter"),
        (
            "d1 2/4 D5:1:quarter {no‸} r:1:quarter <2 v2 C4:2:half | v1 r:2:half",
            "note: eighth",
            "d2 2/4 D5:2:quarter D5:1:eighth r:1:eighth <4 v2 C4:4:half | v1 r:4:half",
        ),
        (
            "d1 3/4 D5:1:quarter {‸} r:1:quarter",
            "note: quarter",
            "d1 3/4 D5:1:quarter D5:1:quarter r:1:quarter",
        ),
    ],
)
async def test_rests_give_a_snippet_its_time(editor, bare_editor, before, label, after):
    for client in (editor, bare_editor):
        assert squeezed((await offered(client, score(before))).accept(label)) == squeezed(score(after))


@pytest.mark.parametrize(("before", "after"), [("C5:1:quarter", ""), ("", "C5:1:quarter")])
async def test_in_a_long_part_the_divisions_rise_for_one_measure(editor, before, after):
    many = " | C5:2:half" * 300
    text = score(f"d1 2/4 C5:2:half | {before} {{‸}} {after} {many}")
    result = (await offered(editor, text)).accept("triplet: eighths")
    assert rules(result) == []
    assert re.findall(r"<divisions>(\d+)", result) == ["1", "3", "1"]


@pytest.mark.parametrize("start", ["‸", "<‸", "sc‸", "\n‸", '<?xml version="1.0"?>\n‸'])
async def test_an_empty_file_offers_right_scores(editor, bare_editor, start):
    for client in (editor, bare_editor):
        items = await offered(client, start)
        assert list(items) == ["score: melody", "score: piano", "score: voice and piano"]
        scores = [items.accept(label) for label in items]
        assert [rules(text) for text in scores] == [[], [], []]
        assert [(text.count("<part "), text.count("<clef")) for text in scores] == [(1, 1), (1, 2), (2, 3)]


async def test_a_note_that_is_begun_behind_another_gets_a_line_of_its_own(bare_editor):
    text = typed("‸", "C5:24:half").replace("\n      ‸", "no‸")
    assert (await offered(bare_editor, text)).accept("note: quarter") == score(
        "d12 3/4 r:36:half. | C5:24:half C5:12:quarter | r:36:half."
    )
