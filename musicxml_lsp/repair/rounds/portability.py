"""Tells what a fix has added that the programs in `targets` misread, and can take the fix back."""

from collections import Counter
from collections.abc import Iterator, Set

from musicxml_lsp.check.document import Document
from musicxml_lsp.check.habits.grouping import cause_of
from musicxml_lsp.check.located import LocatedFinding, roughly_placed
from musicxml_lsp.check.measures.slots import Slot
from musicxml_lsp.check.placing import owner
from musicxml_lsp.check.suppression import Suppressions
from musicxml_lsp.repair.applying import apply, net_edits
from musicxml_lsp.rules.base import RawFinding

# A fix for one pitfall may lead to another, as a new ratio does to its bracket. This ends a circle of them.
_MOST_PER_MEASURE = 50


class Portability:
    """A document's text and its findings about other programs, as they stand before a fix."""

    def __init__(self, document: Document) -> None:
        self._document, self._chunks = document, list(document.text.chunks)
        self._before = {slot: slot.across for slot in document.score.flagged}
        self._asked: Counter[Slot] = Counter()

    def first_new(self, touched: Set[Slot | None]) -> LocatedFinding | None:
        """Return a finding of these measures, or of their parts as a whole, whose cause is more frequent than before."""
        document = self._document
        slots = {each for slot in touched if slot for each in (slot, *slot.part.slots[:1])}
        for slot in sorted(slots & document.score.flagged, key=lambda slot: slot.chunk):
            known = Counter(cause for cause, _ in self._causes(slot, self._before.get(slot, ())))
            for cause, finding in self._causes(slot, slot.across):
                known[cause] -= 1
                if known[cause] < 0 and self._asked[slot] < _MOST_PER_MEASURE:
                    if not Suppressions(document, owner(slot, finding.place)).silence(slot, finding):
                        self._asked[slot] += 1
                        return roughly_placed(document, [(slot, finding)], {})[0]
        return None

    def _causes(self, slot: Slot, findings: tuple[RawFinding, ...]) -> Iterator[tuple[object, RawFinding]]:
        own = (finding for finding in findings if finding.rule.about_programs)
        return ((cause_of(self._document.score, slot, finding), finding) for finding in own)

    def restore(self) -> None:
        apply(self._document, net_edits(self._document.text.chunks, self._chunks), in_frame=True)
