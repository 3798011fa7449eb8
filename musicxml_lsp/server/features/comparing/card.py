"""All that the panel shows of one changed measure. Its pictures are still to be engraved."""

from typing import Any

from musicxml_lsp.check.document import Document
from musicxml_lsp.collection.versions.pictures import ChangedMeasure
from musicxml_lsp.collection.versions.version import MusicXMLVersion, ScoreVersion
from musicxml_lsp.collection.versions.whole_version import WholeVersion
from musicxml_lsp.compare.change import Side
from musicxml_lsp.engrave.engraver import Engraving
from musicxml_lsp.engrave.excerpts.excerpt import NoteId, cut
from musicxml_lsp.engrave.performance import as_written, tempi
from musicxml_lsp.engrave.revision import Revision, revise
from musicxml_lsp.merge.taking import Swap
from musicxml_lsp.score.items import Note
from musicxml_lsp.server.features.playback import audition
from musicxml_lsp.server.protocol.places import part_labels, place_of
from musicxml_lsp.server.protocol.positions import to_range
from musicxml_lsp.source.edits import Span

from .comparison import Comparison

Json = dict[str, Any]

_MOST_PARTS, _MOST_MEASURES, _MOST_CHANGES = 5, 4, 30


def card(comparison: Comparison, document: Document, measure: ChangedMeasure, swap: Swap | None) -> Json:
    """`document` is the open score, which is checked and has the text that was compared."""
    own, other = MusicXMLVersion(document), comparison.other
    was, now = items_of(measure)
    side = measure.new
    place = (side.part or 0, side.measure_index or 0) if side else swap and (swap.parts[0][1], swap.own.start)
    index = min(place[1], len(document.score.parts[place[0]].slots) - 1) if place else -1
    span = own.span(place[0], index, now) if place and index >= 0 else Span(0, 0)
    tempo = tempi(document, max(index, 0), max(index, 0) + 1)[0]
    return {
        "place": _title(document, measure, swap),
        "changes": [
            {"aspect": change.aspect.value, "message": change.message}
            for change in measure.changes[:_MOST_CHANGES]
        ],
        "stamp": comparison.stamp,
        "range": to_range(document.text, span),
        "refusal": refusal(comparison, document, measure),
        "other": _view(other, measure.old, was, swap and ([a for a, _ in swap.parts], swap.other), tempo),
        "own": _view(own, measure.new, now, swap and ([b for _, b in swap.parts], swap.own), tempo),
    }


def items_of(measure: ChangedMeasure) -> tuple[list[int], list[int]]:
    """The notes and signs that have changed, in the other version and in ours."""
    changes = [change.what for change in measure.changes]
    return [at for each in changes for at in each.old_items], [
        at for each in changes for at in each.new_items
    ]


def refusal(comparison: Comparison, document: Document, measure: ChangedMeasure) -> str | None:
    """Say why the other side's measure cannot be taken, if it cannot."""
    if not isinstance(comparison.other, MusicXMLVersion):
        return "Measures can be taken only from a MusicXML score."
    if not (measure.old and measure.new):
        return None
    results = [
        each.score.parts[side.part or 0].slots[side.measure_index or 0].result
        for each, side in ((comparison.other.document, measure.old), (document, measure.new))
    ]
    shifts = [
        [sorted({by for _, by in at.transpositions} - {0}) for at in (it.start, it.end)]
        for it in results
        if it
    ]
    if shifts[1:] and shifts[0][0] != shifts[1][0] and shifts[0][1] != shifts[1][1]:
        return "The part is written in another transposition there, so its notes would sound wrong here."
    return None


def _title(document: Document, measure: ChangedMeasure, swap: Swap | None) -> str:
    if (side := measure.new) is None:
        return (
            f"Measure {measure.old.measure} of the other side" if measure.old else "The header and the parts"
        )
    labels = {} if swap and swap.parts[1:] else part_labels(document.score.parts)
    return place_of(labels, document.score.parts[side.part or 0].slots[side.measure_index or 0])


def _view(
    version: ScoreVersion,
    side: Side | None,
    items: list[int],
    reach: tuple[list[int], range] | None,
    tempo: float,
) -> Json | None:
    if side is None or side.part is None or side.measure_index is None:
        return None
    part, index = side.part, side.measure_index
    excerpt, marked = version.excerpt(part, index, items)
    if isinstance(version, MusicXMLVersion):
        document, every = version.document, version.document.score.parts
        places, run = reach or ([part], range(index, index + 1))
        top = max(min(part - _MOST_PARTS // 2, len(every) - _MOST_PARTS), 0)
        stop = min(run.stop, run.start + _MOST_MEASURES)
        excerpt = cut(document, [every[at] for at in places[:_MOST_PARTS]], run.start, stop)
        played = revise(document, every[top : top + _MOST_PARTS], run.start, stop)
    else:
        assert isinstance(version, WholeVersion)
        score = version.document.score
        played = Revision(excerpt, [[score.site(score.parts[part].slots[index]).measure]])
    return {
        "picture": Engraving(excerpt, faulty=marked, linked=True, worded=True),
        "marked": sorted(marked),
        "timeline": None,
        "sound": audition(played, as_written, tempo, part),
    }


def marks(comparison: Comparison, document: Document, shown: range) -> list[Json]:
    """Mark the changes in some measures of a preview. One that has no note or sign on our side marks its measure."""
    found, own = [], MusicXMLVersion(document)
    for measure in comparison.measures:
        if (side := measure.new) is None or side.part is None or side.measure_index is None:
            continue
        for change in measure.changes:
            for part, index in _covered(comparison, measure, side.part, side.measure_index, shown):
                items = document.score.content(document.score.parts[part].slots[index]).items
                ids = own.excerpt(part, index, change.what.new_items)[1] or [
                    str(NoteId(part, index, at)) for at, item in enumerate(items) if isinstance(item, Note)
                ]
                found.append(
                    {
                        "rule": "since the last commit",
                        "severity": "changed",
                        "message": change.message,
                        "notes": sorted(ids),
                    }
                )
    return found


def _covered(
    comparison: Comparison, measure: ChangedMeasure, part: int, index: int, shown: range
) -> list[tuple[int, int]]:
    """A change names only the first of several new measures, and only in the top part."""
    swap = None if measure.old else comparison.swap(measure)
    parts, run = ([b for _, b in swap.parts], swap.own) if swap else ([part], range(index, index + 1))
    return [(each, at) for each in parts for at in run if at in shown]
