"""Notes are typed as a person does it: on into an open list, and through a snippet's blanks. `‸` marks the cursor."""

import re

import pytest
from lsprotocol import types

from musicxml_lsp.source.edits import Edit, apply_edits, overlap
from tests.scores import key, rules, score
from tests.server.editor import offset, position
from tests.server.test_completion import MEASURE_REST, ask, offered, squeezed
from tests.server.test_tags import after_key

pytestmark = pytest.mark.asyncio(loop_scope="session")

_BLANK = re.compile(r"\$0|\$\{\d+:([^}]*)\}")
LAYOUTS = {
    "a note a line": lambda text: text,
    "an element a line": lambda text: re.sub(r"(?<=>)<(?!/(?!note>|pitch>))", "\n        <", text),
    "one line": lambda text: re.sub(r"\n *", "", text),
    "CRLF": lambda text: text.replace("\n", "\r\n"),
}


def accept_later(items, label, at, letters):
    """The end of the main edit moves with the letters, and the further edits keep their lines and columns."""
    item, text = items[label], items.text[:at] + letters + items.text[at:]
    start, end = (offset(items.text, each) for each in (item.text_edit.range.start, item.text_edit.range.end))
    assert item.text_edit.range.start.line == item.text_edit.range.end.line
    edits = [Edit(start, end + len(letters), _BLANK.sub(r"\1", item.text_edit.new_text))] + [
        Edit(offset(text, edit.range.start), offset(text, edit.range.end), edit.new_text)
        for edit in item.additional_text_edits or ()
    ]
    assert not overlap(edits)
    return apply_edits(text, edits)


@pytest.mark.parametrize("layout", LAYOUTS)
@pytest.mark.parametrize("place", ["</note>n‸\n      ", "</note>\n      n‸", "</note>\n      <n‸\n      "])
@pytest.mark.parametrize("letters", ["", "o", "ote: eighth"])
async def test_letters_that_are_typed_into_the_open_list_change_nothing(
    editor, bare_editor, layout, place, letters
):
    text = score("d1 3/4 D5:1:quarter r:1:quarter E5:1:quarter | r:3:half.")
    marked = LAYOUTS[layout](text.replace("</note>\n      ", place, 1))
    right = score("d2 3/4 D5:2:quarter D5:1:eighth r:1:eighth E5:2:quarter | r:6:half.")
    for client in (editor, bare_editor):
        result = accept_later(await offered(client, marked), "note: eighth", marked.index("‸"), letters)
        assert squeezed(result) == squeezed(right)
        assert not re.search(r"\n\s*\n", result)


@pytest.mark.parametrize("layout", LAYOUTS)
@pytest.mark.parametrize("xml", [f"n‸{MEASURE_REST}", f"{MEASURE_REST}n‸"])
async def test_so_it_is_beside_the_rest_of_a_new_measure(editor, layout, xml):
    marked = LAYOUTS[layout](score(f"d1 4/4 {{{xml}}}"))
    result = accept_later(await offered(editor, marked), "note: whole", marked.index("‸"), "ote: wh")
    assert squeezed(result) == squeezed(score("d1 4/4 C4:4:whole"))


async def test_a_new_score_takes_a_measure_of_notes_one_after_the_other(editor):
    text = (await offered(editor, "‸")).accept("score: melody")
    for _ in range(4):
        at = re.search(r"<note>\s*<rest", text).start()
        text = accept_later(await offered(editor, f"{text[:at]}n‸{text[at:]}"), "note", at + 1, "ote")
        assert rules(text) == []
    assert (text.count("<pitch>"), text.count("<rest")) == (4, 1)


async def write(document, step, octave):
    """Takes a quarter at the end of the last measure, and types into its two blanks."""
    at = document.text.rindex("</note>") + len("</note>")
    snippet = (await ask(document, at)).inserted("note: quarter")
    assert re.findall(r"<(\w+)>\$\{(\d)", snippet) == [("step", "1"), ("octave", "2")]
    document.edit((at, at, _BLANK.sub(r"\1", snippet)))
    assert rules(document.text) in ([], ["measure-short"])
    for tag, typed in (("<step>", step), ("<octave>", octave)):
        at = document.text.rindex(tag) + len(tag)
        document.edit((at, at + 1, typed))
        params = types.DocumentOnTypeFormattingParams(
            document.id, position(document.text, at + 1), typed, types.FormattingOptions(2, True)
        )
        if edits := await document.client.text_document_on_type_formatting_async(params):
            document.apply(types.WorkspaceEdit(changes={document.uri: edits}))


@pytest.mark.parametrize(
    ("start", "typed", "written"),
    [
        (f"{key(2)} D4:1:quarter", "E4 F4 G4", "E4 F#4 G4"),
        (f"{key(2)} F#4:1:quarter", "A4 c5 f4", "A4 C#5 F#4"),
        (f"{key(-3)} r:1:quarter", "E4 A5 D4", "Eb4 Ab5 D4"),
        (f"{key(7)} C#4:1:quarter", "E4 B3 B3", "E#4 B#3 B#3"),
        ("F#4:1:quarter!", "A4 F4 F5", "A4 F#4 F5"),
        (f"{key(1)} F5:1:quarter!", "F5 F4 F5", "F5 F#4 F5"),
    ],
)
async def test_a_typed_step_follows_the_key_and_the_earlier_signs(editor, start, typed, written):
    document = await editor.open(score(f"d1 4/4 {start}"))
    for step, octave in typed.split():
        await write(document, step, octave)
    notes = " ".join(f"{pitch}:1:quarter" for pitch in written.split())
    assert squeezed(document.text) == squeezed(score(f"d1 4/4 {start} {notes}"))


@pytest.mark.parametrize("before", [f"{key(2)} F#4:1:quarter", f"{key(2)} D4:1:quarter", "Bb4:1:quarter!"])
async def test_no_snippet_has_an_alter_for_a_typed_step_to_inherit(editor, before):
    items = await offered(editor, score(f"d6 2/4 {before.replace(':1:', ':6:')} {{‸}}"))
    assert {"note", "chord note", "triplet: eighths"} <= set(items)
    assert [label for label in items if "<alter>" in items.inserted(label)] == []
    assert rules(items.accept("note")) == rules(items.accept("triplet: eighths")) == []


async def test_a_new_line_goes_to_the_empty_staff_with_the_same_two_blanks(editor):
    text = score("{<attributes><staves>2</staves></attributes>} d1 1/4 s1 C5:1:quarter <1 {‸}")
    snippet = (await offered(editor, text)).inserted("note")
    assert snippet.count("$") == 2
    assert "<voice>2</voice><type>quarter</type><staff>2</staff>" in snippet


@pytest.mark.parametrize(
    ("music", "mark", "result"),
    [
        # A sign in a voice that the file has later.
        ("r:1:quarter F4:1:quarter <2 v2 F#4:2:half!", "F", "r:1:quarter F#4:1:quarter <2 v2 F#4:2:half!"),
        ("F#4:2:half!", "F", "F#4:2:half!"),
        ("F#4:2:half_", "F", "F#4:2:half_"),
        ("G#4:2:half", "G", "G4:2:half"),
        ("G#4:2:half", "4", "G#4:2:half"),
        (f"{key(1)} F4:2:half", "4", f"{key(1)} F4:2:half"),
    ],
)
async def test_typing_over_a_note_keeps_what_was_meant(editor, music, mark, result):
    marked = re.sub(f"(<step>|<octave>){mark}", r"\g<0>‸", score(f"d1 2/4 {music}"), count=1)
    assert await after_key(editor, marked, mark) == score(f"d1 2/4 {result}")


async def test_the_same_keys_do_nothing_elsewhere(editor):
    text = score(f"d1 1/4 {key(1)} F4:1:quarter{{<lyric><text>F‸</text></lyric>}}")
    assert await after_key(editor, text, "F") == text.replace("‸", "")


@pytest.mark.parametrize("layout", LAYOUTS)
@pytest.mark.parametrize(("old", "step", "new"), [("G", "F", "F#"), ("F#", "A", "A"), ("F#", "C", "C#")])
async def test_without_formatting_on_type_the_list_of_steps_brings_the_alter(
    bare_editor, layout, old, step, new
):
    text, right = (LAYOUTS[layout](score(f"d1 1/4 {key(2)} {each}4:1:quarter")) for each in (old, new))
    marked = text.replace(f"<step>{old[0]}", "<step>‸")
    assert accept_later(await offered(bare_editor, marked), step, marked.index("‸"), step) == right


async def test_new_scores_say_that_they_draw_their_accidentals(editor):
    items = await offered(editor, "‸")
    assert [items.accept(label).count('<supports element="accidental" type="yes"/>') for label in items] == [
        1
    ] * 3


@pytest.mark.parametrize(
    "typed",
    [
        "<note><pitch><step>g‸</step>",
        "<note><pitch><step>g‸",
        "<note><unpitched><display-step>g‸</display-step></unpitched></note>",
        "<harmony><root><root-step>g‸</root-step></root></harmony>",
    ],
)
async def test_a_step_becomes_a_capital_wherever_it_is_typed(editor, typed):
    text = score(f"d1 1/4 {{{typed}}}")
    assert await after_key(editor, text, "g") == text.replace("g‸", "G")


async def test_a_repeat_offers_its_directions(editor):
    def in_barline(xml):
        return offered(editor, score(f"d1 1/4 C4:1:quarter {{<barline>{xml}</barline>}}"))

    assert (await in_barline("<rep‸")).inserted("repeat") == 'repeat direction="${1|backward,forward|}"/>'
    assert list(await in_barline('<repeat direction="‸"/>')) == ["backward", "forward"]
