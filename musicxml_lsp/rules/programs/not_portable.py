from collections.abc import Iterator

from musicxml_lsp.compare.guard import Permit
from musicxml_lsp.edit.fix import Basis, Fix, Kind
from musicxml_lsp.machine.state import Outcome
from musicxml_lsp.rules.base import RawFinding, Rule, RuleOptions, Severity, Site
from musicxml_lsp.rules.examples import changed
from musicxml_lsp.rules.targets import Program
from musicxml_lsp.score.events import Measure

_MARK = Kind("portable: mark the measure rest", Permit(named=("measure",)), basis=Basis.SAME)
_REST = "{<note><rest/><duration>3</duration><voice>1</voice><type>whole</type></note>}"


class NotPortable(Rule):
    """Legal MusicXML that a program in `targets` refuses or misreads.

    **Wrong:** A whole rest that fills a measure of 3/4, and is not marked as a measure rest.

    **Right:** The same with `<rest measure="yes"/>`.

    **Why:** Verovio counts four quarters, and shifts all that follows.

    **Exceptions:** What no chosen program misreads. Naming a target turns the rule on.
    """

    name = "not-portable"
    severity = Severity.WARNING
    example = changed(f"d1 3/4 {_REST} | C5:3:half.", "<rest/>", '<rest measure="yes"/>')

    def check(self, measure: Measure, outcome: Outcome, options: RuleOptions) -> Iterator[RawFinding]:
        for event in measure.events if Program.VEROVIO in options.targets else ():
            note = event.note
            if note.is_measure_rest and not note.whole_measure and note.written not in (None, event.length):
                yield self.at(event, f"{Program.VEROVIO.release} takes this measure rest for a whole rest.")

    def fixes(self, finding: RawFinding, site: Site) -> Iterator[Fix]:
        rest = site.editor.item(finding.place.item).nearest("rest")
        yield Fix("Mark it as a measure rest", site.editor.set_attribute(rest, "measure", "yes"), _MARK)
