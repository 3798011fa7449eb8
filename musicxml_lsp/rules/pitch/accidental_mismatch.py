from collections.abc import Callable, Iterator
from itertools import takewhile

from musicxml_lsp.compare.guard import Permit
from musicxml_lsp.edit.fix import Fix, Kind
from musicxml_lsp.edit.writing.sounds import set_alter
from musicxml_lsp.machine.state import Outcome
from musicxml_lsp.rules.base import Place, RawFinding, Rule, RuleOptions, Severity, Site
from musicxml_lsp.rules.examples import Example
from musicxml_lsp.score.events import Event, Measure
from musicxml_lsp.score.items import Pitch
from musicxml_lsp.score.pitch.accidentals import ALTERS, in_force, says_otherwise
from musicxml_lsp.score.pitch.spelling import ACCIDENTALS, accidentals_due, key_at, on_its_line
from musicxml_lsp.score.time import Number

_FIFTHS = "FCGDAEB"
_DECIDES = 3
_SOUND = Kind("accidental: let the pitch follow it", Permit(("pitch",)))
_DRAW = Kind("accidental: let it follow the pitch", Permit(("accidental",)))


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
    may_be_a_trace = True
    example = Example(
        wrong="d1 1/4 F5:1:quarter{<accidental>sharp</accidental>}",
        right="d1 1/4 F#5:1:quarter!",
    )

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
        # A sign holds to the next one, so the notes under it change with it.
        under = takewhile(lambda other: not other.note.accidental, on_its_line(site.measure, event)[1])
        alike = [other for other in under if other.note.pitch == pitch]
        edits = [
            edit for each in (event, *alike) for edit in set_alter(editor, editor.item(each.index), drawn)
        ]
        others = f", and {len(alike)} more after it" * bool(alike)
        title, lead = (
            f"Make it sound as {pitch._replace(alter=drawn)}{others}",
            _lead(site, event, pitch, drawn, _support),
        )
        # Whoever copies a page may leave `<alter>` out of all notes under a sign, so those alone decide nothing.
        is_undecided = not pitch.alter and lead < 0 <= _lead(site, event, pitch, drawn, _own_support)
        lead = 0 if is_undecided else lead
        kind = _by_lead(_SOUND, lead, 0)
        yield Fix(
            title,
            edits,
            kind.only_offered() if is_undecided else kind,
            [(site.key, each.index) for each in alike],
        )
        if name := ACCIDENTALS.get(pitch.alter):
            title = f"Set the accidental to {name}"
            edits = editor.set_child(editor.item(event.index), "accidental", name)
            kind = _by_lead(_DRAW, -lead, 1)
            # Under a key that alters its step, a note with no alteration may have lost that as well.
            is_open = -lead < _DECIDES and not pitch.alter and key_at(event)[pitch.step]
            yield Fix(title, edits, kind.only_offered() if is_open else kind)


def _by_lead(kind: Kind, lead: int, least: int) -> Kind:
    if lead < least:
        # It would become confident wherever its rival fails the trial, though the score speaks against it.
        return kind.where("less likely").only_offered()
    return kind.where("the score decides it" if lead >= _DECIDES else "the score suggests it")


def _lead(
    site: Site, event: Event, pitch: Pitch, drawn: Number, support: Callable[[Site, Event, Pitch], int]
) -> int:
    """Weigh how much more speaks for the sign than for the pitch. A lost `<alter>` is the commonest slip."""
    return (not pitch.alter) + support(site, event, pitch._replace(alter=drawn)) - support(site, event, pitch)


def _support(site: Site, event: Event, pitch: Pitch) -> int:
    """Weigh what speaks for a note having this pitch, and a sign that shows it."""
    measure, support = site.measure, _own_support(site, event, pitch)
    under = takewhile(lambda other: not other.note.accidental, on_its_line(measure, event)[1])
    support += 3 * any(other.note.pitch == pitch for other in under)
    support += 5 * any(other.note.pitch == pitch for other in _tied_to(site, event))
    together = (e.note.pitch for e in measure.events if e is not event and e.onset == event.onset)
    return support + 2 * any(other and other[:2] == pitch[:2] for other in together)


def _own_support(site: Site, event: Event, pitch: Pitch) -> int:
    """Weigh only whether that sign is needed, and suits the key."""
    support = 0
    if in_force(site.measure, event.note.staff, event.onset, event.index).alter(pitch) == pitch.alter:
        support -= 1 if _may_remind(site, event, pitch) else 4
    # Along the line of fifths, a spelling far from the middle of the key is rare: B♯ in F major, or F♭ in C.
    fifths = _FIFTHS.index(pitch.step) + 7 * (pitch.alter - sum(key_at(event).values()) / 7)
    return support - min(int(max(abs(fifths - 3) - 6, 0)), 3)


def _may_remind(site: Site, event: Event, pitch: Pitch) -> bool:
    """Tell whether a sign may be a reminder.

    A sign that is not needed is still usual after another alteration of its step, or where all notes have one.
    """
    measure, sign = site.measure, site.editor.item(event.index).nearest("accidental")
    if "yes" in map(sign.get, ("cautionary", "editorial", "parentheses", "bracket")):
        return True
    if any(not is_due and e.note.accidental and e is not event for e, is_due in accidentals_due(measure)):
        return True
    before = site.neighbour(-1)
    earlier = [e for e in measure.events if e is not event and e.onset <= event.onset]
    if not on_its_line(measure, event)[0] and before and not before.summary.broken:
        if before.measure.start.key != event.context.key:
            return True
        earlier += before.measure.events
    steps = (other for e in earlier if (other := e.note.pitch) and other.step == pitch.step)
    return any(other.alter != pitch.alter for other in steps)


def _tied_to(site: Site, event: Event) -> Iterator[Event]:
    """Return the notes with the other end of a tie that start where it ends, or end where it starts."""
    measure = site.measure
    for tie in event.note.ties:
        events, time = measure.events, event.end if tie.start else event.onset
        if time == (measure.length if tie.start else 0):
            if not (beside := site.neighbour(1 if tie.start else -1)) or beside.summary.broken:
                continue
            events, time = beside.measure.events, 0 if tie.start else beside.measure.length
        for other in events:
            if (other.onset if tie.start else other.end) == time:
                yield from (other for end in other.note.ties if end.start != tie.start)
