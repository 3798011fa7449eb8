from collections.abc import Iterator
from fractions import Fraction

from ..edit.fix import Fix
from ..machine.state import Guard, Outcome
from ..score import words
from ..score.events import Event, Measure
from ..score.items import Mark
from ..score.rounding import is_rounded
from ..score.values import Value, value_of
from ..source.edits import Edit
from ..source.outline import Node
from .base import Place, RawFinding, Rule, RuleOptions, Severity, Site
from .brackets import add_end, other_ends

_CAUSES = (Guard.FITS_MEASURE, Guard.FOLLOWS_LAST, Guard.TUPLET_STARTED, Guard.TUPLET_ENDED)


class TupletLength(Rule):
    """A tuplet bracket does not hold what its ratio says.

    **Wrong:** A 3:2 bracket around two eighths, or around four.

    **Right:** Around three eighths, or a quarter and an eighth.

    **Why:** A tuplet is `actual-notes` of one written value. Programs that read the bracket pad it with
    rests, or end it elsewhere.

    **Exceptions:** Mixed values, a tremolo inside, and an unstated `<normal-type>`. Gaps in or beside
    the bracket count as rests, and a nested bracket takes its own share of the ratio. It is not
    reported in a voice that overflows, overlaps, or has a wrong duration or an unpaired bracket.
    """

    name = "tuplet-length"
    severity = Severity.WARNING

    def check(self, measure: Measure, outcome: Outcome, options: RuleOptions) -> Iterator[RawFinding]:
        if not outcome.failed_guards or measure.uncertain:
            return
        displaced = {failed.voice for failed in outcome.failed_guards if failed.guard in _CAUSES}
        displaced |= {event.voice for event, _ in measure.stray_chords}
        displaced |= {event.voice for event in measure.disagreeing if not is_rounded(event)}
        for _, voice, last, _, tuplet in outcome.failed(Guard.TUPLET_FULL):
            if not (tuplet and last and tuplet.ratio) or voice in displaced:
                continue
            written = (tuplet.end - tuplet.onset) * Fraction(*tuplet.ratio)
            unit = Value(last.note.value.type) if last.note.value else value_of(written) or Value("quarter")
            message = (
                f"This {tuplet.ratio} bracket holds {words.number(written / unit.length)} × "
                f"{words.a(words.value_name(unit))}, which is not {tuplet.ratio.actual} of any written value."
            )
            place = Place(tuplet.item, measures_on=-tuplet.measures_back)
            related = (("The bracket stops here", Place(last.index)),)
            yield RawFinding(self, message, place, last.voice_name, related, tuplet.mark)

    def fixes(self, finding: RawFinding, site: Site) -> Iterator[Fix]:
        if finding.place.measures_on:
            return
        measure, mark = site.measure, finding.detail
        first, last = measure.event(finding.place.item), measure.event(finding.related[0][1].item)
        line = measure.voices[first.voice]
        for moving, fixed, start in ((last, first, False), (first, last, True)):
            for target, evidence in other_ends(
                site, fixed, mark._replace(start=not start), through_marks=True
            ):
                if target is measure.head(moving):
                    continue
                moves = [(measure.head(moving), target, start)]
                # A neighbouring bracket gives up or takes over the notes in between.
                old, new = (line.index(event) + (-1 if start else 1) for event in moves[0][:2])
                if (
                    min(old, new) >= 0
                    and max(old, new) < len(line)
                    and _ends(site, line[old], mark, not start)
                ):
                    moves.append((line[old], line[new], not start))
                edits = _moved(site, mark, moves)
                where = words.beat(target.onset, measure.meter(target.note.staff))
                title = f"Move the bracket's {'start' if start else 'end'} to the {words.sound(target.note)} on {where}"
                yield Fix(title, edits, evidence=max(evidence - start, 0))


def _ends(site: Site, head: Event, mark: Mark, start: bool) -> list[tuple[Node, Node]]:
    """Each `<tuplet>` of one kind in a chord, with its note."""
    return [
        (node := site.editor.item(event.index), node.nearest(other.path))
        for event in head.notes
        for other in event.note.brackets
        if (other.start, other.number) == (start, mark.number)
    ]


def _moved(site: Site, mark: Mark, moves: list[tuple[Event, Event, bool]]) -> list[Edit]:
    editor, edits = site.editor, []
    arriving = {target: start for _, target, start in moves}
    for source, _, start in moves:
        for note, end in _ends(site, source, mark, start):
            # A note that loses one end and gains the other keeps its element.
            if source in arriving:
                edits += editor.set_attribute(end, "type", "start" if arriving.pop(source) else "stop")
            else:
                edits += editor.remove_notations(note, [end])
    return edits + [edit for target, start in arriving.items() for edit in add_end(site, target, mark, start)]
