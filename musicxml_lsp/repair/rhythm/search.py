"""Combines causes into candidates that make a line whole. It is bounded in steps, and never in seconds."""

from collections.abc import Iterator, Sequence
from functools import lru_cache
from heapq import heappop, heappush
from itertools import chain, combinations, compress, count, islice, repeat
from math import inf
from operator import attrgetter, eq
from typing import NamedTuple, TypeVar

from musicxml_lsp.edit.drafts.brackets import unfull_brackets
from musicxml_lsp.edit.drafts.draft import Chord, Clash, Draft, Line, end_of, lines_of, solid_end
from musicxml_lsp.edit.drafts.musical import applied
from musicxml_lsp.score.time import Time

from .causes import OF_LENGTH, OF_STRUCTURE
from .causes.models import like_a_model
from .causes.overrun import overrun
from .causes.values.brackets import broken_brackets
from .faulty_line import Case
from .suspicion import Candidate, Features, Suspicion
from .weights import MISREADINGS, RANKING

T = TypeVar("T")
# Each is counted in chords looked at, so that a long line gets fewer tries.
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
    cost: float
    draft: Draft
    suspicions: tuple[Suspicion, ...] = ()
    free: int = 0
    """How many of them settled no clash."""


class _Proposal(NamedTuple):
    cost: float
    state: _State
    more: Sequence[Suspicion] = ()


def costs(suspicions: Sequence[Suspicion]) -> Features:
    """The same cause on several notes costs little more than once."""
    return _costs_of(tuple(map(_CAUSE, suspicions)))[0]


def _cost(suspicions: Sequence[Suspicion]) -> float:
    return _costs_of(tuple(map(_CAUSE, suspicions)))[1]


@lru_cache(maxsize=4096)
def _costs_of(suspected: tuple[str, ...]) -> tuple[Features, float]:
    """And their sum. Callers share the features, and must not change them."""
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


def search(case: Case) -> list[Candidate]:
    """The likeliest by their causes alone. Cutting the line at the barline is the last resort."""
    if len(case.line) > _LONGEST_LINE:
        return []
    states = sorted(_reshaped(case), key=lambda state: state.cost)
    proposals = [_Proposal(state.cost, state) for state in states if case.has_its_length(state.draft)]
    for state, line in islice(_lines_to_fill(case, states), _MOST_LINES_TO_FILL):
        proposals += [
            _Proposal(_cost((*state.suspicions, *more)), state, more) for more in _fillings(line, case)
        ]
    proposals.sort(key=lambda proposal: proposal.cost)
    most = min(max(_WEIGHING_STEPS // len(case.line), _FEWEST_TRIES), _MOST_CANDIDATES)
    if candidates := list(islice(_whole(case, proposals[: 2 * most]), most)):
        return candidates + list(_halfway(case, states))
    cuts = (
        (state, cut) for state in states[:1] for line in lines_of(state.draft) for cut in overrun(line, case)
    )
    return list(_whole(case, [_Proposal(0, state, [cut]) for state, cut in cuts]))


def _halfway(case: Case, states: Sequence[_State]) -> Iterator[Candidate]:
    """Of a duration and a value that disagree, a typist may mean the one that does not fit yet."""
    for state in states if any(Clash.VALUE in chord.clash for chord in case.line) else ():
        if len(state.suspicions) == 1 and not case.has_its_length(state.draft):
            yield Candidate(state.draft, state.suspicions, costs(state.suspicions) | {HALFWAY: 1})


def _whole(case: Case, proposals: Sequence[_Proposal]) -> Iterator[Candidate]:
    bound = inf
    tried = set()
    for cost, state, more in proposals:
        if cost > bound:
            return
        # A model may propose what two causes have proposed already.
        key = id(state), *sorted((s.title, id(s.edit[0].chord), len(s.edit)) for s in more)
        if key in tried:
            continue
        draft = applied(state.draft, (change for suspicion in more for change in suspicion.edit))
        if not draft or (more and case.clashes(draft)):
            continue
        tried.add(key)
        suspicions = (*state.suspicions, *more)
        if suspicions and (broken := broken_brackets(draft, case)):
            draft, suspicions = applied(draft, broken.edit), (*suspicions, broken)
        if case.is_whole(draft):
            bound = min(bound, cost + _MARGIN)
            yield Candidate(draft, suspicions, costs(suspicions))


def _reshaped(case: Case) -> Iterator[_State]:
    """The states with no clash. Clashes are settled from first to last, the likeliest way first."""
    order = count()
    queue = [(0.0, next(order), _State(0, case.line))]
    cheapest: dict[object, float] = {}
    tries = max(_RESHAPING_STEPS // len(case.line), _FEWEST_TRIES)
    steps_left = _MOST_RESHAPING_STEPS
    for _ in range(tries):
        if not queue:
            return
        state = heappop(queue)[2]
        clashes = case.clashes(state.draft)
        if not clashes:
            yield state
            if state.free == _MOST_FREE_RESHAPINGS or case.is_whole(state.draft):
                continue
        for suspicion in islice(
            _reshapings(case, state.draft, clashes), max(steps_left // len(state.draft), 0)
        ):
            steps_left -= len(state.draft)
            draft = applied(state.draft, suspicion.edit)
            left = len(case.clashes(draft))
            if not draft or left >= max(len(clashes), 1):
                continue
            suspicions = (*state.suspicions, suspicion)
            new, key = _State(_cost(suspicions), draft, suspicions, state.free + (not clashes)), _key(draft)
            if new.cost < cheapest.get(key, inf):
                cheapest[key] = new.cost
                heappush(queue, (new.cost + _MARGIN * (left > 0) + left, next(order), new))


def _reshapings(case: Case, draft: Draft, clashes: Sequence[Chord]) -> Iterator[Suspicion]:
    suspicions = (
        suspicion for line in lines_of(draft) for cause in OF_STRUCTURE for suspicion in cause(line, case)
    )
    return (s for s in suspicions if s.edit and (not clashes or _bears_on(s, clashes[0])))


def _bears_on(suspicion: Suspicion, clash: Chord) -> bool:
    return any(
        change.chord is clash or (change.chord.opens_line and not clash.clash) for change in suspicion.edit
    )


def _key(draft: Draft) -> object:
    return tuple((c.length, c.value, c.voice, c.opens_line, len(c.tones), c.brackets, c.clash) for c in draft)


def _lines_to_fill(case: Case, states: Sequence[_State]) -> Iterator[tuple[_State, Line]]:
    """In each state that is likely enough, the first line that has the wrong length."""
    is_right = (
        s for s in states if case.has_its_length(s.draft) and not any(unfull_brackets(s.draft, case.full))
    )
    right = next(is_right, None)
    # Where a slip explains the line, or its notes fill it without the padding, nothing was misread.
    if case.full is None or (
        right and (case.clashes(case.line) or (solid_end(case.line) == case.full and right.cost < 0))
    ):
        return
    for state in (state for state in states if right is None or state.cost < right.cost + _MARGIN / 2):
        is_wanting = case.must_fill or (case.should_fill and not state.free)
        for line in lines_of(state.draft):
            is_unfull = case.has_wrong_bracket and any(unfull_brackets(line, case.full))
            if end_of(line) != case.full and (case.is_too_long(line) or is_wanting or is_unfull):
                if len(line) <= _LONGEST_LINE_TO_FILL:
                    yield state, line
                break


def _fillings(line: Line, case: Case) -> Iterator[Sequence[Suspicion]]:
    """The suspicions that together give the line its length: one, two, several of one cause, or a model's."""
    missing = (case.full or 0) - end_of(line)
    suspicions = [suspicion for cause in OF_LENGTH for suspicion in cause(line, case)]
    yield from ([suspicion] for suspicion in suspicions if suspicion.longer_by == missing)
    yield from like_a_model(line, case)
    partial = sorted(
        (s for s in suspicions if s.longer_by != missing), key=lambda s: _costs_of((s.cause,))[1]
    )
    yield from islice(_pairs(partial, missing), _MOST_PAIRS)
    yield from _alike(partial, missing)


def _pairs(suspicions: Sequence[Suspicion], missing: Time) -> Iterator[Sequence[Suspicion]]:
    earlier: dict[Time, list[Suspicion]] = {}
    for second in suspicions:
        for first in earlier.get(missing - second.longer_by, ()):
            if not first.collides(second):
                yield first, second
        earlier.setdefault(second.longer_by, []).append(second)


def _alike(suspicions: Sequence[Suspicion], missing: Time) -> Iterator[Sequence[Suspicion]]:
    by_cause: dict[str, list[Suspicion]] = {}
    for suspicion in suspicions:
        if (0 < suspicion.longer_by < missing or missing < suspicion.longer_by < 0) and suspicion.edit[0].new:
            by_cause.setdefault(suspicion.cause, []).append(suspicion)
    for alike in by_cause.values():
        sums = map(sum, _sets(list(map(_LONGER_BY, alike))))
        for chosen in compress(_sets(alike), map(eq, sums, repeat(missing))):
            if not any(first.collides(second) for first, second in combinations(chosen, 2)):
                yield chosen


def _sets(members: Sequence[T]) -> Iterator[Sequence[T]]:
    small = chain.from_iterable(combinations(members, size) for size in range(3, _MOST_ALIKE + 1))
    return chain(islice(small, _MOST_SETS), [members] * (_MOST_ALIKE < len(members) <= 3 * _MOST_ALIKE))
