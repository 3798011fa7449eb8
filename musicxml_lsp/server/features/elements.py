"""The hover on any element: a note or a move in a musician's words, and what the schema says."""

import re
from collections.abc import Iterator

from musicxml_lsp.check.document import Document
from musicxml_lsp.collection.places import short
from musicxml_lsp.schema.model import documentation, element_type
from musicxml_lsp.score import words
from musicxml_lsp.score.events import Event
from musicxml_lsp.server.protocol.markup import escape
from musicxml_lsp.source.edits import Span
from musicxml_lsp.source.outline import COMMENT, Node

from .measures import KnownMeasure, elements_at, known_measure

_ATTRIBUTE = re.compile(r"""(?<=\s)([^\s=<>]++)\s*+=\s*+(?:"[^"]*+"|'[^']*+')""")
# The XSD has no words of its own for these.
_UNDOCUMENTED = {
    "part": "The music of one instrument or singer. Its id is that of a score-part in the part-list.",
    "measure": "One measure. Its notes follow each other in time, unless a backup or a forward moves on or back.",
    "software": "The program that wrote the file.",
    "encoding-description": "A free description of how the score was encoded.",
    "credit-type": "What a credit is for, such as title, composer or page number.",
    "first": "In a swing ratio, the share of the first of two notes.",
    "second": "In a swing ratio, the share of the second of two notes.",
    "swing-style": "A free description of the swing.",
}


def describe(document: Document, offset: int) -> Iterator[tuple[str, Span]]:
    """Describe the element at an offset in sections of Markdown, each with the text that it is about."""
    slot, nodes, base = elements_at(document, offset)
    if not nodes or (span := _pointed_at(nodes[-1], offset - base)) is None:
        return
    node, path = nodes[-1], [node.name for node in nodes]
    attribute = None
    for match in _ATTRIBUTE.finditer(node.source, node.start, node.inner_start):
        if match.start() <= offset - base < match.end():
            attribute, span = match[1], Span(*match.span())
    span = span.shifted(base)

    if len(nodes) > 1 and (known := known_measure(document, slot)):
        item = [child.start for child in known.element.children].index(nodes[1].start)
        if music := _music(known, item):
            yield music, span
    if slot:
        path = [document.root or "", "part" if document.root == "score-partwise" else "measure", *path]
    if explanation := _explanation(path, nodes, attribute):
        title = f"`{attribute}` of `<{node.name}>`" if attribute else f"`<{node.name}>`"
        yield "\n\n".join([title, *map(escape, explanation.split("\n\n"))]), span


def _pointed_at(node: Node, at: int) -> Span | None:
    """Find the tag at an offset, or the element if it holds only a value. The space between elements has no hover."""
    if at < node.inner_start:
        return Span(node.start, node.inner_start)
    if at >= node.inner_end:
        return Span(node.inner_end, node.end)
    comments = COMMENT.finditer(node.source, node.inner_start, node.inner_end)
    if node.children or not node.value or any(match.start() <= at < match.end() for match in comments):
        return None
    return Span(node.start, node.end)


def _explanation(path: list[str], nodes: list[Node], attribute: str | None) -> str | None:
    # An element that still lacks its end tag seems to hold those that follow it.
    unclosed = [
        at for at, node in enumerate(nodes[:-1], len(path) - len(nodes)) if node.inner_end == node.end
    ]
    while element_type(path) is None:
        if not unclosed:
            return None
        at = unclosed.pop()
        path = path[:at] + path[at + 1 :]
    return documentation(path, attribute) or (None if attribute else _UNDOCUMENTED.get(path[-1]))


def _music(known: KnownMeasure, item: int) -> str | None:
    slot = known.slot
    number = short(slot.header[0] or "" if slot.header else known.element.get("number") or "")
    measure = f"measure {number or slot.index + 1}"
    for event in known.measure.events:
        if event.index == item:
            place = [
                measure,
                known.beat(event),
                event.voice_name and f"voice {short(event.voice_name)}",
                f"staff {event.note.staff}" if event.note.staff > 1 or event.context.staves != 1 else None,
            ]
            sound = words.capital(words.sound(event.note))
            if event.note.unpitched:
                sound = f"Unpitched note at {event.note.pitch}" if event.note.pitch else "Unpitched note"
            return f"**{sound}**, {_value(event)}{escape(', '.join(filter(None, place)))}"
    for shift in known.measure.shifts:
        if shift.index == item and (course := known.course(shift)):
            return (
                f"**{words.capital(shift.move.name)}** from {course[0]} to {course[1]}, in {escape(measure)}"
            )
    return None


def _value(event: Event) -> str:
    note = event.note
    if note.whole_measure:
        name = "whole measure"
    elif note.value:
        name = words.value_name(note.value, "grace note" if note.grace else "")
        name = name.replace(" note", "") if note.rest else name
    elif event.length:
        name = f"lasting {words.length(event.length)}"
    else:
        return ""
    return f"{name}, "
