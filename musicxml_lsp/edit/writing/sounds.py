"""The writer's part for what a `<note>` sounds like, and where on the staves it is drawn."""

from musicxml_lsp.edit.xml import Editor, New, numeral
from musicxml_lsp.formats.musicxml.numbers import read_number
from musicxml_lsp.score.items import Note, Pitch
from musicxml_lsp.score.pitch.spelling import degree
from musicxml_lsp.score.time import Number
from musicxml_lsp.source.edits import Edit
from musicxml_lsp.source.outline import Node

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


def set_sound(editor: Editor, node: Node, was: Note, note: Note, in_tablature: bool = False) -> list[Edit]:
    old = node.find("pitch") or node.find("rest") or node.find("unpitched")
    if old is None:
        return []
    if note.rest != was.rest:
        edits = editor.exchange(old, sound_element(note)) + editor.remove_attribute(node, "default-y")
        edits += editor.remove_attribute(node, "print-object") if was.hidden and not note.hidden else []
        return edits + (editor.remove_all(node, *_OF_NOTES_ALONE) if note.rest else [])
    if was.whole_measure and not note.whole_measure:
        return editor.remove_attribute(old, "measure")
    edits = []
    if (was.unpitched or note.unpitched) and (was.unpitched, was.pitch) != (note.unpitched, note.pitch):
        edits += editor.exchange(old, sound_element(note)) + editor.remove_attribute(node, "default-y")
    elif was.pitch and note.pitch and note.pitch != was.pitch:
        edits += _set_pitch(editor, node, was.pitch, note.pitch)
        # Tablature draws a note on the line of its string, whatever its pitch.
        edits += [] if in_tablature else _raised(editor, node, degree(note.pitch) - degree(was.pitch))
    if note.accidental == was.accidental:
        return edits
    if note.accidental:
        return edits + editor.set_child(node, "accidental", note.accidental)
    return edits + editor.remove_all(node, "accidental")


def _set_pitch(editor: Editor, node: Node, was: Pitch, pitch: Pitch) -> list[Edit]:
    element = node.nearest("pitch")
    edits = editor.set_child(element, "step", pitch.step)
    edits += set_alter(editor, node, pitch.alter) if pitch.alter or was.alter else []
    return edits + editor.set_child(element, "octave", str(pitch.octave))


def _raised(editor: Editor, node: Node, steps: int) -> list[Edit]:
    """The tip of the stem is left to the program that draws it."""
    if (height := read_number(node.get("default-y"))) is None or not steps:
        return []
    tips = [edit for stem in node.find_all("stem") for edit in editor.remove_attribute(stem, "default-y")]
    return editor.set_attribute(node, "default-y", numeral(height + _TENTHS_A_STEP * steps)) + tips


def set_alter(editor: Editor, node: Node, alter: Number) -> list[Edit]:
    pitch = node.nearest("pitch")
    return editor.set_child(pitch, "alter", numeral(alter)) if alter else editor.remove_all(pitch, "alter")


def set_staff(editor: Editor, node: Node, staff: int) -> list[Edit]:
    placed = (node, *node.find_all("stem"))
    unplaced = [edit for each in placed for edit in editor.remove_attribute(each, "default-y")]
    return editor.set_child(node, "staff", str(staff)) + unplaced
