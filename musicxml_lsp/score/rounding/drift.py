"""Where a move was meant to land, when the durations before it are off.

Two clocks run: the stated one adds up the file's durations, the true one the written values. An exporter
that rounds counts a move in one of three ways: as the sum of the rounded durations that it passes, as the true
distance, or from the stated clock to the true place. Each place that one of these gives is weighed by how well
the next notes sit there. If no place is far ahead of the others, the measure is in doubt.
"""

from bisect import bisect_left, insort
from collections.abc import Iterator

from musicxml_lsp.score.events import Event, Measure
from musicxml_lsp.score.time import QUARTER, Time, divide, magnitude
from musicxml_lsp.score.values import TYPES

from .durations import is_rounded, tuplet_grids
from .landing import PLAIN_GRIDS, Ahead, aheads

_LONGEST_FILLER = TYPES["32nd"]
_FINEST = min(PLAIN_GRIDS)
# How well a place explains the number in the file, where an exact match has 1.
_IF_ROUNDED, _IF_ROUNDED_FAR, _IF_A_PATCH, _IF_WITHIN_SLACK = 0.6, 0.3, 0.01, 0.02
# Odds on the scale of `landing`.
_AT_A_BARLINE, _GOES_ON, _WITH_A_NOTE, _WITH_AN_ODD_NOTE, _ANYWHERE = 100.0, 10.0, 1.0, 0.03, 0.0003
_OVERLAPS, _UNCOUNTABLE, _LENGTHENS_A_PICKUP = 0.01, 0.1, 0.1
_CLEAR_LEAD, _NATURAL, _EXPLAINED = 8, 0.25, 0.05
_AUDIBLE = TYPES["64th"]


class Drift:
    def __init__(self, draft: Measure, rounded: list[Event]) -> None:
        self.in_doubt = False
        """A move or a note with no written value could as well end somewhere else."""
        self._stated: Time = 0
        self._bar, self._limit = draft.longest_bar, draft.limit() and draft.longest_bar
        self._is_short = 2 * draft.length <= (self._bar or 0)
        self._landmarks: dict[Time, list[Time]] = {0: [0]}
        """By stated time, the true times at which a note has started or ended there."""
        self._onsets: list[Time] = [0]
        self._latest: Event | None = None
        self._line_is_rounded = False
        """A duration since the last return to the start is off, so a small backup may only make up for that."""
        self._division: Time = divide(QUARTER, rounded[0].divisions) if rounded else 0
        errors = [magnitude((e.stated or 0) - (e.note.written or 0)) for e in rounded if not e.note.chord]
        # Some programs round down for their moves and to the nearest for their notes, so each note
        # may account for a whole division. At few divisions that would swallow real moves.
        generous = min(len(errors) * self._division, _LONGEST_FILLER)
        self._slack: Time = max(sum(errors) + self._division, generous)
        self._tuplet_grids = tuplet_grids(draft.events)
        self._rounds_plain_notes = any(not event.note.in_tuplet for event in rounded)
        self._has_wrong_durations = not all(map(is_rounded, draft.disagreeing))
        self._ahead = dict(aheads(draft, max(self._slack, _LONGEST_FILLER)))

    def passes(self, event: Event, length: Time, stated: Time) -> None:
        """Move both clocks over a note."""
        self._mark(event.onset)
        self._stated += stated
        self._mark(event.onset + length)
        self._latest = event
        self._line_is_rounded |= length != stated

    def _mark(self, time: Time) -> None:
        times = self._landmarks.setdefault(self._stated, [])
        if time not in times:
            times.append(time)
            insort(self._onsets, time)

    def is_filler(self, event: Event, stated: Time) -> bool:
        """Whether a hidden rest only makes up for rounding."""
        cursor, written = event.onset, event.note.written
        if not self._slack:
            return False
        if self._bar is not None and cursor >= self._bar and self._just_past_barline(cursor + stated):
            return True
        return written not in (None, stated) and self._catches_up(cursor, stated)

    def untyped_length(self, event: Event, stated: Time) -> Time:
        """The true length of a note with no written value. It is 0 for a hidden rest that makes up for rounding."""
        if not self._slack or not stated:
            return stated
        cursor, may_vanish = event.onset, event.note.rest and event.note.hidden
        odds = self._weigh(cursor, stated, self._ahead.get(event.index, Ahead()))
        later = {end: each for end, each in odds.items() if end > cursor or (may_vanish and end == cursor)}
        return self._choose(later, notes_follow=False) - cursor

    def filling_length(self, event: Event, stated: Time) -> Time:
        """The true length of a note that is taken at its duration. If that fills the measure, so does this."""
        ahead = self._ahead.get(event.index, Ahead())
        if self._bar is None or self._stated + stated + ahead.stated != self._bar:
            return stated
        length = self._bar - event.onset - ahead.length
        return length if length > 0 and magnitude(length - stated) < self._slack else stated

    def land(self, index: int, cursor: Time, step: Time) -> Time:
        """The true time at which a move lands. It is negative for a backup that goes too far."""
        ahead, aimed = self._ahead.get(index, Ahead()), self._stated + step
        if self._slack:
            landing = self._choose(self._weigh(cursor, step, ahead), bool(ahead.first)) if step else cursor
        elif (known := self._among_wrong_durations(cursor, step, ahead)) is not None:
            landing = known
        else:
            landing = aimed = cursor + step
        self._stated = aimed if landing > 0 else 0
        self._line_is_rounded &= landing > 0
        return landing

    def _among_wrong_durations(self, cursor: Time, step: Time, ahead: Ahead) -> Time | None:
        """With nothing rounded, a move lands on the grid of its next note, or with an earlier note."""
        aimed, direct = self._stated + step, cursor + step
        if step > 0 and ahead.first and not (cursor % ahead.grid or ahead.starts_tuplet):
            for place in (aimed, direct):
                if place >= cursor and not place % ahead.grid:
                    return place
        if aimed == direct and not ahead.in_tuplet and not direct % _FINEST:
            return direct
        return self._landmarks[aimed][0] if aimed in self._landmarks else None

    def _choose(self, odds: dict[Time, float], notes_follow: bool) -> Time:
        """The likeliest place. A rival puts the measure in doubt."""
        best, *others = sorted(odds, key=lambda place: -odds[place])
        # A natural place is a rival however well the best one fits, unless a move only goes to a barline.
        # The start is so likely that it is a rival by its odds alone.
        least = odds[best] / _CLEAR_LEAD
        is_at_barline = best in (0, self._bar) and not notes_follow
        rivals = [
            other
            for other in others
            if odds[other] > least or (other and odds[other] > _NATURAL and not is_at_barline)
        ]
        # Where the measure is wrong anyway, or no way of counting explains a move, close places are one reading.
        self.in_doubt |= any(
            (magnitude(rival - best) >= _AUDIBLE and odds[rival] >= _ANYWHERE)
            or (odds[rival] >= _EXPLAINED and not self._has_wrong_durations)
            for rival in rivals
        )
        return best

    def _weigh(self, cursor: Time, step: Time, ahead: Ahead) -> dict[Time, float]:
        """The odds of each place at which a step may end."""
        aimed, direct = self._stated + step, cursor + step
        # A measure rest may last as long as the rounded durations of another voice add up to.
        fills_as_stated = ahead.untyped and self._bar in self._landmarks.get(ahead.stated, ())
        if not aimed and (not direct or fills_as_stated):
            return {0: 1}
        summed = [*self._landmarks.get(aimed, ()), *self._after_unwritten_notes(cursor, step, ahead)]
        if direct in summed and not ahead.first:
            return dict.fromkeys(summed, 1)
        furthest = self._onsets[-1]
        ends = {end for end in (self._bar, furthest) if end}
        limit = self._limit and max(self._limit, furthest)
        places = {0, cursor, *summed, *ends, *(end - ahead.length for end in ends)}
        for aim in {aimed, direct}:
            places.update(place for place in self._near(aim, ahead) if magnitude(place - aim) < self._slack)
        odds = {direct: 0.0}
        for place in sorted(place for place in places | {direct} if place >= 0 or place == direct):
            match = 1 if place in summed else self._match(place, cursor, step)
            if match:
                prior = self._prior(place, cursor, step, ahead, place in summed)
                odds[place] = match * prior * ahead.fit(place, ends, limit, self._division)
                if self._is_short and place < furthest < place + ahead.length != self._bar:
                    odds[place] *= _LENGTHENS_A_PICKUP
        return odds

    def _after_unwritten_notes(self, cursor: Time, step: Time, ahead: Ahead) -> Iterator[Time]:
        """A gap in a tuplet may be the sum of rounded notes like the one beside it."""
        befores = [self._latest] if self._latest and self._latest.end == cursor else []
        for event in befores + ([ahead.first] if ahead.first and not ahead.starts_tuplet else []):
            stated, written = event.stated, event.note.written
            is_open = event is ahead.first or all(mark.start for mark in event.note.brackets)
            if event.note.in_tuplet and is_open and stated and written and step > 0 and not step % stated:
                if magnitude(stated - written) < self._division and step // stated < _most_notes(event):
                    yield cursor + step // stated * written

    def _near(self, aim: Time, ahead: Ahead) -> Iterator[Time]:
        """The neighbours of a time on each grid, and among the notes so far."""
        for grid in {*PLAIN_GRIDS, *self._tuplet_grids, ahead.grid}:
            yield aim // grid * grid
            yield aim // grid * grid + grid
        at = bisect_left(self._onsets, aim)
        yield from self._onsets[max(at - 1, 0) : at + 1]

    def _match(self, place: Time, cursor: Time, step: Time) -> float:
        """How well a place explains a step that is not a sum of durations."""
        miss = min(magnitude(place - self._stated - step), magnitude(place - cursor - step))
        if 2 * miss <= self._division:
            return _IF_ROUNDED if miss else 1
        if miss < self._division and place:
            return _IF_ROUNDED_FAR
        if step < 0 < place - cursor:
            return 0
        is_patch = (
            (place == cursor and self._line_is_rounded and 0 < -step <= TYPES["64th"])
            or (place == self._bar and cursor <= place and self._just_past_barline(cursor + step))
            or (place == cursor and self._catches_up(cursor, step))
        )
        nearness = min(float(self._division / miss) ** 2, 1) if miss < self._slack else 0
        return max(_IF_A_PATCH * is_patch, _IF_WITHIN_SLACK * nearness)

    def _prior(self, place: Time, cursor: Time, step: Time, ahead: Ahead, is_summed: bool) -> float:
        if place < 0:
            return _ANYWHERE
        if (not place and step < 0) or (place == self._bar and not ahead.first):
            return _AT_A_BARLINE
        latest, first = self._latest, ahead.first
        goes_on = latest and first and latest.end == cursor and latest.note.voice == first.note.voice
        odds = ahead.on_grid(place)
        if place == cursor and (goes_on or not first):
            return _GOES_ON if odds else 1
        if place % self._division and not (place % _FINEST or self._rounds_plain_notes):
            odds *= _UNCOUNTABLE
        at = bisect_left(self._onsets, place)
        if is_summed or self._onsets[at : at + 1] == [place]:
            odds = max(
                odds, _WITH_A_NOTE if not first or (is_summed and not ahead.in_tuplet) else _WITH_AN_ODD_NOTE
            )
        if goes_on and latest and latest.onset < place < cursor:
            odds *= _OVERLAPS
        return max(odds, _ANYWHERE * (place == cursor + step))

    def _just_past_barline(self, time: Time) -> bool:
        """MuseScore stretches a measure that rounding has overfilled, and pads its voices."""
        return self._bar is not None and 0 < time - self._bar <= max(_LONGEST_FILLER, self._slack)

    def _catches_up(self, cursor: Time, step: Time) -> bool:
        behind = self._stated - cursor
        return magnitude(step) <= self._slack and magnitude(behind + step) < max(
            magnitude(behind), self._division
        )


def _most_notes(event: Event) -> int:
    value = event.note.value
    return value.ratio.actual if value and value.ratio else 0
