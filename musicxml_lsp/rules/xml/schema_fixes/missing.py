"""An element lacks a child. It gets one only where the score tells what that holds, or where it holds nothing."""

from collections.abc import Iterator, Sequence

from musicxml_lsp.edit.fix import Fix
from musicxml_lsp.edit.writing.sounds import sound_element
from musicxml_lsp.edit.xml import New, escaped
from musicxml_lsp.schema.wording import tag
from musicxml_lsp.score.items import Note
from musicxml_lsp.score.words import quoted
from musicxml_lsp.source.outline import Node

from .kinds import mend
from .spot import FEW_CHOICES, ElementSpot, inserted, names_of, text_of
from .witnesses import event_of, pitch_told, told

_OF_NOTES_ALONE = {"chord", "grace", "tie", "accidental", "stem", "notehead", "beam", "lyric"}


def additions(spot: ElementSpot, at: int, options: Sequence[str]) -> Iterator[Fix]:
    """Propose to add a missing child.

    `options` are the children of which one is missing, in front of the child at `at`.
    """
    editor, node = spot.editor, spot.node
    if node.name == "note" and "rest" in options:
        yield from _sounds(spot, at)
        return
    for name in options if len(options) <= FEW_CHOICES else ():
        kind = spot.kind and spot.kind.child(name)
        if found := told(spot, name):
            title = f"Add {tag(name)} with {quoted(found.value)}"
            edits = inserted(editor, node, at, New(name, escaped(found.value)))
            case = "the score decides it" if found.decides else "the score suggests it"
            yield Fix(title, edits, mend("add a missing child", case), reason=found.reason)
        if kind and kind.grammar.accepts(()) and (kind.value is None or kind.value.accepts("")):
            if not any(attribute.required for attribute in kind.attributes.values()):
                yield Fix(
                    f"Add <{name}/>",
                    inserted(editor, node, at, New(name)),
                    mend("add a missing child", "empty"),
                )


def _sounds(spot: ElementSpot, at: int) -> Iterator[Fix]:
    """Propose a sound for a note that has neither a pitch nor a rest."""
    editor, node, event = spot.editor, spot.node, event_of(spot)
    is_note = not _OF_NOTES_ALONE.isdisjoint(names_of(node.children))
    if is_note and event and (found := pitch_told(spot, event)):
        edits = inserted(editor, node, at, sound_element(Note(pitch=found[0])))
        yield Fix(
            f"Add the pitch {found[0]}",
            edits,
            mend("add a missing child", "the score decides it"),
            reason=found[1],
        )
    written = node.find("type")
    is_whole = bool(event and spot.site and not written and event.length == spot.site.measure.longest_bar)
    edits = inserted(editor, node, at, sound_element(Note(rest=True, whole_measure=is_whole)))
    stemmed = [bool(n.find("stem")) for n in spot.peers("note") if n.find("pitch") and _needs_stem(n)]
    if is_note:
        yield Fix("Add <rest/>", edits, mend("add <rest/>", "to what looks like a note"))
    elif is_whole or (_needs_stem(node) and stemmed and all(stemmed)):
        yield Fix(
            "Add <rest/>",
            edits,
            mend("add <rest/>", "to what looks like a rest"),
            reason="It lacks all that the notes around it have.",
        )
    else:
        yield Fix("Add <rest/>", edits, mend("add <rest/>", "nothing tells"))


def _needs_stem(note: Node) -> bool:
    return text_of(note, "type") not in (None, "whole", "breve", "long", "maxima")
