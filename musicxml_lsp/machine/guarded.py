"""The guarded state machine.

Each token tests its guards, then updates the state. A failed guard is recorded and the update is
made all the same, so one fault does not hide the next.
"""

from collections.abc import Callable
from itertools import takewhile
from typing import Any

from musicxml_lsp.score.events import Event, Measure, OpenBracket
from musicxml_lsp.score.items import Note
from musicxml_lsp.score.time import Time

from . import tokens
from .crossing import Closed, chain_to_start
from .state import FailedGuard, Guard, Outcome, TupletState, VoiceState
from .ties import loose_ends, odd_ends
from .tokens import BracketEnd, TokenKind
from .tuplets import is_full, own_counts

# Each is compared with every bracket of its measure.
_MOST_CROSSINGS = 64


def run(measure: Measure, last: bool) -> Outcome:
    """Run one measure, up to the next `Bar` or to `EndOfScore`."""
    machine = _Machine(measure)
    for line in machine.outcome.lines:
        machine.enter(line[0].voice, line)
        for kind, subject in () if machine.pass_if_plain(line) else tokens.tokenize(measure, line):
            _STEPS[kind](machine, subject)
    _STEPS[tokens.END_OF_SCORE if last else tokens.BAR](machine, measure)
    return machine.outcome


class _Machine:
    __slots__ = ("carried", "closed", "limit", "measure", "outcome", "tied", "voice", "voices")

    def __init__(self, measure: Measure) -> None:
        self.measure = measure
        self.outcome = Outcome(tokens.lines(measure))
        self.voices: list[VoiceState] = []
        self.voice = VoiceState("")
        self.tied: list[Event] = []
        self.carried = list(measure.start.brackets)
        self.closed: list[Closed] = []
        bars = measure.bars
        self.limit = (
            bars.get(None)
            if len(bars) == 1 and None in bars
            else min(filter(None, bars.values()), default=None)
        )
        """The earliest barline of any staff: what ends before it needs no closer look."""

    def enter(self, name: str, line: list[Event] | None = None) -> None:
        self.voice = VoiceState(name, line or ())
        self.voices.append(self.voice)
        for bracket in [bracket for bracket in self.carried if bracket.voice == name] if self.carried else ():
            if line and self.is_for_later_line(bracket, line):
                continue
            self.carried.remove(bracket)
            _, mark, item, back, elapsed, gap, ratio = bracket
            self.voice.tuplets.append(TupletState(mark, item, -elapsed, gap, ratio, back))

    def is_for_later_line(self, bracket: OpenBracket, line: list[Event]) -> bool:
        """One voice number may stand for a line on each staff."""
        lines = self.outcome.lines
        goes_on = next((event.note.in_tuplet for event in line if event.length), False)
        if goes_on and not self.open_tuplet(bracket.mark.number):
            return False
        return any(other[0].voice == bracket.voice for other in lines[lines.index(line) + 1 :])

    def pass_if_plain(self, line: list[Event]) -> bool:
        """Most lines have no bracket, and their chords follow each other within the measure. No guard can fail there."""
        position: Time = 0
        tied = []
        for event in line:
            note = event.note
            if event.onset < position or note.brackets:
                return False
            position = event.end
            if note.ties and not note.rest:
                tied.append(event)
            if event.chord:
                heights = {note.height}
                for other in event.chord:
                    own = other.note
                    if (
                        other.end != position
                        or own.height in heights
                        or own.brackets
                        or own.grace
                        or own.rest
                    ):
                        return False
                    heights.add(own.height)
                    if own.ties:
                        tied.append(other)
                if note.grace or note.rest:
                    return False
        if self.voice.tuplets or (self.limit is not None and not line[-1].onset < self.limit >= position):
            return False
        self.tied += tied
        return True

    def fail(
        self, guard: Guard, event: Event | None, other: Event | None = None, tuplet: TupletState | None = None
    ) -> None:
        self.outcome.failed_guards.append(FailedGuard(guard, self.voice.name, event, other, tuplet))

    def note(self, event: Event) -> None:
        note, voice = event.note, self.voice
        if note.ties:
            self.tied.append(event)
        head = voice.chord
        if head is None:
            self.advance(event)
        elif not (note.rest or head.note.rest):
            if (event.end != head.end and not _is_multiple_stop(event, head)) or (
                (head.note.grace or note.grace) and not _same_grace(note, head.note)
            ):
                self.fail(Guard.SAME_AS_CHORD, event, head)
            if note.height is not None:
                alike = voice.sounding.setdefault((note.height, note.player), [])
                if alike and (twin := next((other for other in alike if other.note.meets(note)), None)):
                    self.fail(Guard.NEW_IN_CHORD, event, twin)
                else:
                    alike.append(event)

    def advance(self, event: Event) -> None:
        """The guards that `Rest`, `ChordStart` and a `Note` outside a chord share."""
        voice, end = self.voice, event.end
        if voice.tuplets and end > event.onset and (event.note.hidden or not event.note.in_tuplet):
            voice.tuplets[-1].interrupted = True
        if event.note is tokens.GAP:
            voice.position = end
            return
        if self.limit is not None and end >= self.limit and (end > self.limit or event.note.grace):
            self.at_barline(event)
        if event.onset < voice.position and end > event.onset and (held := self.held_over(event)):
            self.fail(Guard.FOLLOWS_LAST, event, held)
        if voice.tuplets and voice.tuplets[-1].ratio is None and event.note.value and end > event.onset:
            voice.tuplets[-1].ratio = event.note.value.ratio
        if end > voice.position:
            voice.position = end
            voice.last = event

    def held_over(self, event: Event) -> Event | None:
        """The note of its voice that has not ended. One for another time through a repeat does not count."""
        last = self.voice.last
        if last is None or last.note.meets(event.note):
            return last
        earlier = takewhile(lambda other: other is not event, self.voice.line)
        return next(
            (other for other in earlier if other.end > event.onset and other.note.meets(event.note)), None
        )

    def at_barline(self, event: Event) -> None:
        limit = self.measure.limit(event.note.staff)
        if limit is None:
            return
        if event.note.grace and event.onset == limit:
            self.fail(Guard.GRACE_HAS_ROOM, event)
        elif event.end > limit and event.end > event.onset:
            self.fail(Guard.FITS_MEASURE, event)

    def chord_start(self, head: Event) -> None:
        self.advance(head)
        self.voice.chord = head

    def chord_end(self, _: Event) -> None:
        self.voice.chord = None
        self.voice.sounding.clear()

    def tuplet_start(self, start: BracketEnd) -> None:
        event, mark, gap = start
        if earlier := self.open_tuplet(mark.number):
            self.voice.tuplets.remove(earlier)
            self.fail(Guard.TUPLET_ENDED, None, tuplet=earlier)
        self.voice.tuplets.append(TupletState(mark, event.index, event.onset, gap))

    def tuplet_end(self, stop: BracketEnd) -> None:
        event, mark, gap = stop
        tuplets = self.voice.tuplets
        tuplet = self.open_tuplet(mark.number)
        if tuplet is None:
            self.fail(
                Guard.TUPLET_STARTED,
                event,
                tuplet=TupletState(mark, event.index, event.onset, gap, end=event.end),
            )
            return
        depth = tuplets.index(tuplet)
        tuplets.remove(tuplet)
        tuplet.end = self.voice.position if event.note.passes is None else event.end
        tuplet.gap += gap
        self.closed.append(Closed(self.voice.name, event, tuplet, tuplets[depth - 1] if depth else None))

    def pair_across_voices(self) -> None:
        failed = self.outcome.failed_guards
        stops = self.outcome.failed(Guard.TUPLET_STARTED)
        if not stops or len(self.voices) + len(self.carried) < 2:
            return
        while self.carried:
            self.enter(self.carried[0].voice)
        starts = [tuplet for voice in self.voices for tuplet in voice.tuplets]
        starts += [each.tuplet for each in self.outcome.failed(Guard.TUPLET_ENDED) if each.tuplet]
        for stop in stops[:_MOST_CROSSINGS]:
            if stop.tuplet and (chain := chain_to_start(stop.tuplet, starts, self.closed)):
                starts.remove(chain[-1])
                failed[:] = [each for each in failed if each is not stop and each.tuplet not in chain]
                self.closed = [each for each in self.closed if each.tuplet not in chain]
                for voice in self.voices:
                    voice.tuplets = [tuplet for tuplet in voice.tuplets if tuplet not in chain]

    def weigh_tuplets(self) -> None:
        """It waits for the barline, since an outer bracket may show its own ratio only after an inner one."""
        for voice, last, tuplet, outer in self.closed:
            if ratio := tuplet.ratio:
                counts = own_counts(ratio, tuplet.mark.actual, (outer.ratio,) if outer else ())
                if not is_full(tuplet.end - tuplet.onset, tuplet.gap, ratio, counts):
                    self.outcome.failed_guards.append(
                        FailedGuard(Guard.TUPLET_FULL, voice, last, tuplet=tuplet)
                    )

    def open_tuplet(self, number: str) -> TupletState | None:
        for tuplet in self.voice.tuplets:
            if tuplet.mark.number == number:
                return tuplet
        return None

    def bar(self, measure: Measure) -> None:
        """A bracket may stay open over the barline if the tuplet's notes run up to it."""
        self.pair_across_voices()
        for voice in self.voices:
            if voice.tuplets and voice.last and voice.last.note.in_tuplet:
                self.outcome.brackets += tuple(
                    OpenBracket(
                        voice.name,
                        t.mark,
                        t.item,
                        t.measures_back + 1,
                        measure.length - t.onset,
                        t.gap,
                        t.ratio,
                    )
                    for t in voice.tuplets
                )
                voice.tuplets.clear()
        self.settle()

    def end_of_score(self, _: Measure) -> None:
        self.pair_across_voices()
        self.settle()

    def settle(self) -> None:
        self.weigh_tuplets()
        while self.carried:
            self.enter(self.carried[0].voice)
        for voice in self.voices:
            for tuplet in voice.tuplets:
                self.outcome.failed_guards.append(FailedGuard(Guard.TUPLET_ENDED, voice.name, tuplet=tuplet))
        if self.tied:
            self.outcome.loose_ties = loose_ends(self.tied)
            self.outcome.odd_ties = odd_ends(self.tied, self.outcome.loose_ties)


def _is_multiple_stop(event: Event, head: Event) -> bool:
    """A bow leaves the lower strings of a chord early, so the standard lets those notes be shorter."""
    return event.onset < event.end < head.end and (event.context.strings or "string " in event.note.player)


def _same_grace(first: Note, second: Note) -> bool:
    """Grace notes have no length, so their written values are compared."""
    return first.grace == second.grace and not (
        first.value and second.value and first.value[:2] != second.value[:2]
    )


_STEPS: dict[TokenKind, Callable[[_Machine, Any], None]] = {
    tokens.BAR: _Machine.bar,
    tokens.NOTE: _Machine.note,
    tokens.REST: _Machine.advance,
    tokens.CHORD_START: _Machine.chord_start,
    tokens.CHORD_END: _Machine.chord_end,
    tokens.TUPLET_START: _Machine.tuplet_start,
    tokens.TUPLET_END: _Machine.tuplet_end,
    tokens.END_OF_SCORE: _Machine.end_of_score,
}
