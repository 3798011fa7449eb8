"""The writer's part for what a `<note>` sounds like, and where on the staves it is drawn."""

from ..readers.numbers import read_number
from ..score.items import Note, Pitch
from ..score.spelling import degree
from ..score.time import Number
from ..source.edits import Edit
from ..source.outline import Node
from .xml import Editor, New, numeral

_OF_NOTES_ALONE = ("tie", "instrument", "accidental", "stem", "notehead", "notehead-text", "lyric", "play")
_TENTHS_A_STEP = 5
HEAD_WIDTH = 14
"""In tenths of a staff space. A second or a unison in a chord is set this far aside."""


def sound_element(note: Note) -> New:
    pitch = note.pitch
    if note.unpitched:
        place = [New("display-step", pitch.step), New("display-octave", str(pitch.octave))] if pitch else []
        return New("unpitched", place or "")
    if pitch is None:
        return New("rest", "", [("measure", "yes")] if note.whole_measure else [])
    alter = [New("alter", numeral(pitch.alter))] if pitch.alter else []
    return New("pitch", [New("step", pitch.step), *alter, New("octave", str(pitch.octave))])


def set_sound(editor: Editor, node: Node, was: Note, note: Note) -> list[Edit]:
    old = node.find("pitch") or node.find("rest") or node.find("unpitched")
    if old is None:
        return []
    if note.rest != was.rest:
        edits = editor.exchange(old, sound_element(note)) + editor.remove_attribute(node, "default-y")
        edits += editor.remove_attribute(node, "print-object") if was.hidden and not note.hidden else []
        return edits + (editor.remove_all(node, *_OF_NOTES_ALONE) if note.rest else [])
    if was.whole_measure and not note.whole_measure:
        return editor.remove_attribute(old, "measure")
    edits = _set_pitch(editor, node, was.pitch, note.pitch) if was.pitch and note.pitch else []
    if note.accidental == was.accidental:
        return edits
    if note.accidental:
        return edits + editor.set_child(node, "accidental", note.accidental)
    return edits + editor.remove_all(node, "accidental")


def _set_pitch(editor: Editor, node: Node, was: Pitch, pitch: Pitch) -> list[Edit]:
    if pitch == was:
        return []
    element = node.nearest("pitch")
    edits = editor.set_child(element, "step", pitch.step)
    edits += set_alter(editor, node, pitch.alter) if pitch.alter or was.alter else []
    edits += editor.set_child(element, "octave", str(pitch.octave))
    if (height := read_number(node.get("default-y"))) is not None and degree(pitch) != degree(was):
        moved = height + _TENTHS_A_STEP * (degree(pitch) - degree(was))
        edits += editor.set_attribute(node, "default-y", numeral(moved))
        # The tip of the stem is left to the program that draws it.
        edits += [
            edit for stem in node.find_all("stem") for edit in editor.remove_attribute(stem, "default-y")
        ]
    for fret in node.find_all("notations/technical/fret"):
        if (old := read_number(fret.value)) is not None:
            new = old + pitch.height - was.height
            edits += (
                editor.set_text(fret, str(new)) if new >= 0 and new.denominator == 1 else editor.remove(fret)
            )
    return edits


def set_alter(editor: Editor, node: Node, alter: Number) -> list[Edit]:
    pitch = node.nearest("pitch")
    return editor.set_child(pitch, "alter", numeral(alter)) if alter else editor.remove_all(pitch, "alter")


def set_staff(editor: Editor, node: Node, staff: int) -> list[Edit]:
    placed = (node, *node.find_all("stem"))
    unplaced = [edit for each in placed for edit in editor.remove_attribute(each, "default-y")]
    return editor.set_child(node, "staff", str(staff)) + unplaced
