"""Edits to the ends of a tie, each of which is a `<tie>` for the sound and a `<tied>` for the page."""

from musicxml_lsp.score.events import Event
from musicxml_lsp.source.edits import Edit
from musicxml_lsp.source.outline import Node

from .site import EditSite
from .xml import New

_PATHS = ("tie", "notations/tied")


def tie(site: EditSite, item: int, start: bool, heard: bool = True, drawn: bool = True) -> list[Edit]:
    """Add to a note the elements of one end."""
    editor = site.editor
    node, kind = editor.item(item), [("type", "start" if start else "stop")]
    sound, sign = New("tie", "", kind), New("tied", "", kind)
    # On a note that is tied both ways, the stop comes first.
    old_sound, old_sign = (None, None) if start else map(node.find, _PATHS)
    edits: list[Edit] = []
    # The schema gives a cue note no <tie>.
    if heard and not node.find("cue"):
        edits += editor.insert_before(old_sound, sound) if old_sound else editor.add(node, sound)
    if drawn:
        edits += editor.insert_before(old_sign, sign) if old_sign else editor.add_notation(node, sign)
    return edits


def untie(site: EditSite, event: Event, start: bool) -> list[Edit]:
    node = site.editor.item(event.index)
    return site.editor.remove_notations(node, [end for path in _PATHS for end in _ends(node, path, start)])


def without_copies(site: EditSite, item: int) -> list[Edit]:
    node = site.editor.item(item)
    return site.editor.remove_notations(node, [end for path in _PATHS for end in _ends(node, path, True)[1:]])


def copies_as_stop(site: EditSite, item: int) -> list[Edit]:
    """Of two starts, the first becomes a stop."""
    doubled = [ends for path in _PATHS if len(ends := _ends(site.editor.item(item), path, True)) > 1]
    return [edit for ends in doubled for edit in site.editor.set_attribute(ends[0], "type", "stop")]


def turned(site: EditSite, item: int, start: bool) -> list[Edit]:
    """A start becomes a stop, or a stop a start."""
    ends = (end for path in _PATHS for end in _ends(site.editor.item(item), path, start))
    return [
        edit for end in ends for edit in site.editor.set_attribute(end, "type", "stop" if start else "start")
    ]


def matched(site: EditSite, item: int, start: bool) -> list[Edit]:
    """Where one of the two elements has this end and the other has one too many of the opposite, that is turned."""
    note = site.editor.item(item)
    for own, other in (_PATHS, _PATHS[::-1]):
        opposite = _ends(note, own, not start)
        lacks = _ends(note, other, start) and not _ends(note, own, start)
        if lacks and len(opposite) > len(_ends(note, other, not start)):
            return site.editor.set_attribute(
                opposite[-1 if start else 0], "type", "start" if start else "stop"
            )
    return []


def _ends(note: Node, path: str, start: bool) -> list[Node]:
    return [end for end in note.find_all(path) if end.get("type") == ("start" if start else "stop")]
