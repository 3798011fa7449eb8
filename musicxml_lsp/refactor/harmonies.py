"""Chord symbols stay on their beat. Each stands before a note or rest, which an edit may move or remove."""

from collections.abc import Iterator

from ..analysis.sites import SlotSite
from ..edit.xml import numeral
from ..readers.numbers import read_number
from ..score.time import QUARTER, Time, divide, in_divisions
from ..source.edits import Edit
from ..source.outline import Node


def _harmonies(site: SlotSite) -> Iterator[tuple[int, Node, Time]]:
    """Each with its item, and the time at which it stands in the file."""
    ends = {step.index: max(step.end, 0) for step in site.measure.steps()}
    cursor: Time = 0
    for index, node in enumerate(site.editor.element.children):
        cursor = ends.get(index, cursor)
        if node.name == "harmony":
            yield index, node, cursor


def _offset(site: SlotSite, index: int, node: Node) -> Time:
    count = read_number(offset.value) if (offset := node.find("offset")) else None
    return divide((count or 0) * QUARTER, site.measure.context_at(index).divisions or 1)


def harmony_onsets(site: SlotSite) -> list[Time]:
    return [cursor + _offset(site, index, node) for index, node, cursor in _harmonies(site)]


def kept_at(site: SlotSite, onsets: list[Time]) -> Iterator[Edit]:
    editor = site.editor
    for (index, node, cursor), onset in zip(_harmonies(site), onsets, strict=True):
        if onset - cursor == _offset(site, index, node):
            continue
        count = in_divisions(onset - cursor, site.measure.context_at(index).divisions or 1)
        yield from (
            editor.set_child(node, "offset", numeral(count)) if count else editor.remove_all(node, "offset")
        )
