"""Reads a `<note>`, in one walk over its children."""

from functools import lru_cache
from sys import intern

from musicxml_lsp.score.items import STEPS, Flaw, FlawKind, Mark, Note, Pitch
from musicxml_lsp.score.time import Number, Time
from musicxml_lsp.score.values import TYPES, Ratio, Value
from musicxml_lsp.source.parsing import Element

from .flaws import missing, unusable
from .marks import read_fretting, references_in, repeated_verse
from .numbers import is_too_long, read_count, read_number

_MAX_DOTS = 16


def read_note(element: Element) -> Note:
    note = Note()
    note.hidden = element.get("print-object") == "no"
    if passes := element.get("time-only"):
        note.passes = frozenset(filter(None, map(read_count, passes.split(",")))) or None
    duration = note_type = modification = None
    dots = lyrics = 0
    for place, child in enumerate(element):
        match child.tag:
            case "pitch":
                _read_pitch(note, child)
            case "duration":
                duration = child
            case "voice":
                note.voice = intern((child.text or "").strip()) or None
            case "type":
                note_type = child
            case "stem":
                pass
            case "staff":
                note.staff = read_count(child.text) or 1
            case "beam":
                note.beams = _with_beam(note.beams, child.get("number", "1"), child.text or "")
            case "notations":
                _read_notations(note, child, place)
            case "chord":
                note.chord = True
            case "accidental":
                # From version 4.1 on, several add up to one sign of no fixed size.
                note.accidental = (child.text or "").strip() if note.accidental is None else "other"
            case "time-modification":
                modification = child
            case "rest":
                note.rest = True
                note.whole_measure = child.get("measure") == "yes"
            case "dot":
                dots += 1
            case "tie":
                _add_tie(note, child, str(place))
            case "grace":
                note.grace = True
            case "cue":
                note.cue = note.silent = True
            case "unpitched":
                note.unpitched = True
                _read_pitch(note, child)
            case "lyric":
                note.has_lyric = True
                lyrics += 1
            case "instrument":
                note.player += f"instrument {child.get('id')};"
                note.references += tuple(references_in(element, child))
            case "play" | "listen":
                note.references += tuple(references_in(element, child))
            case "notehead" if note.unpitched and (shape := (child.text or "").strip()) != "normal":
                # Drums that share a staff position differ in their heads.
                note.player += f"head {shape};"

    if lyrics > 1:
        note.repeated_verse = repeated_verse(element)
    ratio = None if modification is None else _read_ratio(note, modification)
    if note_type is not None:
        _read_value(note, note_type, dots, ratio)
    if note.grace:
        note.duration = note.written = 0
    else:
        note.duration, flaws = read_duration(duration, "rest" if note.rest else "note")
        note.flaws += flaws
    return note


@lru_cache(maxsize=512)
def _with_beam(beams: tuple[tuple[str, str], ...], number: str, kind: str) -> tuple[tuple[str, str], ...]:
    """Lines are compared by their beams, which is quicker where equal ones are one object."""
    beam = number.strip(), kind.strip()
    # A beam that is written twice is drawn once.
    return beams if beam in beams else (*beams, beam)


def read_duration(element: Element | None, owner: str) -> tuple[Number | None, tuple[Flaw, ...]]:
    if element is None:
        return None, (missing(owner, "duration"),)
    duration = read_number(element.text)
    if duration is None or duration < 0:
        return None, (unusable("duration", element.text, "a number above 0"),)
    return duration, ()


def _read_value(note: Note, note_type: Element, dots: int, ratio: Ratio | None) -> None:
    name = (note_type.text or "").strip()
    if name not in TYPES:
        note.flaws += (unusable("type", name, "a note value such as quarter, eighth, 16th or 32nd"),)
    elif dots > _MAX_DOTS:
        note.flaws += (Flaw(FlawKind.UNUSABLE, f"No written value has {dots} dots.", "dot"),)
    elif ratio or not note.in_tuplet:
        note.value, note.written = _written_value(name, dots, ratio)
    if note_type.get("size") in ("cue", "grace-cue"):
        note.cue = True


@lru_cache(maxsize=512)
def _written_value(name: str, dots: int, ratio: Ratio | None) -> tuple[Value, Time]:
    value = Value(name, dots, ratio)
    return value, value.length


def _read_ratio(note: Note, element: Element) -> Ratio | None:
    note.in_tuplet = True
    texts = {child.tag: child.text or "" for child in element}
    counts = []
    for name in ("actual-notes", "normal-notes"):
        path = f"time-modification/{name}"
        if name not in texts:
            note.flaws += (missing("tuplet ratio", path),)
        elif count := read_count(texts[name]):
            counts.append(count)
        else:
            note.flaws += (unusable(path, texts[name], "a whole number above 0"),)
    return Ratio(*counts) if len(counts) == 2 else None


def _read_pitch(note: Note, element: Element) -> None:
    step, alter, octave = "", "0", ""
    for child in element:
        tag = child.tag
        if tag == "step" or tag == "display-step":
            step = (child.text or "").strip()
        elif tag == "alter":
            alter = child.text or ""
        else:
            octave = child.text or ""
    if len(step) + len(alter) + len(octave) < 8:
        note.pitch, note.height = _common_pitch(step, alter, octave)
        return
    note.pitch, note.height = _pitch(step, alter, octave)
    for name, text in (("alter", alter), ("octave", octave)):
        if is_too_long(text.strip()):
            note.flaws += (unusable(f"pitch/{name}", text, "a number"),)


def _pitch(step: str, alter: str, octave: str) -> tuple[Pitch | None, Number | None]:
    semitones, register = read_number(alter), read_number(octave)
    if step not in STEPS or semitones is None or not isinstance(register, int):
        return None, None
    pitch = Pitch(step, semitones, register)
    return pitch, pitch.height


_common_pitch = lru_cache(maxsize=512)(_pitch)


def _add_tie(note: Note, element: Element, path: str) -> None:
    """`<tie>` is for the sound and `<tied>` for the page. Either says that the note is tied."""
    kind, heard = element.get("type", "").strip(), element.tag == "tie"
    if kind in ("let-ring", "continue"):
        ends = (True,) if kind == "let-ring" else (True, False)
        if kind == "continue":
            kept = tuple(tie._replace(drawn=tie.drawn or not heard) for tie in note.ties)
        else:
            kept = tuple(tie for tie in note.ties if not tie.start)
        loose = (
            Mark("tie", end, "", path, optional=True) for end in ends if all(t.start != end for t in kept)
        )
        note.ties = (*kept, *loose)
    elif kind in ("start", "stop"):
        start = kind == "start"
        old = next((tie for tie in note.ties if tie.start == start), None)
        if old is None:
            note.ties += (Mark("tie", start, "", path, heard=heard, drawn=not heard),)
            return
        doubled = old.doubled or (start and (old.heard if heard else old.drawn) and _is_copy(element))
        new = Mark(
            "tie",
            start,
            "",
            old.path,
            old.optional,
            None,
            old.heard or heard,
            old.drawn or not heard,
            doubled,
        )
        note.ties = tuple(new if tie is old else tie for tie in note.ties)


def _is_copy(tie: Element) -> bool:
    """Two ties may leave one note on different passes, or under different numbers."""
    earlier = next(tie.itersiblings(str(tie.tag), preceding=True), None)
    return earlier is not None and all(
        earlier.get(name) == tie.get(name) for name in ("type", "number", "time-only")
    )


def _add_spanner(note: Note, element: Element, path: str) -> None:
    if (kind := element.get("type", "").strip()) in ("start", "stop"):
        note.spanners += (Mark(str(element.tag), kind == "start", element.get("number", "1").strip(), path),)
        note.tremolo |= element.tag == "tremolo"


def _read_notations(note: Note, element: Element, place: int) -> None:
    sounding = len(note.ties)
    drawn = []
    for within, child in enumerate(element):
        tag = child.tag
        if tag == "slur" or tag == "tuplet":
            kind = child.get("type", "").strip()
            if kind in ("start", "stop"):
                mark = Mark(str(tag), kind == "start", child.get("number", "1").strip(), f"{place}/{within}")
                if tag == "slur":
                    note.slurs += (mark,)
                else:
                    shown = read_count(child.findtext("tuplet-actual/tuplet-number")) if len(child) else None
                    note.brackets += (mark._replace(actual=shown),)
        elif tag == "tied":
            drawn.append(child.get("type", "").strip())
            _add_tie(note, child, f"{place}/{within}")
        elif tag == "ornaments":
            for at, sign in enumerate(child):
                if sign.tag == "wavy-line" or sign.tag == "tremolo":
                    _add_spanner(note, sign, f"{place}/{within}/{at}")
                if sign.tag != "tremolo":
                    note.is_embellished = True
                elif sign.get("type", "single").strip() in ("single", "start"):
                    note.strokes = read_count(sign.text) or 0
        elif tag == "arpeggiate":
            note.is_embellished = True
        elif tag == "glissando" or tag == "slide" or tag == "other-notation":
            _add_spanner(note, child, f"{place}/{within}")
        elif tag == "non-arpeggiate" and (end := child.get("type", "").strip()) in ("bottom", "top"):
            number = child.get("number", "1").strip()
            note.spanners += (Mark(str(tag), end == "bottom", number, f"{place}/{within}"),)
        elif tag == "technical":
            if (string := child.findtext("string")) is not None:
                note.player += f"string {string.strip()};"
            for at, sign in enumerate(child):
                if sign.tag == "hammer-on" or sign.tag == "pull-off":
                    _add_spanner(note, sign, f"{place}/{within}/{at}")
                elif sign.tag in ("fret", "string") and note.fretting is None:
                    note.fretting = read_fretting(next(element.iterancestors()))
    # The standard draws a tie that belongs to one note alone as a start, then a stop.
    if drawn == ["start", "stop"] and sounding < 2:
        note.ties = tuple(tie._replace(optional=True) for tie in note.ties)
