"""The programs that a score can be checked for."""

from enum import StrEnum


class Program(StrEnum):
    """Its value is its name in the setting `targets`."""

    MUSESCORE = "musescore"
    VEROVIO = "verovio"
    MUSIC21 = "music21"
    PARTITURA = "partitura"
    LILYPOND = "lilypond"

    @property
    def release(self) -> str:
        """Its name with the version that was seen to misread. `tests/programs/` runs that version."""
        return _RELEASES[self]


ALL = "all"
"""In the setting, this stands for every program."""

_RELEASES = {
    Program.MUSESCORE: "MuseScore 3.2",
    Program.VEROVIO: "Verovio 6.4",
    Program.MUSIC21: "music21 10.5",
    Program.PARTITURA: "partitura 1.9",
    Program.LILYPOND: "LilyPond 2.24",
}
