"""Raises the divisions until no duration needs rounding."""

from collections import deque
from collections.abc import Callable, Container, Iterator
from dataclasses import dataclass
from fractions import Fraction
from math import lcm
from typing import NamedTuple

from musicxml_lsp.compare.guard import TIMING, Permit
from musicxml_lsp.edit.fix import FarEdits, Fix, Kind, safe
from musicxml_lsp.edit.site import EditSite
from musicxml_lsp.edit.xml import Editor, New, move, numeral, space_before
from musicxml_lsp.formats.musicxml.numbers import read_number
from musicxml_lsp.score.events import Measure
from musicxml_lsp.score.items import Attributes
from musicxml_lsp.score.rounding.durations import rounded_events
from musicxml_lsp.score.time import QUARTER, Number, Time, decimal, divide, in_divisions, magnitude
from musicxml_lsp.source.edits import Edit, Span
from musicxml_lsp.source.outline import COMMENT, Node

from .exactness import Obstacle, has_entities, has_marked_filler, obstacle, sign_counts

# The largest value that the standard advises, for the sake of MIDI.
MAX_DIVISIONS = 16_383
_COUNTED = {
    "note": ("attack", "release"),
    "grace": ("make-time",),
    "barline": ("divisions",),
    "sound": ("divisions",),
    "release": ("offset",),
    "slur": ("bezier-offset", "bezier-offset2"),
    "tied": ("bezier-offset", "bezier-offset2"),
}
_DESPITE = {
    Obstacle.DOUBT: "Make the rounded durations exact, with each voice and sign at its likeliest place",
    Obstacle.MARKED_FILLER: "Make the rounded durations exact, and remove the hidden rest with all that it carries",
}
_DESPITE_DOUBT = Kind(
    "divisions: make a measure in doubt exact",
    Permit(anywhere=(*TIMING, "place", "rest")),
    is_only_offered=True,
)
_COUNTING_WORDS = {"figured-bass", *(name for names in _COUNTED.values() for name in names)}


def declaration_within(measure: Measure, index: int) -> int | None:
    """The item of this measure that declares the divisions in force at another."""
    return max((at for at in _declarations(measure) if at < index), default=None)


def declaration_of(site: EditSite, within: int | None) -> tuple[EditSite, int] | None:
    """The measure and the item of a declaration, given what `declaration_within` says."""
    if within is not None:
        return site, within
    earlier = site.last_declaring()
    if earlier is None or earlier.summary.last_declaration is None:
        return None
    return earlier, earlier.summary.last_declaration


def rescale(site: EditSite, declaration: int) -> Fix:
    """The safe fix. Each measure with an obstacle keeps its text and its old divisions."""
    title = "Make the rounded durations exact, with finer divisions"
    return Fix(
        title,
        FarEdits(lambda: _edits(deque(_segments(site, declaration))), scope=(site.key, declaration)),
        safe("divisions: make rounded durations exact"),
    )


def rescale_despite(doubt: Obstacle, doubtful: EditSite, site: EditSite, declaration: int) -> Iterator[Fix]:
    """The same, taking in one measure that the safe fix leaves, if a person can decide about it."""
    if title := _DESPITE.get(doubt):
        yield Fix(
            title,
            FarEdits(lambda: _edits(deque(_segments(site, declaration, doubtful)))),
            _DESPITE_DOUBT.where(doubt.name.lower().replace("_", " ")),
        )


class Rewrite(NamedTuple):
    """A change to one measure that needs finer divisions."""

    least: int
    """The least divisions that count it."""
    write: Callable[[Number], list[Edit]]
    """Its notes and moves, in given divisions."""


def _opening_declaration(site: EditSite) -> tuple[EditSite, int] | None:
    """The declaration that governs all of a measure's notes and moves, if one does."""
    measure = site.measure
    steps = measure.steps()
    first = steps[0].index if steps else len(measure.content.items)
    if any(at > first for at in _declarations(measure)) or not measure.end.declared:
        return None
    return declaration_of(site, declaration_within(measure, first))


def can_refine(site: EditSite) -> bool:
    return _opening_declaration(site) is not None and not (has_entities(site) or has_marked_filler(site))


def refine(site: EditSite, rewrite: Rewrite) -> list[Edit]:
    """Make the change, and count all else under the same declaration anew."""
    declaration = _opening_declaration(site)
    segments = deque(_segments(*declaration, site) if declaration else ())
    for segment in segments:
        if segment.site.key is site.key:
            segment.rounded, segment.rewrite = True, rewrite
    return _edits(segments)


def refine_within(site: EditSite, rewrite: Rewrite) -> list[Edit]:
    """The same music with divisions for this measure alone, which is quick to write and to try."""
    editor, old = site.editor, site.measure.end.divisions or 1
    new, own = lcm(old.numerator, rewrite.least), site.summary.last_declaration
    edits = (
        declare_first(editor, new)
        if own is None
        else editor.set_child(editor.item(own), "divisions", numeral(new))
    )
    restored = New("attributes", [New("divisions", numeral(old))])
    whole = _Segment(site, range(len(site.measure.content.items)), own, old, rounded=True, rewrite=rewrite)
    return edits + _recount(whole, new) + editor.insert_after(editor.element.children[-1], restored)


def _declarations(measure: Measure) -> list[int]:
    return [
        at for at, sign, _, _ in measure.signs if isinstance(sign, Attributes) and sign.declares_divisions
    ]


@dataclass(slots=True)
class _Segment:
    """The part of one measure that a declaration governs."""

    site: EditSite
    items: range
    declaration: int | None
    old: Number
    rounded: bool = False
    is_held: bool = False
    """It stays as it is, under the old divisions."""
    rewrite: Rewrite | None = None

    def lengths(self) -> Iterator[tuple[int, Time]]:
        """The length of each note and the step of each move: as stated, unless rounding has touched them."""
        measure = self.site.at_durations() if self.rounded else self.site.measure
        for event in measure.events:
            length = event.length if self.rounded else event.stated
            if (
                event.index in self.items
                and event.note.duration is not None
                and (event.note.duration or length)
            ):
                yield event.index, length or 0
        for shift in measure.shifts:
            if shift.index in self.items and shift.move.duration:
                yield shift.index, shift.end - shift.start if self.rounded else shift.stated

    def other_counts(self) -> Iterator[tuple[Node | Span, Number]]:
        """Everything else that is counted in divisions."""
        editor = self.site.editor
        if not may_count(editor.source):
            return
        exact = sign_counts(self.site) if self.rounded and not self.rewrite else {}
        for item in map(editor.item, self.items):
            for where, count in other_counts(item):
                yield where, exact.get(where.start, count)

    def smallest_exact(self) -> int:
        times = (
            [divide(QUARTER, self.rewrite.least)] if self.rewrite else [time for _, time in self.lengths()]
        )
        times += [divide(count * QUARTER, self.old) for _, count in self.other_counts()]
        return lcm(*(divide(time, QUARTER).denominator for time in times))


def may_count(text: str) -> bool:
    """It spares most measures a walk through all their elements."""
    return any(word in text for word in _COUNTING_WORDS)


def other_counts(item: Node) -> Iterator[tuple[Node | Span, Number]]:
    """What a child of a measure counts in divisions, apart from the duration of a note or a move."""
    return _counts(item, ("offset", "duration") if item.name == "figured-bass" else ("offset",))


def _counts(item: Node, elements: Container[str]) -> Iterator[tuple[Node | Span, Number]]:
    """The values of these elements, and of the attributes that count divisions."""
    for node in item.walk():
        if node.name in elements and (count := read_number(node.value)):
            yield node, count
        for name in _COUNTED.get(node.name, ()):
            if (span := node.attribute_span(name)) and (count := read_number(node.get(name))):
                yield span, count


def _set_count(editor: Editor, where: Node | Span, count: Number) -> list[Edit]:
    text = decimal(count) or numeral(Fraction(round(count * 1000), 1000))
    return editor.set_text(where, text) if isinstance(where, Node) else editor.replace(*where, text)


def scaled(editor: Editor, item: Node, factor: Number) -> list[Edit]:
    """Multiply all that an element declares or counts in divisions. It may be half typed."""
    counts = _counts(item, ("offset", "duration", "divisions"))
    return [edit for where, count in counts for edit in _set_count(editor, where, count * factor)]


def _segments(first: EditSite, declaration: int, chosen: EditSite | None = None) -> Iterator[_Segment]:
    """A broken measure is the last, since it rules out the whole change. The `chosen` one is never held."""
    old = first.measure.context_at(declaration).divisions or 1
    site: EditSite | None = first
    start = declaration
    while site:
        measure = site.measure
        ends = [at for at in _declarations(measure) if site is not first or at > declaration]
        items = range(start, ends[0] if ends else len(measure.content.items))
        rounded = any(event.index in items for event in rounded_events(measure))
        is_held = not (site.summary.broken or (chosen and site.key is chosen.key)) and bool(obstacle(site))
        yield _Segment(
            site, items, declaration if site is first else None, old, rounded and not is_held, is_held
        )
        site, start = None if ends or site.summary.broken else site.neighbour(1), 0


def _edits(segments: deque[_Segment]) -> list[Edit]:
    # A measure that cannot be parsed or laid out cannot be rescaled with the others.
    if any(
        segment.site.summary.broken
        or (segment.rounded and segment.site.measure.uncertain)
        or not segment.site.editor.element.name
        for segment in segments
    ):
        return []
    if not any(segment.rounded for segment in segments):
        return []
    old = segments[0].old
    exact = [segment.smallest_exact() if segment.rounded else 1 for segment in segments]
    if (common := lcm(old.numerator, *exact)) <= max(MAX_DIVISIONS, old):
        targets: list[Number] = [old if segment.is_held else common for segment in segments]
    else:
        # No sensible value serves them all: each measure that needs one gets its own.
        targets = [
            _own_divisions(old, least) if segment.rounded else old
            for segment, least in zip(segments, exact, strict=True)
        ]
    edits: list[Edit] = []
    in_force = old
    for new in targets:
        # Each is let go in turn, since its outline is many times as large as its text.
        segment = segments.popleft()
        counts = (
            segment.items
            if segment.is_held
            else segment.rewrite or any(segment.lengths()) or any(segment.other_counts())
        )
        if segment.declaration is None and not counts:
            continue
        if new != in_force:
            edits += _declare(segment, new)
            in_force = new
        if new != old or segment.rounded:
            edits += _recount(segment, new)
    return edits


def _own_divisions(old: Number, least: int) -> int:
    multiple = lcm(old.numerator, least)
    return multiple if multiple <= MAX_DIVISIONS else least


def _declare(segment: _Segment, divisions: Number) -> list[Edit]:
    editor = segment.site.editor
    if segment.declaration is not None:
        return editor.set_child(editor.item(segment.declaration), "divisions", numeral(divisions))
    if has_entities(segment.site):
        # Only the very start is sure to come before whatever an entity holds.
        declaration = editor.written(New("attributes", [New("divisions", numeral(divisions))]), "")
        return editor.replace(editor.element.inner_start, editor.element.inner_start, declaration)
    return declare_first(editor, divisions)


def declare_first(editor: Editor, divisions: Number) -> list[Edit]:
    """Declare divisions before anything in a measure that could need them."""
    new = New("divisions", numeral(divisions))
    first = next(
        child
        for child in editor.element.children
        if child.name != "print" and (child.name != "barline" or child.get("divisions"))
    )
    if first.name == "attributes":
        return editor.add(first, new)
    # A comment before an element is about that element, so nothing may come between them.
    gap = max(
        (c.end for c in editor.element.children if c.end <= first.start), default=editor.element.inner_start
    )
    comment = COMMENT.search(editor.source, gap, first.start)
    at = comment.start() if comment else first.start
    lead = space_before(editor.source, at)
    return editor.replace(at, at, editor.written(New("attributes", [new]), lead) + lead)


def _recount(segment: _Segment, new: Number) -> list[Edit]:
    editor, items = segment.site.editor, segment.site.measure.content.items
    edits = segment.rewrite.write(new) if segment.rewrite else []
    for index, time in () if segment.rewrite else segment.lengths():
        node = editor.item(index)
        count = in_divisions(magnitude(time), new)
        if not time:
            edits += editor.remove(node)
        elif node.name != "note" and (time < 0) != getattr(items[index], "backward", False):
            edits += editor.remove(node)
            edits += editor.insert_after(node, move("backup" if time < 0 else "forward", count))
        elif count != getattr(items[index], "duration", None):
            edits += editor.set_duration(index, count)
    replaced = [edit.shifted(-editor.base) for edit in edits]
    for where, count in segment.other_counts() if new != segment.old else ():
        if not any(edit.start < where.end and where.start < edit.end for edit in replaced):
            edits += _set_count(editor, where, divide(count * new, segment.old))
    return edits
