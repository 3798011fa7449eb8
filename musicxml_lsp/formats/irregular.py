"""Measures that are meant to differ from their meter, in formats that need not say so."""

from collections.abc import Sequence
from fractions import Fraction

from musicxml_lsp.score.items import Meter
from musicxml_lsp.score.play_order import REPEAT_END, SECTION_END
from musicxml_lsp.score.time import QUARTER, Time, divide

from .timed import TimedMeasure, TimedNote, TimedPart, voices_of

_FEWEST_CADENZA_NOTES = 3

_Voice = list[TimedNote]


def excuse_irregular(parts: Sequence[TimedPart]) -> None:
    """Sets cadenzas, final longs and measure rests free, and scales the meter of a proportion."""
    columns = list(zip(*(part.measures for part in parts), strict=True))
    proportions: set[tuple[Meter, Time]] = set()
    odd: list[tuple[TimedMeasure, Meter, Time]] = []
    for column in columns:
        voices = {measure: voices_of(measure) for measure in column}
        long: list[tuple[_Voice, Time]] = []
        for measure, own in voices.items():
            length, meter = max((voice[-1].end for voice in own), default=0), measure.meter
            if meter and length and length != meter.length:
                odd.append((measure, meter, length))
                long += [(voice, meter.length) for voice in own if voice[-1].end > meter.length]
                if _is_proportion(own, meter, length, column):
                    proportions.add((meter, length))
        if long:
            every = [voice for own in voices.values() for voice in own]
            closing = column is columns[-1] or bool(column[0].flow & {SECTION_END, REPEAT_END})
            together = _end_together(every, long)
            paused = together and any(measure.fermata for measure in column)
            held = closing and _is_final_long(long, every, together)
            if paused or held or _are_measure_rests(every) or _is_cadenza(long, together):
                for measure in column:
                    measure.free = True
    for measure, meter, length in odd:
        if (meter, length) in proportions:
            measure.meter = meter._replace(length=length, beat=divide(meter.beat * length, meter.length))


def _end_together(voices: list[_Voice], long: list[tuple[_Voice, Time]]) -> bool:
    """Several voices run past the barline to one point, and none stops at it. No one slip does that."""
    bar = long[0][1]
    return len(long) > 1 and len({voice[-1].end for voice in voices if voice[-1].end >= bar}) == 1


def _are_measure_rests(voices: list[_Voice]) -> bool:
    """A whole rest by itself stands for any measure."""
    return all(
        len(voice) == 1 and voice[0].note.rest and voice[0].note.value == ("whole", 0, None)
        for voice in voices
    )


def _is_cadenza(long: list[tuple[_Voice, Time]], together: bool) -> bool:
    """Small notes make up the excess, and it is more than one wrong value among them would give."""
    for voice, bar in long:
        small = [timed.end - timed.onset for timed in voice if timed.note.cue]
        if small and together:
            return True
        if len(small) >= _FEWEST_CADENZA_NOTES and max(small) < voice[-1].end - bar <= sum(small):
            return True
    return False


def _is_final_long(long: list[tuple[_Voice, Time]], voices: list[_Voice], together: bool) -> bool:
    """The last note of a section is held at will. A shorter one than a long needs the others to agree."""
    types = ["maxima", "long"]
    types += ["breve"] * (together or len(voices) == 1) + ["whole"] * together
    return all(
        voice[-1].onset < bar and (value := voice[-1].note.value) and value.type in types
        for voice, bar in long
    )


def _is_proportion(voices: list[_Voice], meter: Meter, length: Time, column: Sequence[TimedMeasure]) -> bool:
    """The sign counts the notes as they look, such as 3/1 for three whole notes in the time of two."""
    values = [timed.note.value for voice in voices for timed in voice]
    scale = Fraction(meter.length, length)
    if not any(value and value.ratio and Fraction(*value.ratio) == scale for value in values):
        return False
    return meter.beat > QUARTER or any(other.meter and other.meter.length == length for other in column)
