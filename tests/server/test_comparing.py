"""The requests behind "Compare with…", and the preview's marks of what has changed."""

import pytest
from lsprotocol import types
from pygls.exceptions import JsonRpcException

from benchmarks.versions.merges import rescaled
from musicxml_lsp.merge.scores import merge_texts
from tests.repository import commit_all
from tests.scores import score

pytestmark = pytest.mark.asyncio(loop_scope="session")

TUNE = "d1 2/4 C5:1:quarter D5:1:quarter | E5:1:quarter F5:1:quarter"
OLD, NEW = score(TUNE), score(TUNE.replace("F5", "A5") + " | G5:2:half")
KERN = "**kern\n*M2/4\n=1\n4cc\n4dd\n=2\n4ee\n4ff\n=3\n2gg\n==\n*-\n"


async def ask(document, request, **params):
    params["textDocument"] = {"uri": document.uri}
    return await document.client.protocol.send_request_async(f"musicxml/{request}", params)


@pytest.fixture
def saved(tmp_path):
    (path := tmp_path / "tune.musicxml").write_text(OLD)
    return path


async def test_a_card_shows_and_plays_both_sides_and_takes_the_other(editor, saved):
    document = await editor.open(rescaled(NEW), uri=saved.as_uri())
    answer = await ask(document, "compareCard", other="saved")
    card = answer.card
    assert (answer.count, card.place) == (2, "Measure 2")
    assert [change.message for change in card.changes] == ["Measure 2: F5 on beat 2 is now A5."]
    assert [[tone.key for tone in side.sound.tones] for side in (card.other, card.own)] == [
        [76, 77],
        [76, 81],
    ]
    assert all(f'id="{side.marked[0]}"' in side.svg for side in (card.other, card.own))
    [edit] = (await ask(document, "compareTake", other="saved", at=0, stamp=card.stamp)).edits
    assert edit.newText == "F"
    with pytest.raises(JsonRpcException, match="has changed since"):
        await ask(document, "compareTake", other="saved", at=0, stamp="of another text")
    last = await ask(document, "compareCard", other="saved", at=9)
    assert (last.at, last.card.other, last.card.place) == (1, None, "Measure 3")


async def test_a_score_in_another_format_is_shown_but_not_taken(editor, tmp_path):
    (other := tmp_path / "tune.krn").write_text(KERN)
    card = (await ask(await editor.open(NEW), "compareCard", other=other.as_uri())).card
    assert [tone.key for tone in card.other.sound.tones] == [76, 77]
    assert "only from a MusicXML score" in card.refusal


async def test_what_cannot_be_compared_is_told(editor, saved):
    document = await editor.open(NEW, uri=saved.as_uri())
    with pytest.raises(JsonRpcException, match="not in a git repository"):
        await ask(document, "compareCard", other="commit")
    saved.write_text(OLD.replace("</step>", "", 1))
    with pytest.raises(JsonRpcException, match=r"The other version cannot be read\. Line \d"):
        await ask(document, "compareCard", other="saved")


async def test_the_preview_marks_what_has_changed_since_the_last_commit(editor, saved):
    commit_all(saved.parent)
    document = await editor.open(NEW, uri=saved.as_uri())
    page = await ask(document, "previewPage", page=0, width=600, since="commit")
    assert [(mark.severity, mark.notes) for mark in page.marks] == [
        ("changed", ["note-0-1-1"]),
        ("changed", ["note-0-2-0"]),
    ]
    assert (await ask(document, "previewPage", page=0, width=600)).marks == []


async def test_a_conflict_has_a_quick_fix_for_each_side(editor):
    first, second = (
        f"      <direction><direction-type><words>{w}</words></direction-type></direction>\n" for w in "ab"
    )
    markers = f"<<<<<<< HEAD\n{first}=======\n{second}>>>>>>> theirs\n"
    document = await editor.open(OLD.replace("      <note>", markers + "      <note>", 1))
    at = types.Range(types.Position(7, 1), types.Position(7, 1))
    params = types.CodeActionParams(
        types.TextDocumentIdentifier(document.uri), at, types.CodeActionContext([])
    )
    actions = await document.client.text_document_code_action_async(params)
    fixes = [action for action in actions if action.kind == types.CodeActionKind.QuickFix]
    assert [(fix.title, bool(fix.is_preferred)) for fix in fixes] == [
        ("Take ours", False),
        ("Take theirs", False),
    ]


@pytest.mark.parametrize("theirs", [TUNE.replace("F5", "G5"), TUNE.partition(" |")[0]])
async def test_the_review_has_a_card_for_a_conflict(editor, theirs):
    document = await editor.open(merge_texts(OLD, score(TUNE.replace("F5", "A5")), score(theirs)).text)
    [topic] = (await ask(document, "reviewTopics")).topics
    card = await ask(document, "reviewCard", key=topic.key)
    assert [fix.title for fix in card.fixes] == ["Take ours", "Take theirs"]
