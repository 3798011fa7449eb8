"""The writer's part for one `<note>`: the least edits that make it what its chord says."""

from collections.abc import Sequence

from musicxml_lsp.edit.drafts.beams import Beams
from musicxml_lsp.edit.drafts.draft import Bracket, Chord, ChordTone
from musicxml_lsp.edit.xml import Editor, New, escaped, numeral, value_elements
from musicxml_lsp.score.items import Note
from musicxml_lsp.score.time import Number
from musicxml_lsp.source.edits import Edit
from musicxml_lsp.source.outline import COMMENT, Node

from .sounds import set_sound, set_staff, sound_element

_LASTING = ("color", "print-leger", "print-spacing", "dynamics", "pizzicato", "time-only")
"""The attributes that hold for all pieces of a note."""
ON_RESTS = ("fermata", "dynamics")
"""The notations that stay when their note becomes a rest."""
_OF_THE_CHORD = ("slur", "articulations", "fermata", "dynamics")
"""The notations that stand on one note, and are meant for all of its chord."""


def rewrite(editor: Editor, was: Note, chord: Chord, tone: ChordTone, duration: Number) -> list[Edit]:
    node, note, is_head = editor.item(tone.item), tone.note, tone is chord.tones[0]
    edits: list[Edit] = []
    if chord.grace and not note.grace:
        cue = None if note.silent else node.find("cue")
        edits += editor.replace(cue.start, cue.end, "<grace/>") if cue else editor.add(node, New("grace"))
        edits += editor.remove_all(node, "duration")
    elif note.grace and not chord.grace:
        edits += editor.remove_all(node, "grace")
    if note.chord == is_head:
        edits += editor.remove_all(node, "chord") if is_head else editor.add(node, New("chord"))
    if not is_head and any(not other.note.chord for other in chord.tones[1:]):
        edits += _join_stem(editor, node, chord)
    edits += set_sound(editor, node, was, note)
    if not chord.grace and (note.grace or duration != note.duration):
        edits += editor.set_child(node, "duration", numeral(duration))
    is_named = not chord.voice.startswith("<")
    if is_named and note.voice != chord.voice and (note.voice or is_head):
        edits += editor.set_child(node, "voice", escaped(chord.voice))
    if chord.value != note.value:
        if chord.value:
            edits += editor.set_value(node, chord.value, note.value, chord.unit)
        else:
            edits += editor.remove_all(node, "type", "dot", "time-modification")
    if note.staff != was.staff:
        edits += set_staff(editor, node, note.staff)
    return edits


def _join_stem(editor: Editor, node: Node, chord: Chord) -> list[Edit]:
    """A new chord has one stem. It points as that of the first note did, which may be under a beam."""
    stems = (editor.item(tone.item).find("stem") for tone in chord.tones if tone.item is not None)
    stem, first = node.find("stem"), next(filter(None, stems), None)
    if not (stem and first) or stem.value == first.value:
        return []
    return editor.remove_attribute(stem, "default-y") + editor.set_text(stem, escaped(first.value))


def inherited(editor: Editor, heir: Node, gone: Node) -> list[Edit]:
    """Give a note the lyrics and the chord's notations from one that leaves its chord."""
    signs = [sign for name in _OF_THE_CHORD for sign in gone.find_all(f"notations/{name}")]
    edits = editor.add_notation(heir, *signs) if signs else []
    return edits + [edit for lyric in gone.find_all("lyric") for edit in editor.add(heir, lyric)]


def set_beams(editor: Editor, tone: ChordTone, beams: Beams) -> list[Edit]:
    node = editor.item(tone.item)
    old = list(node.find_all("beam"))
    edits = [edit for surplus in old[len(beams) :] for edit in editor.remove(surplus)]
    for at, (number, kind) in enumerate(beams):
        edits += editor.set_text(old[at], kind) if at < len(old) else editor.add(node, _beam(number, kind))
    return edits


def _beam(number: str, kind: str) -> New:
    return New("beam", kind, [("number", number)])


def set_notations(editor: Editor, was: Note, chord: Chord, tone: ChordTone) -> list[Edit]:
    """The ends of brackets, ties and slurs, and new tremolo strokes.

    A note that becomes a rest keeps only what a rest can have.
    """
    node = editor.item(tone.item)
    drawn = {Bracket(mark.start, mark.number) for other in chord.tones for mark in other.note.brackets}
    missing = [end for end in chord.brackets if end not in drawn and tone is chord.tones[0]]
    edits: list[Edit] = []
    surplus: list[Node] = []
    if tone.note.rest and not was.rest:
        signs = (sign for notations in node.find_all("notations") for sign in notations.children)
        surplus += [sign for sign in signs if sign.name not in ("tuplet", *ON_RESTS)]
    for mark in tone.note.brackets:
        element, other_end = node.nearest(mark.path), Bracket(not mark.start, mark.number)
        if other_end in missing and (mark.start, mark.number) not in chord.brackets:
            missing.remove(other_end)
            edits += editor.set_attribute(element, "type", "start" if other_end.start else "stop")
        elif (mark.start, mark.number) not in chord.brackets:
            surplus.append(element)
        elif chord.value and tone.note.value and chord.value.ratio != tone.note.value.ratio:
            edits += editor.remove_all(element, "tuplet-actual", "tuplet-normal")
        elif chord.unit:
            shown = (inner for inner in element.walk() if inner.name == "tuplet-type")
            edits += [edit for inner in shown for edit in editor.set_text(inner, chord.unit)]
    untyped = (each for each in node.find_all("notations/tuplet") if each.get("type") is None)
    for element in untyped if missing else ():
        if end := next((end for end in missing if end.number == (element.get("number") or "1")), None):
            missing.remove(end)
            edits += editor.set_attribute(element, "type", "start" if end.start else "stop")
    new = [*_tuplets(editor, missing), *_tremolo(tone.note.strokes * (not was.strokes))]
    if not tone.note.rest:
        surplus += [node.nearest(mark.path) for mark in was.slurs if mark not in tone.note.slurs]
        for start, kind in ((False, "stop"), (True, "start")):
            had, has = (any(tie.start == start for tie in note.ties) for note in (was, tone.note))
            ends = (each for path in ("tie", "notations/tied") for each in node.find_all(path))
            surplus += [each for each in ends if each.get("type") == kind] if had and not has else []
            if has and not had:
                edits += [] if node.find("cue") else editor.add(node, New("tie", "", [("type", kind)]))
                new.append(New("tied", "", [("type", kind)]))
    if not new:
        return edits + editor.remove_notations(node, surplus)
    edits += [edit for element in surplus for edit in editor.remove(element)]
    return edits + editor.add_notation(node, *new)


def _tremolo(strokes: int) -> list[New]:
    return [New("ornaments", [New("tremolo", str(strokes), [("type", "single")])])] if strokes else []


def _tuplets(editor: Editor, ends: Sequence[Bracket]) -> list[New]:
    source = editor.source
    notes = (n for n in editor.element.find_all("note") if source.find("<tuplet", n.start, n.end) >= 0)
    numbered = bool(ends) and any(
        node.get("number") for n in notes for node in n.find_all("notations/tuplet")
    )
    elements = []
    for end in ends:
        number = [("number", end.number)] if numbered or end.number != "1" else []
        elements.append(New("tuplet", "", [("type", "start" if end.start else "stop"), *number]))
    return elements


def new_note(editor: Editor, chord: Chord, tone: ChordTone, duration: Number, beams: Beams) -> New:
    """A later piece of a note is played and drawn like the first."""
    note, is_head = tone.note, tone is chord.tones[0]
    first = None if tone.piece_of is None else editor.item(tone.piece_of)
    place = copies(first, "rest/display-step", "rest/display-octave")
    children: list[New | str] = [
        *[New("grace")] * chord.grace,
        *[New("cue")] * note.silent,
        *[New("chord")] * (not is_head),
        New("rest", place) if place else sound_element(note),
        *[New("duration", numeral(duration))] * (not chord.grace),
    ]
    ties = [[("type", "start" if tie.start else "stop")] for tie in note.ties]
    children += [New("tie", "", kind) for kind in ties if not note.silent]
    children += copies(first, "instrument")
    if note.voice:
        children.append(New("voice", escaped(chord.voice)))
    if chord.value:
        kind, *others = value_elements(chord.value, chord.unit)
        children += [kind._replace(attributes=_attributes(first and first.find("type"), "size")), *others]
    if note.accidental and first is None:
        children.insert(
            len(children) - bool(chord.value and chord.value.ratio), New("accidental", note.accidental)
        )
    if stem := first and first.find("stem"):
        children.append(New("stem", escaped(stem.value)))
    children += copies(first, "notehead", "notehead-text")
    if note.staff > 1 or editor.element.find("note/staff"):
        children.append(New("staff", str(note.staff)))
    if is_head:
        children += [_beam(*beam) for beam in beams]
    notations = [New("tied", "", kind) for kind in ties] + _tuplets(editor, chord.brackets if is_head else ())
    notations += _lasting_notations(first) if first else _tremolo(note.strokes)
    children += [New("notations", notations)] * bool(notations)
    children += copies(first, "play")
    return New("note", children, [("print-object", "no")] * note.hidden + _attributes(first, *_LASTING))


def copies(node: Node | None, *paths: str) -> list[str]:
    """The text of a node's descendants at these paths, without comments."""
    found = (each for path in paths for each in node.find_all(path)) if node else ()
    return [COMMENT.sub("", each.source[each.start : each.end]) for each in found]


def _attributes(node: Node | None, *names: str) -> list[tuple[str, str]]:
    return [(name, value) for name in names if node and (value := node.get(name))]


def _lasting_notations(first: Node | None) -> list[New]:
    """A roll, a string, a fret and a harmonic hold for as long as their note sounds."""
    technical = copies(first, *(f"notations/technical/{name}" for name in ("harmonic", "string", "fret")))
    rolls = copies(first, "notations/ornaments/tremolo")
    return [New(name, own) for name, own in (("ornaments", rolls), ("technical", technical)) if own]
