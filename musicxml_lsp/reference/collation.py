"""Lays one reference beside a score: which of its measures is each of ours, and which are lost or false."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import cached_property
from itertools import accumulate, groupby, pairwise
from typing import NamedTuple

from musicxml_lsp.score.items import Pitch
from musicxml_lsp.score.play_order import FINAL
from musicxml_lsp.score.time import Number, Time, magnitude

from .alignment import (
    FALSE,
    GOOD,
    LONG_REPEAT,
    OUTSIDE,
    SAME,
    Likeness,
    aligned,
    overlap,
    pairs_of,
    returns,
    traits_of,
)
from .barring import barred
from .habits import Habits
from .pickups import moved, pickup_offset
from .reading.midi import Recording
from .strands import Link, lacking_staves, likely_shift, linked
from .tones import MOST_TONES, BareMeasure, BareNote, Edition, Strand, length_of, play_order, recut, sounds

_LEAST_GOOD_SHARE = 0.25
_MOST_LOST = 24
_MOST_FAULTY = 0.05


class Reading(NamedTuple):
    """What a reference has in the place of one measure of one part, at our pitch and on our staves."""

    bar: BareMeasure
    collation: "Collation"
    part: int
    column: int
    borrowed: frozenset[tuple[Time, Number]] = frozenset()
    """The onsets and heights that it has on staves which another of our parts shares."""

    @property
    def edition(self) -> Edition:
        return self.collation.edition


class Collation:
    """The parts of `ours` must have the same number of measures."""

    def __init__(self, ours: Sequence[Sequence[BareMeasure]], reference: Edition | Recording) -> None:
        self._ours, self._order = ours, play_order(ours)
        self.is_same_piece = False
        self.spellings: dict[tuple[int, int], dict[Number, Pitch]] = {}
        """For each measure of a MIDI file and key in which it has been spelt, the pitch of each height in all parts."""
        self.partners: list[int] = []
        """For each of our measures, its place in the reference, or FALSE or OUTSIDE."""
        theirs = reference.tracks if isinstance(reference, Recording) else map(_in_time, reference.parts)
        likely = likely_shift([_in_time(part) for part in ours], list(theirs))
        for shift in dict.fromkeys((likely, 0)):
            self.edition = barred(reference, ours, shift) if isinstance(reference, Recording) else reference
            self._align(shift)
            if self.is_same_piece:
                break
        self.lost: dict[int, range] = {}
        """By our measure that follows them, the measures of the reference that we lack."""
        if self.is_same_piece:
            self._explain_gaps()
            self._keep_the_richer_twins()
            for row in (0, *(row + 1 for row in self._order.places(FINAL))):
                self._fit_pickup(row)
        else:
            self.partners = [OUTSIDE] * len(self.partners)
        self._lacking = lacking_staves(ours, self.edition.parts, self.partners, self.links)

    def _align(self, shift: Number) -> None:
        parts = self.edition.parts
        every = {(at, tone.staff) for at, part in enumerate(parts) for bar in part for tone in bar.tones}
        self._pair(range(len(self._ours)), dict.fromkeys(every, shift))
        self.links = linked(self._ours, parts, self.partners, shift)
        shifts = {link.strand: link.shift for own in self.links for link in own}
        if shifts and (shifts != dict.fromkeys(every, shift) or not all(self.links)):
            self._pair([part for part, own in enumerate(self.links) if own], shifts)
        likeness, pairs = self._likeness, pairs_of(self.partners)
        good = sum(likeness(row, at) >= GOOD for row, at in pairs)
        fewer = min(sum(map(bool, side)) for side in (likeness.ours, likeness.theirs))
        self.is_same_piece = bool(shifts) and good > _LEAST_GOOD_SHARE * fewer

    def _pair(self, parts: Sequence[int], shifts: dict[Strand, Number]) -> None:
        rows = zip(*(self._ours[part] for part in parts), strict=True)
        ours = [traits_of(line for bar in row for line in _by_staff(bar, None)) for row in rows]
        theirs = [
            traits_of(
                line
                for place, part in enumerate(self.edition.parts)
                if at < len(part)
                for line in _by_staff(part[at], {s: by for (p, s), by in shifts.items() if p == place})
            )
            for at in range(max(map(len, self.edition.parts)))
        ]
        self._likeness = Likeness(ours, theirs)
        self.partners = aligned(self._likeness, self._order, play_order(self.edition.parts))

    def _explain_gaps(self) -> None:
        """Tell lost and false measures from repeats, other movements, and measures that one side splits in two."""
        partners, last = self.partners, len(self._likeness.theirs) - 1
        pairs, paired = pairs_of(partners), set(partners)
        for (row, at), (next_row, next_at) in pairwise(pairs):
            if OUTSIDE in partners[row:next_row] or self._is_barred_otherwise(row, at, next_row, next_at):
                continue
            gap, extra = range(at + 1, next_at), [bars[row + 1 : next_row] for bars in self._ours]
            is_an_ending = any(bars and bars[0].has_repeat and bars[-1].has_repeat for bars in extra)
            if is_an_ending and not self._repeats(self.edition.parts, at, next_at):
                partners[row + 1 : next_row] = [OUTSIDE] * len(extra[0])
            # A repeat that we have written out passes over the first ending the second time.
            is_passed = not paired.isdisjoint(gap) and self._repeats(self.edition.parts, at + 1, next_at - 1)
            if 0 < len(gap) <= _MOST_LOST and not is_passed and not self._is_repeat(row, gap):
                self.lost[next_row] = gap
        # At the ends, more than one measure on either side is taken for an excerpt.
        (first_row, first), (last_row, final) = pairs[0], pairs[-1]
        if (first_row, first) == (0, 1) and self._likeness.theirs[0]:
            self.lost[0] = range(1)
        if (last_row, final) == (len(partners) - 1, last - 1) and self._likeness.theirs[last]:
            self.lost[len(partners)] = range(last, last + 1)
        partners[:first_row] = [FALSE if (first_row, first) == (1, 0) else OUTSIDE] * first_row
        after = len(partners) - last_row - 1
        is_false = (after, final) == (1, last) and not self._may_end_early()
        partners[last_row + 1 :] = [FALSE if is_false else OUTSIDE] * after
        for row in (0, -1) if self.edition.is_played else ():
            # A MIDI file has no measure of rests at its ends.
            partners[row] = (
                OUTSIDE if partners[row] == FALSE and not self._likeness.ours[row] else partners[row]
            )

    def _may_end_early(self) -> bool:
        """Tell whether our last measure is an ending, or has a final barline that the written reference never reaches."""
        row, last = len(self.partners) - 1, len(self._likeness.theirs) - 1
        is_closed = self.edition.is_played or any(
            bar.flow for part in self.edition.parts for bar in part[last : last + 1]
        )
        return len(self._order.before(row)) > 1 or (FINAL in self._order.signs(row) and not is_closed)

    def _keep_the_richer_twins(self) -> None:
        """Of measures in a row that have the same notes, call those false that carry least, and else the later ones."""
        partners = self.partners

        def are_twins(one: int, other: int) -> bool:
            return (
                0 <= one < other < len(partners)
                and not any(row in self.lost for row in range(one + 1, other + 1))
                and all(sounds(bars[one].tones) == sounds(bars[other].tones) for bars in self._ours)
            )

        def carried(rows: range) -> int:
            notes = (tone.note for bars in self._ours for row in rows for tone in bars[row].tones)
            return sum(bars[row].signs for bars in self._ours for row in rows) + sum(
                len(note.slurs) + len(note.spanners) + note.is_embellished + note.has_lyric for note in notes
            )

        runs = [list(rows) for is_false, rows in groupby(range(len(partners)), self.is_false) if is_false]
        for first, count in ((rows[0], len(rows)) for rows in runs):
            start, stop = first, first + count
            while are_twins(start - 1, start - 1 + count) and partners[start - 1] >= 0:
                start -= 1
            while are_twins(stop - count, stop) and partners[stop] >= 0:
                stop += 1
            chosen = min(
                reversed(range(start, stop - count + 1)), key=lambda at: carried(range(at, at + count))
            )
            kept = [at for at in partners[start:stop] if at != FALSE]
            partners[start:stop] = (
                kept[: chosen - start] + [FALSE] * (stop - start - len(kept)) + kept[chosen - start :]
            )

    def _fit_pickup(self, row: int) -> None:
        """If only one side fills the first measure of a movement up with rests, give the reference's the length of ours."""
        if row == len(self.partners) or (at := self.partners[row]) < 0:
            return
        parts, shifts = self.edition.parts, {link.shift for own in self.links for link in own}
        if not (by := pickup_offset(self._ours, row, parts, at, shifts)):
            return
        new = [list(bars) for bars in parts]
        if self.partners.count(at) > 1:
            # Where we write a repeat out, the second time through needs the measure as it is.
            end = max(map(len, parts))
            new = [_padded(bars, end) + list(bars[at : at + 1]) for bars in parts]
            self.partners[row] = at = end
        for bars in (bars for bars in new if at < len(bars)):
            bars[at] = moved(bars[at], by, length_of(self._ours, row), with_rests=not self.edition.is_played)
        self.edition = self.edition._replace(parts=new)

    def _is_barred_otherwise(self, row: int, at: int, next_row: int, next_at: int) -> bool:
        """If one measure of one side is two of the other, as at a repeat sign, add them to the reference as we bar them."""
        rows, columns = next_row - row, next_at - at
        if {rows, columns} != {1, 2}:
            return False
        for first_row, first in ((row, at), (row + 1, at + 1)):
            ours = [length_of(self._ours, each) for each in range(first_row, first_row + rows)]
            theirs = [length_of(self.edition.parts, each) for each in range(first, first + columns)]
            meter = self._ours[0][first_row].meter
            if sum(ours) == sum(theirs) and all(ours + theirs) and not (meter and sum(ours) > meter.length):
                parts, end = self.edition.parts, max(map(len, self.edition.parts))
                new = [
                    _padded(part, end) + recut(part[first : first + columns], theirs, ours) for part in parts
                ]
                self.edition = self.edition._replace(parts=new)
                self.partners[first_row : first_row + rows] = range(end, end + rows)
                return True
        return False

    @staticmethod
    def _repeats(parts: Sequence[Sequence[BareMeasure]], first: int, last: int) -> bool:
        return any(bar.has_repeat for part in parts for bar in part[max(first, 0) : last + 1])

    def _is_repeat(self, row: int, gap: range) -> bool:
        """Tell whether measures that we lack are the second time through a repeat, or only a pause in a MIDI file."""
        theirs = self._likeness.theirs
        if self.edition.is_played and not any(theirs[at] for at in gap):
            return not any(bar.meter for part in self.edition.parts for bar in part[gap.start : gap.stop])
        if len(gap) < LONG_REPEAT and not self._may_repeat(row, len(gap)):
            return False
        reach = range(max(gap.start - 4 * _MOST_LOST, 0), min(gap.stop + 4 * _MOST_LOST, len(theirs)))
        others = [theirs[at] for at in reach if at not in gap]
        copies = sum(any(overlap(theirs[at], other) >= SAME for other in others) for at in gap)
        return 2 * copies > len(gap)

    def _may_repeat(self, row: int, count: int) -> bool:
        """Tell whether our signs allow for so few more measures after one. Within a longer repeated passage they do not."""
        passages = returns(self._order, range(row, len(self.partners)))
        around = [(start, end) for start, end in passages if start - 1 <= row]
        # A measure that we have twice may be paired with both times through, which leaves nearly all between them.
        if around and all(start <= row < end and 2 * count <= end - start for start, end in around):
            return False
        return self._repeats(self._ours, row - count, row + count + 1)

    @cached_property
    def is_doubtful(self) -> bool:
        """True if the reference itself was read by a program, or has many measures that do not add up."""
        bars = [bar for part in self.edition.parts for bar in part]
        return self.edition.is_recognised or sum(not bar.is_sound for bar in bars) > _MOST_FAULTY * len(bars)

    @cached_property
    def habits(self) -> list[Habits]:
        """For each of our parts, how a MIDI file plays its written lengths."""
        columns = pairs_of(self.partners)
        return [
            Habits((at, bars[row], each.bar) for row, at in columns if (each := self.reading(part, at)))
            for part, bars in enumerate(self._ours)
        ]

    def reading(self, part: int, column: int, row: Sequence[BareMeasure] | None = None) -> Reading | None:
        """Return what the reference has in one of its measures for one of our parts.

        `row` is our measure in all parts. It decides whose a note is, where several of them share a part of the reference.
        """
        links, parts = self.links[part], self.edition.parts
        if not links or column < 0 or any(column >= len(parts[link.strand[0]]) for link in links):
            return None
        # A fix rewrites the whole measure, and would empty a staff of which the reference knows nothing.
        lacking = self._lacking[part]
        if row and lacking and any(t.staff in lacking and t.height is not None for t in row[part].tones):
            return None
        bars = [parts[link.strand[0]][column] for link in links]
        if not all(bar.is_comparable and len(bar.tones) <= MOST_TONES for bar in bars):
            return None
        tones = [tone for link in links for tone in self._taken(link, column)]
        borrowed: set[tuple[Time, Number]] = set()
        if row and (sharing := self.sharing(part)):
            tones = [tone for tone in tones if self._is_for(tone, part, sharing, row)]
            others = (
                tone for other in sharing for link in self.links[other] for tone in self._taken(link, column)
            )
            borrowed = {(tone.onset, tone.height) for tone in others if tone.height is not None}
        clefs = {
            link.staff: dict(bar.clefs).get(link.strand[1], "") for link, bar in zip(links, bars, strict=True)
        }
        bar = replace(
            bars[0],
            tones=tones,
            length=max(bar.length for bar in bars) or length_of(parts, column),
            clefs=tuple(clefs.items()),
            is_sound=all(bar.is_sound for bar in bars),
        )
        return Reading(bar, self, part, column, frozenset(borrowed))

    def _taken(self, link: Link, column: int) -> Iterator[BareNote]:
        (place, staff), shift, our_staff = link
        for bar in self.edition.parts[place][column : column + 1]:
            for onset, length, height, note, voice, own_staff, _ in bar.tones:
                if own_staff == staff:
                    height = None if height is None else height + shift
                    yield BareNote(onset, length, height, note, f"{place}/{voice}", our_staff)

    def sharing(self, part: int) -> list[int]:
        """List our other parts that take their notes from the same part of the reference."""
        places = {link.strand[0] for link in self.links[part]}
        return [
            other
            for other, links in enumerate(self.links)
            if other != part and any(link.strand[0] in places for link in links)
        ]

    def _is_for(self, tone: BareNote, part: int, sharing: Sequence[int], row: Sequence[BareMeasure]) -> bool:
        """A note is for the part that has it already, and else for the one on its staff that lies nearest."""
        if tone.height is None:
            return True
        height, onset = tone.height, max(tone.onset, 0)
        having = [p for p in (part, *sharing) if any(t[:3:2] == (onset, height) for t in row[p].tones)]
        if having:
            return part in having
        strands = {link.strand for link in self.links[part]}
        rivals = [p for p in (part, *sharing) if any(link.strand in strands for link in self.links[p])]

        def distance(rival: int) -> tuple[Number, int]:
            notes = [(magnitude(t.onset - onset), t.height) for t in row[rival].tones if t.height is not None]
            return magnitude(min(notes)[1] - height) if notes else 12, rival

        return min(rivals, key=distance) == part

    def is_false(self, row: int) -> bool:
        return self.partners[row] == FALSE


def _in_time(part: Sequence[BareMeasure]) -> list[BareNote]:
    starts = accumulate((bar.length for bar in part), initial=0)
    tones = (
        BareNote(start + tone.onset, *tone[1:])
        for start, bar in zip(starts, part, strict=False)
        for tone in bar.tones
    )
    return sorted(tones, key=lambda tone: tone.onset)


def _by_staff(bar: BareMeasure, shifts: dict[int, Number] | None) -> Iterator[tuple[list[BareNote], Number]]:
    """Yield the notes of each staff in order of time, with its shift. With `shifts`, only the staves that have one."""
    notes = (tone for tone in bar.tones if tone.height is not None)
    for staff, tones in groupby(sorted(notes, key=lambda t: (t.staff, t.onset, t.height)), lambda t: t.staff):
        if shifts is None or staff in shifts:
            yield list(tones), shifts[staff] if shifts else 0


def _padded(part: Sequence[BareMeasure], count: int) -> list[BareMeasure]:
    return [*part, *[BareMeasure(is_comparable=False)] * (count - len(part))]
