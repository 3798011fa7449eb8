"""A dynamic outlasts the measure that sets it.

f C5 | D5  →  f D5
"""

import re
from collections.abc import Iterator

from musicxml_lsp.check.measures.sites import SlotSite
from musicxml_lsp.edit.xml import Editor, escaped
from musicxml_lsp.refactor.directions import in_time, lifted
from musicxml_lsp.score.time import Time
from musicxml_lsp.source.outline import Node

# A mark such as fp ends the dynamic before it, but is too much of an accent to move. One such as sf does neither.
_LASTING, _ENDING = re.compile("p+|f+|m[pf]"), re.compile("[a-z]*p|f+|mf")


def _shown(node: Node, kind: re.Pattern[str]) -> list[Node]:
    marks = (each for each in node.walk() if each.name == "dynamics")
    return [mark for mark in marks if any(kind.fullmatch(sign.name) for sign in mark.children)]


def _marks(site: SlotSite) -> Iterator[tuple[Time, str, Node]]:
    """The directions and notes that set a dynamic, in the order of time, each with its staff."""
    notes = [(event.onset, site.editor.item(event.index)) for event in site.measure.events]
    for time, node in sorted(in_time(site) + notes, key=lambda pair: pair[0]):
        if _shown(node, _ENDING):
            yield time, staff.value if (staff := node.find("staff")) else "1", node


def last_dynamics(site: SlotSite, after: SlotSite) -> list[str]:
    """That of each staff, unless the next measure starts with its own."""
    replaced = {staff for time, staff, _ in _marks(after) if time <= 0}
    last = {staff: node for _, staff, node in _marks(site) if staff not in replaced}
    return [
        _alone(site.editor, node, shown)
        for node in last.values()
        if node.name == "direction" and (shown := _shown(node, _LASTING))
    ]


def _alone(editor: Editor, direction: Node, shown: list[Node]) -> str:
    """Its tempo and its pedal go their own ways, and its id with them."""
    edits = editor.remove_attribute(direction, "id")
    for sound in direction.find_all("sound"):
        level = sound.get("dynamics")
        edits += (
            editor.replace(sound.start, sound.end, f'<sound dynamics="{escaped(level)}"/>')
            if level
            else editor.cut(sound.start, sound.end)
        )
    return lifted(editor, direction, shown, edits)
