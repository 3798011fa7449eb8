"""Tells the findings that a score already had at a git revision from its new ones."""

from collections import Counter
from collections.abc import Callable, Hashable, Iterator, Sequence
from contextlib import closing
from functools import cache
from pathlib import Path

from musicxml_lsp.check.located import LocatedFinding
from musicxml_lsp.check.settings import Settings
from musicxml_lsp.collection.documents.opening import open_document
from musicxml_lsp.collection.documents.protocol import ScoreDocument
from musicxml_lsp.compare.alignment import earlier_places
from musicxml_lsp.compare.facts import Music, Notation, NoteFacts
from musicxml_lsp.compare.pairing import paired_notes
from musicxml_lsp.rules.base import Rule
from musicxml_lsp.score.items import Note
from musicxml_lsp.source.disk.files import SavedScore, load
from musicxml_lsp.source.limits import Unreadable

from .git import Committed
from .wording import Renumbered, gist, lines_named, subject

_Key = Callable[[LocatedFinding], Hashable]


def new_findings(
    document: ScoreDocument,
    found: list[LocatedFinding],
    score: SavedScore,
    earlier: Committed,
    settings: Settings,
) -> list[LocatedFinding]:
    """Leave out those that the earlier version had. One that cannot be read had none. Raises GitError."""
    if not found:
        return found
    try:
        file = load(Path(earlier.name), earlier.read())
        then = next((each for each in file.scores if not file.is_opus or each.member == score.member), None)
        if then is None:
            return found
        if then.content == score.content:
            return []
        old = open_document(file.path.name, then.text, settings, then.form)
    except Unreadable:
        return found
    with closing(old):
        had = old.findings(with_related=False)
        for old_key, new_key in _Likeness(old, document).keys() if had else ():
            had, found = _unmatched(had, found, old_key, new_key)
    return found


def _unmatched(
    old: Sequence[LocatedFinding], new: Sequence[LocatedFinding], old_key: _Key, new_key: _Key
) -> tuple[list[LocatedFinding], list[LocatedFinding]]:
    """Each old finding excuses one new one of its rule with the same key. A key of None matches nothing."""
    if not (old and new):
        return list(old), list(new)
    ours, theirs = (
        [(each.finding.rule, key(each)) for each in side] for side, key in ((old, old_key), (new, new_key))
    )
    shared = Counter(key for key in ours if key[1] is not None) & Counter(theirs)

    def left(
        findings: Sequence[LocatedFinding], keys: Sequence[tuple[Rule, Hashable]]
    ) -> Iterator[LocatedFinding]:
        spare = shared.copy()
        for each, key in zip(findings, keys, strict=True):
            spare[key] -= 1
            if spare[key] < 0:
                yield each

    return list(left(old, ours)), list(left(new, theirs))


class _Likeness:
    """The ways in which an old finding and a new one can be the same."""

    def __init__(self, old: ScoreDocument, new: ScoreDocument) -> None:
        self._old, self._new = _Places(old), _Places(new)
        self._earlier = earlier_places(self._old.facts.parts, self._new.facts.parts)
        self._partners = cache(self._pair_notes)
        self._renumbered = cache(self._find_renumbered)

    def keys(self) -> Iterator[tuple[_Key, _Key]]:
        """Give a key for each side, from the surest way on."""
        # Two faults of one note are first told apart by their words.
        yield _worded(self._note, gist), _worded(self._its_old_note, gist)
        yield _worded(self._note, self._old.subject), _worded(self._its_old_note, self._new.subject)
        for words in (_message, gist):
            yield (
                _worded(self._measure, words, _lines),
                _worded(self._its_old_measure, words, self._its_old_lines),
            )
        # The measure may have moved past others.
        yield _worded(self._old.says, gist, _lines), _worded(self._new.says, gist, _lines)

    def _note(self, old: LocatedFinding) -> Hashable:
        item = self._old.note_of(old)
        return None if item is None else (self._old.of(old), item)

    def _its_old_note(self, new: LocatedFinding) -> Hashable:
        place, pair = self._new.of(new), self._pair_of(new)
        return (self._earlier[place], pair[0].item) if place and pair else None

    def _measure(self, old: LocatedFinding) -> Hashable:
        return self._old.of(old) or "header"

    def _its_old_measure(self, new: LocatedFinding) -> Hashable:
        """The fault of a whole voice may now be blamed on another of its notes. A note that was edited has its own."""
        if (place := self._new.of(new)) is None:
            return "header"
        pair = self._pair_of(new)
        if pair and any(
            getattr(pair[0], name) != getattr(pair[1], name) for name in ("pitch", "value", "length", "marks")
        ):
            return None
        return self._earlier.get(place)

    def _its_old_lines(self, new: LocatedFinding) -> Hashable:
        place = self._new.of(new)
        return lines_named(new, self._renumbered(place) if place and place in self._earlier else {})

    def _find_renumbered(self, place: tuple[int, int]) -> Renumbered:
        """A voice or a staff is the one from which most of its notes come."""
        moves = Counter(
            ((kind, str(getattr(now, kind))), str(getattr(was, kind)))
            for was, now in self._partners(place).values()
            for kind in ("voice", "staff")
        )
        return dict(move for move, _ in reversed(moves.most_common()))

    def _pair_of(self, new: LocatedFinding) -> tuple[NoteFacts, NoteFacts] | None:
        place, item = self._new.of(new), self._new.note_of(new)
        if place is None or item is None or place not in self._earlier:
            return None
        return self._partners(place).get(item)

    def _pair_notes(self, place: tuple[int, int]) -> dict[int, tuple[NoteFacts, NoteFacts]]:
        """By its item, give each note of a new measure that was there before, as it was and as it is."""
        pairs = paired_notes(self._old.music(self._earlier[place]), self._new.music(place))
        return {now.item: (was, now) for was, now in pairs.items()}


class _Places:
    """Finds the findings of one document among its facts."""

    def __init__(self, document: ScoreDocument) -> None:
        self.facts = document.facts()
        self._score, self._text = document.score, document.text
        self._parts = {part: place for place, part in enumerate(document.score.parts)}

    def of(self, located: LocatedFinding) -> tuple[int, int] | None:
        return (self._parts[located.slot.part], located.slot.index) if located.slot else None

    def music(self, place: tuple[int, int]) -> Music:
        return self.facts.parts[place[0]].measures[place[1]].music

    def note_of(self, located: LocatedFinding) -> int | None:
        """Give the item of the note on which a finding stands, as the facts count it."""
        if located.slot is None or (item := located.finding.place.item) is None:
            return None
        items = self._score.content(located.slot).items
        if item >= len(items) or not isinstance(items[item], Note):
            return None
        # The facts of MEI and **kern count only notes.
        is_musicxml = self.facts.notation is Notation.MUSICXML
        return item if is_musicxml else sum(isinstance(each, Note) for each in items[:item])

    def subject(self, located: LocatedFinding) -> Hashable:
        return subject(located, self._text)

    def says(self, located: LocatedFinding) -> Hashable:
        place = self.of(located)
        return place and self.music(place).says


def _worded(place: _Key, *words: _Key) -> _Key:
    def key(located: LocatedFinding) -> Hashable:
        where = place(located)
        return None if where is None else (where, *(each(located) for each in words))

    return key


def _message(located: LocatedFinding) -> str:
    return located.finding.message


def _lines(located: LocatedFinding) -> Hashable:
    return lines_named(located, {})
