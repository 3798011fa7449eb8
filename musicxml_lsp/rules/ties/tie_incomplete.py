from collections.abc import Iterator
from typing import NamedTuple

from musicxml_lsp.edit import ties
from musicxml_lsp.edit.fix import Fix
from musicxml_lsp.edit.naming import named
from musicxml_lsp.machine.state import Outcome
from musicxml_lsp.rules.base import ADD_THE_END, HabitCause, RawFinding, Rule, Severity, Site
from musicxml_lsp.rules.examples import Example
from musicxml_lsp.score.events import Measure

from .tie_ends import DigestedEnd, Facing, by_height, count_ends, end_of
from .tie_fixes import ADD_ELEMENT

_MOST_STOPS = 8


class _Halves(NamedTuple):
    """Of the ends that have only one of the two elements."""

    within: list[tuple[DigestedEnd, DigestedEnd]]
    loose: list[DigestedEnd]


class TieIncomplete(Rule):
    """A tie is only heard, or only drawn.

    **Wrong:** `<tie>` on both notes and no `<tied>`, or `<tied>` on both and no `<tie>`.

    **Right:** Both at each end: `<tie>` for the sound, and `<tied>` in `<notations>` for the page.

    **Why:** Some programs read only one of the two. They draw no tie, or strike the note again. A file
    may be meant only for playing or only for printing, so this is a hint.

    **Exceptions:** `<tied type="let-ring"/>`, cue notes, and hidden notes that need no drawn tie. A tie
    that has an element at one end only is a `tie-unpaired`.
    """

    name = "tie-incomplete"
    severity = Severity.INFO
    example = Example(
        wrong='d1 2/4 C5:1:quarter{<notations><tied type="start"/></notations>} '
        'C5:1:quarter{<notations><tied type="stop"/></notations>}',
        right="d1 2/4 C5:1:quarter~ C5:1:quarter_",
    )

    def digest(self, measure: Measure, outcome: Outcome) -> object:
        if not outcome.odd_ties:
            return None
        halves = _Halves([], [])
        for tie_end, others in outcome.odd_ties:
            end = end_of(measure, tie_end)
            if not _is_half(end) or (tie_end.event.note.hidden and end.mark.heard):
                continue
            if not others:
                halves.loose.append(end)
            elif end.mark.start and _lacks_the_same(end, stop := end_of(measure, others[0])):
                halves.within.append((end, stop))
        return halves if any(halves) else None

    def across(self, site: Site) -> Iterator[RawFinding]:
        within, loose = site.digest(self)
        for start, stop in within:
            yield self._finding(start, [Facing(0, stop)])
        if starts := [end for end in loose if end.mark.start and end.height is not None]:
            halves = ((other, other.digest(self)) for other in site.played_after())
            stops = by_height(site, ((other, own.loose) for other, own in halves if own), start=False)
            for start in starts:
                near = stops.get(start.height, [])[:_MOST_STOPS]
                alike = [stop for stop in near if _lacks_the_same(start, stop.end)]
                if alike := [stop for stop in alike if stop.end.voice == start.voice] or alike:
                    yield self._finding(start, alike)

    def _finding(self, start: DigestedEnd, stops: list[Facing]) -> RawFinding:
        fault = (
            "heard, but not drawn: it has no <tied>"
            if start.mark.heard
            else "drawn, but not heard: it has no <tie>"
        )
        related = tuple(("The tie stops here", stop.end.place(stop.measures_on)) for stop in stops)
        message = f"This tie on {start.pitch or 'a note'} is {fault}."
        return RawFinding(self, message, start.place(), start.voice, related, start)

    def fixes(self, finding: RawFinding, site: Site) -> Iterator[Fix]:
        start: DigestedEnd = finding.detail
        heard, drawn = not start.mark.heard, not start.mark.drawn
        edits = ties.tie(site, start.item, True, heard, drawn)
        for _, place in finding.related:
            if (there := site.neighbour(place.measures_on)) and place.item is not None:
                edits += ties.tie(there, place.item, False, heard, drawn)
        name = named(site, site.measure.event(start.item))
        title = f"Add {'<tie>' if heard else '<tied>'} to both ends of the tie from {name}"
        yield Fix(title, edits, ADD_ELEMENT.untried())

    def habit(self, finding: RawFinding, site: Site) -> HabitCause | None:
        return HabitCause("ties-incomplete", "Complete all {} ties", count_ends, ADD_THE_END, (True,))


def _is_half(end: DigestedEnd) -> bool:
    return end.mark.heard != end.mark.drawn and not (end.mark.optional or end.cue)


def _lacks_the_same(start: DigestedEnd, stop: DigestedEnd) -> bool:
    return _is_half(stop) and stop.mark.heard == start.mark.heard
