"""Combines the corrections that causes propose into candidates for a faulty line.

The search has two stages. *Reshaping* applies the causes of structure one after the other, the likeliest first, until
no contradiction is left. *Filling* takes a reshaped line that still has the wrong length, and looks for corrections
of length that add up to the difference.

The cost of some corrections says how rare their causes are, as a negative logarithm of odds. The search is bounded in
steps and never in seconds, so it gives the same on every machine.
"""

from collections.abc import Iterator, Sequence
from functools import lru_cache
from heapq import heappop, heappush
from itertools import chain, combinations, compress, count, islice, repeat
from math import inf
from operator import attrgetter, eq
from typing import NamedTuple, TypeVar

from musicxml_lsp.edit.drafts.brackets import unfull_brackets
from musicxml_lsp.edit.drafts.draft import Chord, Contradiction, Draft, Line, end_of, lines_of, solid_end
from musicxml_lsp.edit.drafts.musical import applied
from musicxml_lsp.score.time import Time

from .causes import OF_LENGTH, OF_STRUCTURE
from .causes.models import like_a_model
from .causes.overrun import overrun
from .causes.values.brackets import broken_brackets
from .correction import Candidate, Correction, Features
from .faulty_line import FaultyLine
from .weights import MISREADINGS, RANKING

T = TypeVar("T")
# Steps are counted in chords looked at, so that a long line gets fewer tries.
_RESHAPING_STEPS, _WEIGHING_STEPS = 1500, 1600
_MOST_RESHAPING_STEPS, _LONGEST_LINE = 12_000, 600
_FEWEST_TRIES, _MOST_CANDIDATES = 6, 160
_MOST_LINES_TO_FILL, _LONGEST_LINE_TO_FILL = 3, 128
_MOST_PAIRS, _MOST_SETS, _MOST_ALIKE = 300, 200, 4
_MOST_FREE_RESHAPINGS = 2
# No witnesses make up for a cause that is this much rarer than the likeliest.
_MARGIN = 10
_CAUSE, _LONGER_BY = attrgetter("cause"), attrgetter("longer_by")
HALFWAY = "causes: the line is left to finish"


class _State(NamedTuple):
    """The line after some corrections of structure."""

    cost: float
    draft: Draft
    corrections: tuple[Correction, ...] = ()
    free: int = 0
    """How many of the corrections settled no contradiction."""


class _Filling(NamedTuple):
    """A reshaped line with corrections of length that are still to be made. Only the cheapest attempts are carried out."""

    cost: float
    state: _State
    more: Sequence[Correction] = ()


def costs(corrections: Sequence[Correction]) -> Features:
    """Return the features of the causes of some corrections. One cause on several notes costs little more than on one."""
    return _costs_of(tuple(map(_CAUSE, corrections)))[0]


def _cost(corrections: Sequence[Correction]) -> float:
    return _costs_of(tuple(map(_CAUSE, corrections)))[1]


@lru_cache(maxsize=4096)
def _costs_of(suspected: tuple[str, ...]) -> tuple[Features, float]:
    """Return the features of some causes, and their cost. Callers share the features, and must not change them."""
    causes = dict.fromkeys(suspected)
    features = {f"cause: {cause}": 1.0 for cause in causes or ["none"]}
    if again := len(suspected) - len(causes):
        features["causes: the same again"] = again
    misreadings = sum(cause in MISREADINGS for cause in causes)
    if misreadings > 1:
        features["causes: a further misreading"] = misreadings - 1
    if (further := len(causes) - max(misreadings, 1)) > 0:
        features["causes: a further one of another kind"] = further
    return features, -sum(RANKING[name] * count for name, count in features.items())


def search(faulty: FaultyLine) -> list[Candidate]:
    """Return the candidates that are likeliest by their causes alone. Cutting the line at the barline is the last
    resort.
    """
    if len(faulty.line) > _LONGEST_LINE:
        return []
    states = sorted(_reshaped(faulty), key=lambda state: state.cost)
    attempts = [_Filling(state.cost, state) for state in states if faulty.has_its_length(state.draft)]
    for state, line in islice(_lines_to_fill(faulty, states), _MOST_LINES_TO_FILL):
        attempts += [
            _Filling(_cost((*state.corrections, *more)), state, more) for more in _fillings(line, faulty)
        ]
    attempts.sort(key=lambda attempt: attempt.cost)
    most = min(max(_WEIGHING_STEPS // len(faulty.line), _FEWEST_TRIES), _MOST_CANDIDATES)
    if candidates := list(islice(_whole(faulty, attempts[: 2 * most]), most)):
        return candidates + list(_halfway(faulty, states))
    cuts = (
        (state, cut)
        for state in states[:1]
        for line in lines_of(state.draft)
        for cut in overrun(line, faulty)
    )
    return list(_whole(faulty, [_Filling(0, state, [cut]) for state, cut in cuts]))


def _halfway(faulty: FaultyLine, states: Sequence[_State]) -> Iterator[Candidate]:
    """Yield the candidates that settle a wrong duration or value, and leave the line with the wrong length.

    A person who is typing may mean the new length, and go on to change the other notes.
    """
    for state in states if any(Contradiction.VALUE in chord.contradiction for chord in faulty.line) else ():
        if len(state.corrections) == 1 and not faulty.has_its_length(state.draft):
            yield Candidate(state.draft, state.corrections, costs(state.corrections) | {HALFWAY: 1})


def _whole(faulty: FaultyLine, attempts: Sequence[_Filling]) -> Iterator[Candidate]:
    """Carry out attempts, the cheapest first, and yield those that make the line right. Stop at the far costlier ones."""
    bound = inf
    tried = set()
    for cost, state, more in attempts:
        if cost > bound:
            return
        # A model may propose what two causes have proposed already.
        key = id(state), *sorted((s.title, id(s.edit[0].chord), len(s.edit)) for s in more)
        if key in tried:
            continue
        draft = applied(state.draft, (change for correction in more for change in correction.edit))
        if not draft or (more and faulty.contradictions(draft)):
            continue
        tried.add(key)
        corrections = (*state.corrections, *more)
        if corrections and (broken := broken_brackets(draft, faulty)):
            draft, corrections = applied(draft, broken.edit), (*corrections, broken)
        if faulty.is_whole(draft):
            bound = min(bound, cost + _MARGIN)
            yield Candidate(draft, corrections, costs(corrections))


def _reshaped(faulty: FaultyLine) -> Iterator[_State]:
    """Yield the states that have no contradiction. Contradictions are settled from first to last, the likeliest way
    first.
    """
    order = count()
    queue = [(0.0, next(order), _State(0, faulty.line))]
    cheapest: dict[object, float] = {}
    tries = max(_RESHAPING_STEPS // len(faulty.line), _FEWEST_TRIES)
    steps_left = _MOST_RESHAPING_STEPS
    for _ in range(tries):
        if not queue:
            return
        state = heappop(queue)[2]
        contradictions = faulty.contradictions(state.draft)
        if not contradictions:
            yield state
            if state.free == _MOST_FREE_RESHAPINGS or faulty.is_whole(state.draft):
                continue
        for correction in islice(
            _reshapings(faulty, state.draft, contradictions), max(steps_left // len(state.draft), 0)
        ):
            steps_left -= len(state.draft)
            draft = applied(state.draft, correction.edit)
            left = len(faulty.contradictions(draft))
            if not draft or left >= max(len(contradictions), 1):
                continue
            corrections = (*state.corrections, correction)
            new, key = (
                _State(_cost(corrections), draft, corrections, state.free + (not contradictions)),
                _key(draft),
            )
            if new.cost < cheapest.get(key, inf):
                cheapest[key] = new.cost
                heappush(queue, (new.cost + _MARGIN * (left > 0) + left, next(order), new))


def _reshapings(faulty: FaultyLine, draft: Draft, contradictions: Sequence[Chord]) -> Iterator[Correction]:
    corrections = (
        correction for line in lines_of(draft) for cause in OF_STRUCTURE for correction in cause(line, faulty)
    )
    return (s for s in corrections if s.edit and (not contradictions or _bears_on(s, contradictions[0])))


def _bears_on(correction: Correction, chord: Chord) -> bool:
    """Tell whether a correction changes a chord, or moves its line while the chord only overlaps another."""
    return any(
        change.chord is chord or (change.chord.opens_line and not chord.contradiction)
        for change in correction.edit
    )


def _key(draft: Draft) -> object:
    return tuple(
        (c.length, c.value, c.voice, c.opens_line, len(c.tones), c.brackets, c.contradiction) for c in draft
    )


def _lines_to_fill(faulty: FaultyLine, states: Sequence[_State]) -> Iterator[tuple[_State, Line]]:
    """Yield each state that is likely enough, with its first line that has the wrong length."""
    is_right = (
        s for s in states if faulty.has_its_length(s.draft) and not any(unfull_brackets(s.draft, faulty.full))
    )
    right = next(is_right, None)
    # Where a slip explains the line, or its notes fill it without the padding, nothing was misread.
    if faulty.full is None or (
        right
        and (faulty.contradictions(faulty.line) or (solid_end(faulty.line) == faulty.full and right.cost < 0))
    ):
        return
    for state in (state for state in states if right is None or state.cost < right.cost + _MARGIN / 2):
        is_wanting = faulty.must_fill or (faulty.should_fill and not state.free)
        for line in lines_of(state.draft):
            is_unfull = faulty.has_wrong_bracket and any(unfull_brackets(line, faulty.full))
            if end_of(line) != faulty.full and (faulty.is_too_long(line) or is_wanting or is_unfull):
                if len(line) <= _LONGEST_LINE_TO_FILL:
                    yield state, line
                break


def _fillings(line: Line, faulty: FaultyLine) -> Iterator[Sequence[Correction]]:
    """Yield the sets of corrections that give a line its length.

    A set is one correction, all those that make the line like a right measure elsewhere, a pair, or several of one
    cause.
    """
    missing = (faulty.full or 0) - end_of(line)
    corrections = [correction for cause in OF_LENGTH for correction in cause(line, faulty)]
    yield from ([correction] for correction in corrections if correction.longer_by == missing)
    yield from like_a_model(line, faulty)
    partial = sorted(
        (s for s in corrections if s.longer_by != missing), key=lambda s: _costs_of((s.cause,))[1]
    )
    yield from islice(_pairs(partial, missing), _MOST_PAIRS)
    yield from _alike(partial, missing)


def _pairs(corrections: Sequence[Correction], missing: Time) -> Iterator[Sequence[Correction]]:
    earlier: dict[Time, list[Correction]] = {}
    for second in corrections:
        for first in earlier.get(missing - second.longer_by, ()):
            if not first.collides(second):
                yield first, second
        earlier.setdefault(second.longer_by, []).append(second)


def _alike(corrections: Sequence[Correction], missing: Time) -> Iterator[Sequence[Correction]]:
    by_cause: dict[str, list[Correction]] = {}
    for correction in corrections:
        if (0 < correction.longer_by < missing or missing < correction.longer_by < 0) and correction.edit[
            0
        ].new:
            by_cause.setdefault(correction.cause, []).append(correction)
    for alike in by_cause.values():
        sums = map(sum, _sets(list(map(_LONGER_BY, alike))))
        for chosen in compress(_sets(alike), map(eq, sums, repeat(missing))):
            if not any(first.collides(second) for first, second in combinations(chosen, 2)):
                yield chosen


def _sets(members: Sequence[T]) -> Iterator[Sequence[T]]:
    small = chain.from_iterable(combinations(members, size) for size in range(3, _MOST_ALIKE + 1))
    return chain(islice(small, _MOST_SETS), [members] * (_MOST_ALIKE < len(members) <= 3 * _MOST_ALIKE))
