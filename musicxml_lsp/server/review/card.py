"""All that the panel shows of one topic. Its pictures are still to be engraved."""

from collections.abc import Sequence
from dataclasses import replace
from hashlib import sha256
from typing import Any

from musicxml_lsp.check.document import Document
from musicxml_lsp.check.located import LocatedFinding, measure_findings
from musicxml_lsp.check.measures.slots import Part, Slot
from musicxml_lsp.edit.fix import COMMENT_ONLY, Fix
from musicxml_lsp.engrave.blame import blamed_ids
from musicxml_lsp.engrave.changes import changes, measures_of
from musicxml_lsp.engrave.drawing import FIX_COLOUR, Drawing
from musicxml_lsp.engrave.engraver import Engraving
from musicxml_lsp.engrave.excerpts.excerpt import cut, note_id
from musicxml_lsp.engrave.figure import finding_figure
from musicxml_lsp.engrave.performance import as_timed, as_written, tempi
from musicxml_lsp.engrave.revision import revise
from musicxml_lsp.engrave.timeline import timeline
from musicxml_lsp.repair.finder import FixFinder
from musicxml_lsp.repair.measured import CONFIDENT
from musicxml_lsp.repair.ranking import edits_to_show
from musicxml_lsp.repair.suppressing import suppression, suppression_throughout
from musicxml_lsp.repair.wording import sureness
from musicxml_lsp.score.items import Note
from musicxml_lsp.server.features.playback import audition
from musicxml_lsp.server.protocol.places import part_labels, place_of
from musicxml_lsp.server.protocol.positions import to_range
from musicxml_lsp.source.edits import Edit, Span, overlap

from .landmarks import Landmark
from .topics import OfferedFix, Point

Json = dict[str, Any]

MOST_FIXES = 6
_MOST_PARTS, _MOST_FINDINGS = 5, 30
_MOST_XML_CHANGES, _XML_AROUND, _LONGEST_XML = 3, 50, 240


def card(document: Document, points: Sequence[Point], chosen: int) -> Json:
    """Describe a topic for the panel. Of its points, the `chosen` one has a picture and fixes."""
    point = points[chosen]
    first = point.findings[0]
    slot, ignoring = first.slot, ignore(document, point)
    view = (
        _View(document, slot, point.findings)
        if slot and slot.result and not slot.result.summary.broken
        else None
    )
    return {
        "place": place_of(part_labels(document.score.parts), slot) if slot else "Outside the measures",
        "at": _at(document, slot) if slot else None,
        "habit": first.habit.count if first.habit else None,
        "points": [[_finding(each) for each in findings[:_MOST_FINDINGS]] for findings, _ in points],
        "point": chosen,
        "stamp": stamp(document, point),
        "range": to_range(document.text, first.span),
        "xml": _xml(document, Edit(*first.span, "")),
        "ignore": ignoring.title if ignoring else None,
        "alike": _alike(document, point),
        "measure": view.as_it_is() if view else None,
        "fixes": [_fix(document, offer, view) for offer in point.offers[:MOST_FIXES]],
    }


def plain_card(document: Document, slot: Slot) -> Json:
    """Describe a measure that has no finding, for proofreading."""
    start, is_whole = document.text.start(slot.chunk), slot.result and not slot.result.summary.broken
    return {
        "place": place_of(part_labels(document.score.parts), slot),
        "at": _at(document, slot),
        "points": [],
        "point": 0,
        "stamp": "",
        "range": to_range(document.text, Span(start, start)),
        "measure": _View(document, slot, ()).as_it_is() if is_whole else None,
        "fixes": [],
    } | dict.fromkeys(("habit", "xml", "ignore", "alike"))


def _at(document: Document, slot: Slot) -> Json:
    landmark = Landmark.of(document, slot)
    return {
        "part": landmark.part,
        "measure": landmark.measure,
        "measures": landmark.measures,
        "landmark": str(landmark),
    }


def stamp(document: Document, point: Point) -> str:
    """Return a value that changes with a point's measure, its neighbours, or what is said about it."""
    slot, chunks = point.findings[0].slot, document.text.chunks
    near = (
        [chunks[each.chunk] for each in slot.part.slots[max(slot.index - 1, 0) : slot.index + 2]]
        if slot
        else []
    )
    said = [
        (each.finding.message, each.finding.place, each.habit and each.habit.count) for each in point.findings
    ]
    # An editor evens out the line ends of a file that it opens.
    lines = [text.splitlines() for text in near or [document.frame.text]]
    return sha256(ascii((lines, said)).encode()).hexdigest()


def ignore(document: Document, point: Point) -> Fix | None:
    if (first := point.findings[0]).habit:
        return suppression_throughout(document, first)
    edits: list[Edit] = []
    for fix in filter(None, (suppression(document, located) for located in point.findings)):
        if not set(fix.edits) & set(edits) and not overlap([*edits, *fix.edits]):
            edits += fix.edits
    rules = ", ".join(dict.fromkeys(located.finding.rule.name for located in point.findings))
    return Fix(f"Ignore {rules} here", edits, COMMENT_ONLY) if edits else None


def _alike(document: Document, point: Point) -> str | None:
    """Name the rule whose confident fixes can be taken at once, if this is such a fix and the rule has more findings."""
    if not point.offers or point.offers[0].ranked.confidence < CONFIDENT:
        return None
    located = point.offers[0].located
    count = sum(finding.rule is located.finding.rule for _, finding in measure_findings(document))
    own = located.habit.count if located.habit else len(point.findings)
    return located.finding.rule.name if count > own else None


def _finding(located: LocatedFinding) -> Json:
    rule = located.finding.rule
    return {"rule": rule.name, "severity": located.severity.value, "message": located.finding.message}


def _fix(document: Document, offer: OfferedFix, view: "_View | None") -> Json:
    fix, confidence = offer.ranked
    # A safe fix leaves the music as it is, and one that rescales a long part takes a second to work out.
    edits = () if fix.safe and fix.reaches_far else edits_to_show(FixFinder(document), offer.located, fix)
    nearest = sorted(edits, key=lambda edit: abs(edit.start - offer.located.span.start))[:_MOST_XML_CHANGES]
    return {
        "title": fix.title,
        "confidence": sureness(fix, confidence),
        "confident": confidence >= CONFIDENT,
        "reason": fix.reason or ("The written music stays as it is." if fix.safe else None),
        "xml": [_xml(document, edit) for edit in sorted(nearest)],
        "measure": view.after(edits, reaches_far=fix.reaches_far) if view and (edits or fix.safe) else None,
    }


def _xml(document: Document, edit: Edit) -> Json:
    """Show a stretch of the text and what replaces it, with some of its line on either side."""
    text = document.text

    def cut_short(words: str) -> str:
        return words if len(words) <= _LONGEST_XML else f"{words[:_LONGEST_XML]}…"

    start = max(text.line_start(text.position(edit.start)[0]), edit.start - _XML_AROUND)
    end = min(text.line_end(text.position(edit.end)[0]), edit.end + _XML_AROUND)
    return {
        "before": text.between(start, edit.start).lstrip(),
        "old": cut_short(text.between(edit.start, edit.end)),
        "new": cut_short(edit.text),
        "after": text.between(edit.end, max(end, edit.end)),
    }


class _View:
    """A faulty measure among the parts nearest to its own."""

    def __init__(self, document: Document, slot: Slot, findings: Sequence[LocatedFinding]) -> None:
        self._document, self._slot, self._findings = document, slot, findings
        every = document.score.parts
        self._own = every.index(slot.part)
        top = max(min(self._own - _MOST_PARTS // 2, len(every) - _MOST_PARTS), 0)
        self._parts: list[Part] = every[top : top + _MOST_PARTS]
        self._tempo = tempi(document, slot.index, slot.index + 1)[0]
        figures = (finding_figure(document, located) for located in findings)
        self._lanes = next((figure.timeline for figure in figures if figure and figure.timeline), None)

    def as_it_is(self) -> Json:
        document, slot = self._document, self._slot
        blamed = [blamed_ids(document, located) for located in self._findings]
        marked = {name for ids in blamed for names in ids.values() for name in names}
        if any(located.finding.place.item is None for located in self._findings):
            items = enumerate(document.score.content(slot).items)
            marked |= {str(note_id(document, slot, at)) for at, item in items if isinstance(item, Note)}
        start, stop = max(slot.index - 1, 0), slot.index + 2
        excerpt, labels = cut(document, self._parts, start, stop), part_labels(document.score.parts)
        names = (labels.get(document.score.parts[each.part].id, "") for each in excerpt.passages)
        passages = (each._replace(name=name) for each, name in zip(excerpt.passages, names, strict=True))
        excerpt = replace(excerpt, passages=tuple(passages))
        shown = {name for name in marked if start <= int(name.split("-")[2]) < stop}
        alone = revise(document, self._parts, slot.index, slot.index + 1)
        return {
            "picture": Engraving(excerpt, faulty=frozenset(shown), linked=True),
            "id": f"measure-{slot.index}",
            "marked": sorted(shown),
            "timeline": _svg(self._lanes),
            "written": audition(alone, as_written, self._tempo, self._own),
            "timed": audition(alone, as_timed, self._tempo, self._own),
        }

    def after(self, edits: Sequence[Edit], reaches_far: bool) -> Json | None:
        """The measure's own part, with a neighbour if the edits are there too."""
        document, slot = self._document, self._slot
        edited = set() if reaches_far else {document.text.locate(edit.start)[0] for edit in edits}
        near = slot.part.slots[max(slot.index - 1, 0) : slot.index + 2]
        indices = [each.index for each in near if each is slot or each.chunk in edited]
        before, after = (
            revise(document, [slot.part], indices[0], indices[-1] + 1, each) for each in ((), edits)
        )
        if not after.measures:
            return None
        changed, lanes = changes(before, after, self._own), None
        if self._lanes and len(measures := measures_of(after, self._own)) == len(indices):
            items = [note.item for note in changed.after if note.measure == slot.index]
            lanes = timeline(measures[slot.index - indices[0]], items, FIX_COLOUR)
        together = revise(document, self._parts, slot.index, slot.index + 1, edits)
        return {
            "picture": Engraving(after.excerpt, linked=True),
            "marked": sorted(map(str, changed.after)),
            "touched": sorted(map(str, changed.before)),
            "timeline": _svg(lanes),
            "sound": audition(together, as_written, self._tempo, self._own),
        }


def _svg(drawing: Drawing | None) -> str | None:
    return drawing.svg() if drawing else None
