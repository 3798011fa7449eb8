"""How a figure sits on the beats of its meter."""

from collections import defaultdict

from .figures import Figure, onsets
from .items import Meter
from .time import QUARTER, Time
from .values import TYPES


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
    beat, felt = meter.beat if meter else QUARTER, pulse(meter)
    seen: defaultdict[str, int] = defaultdict(int)
    in_tuplet = False
    for (onset, signed), value in zip(onsets(figure.rhythm), figure.values, strict=True):
        end, kind = (onset - signed, "rest") if signed < 0 else (onset + signed, "note")
        if value is None:
            seen["gap off the grid"] += bool(end % TYPES["32nd"] and end % (TYPES["32nd"] // 3))
            continue
        base = TYPES[value.type]
        grid = base if base < beat else beat
        if value.ratio:
            seen["broken tuplet"] += not in_tuplet and bool(onset % min(2 * base, beat))
        elif in_tuplet and onset % TYPES["64th"]:
            seen["broken tuplet"] += 1
        elif value.dots:
            group = felt if end - onset >= felt else 2 * base
            seen["dotted off its grid"] += bool(onset % group and end % group and onset % felt)
            seen["dotted on a weak part"] += bool(onset % group)
            seen[f"dotted {kind}"] += bool((end - onset) % felt)
            seen["double dot"] += value.dots > 1
        elif onset % grid:
            seen["far off its grid" if 2 * onset % grid else f"syncopated {kind}"] += 1
        if onset % felt and onset // felt < (end - 1) // felt:
            seen["across a beat"] += 1
        elif end - onset > felt and onset % (end - onset):
            seen["long on a weak beat"] += 1
        in_tuplet = bool(value.ratio)
    for (onset, first), second in zip(onsets(figure.rhythm), figure.rhythm[1:], strict=False):
        seen["change of value"] += first != second and first != -second
        seen["rests that could be one"] += first == second < 0 and not onset % (2 * first)
        seen["short before long in a beat"] += 0 < first < second < felt and not onset % felt
    return seen
