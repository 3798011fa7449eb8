"""Lists the changes from one score to another, each in a musician's words."""

from collections import Counter
from collections.abc import Container, Iterator, Sequence
from itertools import accumulate, pairwise

from musicxml_lsp.score import words

from .alignment import Column, aligned_together, paired_measures, paired_parts
from .barlines import as_one, stretches
from .change import Difference, ScoreChange, Side, Verb
from .common_ground import on_common_ground
from .facts import Aspect, Fact, Listed, MeasureFacts, Music, Notation, ScoreFacts
from .note_changes import note_differences
from .pairing import in_unchanged_voices, paired_notes
from .sign_changes import sign_differences

_REORDERED = "the parts are listed in another order"


def score_changes(old: ScoreFacts, new: ScoreFacts) -> list[ScoreChange]:
    old, new = on_common_ground(old, new)
    changes = header_changes(old.header, new.header) + part_list_changes(old.part_list, new.part_list)
    pairs, labels, new_labels = paired_parts(old.parts, new.parts), old.labels(), new.labels()
    is_reordered = any(first[1] > second[1] for first, second in pairwise(pairs))
    if is_reordered and not any("part order" in change.what.subjects for change in changes):
        if any(old.parts[a].id != new.parts[b].id for a, b in pairs):
            changes.append(_of_header("part order", _REORDERED))
    for a, b in pairs if old.notation is Notation.MUSICXML else ():
        if (was := old.parts[a].id) != (now := new.parts[b].id):
            sentence = f"the part {words.quoted(was or '')} now has the id {words.quoted(now or '')}"
            changes.append(_of_header("part id", sentence))
        sides = Side(a, was), Side(b, now)
        changes += [
            ScoreChange(what, f"Part {words.quoted(labels[a])}: {what.sentence}.", *sides)
            for what in _fact_differences(old.parts[a].entry, new.parts[b].entry)
        ]
    for at in sorted(set(range(len(old.parts))) - {a for a, _ in pairs}):
        changes.append(_of_part(labels[at], Verb.REMOVED, Side(at, old.parts[at].id), None))
    for at in sorted(set(range(len(new.parts))) - {b for _, b in pairs}):
        changes.append(_of_part(new_labels[at], Verb.ADDED, None, Side(at, new.parts[at].id)))
    together = aligned_together(old.parts, new.parts, pairs)
    for group in together:
        changes += _of_parts(old, new, group, labels, is_all=len(together) == 1)
    return changes


def header_changes(old: Sequence[Fact], new: Sequence[Fact]) -> list[ScoreChange]:
    return [
        ScoreChange(what, f"{words.capital(what.sentence)}.", Side(None), Side(None))
        for what in _fact_differences(old, new)
    ]


def part_list_changes(old: Sequence[Listed], new: Sequence[Listed]) -> list[ScoreChange]:
    """Of the order among the entries that both have. One that comes or goes is a change of the header."""
    ours, theirs = Counter(old), Counter(new)
    shared = {entry for entry in ours if entry.is_part and ours[entry] == theirs[entry] == 1}
    if [entry for entry in old if entry in shared] != [entry for entry in new if entry in shared]:
        return [_of_header("part order", _REORDERED)]
    if all(entry.is_part for entry in (ours - theirs) + (theirs - ours)):
        if _group_ends(old, shared) != _group_ends(new, shared):
            return [_of_header("part-group", "a group now spans other parts")]
    return []


def _group_ends(entries: Sequence[Listed], parts: Container[Listed]) -> list[tuple[int, str]]:
    """Each with the number of these parts that come before it."""
    counts = accumulate(int(entry in parts) for entry in entries)
    return sorted(
        (count, entry.key) for count, entry in zip(counts, entries, strict=True) if not entry.is_part
    )


def _of_header(subject: str, sentence: str) -> ScoreChange:
    what = Difference(Aspect.HEADER, Verb.CHANGED, frozenset([subject]), sentence)
    return ScoreChange(what, f"{words.capital(sentence)}.", Side(None), Side(None))


def measure_changes(
    old: MeasureFacts,
    new: MeasureFacts,
    sides: tuple[Side, Side],
    part_name: str | None,
    named: Container[int] = (),
) -> list[ScoreChange]:
    """Of two measures that belong together, whatever their numbers. `named` is as for `paired_notes`."""
    found = list(_fact_differences(old.heading, new.heading))
    if old.source != new.source:
        found += music_differences(old.music, new.music, named)
    return [placed(what, sides, part_name) for what in found]


def placed(what: Difference, sides: tuple[Side, Side], part_name: str | None) -> ScoreChange:
    return ScoreChange(what, f"{_where(sides[0], part_name)}: {what.sentence}.", *sides)


def music_differences(old: Music, new: Music, named: Container[int] = ()) -> list[Difference]:
    unchanged = in_unchanged_voices(old, new)
    voices = {note.voice for note in unchanged}
    was, now = old.without(voices), new.without(voices)
    if was.says == now.says:
        return []
    partners = paired_notes(was, now, named)
    found = [*note_differences(was, now, partners), *sign_differences(old, new, unchanged | partners, named)]
    if old.length != new.length and not any(what.aspect in (Aspect.NOTE, Aspect.RHYTHM) for what in found):
        sentence = f"it now lasts {words.quarters(new.length)}, not {words.quarters(old.length)}"
        found.append(Difference(Aspect.RHYTHM, Verb.CHANGED, frozenset(["measure length"]), sentence))
    return found


def renumbering(old: Side, new: Side) -> ScoreChange:
    what = Difference(
        Aspect.MEASURE, Verb.CHANGED, frozenset(["number"]), f"it now has the number {new.measure}"
    )
    return ScoreChange(what, f"{_where(old, None)}: {what.sentence}.", old, new)


def _where(side: Side, part_name: str | None) -> str:
    return ", ".join(filter(None, (f"Measure {side.measure or (side.measure_index or 0) + 1}", part_name)))


def _fact_differences(old: Sequence[Fact], new: Sequence[Fact]) -> Iterator[Difference]:
    come = list((Counter(new) - Counter(old)).elements())
    for was in (Counter(old) - Counter(new)).elements():
        if now := next((fact for fact in come if fact.subject == was.subject), None):
            come.remove(now)
            said = "has another form" if was.name == now.name else f"is now the {now.name}"
            yield Difference(was.aspect, Verb.CHANGED, frozenset([was.subject]), f"the {was.name} {said}")
        else:
            yield Difference(was.aspect, Verb.REMOVED, frozenset([was.subject]), f"the {was.name} is gone")
    for now in come:
        yield Difference(now.aspect, Verb.ADDED, frozenset([now.subject]), f"the {now.name} is new")


def _of_part(label: str, verb: Verb, old: Side | None, new: Side | None) -> ScoreChange:
    sentence = f"the part {words.quoted(label)} is {'new' if new else 'gone'}"
    return ScoreChange(
        Difference(Aspect.HEADER, verb, frozenset(["part"]), sentence),
        f"{words.capital(sentence)}.",
        old,
        new,
    )


def _of_parts(
    old: ScoreFacts, new: ScoreFacts, group: list[tuple[int, int]], labels: list[str], is_all: bool
) -> Iterator[ScoreChange]:
    """Of paired parts that have the same number of measures on each side."""
    ours: list[Column] = list(zip(*(old.parts[a].measures for a, _ in group), strict=True))
    theirs: list[Column] = list(zip(*(new.parts[b].measures for _, b in group), strict=True))
    names = [labels[a] if len(old.parts) > 1 else None for a, _ in group]
    whose = None if is_all else words.listed([name for name in names if name])

    def side(score: ScoreFacts, part: int, measure: MeasureFacts) -> Side:
        return Side(part, score.parts[part].id, measure.number, measure.index)

    next_old = next_new = 0
    shifts: list[int | None] = [0] * len(group)
    ending = range(len(ours), len(ours)), range(len(theirs), len(theirs))
    for a, b in [*stretches(ours, theirs, paired_measures(ours, theirs)), ending]:
        if lost := [side(old, group[0][0], column[0]) for column in ours[next_old : a.start]]:
            yield _of_measures(lost, whose, Verb.REMOVED)
        if added := [side(new, group[0][1], column[0]) for column in theirs[next_new : b.start]]:
            yield _of_measures(added, whose, Verb.ADDED)
        next_old, next_new = a.stop, b.stop
        renumbered: dict[tuple[str | None, str | None], ScoreChange] = {}
        for rank, (first, second) in enumerate(group if a else ()):
            was, now = as_one([ours[at][rank] for at in a]), as_one([theirs[at][rank] for at in b])
            sides = side(old, first, was), side(new, second, now)
            if len(a) != len(b) and not rank:
                yield _of_barlines(sides, len(a), len(b), whose)
            # Numbers that run on from a lost or a new measure, or from a changed number, are no further change.
            shift = _shift(was.number, now.number)
            if was.number != now.number and (shift is None or shift != shifts[rank]) and not (lost or added):
                renumbered.setdefault((was.number, now.number), renumbering(*sides))
            shifts[rank] = None if shift is None else shift + len(b) - len(a)
            yield from measure_changes(was, now, sides, names[rank])
        yield from renumbered.values()


def _of_barlines(sides: tuple[Side, Side], old: int, new: int, whose: str | None) -> ScoreChange:
    sentence = (
        f"it is split into {new}" if old == 1 else f"it is joined with the next {old - 1}".removesuffix(" 1")
    )
    what = Difference(Aspect.MEASURE, Verb.CHANGED, frozenset(["barline"]), sentence)
    return ScoreChange(what, f"{_where(sides[0], whose)}: {sentence}.", *sides)


def _shift(old: str | None, new: str | None) -> int | None:
    are_plain = all(
        number and number.isascii() and number.isdigit() and len(number) < 10 for number in (old, new)
    )
    return int(new or 0) - int(old or 0) if are_plain else None


def _of_measures(run: list[Side], whose: str | None, verb: Verb) -> ScoreChange:
    """One change for a run of measures that is on one side only."""
    first, last = (_where(side, None).removeprefix("Measure ") for side in (run[0], run[-1]))
    subject = f"measures {first} to {last} are" if run[1:] else f"measure {first} is"
    sentence = f"{subject} {'new' if verb is Verb.ADDED else 'gone'}{f' in {whose}' if whose else ''}"
    what = Difference(Aspect.MEASURE, verb, frozenset(["measure"]), sentence)
    return ScoreChange(
        what, f"{words.capital(sentence)}.", *((None, run[0]) if verb is Verb.ADDED else (run[0], None))
    )
