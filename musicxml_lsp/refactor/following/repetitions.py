"""The measures that a measure-repeat sign stands for. A file writes their notes out, or leaves them blank."""

from collections import Counter
from collections.abc import Iterable, Iterator
from typing import NamedTuple

from musicxml_lsp.check.document import Document
from musicxml_lsp.check.measures.sites import SlotSite
from musicxml_lsp.check.measures.slots import Part
from musicxml_lsp.formats.musicxml.numbers import read_count
from musicxml_lsp.refactor.directions import placed
from musicxml_lsp.refactor.tied import has_end
from musicxml_lsp.score.events import Event
from musicxml_lsp.score.time import Time
from musicxml_lsp.source.edits import Edit
from musicxml_lsp.source.outline import COMMENT, Node

Music = Counter[tuple[object, ...]]


class Start(NamedTuple):
    """The sign from which on measures repeat earlier ones."""

    period: int
    """How many measures back the repeated one lies."""
    text: str


class Marker(NamedTuple):
    """A `<measure-style>` that starts or stops the repetitions."""

    staff: int | None
    start: Start | None
    style: Node
    block: Node
    time: Time

    def governs(self, staff: int | None) -> bool:
        return self.staff == staff or (self.staff is None and self.start is None)


def markers(document: Document, part: Part, kind: str = "measure-repeat") -> dict[int, list[Marker]]:
    """By the index of their measure."""
    chunks, found = document.text.chunks, {}
    for slot in part.slots:
        if kind in chunks[slot.chunk] and slot.result and not slot.result.summary.broken:
            found[slot.index] = list(_markers(document.score.site(slot), kind))
    return found


def _markers(site: SlotSite, kind: str) -> Iterator[Marker]:
    for _, block, time in placed(site, "attributes"):
        for style in block.find_all("measure-style"):
            if sign := style.find(kind):
                text = COMMENT.sub("", site.editor.edited(style, site.editor.remove_attribute(style, "id")))
                start = Start(read_count(sign.value) or 1, text) if sign.get("type") == "start" else None
                yield Marker(read_count(style.get("number")), start, style, block, time)


def without_markers(site: SlotSite, own: list[Marker]) -> Iterator[Edit]:
    styles = [marker.style for marker in own]
    for block in dict.fromkeys(marker.block for marker in own):
        gone = [child for child in block.children if child in styles]
        for node in [block] if gone == block.children else gone:
            yield from site.editor.remove(node)


def _music(site: SlotSite, staff: int | None) -> Music:
    """What a repetition has in common with its model. Ties over the barlines may differ."""
    return Counter(
        (*_kind(e), e.note.player, e.voice, e.end < site.measure.length and has_end(e, True))
        for e in site.measure.events
        if not e.note.rest and staff in (None, e.note.staff)
    )


def _kind(event: Event) -> tuple[object, ...]:
    return event.onset, event.length, event.note.rest or event.note.pitch, event.note.staff


class Strand:
    """The repetitions on one staff of a part, or on all its staves."""

    def __init__(
        self, document: Document, part: Part, staff: int | None, found: dict[int, list[Marker]]
    ) -> None:
        self.part, self.staff, self._document = part, staff, document
        self.place = document.score.parts.index(part)
        """That of the part, which is made anew when measures come or go."""
        self._sites: dict[int, SlotSite] = {}
        self._music: dict[int, Music] = {}
        self.starts: list[Start | None] = []
        """For each measure, the sign under which it stands."""
        self.has_stray_stops = False
        start = None
        for index in range(len(part.slots)):
            for marker in (marker for marker in found.get(index, ()) if marker.governs(staff)):
                self.has_stray_stops |= not (start or marker.start)
                start = marker.start
            self.starts.append(start)

    def site(self, index: int) -> SlotSite:
        if index not in self._sites:
            self._sites[index] = self._document.score.site(self.part.slots[index])
        return self._sites[index]

    def music(self, index: int) -> Music:
        if index not in self._music:
            self._music[index] = _music(self.site(index), self.staff)
        return self._music[index]

    def model(self, index: int) -> int | None:
        """The measure that this one repeats."""
        start = self.starts[index]
        return index - start.period if start and start.period <= index else None

    def written(self, index: int) -> int:
        """The measure that has this one's notes, which is an earlier one if it is blank."""
        while not self.music(index) and (model := self.model(index)) is not None:
            index = model
        return index

    def is_blank(self, index: int) -> bool:
        return not self.music(index) and bool(self.music(self.written(index)))

    def is_true(self, index: int) -> bool:
        """Its notes are those of the measure that it repeats."""
        return (model := self.model(index)) is not None and self.music(index) == self.music(model)

    def repeating(self, index: int) -> Iterator[int]:
        """The measures that have this one's notes, as its repetition or as that of a repetition."""
        alike = {index}
        for later in range(index + 1, len(self.starts)):
            if self.model(later) in alike and self.is_true(later):
                alike.add(later)
                yield later


def strands_of(document: Document, parts: Iterable[Part]) -> list[Strand]:
    strands = []
    for part in parts:
        found = markers(document, part)
        staves = dict.fromkeys(marker.staff for own in found.values() for marker in own if marker.start)
        strands += [Strand(document, part, staff, found) for staff in staves]
    return strands


def twins(strands: Iterable[Strand], site: SlotSite, event: Event) -> Iterator[tuple[SlotSite, Event]]:
    """A note or a rest as it stands in each repetition of its measure."""

    def alike(there: SlotSite) -> list[Event]:
        return [e for e in there.measure.events if e.voice == event.voice and _kind(e) == _kind(event)]

    for strand in strands:
        if strand.part is site.slot.part and strand.staff in (None, event.note.staff):
            rank = alike(site).index(event)
            for there in map(strand.site, strand.repeating(site.index)):
                yield from ((there, twin) for twin in alike(there)[rank : rank + 1])
