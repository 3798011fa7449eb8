"""Joins the two halves of one edit within a measure, such as both ends of a new slur."""

from collections.abc import Iterator, Sequence
from itertools import combinations
from typing import NamedTuple

from musicxml_lsp.compare.change import ScoreChange, Side, Verb
from musicxml_lsp.compare.facts import Aspect, Music, Notation, NoteFacts, ScoreFacts
from musicxml_lsp.compare.note_changes import named

_SPANNERS = {"tie": "tie", "slur": "slur", "tuplet": "tuplet bracket", "glissando": "glissando"}
# A measure with more changes than this was rewritten, and trying each two of them would be slow.
_MOST_CHANGES = 64


class _Half(NamedTuple):
    change: ScoreChange
    was: list[NoteFacts]
    now: list[NoteFacts]


def joined(changes: list[ScoreChange], old: ScoreFacts, new: ScoreFacts) -> list[ScoreChange]:
    """Put each joined change in the place of its first half."""
    by_measure: dict[tuple[Side, Side], list[int]] = {}
    for at, change in enumerate(changes):
        is_of_notes = change.aspect is Aspect.NOTE or change.what.subjects <= _SPANNERS.keys()
        if is_of_notes and change.old and change.new and change.old.measure_index is not None:
            by_measure.setdefault((change.old, change.new), []).append(at)
    result: dict[int, ScoreChange] = dict(enumerate(changes))
    for sides, places in by_measure.items():
        if not 1 < len(places) <= _MOST_CHANGES:
            continue
        was, now = _music(old, sides[0]), _music(new, sides[1])
        free = {
            at: _Half(
                changes[at], _notes(was, changes[at].what.old_items), _notes(now, changes[at].what.new_items)
            )
            for at in places
        }
        for a, b in combinations(places, 2):
            if (
                a in free
                and b in free
                and (one := next(_ways(free[a], free[b], was, now, old.notation), None))
            ):
                result[a] = one
                del result[b], free[a], free[b]
    return list(result.values())


def as_one(group: list[ScoreChange], sentence: str) -> ScoreChange:
    """Join changes that stand in one measure."""
    first = group[0]
    old = tuple(sorted({item for change in group for item in change.what.old_items}))
    new = tuple(sorted({item for change in group for item in change.what.new_items}))
    what = first.what._replace(sentence=sentence, old_items=old, new_items=new)
    return first._replace(what=what, message=first.message.replace(first.what.sentence, sentence))


def _music(score: ScoreFacts, side: Side) -> Music:
    return score.parts[side.part or 0].measures[side.measure_index or 0].music


def _notes(music: Music, items: Sequence[int]) -> list[NoteFacts]:
    return [note for note in music.notes if note.item in items]


def _ways(first: _Half, second: _Half, old: Music, new: Music, notation: Notation) -> Iterator[ScoreChange]:
    if first.change.aspect is second.change.aspect is Aspect.NOTE:
        yield from _chord_and_rest(first, second, old)
        if notation is Notation.PLAIN:
            yield from _pitch_in_another_voice(first, second, old)
    elif first.change.what[:3] == second.change.what[:3]:
        yield from _both_ends(first, second, old, new)


def _both_ends(first: _Half, second: _Half, old: Music, new: Music) -> Iterator[ScoreChange]:
    what = first.change.what
    noun = _SPANNERS.get(min(what.subjects))
    if not (noun and what.verb is not Verb.CHANGED and all((*first[1:], *second[1:]))):
        return
    is_new = what.verb is Verb.ADDED
    (without, start), (other, stop) = (
        (half.was[0], half.now[0]) if is_new else (half.now[0], half.was[0]) for half in (first, second)
    )

    def ends(note: NoteFacts, bare: NoteFacts) -> set[str]:
        return {mark.name for mark in note.marks if mark.subject in what.subjects and mark not in bare.marks}

    if (ends(start, without), ends(stop, other)) != ({f"{noun} start"}, {f"{noun} stop"}):
        return
    music = new if is_new else old
    if what.aspect is Aspect.TIE:
        belong = (start.pitch, start.onset + start.length) == (stop.pitch, stop.onset)
    else:
        between = (note for note in music.notes if start.moment < note.moment < stop.moment)
        belong = start.moment < stop.moment and not any(
            mark.subject in what.subjects for note in between for mark in note.marks
        )
    if belong and start.voice == stop.voice:
        span = f"from {named([start], music.meter)} to {named([stop], music.meter)}"
        yield as_one([first.change, second.change], f"the {noun} {span} is {'new' if is_new else 'gone'}")


def _chord_and_rest(first: _Half, second: _Half, old: Music) -> Iterator[ScoreChange]:
    """One note of the chord is paired with the rest, and the others are gone or new."""
    if first.change.what.verb is Verb.CHANGED or not (second.was and second.now):
        return
    if first.was and second.now[0].rest and first.was[0].moment == second.was[0].moment:
        sentence = f"{named(second.was + first.was, old.meter)} is now a rest"
    elif first.now and second.was[0].rest and first.now[0].moment == second.now[0].moment:
        sentence = f"{named(second.was, old.meter)} is now the {second.now[0].pitch or 'unpitched'} chord"
    else:
        return
    yield as_one([second.change, first.change], sentence)


def _pitch_in_another_voice(first: _Half, second: _Half, old: Music) -> Iterator[ScoreChange]:
    """Across formats voices do not count, so a note that takes the place of another is that note."""
    if (len(first.was), len(first.now), len(second.was), len(second.now)) != (1, 0, 0, 1):
        return
    was, now = first.was[0], second.now[0]
    if (
        was.pitch
        and now.pitch
        and (was.onset, was.lead, was.length, was.marks) == (now.onset, now.lead, now.length, now.marks)
    ):
        one = as_one([first.change, second.change], f"{named([was], old.meter)} is now {now.pitch}")
        what = one.what._replace(aspect=Aspect.PITCH, verb=Verb.CHANGED, subjects=frozenset(["pitch"]))
        yield one._replace(what=what)
