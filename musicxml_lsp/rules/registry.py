"""Every rule, in the order of the manual."""

from .base import Rule
from .meter.measure_overflow import MeasureOverflow
from .meter.measure_short import MeasureShort
from .meter.meter_mismatch import MeterMismatch
from .meter.meter_missing import MeterMissing
from .meter.multiple_rest_mismatch import MultipleRestMismatch
from .parts.measure_number_mismatch import MeasureNumberMismatch
from .parts.part_length_mismatch import PartLengthMismatch
from .parts.part_list_mismatch import PartListMismatch
from .parts.staff_undeclared import StaffUndeclared
from .pitch.accidental_mismatch import AccidentalMismatch
from .pitch.accidental_missing import AccidentalMissing
from .pitch.chord_duplicate import ChordDuplicate
from .pitch.instrument_range import InstrumentRange
from .pitch.key_mismatch import KeyMismatch
from .repeats.repeat_unpaired import RepeatUnpaired
from .rhythm.chord_duration import ChordDuration
from .rhythm.chord_malformed import ChordMalformed
from .rhythm.divisions_mismatch import DivisionsMismatch
from .rhythm.divisions_missing import DivisionsMissing
from .rhythm.divisions_too_coarse import DivisionsTooCoarse
from .rhythm.duration_mismatch import DurationMismatch
from .rhythm.duration_rounded import DurationRounded
from .rhythm.grace_at_measure_end import GraceAtMeasureEnd
from .rhythm.move_outside_measure import MoveOutsideMeasure
from .rhythm.move_suspicious import MoveSuspicious
from .rhythm.rhythm_unlikely import RhythmUnlikely
from .rhythm.tuplet_length import TupletLength
from .rhythm.tuplet_unpaired import TupletUnpaired
from .rhythm.voice_overlap import VoiceOverlap
from .spanners.spanner_unpaired import SpannerUnpaired
from .ties.tie_across_change import TieAcrossChange
from .ties.tie_incomplete import TieIncomplete
from .ties.tie_unpaired import TieUnpaired
from .xml.invalid_value import InvalidValue
from .xml.measure_unchecked import MeasureUnchecked
from .xml.schema import Schema
from .xml.suppression_unused import SuppressionUnused
from .xml.unreadable_file import UnreadableFile
from .xml.xml_declaration import XmlDeclaration
from .xml.xml_syntax import XmlSyntax

GROUPS: dict[str, tuple[Rule, ...]] = {
    "The file": (
        XmlSyntax(),
        XmlDeclaration(),
        UnreadableFile(),
        InvalidValue(),
        Schema(),
        SuppressionUnused(),
        MeasureUnchecked(),
    ),
    "Individual errors": (
        DurationMismatch(),
        DurationRounded(),
        DivisionsTooCoarse(),
        DivisionsMismatch(),
        DivisionsMissing(),
        MoveSuspicious(),
        MoveOutsideMeasure(),
    ),
    "Contextual errors": (
        MeasureOverflow(),
        VoiceOverlap(),
        ChordDuration(),
        ChordDuplicate(),
        ChordMalformed(),
        TupletUnpaired(),
        TupletLength(),
        TieUnpaired(),
        TieIncomplete(),
        PartLengthMismatch(),
        MeasureShort(),
        MeterMismatch(),
        MeterMissing(),
    ),
    "Structure": (
        SpannerUnpaired(),
        RepeatUnpaired(),
        MultipleRestMismatch(),
        PartListMismatch(),
        MeasureNumberMismatch(),
        StaffUndeclared(),
        AccidentalMismatch(),
        AccidentalMissing(),
        KeyMismatch(),
    ),
    "Off by default": (
        GraceAtMeasureEnd(),
        InstrumentRange(),
        TieAcrossChange(),
        RhythmUnlikely(),
    ),
}
RULES = {rule.name: rule for rules in GROUPS.values() for rule in rules}
DEFAULT = frozenset(RULES) - {rule.name for rule in GROUPS["Off by default"]}
