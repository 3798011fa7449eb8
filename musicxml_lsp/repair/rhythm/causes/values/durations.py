"""A duration and a written value that disagree, so that one of them is still right."""

from collections.abc import Iterator
from fractions import Fraction
from functools import lru_cache

from musicxml_lsp.edit.drafts import musical
from musicxml_lsp.edit.drafts.draft import Chord, Contradiction, Line
from musicxml_lsp.repair.rhythm.causes.lines import fitted_tuplet, named, runs
from musicxml_lsp.repair.rhythm.correction import Correction
from musicxml_lsp.repair.rhythm.faulty_line import FaultyLine
from musicxml_lsp.score.time import QUARTER, Number, Time, magnitude
from musicxml_lsp.score.values import TYPES, Ratio, Value, value_of

_COMMON_RATIOS = (Ratio(3, 2), Ratio(5, 4), Ratio(7, 4), Ratio(2, 1))
# A duration that was rounded before its part was rescaled is off by more than one division.
_TOLERATED_PART = 100


def _factor(chord: Chord) -> Fraction | None:
    """How many times too long the durations of a chord are."""
    for _, note, stated, *_ in chord.tones:
        if note.written and stated != note.written and Contradiction.VALUE in chord.contradiction:
            return Fraction(stated, note.written) or Fraction(-1)
    return None


def wrong_duration(line: Line, faulty: FaultyLine) -> Iterator[Correction]:
    """The written value is right. Neighbours that are off by one factor, as in a tuplet, go together.

    C5 quarter that lasts 6, at 4 divisions  →  it lasts 4
    """
    groups = list(runs(line, _factor))
    for group in groups:
        for value in _written(group[0]) if len(group) == 1 else [None]:
            yield from _set_durations(line, faulty, group, value)
    if len(groups) > 1:
        yield from _set_durations(line, faulty, [chord for group in groups for chord in group], None)


def _written(chord: Chord) -> list[Value]:
    return list(
        dict.fromkeys(tone.note.value for tone in chord.tones if tone.note.value and not tone.note.grace)
    )


def _set_durations(
    line: Line, faulty: FaultyLine, group: list[Chord], value: Value | None
) -> Iterator[Correction]:
    first = group[0]
    is_alone = first.is_rest and sum(bool(chord.tones) for chord in line) == 1
    if is_alone and faulty.full and (first.note.whole_measure or value == Value("whole")):
        edit = musical.fill_measure(first, faulty.full)
    else:
        edit = [
            change
            for chord in group
            if (own := value or chord.value)
            for change in musical.set_value(chord, own)
        ]
    if not edit or not edit[0].new:
        return
    count = faulty.measure.event(first.tones[0].item).count(edit[0].new[0].length) if first.items else None
    if len(_written(first)) > 1 and value:
        yield Correction("both halves wrong", f"Make all notes of {{}} {named(value)}", edit)
    elif count is not None and count.denominator == 1 and len({chord.value for chord in group}) == 1:
        yield Correction("wrong duration", f"Set the duration{{s}} of {{}} to {count}", edit)
    else:
        yield Correction("wrong duration", "Give {} the duration{s} of the written value{s}", edit)


def wrong_value(line: Line, faulty: FaultyLine) -> Iterator[Correction]:
    """The duration is right, and the type, a dot or the ratio is not.

    C5 quarter that lasts 6, at 4 divisions  →  C5 dotted quarter
    """
    near = list(dict.fromkeys(chord.value.ratio for chord in line if chord.value))
    for group in runs(line, _factor):
        first = group[0]
        if first.value is None:
            continue
        for stated in (
            dict.fromkeys(tone.stated for tone in first.tones if tone.stated) if len(group) == 1 else [None]
        ):
            values = [_typed_as(faulty, chord, stated or chord.tones[0].stated) for chord in group]
            if all(values):
                edit = [
                    c
                    for chord, value in zip(group, values, strict=True)
                    if value
                    for c in musical.set_value(chord, value)
                ]
                yield Correction("wrong value", _title(group, values), edit)
            for ratio in dict.fromkeys([*near, None, *_COMMON_RATIOS]):
                if ratio != first.value.ratio and _lasts(
                    faulty, first, first.value._replace(ratio=ratio), stated
                ):
                    title = (
                        f"Set the tuplet ratio of {{}} to {ratio}"
                        if ratio
                        else "Remove the tuplet ratio of {}"
                    )
                    is_alone = len(group) == 1 and _stands_alone(line, first, ratio)
                    yield Correction(
                        "lone ratio" if is_alone else "wrong ratio", title, musical.set_ratio(group, ratio)
                    )
                    break
            else:
                yield from () if all(values) else _revalued(group)


def _stands_alone(line: Line, chord: Chord, ratio: Ratio | None) -> bool:
    """Tell whether a ratio would make a note a tuplet by itself, or the one note to leave its tuplet."""
    others = {other.value.ratio for other in line if other.value and other is not chord}
    return ratio not in others if ratio else bool(chord.value and chord.value.ratio in others)


def _lasts(faulty: FaultyLine, chord: Chord, value: Value, stated: Time | None) -> bool:
    return _rounds_to(value, stated or chord.tones[0].stated, _divisions(faulty, chord))


def _divisions(faulty: FaultyLine, chord: Chord) -> Number | None:
    return faulty.measure.event(chord.tones[0].item).divisions if chord.items else None


def _rounds_to(value: Value, stated: Time, divisions: Number | None) -> bool:
    error = magnitude(value.length - stated)
    if not error or not value.ratio or divisions is None:
        return not error
    return error * _TOLERATED_PART <= stated or error * divisions < QUARTER


@lru_cache(maxsize=256)
def _rounded(old: Value, stated: Time, divisions: Number | None) -> Value | None:
    values = (Value(name, dots, old.ratio) for dots in (0, 1) for name in TYPES if old.ratio)
    return next((value for value in values if _rounds_to(value, stated, divisions) and value != old), None)


def _typed_as(faulty: FaultyLine, chord: Chord, stated: Time) -> Value | None:
    """The value under the same ratio that has this duration, or would be rounded to it."""
    if chord.value is None:
        return None
    ratio = chord.value.ratio
    value = value_of(stated, ratio) or _rounded(
        chord.value, stated or chord.tones[0].stated, _divisions(faulty, chord)
    )
    return value if value and (value.dots < (2 if ratio else 3) or (chord.sounds and not ratio)) else None


def _title(group: list[Chord], values: list[Value | None]) -> str:
    old, new = group[0].value, values[0]
    if old is None or new is None or len(set(values)) > 1:
        return "Give {} the written value{s} of the duration{s}"
    if new == old._replace(dots=old.dots + 1):
        return "Add a dot to {}"
    if new == old._replace(dots=old.dots - 1):
        return "Remove a dot of {}" if new.dots else "Remove the dot{s} of {}"
    return f"Write {{each}}{{}} as {named(new, group[0])}"


def _revalued(group: list[Chord]) -> Iterator[Correction]:
    """Where neither the type nor the ratio can be kept: equal notes share the time that their durations take."""
    stated, count = group[0].tones[0].stated, len(group)
    if any(chord.tones[0].stated != stated for chord in group) or not stated:
        return
    if (plain := value_of(stated)) and plain.dots < 2:
        edit = [change for chord in group for change in musical.set_value(chord, plain)]
        yield Correction("wrong value and ratio", f"Write {{each}}{{}} as {named(plain, group[0])}", edit)
    elif count > 1 and (fitted := fitted_tuplet(group, stated * count)):
        value, edit = fitted
        yield Correction(
            "wrong value and ratio",
            f"Write {{each}}{{}} as {named(value)}",
            edit,
            reason="Their durations fill their beats.",
        )
