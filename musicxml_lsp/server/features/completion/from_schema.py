"""The elements, attributes, values and end tags that the XSD allows at the cursor."""

from collections.abc import Iterable, Iterator, Sequence
from itertools import takewhile

from lsprotocol.types import CompletionItemKind

from musicxml_lsp.schema.grammar import Grammar, State
from musicxml_lsp.schema.model import ElementType, element_type

from .cursor import Cursor, is_unclosed
from .offers import Offer, as_plain, blank, choice

# Their children are rare.
_USUALLY_EMPTY = ("rest", "sound")
# Order is decided by the siblings nearby.
_LOOK_AHEAD = 30


def elements(cursor: Cursor) -> Iterator[Offer]:
    """Offer the elements that the schema allows at the cursor. Each text starts with its `<`."""
    parent = element_type(cursor.path)
    if parent is None:
        return
    for name in _names(parent.grammar, cursor):
        if kind := parent.child(name):
            yield _element(name, kind)


def _names(grammar: Grammar, cursor: Cursor) -> list[str]:
    state = grammar.start
    for child in cursor.before:
        state = _step(grammar, state, child.name) or state
    # An element with no end tag seems to hold all that follows it.
    following = list(takewhile(grammar.declarations.__contains__, (child.name for child in cursor.after)))
    del following[_LOOK_AHEAD:]
    moves = grammar.moves(state)
    if not _can_follow(grammar, state, following):
        return list(moves)
    return [name for name, target in moves.items() if _can_follow(grammar, target, following)]


def _step(grammar: Grammar, state: State, name: str) -> State | None:
    """Return the state after a child, even if some children that must come before it are not written yet."""
    between = grammar.bridge(state, name)
    return None if between is None else grammar.after([*between, name], state)


def _can_follow(grammar: Grammar, state: State, names: Sequence[str]) -> bool:
    for name in names:
        if (after := _step(grammar, state, name)) is None:
            return False
        state = after
    return True


def _element(name: str, kind: ElementType) -> Offer:
    required = {key: each.value.choices for key, each in kind.attributes.items() if each.required}
    start = f"<{name}" + "".join(f' {key}="{_among(values)}"' for key, values in required.items())
    offer = Offer(name, f"{start}/>", CompletionItemKind.Property, documentation=kind.documentation)
    if kind.is_empty or name in _USUALLY_EMPTY:
        return offer
    # Without a snippet the cursor lands after the text, so the end tag is left for later.
    return offer._replace(
        text=f"{start}>{blank()}</{name}>", plain=as_plain(offer._replace(text=f"{start}>"))
    )


def _among(values: Iterable[str]) -> str:
    return choice([value for value in values if value])


def end_tag(cursor: Cursor, asked: bool) -> Iterator[Offer]:
    """Offer the end tag of an element that lacks one. After `</`, it is offered for any element."""
    if cursor.path and (asked or is_unclosed(cursor.parent)):
        name = cursor.path[-1]
        yield Offer(f"/{name}", f"</{name}>", CompletionItemKind.Property)


def attributes(cursor: Cursor) -> Iterator[Offer]:
    kind = element_type((*cursor.path, cursor.element))
    known = kind.attributes.items() if kind else ()
    for name, attribute in sorted(known, key=lambda entry: not entry[1].required):
        if name not in cursor.given:
            yield Offer(
                name,
                name if cursor.finished else f'{name}="{_among(attribute.value.choices)}"',
                CompletionItemKind.Field,
                "required" if attribute.required else None,
                attribute.documentation,
            )


def attribute_values(cursor: Cursor) -> Iterator[Offer]:
    kind = element_type((*cursor.path, cursor.element))
    if kind and (attribute := kind.attributes.get(cursor.attribute)):
        ending = "" if cursor.finished else cursor.quote
        for value in filter(None, attribute.value.choices):
            yield Offer(value, value + ending, CompletionItemKind.EnumMember)


def values(cursor: Cursor) -> Iterator[Offer]:
    kind = element_type(cursor.path)
    for value in filter(None, kind.value.choices if kind and kind.value else ()):
        yield Offer(value, value, CompletionItemKind.EnumMember)
