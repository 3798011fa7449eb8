"""Which notes a tie joins."""

from collections.abc import Iterable, Iterator

from musicxml_lsp.check.measures.sites import SlotSite
from musicxml_lsp.machine.ties import sounding
from musicxml_lsp.score.events import Event
from musicxml_lsp.score.time import Time

NoteAt = tuple[SlotSite, Event]


def has_end(event: Event, start: bool) -> bool:
    return any(tie.start == start for tie in event.note.ties)


class Ties:
    """It holds one site for each measure that it has seen, so that each is laid out once."""

    def __init__(self, sites: Iterable[SlotSite]) -> None:
        self._sites = {site.key: site for site in sites}

    def known(self, site: SlotSite) -> SlotSite:
        """The one site that it holds for this measure."""
        return self._sites.setdefault(site.key, site)

    def beyond(self, site: SlotSite, later: bool) -> list[SlotSite]:
        """The measures that may be played right after this one, or before it."""
        near = [site.neighbour(1 if later else -1), *(site.played_after() if later else site.played_before())]
        known = (self.known(other) for other in near if other)
        return [other for other in dict.fromkeys(known) if not other.summary.broken]

    def partners(self, site: SlotSite, event: Event, start: bool) -> list[NoteAt]:
        """The notes at the other end of the tie that starts or stops on this one."""
        within = [other for other in _facing(site, event, start) if _follows(event, other, start)]
        if within:
            return [(site, other) for other in _nearest(site, event, within, start)]
        return [
            (there, other)
            for there in self.beyond(site, start)
            for other in _nearest(site, event, _open(there, event, start), start)
        ]

    def chain(self, site: SlotSite, event: Event) -> list[NoteAt]:
        """This note first, and then all that are tied to it."""
        found = {(site.key, event.index): (site, event)}
        waiting = [(site, event)]
        while waiting:
            there, note = waiting.pop()
            for tie in note.note.ties:
                for spot in self.partners(there, note, tie.start):
                    if (key := (spot[0].key, spot[1].index)) not in found:
                        found[key] = spot
                        waiting.append(spot)
        return list(found.values())

    def touches(self, site: SlotSite, event: Event, start: bool) -> bool:
        """The note at the other end starts just where this one ends, or the reverse."""
        time = _time(event, start)
        if any(
            _time(other, not start) == time for other in _facing(site, event, start) if other is not event
        ):
            return True
        return _is_at_barline(site, event, start) and any(
            _is_at_barline(there, other, not start)
            for there in self.beyond(site, start)
            for other in _facing(there, event, start)
        )


def _time(event: Event, start: bool) -> Time:
    return event.end if start else event.onset


def _is_at_barline(site: SlotSite, event: Event, start: bool) -> bool:
    return event.end >= site.measure.length if start else not event.onset


def _facing(site: SlotSite, event: Event, start: bool) -> Iterator[Event]:
    height = sounding(event)
    return (e for e in site.measure.events if e.note.ties and has_end(e, not start) and sounding(e) == height)


def _follows(event: Event, other: Event, start: bool) -> bool:
    first, second = (event, other) if start else (other, event)
    return first.onset < second.onset or (
        first.onset == second.onset and not first.length and first.index < second.index
    )


def _open(there: SlotSite, event: Event, start: bool) -> list[Event]:
    """The facing ends of another measure that have no other end within it."""
    return [
        other
        for other in _facing(there, event, start)
        if _is_at_barline(there, other, not start)
        or not any(_follows(other, third, not start) for third in _facing(there, other, not start))
    ]


def _nearest(site: SlotSite, event: Event, others: list[Event], start: bool) -> list[Event]:
    """Of two voices in unison, each keeps to its own tie."""
    if len(others) < 2:
        return others
    time = _time(event, start)
    touching = [other for other in others if _time(other, not start) == time and other in site.measure.events]
    edge = (min if start else max)(_time(other, not start) for other in others)
    nearest = touching or [other for other in others if _time(other, not start) == edge]
    return [other for other in nearest if other.voice == event.voice] or nearest
