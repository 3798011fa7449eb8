"""What a rule is given, and what it answers."""

import inspect
from collections.abc import Callable, Hashable, Iterable, Iterator, Mapping, Sequence, Set
from enum import Enum, StrEnum, auto
from typing import Any, ClassVar, NamedTuple, Protocol, Self, TypeVar

from musicxml_lsp.edit.drafts.draft import Contradiction
from musicxml_lsp.edit.fix import Fix
from musicxml_lsp.edit.site import EditSite
from musicxml_lsp.edit.xml import Editor
from musicxml_lsp.formats.musicxml.frame import Frame
from musicxml_lsp.machine.state import Outcome
from musicxml_lsp.score.events import Event, Measure
from musicxml_lsp.score.items import Content, Note
from musicxml_lsp.score.meter.freedom import Freedom
from musicxml_lsp.score.meter.metering import Metering
from musicxml_lsp.score.play_order import PlayOrder
from musicxml_lsp.score.time import Time
from musicxml_lsp.score.values import TYPES

from .examples import Example
from .targets import Program

T = TypeVar("T")
Ranks = Mapping[T, Sequence[int]]
"""For each vote of a poll, the parts that have cast it, from the top."""


class Severity(StrEnum):
    ERROR = "error"
    WARNING = "warning"
    INFO = "info"


class RuleOptions(NamedTuple):
    min_rest: Time = TYPES["128th"]
    strict_moves: bool = False
    targets: tuple[Program, ...] = ()
    """The programs that must read the score rightly."""


class Place(NamedTuple):
    """An element: a child of the measure (None for the measure itself), then a path inside it."""

    item: int | None = None
    path: str = ""
    measures_on: int = 0
    """How many measures after the one that was checked. Negative for an earlier one."""
    span: tuple[int, int] | None = None
    """For what is no element of a measure: offsets in the chunk, or in the frame."""
    part: int | None = None
    """For a finding of the frame that stands in a measure: the place of its part. `measures_on` is then the measure's index."""


FIRST_LETTERS_OUTSIDE_ASCII = Place(path="#letters")
"""For a finding of the frame that is about the whole file's encoding. They may stand in any measure."""


class RawFinding(NamedTuple):
    """A fault as a rule reports it, before its place is turned into a range of the text."""

    rule: "Rule"
    message: str
    place: Place
    voice: str | None = None
    related: tuple[tuple[str, Place], ...] = ()
    detail: Any = None
    """Whatever the rule wants back when it is asked for fixes."""
    alias: str | None = None
    """Another rule that the fault could be taken for. A suppression comment may name either."""
    is_hint: bool = False
    """It is an `info`, whatever the level of its rule."""
    is_grave: bool = False
    """It is a warning, though the other findings of its rule are hints. A level from the settings still holds."""
    covers: tuple[tuple[str, Place], ...] = ()
    """Findings of its measure that have the same cause, by rule and place. They are not shown beside it."""
    rival_place: Place | None = None
    """A place in the frame that could as well be at fault. A suppression comment may stand at either."""

    @property
    def severity(self) -> Severity:
        """Its level under the default settings."""
        return Severity.INFO if self.is_hint else Severity.WARNING if self.is_grave else self.rule.severity

    def note_in(self, site: "Site") -> Note | None:
        """Return the note or rest that it stands on, if any. `site` is the measure that holds its place."""
        item = None if self.place.item is None else site.content.items[self.place.item]
        return item if isinstance(item, Note) else None


class Site(EditSite, Protocol):
    """A measure within its score. A rule is run again when a measure that it looked at changes."""

    @property
    def instrument(self) -> Sequence[str]:
        """What its part's instrument is called, the most telling name first."""

    @property
    def options(self) -> RuleOptions: ...
    @property
    def content(self) -> Content:
        """Its notes and signs as they were read, with no times. Unlike `measure`, this costs nothing."""

    @property
    def outcome(self) -> Outcome:
        """What the machine made of the measure. Like `measure`, it takes time, so only fixes ask for it."""

    @property
    def part_lacks_measures(self) -> bool:
        """True if another part has more measures than its own."""

    @property
    def metering(self) -> Metering: ...
    @property
    def freedom(self) -> Freedom: ...
    @property
    def usual_length(self) -> Time | None:
        """The length of nearly all measures of its part, if the part has no time signature."""

    def column(self) -> Sequence[Self]:
        """This measure, then the same in each part that lines up with its own."""

    def digest(self, rule: "Rule") -> Any:
        """Return a rule's digest of this measure. A rule may ask only for its own, since no other is watched."""

    def survey(self, rule: "Rule", reach: int) -> Sequence[Any]:
        """The digests of the measures within reach on either side, for a rule that only counts what they have.

        An edit to one of them runs the rule again. The trial of a fix does not, since so many measures look at each.
        """

    def first_with(self, rule: "Rule", keys: Set[Hashable], measures_on: range) -> Self | None:
        """The first of these neighbours that is broken, or whose digest has one of the keys.

        The rule's digests must be dicts: only a new key in one makes an edit repeat the search.
        """

    def played_after(self) -> Sequence[Self]: ...
    def played_before(self) -> Sequence[Self]: ...
    def in_parts(self) -> Iterator[Self]:
        """This measure in each part that lines up with its own, from the top. Only those taken are watched."""

    @property
    def rank(self) -> int:
        """The place of its part among those that line up with it, from the top."""

    def of_rank(self, rank: int) -> Self: ...
    def poll(self, vote: Callable[..., Hashable], count: Callable[..., T], *given: Hashable) -> T:
        """Compare this measure in all those parts, at a cost that does not grow with their number.

        `vote(site, *given)` may read the summary, freedom, metering and digests of its measure and the two beside it.
        `count(ranks, *given)` makes the outcome from the ranks that have cast each vote. Both must be the same
        objects at each call. The rule is run again only when the outcome changes.
        """

    @property
    def repeats(self) -> frozenset[str]:
        """The repeat signs that any of those parts has in this measure."""

    @property
    def order(self) -> PlayOrder:
        """The order in which the measures are played. A rule that reads it is run again when any repeat or jump changes."""

    def has_earlier_id(self, name: str) -> bool:
        """Tell whether the header or an earlier measure has an element with this id."""

    @property
    def header(self) -> Frame:
        """What stands outside the measures. A rule that reads it is run again when its `nameable` changes."""

    @property
    def part_id(self) -> str | None: ...


class PartShape(NamedTuple):
    """What a check of the frame knows about a part."""

    id: str | None
    measures: int
    own_barlines: bool = False
    lost_barlines: int = 0
    """How many more measures it would have, if each that overflows by whole measures were split."""
    sites: Sequence[Site] = ()
    """Its measures. They are given only where the parts differ in their number."""


def own_fixes(finding: RawFinding, site: Site) -> Iterable[Fix]:
    """Return the fixes of the finding's own rule."""
    return finding.rule.fixes(finding, site)


class Cure(NamedTuple):
    """How to mend one place of a habit, where the habit tells what was meant."""

    name: str
    """Its confidence is that of the kind `habit: NAME` in `repair/measured.toml`."""
    fixes: Callable[[RawFinding, Site], Iterable[Fix]] = own_fixes
    """Proposes the fixes for one finding. Of several, the one that fits the most places is made."""
    is_only_way: bool = False
    """True if no finding could be mended in another way. All parts then join the habit, however seldom they show it."""


ADD_THE_END = Cure("add the end")
"""The cure for a writer that leaves out one end of each beam, tie or line."""
THE_ONLY_FIX = Cure("own fix", is_only_way=True)


class HabitCause(NamedTuple):
    """A mistake that a writer may make throughout a score. `docs/habits.md` says when it counts as a habit.

    Causes are compared by value, so their functions must be defined once, at the top level of a module.
    """

    name: str
    """Findings whose causes have one name belong to one habit. Reports show it."""
    title: str = "Fix all {} like it"
    """The title of the habit's fix, with `{}` for the number of findings."""
    chances: Callable[..., int] | None = None
    """Counts the places where a measure could show the mistake, from its `Content`, its text and `given`.

    With None, any `fewest` findings are a habit.
    """
    cure: Cure | None = None
    """With None, the habit's fix makes each finding's own first fix, where that is confident."""
    given: tuple[Hashable, ...] = ()
    """Further arguments for `chances`."""
    fewest: int = 5
    """So many findings are needed for a habit."""


class LengthFault(Enum):
    """What a finding tells the rhythm search about the length of its measure."""

    PAST_BARLINE = auto()
    """Something goes beyond a barline, so the meter is the limit."""
    OTHER_LENGTH = auto()
    """The measure or one of its staves should have the length that is the finding's `detail`."""


class Rule:
    """The base of all rules. A rule overrides the hooks that it needs, and its docstring is its explanation, in Markdown."""

    name: ClassVar[str]
    severity: ClassVar[Severity]
    example: ClassVar[Example]

    # Most rules leave the following as they are.

    has_safe_fix: ClassVar[bool] = False
    """True if some of its fixes have a `safe` kind. Plain `fix` asks only these rules."""
    can_be_ignored: ClassVar[bool] = True
    """False if the editor should offer no comment that silences it."""
    about_reading: ClassVar[bool] = False
    """True if its fault keeps an element from being read, which can cause findings of any other rule."""
    about_rounding: ClassVar[bool] = False
    """True if its fault is that durations were rounded. Like a fault of rhythm, it leaves a measure's lengths in doubt."""
    needs_a_decision: ClassVar[bool] = False
    """True if only a person can choose among its fixes. They come from `choices`, and no repair applies them."""
    about_programs: ClassVar[bool] = False
    """True if its findings are no faults of the score. They then count neither for nor against the fixes of other rules."""
    may_be_a_trace: ClassVar[bool] = False
    """True if its fault, such as a loose beam, is often all that shows of a misread note. Its fixes are then less sure."""

    has_outside_witness: ClassVar[bool] = False
    """True if a source outside the score speaks for its fixes. They go first, and signs of misreading do not lower them."""

    # The rest is for rules whose fixes come from the search in `repair/rhythm/`.

    about_rhythm: ClassVar[bool] = False
    """True if the search mends its findings. It serves all such findings of a measure at once."""
    is_a_suspicion: ClassVar[bool] = False
    """True if the measure may well be right. A fix's confidence then assumes that it is wrong, and is never confident."""
    contradiction: ClassVar[Contradiction] = Contradiction.NONE
    """How the note or move that it marks contradicts itself. A repair must settle that."""
    length_fault: ClassVar[LengthFault | None] = None
    """What its findings say about the length of their measure, if anything."""
    shows_lost_time: ClassVar[bool] = False
    """True if its fault mostly means that a voice lacks time."""
    shows_timeline: ClassVar[bool] = False
    """True if the picture of a finding also shows when each voice starts and ends."""

    def check(self, measure: Measure, outcome: Outcome, options: RuleOptions) -> Iterable[RawFinding]:
        """Report what one measure shows by itself. `outcome` is what the machine made of the measure."""
        return ()

    def digest(self, measure: Measure, outcome: Outcome) -> object:
        """Return what `across` needs to know of a measure, as plain values. With None, `across` is not called for it."""
        return None

    def across(self, site: Site) -> Iterable[RawFinding]:
        """Report what depends on other measures. `site.digest(self)` gives the digest of any of them."""
        return ()

    def check_frame(self, frame: Frame, parts: Sequence[PartShape] | None) -> Iterable[RawFinding]:
        """Report what lies outside the measures, such as the header. `parts` is None while broken XML makes them uncertain."""
        return ()

    def check_header(self, frame: Frame, options: RuleOptions) -> Iterable[RawFinding]:
        """Report what the header shows under the settings. Its findings count as those of `check_frame`."""
        return ()

    def fixes(self, finding: RawFinding, site: Site) -> Iterable[Fix]:
        """Propose fixes, in any order. `site` is the measure that holds the finding's place."""
        return ()

    def broken_fixes(self, finding: RawFinding, text: str, ends_text: bool) -> Iterable[Fix]:
        """Propose edits to the text of a measure that is not well-formed. They cannot be tried, so each must be sure."""
        return ()

    def frame_fixes(self, finding: RawFinding, editor: Editor) -> Iterable[Fix]:
        """Propose fixes for a finding of `check_frame`. They are not tried either."""
        return ()

    def choices(self, finding: RawFinding, text: str) -> Iterable[Fix]:
        """Propose edits to the whole text, for a rule that `needs_a_decision`. They are not tried, and keep their order."""
        return ()

    def habit(self, finding: RawFinding, site: Site) -> HabitCause | None:
        """Name the mistake that caused a finding, if a writer may make it throughout a score."""
        return None

    def chance_of_misreading(self, finding: RawFinding, site: Site) -> float | None:
        """Return the chance that the notes of the finding's measure are wrong, if the rule has worked that out."""
        return None

    @property
    def explanation(self) -> str:
        return inspect.cleandoc(self.__doc__ or "")

    @property
    def headline(self) -> str:
        return " ".join(self.explanation.partition("\n\n")[0].split())

    def at(
        self, event: Event, message: str, path: str = "", related: Iterable[tuple[str, Place]] = ()
    ) -> RawFinding:
        """Make a finding on a note, or on the child of the note that `path` names, such as `pitch/step`."""
        return RawFinding(self, message, Place(event.index, path), event.voice_name, tuple(related))
