"""Folds the changes that have one cause into one: through a part, through all parts, or through a measure."""

from collections.abc import Callable, Hashable, Iterator, Sequence
from fractions import Fraction

from musicxml_lsp.compare.change import ScoreChange, Side, Verb
from musicxml_lsp.compare.facts import Aspect, NoteFacts, PartFacts, ScoreFacts
from musicxml_lsp.compare.note_changes import named
from musicxml_lsp.score import words
from musicxml_lsp.score.time import magnitude
from musicxml_lsp.score.values import TYPES

from .joining import as_one, joined
from .spanning import joined_across_barlines

_FEWEST, _FEWEST_MEASURES, _FEWEST_IN_A_RUN = 12, 4, 3
_ROUNDING = TYPES["128th"]
_OF_ONE_KIND = (Aspect.LYRIC, Aspect.MARK, Aspect.SIGN, Aspect.BEAM, Aspect.TIE, Aspect.LAYOUT)
_PLURALS = {
    "harmony": "chord symbols",
    "figured-bass": "figures",
    "dynamics": "dynamics",
    "words": "words",
    "wedge": "hairpins",
    "sound": "playback settings",
    "loudness": "loudness values",
    "layout": "positions and styles",
    "print": "page settings",
}
# Programs number these by the place of the part.
_OF_ITS_PLACE = frozenset(("part id", "midi-channel", "midi-device"))

_Fold = Callable[[list[ScoreChange]], ScoreChange | None]


def folded(changes: list[ScoreChange], old: ScoreFacts, new: ScoreFacts) -> list[ScoreChange]:
    if any(change.what.subjects in ({"part"}, {"part order"}) for change in changes):
        changes = [change for change in changes if not change.what.subjects <= _OF_ITS_PLACE]
    changes, sides = _without_layout_of_lone_signs(changes), _Sides(old, new)
    single = set(changes)
    changes = _fold(changes, sides.kind, sides.through_the_part)
    # What runs through the score comes first, and not at the measure where it starts.
    changes.sort(key=lambda change: ("transposition" not in change.what.subjects, change in single))
    changes = joined_across_barlines(joined(changes, old, new), old, new)
    changes = _fold(changes, sides.rounding, _of_rounding)
    changes = _fold(changes, sides.new_value, sides.of_a_run)
    return _fold(changes, _shared_sign, sides.through_all_parts)


def _without_layout_of_lone_signs(changes: list[ScoreChange]) -> list[ScoreChange]:
    """A sign that is new or gone brings or takes its position."""

    def whose(change: ScoreChange) -> Hashable:
        return change.old, change.what.verb, change.what.old_items, change.what.new_items

    lone = {
        whose(each) for each in changes if each.aspect is Aspect.SIGN and each.what.verb is not Verb.CHANGED
    }
    return [each for each in changes if each.what.subjects != {"layout"} or whose(each) not in lone]


def _fold(
    changes: list[ScoreChange], key: Callable[[ScoreChange], Hashable], fold: _Fold
) -> list[ScoreChange]:
    """Put one change in the place of the first of each group for which `fold` has one."""
    groups: dict[Hashable, list[int]] = {}
    for at, change in enumerate(changes):
        if change.old and change.new and change.old.measure_index is not None and (found := key(change)):
            groups.setdefault(found, []).append(at)
    result: list[ScoreChange | None] = list(changes)
    for places in groups.values():
        if places[1:] and (one := fold([changes[at] for at in places])):
            for at in places:
                result[at] = None
            result[places[0]] = one
    return [change for change in result if change]


def _shared_sign(change: ScoreChange) -> Hashable:
    is_shared = change.aspect in (Aspect.SIGN, Aspect.MEASURE)
    return is_shared and change.old and (change.old.measure_index, change.what.sentence)


def _line(note: NoteFacts, subjects: frozenset[str]) -> str:
    return f"voice {note.voice}" if "voice" in subjects else f"staff {note.staff}"


def _of_rounding(group: list[ScoreChange]) -> ScoreChange:
    count = len({item for change in group for item in change.what.old_items})
    return as_one(group, f"the times of {count} notes differ by a rounding")


class _Sides:
    """The two scores, for looking up what a change is about."""

    def __init__(self, old: ScoreFacts, new: ScoreFacts) -> None:
        self._old, self._new, self._labels = old, new, old.labels()

    def kind(self, change: ScoreChange) -> Hashable:
        """Changes of one kind in one part have the same."""
        what, part = change.what, change.old and change.old.part
        if what.aspect in _OF_ONE_KIND or what.subjects == {"accidental"}:
            return len(what.subjects) == 1 and (part, what.aspect, what.verb, what.subjects)
        if what.subjects in ({"voice"}, {"staff"}, {"length", "value"}) and (pair := self._notes(change)):
            was, now = pair
            if what.aspect is Aspect.VOICE:
                return part, _line(was, what.subjects), _line(now, what.subjects)
            return was.length and (part, Fraction(now.length, was.length))
        return None

    def through_the_part(self, group: list[ScoreChange]) -> ScoreChange | None:
        first, what = group[0], group[0].what
        assert first.old and first.new
        if len(group) < _FEWEST or len({change.old for change in group}) < _FEWEST_MEASURES:
            return None
        part = self._old.parts[first.old.part or 0]
        is_added = what.verb is Verb.ADDED
        count = sum(len(each.what.new_items if is_added else each.what.old_items) or 1 for each in group)
        subject, pair = min(what.subjects), self._notes(first)
        if what.aspect is Aspect.VOICE and pair:
            source, target = (_line(note, what.subjects) for note in pair)
            needed = sum(_line(note, what.subjects) == source for note in _all_notes(part)) // 2
            sentence = f"{count:,} notes have moved from {source} to {target}"
        elif what.aspect is Aspect.RHYTHM and pair:
            needed = sum(bool(note.length and note.value) for note in _all_notes(part))
            factor = Fraction(pair[1].length, pair[0].length)
            sentence = f"all notes are now {words.number(factor)} times as long"
        else:
            needed = _carriers(self._new.parts[first.new.part or 0] if is_added else part, subject)
            said = {Verb.ADDED: "are new", Verb.REMOVED: "are gone"}.get(what.verb, "have changed")
            sentence = f"all {_PLURALS.get(subject, subject.replace('-', ' ') + 's')} {said}"
        # A line that says "all" must not hide any exception.
        if not 0 < needed <= count:
            return None
        name = self._labels[first.old.part or 0] if len(self._labels) > 1 else None
        message = f"Throughout {name or 'the score'}: {sentence}."
        return first._replace(what=what._replace(sentence=sentence), message=message)

    def new_value(self, change: ScoreChange) -> Hashable:
        """The changes in one measure have the same if their notes go from one written value to the same other."""
        if (
            "value" in change.what.subjects
            and (pair := self._notes(change))
            and pair[0].value
            and pair[1].value
        ):
            return pair[0].value != pair[1].value and (change.old, pair[0].value, pair[1].value)
        return None

    def of_a_run(self, group: list[ScoreChange]) -> ScoreChange | None:
        side, pair = group[0].old, self._notes(group[0])
        assert side and pair and pair[0].value and pair[1].value
        if len(group) < _FEWEST_IN_A_RUN:
            return None
        meter = self._old.parts[side.part or 0].measures[side.measure_index or 0].music.meter
        was, now = (words.a(words.value_name(value)) for value in (pair[0].value, pair[1].value))
        return as_one(
            group, f"{named([pair[0]], meter)} and {len(group) - 1} more are now each {now}, not {was}"
        )

    def rounding(self, change: ScoreChange) -> Hashable:
        """The changes in one measure have the same if nobody could hear them."""
        if change.what.subjects <= {"length", "onset"} and (pair := self._notes(change)):
            was, now = pair
            is_slight = magnitude(was.length - now.length) < _ROUNDING
            if is_slight and (
                "length" in change.what.subjects or magnitude(was.onset - now.onset) < _ROUNDING
            ):
                return change.old
        return None

    def through_all_parts(self, group: list[ScoreChange]) -> ScoreChange | None:
        first = group[0]
        parts = {change.old.part for change in group if change.old}
        if (
            not first.old
            or not first.message.startswith("Measure ")
            or not len(group) == len(parts) == len(self._old.parts)
        ):
            return None
        number = first.old.measure or (first.old.measure_index or 0) + 1
        return first._replace(message=f"Measure {number}, all parts: {first.what.sentence}.")

    def _notes(self, change: ScoreChange) -> tuple[NoteFacts, NoteFacts] | None:
        was = _note(self._old, change.old, change.what.old_items)
        now = _note(self._new, change.new, change.what.new_items)
        return (was, now) if was and now else None


def _note(score: ScoreFacts, side: Side | None, items: Sequence[int]) -> NoteFacts | None:
    if side is None or side.part is None or side.measure_index is None or not items:
        return None
    music = score.parts[side.part].measures[side.measure_index].music
    return next((note for note in music.notes if note.item == items[0]), None)


def _all_notes(part: PartFacts) -> Iterator[NoteFacts]:
    return (note for measure in part.measures for note in measure.music.notes)


def _carriers(part: PartFacts, subject: str) -> int:
    """Count the notes and signs that have something of this subject."""
    signs = sum(sign.fact.subject == subject for measure in part.measures for sign in measure.music.signs)
    return signs + sum(any(mark.subject == subject for mark in note.marks) for note in _all_notes(part))
