from collections.abc import Iterator
from itertools import pairwise
from typing import NamedTuple

from musicxml_lsp.edit.fix import Fix
from musicxml_lsp.machine.spanners import PEDAL_CHANGE, WITHIN_A_SIGN, SpannerEnd, ends_in, pair
from musicxml_lsp.machine.state import Guard, Outcome
from musicxml_lsp.rules.base import ADD_THE_END, HabitCause, Place, RawFinding, Rule, Severity, Site
from musicxml_lsp.rules.examples import Example
from musicxml_lsp.score.events import Measure
from musicxml_lsp.score.items import Content, Sign
from musicxml_lsp.score.words import quoted

from . import beam_fixes, pedal_changes, spanner_fixes
from .spanner_search import grouped, misnumbered, unpaired

_DIRECTIONS = (
    "wedge",
    "octave-shift",
    "dashes",
    "bracket",
    "pedal",
    "principal-voice",
    "grouping",
    *WITHIN_A_SIGN,
)


class LooseEnd(NamedTuple):
    end: SpannerEnd
    inner: tuple[SpannerEnd, ...] = ()
    """For a beam, the other loose beams of its group."""
    start: SpannerEnd | None = None
    """For a stop, the start with another number that it faces."""


class SpannerUnpaired(Rule):
    """A slur, a beam, a line or a two-note tremolo has only one end.

    **Wrong:** `<slur type="start"/>`, and no `<slur type="stop"/>` with the same `number` after it. A 16th
    whose second beam is an `end`, after a dotted eighth.

    **Right:** Both ends, with one `number`. A `backward hook` for the 16th.

    **Why:** Programs drop the mark, or draw it on to the next stop, which may be pages away. An octave
    shift that never stops moves the rest of the piece on the staff. The lines are wedges, octave shifts,
    pedal lines, wavy lines, dashes, brackets, glissandi and slides. Hammer-ons, pull-offs, barres,
    `<non-arpeggiate>`, `<principal-voice>`, `<grouping>`, `<other-notation>` and the ties and tuplets of a metronome
    mark have two ends as well. A pedal's `change` with `line="yes"` needs a line around it.

    **Exceptions:** Ends pair in musical time, so a stop may come earlier in the file than its start.
    They pair across voices, staves, repeats and endings. A beam may cross barlines, but not leave its
    primary beam. The beams of one group are one finding, and so are two ends that differ only in `number`.
    A pedal sign with no line needs no other end. Nor do a lyric's extender, slashes, and measure and beat repeats.
    """

    name = "spanner-unpaired"
    severity = Severity.WARNING
    may_be_a_trace = True
    example = Example(
        wrong="d2 1/4 C5:1:eighth{<beam>begin</beam>} D5:1:eighth{<beam>continue</beam>}",
        right="d2 1/4 C5:1:eighth{<beam>begin</beam>} D5:1:eighth{<beam>end</beam>}",
    )

    def digest(self, measure: Measure, outcome: Outcome) -> object:
        upset: set[str] = set()
        if outcome.failed_guards or measure.stray_chords:
            # A note that has lost its <chord/>, or a line in the wrong voice, upsets the beams too.
            upset = {
                f.voice for f in outcome.failed_guards if f.guard in (Guard.FITS_MEASURE, Guard.FOLLOWS_LAST)
            }
            upset |= {event.voice for event, _ in measure.stray_chords}
        ends = ends_in(measure, outcome.lines, upset, with_changes=True)
        return (grouped(pedal_changes.outside_lines(*pair(ends))) or None) if ends else None

    def across(self, site: Site) -> Iterator[RawFinding]:
        for change in pedal_changes.stray_changes(site, self):
            message = "The pedal changes here, but no pedal line has started."
            yield RawFinding(self, message, Place(change.item, change.mark.path), detail=LooseEnd(change))
        if not (ends := unpaired(site, self)):
            return
        facing = misnumbered(site, ends, self)
        groups: dict[tuple[str, int], list[SpannerEnd]] = {}
        for end in ends:
            if end.group is not None:
                groups.setdefault((end.line, end.group), []).append(end)
            elif end not in facing:
                yield self._finding(LooseEnd(end))
            elif not end.start:
                yield self._misnumbered(site, end, *facing[end])
        for beams in groups.values():
            outer, *inner = sorted(beams, key=beam_fixes.outermost_first)
            yield self._finding(LooseEnd(outer, tuple(inner)))

    def _finding(self, loose: LooseEnd) -> RawFinding:
        end = loose.end
        fault = "starts, but never stops" if end.start else "stops, but never started"
        has_voice = end.mark.kind not in _DIRECTIONS and not end.line.startswith("<")
        return RawFinding(
            self,
            f"This {spanner_fixes.name_of(end)} {fault}.",
            Place(end.item, end.mark.path),
            end.line if has_voice else None,
            detail=loose,
        )

    def _misnumbered(self, site: Site, stop: SpannerEnd, there: Site, start: SpannerEnd) -> RawFinding:
        name, back = spanner_fixes.name_of(stop), there.index - site.index
        return self._finding(LooseEnd(stop, start=start))._replace(
            message=f"This {name} stops as number {quoted(stop.mark.number)}, "
            f"but started as number {quoted(start.mark.number)}.",
            related=((f"The {name} starts here", Place(start.item, start.mark.path, back)),),
        )

    def fixes(self, finding: RawFinding, site: Site) -> Iterator[Fix]:
        end, inner, start = finding.detail
        if end.mark.kind == "beam":
            yield from beam_fixes.fixes_for(site, (end, *inner))
        elif end.mark.kind == PEDAL_CHANGE:
            yield from pedal_changes.fixes_for(site, end)
        elif start and (there := site.neighbour(finding.related[0][1].measures_on)):
            yield spanner_fixes.renumbered(site, end, there, start)
        else:
            yield from spanner_fixes.fixes_for(site, end)

    def habit(self, finding: RawFinding, site: Site) -> HabitCause | None:
        end: SpannerEnd = finding.detail.end
        kind, start = end.mark.kind, end.start
        if kind == PEDAL_CHANGE:
            return None
        if kind == "beam":
            name, title = (
                ("never-ended", "End all {} beams") if start else ("never-begun", "Mend all {} beams")
            )
            return HabitCause(f"beams-{name}", title, _beam_ends, ADD_THE_END, (end.mark.number, start))
        name = f"{kind}s-never-{'stopped' if start else 'started'}"
        if kind == "wavy-line" and start:
            return HabitCause(name, "Stop all {} wavy lines", _spanner_ends, ADD_THE_END, (kind, start))
        # Nothing tells how far a slur or another line was meant to go.
        return HabitCause(name, chances=_spanner_ends, given=(kind, start))


def _beam_ends(content: Content, text: str, number: str, start: bool) -> int:
    """Count the beams that begin, or end, at one level. A `begin` on the last note of its group is no new beam."""
    own, other = ("begin", "end") if start else ("end", "begin")
    values = [
        dict(note.beams).get(number) if note.beams else None for note in content.notes if not note.chord
    ]
    if own not in values:
        return 0
    row = [None, *(values if start else reversed(values)), None]
    count, is_open = 0, False
    for value, following in pairwise(row):
        is_last = is_open and value == own and following not in ("continue", other)
        count += value == own and not is_last
        is_open = value in (own, "continue") and not is_last
    return count


def _spanner_ends(content: Content, text: str, kind: str, start: bool) -> int:
    """Count the starts, or the stops, of one kind of slur or line."""
    marks = [mark for note in content.notes for mark in note.slurs + note.spanners]
    marks += [mark for item in content.items if isinstance(item, Sign) for mark in item.spanners]
    return sum((mark.kind, mark.start, mark.optional) == (kind, start, False) for mark in marks)
