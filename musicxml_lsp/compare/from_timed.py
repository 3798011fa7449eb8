"""Reads the facts of an MEI, **kern or partitura score: its notes, their ties, and its clefs, keys and meters."""

from collections.abc import Iterator
from functools import partial

from musicxml_lsp.formats.musicxml.numbers import read_number
from musicxml_lsp.formats.timed import TimedMeasure, TimedPart, TimedScore

from .elements import clef_name, key_name
from .facts import Aspect, Fact, MeasureFacts, Music, NoteFacts, PartFacts, ScoreFacts, SignFacts
from .from_musicxml import with_leads


def timed_facts(score: TimedScore) -> ScoreFacts:
    return ScoreFacts([_part(part) for part in score.parts], is_complete=False)


def _part(part: TimedPart) -> PartFacts:
    measures = [
        MeasureFacts(index, measure.number, (), partial(_music, measure, before))
        for index, (before, measure) in enumerate(
            zip([TimedMeasure(), *part.measures], part.measures, strict=False)
        )
    ]
    return PartFacts(part.id, next(iter(part.instrument), None), measures)


def _music(measure: TimedMeasure, before: TimedMeasure) -> Music:
    notes: list[NoteFacts] = []
    lead = 0
    for item, timed in enumerate(measure.notes):
        note = timed.note
        lead = lead if note.chord else (-1 - item) * note.grace
        ties = sorted(Fact(Aspect.TIE, "tie", f"tie {'start' if tie.start else 'stop'}") for tie in note.ties)
        if not (note.rest and note.hidden):
            place = note.voice or "1", timed.onset, lead, timed.end - timed.onset
            notes.append(NoteFacts(*place, note.pitch, note.rest, note.value, note.staff, tuple(ties), item))
    signs = [SignFacts(0, staff, fact, None) for staff, fact in _changed_signs(measure, before)]
    length = max([measure.length, *(timed.end for timed in measure.notes)])
    return Music(with_leads(notes), signs, length, measure.meter)


def _changed_signs(measure: TimedMeasure, before: TimedMeasure) -> Iterator[tuple[int | None, Fact]]:
    """These formats are read with the signs in force in each measure. Only a change stands for a written one."""
    if measure.meter and measure.meter != before.meter:
        yield None, Fact(Aspect.SIGN, "time", f"time signature {measure.meter.label}")
    if measure.key != before.key and isinstance(fifths := read_number(measure.key), int):
        yield None, Fact(Aspect.SIGN, "key", key_name(fifths))
    for staff, clef in measure.clefs:
        if clef and (staff, clef) not in before.clefs:
            yield staff, Fact(Aspect.SIGN, "clef", clef_name(clef))
