"""Writes lsprotocol's objects as JSON.

Its own converter first builds every class that a message could hold, which is slow where few of them occur.
"""

from functools import cache
from typing import Any

import attrs
from lsprotocol import types

_NEVER = object()


def as_json(value: Any) -> dict[str, Any]:
    """Only the top level, as the `default` of `json.dumps`."""
    if type(value) is types.Range:
        # Most objects of a long message are these.
        start, end = value.start, value.end
        return {
            "start": {"line": start.line, "character": start.character},
            "end": {"line": end.line, "character": end.character},
        }
    return {
        key: held
        for name, key, omitted in _fields(value.__class__)
        if (held := getattr(value, name)) != omitted
    }


def camel_case(name: str) -> str:
    first, *rest = name.split("_")
    return first + "".join(word.title() for word in rest)


@cache
def _fields(kind: type) -> list[tuple[str, str, object]]:
    """Each with its name in LSP, and the value at which it is left out."""
    return [
        (
            field.name,
            camel_case(field.name),
            _NEVER if types.is_special_property(kind, field.name) else field.default,
        )
        for field in attrs.fields(kind)
    ]
