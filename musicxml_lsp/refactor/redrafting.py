"""A measure before and after an edit of its draft, and where each of its notes has come to stand."""

from collections.abc import Iterator
from functools import cached_property
from typing import NamedTuple

from musicxml_lsp.check.measures.sites import SlotSite
from musicxml_lsp.edit.drafts.draft import Chord, ChordTone, Draft, timed
from musicxml_lsp.score.events import Event
from musicxml_lsp.score.time import Time


class Arrival(NamedTuple):
    """One note or rest of the new draft."""

    chord: Chord
    tone: ChordTone
    onset: Time
    ordinal: int
    """Its place among the notes of the written measure."""

    @property
    def end(self) -> Time:
        return self.onset + self.chord.length

    @property
    def is_head(self) -> bool:
        return self.tone is self.chord.tones[0]

    def event(self, now: SlotSite) -> Event:
        """`now` is the measure once the new draft is written."""
        events, fillers = now.measure.events, now.measure.fillers
        return ([event for event in events if event not in fillers] if fillers else events)[self.ordinal]

    def head(self, now: SlotSite) -> Event:
        return now.measure.head(self.event(now))


class Redraft:
    """`site` is the measure as it stood before the edit."""

    def __init__(self, site: SlotSite, old: Draft, new: Draft) -> None:
        self.site, self.old, self.new = site, old, new

    @cached_property
    def arrivals(self) -> list[Arrival]:
        """In the order of the file."""
        fillers = {event.index for event in self.site.measure.fillers}
        tones = ((chord, tone, onset) for onset, chord in timed(self.new) for tone in chord.tones)
        kept = (each for each in tones if each[1].item not in fillers)
        return [Arrival(*each, ordinal) for ordinal, each in enumerate(kept)]

    @cached_property
    def by_item(self) -> dict[int, Arrival]:
        """What has become of each old note or rest that stays."""
        return {each.tone.item: each for each in self.arrivals if each.tone.item is not None}

    def items_in(self, now: SlotSite) -> dict[int, int]:
        """The item that each of those has in the written measure."""
        return {item: each.event(now).index for item, each in self.by_item.items()}

    def pieces(self, item: int) -> list[Arrival]:
        """An old note, and the new ones that continue it."""
        return [each for each in self.arrivals if item in (each.tone.item, each.tone.piece_of)]

    def survivors(self) -> Iterator[tuple[Event, Arrival]]:
        return ((self.site.measure.event(item), arrival) for item, arrival in self.by_item.items())
