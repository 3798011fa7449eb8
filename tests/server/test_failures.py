"""An internal error is logged and shown, and never looks like a clean score."""

import subprocess
import sys
from pathlib import Path

import pytest
import pytest_asyncio
from lsprotocol import types
from pygls.exceptions import JsonRpcException

from tests.scores import score
from tests.server.editor import PATIENCE, SERVE, started

pytestmark = pytest.mark.asyncio(loop_scope="session")

FAULTY = (sys.executable, str(Path(__file__).with_name("faulty_server.py")))
SHOWN = "musicxml-lsp: Internal error (ZeroDivisionError). The log has the details."


def piece(word):
    # The tie gives the pass across measures something to do.
    return score(f"d4 2/4 C5:8:half~ {{<!--{word}-->}} | C5:4:quarter_ D5:4:quarter")


@pytest_asyncio.fixture(scope="module", loop_scope="session")
async def _faulty():
    async with started(types.ClientCapabilities(), {"debounceMs": 0}, command=FAULTY) as editor:
        yield editor


@pytest_asyncio.fixture(loop_scope="session")
async def faulty(_faulty):
    yield _faulty
    await _faulty.reset()


def assert_reported(editor, word):
    assert editor.shown == [SHOWN]
    assert f"ZeroDivisionError: {word}" in editor.logged[0]
    assert "faulty_server.py" in editor.logged[0]


def assert_not_clean(diagnostics):
    (notice,) = diagnostics
    assert notice.severity == types.DiagnosticSeverity.Error
    assert "internal error" in notice.message


@pytest.mark.parametrize("word", ["FailOpen", "FailRead", "FailAcross"])
async def test_a_failed_check_stays_failed_until_its_cause_is_gone(faulty, word):
    document = await faulty.open(piece(word))
    assert_not_clean(document.diagnostics)
    for _ in range(3):
        document.save()
        assert_not_clean(await document.checked())
    document.replace("<step>D", "<step>E")
    assert_not_clean(await document.checked())
    assert_reported(faulty, word)
    document.rewrite(piece(""))
    assert await document.checked() == []


async def test_after_a_failed_edit_no_fix_is_offered_for_a_text_that_may_differ(faulty):
    document = await faulty.open(score("d4 1/4 C5:6:quarter"))
    (finding,) = document.diagnostics
    document.replace("Piano", "FailEdit")
    assert_not_clean(await document.checked())
    assert_reported(faulty, "FailEdit")
    assert await document.actions(finding.range) == []
    document.rewrite(document.text)
    assert await document.checked() == [finding]


async def test_a_failed_request_is_answered_with_an_error(faulty):
    document = await faulty.open(score("d4 1/4 C5:6:quarter {<!--FailHover-->}"))
    with pytest.raises(JsonRpcException) as failure:
        await document.hover(document.diagnostics[0].range.start)
    assert failure.value.code == types.ErrorCodes.InternalError
    assert (await document.actions())[0].title == "Set the duration of C5 on beat 1 to 4"
    assert_reported(faulty, "FailHover")


async def test_an_unknown_request_is_refused_without_alarm(editor):
    with pytest.raises(JsonRpcException) as refusal:
        await editor.client.protocol.send_request_async("musicxml/unknown", {})
    assert refusal.value.code == types.ErrorCodes.MethodNotFound
    await editor.settle()
    assert editor.shown == []


async def test_the_server_ends_when_the_editor_goes_away():
    ended = subprocess.run(SERVE, input=b"", capture_output=True, timeout=PATIENCE)
    assert (ended.returncode, ended.stdout, ended.stderr) == (0, b"", b"")
