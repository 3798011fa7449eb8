from collections.abc import Iterator

from musicxml_lsp.edit.fix import FarEdits, Fix, Kind, safe
from musicxml_lsp.edit.xml import numeral
from musicxml_lsp.machine.state import Outcome
from musicxml_lsp.rules.base import Place, RawFinding, Rule, RuleOptions, Severity, Site
from musicxml_lsp.rules.examples import Example
from musicxml_lsp.score import words
from musicxml_lsp.score.events import Measure
from musicxml_lsp.score.items import Attributes
from musicxml_lsp.score.time import Number
from musicxml_lsp.source.edits import Edit

_MEASURES_ASKED = 8
_SET = safe("divisions: set them as the notes imply")
_GUESS = Kind(_SET.action, _SET.permit, "the meter does not confirm it")


class DivisionsMismatch(Rule):
    """Nearly every note is off by one factor, so it is the divisions that are wrong.

    **Wrong:** `<divisions>16</divisions>` where every quarter has a duration of 4.

    **Right:** `<divisions>4</divisions>`.

    **Why:** Divisions count the parts of a quarter note, not of a whole note or a measure. With a
    wrong value, everything plays too fast or too slow. Checking goes on with the value that the notes
    imply.

    **Exceptions:** Fewer than four notes (three, where the meter agrees), or durations that fill their
    measures as they are. Each note is then a `duration-mismatch`. Where each measure repeats the
    wrong value, their notes count together, and one fix sets them all. That fix is safe only if the notes
    outside tuplets agree with it, the meter or another part confirms it, and neither speaks against it.
    """

    name = "divisions-mismatch"
    severity = Severity.ERROR
    has_safe_fix = True
    example = Example(
        wrong="d16 4/4 C5:4:quarter D5:4:quarter E5:4:quarter F5:4:quarter",
        right="d4 4/4 C5:4:quarter D5:4:quarter E5:4:quarter F5:4:quarter",
    )

    def check(self, measure: Measure, outcome: Outcome, options: RuleOptions) -> Iterator[RawFinding]:
        for index, declared, implied in _wrong(measure) if measure.implied else ():
            message = (
                f"The divisions say that a quarter lasts {words.stated(declared)}, "
                f"but in the notes that follow it lasts {words.stated(implied)}."
            )
            yield RawFinding(self, message, Place(index, "divisions"), detail=numeral(implied))

    def fixes(self, finding: RawFinding, site: Site) -> Iterator[Fix]:
        title = f"Set the divisions to {finding.detail}"
        yield Fix(
            title, FarEdits(lambda: _set(site, finding.detail)), _SET if _is_confirmed(site) else _GUESS
        )


def _is_confirmed(site: Site) -> bool:
    """Tell whether notes outside tuplets have the implied divisions, the meter or another part agrees, and neither objects.

    The written values alone prove nothing, since triplets that have lost their ratio look the same.
    """
    plain = fitting = overfull = 0
    as_long: list[bool] = []
    for own in _governed(site):
        measure = own.measure
        plain += sum(not e.note.in_tuplet and 0 < e.length == e.stated for e in measure.events)
        if measure.meters.stated_meter() and (bar := measure.limit()):
            fitting, overfull = fitting + (measure.length == bar), overfull + (measure.length > bar)
        others = (o for o in own.column()[1:] if o.summary.reliable and o.measure.end.declared)
        lengths = {other.summary.length for other in others if other.summary.length}
        as_long += [own.summary.length in lengths] if lengths and own.summary.length else []
    return plain > 0 and (fitting > 0 or bool(as_long)) and fitting >= overfull and all(as_long)


def _governed(site: Site) -> Iterator[Site]:
    """Return the first measures that count in the wrong divisions."""
    for later in filter(None, map(site.neighbour, range(_MEASURES_ASKED))):
        if later.summary.last_declaration is not None and not any(_wrong(later.measure)):
            return
        yield later


def _set(site: Site, value: str) -> list[Edit]:
    """Set the divisions here, and in the declarations nearby that repeat the wrong value.

    Repetitions go together, since one that is left may have too few notes to be found again.
    """
    edits = _set_within(site, value)
    for step in (-1, 1):
        other = site.neighbour(step)
        while other:
            if other.summary.last_declaration is not None:
                if not (more := _set_within(other, value)):
                    break
                edits += more
            other = other.neighbour(step)
    return edits


def _set_within(site: Site, value: str) -> list[Edit]:
    return [
        edit
        for index, _, implied in _wrong(site.measure)
        if numeral(implied) == value
        for edit in site.editor.set_child(site.editor.item(index), "divisions", value)
    ]


def _wrong(measure: Measure) -> Iterator[tuple[int, Number, Number]]:
    """Yield each wrong declaration: its item, the declared value and the implied one."""
    for index, implied in measure.implied.items():
        attributes = measure.content.items[index]
        if isinstance(attributes, Attributes) and attributes.divisions and not measure.content.broken:
            yield index, attributes.divisions, implied
