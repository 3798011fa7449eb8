"""The notes that are played on a string or at a fret."""

from collections.abc import Iterator
from typing import NamedTuple

from musicxml_lsp.score.events import Event
from musicxml_lsp.score.items import Fretting, Pitch, Tuning
from musicxml_lsp.score.time import Number

FRET, STRING = "notations/technical/fret", "notations/technical/string"
OCTAVE, MOST_FRETS = 12, 8
# A banjo's fifth string starts at this fret, and its frets have the numbers of the other strings.
_BANJO_PEG = 5


class Stopped(NamedTuple):
    """A note that has a string or a fret."""

    item: int
    chord: int
    """The item of its chord's first note."""
    voice: str | None
    staff: int
    pitch: Pitch
    fretting: Fretting
    tuning: Tuning
    transposition: Number
    is_tied_on: bool

    @property
    def has_spare_string(self) -> bool:
        """It has one fret, and names several strings for it."""
        _, frets, is_free, strings = self.fretting
        return len(frets) == 1 and len(set(strings)) > 1 and not is_free

    def opens(self, shift: Number = 0) -> dict[int, Number]:
        """Return the written height of each string at fret 0, in a part that is written `shift` too high."""
        strings = self.tuning.strings
        # A tuning that lacks a line does not tell which string is which.
        if len(strings) < max(max(strings, default=0), 2) or 1 not in strings:
            return {}
        raised = (self.tuning.capo or 0) - self.transposition + shift
        return {string: height + raised for string, height in strings.items()}

    @property
    def error(self) -> Number | None:
        """How much higher its pitch is than its string and fret give, or None if that is not known."""
        (string, frets, is_free, _), opens = self.fretting, self.opens()
        if string is None or string not in opens or is_free or len(frets) != 1:
            return None
        error = self.pitch.height - opens[string] - frets[0]
        is_banjo = string == len(opens) == 5 and opens[5] > opens[4] and frets[0] > _BANJO_PEG
        return 0 if is_banjo and error == -_BANJO_PEG else error


def stopped(voice: list[Event]) -> Iterator[Stopped]:
    for head in voice:
        for event in head.notes:
            note, context = event.note, event.context
            if note.fretting and note.pitch and not note.unpitched:
                yield Stopped(
                    *(event.index, head.index, event.voice_name, note.staff, note.pitch, note.fretting),
                    context.tuning(note.staff),
                    context.transposition(note.staff),
                    any(not tie.start for tie in note.ties),
                )
