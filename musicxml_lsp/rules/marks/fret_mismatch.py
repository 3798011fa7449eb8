from collections import Counter
from collections.abc import Iterator
from itertools import groupby

from musicxml_lsp.edit.fix import Fix
from musicxml_lsp.machine.state import Outcome
from musicxml_lsp.rules.base import HabitCause, Place, RawFinding, Rule, RuleOptions, Severity, Site
from musicxml_lsp.rules.examples import changed
from musicxml_lsp.score import words
from musicxml_lsp.score.events import Measure
from musicxml_lsp.score.items import Content, Sign
from musicxml_lsp.score.pitch.spelling import at_height, key_of
from musicxml_lsp.score.time import Number, magnitude

from .fret_fixes import keeping_one, keeping_one_string, mending, restrung
from .stopped import FRET, MOST_FRETS, OCTAVE, STRING, Stopped, stopped

_NEARBY = (0, -1, 1, -2, 2)
# In measures.
_LONGEST_BEND = 8
_TUNING = "".join(
    f'<staff-tuning line="{line}"><tuning-step>{step}</tuning-step><tuning-octave>4</tuning-octave></staff-tuning>'
    for line, step in enumerate("EA", 1)
)


class FretMismatch(Rule):
    """A note's string and fret do not give its pitch.

    **Wrong:** A B3 on the G string at fret 2. Two frets or two strings on one note, or two notes of a chord on one string.
    A string that the tuning or the chord diagram does not have, or that a scordatura tunes twice.

    **Right:** Fret 4, counted from the capo if there is one. One fret for each note, and one note for each string.

    **Why:** Tablature shows the fret, while the staff and the playback take the pitch. Programs follow one or the
    other.

    **Exceptions:** Harmonics, bends, slides and dead notes. The pitch is compared only where `<staff-tuning>` gives
    the strings. Programs differ on the octave in which they write a guitar, so a passage may be an octave off, or
    ignore its transposition, as a whole.
    """

    name = "fret-mismatch"
    severity = Severity.WARNING
    example = changed(
        f"d1 1/4 {{<attributes><staff-details>{_TUNING}</staff-details></attributes>}} "
        "C5:1:quarter{<notations><technical><string>1</string><fret>2</fret></technical></notations>}",
        old="<fret>2",
        new="<fret>3",
    )

    def check(self, measure: Measure, outcome: Outcome, options: RuleOptions) -> list[RawFinding]:
        found = []
        for item, sign, _, _ in measure.signs:
            if type(sign) is Sign and sign.absent_string:
                path, string, drawn = sign.absent_string
                message = f"This chord diagram uses string {string}, but has {drawn} strings."
                found.append(RawFinding(self, message, Place(item, path)))
            elif type(sign) is Sign and sign.retuned_string:
                path, string = sign.retuned_string
                found.append(
                    RawFinding(self, f"This scordatura tunes string {string} twice.", Place(item, path))
                )
        return found

    def digest(self, measure: Measure, outcome: Outcome) -> object:
        for event in measure.events:
            if event.note.fretting:
                return [each for voice in measure.voices.values() for each in stopped(voice)] or None
        return None

    def across(self, site: Site) -> Iterator[RawFinding]:
        notes: list[Stopped] = site.digest(self)
        shifts = {staff: self._shift(site, staff) for staff in {note.staff for note in notes}}
        taken: dict[tuple[int, int, int], Stopped] = {}
        for note in notes:
            message, (string, frets, is_free, _) = _fault(note, shifts[note.staff]), note.fretting
            if message and note.error is not None and self._is_bent(site, note):
                continue
            path = FRET if frets else STRING
            if string and not (message or is_free):
                other = taken.get(place := (note.chord, note.staff, string), note)
                taken[place] = note
                if other.pitch.height != note.pitch.height:
                    message, path = f"{note.pitch} and {other.pitch} are both on string {string}.", STRING
            if message:
                detail = (note, shifts[note.staff]) if frets else None
                yield RawFinding(self, message, Place(note.item, path), note.voice, detail=detail)

    def _is_bent(self, site: Site, note: Stopped) -> bool:
        """Tell whether a bend or a slide arrives at a note, or at one that is tied to it. It may then keep the old fret."""
        earlier = (
            (step, each)
            for step in range(_LONGEST_BEND)
            if (there := site.neighbour(-step))
            for each in reversed(there.digest(self) or ())
            if (each.voice, each.staff) == (note.voice, note.staff) and (step or each.chord < note.chord)
        )
        later = note
        for _, chord in groupby(earlier, key=lambda pair: (pair[0], pair[1].chord)):
            before = next((each for _, each in chord if each.fretting[:2] == note.fretting[:2]), None)
            if before is None or before.fretting.is_free or not later.is_tied_on:
                return before is not None and before.fretting.is_free
            later = before
        return False

    def _shift(self, site: Site, staff: int) -> Number:
        """Return by how much the notes around a measure are written too high, if that is a known way to write them."""
        near = filter(None, map(site.neighbour, _NEARBY))
        notes = [note for each in near for note in each.digest(self) or () if note.staff == staff]
        votes = Counter(
            error for note in notes if (error := note.error) in (0, OCTAVE, -OCTAVE, note.transposition)
        )
        shift = max(votes, key=lambda each: (votes[each], not each), default=0)
        return shift if shift and votes[shift] > 1 else 0

    def fixes(self, finding: RawFinding, site: Site) -> Iterator[Fix]:
        if finding.detail is None:
            return
        note, shift = finding.detail
        chord = [each for each in site.digest(self) if (each.chord, each.staff) == (note.chord, note.staff)]
        if len(note.fretting.frets) > 1:
            yield from keeping_one(site, note, is_tuned=bool(note.opens()))
        elif note.has_spare_string:
            yield from keeping_one_string(site, note, is_tuned=bool(note.opens()))
        elif finding.place.path == STRING:
            for each in chord:
                if each.fretting.string == note.fretting.string and each.fretting.frets:
                    yield from restrung(site, each, shift, chord)
        else:
            yield from mending(site, note, shift, chord)

    def habit(self, finding: RawFinding, site: Site) -> HabitCause | None:
        # A wrong tuning or capo spoils the notes of a string or a staff alike.
        note, shift = finding.detail or (None, 0)
        if note is None or note.error is None or note.error == shift:
            return None
        name = f"frets-off-by-{words.number(magnitude(note.error - shift))}"
        return HabitCause(name, chances=_notes_on, given=(note.fretting.string,))


def _notes_on(content: Content, text: str, string: int) -> int:
    return sum(bool(note.fretting and note.fretting.string == string) for note in content.notes)


def _fault(note: Stopped, shift: Number) -> str | None:
    (string, frets, is_free, strings), opens = note.fretting, note.opens(shift)
    if len(frets) > 1 and not is_free:
        return (
            f"This note has {len(frets)} frets: {words.listed([str(fret) for fret in frets[:MOST_FRETS]])}."
        )
    if note.has_spare_string:
        named = words.listed([str(each) for each in strings[:MOST_FRETS]])
        return f"This note has one fret, but {len(strings)} strings: {named}."
    if string and opens and string not in opens:
        return f"This note is on string {string}, but the tuning has {len(opens)} strings."
    if string is None or note.error is None or magnitude(note.error - shift) < 1:
        return None
    given = at_height(opens[string] + frets[0], key_of("-1" if note.pitch.alter < 0 else "0"))
    capo = f", with the capo at {words.number(note.tuning.capo)}" if note.tuning.capo else ""
    return f"Fret {frets[0]} of string {string} gives {given}{capo}, but the pitch is {note.pitch}."
