"""A beat-repeat sign goes when its notes no longer repeat the beat before them. The notes are then shown."""

from collections import Counter
from collections.abc import Iterator

from musicxml_lsp.check.document import Document
from musicxml_lsp.check.measures.sites import SlotSite
from musicxml_lsp.check.measures.slots import Part
from musicxml_lsp.refactor.bench import Bench
from musicxml_lsp.score.meter.beats import pulse
from musicxml_lsp.score.time import Time
from musicxml_lsp.score.values import TYPES, Value

from .repetitions import Marker, markers, without_markers

_MarkerAt = tuple[int, Marker]
"""With the index of its measure."""


def false_beat_repeats(document: Document, part: Part) -> Iterator[_MarkerAt]:
    """The start and the stop of each sign whose notes differ from beat to beat."""
    begun: dict[int | None, _MarkerAt] = {}
    for index, own in markers(document, part, "beat-repeat").items():
        for marker in own:
            start = begun.pop(marker.staff, None)
            if start and not _is_true(document, part, start, index, marker.time):
                yield from [start] if marker.start else [start, (index, marker)]
            if marker.start:
                begun[marker.staff] = index, marker
    for start in begun.values():
        if not _is_true(document, part, start, len(part.slots), 0):
            yield start


def _beat(site: SlotSite, start: Marker) -> Time:
    kind, dots = start.style.find("beat-repeat/slash-type"), start.style.find_all("beat-repeat/slash-dot")
    return (
        Value(kind.value, len(list(dots))).length
        if kind and kind.value in TYPES
        else pulse(site.summary.meter)
    )


def _is_true(document: Document, part: Part, start: _MarkerAt, last: int, until: Time) -> bool:
    """A sign over nothing but rests stands for the beat before, whatever that is."""
    first, marker = start
    notes: list[tuple[Time, object]] = []
    barlines: dict[int, Time] = {max(first - 1, 0): 0}
    for site in map(document.score.site, part.slots[max(first - 1, 0) : last + 1]):
        own = (e for e in site.measure.events if not e.note.rest and marker.staff in (None, e.note.staff))
        notes += [(barlines[site.index] + e.onset, (e.length, e.note.pitch, e.note.player)) for e in own]
        barlines[site.index + 1] = barlines[site.index] + site.measure.length
    begin, end = barlines[first] + marker.time, barlines[last] + until
    beat = _beat(document.score.site(part.slots[first]), marker)
    shown, repeated = (
        Counter((onset + by, sound) for onset, sound in notes if begin <= onset + by < end)
        for by in (0, beat)
    )
    return not shown or shown == repeated


def remove_false_beat_repeats(bench: Bench, place: int) -> None:
    """In the part at this place."""
    by_measure: dict[int, list[Marker]] = {}
    for index, marker in false_beat_repeats(bench.document, bench.document.score.parts[place]):
        by_measure.setdefault(index, []).append(marker)
    bench.apply(
        edit
        for index, own in by_measure.items()
        for edit in without_markers(bench.site_at(place, index), own)
    )
