import asyncio
import sys
from contextlib import asynccontextmanager
from pathlib import Path

import pytest
from lsprotocol import types

from tests.scores import score
from tests.server.editor import PATIENCE, SERVE, offset, span, started

pytestmark = pytest.mark.asyncio(loop_scope="session")

TWO_VOICES = score("d4 2/4 C5:6: D5:2:eighth +F5:2:eighth <8 v2 >4 F4:4:quarter")
KINDS = {
    "durations": ["dotted quarter", "half note", "quarter"],
    "beats": ["beat 1", "beat 2½", "beat 2½", "beat 2"],
    "moves": ["to beat 1", "to beat 2"],
    "voices": ["voice 2: 1 of 2 beats · voice 1: full"],
}


async def hints(document, range=None):
    params = types.InlayHintParams(document.id, range or span(document.text, 0, len(document.text)))
    return await asyncio.wait_for(document.client.text_document_inlay_hint_async(params), PATIENCE)


async def after(document, *tags):
    """The labels that stand right behind some tags."""
    found = await hints(document) or ()
    return [
        hint.label for hint in found if document.text[: offset(document.text, hint.position)].endswith(tags)
    ]


async def by_kind(document):
    return {
        "durations": await after(document, "</duration>"),
        "beats": await after(document, "<note>"),
        "moves": await after(document, "<backup>", "<forward>"),
        "voices": await after(document, "</measure>"),
    }


@pytest.mark.parametrize(
    "form",
    [
        TWO_VOICES,
        TWO_VOICES.replace("\n", "\r\n"),
        TWO_VOICES.replace("\n", "").replace("<note>", "<!-- 𝄞 <note/> --><note>"),
    ],
    ids=["lines", "CRLF", "one line"],
)
async def test_each_kind_stands_behind_its_tag(editor, form):
    assert await by_kind(await editor.open(form)) == KINDS


async def test_a_client_with_no_capabilities_gets_the_same_plain_labels(bare_editor):
    assert await by_kind(await bare_editor.open(TWO_VOICES)) == KINDS


@pytest.mark.parametrize(
    ("measure", "label"),
    [
        ("d4 2/4 C5:6:quarter D5:4:quarter", "dotted quarter"),
        ("d1 2/4 C5:1:eighth", "quarter"),
        ("d4 2/4 C5:5:", "1¼ quarters"),
        ("d6 1/4 C5:2:16th*3:2", "triplet eighth"),
        ("d5 1/4 C5:2:16th*5:4", "eighth in 5:4"),
        ("d480 1/4 C5:34:32nd*14:8", "≈ 32nd in 14:8"),
        ("d4 3/4 r:12:whole", "whole measure"),
    ],
)
async def test_a_duration_is_named_for_what_it_says(editor, measure, label):
    assert (await after(await editor.open(score(measure)), "</duration>"))[0] == label


async def test_beats_follow_the_meter_and_grace_notes_come_before_them(editor):
    document = await editor.open(score("d2 6/8 C5:3:quarter. gE5::eighth D5:3:quarter."))
    assert await after(document, "<note>") == ["beat 1", "before beat 4", "beat 4"]


async def test_a_duration_that_repeats_its_type_has_no_hint(editor):
    document = await editor.open(score("d6 2/4 C5:9:quarter. gD5::16th D5:2:eighth*3:2 E5:1:16th*3:2"))
    assert await after(document, "</duration>") == []


async def test_a_beat_that_the_meter_lacks_is_marked(editor):
    document = await editor.open(score("d4 3/4 C5:12:half. D5:4:quarter | C5:12:half. gD5::16th"))
    assert await after(document, "<note>") == [
        "beat 1",
        "beat 4, past the barline",
        "beat 1",
        "before beat 4",
    ]


async def test_the_example_shows_its_lost_backup_within_what_vs_code_shows(editor):
    document = await editor.open((Path(__file__).parents[2] / "examples" / "minuet.musicxml").read_text())
    labels = await after(document, "</measure>")
    assert labels[1] == "voice 2: ends a dotted half note late …"
    assert max(map(len, labels)) <= 43


async def test_no_beat_is_guessed_behind_a_length_that_cannot_be_read(editor):
    document = await editor.open(score("d4 3/4 C5:4:quarter D5:: E5:4:quarter"))
    assert await after(document, "<note>", "</measure>") == ["beat 1", "beat 2"]


@pytest.mark.parametrize(
    ("move", "label"),
    [
        ("<8", "to a quarter before the measure"),
        (">4", "to the barline"),
        (">6", "to an eighth past the barline"),
    ],
)
async def test_a_move_to_the_edge_of_the_measure_or_beyond(editor, move, label):
    document = await editor.open(score(f"d4 2/4 C5:4:quarter {move}"))
    assert await after(document, "<backup>", "<forward>") == [label]


@pytest.mark.parametrize(
    ("measure", "label"),
    [
        ("d1 1/4 C5:1:quarter <1 v2 E4:1:quarter", "voices 1, 2: full"),
        ("d2 2/4 C5:4:half D5:1:eighth", "voice 1: 2½ of 2 beats"),
        ("d1 2/4 v0 C5:1:quarter", "1 of 2 beats"),
        ("d1 C5:3:half.", "voice 1: 3 quarters"),
        ("d1 1/4 C5:1:quarter v2 E4:1:quarter", "voice 2: ends a quarter late …"),
        ("d1 1/4 C5:1:quarter >1", "a forward ends a quarter late"),
        ("d1 2/4 C5:1:quarter <1 v2 E4:3:half.", "voice 2: 3 of 2 beats …"),
        ("d1 1/4 " + " <1 ".join(f"v{n} C5:1:quarter" for n in range(1, 13)), "12 voices: full"),
    ],
)
async def test_how_full_the_voices_are(editor, measure, label):
    assert await after(await editor.open(score(measure)), "</measure>") == [label]


async def test_only_the_range_that_is_asked_for_has_hints(editor):
    document = await editor.open(score("d1 2/4 C5:2:half | D5:1:quarter E5:1:quarter | F5:2:half"))
    line = document.range_of("<step>E").start.line
    found = await hints(document, types.Range(types.Position(line, 0), types.Position(line + 1, 0)))
    assert [hint.label for hint in found] == ["beat 2"]


async def test_hints_follow_an_edit_in_an_earlier_measure(editor):
    document = await editor.open(score("d2 4/4 C5:4: | D5:2:"))
    document.replace("<divisions>2", "<divisions>1")
    assert await after(document, "</duration>") == ["whole note", "half note"]


@pytest.mark.parametrize("typed", ["<", "<no", "<note>", "<note><pitch><step>G</st", '<note default-x="'])
async def test_a_half_typed_measure_keeps_the_hints_that_are_certain(editor, typed):
    document = await editor.open(score("d4 3/4 C5:6: D5:2:eighth {@} E5:4:half G5:3:eighth. | F5:12:"))
    document.replace("@", typed)
    assert await by_kind(document) == {
        "durations": ["dotted quarter", "quarter", "dotted half note"],
        "beats": ["beat 1", "beat 2½", "beat 1"],
        "moves": [],
        "voices": ["voice 1: full"],
    }


async def test_other_xml_has_no_hints(editor):
    assert (
        await hints(await editor.open("<a><measure><note><duration>1</duration></note></measure></a>"))
        is None
    )


@asynccontextmanager
async def refreshing(can_refresh=True, options=None, command=SERVE):
    """An editor, and the queue of the server's requests to refresh the hints."""
    workspace = types.WorkspaceClientCapabilities(
        configuration=True, inlay_hint=types.InlayHintWorkspaceClientCapabilities(can_refresh)
    )
    async with started(types.ClientCapabilities(workspace), options, command=command) as editor:
        refreshes = asyncio.Queue()

        @editor.client.feature(types.WORKSPACE_INLAY_HINT_REFRESH)
        def refresh(params):
            refreshes.put_nowait(params)

        yield editor, refreshes
        assert editor.logged == []


async def test_each_kind_can_be_switched_off_and_the_editor_is_told():
    async with refreshing() as (editor, refreshes):
        document = await editor.open(TWO_VOICES)
        for kind in KINDS:
            await editor.configure({"inlayHints": {kind: False}})
            await asyncio.wait_for(refreshes.get(), PATIENCE)
            assert await by_kind(document) == {**KINDS, kind: []}
        await editor.configure({"inlayHints": {"voices": False}, "debounceMs": 5})
        await editor.settle()
        assert refreshes.empty()


async def test_a_client_that_cannot_refresh_is_not_asked_to_and_wrong_settings_are_named():
    async with refreshing(False, {"inlayHints": {"beats": False}}) as (editor, refreshes):
        document = await editor.open(TWO_VOICES)
        await editor.configure({"inlayHints": {"moves": False, "voices": "no"}})
        assert await by_kind(document) == {**KINDS, "beats": [], "moves": []}
        await editor.configure({"inlayHints": False})
        assert await by_kind(document) == {**KINDS, "beats": []}
        assert [message.split('"')[1] for message in editor.shown] == ["inlayHints.voices", "inlayHints"]
        assert refreshes.empty()


async def test_during_a_long_check_the_known_hints_come_at_once_and_the_rest_after_a_refresh():
    command = (sys.executable, str(Path(__file__).with_name("slow_server.py")))
    async with refreshing(command=command) as (editor, refreshes):
        document = await editor.open("")
        document.rewrite(score("d4 1/4 C5:4:quarter | {<!--Endless-->} D5:4:quarter"))
        assert await after(document, "<note>") == ["beat 1"]
        assert refreshes.empty()
        document.replace("Endless", "")
        await asyncio.wait_for(refreshes.get(), PATIENCE)
        assert await after(document, "<note>") == ["beat 1", "beat 1"]
