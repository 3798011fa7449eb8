"""Gives each finding a name that stays while lines, measures, divisions and other notes change."""

from collections import Counter
from collections.abc import Iterator, Sequence
from hashlib import sha256

from musicxml_lsp.check.located import LocatedFinding
from musicxml_lsp.check.measures.checked_score import CheckedScore
from musicxml_lsp.score.items import Note


def fingerprints(score: CheckedScore, found: Sequence[LocatedFinding], member: str = "") -> Iterator[str]:
    """Findings that are alike in all else are numbered, as in `3f2a…:2`. `member` names a score of an opus."""
    seen: Counter[str] = Counter()
    for located in found:
        said = repr((member, located.finding.rule.name, *_place(score, located)))
        digest = sha256(said.encode(errors="backslashreplace")).hexdigest()[:16]
        seen[digest] += 1
        yield f"{digest}:{seen[digest]}"


def _place(score: CheckedScore, located: LocatedFinding) -> tuple[object, ...]:
    """A note is known by its part, its voice, its written form and its rank. Any other place is known by its measure's notes."""
    slot, place = located.slot, located.finding.place
    if slot is None:
        return ("".join(letter for letter in located.finding.message if not letter.isdigit()),)
    items = score.content(slot).items
    item = items[place.item] if place.item is not None and place.item < len(items) else None
    if isinstance(item, Note):
        rank = sum(isinstance(each, Note) and each.voice == item.voice for each in items[: place.item])
        return slot.part.id, _written(item), rank
    return (
        slot.part.id,
        located.finding.voice,
        sorted(_written(each) for each in items if isinstance(each, Note)),
    )


def _written(note: Note) -> str:
    value = note.value and (note.value.type, note.value.dots, str(note.value.ratio))
    return f"{note.voice} {note.pitch} {value}"
