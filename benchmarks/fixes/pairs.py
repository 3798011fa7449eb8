"""Real scores beside a person's correction of them: the output of two recognisers, and corrected piano scores."""

import re
import zlib
from collections import Counter
from contextlib import closing
from pathlib import Path

from benchmarks.common import scores_in
from benchmarks.seeding.trials import Place, is_for_fitting
from musicxml_lsp.check.comparing import facts_of
from musicxml_lsp.check.document import Document
from musicxml_lsp.check.located import locate_roughly
from musicxml_lsp.compare.alignment import paired_measures
from musicxml_lsp.compare.facts import Music, ScoreFacts
from musicxml_lsp.repair.rounds.repairing import repair
from musicxml_lsp.source.disk.files import load

FOLDERS = ("omr", "omr-dmos", "corrected")
_LINKS = ("tie", "beam", "slur")


def wrong_scores(corpus: Path, fitting: bool) -> list[Path]:
    paths = (path for path in scores_in(*(corpus / name for name in FOLDERS)) if ".right" not in path.name)
    return [path for path in paths if _is_for_fitting(path) == fitting]


def _is_for_fitting(path: Path) -> bool:
    if path.parent.name != "corrected":
        return is_for_fitting(path)
    # Two people have corrected one of the pieces.
    return zlib.crc32(re.sub(r"^\w+-", "", path.stem).encode()) % 2 == 0


def rhythm(music: Music) -> frozenset[object]:
    """When notes sound. Recognition also misreads pitches, which no repair claims to mend."""
    return frozenset((note.onset, note.length) for note in music.notes if note.length and not note.rest)


def details(music: Music) -> frozenset[object]:
    """What a fix may change beside the rhythm: the size of each chord, the pitches, and the marks that link notes."""
    notes = [note for note in music.notes if not note.rest]
    found: set[object] = set(Counter(note.onset for note in notes).items())
    for note in notes:
        height = note.pitch and note.pitch.height
        found.add((note.onset, "pitch", height))
        found |= {
            (note.onset, m.name, m.subject == "tie" and height) for m in note.marks if m.subject in _LINKS
        }
    return frozenset(found)


def _exact(path: Path) -> Document:
    """With its safe fixes made, since a correction may keep rounded durations."""
    document = Document(load(path).text)
    repair(document)
    return document


class Pair:
    def __init__(self, path: Path) -> None:
        self.document = _exact(path)
        self.facts = facts_of(self.document)
        with closing(_exact(path.with_suffix(".right.mxl"))) as twin:
            right, places = facts_of(twin), places_of(twin)
            left = {(places[each.slot], each.finding.rule) for each in locate_roughly(twin) if each.slot}
        self.right: dict[Place, Music] = {}
        """For each measure that has one, its correction."""
        self.unmended: set[tuple[Place, object]] = set()
        """The rules that the correction still breaks, by measure. There it cannot judge a fix."""
        still = {}
        for place, rule in left:
            still.setdefault(place, []).append(rule)
        for ours, theirs in paired_measures(_columns(self.facts), _columns(right)):
            for part in range(min(len(self.facts.parts), len(right.parts))):
                self.right[part, ours] = right.parts[part].measures[theirs].music
                self.unmended |= {((part, ours), rule) for rule in still.get((part, theirs), ())}

    def has_right_rhythm(self, place: Place) -> bool:
        return rhythm(self._at_first(place)) == rhythm(self.right[place])

    def agrees(self, place: Place, music: Music) -> bool:
        """Tell whether a repaired measure has the correction's rhythm.

        If it had that already, the correction must also have each detail that it has gained, and none that it has lost.
        """
        if rhythm(music) != rhythm(self.right[place]):
            return False
        old, new, right = details(self._at_first(place)), details(music), details(self.right[place])
        return not self.has_right_rhythm(place) or (new - old <= right and right.isdisjoint(old - new))

    def _at_first(self, place: Place) -> Music:
        return self.facts.parts[place[0]].measures[place[1]].music


def places_of(document: Document) -> dict[object, Place]:
    return {slot: (at, slot.index) for at, part in enumerate(document.score.parts) for slot in part.slots}


def _columns(score: ScoreFacts) -> list[tuple]:
    return list(zip(*(part.measures for part in score.parts), strict=False))
