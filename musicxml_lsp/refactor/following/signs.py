"""Directions follow their notes, and chord symbols keep their beat, when notes change their times.

C5, p E5, joined into a chord  →  p C5 and E5, rest
"""

from collections.abc import Iterator
from typing import NamedTuple

from musicxml_lsp.check.measures.sites import SlotSite
from musicxml_lsp.edit.drafts.draft import Line, lines_of, timed
from musicxml_lsp.edit.xml import Editor, New, numeral
from musicxml_lsp.formats.musicxml.numbers import read_number
from musicxml_lsp.refactor.directions import offset_of, placed
from musicxml_lsp.refactor.redrafting import Arrival, Redraft
from musicxml_lsp.score.events import Event
from musicxml_lsp.score.time import Number, Time, in_divisions
from musicxml_lsp.source.edits import Edit
from musicxml_lsp.source.outline import COMMENT, Node

_SIGNS = ("harmony", "direction", "sound")
_LINES = {"wedge", "dashes", "bracket", "pedal", "octave-shift", "principal-voice"}


class Due(NamedTuple):
    """When a sign is to take effect."""

    time: Time
    before: Arrival | None = None
    """The note before which it is written anew, if that has left its place in the file."""


def signs_due(redraft: Redraft) -> list[Due | None]:
    """One for each sign of the measure, or None for one whose place in the file already makes it follow."""
    site = redraft.site
    signs = list(placed(site, *_SIGNS))
    steps = site.measure.steps() if signs else []
    found: list[Due | None] = []
    for index, node, cursor in signs:
        offset = offset_of(site, index, node)
        following = next((step for step in steps if step.index > index), None)
        if node.name == "harmony":
            found.append(Due(cursor + offset))
        elif offset:
            found.append(Due(_within_notes(redraft, _line_at(redraft, index), cursor + offset)))
        elif isinstance(following, Event):
            found.append(_before_note(redraft, node, following))
        else:
            found.append(None)
    return found


def _kinds(direction: Node) -> set[str]:
    return {sign.name for kind in direction.find_all("direction-type") for sign in kind.children}


def _is_eaten(was: Event, arrival: Arrival | None) -> bool:
    """The rest has given some or all of its time to the notes before it."""
    return arrival is None or (was.note.rest and was.onset < arrival.onset and arrival.end <= was.end)


def _before_note(redraft: Redraft, sign: Node, was: Event) -> Due:
    arrival, is_line = redraft.by_item.get(was.index), not _LINES.isdisjoint(_kinds(sign))
    if arrival is None or _is_eaten(was, arrival):
        # The end of a line must not fall before a note that has been pushed past it.
        line = _line_at(redraft, was.index) if is_line else ()
        earlier = (redraft.by_item.get(item) for chord in line for item in chord.items if item < was.index)
        pushed = (new for new in earlier if new and new.onset >= was.onset and not new.tone.note.rest)
        return Due(max((new.end for new in pushed), default=was.onset))
    if arrival.chord.grace and not was.note.grace:
        return Due(was.onset)
    if arrival.is_head:
        return Due(arrival.onset)
    # Its note has joined a chord, which may have a dynamic or words of its own.
    there = (other for _, other, time in placed(redraft.site, "direction") if time == arrival.onset)
    if is_line or any(_kinds(sign) & _kinds(other) for other in there):
        return Due(was.onset)
    return Due(arrival.onset, arrival)


def _line_at(redraft: Redraft, index: int) -> Line:
    """The old line among whose notes a sign is written."""
    lines = lines_of(redraft.old)
    begun = (line for line in reversed(lines) if any(item < index for chord in line for item in chord.items))
    return next(begun, lines[0])


def _within_notes(redraft: Redraft, line: Line, time: Time) -> Time:
    """A sign with an offset moves with the note that sounds at its time, and stays before the next note."""
    moved = time
    for onset, chord in timed(line):
        if not (chord.tones and chord.length):
            continue
        was, arrival = redraft.site.measure.event(chord.items[0]), redraft.by_item.get(chord.items[0])
        if arrival is None or _is_eaten(was, arrival) or arrival.chord.grace or not arrival.is_head:
            continue
        if time < onset:
            return min(moved, arrival.onset)
        if time < onset + chord.length:
            moved = time + arrival.onset - onset
    return moved


def signs_placed(now: SlotSite, due: list[Due | None]) -> Iterator[Edit]:
    """`now` is the measure with its new notes, among which the signs still stand where they did."""
    editor = now.editor
    for (index, node, cursor), each in zip(placed(now, *_SIGNS), due, strict=True):
        if each is None or not (late := each.time - cursor - offset_of(now, index, node)):
            continue
        if each.before:
            yield from editor.remove(node)
            text = COMMENT.sub("", editor.edited(node, []))
            yield from editor.insert_before(editor.item(each.before.head(now).index), text)
        else:
            yield from _delayed(
                editor, node, in_divisions(late, now.measure.context_at(index).divisions or 1)
            )


def _delayed(editor: Editor, sign: Node, by: Number) -> Iterator[Edit]:
    """The offset of a direction's sound overrides that of the direction, even if it is 0."""
    for offset in sign.find_all("sound/offset"):
        yield from editor.set_text(offset, numeral((read_number(offset.value) or 0) + by))
    if (own := sign.find("offset")) is None:
        # Without this attribute, an offset moves a direction only on the page.
        heard = [("sound", "yes")] * (sign.name == "direction")
        yield from editor.add(sign, New("offset", numeral(by), heard))
    elif count := (read_number(own.value) or 0) + by:
        yield from editor.set_text(own, numeral(count))
    else:
        yield from editor.remove(own)
