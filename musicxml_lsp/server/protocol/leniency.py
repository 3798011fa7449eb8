"""LSP asks a server to ignore the values that it does not know. lsprotocol refuses the whole message."""

from collections.abc import Callable, Sequence
from types import UnionType
from typing import Any, Union, get_args, get_origin, get_type_hints

Structure = Callable[[Any, Any], object]


def understood(value: Any, kind: Any, structure: Structure) -> Any:
    """Return the JSON without the parts that do not fit their type in lsprotocol, or None if nothing is left."""
    if _fits(value, kind, structure):
        return value
    for option in get_args(kind) if get_origin(kind) in (Union, UnionType) else (kind,):
        pruned: Any
        if isinstance(value, list) and get_origin(option) in (Sequence, list):
            items = (understood(item, get_args(option)[0], structure) for item in value)
            pruned = [item for item in items if item is not None]
        elif isinstance(value, dict) and hasattr(option, "__attrs_attrs__"):
            kinds = {_camel_case(name): hint for name, hint in get_type_hints(option).items()}
            fields = {name: understood(value[name], kinds[name], structure) for name in value.keys() & kinds}
            pruned = {name: field for name, field in fields.items() if field is not None}
        else:
            continue
        if _fits(pruned, kind, structure):
            return pruned
    return None


def _fits(value: Any, kind: Any, structure: Structure) -> bool:
    try:
        structure(value, kind)
    except Exception:
        return False
    return True


def _camel_case(name: str) -> str:
    first, *rest = name.split("_")
    return first + "".join(word.title() for word in rest)
