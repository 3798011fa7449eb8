"""Elements that stand one level above or below their place.

<attributes><beats>3</beats><beat-type>4</beat-type>  →  <attributes><time><beats>3</beats>…</time>
"""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import takewhile

from musicxml_lsp.edit.fix import Fix
from musicxml_lsp.edit.xml import New
from musicxml_lsp.schema.model import ElementType
from musicxml_lsp.schema.wording import tag
from musicxml_lsp.source.outline import Node

from .kinds import mend
from .spot import ElementSpot, moved, names_of, segments, source_of
from .wrappers import attributes_for, is_complete

# One of these means the same as two in a row. A second lyric or clef does not.
_LISTS = (
    "notations",
    "articulations",
    "ornaments",
    "technical",
    "dynamics",
    "attributes",
    "barline",
    "print",
)


def stray_fixes(spot: ElementSpot, homes: Sequence[str]) -> Iterator[Fix]:
    """Propose fixes for an element that its parent cannot have.

    `homes` are the children of its parent that could hold it.
    """
    parent = spot.up
    if not homes and len(parent.line) > 1:
        yield from _outward(spot)
    at = parent.node.children.index(spot.node)
    rows = {home: _row(parent, at, home) for home in homes}
    longest = max(map(len, rows.values()), default=0)
    fixes = {home: list(_inward(parent, at, home, row)) for home, row in rows.items() if len(row) == longest}
    if {"rest", "unpitched"} <= fixes.keys():
        marks = ("stem", "instrument", "notehead")
        is_struck = any(map(parent.node.find, marks)) or (
            any(parent.peers("unpitched")) and not any(rest.children for rest in parent.peers("rest"))
        )
        del fixes["rest" if is_struck else "unpitched"]
    # Where the row makes a whole element of one kind, it does not belong in a neighbour of another.
    if whole := [
        home for home in fixes if _is_whole(parent, home, rows[home]) and parent.allows_at(at, home)
    ]:
        fixes = {home: own for home, own in fixes.items() if home in whole or home in _LISTS}
    # A home that the measures around it never use is no rival to one that they do.
    used = [home for home in fixes if next(parent.peers(home), None)] if len(fixes) > 1 else []
    for home, own in fixes.items():
        is_unused = used and home not in used and home not in ("backup", "forward")
        yield from (_as_rival(fix) if is_unused else fix for fix in own)


def _as_rival(fix: Fix) -> Fix:
    return replace(fix, kind=fix.kind._replace(case="something speaks against it"))


def _outward(spot: ElementSpot) -> Iterator[Fix]:
    parent, above = spot.up, spot.up.up
    # What comes before all that belongs in the parent goes in front of it.
    is_first = spot.node is parent.node.children[0] and len(parent.node.children) > 1
    wanted = above.node.children.index(parent.node) + (not is_first)
    if (place := above.place_for(spot.node.name, wanted)) is not None:
        title = f"Move {tag(spot.node.name)} out of {tag(parent.node.name)}"
        yield Fix(title, moved(spot.editor, [spot.node], above.node, place), mend("move a stray out"))


def _row(parent: ElementSpot, at: int, home: str) -> list[Node]:
    """Return the stray and those after it that have lost the same home."""
    outer = parent.kind
    inner = outer and outer.child(home)
    assert outer and inner
    row: list[Node] = []
    for node in takewhile(lambda node: inner.child(node.name), parent.node.children[at:]):
        # What is valid in both, as <sound> is, belongs to the row only where it goes on with it.
        if outer.child(node.name) and not inner.grammar.after(names_of([*row, node])):
            break
        row.append(node)
    return row


def _is_whole(parent: ElementSpot, home: str, row: list[Node]) -> bool:
    kind = parent.kind and parent.kind.child(home)
    return kind is not None and all(kind.grammar.accepts(names_of(each)) for each in segments(kind, row))


def _inward(parent: ElementSpot, at: int, home: str, row: list[Node]) -> Iterator[Fix]:
    kind = parent.kind and parent.kind.child(home)
    assert kind
    wrapping, joining = _wrapping(parent, at, home, kind, row), _joining(parent, at, home, row)
    is_whole = _is_whole(parent, home, row)
    if joining and (home in _LISTS or not (wrapping and is_whole)):
        yield joining
    elif wrapping and is_whole:
        yield wrapping
        if joining:
            yield _as_rival(joining)
    elif wrapping:
        yield _as_rival(wrapping)


def _wrapping(parent: ElementSpot, at: int, home: str, kind: ElementType, row: list[Node]) -> Fix | None:
    attributes = attributes_for(parent, at, home, row)
    place = parent.place_for(home, at)
    if place is None or not is_complete(parent, home, attributes):
        return None
    new = [New(home, [source_of(node) for node in each], attributes) for each in segments(kind, row)]
    edits = moved(parent.editor, row, parent.node, place, new)
    return Fix(f"Put {tag(row[0].name)} in a new {tag(home)}", edits, mend("wrap a stray"))


def _joining(parent: ElementSpot, at: int, home: str, row: list[Node]) -> Fix | None:
    """Make the fix that moves strays into the nearest such element.

    They pass no note or move, which would change their time.
    """
    children = parent.node.children
    for side, is_before in ((children[:at][::-1], True), (children[at + len(row) :], False)):
        reach = side if home in _LISTS else side[:1]
        existing = next((node for node in reach if node.name in (home, "note", "backup", "forward")), None)
        if existing is None or existing.name != home:
            continue
        inner = replace(parent, line=[*parent.line, existing], names=(*parent.names, home))
        places = range(len(existing.children) + 1)
        for place in reversed(places) if is_before else places:
            if inner.allows_at(place, *names_of(row)):
                edits = moved(parent.editor, row, existing, place)
                return Fix(f"Move {tag(row[0].name)} into {tag(home)}", edits, mend("move a stray in"))
    return None
