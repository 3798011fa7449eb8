"""The order in which one round of a repair takes the findings."""

from collections.abc import Iterator
from enum import IntEnum, auto

from musicxml_lsp.check.document import Document
from musicxml_lsp.check.located import LocatedFinding, locate_roughly
from musicxml_lsp.repair.habits import has_cure
from musicxml_lsp.rules.pitch.chord_duplicate import ChordDuplicate
from musicxml_lsp.score.meter.metering import MeterRun

from .waiting import Waiting


class _Turn(IntEnum):
    """The order in which a round takes findings. A fix in an early stage can change the findings of the later ones."""

    READING = auto()
    WITNESSED = auto()
    METER = auto()
    DIVISIONS = auto()
    RHYTHM = auto()
    CHORDS = auto()
    MARKS = auto()
    PROGRAMS = auto()


class Turns:
    """Yields the findings of one round, stage by stage, and may end the round early.

    Once a fix is made in the stage of reading, references, meter or divisions, the round ends after that stage, which
    may have more to mend. With `is_patient` false only a new meter ends it, so that a measure with many invalid values
    cannot use up all rounds.
    """

    def __init__(self, document: Document, waiting: Waiting, is_patient: bool) -> None:
        # Each fix brings back all that were judged before it, so the likeliest to have one go first.
        self._findings = sorted(
            locate_roughly(document),
            key=lambda each: (_step(each), not has_cure(each), -waiting.promise(each)),
        )
        self._ending = (
            (_Turn.METER, _Turn.READING, _Turn.WITNESSED, _Turn.DIVISIONS) if is_patient else (_Turn.METER,)
        )
        self._last = max(_Turn)

    def __iter__(self) -> Iterator[LocatedFinding]:
        for located in self._findings:
            if _step(located) > self._last:
                return
            yield located

    @property
    def ends_early(self) -> bool:
        return self._last < _Turn.RHYTHM

    def note_fixed(self, located: LocatedFinding) -> None:
        if (step := _step(located)) in self._ending:
            self._last = step


def _step(located: LocatedFinding) -> _Turn:
    rule = located.finding.rule
    if rule.has_outside_witness:
        return _Turn.WITNESSED
    if isinstance(located.finding.detail, MeterRun):
        return _Turn.METER
    if located.slot and rule.about_reading:
        return _Turn.READING
    if located.slot and rule.has_safe_fix:
        return _Turn.DIVISIONS
    if rule.about_programs:
        return _Turn.PROGRAMS
    if rule.about_rhythm:
        return _Turn.RHYTHM
    return _Turn.CHORDS if isinstance(rule, ChordDuplicate) else _Turn.MARKS
