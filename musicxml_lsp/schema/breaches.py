"""Finds every way in which an element breaks the XSD. libxml2 stops at a parent's first unexpected child."""

import re
from collections.abc import Collection, Iterator
from enum import Enum, auto
from typing import NamedTuple

from musicxml_lsp.source.parsing import Element

from .model import ElementType, element_type
from .order import Misplaced, Missing, changes
from .spelling import nearest
from .validation import is_surely_valid
from .values import ValueType, collapsed
from .xsd import PREFIXES

_LONGEST_NAME = 60
_WORD = re.compile("[a-z]+")


class BreachKind(Enum):
    UNKNOWN = auto()
    """A child that its parent cannot have. `options` are the names that it may be a slip for."""
    STRAY = auto()
    """A child that belongs one level down, in the first of `options`. With none, one level up."""
    MISPLACED = auto()
    SURPLUS = auto()
    """A child that a sibling rules out, or that stands without the first of `options`."""
    MISSING = auto()
    """It lacks a child: any one of `options`."""
    VALUE = auto()
    TEXT_INSIDE = auto()
    TEXT_AFTER = auto()
    UNKNOWN_ATTRIBUTE = auto()
    MISSING_ATTRIBUTE = auto()
    NAMESPACE = auto()
    DUPLICATE_ID = auto()


class Breach(NamedTuple):
    kind: BreachKind
    names: tuple[str, ...]
    """The element at breach and its ancestors, from the root down."""
    path: tuple[int, ...]
    """The same element, by counting children from the element that was examined."""
    attribute: str | None = None
    text: str = ""
    options: tuple[str, ...] = ()
    sibling: str | None = None
    """The rival of a surplus child, or what a misplaced one has to get past."""
    distance: int = 0
    """To the child in front of which it belongs: from a misplaced child, or from the first for a missing one."""

    @property
    def name(self) -> str:
        return self.names[-1]

    @property
    def value_type(self) -> ValueType | None:
        owner = element_type(self.names)
        if owner is None or self.attribute is None:
            return owner.value if owner else None
        return owner.attributes[self.attribute].value


def score_breaches(root: Element) -> list[Breach]:
    """Of a score whose measures are left empty."""
    if is_surely_valid(root):
        return []
    name = _name(root)
    if (kind := element_type([name])) is None:
        return []
    if root.tag != name:
        return [Breach(BreachKind.NAMESPACE, (name,), (), text=root.nsmap[None])]
    return [*_examine(root, kind, (name,), ()), *_duplicate_ids(root, kind, (name,), (), set())]


def slice_breaches(root: str, element: Element, may_be_long: bool) -> list[Breach]:
    """Of one measure of one part. Its children are valid or not each by itself."""
    if is_surely_valid(element, may_be_long):
        return []
    names = (root, "part", "measure") if root == "score-partwise" else (root, "measure", "part")
    kind = element_type(names)
    if kind is None or _name(element) != names[-1]:
        return []
    if element.tag != names[-1]:
        return [Breach(BreachKind.NAMESPACE, names, (), text=element.nsmap[None])]
    declared = kind.grammar.declarations
    sound = {
        at
        for at, child in enumerate(element)
        if child.tag in declared and is_surely_valid(child, may_be_long)
    }
    return list(_examine(element, kind, names, (), sound))


def _name(element: Element) -> str:
    local = str(element.tag).rpartition("}")[2]
    return f"{element.prefix}:{local}" if element.prefix else local


def _accepts(value: ValueType, text: str) -> bool:
    # Programs read a value with spaces around it, though some of the XSD's types count them.
    return value.accepts(text) or value.accepts(collapsed(text))


def _examine(
    element: Element,
    kind: ElementType,
    names: tuple[str, ...],
    path: tuple[int, ...],
    sound: Collection[int] = (),
) -> Iterator[Breach]:
    yield from _attribute_breaches(element, kind, names, path)
    text = element.text or ""
    if kind.value is None:
        if collapsed(text):
            yield Breach(BreachKind.TEXT_INSIDE, names, path, text=collapsed(text))
    elif not len(element) and not _accepts(kind.value, text):
        yield Breach(BreachKind.VALUE, names, path, text=collapsed(text))

    grammar = kind.grammar
    # The children that take part in the order, under the names that they were meant to have.
    ordered: list[tuple[int, str]] = []
    types: dict[int, tuple[Element, ElementType]] = {}
    # The elements that could hold the whole row of strays up to here.
    homes: set[str] = set()
    # A child or a text that makes no sense may be all that is wrong with what seems to be missing.
    puzzling = kind.value is None and bool(collapsed(text))
    for at, child in enumerate(element):
        name = _name(child)
        if kind.value is None and (tail := collapsed(child.tail or "")):
            puzzling = True
            yield Breach(BreachKind.TEXT_AFTER, (*names, name), (*path, at), text=tail)
        if child.prefix:
            continue
        if child.tag != name:
            puzzling = True
            yield Breach(BreachKind.NAMESPACE, (*names, name), (*path, at), text=child.nsmap[None])
        elif inner := kind.child(name):
            ordered.append((at, name))
            homes.clear()
            if at not in sound:
                types[at] = child, inner
        else:
            puzzling = True
            breach = _foreign_child(kind, child, (*names, name), (*path, at))
            own = set(breach.options) if breach.kind is BreachKind.STRAY else set()
            # Children in a row that lack the same parent have one cause.
            if not homes & own:
                yield breach
            homes = homes & own or own

    def index(place: int) -> int:
        return ordered[place][0] if place < len(ordered) else len(element)

    listed = tuple(name for _, name in ordered)
    for change in () if grammar.accepts(listed) else changes(grammar, listed):
        if isinstance(change, Missing):
            # A <grace> excuses a note from its duration, but it is the duration that is missing.
            options = ("duration",) if change.names == ("grace",) else change.names
            if not puzzling:
                yield Breach(BreachKind.MISSING, names, path, options=options, distance=index(change.before))
            continue
        at, name = ordered[change.at]
        if isinstance(change, Misplaced):
            passed = listed[change.before - (change.before > change.at)]
            distance = index(change.before) - at
            yield Breach(BreachKind.MISPLACED, (*names, name), (*path, at), sibling=passed, distance=distance)
        elif not (puzzling and (change.needs or not change.rival)):
            types.pop(at, None)
            needs = (change.needs,) if change.needs else ()
            yield Breach(BreachKind.SURPLUS, (*names, name), (*path, at), options=needs, sibling=change.rival)
    for at, (child, inner) in types.items():
        yield from _examine(child, inner, (*names, str(child.tag)), (*path, at))


def _foreign_child(
    parent: ElementType, child: Element, names: tuple[str, ...], path: tuple[int, ...]
) -> Breach:
    name, declared = names[-1], parent.grammar.declarations
    homes = [
        home for home in declared if (inner := parent.child(home)) and name in inner.grammar.declarations
    ]
    if homes or element_type((*names[:-2], name)):
        return Breach(BreachKind.STRAY, names, path, options=tuple(homes))
    return Breach(
        BreachKind.UNKNOWN, names, path, options=tuple(nearest(name, declared) or _akin(parent, child))
    )


def _akin(parent: ElementType, child: Element) -> list[str]:
    """The allowed elements that share a word with its name, and could hold what it holds."""
    own = set(_WORD.findall(str(child.tag)[:_LONGEST_NAME].lower()))
    names = [name for name in parent.grammar.declarations if not own.isdisjoint(name.split("-"))]
    return [name for name in names if (kind := parent.child(name)) and _could_hold(kind, child)]


def _could_hold(kind: ElementType, element: Element) -> bool:
    if len(element):
        return kind.grammar.accepts(str(child.tag) for child in element)
    text = collapsed(element.text or "")
    return bool(text and kind.value and _accepts(kind.value, text)) or (not text and kind.is_empty)


def _attribute_breaches(
    element: Element, kind: ElementType, names: tuple[str, ...], path: tuple[int, ...]
) -> Iterator[Breach]:
    present = {}
    for key, text in element.items():
        namespace, _, local = key.lstrip("{").rpartition("}")
        if not namespace:
            present[local] = text
        elif namespace in PREFIXES:
            present[f"{PREFIXES[namespace]}:{local}"] = text
    absent = [name for name in kind.attributes if name not in present]
    meant: list[str] = []
    for name, text in present.items():
        if name not in kind.attributes:
            options = [other for other in absent if other.endswith(f":{name}")] or nearest(name, absent)
            meant += options
            yield Breach(BreachKind.UNKNOWN_ATTRIBUTE, names, path, name, options=tuple(options))
        elif not _accepts(kind.attributes[name].value, text):
            yield Breach(BreachKind.VALUE, names, path, name, collapsed(text))
    for name in absent:
        if kind.attributes[name].required and name not in meant:
            yield Breach(BreachKind.MISSING_ATTRIBUTE, names, path, name)


def _duplicate_ids(
    element: Element, kind: ElementType, names: tuple[str, ...], path: tuple[int, ...], seen: set[str]
) -> Iterator[Breach]:
    own = collapsed(element.get("id", ""))
    if own and "id" in kind.attributes and kind.attributes["id"].value.base == "id":
        if own in seen:
            yield Breach(BreachKind.DUPLICATE_ID, names, path, "id", own)
        seen.add(own)
    for at, child in enumerate(element):
        if inner := kind.child(name := str(child.tag)):
            yield from _duplicate_ids(child, inner, (*names, name), (*path, at), seen)
