"""Chord symbols stay on their beat. Each stands before a note or rest, which an edit may move or remove."""

from collections.abc import Iterator

from ..analysis.sites import SlotSite
from ..edit.xml import numeral
from ..score.time import Time, in_divisions
from ..source.edits import Edit
from .directions import offset_of, placed


def harmony_onsets(site: SlotSite) -> list[Time]:
    return [cursor + offset_of(site, index, node) for index, node, cursor in placed(site, "harmony")]


def kept_at(site: SlotSite, onsets: list[Time]) -> Iterator[Edit]:
    editor = site.editor
    for (index, node, cursor), onset in zip(placed(site, "harmony"), onsets, strict=True):
        if onset - cursor == offset_of(site, index, node):
            continue
        count = in_divisions(onset - cursor, site.measure.context_at(index).divisions or 1)
        yield from (
            editor.set_child(node, "offset", numeral(count)) if count else editor.remove_all(node, "offset")
        )
