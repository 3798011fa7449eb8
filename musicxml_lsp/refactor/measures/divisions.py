"""Count a whole part in other divisions."""

from collections.abc import Iterator
from fractions import Fraction
from math import lcm

from musicxml_lsp.check.document import Document
from musicxml_lsp.check.measures.slots import Part
from musicxml_lsp.edit.drafts.room import Unfit
from musicxml_lsp.edit.writing.rescaling import MAX_DIVISIONS, may_count, other_counts, scaled
from musicxml_lsp.refactor.bench import Bench
from musicxml_lsp.refactor.plan import Plan
from musicxml_lsp.refactor.selection import Selection
from musicxml_lsp.repair.applying import is_editable
from musicxml_lsp.score.items import Attributes, Move, Note
from musicxml_lsp.score.time import Number, divide
from musicxml_lsp.source.edits import Edit

_FACTORS = (2, 3, 5)


def reduce(selection: Selection) -> Iterator[Plan]:
    part = selection.sites[0].slot.part
    declared, least = _survey(selection.document, part)
    if least > max(declared) or declared == {least}:
        raise Unfit("No fewer divisions count every note and offset of this part.")
    yield _plan(f"Reduce the part's divisions to {least}", part, least)


def change(selection: Selection) -> Iterator[Plan]:
    site = selection.sites[0]
    declared, least = _survey(selection.document, site.slot.part)
    own = lcm(least, (site.measure.end.divisions or 1).numerator)
    wanted = [own * factor for factor in _FACTORS if own * factor <= MAX_DIVISIONS]
    if (count := selection.count) is not None:
        if count < 1 or count % least:
            raise Unfit(f"The notes and offsets of this part need a multiple of {least}.")
        wanted = [count] if declared != {count} else []
    if not wanted:
        raise Unfit(
            "The part has these divisions already."
            if count
            else f"The standard advises at most {MAX_DIVISIONS:,}."
        )
    for divisions in wanted:
        yield _plan(f"Change the part's divisions to {divisions}", site.slot.part, divisions)


def _survey(document: Document, part: Part) -> tuple[set[Number], int]:
    """The divisions that it declares, and the least that count its notes, its moves and all its offsets."""
    durations: dict[Number, set[Number | None]] = {}
    current: set[Number | None] = set()
    for slot in part.slots:
        assert slot.result and slot.content
        result, read = slot.result, slot.result.read
        if slot.content.broken or not result.end.declared or (read and read.measure.disagreeing):
            raise Unfit("Durations of this part are rounded, wrong or cannot be read. Fix those first.")
        editor = document.editor(slot) if may_count(document.text.chunks[slot.chunk]) else None
        for index, item in enumerate(slot.content.items):
            if isinstance(item, Note | Move):
                current.add(item.duration)
            elif isinstance(item, Attributes) and item.divisions:
                current = durations.setdefault(item.divisions, set())
            # An offset that has a decimal point may keep it.
            current.update(
                count.numerator for _, count in (other_counts(editor.item(index)) if editor else ())
            )
    quarters = (Fraction(each) / divisions for divisions, own in durations.items() for each in own if each)
    return set(durations), lcm(*(length.denominator for length in quarters))


def _plan(title: str, part: Part, new: int) -> Plan:
    def steps(bench: Bench) -> None:
        if not all(is_editable(bench.document, slot) for slot in part.slots):
            raise Unfit("Notes of this part stand in entities.")
        bench.at_last(lambda: list(_recounted(bench, part, new)))

    return Plan(title, [], steps, [])


def _recounted(bench: Bench, part: Part, new: int) -> Iterator[Edit]:
    """One declaration is left."""
    old: Number | None = None
    for slot in part.slots:
        editor = bench.document.editor(slot)
        for node, item in zip(
            editor.element.children, slot.content.items if slot.content else (), strict=True
        ):
            if isinstance(item, Attributes) and item.divisions:
                is_first, old = old is None, item.divisions
                if not is_first:
                    yield from editor.remove(node if len(node.children) == 1 else node.nearest("divisions"))
                    continue
            if old and old != new:
                yield from scaled(editor, node, divide(new, old))
