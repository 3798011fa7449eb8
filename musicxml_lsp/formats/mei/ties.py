"""MEI's ties. Those in `@tie` go to the machine; a `<tie>` names its own ends, and is judged here."""

import re
from collections import Counter
from collections.abc import Iterator, Sequence
from itertools import pairwise
from typing import NamedTuple

from musicxml_lsp.formats.timed import Remark, RemarkKind, TimedMeasure, TimedNote, excuse_tie
from musicxml_lsp.score import words
from musicxml_lsp.score.items import Note
from musicxml_lsp.score.words import quoted
from musicxml_lsp.source.parsing import Element

from .tree import Tree

_MEASURES_ON = re.compile(r"\s*([0-9]{1,6})m")
# So many ties with one attribute, for each that has both, are the way the file is written.
_HABIT = 0.05


class MeasureRow(NamedTuple):
    """One `<measure>`."""

    element: Element
    parts: dict[str, TimedMeasure]
    """Each part is listed under the name of its first staff."""
    staves: dict[str, list[TimedNote]]
    """Each staff has one note for every pitch that it holds."""


def _place(note: Note) -> tuple[str, int] | None:
    """Where a note stands on the staff. The second note of a tie need not repeat the accidental."""
    return (note.pitch.step, note.pitch.octave) if note.pitch else None


def _has_end(note: Note, start: bool) -> bool:
    return any(tie.start == start for tie in note.ties)


def _may_tie(first: Note, second: Note) -> bool:
    return first.height is None or second.height in (None, first.height) or _place(first) == _place(second)


def narrow_chord_ties(measures: Sequence[TimedMeasure], tied: set[TimedNote]) -> None:
    """A chord's `@tie` is for the pitches that it shares with its neighbour. `tied` has each one's first note."""
    voices: dict[str | None, list[list[TimedNote]]] = {}
    for measure in measures if tied else ():
        for timed in measure.notes:
            chords = voices.setdefault(timed.note.voice, [])
            if timed.note.chord:
                chords[-1].append(timed)
            else:
                chords.append([timed])
    for chords in voices.values():
        for before, after in pairwise(chords):
            shared = {_place(each.note) for each in before} & {_place(each.note) for each in after}
            for chord, start in ((before, True), (after, False)):
                for timed in chord if shared and chord[0] in tied else ():
                    if _place(timed.note) not in shared:
                        excuse_tie(timed.note, start)


def carry_accidentals(measures: Sequence[TimedMeasure]) -> None:
    """In one part, a tied note with no accidental sounds as its other end does."""
    starts: dict[object, Note] = {}
    for measure in measures:
        tied = [timed for timed in measure.notes if timed.note.ties and timed.note.pitch]
        for timed in sorted(tied, key=lambda timed: timed.onset):
            note = timed.note
            assert note.pitch
            first = starts.get(_place(note)) if _has_end(note, False) else None
            if first and first.pitch and first.height != note.height:
                if not (note.pitch.alter or note.accidental):
                    note.pitch, note.height = first.pitch, first.height
                elif not (first.pitch.alter or first.accidental or _has_end(first, False)):
                    first.pitch, first.height = note.pitch, note.height
            if _has_end(note, True):
                starts[_place(note)] = note


class _TieElement(NamedTuple):
    """What a `<tie>` joins, or what is wrong with it."""

    pairs: Sequence[tuple[TimedNote, TimedNote]] = ()
    fault: str | None = None
    note: TimedNote | None = None
    """A faulty tie is reported at this end, which it does have."""


def check_ties(tree: Tree, rows: Sequence[MeasureRow], notes: dict[Element, list[TimedNote]]) -> None:
    homes = {timed: measure for row in rows for measure in row.parts.values() for timed in measure.notes}
    places = {measure: (row, name) for row in rows for name, measure in row.parts.items()}
    pairs: list[tuple[TimedNote, TimedNote]] = []
    for index, row in enumerate(rows):
        for element in row.element.iterchildren("lv"):
            if (ringing := tree.target(element.get("startid"))) is not None:
                for each in notes.get(ringing, ()):
                    excuse_tie(each.note, start=True)
        for element in row.element.iterchildren("tie"):
            joined, fault, timed = _read(tree, element, rows, index, notes)
            pairs += [pair for pair in joined if not _is_misaimed(*pair, homes, places)]
            if fault and (measure := (timed and homes.get(timed)) or next(iter(row.parts.values()), None)):
                related = (("Its note", timed.span),) if timed and timed.span else ()
                measure.remarks += (Remark(RemarkKind.LOOSE_TIE, fault, tree.span(element), timed, related),)
    for timed, other, start in _half_marked(pairs, homes):
        lacking, end = ("end", "t") if start else ("start", "i")
        message = (
            f'This tie on {timed.note.pitch} has a <tie>, but the note at its {lacking} lacks tie="{end}".'
        )
        assert timed.span and other.span
        remark = Remark(RemarkKind.LOOSE_TIE, message, timed.span, timed, (("The other note", other.span),))
        homes[timed].remarks += (remark,)
    for first, second in pairs:
        excuse_tie(first.note, True)
        excuse_tie(second.note, False)


def _is_misaimed(
    first: TimedNote,
    second: TimedNote,
    homes: dict[TimedNote, TimedMeasure],
    places: dict[TimedMeasure, tuple[MeasureRow, str]],
) -> bool:
    """Converters end a tie on another part's unison. It then says nothing about the attributes."""
    if first not in homes or second not in homes:
        return False
    own = places[homes[second]][0].parts.get(places[homes[first]][1])
    if own is None or own is homes[second]:
        return False
    return any((each.onset, _place(each.note)) == (second.onset, _place(second.note)) for each in own.notes)


def _half_marked(
    pairs: list[tuple[TimedNote, TimedNote]], homes: dict[TimedNote, TimedMeasure]
) -> Iterator[tuple[TimedNote, TimedNote, bool]]:
    """Ties whose element has both ends and whose attributes have one.

    Some converters always write so, or always between chords.
    """
    in_chords = {
        timed
        for measure in set(homes.values())
        for pair in pairwise(measure.notes)
        if pair[1].note.chord
        for timed in pair
    }
    whole = Counter[bool]()
    halves: dict[bool, dict[object, tuple[TimedNote, TimedNote, bool]]] = {True: {}, False: {}}
    for first, second in pairs:
        starts, stops = _has_end(first.note, True), _has_end(second.note, False)
        of_chords = first in in_chords or second in in_chords
        whole[of_chords] += starts and stops
        if starts != stops and first in homes and second in homes:
            marked, other = (first, second) if starts else (second, first)
            halves[of_chords].setdefault(
                (homes[marked], marked.note.voice, marked.onset), (marked, other, starts)
            )
    for of_chords, places in halves.items():
        if len(places) == 1 or len(places) < _HABIT * whole[of_chords]:
            yield from places.values()


def _read(
    tree: Tree, tie: Element, rows: Sequence[MeasureRow], index: int, notes: dict[Element, list[TimedNote]]
) -> _TieElement:
    ends: list[list[TimedNote]] = []
    faults = []
    for word, reference, beat in (("start", "startid", "tstamp"), ("end", "endid", "tstamp2")):
        name, time = tie.get(reference, "").strip(), tie.get(beat)
        element = tree.target(name)
        found = notes.get(element, []) if element is not None else []
        if not found and (element is not None or "#" in name[1:]):
            # It lies in another reading, or in another file.
            return _TieElement()
        if name and not found:
            faults.append(f"This tie's {reference} is {quoted(name)}, but no note has that id.")
        elif not name and time is not None:
            at = index + (int(on[1]) if (on := _MEASURES_ON.match(time)) else 0)
            staves = rows[at].staves if at < len(rows) else {}
            found = [timed for n in tie.get("staff", "").split() or staves for timed in staves.get(n, ())]
            if not found:
                faults.append(f"This tie's {beat} is {quoted(time)}, but no note stands there.")
        elif not name and not (word == "end" and tie.get("dur")):
            faults.append(f"This tie has no {word}: give it {reference} or {beat}.")
        ends.append(found)
    firsts, seconds = ends
    named = firsts if tie.get("startid") and firsts else seconds if tie.get("endid") else []
    if faults:
        return _TieElement(fault=faults[0], note=next(iter(named), None))
    if not (tie.get("startid") and tie.get("endid")):
        # A wrong length would shift the beats, so it is enough that the measure holds the pitch.
        if seconds and not {_place(each.note) for each in firsts} & {_place(each.note) for each in seconds}:
            return _TieElement(
                fault="No pitch is the same at both ends of this tie.", note=next(iter(named), None)
            )
        return _TieElement()
    if pairs := [(a, b) for a in firsts for b in seconds if a is not b and _may_tie(a.note, b.note)]:
        return _TieElement(pairs)
    first, second = firsts[0].note, seconds[0].note
    where = "the same note" if first is second else words.sound(second)
    return _TieElement(
        fault=f"This tie starts on {words.sound(first)}, but stops on {where}.", note=firsts[0]
    )
