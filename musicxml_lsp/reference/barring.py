"""Cuts a MIDI file into measures. Its time signatures are often wrong or missing, as after a pickup, so the score decides."""

from bisect import bisect_left, bisect_right, insort
from collections import Counter
from collections.abc import Iterator, Sequence
from itertools import pairwise

from musicxml_lsp.score.items import Meter
from musicxml_lsp.score.time import QUARTER, Number, Time

from .reading.midi import Recording
from .tones import BareMeasure, BareNote, Edition, length_of, play_order

_RARE, _TRIED, _LEAST_HEARD, _LEAST_AGREEING = 40, 6, 0.7, 0.8
_LONGEST_HOLD = 64
_LASTING = 3
"""A time signature that holds for fewer measures stands for a pickup or a pause."""

_Anchor = tuple[Time, Time]
"""Where one of our measures is heard, and its length."""


def barred(recording: Recording, ours: Sequence[Sequence[BareMeasure]], shift: Number) -> Edition:
    """`shift` raises the recording to the pitch of our parts."""
    end = max(tone.end for track in recording.tracks for tone in track)
    stated = dict(_stated_barlines(recording.meters, end))
    rows = _anchors(recording, ours, shift)
    anchors = sorted(rows)
    if sum(start in stated for start, _ in anchors) >= _LEAST_AGREEING * len(anchors):
        lines, meters = _corrected(sorted(stated), anchors), stated
    else:
        lines, meters = _barlines_through(anchors, sorted(stated), end), {}
    lines = sorted({*lines, *(line for line in _split_at_repeats(rows, ours) if 0 < line < end)})
    changes, known = [at for at, _ in recording.keys], [None, *(key for _, key in recording.keys)]
    keys = [known[bisect_right(changes, line)] for line in lines]
    parts = []
    for track in recording.tracks:
        cut: list[list[BareNote]] = [[] for _ in lines]
        for tone in track:
            first = bisect_right(lines, tone.onset) - 1
            # A note that is released just after the barline is not held.
            stop = max(bisect_left(lines, tone.end - QUARTER // 5), first + 1)
            for at in range(first, min(stop, first + _LONGEST_HOLD)):
                cut[at].append(tone._replace(onset=tone.onset - lines[at]))
        bars = zip(cut, keys, pairwise(lines), strict=False)
        parts.append(
            [BareMeasure(tones, stop - start, meters.get(start), key) for tones, key, (start, stop) in bars]
        )
    return Edition(recording.name, parts, is_played=True)


def _stated_barlines(meters: Sequence[tuple[Time, Meter]], end: Time) -> Iterator[tuple[Time, Meter | None]]:
    """Yield the barlines of the file, up to the first after its end, each with its meter if that lasts."""
    changes = [each for each in reversed(meters) if each[0] < end]
    time: Time = 0
    meter: Meter | None = None
    lasts = False
    while time < end:
        if changes and changes[-1][0] <= time:
            meter = changes.pop()[1]
            lasts = (changes[-1][0] if changes else end) - time >= _LASTING * meter.length
        yield time, meter if lasts else None
        time += meter.length if meter else 4 * QUARTER
        time = min(time, changes[-1][0]) if changes else time
    yield time, None


def _corrected(stated: list[Time], anchors: Sequence[_Anchor]) -> list[Time]:
    """Take our barlines where several measures in a row are heard across the stated ones, as after a pickup."""
    lines, known = set(stated), set(stated)
    runs: list[list[Time]] = []
    for start, length in anchors:
        if not {start, start + length} <= known:
            if not runs or runs[-1][-1] != start:
                runs.append([start])
            runs[-1].append(start + length)
    for run in runs:
        if len(run) > _LASTING + 1:
            lines -= set(stated[bisect_right(stated, run[0]) : bisect_left(stated, run[-1])])
            lines |= set(run)
    return sorted(lines)


def _split_at_repeats(rows: dict[_Anchor, int], ours: Sequence[Sequence[BareMeasure]]) -> Iterator[Time]:
    """Yield the times at which one of our repeat signs stands within a measure. A MIDI file has no barline there."""
    order, heads, tails = play_order(ours), dict[int, Time](), dict[int, Time]()
    for row, bar in enumerate(ours[0]):
        for following in order.after(row):
            if bar.meter and (bar.has_repeat or ours[0][following].has_repeat):
                head, tail = length_of(ours, row), length_of(ours, following)
                if head and tail and head + tail == bar.meter.length:
                    heads[row], tails[following] = head, tail
    for (start, length), row in rows.items():
        if row + 1 in heads:
            yield start + length + heads[row + 1]
        if row - 1 in tails:
            yield start - tails[row - 1]


def _anchors(
    recording: Recording, ours: Sequence[Sequence[BareMeasure]], shift: Number
) -> dict[_Anchor, int]:
    """Find where nearly all notes of one of our measures are heard, and which it is. The surest win where they overlap."""
    heard = {(tone.onset, (tone.height or 0) + shift) for track in recording.tracks for tone in track}
    places: dict[object, list[Time]] = {}
    for step, time in _steps(heard):
        places.setdefault(step, []).append(time)
    found: dict[tuple[int, Time], tuple[int, Time]] = {}
    for row, column in enumerate(zip(*ours, strict=False)):
        tones = (tone for bar in column for tone in bar.tones if tone.length and not tone.is_tied(False))
        notes = {(tone.onset, tone.height) for tone in tones if tone.height is not None}
        length = Counter(bar.length for bar in column).most_common(1)[0][0]
        votes = Counter(
            time - onset
            for step, onset in _steps(notes)
            if len(places.get(step, ())) <= _RARE
            for time in places.get(step, ())
        )
        for start, _ in votes.most_common(_TRIED if length else 0):
            hits = sum((start + onset, height) in heard for onset, height in notes)
            if hits >= _LEAST_HEARD * len(notes):
                found[row, start] = hits, length
    # A figure may recur anywhere, but hardly two measures in a row.
    paired = set()
    for (row, start), (_, length) in found.items():
        if (row + 1, start + length) in found:
            paired |= {(row, start), (row + 1, start + length)}
    anchors: list[_Anchor] = []
    rows = {}
    for row, start in sorted(paired or found, key=lambda key: (-found[key][0], key)):
        length, at = found[row, start][1], bisect_left(anchors, (start, 0))
        is_free = not at or sum(anchors[at - 1]) <= start
        if is_free and start >= 0 and (at == len(anchors) or start + length <= anchors[at][0]):
            insort(anchors, (start, length))
            rows[start, length] = row
    return rows


def _steps(notes: set[tuple[Time, Number]]) -> Iterator[tuple[object, Time]]:
    """Yield each step from an outer note of a chord to one of the next chord, with its time."""
    chords: dict[Time, list[Number]] = {}
    for onset, height in sorted(notes):
        chords.setdefault(onset, []).append(height)
    for (onset, chord), (later, following) in pairwise(chords.items()):
        for height in {chord[0], chord[-1]}:
            for other in {following[0], following[-1]}:
                yield (height, other, later - onset), onset


def _barlines_through(anchors: Sequence[_Anchor], stated: Sequence[Time], end: Time) -> list[Time]:
    """Go on from each anchor in measures of the length that is usual there. Before the first, count back."""
    lines: set[Time] = {0}
    for at, ((start, length), (stop, _)) in enumerate(pairwise([*anchors, (end, 0)])):
        usual = Counter(each for _, each in anchors[max(at - 2, 0) : at + 3]).most_common(1)[0][0]
        usual = max(usual, length, QUARTER // 2)
        lines |= {start - count * usual for count in range(start // usual + 1 if not at else 1)}
        time = start + length
        while time < stop:
            lines.add(time)
            time += usual
        if stop == end:
            lines.add(time)
    return sorted(lines) if max(lines) >= end else sorted({*lines, stated[-1]})
