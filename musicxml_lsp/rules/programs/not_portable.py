from collections.abc import Iterable

from musicxml_lsp.edit.fix import Fix
from musicxml_lsp.edit.xml import Editor
from musicxml_lsp.formats.musicxml.frame import Frame
from musicxml_lsp.machine.state import Outcome
from musicxml_lsp.rules.base import HabitCause, RawFinding, Rule, RuleOptions, Severity, Site
from musicxml_lsp.rules.examples import changed
from musicxml_lsp.rules.targets import Program
from musicxml_lsp.score.events import Measure

_REST = "{<note><rest/><duration>3</duration><voice>1</voice><type>whole</type></note>}"


class NotPortable(Rule):
    """Legal MusicXML that a program in `targets` refuses or misreads.

    **Wrong:** A whole rest that fills a measure of 3/4, and is not marked as a measure rest. Or voices that are
    written in pieces, a tuplet with no bracket, a fifth voice on a staff, or a duration with a decimal point.

    **Right:** The same music, written in the way that all programs read alike: here with `<rest measure="yes"/>`.

    **Why:** Verovio counts four quarters for that rest, and shifts all that follows. Each message names the programs
    and what they do. [Other programs](programs.md) lists every kind.

    **Exceptions:** What no chosen program misreads. The times of a measure are judged once its rhythm has no fault.
    Naming a target, in the settings or with `--target`, turns the rule on.
    """

    name = "not-portable"
    severity = Severity.WARNING
    about_programs = True
    example = changed(f"d1 3/4 {_REST} | C5:3:half.", "<rest/>", '<rest measure="yes"/>')

    # A check with no targets never runs these hooks, and so imports none of the pitfalls.

    def digest(self, measure: Measure, outcome: Outcome) -> object:
        from .digest import digest_of

        return digest_of(measure)

    def across(self, site: Site) -> Iterable[RawFinding]:
        from .catalogue import findings

        return () if site.summary.broken else findings(site, self)

    def fixes(self, finding: RawFinding, site: Site) -> Iterable[Fix]:
        pitfall, snag = finding.detail
        fixes: Iterable[Fix] = pitfall.mend(snag, site, self)
        return fixes

    def check_header(self, frame: Frame, options: RuleOptions) -> Iterable[RawFinding]:
        from .header import findings

        return findings(frame, self) if Program.LILYPOND in options.targets else ()

    def frame_fixes(self, finding: RawFinding, editor: Editor) -> Iterable[Fix]:
        from .header import fix

        return [fix(finding.detail, editor)]

    def habit(self, finding: RawFinding, site: Site) -> HabitCause | None:
        return HabitCause(finding.detail[0].name)
