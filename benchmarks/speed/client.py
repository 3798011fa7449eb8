"""A blocking LSP client on the standard streams of a real server process."""

import json
import re
import subprocess
import sys
import time
from itertools import takewhile
from pathlib import Path
from typing import Any, NamedTuple

URI = "file:///benchmark/score.musicxml"
_TOP = {"start": {"line": 0, "character": 0}, "end": {"line": 0, "character": 0}}
_CAPABILITIES = {
    "textDocument": {
        "hover": {"contentFormat": ["markdown"]},
        "codeAction": {"resolveSupport": {"properties": ["edit"]}, "dataSupport": True},
        "completion": {"completionItem": {"snippetSupport": True}},
    }
}


def memory(pid: int | str, field: str) -> int:
    """In bytes, from Linux's /proc: `VmRSS` now, or `VmHWM` at its peak."""
    return 1024 * int(re.search(rf"{field}:\s*(\d+)", Path(f"/proc/{pid}/status").read_text())[1])


class Opening(NamedTuple):
    first: float
    """The seconds until the first diagnostics."""
    complete: float
    diagnostics: list[dict[str, Any]]


class Client:
    def __init__(self, checkout: Path | None = None, folder: Path | None = None, **options: object) -> None:
        command = [sys.executable, "-m", "musicxml_lsp", "serve"]
        self.process = subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, cwd=checkout)
        self._id = self.version = 0
        options = {"debounceMs": 0, **options}
        self.progress: str | None = None
        """The kind of the latest report on the check of the folder."""
        self._counting = None
        capabilities = _CAPABILITIES | ({"window": {"workDoneProgress": True}} if folder else {})
        root = folder and folder.as_uri()
        self.request(
            "initialize",
            processId=None,
            rootUri=root,
            capabilities=capabilities,
            initializationOptions=options,
        )
        self.notify("initialized")

    def __enter__(self) -> "Client":
        return self

    def __exit__(self, *_: object) -> None:
        self.notify("exit")
        self.process.communicate()

    def _send(self, message: dict[str, Any]) -> None:
        body = json.dumps({"jsonrpc": "2.0", **message}).encode()
        self.process.stdin.write(b"Content-Length: %d\r\n\r\n%b" % (len(body), body))
        self.process.stdin.flush()

    def _receive(self) -> dict[str, Any]:
        headers = b"".join(takewhile(bytes.strip, self.process.stdout))
        if not headers:
            raise EOFError("The server has ended.")
        message = json.loads(self.process.stdout.read(int(re.search(rb"Length: (\d+)", headers)[1])))
        if message.get("method") == "window/workDoneProgress/create":
            self._send({"id": message["id"], "result": None})
        elif message.get("method") == "$/progress":
            token, value = message["params"]["token"], message["params"]["value"]
            self._counting = token if "percentage" in value else self._counting
            self.progress = value["kind"] if token == self._counting else self.progress
        return message

    def notify(self, method: str, **params: object) -> None:
        self._send({"method": method, "params": params})

    def ask(self, method: str, **params: object) -> None:
        """Send a request, and go on without its answer."""
        self._id += 1
        self._send({"id": self._id, "method": method, "params": params})

    def request(self, method: str, **params: object) -> Any:
        self.ask(method, **params)
        while (message := self._receive()).get("id") != self._id or "method" in message:
            pass
        return message["result"]

    def timed(self, method: str, **params: object) -> float:
        start = time.perf_counter()
        self.request(method, textDocument={"uri": URI}, **params)
        return time.perf_counter() - start

    def diagnostics(self) -> list[dict[str, Any]]:
        while True:
            message = self._receive()
            if message.get("method") == "textDocument/publishDiagnostics":
                if message["params"].get("version") == self.version:
                    return message["params"]["diagnostics"]

    def open(self, text: str) -> Opening:
        start = time.perf_counter()
        self.version += 1
        document = {"uri": URI, "languageId": "xml", "version": self.version, "text": text}
        self.notify("textDocument/didOpen", textDocument=document)
        self.diagnostics()
        first = time.perf_counter() - start
        # Those may be only the first few. Code actions wait for the whole check.
        self.timed("textDocument/codeAction", range=_TOP, context={"diagnostics": []})
        complete = time.perf_counter() - start
        self._change(_TOP, "")
        return Opening(first, complete, self.diagnostics())

    def close(self) -> None:
        self.notify("textDocument/didClose", textDocument={"uri": URI})

    def edit(self, line: int, column: int, removed: int, text: str) -> float:
        """The time from an edit to its diagnostics."""
        span = {
            "start": {"line": line, "character": column},
            "end": {"line": line, "character": column + removed},
        }
        start = time.perf_counter()
        self._change(span, text)
        self.diagnostics()
        return time.perf_counter() - start

    def apply(self, edits: list[dict[str, Any]]) -> None:
        """Make the server's edits, as one change."""
        self.version += 1
        changes = [{"range": edit["range"], "text": edit["newText"]} for edit in reversed(edits)]
        document = {"uri": URI, "version": self.version}
        self.notify("textDocument/didChange", textDocument=document, contentChanges=changes)

    def _change(self, span: dict[str, Any], text: str) -> None:
        self.version += 1
        self.notify(
            "textDocument/didChange",
            textDocument={"uri": URI, "version": self.version},
            contentChanges=[{"range": span, "text": text}],
        )

    def memory(self, field: str = "VmRSS") -> int:
        return memory(self.process.pid, field)
