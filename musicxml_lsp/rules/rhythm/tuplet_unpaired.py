from collections.abc import Iterator, Sequence
from dataclasses import replace
from fractions import Fraction
from itertools import takewhile

from musicxml_lsp.compare.guard import Permit
from musicxml_lsp.edit.drafts.draft import Bracket, draft_of
from musicxml_lsp.edit.fix import Fix, Kind, chord_of
from musicxml_lsp.edit.writing.notes import set_notations
from musicxml_lsp.machine.state import Guard, Outcome
from musicxml_lsp.machine.tuplets import is_full, own_counts
from musicxml_lsp.rules.base import Place, RawFinding, Rule, RuleOptions, Severity, Site
from musicxml_lsp.rules.examples import Example
from musicxml_lsp.score import words
from musicxml_lsp.score.events import Event, Measure
from musicxml_lsp.score.items import Mark

_MOST_CANDIDATES = 3
# What speaks for a note as the other end, the weightiest first. The first that holds is the case of its kind.
_CASES = (
    "where the run ends and is full",
    "where the run ends",
    "where it is full and the beam ends",
    "where it is full",
    "where it could be full",
    "on its only note",
)
_BRACKETS = Permit(("tuplet",))
_CLOSE = Kind("tuplet: add the other end", _BRACKETS)
_RENUMBER = Kind("tuplet: give both ends one number", _BRACKETS)
_TURN = Kind("tuplet: turn an end round", _BRACKETS)
_REMOVE = Kind("tuplet: remove the end", _BRACKETS, is_tried=False)


class TupletUnpaired(Rule):
    """A tuplet bracket has only one end.

    **Wrong:** `<tuplet type="start"/>` on the first note of a triplet, and nothing on the last.

    **Right:** `<tuplet type="stop"/>` on the last note, with the same `number`.

    **Why:** Programs that build tuplets from their brackets swallow the notes that follow, or lose the
    tuplet.

    **Exceptions:** Ratios with no bracket at all, a bracket over a barline, and start and stop on one
    note. Later tuplets are not affected. A bracket may stop in another voice or staff, if it then holds a
    full tuplet.
    """

    name = "tuplet-unpaired"
    severity = Severity.WARNING
    may_be_a_trace = True
    example = Example(
        wrong="d3 1/4 C5:1:eighth*3:2[ D5:1:eighth*3:2 E5:1:eighth*3:2",
        right="d3 1/4 C5:1:eighth*3:2[ D5:1:eighth*3:2 E5:1:eighth*3:2]",
    )

    def check(self, measure: Measure, outcome: Outcome, options: RuleOptions) -> Iterator[RawFinding]:
        for guard, voice, _, _, tuplet in outcome.failed_guards:
            if tuplet and guard in (Guard.TUPLET_STARTED, Guard.TUPLET_ENDED):
                mark = tuplet.mark
                message = "This tuplet bracket " + (
                    "starts, but never stops." if mark.start else "stops, but never started."
                )
                place = Place(tuplet.item, mark.path, -tuplet.measures_back)
                yield RawFinding(self, message, place, None if voice.startswith("<") else voice, detail=mark)

    def fixes(self, finding: RawFinding, site: Site) -> Iterator[Fix]:
        mark, event, editor = finding.detail, site.measure.event(finding.place.item), site.editor
        if ends := sorted(_other_ends(site, event, mark), key=lambda end: _CASES.index(end[1])):
            yield from _closed(site, mark, ends[:_MOST_CANDIDATES])
        yield from _mistyped_ends(site, event, mark)
        edits = []
        # A chord may repeat the end on each of its notes.
        for note in site.measure.head(event).notes:
            node = editor.item(note.index)
            same = (end for end in note.note.brackets if (end.start, end.number) == (mark.start, mark.number))
            edits += editor.remove_notations(node, [node.nearest(end.path) for end in same])
        yield Fix(
            "Remove this end of the bracket",
            edits,
            _REMOVE.where("another could be added" if ends else "no other could be added"),
        )


def _closed(site: Site, mark: Mark, ends: Sequence[tuple[Event, str]]) -> Iterator[Fix]:
    measure, draft = site.measure, draft_of(site.measure)
    chords = {item: chord for chord in draft for item in chord.items}
    for other, case in ends:
        where = words.beat(other.onset, measure.meter(other.note.staff))
        chord = chords[other.index]
        closed = replace(chord, brackets=(*chord.brackets, Bracket(not mark.start, mark.number)))
        # The whole writer would also even out the chord's values and make rounded durations exact.
        edits = set_notations(site.editor, chord.note, closed, closed.tones[0])
        title = f"{'Stop' if mark.start else 'Start'} the bracket at the {words.sound(other.note)} on {where}"
        # A lost start also said how the bracket is drawn, so a new one is less often all that was there.
        kind = _CLOSE.where(case if case != _CASES[0] or mark.start else f"a start {case}")
        yield Fix(title, edits, kind, chord_of(site, other))


def _mistyped_ends(site: Site, event: Event, mark: Mark) -> Iterator[Fix]:
    """Propose to correct the number or type of an end that would then close a whole tuplet with this one.

    The trial tells if it was loose.
    """
    measure, editor, head = site.measure, site.editor, site.measure.head(event)
    for far in _far_notes(site, head):
        where, starts = words.beat(far.onset, measure.meter(far.note.staff)), far.onset > head.onset
        for note, end in ((each, own) for each in far.notes for own in each.note.brackets):
            node = editor.item(note.index).nearest(end.path)
            if end.number != mark.number and mark.start == starts != end.start:
                edits = editor.set_attribute(node, "number", mark.number)
                yield Fix(f"Give the end on {where} this number", edits, _RENUMBER, chord_of(site, far))
            elif end.number == mark.number and end.start == mark.start:
                kind, own = "stop" if mark.start else "start", editor.item(event.index).nearest(mark.path)
                which, wrong = (f"the end on {where}", node) if mark.start == starts else ("this end", own)
                edits = editor.set_attribute(wrong, "type", kind)
                yield Fix(f"Make {which} a {kind}", edits, _TURN, chord_of(site, far))


def _far_notes(site: Site, head: Event) -> Iterator[Event]:
    """Return on each side, the nearest note with the end of a bracket, if the notes up to it are one whole tuplet."""
    for later in (True, False) if head.length else ():
        run = [head, *takewhile(lambda other: other.note.in_tuplet, _onward(site, head, later)[1:])]
        marked = (at for at, far in enumerate(run) if at and any(note.note.brackets for note in far.notes))
        if (at := next(marked, 0)) and _is_one_tuplet(run[: at + 1]):
            yield run[at]


def _onward(site: Site, head: Event, later: bool) -> list[Event]:
    """Return the notes of a line that take time, from one on to either side."""
    line = next(line for line in site.outcome.lines if head in line)
    at = line.index(head)
    return [other for other in (line[at:] if later else line[at::-1]) if other.length]


def _is_one_tuplet(run: Sequence[Event]) -> bool:
    ratios = {other.note.value and other.note.value.ratio for other in run}
    ratio = ratios.pop()
    length = sum(other.length for other in run)
    return bool(not ratios and ratio and is_full(length, 0, ratio, frozenset([ratio.actual])))


def _other_ends(site: Site, event: Event, mark: Mark) -> Iterator[tuple[Event, str]]:
    """Return the notes at which a bracket with this one end would be full, each with the case of its kind."""
    run = _run(site, site.measure.head(event), mark)
    ratios = [other.note.value.ratio for other in run if other.note.value and other.note.value.ratio]
    for count, other in enumerate(run if ratios else (), 1):
        ratio = min(ratios[:count], key=lambda ratio: Fraction(*ratio))
        own = other.note.value and other.note.value.ratio
        if count > 1 and own and own.actual % ratio.actual:
            return
        length = max(other.end, run[0].end) - min(other.onset, run[0].onset)
        is_last, outer = count == len(run), () if mark.number == "1" else (None,)
        if is_last or is_full(length, 0, ratio, own_counts(ratio, mark.actual, outer)):
            holds_its_number = any(length == e.length * ratio.actual for e in run[:count])
            is_whole = holds_its_number or is_full(length, 0, ratio, frozenset([ratio.actual]))
            ends_beam = dict(other.note.beams).get("1") == ("end" if mark.start else "begin")
            holds = (is_last and is_whole, is_last, holds_its_number and ends_beam, holds_its_number, True)
            yield other, _CASES[-1 if count == 1 else holds.index(True)]


def _run(site: Site, head: Event, mark: Mark) -> list[Event]:
    """Return the tuplet notes from this end on, up to the next bracket with its number."""
    ahead = _onward(site, head, mark.start)

    def goes_on(event: Event) -> bool:
        numbers = {other.number for note in event.notes for other in note.note.brackets}
        return event.note.in_tuplet and mark.number not in numbers

    return [*ahead[:1], *takewhile(goes_on, ahead[1:])]
