"""A score's parts and measures, each with its cached result."""

from bisect import bisect_left
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from musicxml_lsp.rules.base import RawFinding, Rule
from musicxml_lsp.score.divisions import implied_divisions
from musicxml_lsp.score.events import Context
from musicxml_lsp.score.items import Attributes, Content, Item
from musicxml_lsp.score.meter.freedom import Freedom
from musicxml_lsp.score.meter.metering import Metering
from musicxml_lsp.score.pitch.unsigned_notes import Spelling
from musicxml_lsp.score.play_order import PlayOrder
from musicxml_lsp.score.summary import Summary
from musicxml_lsp.score.time import Number, Time
from musicxml_lsp.score.typed import Typed
from musicxml_lsp.source.edits import Span

from .interpreting import Interpreted

START = Context()


class Result(NamedTuple):
    """What checking one measure by itself gave. It holds while the content, `start` and `last` stay the same."""

    start: Context
    last: bool
    """True for the last measure of its part."""
    end: Context
    summary: Summary
    digests: dict[Rule, Any]
    """For each rule, what it needs in order to compare this measure with others."""
    findings: tuple[RawFinding, ...]
    read: Interpreted | None
    """The layout, which is kept only where there are findings, for their fixes."""
    non_controlling: bool = False
    freedom: Freedom = Freedom.BOUND
    metering: Metering = Metering()
    spelling: Spelling | None = None
    """How the notes fit the key and the accidentals. It is None if no enabled rule needs it."""


@dataclass(slots=True, eq=False)
class Part:
    id: str | None
    slots: list["Slot"] = field(default_factory=list)
    instrument: tuple[str, ...] = ()
    name: str | None = None
    order: PlayOrder = field(default_factory=lambda: PlayOrder(0, {}))
    rank: int = 0
    """Its place from the top among the parts that line up with it."""
    declaring: list[int] = field(default_factory=list)
    """The indexes of the measures that declare divisions, in order."""
    start: Context = START
    own_barlines: bool = False
    """It has a non-controlling measure, so its measures do not line up with those of other parts."""
    lacks_measures: bool = False
    """Another part has more measures."""
    usual_length: Time | None = None
    """The length of nearly all its measures, if the part has no time signature."""
    chances: dict[object, tuple[list[Content | None], list[int]]] = field(default_factory=dict)
    """For a cause of habits, its measures' contents and how often each could show it."""

    def last_declaring(self, index: int) -> "Slot | None":
        at = bisect_left(self.declaring, index)
        return self.slots[self.declaring[at - 1]] if at else None


_NO_PART = Part(None)


@dataclass(slots=True, eq=False)
class Slot:
    """One measure of one part. It keeps its identity while its text is edited."""

    chunk: int
    """The index of its text among the document's chunks."""
    content: Content | None = None
    part: Part = field(default_factory=lambda: _NO_PART)
    index: int = 0
    result: Result | None = None
    across: tuple[RawFinding, ...] = ()
    """The findings that come from comparing it with other measures."""
    watchers: "set[Slot] | None" = None
    """The measures whose `across` hooks looked at this one. They are checked again when it changes."""
    passers: "set[Slot] | None" = None
    """The measures that went past this one in `first_with`. They are checked again only if it gains a key."""
    sampled_by: "tuple[Slot, ...]" = ()
    """The measures whose divisions were judged with the help of this one."""
    header: tuple[str | None, bool, bool] | None = None
    """In a timewise score, the number, `implicit` and `non-controlling` of the enclosing measure."""
    spans: dict[tuple[int | None, str], Span] | None = None
    typed: Typed | None = None
    """In an editor, what a person has changed in it."""

    @property
    def findings(self) -> tuple[RawFinding, ...]:
        return (self.result.findings if self.result else ()) + self.across

    @property
    def number(self) -> str | None:
        return self.content.number if self.content else None


@dataclass(slots=True, eq=False)
class DivisionsJudge:
    """Judges a measure's declarations of divisions by the notes under them, in this measure and later."""

    slot: Slot
    start: Context
    content_of: Callable[[Slot], Content]
    lasting: bool = True
    """False in a trial, which must leave no trace in `sampled_by`."""
    _verdicts: dict[int, Number] | None = None
    _contexts: list[Context] | None = None
    """The context after each number of items. It is made on demand, since most measures declare no divisions."""

    def __call__(self, index: int, declared: Number | None) -> Number:
        start = self.start
        self._verdicts = verdicts = self._verdicts or {}
        self._contexts = contexts = self._contexts or [start]
        if index not in verdicts:
            for item in self.content_of(self.slot).items[len(contexts) - 1 : index + 1]:
                contexts.append(contexts[-1].after(item) if isinstance(item, Attributes) else contexts[-1])
            meter = contexts[index + 1].stated_meter()
            bar, earlier = meter.length if meter else None, None if start.declared else start.divisions
            verdicts[index] = implied_divisions(declared, bar, self._following(index), earlier)
        return verdicts[index]

    def _following(self, index: int) -> Iterator[Sequence[Item]]:
        slot = self.slot
        yield self.content_of(slot).items[index + 1 :]
        slots = slot.part.slots
        for at in range(slot.index + 1, len(slots)):
            if self.lasting and slot not in slots[at].sampled_by:
                slots[at].sampled_by += (slot,)
            yield self.content_of(slots[at]).items
