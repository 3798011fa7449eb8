"""Fixes schema faults in several `<score-part>` elements at once.

A program tends to make the same slip in each. Any edit to the header ends a round, so one by one they would take a
round each.
"""

from collections.abc import Iterator, Sequence

from musicxml_lsp.check.document import Document
from musicxml_lsp.check.located import LocatedFinding, locate_roughly
from musicxml_lsp.edit.fix import Fix
from musicxml_lsp.repair.finder import FixFinder
from musicxml_lsp.repair.ranking import fix_to_apply
from musicxml_lsp.repair.rivals import Ranked
from musicxml_lsp.rules.xml.schema import Schema
from musicxml_lsp.source.edits import Edit, Span, apply_edits


def in_other_entries(
    finder: FixFinder, first: LocatedFinding, fix: Fix, least: float
) -> Iterator[tuple[LocatedFinding, Ranked]]:
    """For a fix of the frame, one schema fix in each other entry of the part list that can be made with it."""
    document = finder.document
    own = _entry(document, first)
    if own is None or not _lie_in(own, fix.edits):
        return
    taken = {own}
    for other in locate_roughly(document):
        entry = _entry(document, other)
        if entry and entry not in taken:
            ranked = fix_to_apply(finder, other, by_habit=False)
            if ranked and ranked.reaches(least) and _lie_in(entry, ranked.fix.edits):
                taken.add(entry)
                yield other, ranked


def as_one_edit(document: Document, edits: Sequence[Edit]) -> Edit:
    """Merge edits of the header into one, since the header is parsed again after each edit."""
    start, end = min(edit.start for edit in edits), max(edit.end for edit in edits)
    return Edit(
        start, end, apply_edits(document.text.between(start, end), (e.shifted(-start) for e in edits))
    )


def _entry(document: Document, located: LocatedFinding) -> Span | None:
    """The `<score-part>` in which a breach of the schema stands."""
    if located.origin or not isinstance(located.finding.rule, Schema):
        return None
    node = document.frame.outline.nearest("/".join(located.finding.place.path.split("/")[:3]))
    if node.name != "score-part":
        return None
    return Span(document.from_frame(node.start), document.from_frame(node.end, end=True))


def _lie_in(entry: Span, edits: Sequence[Edit]) -> bool:
    return all(entry.start < edit.start and edit.end < entry.end for edit in edits)
