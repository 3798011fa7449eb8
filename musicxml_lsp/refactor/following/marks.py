"""Marks pass to the note that stays, or to the piece of it where they belong.

C5 and E5 with a fermata on E5, as a rest  →  a rest with a fermata
"""

from collections.abc import Iterator

from musicxml_lsp.check.measures.sites import SlotSite
from musicxml_lsp.edit.writing.notes import ON_RESTS, copies
from musicxml_lsp.edit.xml import Editor, New
from musicxml_lsp.refactor.redrafting import Redraft
from musicxml_lsp.source.edits import Edit
from musicxml_lsp.source.outline import Node

_AT_THE_END = (
    *("fermata", "slur/stop", "glissando/start", "slide/start", "tied/let-ring"),
    *("breath-mark", "caesura", "doit", "falloff", "hammer-on/start", "pull-off/start"),
)
"""What is drawn or played where a note ends, by name and type."""
_GROUPS = ("articulations", "technical")


def passed_to_rests(now: SlotSite, redraft: Redraft) -> Iterator[Edit]:
    """A chord that becomes a rest keeps its first `<note>`, which takes over from the others."""
    old = redraft.site.editor
    for was, new in redraft.survivors():
        if new.tone.note.rest and was.chord:
            notes = [old.item(event.index) for event in was.notes]
            lacking = (name for name in ON_RESTS if not notes[0].find(f"notations/{name}"))
            firsts = (
                next(filter(None, (n.find(f"notations/{name}") for n in notes)), None) for name in lacking
            )
            if signs := list(filter(None, firsts)):
                yield from now.editor.add_notation(now.editor.item(new.event(now).index), *signs)


def played_like(editor: Editor, note: Node, model: Node, is_drum: bool) -> Iterator[Edit]:
    """A new note takes the instrument of another. Drums that share a line differ in their heads."""
    for name in ("instrument", "notehead")[: 1 + is_drum]:
        for sign in model.find_all(name) if not note.find(name) else ():
            yield from editor.add(note, sign)


def passed_to_last_pieces(now: SlotSite, redraft: Redraft) -> Iterator[Edit]:
    editor = now.editor
    for item in dict.fromkeys(each.tone.piece_of for each in redraft.arrivals):
        if item is None:
            continue
        first, *_, last = (editor.item(each.event(now).index) for each in redraft.pieces(item))
        gone: list[Node] = []
        moved: list[New | Node] = []
        for sign in (sign for notations in first.find_all("notations") for sign in notations.children):
            if _is_at_the_end(sign):
                gone.append(sign)
                moved.append(sign)
            elif sign.name in _GROUPS and (inner := list(filter(_is_at_the_end, sign.children))):
                gone += [sign] if inner == sign.children else inner
                moved.append(New(sign.name, [text for each in inner for text in copies(each, "")]))
        if moved:
            yield from editor.remove_notations(first, gone) + editor.add_notation(last, *moved)


def _is_at_the_end(sign: Node) -> bool:
    return sign.name in _AT_THE_END or f"{sign.name}/{sign.get('type')}" in _AT_THE_END
