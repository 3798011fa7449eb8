"""The divisions that a stretch of notes implies, whatever the file declares."""

from collections import Counter
from collections.abc import Iterable, Sequence

from .items import Attributes, Item, Move, Note
from .time import QUARTER, Number, Time, decimal, divide, magnitude

_ENOUGH_TO_DOUBT = 4
_ENOUGH_TO_TRUST = 12


def implied_divisions(
    declared: Number | None, bar: Time | None, measures: Iterable[Sequence[Item]], earlier: Number | None
) -> Number:
    """Judge the items from a declaration on. Stops early once the declared value has proved right.

    Some programs repeat the declaration in every measure, which leaves few notes under each. These are
    then judged with the notes that follow, or by `earlier`: what took the place of the last declaration.
    """
    votes: Counter[tuple[Number, Time]] = Counter()
    extents: list[tuple[Number, Time]] = []
    agreeing = 0
    plain_agreeing = plain = resting = 0

    def as_earlier() -> bool:
        return bool(earlier and votes) and all(d * QUARTER == w * (earlier or 0) for d, w in votes)

    for items in measures:
        cursor: Number = 0
        extent: Number = 0
        ended = False
        for item in items:
            if isinstance(item, Note):
                if item.duration and item.written and not item.whole_measure:
                    error = magnitude(item.duration * QUARTER - item.written * (declared or 0))
                    agreeing += not error
                    if not (item.in_tuplet or item.tremolo):
                        plain, plain_agreeing = plain + 1, plain_agreeing + (not error)
                    # A rounded tuplet says nothing against its divisions, and a whole rest may be any length.
                    rounded = declared and item.in_tuplet and 0 < error < QUARTER
                    if not (rounded or (error and item.rest and item.written == 4 * QUARTER)):
                        votes[item.duration, item.written] += 1
                elif item.duration and item.whole_measure and bar:
                    agreeing += item.duration * QUARTER == bar * (declared or 0)
                    votes[item.duration, bar] += 1
                    resting += 1
                cursor += 0 if item.chord else item.duration or 0
            elif isinstance(item, Move):
                cursor += (item.duration or 0) * (-1 if item.backward else 1)
            elif isinstance(item, Attributes):
                too_few = not agreeing and 0 < votes.total() < _ENOUGH_TO_DOUBT
                if ended := item.declares_divisions and not (
                    too_few
                    and item.divisions == declared == _verdict(declared, votes, extents)
                    and not as_earlier()
                ):
                    break
                for _, meter in item.meters:
                    bar = meter.length if meter else None
            extent = max(extent, cursor)
            if declared and agreeing >= _ENOUGH_TO_TRUST and agreeing * 2 > votes.total():
                return declared
        if extent and bar:
            extents.append((extent, bar))
        if ended:
            break
    # Tuplets whose durations ignore their ratio are all off by one factor too.
    if declared and 2 * plain_agreeing > plain:
        return declared
    if earlier and declared and as_earlier() and _full(extents, earlier) >= _full(extents, declared):
        return earlier
    verdict = _verdict(declared, votes, extents)
    # Measure rests alone that are off by less than a factor of two speak of another meter.
    if declared and resting == votes.total() and declared < 2 * verdict < 4 * declared:
        return declared
    return verdict


def _full(extents: list[tuple[Number, Time]], divisions: Number) -> int:
    return sum(extent * QUARTER == bar * divisions for extent, bar in extents)


def _verdict(
    declared: Number | None, votes: Counter[tuple[Number, Time]], extents: list[tuple[Number, Time]]
) -> Number:
    values: Counter[Number] = Counter()
    for (duration, written), count in votes.items():
        values[divide(duration * QUARTER, written)] += count
    if not values and declared is None:
        values.update(divide(extent * QUARTER, bar) for extent, bar in extents)
    ranked = values.most_common()
    if declared is None:
        # A pickup or a short last measure implies too few divisions, and never too many.
        ranked.sort(key=lambda entry: (entry[1], _full(extents, entry[0]), entry[0]), reverse=True)
    best = next((value for value, _ in ranked if decimal(value)), declared or 1)
    if declared is None or best == declared:
        return best

    # Where the durations fill the measures as they are, it is the written values that are wrong.
    gained = _full(extents, best) - _full(extents, declared)
    if gained < 0 or votes.total() + (gained > 0) < _ENOUGH_TO_DOUBT:
        return declared
    support = sum(
        count
        for (duration, written), count in votes.items()
        if magnitude(duration * QUARTER - written * best) < QUARTER
        and duration * QUARTER != written * declared
    )
    nearly_all = support * 10 >= votes.total() * 9 or support == votes.total() - 1 >= _ENOUGH_TO_DOUBT
    return best if nearly_all else declared
