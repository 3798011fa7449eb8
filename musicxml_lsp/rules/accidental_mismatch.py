from collections.abc import Iterator
from fractions import Fraction

from ..edit.fix import Fix, Odds
from ..edit.xml import numeral
from ..machine.state import Outcome
from ..score.events import Measure
from ..score.time import Number
from .base import Place, RawFinding, Rule, RuleOptions, Severity, Site

_ALTERS: dict[str, Number] = {
    "natural": 0,
    "sharp": 1,
    "flat": -1,
    "double-sharp": 2,
    "flat-flat": -2,
    "triple-sharp": 3,
    "triple-flat": -3,
    "sharp-sharp": 2,
    "natural-sharp": 1,
    "natural-flat": -1,
    "quarter-sharp": Fraction(1, 2),
    "three-quarters-sharp": Fraction(3, 2),
    "quarter-flat": Fraction(-1, 2),
    "three-quarters-flat": Fraction(-3, 2),
}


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
            drawn = _ALTERS.get(note.accidental or "")
            if (
                note.pitch
                and drawn is not None
                and not -1 < note.pitch.alter - drawn < 1
                and not note.unpitched
            ):
                message = f"The {note.accidental} sign shows {note.pitch._replace(alter=drawn)}, but the pitch is {note.pitch}."
                yield self.at(event, message, "accidental", [("The pitch", Place(event.index, "pitch"))])

    def fixes(self, finding: RawFinding, site: Site) -> Iterator[Fix]:
        editor, note = site.editor, site.measure.event(finding.place.item).note
        node = editor.item(finding.place.item)
        if note.pitch and note.accidental:
            drawn, pitch = _ALTERS[note.accidental], node.nearest("pitch")
            edits = (
                editor.set_child(pitch, "alter", numeral(drawn))
                if drawn
                else editor.remove_all(pitch, "alter")
            )
            # A missing <alter> is more often a slip than a wrong accidental is.
            yield Fix(
                f"Make it sound as {note.pitch._replace(alter=drawn)}",
                edits,
                odds=Odds.STRONG if note.pitch.alter else Odds.DECISIVE,
            )
            for name in [name for name, alter in _ALTERS.items() if alter == note.pitch.alter][:1]:
                yield Fix(f"Set the accidental to {name}", editor.set_child(node, "accidental", name))
