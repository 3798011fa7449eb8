"""Finds the figures of a note. A `<figured-bass>` belongs to the next note that takes time and is no chord note."""

from musicxml_lsp.formats.musicxml.numbers import read_number
from musicxml_lsp.score.items import Note
from musicxml_lsp.score.time import divide
from musicxml_lsp.source.edits import Edit
from musicxml_lsp.source.outline import Node

from .drafts.draft import Draft
from .site import EditSite
from .xml import numeral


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


def following_figures(site: EditSite, old: Draft, new: Draft) -> list[Edit] | None:
    """Let the figures that shared a note's wrong duration share its new one. None if the divisions cannot count that."""
    edits: list[Edit] = []
    for chord in (each for each in new if each.tones and each not in old) if figured_notes(site) else ():
        head = chord.tones[0]
        if head.item is None or not head.stated or head.stated == chord.length:
            continue
        durations = [found for node in figures_of(site, head.item) if (found := node.find("duration"))]
        counts = [read_number(node.value) or 0 for node in durations]
        if sum(counts) == site.measure.event(head.item).note.duration:
            for node, count in zip(durations, counts, strict=True):
                if (share := divide(count * chord.length, head.stated)).denominator != 1:
                    return None
                edits += site.editor.set_text(node, numeral(share))
    return edits
