"""Tries fixes of MEI and **kern by reading the edited text again, and holds what they change against their permits."""

from collections import Counter
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from musicxml_lsp.check.located import LocatedFinding
from musicxml_lsp.check.measures.slots import Slot
from musicxml_lsp.check.whole.causes import remark_of
from musicxml_lsp.check.whole.document import WholeDocument
from musicxml_lsp.compare.change import Difference, ScoreChange, Side, Verb
from musicxml_lsp.compare.changes import measure_changes, placed
from musicxml_lsp.compare.facts import Aspect
from musicxml_lsp.compare.guard import unpermitted
from musicxml_lsp.edit.fix import Fix
from musicxml_lsp.repair.guarding import REFUSALS
from musicxml_lsp.repair.measured import UNSURE
from musicxml_lsp.repair.rivals import Ranked
from musicxml_lsp.source.edits import apply_edits

from .values import value_fixes


class Attempt(NamedTuple):
    """A fix, with the part of the score in which it may have an effect."""

    located: LocatedFinding
    ranked: Ranked
    named: frozenset[tuple[int, int, int]]
    """Its notes and their copies, each by the places of its part, its measure and itself."""
    columns: frozenset[int]
    """The places of the measures that hold its finding and those notes."""


class Consequence(NamedTuple):
    """What one fix did in its own columns."""

    changes: list[ScoreChange]
    is_refused: bool
    more_findings: int
    """It is negative if there are fewer."""


class Rereading(NamedTuple):
    document: WholeDocument
    consequences: list[Consequence] | None
    """There is one for each attempt, or None if something has changed or gone wrong outside all their columns."""


def tried_fixes(document: WholeDocument, located: LocatedFinding) -> list[Ranked]:
    """Return the fixes for a finding that pass the guard and add no finding. The likeliest comes first."""
    passed = []
    for ranked in value_fixes(document, located):
        for _, is_refused, more in reread(document, [attempt(document, located, ranked)]).consequences or ():
            if not is_refused and more <= 0:
                passed.append(ranked if more else Ranked(ranked.fix, min(ranked.confidence, UNSURE)))
    return sorted(passed, key=lambda each: -each.confidence)


def attempt(document: WholeDocument, located: LocatedFinding, ranked: Ranked) -> Attempt:
    assert located.slot
    named = frozenset(_named(document, ranked.fix))
    return Attempt(located, ranked, named, frozenset({located.slot.index, *(index for _, index, _ in named)}))


def _named(document: WholeDocument, fix: Fix) -> Iterator[tuple[int, int, int]]:
    for slot, item in fix.on:
        assert isinstance(slot, Slot)
        yield document.score.parts.index(slot.part), slot.index, item
        yield from document.copies.get(document.measures.timed(slot).notes[item].span, ())


def reread(document: WholeDocument, attempts: Sequence[Attempt]) -> Rereading:
    """Make the fixes together, and check the new text. No two of them may share a column."""
    edits = [edit for each in attempts for edit in each.ranked.fix.edits]
    edited = WholeDocument(apply_edits(document.text, edits), document.kind, document.settings, document.form)
    if _shape(edited) != _shape(document):
        return Rereading(edited, None)
    changes, more = _changes(document, edited), _findings(edited)
    more.subtract(_findings(document))
    affected = {*changes, *(column for column, count in more.items() if count > 0)}
    if affected.difference(*(each.columns for each in attempts)):
        return Rereading(edited, None)
    consequences = []
    for located, (fix, _), named, columns in attempts:
        own = [change for column in sorted(columns) for change in changes.get(column, ())]
        if objections := unpermitted(own, fix.kind.permit, named):
            REFUSALS.info('"%s" (%s) is refused. %s', fix.title, fix.kind.name, objections[0].message)
        own += _foreseen_changes(document, located)
        consequences.append(Consequence(own, bool(objections), sum(more[column] for column in columns)))
    return Rereading(edited, consequences)


def _foreseen_changes(document: WholeDocument, located: LocatedFinding) -> Iterator[ScoreChange]:
    """Yield the change of value that the MEI or **kern reader already assumed when it read the faulty text.

    Comparing the scores before and after the fix cannot show it, but the report of the repair must list it.
    """
    remark, slot = remark_of(located), located.slot
    if slot and remark and remark.correction and (sentence := remark.correction.outcome):
        place = document.score.parts.index(slot.part)
        side = Side(place, slot.part.id, slot.number, slot.index)
        what = Difference(Aspect.RHYTHM, Verb.CHANGED, frozenset(["value"]), sentence)
        yield placed(what, (side, side), _part_name(document, place))


def _part_name(document: WholeDocument, place: int) -> str | None:
    parts = document.facts.parts
    return (parts[place].name or parts[place].id) if len(parts) > 1 else None


def _shape(document: WholeDocument) -> list[tuple[str | None, int]]:
    return [(part.id, len(part.slots)) for part in document.score.parts]


def _findings(document: WholeDocument) -> Counter[int | None]:
    return Counter(each.slot.index if each.slot else None for each in document.findings)


def _changes(old: WholeDocument, new: WholeDocument) -> dict[int, list[ScoreChange]]:
    """Compare two documents of one shape, and return the changes by their column."""
    changes: dict[int, list[ScoreChange]] = {}
    for place, (was, now) in enumerate(zip(old.facts.parts, new.facts.parts, strict=True)):
        for before, after in zip(was.measures, now.measures, strict=True):
            side = Side(place, was.id, before.number, before.index)
            if found := measure_changes(before, after, (side, side), _part_name(old, place)):
                changes.setdefault(before.index, []).extend(found)
    return changes
