"""Every musical edit, by the name under which a command asks for it."""

from collections.abc import Iterator
from contextlib import suppress

from musicxml_lsp.edit.drafts.room import Unfit

from .measures import divisions, numbering, whole_measures
from .measures.barlines import join_measures, split_measure
from .notes import chords, graces, pitches, rests, staves, ties, tuplets, values, voices
from .plan import Plan, Refactoring
from .selection import Selection, has_faulty_rhythm
from .signs import dynamics, keys, lyrics, meters, pickups, repeats, slurs

_OF_NOTES: dict[str, Refactoring] = {
    "halve": values.halve,
    "double": values.double,
    "dot": values.dot,
    "undot": values.undot,
    "tuplet": tuplets.tuplet,
    "rest": rests.rest,
    "tie": ties.tie,
    "joinChord": chords.join_chord,
    "splitChord": chords.split_chord,
    "grace": graces.grace,
    "voice": voices.voice,
    "staff": staves.staff,
    "stepUp": pitches.moving("a step", 1),
    "stepDown": pitches.moving("a step", -1),
    "semitoneUp": pitches.moving("a semitone", 1),
    "semitoneDown": pitches.moving("a semitone", -1),
    "octaveUp": pitches.moving("an octave", 1),
    "octaveDown": pitches.moving("an octave", -1),
}
_OF_MEASURES: dict[str, Refactoring] = {
    "insertMeasureAfter": whole_measures.insert_after,
    "insertMeasureBefore": whole_measures.insert_before,
    "duplicateMeasure": whole_measures.duplicate,
    "splitMeasure": split_measure,
    "joinMeasures": join_measures,
    "deleteMeasure": whole_measures.delete,
}
# These read a whole part, so they are listed only on a measure's tags and on `<divisions>`.
_OF_PARTS: dict[str, Refactoring] = {
    "renumberMeasures": numbering.renumber,
    "reduceDivisions": divisions.reduce,
    "changeDivisions": divisions.change,
}
# These are only commands. Most need a text, which a code action cannot ask for.
OF_SIGNS: dict[str, Refactoring] = {
    "lyrics": lyrics.lyrics,
    "slur": slurs.slur,
    "dynamic": dynamics.dynamic,
    "repeat": repeats.repeat,
    "repeatFrom": repeats.repeat_from,
    "endings": repeats.endings,
    "key": keys.key,
    "meter": meters.meter,
    "pickup": pickups.pickup,
}
REFACTORINGS = _OF_NOTES | _OF_MEASURES | _OF_PARTS | OF_SIGNS
_MOST_MEASURES_LISTED = 32


def plans_named(selection: Selection, name: str) -> list[Plan]:
    """Raises Unfit, with the reason, where there is none."""
    return list(REFACTORINGS[name](selection))


def listed(selection: Selection) -> Iterator[tuple[str, Plan]]:
    """All that fit, each with its name. None where a rhythm is faulty, since its fixes come first."""
    if not 0 < len(selection.slots) <= _MOST_MEASURES_LISTED:
        return
    if any(has_faulty_rhythm(slot) for slot in selection.slots):
        return
    names = [*_OF_NOTES, *_OF_MEASURES]
    with suppress(Unfit):
        node = selection.node
        names += ["renumberMeasures"] if node is None else []
        names += ["reduceDivisions", "changeDivisions"] if node and node.find("divisions") else []
    for name in names:
        with suppress(Unfit):
            for plan in REFACTORINGS[name](selection):
                yield name, plan
