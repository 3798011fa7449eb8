"""Checks scores that are not MusicXML text, with the same machine and the rules that apply to them."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

from musicxml_lsp.edit.xml import Editor
from musicxml_lsp.formats.kern import ignore_comments, tokens
from musicxml_lsp.formats.kern.reading import read_kern
from musicxml_lsp.formats.mei import notes
from musicxml_lsp.formats.mei.reading import read_mei
from musicxml_lsp.formats.partitura.reading import read_score
from musicxml_lsp.formats.timed import (
    Remark,
    RemarkKind,
    TimedMeasure,
    TimedNote,
    TimedScore,
    UnreadableAt,
    content_of,
)
from musicxml_lsp.rules.base import Place, RawFinding
from musicxml_lsp.rules.registry import RULES
from musicxml_lsp.score.instruments import is_string_instrument
from musicxml_lsp.score.items import Attributes, Content
from musicxml_lsp.score.values import Value
from musicxml_lsp.source import comments
from musicxml_lsp.source.edits import Edit, Span
from musicxml_lsp.source.limits import MAX_BYTES, TOO_LARGE, Unreadable

from .habits.grouping import find_habits
from .located import LocatedFinding
from .measures.checked_score import CheckedScore
from .measures.slots import Part, Slot
from .placing import owner
from .settings import Settings
from .timed_causes import by_cause
from .timed_suppression import unsuppressed

_NOWHERE = Span(0, 0)
_EVERYWHERE = frozenset(
    (
        *("measure-overflow", "chord-duration", "chord-duplicate", "part-length-mismatch", "measure-short"),
        "meter-mismatch",
    )
)
_RULE_OF = {
    RemarkKind.PAST_BARLINE: "measure-overflow",
    RemarkKind.OUT_OF_STEP: "part-length-mismatch",
    RemarkKind.LINE_APART: "duration-mismatch",
    RemarkKind.SHORT_VOICE: "measure-short",
    RemarkKind.WRONG_RATIO: "tuplet-length",
    RemarkKind.LOOSE_TIE: "tie-unpaired",
    RemarkKind.UNCOUNTED: "measure-unchecked",
}


class Format(NamedTuple):
    read: Callable[[Any], TimedScore]
    rules: frozenset[str]
    """Those that run on its measures. Its reader's remarks may name others."""
    ignore_comment: Callable[..., str] | None = None
    """Writes a comment that suppresses the rules given."""
    draws_accidentals: bool = False
    """Its notes say which accidentals are drawn, and not only how they sound."""
    respelt: Callable[[str, TimedNote, Value], list[Edit]] | None = None
    """Gives a note of the text another type and other dots. No edits where the note does not state its own."""


MEI = Format(
    read_mei,
    _EVERYWHERE | {"tuplet-length", "tie-unpaired"},
    comments.ignore_comment,
    draws_accidentals=True,
    respelt=notes.respelt,
)
KERN = Format(
    read_kern, _EVERYWHERE | {"tie-unpaired"}, ignore_comments.ignore_comment, respelt=tokens.respelt
)
PARTITURA = Format(read_score, _EVERYWHERE | {"tuplet-length", "voice-overlap"})


class TimedMeasures:
    """Implements `sites.Source`. A slot's chunk counts the measures of all parts."""

    has_editors = False

    def __init__(self, score: TimedScore) -> None:
        self._timed = [measure for part in score.parts for measure in part.measures]
        self._sources: dict[Slot, list[TimedNote | None]] = {}
        chunks = iter(range(len(self._timed)))
        self.parts = [
            Part(part.id, [Slot(next(chunks)) for _ in part.measures], part.instrument)
            for part in score.parts
        ]
        for part in self.parts:
            part.start = part.start._replace(strings=is_string_instrument(part.instrument, ()))

    def content(self, slot: Slot) -> Content:
        content, self._sources[slot] = content_of(self.timed(slot))
        meter, attributes = self.timed(slot).meter, content.items[0]
        # Every timed measure names its meter, but only a change stands for a time signature.
        if slot.index and meter and meter == self._timed[slot.chunk - 1].meter:
            assert isinstance(attributes, Attributes)
            attributes.meters = ()
        return content

    def editor(self, slot: Slot) -> Editor:
        raise TypeError("Only MusicXML has an editor.")

    def measure_tag(self, slot: Slot) -> None:
        return None

    def ignored_rules(self, slot: Slot, item: int) -> set[str]:
        raise TypeError("Only MusicXML is rescaled.")

    def timed(self, slot: Slot) -> TimedMeasure:
        return self._timed[slot.chunk]

    def note(self, origin: Slot, place: Place) -> TimedNote | None:
        return None if place.item is None else self._sources[owner(origin, place)][place.item]

    def span(self, origin: Slot, place: Place) -> Span:
        note = self.note(origin, place)
        return (note and note.span) or self.timed(owner(origin, place)).span or _NOWHERE

    def raw(self, slot: Slot, remark: Remark) -> RawFinding:
        """Its detail is the remark."""
        items, note = slot.content.items if slot.content else (), remark.note.note if remark.note else None
        item = items.index(note) if note and note in items else None
        return RawFinding(
            RULES[_RULE_OF[remark.kind]],
            remark.message,
            Place(item),
            note.voice if note else None,
            (),
            remark,
        )


@dataclass(slots=True, eq=False)
class TimedCheck:
    """A score with its findings, in the order of the text or else of the parts."""

    kind: Format
    measures: TimedMeasures
    score: CheckedScore
    findings: list[LocatedFinding]


def check(source: object, kind: Format, settings: Settings) -> TimedCheck:
    """Of a text, or of a partitura score."""
    refusals = []
    try:
        read = _read(source, kind)
    except Unreadable as error:
        rule, read = RULES["unreadable-file"], TimedScore([])
        span = error.span if isinstance(error, UnreadableAt) else _NOWHERE
        if rule.name in settings.enabled:
            refusals.append(
                LocatedFinding(RawFinding(rule, str(error), Place()), settings.severity(rule), span)
            )
    measures = TimedMeasures(read)
    score = CheckedScore(measures, replace(settings, enabled=settings.enabled & kind.rules))
    score.arrange(measures.parts)
    score.refresh()
    found = [each for each in _located(measures, score) if each.finding.rule.name in settings.enabled]
    found = by_cause(_without_copies(found, measures), measures.timed, merge_parts=kind is not PARTITURA)
    found = refusals + unsuppressed(found, read.comments, settings)
    habits = find_habits(score, [(each.origin, each.finding) for each in found if each.origin])
    found = [each._replace(habit=habits.get(id(each.finding))) for each in found]
    return TimedCheck(kind, measures, score, sorted(found, key=lambda each: each.span.start))


def _read(source: object, kind: Format) -> TimedScore:
    if kind is not PARTITURA and isinstance(source, str):
        if not source or source.isspace():
            raise Unreadable("The file is empty.")
        if len(source) > MAX_BYTES:
            raise Unreadable(TOO_LARGE)
    return kind.read(source)


def _without_copies(found: list[LocatedFinding], measures: TimedMeasures) -> list[LocatedFinding]:
    """A fault that MEI copies is reported on its original."""
    said = {(each.finding.rule, each.span) for each in found}
    notes = (measures.note(each.origin, each.finding.place) if each.origin else None for each in found)
    return [
        each
        for each, note in zip(found, notes, strict=True)
        if not (note and note.original and (each.finding.rule, note.original) in said)
    ]


def _located(measures: TimedMeasures, score: CheckedScore) -> Iterator[LocatedFinding]:
    severity = score.settings.severity
    for slot in (slot for part in measures.parts for slot in part.slots):
        for finding in slot.findings:
            related = tuple((message, measures.span(slot, place)) for message, place in finding.related)
            yield LocatedFinding(
                finding, severity(finding.rule), measures.span(slot, finding.place), related, slot
            )
        for remark in measures.timed(slot).remarks:
            finding = measures.raw(slot, remark)
            yield LocatedFinding(finding, severity(finding.rule), remark.span, remark.related, slot)
