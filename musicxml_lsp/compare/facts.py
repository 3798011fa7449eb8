"""What a score says, in musical time, whatever its format, divisions, order of voices or white space."""

from collections import Counter
from collections.abc import Callable, Container, Hashable, Sequence
from dataclasses import dataclass, field
from enum import StrEnum
from functools import cached_property
from typing import NamedTuple

from musicxml_lsp.score.items import Meter, Pitch
from musicxml_lsp.score.time import Time
from musicxml_lsp.score.values import Value


class Aspect(StrEnum):
    MEASURE = "measure"
    NOTE = "note"
    PITCH = "pitch"
    RHYTHM = "rhythm"
    VOICE = "voice"
    TIE = "tie"
    LYRIC = "lyric"
    MARK = "mark"
    SIGN = "sign"
    BEAM = "beam"
    HEADER = "header"
    LAYOUT = "layout"


class Notation(StrEnum):
    """The format from which facts were read."""

    MUSICXML = "MusicXML"
    MEI = "MEI"
    KERN = "**kern"
    PLAIN = "only notes, ties, clefs, keys and meters"


class Fact(NamedTuple):
    """One thing that a score says beside its notes, such as a note's fermata, a clef or the title."""

    aspect: Aspect
    subject: str
    """What kind of thing it is. This is mostly the name of its MusicXML element, such as `slur` or `time`."""
    name: str
    """What a musician calls it, such as `lyric "la"`."""
    detail: str = ""
    """All that it says, in one spelling, for telling two facts with one name apart."""


class NoteFacts(NamedTuple):
    """A note or a rest. A hidden rest that carries nothing is only a gap, and is left out."""

    voice: str
    onset: Time
    lead: int
    """For a grace note, a negative number that orders it before its main note. Else 0."""
    length: Time
    pitch: Pitch | None
    rest: bool
    value: Value | None
    staff: int
    marks: tuple[Fact, ...]
    """Sorted, so that their order in the file does not count. Where it does, that is a fact of its own."""
    item: int
    """Its place among the children of its measure."""

    @property
    def says(self) -> tuple[object, ...]:
        return self[:-1]

    @property
    def moment(self) -> tuple[str, Time, int]:
        """Equal for the notes of one chord."""
        return self.voice, self.onset, self.lead


class SignFacts(NamedTuple):
    """Something that stands at a time, and belongs to no note."""

    time: Time
    staff: int | None
    fact: Fact
    item: int | None
    voice: str | None = None
    manner: str | None = None
    """Which of two ways it applies, such as `for all staves`. None where both ways come to the same."""
    row: Hashable = None
    """Equal for the signs of one time whose order counts, such as the words of one direction."""

    @property
    def says(self) -> tuple[object, ...]:
        return self.time, self.staff, self.fact, self.voice, self.manner


Row = Sequence[SignFacts]


@dataclass(frozen=True)
class Music:
    """What one measure of one part holds."""

    notes: Sequence[NoteFacts] = ()
    signs: Sequence[SignFacts] = ()
    length: Time = 0
    meter: Meter | None = None

    @cached_property
    def says(self) -> Hashable:
        """Equal for two measures that hold the same, in whatever order they were written."""
        said = Counter([*(note.says for note in self.notes), *(sign.says for sign in self.signs)])
        said.update(tuple(sign.says for sign in row) for row in self.rows)
        return self.length, frozenset(said.items())

    @cached_property
    def rows(self) -> list[Row]:
        """The runs of two or more signs that stand at one time and are read in their order."""
        rows: dict[Hashable, list[SignFacts]] = {}
        for sign in self.signs:
            if sign.row is not None:
                rows.setdefault((sign.time, sign.row), []).append(sign)
        return [row for row in rows.values() if row[1:]]

    @cached_property
    def voices(self) -> dict[str, list[NoteFacts]]:
        voices: dict[str, list[NoteFacts]] = {}
        for note in self.notes:
            voices.setdefault(note.voice, []).append(note)
        return voices

    def without(self, voices: Container[str]) -> "Music":
        """Leave out the notes of these voices. All signs stay."""
        return Music(
            [note for note in self.notes if note.voice not in voices], self.signs, self.length, self.meter
        )

    @cached_property
    def pitches(self) -> frozenset[object]:
        return frozenset(note.pitch.height for note in self.notes if note.pitch)

    @cached_property
    def placed(self) -> frozenset[object]:
        """Each pitch with its onset."""
        return frozenset((note.onset, note.pitch.height) for note in self.notes if note.pitch)


@dataclass(eq=False)
class MeasureFacts:
    """One measure of one part. Its music is read only when it is needed, since most measures are equal."""

    index: int
    number: str | None
    heading: tuple[Fact, ...]
    """What is said of the measure as a whole, such as that it is a pickup."""
    read: Callable[[], Music]
    source: Hashable = field(default_factory=object)
    """Two measures with the same source hold the same music. Those with different ones may too."""

    @cached_property
    def music(self) -> Music:
        return self.read()

    def holds_the_same(self, other: "MeasureFacts") -> bool:
        return self.source == other.source or self.music.says == other.music.says


class PartFacts(NamedTuple):
    id: str | None
    name: str | None
    measures: Sequence[MeasureFacts]
    entry: Sequence[Fact] = ()
    """What the part list says of it, where that is not left among the facts of the header."""
    members: Sequence[tuple[int, str | None]] = ()
    """On common ground, the place and the id of the part from which each of its staves comes."""


class Listed(NamedTuple):
    """An entry of the part list: a part by its id, or one end of a group."""

    is_part: bool
    key: str


class ScoreFacts(NamedTuple):
    parts: Sequence[PartFacts]
    header: Sequence[Fact] = ()
    notation: Notation = Notation.MUSICXML
    part_list: Sequence[Listed] = ()

    def labels(self) -> list[str]:
        """Say what each part is called in a message: its name, with its id if another part has that name too."""
        owners = Counter(name for name, _ in {(part.name, part.id) for part in self.parts})
        return [
            f"{part.name} ({part.id})" if part.name and owners[part.name] > 1 else part.name or part.id or ""
            for part in self.parts
        ]
