"""Compares written notes with played ones. What only playing adds or takes away is no difference."""

from collections.abc import Sequence
from dataclasses import replace

from musicxml_lsp.score.time import QUARTER, Time

from .tones import BareMeasure, BareNote

QUICK = QUARTER // 7
"""A played note that is shorter may belong to an ornament."""
_LEGATO, _HAIR = QUARTER // 10, QUARTER // 24
_NEIGHBOUR = 2


def unplayed_and_unwritten(
    written: BareMeasure, played: BareMeasure
) -> tuple[list[BareNote], list[BareNote]]:
    """Return the written notes that are not heard, and the played ones that nothing written explains."""
    notes = [tone for tone in written.tones if tone.height is not None]
    lengths = {tone[:3:2]: tone.length for tone in notes if tone.length}
    # Most measures are played as they are written, which is quick to see.
    if lengths.keys() == {each[:3:2] for each in played.tones}:
        if all(each.length <= lengths[each[:3:2]] for each in played.tones):
            return [], []
    played = replace(played, tones=[_nudged(each, notes) for each in played.tones])
    unwritten = [each for each in played.tones if not is_explained(each, notes, played)]
    unplayed = [
        tone
        for tone in notes
        if tone.length and not tone.is_unseen and not is_heard(tone, notes, played.tones)
    ]
    # A note that is held too long is wrong on both sides.
    unplayed += [
        tone for tone in notes if any(tone[:3:2] == each[:3:2] for each in unwritten) and tone.length
    ]
    return list(dict.fromkeys(unplayed)), unwritten


def _nudged(each: BareNote, notes: Sequence[BareNote]) -> BareNote:
    """A note of a rare tuplet lies off the grid, or has been put on it."""
    near = (t.onset for t in notes if t.height == each.height and -_HAIR <= t.onset - each.onset <= _HAIR)
    return each if (onset := next(near, each.onset)) == each.onset else each._replace(onset=onset)


def is_heard(tone: BareNote, notes: Sequence[BareNote], played: Sequence[BareNote]) -> bool:
    for each in played:
        if each.height == tone.height:
            # A tie that one side lacks is not reported, so a note may be the rest of a longer one.
            if each.onset == tone.onset or each.onset < tone.onset < each.end - _LEGATO:
                return True
            if tone.onset < each.onset < tone.end and _may_be_late(tone, each, notes, played):
                return True
    # The end of a tied note may be cut short, and one key cannot sound twice.
    return tone.is_tied(onward=False) or any(
        other.height == tone.height and other.onset < tone.onset < other.end for other in notes
    )


def _may_be_late(
    tone: BareNote, each: BareNote, notes: Sequence[BareNote], played: Sequence[BareNote]
) -> bool:
    """A grace note, an ornament or an arpeggio takes the start of a note."""
    if tone.note.is_embellished or any(not other.length and other.onset == tone.onset for other in notes):
        return True
    before = [other for other in played if tone.onset <= other.onset < each.onset and _is_near(other, tone)]
    return bool(before) and all(_is_flourish(other, tone) for other in before)


def _is_near(each: BareNote, tone: BareNote) -> bool:
    return -_NEIGHBOUR <= (each.height or 0) - (tone.height or 0) <= _NEIGHBOUR


def _is_flourish(each: BareNote, tone: BareNote) -> bool:
    return each.length < QUARTER // 5 and 3 * each.length <= tone.length and _is_near(each, tone)


def is_explained(each: BareNote, notes: Sequence[BareNote], played: BareMeasure) -> bool:
    start, end = max(each.onset, 0), min(each.end, played.length)
    for tone in notes:
        if tone.length and tone.onset <= start < tone.end:
            is_same = tone.height == each.height
            if is_same and (tone.onset == start or _may_be_late(tone, each, notes, played.tones)):
                # A program holds a note until its tie stops, however far off that is.
                if tone.is_tied(onward=True) or _reach(tone, notes) >= end - max(_LEGATO, tone.length // 4):
                    return True
            if is_part_of(each, tone, notes, played.tones):
                return True
        elif not tone.length and tone.height == each.height and _is_by(tone.onset, each):
            return True
    # The grace notes of the next measure may be played before its barline.
    return (
        each.length < QUICK and each.onset % (QUARTER // 4) > 0 and _is_a_lead_in(each, notes, played.length)
    )


def is_part_of(each: BareNote, tone: BareNote, notes: Sequence[BareNote], played: Sequence[BareNote]) -> bool:
    """Tell whether a played note belongs to the ornament or the tremolo of a written one that sounds at its time."""
    if tone.note.strokes or tone.note.tremolo:
        return each.height == tone.height or any(n.note.tremolo and n.height == each.height for n in notes)
    if tone.note.is_embellished:
        return -_NEIGHBOUR - 1 <= (each.height or 0) - (tone.height or 0) <= _NEIGHBOUR + 1
    if not _is_near(each, tone):
        return False
    # Recognition often loses the sign of a trill, so quick notes around a long one count as an ornament too.
    around = [other for other in played if tone.onset <= other.onset < tone.end and _is_near(other, tone)]
    return (
        each in around
        and len({other.height for other in around}) > 1
        and any(other.height == tone.height for other in around)
        and all(_is_flourish(other, tone) for other in around[:-1])
        and (_is_flourish(around[-1], tone) or around[-1].height == tone.height)
    )


def _is_by(onset: Time, each: BareNote) -> bool:
    return onset - QUARTER <= each.onset <= onset + QUARTER and each.length <= 2 * QUARTER


def _is_a_lead_in(each: BareNote, notes: Sequence[BareNote], barline: Time) -> bool:
    return each.onset >= barline - QUARTER // 2 and any(t.onset < each.onset < t.end for t in notes)


def _reach(tone: BareNote, notes: Sequence[BareNote]) -> Time:
    """Return how far a pitch is written to sound without a break, from one of its notes on."""
    end = tone.end
    for other in sorted(notes, key=lambda other: other.onset):
        if other.height == tone.height and other.onset <= end:
            end = max(end, other.end)
    return end
