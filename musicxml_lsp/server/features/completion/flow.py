"""Snippets that pass the barline. Note entry works them out, with their ties and new measures.

An editor puts blanks and the cursor only into a completion's main text, which must stand where the person types. So that
text runs on into the next measure, and a further edit takes away what stood there.
"""

from collections.abc import Sequence
from contextlib import suppress
from typing import NamedTuple

from musicxml_lsp.check.document import Document
from musicxml_lsp.edit.drafts.room import Unfit
from musicxml_lsp.edit.xml import space_before
from musicxml_lsp.refactor.bench import Bench
from musicxml_lsp.refactor.entry import writing
from musicxml_lsp.refactor.entry.caret import Caret
from musicxml_lsp.refactor.entry.desk import Desk
from musicxml_lsp.refactor.entry.state import EntryState
from musicxml_lsp.refactor.notes.values import scaled
from musicxml_lsp.score.items import Pitch
from musicxml_lsp.score.values import Value
from musicxml_lsp.source.edits import Edit, Span, apply_edits, composed, reversal, shifted_by
from musicxml_lsp.source.text import Text

from .making_room import is_short
from .offers import END, blank, echo, verbatim
from .so_far import SoFar


class WantedNote(NamedTuple):
    """A note or a rest. With a ratio, the three notes of a triplet."""

    value: Value
    is_rest: bool = False

    @property
    def notes(self) -> int:
        return 3 if self.value.ratio else 1


class Flowed(NamedTuple):
    text: str
    edits: tuple[Edit, ...]


class _Typed(NamedTuple):
    edits: list[Edit]
    marks: list[Edit]
    """In the text after the edits, they put in the blanks and the end of the snippet."""
    start: int
    """Where its first note starts there."""


def flowed(
    document: Document, music: SoFar, typed: Span, pitch: Pitch, wanted: Sequence[WantedNote]
) -> dict[WantedNote, Flowed]:
    """Work out those that need the next measure, and find only rests there. The document is left as it was."""
    slot = document.slots[document.text.locate(typed.start)[0]]
    beside = next(iter(music.ahead), music.last)
    if slot is None or beside is None or music.barline is None or not all(e.note.rest for e in music.ahead):
        return {}
    left, may_rise = music.barline - music.onset, is_short(document, slot.part)
    passing = [
        each
        for each in wanted
        if 0 <= left < each.value.length * each.notes and not (left and each.value.ratio)
        if may_rise or music.count(each.value.length).denominator == 1
    ]
    later = [document.score.content(each).notes for each in slot.part.slots[slot.index + 1 :][:1]]
    firsts = (next((note for note in notes if note.staff == music.staff), None) for notes in later)
    if not passing or any(note and not note.rest for note in firsts):
        return {}

    part, index = document.score.parts.index(slot.part), slot.index
    bench, results, prepared = Bench(document, typed, slot.part), {}, []

    def steps() -> None:
        bench.apply([_without_word(document.text, typed)])
        site = bench.site_at(part, index)
        if site.summary.broken:
            return
        desk = Desk(bench, EntryState(writing=True, after=not music.ahead))
        desk.select(site, site.measure.event(beside.index))
        if not later:
            writing.add_measure(desk)
        prepared.append(Text(list(document.text.chunks)))
        for each in passing:
            with suppress(Unfit):
                own = Bench(document, bench.span, document.score.parts[part])
                results[each] = _type(own, desk.state, each, pitch)

    try:
        first, _ = bench.carry_out(steps)
    except Unfit:
        return {}
    return {
        each: _as_snippet(document.text, typed, composed(first, own.edits, prepared[0].between), own)
        for each, own in results.items()
    }


def _without_word(text: Text, typed: Span) -> Edit:
    """A line that has nothing else goes with it."""
    line = text.position(typed.start)[0]
    start, end = text.line_start(line), text.line_end(line)
    if line and not (text.between(start, typed.start) + text.between(typed.end, end)).strip():
        return Edit(text.line_end(line - 1), end, "")
    return Edit(*typed, "")


def _type(bench: Bench, state: EntryState, wanted: WantedNote, pitch: Pitch) -> _Typed:
    value, marks, starts = wanted.value, list[Edit](), list[int]()
    desk = Desk(bench, state._replace(type=value.type, dots=value.dots))

    def steps() -> None:
        if value.ratio:
            desk.change(type=scaled(value, 1).type)
            writing.check_silent(desk)
            writing.tuplet(wanted.notes, desk)
        chains: list[list[Caret]] = []
        for _ in range(wanted.notes):
            writing.check_silent(desk)
            chains.append(writing.type_pitches(desk, [] if wanted.is_rest else [pitch]))
        for chain in chains:
            for caret in chain:
                site = bench.site_at(caret.part, caret.measure)
                event, base = caret.event(site), site.editor.base
                assert event is not None
                note = site.editor.item(event.index)
                starts.append(base + note.start)
                for number, node in enumerate(
                    filter(None, map(note.find, ("pitch/step", "pitch/octave"))), 1
                ):
                    mark = blank(node.value) if caret == chain[0] else echo(number, node.value)
                    marks.extend(site.editor.set_text(node, mark))
        marks.append(Edit(bench.span.end, bench.span.end, END))

    return _Typed(bench.carry_out(steps)[0], marks, starts[0])


def _as_snippet(text: Text, typed: Span, edits: list[Edit], own: _Typed) -> Flowed:
    """All edits from the typed word to the last new note become one text in that word's place."""
    undoing = reversal(edits, text.between)
    start = min(typed.start, shifted_by(undoing, own.start))
    start -= len(space_before(before := text.between(max(start - 200, 0), start), len(before)))
    end = max(typed.end, shifted_by(undoing, own.marks[-1].end))
    inner = [edit for edit in edits if start <= edit.end and edit.start <= end]
    others = [edit for edit in edits if edit not in inner]
    start, end = min(start, inner[0].start), max(end, inner[-1].end)
    new = apply_edits(text.between(start, end), (edit.shifted(-start) for edit in inner))
    new = apply_edits(new, (mark.shifted(-shifted_by(others, start)) for mark in own.marks))
    lead, bracket, body = new.partition("<")
    cuts = [Edit(start, typed.start, lead)] * (lead != text.between(start, typed.start))
    cuts += [Edit(typed.end, end, "")] * (typed.end < end)
    return Flowed(verbatim(bracket + body), (*others, *cuts))
