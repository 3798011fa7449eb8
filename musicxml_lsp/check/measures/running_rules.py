"""Runs the rules on measures that have been laid out, and sums each measure up for comparison with others."""

from collections.abc import Sequence
from typing import NamedTuple

from musicxml_lsp.check.settings import Settings
from musicxml_lsp.machine.state import Guard, Outcome
from musicxml_lsp.rules.base import RawFinding, Rule
from musicxml_lsp.rules.registry import RULES
from musicxml_lsp.score.events import Context, Measure
from musicxml_lsp.score.meter.freedom import freedom_of
from musicxml_lsp.score.meter.metering import metering_of
from musicxml_lsp.score.pitch.unsigned_notes import spelling_of
from musicxml_lsp.score.rounding.durations import is_rounded
from musicxml_lsp.score.summary import summarize

from .interpreting import Interpreted
from .key_verdicts import RULES_OF_SPELLING
from .slots import Result


class ReadMeasure(NamedTuple):
    """A measure that has been laid out and run through the machine, with the contexts before and after it."""

    start: Context
    last: bool
    end: Context
    read: Interpreted


def read_measure(start: Context, last: bool, read: Interpreted) -> ReadMeasure:
    measure, outcome = read
    end = measure.end
    brackets = outcome.brackets if not measure.content.broken else ()
    if end.brackets != brackets:
        end = end._replace(brackets=brackets)
    if end.resting:
        end = end._replace(resting=end.resting - 1)
    return ReadMeasure(start, last, end, read)


class MeasureRules:
    """The enabled rules that look at one measure at a time."""

    def __init__(self, settings: Settings) -> None:
        rules = [rule for rule in RULES.values() if rule.name in settings.enabled]
        checking = [rule for rule in rules if type(rule).check is not Rule.check]
        self._options = settings.options
        self._spells = not RULES_OF_SPELLING.isdisjoint(settings.enabled)
        self._checks = [rule.check for rule in checking]
        self._digests = [rule for rule in rules if type(rule).digest is not Rule.digest]

    def results(self, measures: Sequence[ReadMeasure]) -> list[Result]:
        """Check a row of measures. Each step goes over the whole row, for the reason given at `_LONGEST_ROW`."""
        reads = [each.read for each in measures]
        findings = [self._findings(measure, outcome) for measure, outcome in reads]
        digests: list[dict[Rule, object]] = [{} for _ in reads]
        for rule in self._digests:
            digest_of = rule.digest
            for own, (measure, outcome) in zip(digests, reads, strict=True):
                if (digest := digest_of(measure, outcome)) is not None:
                    own[rule] = digest
        results = []
        for (start, last, end, read), own, found in zip(measures, digests, findings, strict=True):
            measure, outcome = read
            summary = summarize(measure, _is_reliable(measure, outcome))
            results.append(
                Result(
                    start,
                    last,
                    end,
                    summary,
                    own,
                    found,
                    read if found else None,
                    measure.content.non_controlling,
                    freedom_of(measure),
                    metering_of(measure, summary.silent),
                    spelling_of(measure) if self._spells else None,
                )
            )
        return results

    def _findings(self, measure: Measure, outcome: Outcome) -> tuple[RawFinding, ...]:
        findings: list[RawFinding] = []
        for check in self._checks:
            findings += check(measure, outcome, self._options)
        if measure.content.broken:
            return tuple(finding for finding in findings if finding.place.span)
        return tuple(findings)


def _is_reliable(measure: Measure, outcome: Outcome) -> bool:
    """Tell whether a measure's length can be trusted, so that other measures may be compared with it."""
    if measure.content.broken or measure.uncertain or measure.stray_chords:
        return False
    if measure.disagreeing and not all(map(is_rounded, measure.disagreeing)):
        return False
    past_barline = measure.limit() is not None and measure.length > (measure.longest_bar or 0)
    return not past_barline and not (outcome.failed_guards and outcome.failed(Guard.FITS_MEASURE))
