"""A document's findings, each with its place in the text."""

from collections import Counter
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import islice

from musicxml_lsp.rules.base import PartShape, Place, RawFinding, Rule, Severity
from musicxml_lsp.rules.meter.measure_overflow import MeasureOverflow
from musicxml_lsp.rules.registry import RULES
from musicxml_lsp.rules.xml.suppression_unused import SuppressionUnused
from musicxml_lsp.rules.xml.unreadable_file import UnreadableFile
from musicxml_lsp.source.chunks import ChunkKind
from musicxml_lsp.source.edits import Span

from .conflicts import with_conflicts
from .document import Document
from .habits.grouping import Habit, find_habits
from .measures.slots import Part, Slot
from .placing import owner, span_of
from .suppression import Suppressions


@dataclass(slots=True)
class LocatedFinding:
    finding: RawFinding
    severity: Severity
    span: Span
    related: tuple[tuple[str, Span], ...] = ()
    origin: Slot | None = None
    """The measure whose check gave it, or None for the frame."""
    habit: Habit | None = None
    slot: Slot | None = field(init=False)
    """The measure in which it stands. It is looked up at once, since a fix may move or remove measures."""

    def __post_init__(self) -> None:
        self.slot = owner(self.origin, self.finding.place) if self.origin else None


def is_repetition(finding: RawFinding, habit: Habit | None) -> bool:
    """Tell whether a finding only repeats the first of its habit. Editors show such a one as a mere hint."""
    return habit is not None and habit.first is not finding


def measure_findings(
    document: Document, suppressions: Suppressions | None = None
) -> Iterator[tuple[Slot, RawFinding]]:
    """Yield each finding that is not suppressed, with the measure whose check gave it."""
    score, seen = document.score, set()
    suppressions = Suppressions(document) if suppressions is None else suppressions
    for slot in sorted(score.flagged, key=lambda slot: slot.chunk):
        if slot in score.remnants and slot in score.broken:
            continue
        findings = slot.result.findings if slot.result and slot in score.unsure else slot.findings
        covered = {
            other
            for each in findings
            if each.covers and not suppressions.silence(slot, each)
            for other in each.covers
        }
        for finding in findings:
            place = finding.place
            # Several measures may report one thing in another. The first is kept.
            key = (
                finding.rule,
                owner(slot, place),
                *place[:2],
                place.span,
                finding.detail is not None and finding.message,
            )
            if key not in seen and not (suppressions.rules and suppressions.silence(slot, finding)):
                seen.add(key)
                if not covered or (finding.rule.name, place) not in covered:
                    yield slot, finding


def habits_of(document: Document, findings: Sequence[tuple[Slot, RawFinding]]) -> dict[int, Habit]:
    """Return the habit of each finding that has one, by the finding's `id`. It needs the findings of all measures."""
    return find_habits(document.score, findings, lambda slot: document.text.chunks[slot.chunk])


def locate(
    document: Document,
    among: Iterable[tuple[Slot, RawFinding]] | None = None,
    habits: Mapping[int, Habit] | None = None,
    with_related: bool = True,
) -> list[LocatedFinding]:
    """Findings in the order of the text: all, or those of the frame and of the measures given, with `habits`."""
    pairs, every = _reported(document, among)
    if document.refusal:
        return [LocatedFinding(each, document.settings.severity(each.rule), Span(0, 1)) for _, each in pairs]
    habits = habits_of(document, every) if among is None else habits
    found = (
        _located(document, origin, finding, habits.get(id(finding)) if habits else None, with_related)
        for origin, finding in pairs
    )
    return sorted(found, key=lambda located: located.span.start)


def locate_roughly(document: Document) -> list[LocatedFinding]:
    """Return all findings, placed as by `roughly_placed`."""
    pairs, every = _reported(document, None)
    return [] if document.refusal else roughly_placed(document, pairs, habits_of(document, every))


def roughly_placed(
    document: Document, pairs: Iterable[tuple[Slot | None, RawFinding]], habits: Mapping[int, Habit]
) -> list[LocatedFinding]:
    """Sort findings by their elements, but place each at the start of its measure, which saves outlining that."""
    found = []
    for origin, finding in pairs:
        span = span_of(document, origin, finding.place._replace(span=(0, 0)) if origin else finding.place)
        severity = document.settings.severity_of(finding)
        found.append(LocatedFinding(finding, severity, span, origin=origin, habit=habits.get(id(finding))))
    return sorted(found, key=_rough_order)


def _rough_order(located: LocatedFinding) -> tuple[object, ...]:
    place = located.finding.place
    return located.span.start, -1 if place.item is None else place.item, place.span or ()


def found_so_far(document: Document, most: int) -> list[LocatedFinding]:
    """While a check is under way, the first findings of the measures that it has reached."""
    pairs = ((slot, finding) for slot, finding in measure_findings(document) if _is_settled(slot))
    return [
        _located(document, slot, finding, None, with_related=True) for slot, finding in islice(pairs, most)
    ]


def _is_settled(slot: Slot) -> bool:
    """Tell whether a measure is checked, and is in no run of measures whose meter may yet turn out to be wrong."""
    near = slot.part.slots[max(slot.index - 1, 0) : slot.index + 2]
    results = [each.result for each in near if each.result and each.content]
    return len(results) == len(near) and sum(result.metering.is_odd for result in results) < 2


def count_findings(document: Document) -> Counter[Rule]:
    """Count the findings that `locate` would give, without placing them."""
    return Counter(finding.rule for _, finding in _reported(document, None)[0])


def _reported(
    document: Document, among: Iterable[tuple[Slot, RawFinding]] | None
) -> tuple[list[tuple[Slot | None, RawFinding]], list[tuple[Slot, RawFinding]]]:
    """The findings to locate, and those of all measures where they had to be gathered."""
    document.score.refresh()
    settings = document.settings
    if document.refusal:
        rule = RULES[UnreadableFile.name]
        return [
            (None, RawFinding(rule, document.refusal, Place()))
        ] if rule.name in settings.enabled else [], []
    suppressions = Suppressions(document)
    # Whether a comment is used shows only once every finding has passed it.
    every = list(measure_findings(document, suppressions)) if among is None or suppressions else []
    pairs: list[tuple[Slot | None, RawFinding]] = [
        (None if each.place.part is None else document.score.parts[each.place.part].slots[0], each)
        for each in _frame_findings(document)
    ]
    pairs = [pair for pair in (*pairs, *(among or ())) if not suppressions.silence(*pair)]
    pairs += every if among is None else []
    if SuppressionUnused.name in settings.enabled:
        pairs += [pair for pair in suppressions.idle() if not suppressions.silence(*pair)]
    return with_conflicts(document, pairs), every


def locate_within(document: Document, span: Span) -> list[LocatedFinding]:
    """The findings that touch a span."""
    document.score.refresh()
    first, last = (document.text.locate(offset)[0] for offset in (max(span.start - 1, 0), span.end))
    every = list(measure_findings(document))
    near = [pair for pair in every if first <= owner(pair[0], pair[1].place).chunk <= last]
    return [
        found
        for found in locate(document, near, habits_of(document, every) if near else None)
        if found.span.start <= span.end and span.start <= found.span.end
    ]


def _located(
    document: Document, origin: Slot | None, finding: RawFinding, habit: Habit | None, with_related: bool
) -> LocatedFinding:
    if (
        origin is document.slots[-1]
        and origin in document.score.broken
        and document.kinds[-1] is ChunkKind.UNCLOSED
    ):
        finding = finding._replace(message=f"The text ends inside this measure. {finding.message}")
    places = finding.related if with_related else ()
    related = tuple((message, span_of(document, origin, where)) for message, where in places)
    span = span_of(document, origin, finding.place)
    return LocatedFinding(finding, document.settings.severity_of(finding), span, related, origin, habit)


def _lost_barlines(document: Document) -> Counter[Part]:
    lost: Counter[Part] = Counter()
    for slot in document.score.flagged:
        if slot.result and any(isinstance(finding.rule, MeasureOverflow) for finding in slot.findings):
            length, bar = slot.result.summary[:2]
            if bar and not length % bar:
                lost[slot.part] += length // bar - 1
    return lost


def _frame_findings(document: Document) -> list[RawFinding]:
    """They are worked out anew only when the frame or the shape of the parts has changed."""
    frame, score = document.frame, document.score
    certain = frame.root is not None and not score.broken
    differ = len({len(part.slots) for part in score.parts if not part.own_barlines}) > 1
    lost = _lost_barlines(document) if differ else Counter()

    def shape(part: Part) -> PartShape:
        sites = [score.site(slot) for slot in part.slots] if differ else ()
        return PartShape(part.id, len(part.slots), part.own_barlines, lost[part], sites)

    parts = list(map(shape, score.parts)) if certain else None
    if document.frame_checked[0] != (given := (frame, frame.form, parts)):
        rules = [rule for rule in RULES.values() if rule.name in document.settings.enabled]
        found = [each for rule in rules for each in rule.check_frame(frame, parts)]
        found += [each for rule in rules for each in rule.check_header(frame, document.settings.options)]
        document.frame_checked = given, found
    return document.frame_checked[1]
