from collections.abc import Iterator, Sequence
from typing import NamedTuple

from musicxml_lsp.compare.change import Verb
from musicxml_lsp.compare.facts import Aspect
from musicxml_lsp.compare.guard import Permit
from musicxml_lsp.edit import ties
from musicxml_lsp.edit.fix import Fix, Kind
from musicxml_lsp.edit.naming import named
from musicxml_lsp.machine.state import Outcome
from musicxml_lsp.rules.base import ADD_THE_END, HabitCause, RawFinding, Rule, Severity, Site
from musicxml_lsp.rules.examples import Example
from musicxml_lsp.score.events import Measure
from musicxml_lsp.score.time import Number, Time, magnitude

from .tie_ends import DigestedEnd, Facing, by_height, count_ends, end_of
from .tie_fixes import ADD_ELEMENT, CERTAINLY_TURN, REMOVALS, loose_fixes, matching

# Of the ends that one end is compared with. No chord has more.
_MOST_COMPARED = 32
_WITHOUT_COPY = Kind("tie: remove a second start", Permit(((Verb.REMOVED, Aspect.TIE),)))
_COPY_AS_STOP = Kind("tie: make one of two starts a stop", Permit((Aspect.TIE,)))


class _TieDigest(NamedTuple):
    loose: list[DigestedEnd]
    """Those with no other end within the measure."""
    odd: list[tuple[DigestedEnd, list[Facing]]]
    """Where any end lacks or repeats an element, all ends, each with its other ends within the measure."""


class _Halved(NamedTuple):
    """An end with an element that the other end lacks."""

    end: DigestedEnd
    other: Facing


class _Doubled(NamedTuple):
    end: DigestedEnd


class TieUnpaired(Rule):
    """A tie has only one end.

    **Wrong:** `<tie type="start"/>` on a C5, and no `<tie type="stop"/>` on the next C5. Or the same start
    twice on one note.

    **Right:** Both ends, on the same sounding pitch. Two different pitches take a slur.

    **Why:** The note is struck again where it should be held, or never released. Programs read either
    `<tie>` or `<tied>`, so where a tie has both, each needs its two ends.

    **Exceptions:** `<tied type="let-ring"/>`, and ties out of a broken chord. A stop pairs with a start
    earlier in its measure, or in any measure that can be played before it: across voices, staves,
    repeats, endings and jumps. A cue note has no `<tie>`. A tie with the same one element at both ends is
    a `tie-incomplete`.
    """

    name = "tie-unpaired"
    severity = Severity.WARNING
    may_be_a_trace = True
    example = Example(
        wrong="d1 1/4 C5:1:quarter~ | C5:1:quarter",
        right="d1 1/4 C5:1:quarter~ | C5:1:quarter_",
    )

    def digest(self, measure: Measure, outcome: Outcome) -> object:
        if not (outcome.loose_ties or outcome.odd_ties):
            return None
        return _TieDigest(
            [end_of(measure, end) for end in outcome.loose_ties],
            [
                (end_of(measure, end), [Facing(0, end_of(measure, other)) for other in others])
                for end, others in outcome.odd_ties
            ],
        )

    def across(self, site: Site) -> Iterator[RawFinding]:
        loose, paired = self._sorted(site)
        for end, others in (*site.digest(self).odd, *paired):
            if others and (halved := _halved(end, others)):
                yield self._half_finding(halved)
        for end, _ in site.digest(self).odd:
            if end.mark.doubled:
                message = f"This tie starts twice on {end.pitch or 'one note'}."
                yield RawFinding(self, message, end.place(), end.voice, detail=_Doubled(end))
        touching = self._touching(site, loose) if loose else {}
        for end in loose:
            near = touching.get((not end.mark.start, end.voice, None if end.at_barline else end.time), [])
            near = [
                other for other in near[:_MOST_COMPARED] if other.measures_on or other.end.item != end.item
            ]
            other = min(near, key=lambda other: _distance(end, other.end), default=None)
            if end.mark.start or other is None:
                yield self._loose_finding(end, other)

    def _loose_finding(self, end: DigestedEnd, stop: Facing | None) -> RawFinding:
        name = end.pitch or "note"
        if stop:
            message = f"This tie starts on {name}, but stops on {stop.end.pitch}."
        elif end.mark.start:
            message = f"This tie starts on {name}, but no tie stops on that pitch after it."
        else:
            message = f"This tie stops on {name}, but no tie starts on that pitch before it."
        related = (("The tie stops here", stop.end.place(stop.measures_on)),) if stop else ()
        return RawFinding(self, message, end.place(), end.voice, related, end)

    def _half_finding(self, halved: _Halved) -> RawFinding:
        end, (measures_on, other) = halved
        has, lacks = ("<tied>", "<tie>") if other.mark.drawn else ("<tie>", "<tied>")
        own, far = ("start", "stop") if end.mark.start else ("stop", "start")
        message = f"This {lacks} {own}s on {end.pitch or 'a note'}, but the tie's {far} has only a {has}."
        related = ((f"The tie {far}s here", other.place(measures_on)),)
        return RawFinding(self, message, end.place(), end.voice, related, halved)

    def _loose_in(self, site: Site) -> Sequence[DigestedEnd]:
        own: _TieDigest | None = site.digest(self)
        return own.loose if own else ()

    def _sorted(self, site: Site) -> tuple[list[DigestedEnd], list[tuple[DigestedEnd, list[Facing]]]]:
        """Sort the ends that leave a measure into those with no other end, and those with their other ends."""
        ends = self._loose_in(site)
        is_unread = any(end.height is None for end in ends)
        loose, paired = [], []
        for start, neighbours in ((True, site.played_after), (False, site.played_before)):
            waiting = [
                e for e in ends if e.mark.start == start and not e.mark.optional and e.height is not None
            ]
            if not waiting:
                continue
            facing = by_height(site, ((other, self._loose_in(other)) for other in neighbours()), not start)
            for end in waiting:
                if end.height in facing:
                    paired.append((end, facing[end.height]))
                # A pitch or a measure that cannot be read may hold the other end.
                elif not is_unread and None not in facing:
                    loose.append(end)
        return loose, paired

    def _touching(
        self, site: Site, loose: list[DigestedEnd]
    ) -> dict[tuple[bool, str | None, Time | None], list[Facing]]:
        """Group loose ends by side, voice and time. The time is None over a barline.

        Two that touch in one voice are one tie between two pitches, not two faults.
        """
        found: dict[tuple[bool, str | None, Time | None], list[Facing]] = {}
        for end in loose:
            found.setdefault((end.mark.start, end.voice, end.time), []).append(Facing(0, end))
        for step in {1 if end.mark.start else -1 for end in loose if end.at_barline}:
            neighbour = site.neighbour(step)
            for end in self._sorted(neighbour)[0] if neighbour else ():
                if end.at_barline and end.mark.start == (step < 0):
                    found.setdefault((end.mark.start, end.voice, None), []).append(Facing(step, end))
        return found

    def fixes(self, finding: RawFinding, site: Site) -> Iterator[Fix]:
        match finding.detail:
            case _Halved(end, other):
                yield from _completed(site, end, other)
            case _Doubled(end) if fix := matching(site, site.measure.event(end.item), False, site):
                yield fix
            case _Doubled(end):
                name = named(site, site.measure.event(end.item))
                yield Fix(
                    f"Remove the second start on {name}", ties.without_copies(site, end.item), _WITHOUT_COPY
                )
                if len(site.measure.event(end.item).note.ties) == 1:
                    yield Fix(
                        f"Make the first start on {name} a stop",
                        ties.copies_as_stop(site, end.item),
                        _COPY_AS_STOP,
                    )
            case end:
                yield from loose_fixes(finding, site, end)

    def habit(self, finding: RawFinding, site: Site) -> HabitCause | None:
        cure = ADD_THE_END._replace(fixes=_keeping_the_tie)
        match finding.detail:
            case _Halved():
                return HabitCause("ties-halved", "Complete all {} ties", count_ends, cure, (True,))
            # A tie between two pitches has both its ends.
            case DigestedEnd(mark) if not finding.related:
                name, title = (
                    ("stopped", "Stop all {} ties") if mark.start else ("started", "Start all {} ties")
                )
                return HabitCause(f"ties-never-{name}", title, count_ends, cure, (mark.start,))
        return None


def _keeping_the_tie(finding: RawFinding, site: Site) -> list[Fix]:
    """Return the fixes that suit a writer who leaves out ends: such a writer means each tie."""
    fixes = list(finding.rule.fixes(finding, site))
    # An end that is surely of the wrong type needs no second one beside it.
    turning = [fix for fix in fixes if fix.kind == CERTAINLY_TURN]
    return turning or [fix for fix in fixes if fix.kind not in REMOVALS]


def _halved(end: DigestedEnd, others: Sequence[Facing]) -> _Halved | None:
    """Find an element that an end has and its other end lacks.

    An end may lead to several, through endings. It is enough that one of them has each element.
    """
    mark, heard, drawn = end.mark, not end.mark.heard, not end.mark.drawn
    for _, other in others[:_MOST_COMPARED]:
        heard = heard or other.mark.heard or other.mark.optional or other.cue
        drawn = drawn or other.mark.drawn or other.mark.optional
    # Where each end has what the other lacks, the start speaks for both.
    if (heard and drawn) or mark.optional or not (mark.start or (mark.heard and mark.drawn)):
        return None
    return _Halved(end, others[0])


def _completed(site: Site, end: DigestedEnd, facing: Facing) -> Iterator[Fix]:
    if there := site.neighbour(facing.measures_on):
        other = facing.end
        if fix := matching(there, there.measure.event(other.item), other.mark.start, site):
            yield fix
            return
        edits = [
            edit
            for at, each in ((site, end), (there, other))
            for edit in ties.tie(at, each.item, each.mark.start, not each.mark.heard, not each.mark.drawn)
        ]
        what = f"{'<tied>' if other.mark.heard else '<tie>'} {'start' if other.mark.start else 'stop'}"
        title = f"Add the {what} to {named(there, there.measure.event(other.item), site)}"
        yield Fix(title, edits, ADD_ELEMENT, reason="The other element is at both ends.")


def _distance(first: DigestedEnd, second: DigestedEnd) -> tuple[bool, Number]:
    """Measure how far apart two pitches are. A lost accidental or a lost octave shift keeps the note's name."""
    renamed = bool(first.pitch and second.pitch and first.pitch.step != second.pitch.step)
    return renamed, magnitude((first.height or 0) - (second.height or 0))
