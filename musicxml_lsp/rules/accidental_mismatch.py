from collections.abc import Iterator
from itertools import takewhile

from ..edit.fix import Fix, Odds
from ..edit.sounds import set_alter
from ..machine.state import Outcome
from ..score.accidentals import ALTERS, says_otherwise
from ..score.events import Measure
from ..score.spelling import key_at, on_its_line
from .base import Place, RawFinding, Rule, RuleOptions, Severity, Site


class AccidentalMismatch(Rule):
    """A note's accidental contradicts its pitch.

    **Wrong:** `<accidental>sharp</accidental>` on an F with no `<alter>`.

    **Right:** `<alter>1</alter>` in its `<pitch>`.

    **Why:** The accidental is only drawn, and the pitch is only played. The page and the sound then differ.

    **Exceptions:** Accidentals with no fixed size, such as those with arrows, and differences of less
    than a semitone, since programs round microtones.
    """

    name = "accidental-mismatch"
    severity = Severity.WARNING

    def check(self, measure: Measure, outcome: Outcome, options: RuleOptions) -> Iterator[RawFinding]:
        for event in [event for event in measure.events if event.note.accidental]:
            note = event.note
            if note.pitch and says_otherwise(note):
                drawn = ALTERS[note.accidental or ""]
                message = f"The {note.accidental} sign shows {note.pitch._replace(alter=drawn)}, but the pitch is {note.pitch}."
                yield self.at(event, message, "accidental", [("The pitch", Place(event.index, "pitch"))])

    def fixes(self, finding: RawFinding, site: Site) -> Iterator[Fix]:
        editor, event = site.editor, site.measure.event(finding.place.item)
        if not (pitch := event.note.pitch) or not event.note.accidental:
            return
        drawn = ALTERS[event.note.accidental]
        # A sign holds to the next one. If the notes under it lack its sound too, the sign itself is in doubt.
        under = takewhile(lambda other: not other.note.accidental, on_its_line(site.measure, event)[1])
        alike = [other for other in under if other.note.pitch == pitch]
        edits = [
            edit for each in (event, *alike) for edit in set_alter(editor, editor.item(each.index), drawn)
        ]
        # A missing <alter> is more often a slip than a wrong accidental is, but a sharp is rare where the key has a flat.
        is_remote = not pitch.alter and drawn * key_at(event)[pitch.step] < 0
        even = Odds.FAIR if alike else Odds.STRONG
        odds = even / 2 if is_remote else even if pitch.alter or alike else Odds.DECISIVE
        others = f", and {len(alike)} more after it" * bool(alike)
        yield Fix(f"Make it sound as {pitch._replace(alter=drawn)}{others}", edits, odds=odds)
        for name in [name for name, alter in ALTERS.items() if alter == pitch.alter][:1]:
            edits = editor.set_child(editor.item(event.index), "accidental", name)
            yield Fix(f"Set the accidental to {name}", edits, odds=even)
