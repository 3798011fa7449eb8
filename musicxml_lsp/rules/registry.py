"""Every rule, in the order of the manual."""

from .accidental_mismatch import AccidentalMismatch
from .accidental_missing import AccidentalMissing
from .base import Rule
from .chord_duplicate import ChordDuplicate
from .chord_duration import ChordDuration
from .chord_malformed import ChordMalformed
from .divisions_mismatch import DivisionsMismatch
from .divisions_missing import DivisionsMissing
from .divisions_too_coarse import DivisionsTooCoarse
from .duration_mismatch import DurationMismatch
from .duration_rounded import DurationRounded
from .grace_at_measure_end import GraceAtMeasureEnd
from .instrument_range import InstrumentRange
from .invalid_value import InvalidValue
from .key_mismatch import KeyMismatch
from .measure_number_mismatch import MeasureNumberMismatch
from .measure_overflow import MeasureOverflow
from .measure_short import MeasureShort
from .measure_unchecked import MeasureUnchecked
from .meter_mismatch import MeterMismatch
from .meter_missing import MeterMissing
from .move_outside_measure import MoveOutsideMeasure
from .move_suspicious import MoveSuspicious
from .multiple_rest_mismatch import MultipleRestMismatch
from .part_length_mismatch import PartLengthMismatch
from .part_list_mismatch import PartListMismatch
from .repeat_unpaired import RepeatUnpaired
from .rhythm_unlikely import RhythmUnlikely
from .schema import Schema
from .spanner_unpaired import SpannerUnpaired
from .staff_undeclared import StaffUndeclared
from .suppression_unused import SuppressionUnused
from .tie_across_change import TieAcrossChange
from .tie_incomplete import TieIncomplete
from .tie_unpaired import TieUnpaired
from .tuplet_length import TupletLength
from .tuplet_unpaired import TupletUnpaired
from .unreadable_file import UnreadableFile
from .voice_overlap import VoiceOverlap
from .xml_declaration import XmlDeclaration
from .xml_syntax import XmlSyntax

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
