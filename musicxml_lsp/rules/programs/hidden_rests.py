"""Writes hidden rests into gaps, and leaves all else at its time."""

from collections.abc import Sequence

from musicxml_lsp.edit.regrouping import side_of
from musicxml_lsp.edit.xml import New, escaped, move, numeral, value_elements
from musicxml_lsp.rules.base import Site
from musicxml_lsp.score.items import Attributes, Move, Note
from musicxml_lsp.score.time import Number, Time, divide, in_divisions, magnitude
from musicxml_lsp.score.values import Ratio, values_of
from musicxml_lsp.source.edits import Edit

_BEFORE_NOTES = ("direction", "harmony", "figured-bass", "sound")


def hidden_rests(
    site: Site, item: int, length: Time, voice: str | None, staff: int, ratio: Ratio | None = None
) -> list[New]:
    """Return rests that last so long, in the divisions of an item. There are none if those cannot count them."""
    context = site.measure.context_at(item)
    rests = []
    for plain in values_of(divide(length * ratio.actual, ratio.normal) if ratio else length) or ():
        value = plain._replace(ratio=ratio)
        if (count := in_divisions(value.length, context.divisions or 1)).denominator != 1:
            return []
        children = [
            New("rest"),
            New("duration", numeral(count)),
            *([New("voice", escaped(voice))] if voice else []),
            *value_elements(value),
            *([New("staff", str(staff))] if context.staves != 1 else []),
        ]
        rests.append(New("note", children, [("print-object", "no")]))
    return rests


def untyped_rests(site: Site, item: int, length: Time, voice: str | None, staff: int) -> list[New]:
    """Return the same rests with their durations alone."""

    def is_kept(child: object) -> bool:
        return not (isinstance(child, New) and child.name in ("type", "dot"))

    rests = hidden_rests(site, item, length, voice, staff)
    return [rest._replace(content=list(filter(is_kept, rest.content))) for rest in rests]


def with_notations(note: New, *notations: New) -> New:
    return note._replace(content=[*note.content, New("notations", notations)])


def put_after(site: Site, item: int, rests: Sequence[New | str], length: Time) -> list[Edit]:
    """Write rests after an item. The move that follows gives up their time, or a new backup does."""
    editor, items = site.editor, site.content.items
    count = in_divisions(length, site.measure.context_at(item).divisions or 1)
    edits = editor.insert_after(editor.item(item), *rests)
    if item + 1 < len(items) and isinstance(following := items[item + 1], Move):
        return edits + _shortened(site, item + 1, following, count)
    if all(_is_closing(site, later) for later in range(item + 1, len(items))):
        return edits
    return editor.insert_after(editor.item(item), *rests, move("backup", count))


def put_before(site: Site, item: int, rests: Sequence[New], length: Time) -> list[Edit]:
    """Write rests before an item and what leads to it. The move that precedes gives up their time, or a new backup does."""
    editor = site.editor
    count = in_divisions(length, site.measure.context_at(item).divisions or 1)
    while item and _leads_to_next(site, item - 1):
        item -= 1
    if item and isinstance(preceding := site.content.items[item - 1], Move):
        return _shortened(site, item - 1, preceding, count) + editor.insert_before(editor.item(item), *rests)
    return editor.insert_before(editor.item(item), move("backup", count), *rests)


def _leads_to_next(site: Site, item: int) -> bool:
    """Tell whether an item belongs to the note after it, from which a rest must not part it."""
    own = site.content.items[item]
    if isinstance(own, Attributes):
        return not own.declares_divisions and any(
            isinstance(each, Move) for each in site.content.items[:item]
        )
    return own.grace if isinstance(own, Note) else site.editor.item(item).name in _BEFORE_NOTES


def last_in_step(site: Site, item: int) -> int:
    """Return the last item that stands where an item ends: the rest of its chord, and the signs that follow."""
    items = site.content.items
    while item + 1 < len(items) and not _is_closing(site, item + 1):
        following = items[item + 1]
        if isinstance(following, Move) or (isinstance(following, Note) and not following.chord):
            break
        item += 1
    return item


def _is_closing(site: Site, item: int) -> bool:
    node = site.editor.item(item)
    return node.name == "barline" and side_of(node) == "right"


def _shortened(site: Site, item: int, old: Move, by: Number) -> list[Edit]:
    """Let a move land earlier by some divisions."""
    editor = site.editor
    step = (old.duration or 0) * (-1 if old.backward else 1) - by
    if not step:
        return editor.remove(editor.item(item))
    if (step < 0) == old.backward:
        return editor.set_duration(item, magnitude(step))
    return editor.exchange(editor.item(item), move("backup", -step))
