"""A writer makes the same slip in each `<score-part>`. Any edit to the header ends a round, so these are made together."""

from collections.abc import Sequence

from ..analysis.document import Document
from ..analysis.located import LocatedFinding, locate_roughly
from ..edit.fix import Fix
from ..source.edits import Edit, Span, apply_edits
from .ranking import fix_to_apply


def with_other_entries(
    document: Document, first: LocatedFinding, edits: Sequence[Edit], least: float
) -> Sequence[Edit]:
    """The edits for one finding of the frame, and with them one schema fix in each other entry of the part list."""
    own = _entry(document, first)
    if own is None or not _lie_in(own, edits):
        return edits
    chosen = {own: edits}
    for other in locate_roughly(document):
        entry = _entry(document, other)
        if entry and entry not in chosen:
            fix = fix_to_apply(document, other, least, by_habit=False)
            if isinstance(fix, Fix) and _lie_in(entry, fix.edits()):
                chosen[entry] = fix.edits()
    # As one edit, since each makes the frame be read anew.
    start, end = min(chosen).start, max(chosen).end
    every = (edit.shifted(-start) for each in chosen.values() for edit in each)
    return [Edit(start, end, apply_edits(document.text.between(start, end), every))]


def _entry(document: Document, located: LocatedFinding) -> Span | None:
    """The `<score-part>` in which a breach of the schema stands."""
    if located.origin or located.finding.rule.name != "schema":
        return None
    node = document.frame.outline.nearest("/".join(located.finding.place.path.split("/")[:3]))
    if node.name != "score-part":
        return None
    return Span(document.from_frame(node.start), document.from_frame(node.end, end=True))


def _lie_in(entry: Span, edits: Sequence[Edit]) -> bool:
    return all(entry.start < edit.start and edit.end < entry.end for edit in edits)
