"""Chooses how to read a measure that contradicts itself.

A quarter note with the duration of a half can be taken at either length. A few such interpretations are laid out, and
the one with the fewest faults wins. One slip then gives one finding, and not also an overflow and an overlap.
"""

from collections import Counter
from collections.abc import Iterator
from fractions import Fraction
from functools import lru_cache
from typing import NamedTuple

from musicxml_lsp.machine import guarded
from musicxml_lsp.machine.state import Guard, Outcome
from musicxml_lsp.score.events import Context, Event, Interpretation, Measure
from musicxml_lsp.score.items import Content, Sign
from musicxml_lsp.score.layout import AS_WRITTEN, Judge, lay_out
from musicxml_lsp.score.rounding.drift import Drift
from musicxml_lsp.score.rounding.durations import is_nearly_right, is_rounded
from musicxml_lsp.score.time import QUARTER, Number, Time, divide, magnitude
from musicxml_lsp.score.values import TYPES, Ratio, Value, value_of

_MOST_SINGLE_TRIES = 6
_USUAL_RATIOS = (Ratio(3, 2), Ratio(5, 4), Ratio(7, 4), Ratio(9, 8))


class Interpreted(NamedTuple):
    measure: Measure
    outcome: Outcome


def disorder(measure: Measure, outcome: Outcome) -> tuple[int, int]:
    """Rate how wrong a measure looks: first by its number of faults, then by how unevenly its voices end."""
    faults = len({(f.guard, f.voice) for f in outcome.failed_guards if f.guard is not Guard.GRACE_HAS_ROOM})
    faults += _stray_moves(measure)
    end = measure.limit() or measure.length
    ragged = 2 * (measure.length != end)
    padded = {shift.start for shift in measure.shifts if shift.end == measure.length > shift.start}
    for line in outcome.lines:
        ragged += line[-1].end not in (measure.length, *padded)
    # A backup returns to the start, or at least to where a note starts.
    onsets = {event.onset for voice in list(measure.voices.values())[:1] for event in voice}
    ragged += sum(1 + (shift.end not in onsets) for shift in measure.shifts if 0 < shift.end < shift.start)
    return faults, ragged


def _stray_moves(measure: Measure) -> int:
    bar = measure.limit()
    return sum(shift.end < 0 or shift.end > max(bar or shift.end, shift.start) for shift in measure.shifts)


def _fewest_faults(measure: Measure) -> int:
    """Count the faults that show without running the machine, so that a hopeless interpretation is dropped early."""
    lasts = (heads[-1] for heads in measure.voices.values())
    overflows = sum(
        last.length > 0 and last.end > (measure.limit(last.note.staff) or last.end) for last in lasts
    )
    return overflows + _stray_moves(measure)


def read(content: Content, context: Context, judge: Judge, last: bool) -> Interpreted:
    """Lay out a measure under its best interpretation, and run the machine on it."""
    draft = lay_out(content, context, judge)
    if not (draft.disagreeing or draft.stray_chords):
        return Interpreted(draft, guarded.run(draft, last))
    _excuse_whole_rests(draft, judge, last)
    filling = draft.interpretation.by_duration

    def attempt(interpretation: Interpretation) -> Measure:
        measure = reread(
            draft, judge, interpretation._replace(by_duration=interpretation.by_duration | filling)
        )
        measure.disagreeing = [event for event in measure.disagreeing if event.index not in filling]
        return measure

    lone = _lone_ratios(draft)
    best = Interpreted(first := attempt(Interpretation(lone)), guarded.run(first, last))
    score = disorder(*best)
    if others := _with_other_values(draft):
        measure = attempt(Interpretation(lone | others))
        other_score = disorder(measure, outcome := guarded.run(measure, last))
        # Rounding is the last resort, and so loses a tie. Few programs count the shortest values, so for those
        # the other reading must put the measure right.
        is_usual = all((draft.event(index).note.written or 0) >= TYPES["32nd"] for index in others)
        if (other_score <= score) if is_usual else (other_score[0] == 0 and other_score < score):
            score, best = other_score, Interpreted(measure, outcome)
    for change in _alternatives(draft, first, lone):
        if score == (0, 0):
            break
        # Each alternative is tried on top of the best interpretation so far.
        current = best.measure.interpretation
        interpretation = Interpretation(
            current.by_duration ^ change.by_duration,
            current.joined ^ change.joined,
            change.moves_follow_durations,
        )
        if _fewest_faults(measure := attempt(interpretation)) <= score[0]:
            other = Interpreted(measure, guarded.run(measure, last))
            if (other_score := disorder(*other)) < score:
                score, best = other_score, other
    # Rounding excuses small moves and so hides faults. A lone ratio gets that benefit only if all is then right.
    if lone and score != (0, 0):
        chosen = best.measure.interpretation
        measure = attempt(chosen._replace(by_duration=chosen.by_duration - lone))
        if not _fewest_faults(measure) and disorder(measure, outcome := guarded.run(measure, last)) == (0, 0):
            return Interpreted(measure, outcome)
    return best


def reread(draft: Measure, judge: Judge, interpretation: Interpretation) -> Measure:
    """Lay out a measure again under an interpretation, with its rounded durations taken as exact."""
    rounded = [e for e in draft.disagreeing if e.index not in interpretation.by_duration and is_rounded(e)]
    drift = (
        Drift(draft, rounded)
        if (rounded or interpretation.moves_follow_durations) and not draft.uncertain
        else None
    )
    if drift is None and interpretation == AS_WRITTEN == draft.interpretation:
        return draft
    return lay_out(draft.content, draft.start, judge, interpretation, drift)


def _with_other_values(draft: Measure) -> frozenset[int]:
    """The notes with no ratio that look rounded, in voices where each such duration has another reading.

    That is how a false dot, a lost tuplet mark or swing looks at few divisions.
    """
    voices: dict[str, list[Event]] = {}
    for event in draft.disagreeing:
        if not event.note.in_tuplet and is_nearly_right(event):
            voices.setdefault(event.voice, []).append(event)
    return frozenset(
        event.index for events in voices.values() if all(map(_has_other_value, events)) for event in events
    )


def _has_other_value(event: Event) -> bool:
    value, stated = event.note.value, event.stated
    if not value or not stated:
        return False
    # Swing comes in any proportion.
    if 5 * magnitude(stated - value.length) >= value.length >= TYPES["16th"]:
        return True
    simple = (value_of(stated), value_of(stated, Ratio(3, 2)))
    return any(other and other.dots < 2 for other in simple) or any(
        value._replace(ratio=ratio).length == stated for ratio in _USUAL_RATIOS
    )


def _lone_ratios(draft: Measure) -> frozenset[int]:
    """The notes of chords that only look rounded, since as written they would put their voice off the beat for good.

    Such a chord lasts its plain value, no other in the measure has its ratio, and it stands amid plain time.
    """
    if draft.limit() is None or draft.start.brackets or not any(map(_ignores_ratio, draft.disagreeing)):
        return frozenset()
    voices = [[head for head in voice if not head.note.grace] for voice in draft.voices.values()]
    sharing = Counter(_factor(head.note.value) for voice in voices for head in voice)
    # A pickup may start within a tuplet, and any gap may be a tuplet's hidden rest.
    start = None if _may_be_pickup(draft) else 0
    lone = (
        head
        for voice in voices
        for before, head, after in zip([None, *voice], voice, voice[1:], strict=False)
        if _ignores_ratio(head)
        and sharing[_factor(head.note.value)] == 1
        and head.onset == (before.end if before else start)
        and _is_outside_tuplets(head.onset)
        and after.onset == head.end
        and not after.note.in_tuplet
    )
    return frozenset(event.index for head in lone for event in head.notes if is_rounded(event))


def _ignores_ratio(event: Event) -> bool:
    """Tell whether a note has a ratio and no bracket, and lasts its plain value, which passes for rounding."""
    value = event.note.value
    if not (value and value.ratio) or event.note.brackets:
        return False
    return value._replace(ratio=None).length == event.stated and is_rounded(event)


def _factor(value: Value | None) -> Number | None:
    """Return the factor by which a value's tuplet scales it, which is the same for 3:2 and 6:4."""
    if value is None:
        return None
    return divide(value.ratio.normal, value.ratio.actual) if value.ratio else 1


def _is_outside_tuplets(onset: Time) -> bool:
    """Tell whether values without a tuplet can add up to this onset."""
    return Fraction(onset, QUARTER).denominator.bit_count() == 1


def _may_be_pickup(draft: Measure) -> bool:
    """Tell whether this is a short first measure in which no backup lands within a note."""
    if not draft.start.undeclared or draft.length >= (draft.limit() or 0):
        return False
    onsets = {0, *(event.onset for event in draft.events if not event.run)}
    return all(shift.end in onsets for shift in draft.shifts if 0 < shift.end < shift.start)


def _alternatives(draft: Measure, written: Measure, lone: frozenset[int]) -> Iterator[Interpretation]:
    """Yield the changes of interpretation that are worth trying, each to be made on top of the best so far."""
    for event, before in draft.stray_chords[:_MOST_SINGLE_TRIES]:
        if before:
            yield Interpretation(joined=frozenset([event.index]))
    factors = {
        name: frozenset(map(_factor, {e.note.value for e in voice})) for name, voice in draft.voices.items()
    }
    # Tuplets that fill their voice as they are written need no other reading, whatever their durations look like.
    full = {name for name, voice in written.voices.items() if voice[-1].end == written.limit()}
    doubtful = [
        e
        for e in draft.disagreeing
        if e.index not in lone
        and not (e.voice in full and e.note.in_tuplet and is_rounded(e))
        and (not is_rounded(e) or _may_be_mistyped(e.note.value, e.stated, factors[e.voice]))
    ]
    if not doubtful:
        return
    yield Interpretation(by_duration=frozenset(event.index for event in doubtful))
    chords: dict[object, set[int]] = {}
    for event in doubtful:
        chords.setdefault((event.onset, event.voice, event.note.written, event.note.duration), set()).add(
            event.index
        )
    if 1 < len(chords) <= _MOST_SINGLE_TRIES:
        yield from (Interpretation(by_duration=frozenset(indices)) for indices in chords.values())
    if draft.shifts:
        yield Interpretation(moves_follow_durations=True)


@lru_cache(maxsize=256)
def _may_be_mistyped(value: Value | None, stated: Time | None, factors: frozenset[Number | None]) -> bool:
    """At few divisions a wrong type or ratio is off by less than one, and looks like rounding."""
    if not value or not stated:
        return False
    if value_of(stated, value.ratio):
        return True
    return divide(stated, value._replace(ratio=None).length) in factors


def _excuse_whole_rests(draft: Measure, judge: Judge, last: bool) -> None:
    """A whole rest may fill a measure that is not as long as its meter: a pickup, or one with no meter."""
    rests = [
        event
        for event in draft.disagreeing
        if event.note.rest
        and len(draft.voices[event.voice]) == 1
        and (event.note.whole_measure or (event.note.value and event.note.value.type in ("whole", "breve")))
    ]
    if not rests:
        return
    taken = lay_out(
        draft.content, draft.start, judge, Interpretation(frozenset(event.index for event in rests))
    )
    ends = Counter(voice[-1].end for voice in taken.voices.values())
    # Before any divisions are declared, this is the first measure.
    may_be_short = (
        last or draft.start.undeclared or any(isinstance(s, Sign) and s.flow for _, s, _, _ in draft.signs)
    )
    filling = set()
    for rest in (taken.event(event.index) for event in rests):
        bar = draft.limit(rest.note.staff)
        alone = len(taken.voices) == 1
        short = bar is None or (rest.end < bar and (may_be_short or rest.note.whole_measure))
        if not rest.onset and rest.end == taken.length and (ends[rest.end] > 1 or (alone and short)):
            filling.add(rest.index)
    draft.interpretation = Interpretation(frozenset(filling))
    draft.disagreeing = [event for event in draft.disagreeing if event.index not in filling]
