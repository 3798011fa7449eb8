"""Enforces LSP's life cycle, and makes sure that every request gets an answer. pygls does neither."""

import json
import threading
from enum import Enum, auto
from typing import Any

from lsprotocol import types
from pygls.protocol import LanguageServerProtocol

from .leniency import Structure, understood

_Codes = types.ErrorCodes


class _Stage(Enum):
    NEW = auto()
    RUNNING = auto()
    SHUT_DOWN = auto()


class LifeCycle(LanguageServerProtocol):
    def __init__(self, server: Any, converter: Any) -> None:
        self._structure: Structure = converter.structure
        self._stage = _Stage.NEW
        self.exited = threading.Event()
        self.exit_status = 0
        super().__init__(server, converter)

    def structure_message(self, data: dict[str, Any]) -> dict[str, Any]:
        """pygls calls this while it reads the JSON, where a failure loses the request's id."""
        return data

    def handle_message(self, message: Any) -> None:
        if not isinstance(message, dict):
            self.refuse(None, _Codes.InvalidRequest, "A message must be a JSON object.")
        elif "method" not in message and ("result" in message or "error" in message):
            super().handle_message(super().structure_message(message))
        elif "id" in message:
            self._request(message)
        elif message.get("method") == types.EXIT:
            self.exit_status = 0 if self._stage is _Stage.SHUT_DOWN else 1
            self.exited.set()
        elif self._stage is _Stage.RUNNING and self._handles(message.get("method")):
            super().handle_message(self._structured(message))

    def refuse(self, request: int | str | None, code: types.ErrorCodes, reason: str) -> None:
        self._write({"id": request, "error": {"code": code, "message": reason}})

    def notify_as_is(self, method: str, params: dict[str, Any]) -> None:
        """Send a notification whose parameters are plain JSON already."""
        self._write({"method": method, "params": params})

    def _write(self, message: dict[str, Any]) -> None:
        body = json.dumps({"jsonrpc": self.VERSION, **message}).encode()
        assert self.writer
        self.writer.write(b"Content-Length: %d\r\n\r\n%b" % (len(body), body))

    def _request(self, message: dict[str, Any]) -> None:
        request, method = message["id"], message.get("method")
        if type(request) not in (int, str):
            self.refuse(None, _Codes.InvalidRequest, "A request's id must be an integer or a string.")
        elif refusal := self._refusal(message):
            self.refuse(request, *refusal)
        else:
            try:
                structured = self._structured(message)
            except Exception:
                self.refuse(request, _Codes.InvalidParams, f"The parameters of {method} do not follow LSP.")
                return
            if not hasattr(structured, "id"):
                self.refuse(request, _Codes.InvalidRequest, f"{method} is a notification, and takes no id.")
                return
            if method in (types.INITIALIZE, types.SHUTDOWN):
                self._stage = _Stage.RUNNING if method == types.INITIALIZE else _Stage.SHUT_DOWN
            super().handle_message(structured)

    def _refusal(self, message: dict[str, Any]) -> tuple[types.ErrorCodes, str] | None:
        method = message.get("method")
        if message.get("jsonrpc") != self.VERSION or not isinstance(method, str):
            return _Codes.InvalidRequest, 'A request needs "jsonrpc": "2.0" and a method.'
        if self._stage is _Stage.SHUT_DOWN:
            return _Codes.InvalidRequest, "The server is shut down."
        if self._stage is _Stage.NEW and method != types.INITIALIZE:
            return _Codes.ServerNotInitialized, "The first request must be initialize."
        if self._stage is _Stage.RUNNING and method == types.INITIALIZE:
            return _Codes.InvalidRequest, "The server is initialized already."
        if not self._handles(method):
            return _Codes.MethodNotFound, f"Method Not Found: {method}"
        return None

    def _handles(self, method: object) -> bool:
        return method in (types.CANCEL_REQUEST, *self.fm.builtin_features, *self.fm.features)

    def _structured(self, message: dict[str, Any]) -> Any:
        method, params = message["method"], message.get("params")
        if method == types.INITIALIZE:
            params = understood(params, types.InitializeParams, self._structure)
        elif method == types.INITIALIZED:
            params = {}
        elif method == types.SHUTDOWN:
            params = None
        envelope: dict[str, Any] = {name: message[name] for name in ("id", "method") if name in message}
        return super().structure_message({"jsonrpc": self.VERSION, **envelope, "params": params})
