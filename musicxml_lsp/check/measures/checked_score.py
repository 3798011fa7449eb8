"""Keeps the results of all measures up to date, redoing only what a change can reach."""

from collections import deque
from collections.abc import Callable, Iterator, Sequence
from contextlib import AbstractContextManager, contextmanager
from typing import TYPE_CHECKING

from musicxml_lsp.check.settings import Settings
from musicxml_lsp.formats.musicxml.frame import Frame
from musicxml_lsp.rules.base import Rule
from musicxml_lsp.rules.references.reference_mismatch import ReferenceMismatch
from musicxml_lsp.score.events import Context, Measure
from musicxml_lsp.score.items import Content
from musicxml_lsp.score.layout import Judge, lay_out

from .ensembles import Ensemble, ensembles_of
from .ids import Ids
from .interpreting import Interpreted, read
from .key_verdicts import Spellings
from .meter_verdicts import Meters
from .polls import Poll
from .running_rules import MeasureRules, read_measure
from .sites import SlotSite, Source, who_could_notice
from .slots import DivisionsJudge, Part, Result, Slot
from .trials import Findings, FindingsDifference, Forecast, Journal, SavedSlot

if TYPE_CHECKING:
    from .reference_verdicts import ReferenceVerdicts

# A first check takes each step for a whole row of measures before the next step, which keeps the step's code in the
# processor's cache. That saves up to a fifth of its time. A row's layouts are all in memory at once, so its length is
# limited, in items.
_LONGEST_ROW = 6000
# Up to this many watchers of a poll are checked in each trial, which is quicker than a forecast and a second trial.
_FEW_WATCHERS = 8


class CheckedScore:
    """The measures of a score with their results. A change only marks measures as stale, and `refresh` checks them."""

    def __init__(self, source: Source, settings: Settings) -> None:
        self.source, self.settings = source, settings
        self.parts: list[Part] = []
        self.flagged: set[Slot] = set()
        """The measures that have findings."""
        self.broken: set[Slot] = set()
        """The measures that are not well-formed XML."""
        self.unsure: set[Slot] = set()
        """The measures whose neighbours are not known for certain, because the XML around them is broken."""
        self.remnants: set[Slot] = set()
        """The measures that follow one with no end tag, and so may be the rest of that one."""
        self.changed: set[Slot] = set()
        """The measures that may have changed since `repair/` last emptied this."""
        self.arrangements = 0
        """How often measures or parts have been added, removed or moved."""
        self.ids = Ids()
        self.ensembles: dict[Part, Ensemble] = {}
        self.surveyors: dict[Slot, tuple[Rule, int]] = {}
        """The measures that have counted the digests of a rule, each with how far it has looked."""
        self._rules = MeasureRules(settings)
        self._stale: set[Slot] = set()
        """The measures that must be checked by themselves again."""
        self._stale_across: set[Slot] = set()
        """The measures that must be compared with others again."""
        self._relink = False
        """True if the ensembles must be built anew, and all measures compared again."""
        self._unlinked: dict[Slot, bool] = {}
        """The measures whose new result their ensemble has not seen, each with whether its repeats or jumps changed."""
        self._recent: deque[tuple[Result, Interpreted]] = deque(maxlen=16)
        self._journal: Journal | None = None
        """What the running trial has changed, or None outside a trial."""
        self._forecasts: dict[frozenset[tuple[Poll, object]], Forecast] = {}
        self._meters = Meters(settings.enabled)
        self.spellings = Spellings(settings.enabled)
        self._holds_meters = False
        self.references: ReferenceVerdicts | None = None
        if settings.references and ReferenceMismatch.name in settings.enabled:
            from . import reference_verdicts

            self.references = reference_verdicts.ReferenceVerdicts(settings.references, self.latest)

    @property
    def up_to_date(self) -> bool:
        is_due = (
            self._meters_are_due or self.spellings.is_stale or (self.references and self.references.is_stale)
        )
        return not (self._stale or self._stale_across or self._unlinked or self._relink or is_due)

    @property
    def _meters_are_due(self) -> bool:
        return self._meters.is_stale and not self._holds_meters and self._journal is None

    @property
    def meter_verdicts(self) -> int:
        """Count how often the judgement of the time signatures has changed."""
        return self._meters.verdicts

    def arrange(self, parts: list[Part]) -> None:
        """Take a new list of parts and their measures. A measure keeps its result if it starts in the same context."""
        self.parts = parts
        self._recent.clear()
        present = {slot for part in parts for slot in part.slots}
        self.changed = set(present)
        self.arrangements += 1
        self._meters.keep_only(present)
        self.spellings.outdate()
        if self.references:
            self.references.rearrange()
        for part in parts:
            for index, slot in enumerate(part.slots):
                slot.part, slot.index = part, index
                start = self._start(slot, self._end_before(slot))
                result = slot.result
                last = index == len(part.slots) - 1
                if (
                    not result
                    or not index
                    or result[:2] != (start, last)
                    or result.summary.last_declaration is not None
                ):
                    self._stale.add(slot)
                slot.sampled_by = ()
        self._stale &= present
        self.flagged &= present
        self.broken &= present
        self.ids.keep_only(present)
        self._stale_across.clear()
        self._relink = True

    def take_header(self, frame: Frame) -> None:
        """Take note of the ids that are used outside the measures, which a measure may name but not use again."""
        self._stale_across |= self.ids.reserve(frame)

    def invalidate(self, slot: Slot) -> None:
        """Mark a measure whose text has changed, so that it is read and checked again."""
        self._remember(slot)
        slot.content = None
        self._stale.add(slot)
        self._stale.update(slot.sampled_by)
        if self.references and self._journal is None:
            self.references.note_edit(slot)

    def steps(self, most: int = 1) -> Iterator[None]:
        """Bring all results up to date, and yield after each small piece of work. The caller may stop at any yield.

        A piece is a row of measures with about `most` items in all, and at least one measure.
        """
        if self._journal is None and not self.up_to_date:
            self._forecasts.clear()
        yield from self._check_stale(most)
        if self._relink:
            self._link()
        if self._meters_are_due:
            outdated = self._meters.judge(self.parts)
            self._stale |= outdated.wholly
            self._stale_across |= outdated.across
            yield from self._check_stale(most)
        if self.spellings.is_stale and self._journal is None:
            lined_up = [ensemble.parts for ensemble in dict.fromkeys(self.ensembles.values())]
            self._stale_across |= {slot for slot in self.spellings.judge(lined_up) if self._has(slot)}
        if self.references and self.references.is_stale and self._journal is None:
            lined_up = [ensemble.parts for ensemble in dict.fromkeys(self.ensembles.values())]
            reached = self.references.judge(lined_up, is_intact=not self.unsure)
            self._stale_across |= {slot for slot in reached if self._has(slot)}
        self._follow_changes()
        while self._stale_across:
            self._check_across(self._stale_across.pop())
            yield

    def _has(self, slot: Slot) -> bool:
        return slot.part in self.ensembles and slot.part.slots[slot.index : slot.index + 1] == [slot]

    def _check_stale(self, most: int) -> Iterator[None]:
        for first in sorted(self._stale, key=lambda slot: slot.chunk):
            slot: Slot | None = first
            while slot in self._stale and slot:
                slot = self._check_row(slot, most)
                yield

    @contextmanager
    def holding_meters(self, holds: bool = True) -> Iterator[None]:
        """Put off judging the time signatures during many edits in a row, since that reads whole runs of measures.

        With `holds` off, it lifts the hold of an outer caller.
        """
        held, self._holds_meters = self._holds_meters, holds
        try:
            yield
        finally:
            self._holds_meters = held

    def refresh(self) -> None:
        for _ in self.steps(_LONGEST_ROW):
            pass

    def try_out(
        self, slots: Sequence[Slot], as_edited: Callable[[], AbstractContextManager[None]]
    ) -> FindingsDifference | None:
        """Return how edits to some measures would change the findings, or None if they would break their XML.

        Within `as_edited()`, the source must give the edited text. The score must be up to date, and is left as it was.
        """
        while True:
            with self._undoing() as journal, as_edited():
                for slot in slots:
                    self.invalidate(slot)
                self.refresh()
                if not self.broken.isdisjoint(slots):
                    return None
                checked = {slot: slot.findings for slot in journal.saved}
            if (key := frozenset(journal.new_outcomes.items())) in self._forecasts:
                return self._forecasts[key].with_checked(checked)
            self._forecasts[key] = forecast = Forecast(journal.new_outcomes, self._findings_across)
            if not key:
                return forecast.with_checked(checked)
            # Under the new outcomes, a rule may have begun to watch an edited measure. A second trial checks it too.

    @contextmanager
    def _undoing(self) -> Iterator[Journal]:
        """Record the changes that are made inside, and undo them on leaving."""
        self._journal = journal = Journal()
        ensembles = self.ensembles
        try:
            yield journal
        finally:
            self._journal = None
            for slot, saved in journal.saved.items():
                if slot.result is not saved.result:
                    self._note_change(slot, slot.result, saved.result)
                slot.content, slot.result, slot.across = saved
                self._flag(slot)
            if self.ensembles is not ensembles:
                # Building ensembles resets each part's rank and play order. The old ones are kept for their watchers.
                ensembles_of(self.parts)
                self.ensembles = ensembles
            self._update_ensembles()
            self._relink = False
            self._stale.clear()
            self._stale_across.clear()

    def content(self, slot: Slot) -> Content:
        if slot.content is None:
            slot.content = self.source.content(slot)
        return slot.content

    def judge(self, slot: Slot, start: Context) -> Judge:
        return DivisionsJudge(slot, start, self.content, self._journal is None)

    def read(self, slot: Slot, start: Context) -> Interpreted:
        last = slot.index == len(slot.part.slots) - 1
        return read(self.content(slot), start, self.judge(slot, start), last)

    def latest(self, slot: Slot) -> Interpreted:
        """Return the layout of a measure that is up to date. Layouts are large, so most are made again when needed."""
        result = slot.result
        assert result is not None
        if result.read:
            return result.read
        for known, found in self._recent:
            if known is result:
                return found
        self._recent.appendleft((result, found := self.read(slot, result.start)))
        return found

    def laid_out(self, slot: Slot) -> Measure:
        """Lay out a measure without running the machine. It must be up to date, and have no fault in its lengths."""
        assert slot.result is not None
        return lay_out(self.content(slot), slot.result.start, self.judge(slot, slot.result.start))

    def may_have_lost_notes(self, slot: Slot) -> bool:
        """Tell whether a measure is in a run that has either a wrong time signature or lost notes."""
        return slot in self._meters.disputed

    def site(self, slot: Slot) -> SlotSite:
        return SlotSite(self, slot)

    def _check_row(self, first: Slot, most: int) -> Slot | None:
        """Check a row of stale measures that follow each other, and return the measure after it."""
        slots = first.part.slots
        row = list(self._read_row(first, most))
        before, measures = self._end_before(first), []
        for slot in row:
            start = self._start(slot, before)
            measures.append(read_measure(start, slot is slots[-1], self.read(slot, start)))
            before = measures[-1].end
        for slot, measure, result in zip(row, measures, self._rules.results(measures), strict=True):
            self._recent.appendleft((result, measure.read))
            self._store(slot, result)
        following = None if row[-1] is slots[-1] else slots[row[-1].index + 1]
        if following and following.result and following.result.start != self._start(following, before):
            self._stale.add(following)
        return following

    def _read_row(self, first: Slot, most: int) -> Iterator[Slot]:
        slots = first.part.slots
        for index in range(first.index, len(slots)):
            if most <= 0 or slots[index] not in self._stale:
                return
            most -= 1 + len(self.content(slots[index]).items)
            yield slots[index]

    def _end_before(self, slot: Slot) -> Context:
        before = slot.part.slots[slot.index - 1].result if slot.index else None
        return before.end if before else slot.part.start

    def _start(self, slot: Slot, before: Context) -> Context:
        assumed = self._meters.assumed(slot)
        return before if before.assumed == assumed else before._replace(assumed=assumed)

    def _store(self, slot: Slot, new: Result) -> None:
        """Keep a measure's new result, and mark the measures that have looked at what changed."""
        self._remember(slot)
        old, slot.result = slot.result, new
        self._stale.discard(slot)
        self._flag(slot)
        if self._journal is None:
            self._meters.note(slot, old, new)
            self.spellings.note(old, new)
        if self.references and self._journal is None:
            self.references.note_result(slot)
        elif self.references:
            self._stale_across.add(slot)
        if old is None or self._relink:
            return
        if old.non_controlling != new.non_controlling:
            self._relink = True
        elif self._note_change(slot, old, new):
            self._stale_across |= {slot, *who_could_notice(slot, old, new)}
            if self._journal is None:
                self._stale_across.update(
                    other
                    for other, (rule, reach) in self.surveyors.items()
                    if abs(other.index - slot.index) <= reach
                    and old.digests.get(rule) != new.digests.get(rule)
                )

    def _note_change(self, slot: Slot, old: Result | None, new: Result | None) -> bool:
        """Tell whether other measures could see a difference between two results. If so, queue it for the ensemble."""
        if not (old and new) or (old.summary, old.digests, old.freedom, old.metering) == (
            new.summary,
            new.digests,
            new.freedom,
            new.metering,
        ):
            return False
        self._unlinked[slot] = self._unlinked.get(slot, False) or old.summary.flow != new.summary.flow
        return True

    def _link(self) -> None:
        """Build the ensembles anew, forget who watches whom, and mark all measures to be compared again."""
        self.ensembles = ensembles_of(self.parts)
        if self._journal is None:
            self.surveyors.clear()
        for part in self.parts:
            for slot in part.slots:
                if self._journal is None:
                    slot.watchers = slot.passers = None
                if slot.across or (slot.result and slot.result.digests) or slot in self._meters.findings:
                    self._stale_across.add(slot)
        self._relink = False
        self._unlinked.clear()

    def _follow_changes(self) -> None:
        """Mark the measures that changed results reach through the play order, the divisions or a poll."""
        for poll in self._update_ensembles():
            if self._journal is not None and len(poll.watchers) > _FEW_WATCHERS:
                self._journal.new_outcomes[poll] = poll.outcome
            else:
                self._stale_across |= poll.watchers

    def _update_ensembles(self) -> list[Poll]:
        """Show the changed results to their ensembles. Return the polls whose outcome has changed."""
        polls: list[Poll] = []
        by_ensemble: dict[Ensemble, list[Slot]] = {}
        for slot in self._unlinked:
            by_ensemble.setdefault(self.ensembles[slot.part], []).append(slot)
        for ensemble, slots in by_ensemble.items():
            self._stale_across |= ensemble.follow(
                slots, {slot.index for slot in slots if self._unlinked[slot]}
            )
            polls += ensemble.ask_again(slots)
        self._unlinked.clear()
        return polls

    def _check_across(self, slot: Slot) -> None:
        self._remember(slot)
        slot.across = self._findings_across(slot)
        self._flag(slot)

    def _findings_across(self, slot: Slot) -> Findings:
        site = SlotSite(self, slot, watcher=slot)
        rules = slot.result.digests if slot.result else ()
        saved = self._journal.saved.get(slot) if self._journal else None
        # A trial repeats no survey but that of an edited measure.
        kept = (
            self.surveyors[slot][0]
            if saved and saved.result is slot.result and slot in self.surveyors
            else None
        )
        findings = [finding for rule in rules if rule is not kept for finding in rule.across(site)]
        findings += (finding for finding in slot.across if finding.rule is kept)
        if of_meter := self._meters.findings.get(slot):
            findings.append(of_meter)
        if self.references and slot.result:
            findings += self.references.findings(slot, (*slot.result.findings, *findings))
        return (*findings, *self.spellings.findings(slot))

    def _flag(self, slot: Slot) -> None:
        """Bring the sets of flagged and broken measures, and the index of ids, in line with a measure's result."""
        result = slot.result
        self.changed.add(slot)
        if slot.content and (slot.content.ids or self.ids.listed):
            if (changed := self.ids.update(slot, slot.content.ids)) and not self._relink:
                self._stale_across |= self.ids.holders(changed)
        if slot.across or (result and result.findings):
            self.flagged.add(slot)
        else:
            self.flagged.discard(slot)
        if result and result.summary.broken:
            self.broken.add(slot)
        elif self.broken:
            self.broken.discard(slot)

    def _remember(self, slot: Slot) -> None:
        if self._journal is not None:
            self._journal.saved.setdefault(slot, SavedSlot(slot.content, slot.result, slot.across))
