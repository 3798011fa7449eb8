"""Imports lsprotocol so that each of its classes is built when it is first used.

attrs takes a third of a second to build them all, which is most of the server's start, and a session uses
about one in six.
"""

import sys
from importlib import import_module
from threading import RLock
from typing import Any

import attrs

_define, _field = attrs.define, attrs.field
_building = RLock()


class _Field(dict[str, Any]):
    """The arguments of an `attrs.field`."""


class _Fields:
    """Stands in for `__attrs_attrs__`, through which attrs and cattrs learn all about a class."""

    def __get__(self, _instance: object, owner: type) -> Any:
        return _built(owner).__attrs_attrs__


def _deferred(cls: Any) -> Any:
    def build_and_init(self: object, *arguments: object, **named: object) -> None:
        _built(cls).__init__(self, *arguments, **named)

    cls.__attrs_attrs__, cls.__init__ = _Fields(), build_and_init
    return cls


def _built(cls: Any) -> Any:
    with _building:
        if isinstance(vars(cls).get("__attrs_attrs__"), _Fields):
            del cls.__attrs_attrs__, cls.__init__
            for name, value in list(vars(cls).items()):
                if isinstance(value, _Field):
                    setattr(cls, name, _field(**value))
            # With slots, attrs would make a new class, and the module has this one.
            _define(cls, slots=False)
            attrs.resolve_types(cls, vars(sys.modules[cls.__module__]), {})
    return cls


def import_lsprotocol() -> None:
    if "lsprotocol.types" in sys.modules:
        return
    attrs.define, attrs.field = _deferred, _Field  # type: ignore[assignment]
    try:
        import_module("lsprotocol.types")
    finally:
        attrs.define, attrs.field = _define, _field
    # Its first converter would else resolve the types of every class, and so build them all.
    vars(import_module("lsprotocol._hooks"))["_resolved_forward_references"] = True
