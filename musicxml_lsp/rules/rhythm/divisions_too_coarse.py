from collections.abc import Iterator

from musicxml_lsp.edit.fix import Fix
from musicxml_lsp.edit.writing.exactness import obstacle
from musicxml_lsp.edit.writing.rescaling import declaration_of, declaration_within, rescale
from musicxml_lsp.machine.state import Outcome
from musicxml_lsp.rules.base import HabitCause, Place, RawFinding, Rule, Severity, Site
from musicxml_lsp.rules.examples import Example
from musicxml_lsp.score import words
from musicxml_lsp.score.events import Measure
from musicxml_lsp.score.rounding.durations import rounded_events

from .duration_rounded import ROUNDING_HABIT


class DivisionsTooCoarse(Rule):
    """The divisions cannot count every written value under them.

    **Wrong:** `<divisions>480</divisions>` in a part with septuplets.

    **Right:** `<divisions>3360</divisions>`, with everything that is counted in divisions multiplied by 7.

    **Why:** This is the cause of `duration-rounded`. The fix rescales the part, and drops the moves
    and hidden rests that only made up for the rounding. Where one value for the whole part would pass
    16,383, the most that the standard advises, it raises the divisions for single measures and
    restores them after. So it does around a measure that it cannot safely make exact.

    **Exceptions:** Exact decimal durations, such as 1.5, need no finer divisions.
    """

    name = "divisions-too-coarse"
    severity = Severity.WARNING
    has_safe_fix = True
    about_rounding = True
    example = Example(
        wrong="d16 1/4 C5:11:quarter*3:2[ D5:5:eighth*3:2]",
        right="d48 1/4 C5:32:quarter*3:2[ D5:16:eighth*3:2]",
    )

    def digest(self, measure: Measure, outcome: Outcome) -> object:
        if not measure.disagreeing:
            return None
        firsts: dict[int | None, tuple[int, str]] = {}
        for event in rounded_events(measure):
            value, within = event.note.value, declaration_within(measure, event.index)
            if within in firsts or not value or not event.context.declared:
                continue
            if (exact := event.count(value.length)).denominator > 1:
                message = (
                    f"{words.divisions(event.divisions)} cannot count {words.a(words.value_name(value))}, "
                    f"which would last {words.number(exact)}."
                )
                firsts[within] = event.index, message
        return firsts or None

    def across(self, site: Site) -> Iterator[RawFinding]:
        # Every rounded measure names its declaration. Of findings in one place, the first is kept.
        for within, (index, message) in site.digest(self).items():
            if declaration := declaration_of(site, within):
                owner, item = declaration
                related = (("The first rounded duration", Place(index, "duration")),)
                yield RawFinding(
                    self, message, Place(item, "divisions", owner.index - site.index), None, related
                )

    def fixes(self, finding: RawFinding, site: Site) -> Iterator[Fix]:
        if finding.place.item is not None and not all(map(obstacle, self._rounded_from(site))):
            yield rescale(site, finding.place.item)

    def _rounded_from(self, first: Site) -> Iterator[Site]:
        """Return the measures with rounded durations, from a declaration up to the next."""
        site: Site | None = first
        while site:
            is_last = site is not first and site.summary.last_declaration is not None
            if (firsts := site.digest(self)) and (not is_last or None in firsts):
                yield site
            site = None if is_last else site.neighbour(1)

    def habit(self, finding: RawFinding, site: Site) -> HabitCause | None:
        return ROUNDING_HABIT
