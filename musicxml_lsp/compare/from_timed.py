"""Reads the facts of an MEI, **kern or partitura score: its notes, their ties, and its clefs, keys and meters."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import partial

from musicxml_lsp.formats.musicxml.numbers import read_number
from musicxml_lsp.formats.timed import TimedMeasure, TimedNote, TimedPart, TimedScore

from .elements import clef_name, key_name
from .facts import Aspect, Fact, MeasureFacts, Music, Notation, NoteFacts, PartFacts, ScoreFacts, SignFacts
from .from_musicxml import with_leads


@dataclass
class Particulars:
    """What a text says beyond what the checker reads of it. `particulars/` gathers that."""

    marks: dict[TimedNote, list[Fact]] = field(default_factory=dict)
    signs: dict[TimedMeasure, list[SignFacts]] = field(default_factory=dict)
    header: list[Fact] = field(default_factory=list)


def timed_facts(score: TimedScore, particulars: Particulars | None = None) -> ScoreFacts:
    more = particulars or Particulars()
    notation = Notation(score.format) if score.format else Notation.PLAIN
    return ScoreFacts([_part(part, more) for part in score.parts], more.header, notation)


def _part(part: TimedPart, more: Particulars) -> PartFacts:
    measures = [
        MeasureFacts(index, measure.number, (), partial(_music, measure, before, more))
        for index, (before, measure) in enumerate(
            zip([TimedMeasure(), *part.measures], part.measures, strict=False)
        )
    ]
    return PartFacts(part.id, next(iter(part.instrument), None), measures)


def _music(measure: TimedMeasure, before: TimedMeasure, more: Particulars) -> Music:
    notes: list[NoteFacts] = []
    lead = 0
    for item, timed in enumerate(measure.notes):
        note = timed.note
        lead = lead if note.chord else (-1 - item) * note.grace
        ties = [tie_end(tie.start) for tie in note.ties]
        marks = sorted(ties + [mark for mark in more.marks.get(timed, ()) if mark not in ties])
        if not (note.rest and note.hidden):
            place = note.voice or "1", timed.onset, lead, timed.end - timed.onset
            notes.append(NoteFacts(*place, note.pitch, note.rest, note.value, note.staff, tuple(marks), item))
    signs = [SignFacts(0, staff, fact, None) for staff, fact in _changed_signs(measure, before)]
    signs += more.signs.get(measure, ())
    length = max([measure.length, *(timed.end for timed in measure.notes)])
    return Music(with_leads(notes), signs, length, measure.meter)


def tie_end(is_start: bool) -> Fact:
    return Fact(Aspect.TIE, "tie", f"tie {'start' if is_start else 'stop'}")


def _changed_signs(measure: TimedMeasure, before: TimedMeasure) -> Iterator[tuple[int | None, Fact]]:
    """These formats are read with the signs in force in each measure. Only a change stands for a written one."""
    if measure.meter and measure.meter != before.meter:
        yield None, Fact(Aspect.SIGN, "time", f"time signature {measure.meter.label}")
    if measure.key != before.key and isinstance(fifths := read_number(measure.key), int):
        yield None, Fact(Aspect.SIGN, "key", key_name(fifths))
    for staff, clef in measure.clefs:
        if clef and (staff, clef) not in before.clefs:
            yield staff, Fact(Aspect.SIGN, "clef", clef_name(clef))
