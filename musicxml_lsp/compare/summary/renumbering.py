"""Drops the changes to numbers that only link the ends of a slur, a line or a group, and link the same as before."""

from collections import Counter
from collections.abc import Hashable, Iterator, Sequence
from functools import cache
from typing import NamedTuple

from musicxml_lsp.compare.change import ScoreChange, Side, Verb
from musicxml_lsp.compare.elements import attribute_of, without_number
from musicxml_lsp.compare.facts import Fact, Music, ScoreFacts
from musicxml_lsp.compare.note_changes import OF_ITS_PITCH
from musicxml_lsp.score.time import Time

# Their number joins notes that start together.
_AT_ONCE = frozenset(("arpeggiate", "non-arpeggiate"))
# These stop at the end of a note, so one note may have both ends. Any other stops before the next one starts.
_TO_THE_NOTES_END = frozenset(("wavy-line", "tuplet"))
# All whose number has the schema's type `number-level`.
_NUMBERED = frozenset(
    (
        *("slur", "tie", "glissando", "slide", "hammer-on", "pull-off", "other-notation"),
        *("wedge", "dashes", "bracket", "octave-shift", "pedal", *_AT_ONCE, *_TO_THE_NOTES_END),
    )
)
_OPENING = frozenset(("start", "crescendo", "diminuendo", "up", "down", "sostenuto", "resume"))
_CLOSING = frozenset(("stop", "discontinue"))
# A longer search would read much of the score for each line that has lost an end.
_MOST_MEASURES = 200


class _End(NamedTuple):
    """An end of a slur or a line, or a point within it."""

    time: tuple[Time, int, int]
    """Its onset, its lead, and its turn among the ends that share both."""
    line: Hashable
    """Its voice, or for a direction its staff."""
    height: int
    """Its note's place in the chord from the bottom, if the mark belongs to one pitch. Else 0."""
    item: int | None
    number: str
    type: str | None
    mark: Fact
    """It has no number."""
    manner: Hashable = None
    """All else that must stay as it is: a direction's voice and how it is played, or the pitch of a tied note."""

    def leads(self, step: int) -> bool:
        """Tell whether its line goes on after it (1), or before it (-1)."""
        return self.type not in (_CLOSING if step > 0 else _OPENING)


def without_renumberings(changes: list[ScoreChange], old: ScoreFacts, new: ScoreFacts) -> list[ScoreChange]:
    was, now = _Links(old), _Links(new)
    has_its_groups = _groups(old) == _groups(new)

    def is_renumbering(change: ScoreChange) -> bool:
        what = change.what
        if what.subjects == {"part-group"}:
            return has_its_groups
        if what.verb is not Verb.CHANGED or len(what.subjects) != 1 or not what.subjects <= _NUMBERED:
            return False
        before = was.around(change.old, min(what.subjects), what.old_items)
        after = now.around(change.new, min(what.subjects), what.new_items)
        return any(ours and ours == theirs for ours, theirs in zip(before, after, strict=False))

    return [change for change in changes if not is_renumbering(change)]


def _groups(score: ScoreFacts) -> Counter[Hashable]:
    """What each end of a group of parts says, with the number of parts before it, and for a stop with its start."""
    facts = (fact for fact in score.header if fact.subject == "part-group")
    groups: Counter[Hashable] = Counter()
    started: dict[str | None, Hashable] = {}
    parts = 0
    for entry in score.part_list:
        parts += entry.is_part
        if not entry.is_part and (fact := next(facts, None)):
            end, number = (parts, without_number(fact)), attribute_of(fact, "number")
            if attribute_of(fact, "type") == "stop":
                groups[end, started.pop(number, None)] += 1
            else:
                groups[end] += 1
                started[number] = end
    groups.update(facts)
    return groups


class _Links:
    """Finds where the ends in one score lead. It reads only the measures that it must."""

    def __init__(self, score: ScoreFacts) -> None:
        self._score = score
        self._ends = cache(self._read_ends)

    def around(self, side: Side | None, subject: str, items: Sequence[int]) -> list[Counter[Hashable] | None]:
        """Give the links of these items, and then of all that stand with them, since equal ends may change roles."""
        if side is None or side.part is None or side.measure_index is None:
            return []
        part, measure = side.part, side.measure_index
        ends = self._ends(part, measure, subject)
        own = [end for end in ends if end.item in items]
        places = {(end.time[:2], end.line) for end in own}
        together = [end for end in ends if (end.time[:2], end.line) in places]
        links = {end: self._link(part, measure, end) for end in together}
        return [
            Counter((end.mark, end.manner, end.height, links[end]) for end in group)
            if all(links[end] for end in group)
            else None
            for group in (own, together)
        ]

    def _link(self, part: int, measure: int, end: _End) -> Hashable:
        """Equal for two ends that lead to the same places. None if an end leads nowhere."""
        subject = end.mark.subject
        if subject == "tie":
            # Its pitch tells where it leads.
            return subject
        if subject in _AT_ONCE:
            mates = (each for each in self._ends(part, measure, subject) if each.time == end.time)
            return frozenset((each.line, each.height) for each in mates if each.number == end.number)
        ways = tuple(self._way(part, measure, end, step) for step in (1, -1) if end.leads(step))
        return ways if any(ways) else None

    def _way(self, part: int, measure: int, end: _End, step: int) -> frozenset[Hashable]:
        """The nearest ends with its number. Those in its own line are preferred, if they face it."""
        nearest: list[tuple[int, _End]] = []
        for distance, group in self._beyond(part, measure, end, step):
            nearest = nearest or [(distance, each) for each in group]
            if own := [each for each in group if each.line == end.line]:
                nearest = [(distance, each) for each in own if each.leads(-step)] or nearest
                break
        return frozenset((distance, each.time, each.line, each.height) for distance, each in nearest)

    def _beyond(self, part: int, measure: int, end: _End, step: int) -> Iterator[tuple[int, list[_End]]]:
        """The ends with its number after it or before it, one time after the other."""
        last = len(self._score.parts[part].measures) if step > 0 else -1
        for distance, index in enumerate(range(measure, last, step)[:_MOST_MEASURES]):
            ends = [each for each in self._ends(part, index, end.mark.subject) if each.number == end.number]
            for time in sorted({each.time for each in ends})[::step]:
                if distance or (time > end.time if step > 0 else time < end.time):
                    yield distance, [each for each in ends if each.time == time]

    def _read_ends(self, part: int, measure: int, subject: str) -> list[_End]:
        return list(_ends_in(self._score.parts[part].measures[measure].music, subject))


def _ends_in(music: Music, subject: str) -> Iterator[_End]:
    def end(fact: Fact, onset: Time, lead: int, line: Hashable, height: int, item: int | None) -> _End:
        kind = attribute_of(fact, "type")
        turn = (kind in _OPENING) - (kind in _CLOSING)
        time = onset, lead, -turn if subject in _TO_THE_NOTES_END else turn
        return _End(time, line, height, item, attribute_of(fact, "number") or "1", kind, without_number(fact))

    for note in music.notes:
        for mark in (mark for mark in note.marks if mark.subject == subject):
            height = 0
            if note.pitch and (subject in OF_ITS_PITCH or subject in _AT_ONCE):
                chord = (each.pitch for each in music.notes if each.moment == note.moment)
                height = sum(pitch.height < note.pitch.height for pitch in chord if pitch)
            found = end(mark, note.onset, note.lead, note.voice, height, note.item)
            yield found._replace(manner=note.pitch) if subject == "tie" else found
    for sign in music.signs:
        if sign.fact.subject == subject:
            # A tuplet bracket is a sign where it stands on a hidden rest.
            line = sign.voice if subject == "tuplet" else sign.staff
            yield end(sign.fact, sign.time, 0, line, 0, sign.item)._replace(manner=(sign.voice, sign.manner))
