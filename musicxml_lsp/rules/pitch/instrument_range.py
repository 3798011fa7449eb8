from collections.abc import Iterator

from musicxml_lsp.compare.guard import Permit
from musicxml_lsp.edit.fix import Fix, Kind
from musicxml_lsp.edit.naming import named
from musicxml_lsp.machine.state import Outcome
from musicxml_lsp.machine.ties import sounding
from musicxml_lsp.rules.base import Place, RawFinding, Rule, Severity, Site
from musicxml_lsp.rules.examples import Example
from musicxml_lsp.score.events import Measure
from musicxml_lsp.score.instruments import compass
from musicxml_lsp.score.time import Number

_KEYS = ("C", "C♯", "D", "E♭", "E", "F", "F♯", "G", "A♭", "A", "B♭", "B")
_MOVE = Kind("range: move notes by octaves", Permit(("pitch",)))


class InstrumentRange(Rule):
    """A note sounds outside the range of its part's instrument.

    **Wrong:** An F3 for a violin, whose lowest string is G3.

    **Right:** The note in the right octave, or the `<transpose>` that the part lacks.

    **Why:** It is nearly always a wrong octave or clef. The instrument is known by its
    `<instrument-sound>`, or else by its name.

    **Exceptions:** Instruments that are not known, parts with several, and cue, hidden and unpitched
    notes. There is one finding for each measure. Players retune and extend, so this is off by default.
    """

    name = "instrument-range"
    severity = Severity.WARNING
    example = Example(
        wrong="d1 1/4 C9:1:quarter",
        right="d1 1/4 C8:1:quarter",
    )

    def digest(self, measure: Measure, outcome: Outcome) -> object:
        played = (e for e in measure.events if not (e.note.cue or e.note.hidden or e.note.unpitched))
        return [
            (height, e.index, e.voice_name) for e in played if (height := sounding(e)) is not None
        ] or None

    def across(self, site: Site) -> Iterator[RawFinding]:
        if (known := compass(site.instrument)) is None:
            return
        outside = [note for note in site.digest(self) if not known.lowest <= note[0] <= known.highest]
        for height, index, voice in outside[:1]:
            message = (
                f"This note sounds as {_key(height)}, but the {known.name} goes from "
                f"{_key(known.lowest)} to {_key(known.highest)}."
            )
            related = tuple(("Also out of range", Place(other, "pitch")) for _, other, _ in outside[1:])
            yield RawFinding(self, message, Place(index, "pitch"), voice, related, outside)

    def fixes(self, finding: RawFinding, site: Site) -> Iterator[Fix]:
        if (known := compass(site.instrument)) is None:
            return
        editor, edits = site.editor, []
        events = {event.index: event for event in site.measure.events}
        for height, index, _ in finding.detail:
            octaves = (
                -((height - known.lowest) // 12) if height < known.lowest else (known.highest - height) // 12
            )
            if (pitch := events[index].note.pitch) and (node := editor.item(index).find("pitch/octave")):
                edits += editor.set_text(node, str(pitch.octave + octaves))
        more = len(finding.detail) - 1
        notes = named(site, events[finding.detail[0][1]]) + (f" and {more} more" if more else "")
        yield Fix(f"Move {notes} into range, by octaves", edits, _MOVE)


def _key(height: Number) -> str:
    octave, key = divmod(round(height), 12)
    return f"{_KEYS[key]}{octave - 1}"
