"""Checks a score that is not MusicXML text, with the same machine and the rules that apply to it."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import cached_property

from musicxml_lsp.check.habits.grouping import find_habits
from musicxml_lsp.check.located import LocatedFinding
from musicxml_lsp.check.measures.checked_score import CheckedScore
from musicxml_lsp.check.settings import Settings
from musicxml_lsp.check.suppression import CommentFilter
from musicxml_lsp.compare.facts import ScoreFacts
from musicxml_lsp.compare.from_timed import timed_facts
from musicxml_lsp.formats.timed import TimedScore, UnreadableAt
from musicxml_lsp.rules.base import Place, RawFinding
from musicxml_lsp.rules.registry import RULES
from musicxml_lsp.rules.xml.suppression_unused import SuppressionUnused
from musicxml_lsp.rules.xml.unreadable_file import UnreadableFile
from musicxml_lsp.rules.xml.xml_declaration import XmlDeclaration, contradiction
from musicxml_lsp.source.comments import Comment
from musicxml_lsp.source.declaration import Declaration
from musicxml_lsp.source.edits import Span
from musicxml_lsp.source.encoding import Form
from musicxml_lsp.source.limits import MAX_BYTES, TOO_LARGE, Unreadable
from musicxml_lsp.source.text import Text

from .causes import by_cause
from .formats import MEI, PARTITURA, Format
from .measures import NOWHERE, TimedMeasures

# A position costs the length of its chunk. Cutting by lines also keeps the chunks in step before and after a fix.
_CHUNK = re.compile(r"(?:[^\r\n]{0,4096}+(?:\r\n?+|\n)){1,32}+|[^\r\n]{1,4096}+")


class WholeDocument:
    """A text or a partitura score, read and checked in one go. It never changes: another text is another document."""

    def __init__(self, source: object, kind: Format, settings: Settings, form: Form | None = None) -> None:
        self.text = source if isinstance(source, str) else ""
        self.kind, self.settings, self.form = kind, settings, form
        refusals = []
        try:
            self.timed = _read(source, kind)
        except Unreadable as error:
            self.timed, rule = TimedScore([]), RULES[UnreadableFile.name]
            span = error.span if isinstance(error, UnreadableAt) else NOWHERE
            if rule.name in settings.enabled:
                refusals.append(
                    LocatedFinding(RawFinding(rule, str(error), Place()), settings.severity(rule), span)
                )
        self.measures = measures = TimedMeasures(self.timed)
        running = settings.enabled & {each.name for each in kind.rules}
        self.score = score = CheckedScore(measures, replace(settings, enabled=running))
        score.arrange(measures.parts)
        score.refresh()
        found = [each for each in _located(measures, score) if each.finding.rule.name in settings.enabled]
        found = by_cause(_without_copies(found, measures), measures.timed, merge_parts=kind is not PARTITURA)
        if kind is MEI and form and XmlDeclaration.name in settings.enabled:
            found += _wrong_encoding(self.text, form, settings)
        found = refusals + _unsuppressed(found, self.timed.comments, settings)
        habits = find_habits(score, [(each.origin, each.finding) for each in found if each.origin])
        found = [replace(each, habit=habits.get(id(each.finding))) for each in found]
        self.findings = sorted(found, key=lambda each: each.span.start)
        """They are in the order of the text, or else of the parts."""

    @cached_property
    def facts(self) -> ScoreFacts:
        return timed_facts(self.timed)

    @cached_property
    def lines(self) -> Text:
        """This is the text with its positions. A refused file, which may be huge, is not copied for that."""
        return Text(_CHUNK.findall(self.text) if self.score.parts else [self.text])

    @cached_property
    def copies(self) -> dict[Span | None, list[tuple[int, int, int]]]:
        """For the span of each note that MEI copies, it has the places of the part, measure and note of each copy."""
        copies: dict[Span | None, list[tuple[int, int, int]]] = {}
        for place, part in enumerate(self.timed.parts):
            for index, measure in enumerate(part.measures):
                for item, note in enumerate(measure.notes):
                    if note.original:
                        copies.setdefault(note.original, []).append((place, index, item))
        return copies


def _wrong_encoding(text: str, form: Form, settings: Settings) -> Iterator[LocatedFinding]:
    declaration, rule = Declaration.of(text), RULES[XmlDeclaration.name]
    if cause := contradiction(form, declaration.encoding if declaration else None):
        span = declaration.span if declaration else NOWHERE
        yield LocatedFinding(RawFinding(rule, cause, Place()), settings.severity(rule), span)


def _unsuppressed(
    found: list[LocatedFinding], comments: Sequence[Comment], settings: Settings
) -> list[LocatedFinding]:
    """Return the findings that no comment silences, and one for each comment that names a rule in vain."""
    comment_filter = CommentFilter([(comment, comment.target) for comment in comments])

    def passes(located: LocatedFinding) -> bool:
        return not comment_filter.silences({located.finding.rule.name}, located.span.start)

    kept = list(filter(passes, found))
    idle = [
        LocatedFinding(finding, settings.severity(finding.rule), comment.span)
        for comment, finding in comment_filter.idle(settings.enabled)
        if SuppressionUnused.name in settings.enabled
    ]
    return kept + list(filter(passes, idle))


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
            level = (
                score.settings.severity_of(finding)
                if finding.rule.has_outside_witness
                else severity(finding.rule)
            )
            yield LocatedFinding(finding, level, measures.span(slot, finding.place), related, slot)
        for remark in measures.timed(slot).remarks:
            finding = measures.raw(slot, remark)
            yield LocatedFinding(finding, severity(finding.rule), remark.span, remark.related, slot)
