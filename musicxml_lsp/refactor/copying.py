"""What an element leaves behind when it is copied."""

from musicxml_lsp.edit.xml import Editor
from musicxml_lsp.source.edits import Edit
from musicxml_lsp.source.outline import Node

_REFERRING = ("instrument", "play", "midi-instrument", "midi-device", "instrument-change")


def unnamed(editor: Editor, node: Node) -> list[Edit]:
    """An id may stand once in a file, but those of instruments and players only refer to one."""
    own = (each for each in node.walk() if each.name not in _REFERRING)
    return [edit for each in own for edit in editor.remove_attribute(each, "id")]
