"""Holds the causes: one function for each thing that goes wrong in a line.

A cause is given a line, and yields a correction for each place where its fault could have happened. It does not
decide which is right: the search combines them, and the witnesses choose. Its docstring names the fault, and shows
the line before and after the correction.
"""

from musicxml_lsp.repair.rhythm.correction import Cause

from .chords import chord_in_one_column, lost_chord, repeated_in_chord, stray_chord, uneven_chord
from .hidden_notes import ending_steps_back, hidden_notes_overrun
from .notes import false_note, lost_note
from .rests import false_rest, filler_rests, lost_rest, measure_rest
from .small_notes import small_notes_take_time, timeless_notes
from .values.beams import wrong_beam
from .values.brackets import misplaced_bracket
from .values.dots import false_dot, lost_dot
from .values.durations import wrong_duration, wrong_value
from .values.flags import wrong_flag
from .values.straddles import straddling_note
from .values.ties import lost_tie
from .values.tremolos import tremolo_without_ratio
from .values.tuplets import false_tuplet, lost_tuplet
from .voices.backups import lost_backup
from .voices.moves import lost_forward, wrong_move
from .voices.numbers import merged_voices, stray_voice
from .voices.padding import padding, stray_padding
from .voices.pieces import lost_backup_between_pieces
from .voices.steps_back import steps_back

OF_STRUCTURE: tuple[Cause, ...] = (
    *(wrong_duration, wrong_value, tremolo_without_ratio, uneven_chord, stray_chord, misplaced_bracket),
    *(chord_in_one_column, lost_backup_between_pieces, timeless_notes, lost_tie),
    *(wrong_move, lost_backup, steps_back, ending_steps_back, merged_voices, stray_voice),
    *(padding, filler_rests, measure_rest, small_notes_take_time, hidden_notes_overrun, straddling_note),
)
"""These settle a contradiction or reshape a line, and are applied one after the other."""

OF_LENGTH: tuple[Cause, ...] = (
    *(false_dot, lost_dot, wrong_flag, wrong_beam, lost_tuplet, false_tuplet),
    *(false_rest, lost_rest, false_note, lost_note, lost_chord, stray_padding),
    *(repeated_in_chord, lost_forward),
)
"""Each makes a line longer or shorter. The search looks for those that add up to what the line lacks."""
