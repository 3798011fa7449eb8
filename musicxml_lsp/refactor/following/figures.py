"""Figured bass follows its note: to another time or voice, to another length, and into its tied pieces.

G3 half with 4 and 3, a quarter each, halved  →  G3 quarter with 4 and 3, an eighth each
"""

from collections.abc import Iterator
from typing import NamedTuple

from musicxml_lsp.check.measures.sites import SlotSite
from musicxml_lsp.edit.drafts.room import Unfit
from musicxml_lsp.edit.figured_bass import figured_notes
from musicxml_lsp.edit.xml import New, numeral
from musicxml_lsp.formats.musicxml.numbers import read_number
from musicxml_lsp.refactor.redrafting import Arrival, Redraft
from musicxml_lsp.score.events import Event
from musicxml_lsp.score.time import QUARTER, Time, divide
from musicxml_lsp.source.edits import Edit
from musicxml_lsp.source.outline import COMMENT, Node


class Figuring(NamedTuple):
    """Where one `<figured-bass>` is to stand."""

    note: Arrival
    length: Time | None
    """None for one that has no duration."""
    wait: Time = 0
    """For the first figure of a tied piece, how long after the start of that piece it is due."""


def figuring(redraft: Redraft) -> list[Figuring | None]:
    """One for each of the measure, or None for one that has no note. Raises Unfit where one cannot follow."""
    site = redraft.site
    owned = figured_notes(site)
    found: dict[Node, Figuring] = {}
    for item in dict.fromkeys(owner for _, owner in owned if owner is not None):
        nodes, pieces = [node for node, owner in owned if owner == item], redraft.pieces(item)
        if not pieces or pieces[0].chord.grace:
            raise Unfit("Figured bass needs a note or a rest that takes time.")
        if any(other.note.chord is pieces[0].chord for other in found.values()):
            raise Unfit("Both notes have figured bass, and a chord takes the figures of one.")
        found |= zip(nodes, _shared_out(site.measure.event(item), nodes, pieces), strict=True)
    return [found.get(node) for node, _ in owned]


def _length(node: Node, event: Event) -> Time | None:
    count = read_number(duration.value) if (duration := node.find("duration")) else None
    return divide(count * QUARTER, event.divisions) if count else None


def _shared_out(was: Event, nodes: list[Node], pieces: list[Arrival]) -> Iterator[Figuring]:
    onset, length = pieces[0].onset, pieces[-1].end - pieces[0].onset

    def scaled(time: Time) -> Time:
        """The last figure may hold on under later notes."""
        return onset + (
            divide(time * length, was.length) if 0 < time <= was.length else time and max(time, length)
        )

    done: Time = 0
    last = pieces[0]
    for node in nodes:
        own, start = _length(node, was), scaled(done)
        done += own or 0
        piece = next(each for each in reversed(pieces) if each.onset <= start)
        end = scaled(done) if piece is pieces[-1] else min(scaled(done), piece.end)
        yield Figuring(piece, own and (end - start or own), 0 if piece is last else start - piece.onset)
        last = piece


def counted(figures: list[Figuring | None]) -> list[Time]:
    """The times that the divisions must count."""
    return [time for each in figures if each for time in (each.length, each.wait) if time]


def figures_placed(now: SlotSite, figures: list[Figuring | None]) -> Iterator[Edit]:
    """`now` is the measure with its new notes, among which the figures still stand where they did."""
    editor = now.editor
    standing = list(zip(figured_notes(now), figures, strict=True))
    # The figures of one note keep their order, so they move together.
    astray = {
        each.note
        for (_, owner), each in standing
        if each and (each.wait or each.note.head(now).index != owner)
    }
    for (node, _), each in standing:
        if each is None:
            continue
        head, duration = each.note.head(now), node.find("duration")
        edits = []
        if duration and each.length and each.length != _length(node, head):
            edits = editor.set_text(duration, numeral(head.count(each.length)))
        if each.note not in astray:
            yield from edits
            continue
        # An empty figure shows nothing, and takes the time for which the one before still holds.
        blank = New("figured-bass", [New("figure"), New("duration", numeral(head.count(each.wait)))])
        text = COMMENT.sub("", editor.edited(node, edits))
        yield from editor.remove(node)
        yield from editor.insert_before(editor.item(head.index), *[blank] * bool(each.wait), text)
