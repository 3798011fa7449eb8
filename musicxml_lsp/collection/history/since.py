"""Tells the findings that a score already had at a git revision from its new ones."""

import re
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
from musicxml_lsp.compare.facts import Music, Notation
from musicxml_lsp.compare.pairing import paired_notes
from musicxml_lsp.rules.base import Rule
from musicxml_lsp.score.items import Note
from musicxml_lsp.source.disk.files import SavedScore, load
from musicxml_lsp.source.limits import Unreadable

from .git import Committed

# The numbers of measures and lines move, and durations change with the divisions. The octave of a pitch stays.
_NUMBER = re.compile(r"(?<![A-G♯♭0-9])[0-9][0-9,.]*")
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
    """The ways in which an old finding and a new one can be the same, from the surest on."""

    def __init__(self, old: ScoreDocument, new: ScoreDocument) -> None:
        self._old, self._new = _Places(old), _Places(new)
        self._earlier = earlier_places(self._old.facts.parts, self._new.facts.parts)
        self._partners = cache(self._pair_notes)

    def keys(self) -> Iterator[tuple[_Key, _Key]]:
        old, new = self._old, self._new

        def then(located: LocatedFinding) -> Hashable:
            place = new.of(located)
            return place and self._earlier.get(place, "new")

        def its_old_note(located: LocatedFinding) -> Hashable:
            place, item = new.of(located), new.note_of(located)
            if place is None or item is None or place not in self._earlier:
                return None
            return self._earlier[place], self._partners(place).get(item, "new")

        def its_note(located: LocatedFinding) -> Hashable:
            return None if (item := old.note_of(located)) is None else (old.of(located), item)

        # On the same note, however that has changed. Two faults of one note are first told apart by their words.
        yield (
            (lambda f: its_note(f) and (its_note(f), _gist(f))),
            (lambda f: its_old_note(f) and (its_old_note(f), _gist(f))),
        )
        yield its_note, its_old_note
        # In the same words, in the same measure or in the header.
        yield (lambda f: (old.of(f), f.finding.message)), (lambda f: (then(f), f.finding.message))
        # A fault of a whole measure or voice may be blamed on another of its notes now.
        yield (
            (lambda f: (old.of(f), f.finding.voice, _gist(f))),
            (lambda f: (then(f), f.finding.voice, _gist(f))),
        )
        # In a measure that has moved past others.
        yield old.with_its_music, new.with_its_music

    def _pair_notes(self, place: tuple[int, int]) -> dict[int, int]:
        """For each note of a new measure that was there before, give its old item."""
        pairs = paired_notes(self._old.music(self._earlier[place]), self._new.music(place))
        return {now.item: was.item for was, now in pairs.items()}


class _Places:
    """Finds the findings of one document among its facts."""

    def __init__(self, document: ScoreDocument) -> None:
        self.facts = document.facts()
        self._score = document.score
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

    def with_its_music(self, located: LocatedFinding) -> Hashable:
        place = self.of(located)
        return place and (self.music(place).says, _gist(located))


def _gist(located: LocatedFinding) -> str:
    return _NUMBER.sub("#", located.finding.message)
