"""Which measure may be played after which. Nothing is unfolded, so a fault is reported once."""

from bisect import bisect_right
from collections import defaultdict
from collections.abc import Mapping
from functools import cached_property

REPEAT_START = "repeat start"
REPEAT_END = "repeat end"
ENDING_START = "ending start"
ENDING_END = "ending end"
SEGNO = "segno"
CODA = "coda"
TO_CODA = "to coda"
DA_CAPO = "da capo"
DAL_SEGNO = "dal segno"
FINE = "fine"
SECTION_END = "double barline"
FINAL = "final barline"
ONLY_ON = "only on some passes"
# Signs that are written on the far side of their barline, in the neighbouring measure.
REPEAT_START_NEXT = "repeat start in the next measure"
SEGNO_NEXT = "segno in the next measure"
REPEAT_END_BEFORE = "repeat end in the measure before"
JUMPS = frozenset((DA_CAPO, DAL_SEGNO, TO_CODA, FINE))
"""These leave or end the music at the end of their measure."""

_DISPLACED = {
    REPEAT_START_NEXT: (1, REPEAT_START),
    SEGNO_NEXT: (1, SEGNO),
    REPEAT_END_BEFORE: (-1, REPEAT_END),
}
# How many of the nearest signs a jump may mean. Without a bound, the graph grows with their square.
_REACH = 8
_NO_SIGNS: frozenset[str] = frozenset()
_REPEATS = frozenset((REPEAT_START, REPEAT_END))


def named(sign: str, name: str) -> str:
    """A segno or a coda under the name by which a `<sound>` jumps to it."""
    return f"{sign}={name}"


class PlayOrder:
    """Errs on the side of allowing a jump: its use is to excuse what a jump explains."""

    def __init__(self, measures: int, signs: Mapping[int, frozenset[str]]) -> None:
        """`signs` has those of each measure that has any."""
        self._measures = measures
        self._signs = _in_their_measures(measures, signs)
        self._jumps: dict[int, list[int]] = defaultdict(list)
        self._arrivals: dict[int, list[int]] = defaultdict(list)
        self._places: dict[str, list[int]] = {}
        for index, own in self._signs.items():
            for sign in own:
                self._places.setdefault(sign, []).append(index)
        self._add_repeats()
        self._add_endings()
        self._add_jumps()

    def after(self, index: int) -> list[int]:
        following = [index + 1] if index + 1 < self._measures else []
        return following + self._jumps.get(index, [])

    def before(self, index: int) -> list[int]:
        return ([index - 1] if index else []) + self._arrivals.get(index, [])

    def signs(self, index: int) -> frozenset[str]:
        """Those of a measure in all parts, on whichever side of their barline they are written."""
        return self._signs.get(index, _NO_SIGNS)

    def repeats(self, index: int) -> frozenset[str]:
        return self.signs(index) & _REPEATS

    def rerouted(self, other: "PlayOrder") -> set[int]:
        """The measures that have other measures before or after them there."""
        pairs = (self._jumps, other._jumps), (self._arrivals, other._arrivals)  # noqa: SLF001
        return {at for ours, theirs in pairs for at in {*ours, *theirs} if ours.get(at) != theirs.get(at)}

    def with_other_repeats(self, other: "PlayOrder") -> set[int]:
        return set[int]().union(*(set(self.places(sign)) ^ set(other.places(sign)) for sign in _REPEATS))

    def places(self, sign: str) -> list[int]:
        return self._places.get(sign, [])

    @cached_property
    def names(self) -> dict[str, list[str]]:
        """For the segno and the coda, the names that they have."""
        return {
            sign: sorted(each.partition("=")[2] for each in self._places if each.startswith(named(sign, "")))
            for sign in (SEGNO, CODA)
        }

    def _link(self, source: int, target: int) -> None:
        if source >= 0 and target < self._measures and target not in self.after(source):
            self._jumps[source].append(target)
            self._arrivals[target].append(source)

    def _add_repeats(self) -> None:
        # With no start sign of its own, a repeat goes back to the last one, or to where the
        # section before it ended. It may also close an outer repeat.
        start, section, answered = 0, 0, False
        unanswered: list[int] = []
        for index, signs in self._signs.items():
            if REPEAT_START in signs:
                start, section, answered = index, index, False
                unanswered.append(index)
            if REPEAT_END in signs:
                self._link(index, start)
                if unanswered:
                    self._link(index, unanswered.pop())
                if answered or not start:
                    self._link(index, section)
                answered = True
            if signs & {REPEAT_END, ENDING_END, SECTION_END}:
                section = index + 1

    def _add_endings(self) -> None:
        fork, is_open, repeated = -1, False, False
        for index, signs in self._signs.items():
            repeated = repeated and index - 1 in self._signs
            if REPEAT_START in signs and ENDING_START not in signs:
                is_open = repeated = False
            if ENDING_START in signs:
                follows_one = ENDING_END in self.signs(index - 1)
                if follows_one or repeated:
                    self._link(fork, index)
                else:
                    fork = index - 1
                is_open = True
            # A first ending may be longer than its bracket, and the last may have no bracket.
            repeated = is_open and REPEAT_END in signs
            if repeated or (is_open and signs & {DA_CAPO, DAL_SEGNO}):
                self._link(fork, index + 1)
                is_open = False

    def _add_jumps(self) -> None:
        segnos, codas = self.places(SEGNO), self.places(CODA)
        returns = sorted(self.places(DA_CAPO) + self.places(DAL_SEGNO))
        movements = [index + 1 for index in self.places(FINAL)]
        for index in self.places(DA_CAPO):
            # A file may hold several movements, and the last final barline may be only this one's Fine.
            at = bisect_right(movements, index)
            for start in (0, *movements[max(at - 2, 0) : at]):
                self._link(index, start)
        for index in self.places(DAL_SEGNO):
            at = bisect_right(segnos, index)
            for segno in segnos[max(at - _REACH, 0) : at + 1]:
                self._link(index, segno)
        # A sign that is only drawn may stand on either side of the barline that it means.
        for index in segnos[1:]:
            self._link(index, segnos[0])
        for index in self.places(TO_CODA) + codas[:-1] + [coda - 1 for coda in codas[:-1]]:
            for target in _next(codas, index) + [jump + 1 for jump in _next(returns, index - 1)]:
                self._link(index, target)
        for index in self.places(FINE):
            for jump in _next(returns, index):
                self._link(index, jump + 1)


def _next(indices: list[int], index: int) -> list[int]:
    at = bisect_right(indices, index)
    return indices[at : at + _REACH]


def _in_their_measures(measures: int, written: Mapping[int, frozenset[str]]) -> dict[int, frozenset[str]]:
    """In the order of the measures."""
    signs = dict(written)
    for index, own in written.items():
        for name in own:
            step, meant = _DISPLACED.get(name, (0, name))
            if step and 0 <= index + step < measures:
                signs[index + step] = signs.get(index + step, _NO_SIGNS) | {meant}
    return {index: signs[index] for index in sorted(signs)}
