"""Keeps up to date what the references say about each measure. It is imported only if there are any."""

from collections.abc import Callable, Sequence

from musicxml_lsp.check.settings import Companion
from musicxml_lsp.reference.collation import Reading
from musicxml_lsp.reference.proof import Cell, Proof
from musicxml_lsp.reference.reading.files import MOST_REFERENCES, read_reference
from musicxml_lsp.reference.reading.measures import bar_of
from musicxml_lsp.reference.tones import BareMeasure
from musicxml_lsp.rules.base import RawFinding
from musicxml_lsp.rules.references.findings import Objection, of_fault, of_notes, of_reference
from musicxml_lsp.rules.references.reference_mismatch import ReferenceMismatch
from musicxml_lsp.rules.registry import RULES

from .interpreting import Interpreted
from .slots import Part, Result, Slot

# A keystroke changes one measure. Once so many change together, it may be another text.
_MANY_CHANGED, _MANY_OF_ALL = 4, 0.1
# The share of measures with other pitches from which on a score counts as misread, without and with a recogniser's name.
_MISREAD, _RECOGNISED_AND_MISREAD = 0.2, 0.03
_FEWEST_MISREAD = 4


class ReferenceVerdicts:
    """The measures are aligned when the score is arranged. After that, an edited one keeps its partner."""

    def __init__(self, files: Sequence[Companion], latest: Callable[[Slot], Interpreted]) -> None:
        self.is_recognised = False
        self.alignments = 0
        """How often the score has been aligned."""
        self._files, self._latest, self._rule = files, latest, RULES[ReferenceMismatch.name]
        self._is_rearranged = True
        self._changed: set[Slot] = set()
        self._edited: set[Slot] = set()
        self._places: dict[Slot, tuple[Proof, Cell]] = {}
        self._slots: dict[tuple[Proof, Cell], Slot] = {}
        self._bars: dict[Slot, tuple[Result | None, BareMeasure]] = {}
        self._notices: dict[Slot, list[RawFinding]] = {}
        self._is_misread = False

    @property
    def is_stale(self) -> bool:
        return self._is_rearranged or bool(self._changed)

    def rearrange(self) -> None:
        self._is_rearranged = True

    def note_edit(self, slot: Slot) -> None:
        self._edited.add(slot)

    def note_result(self, slot: Slot) -> None:
        self._changed.add(slot)

    def judge(self, ensembles: Sequence[Sequence[Part]], is_intact: bool) -> set[Slot]:
        """Return the measures whose findings may have changed. Each ensemble has the parts that line up.

        While the XML is not `intact`, as in the middle of typing a tag, the measures keep the partners that they had.
        """
        changed, edited, self._changed, self._edited = self._changed, self._edited, set(), set()
        rows = sum(len(parts[0].slots) for parts in ensembles)
        is_another_text = len({slot.index for slot in edited}) > max(_MANY_CHANGED, _MANY_OF_ALL * rows)
        is_rearranged, self._is_rearranged = self._is_rearranged, False
        slots = (
            [slot for parts in ensembles for part in parts for slot in part.slots] if is_rearranged else None
        )
        if slots is not None and not is_intact and self.alignments:
            changed.intersection_update(slots)
        elif is_another_text or not self.alignments or (slots is not None and slots != list(self._places)):
            return self._align(ensembles)
        by_proof: dict[Proof, dict[Cell, BareMeasure]] = {}
        for slot in changed & self._places.keys():
            proof, cell = self._places[slot]
            by_proof.setdefault(proof, {})[cell] = self._bar(slot)
        reached = {
            self._slots[proof, cell] for proof, bars in by_proof.items() for cell in proof.change(bars)
        }
        return reached | set(slots or ())

    def _bar(self, slot: Slot) -> BareMeasure:
        known = self._bars.get(slot)
        if known is None or known[0] is not slot.result:
            known = self._bars[slot] = slot.result, bar_of(self._latest(slot).measure)
        return known[1]

    def _align(self, ensembles: Sequence[Sequence[Part]]) -> set[Slot]:
        self.alignments += 1
        read = [(each.path.name, read_reference(*each)) for each in self._files[:MOST_REFERENCES]]
        read += [
            (each.path.name, f"The limit is {MOST_REFERENCES} references.")
            for each in self._files[MOST_REFERENCES:]
        ]
        usable = [reference for _, reference in read if not isinstance(reference, str)]
        self._places, proofs = {}, []
        for parts in (parts for parts in ensembles if parts[0].slots):
            proofs.append(proof := Proof([list(map(self._bar, part.slots)) for part in parts], usable))
            for place, part in enumerate(parts):
                self._places.update({slot: (proof, (place, slot.index)) for slot in part.slots})
        self._slots = {place: slot for slot, place in self._places.items()}
        self._bars = {slot: self._bars[slot] for slot in self._places}
        notices = [of_reference(self._rule, name, each) for name, each in read if isinstance(each, str)]
        for at, reference in enumerate(usable):
            if not any(proof.collations[at].is_same_piece for proof in proofs):
                notices.append(of_reference(self._rule, reference.name, None))
            elif not any(proof.compares_with(proof.collations[at]) for proof in proofs):
                problem = "In each measure it lacks a staff of this score, or one side has notes that cannot be compared."
                notices.append(of_reference(self._rule, reference.name, problem))
        self._notices = dict.fromkeys(list(self._places)[:1], notices)
        counts = [proof.count_misread(self.is_recognised) for proof in proofs]
        misread, compared = sum(count for count, _ in counts), sum(count for _, count in counts)
        least = (
            _RECOGNISED_AND_MISREAD * compared
            if self.is_recognised
            else max(_MISREAD * compared, _FEWEST_MISREAD)
        )
        # A score does not become more reliable by losing its findings.
        self._is_misread |= misread >= least > 0
        return set(self._places)

    def findings(self, slot: Slot, others: Sequence[RawFinding]) -> list[RawFinding]:
        """`others` are the measure's findings from the other rules."""
        found = list(self._notices.get(slot, ()))
        if slot not in self._places:
            return found
        proof, cell = self._places[slot]
        result, bar = self._bars[slot]
        # In a trial, the measure has other notes than those that were judged.
        tried = None if result is slot.result else bar_of(self._latest(slot).measure)
        is_suspect = any(each.rule.about_rhythm and not each.is_hint for each in others)
        # While broken XML shifts the measures, what reaches into other measures cannot be placed.
        is_in_place = slot.index == cell[1] and len(slot.part.slots) == len(proof.bars[0])
        for fault in proof.faults(cell) if is_in_place else ():
            found.append(of_fault(self._rule, Objection(fault, self._is_misread, is_suspect), bar))
        if (tried or bar).is_comparable and (rivals := proof.rivals(cell, tried)):
            # A fault of rhythm explains other lengths and lost notes, but neither other pitches nor other ornaments.
            is_suspect = is_suspect and rivals[0].found.is_plain and rivals[0].found.keeps_our_pitches
            objection = Objection(rivals, self._is_misread, is_suspect)
            found.append(of_notes(self._rule, objection, rivals, tried or bar))
        return found

    def readings(self, slot: Slot) -> Sequence[Reading]:
        """Return what each reference has in the place of a measure."""
        proof, cell = self._places.get(slot) or (None, (0, 0))
        return proof.readings(cell) if proof else ()
