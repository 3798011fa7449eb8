"""What a cause proposes, and what the search makes of it."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field

from musicxml_lsp.edit.drafts.draft import Chord, Draft, Line, end_of, figure_of, lines_of
from musicxml_lsp.edit.drafts.musical import Change, MusicalEdit
from musicxml_lsp.score.figures import Figure
from musicxml_lsp.score.time import Time

from .faulty_line import FaultyLine

Features = dict[str, float]
"""What was seen, by the name of its weight."""


def _only_moves_a_bracket(change: Change) -> bool:
    old, new = change.chord, change.arriving
    if len(new) != 1 or new[0].brackets == old.brackets:
        return False
    return (new[0].length, new[0].value, new[0].contradiction) == (old.length, old.value, old.contradiction)


@dataclass(slots=True, eq=False)
class Correction:
    cause: str
    """The name of its cost in `weights.toml`."""
    title: str
    """`{}` stands for the notes that it is about, and `{s}` and `{each}` for the words of a plural."""
    change: MusicalEdit | Callable[[], MusicalEdit]
    """Or a function that gives the edit. Of those that a cause has for every note, few are ever used."""
    named: Sequence[Chord] = ()
    """What it is about, where that is not plain from the edit."""
    reason: str | None = None
    """Where what the cause itself saw speaks for it."""
    longer_by: Time = 0
    """That of the edit. With a function, the cause must give it."""

    def __post_init__(self) -> None:
        if not callable(self.change):
            self.longer_by = 0
            for change in self.change:
                self.longer_by += change.longer_by

    @property
    def edit(self) -> MusicalEdit:
        if callable(self.change):
            self.change = self.change()
        return self.change

    @property
    def about(self) -> Sequence[Chord]:
        """By default, all that the edit changes, but for the ends of brackets that only follow."""
        return (
            self.named
            or [change.chord for change in self.edit if not _only_moves_a_bracket(change)]
            or [change.chord for change in self.edit]
        )

    def collides(self, other: "Correction") -> bool:
        replaced = [change.chord for change in self.edit if change.new is not None]
        for change in other.edit:
            if change.new is not None and change.chord in replaced:
                return True
        return self is other

    @property
    def notes_changed(self) -> int:
        """How many of its chords can be seen or heard."""
        return sum(not chord.is_padding for chord in self.about)

    @property
    def loses_music(self) -> bool:
        """It deletes or shortens a visible note, or pads with a rest."""
        kept = {
            tone.item: new.length for change in self.edit for new in change.arriving for tone in new.tones
        }
        for change in self.edit:
            if any(added.is_rest for added in change.before + change.after):
                return True
            seen = [tone for tone in change.chord.tones if not (tone.note.rest or tone.note.hidden)]
            if change.new is not None and any(
                kept.get(t.item, 0) < min(t.stated, t.note.written or t.stated) for t in seen
            ):
                return True
        return False


Cause = Callable[[Line, FaultyLine], Iterable[Correction]]


@dataclass(slots=True, eq=False)
class Candidate:
    """What a faulty line may have been."""

    draft: Draft
    corrections: tuple[Correction, ...]
    costs: Features
    seen: dict[str, Features] = field(default_factory=dict)
    """By witness."""
    chance: float = 0
    """That it restores the line."""
    lines: list[Line] = field(init=False)
    ends: list[Time] = field(init=False)
    figures: list[Figure] = field(init=False)
    figure: Figure = field(init=False)
    """Where the line has become two, the one with more notes."""

    def __post_init__(self) -> None:
        self.lines = lines_of(self.draft)
        self.ends, self.figures = list(map(end_of, self.lines)), list(map(figure_of, self.lines))
        self.figure = max(self.figures, key=lambda figure: len(figure.rhythm))

    @property
    def timing(self) -> tuple[object, ...]:
        """Equal for two candidates that differ only in their pitches, as half of them do."""
        return *self.ends, *[(figure.rhythm, figure.values) for figure in self.figures]

    @property
    def music(self) -> tuple[object, ...]:
        """Equal for two candidates that look and sound the same."""
        graces = sum(chord.grace for chord in self.draft)
        return graces, *((f.rhythm, f.sounds, f.values, f.voice) for f in self.figures)

    @property
    def features(self) -> Features:
        features = dict(self.costs)
        for seen in self.seen.values():
            features |= seen
        return features
