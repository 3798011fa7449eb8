"""Names a measure and its part for a person, in the editor and on the HTML page."""

from collections import Counter
from collections.abc import Mapping, Sequence

PartLabels = Mapping[str | None, str]
"""By a part's id. A score of one part has none."""

_LONGEST_NAME = 20


def short(name: str) -> str:
    """Shorten a name from the score, so that it fits within a line."""
    name = " ".join(name.split())
    return name if len(name) <= _LONGEST_NAME else f"{name[:_LONGEST_NAME]}…"


def labels_of(parts: Sequence[tuple[str | None, str | None]]) -> PartLabels:
    """Each part comes as its id and its name. It goes by its name, unless that does not tell it from the others."""
    if len(parts) < 2:
        return {}
    names = [short(name or "") for _, name in parts]
    uses = Counter(names)
    return {
        part: name if name and uses[name] == 1 else f"part {short(part or str(at))}"
        for at, ((part, _), name) in enumerate(zip(parts, names, strict=True), 1)
    }


def place(labels: PartLabels, part: str | None, number: str | None, index: int) -> str:
    measure = f"Measure {short(number or '') or index + 1}"
    return f"{measure}, {labels[part]}" if part in labels else measure
