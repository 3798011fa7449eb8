"""What links a score's measures: which parts line up, their play order, and where divisions are declared."""

from bisect import bisect_left
from collections.abc import Collection, Hashable, Iterable, Iterator, Sequence

from musicxml_lsp.score.play_order import PlayOrder

from .polls import Poll
from .slots import Part, Slot


class Ensemble:
    """The parts whose measures line up, so that the measures with one index form a column.

    They share one play order: repeat signs hold for all parts, but are often written in the first alone.
    """

    def __init__(self, parts: list[Part]) -> None:
        self.parts = parts
        self.polls: dict[int, dict[Hashable, Poll]] = {}
        """The polls of each column, by its index and then by the question."""
        self.order_watchers: set[Slot] = set()
        """The measures whose findings looked at more of the play order than their own place."""
        self.route_watchers: dict[int, set[Slot]] = {}
        """For the index of a measure, the measures whose rules asked what is played before or after it."""
        self._flows: dict[int, frozenset[str]] = {}
        for part in parts:
            part.declaring = [slot.index for slot in part.slots if _declares(slot)]
            for slot in part.slots:
                if flow := _flow(slot):
                    self._flows[slot.index] = flow.union(self._flows.get(slot.index, ()))
        self._order = PlayOrder(len(parts[0].slots), self._flows)
        self._seat_parts()

    def _seat_parts(self) -> None:
        for rank, part in enumerate(self.parts):
            part.rank, part.order = rank, self._order

    def follow(self, changed: Collection[Slot], reflowed: Iterable[int]) -> set[Slot]:
        """Take in changed results, and return the measures that must be compared again.

        `reflowed` has the indexes at which repeat signs or jumps have changed.
        """
        outdated = set(self._reorder(reflowed))
        for slot in changed:
            outdated.update(_redeclare(slot))
        return outdated

    def ask_again(self, changed: Iterable[Slot]) -> list[Poll]:
        """Let the parts of changed measures vote again. Return the polls whose outcome has changed."""
        return [
            poll
            for slot in changed
            # A vote may depend on the measures beside its own.
            for index in range(slot.index - 1, slot.index + 2)
            for poll in self.polls.get(index, {}).values()
            if poll.ask_again(slot.part.rank)
        ]

    def _reorder(self, places: Iterable[int]) -> Iterator[Slot]:
        """Work out the play order anew if its signs have changed, and yield the measures that depend on the change."""
        flows = {at: frozenset[str]().union(*(_flow(part.slots[at]) for part in self.parts)) for at in places}
        if all(flow == self._flows.get(at, frozenset()) for at, flow in flows.items()):
            return
        self._flows = {at: flow for at, flow in (self._flows | flows).items() if flow}
        old, self._order = self._order, PlayOrder(len(self.parts[0].slots), self._flows)
        self._seat_parts()
        yield from self.order_watchers
        for index in self._order.rerouted(old):
            yield from self.route_watchers.get(index, ())
        for index in self._order.with_other_repeats(old):
            for part in self.parts:
                yield part.slots[index]
                yield from part.slots[index].watchers or ()


def ensembles_of(parts: Sequence[Part]) -> dict[Part, Ensemble]:
    groups: dict[int | Part, list[Part]] = {}
    most_measures = max((len(part.slots) for part in parts), default=0)
    for part in parts:
        part.lacks_measures = len(part.slots) < most_measures
        part.own_barlines = any(slot.result and slot.result.non_controlling for slot in part.slots)
        groups.setdefault(part if part.own_barlines else len(part.slots), []).append(part)
    return {part: ensemble for ensemble in map(Ensemble, groups.values()) for part in ensemble.parts}


def _flow(slot: Slot) -> frozenset[str]:
    return slot.result.summary.flow if slot.result else frozenset()


def _declares(slot: Slot) -> bool:
    return slot.result is not None and slot.result.summary.last_declaration is not None


def _redeclare(slot: Slot) -> Iterable[Slot]:
    """Note whether a measure declares divisions, and return the measures that may now be under another declaration."""
    part = slot.part
    at = bisect_left(part.declaring, slot.index)
    is_listed = part.declaring[at : at + 1] == [slot.index]
    if is_listed == _declares(slot):
        return ()
    part.declaring[at : at + is_listed] = [] if is_listed else [slot.index]
    earlier = part.last_declaring(slot.index)
    return (earlier.watchers or ()) if earlier else part.slots[slot.index :]
