"""Tells which findings of a score are habits. Each rule names the causes of its own findings, in `Rule.habit`."""

from collections import Counter
from collections.abc import Callable, Container, Iterator, Sequence
from dataclasses import dataclass

from musicxml_lsp.check.measures.checked_score import CheckedScore
from musicxml_lsp.check.measures.slots import Part, Slot
from musicxml_lsp.rules.base import HabitCause, RawFinding, Severity

from .tally import ChanceTally

# A part has a habit if it shows the cause in most places where it could. Other parts join if they do so in many.
_MOST, _MANY = 0.5, 0.25
# So many findings with one message in one part are shown once, whatever their cause.
_FLOOD = 20

_Member = tuple[Slot, RawFinding]


@dataclass(frozen=True, slots=True, eq=False)
class Habit:
    """The findings with one cause, in a score that shows it in most places where it could."""

    cause: HabitCause
    count: int
    first: RawFinding
    """The finding that stands for all. It is a hint only if they all are."""
    shown: frozenset[tuple[HabitCause, str | None]]
    """The forms that its cause takes, such as the beams of each level, each with the id of a part that shows it."""
    is_flood: bool = False
    """True if its findings share only their message. Each is then mended by itself."""

    def includes(self, cause: HabitCause, part: Part) -> bool:
        """Tell whether a finding with this cause belongs to the habit, though it may have come to light later."""
        if _has_one_cure(self.cause):
            # Mending one wrong order can bring another to light.
            return cause.name == self.name and any(part.id == its for _, its in self.shown)
        return (cause, part.id) in self.shown

    @property
    def name(self) -> str:
        return self.cause.name


def cause_of(score: CheckedScore, slot: Slot, finding: RawFinding) -> HabitCause | None:
    """Ask a finding's rule for its cause. `slot` is the measure in which the finding stands."""
    return finding.rule.habit(finding, score.site(slot))


def _has_one_cure(cause: HabitCause) -> bool:
    return cause.cure is not None and cause.cure.is_only_way


def find_habits(
    score: CheckedScore, findings: Sequence[_Member], text_of: Callable[[Slot], str] = lambda _: ""
) -> dict[int, Habit]:
    """Return the habit of each finding that has one, by its `id`. A finding comes with the measure whose check gave it."""
    tally = ChanceTally(text_of)
    alike: dict[str, dict[tuple[HabitCause, Part], list[_Member]]] = {}
    for origin, finding in findings:
        slot = origin.part.slots[origin.index + finding.place.measures_on]
        if cause := cause_of(score, slot, finding):
            alike.setdefault(cause.name, {}).setdefault((cause, slot.part), []).append((slot, finding))
    habits: dict[int, Habit] = {}
    for groups in alike.values():
        cause = next(iter(groups))[0]
        if sum(map(len, groups.values())) < cause.fewest:
            continue
        if len(_where_above(_MOST, groups, tally)) >= cause.fewest:
            # One wrong order shows as several, by which of the children a note has.
            members = _where_above(0 if _has_one_cure(cause) else _MANY, groups, tally)
            _, first = min(members, key=_prominence)
            ids = {id(finding) for _, finding in members}
            shown = frozenset((form, part.id) for (form, part), own in groups.items() if id(own[0][1]) in ids)
            habit = Habit(cause, len(members), first, shown)
            habits |= dict.fromkeys(ids, habit)
    if len(findings) >= _FLOOD and len(findings) > len(habits):
        habits |= dict(_floods(findings, habits))
    return habits


def _floods(findings: Sequence[_Member], in_habits: Container[int]) -> Iterator[tuple[int, Habit]]:
    """Group the findings whose message is very frequent in one part, with the same message in the other parts.

    Those that are in a habit count, and stay in it.
    """
    alike: dict[tuple[str, str], list[_Member]] = {}
    for origin, finding in findings:
        alike.setdefault((finding.rule.name, finding.message), []).append((origin, finding))
    floods: Counter[str] = Counter()
    for (rule, _), said in alike.items():
        if len(said) < _FLOOD:
            continue
        counts = Counter(slot.part for slot, _ in said)
        members = [member for member in said if id(member[1]) not in in_habits]
        if len(members) > 1 and any(counts[slot.part] >= _FLOOD for slot, _ in members):
            floods[rule] += 1
            cause = HabitCause(f"{rule}-repeated{f'-{floods[rule]}' * (floods[rule] > 1)}")
            habit = Habit(cause, len(members), min(members, key=_prominence)[1], frozenset(), is_flood=True)
            yield from ((id(finding), habit) for _, finding in members)


def _prominence(member: _Member) -> tuple[bool, int, int]:
    slot, finding = member
    return finding.severity is Severity.INFO, slot.chunk, finding.place.item or 0


def _where_above(
    share: float, groups: dict[tuple[HabitCause, Part], list[_Member]], tally: ChanceTally
) -> list[_Member]:
    return [
        member
        for (cause, part), members in groups.items()
        if tally.is_above(share, len(members), cause, part)
        for member in members
    ]
