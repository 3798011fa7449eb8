"""What the diagnostics of open and closed scores share: their source, their limit, and the place that starts each."""

from collections.abc import Sequence

from musicxml_lsp.check.measures.slots import Part, Slot
from musicxml_lsp.collection.places import PartLabels, labels_of, place

SOURCE = "musicxml-lsp"
MOST_DIAGNOSTICS = 1000


def part_labels(parts: Sequence[Part]) -> PartLabels:
    return labels_of([(part.id, part.name) for part in parts])


def place_of(labels: PartLabels, slot: Slot) -> str:
    return place(labels, slot.part.id, slot.number, slot.index)
