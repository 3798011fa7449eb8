"""Tells which signs between two voices end the first, where the backup that parted them is lost."""

from musicxml_lsp.edit.drafts.draft import Chord
from musicxml_lsp.edit.site import EditSite
from musicxml_lsp.score import play_order as order
from musicxml_lsp.score.items import Attributes, Note, Sign

_JUMPS = frozenset((order.DA_CAPO, order.DAL_SEGNO, order.TO_CODA, order.FINE))


def closes_line(site: EditSite, index: int, following: Chord) -> bool:
    """Tell whether an item stands at the end of the notes before it, and not at the start of the `following` chord."""
    items, node = site.measure.content.items, site.editor.item(index)
    item = items[index]
    last = next((each for each in reversed(items[:index]) if isinstance(each, Note)), None)
    if last is None:
        return False
    if isinstance(item, Attributes):
        # A clef for the start of another staff is often written after the backup.
        return any(staff == last.staff for staff, _ in item.clefs)
    if isinstance(item, Sign) and (item.flow & _JUMPS or any(not mark.start for mark in item.spanners)):
        return True
    if node.name != "direction" or not following.tones:
        return False
    own = {"voice": (last.voice, following.note.voice), "staff": (str(last.staff), str(following.note.staff))}
    return any(
        (named := node.find(name)) is not None and named.value == earlier != later
        for name, (earlier, later) in own.items()
    )
