"""Which note an arrow key selects."""

from collections.abc import Iterator

from musicxml_lsp.check.document import Document
from musicxml_lsp.check.measures.sites import SlotSite
from musicxml_lsp.refactor.staff_voices import voices_on
from musicxml_lsp.refactor.tied import NoteAt
from musicxml_lsp.score.events import Event

from .caret import Caret


def _line(site: SlotSite, caret: Caret) -> list[Event]:
    """The caret's voice in a measure, or else the first voice of its staff."""
    own = voices_on(site, caret.staff)
    voice = caret.voice if caret.voice in own or not own else own[0]
    return sorted(site.measure.voices.get(voice, ()), key=lambda head: (head.onset, head.index))


def _lines(document: Document, caret: Caret, measures: range) -> Iterator[tuple[SlotSite, list[Event]]]:
    """Measures with no notes are passed over."""
    slots = document.score.parts[caret.part].slots
    sites = (document.score.site(slots[index]) for index in measures)
    return ((site, line) for site in sites if (line := _line(site, caret)))


def _beyond(document: Document, caret: Caret, step: int) -> range:
    return range(caret.measure + step, len(document.score.parts[caret.part].slots) if step > 0 else -1, step)


def along(document: Document, caret: Caret, spot: tuple[SlotSite, Event | None], step: int) -> NoteAt | None:
    """The next note or rest of the voice, or with a step of -1 the one before."""
    site, event = spot
    line = _line(site, caret)[::step]
    head = event and site.measure.head(event)
    if head in line[:-1]:
        return site, line[line.index(head) + 1]
    found = _lines(document, caret, _beyond(document, caret, step))
    return next(((there, line[::step][0]) for there, line in found), None)


def measure_start(document: Document, caret: Caret, step: int) -> NoteAt | None:
    """The first note of the next measure. Backwards, the caret's own measure comes first."""
    start = caret._replace(measure=caret.measure + (step < 0 < caret.onset))
    found = _lines(document, caret, _beyond(document, start, step))
    return next(((site, line[0]) for site, line in found), None)


def outermost(document: Document, caret: Caret, step: int) -> NoteAt | None:
    """The last note of the staff, or with a step of -1 the first."""
    measures = range(len(document.score.parts[caret.part].slots))[::-step]
    return next(((site, line[::-step][0]) for site, line in _lines(document, caret, measures)), None)


def across(site: SlotSite, event: Event, step: int) -> NoteAt | None:
    """The note below this one, or with a step of -1 above: in its chord, then in other voices, staves and parts."""
    column: list[NoteAt] = []
    for there in site.in_parts():
        heads = (head for line in there.measure.voices.values() for head in line)
        now = (e for head in heads for e in head.notes if e.onset <= event.onset < e.end or e is event)
        ordered = sorted(now, key=lambda e: (e.note.staff, len(e.voice), e.voice, -(e.note.height or 0)))
        column += [(there, each) for each in ordered]
    at = next((at for at, (_, each) in enumerate(column) if each is event), None)
    return column[at + step] if at is not None and 0 <= at + step < len(column) else None
