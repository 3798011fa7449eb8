"""How a figure sits on the beats of its meter."""

from collections import defaultdict
from functools import lru_cache
from itertools import zip_longest

from .figures import Figure, onsets
from .items import Meter
from .time import QUARTER, Time
from .values import TYPES, Value


def pulse(meter: Meter | None) -> Time:
    """The beat that is felt: three eighths in 6/8."""
    if meter is None:
        return QUARTER
    is_compound = meter.length % (3 * meter.beat) == 0 and (
        meter.length > 3 * meter.beat or meter.beat < QUARTER
    )
    return 3 * meter.beat if is_compound else min(meter.beat, 2 * QUARTER)


def oddities(figure: Figure, meter: Meter | None) -> defaultdict[str, int]:
    """By name, how often it does what is less usual."""
    seen: defaultdict[str, int] = defaultdict(int)
    beat, felt = meter.beat if meter else QUARTER, pulse(meter)
    rhythm, in_tuplet = figure.rhythm, False
    for (onset, signed), value, following in zip_longest(onsets(rhythm), figure.values, rhythm[1:]):
        for name in _of_stroke(onset, signed, value, following, in_tuplet, beat, felt):
            seen[name] += 1
        if value:
            in_tuplet = value.ratio is not None
    return seen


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
