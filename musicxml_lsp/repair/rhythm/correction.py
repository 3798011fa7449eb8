"""Defines the correction that a cause proposes, and the candidate that the search builds from corrections."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field

from musicxml_lsp.edit.drafts.draft import Chord, Draft, Line, end_of, figure_of, lines_of
from musicxml_lsp.edit.drafts.musical import MusicalEdit, Replacement
from musicxml_lsp.score.figures import Figure
from musicxml_lsp.score.time import Time

from .faulty_line import FaultyLine

Features = dict[str, float]
"""Numbers that describe a candidate, each by the name of its weight in `weights.toml`."""


def _only_moves_a_bracket(change: Replacement) -> bool:
    old, new = change.chord, change.arriving
    if len(new) != 1 or new[0].brackets == old.brackets:
        return False
    return (new[0].length, new[0].value, new[0].contradiction) == (old.length, old.value, old.contradiction)


@dataclass(slots=True, eq=False)
class Correction:
    """The undoing of one fault that a cause suspects at one place, such as removing the dot of the second note."""

    cause: str
    """The name of its cost in `weights.toml`."""
    title: str
    """`{}` stands for the notes that it is about, and `{s}` and `{each}` for the words of a plural."""
    change: MusicalEdit | Callable[[], MusicalEdit]
    """The edit, or a function that makes it. A cause may propose one for every note, and few are ever used."""
    named: Sequence[Chord] = ()
    """The chords to name in the title, where they are not simply those that the edit changes."""
    reason: str | None = None
    """A sentence for the user, if the cause itself saw something that speaks for this correction."""
    longer_by: Time = 0
    """How much longer the edit makes the line. The cause must give this if `change` is a function."""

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
        """Return the chords to name in the title. By default they are all that change, but for mere ends of brackets."""
        return (
            self.named
            or [change.chord for change in self.edit if not _only_moves_a_bracket(change)]
            or [change.chord for change in self.edit]
        )

    def collides(self, other: "Correction") -> bool:
        """Tell whether two corrections replace the same chord, so that only one of them can be made."""
        replaced = [change.chord for change in self.edit if change.new is not None]
        for change in other.edit:
            if change.new is not None and change.chord in replaced:
                return True
        return self is other

    @property
    def notes_changed(self) -> int:
        """Count the chords that it changes and that can be seen or heard."""
        return sum(not chord.is_padding for chord in self.about)

    @property
    def loses_music(self) -> bool:
        """Tell whether it deletes or shortens a visible note, or pads the line with a rest."""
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
    """A version of a faulty line that may be what was meant, with the corrections that lead to it."""

    draft: Draft
    corrections: tuple[Correction, ...]
    costs: Features
    """The features of its causes."""
    seen: dict[str, Features] = field(default_factory=dict)
    """The features that each witness has given it, by the name of the witness."""
    chance: float = 0
    """The chance that it restores the line."""
    lines: list[Line] = field(init=False)
    ends: list[Time] = field(init=False)
    figures: list[Figure] = field(init=False)
    figure: Figure = field(init=False)
    """Its rhythm and pitches. Where the line has become two, they are those of the one with more notes."""

    def __post_init__(self) -> None:
        self.lines = lines_of(self.draft)
        self.ends, self.figures = list(map(end_of, self.lines)), list(map(figure_of, self.lines))
        self.figure = max(self.figures, key=lambda figure: len(figure.rhythm))

    @property
    def timing(self) -> tuple[object, ...]:
        """Return a key that is equal for candidates that differ only in their pitches, as half of them do."""
        return *self.ends, *[(figure.rhythm, figure.values) for figure in self.figures]

    @property
    def music(self) -> tuple[object, ...]:
        """Return a key that is equal for candidates that look and sound the same."""
        graces = sum(chord.grace for chord in self.draft)
        return graces, *((f.rhythm, f.sounds, f.values, f.voice) for f in self.figures)

    @property
    def features(self) -> Features:
        features = dict(self.costs)
        for seen in self.seen.values():
            features |= seen
        return features
