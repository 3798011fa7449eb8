"""Sets the dynamic at a note. It replaces one that stands there, and with no letters removes it."""

import re
from collections.abc import Iterator

from musicxml_lsp.check.measures.sites import SlotSite
from musicxml_lsp.edit.drafts.room import Unfit
from musicxml_lsp.edit.xml import Editor, New
from musicxml_lsp.refactor.directions import in_time
from musicxml_lsp.refactor.grants import in_measures
from musicxml_lsp.refactor.plan import Plan
from musicxml_lsp.refactor.selection import Selection
from musicxml_lsp.score import words
from musicxml_lsp.score.events import Event
from musicxml_lsp.source.edits import Edit
from musicxml_lsp.source.outline import Node

_KNOWN = re.compile("p{1,6}|f{1,6}|m[pf]|sf(?:p|pp|z|fz|zp)?|f[pz]|rfz?|pf|n")


def dynamic(selection: Selection) -> Iterator[Plan]:
    letters = selection.typed.strip().lower()
    site, event = selection.spots[0]
    head, editor = site.measure.head(event), site.editor
    old = list(_standing(site, head))
    if not (_KNOWN.fullmatch(letters) or (old and not letters)):
        raise Unfit("Type a dynamic, such as p, mf or sfz.")
    if [sign.name for _, mark in old for sign in mark.children] == [letters]:
        raise Unfit(f"There is a {letters} here already.")
    edits = [edit for holder, mark in old for edit in _removed(editor, holder, mark)]
    if letters:
        edits += editor.insert_before(editor.item(head.index), _direction(site, head, letters))
    place = words.beat(head.onset, site.summary.meter)
    title = f"Write {letters} on {place}" if letters else f"Remove the dynamic on {place}"
    yield Plan(title, [], lambda bench: bench.apply(edits), [in_measures(("dynamics", "sound"), [site])])


def _standing(site: SlotSite, head: Event) -> Iterator[tuple[Node, Node]]:
    """Give the dynamics at a note's time and on its staff, each with the direction or note that holds it."""
    for time, node in in_time(site):
        staff = node.find("staff")
        if time == head.onset and (staff.value if staff else "1") == str(head.note.staff):
            yield from ((node, mark) for mark in node.walk() if mark.name == "dynamics")
    for note in (site.editor.item(event.index) for event in head.notes):
        yield from ((note, mark) for mark in note.walk() if mark.name == "dynamics")


def _removed(editor: Editor, holder: Node, mark: Node) -> list[Edit]:
    """The loudness for playback goes with its sign. Words and a tempo beside it stay."""
    if holder.name == "note":
        return editor.remove_notations(holder, [mark])
    kinds, sound = list(holder.find_all("direction-type")), holder.find("sound")
    own = next(kind for kind in kinds if mark in kind.children)
    edits = editor.remove_attribute(sound, "dynamics") if sound else []
    if len(own.children) > 1 or len(kinds) > 1:
        return edits + editor.remove(mark if len(own.children) > 1 else own)
    if sound and "=" in (left := editor.edited(sound, edits)):
        return editor.replace(holder.start, holder.end, left)
    return editor.remove(holder)


def _direction(site: SlotSite, head: Event, letters: str) -> New:
    """It stands above a staff that has lyrics under it."""
    is_sung = any(site.editor.item(event.index).find("lyric") for event in site.measure.events)
    content = [New("direction-type", [New("dynamics", [New(letters)])])]
    content += [New("staff", str(head.note.staff))] * ((head.context.staves or 1) > 1)
    return New("direction", content, [("placement", "above" if is_sung else "below")])
