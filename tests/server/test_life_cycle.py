"""The server as a process, spoken to in plain JSON."""

import json
import re
import subprocess
import sys

import pytest

from tests.scores import score
from tests.server.editor import PATIENCE

START = {"id": "start", "method": "initialize", "params": {"capabilities": {}}}
SHUTDOWN, EXIT = {"id": "end", "method": "shutdown"}, {"method": "exit"}
SYMBOLS = {
    "id": 1,
    "method": "textDocument/foldingRange",
    "params": {"textDocument": {"uri": "file:///a.xml"}},
}


def talk(*messages, arguments=(), before=""):
    """The exit status, and all that the server sent. Its input stays open, as an editor's does."""
    bodies = [
        each if isinstance(each, bytes) else json.dumps({"jsonrpc": "2.0", **each}).encode()
        for each in messages
    ]
    command = [
        sys.executable,
        "-c",
        f"{before}\nfrom musicxml_lsp.cli.main import main; main()",
        "serve",
        *arguments,
    ]
    with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE) as server:
        try:
            server.stdin.write(
                b"".join(b"Content-Length: %d\r\n\r\n%b" % (len(body), body) for body in bodies)
            )
            server.stdin.flush()
            status = server.wait(PATIENCE)
        finally:
            server.kill()
        sent = re.split(rb"Content-Length: .*?\r\n\r\n", server.stdout.read(), flags=re.DOTALL)
    return status, [json.loads(body) for body in sent[1:]]


def codes(sent):
    return [(each["id"], each.get("error", {}).get("code")) for each in sent if "method" not in each]


@pytest.mark.parametrize(
    ("messages", "status"), [([START, SHUTDOWN], 0), ([START], 1), ([], 1), ([SHUTDOWN], 1)], ids=str
)
def test_exit_has_status_0_only_after_shutdown(messages, status):
    assert talk(*messages, EXIT)[0] == status


def test_requests_are_served_only_between_initialize_and_shutdown():
    document = {"uri": "file:///a.xml", "languageId": "xml", "version": 1, "text": score("d1 C5:1:quarter")}
    opened = {"method": "textDocument/didOpen", "params": {"textDocument": document}}
    _, sent = talk(SYMBOLS, opened, START, START, SHUTDOWN | {"params": {}}, opened, SYMBOLS, SHUTDOWN, EXIT)
    assert codes(sent) == [
        (1, -32002),
        ("start", None),
        ("start", -32600),
        ("end", None),
        (1, -32600),
        ("end", -32600),
    ]
    assert [each for each in sent if "method" in each] == []


def test_every_request_gets_an_answer():
    refused = [
        (SYMBOLS | {"params": {"textDocument": 5}}, (1, -32602)),
        ({"id": 2, "method": "textDocument/hover"}, (2, -32602)),
        ({"id": 3, "method": "textDocument/moniker"}, (3, -32601)),
        ({"id": 4, "method": "$/unknown"}, (4, -32601)),
        ({"id": 5}, (5, -32600)),
        (SYMBOLS | {"id": 6, "jsonrpc": "1.0"}, (6, -32600)),
        ({"id": 7, "method": "initialized", "params": {}}, (7, -32600)),
        (SYMBOLS | {"id": [8]}, (None, -32600)),
        (b"[]", (None, -32600)),
        (b'{"id": 9, "method"', (None, -32700)),
    ]
    status, sent = talk(START | {"params": {}}, START, *(message for message, _ in refused), SHUTDOWN, EXIT)
    assert codes(sent) == [
        ("start", -32602),
        ("start", None),
        *(answer for _, answer in refused),
        ("end", None),
    ]
    assert (status, [each for each in sent if "method" in each]) == (0, [])


def test_unknown_values_in_the_capabilities_are_ignored_and_the_others_count():
    capabilities = {
        "textDocument": {
            "hover": {"contentFormat": ["asciidoc", "markdown"]},
            "documentSymbol": {"symbolKind": {"valueSet": [1, 99]}},
            "completion": {"insertTextMode": 7, "completionItem": {"tagSupport": True}},
            "semanticTokens": {"formats": ["absolute"]},
        },
        "workspace": {"configuration": True, "workspaceEdit": {"failureHandling": "retry"}},
    }
    start = START | {"params": {"capabilities": capabilities, "trace": "compact"}}
    _, sent = talk(start, {"method": "initialized", "params": {}}, SYMBOLS, SHUTDOWN, EXIT)
    assert sent[0]["result"]["serverInfo"]["name"] == "musicxml-lsp"
    assert "workspace/configuration" in [each.get("method") for each in sent]


@pytest.mark.parametrize("arguments", [["--clientProcessId=1", "--stdio"], ["--clientProcessId", "1"]])
def test_the_process_id_of_the_client_is_accepted(arguments):
    assert talk(START, SHUTDOWN, EXIT, arguments=arguments)[0] == 0


def test_no_thread_keeps_the_process_alive_after_exit():
    endless = "import threading; threading.Thread(target=threading.Event().wait).start()"
    assert talk(START, SHUTDOWN, EXIT, before=endless)[0] == 0
