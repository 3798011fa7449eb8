"""Tells which signs between two voices end the first, where the backup that parted them is lost."""

from musicxml_lsp.edit.drafts.draft import Chord
from musicxml_lsp.edit.site import EditSite
from musicxml_lsp.score.items import Attributes, Note, Sign
from musicxml_lsp.score.play_order import JUMPS


def closes_line(site: EditSite, index: int, following: Chord) -> bool | None:
    """Tell whether an item stands at the end of the notes before it, and not at the start of the `following` chord.

    Return None for a direction on the first voice's staff, which programs write on either side of the backup.
    """
    items, node = site.measure.content.items, site.editor.item(index)
    item, notes = items[index], [each for each in items[:index] if isinstance(each, Note)]
    if isinstance(item, Sign) and (item.flow & JUMPS or any(not mark.start for mark in item.spanners)):
        return True
    if not (notes and following.tones):
        return False
    # The voice may have crossed to another staff on its way.
    first, later = next(note for note in notes if note.voice == notes[-1].voice), following.note
    if isinstance(item, Attributes):
        return any(staff == first.staff for staff, _ in item.clefs)
    if node.name == "direction" and (voice := node.find("voice")):
        return voice.value == first.voice != later.voice
    staff = node.find("staff") if node.name == "direction" else None
    return None if staff and staff.value == str(first.staff) != str(later.staff) else False
