"""Makes one note of two that sound the same, with the marks of both."""

from collections.abc import Iterator

from musicxml_lsp.edit.xml import Editor, New
from musicxml_lsp.rules.xml.schema_fixes.spot import inserted, is_copy, source_of
from musicxml_lsp.source.edits import Edit
from musicxml_lsp.source.outline import Node

_ONE_A_NOTE = ("accidental", "stem", "notehead", "notehead-text", "play", "listen", "footnote", "level")
# A note may have several of these, which an attribute tells apart.
_TOLD_BY = {"tie": "type", "instrument": "id", "beam": "number", "lyric": "number"}
_GROUPS = ("articulations", "ornaments", "technical")
_OF_PLAYING = ("id", "color", "dynamics", "end-dynamics", "attack", "release", "pizzicato")


def merged(editor: Editor, kept: Node, gone: Node) -> list[Edit]:
    """Remove a note, and give the other what that lacks."""
    edits = editor.remove(gone)
    for name in _OF_PLAYING:
        if (value := gone.get(name)) is not None and kept.get(name) is None:
            edits += editor.set_attribute(kept, name, value)
    if kept.get("print-object") == "no" != gone.get("print-object"):
        edits += editor.remove_attribute(kept, "print-object")
    # Insertions at one place keep their order, so they are made in that of the schema.
    notations = _notations(editor, kept, gone)
    for child in gone.children:
        if child.name == "notations":
            edits, notations = edits + notations, []
        elif child.name in (*_ONE_A_NOTE, *_TOLD_BY) and _counterpart(kept, child) is None:
            edits += editor.add(kept, child)
    return edits


def conflicts(kept: Node, gone: Node) -> bool:
    """True if the two have different marks of which one note can have only one, such as two syllables of a verse."""
    return any(
        (other := _counterpart(kept, child)) and _content(other) != _content(child)
        for child in gone.children
        if child.name in (*_ONE_A_NOTE, "lyric", "staff")
    )


def _content(node: Node) -> list[tuple[str, str]]:
    return [(each.name, each.value) for each in node.walk() if not each.children]


def _counterpart(note: Node, child: Node) -> Node | None:
    key = _TOLD_BY.get(child.name)
    alike = note.find_all(child.name)
    return next(
        (each for each in alike if not key or (each.get(key) or "1") == (child.get(key) or "1")), None
    )


def _lacking(own: list[Node], others: list[Node]) -> Iterator[Node]:
    return (mark for mark in others if not any(_is_same(mark, each) for each in own))


def _is_same(mark: Node, other: Node) -> bool:
    if mark.name == other.name and mark.name in ("tied", "slur", "tuplet"):
        return all((mark.get(key) or "1") == (other.get(key) or "1") for key in ("type", "number"))
    return is_copy(mark, other)


def _notations(editor: Editor, kept: Node, gone: Node) -> list[Edit]:
    own, others = (
        [mark for each in note.find_all("notations") for mark in each.children] for note in (kept, gone)
    )
    edits: list[Edit] = []
    new = []
    for mark in _lacking(own, others):
        group = next((each for each in own if each.name == mark.name and mark.name in _GROUPS), None)
        if group is None:
            new.append(source_of(mark))
        elif inner := [source_of(each) for each in _lacking(group.children, mark.children)]:
            edits += inserted(editor, group, len(group.children), *inner)
    if not new:
        return edits
    if notations := kept.find("notations"):
        return edits + inserted(editor, notations, len(notations.children), *new)
    return edits + editor.add(kept, New("notations", new))
