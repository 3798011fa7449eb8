"""Keeps up to date whether a score draws its accidentals, and where it is in another key than it states."""

from collections.abc import Iterator, Sequence

from musicxml_lsp.rules.base import RawFinding
from musicxml_lsp.rules.pitch.accidental_missing import AccidentalMissing
from musicxml_lsp.rules.pitch.key_mismatch import KeyMismatch, WrongKey
from musicxml_lsp.rules.registry import RULES
from musicxml_lsp.score.instruments import is_timpani, plays_without_key
from musicxml_lsp.score.pitch.key_runs import KeyRun, concert_key_runs, explained, key_runs
from musicxml_lsp.score.pitch.unsigned_notes import Spelling
from musicxml_lsp.source.parsing import Element

from .slots import Part, Result, Slot

RULES_OF_SPELLING = frozenset((AccidentalMissing.name, KeyMismatch.name))


def declares_accidentals(root: Element | None) -> bool | None:
    """Tell whether the header says that accidentals are written out. Return None if it says nothing."""
    for each in () if root is None else root.iterfind("identification/encoding/supports"):
        if each.get("element", "").strip() == "accidental" and each.get("attribute") is None:
            return each.get("type", "").strip() == "yes"
    return None


class Spellings:
    """Finds the missing accidentals and the wrong key signatures, both of which depend on the whole score."""

    def __init__(self, enabled: frozenset[str]) -> None:
        self.is_stale = False
        self._enabled = enabled & RULES_OF_SPELLING
        self._declared: bool | None = None
        self._findings: dict[Slot, tuple[RawFinding, ...]] = {}

    def declare(self, draws: bool | None) -> None:
        if draws != self._declared:
            self._declared = draws
            self.outdate()

    def outdate(self) -> None:
        self.is_stale = bool(self._enabled)

    def note(self, old: Result | None, new: Result) -> None:
        """Take note that a measure has been checked again, and become stale if its notes are spelt differently."""
        if old is None or old.spelling != new.spelling:
            self.outdate()

    def findings(self, slot: Slot) -> tuple[RawFinding, ...]:
        return self._findings.get(slot, ())

    def judge(self, ensembles: Sequence[Sequence[Part]]) -> set[Slot]:
        """Returns the measures whose findings have changed. Each ensemble has the parts that line up."""
        old, self._findings, self.is_stale = self._findings, {}, False
        spelt = {part: [_spelling(slot) for slot in part.slots] for parts in ensembles for part in parts}
        lacking = {
            slot: measure
            for part, measures in spelt.items()
            if not is_timpani(_names(part))
            for slot, measure in zip(part.slots, measures, strict=True)
            if measure.unsigned
        }
        drawn = sum(measure.drawn for measures in spelt.values() for measure in measures)
        may_draw = bool(lacking) and (drawn > 0 if self._declared is None else self._declared)
        runs = [(parts, run) for parts in ensembles for run in _runs(parts, spelt, may_draw)]
        in_runs: dict[Slot, frozenset[int]] = {}
        for parts, run in runs:
            for slot in (slot for rank in run.parts for slot in parts[rank].slots[run.first : run.last + 1]):
                if slot in lacking:
                    in_runs[slot] = in_runs.get(slot, frozenset()) | explained(run, lacking[slot])
        draws = self._declared if self._declared is not None else _draws(drawn, lacking, in_runs)

        if KeyMismatch.name in self._enabled:
            for parts, run in runs:
                if draws or run.in_concert_key:
                    self._report_run(parts, run, draws)
        else:
            in_runs = {}
        rule = RULES[AccidentalMissing.name]
        assert isinstance(rule, AccidentalMissing)
        for slot, measure in lacking.items() if draws and rule.name in self._enabled else ():
            notes = (note for note in measure.unsigned if note.item not in in_runs.get(slot, ()))
            self._findings[slot] = (*self.findings(slot), *map(rule.of_note, notes))
        return {slot for slot in old | self._findings if old.get(slot) != self._findings.get(slot)}

    def _report_run(self, parts: Sequence[Part], run: KeyRun, draws: bool) -> None:
        rule, slots = RULES[KeyMismatch.name], parts[run.parts[0]].slots
        assert isinstance(rule, KeyMismatch)
        is_stated = run.from_start and _spelling(slots[run.earliest]).statement is not None
        slot = slots[run.earliest if is_stated else run.first]
        finding = rule.of_run(WrongKey(run, draws), _spelling(slot), is_stated)
        self._findings[slot] = (*self.findings(slot), finding)


def _spelling(slot: Slot) -> Spelling:
    assert slot.result is not None
    assert slot.result.spelling is not None
    return slot.result.spelling


def _names(part: Part) -> tuple[str, ...]:
    return *part.instrument, part.name or ""


def _runs(parts: Sequence[Part], spelt: dict[Part, list[Spelling]], may_draw: bool) -> Iterator[KeyRun]:
    measures = [spelt[part] for part in parts]
    able = [
        rank
        for rank, part in enumerate(parts)
        if not (plays_without_key(_names(part)) and all(0 in each.fits for each in measures[rank]))
    ]
    transposing = (rank for rank in able if any(each.shift for each in measures[rank]))
    taken = [run for rank in transposing for run in concert_key_runs(measures, rank)]
    yield from taken
    if may_draw:
        yield from key_runs(measures, taken, able)


def _draws(drawn: int, lacking: dict[Slot, Spelling], in_runs: dict[Slot, frozenset[int]]) -> bool:
    """Tell whether a score draws its accidentals: it does if it has at least as many as it lacks.

    A note with no `<alter>` counts half, since it may lack that element and not a sign.
    """
    notes = (
        n for slot, each in lacking.items() for n in each.unsigned if n.item not in in_runs.get(slot, ())
    )
    return drawn > 0 and 2 * drawn >= sum(2 if note.pitch.alter else 1 for note in notes)
