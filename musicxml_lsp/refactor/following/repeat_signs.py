"""A measure-repeat sign stays true. It leaves each measure that no longer has the notes of the one it repeats.

C5 | % | %, with a measure inserted after the first  →  C5 | rest | C5 | %
"""

from collections.abc import Container, Iterator, Sequence
from typing import NamedTuple

from musicxml_lsp.check.measures.sites import SlotSite
from musicxml_lsp.edit.drafts.room import Unfit
from musicxml_lsp.edit.writing.rescaling import scaled
from musicxml_lsp.refactor import in_force
from musicxml_lsp.refactor.bench import Bench
from musicxml_lsp.refactor.copying import unnamed
from musicxml_lsp.refactor.grants import Allowed
from musicxml_lsp.score.time import divide
from musicxml_lsp.source.edits import Edit
from musicxml_lsp.source.outline import COMMENT, Node, outline

from .repetitions import Marker, Start, Strand, markers, without_markers

_Starts = list[Start | None]
_MUSIC = ("note", "backup", "forward", "figured-bass")


class Splice(NamedTuple):
    """How an edit changes the row of measures."""

    at: int
    gone: int
    """How many measures it replaces."""
    come: tuple[int | None, ...]
    """For each measure in their place, the old one whose music it has, or None."""
    allowed: Allowed
    """How a copy may differ from its original, and other new measures from those that they replace."""

    def origins(self, count: int) -> list[int | None]:
        """The same for all measures, given how many there were."""
        return [*range(self.at), *self.come, *range(self.at + self.gone, count)]


class Resigning(NamedTuple):
    """The signs that a strand is to have."""

    strand: Strand
    starts: _Starts
    notes: dict[int, list[str]]
    """By their new index, the notes for blank measures that lose their sign."""


def after_splice(strand: Strand, splice: Splice) -> Resigning:
    """Raises Unfit where a blank measure would lose its music."""
    origins = splice.origins(len(strand.starts))
    if None in splice.come and any(map(strand.is_blank, range(splice.at, splice.at + splice.gone))):
        raise Unfit("A measure there is only a repeat sign, and has no notes of its own.")

    def stays(index: int, origin: int) -> bool:
        if (model := strand.model(origin)) is None:
            return True
        now = origins[at] if (at := index - (origin - model)) >= 0 else None
        return now == model or (
            now is not None and strand.music(strand.written(now)) == strand.music(strand.written(model))
        )

    kept = [strand.starts[o] if o is not None and stays(at, o) else None for at, o in enumerate(origins)]
    return _resigning(strand, kept, origins)


def watched(strand: Strand, sites: Sequence[SlotSite]) -> dict[int, bool]:
    """The repetitions whose sign may no longer be true once these measures change, and whether each is blank."""
    changing = {site.index for site in sites if site.slot.part is strand.part}
    return {
        index: strand.is_blank(index)
        for index, start in enumerate(strand.starts)
        if start and not changing.isdisjoint((index, strand.model(index)))
        if strand.is_true(index) or strand.is_blank(index)
    }


def after_notes(bench: Bench, before: Strand, blanks: dict[int, bool]) -> Resigning:
    """`blanks` is what `watched` gave before the edit."""
    part = bench.document.score.parts[before.place]
    strand = Strand(bench.document, part, before.staff, markers(bench.document, part))
    kept = list(strand.starts)
    for index, was_blank in blanks.items():
        if not (strand.is_true(index) or (was_blank and not strand.music(index))):
            kept[index] = None
    written = [index for index, was_blank in blanks.items() if not was_blank]
    return _resigning(strand, kept, list(range(len(kept))), written)


def _resigning(
    strand: Strand, kept: _Starts, origins: list[int | None], written: Container[int] = ()
) -> Resigning:
    """A sign for two measures stands for both or for neither. One that had too few before is left so.

    The measures in `written` mean their rests.
    """
    was_whole, is_whole = set(_grouped(strand.starts)), set(_grouped(kept))
    starts = [
        start if at in is_whole or origins[at] not in was_whole else None for at, start in enumerate(kept)
    ]
    lost = ((at, o) for at, o in enumerate(origins) if o is not None and strand.starts[o] and not starts[at])
    notes = {at: _notes_for(strand, o) for at, o in lost if strand.is_blank(o) and o not in written}
    return Resigning(strand, starts, notes)


def _grouped(starts: _Starts) -> Iterator[int]:
    index = 0
    while index < len(starts):
        size = start.period if (start := starts[index]) else 0
        group = starts[index : index + size]
        is_whole = size and len(group) == size and all(each and each.period == size for each in group)
        yield from range(index, index + size) if is_whole else ()
        index += size if is_whole else 1


def _music_in(site: SlotSite) -> list[Node]:
    return [node for node in site.editor.element.children if node.name in _MUSIC]


def _notes_for(strand: Strand, index: int) -> list[str]:
    """Those that a blank measure stands for, in its divisions."""
    blank, model = strand.site(index), strand.site(strand.written(index))
    steps = blank.measure.steps()
    counts = [{step.context.divisions or 1 for step in site.measure.steps()} for site in (blank, model)]
    is_plain = not steps or len(steps) == steps[-1].index + 1 - steps[0].index
    is_one_staff = all(strand.staff in (None, e.note.staff) for s in (blank, model) for e in s.measure.events)
    if not (is_plain and is_one_staff) or max(map(len, counts)) > 1:
        raise Unfit(f"Measure {index + 1} is only a repeat sign, and would then stand for other notes.")
    editor, factor = model.editor, divide(blank.measure.end.divisions or 1, min(counts[1]))
    return [
        COMMENT.sub("", editor.edited(node, unnamed(editor, node) + scaled(editor, node, factor)))
        for node in _music_in(model)
    ]


def resign(bench: Bench, resigning: Resigning) -> None:
    strand, starts, notes = resigning

    def site(index: int) -> SlotSite:
        return bench.site_at(strand.place, index)

    for index, texts in notes.items():
        editor, old = site(index).editor, _music_in(site(index))
        added = (
            editor.insert_after(old[-1], *texts)
            if old
            else [e for t in texts for e in editor.insert_first(t)]
        )
        bench.apply([edit for node in old for edit in editor.remove(node)] + added)
    found = markers(bench.document, bench.document.score.parts[strand.place])
    wrong = dict(_wrongly_signed(strand, starts, found))
    bench.apply(
        edit
        for index in wrong
        for edit in without_markers(site(index), [m for m in found.get(index, ()) if m.staff == strand.staff])
    )
    bench.apply(edit for index, text in wrong.items() if text for edit in _added(site(index), text))


def _wrongly_signed(
    strand: Strand, starts: _Starts, found: dict[int, list[Marker]]
) -> Iterator[tuple[int, str]]:
    """Each measure whose markers do not give it its sign, with the text of the one that it needs, if any."""
    number = f' number="{strand.staff}"' if strand.staff else ""
    stop = f'<measure-style{number}><measure-repeat type="stop"/></measure-style>'

    def period(start: Start | None) -> int:
        return start.period if start else 0

    for index, (before, start) in enumerate(zip([None, *starts], starts, strict=False)):
        own = [marker for marker in found.get(index, ()) if marker.governs(strand.staff)]
        is_stray = own and not (before or start or strand.has_stray_stops)
        is_late = any(marker.time for marker in own) and before and not start
        if is_stray or is_late or period(own[-1].start if own else before) != period(start):
            yield index, "" if period(before) == period(start) else start.text if start else stop


def _added(site: SlotSite, text: str) -> list[Edit]:
    return in_force.handed_on(in_force.set_by(outline(f"<attributes>{text}</attributes>").children), site)
