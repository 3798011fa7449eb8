"""What follows an edit by itself: ties whose notes part are cut, and accidentals come and go.

Each compares with what stood before, so a tie out of a broken chord and a courtesy accidental stay.
"""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace

from musicxml_lsp.check.measures.sites import SlotSite
from musicxml_lsp.check.measures.slots import Slot
from musicxml_lsp.edit.ties import untie
from musicxml_lsp.edit.writing.writer import write_sounds
from musicxml_lsp.refactor.bench import Bench
from musicxml_lsp.refactor.tied import Ties
from musicxml_lsp.score.events import Event
from musicxml_lsp.score.pitch.accidentals import takes_signs
from musicxml_lsp.score.pitch.spelling import accidentals_due
from musicxml_lsp.source.edits import Edit

from .microtones import accidental_for, signs_in


class Following:
    def __init__(self, bench: Bench, sites: Sequence[SlotSite]) -> None:
        """`sites` are the measures that the edit is about to change."""
        self._bench = bench
        ties = Ties(sites)
        near = (other for site in sites for later in (False, True) for other in ties.beyond(site, later))
        self._quirks = {site.slot: set(_quirks(ties, site)) for site in dict.fromkeys((*sites, *near))}
        self._of_new = {quirk for site in sites for quirk in self._quirks[site.slot]}
        self._signs = signs_in(sites)
        self._slots = set(bench.document.slots)

    def follow(self) -> None:
        bench = self._bench
        slots = [s for s in bench.document.slots if s and (s in self._quirks or s not in self._slots)]
        for start in (True, False):
            ties = Ties(map(bench.site, slots))
            bench.apply(
                edit
                for site in map(bench.site, slots)
                for event in _adrift(ties, site, start)
                if self._known(site.slot).isdisjoint(_of_tie(event, start))
                for edit in untie(site, event, start)
            )
        bench.apply(edit for slot in slots for edit in self._accidentals(bench.site(slot)))

    def _known(self, slot: Slot) -> set[object]:
        return self._quirks.get(slot, self._of_new)

    def _accidentals(self, site: SlotSite) -> list[Edit]:
        new = {
            event: replace(
                event.note,
                accidental=accidental_for(event.note.pitch.alter, site, self._signs) if is_due else None,
            )
            for event, is_due in _odd_accidentals(site)
            if event.note.pitch and _of_accidental(event, is_due) not in self._known(site.slot)
        }
        return write_sounds(site, new)


def _adrift(ties: Ties, site: SlotSite, start: bool) -> Iterable[Event]:
    tied = (e for e in site.measure.events if any(t.start == start and not t.optional for t in e.note.ties))
    return (event for event in tied if not ties.touches(site, event, start))


def _odd_accidentals(site: SlotSite) -> Iterable[tuple[Event, bool]]:
    """Those that are due and missing, or there and not due."""
    odd = (pair for pair in accidentals_due(site.measure) if pair[1] != bool(pair[0].note.accidental))
    return ((event, is_due) for event, is_due in odd if takes_signs(event.context, event.note.staff))


def _of_tie(event: Event, start: bool) -> tuple[object, object]:
    """An edit changes the pitch or the time of a note, and never both."""
    return ("tie", start, event.note.pitch), ("tie", start, event.voice, event.onset)


def _of_accidental(event: Event, is_due: bool) -> object:
    return "accidental", is_due, event.note.staff, event.note.pitch


def _quirks(ties: Ties, site: SlotSite) -> Iterator[object]:
    for start in (True, False):
        for event in _adrift(ties, site, start):
            yield from _of_tie(event, start)
    yield from (_of_accidental(*pair) for pair in _odd_accidentals(site))
