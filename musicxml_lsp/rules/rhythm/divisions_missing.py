from collections import Counter
from collections.abc import Iterator

from musicxml_lsp.edit.fix import FarEdits, Fix, Kind, safe
from musicxml_lsp.edit.writing.rescaling import declare_first
from musicxml_lsp.edit.xml import numeral
from musicxml_lsp.machine.state import Outcome
from musicxml_lsp.rules.base import Place, RawFinding, Rule, RuleOptions, Severity, Site
from musicxml_lsp.rules.examples import Example
from musicxml_lsp.schema.breaches import Breach, BreachKind
from musicxml_lsp.score.events import Measure
from musicxml_lsp.score.items import Flaw
from musicxml_lsp.score.rounding.durations import is_rounded
from musicxml_lsp.score.time import Number, decimal, divide

_MEASURES_ASKED = 32
# One slip among this many notes or measures does not speak against a value.
_MANY = 10
_DECLARE = safe("divisions: declare them")
_GUESS = Kind(_DECLARE.action, _DECLARE.permit, "several numbers fit")


class DivisionsMissing(Rule):
    """A duration comes before its part has declared any divisions.

    **Wrong:** A part that starts with `<note>…<duration>2</duration>…</note>`.

    **Right:** `<attributes><divisions>2</divisions></attributes>` before that note.

    **Why:** A duration counts divisions of a quarter, and means nothing without them. Checking goes on
    with the value that the notes imply.

    **Exceptions:** None: each part needs divisions of its own. The fix is safe only if the written values,
    the meter and the other parts agree on one number.
    """

    name = "divisions-missing"
    severity = Severity.ERROR
    has_safe_fix = True
    example = Example(
        wrong="1/4 C5:2:quarter",
        right="d2 1/4 C5:2:quarter",
    )

    def check(self, measure: Measure, outcome: Outcome, options: RuleOptions) -> Iterator[RawFinding]:
        if measure.first_undeclared is not None and not any(map(_holds_divisions, measure.content.flaws)):
            implied = numeral(measure.start.divisions or 1)
            message = (
                f"No <divisions> comes before this duration. The notes imply that a quarter lasts {implied}."
            )
            yield RawFinding(self, message, Place(measure.first_undeclared, "duration"))

    def fixes(self, finding: RawFinding, site: Site) -> Iterator[Fix]:
        implied = site.measure.start.divisions or 1
        governed = list(_governed(site))
        others = _as_in_other_parts(governed, implied)
        if _is_confirmed(governed, implied, others):
            yield _declare(site, implied, _DECLARE)
            return
        following = governed[-1].neighbour(1)
        later = following.measure.end if following else None
        rivals = [value for value, _ in others.most_common(1)]
        rivals += [later.divisions] if later and later.declared and later.divisions else []
        for divisions in dict.fromkeys([*rivals, implied]):
            if decimal(divisions):
                yield _declare(site, divisions, _GUESS)


def _declare(site: Site, divisions: Number, kind: Kind) -> Fix:
    editor = site.editor
    title = f"Declare divisions of {numeral(divisions)}"
    return Fix(title, FarEdits(lambda: declare_first(editor, divisions)), kind)


def _governed(site: Site) -> Iterator[Site]:
    """Return the first measures for which a declaration in this one would count."""
    yield site
    for step in range(1, _MEASURES_ASKED if site.summary.last_declaration is None else 0):
        later = site.neighbour(step)
        if later is None or later.summary.last_declaration is not None:
            return
        yield later


def _as_in_other_parts(governed: list[Site], implied: Number) -> Counter[Number]:
    """Return the divisions under which each measure is as long as in a part that declares its own."""
    values: Counter[Number] = Counter()
    for site in governed:
        others = (o for o in site.column()[1:] if o.summary.reliable and o.summary.length)
        other = next((o for o in others if o.measure.end.declared), None)
        if other and site.summary.length:
            values[divide(implied * site.summary.length, other.summary.length)] += 1
    return values


def _is_confirmed(governed: list[Site], implied: Number, others: Counter[Number]) -> bool:
    """Tell whether the written values, the meter or another part speaks for the implied divisions, and none against."""
    values: Counter[bool] = Counter()
    meter: Counter[bool] = Counter()
    for site in governed:
        measure = site.measure
        for event in measure.events:
            if event.note.written and event.stated and not event.note.is_measure_rest:
                agrees = event.stated == event.note.written or (event.note.in_tuplet and is_rounded(event))
                values[agrees] += 1
        stated = measure.meters.stated_meter()
        if stated and measure.limit() and measure.length:
            bar = stated.length
            # A pickup may be of any length, and so may the measure that completes it.
            may_be_short = not site.index or site.neighbour(1) is None
            if measure.length > bar or not may_be_short:
                meter[measure.length == bar] += 1
            elif measure.length == bar and site.index:
                meter[True] += 1
    parts = Counter({True: others[implied], False: others.total() - others[implied]})
    witnesses = values, meter, parts
    return any(each[True] for each in witnesses) and all(
        each[False] * _MANY <= each.total() for each in witnesses
    )


def _holds_divisions(flaw: Flaw) -> bool:
    """Tell whether the divisions are there, but have lost their element or its parent, and `schema` says so."""
    breach = flaw.detail
    if not isinstance(breach, Breach):
        return False
    is_bare = breach.kind is BreachKind.TEXT_INSIDE and breach.name == "attributes" and breach.text.isdigit()
    return is_bare or (breach.kind is BreachKind.STRAY and breach.name == "divisions")
