"""Turns the place of a finding into its span in a MusicXML text."""

import re

from musicxml_lsp.rules.base import FIRST_LETTERS_OUTSIDE_ASCII, Place
from musicxml_lsp.source.edits import Span

from .document import Document
from .measures.slots import Slot


def owner(origin: Slot, place: Place) -> Slot:
    return origin.part.slots[origin.index + place.measures_on]


def span_of(document: Document, origin: Slot | None, place: Place) -> Span:
    """Find a place in the text. `origin` is the measure whose check named the place, or None for the frame."""
    if place is FIRST_LETTERS_OUTSIDE_ASCII:
        return _letters_outside_ascii(document)
    if origin is None:
        start, end = place.span or document.frame.outline.nearest(place.path).squiggle
        return Span(document.from_frame(start), document.from_frame(end, end=end > start))
    slot = owner(origin, place)
    base = document.text.start(slot.chunk)
    if place.span:
        return Span(*place.span).shifted(base)
    if slot.spans is None:
        slot.spans = {}
    key = place.item, place.path
    if key not in slot.spans:
        measure = document.element(slot)
        path = place.path if place.item is None else f"{place.item}/{place.path}".rstrip("/")
        node = measure.nearest(path)
        slot.spans[key] = Span(node.start, node.inner_start) if node is measure else node.squiggle
    return slot.spans[key].shifted(base)


def _letters_outside_ascii(document: Document) -> Span:
    for index, chunk in enumerate(document.text.chunks):
        if not chunk.isascii() and (letters := re.search(r"[^\x00-\x7f]+", chunk)):
            return Span(*letters.span()).shifted(document.text.start(index))
    return Span(0, 1)
