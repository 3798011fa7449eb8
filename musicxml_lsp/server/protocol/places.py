"""What the diagnostics of open and closed scores share: their source, their limit, and the place that starts each."""

from collections import Counter
from collections.abc import Mapping, Sequence

from musicxml_lsp.check.measures.slots import Part, Slot

PartLabels = Mapping[str | None, str]
"""By a part's id. A score of one part has none."""

_LONGEST_NAME = 20

SOURCE = "musicxml-lsp"
MOST_DIAGNOSTICS = 1000


def short(name: str) -> str:
    """Shorten a name from the score, so that it fits within a line."""
    name = " ".join(name.split())
    return name if len(name) <= _LONGEST_NAME else f"{name[:_LONGEST_NAME]}…"


def part_labels(parts: Sequence[Part]) -> PartLabels:
    """A part goes by its name, unless that does not tell it from the others."""
    if len(parts) < 2:
        return {}
    names = [short(part.name or "") for part in parts]
    uses = Counter(names)
    return {
        part.id: name if name and uses[name] == 1 else f"part {short(part.id or str(at))}"
        for at, (part, name) in enumerate(zip(parts, names, strict=True), 1)
    }


def place(labels: PartLabels, part: str | None, number: str | None, index: int) -> str:
    measure = f"Measure {short(number or '') or index + 1}"
    return f"{measure}, {labels[part]}" if part in labels else measure


def place_of(labels: PartLabels, slot: Slot) -> str:
    return place(labels, slot.part.id, slot.number, slot.index)
