"""Checks scores that are not MusicXML text, with the same machine and the rules that apply to them."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from typing import Any, NamedTuple

from ..edit.xml import Editor
from ..readers.formats.kern import read_kern
from ..readers.formats.mei import read_mei
from ..readers.formats.partitura_score import read_score
from ..readers.formats.timed import TimedPart, UnreadableAt, content_of
from ..rules.base import Place, RawFinding
from ..rules.registry import RULES
from ..score.items import Content
from ..source.edits import Span
from ..source.limits import MAX_BYTES, TOO_LARGE, Unreadable
from .checked_score import CheckedScore
from .located import LocatedFinding
from .placing import owner
from .settings import Settings
from .slots import Part, Slot

_NOWHERE = Span(0, 0)
_EVERYWHERE = frozenset(
    ("measure-overflow", "chord-duration", "chord-duplicate", "part-length-mismatch", "measure-short")
)


class Format(NamedTuple):
    read: Callable[[Any], list[TimedPart]]
    rules: frozenset[str]


MEI = Format(read_mei, _EVERYWHERE | {"tuplet-length"})
KERN = Format(read_kern, _EVERYWHERE | {"tie-unpaired"})
PARTITURA = Format(read_score, _EVERYWHERE | {"tuplet-length", "voice-overlap"})


def check(source: object, kind: Format, settings: Settings) -> list[LocatedFinding]:
    """The findings of a text or of a partitura score, in the order of the text or else of the parts."""
    try:
        if kind is not PARTITURA and isinstance(source, str):
            if not source or source.isspace():
                raise Unreadable("The file is empty.")
            if len(source) > MAX_BYTES:
                raise Unreadable(TOO_LARGE)
        parts = kind.read(source)
    except Unreadable as error:
        rule = RULES["unreadable-file"]
        span = error.span if isinstance(error, UnreadableAt) else _NOWHERE
        refusal = LocatedFinding(RawFinding(rule, str(error), Place()), settings.severity(rule), span)
        return [refusal] if rule.name in settings.enabled else []
    measures = _Measures(parts)
    score = CheckedScore(measures, replace(settings, enabled=settings.enabled & kind.rules))
    score.arrange(measures.parts)
    score.refresh()
    return sorted(measures.findings(score), key=lambda found: found.span.start)


class _Measures:
    """Implements `score.Source`. A slot's chunk counts the measures of all parts."""

    def __init__(self, parts: list[TimedPart]) -> None:
        self._timed = [measure for part in parts for measure in part.measures]
        self._spans: dict[Slot, list[Span | None]] = {}
        chunks = iter(range(len(self._timed)))
        self.parts = [Part(part.id, [Slot(next(chunks)) for _ in part.measures]) for part in parts]

    def content(self, slot: Slot) -> Content:
        content, self._spans[slot] = content_of(self._timed[slot.chunk])
        return content

    def editor(self, slot: Slot) -> Editor:
        raise TypeError("Only MusicXML has fixes.")

    def measure_tag(self, slot: Slot) -> None:
        return None

    def findings(self, score: CheckedScore) -> Iterator[LocatedFinding]:
        for slot in sorted(score.flagged, key=lambda slot: slot.chunk):
            for finding in slot.findings:
                related = tuple((message, self._span(slot, place)) for message, place in finding.related)
                severity, place = score.settings.severity(finding.rule), finding.place
                yield LocatedFinding(finding, severity, self._span(slot, place), related, slot)

    def _span(self, origin: Slot, place: Place) -> Span:
        slot = owner(origin, place)
        own = None if place.item is None else self._spans[slot][place.item]
        return own or self._timed[slot.chunk].span or _NOWHERE
