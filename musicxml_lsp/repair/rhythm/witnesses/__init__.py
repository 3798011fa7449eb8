"""Holds one file for each witness. A witness weighs the candidates for a line, and can say in a few words what it saw."""

from collections.abc import Callable

from musicxml_lsp.repair.rhythm.faulty_line import FaultyLine

from .base import Witness
from .beats import Beats
from .figure import SameFigure
from .marks import Marks
from .other_half import OtherHalf
from .person import Person
from .reference import Reference
from .rhythms import ScoreRhythms
from .spacing import Spacing
from .voices import OtherVoices

Panel = tuple[Callable[[FaultyLine], Witness], ...]

FIRST_HEARD: Panel = (Person, Reference, OtherHalf, Beats, ScoreRhythms, OtherVoices)
"""These are quick, and weigh every candidate."""
THEN_HEARD: Panel = (SameFigure, Marks, Spacing)
"""These take longer, and weigh only the candidates that the first witnesses have put ahead."""
OF_THE_MEASURE: Panel = (Person, Reference, OtherHalf, Beats, Marks)
"""These are enough where no visible note is in doubt, which spares a look at the rest of the score."""
DEAF_TO_PITCH = (Beats, ScoreRhythms)
"""These ignore pitches, so they weigh only one of the candidates that have the same timing."""
