from collections.abc import Iterator

from ..edit.fix import Fix
from ..edit.rescaling import declare_first
from ..edit.xml import numeral
from ..machine.state import Outcome
from ..schema.breaches import Breach, BreachKind
from ..score.events import Measure
from ..score.items import Flaw
from .base import Place, RawFinding, Rule, RuleOptions, Severity, Site


class DivisionsMissing(Rule):
    """A duration comes before its part has declared any divisions.

    **Wrong:** A part that starts with `<note>…<duration>2</duration>…</note>`.

    **Right:** `<attributes><divisions>2</divisions></attributes>` before that note.

    **Why:** A duration counts divisions of a quarter, and means nothing without them. Checking goes on
    with the value that the notes imply.

    **Exceptions:** None: each part needs divisions of its own.
    """

    name = "divisions-missing"
    severity = Severity.ERROR
    needs_trouble = True
    has_safe_fix = True

    def check(self, measure: Measure, outcome: Outcome, options: RuleOptions) -> Iterator[RawFinding]:
        if measure.first_undeclared is not None and not any(map(_holds_divisions, measure.content.flaws)):
            implied = numeral(measure.start.divisions or 1)
            message = (
                f"No <divisions> comes before this duration. The notes imply that a quarter lasts {implied}."
            )
            yield RawFinding(self, message, Place(measure.first_undeclared, "duration"))

    def fixes(self, finding: RawFinding, site: Site) -> Iterator[Fix]:
        editor, divisions = site.editor, site.measure.start.divisions or 1
        yield Fix(
            f"Declare divisions of {numeral(divisions)}", lambda: declare_first(editor, divisions), safe=True
        )


def _holds_divisions(flaw: Flaw) -> bool:
    """The divisions are there, but have lost their element or its parent, and `schema` says so."""
    breach = flaw.detail
    if not isinstance(breach, Breach):
        return False
    is_bare = breach.kind is BreachKind.TEXT_INSIDE and breach.name == "attributes" and breach.text.isdigit()
    return is_bare or (breach.kind is BreachKind.STRAY and breach.name == "divisions")
