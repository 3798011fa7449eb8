from collections.abc import Iterator

from musicxml_lsp.edit.fix import Fix
from musicxml_lsp.machine.state import Outcome
from musicxml_lsp.rules.base import Place, RawFinding, Rule, Severity, Site
from musicxml_lsp.score.events import Measure
from musicxml_lsp.score.items import Attributes, Sign

from .staff_fixes import staff_fixes


class StaffUndeclared(Rule):
    """Something stands on a staff that its part does not have.

    **Wrong:** `<staff>2</staff>` or `<clef number="2">` in a part with no `<staves>`.

    **Right:** `<staves>2</staves>` in the part's first `<attributes>`, if the second staff has a clef
    and notes. Otherwise `<staff>1</staff>` and `<clef>`.

    **Why:** Programs put the notes on another staff, drop them, or crash.

    **Exceptions:** A run of measures that use the same missing staff is one finding, on its first use.
    """

    name = "staff-undeclared"
    severity = Severity.ERROR

    def digest(self, measure: Measure, outcome: Outcome) -> object:
        if measure.start.staves is None or measure.end.staves is None:
            return None
        staves = max(measure.start.staves, measure.end.staves)
        uses = [
            (e.index, e.note.staff, "staff", e.note.voice) for e in measure.events if e.note.staff > staves
        ]
        uses += [(s.index, s.move.staff, "staff", None) for s in measure.shifts if s.move.staff > staves]
        for at, sign, _, _ in measure.signs:
            if isinstance(sign, Attributes):
                uses += [(at, staff, str(place), None) for place, staff in sign.numbered if staff > staves]
            elif isinstance(sign, Sign) and sign.staff > staves:
                uses.append((at, sign.staff, "staff", None))
        firsts: dict[int, tuple[Place, int, str | None]] = {}
        for index, staff, path, voice in sorted(uses, key=lambda use: use[0]):
            firsts.setdefault(staff, (Place(index, path), staves, voice))
        return firsts or None

    def across(self, site: Site) -> Iterator[RawFinding]:
        before = site.neighbour(-1)
        for staff, (place, staves, voice) in site.digest(self).items():
            if not (before and (before.summary.broken or staff in (before.digest(self) or ()))):
                message = f"This is on staff {staff}, but the part has {staves} {'staff' if staves == 1 else 'staves'}."
                yield RawFinding(self, message, place, voice, detail=(staff, staves))

    def fixes(self, finding: RawFinding, site: Site) -> Iterator[Fix]:
        (staff, staves), run = finding.detail, [site]
        while (following := run[-1].neighbour(1)) and staff in (following.digest(self) or ()):
            run.append(following)
        return staff_fixes(run, staff, staves)
