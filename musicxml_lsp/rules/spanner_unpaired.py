from collections.abc import Callable, Iterator, Sequence

from ..edit.fix import Fix, Odds
from ..machine.spanners import End, ends_in, pair
from ..machine.state import Guard, Outcome
from ..score.events import Measure
from ..score.items import Mark
from .base import Place, RawFinding, Rule, Severity, Site

# In measures. They bound the search for an end that may never come.
_LONGEST_SPANNER, _LONGEST_BEAM = 200, 8


class SpannerUnpaired(Rule):
    """A slur, a beam, a wedge or an octave shift has only one end.

    **Wrong:** `<slur type="start"/>`, and no `<slur type="stop"/>` with the same `number` after it.

    **Right:** Both ends, with one `number`.

    **Why:** Programs drop the mark, or draw it on to the next stop, which may be pages away. An octave
    shift that never stops moves the rest of the piece on the staff.

    **Exceptions:** Ends pair in musical time, so a stop may come earlier in the file than its start.
    They pair across voices, staves, repeats and endings. A beam may cross barlines.
    """

    name = "spanner-unpaired"
    severity = Severity.WARNING

    def digest(self, measure: Measure, outcome: Outcome) -> object:
        lines = outcome.lines
        if outcome.failed_guards or measure.stray_chords:
            # A note that has lost its <chord/>, or a line in the wrong voice, upsets the beams too.
            upset = {
                f.voice for f in outcome.failed_guards if f.guard in (Guard.FITS_MEASURE, Guard.FOLLOWS_LAST)
            }
            upset |= {event.voice for event, _ in measure.stray_chords}
            lines = [line for line in lines if line[0].voice not in upset]
        ends = ends_in(measure, lines)
        return (pair(ends)[1] or None) if ends else None

    def across(self, site: Site) -> Iterator[RawFinding]:
        def loose_in(other: Site) -> Sequence[End]:
            return other.digest(self) or ()

        unpaired = [end for end in loose_in(site) if beyond(site, end, loose_in) is None]
        beamed = set()
        for end in unpaired:
            # Both ends are there, only not in order: a slur within a chord, or a wedge whose offsets cross.
            if any(other.key == end.key and other.start != end.start for other in unpaired):
                continue
            if end.mark.kind == "beam":
                # All the beams of one group are one fault.
                if (end.line, end.start) in beamed:
                    continue
                beamed.add((end.line, end.start))
            name = end.mark.kind.replace("-", " ")
            message = f"This {name} " + (
                "starts, but never stops." if end.start else "stops, but never started."
            )
            on_note = end.mark.kind in ("slur", "beam") and not end.line.startswith("<")
            yield RawFinding(
                self, message, Place(end.item, end.mark.path), end.line if on_note else None, detail=end.mark
            )

    def fixes(self, finding: RawFinding, site: Site) -> Iterator[Fix]:
        if finding.detail.kind == "slur":
            note = site.editor.item(finding.place.item)
            edits = site.editor.remove_notations(note, [note.nearest(finding.place.path)])
            yield Fix("Remove this end of the slur", edits, odds=Odds.WEAK, sure=True)


def beyond(site: Site, end: End, loose_in: Callable[[Site], Sequence[End]]) -> tuple[Site, End | None] | None:
    """The measure that holds the other end of a loose one, with that end unless the measure is broken."""
    # Of several with one number, the first to start is the last to stop.
    rivals = [other for other in loose_in(site) if other.key == end.key and other.start == end.start]
    inner = len(rivals) - 1 - rivals.index(end) if end.start else rivals.index(end)
    step = 1 if end.start else -1
    for distance in range(1, _LONGEST_BEAM if end.mark.kind == "beam" else _LONGEST_SPANNER):
        if (other := site.neighbour(distance * step)) is None:
            break
        if other.summary.broken:
            return other, None
        same = [found for found in loose_in(other) if found.key == end.key][::step]
        facing = [found for found in same if found.start != end.start]
        if len(facing) > inner:
            return other, facing[inner]
        # Its number is taken anew in its own line, so it cannot go on.
        if any(found.start == end.start and found.line == end.line for found in same) and not facing:
            break
        inner += len(same) - 2 * len(facing)
    for other in site.played_after() if end.start else site.played_before():
        if other.index != site.index + step:
            for found in loose_in(other):
                if found.key == end.key and found.start != end.start:
                    return other, found
    return None


def other_end(site: Site, item: int, mark: Mark) -> tuple[Site, int, Mark] | None:
    pairs, loose = pair(ends_in(site.measure, site.outcome.lines))
    for first, second in (*pairs, *(both[::-1] for both in pairs)):
        if (first.item, first.mark) == (item, mark):
            return site, second.item, second.mark
    for end in loose:
        if (end.item, end.mark) == (item, mark):
            there, found = beyond(site, end, lambda at: pair(ends_in(at.measure, at.outcome.lines))[1]) or (
                site,
                None,
            )
            return (there, found.item, found.mark) if found else None
    return None
