"""The children of measures, dealt out anew between other barlines, with the moves that they then need."""

from bisect import bisect_right
from collections import Counter
from collections.abc import Container, Iterator, Sequence
from itertools import pairwise
from typing import NamedTuple

from musicxml_lsp.formats.musicxml.numbers import read_number
from musicxml_lsp.score.items import Attributes, Note, Sign
from musicxml_lsp.score.time import QUARTER, Number, Time, divide, in_divisions, magnitude
from musicxml_lsp.source.edits import Edit
from musicxml_lsp.source.outline import COMMENT, Node

from .drafts.draft import draft_of, lines_of
from .drafts.musical import new_chord
from .site import EditSite
from .writing.notes import new_note
from .xml import New, move, numeral

_FORM = ("repeat", "ending")


class _Child(NamedTuple):
    item: int
    onset: Time
    length: Time | None
    """None for a chord note and a comment, which need no move to their onset."""
    text: New | str
    """With the comments before it."""
    divisions: Number
    """Those in force just before it."""


class _Body:
    def __init__(self, start: Time) -> None:
        self._children: list[New | str] = []
        self._cursor = self._reach = start

    def add(self, child: _Child) -> None:
        if child.length is not None:
            self._go_to(child.onset, child.divisions)
            self._cursor += child.length
            self._reach = max(self._reach, self._cursor)
        self._children.append(child.text)

    def _go_to(self, onset: Time, divisions: Number) -> None:
        if step := onset - self._cursor:
            self._children.append(
                move("backup" if step < 0 else "forward", in_divisions(magnitude(step), divisions))
            )
        self._cursor = onset

    def up_to(self, end: Time, divisions: Number) -> list[New | str]:
        if self._reach < end:
            self._go_to(end, divisions)
        return self._children


def cut_up(site: EditSite, barlines: Sequence[Time], bar: Time) -> list[list[New | str]]:
    """The children of each measure between new barlines. Only a rest of several `bar`s may lie across one."""
    measure = site.measure
    stretches = list(pairwise([0, *barlines, measure.length]))
    bodies = [_Body(start) for start, _ in stretches]
    for child in _children(site, bar):
        own, due = (bisect_right(barlines, child.onset + by) for by in (0, _offset(site, child)))
        start, end = stretches[due]
        bodies[due].add(child if due == own else _anchored(site, child, start if due > own else end))
    return [
        body.up_to(end, measure.end.divisions or 1) for body, (_, end) in zip(bodies, stretches, strict=True)
    ]


def _offset(site: EditSite, child: _Child) -> Time:
    """How far from its place in the file a chord symbol, a direction or a sound takes effect."""
    node = site.editor.element.find(str(child.item))
    offset = node.find("offset") if node and child.length == 0 else None
    return divide((read_number(offset.value) or 0) * QUARTER, child.divisions) if offset else 0


def _anchored(site: EditSite, child: _Child, onset: Time) -> _Child:
    """At another place in the file, with the offsets that keep it on its beat."""
    editor, node = site.editor, site.editor.item(child.item)
    edits: list[Edit] = []
    for offset in (each for each in node.walk() if each.name == "offset"):
        count = (read_number(offset.value) or 0) + in_divisions(child.onset - onset, child.divisions)
        # The offset of a direction's sound overrides that of the direction, even if it is 0.
        is_needed = count or offset not in node.children
        edits += editor.set_text(offset, numeral(count)) if is_needed else editor.remove(offset)
    lead = str(child.text).removesuffix(editor.edited(node, []))
    return child._replace(onset=onset, text=lead + editor.edited(node, edits))


def joined(sites: Sequence[EditSite], lengths: Sequence[Time], left_out: Container[Node]) -> list[New | str]:
    """The children of several measures as those of one.

    Each voice is written in one go, since Verovio misplaces voices that take turns. But programs read
    divisions, keys and transpositions in the order of the file, so no note may pass a change of those.
    """
    start: Time = 0
    lines: dict[object, list[_Child]] = {}
    closing: list[_Child] = []
    is_steady = not any(_changes_midway(site, is_first=site is sites[0]) for site in sites)
    for site, length in zip(sites, lengths, strict=True):
        starts = _line_starts(site)
        for child in _children(site, length, left_out, end=length):
            _, line = starts[max(bisect_right(starts, child.item, key=lambda pair: pair[0]) - 1, 0)]
            is_closing = site is sites[-1] and _is_closing(site, child.item)
            own = closing if is_closing else lines.setdefault(line if is_steady else None, [])
            own.append(child._replace(onset=start + child.onset))
        start += length
    body = _Body(0)
    for child in (*(child for line in lines.values() for child in line), *closing):
        body.add(child)
    return body.up_to(start, sites[-1].measure.end.divisions or 1)


def voice_by_voice(site: EditSite) -> list[New | str]:
    """Return the children of a measure with each voice in one run, or none if they would be read otherwise in that order.

    A sign goes with the note that follows it in the file and starts at its time, or else with the one before.
    """
    measure = site.measure
    if _changes_midway(site, is_first=True):
        return []
    events = {event.index: event for event in measure.events}
    runs: dict[str | None, list[_Child]] = {None: []}
    waiting: list[_Child] = []
    voice = None
    for child in _children(site, measure.length):
        if (event := events.get(child.item)) is None:
            waiting.append(child)
            continue
        own = measure.head(event).voice
        for sign in waiting:
            runs.setdefault(own if voice and sign.onset == child.onset else voice, []).append(sign)
        runs.setdefault(own, []).append(child)
        waiting, voice = [], own
    closing = [child for child in waiting if _is_closing(site, child.item)]
    runs[voice] += [child for child in waiting if child not in closing]
    children = [child for run in runs.values() for child in sorted(run, key=lambda child: child.onset)]
    items = [child.item for child in children if child.item < len(measure.content.items)]
    if _tangled(site, items) - _tangled(site, sorted(items)):
        return []
    if _figured_notes(site, items) != _figured_notes(site, sorted(items)):
        return []
    body = _Body(0)
    for child in children + closing:
        body.add(child)
    return body.up_to(measure.length, measure.end.divisions or 1)


def _tangled(site: EditSite, items: Sequence[int]) -> set[tuple[str, str]]:
    """Return the kinds and numbers of the slurs and lines that start or stop twice in a row, in this order of items.

    Programs pair their ends in the order of the file, whatever the voices.
    """
    ends: dict[tuple[str, str], list[bool]] = {}
    for item in (site.measure.content.items[index] for index in items):
        marks = item.slurs + item.spanners if isinstance(item, Note) else ()
        for mark in sorted(item.spanners if isinstance(item, Sign) else marks, key=lambda mark: mark.start):
            ends.setdefault((mark.kind, mark.number), []).append(mark.start)
    return {line for line, starts in ends.items() if any(a == b for a, b in pairwise(starts))}


def _figured_notes(site: EditSite, items: Sequence[int]) -> dict[int, int | None]:
    """Return the note that each figured bass stands under, which is the next one in this order of items."""
    heads = {head.index for voice in site.measure.voices.values() for head in voice if not head.note.grace}
    return {
        item: next((later for later in items[at:] if later in heads), None)
        for at, item in enumerate(items)
        if site.editor.item(item).name == "figured-bass"
    }


def _changes_midway(site: EditSite, is_first: bool) -> bool:
    measure = site.measure
    opening = (
        min((event.index for event in measure.events), default=len(measure.content.items)) if is_first else 0
    )
    return any(
        isinstance(sign, Attributes) and (sign.declares_divisions or sign.keys or sign.transpositions)
        for item, sign, _, _ in measure.signs
        if item >= opening
    )


def _line_starts(site: EditSite) -> list[tuple[int, object]]:
    """The first item of each line, with what tells that line: its voice, and how many of that came before."""
    seen: Counter[str] = Counter()
    starts: list[tuple[int, object]] = []
    for line in lines_of(draft_of(site.measure)):
        voice = next((chord.voice for chord in line if chord.tones), "")
        starts.append(
            (min((item for chord in line for item in chord.items), default=0), (voice, seen[voice]))
        )
        seen[voice] += 1
    return starts


def _is_closing(site: EditSite, item: int) -> bool:
    """It is the right barline, or the comments at the end."""
    children = site.editor.element.children
    return item == len(children) or (children[item].name == "barline" and side_of(children[item]) == "right")


def side_of(barline: Node) -> str:
    """Files leave it out on barlines of either side. One that only opens a section is then on the left."""
    kinds = {sign.get("direction") or sign.get("type") for sign in barline.children if sign.name in _FORM}
    return barline.get("location") or ("left" if kinds and kinds <= {"forward", "start"} else "right")


def _children(
    site: EditSite, bar: Time, left_out: Container[Node] = (), end: Time | None = None
) -> Iterator[_Child]:
    """All but the moves. `end` is where the right barline stands, if not behind the last note."""
    measure, editor = site.measure, site.editor
    element, end = editor.element, measure.length if end is None else end
    steps = {step.index: step for step in measure.steps()}
    events = {event.index: event for event in measure.events}
    cursor: Time = 0
    done = element.inner_start
    for index, node in enumerate(element.children):
        lead, done = editor.source[done : node.start].lstrip(), node.end
        event, divisions = events.get(index), measure.context_at(index - 1).divisions or 1
        child = _Child(index, cursor, 0, lead + editor.source[node.start : node.end], divisions)
        cursor = steps[index].end if index in steps else cursor
        if node in left_out or (event is None and index in steps):
            inner = (each[0] for each in COMMENT.finditer(editor.source, node.start, node.end))
            kept = lead.rstrip() + ("" if node in left_out else "".join(inner))
            yield from [child._replace(onset=cursor, length=None, text=kept)] * bool(kept)
        elif event is None:
            yield child._replace(onset=end) if _is_closing(site, index) else child
        elif index not in steps or event.length <= bar:
            yield child._replace(onset=event.onset, length=event.length if index in steps else None)
        else:
            untyped = editor.set_duration(index, event.count(bar)) + editor.remove_all(node, "type", "dot")
            yield child._replace(onset=event.onset, length=bar, text=lead + editor.edited(node, untyped))
            rest = new_chord(next(chord for chord in draft_of(measure) if index in chord.items), None, bar)
            text = new_note(editor, rest, rest.tones[0], event.count(bar), ())
            for at in range(1, event.length // bar):
                yield child._replace(onset=event.onset + at * bar, length=bar, text=text)
    if comments := editor.source[done : element.inner_end].strip():
        yield _Child(len(element.children), end, None, comments, 1)
