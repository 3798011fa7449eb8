"""The attributes that a lost element had, as far as the elements around it tell."""

from collections.abc import Sequence

from musicxml_lsp.formats.musicxml.numbers import read_number
from musicxml_lsp.source.outline import Node

from .spot import ElementSpot, free_number, names_of, text_of

Attributes = list[tuple[str, str]]
_OF_INSTRUMENTS = ("score-instrument", "midi-instrument", "midi-device")
_ACTUAL = "time-modification/actual-notes"
_OTHER_PAGES = {"even": "odd", "odd": "even"}


def attributes_for(
    parent: ElementSpot, at: int, name: str, content: Sequence[Node] = (), text: str = ""
) -> Attributes:
    """Work out the attributes of a new element that is to stand in front of one child of a parent."""
    children = parent.node.children
    alike = [child for child in children if child.name == name]
    match name:
        case "barline":
            before, after = ("note" in names_of(side) for side in (children[:at], children[at:]))
            return [("location", "right" if not after else "middle" if before else "left")]
        case "direction":
            return _placement(parent, content)
        case "credit" if len(pages := {each.get("page") or "" for each in alike}) == 1 and min(pages):
            return [("page", min(pages))]
        case "part-group":
            return _group_start(children[:at], children[at:])
        case "tremolo" if (note := parent.within("note")) and text_of(note, _ACTUAL) == "2":
            earlier = [n for n in parent.peers("tremolo") if n.source is note.source and n.start < note.start]
            return [("type", "stop" if earlier and earlier[-1].get("type") == "start" else "start")]
        case "beam":
            return [("number", free_number(alike))]
        case "lyric" if alike or any(peer.get("number") for peer in parent.peers(name)):
            return [("number", free_number(alike))]
        case "clef" | "staff-details":
            return _staff_number(parent, alike)
        case "staff-layout":
            if parent.site and (parent.site.measure.end.staves or 1) > 1:
                # The top staff of the first part has no distance to give.
                return [("number", free_number(alike) if alike else "2")]
        case "creator" if len(parent.line) > 1:
            credits = parent.up.node.find_all("credit")
            roles = {
                text_of(each, "credit-type") for each in credits if text_of(each, "credit-words") == text
            }
            return [("type", role) for role in roles - {each.get("type") for each in alike} if role][:1]
        case "print" if parent.site and parent.site.index:
            if any(node.find("top-system-distance") for node in content):
                return [("new-page", "yes")]
            return [("new-system", "yes")] if "system-layout" in names_of(content) else []
        case "page-margins" if alike and (other := _OTHER_PAGES.get(alike[0].get("type") or "")):
            return [("type", other)]
        case "score-part" if len(parent.line) > 1:
            return _free_id(list(parent.up.node.find_all("part")), alike)
        case "score-instrument" | "midi-instrument":
            return _free_id([child for child in children if child.name in _OF_INSTRUMENTS], alike)
    return []


def is_complete(parent: ElementSpot, name: str, attributes: Attributes) -> bool:
    """True if a new child needs no attribute but these."""
    kind = parent.kind and parent.kind.child(name)
    return kind is not None and all(
        key in dict(attributes) for key, attribute in kind.attributes.items() if attribute.required
    )


def _placement(measure: ElementSpot, content: Sequence[Node]) -> Attributes:
    """Tell above from below the staff, in a score that says so: by the height on the page, or by such signs nearby."""
    signs = [sign for node in content for sign in node.children]
    placed = [peer for peer in measure.peers("direction") if peer.get("placement")]
    if not signs:
        return []
    heights = [read_number(signs[0].get(name)) for name in ("default-y", "relative-y")]
    if height := sum(filter(None, heights)):
        return [("placement", "above" if height > 0 else "below")]
    sides = {peer.get("placement") or "" for peer in placed if peer.find(f"direction-type/{signs[0].name}")}
    return [("placement", min(sides))] if len(sides) == 1 else []


def _group_start(before: Sequence[Node], after: Sequence[Node]) -> Attributes:
    """Give the attributes that start the group which stops further on, and which nothing has started."""
    started: set[str] = set()
    for node in (node for node in (*before, *after) if node.name == "part-group"):
        number = node.get("number") or "1"
        if node.get("type") == "stop" and number not in started and node in after:
            return [("type", "start"), ("number", number)]
        started = started | {number} if node.get("type") == "start" else started - {number}
    return []


def _free_id(users: Sequence[Node], alike: Sequence[Node]) -> Attributes:
    free = {user.get("id") or "" for user in users} - {node.get("id") for node in alike} - {""}
    return [("id", min(free))] if len(free) == 1 else []


def _staff_number(attributes: ElementSpot, alike: Sequence[Node]) -> Attributes:
    """Work out the staff of a new element.

    A clef beside others is for the staff that has none. One alone is for that of the note after it.
    """
    if attributes.site is None or (attributes.site.measure.end.staves or 1) == 1:
        return []
    if alike or attributes.node.find("staves"):
        return [("number", free_number(alike))]
    notes = list(attributes.editor.element.find_all("note"))
    items = attributes.editor.element.children
    ending = next(
        (n for n in items if n.start > attributes.node.start and n.name in ("note", "backup")), None
    )
    if ending not in notes:
        ending = next((note for note in reversed(notes) if note.start < attributes.node.start), None)
    return [("number", text_of(ending, "staff") or "1")]
