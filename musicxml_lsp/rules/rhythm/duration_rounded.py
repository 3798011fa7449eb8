from collections.abc import Iterator

from musicxml_lsp.edit.fix import Fix
from musicxml_lsp.edit.writing.exactness import obstacle
from musicxml_lsp.edit.writing.rescaling import declaration_of, declaration_within, rescale, rescale_despite
from musicxml_lsp.machine.state import Outcome
from musicxml_lsp.rules.base import (
    THE_ONLY_FIX,
    HabitCause,
    Place,
    RawFinding,
    Rule,
    RuleOptions,
    Severity,
    Site,
)
from musicxml_lsp.rules.examples import Example
from musicxml_lsp.score import words
from musicxml_lsp.score.events import Event, Measure
from musicxml_lsp.score.rounding.durations import rounded_events


class DurationRounded(Rule):
    """Durations were rounded, because the divisions cannot count them.

    **Wrong:** A 16th in 7:4 with `<duration>69</duration>`, at 480 divisions. It lasts 68 4/7.

    **Right:** The same note with a duration of 480, at 3360 divisions.

    **Why:** The errors add up, so the voice drifts against the others. Exporters then patch it with
    tiny moves and hidden rests, which other programs take for music.

    **Exceptions:** A duration that another reading explains is a `duration-mismatch`: a lost tuplet mark, a
    false dot or swing. There is one finding for each voice of a measure, and the patches are not reported
    again. The note that takes what is left of a rounded tuplet counts as rounded too.

    The safe fix keeps voices together, and signs with their notes. It leaves a measure as it is, under its
    old divisions, where a voice or a sign could belong in two places, a full voice would no longer be
    full, or a hidden rest that it would remove carries anything. Such a measure has a fix of its own, which
    is not safe. Suppressed notes, and measures that take elements from an entity, are always left.
    """

    name = "duration-rounded"
    severity = Severity.WARNING
    has_safe_fix = True
    about_rounding = True
    example = Example(
        wrong="d16 1/4 C5:5:eighth*3:2[ D5:5:eighth*3:2 E5:6:eighth*3:2]",
        right="d48 1/4 C5:16:eighth*3:2[ D5:16:eighth*3:2 E5:16:eighth*3:2]",
    )

    def check(self, measure: Measure, outcome: Outcome, options: RuleOptions) -> Iterator[RawFinding]:
        if not measure.disagreeing:
            return
        voices: dict[str, list[Event]] = {}
        for event in rounded_events(measure):
            voices.setdefault(event.voice, []).append(event)
        for first, *others in voices.values():
            if value := first.note.value:
                message = (
                    f"{words.capital(words.a(words.value_name(value, 'rest' * first.note.rest)))} lasts "
                    f"{words.number(first.count(value.length))} at {words.divisions(first.divisions)}, "
                    f"and was rounded to {words.stated(first.note.duration or 0)}."
                )
                related = [("Also rounded", Place(other.index, "duration")) for other in others]
                finding = self.at(first, message, "duration", related)
                yield finding._replace(
                    detail=(first.context.declared, declaration_within(measure, first.index))
                )

    def fixes(self, finding: RawFinding, site: Site) -> Iterator[Fix]:
        declared, within = finding.detail
        if not (declared and (declaration := declaration_of(site, within))):
            return
        if doubt := obstacle(site):
            yield from rescale_despite(doubt, site, *declaration)
        else:
            yield rescale(*declaration)

    def habit(self, finding: RawFinding, site: Site) -> HabitCause | None:
        return ROUNDING_HABIT


def _safe_fixes(finding: RawFinding, site: Site) -> Iterator[Fix]:
    """Leave a measure that is in doubt: it is no surer for the others that were rounded."""
    return (fix for fix in finding.rule.fixes(finding, site) if fix.safe)


ROUNDING_HABIT = HabitCause(
    "durations-rounded",
    "Make all rounded durations exact, with finer divisions",
    cure=THE_ONLY_FIX._replace(fixes=_safe_fixes),
)
