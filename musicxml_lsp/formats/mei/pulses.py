"""Keeps `dur.ppq`, which repeats a note's length in pulses, in step with the written value."""

from collections import Counter
from collections.abc import Sequence
from fractions import Fraction

from musicxml_lsp.formats.musicxml.numbers import is_too_long, read_count
from musicxml_lsp.formats.timed import TimedMeasure, TimedNote
from musicxml_lsp.score.time import divide
from musicxml_lsp.score.values import Value
from musicxml_lsp.source.edits import Edit, Span


def infer_pulse(text: str, measures: Sequence[TimedMeasure]) -> None:
    """Where a part declares no `ppq`, take the pulse that most of its notes count in."""
    notes = [each for measure in measures for each in measure.notes if each.pulse_spans and not each.pulse]
    votes = Counter(
        divide(each.note.written, pulses)
        for each in notes
        if each.note.written and (pulses := _stated(text, each.pulse_spans[0]))
    )
    for pulse, _ in votes.most_common(1):
        for each in notes:
            each.pulse = pulse


def pulse_edits(text: str, timed: TimedNote, value: Value) -> list[Edit] | None:
    """Return the edits that make a note's pulses fit a new value, or None if whole pulses cannot count it."""
    if not (timed.pulse_spans and timed.pulse):
        return []
    pulses = Fraction(value.length, timed.pulse)
    # Files round the pulses of a tuplet, either up or down.
    if pulses < 1 or (pulses.denominator > 1 and not value.ratio):
        return None
    return [
        Edit(*span, str(round(pulses)))
        for span in timed.pulse_spans
        if abs(_stated(text, span) - pulses) >= 1
    ]


def _stated(text: str, span: Span) -> int:
    digits = text[span.start : span.end].strip()
    return 0 if is_too_long(digits) else read_count(digits) or 0
