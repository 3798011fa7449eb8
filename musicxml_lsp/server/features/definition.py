"""Go to definition: to a tie's, slur's or tuplet's other end, a duration's divisions, or a part's entry."""

from collections.abc import Iterator
from typing import NamedTuple

from lsprotocol import types

from musicxml_lsp.check.document import Document
from musicxml_lsp.check.measures.slots import Slot
from musicxml_lsp.machine.ties import sounding
from musicxml_lsp.rules.spanners.spanner_search import other_end
from musicxml_lsp.score.events import Event
from musicxml_lsp.score.items import Mark, Note, Sign
from musicxml_lsp.score.time import magnitude
from musicxml_lsp.server.protocol.positions import to_offset, to_range
from musicxml_lsp.server.session import Session
from musicxml_lsp.source.edits import Span
from musicxml_lsp.source.outline import Node

from .measures import KnownMeasure, elements_at, known_measure

# In measures. It bounds the search for an end that may never come.
_LONGEST_TUPLET = 16


class _PairEnd(NamedTuple):
    slot: Slot
    item: int
    mark: Mark


def register(server: Session) -> None:
    @server.feature(types.TEXT_DOCUMENT_DEFINITION)
    async def definition(
        params: types.DefinitionParams,
    ) -> list[types.Location] | list[types.LocationLink] | None:
        if (buffer := await server.checked_score(params.text_document.uri)) is None:
            return None
        document = buffer.document
        offset = to_offset(document.text, params.position)
        # A cursor right after an element still means that element.
        for at in (offset, offset - 1)[: 1 + (offset > 0)]:
            slot, nodes, base = elements_at(document, at)
            if targets := [
                to_range(document.text, span) for span in _targets(document, slot, nodes, at - base)
            ]:
                if not server.can("text_document.definition.link_support"):
                    return [types.Location(buffer.uri, target) for target in targets]
                origin = to_range(document.text, _shown(nodes[-1]).shifted(base))
                return [types.LocationLink(buffer.uri, target, target, origin) for target in targets]
        return None


def _shown(node: Node) -> Span:
    return Span(node.start, node.inner_start) if node.children else node.squiggle


def _targets(document: Document, slot: Slot | None, nodes: list[Node], at: int) -> Iterator[Span]:
    if not nodes:
        return
    node = nodes[-1]
    if node.name == "part" and not node.inner_start <= at < node.inner_end:
        yield from _score_part(document, node.get("id"))
    elif slot and slot.result and node.name in ("duration", "offset"):
        yield from _divisions(document, slot, node)
    elif len(nodes) > 2 and (known := known_measure(document, slot)):
        for there, item, mark in _other_ends(document, known, nodes):
            owner = document.element(there).children[item]
            # A tie is written twice, for the sound and for the page. The jump keeps to its kind.
            kind = "start" if mark.start else "stop"
            alike = (
                n for n in owner.walk() if mark.kind == "tie" and (n.name, n.get("type")) == (node.name, kind)
            )
            target = next(alike, None) or owner.nearest(mark.path)
            yield _shown(target).shifted(document.text.start(there.chunk))


def _score_part(document: Document, part_id: str | None) -> Iterator[Span]:
    for node in document.frame.outline.walk() if part_id else ():
        if node.name == "score-part" and node.get("id") == part_id:
            yield Span(document.from_frame(node.start), document.from_frame(node.inner_start, end=True))
            return


def _divisions(document: Document, slot: Slot, duration: Node) -> Iterator[Span]:
    """Find the divisions in force. It goes by the text, so it also works in a half-typed measure."""
    for there in filter(None, (slot, slot.part.last_declaring(slot.index))):
        before = [
            node
            for node in document.element(there).walk()
            if node.name == "divisions" and (there is not slot or node.start < duration.start)
        ]
        if before:
            yield _shown(before[-1]).shifted(document.text.start(there.chunk))
            return


def _other_ends(document: Document, known: KnownMeasure, nodes: list[Node]) -> Iterator[_PairEnd]:
    index = [child.start for child in known.element.children].index(nodes[1].start)
    if index >= len(known.measure.content.items):
        return
    item, node = known.measure.content.items[index], nodes[-1]
    if isinstance(item, Note) and node.name in ("tie", "tied"):
        for mark in item.ties:
            if mark.start != (node.get("type") == "stop"):
                yield from _tie_ends(document, known, known.measure.event(index), mark)
        return
    marks = (
        item.brackets + item.slurs + item.spanners
        if isinstance(item, Note)
        else item.spanners
        if isinstance(item, Sign)
        else ()
    )
    for mark in marks:
        if nodes[1].find(mark.path) not in nodes:
            continue
        if mark.kind == "tuplet":
            yield from _tuplet_end(document, known, known.measure.event(index), mark)
        elif known.whole and (found := other_end(document.score.site(known.slot), index, mark)):
            yield _PairEnd(known.slot.part.slots[found[0].index], *found[1:])


def _tie_ends(document: Document, known: KnownMeasure, event: Event, mark: Mark) -> Iterator[_PairEnd]:
    """Find the other ends of a tie. A tie into first and second endings has two."""
    slot = known.slot
    measures = [known]
    if (event, mark) in known.outcome.loose_ties:
        played = slot.part.order.after if mark.start else slot.part.order.before
        measures = list(
            filter(None, (known_measure(document, slot.part.slots[at]) for at in played(slot.index)))
        )
    for there in measures:
        if there is known:
            ends = [
                (other, end)
                for other in known.measure.events
                if other is not event
                for end in other.note.ties
            ]
        else:
            ends = [*there.outcome.loose_ties]
        candidates = []
        for other, end in ends:
            first, second = (event, other) if mark.start else (other, event)
            in_order = there is not known or (first.onset, first.index) < (second.onset, second.index)
            if in_order and end.start != mark.start and sounding(other) == sounding(event):
                barline = 0 if there is known else (known if mark.start else there).measure.length
                gap = magnitude(barline + second.onset - first.end)
                candidates.append(((gap, other.voice != event.voice), _PairEnd(there.slot, other.index, end)))
        if candidates:
            yield min(candidates, key=lambda candidate: candidate[0])[1]


def _tuplet_end(document: Document, known: KnownMeasure, event: Event, mark: Mark) -> Iterator[_PairEnd]:
    """Find the voice's next tuplet end with this number. It may lie after a barline that the tuplet reaches."""
    step, head = 1 if mark.start else -1, known.measure.head(event)
    line = next(line for line in known.outcome.lines if head in line)
    ahead = line[line.index(head) :: step]
    for _ in range(_LONGEST_TUPLET):
        for chord in ahead:
            ends = [(e, end) for e in chord.notes for end in e.note.brackets if end.number == mark.number]
            if chord is not head and any(end.start == mark.start for _, end in ends):
                return
            for other, end in ends:
                if end.start != mark.start:
                    yield _PairEnd(known.slot, other.index, end)
                    return
        slots, index = known.slot.part.slots, known.slot.index + step
        following = known_measure(document, slots[index]) if 0 <= index < len(slots) else None
        if following is None or not (known if mark.start else following).outcome.brackets:
            return
        known, ahead = following, following.measure.voices.get(event.voice, [])[::step]
