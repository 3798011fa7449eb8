from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

from musicxml_lsp.compare.guard import Permit
from musicxml_lsp.edit.fix import Fix, Kind
from musicxml_lsp.edit.writing.sounds import set_sound
from musicxml_lsp.machine.state import Outcome
from musicxml_lsp.rules.base import HabitCause, Place, RawFinding, Rule, RuleOptions, Severity, Site
from musicxml_lsp.rules.examples import changed
from musicxml_lsp.score import words
from musicxml_lsp.score.events import Event, Measure
from musicxml_lsp.score.items import Content, Fretting, Pitch, Sign, Tuning
from musicxml_lsp.score.pitch.accidentals import in_force
from musicxml_lsp.score.pitch.spelling import ACCIDENTALS, at_height, key_at, key_of
from musicxml_lsp.score.time import Number, magnitude
from musicxml_lsp.source.edits import Edit

_FRET, _STRING = "notations/technical/fret", "notations/technical/string"
_HIGHEST_FRET, _OCTAVE, _MOST_FRETS = 24, 12, 8
_NEARBY = (0, -1, 1, -2, 2)
# A banjo's fifth string starts at this fret, and its frets have the numbers of the other strings.
_BANJO_PEG = 5
_IF_SECOND = 0.2
_PLACE = Permit(("fret", "string"))
_KEEP_ONE = Kind("fret: keep one of several", _PLACE)
_SET_FRET = Kind("fret: let it follow the pitch", _PLACE)
_SET_STRING = Kind("fret: put it on the string that gives the pitch", _PLACE)
_SET_BOTH = Kind("fret: take another string and fret", _PLACE).only_offered()
_SET_PITCH = Kind("fret: let the pitch follow it", Permit(("pitch", "accidental")))
_TUNING = "".join(
    f'<staff-tuning line="{line}"><tuning-step>{step}</tuning-step><tuning-octave>4</tuning-octave></staff-tuning>'
    for line, step in enumerate("EA", 1)
)


class _Stopped(NamedTuple):
    """A note that has a fret."""

    item: int
    chord: int
    """The item of its chord's first note."""
    voice: str | None
    staff: int
    pitch: Pitch
    fretting: Fretting
    tuning: Tuning
    transposition: Number

    def opens(self, shift: Number = 0) -> dict[int, Number]:
        """Return the written height of each string at fret 0, in a part that is written `shift` too high."""
        strings = self.tuning.strings
        # A tuning that lacks a line does not tell which string is which.
        if len(strings) < max(max(strings, default=0), 2) or 1 not in strings:
            return {}
        raised = (self.tuning.capo or 0) - self.transposition + shift
        return {string: height + raised for string, height in strings.items()}

    @property
    def error(self) -> Number | None:
        """How much higher its pitch is than its string and fret give, or None if that is not known."""
        (string, frets, is_free), opens = self.fretting, self.opens()
        if string is None or string not in opens or is_free or len(frets) > 1:
            return None
        error = self.pitch.height - opens[string] - frets[0]
        is_banjo = string == len(opens) == 5 and opens[5] > opens[4] and frets[0] > _BANJO_PEG
        return 0 if is_banjo and error == -_BANJO_PEG else error


class FretMismatch(Rule):
    """A note's string and fret do not give its pitch.

    **Wrong:** A B3 on the G string at fret 2. Two frets on one note, or two notes of a chord on one string.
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
                return [each for voice in measure.voices.values() for each in _stopped(voice)] or None
        return None

    def across(self, site: Site) -> Iterator[RawFinding]:
        notes: list[_Stopped] = site.digest(self)
        shifts = {staff: self._shift(site, staff) for staff in {note.staff for note in notes}}
        faults = {note.item: _fault(note, shifts[note.staff]) for note in notes}
        taken: dict[tuple[int, int, int], _Stopped] = {}
        for note in notes:
            message, (string, _, is_free) = faults[note.item], note.fretting
            path = _FRET
            if string and not (message or is_free):
                other = taken.get(place := (note.chord, note.staff, string), note)
                taken[place] = note
                if other.pitch.height != note.pitch.height:
                    message, path = f"{note.pitch} and {other.pitch} are both on string {string}.", _STRING
            if message:
                yield RawFinding(
                    self, message, Place(note.item, path), note.voice, detail=(note, shifts[note.staff])
                )

    def _shift(self, site: Site, staff: int) -> Number:
        """Return by how much the notes around a measure are written too high, if that is a known way to write them."""
        near = filter(None, map(site.neighbour, _NEARBY))
        notes = [note for each in near for note in each.digest(self) or () if note.staff == staff]
        votes = Counter(
            error for note in notes if (error := note.error) in (0, _OCTAVE, -_OCTAVE, note.transposition)
        )
        shift = max(votes, key=lambda each: (votes[each], not each), default=0)
        return shift if shift and votes[shift] > 1 else 0

    def fixes(self, finding: RawFinding, site: Site) -> Iterator[Fix]:
        if finding.detail is None:
            return
        note, shift = finding.detail
        chord = [each for each in site.digest(self) if (each.chord, each.staff) == (note.chord, note.staff)]
        if len(note.fretting.frets) > 1:
            yield from _keeping_one(site, note, is_tuned=bool(note.opens()))
        elif finding.place.path == _STRING:
            for each in chord:
                if each.fretting.string == note.fretting.string:
                    yield from _restrung(site, each, shift, chord)
        else:
            yield from _mending(site, note, shift, chord)

    def habit(self, finding: RawFinding, site: Site) -> HabitCause | None:
        # A wrong tuning or capo spoils the notes of a string or a staff alike.
        note, shift = finding.detail or (None, 0)
        if note is None or note.error is None or note.error == shift:
            return None
        name = f"frets-off-by-{words.number(magnitude(note.error - shift))}"
        return HabitCause(name, chances=_notes_on, given=(note.fretting.string,))


def _notes_on(content: Content, text: str, string: int) -> int:
    return sum(bool(note.fretting and note.fretting.string == string) for note in content.notes)


def _stopped(voice: list[Event]) -> Iterator[_Stopped]:
    bent: set[tuple[int | None, tuple[int, ...]]] = set()
    for head in voice:
        before, bent = bent, set()
        for event in head.notes:
            note, context = event.note, event.context
            if (fretting := note.fretting) and fretting.frets and note.pitch and not note.unpitched:
                # The note that a bend arrives at may keep the fret from which it started.
                if fretting.is_free:
                    bent.add(fretting[:2])
                elif fretting[:2] in before and len(fretting.frets) == 1:
                    fretting = fretting._replace(is_free=True)
                tuning, moved = context.tuning(note.staff), context.transposition(note.staff)
                yield _Stopped(
                    event.index, head.index, event.voice_name, note.staff, note.pitch, fretting, tuning, moved
                )


def _fault(note: _Stopped, shift: Number) -> str | None:
    (string, frets, is_free), opens = note.fretting, note.opens(shift)
    if len(frets) > 1 and not is_free:
        return (
            f"This note has {len(frets)} frets: {words.listed([str(fret) for fret in frets[:_MOST_FRETS]])}."
        )
    if string and opens and string not in opens:
        return f"This note is on string {string}, but the tuning has {len(opens)} strings."
    if string is None or note.error is None or magnitude(note.error - shift) < 1:
        return None
    given = at_height(opens[string] + frets[0], key_of("-1" if note.pitch.alter < 0 else "0"))
    capo = f", with the capo at {words.number(note.tuning.capo)}" if note.tuning.capo else ""
    return f"Fret {frets[0]} of string {string} gives {given}{capo}, but the pitch is {note.pitch}."


def _keeping_one(site: Site, note: _Stopped, is_tuned: bool) -> Iterator[Fix]:
    """Propose each fret as the only one. Under a known tuning, the trial leaves the one that gives the pitch."""
    editor, node = site.editor, site.editor.item(note.item)
    frets, strings = (list(node.find_all(path)) for path in (_FRET, _STRING))
    is_told = is_tuned or len(set(note.fretting.frets)) == 1
    kind = _KEEP_ONE if is_told else _KEEP_ONE.where("nothing tells which").only_offered()
    for at, kept in enumerate(frets[:_MOST_FRETS] if len(frets) == len(note.fretting.frets) else ()):
        gone = [each for each in frets if each is not kept]
        gone += strings[:at] + strings[at + 1 :] if len(strings) == len(frets) else []
        emptied = [
            each
            for each in node.find_all("notations/technical")
            if each.children and all(child in gone for child in each.children)
        ]
        gone = emptied + [each for each in gone if not any(each in parent.children for parent in emptied)]
        yield Fix(f"Keep only fret {note.fretting.frets[at]}", editor.remove_notations(node, gone), kind)


def _frets(note: _Stopped, shift: Number) -> dict[int, int]:
    """Return the fret that gives a note's pitch, on each string that has one."""
    frets = {string: note.pitch.height - height for string, height in note.opens(shift).items()}
    return {
        string: int(fret) for string, fret in frets.items() if not fret % 1 and 0 <= fret <= _HIGHEST_FRET
    }


def _free_frets(note: _Stopped, shift: Number, chord: Sequence[_Stopped]) -> dict[int, int]:
    taken = {each.fretting.string for each in chord if each.item != note.item}
    return {string: fret for string, fret in _frets(note, shift).items() if string not in taken}


def _placed(site: Site, note: _Stopped, string: int, fret: int) -> list[Edit]:
    editor, node = site.editor, site.editor.item(note.item)
    edits = editor.set_text(node.nearest(_STRING), str(string)) + editor.set_text(
        node.nearest(_FRET), str(fret)
    )
    # Tablature draws a note on the line of its string.
    has_moved = string != note.fretting.string and site.measure.event(note.item).context.is_tablature(
        note.staff
    )
    return edits + (editor.remove_attribute(node, "default-y") if has_moved else [])


def _restrung(site: Site, note: _Stopped, shift: Number, chord: Sequence[_Stopped]) -> Iterator[Fix]:
    """Propose the nearest free string on which a note can be played."""
    free = _free_frets(note, shift, chord)
    for string in sorted(free, key=lambda each: abs(free[each] - note.fretting.frets[0]))[:1]:
        title = f"Play {note.pitch} on string {string} at fret {free[string]}"
        yield Fix(title, _placed(site, note, string, free[string]), _SET_BOTH, share=_IF_SECOND)


def _mending(site: Site, note: _Stopped, shift: Number, chord: Sequence[_Stopped]) -> Iterator[Fix]:
    """Propose to change one of the fret, the string and the pitch. A string that fits is seldom a coincidence."""
    (own, (fret,), _), free = note.fretting, _free_frets(note, shift, chord)
    fitting = [string for string in free if free[string] == fret]
    for string in fitting:
        yield Fix(f"Set the string to {string}", _placed(site, note, string, fret), _SET_STRING)
    event, opens = site.measure.event(note.item), note.opens(shift)
    pitch = _spelt(event, opens[own] + fret) if own in opens else note.pitch
    case, share = ("another string fits", _IF_SECOND) if fitting else (_evidence(event, note.pitch, pitch), 1)
    if own in free:
        yield Fix(
            f"Set the fret to {free[own]}",
            _placed(site, note, own, free[own]),
            _SET_FRET.where(case),
            share=share,
        )
    elif not fitting:
        yield from _restrung(site, note, shift, chord)
    if pitch != note.pitch:
        is_due = in_force(site.measure, note.staff, event.onset, event.index).alter(pitch) != pitch.alter
        is_tablature = event.context.is_tablature(note.staff)
        is_drawn = event.note.accidental or (is_due and not is_tablature)
        new = replace(event.note, pitch=pitch, accidental=ACCIDENTALS.get(pitch.alter) if is_drawn else None)
        edits = set_sound(site.editor, site.editor.item(note.item), event.note, new, is_tablature)
        yield Fix(f"Make it sound as {pitch}", edits, _SET_PITCH.where(case), share=share * _IF_SECOND)


def _evidence(event: Event, stated: Pitch, fretted: Pitch) -> str:
    """Say what speaks against a note's pitch. A wrong fret mostly leaves the note's own spelling sound."""
    is_foreign = stated.alter != key_at(event)[stated.step] and not event.note.accidental
    is_natural = fretted.alter == key_at(event)[fretted.step]
    is_odd = (is_foreign and is_natural) or not (stated.height - fretted.height) % _OCTAVE
    return "the pitch looks wrong" if is_odd else "the pitch looks right"


def _spelt(event: Event, height: Number) -> Pitch:
    """Spell a height like the note, if only its octave or its alteration is wrong, and else by the key."""
    old = event.note.pitch
    assert old is not None
    step = height - old.height
    if not step % _OCTAVE:
        return old._replace(octave=old.octave + int(step // _OCTAVE))
    usual, altered = at_height(height, key_at(event)), old._replace(alter=old.alter + step)
    is_in_key = usual.alter == key_at(event)[usual.step]
    return (
        altered
        if magnitude(altered.alter) <= 1 and not is_in_key and (usual.alter or not altered.alter)
        else usual
    )
