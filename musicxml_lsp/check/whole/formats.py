"""Says what differs between the formats that are read as a whole."""

from collections.abc import Callable
from typing import Any, NamedTuple

from musicxml_lsp.formats.kern import ignore_comments, tokens
from musicxml_lsp.formats.kern.reading import read_kern
from musicxml_lsp.formats.mei import notes
from musicxml_lsp.formats.mei.reading import read_mei
from musicxml_lsp.formats.partitura.reading import read_score
from musicxml_lsp.formats.timed import TimedNote, TimedScore
from musicxml_lsp.rules.base import Rule
from musicxml_lsp.rules.meter.measure_overflow import MeasureOverflow
from musicxml_lsp.rules.meter.measure_short import MeasureShort
from musicxml_lsp.rules.meter.meter_mismatch import MeterMismatch
from musicxml_lsp.rules.parts.part_length_mismatch import PartLengthMismatch
from musicxml_lsp.rules.pitch.chord_duplicate import ChordDuplicate
from musicxml_lsp.rules.references.reference_mismatch import ReferenceMismatch
from musicxml_lsp.rules.rhythm.chord_duration import ChordDuration
from musicxml_lsp.rules.rhythm.tuplet_length import TupletLength
from musicxml_lsp.rules.rhythm.voice_overlap import VoiceOverlap
from musicxml_lsp.rules.ties.tie_unpaired import TieUnpaired
from musicxml_lsp.score.values import Value
from musicxml_lsp.source import comments
from musicxml_lsp.source.edits import Edit

_EVERYWHERE = (
    MeasureOverflow,
    MeasureShort,
    MeterMismatch,
    PartLengthMismatch,
    ChordDuplicate,
    ChordDuration,
    ReferenceMismatch,
)


class Format(NamedTuple):
    read: Callable[[Any], TimedScore]
    rules: tuple[type[Rule], ...]
    """These rules run on its measures. The remarks of its reader may be reported under others."""
    comment_before: Callable[[str, int, str], Edit] | None = None
    """Given a text, an offset and a rule's name, it writes the comment that suppresses the rule there."""
    respelt: Callable[[str, TimedNote, Value], list[Edit]] | None = None
    """It gives a note of the text another value. There are no edits if the note does not state its own."""
    draws_accidentals: bool = False
    """Its notes say which accidentals are drawn, and not only how they sound."""


MEI = Format(
    read_mei,
    (*_EVERYWHERE, TupletLength, TieUnpaired),
    comments.comment_before,
    notes.respelt,
    draws_accidentals=True,
)
KERN = Format(read_kern, (*_EVERYWHERE, TieUnpaired), ignore_comments.comment_before, tokens.respelt)
PARTITURA = Format(read_score, (*_EVERYWHERE, TupletLength, VoiceOverlap))
