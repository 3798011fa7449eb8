"""The order in which one round of a repair takes the findings."""

from collections.abc import Iterator
from enum import IntEnum, auto

from musicxml_lsp.check.document import Document
from musicxml_lsp.check.located import LocatedFinding, locate_roughly
from musicxml_lsp.repair.habits import has_cure
from musicxml_lsp.rules.pitch.chord_duplicate import ChordDuplicate
from musicxml_lsp.score.meter.metering import MeterRun

from .waiting import Waiting


class _Stage(IntEnum):
    """Each is judged by what the earlier ones leave."""

    READING = auto()
    METER = auto()
    DIVISIONS = auto()
    RHYTHM = auto()
    CHORDS = auto()
    MARKS = auto()


class Turns:
    """A round ends with the first step before rhythm that has mended something, since it may have more to mend.

    One that is not patient goes on, so that a measure with many invalid values cannot use up all rounds. Only a new
    meter always ends it.
    """

    def __init__(self, document: Document, waiting: Waiting, is_patient: bool) -> None:
        # Each fix brings back all that were judged before it, so the likeliest to have one go first.
        self._findings = sorted(
            locate_roughly(document),
            key=lambda each: (_step(each), not has_cure(each), -waiting.promise(each)),
        )
        self._ending = (_Stage.METER, _Stage.READING, _Stage.DIVISIONS) if is_patient else (_Stage.METER,)
        self._last = max(_Stage)

    def __iter__(self) -> Iterator[LocatedFinding]:
        for located in self._findings:
            if _step(located) > self._last:
                return
            yield located

    @property
    def ends_early(self) -> bool:
        return self._last < _Stage.RHYTHM

    def note_fixed(self, located: LocatedFinding) -> None:
        if (step := _step(located)) in self._ending:
            self._last = step


def _step(located: LocatedFinding) -> _Stage:
    rule = located.finding.rule
    if isinstance(located.finding.detail, MeterRun):
        return _Stage.METER
    if located.slot and rule.about_reading:
        return _Stage.READING
    if located.slot and rule.has_safe_fix:
        return _Stage.DIVISIONS
    if rule.about_rhythm:
        return _Stage.RHYTHM
    return _Stage.CHORDS if isinstance(rule, ChordDuplicate) else _Stage.MARKS
