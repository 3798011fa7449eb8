import asyncio
import threading

import pytest
from lsprotocol import types

from musicxml_lsp.check.document import Document
from musicxml_lsp.repair.rounds import repairing
from musicxml_lsp.server.features.actions import code_actions
from musicxml_lsp.server.session import Buffer, Session
from tests.scores import score
from tests.server.editor import PATIENCE


def test_a_cancelled_fix_all_stops_its_thread(monkeypatch):
    begun, cancelled, searched = threading.Event(), threading.Event(), []
    search = repairing.fix_to_apply

    def slow_search(finder, located, by_habit):
        searched.append(located)
        begun.set()
        cancelled.wait(PATIENCE)
        return search(finder, located, by_habit)

    monkeypatch.setattr(repairing, "fix_to_apply", slow_search)
    server = Session()
    monkeypatch.setattr(server, "can", lambda _: None)
    text = score("d4 2/4 C5:6:quarter D5:4:quarter | C5:4:quarter D5:8:quarter | C5:2:half")
    server.buffers["file:///a.xml"] = Buffer("file:///a.xml", 1, Document(text))
    action = types.CodeAction(
        "Fix all", data={"uri": "file:///a.xml", "version": 1, "rule": "duration-mismatch"}
    )

    async def cancel():
        task = asyncio.ensure_future(code_actions._resolve(server, action))
        await asyncio.to_thread(begun.wait, PATIENCE)
        task.cancel()
        with pytest.raises(asyncio.CancelledError):
            await task
        cancelled.set()

    # This waits for the thread to end.
    with asyncio.Runner(loop_factory=asyncio.new_event_loop) as runner:
        runner.run(cancel())
    assert (len(searched), action.edit) == (1, None)
