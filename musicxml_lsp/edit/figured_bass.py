"""Finds the figures of a note. A `<figured-bass>` belongs to the next note that takes time and is no chord note."""

from musicxml_lsp.score.items import Note
from musicxml_lsp.source.outline import Node

from .site import EditSite


def figured_notes(site: EditSite) -> list[tuple[Node, int | None]]:
    """Each `<figured-bass>` of a measure with the item of its note, or with None if no note follows."""
    editor = site.editor
    if "<figured-bass" not in editor.source:
        return []
    items = enumerate(site.measure.content.items)
    heads = [at for at, item in items if isinstance(item, Note) and not (item.grace or item.chord)]
    return [
        (node, next((head for head in heads if head > at), None))
        for at, node in enumerate(editor.element.children)
        if node.name == "figured-bass"
    ]


def figures_of(site: EditSite, item: int) -> list[Node]:
    return [node for node, owner in figured_notes(site) if owner == item]
