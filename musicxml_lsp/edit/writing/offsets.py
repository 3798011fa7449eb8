"""A sign whose `<offset>` puts it over a later or an earlier note moves with that note."""

from collections.abc import Container, Iterator
from typing import NamedTuple

from musicxml_lsp.edit.drafts.draft import Chord, Draft, Line, lines_of, timed
from musicxml_lsp.edit.site import EditSite
from musicxml_lsp.edit.xml import numeral
from musicxml_lsp.formats.musicxml.numbers import read_number
from musicxml_lsp.score.time import QUARTER, Number, Time, divide, in_divisions
from musicxml_lsp.source.edits import Edit

_PATHS = {"harmony": ("offset",), "direction": ("offset", "sound/offset"), "sound": ("offset",)}


class _KeptChord(NamedTuple):
    """A chord or a gap that is still in its place in the file, with its time before and after an edit."""

    item: int
    was: Chord
    was_at: Time
    now: Chord
    now_at: Time


def following_offsets(
    site: EditSite, old: Draft, new: Draft, in_place: Container[int], new_divisions: Number | None
) -> list[Edit]:
    editor = site.editor
    if "<offset" not in editor.source:
        return []
    now = {item: (chord, onset) for onset, chord in timed(new) for item in chord.items}
    edits = []
    for line in lines_of(old):
        steps = [
            _KeptChord(item, chord, onset, *now[item])
            for onset, chord in timed(line)
            if not chord.opens_line and chord.items and (item := chord.items[0]) in now and item in in_place
        ]
        for index in _signs_in(site, old, line) if steps else ():
            sign, divisions = editor.item(index), site.measure.context_at(index).divisions or 1
            for node in (node for path in _PATHS[sign.name] for node in sign.find_all(path)):
                if not (count := read_number(node.value)):
                    continue
                offset = _followed(site, line, steps, index, divide(count * QUARTER, divisions))
                if offset is not None and in_divisions(offset, divisions) != count:
                    edits += editor.set_text(node, numeral(in_divisions(offset, new_divisions or divisions)))
    return edits


def _signs_in(site: EditSite, draft: Draft, line: Line) -> Iterator[int]:
    """The signs from the moves that open a line to those that open the next."""
    children = site.editor.element.children
    start = max(line[0].items, default=0) if line[0].opens_line else 0
    later = draft[draft.index(line[-1]) + 1 :]
    stop = next((chord.items[0] for chord in later if chord.items), len(children))
    return (index for index in range(start, stop) if children[index].name in _PATHS)


def _followed(site: EditSite, line: Line, steps: list[_KeptChord], index: int, offset: Time) -> Time | None:
    """The offset that keeps a sign with its note. None where no note of its line can be told to be that."""
    was_at = sum(chord.length for chord in line if chord.items and chord.items[0] < index)
    if following := next((step for step in steps if step.item > index), None):
        now_at = following.now_at
    else:
        now_at = steps[-1].now_at + steps[-1].now.length
    target = was_at + offset
    note = next((s for s in steps if s.was.tones and s.was_at <= target < s.was_at + s.was.length), None)
    if note is None:
        return None
    # Across a note whose duration and value disagree, nothing tells which of the two the offset has counted.
    first, last = sorted((was_at, note.was_at))
    passed = (chord for onset, chord in timed(line) if chord.tones and first <= onset < last)
    if any(chord.tones[0].stated != chord.length for chord in passed):
        return None
    new: Time = note.now_at + target - note.was_at
    meter = site.measure.meter()
    # Within a held note, a sign that is on a beat stays there rather than leave it.
    if target != note.was_at and meter and not target % meter.beat and new % meter.beat:
        return None
    return new - now_at
