from collections import Counter
from collections.abc import Iterator, Sequence

from ..edit.fix import Fix
from ..edit.xml import Editor
from ..readers.frame import Frame
from ..score.words import quoted
from ..source.outline import Node
from .base import PartShape, Place, RawFinding, Rule, Severity


class PartListMismatch(Rule):
    """The parts do not match the part list, or each other.

    **Wrong:** `<part id="P2">` where the list has only `<score-part id="P1">`, or 32 measures in one
    part and 31 in another.

    **Right:** One `<score-part>` for each `<part>`, with its `id`, and as many measures in each.

    **Why:** Programs drop a part that is not listed, or refuse the file. Parts of different lengths
    cannot be lined up, so they are not compared further.

    **Exceptions:** A part with a `non-controlling` measure has barlines of its own, and may have any number
    of measures. A misspelt `id` is one finding, not two, and a lost barline is only a
    `measure-overflow`.
    """

    name = "part-list-mismatch"
    severity = Severity.ERROR

    def check_frame(self, frame: Frame, parts: Sequence[PartShape] | None) -> Iterator[RawFinding]:
        if parts is None or frame.root is None:
            return
        # A namespace on the root is one schema finding, and hides no entry.
        entries = frame.root.iterfind("{*}part-list/{*}score-part")
        listed = [(entry.get("id") or "").strip() for entry in entries]
        if Counter(part.id for part in parts) != Counter(listed):
            yield from self._names(frame, parts, listed)
        counts = Counter(part.measures for part in parts if not part.own_barlines)
        usual = max(counts, key=lambda count: (counts[count], count), default=0)
        for index, part in enumerate(parts):
            if not part.measures <= usual <= part.measures + part.lost_barlines and not part.own_barlines:
                message = f"Part {quoted(part.id or '')} has {_measures(part.measures)}, but the others have {usual}."
                yield RawFinding(self, message, _tag(_part_node(frame, index, part)))

    def _names(self, frame: Frame, parts: Sequence[PartShape], listed: list[str]) -> Iterator[RawFinding]:
        entries = list(frame.outline.find_all("0/part-list/score-part"))
        unused = list(zip(listed, entries, strict=False))
        strangers = []
        for index, part in enumerate(parts):
            if entry := next((entry for entry in unused if entry[0] == part.id), None):
                unused.remove(entry)
            else:
                strangers.append((index, part))
        for index, part in strangers:
            meant = unused.pop(0)[0] if unused else None
            if part.id is None:
                message = "This part has no id."
            elif part.id in listed:
                message = f"An earlier part already has the id {quoted(part.id)}."
            else:
                message = f"The part list has no <score-part> for part {quoted(part.id)}."
            message += f" It lists {quoted(meant)}, which no part uses." if meant else ""
            yield RawFinding(self, message, _tag(_part_node(frame, index, part)), detail=meant)
        for name, entry_node in unused:
            yield RawFinding(
                self, f"No part has the id {quoted(name)} of this <score-part>.", _tag(entry_node)
            )

    def frame_fixes(self, finding: RawFinding, editor: Editor) -> Iterator[Fix]:
        nodes = editor.element.around(finding.place.span[0]) if finding.place.span else []
        if finding.detail and len(nodes) == 2 and nodes[1].name == "part":
            yield Fix(
                f"Set the id to {quoted(finding.detail)}",
                editor.set_attribute(nodes[1], "id", finding.detail),
            )


def _measures(count: int) -> str:
    return f"{count} measure{'s' * (count != 1)}"


def _part_node(frame: Frame, index: int, part: PartShape) -> Node:
    """The part's element. A timewise part has none in the frame, so the part list stands in."""
    root = frame.outline.nearest("0")
    elements = list(root.find_all("part"))
    if index < len(elements):
        return elements[index]
    return next(
        (n for n in root.find_all("part-list/score-part") if n.get("id") == part.id),
        root.nearest("part-list"),
    )


def _tag(node: Node) -> Place:
    return Place(span=(node.start, node.inner_start))
