"""One file for each witness. It weighs the candidates for a line, and can say in a few words what it saw."""

from collections.abc import Callable

from musicxml_lsp.repair.rhythm.faulty_line import FaultyLine

from .base import Witness
from .beats import Beats
from .figure import SameFigure
from .marks import Marks
from .other_half import OtherHalf
from .person import Person
from .rhythms import ScoreRhythms
from .spacing import Spacing
from .voices import OtherVoices

Panel = tuple[Callable[[FaultyLine], Witness], ...]

FIRST_HEARD: Panel = (Person, OtherHalf, Beats, ScoreRhythms, OtherVoices)
THEN_HEARD: Panel = (SameFigure, Marks, Spacing)
"""They take longer, and weigh only the candidates that the first have left ahead."""
OF_THE_MEASURE: Panel = (Person, OtherHalf, Beats, Marks)
"""Enough where no visible note is in doubt, which spares a look at the rest of the score."""
DEAF_TO_PITCH = (Beats, ScoreRhythms)
"""They weigh only one of the candidates that have the same timing."""
