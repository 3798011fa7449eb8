"""A question to one measure of all parts, whose answer is kept up part by part.

With it, comparing hundreds of parts costs each of them one step, and so does an edit or a trial in one.
"""

from bisect import bisect_left, insort
from collections.abc import Callable, Hashable
from typing import Any

from .slots import Slot

Ranks = dict[Any, list[int]]


class Poll:
    def __init__(self, parts: int, vote: Callable[[int], Hashable], count: Callable[[Ranks], Any]) -> None:
        """`vote` is given a part's rank, and `count` the ranks of the parts that have cast each vote."""
        self._vote, self._count = vote, count
        self._votes = [vote(rank) for rank in range(parts)]
        self._ranks: Ranks = {}
        for rank, cast in enumerate(self._votes):
            self._ranks.setdefault(cast, []).append(rank)
        self.outcome = count(self._ranks)
        self.watchers: set[Slot] = set()

    def ask_again(self, rank: int) -> bool:
        """Whether the outcome changes."""
        old, new = self._votes[rank], self._vote(rank)
        if old == new:
            return False
        self._votes[rank] = new
        del self._ranks[old][bisect_left(self._ranks[old], rank)]
        if not self._ranks[old]:
            del self._ranks[old]
        insort(self._ranks.setdefault(new, []), rank)
        before, self.outcome = self.outcome, self._count(self._ranks)
        return bool(before != self.outcome)
