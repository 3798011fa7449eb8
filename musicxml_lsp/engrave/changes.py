"""Which notes a fix changes, and the picture of its result."""

from collections.abc import Sequence
from difflib import SequenceMatcher
from operator import attrgetter
from typing import NamedTuple

from musicxml_lsp.check.located import LocatedFinding
from musicxml_lsp.edit.fix import Fix
from musicxml_lsp.repair.finder import FixFinder
from musicxml_lsp.repair.ranking import edits_to_show
from musicxml_lsp.score.events import Event, Measure

from .engraver import Engraving
from .excerpts.excerpt import NoteId
from .revision import Revision, revise


class Changes(NamedTuple):
    before: frozenset[NoteId]
    after: frozenset[NoteId]


def changes(before: Revision, after: Revision, part: int) -> Changes:
    """The notes that are written differently. Failing those, the notes with another duration, or another onset."""
    old, new = _notes(before, part), _notes(after, part)
    was, now = ([_traits(event) for _, event in notes] for notes in (old, new))
    matcher = SequenceMatcher(None, was, now, autojunk=False)
    kept = [(i + at, j + at) for i, j, size in matcher.get_matching_blocks() for at in range(size)]
    for trait in (attrgetter("stated"), attrgetter("onset")):
        if len(kept) == len(old) == len(new):
            kept = [(i, j) for i, j in kept if trait(old[i][1]) == trait(new[j][1])]
    gone = frozenset(name for name, _ in old).difference(old[i][0] for i, _ in kept)
    come = frozenset(name for name, _ in new).difference(new[j][0] for _, j in kept)
    # What only removes notes shows in those that now stand in their place.
    places = {(name.measure, event.voice, event.onset) for name, event in old if name in gone}
    stand_ins = (name for name, event in new if (name.measure, event.voice, event.onset) in places)
    return Changes(gone, come or frozenset(stand_ins))


def fix_engraving(finder: FixFinder, located: LocatedFinding, fix: Fix) -> Engraving | None:
    """A finding's measure after a fix, unless nothing changes that a picture could show."""
    document, slot = finder.document, located.slot
    if slot is None or fix.safe or not (edits := edits_to_show(finder, located, fix)):
        return None
    before, after = (revise(document, [slot.part], slot.index, slot.index + 1, each) for each in ((), edits))
    if not after.measures or after.excerpt == before.excerpt:
        return None
    changed = changes(before, after, after.excerpt.passages[0].part).after
    return Engraving(after.excerpt, changed=frozenset(map(str, changed)))


def measures_of(revision: Revision, part: int) -> Sequence[Measure]:
    pairs = zip(revision.excerpt.passages, revision.measures, strict=True)
    return next((measures for passage, measures in pairs if passage.part == part), ())


def _notes(revision: Revision, part: int) -> list[tuple[NoteId, Event]]:
    measures = enumerate(measures_of(revision, part), revision.excerpt.start)
    return [(NoteId(part, at, event.index), event) for at, measure in measures for event in measure.events]


def _traits(event: Event) -> object:
    note = event.note
    marks = (*note.ties, *note.brackets, *note.slurs, *note.spanners)
    return (
        *(note.pitch, note.value, note.voice, note.staff, note.accidental, note.beams),
        *(note.rest, note.chord, note.grace, note.cue, note.hidden),
        *(mark._replace(path="") for mark in marks),
    )
