"""Every rule, in the order of the manual. An entry names a rule's module within `rules/`, and its class."""

from pkgutil import resolve_name

from .base import Rule


def _load(*entries: str) -> tuple[Rule, ...]:
    return tuple(resolve_name(f"{__package__}.{entry}")() for entry in entries)


GROUPS = {
    "The file": _load(
        "xml.xml_syntax:XmlSyntax",
        "xml.merge_conflict:MergeConflict",
        "xml.xml_declaration:XmlDeclaration",
        "xml.unreadable_file:UnreadableFile",
        "xml.invalid_value:InvalidValue",
        "xml.schema:Schema",
        "xml.suppression_unused:SuppressionUnused",
        "xml.measure_unchecked:MeasureUnchecked",
    ),
    "Individual errors": _load(
        "rhythm.duration_mismatch:DurationMismatch",
        "rhythm.duration_rounded:DurationRounded",
        "rhythm.divisions_too_coarse:DivisionsTooCoarse",
        "rhythm.divisions_mismatch:DivisionsMismatch",
        "rhythm.divisions_missing:DivisionsMissing",
        "rhythm.move_suspicious:MoveSuspicious",
        "rhythm.move_outside_measure:MoveOutsideMeasure",
    ),
    "Contextual errors": _load(
        "meter.measure_overflow:MeasureOverflow",
        "rhythm.voice_overlap:VoiceOverlap",
        "rhythm.chord_duration:ChordDuration",
        "pitch.chord_duplicate:ChordDuplicate",
        "rhythm.chord_malformed:ChordMalformed",
        "rhythm.tuplet_unpaired:TupletUnpaired",
        "rhythm.tuplet_length:TupletLength",
        "ties.tie_unpaired:TieUnpaired",
        "ties.tie_incomplete:TieIncomplete",
        "parts.part_length_mismatch:PartLengthMismatch",
        "meter.measure_short:MeasureShort",
        "meter.meter_mismatch:MeterMismatch",
        "meter.meter_missing:MeterMissing",
    ),
    "Structure": _load(
        "spanners.spanner_unpaired:SpannerUnpaired",
        "repeats.repeat_unpaired:RepeatUnpaired",
        "meter.multiple_rest_mismatch:MultipleRestMismatch",
        "parts.part_list_mismatch:PartListMismatch",
        "parts.measure_number_mismatch:MeasureNumberMismatch",
        "parts.staff_undeclared:StaffUndeclared",
        "pitch.accidental_mismatch:AccidentalMismatch",
        "pitch.accidental_missing:AccidentalMissing",
        "pitch.key_mismatch:KeyMismatch",
        "marks.fret_mismatch:FretMismatch",
        "marks.lyric_duplicate:LyricDuplicate",
        "marks.offset_outside_measure:OffsetOutsideMeasure",
    ),
    "With a reference": _load("references.reference_mismatch:ReferenceMismatch"),
    "Off by default": _load(
        "rhythm.grace_at_measure_end:GraceAtMeasureEnd",
        "pitch.instrument_range:InstrumentRange",
        "ties.tie_across_change:TieAcrossChange",
        "rhythm.rhythm_unlikely:RhythmUnlikely",
        "programs.not_portable:NotPortable",
    ),
}
RULES = {rule.name: rule for rules in GROUPS.values() for rule in rules}
DEFAULT = frozenset(RULES) - {rule.name for rule in GROUPS["Off by default"]}
