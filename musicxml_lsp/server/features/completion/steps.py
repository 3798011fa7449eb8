"""Gives a typed step the `<alter>` that the key and the measure's earlier signs call for."""

from collections.abc import Iterator
from typing import NamedTuple

from musicxml_lsp.check.document import Document
from musicxml_lsp.edit.site import EditSite
from musicxml_lsp.edit.voice_walk import along
from musicxml_lsp.edit.xml import Editor, New, numeral
from musicxml_lsp.formats.musicxml.numbers import read_count, read_number
from musicxml_lsp.score.events import Event
from musicxml_lsp.score.items import STEPS, Pitch
from musicxml_lsp.score.pitch.accidentals import AccidentalsInForce, is_tied_over
from musicxml_lsp.score.time import Number
from musicxml_lsp.source.edits import Edit
from musicxml_lsp.source.outline import Node

from .cursor import Cursor, is_unclosed
from .offers import Offer
from .so_far import in_force_at

_MOST_TIED_MEASURES = 4


class _TypedPitch(NamedTuple):
    editor: Editor
    note: Node
    pitch: Node
    in_force: AccidentalsInForce
    tied: list[tuple[Editor, Node]]
    """The `<pitch>` of each later note that is tied to it, and has the same step and octave."""


def is_pitch(cursor: Cursor) -> bool:
    return cursor.path[3:] in (("note", "pitch", "step"), ("note", "pitch", "octave"))


def in_upper_case(document: Document, cursor: Cursor) -> list[Edit]:
    """Return the edit that makes a typed step a capital. It needs no music, so the note may be half typed."""
    step = document.text.between(*cursor.word)
    is_due = cursor.parent.name.rpartition("-")[2] == "step" and step.islower() and step.upper() in STEPS
    return [Edit(*cursor.word, step.upper())] if is_due else []


def after_typing(document: Document, cursor: Cursor) -> list[Edit]:
    """Return the edits that follow from a step or an octave that was just typed. The document must be up to date."""
    if (typed := _typed_pitch(document, cursor)) is None:
        return []
    node = typed.pitch.nearest("step")
    step = node.value.upper()
    if step not in STEPS:
        return []
    if cursor.parent.name == "step":
        tied = (edit for editor, pitch in typed.tied for edit in editor.set_text(pitch.nearest("step"), step))
        return [*tied, *_follow(typed, step)]
    # An alteration that nothing in the measure explains was meant, and goes along into the new octave.
    alter = typed.pitch.find("alter")
    is_new = alter is None and typed.note.children[-1] is typed.pitch
    is_explained = (read_number(alter.value) if alter else 0) in typed.in_force.in_any_octave(step)
    return _follow(typed, step) if is_new or is_explained else []


def with_alters(document: Document, cursor: Cursor, steps: Iterator[Offer]) -> Iterator[Offer]:
    """Give each offer for `<step>` the edits that typing it would bring."""
    typed = _typed_pitch(document, cursor)
    return (offer._replace(edits=tuple(_follow(typed, offer.label))) if typed else offer for offer in steps)


def _typed_pitch(document: Document, cursor: Cursor) -> _TypedPitch | None:
    if (slot := document.slots[cursor.chunk]) is None or not is_pitch(cursor):
        return None
    editor = document.editor(slot)
    note = next((node for node in editor.element.children if node.start == cursor.nodes[2].start), None)
    pitch = note.find("pitch") if note else None
    if note is None or pitch is None or any(map(is_unclosed, pitch.walk())):
        return None
    in_force = in_force_at(document, cursor)
    tied = list(_tied_on(document.score.site(slot), editor.element.children.index(note), pitch))
    return _TypedPitch(editor, note, pitch, in_force, tied) if in_force else None


def _tied_on(site: EditSite, item: int, pitch: Node) -> Iterator[tuple[Editor, Node]]:
    """A snippet over a barline repeats the typed step and octave in all its pieces, but not their `<alter>`."""

    def place(node: Node) -> list[str]:
        return [each.value.upper() for name in ("step", "octave") for each in node.find_all(name)]

    event = next((event for event in site.measure.events if event.index == item), None)
    if event is None or not _is_tied_on(event):
        return
    for there, later in along(site, event, True, _MOST_TIED_MEASURES):
        other = there.editor.item(later.index).find("pitch")
        if other is None or place(other) != place(pitch) or not is_tied_over(later.note):
            return
        yield there.editor, other
        if not _is_tied_on(later):
            return


def _is_tied_on(event: Event) -> bool:
    return any(tie.start for tie in event.note.ties)


def _follow(typed: _TypedPitch, step: str) -> list[Edit]:
    """A note with a sign of its own keeps what that says, and a tied one the pitch of the note before it."""
    editor, note, pitch, in_force, tied = typed
    ties = (*note.find_all("tie"), *note.find_all("notations/tied"))
    if note.find("accidental") or any(tie.get("type") == "stop" for tie in ties):
        return []
    if (octave := pitch.find("octave")) is None:
        return []
    alter = in_force.alter(Pitch(step, 0, read_count(octave.value) or 0))
    return [edit for own, each in ((editor, pitch), *tied) for edit in _altered(own, each, alter)]


def _altered(editor: Editor, pitch: Node, alter: Number) -> list[Edit]:
    old, octave = pitch.find("alter"), pitch.nearest("octave")
    if old is None:
        return editor.insert_before(octave, New("alter", numeral(alter))) if alter else []
    if read_number(old.value) == alter:
        return []
    return editor.set_text(old, numeral(alter)) if alter else editor.replace(old.start, octave.start, "")
