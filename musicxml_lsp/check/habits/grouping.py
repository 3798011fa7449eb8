"""Tells which findings of a score are habits."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

from musicxml_lsp.check.measures.slots import Part, Slot
from musicxml_lsp.rules.base import RawFinding, Severity

from .alternation import Alternation
from .causes import FEWEST, RULES_WITH_HABITS, Cause, Causes, Cure
from .tally import Tally

# Of the places where a part could: the share that makes a habit, and the share with which other parts join it.
_MOST, _MANY = 0.5, 0.25

_Member = tuple[Slot, RawFinding]


@dataclass(frozen=True, slots=True, eq=False)
class Habit:
    cause: Cause
    count: int
    first: RawFinding
    """The finding that stands for all. It is a hint only if they all are."""
    shown: frozenset[tuple[Cause, str | None]]
    """The forms that its cause takes, such as the beams of each level, each with the id of a part that shows it."""

    def includes(self, cause: Cause, part: Part) -> bool:
        if self.cause.cure is Cure.OWN_FIX:
            # Mending one wrong order can bring another to light.
            return cause.name == self.name and any(part.id == its for _, its in self.shown)
        return (cause, part.id) in self.shown

    @property
    def name(self) -> str:
        return self.cause.name


def causes_in(parts: Sequence[Part]) -> Causes:
    return Causes(Alternation(parts), max((len(part.slots) for part in parts), default=0))


def find_habits(
    parts: Sequence[Part], findings: Sequence[_Member], text_of: Callable[[Slot], str] = lambda _: ""
) -> dict[int, Habit]:
    """By the `id` of each finding that has one. A finding comes with the measure whose check gave it."""
    findings = [pair for pair in findings if pair[1].rule.name in RULES_WITH_HABITS]
    if len(findings) < FEWEST:
        return {}
    causes, tally = causes_in(parts), Tally(text_of)
    alike: dict[str, dict[tuple[Cause, Part], list[_Member]]] = {}
    for origin, finding in findings:
        slot = origin.part.slots[origin.index + finding.place.measures_on]
        if cause := causes.of(slot, finding):
            alike.setdefault(cause.name, {}).setdefault((cause, slot.part), []).append((slot, finding))
    habits: dict[int, Habit] = {}
    for groups in alike.values():
        cause = next(iter(groups))[0]
        if sum(map(len, groups.values())) < cause.fewest:
            continue
        if len(_where_above(_MOST, groups, tally)) >= cause.fewest:
            # One wrong order shows as several, by which of the children a note has.
            members = _where_above(0 if cause.cure is Cure.OWN_FIX else _MANY, groups, tally)
            _, first = min(members, key=_prominence)
            ids = {id(finding) for _, finding in members}
            shown = frozenset((form, part.id) for (form, part), own in groups.items() if id(own[0][1]) in ids)
            habit = Habit(cause, len(members), first, shown)
            habits |= dict.fromkeys(ids, habit)
    return habits


def _prominence(member: _Member) -> tuple[bool, int, int]:
    slot, finding = member
    return finding.rule.severity is Severity.INFO, slot.chunk, finding.place.item or 0


def _where_above(
    share: float, groups: dict[tuple[Cause, Part], list[_Member]], tally: Tally
) -> list[_Member]:
    return [
        member
        for (cause, part), members in groups.items()
        if tally.is_above(share, len(members), cause, part)
        for member in members
    ]
