"""Gives a rule its view of one measure, and its only way to the other measures."""

from collections.abc import Callable, Hashable, Iterator, Set
from typing import Any, Protocol, TypeVar

from musicxml_lsp.check.settings import Settings
from musicxml_lsp.edit.xml import Editor
from musicxml_lsp.formats.musicxml.frame import Frame
from musicxml_lsp.machine.state import Outcome
from musicxml_lsp.rules.base import Rule, RuleOptions
from musicxml_lsp.rules.rhythm.duration_mismatch import DurationMismatch
from musicxml_lsp.rules.rhythm.duration_rounded import DurationRounded
from musicxml_lsp.score.events import Context, Measure
from musicxml_lsp.score.items import Content
from musicxml_lsp.score.layout import Judge, lay_out
from musicxml_lsp.score.meter.freedom import Freedom
from musicxml_lsp.score.meter.metering import Metering
from musicxml_lsp.score.play_order import PlayOrder
from musicxml_lsp.score.rounding.durations import is_rounded
from musicxml_lsp.score.summary import Summary
from musicxml_lsp.score.time import Time

from .ensembles import Ensemble
from .ids import Ids
from .interpreting import Interpreted, reread
from .polls import Poll
from .slots import Part, Result, Slot

T = TypeVar("T")


class Source(Protocol):
    """Where the measures come from."""

    has_editors: bool
    """True if the measures have XML that a fix can edit, which holds only for MusicXML."""

    def content(self, slot: Slot) -> Content: ...
    def editor(self, slot: Slot) -> Editor: ...
    def measure_tag(self, slot: Slot) -> Editor | None: ...
    def ignored_rules(self, slot: Slot, item: int) -> set[str]: ...


class Measures(Protocol):
    """What a site needs of its score."""

    source: Source
    settings: Settings
    ensembles: dict[Part, Ensemble]
    ids: Ids
    surveyors: dict[Slot, tuple[Rule, int]]

    def latest(self, slot: Slot) -> Interpreted: ...
    def judge(self, slot: Slot, start: Context) -> Judge: ...


class SlotSite:
    """Implements `rules.base.Site`.

    While `across` runs for a measure, that measure is the `watcher`. Every measure that the rule reaches notes the
    watcher, so that the watcher is checked again when that measure changes. A rule therefore never declares what it
    depends on.
    """

    __slots__ = ("_at_durations", "_editor", "_read", "_result", "_score", "_watcher", "slot")

    def __init__(self, score: Measures, slot: Slot, watcher: Slot | None = None) -> None:
        assert slot.result is not None
        self.slot, self._score, self._watcher = slot, score, watcher
        self._result: Result = slot.result
        self._read: Interpreted | None = None
        self._editor: Editor | None = None
        self._at_durations: Measure | None = None

    def _to(self, slot: Slot) -> "SlotSite":
        if self._watcher is not None:
            if slot.watchers is None:
                slot.watchers = set()
            slot.watchers.add(self._watcher)
        return SlotSite(self._score, slot, self._watcher)

    @property
    def index(self) -> int:
        return self.slot.index

    @property
    def key(self) -> object:
        return self.slot

    @property
    def summary(self) -> Summary:
        return self._result.summary

    @property
    def options(self) -> RuleOptions:
        return self._score.settings.options

    @property
    def content(self) -> Content:
        return self.slot.content or self._score.source.content(self.slot)

    @property
    def part_lacks_measures(self) -> bool:
        return self.slot.part.lacks_measures

    @property
    def instrument(self) -> tuple[str, ...]:
        return self.slot.part.instrument

    @property
    def metering(self) -> Metering:
        return self._result.metering

    @property
    def freedom(self) -> Freedom:
        return self._result.freedom

    @property
    def usual_length(self) -> Time | None:
        return self.slot.part.usual_length

    def digest(self, rule: Rule) -> Any:
        return self._result.digests.get(rule)

    def neighbour(self, measures_on: int) -> "SlotSite | None":
        slots, index = self.slot.part.slots, self.slot.index + measures_on
        return self._to(slots[index]) if 0 <= index < len(slots) else None

    def survey(self, rule: Rule, reach: int) -> list[Any]:
        if self._watcher is not None:
            self._score.surveyors[self._watcher] = rule, reach
        slots, own = self.slot.part.slots, self.slot.index
        near = slots[max(own - reach, 0) : own] + slots[own + 1 : own + reach + 1]
        return [digest for slot in near if slot.result and (digest := slot.result.digests.get(rule))]

    def first_with(self, rule: Rule, keys: Set[Hashable], measures_on: range) -> "SlotSite | None":
        slots, own = self.slot.part.slots, self.slot.index
        stop = min(max(own + measures_on.stop, -1), len(slots))
        for index in range(own + measures_on.start, stop, measures_on.step):
            result = (slot := slots[index]).result
            if result and (result.summary.broken or not keys.isdisjoint(result.digests.get(rule, ()))):
                return self._to(slot)
            if self._watcher is not None:
                if slot.passers is None:
                    slot.passers = set()
                slot.passers.add(self._watcher)
        return None

    def played_after(self) -> "list[SlotSite]":
        return self._on_route(self.slot.part.order.after(self.slot.index))

    def played_before(self) -> "list[SlotSite]":
        return self._on_route(self.slot.part.order.before(self.slot.index))

    def _on_route(self, places: list[int]) -> "list[SlotSite]":
        part = self.slot.part
        if self._watcher is not None:
            self._score.ensembles[part].route_watchers.setdefault(self.slot.index, set()).add(self._watcher)
        return [self._to(part.slots[index]) for index in places]

    def column(self) -> "list[SlotSite]":
        return [self, *(site for site in self.in_parts() if site is not self)]

    def in_parts(self) -> "Iterator[SlotSite]":
        return map(self.of_rank, range(len(self._score.ensembles[self.slot.part].parts)))

    @property
    def rank(self) -> int:
        return self.slot.part.rank

    def of_rank(self, rank: int) -> "SlotSite":
        part = self._score.ensembles[self.slot.part].parts[rank]
        return self if part is self.slot.part else self._to(part.slots[self.slot.index])

    def poll(self, vote: Callable[..., Hashable], count: Callable[..., T], *given: Hashable) -> T:
        score, index = self._score, self.slot.index
        ensemble = score.ensembles[self.slot.part]
        polls, parts = ensemble.polls.setdefault(index, {}), ensemble.parts
        if (poll := polls.get(question := (vote, count, given))) is None:
            poll = polls[question] = Poll(
                len(parts),
                lambda rank: vote(SlotSite(score, parts[rank].slots[index]), *given),
                lambda ranks: count(ranks, *given),
            )
        if self._watcher is not None:
            poll.watchers.add(self._watcher)
        outcome: T = poll.outcome
        return outcome

    @property
    def repeats(self) -> frozenset[str]:
        return self.slot.part.order.repeats(self.slot.index)

    @property
    def order(self) -> PlayOrder:
        if self._watcher is not None:
            self._score.ensembles[self.slot.part].order_watchers.add(self._watcher)
        return self.slot.part.order

    def has_earlier_id(self, name: str) -> bool:
        return self._score.ids.is_taken_before(name, self.slot)

    @property
    def header(self) -> Frame:
        if self._watcher is not None:
            self._score.ids.referring.add(self._watcher)
        return self._score.ids.frame

    @property
    def part_id(self) -> str | None:
        return self.slot.part.id

    def last_declaring(self) -> "SlotSite | None":
        slot = self.slot.part.last_declaring(self.slot.index)
        return self._to(slot) if slot else None

    def _checked(self) -> Interpreted:
        if self._read is None:
            self._read = self._score.latest(self.slot)
        return self._read

    @property
    def measure(self) -> Measure:
        return self._checked().measure

    @property
    def outcome(self) -> Outcome:
        return self._checked().outcome

    @property
    def editor(self) -> Editor:
        if self._editor is None:
            self._editor = self._score.source.editor(self.slot)
        return self._editor

    def measure_tag(self) -> Editor | None:
        return self._score.source.measure_tag(self.slot)

    def is_rounding_meant(self, item: int) -> bool:
        return DurationRounded.name in self._score.source.ignored_rules(self.slot, item)

    def is_mismatch_meant(self, item: int) -> bool:
        return DurationMismatch.name in self._score.source.ignored_rules(self.slot, item)

    def at_durations(self) -> Measure:
        if self._at_durations is None:
            measure = self.measure
            wrong = frozenset(event.index for event in measure.disagreeing if not is_rounded(event))
            if wrong - measure.interpretation.by_duration:
                judge = self._score.judge(self.slot, self._result.start)
                interpretation = measure.interpretation._replace(
                    by_duration=measure.interpretation.by_duration | wrong
                )
                measure = reread(lay_out(measure.content, measure.start, judge), judge, interpretation)
            self._at_durations = measure
        return self._at_durations


def who_could_notice(slot: Slot, old: Result, new: Result) -> Iterator[Slot]:
    """Yield the measures that have looked at this one through a site, and could tell its new result from the old."""
    is_summed_up_alike = (old.summary, old.freedom) == (new.summary, new.freedom)
    # A rule reads only its own digests, and runs only in the measures that have one.
    rules = {rule for rule in old.digests | new.digests if old.digests.get(rule) != new.digests.get(rule)}
    for watcher in slot.watchers or ():
        if not is_summed_up_alike or (watcher.result and not rules.isdisjoint(watcher.result.digests)):
            yield watcher
    if slot.passers and _may_stop_a_search(old, new):
        yield from slot.passers


def _may_stop_a_search(old: Result, new: Result) -> bool:
    """Tell whether `SlotSite.first_with`, which went past the old measure, might stop at the new one."""
    keyed = ((rule, digest) for rule, digest in new.digests.items() if isinstance(digest, dict))
    return new.summary.broken or any(digest.keys() - old.digests.get(rule, ()) for rule, digest in keyed)
