from collections.abc import Iterator

from ..edit.fix import Fix
from ..machine.state import Outcome
from ..score import words
from ..score.events import Measure, Shift
from ..score.time import magnitude
from .barline import crossings, forward_after_overshoot, limit, missing_backups
from .base import Place, RawFinding, Rule, RuleOptions, Severity, Site
from .chords import lost_chords
from .padding import trim_padding
from .timing import doubt, follow_ups, relanded


class MoveOutsideMeasure(Rule):
    """A backup goes before the measure's start, or a forward past its barline.

    **Wrong:** A backup of 48 after a chord of three notes that last 16 each.

    **Right:** A backup of 16: the notes of a chord share their time.

    **Why:** Moves work within one measure. Some programs stop at the barline, and others shift all the
    music that follows.

    **Exceptions:** A move that rounding or a wrong duration explains, and a forward that only keeps up
    with a voice that overflows.
    """

    name = "move-outside-measure"
    severity = Severity.ERROR

    def check(self, measure: Measure, outcome: Outcome, options: RuleOptions) -> Iterator[RawFinding]:
        if measure.uncertain or not measure.shifts:
            return
        for shift in measure.shifts:
            if shift.end < 0 and -shift.end > doubt(measure, shift):
                message = (
                    f"This backup of {words.stated(shift.move.duration or 0)} goes {words.length(-shift.end)} "
                    f"before the measure's start, which is {words.number(shift.count(shift.start))} away."
                )
                yield RawFinding(self, message, Place(shift.index))
        for first, _ in crossings(measure, outcome) if measure.length > (measure.longest_bar or 0) else ():
            if isinstance(first, Shift):
                shift = first
                message = (
                    f"This forward of {words.stated(shift.move.duration or 0)} goes "
                    f"{words.length(shift.end - (limit(measure, shift) or 0))} past the barline."
                )
                yield RawFinding(self, message, Place(shift.index))

    def fixes(self, finding: RawFinding, site: Site) -> Iterator[Fix]:
        measure, editor = site.measure, site.editor
        shift = measure.shift(finding.place.item)
        target = 0 if shift.move.backward else max(limit(measure, shift) or 0, shift.start)
        duration = words.stated(shift.count(magnitude(target - shift.start)))
        title = (
            f"Set the {shift.move.name} to {duration}"
            if target != shift.start
            else f"Remove the {shift.move.name}"
        )
        for follow_up in follow_ups(measure, editor, shift.index, target - max(shift.end, 0)):
            yield Fix(title, relanded(editor, shift, target - shift.end) + follow_up)
        if forward := forward_after_overshoot(measure, shift):
            edits = relanded(editor, shift, -shift.end) + relanded(editor, forward, shift.end)
            yield Fix(f"{title}, and correct the forward", edits)
        if not shift.move.backward:
            yield Fix(title, trim_padding(site, measure.longest_bar or 0))
            yield from missing_backups(site, shift, measure.longest_bar or 0)
            yield from lost_chords(site, shift, measure.longest_bar or 0)
