"""What the rest of a score says about a value that is lost or unreadable."""

from collections.abc import Iterator
from fractions import Fraction
from typing import NamedTuple

from musicxml_lsp.edit.xml import numeral
from musicxml_lsp.formats.musicxml.numbers import read_number
from musicxml_lsp.score.events import Event
from musicxml_lsp.score.items import Pitch
from musicxml_lsp.score.pitch.accidentals import AccidentalsInForce, in_force
from musicxml_lsp.score.pitch.spelling import ACCIDENTALS, by_steps, degree, key_at, key_of, on_its_line
from musicxml_lsp.score.time import QUARTER, decimal
from musicxml_lsp.score.values import TYPES, Value
from musicxml_lsp.source.outline import Node

from .spot import ElementSpot, is_copy, text_of

_CLEF_LINES = {"G": "2", "F": "4", "C": "3"}
_CLEF_PITCHES = {"G": Pitch("G", 0, 4), "F": Pitch("F", 0, 3), "C": Pitch("C", 0, 4)}
_TENTHS_A_STEP = 5
_SYLLABICS = {(False, False): "single", (False, True): "begin", (True, True): "middle", (True, False): "end"}


class Told(NamedTuple):
    value: str
    reason: str
    decides: bool = True
    """Otherwise it is only the likeliest."""


def told(parent: ElementSpot, name: str) -> Told | None:
    """Return the value that a child of an element should have, whatever it has now."""
    child = parent.kind and parent.kind.child(name)
    if not child or not (value := child.value):
        return None
    return next((each for each in _witnesses(parent, name) if value.accepts(each.value)), None)


def told_attribute(spot: ElementSpot, name: str) -> Told | None:
    """Return the value that an attribute of an element should have, whatever it has now."""
    node, note, barline = spot.node, spot.within("note"), spot.within("barline")
    if node.name in ("tie", "tied") and name == "type" and note:
        heard, drawn = (
            {each.get(name) for each in note.find_all(path)} for path in ("tie", "notations/tied")
        )
        lacking = (drawn - heard if node.name == "tie" else heard - drawn) & {"start", "stop"}
        if len(lacking) == 1:
            return Told(lacking.pop() or "", "The tie is drawn as it is played.")
    elif (node.name, name) == ("repeat", "direction") and barline:
        if direction := {"left": "forward", "right": "backward"}.get(barline.get("location") or ""):
            return Told(direction, "Its barline shows that.")
    return None


def _witnesses(parent: ElementSpot, name: str) -> Iterator[Told]:
    node, event = parent.node, event_of(parent)
    match node.name, name:
        case "pitch", _ if event:
            yield from _of_pitch(parent, event, name)
        case "note", "accidental" if event and event.note.pitch and event.note.pitch.alter in ACCIDENTALS:
            yield Told(ACCIDENTALS[event.note.pitch.alter], f"The pitch is {event.note.pitch}.")
        case "note", "staff" | "stem" if event:
            yield from _of_its_voice(parent, event, name)
        case _, "staff" if parent.site and parent.site.measure.end.staves == 1:
            yield Told("1", "The part has one staff.")
        case "note", "beam" if event and len(list(node.find_all("beam"))) == 1:
            yield from _beam(parent, event)
        case "lyric", "syllabic" if event:
            yield from _syllabic(parent, event)
        case "clef", "sign":
            for sign, line in _CLEF_LINES.items():
                if line == text_of(node, "line"):
                    yield Told(sign, f"That is the usual clef on line {line}.")
        case "clef", "line" if usual := _CLEF_LINES.get(text_of(node, "sign") or ""):
            yield Told(usual, "That is the usual line of this clef.", decides=usual != _CLEF_LINES["C"])
        case "metronome", "beat-unit" | "per-minute":
            yield from _of_tempo(parent, name)
        case "scaling", "tenths":
            yield Told("40", "That is the height of a staff.")
        case "key", "fifths" if parent.site:
            yield from _fifths(parent)
        case "score-part", "part-name" if instrument := text_of(node, "score-instrument/instrument-name"):
            yield Told(instrument, "That is the name of its instrument.", decides=False)
        case "score-instrument", "instrument-name" if part := text_of(parent.up.node, "part-name"):
            yield Told(part, "That is the name of its part.", decides=False)
        case "page-margins" | "system-margins", _:
            yield from _of_twins(parent, name)


def event_of(spot: ElementSpot) -> Event | None:
    """Return the note in which an element stands."""
    if spot.site is None or len(spot.line) < 2 or spot.line[1].name != "note":
        return None
    index = spot.editor.element.children.index(spot.line[1])
    return next((event for event in spot.site.measure.events if event.index == index), None)


def _voice(spot: ElementSpot, event: Event) -> list[tuple[Event, Node]]:
    """Return the notes of its voice in this measure and in the two beside it, in order."""
    assert spot.site
    sites = (spot.site.neighbour(-1), spot.site, spot.site.neighbour(1))
    return [
        (other, site.editor.item(other.index))
        for site in sites
        if site and not site.summary.broken
        for other in site.measure.events
        if other.voice == event.voice
    ]


def _sides(spot: ElementSpot, event: Event) -> tuple[list[tuple[Event, Node]], list[tuple[Event, Node]]]:
    """Return the notes of its voice before it and those after it, the nearest first."""
    voice = _voice(spot, event)
    at = next(at for at, (other, _) in enumerate(voice) if other is event)
    return voice[:at][::-1], voice[at + 1 :]


def pitch_told(spot: ElementSpot, event: Event) -> tuple[Pitch, str] | None:
    """Return the pitch that a tie or the height on the page gives a note.

    It agrees with what can be read of its own.
    """
    note = spot.line[1]
    step, octave = text_of(note, "pitch/step") or "", text_of(note, "pitch/octave") or ""

    def agrees(pitch: Pitch) -> bool:
        return (step == pitch.step or step not in key_of(None)) and (
            octave == str(pitch.octave) or not (len(octave) == 1 and octave.isdigit())
        )

    if len(tied := {pitch for pitch in _tied(spot, event) if agrees(pitch)}) == 1:
        return tied.pop(), "It is tied to that pitch."
    drawn = _drawn(spot, event)
    return (drawn, "It is drawn at that height.") if drawn and agrees(drawn) else None


def _tied(spot: ElementSpot, event: Event) -> Iterator[Pitch]:
    assert spot.site
    measure = spot.site.measure
    taken = {each.note.pitch for each in measure.head(event).notes}
    for start in {tie.start for tie in event.note.ties}:
        side = [other for other, _ in _sides(spot, event)[start] if other not in measure.head(event).notes]
        for other in side:
            if other.onset != side[0].onset:
                break
            if other.note.pitch and other.note.pitch not in taken:
                yield from (other.note.pitch for tie in other.note.ties if tie.start != start)


def _drawn(spot: ElementSpot, event: Event) -> Pitch | None:
    """Read a note's pitch from its `default-y`, if the other notes under its clef stand where that clef puts them."""
    assert spot.site
    staff, measure = event.note.staff, spot.site.measure
    sign, line, octaves, *_ = [*dict(event.context.clefs).get(staff, "").split(), "", "", ""]
    height = read_number(spot.line[1].get("default-y"))
    if height is None or sign not in _CLEF_PITCHES or not line.isdigit():
        return None
    # Programs measure from the top line of the note's staff, or from that of the part's first staff.
    origins = {
        degree(other.note.pitch) - Fraction(y) / _TENTHS_A_STEP
        for other in measure.events
        if other.note.pitch and other.note.staff == staff and other.context.clefs == event.context.clefs
        if (y := read_number(spot.editor.item(other.index).get("default-y"))) is not None
    }
    if not origins and staff == 1 and not read_number(octaves):
        origins = {Fraction(degree(_CLEF_PITCHES[sign]) + 2 * (5 - int(line)))}
    places = {round(origin + Fraction(height) / _TENTHS_A_STEP) for origin in origins}
    if len(places) != 1:
        return None
    pitch = by_steps(Pitch("C", 0, 0), places.pop(), key_at(event))
    signs = {name: alter for alter, name in ACCIDENTALS.items()}
    return pitch._replace(alter=signs.get(event.note.accidental or "", _in_force(spot, event).alter(pitch)))


def _of_pitch(spot: ElementSpot, event: Event, name: str) -> Iterator[Told]:
    if name == "alter":
        yield from (
            Told(numeral(alter), "Its accidental shows that.")
            for alter, sign in ACCIDENTALS.items()
            if sign == event.note.accidental
        )
    if found := pitch_told(spot, event):
        pitch, reason = found
        yield Told({"step": pitch.step, "alter": numeral(pitch.alter)}.get(name, str(pitch.octave)), reason)
    step, key = text_of(spot.node, "step") or "", key_at(event)
    if name == "alter" and step in key:
        octave_read = read_number(text_of(spot.node, "octave"))
        pitch = Pitch(step, 0, int(octave_read or 0))
        draws_signs = next(spot.peers("accidental"), None) is not None
        yield Told(numeral(_in_force(spot, event).alter(pitch)), "It has no accidental.", draws_signs)
    near = [
        beside
        for side in _sides(spot, event)
        if (beside := next((other.note.pitch for other, _ in side if other.note.pitch), None))
    ]
    if name == "octave" and near and step in key:
        octave = min(range(10), key=lambda n: sum((degree(Pitch(step, 0, n)) - degree(p)) ** 2 for p in near))
        yield Told(str(octave), "That is nearest to the notes beside it.", decides=False)
    elif name == "step" and near and (register := text_of(spot.node, "octave") or "") in map(str, range(10)):
        alter, holding = read_number(text_of(spot.node, "alter")) or 0, _in_force(spot, event)
        pitches = [Pitch(each, alter, int(register)) for each in key]
        # A note has an accidental just where its alteration is not in force.
        fitting = [each for each in pitches if (holding.alter(each) != alter) == bool(event.note.accidental)]
        if fitting:
            best = min(fitting, key=lambda each: sum((abs(degree(each) - degree(p)) - 1) ** 2 for p in near))
            yield Told(best.step, "That suits its alteration and the notes beside it.", decides=False)


def _in_force(spot: ElementSpot, event: Event) -> AccidentalsInForce:
    assert spot.site
    return in_force(spot.site.measure, event.note.staff, event.onset, event.index)


def _of_its_voice(spot: ElementSpot, event: Event, name: str) -> Iterator[Told]:
    assert spot.site
    if name == "staff" and spot.site.measure.end.staves == 1:
        yield Told("1", "The part has one staff.")
    own = text_of(spot.node, name)
    mates = {text_of(spot.editor.item(each.index), name) for each in spot.site.measure.head(event).notes}
    voice = {text_of(node, name) for _, node in _voice(spot, event)} - {own, None}
    if len(mates := mates - {own, None}) == 1:
        yield Told(mates.pop() or "", "The rest of its chord has that.", name == "stem" or len(voice) == 1)
    if len(voice) == 1:
        yield Told(voice.pop() or "", "The rest of its voice has that.", decides=name == "staff")


def _beam(spot: ElementSpot, event: Event) -> Iterator[Told]:
    before, after = (
        next(
            (
                text_of(n, "beam")
                for e, n in side
                if not e.note.chord and e.note.grace == event.note.grace and not e.note.rest
            ),
            None,
        )
        for side in _sides(spot, event)
    )
    joins = before in ("begin", "continue"), after in ("continue", "end")
    if value := {(False, True): "begin", (True, True): "continue", (True, False): "end"}.get(joins):
        yield Told(value, "The beams beside it call for that.")


def _syllabic(spot: ElementSpot, event: Event) -> Iterator[Told]:
    verse = spot.node.get("number")
    before, after = (
        next(
            (
                text_of(lyric, "syllabic")
                for _, note in side
                for lyric in note.find_all("lyric")
                if lyric.get("number") == verse and lyric.find("text")
            ),
            None,
        )
        for side in _sides(spot, event)
    )
    value = _SYLLABICS[before in ("begin", "middle"), after in ("middle", "end")]
    yield Told(value, "The syllables beside it call for that.", {before, after} <= {*_SYLLABICS.values()})


def _of_tempo(metronome: ElementSpot, name: str) -> Iterator[Told]:
    direction, node = metronome.within("direction"), metronome.node
    sound = direction and direction.find("sound")
    if not sound or not (tempo := read_number(sound.get("tempo"))):
        return
    dots, rate = len(list(node.find_all("beat-unit-dot"))), read_number(text_of(node, "per-minute"))
    for unit in TYPES:
        beats = Fraction(tempo * QUARTER) / Value(unit, dots).length
        if name == "beat-unit" and rate and abs(beats - rate) < 1:
            yield Told(unit, "The tempo that is played says so.")
        elif name == "per-minute" and unit == text_of(node, "beat-unit"):
            yield Told(decimal(round(beats)) or "", "The tempo that is played says so.")


def _fifths(key: ElementSpot) -> Iterator[Told]:
    """Return the key under which the first notes on each line need no accidental, if they have none."""
    assert key.site
    sites = [site for on in range(8) if (site := key.site.neighbour(on)) and not site.summary.broken]
    plain = {
        (event.note.pitch.step, event.note.pitch.alter)
        for site in sites
        for event in site.measure.events
        if event.note.pitch and not event.note.accidental and not event.note.ties
        if not any(other.note.accidental for other in on_its_line(site.measure, event)[0])
    }
    fitting = [n for n in range(-7, 8) if all(key_of(str(n))[step] == alter for step, alter in plain)]
    if plain and fitting:
        yield Told(
            str(min(fitting, key=abs)), "The notes with no accidental are in that key.", len(fitting) == 1
        )


def _of_twins(parent: ElementSpot, name: str) -> Iterator[Told]:
    """Yield the values of the elements like this one that agree with it in all their other children."""
    own = [child for child in parent.node.children if child.name != name]
    values = {
        value
        for peer in parent.peers(parent.node.name)
        if all(any(is_copy(child, other) for other in peer.children) for child in own)
        if (value := text_of(peer, name))
    }
    if len(values) == 1:
        yield Told(values.pop(), "The other margins have that.", decides=len(own) > 1)
