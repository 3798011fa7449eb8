"""Directions at their beats, and their way to the start or the end of another measure."""

from collections.abc import Container, Iterator

from musicxml_lsp.check.measures.sites import SlotSite
from musicxml_lsp.edit.xml import Editor, New
from musicxml_lsp.formats.musicxml.numbers import read_number
from musicxml_lsp.score.time import QUARTER, Time, divide
from musicxml_lsp.source.edits import Edit
from musicxml_lsp.source.outline import COMMENT, Node

_HEADING = ("print", "attributes")


def placed(site: SlotSite, *names: str) -> Iterator[tuple[int, Node, Time]]:
    """Children of a measure, each with its item and the time at which it stands in the file."""
    ends = {step.index: max(step.end, 0) for step in site.measure.steps()}
    cursor: Time = 0
    for index, node in enumerate(site.editor.element.children):
        cursor = ends.get(index, cursor)
        if node.name in names:
            yield index, node, cursor


def offset_of(site: SlotSite, index: int, node: Node) -> Time:
    count = read_number(offset.value) if (offset := node.find("offset")) else None
    return divide((count or 0) * QUARTER, site.measure.context_at(index).divisions or 1)


def in_time(site: SlotSite) -> list[tuple[Time, Node]]:
    """Its directions and sounds, in the order in which they take effect."""
    found = placed(site, "direction", "sound")
    timed = ((cursor + offset_of(site, index, node), node) for index, node, cursor in found)
    return sorted(timed, key=lambda pair: pair[0])


def lifted(editor: Editor, node: Node, kept: Container[Node], more: list[Edit] | None = None) -> str:
    """Its text for another place: with no offset, and of its types only those that hold something `kept`."""
    edits = list(more or ())
    for child in node.children:
        if child.name == "direction-type" and not any(inner in kept for inner in child.children):
            edits += editor.cut(child.start, child.end)
        elif child.name == "direction-type":
            edits += [
                edit for inner in child.children for edit in editor.remove_attribute(inner, "default-x")
            ]
        elif not any(edit.start <= editor.base + child.start < edit.end for edit in more or ()):
            offsets = (inner for inner in child.walk() if inner.name == "offset")
            edits += [edit for offset in offsets for edit in editor.cut(offset.start, offset.end)]
    return COMMENT.sub("", editor.edited(node, edits))


def at_start(site: SlotSite, text: New | str) -> list[Edit]:
    editor = site.editor
    music = (n for n in editor.element.children if n.name not in _HEADING and n.get("location") != "left")
    first = next(music, None)
    return editor.insert_before(first, text) if first else editor.insert_first(text)


def at_end(site: SlotSite, text: str) -> list[Edit]:
    """Behind the note or the move that reaches furthest."""
    last = max(site.measure.steps(), key=lambda step: (step.end, step.index), default=None)
    if last is None:
        return at_start(site, text)
    later = site.editor.element.children[last.index + 1 :]
    following = (
        n for n in later if n.name in ("note", "backup", "forward", "barline") and not n.find("chord")
    )
    if node := next(following, None):
        return site.editor.insert_before(node, text)
    return site.editor.insert_after(site.editor.element.children[-1], text)
