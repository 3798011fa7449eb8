"""How a figure sits on the beats of its meter."""

from bisect import bisect_right
from collections import Counter
from functools import lru_cache
from itertools import accumulate, chain, repeat

from musicxml_lsp.score.figures import Figure, starts
from musicxml_lsp.score.items import Meter
from musicxml_lsp.score.time import QUARTER, Time
from musicxml_lsp.score.values import TYPES, Value

_MOST_UNEVEN_BEATS = 64


def pulse(meter: Meter | None) -> Time:
    """The beat that is felt: three eighths in 6/8."""
    if meter is None:
        return QUARTER
    is_compound = meter.length % (3 * meter.beat) == 0 and (
        meter.length > 3 * meter.beat or meter.beat < QUARTER
    )
    return 3 * meter.beat if is_compound else min(meter.beat, 2 * QUARTER)


def beam_group(meter: Meter | None, onset: Time) -> int:
    """Count the groups of beamed notes before an onset.

    A group is a felt beat. Eighths that are no felt beat go in twos and a three, or as a meter such as 2+3/8 says.
    """
    felt = pulse(meter)
    if meter is None or meter.beat >= QUARTER:
        return onset // felt
    count, terms = meter.length // meter.beat, meter.label.partition("/")[0].split("+")
    if terms[1:] and all(map(str.isdecimal, terms)) and sum(map(int, terms)) == count:
        sizes = list(map(int, terms))
    elif felt > meter.beat or count > _MOST_UNEVEN_BEATS:
        return onset // felt
    else:
        sizes = [3, 2] if count == 5 else [2] * (count // 2 - 1) + [2 + count % 2]
    return bisect_right(list(accumulate(sizes)), onset // meter.beat)


def oddities(figure: Figure, meter: Meter | None) -> Counter[str]:
    """By name, how often it does what is less usual."""
    rhythm, values, in_tuplet = figure.rhythm, figure.values, False
    after_tuplet = [False]
    for value in values:
        after_tuplet.append(in_tuplet := value.ratio is not None if value else in_tuplet)
    beats = repeat(meter.beat if meter else QUARTER), repeat(pulse(meter))
    strokes = map(_of_stroke, starts(rhythm), rhythm, values, (*rhythm[1:], None), after_tuplet, *beats)
    return Counter(chain.from_iterable(strokes))


@lru_cache(maxsize=4096)
def _of_stroke(
    onset: Time,
    signed: Time,
    value: Value | None,
    following: Time | None,
    after_tuplet: bool,
    beat: Time,
    felt: Time,
) -> tuple[str, ...]:
    """The candidates for a line have most of their notes in common."""
    end, kind = (onset - signed, "rest") if signed < 0 else (onset + signed, "note")
    seen: dict[str, object] = {}
    if value is None:
        seen["gap off the grid"] = end % TYPES["32nd"] and end % (TYPES["32nd"] // 3)
    else:
        base = TYPES[value.type]
        grid = min(base, beat)
        if value.ratio:
            seen["broken tuplet"] = not after_tuplet and onset % min(2 * base, beat)
        elif after_tuplet and onset % TYPES["64th"]:
            seen["broken tuplet"] = True
        elif value.dots:
            group = felt if end - onset >= felt else 2 * base
            seen["dotted off its grid"] = onset % group and end % group and onset % felt
            seen["dotted on a weak part"] = onset % group
            seen[f"dotted {kind}"] = (end - onset) % felt
            seen["double dot"] = value.dots > 1
        elif onset % grid:
            seen["far off its grid" if 2 * onset % grid else f"syncopated {kind}"] = True
        if onset % felt and onset // felt < (end - 1) // felt:
            seen["across a beat"] = True
        elif end - onset > felt and onset % (end - onset):
            seen["long on a weak beat"] = True
    if following is not None:
        seen["change of value"] = signed != following and signed != -following
        seen["rests that could be one"] = signed == following < 0 and not onset % (2 * signed)
        seen["short before long in a beat"] = 0 < signed < following < felt and not onset % felt
    return tuple(name for name, holds in seen.items() if holds)
