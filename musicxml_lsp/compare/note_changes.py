"""Says what has become of the notes of a measure, and of their marks."""

from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from fractions import Fraction
from functools import lru_cache
from itertools import groupby

from musicxml_lsp.score import words
from musicxml_lsp.score.items import Meter
from musicxml_lsp.score.time import QUARTER, Time

from .change import Difference, Verb
from .facts import Aspect, Fact, Music, NoteFacts
from .order import ORDER, reordered_marks
from .pairing import Partners

# These stay with one note of a chord. Any other mark means the same on whichever of its notes it is written.
_OF_ONE_NOTE = frozenset(
    (
        "tie",
        "accidental",
        "notehead",
        "fingering",
        "string",
        "fret",
        "instrument",
        "id",
        "print-object",
        "cue",
        "loudness",
    )
)
OF_ITS_PITCH = frozenset(("glissando", "slide", "hammer-on", "pull-off", "bend", "pluck", "harmonic"))
"""These mean another thing on another note of the chord, which takes them over only from a note that has gone."""
# These only say how a note is played or drawn, so they are no further loss when it goes.
_PART_OF_THE_NOTE = (_OF_ONE_NOTE - {"tie", "fingering"}) | {"size"}
_CARRIED = (Aspect.LYRIC, Aspect.MARK, Aspect.TIE)
_PLAINEST, _HAIR = 24, Fraction(1, 100)
_Pair = tuple[NoteFacts, NoteFacts]


def note_differences(old: Music, new: Music, partners: Partners) -> Iterator[Difference]:
    """Notes that were only pushed along by a change before them are left out."""
    pairs = sorted(partners.items(), key=lambda pair: (pair[0].moment, pair[1].moment))
    gone = [note for note in old.notes if note not in partners]
    kept = set(partners.values())
    come = [note for note in new.notes if note not in kept]
    removed, added = _changed_marks(gone, pairs)
    for _, chord in groupby(sorted(gone, key=lambda note: note.moment), key=lambda note: note.moment):
        notes = list(chord)
        yield _gone(notes, [mark for note in notes for mark in removed.get(note, ())], old.meter)
    for _, chord in groupby(sorted(come, key=lambda note: note.moment), key=lambda note: note.moment):
        notes = list(chord)
        sentence = f"{named(notes, new.meter)} is new"
        yield Difference(Aspect.NOTE, Verb.ADDED, _kinds(notes), sentence, (), _items(notes))
    yield from _of_chords(pairs, old, new)
    changed = [(was, now) for was, now in pairs if was[4:6] != now[4:6] or removed.get(was) or added.get(now)]
    for was, now in changed:
        yield from _of_note(was, now, removed.get(was, []), added.get(now, []), old.meter)
    for was, now in ((note, partners[note]) for note in removed if note in partners):
        for marks in reordered_marks(was, now):
            sentence = f"{named([was], old.meter)} has its {_listed(marks)} in another order"
            yield _changed(Aspect.MARK, [marks[0].subject], sentence, [(was, now)])
    if beamed := [(was, now) for was, now in changed if _beams(was) != _beams(now)]:
        sentence = f"the beams differ from {named([beamed[0][0]], old.meter)} on"
        yield _changed(Aspect.BEAM, ["beam"], sentence, beamed)
    yield from _of_voices(pairs, old.meter)


@lru_cache(maxsize=1024)
def beat(time: Time, meter: Meter | None) -> str:
    """After a rounded duration, the beat is the plain one that it just misses."""
    quarters = Fraction(time, QUARTER)
    plain = quarters.limit_denominator(_PLAINEST)
    return words.beat((plain if abs(plain - quarters) < _HAIR else quarters) * QUARTER, meter)


def named(notes: Sequence[NoteFacts], meter: Meter | None) -> str:
    first = notes[0]
    name = _sound(first) if len(notes) == 1 else f"the {first.pitch or 'unpitched'} chord"
    return f"{name} {'before' if first.lead else 'on'} {beat(first.onset, meter)}"


def _sound(note: NoteFacts) -> str:
    return "the rest" if note.rest else str(note.pitch or "the note")


def _items(notes: Iterable[NoteFacts]) -> tuple[int, ...]:
    return tuple(note.item for note in notes)


def _kinds(notes: Iterable[NoteFacts]) -> frozenset[str]:
    return frozenset("rest" if note.rest else "note" for note in notes)


def _beams(note: NoteFacts) -> list[Fact]:
    return [mark for mark in note.marks if mark.aspect is Aspect.BEAM]


def _changed(aspect: Aspect, subjects: Iterable[str], sentence: str, pairs: Sequence[_Pair]) -> Difference:
    old, new = zip(*pairs, strict=True)
    return Difference(aspect, Verb.CHANGED, frozenset(subjects), sentence, _items(old), _items(new))


def _listed(facts: Iterable[Fact]) -> str:
    return words.listed(list(dict.fromkeys(fact.name for fact in facts)))


def _gone(notes: list[NoteFacts], marks: list[Fact], meter: Meter | None) -> Difference:
    lost = tuple(mark for mark in marks if mark.aspect in _CARRIED and mark.subject not in _PART_OF_THE_NOTE)
    sentence = f"{named(notes, meter)} is gone" + (f", with its {_listed(lost)}" if lost else "")
    return Difference(Aspect.NOTE, Verb.REMOVED, _kinds(notes), sentence, _items(notes), (), lost)


def _changed_marks(
    gone: Sequence[NoteFacts], pairs: Sequence[_Pair]
) -> tuple[dict[NoteFacts, list[Fact]], dict[NoteFacts, list[Fact]]]:
    """The marks that each old note has lost and each new one has gained, but for those that stay in their chord."""
    removed = {note: _lacking(note.marks, ()) for note in gone}
    added: dict[NoteFacts, list[Fact]] = {}
    chords: dict[object, list[NoteFacts]] = {}
    for was, now in pairs:
        chords.setdefault(was.moment, []).append(now)
        if was.marks != now.marks:
            removed[was], added[now] = _lacking(was.marks, now.marks), _lacking(now.marks, was.marks)
    partners = dict(pairs)
    for note, marks in removed.items():
        for mark in list(marks):
            for mate in chords.get(note.moment, ()):
                takes_over = note not in partners and (
                    mate.pitch == note.pitch or mark.subject not in _OF_ONE_NOTE
                )
                is_of_the_chord = mark.subject not in _OF_ONE_NOTE and mark.subject not in OF_ITS_PITCH
                if mark in added.get(mate, ()) and (takes_over or is_of_the_chord):
                    added[mate].remove(mark)
                elif not (takes_over and mark in mate.marks):
                    continue
                marks.remove(mark)
                break
    return removed, added


def _lacking(marks: Sequence[Fact], others: Sequence[Fact]) -> list[Fact]:
    """The marks that are not among the others. Their order is no further change where one comes or goes."""
    return [mark for mark in (Counter(marks) - Counter(others)).elements() if mark.subject != ORDER]


def _gaps(music: Music) -> dict[object, Time]:
    """For each chord, how long after the end of the one before it in its voice it starts."""
    gaps: dict[object, Time] = {}
    ends: dict[str, Time] = {}
    for note in sorted(music.notes, key=lambda note: (note.moment, note.item)):
        if note.moment not in gaps:
            gaps[note.moment] = note.onset - ends.get(note.voice, 0)
            ends[note.voice] = note.onset + note.length
    return gaps


def _of_chords(pairs: Sequence[_Pair], old: Music, new: Music) -> Iterator[Difference]:
    old_gaps, new_gaps, reordered = _gaps(old), _gaps(new), _reordered(pairs)
    for (before, after), group in groupby(pairs, key=lambda pair: (pair[0].moment, pair[1].moment)):
        chord = list(group)
        if retimed := [(was, now) for was, now in chord if _timing(was) != _timing(now)]:
            subjects = ["length"] * any(was.length != now.length for was, now in retimed)
            subjects += ["value"] * any(_timing(was)[1:] != _timing(now)[1:] for was, now in retimed)
            name = named([was for was, _ in retimed], old.meter)
            yield _changed(Aspect.RHYTHM, subjects, f"{name} {_new_timing(*retimed[0])}", retimed)
        # Each gap serves once, so a note that has left its chord or joined another does not pass for pushed.
        gaps = old_gaps.pop(before, None), new_gaps.pop(after, None)
        is_displaced = None in gaps or (before, after) in reordered
        was, now = chord[0]
        if was.onset != now.onset and (is_displaced or gaps[0] != gaps[1]):
            said = f"now starts on {words.beat(now.onset, new.meter)}"
        elif was.lead and now.lead and was.voice == now.voice and is_displaced:
            said = "has another place among the grace notes"
        else:
            continue
        yield _changed(Aspect.RHYTHM, ["onset"], f"{named([a for a, _ in chord], old.meter)} {said}", chord)


def _reordered(pairs: Sequence[_Pair]) -> set[object]:
    """Find the chords that have passed others of their voice, each as its old and its new moment."""
    moves = {(was.moment, now.moment) for was, now in pairs}
    old_order = sorted(moves, key=lambda move: (move[1][0], *move))
    new_order = sorted(moves, key=lambda move: (move[1][0], move[0][0], *move[::-1]))
    return {move for move, other in zip(old_order, new_order, strict=True) if move != other}


def _timing(note: NoteFacts) -> tuple[object, ...]:
    return note.length, note.value, bool(note.lead)


def _new_timing(was: NoteFacts, now: NoteFacts) -> str:
    if bool(was.lead) != bool(now.lead):
        return "is now a grace note" if now.lead else "is no longer a grace note"
    if was.value == now.value:
        return f"now lasts {words.length(now.length)}, not {words.length(was.length)}"
    before, after = (words.a(words.value_name(each.value)) if each.value else None for each in (was, now))
    if after is None:
        return "has no written value now"
    return f"is now {after}, not {before}" if before else f"is now written as {after}"


def _of_note(
    was: NoteFacts, now: NoteFacts, removed: list[Fact], added: list[Fact], meter: Meter | None
) -> Iterator[Difference]:
    name, marks = named([was], meter), [mark for mark in (*removed, *added) if mark.aspect is not Aspect.BEAM]
    if (was.rest, was.pitch) != (now.rest, now.pitch):
        aspect, subjects = (
            (Aspect.PITCH, {"pitch"}) if was.rest == now.rest else (Aspect.NOTE, {"note", "rest"})
        )
        subjects |= {mark.subject for mark in marks if mark.aspect is Aspect.PITCH and was.rest == now.rest}
        yield _changed(aspect, subjects, f"{name} is now {_sound(now).replace('the ', 'a ')}", [(was, now)])
        marks = [mark for mark in marks if mark.aspect is not Aspect.PITCH]
    if bool(was.lead) != bool(now.lead):
        marks = [mark for mark in marks if mark.subject != "grace"]
    if was.value != now.value:
        marks = [mark for mark in marks if mark.subject != "value"]
    for aspect, subject in dict.fromkeys(mark[:2] for mark in marks):
        lost, gained = ([mark for mark in side if mark[:2] == (aspect, subject)] for side in (removed, added))
        if not lost:
            verb, said = Verb.ADDED, f"now has the {_listed(gained)}"
        elif not gained:
            verb, said = Verb.REMOVED, f"has lost its {_listed(lost)}"
        elif _listed(lost) == _listed(gained):
            verb, said = Verb.CHANGED, f"has its {_listed(lost)} in another form"
        else:
            verb, said = Verb.CHANGED, f"has the {_listed(gained)} in place of the {_listed(lost)}"
        yield Difference(aspect, verb, frozenset([subject]), f"{name} {said}", (was.item,), (now.item,))


def _of_voices(pairs: Sequence[_Pair], meter: Meter | None) -> Iterator[Difference]:
    """One for all the notes that go from one voice or staff to the same other."""
    moves: dict[tuple[str, object, object], list[_Pair]] = {}
    for was, now in pairs:
        for subject, before, after in (("voice", was.voice, now.voice), ("staff", was.staff, now.staff)):
            if before != after:
                moves.setdefault((subject, before, after), []).append((was, now))
    for (subject, source, target), moved in moves.items():
        more = (
            f" and {len(moved) - 1} more {'notes' if len(moved) > 2 else 'note'} are" if moved[1:] else " is"
        )
        where = f"{'in' if subject == 'voice' else 'on'} {subject} {target}, not {source}"
        yield _changed(Aspect.VOICE, [subject], f"{named([moved[0][0]], meter)}{more} now {where}", moved)
