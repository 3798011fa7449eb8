"""The parameters of our own requests. They are not part of LSP, so they come untyped."""

from typing import Any, TypeVar

from lsprotocol import types
from pygls.exceptions import JsonRpcInvalidParams

T = TypeVar("T")
_KINDS = {str: "a string", int: "an integer", list: "a list"}


def given(params: Any, path: str, kind: type[T], default: T | None = None) -> T:
    for name in path.split("."):
        params = getattr(params, name, None)
    value = default if params is None else params
    if not isinstance(value, kind) or isinstance(value, bool):
        raise JsonRpcInvalidParams(f"{path} must be {_KINDS[kind]}.")
    return value


def given_position(params: Any, path: str) -> types.Position:
    line, character = (max(given(params, f"{path}.{name}", int), 0) for name in ("line", "character"))
    return types.Position(line, character)
