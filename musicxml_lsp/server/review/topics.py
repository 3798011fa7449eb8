"""What is reviewed at one time: a habit, the other findings of one measure, or a finding outside the measures."""

from collections.abc import Callable, Collection, Iterable, Sequence
from pathlib import Path
from typing import NamedTuple

from musicxml_lsp.check.document import Document
from musicxml_lsp.check.located import LocatedFinding, locate
from musicxml_lsp.check.settings import Settings
from musicxml_lsp.collection.cache import check_cached
from musicxml_lsp.collection.checking import plain_finding
from musicxml_lsp.collection.job import Job
from musicxml_lsp.collection.results import Finding
from musicxml_lsp.repair.finder import FixFinder
from musicxml_lsp.repair.ranking import affordable_fixes
from musicxml_lsp.repair.rivals import Ranked
from musicxml_lsp.rules.base import Rule
from musicxml_lsp.rules.registry import RULES
from musicxml_lsp.rules.xml.unreadable_file import UnreadableFile
from musicxml_lsp.source.disk.files import load


class OfferedFix(NamedTuple):
    located: LocatedFinding
    ranked: Ranked


class Point(NamedTuple):
    """Findings that one fix settles: all those about a measure's rhythm, or any other alone."""

    findings: list[LocatedFinding]
    offers: list[OfferedFix]
    """Best first."""

    @property
    def standing(self) -> "Standing":
        return _standing(
            self.findings[0].finding.rule.name, (offer.ranked.confidence for offer in self.offers)
        )


class Standing(NamedTuple):
    """A topic opens with its highest point. Ties and beams are judged by the notes, so those come first."""

    is_about_notes: bool
    confidence: float


def _standing(rule: str, confidences: Iterable[float]) -> Standing:
    return Standing(is_about_notes(RULES[rule]), max(confidences, default=0.0))


def is_about_notes(rule: Rule) -> bool:
    return rule.about_rhythm or rule.has_outside_witness


def measure_key(part: str | None, index: int, number: str | None) -> str:
    return f"measure {part} {index} {number}"


def _key(finding: Finding) -> str:
    """Return a name for a topic that outlasts edits elsewhere in the score."""
    if finding.habit:
        return f"habit {finding.habit}"
    if finding.measure_index is None:
        return f"file {finding.rule} {finding.message}"
    return measure_key(finding.part, finding.measure_index, finding.measure)


def topics(document: Document) -> dict[str, list[LocatedFinding]]:
    """Return the topics in the order of the text. A habit has only the finding that stands for it."""
    found: dict[str, list[LocatedFinding]] = {}
    for located in locate(document):
        if located.habit is None or located.habit.first is located.finding:
            found.setdefault(_key(plain_finding(located, None)), []).append(located)
    return found


def belonging_to(keys: Collection[str], document: Document) -> Callable[[LocatedFinding], bool]:
    """Return a test for the findings of some topics. It still holds after a repair has renumbered the measures."""
    chosen = [findings[0] for key, findings in topics(document).items() if key in keys]
    slots = {located.slot for located in chosen if located.slot and not located.habit}

    def belongs(located: LocatedFinding) -> bool:
        if located.slot and not located.habit:
            return located.slot in slots
        return _key(plain_finding(located, None)) in keys

    return belongs


def points(document: Document, findings: Sequence[LocatedFinding]) -> list[Point]:
    """Return a topic's points, the one of the highest standing first."""
    of_rhythm = [located for located in findings if located.finding.rule.about_rhythm]
    groups = [of_rhythm, *([located] for located in findings if not located.finding.rule.about_rhythm)]
    finder = FixFinder(document)
    found = [Point(group, _offers(finder, group)) for group in groups if group]
    return sorted(found, key=lambda point: point.standing, reverse=True)


def _offers(finder: FixFinder, findings: Sequence[LocatedFinding]) -> list[OfferedFix]:
    one_a_rule = {located.finding.rule: located for located in reversed(findings)}.values()
    offers = [
        OfferedFix(located, ranked) for located in one_a_rule for ranked in affordable_fixes(finder, located)
    ]
    by_title: dict[str, OfferedFix] = {}
    for offer in sorted(offers, key=lambda offer: -offer.ranked.confidence):
        by_title.setdefault(offer.ranked.fix.title, offer)
    return list(by_title.values())


def confidences_on_disk(path: Path, settings: Settings) -> dict[str, float] | str:
    """Rank the topics of a closed score, or say why it cannot be reviewed. It runs in the worker."""
    checked = check_cached(Job(path, settings, named=False, habits_once=True))
    findings = checked.result.findings if checked else ()
    for finding in findings:
        if finding.rule == UnreadableFile.name and finding.measure_index is None:
            return finding.message
    if findings and load(path).is_opus:
        return "It has findings, but the editor cannot open the scores of an opus. Run `musicxml-lsp check` on it."
    standings: dict[str, Standing] = {}
    for finding in findings:
        standing = _standing(finding.rule, (fix.confidence for fix in finding.fixes))
        standings[_key(finding)] = max(standing, standings.get(_key(finding), standing))
    return {key: standing.confidence for key, standing in standings.items()}
