"""Where the spines of a measure part, finds the token whose value is wrong.

A suspect is a note without which all others agree; they then say how long it should be. The likeliest
leaves the measure as long as its meter, and a rhythm that the score's right measures have.
"""

from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from fractions import Fraction
from math import exp, log
from typing import NamedTuple

from musicxml_lsp.formats.timed import Remark, RemarkKind, TimedCorrection, TimedNote
from musicxml_lsp.score import words
from musicxml_lsp.score.items import Meter
from musicxml_lsp.score.time import QUARTER, Time
from musicxml_lsp.score.values import Value, value_of
from musicxml_lsp.source.edits import Span

from .lines import Grid, Hold, Parting
from .tokens import respelt, spelt

# Each suspect costs a pass over the measure.
_MOST_SUSPECTS = 64
# Costs are negative logarithms of how likely a thing is.
_AGAINST_THE_METER = 25.0
_UNUSUAL_SLIP = 2.0
# Few notes have a dot, and it is the easiest sign to miss.
_LOST_DOT = -2.0
_LINES_AT_ONE_TIME = 4.0
_AS_ITS_CHORD = -8.0
# The fault may be no wrong value at all, but a lost token, say. That explanation competes with the suspects.
_NO_WRONG_VALUE = 0.0
_SLIPS = {Fraction(*ratio) for ratio in ((1, 2), (2, 1), (3, 2), (2, 3), (7, 6), (6, 7))}
# How many notes a coarser count weighs against a finer one.
_PRIOR = 2


class _Suspect(NamedTuple):
    cost: float
    hold: Hold
    value: Value
    measure_length: Time


def blame(text: str, grids: Sequence[Grid]) -> None:
    """Gives each measure whose spines part one remark."""
    faulty = [grid for grid in grids if grid.parting and grid.countable]
    if not faulty:
        return
    rhythms = _UsualRhythms([grid for grid in grids if grid.countable and not grid.parting])
    for grid in faulty:
        assert grid.parting
        suspects = list(_suspects(grid, grid.parting, rhythms))
        suspect = min(suspects, key=lambda each: each.cost, default=None)
        if suspect and suspect.hold.measure:
            chance = _first_chance(
                [suspect.cost, _NO_WRONG_VALUE, *(s.cost for s in suspects if s is not suspect)]
            )
            suspect.hold.measure.remarks += (_wrong_value(text, suspect, chance),)
        else:
            _remark_on_line(grid, grid.parting)


def _first_chance(costs: Sequence[float]) -> float:
    """Turn the costs of rival explanations into the chance that the first one is right."""
    weights = [exp(min(costs) - cost) for cost in costs]
    return weights[0] / sum(weights)


class _VoiceStep(NamedTuple):
    hold: Hold
    onset: Time
    value: Value


def _voices(grid: Grid) -> dict[tuple[object, object], list[_VoiceStep]]:
    voices: dict[tuple[object, object], list[_VoiceStep]] = {}
    for hold in grid.holds:
        if hold.chord and not hold.elapsed and (value := hold.chord[0].note.value):
            voices.setdefault(_voice(hold), []).append(_VoiceStep(hold, hold.chord[0].onset, value))
    return voices


def _voice(hold: Hold) -> tuple[object, object]:
    return hold.measure, hold.chord[0].note.voice


class _UsualRhythms:
    """How often the right measures have each length: on a beat, after another, between the same pitches."""

    def __init__(self, grids: list[Grid]) -> None:
        self._lengths: defaultdict[object, Counter[Time]] = defaultdict(Counter)
        self._beams: defaultdict[int, Counter[int]] = defaultdict(Counter)
        for grid in grids:
            for voice in _voices(grid).values():
                for step, settings in zip(voice, self._settings(voice), strict=True):
                    self._beams[step.value.flags][step.hold.beams] += 1
                    for setting in settings:
                        self._lengths[setting][step.value.length] += 1

    @staticmethod
    def _settings(voice: list[_VoiceStep]) -> Iterator[tuple[object, ...]]:
        """For each note, ever finer descriptions of where it stands."""
        pitches = [None, *(step.hold.chord[0].note.pitch for step in voice), None]
        before: Time = 0
        for at, (_, onset, value) in enumerate(voice):
            place, last = ("place", onset), at == len(voice) - 1
            yield (), ("after", before), (place, before), (place, before, last, *pitches[at : at + 3])
            before = value.length

    def cost(self, voice: list[_VoiceStep]) -> float:
        total = 0.0
        for (hold, onset, value), settings in zip(voice, self._settings(voice), strict=True):
            # With nothing to go by, plain values on their own beats are likeliest.
            chance = 0.1 / 3**value.dots / (4 if onset % min(value._replace(dots=0).length, QUARTER) else 1)
            for setting in settings:
                if seen := self._lengths.get(setting):
                    weight = _PRIOR * len(seen)
                    chance = (seen[value.length] + weight * chance) / (seen.total() + weight)
            beams = self._beams[value.flags]
            usual = 0.45 if hold.beams in (0, value.flags) else 0.1 if hold.beams < value.flags else 0.001
            total -= log(chance) + log((beams[hold.beams] + _PRIOR * usual) / (beams.total() + _PRIOR))
        return total


def _suspects(grid: Grid, parting: Parting, rhythms: _UsualRhythms) -> Iterator[_Suspect]:
    voices = _voices(grid)
    ratios = list(dict.fromkeys(step.value.ratio for voice in voices.values() for step in voice))
    earlier = [h for h in grid.holds if h.chord and h.last is not None and h.first < parting.line]
    for hold in sorted(earlier, key=lambda hold: -(hold.last or 0))[:_MOST_SUSPECTS]:
        written = hold.chord[0].note.value
        if not (written and hold.last and (times := grid.times(without=hold))):
            continue
        length = hold.elapsed + times[hold.last] - times[hold.first]
        values = (value_of(length, ratio) for ratio in (written.ratio, None, *ratios, words.TRIPLET))
        if length == written.length or not (value := next(filter(None, values), None)):
            continue
        voice = voices.get(_voice(hold), [])
        righted = [_VoiceStep(h, times[h.first], value if h is hold else own) for h, _, own in voice]
        cost = rhythms.cost(righted) - rhythms.cost(voice)
        if (meter := _meter(hold)) and times[-1] != meter.length:
            cost += _AGAINST_THE_METER
        if Fraction(length, written.length) not in _SLIPS:
            cost += _UNUSUAL_SLIP
        if value == written._replace(dots=written.dots + 1):
            cost += _LOST_DOT
        if len(set(times)) < len(times):
            cost += _LINES_AT_ONE_TIME
        if any(other.note.written == length for other in hold.chord[1:]):
            cost += _AS_ITS_CHORD
        yield _Suspect(cost, hold, value, times[-1])


def _meter(hold: Hold) -> Meter | None:
    return hold.measure.meter if hold.measure and not hold.measure.implicit else None


def _wrong_value(text: str, suspect: _Suspect, chance: float) -> Remark:
    _, hold, value, measure_length = suspect
    head, meter = hold.chord[0], _meter(hold)
    written = head.note.value
    assert written
    alike = [timed for timed in hold.chord if timed.note.value == written]
    name = "this chord" if len(alike) > 1 else _name(head)
    excess = written.length - value.length
    message = (
        f"{words.capital(name)} is {words.a(words.value_name(written))}, "
        f"but the other spines leave it {words.a(words.value_name(value))}."
    )
    kind = RemarkKind.OUT_OF_STEP
    if excess > 0 and meter and (past := measure_length + excess - meter.length) > 0:
        kind = RemarkKind.PAST_BARLINE
        message += f" Its voice runs {words.length(past)} past the barline."
    edits = tuple(edit for timed in alike for edit in respelt(text, timed, value))
    title = f"Make {name} {words.a(words.value_name(value))} ({spelt(value)})"
    span = Span(_span(head).start, _span(alike[-1]).end)
    return Remark(
        kind, message, span, head, correction=TimedCorrection(title, edits, chance) if edits else None
    )


def _remark_on_line(grid: Grid, parting: Parting) -> None:
    """No one value is to blame, so the remark stands where the fault first shows."""
    _, time, odd, starting = parting
    hold = next((hold for hold in grid.holds if starting in hold.chord), odd)
    head, measure = hold.chord[0], hold.measure
    assert measure
    if starting:
        own, others = (words.beat(each, measure.meter) for each in (odd.due, time))
        message = f"{words.capital(_name(head))} starts on {own} of its spine, but the rest of its line on {others}."
    else:
        message = f"This spine lasts {words.quarters(odd.due)} here, but the others {words.quarters(time)}."
    before = (("The note before it", _span(odd.chord[0])),) if starting and odd.chord else ()
    kind = RemarkKind.LINE_APART
    if not starting:
        past = (meter := _meter(odd)) and odd.due > max(time, meter.length)
        kind = RemarkKind.PAST_BARLINE if past else RemarkKind.OUT_OF_STEP
    measure.remarks += (Remark(kind, message, _span(head), head, before),)


def _name(timed: TimedNote) -> str:
    return str(timed.note.pitch or f"this {words.sound(timed.note)}")


def _span(timed: TimedNote) -> Span:
    assert timed.span
    return timed.span
