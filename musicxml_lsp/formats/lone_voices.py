"""A voice that plays alone at the edge of a section, where `measure-short` takes any length for a pickup."""

from collections.abc import Sequence

from musicxml_lsp.score import words
from musicxml_lsp.score.play_order import DA_CAPO, DAL_SEGNO, FINE, REPEAT_END, SECTION_END
from musicxml_lsp.score.time import Time

from .timed import Remark, RemarkKind, TimedPart, pulse, voices_of

_ENDS = frozenset((REPEAT_END, SECTION_END, FINE, DA_CAPO, DAL_SEGNO))


def check_lone_voices(parts: Sequence[TimedPart]) -> None:
    """Its measure is suspect if it is more than half full, ends between beats, and no other completes it."""
    columns = list(zip(*(part.measures for part in parts), strict=True))
    suspects = []
    lengths: set[Time] = set()
    for index, column in enumerate(columns):
        if 0 < index < len(columns) - 1 and not (column[0].flow | columns[index - 1][0].flow) & _ENDS:
            continue
        voices = [(measure, voice[-1]) for measure in column for voice in voices_of(measure)]
        lengths.update(last.end for _, last in voices)
        suspects += voices if len(voices) == 1 else []
    for measure, last in suspects:
        meter = measure.meter
        if not meter or not last.span or measure.implicit or measure.remarks:
            continue
        # Converters only approximate the spaces in a tuplet.
        if any(timed.note.hidden and timed.note.in_tuplet for timed in measure.notes):
            continue
        missing = meter.length - last.end
        if 0 < missing < last.end and last.end % pulse(meter) and missing not in lengths:
            message = (
                f"This measure lasts {words.quarters(last.end)}, "
                f"where {meter.label} has {words.quarters(meter.length)}."
            )
            measure.remarks = (Remark(RemarkKind.SHORT_VOICE, message, last.span, last),)
