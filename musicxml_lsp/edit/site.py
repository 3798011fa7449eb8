"""A measure as the code that edits it sees it."""

from typing import Protocol, Self

from musicxml_lsp.score.events import Measure
from musicxml_lsp.score.summary import Summary

from .xml import Editor


class EditSite(Protocol):
    """A measure's music and its text, and the way to the other measures."""

    @property
    def index(self) -> int: ...
    @property
    def key(self) -> object:
        """Equal for all sites of one measure."""

    @property
    def summary(self) -> Summary: ...
    @property
    def measure(self) -> Measure:
        """This lays the measure out again, so a check leaves it to the fixes."""

    @property
    def editor(self) -> Editor: ...
    def measure_tag(self) -> Editor | None:
        """For the attributes of `<measure>`: in a timewise score, `editor` has only a part of it."""

    def at_durations(self) -> Measure:
        """Laid out with every wrong duration taken as it stands."""

    def is_rounding_meant(self, item: int) -> bool:
        """Tell whether a suppression comment accepts a note's rounded duration."""

    def is_mismatch_meant(self, item: int) -> bool:
        """Tell whether a suppression comment accepts that a note's duration contradicts its written value."""

    def neighbour(self, measures_on: int) -> Self | None: ...
    def last_declaring(self) -> Self | None:
        """The nearest earlier measure that declares divisions."""
