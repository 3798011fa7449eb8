"""Make and dissolve a tuplet.

C5, D5 and E5 eighths  →  C5, D5 and E5 triplet eighths, eighth rest
C5 quarter             →  C5 triplet eighth, two triplet eighth rests
"""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import partial

from musicxml_lsp.edit.drafts.draft import Bracket, Chord, end_of
from musicxml_lsp.edit.drafts.fitting import Fitted, Run
from musicxml_lsp.edit.drafts.musical import with_value
from musicxml_lsp.edit.drafts.room import Unfit, rest_like
from musicxml_lsp.edit.drafts.tuplets import ratio_of, rebracketed
from musicxml_lsp.refactor.grants import RETIMED
from musicxml_lsp.refactor.plan import Plan, of_runs
from musicxml_lsp.refactor.selection import Selection
from musicxml_lsp.score.time import divide
from musicxml_lsp.score.values import TYPES, Ratio, Value, value_of

from .values import revalued, scaled, written_value

_NAMES = {2: "duplet", 3: "triplet", 4: "quadruplet", 5: "quintuplet", 6: "sextuplet", 7: "septuplet"}
_BRACKET = (Bracket(True, "1"), Bracket(False, "1"))
_MOST_NOTES = 64


def tuplet(selection: Selection) -> Iterator[Plan]:
    if not any(ratio_of(chord) or chord.brackets for chord in selection.chords):
        yield _making(selection)
        return
    try:
        yield of_runs(selection, "Dissolve the tuplet", partial(_dissolved, 0), RETIMED, reach=_whole_tuplets)
    except Unfit:
        yield of_runs(
            selection,
            "Dissolve the tuplet into notes of half the value",
            partial(_dissolved, -1),
            RETIMED,
            reach=_whole_tuplets,
        )


def _making(selection: Selection) -> Plan:
    selection.check_one_voice()
    ratio, divides = _ratio([chord for chord in selection.chords if chord.length], selection.count)
    name = f"a {_NAMES[ratio.actual]}" if ratio.actual in _NAMES else f"a tuplet of {ratio}"
    title = f"Divide {selection.name} into {name}" if divides else f"Make {name} of {selection.name}"
    return of_runs(selection, title, partial(_made, ratio, divides), RETIMED)


def _ratio(chords: Sequence[Chord], wanted: int | None) -> tuple[Ratio, bool]:
    """And whether the tuplet keeps the time of the notes, with rests to fill it."""
    if not chords:
        raise Unfit("Grace notes take no time.")
    values = [written_value(chord) for chord in chords]
    if len(chords) == 1:
        count, is_dotted = wanted or (2 if values[0].dots else 3), values[0].dots == 1
        normal = 3 << max(count // 3, 1).bit_length() - 1 if is_dotted else 1 << count.bit_length() - 1
        if values[0].dots > 1 or count == normal or not 1 < count <= _MOST_NOTES:
            raise Unfit(f"This value cannot be divided into a tuplet of {count}.")
        return Ratio(count, normal), True
    units = divide(end_of(chords), min(TYPES[value.type] for value in values))
    if units == 2:
        return Ratio(3, 2), True
    # Six equal notes are a sextuplet, and a quarter with two 16ths is a triplet.
    count = (
        units.numerator if len(set(values)) == 1 else units.numerator // (units.numerator & -units.numerator)
    )
    if count & count - 1 == 0 or count > _MOST_NOTES:
        raise Unfit("These notes add up to a plain value. Select three, five, six or seven.")
    return Ratio(count, 1 << count.bit_length() - 1), False


def _made(ratio: Ratio, divides: bool, run: Run) -> Fitted:
    if run.outer or run.inner or any(chord.length and not chord.tones for chord in run.chords):
        raise Unfit("A tuplet takes notes and rests that follow each other, and are in no tuplet yet.")
    if not divides:
        return run.becomes(rebracketed(revalued(run, lambda value: value._replace(ratio=ratio)), _BRACKET))
    unit = value_of(divide(run.length, ratio.normal))
    if unit is None:
        raise Unfit("No written value is that short.")
    member = unit._replace(ratio=ratio)
    new = revalued(run, lambda _: member)
    new += [rest_like(new[-1], member) for _ in range(ratio.actual - sum(bool(c.length) for c in new))]
    return run.becomes(rebracketed(new, _BRACKET))


def _whole_tuplets(selected: Run) -> Sequence[Chord]:
    groups = [*selected.inner, *selected.outer]
    if not groups:
        raise Unfit("These notes are in no tuplet.")
    return selected.line[min(group.first for group in groups) : max(group.stop for group in groups)]


def _dissolved(doublings: int, selected: Run) -> Fitted:
    chords = _whole_tuplets(selected)
    run = Run(selected.room, selected.draft, chords[0], chords[-1])
    if any(a is not b and a.holds(b.first, b.stop) for a in run.inner for b in run.inner):
        raise Unfit("These tuplets are nested.")
    if any(chord.length and not chord.tones for chord in run.chords):
        raise Unfit("This tuplet has a gap.")

    def plain(value: Value) -> Value:
        return scaled(value._replace(ratio=None), doublings) if value.ratio else value

    new = [
        replace(with_value(chord, plain(written_value(chord))), brackets=()) if chord.length else chord
        for chord in run.chords
    ]
    # The tuplet's own last rests are the first to give.
    while len(new) > 1 and end_of(new) > run.length and new[-1].is_rest and run.room.can_give(new[-1]):
        new.pop()
    return run.becomes(new)
