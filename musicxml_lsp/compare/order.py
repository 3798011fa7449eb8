"""Marks and signs whose order says something: 4 then 3 is not 3 then 4. For all others it does not count."""

from collections.abc import Callable, Hashable, Iterable, Iterator

from musicxml_lsp.score.time import Time

from .facts import Aspect, Fact, Music, NoteFacts, Row, SignFacts

ORDER = "order"
"""The subject of a note's fact that holds the order of its marks of one kind. Its name is their subject."""
# Several of these on one note are played one after the other.
_SUCCESSIVE_MARKS = frozenset(("fingering", "pluck", "bend"))
READ_IN_A_ROW = frozenset(("words", "symbol", "dynamics", "rehearsal"))
"""Within one direction, these make one line of text."""
SUCCESSIVE_SIGNS = frozenset(("harmony", "figured-bass"))
"""Several of these before one note follow each other, also where no offset or duration says when."""


def orders_among(marks: Iterable[Fact]) -> Iterator[Fact]:
    """Give a fact for each kind of successive marks of which a note has several. They come as in the file."""
    rows: dict[str, list[str]] = {}
    for mark in marks:
        if mark.subject in _SUCCESSIVE_MARKS:
            rows.setdefault(mark.subject, []).append(mark.detail)
    return (Fact(Aspect.MARK, ORDER, subject, str(row)) for subject, row in rows.items() if row[1:])


def reordered_marks(was: NoteFacts, now: NoteFacts) -> Iterator[list[Fact]]:
    """Give the marks of each kind that a note has kept, but in another order."""
    for order in was.marks:
        if order.subject == ORDER and order not in now.marks:
            old, new = ([mark for mark in note.marks if mark.subject == order.name] for note in (was, now))
            if old == new:
                yield old


def reordered_signs(
    old: Music, new: Music, stays: Callable[[SignFacts, Time], bool]
) -> Iterator[tuple[Row, Row]]:
    """Pair the rows that have kept their signs and their place, but not their order."""
    free: dict[Hashable, list[Row]] = {}
    for row in new.rows:
        free.setdefault(_members(row), []).append(row)

    def take(was: Row, in_its_order: bool) -> Row | None:
        alike = free.get(_members(was), [])
        for now in alike:
            if stays(was[0], now[0].time) and (_facts(was) == _facts(now)) == in_its_order:
                alike.remove(now)
                return now
        return None

    for was in [row for row in old.rows if not take(row, in_its_order=True)]:
        if now := take(was, in_its_order=False):
            yield was, now


def _facts(row: Row) -> list[Fact]:
    return [sign.fact for sign in row]


def _members(row: Row) -> Hashable:
    return row[0].staff, *sorted(_facts(row))
