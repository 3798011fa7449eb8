"""Tuplets that a program times by their brackets, and not by their durations."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from fractions import Fraction
from itertools import pairwise

from musicxml_lsp.edit.fix import Fix, chord_of
from musicxml_lsp.edit.xml import New
from musicxml_lsp.machine.tuplets import is_full
from musicxml_lsp.rules.base import Place, Rule, Site
from musicxml_lsp.rules.targets import Program
from musicxml_lsp.score.events import Event, Measure
from musicxml_lsp.score.items import Mark
from musicxml_lsp.score.time import QUARTER, Time, divide, magnitude
from musicxml_lsp.score.values import Ratio
from musicxml_lsp.source.edits import Edit
from musicxml_lsp.source.outline import Node

from .hidden_rests import hidden_rests, last_in_step, put_after, put_before, with_notations
from .pitfall import Pitfall, Snag, is_sound, same_music

_BRACKET = same_music("complete the tuplet's bracket", "tuplet")
_LOSES_RATIO = {Program.VEROVIO: "loses the ratio, and shifts the notes"}


@dataclass(slots=True)
class _Group:
    """The chords of one voice that are under one outermost bracket, or should be."""

    heads: list[Event] = field(default_factory=list)
    is_bracketed: bool = False
    is_mixed: bool = False
    """True if a chord that is in no inner bracket has another ratio than the first."""
    lead: Time = 0
    """The part of the gap before it that belongs to the tuplet."""
    tail: Time = 0
    """The same for the gap after it."""

    @property
    def ratio(self) -> Ratio | None:
        return true_ratio(self.heads[0])

    @property
    def unit(self) -> Time:
        """The length of its shortest value, without dots."""
        return min(
            head.note.value._replace(dots=0).length if head.note.value else head.length for head in self.heads
        )

    @property
    def gaps(self) -> list[tuple[Event, Time]]:
        return [
            (after, after.onset - before.end)
            for before, after in pairwise(self.heads)
            if after.onset > before.end
        ]

    def is_complete(self) -> bool:
        length = self.heads[-1].end - self.heads[0].onset + self.lead
        ratio = self.ratio or Ratio(1, 1)
        return length >= self.unit * ratio.actual and is_full(length, 0, ratio, frozenset([ratio.actual]))


def true_ratio(head: Event) -> Ratio | None:
    """Return its ratio, unless that changes nothing or only halves the notes of a tremolo."""
    ratio = head.note.value and head.note.value.ratio
    is_tremolo = any(event.note.tremolo for event in head.notes)
    return None if not ratio or ratio.actual == ratio.normal * (1 + is_tremolo) else ratio


def is_like(ratio: Ratio | None, other: Ratio | None) -> bool:
    return Fraction(*ratio or (1, 1)) == Fraction(*other or (1, 1))


def _is_plain(time: Time) -> bool:
    """Tell whether values with no ratio can add up to a time."""
    return divide(time * 1024, QUARTER).denominator == 1


def _to_plain(time: Time, step: Time, room: Time, parts: Sequence[int] = (1, 2, 4)) -> Time:
    """Return how far it is from a time to the next plain one, in steps or parts of steps, or 0 if the room holds none."""
    for part in parts:
        size = magnitude(divide(step, part))
        for steps in range(min(int(room / size), 64) + 1):
            if _is_plain(time + steps * divide(step, part)):
                return steps * size
    return 0


def _groups(measure: Measure, voice: str) -> Iterator[_Group]:
    """Verovio knows only the brackets that start in the measure, on the first note of a chord."""
    heads = [head for head in measure.voices[voice] if not head.note.grace]
    # A gap at the end matters only if no other voice shows how long the measure is.
    unshown = 0 if any(event.end == measure.length for event in measure.events) else measure.length
    group, depth = _Group(), 0
    for at, head in enumerate(heads):
        starts = sum(mark.start for mark in head.note.brackets)
        if not (depth or starts or true_ratio(head)):
            continue
        group.heads.append(head)
        if len(group.heads) == 1:
            group.is_bracketed = bool(starts)
            group.lead = _to_plain(head.onset, -group.unit, head.onset - (heads[at - 1].end if at else 0))
        if group.is_bracketed:
            is_outer = depth + starts == 1 == sum(mark.start for mark in group.heads[0].note.brackets)
            is_tremolo = head.note.tremolo or group.heads[0].note.tremolo
            group.is_mixed |= is_outer and not is_tremolo and not is_like(true_ratio(head), group.ratio)
            stops = {mark.number for event in head.notes for mark in event.note.brackets if not mark.start}
            depth = max(depth + starts - len(stops), 0)
        following = heads[at + 1] if at + 1 < len(heads) else None
        if following and (depth or (not group.is_bracketed and _goes_on(group, following))):
            continue
        group.tail = _to_plain(head.end, group.unit, (following.onset if following else unshown) - head.end)
        yield group
        group = _Group()


def _goes_on(group: _Group, following: Event) -> bool:
    end = group.heads[-1].end
    ratio = true_ratio(following)
    # Two 6:4 sixteenths may stand for one eighth of a 3:2 triplet.
    is_same = ratio == group.ratio or (is_like(ratio, group.ratio) and not _is_plain(end))
    if not is_same or any(mark.start for mark in following.note.brackets):
        return False
    if following.onset > end:
        return not _is_plain(end) and not _to_plain(end, group.unit, following.onset - end, parts=[1])
    return not (_is_plain(end) and group.is_complete())


def _find(site: Site, rule: Rule) -> Iterator[Snag]:
    if not any(note.in_tuplet for note in site.content.notes) or not is_sound(site):
        return
    measure = site.measure
    for group in (group for voice in measure.voices for group in _groups(measure, voice)):
        if group.ratio and (what := _cause(measure, group)):
            yield Snag(Place(group.heads[0].index), what, _LOSES_RATIO, group.heads[0].voice_name)


def _cause(measure: Measure, group: _Group) -> str | None:
    first = group.heads[0]
    if group.is_mixed:
        return f"This {group.ratio} bracket holds notes of another ratio, with no bracket of their own."
    if group.is_bracketed:
        has_gap = group.lead or group.tail or group.gaps
        return f"A part of this {group.ratio} tuplet is only a gap, with no rest." if has_gap else None
    if _late_start(first):
        return f"The bracket of this {group.ratio} tuplet starts on a later note of its chord."
    if any(bracket.voice == first.voice for bracket in measure.start.brackets) and not first.onset:
        return f"The bracket of this {group.ratio} tuplet starts in an earlier measure."
    return f"This {group.ratio} tuplet has no <tuplet> bracket."


def _late_start(head: Event) -> tuple[Event, Mark] | None:
    return next(((e, mark) for e in head.chord or () for mark in e.note.brackets if mark.start), None)


def _mend(snag: Snag, site: Site, rule: Rule) -> Iterator[Fix]:
    measure, editor = site.measure, site.editor
    first = measure.event(snag.place.item)
    group = next(group for group in _groups(measure, first.voice) if group.heads[0] is first)
    named = [element for head in group.heads for element in chord_of(site, head)]
    if late := _late_start(first) if not group.is_bracketed else None:
        node = editor.item(late[0].index)
        start = node.nearest(late[1].path)
        edits = editor.remove_notations(node, [start]) + editor.add_notation(editor.item(first.index), start)
        yield Fix("Start the bracket on the chord's first note", edits, _BRACKET, named)
    elif edits := [] if group.is_mixed or _is_taken_over(measure, group) else _completed(site, group):
        has_rests = group.lead or group.tail or group.gaps
        added = " and ".join(
            ["a hidden bracket"] * (not group.is_bracketed) + ["hidden rests"] * bool(has_rests)
        )
        yield Fix(f"Give the tuplet {added}", edits, _BRACKET, named)


def _is_taken_over(measure: Measure, group: _Group) -> bool:
    """Tell whether a group stops a bracket that another voice has started. A second bracket would unpair that one."""
    is_carried = any(bracket.voice == group.heads[0].voice for bracket in measure.start.brackets)
    has_end = any(event.note.brackets for head in group.heads for event in head.notes)
    return has_end and not (group.is_bracketed or is_carried)


def _completed(site: Site, group: _Group) -> list[Edit]:
    """Fill the group's gaps, and give it a hidden bracket if it has none. A rest beside it gets one of its own."""
    first, last = group.heads[0], group.heads[-1]
    start, stop = hidden_bracket(site.measure)

    def rests(beside: Event, length: Time) -> list[New]:
        return hidden_rests(
            site, beside.index, length, beside.voice_name, beside.note.staff, true_ratio(beside)
        )

    inner = [(head, gap, rests(head, gap)) for head, gap in group.gaps]
    lead, tail = (
        [with_notations(rest, start, stop) for rest in rests(beside, length)]
        for beside, length in ((first, group.lead), (last, group.tail))
    )
    if (group.lead and not lead) or (group.tail and not tail) or not all(own for _, _, own in inner):
        return []
    edits = [edit for head, gap, own in inner for edit in put_before(site, head.index, own, gap)]
    if not group.is_bracketed:
        edits += bracketing(site, group.heads, start, stop)
    edits += put_before(site, first.index, lead, group.lead) if lead else []
    return edits + (put_after(site, last_in_step(site, last.index), tail, group.tail) if tail else [])


def hidden_bracket(measure: Measure) -> tuple[New, New]:
    """Return its start and its stop, with a number that no bracket from an earlier measure has."""
    taken = {bracket.mark.number for bracket in measure.start.brackets}
    number = ("number", min({str(each) for each in range(1, len(taken) + 2)} - taken))
    start = New("tuplet", "", [("type", "start"), number, ("bracket", "no"), ("show-number", "none")])
    return start, New("tuplet", "", [("type", "stop"), number])


def bracketing(site: Site, heads: Sequence[Event], start: New | None, stop: New | Node) -> list[Edit]:
    """Put the ends of a bracket on chords. Hidden rests at its end get brackets of their own, for LilyPond's sake."""
    editor, shown = site.editor, list(heads)
    while len(shown) > 1 and shown[-1].note.rest and shown[-1].note.hidden:
        shown.pop()
    marks: dict[Event, list[New | Node]] = {
        rest: list(hidden_bracket(site.measure)) for rest in heads[len(shown) :]
    }
    marks[shown[0]] = [start] if start else []
    marks.setdefault(shown[-1], []).append(stop)
    return [
        edit
        for head, own in marks.items()
        if own
        for edit in editor.add_notation(editor.item(head.index), *own)
    ]


TUPLET_BRACKET = Pitfall("tuplets-unbracketed", (Program.VEROVIO,), _find, _mend)
