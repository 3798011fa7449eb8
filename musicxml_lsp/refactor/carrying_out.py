"""Writes a plan. The checker then tells which slurs, beams, ties and multiple rests have lost an end."""

from collections import Counter
from collections.abc import Callable, Iterator
from contextlib import closing
from typing import NamedTuple

from musicxml_lsp.check.document import Document
from musicxml_lsp.check.measures.key_verdicts import RULES_OF_SPELLING
from musicxml_lsp.check.measures.slots import Slot
from musicxml_lsp.check.placing import owner
from musicxml_lsp.check.settings import Settings
from musicxml_lsp.edit.drafts.room import Unfit
from musicxml_lsp.edit.ties import untie
from musicxml_lsp.edit.writing.writer import write_beams
from musicxml_lsp.rules.base import RawFinding, Severity
from musicxml_lsp.rules.meter.multiple_rest_mismatch import MultipleRestMismatch
from musicxml_lsp.rules.registry import DEFAULT
from musicxml_lsp.rules.spanners.spanner_fixes import removed
from musicxml_lsp.rules.spanners.spanner_unpaired import SpannerUnpaired
from musicxml_lsp.rules.ties.tie_unpaired import TieUnpaired
from musicxml_lsp.source.edits import Edit, Span

from .bench import Bench
from .catalogue import plans_named
from .following.beat_repeats import false_beat_repeats, remove_false_beat_repeats
from .following.repeat_signs import after_notes, resign, watched
from .following.ties_and_accidentals import Following
from .guard import EditGuard
from .plan import Plan
from .selection import Selection

_OF_LOOSE_ENDS = (SpannerUnpaired, TieUnpaired, MultipleRestMismatch)
_MOST_ROUNDS = 64


class Rewritten(NamedTuple):
    edits: list[Edit]
    span: Span
    """The selection, in the text after them."""


def carried_out(selection: Selection, name: str, title: str) -> Rewritten:
    """The plan of this name and title. Raises Unfit. The document is left as it was."""

    def chosen(own: Selection) -> Plan:
        if plan := next((plan for plan in plans_named(own, name) if plan.title == title), None):
            return plan
        raise Unfit("This edit no longer fits.")

    return carried_out_by(selection, chosen)


def carried_out_by(selection: Selection, planned: Callable[[Selection], Plan]) -> Rewritten:
    """The same for the plan that a function makes. That may be given a copy of the document."""
    document = selection.document
    if not document.settings.enabled.issuperset(rule.name for rule in _OF_LOOSE_ENDS):
        with closing(document.afresh(Settings())) as copy:
            copy.score.refresh()
            return carried_out_by(Selection(copy, selection.span, selection.count, selection.typed), planned)
    plan = planned(selection)
    bench = Bench(document, selection.span, selection.slots[0].part)
    guard = EditGuard(document, plan)
    edits, span = bench.carry_out(lambda: _write(bench, selection, plan, guard))
    if not plan.splice:
        guard.check_edits(edits)
    return Rewritten(edits, span)


def _write(bench: Bench, selection: Selection, plan: Plan, guard: EditGuard) -> None:
    before = list(_faults(bench.document))
    own = {site.slot for site in plan.sites}
    following = Following(bench, plan.sites)
    repetitions = [(strand, watched(strand, plan.sites)) for strand in selection.strands if not plan.splice]
    # A part whose beat repeats already differ from their notes may mean something else by them.
    beating = [
        place
        for place, part in enumerate(bench.document.score.parts)
        if any(slot.part is part for slot in own) and not any(false_beat_repeats(bench.document, part))
    ]
    plan.steps(bench)
    for resigning in plan.resignings:
        resign(bench, resigning)
    for _ in range(_MOST_ROUNDS):
        following.follow()
        loose = {
            owner(slot, finding.place): finding
            for slot, finding in _new_faults(bench.document, before)
            if isinstance(finding.rule, _OF_LOOSE_ENDS)
        }
        if not (edits := [edit for pair in loose.items() for edit in _without_loose_end(bench, *pair)]):
            break
        bench.apply(edits)
    for strand, blanks in repetitions:
        if blanks:
            guard.resignings.append(after_notes(bench, strand, blanks))
            resign(bench, guard.resignings[-1])
    for place in beating:
        remove_false_beat_repeats(bench, place)
    # A faulty measure may well be copied, or have its fault in other words.
    if own.isdisjoint(slot for slot, _ in before):
        for _, finding in _new_faults(bench.document, before):
            raise Unfit(f"This edit would leave a fault: {finding.message}")
    if plan.splice:
        guard.check_splice()
    else:
        guard.arrivals = {slot: items_in(bench.site(slot)) for slot, items_in in bench.arrivals.items()}


def _faults(document: Document) -> Iterator[tuple[Slot, RawFinding]]:
    for slot in sorted(document.score.flagged, key=lambda slot: slot.chunk):
        for finding in slot.findings:
            # The edited measures get their signs. Elsewhere, an edit can only bring to light what was amiss.
            if finding.rule.name in RULES_OF_SPELLING:
                continue
            # A person may go against a reference.
            is_fault = finding.rule.name in DEFAULT and not finding.rule.has_outside_witness
            if is_fault and finding.rule.severity is not Severity.INFO:
                yield slot, finding


def _new_faults(
    document: Document, before: list[tuple[Slot, RawFinding]]
) -> Iterator[tuple[Slot, RawFinding]]:
    """Of the rules that have more findings than before. A measure that was cut anew has no old ones of its own."""
    now, present = list(_faults(document)), set(document.slots)
    more = Counter(finding.rule for _, finding in now) - Counter(finding.rule for _, finding in before)
    known = Counter((slot if slot in present else None, finding.message) for slot, finding in before)
    for slot, finding in now:
        if key := next(
            (key for key in ((slot, finding.message), (None, finding.message)) if known[key]), None
        ):
            known[key] -= 1
        elif more[finding.rule]:
            more[finding.rule] -= 1
            yield slot, finding


def _without_loose_end(bench: Bench, slot: Slot, finding: RawFinding) -> list[Edit]:
    site, item = bench.site(slot), finding.place.item
    if isinstance(finding.rule, MultipleRestMismatch):
        *_, shortening = finding.rule.fixes(finding, site)
        return list(shortening.edits)
    holder = site.editor.item(item)
    node = holder.nearest(finding.place.path)
    if item is None or node is holder:
        return []
    if node.name in ("tie", "tied"):
        return untie(site, site.measure.event(item), node.get("type") == "start")
    return write_beams(site, item) if node.name == "beam" else removed(site.editor, holder, node)
