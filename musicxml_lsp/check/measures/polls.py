"""Asks one question of a measure in all parts, and keeps the answer up to date.

Each part casts a vote, such as the length of its measure, and the votes are counted into one outcome, such as the
right length. The rules of all parts share that outcome. After an edit only the edited part votes again, so the cost
does not grow with the number of parts.
"""

from bisect import bisect_left, insort
from collections.abc import Callable, Hashable
from typing import Any

from .slots import Slot

Ranks = dict[Any, list[int]]
"""For each vote, the parts that have cast it, by their place from the top."""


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
        """Let one part vote again, and tell whether the outcome has changed."""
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
