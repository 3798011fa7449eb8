"""A dynamic outlasts the measure that sets it.

f C5 | D5  →  f D5
"""

import re

from ..analysis.sites import SlotSite
from ..score.time import Time
from ..source.outline import Node
from .directions import in_time, lifted

# The others, such as sf and fp, are accents on one note.
_LASTING = re.compile("p+|f+|m[pf]")


def _marks(site: SlotSite) -> list[tuple[Time, str, Node, list[Node]]]:
    """Each direction with a dynamic that lasts: its time, its staff, itself, and its `<dynamics>`."""
    marks = []
    for time, node in in_time(site):
        shown = list(node.find_all("direction-type/dynamics"))
        if any(_LASTING.fullmatch(sign.name) for each in shown for sign in each.children):
            marks.append((time, staff.value if (staff := node.find("staff")) else "1", node, shown))
    return marks


def last_dynamics(site: SlotSite, after: SlotSite) -> list[str]:
    """That of each staff, unless the next measure starts with its own."""
    last = {staff: (node, shown) for _, staff, node, shown in _marks(site)}
    replaced = {staff for time, staff, _, _ in _marks(after) if time <= 0}
    texts = []
    for node, shown in (mark for staff, mark in last.items() if staff not in replaced):
        # A tempo in the same direction has its own way.
        timed = [sound for sound in node.find_all("sound") if sound.get("tempo")]
        untimed = [edit for sound in timed for edit in site.editor.cut(sound.start, sound.end)]
        texts.append(lifted(site.editor, node, shown, untimed))
    return texts
