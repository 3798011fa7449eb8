from collections.abc import Callable, Iterator, Sequence
from itertools import pairwise

from musicxml_lsp.compare.change import Verb
from musicxml_lsp.compare.facts import Aspect
from musicxml_lsp.compare.guard import Permit
from musicxml_lsp.edit.fix import FarEdits, Fix, Kind
from musicxml_lsp.edit.xml import Editor
from musicxml_lsp.machine.state import Outcome
from musicxml_lsp.rules.base import Place, RawFinding, Rule, Severity, Site
from musicxml_lsp.rules.examples import Example
from musicxml_lsp.rules.xml.schema_fixes.spot import is_copy
from musicxml_lsp.score.events import Measure
from musicxml_lsp.score.words import quoted
from musicxml_lsp.source.edits import Edit
from musicxml_lsp.source.outline import Node

from .verse_numbers import Verse, numbering

# In measures. A verse with a number goes wrong in one passage, and verses with none throughout their part.
_LONGEST_REST, _ANY_DISTANCE = 8, 10**6
_MOST_MEASURES_TRIED = 8
_IF_SECOND = 0.2
_NUMBER = Kind("lyric: number the verses", Permit(anywhere=(Aspect.LYRIC,)))
_REMOVE = Kind("lyric: remove a copy", Permit(anywhere=((Verb.REMOVED, Aspect.LYRIC),)))


class LyricDuplicate(Rule):
    """Two lyrics of a note are in the same verse.

    **Wrong:** Two `<lyric>` elements with no `number`, or with one `number` and one `name`.

    **Right:** `<lyric number="1">` and `<lyric number="2">`. The fix counts from the top, and a syllable that stands
    alone joins the verse at whose height it is printed.

    **Why:** Programs keep one of the two, or print them on top of each other. A lyric with no number is in verse 1.

    **Exceptions:** Lyrics that `time-only` gives to different passes. Verses with no numbers are one finding in
    each part, and so is a passage in which one number is repeated.
    """

    name = "lyric-duplicate"
    severity = Severity.WARNING
    example = Example(
        wrong="d1 1/4 C5:1:quarter{<lyric><text>Rain</text></lyric><lyric><text>Snow</text></lyric>}",
        right='d1 1/4 C5:1:quarter{<lyric number="1"><text>Rain</text></lyric><lyric number="2"><text>Snow</text></lyric>}',
    )

    def digest(self, measure: Measure, outcome: Outcome) -> object:
        notes: dict[Verse, list[tuple[Place, str | None]]] = {}
        for event in measure.events:
            if repeated := event.note.repeated_verse:
                place = Place(event.index, str(repeated[2]))
                notes.setdefault(repeated[:2], []).append((place, event.voice_name))
        return notes or None

    def across(self, site: Site) -> Iterator[RawFinding]:
        for verse, notes in site.digest(self).items():
            if not site.first_with(self, {verse}, range(-1, -_reach(verse) - 1, -1)):
                number, name = verse
                shared = f"the number {quoted(number)}" if number else "no number"
                shared += f" and the name {quoted(name)}" if name else ""
                message = f"Two lyrics of this note have {shared}, so they are in one verse."
                place, voice = notes[0]
                yield RawFinding(self, message, place, voice, detail=verse)

    def fixes(self, finding: RawFinding, site: Site) -> Iterator[Fix]:
        verse, run = finding.detail, [site]
        while (later := run[-1].first_with(self, {verse}, range(1, _reach(verse) + 1))) and later.digest(
            self
        ):
            run.append(later)

        def notes() -> Iterator[tuple[Editor, list[Node]]]:
            for each in run:
                for place, _ in each.digest(self).get(verse, ()):
                    yield each.editor, list(each.editor.item(place.item).find_all("lyric"))

        def far_if_long(work_out: Callable[[], Sequence[Edit]]) -> Sequence[Edit]:
            return FarEdits(work_out) if len(run) > _MOST_MEASURES_TRIED else work_out()

        total = sum(len(each.digest(self).get(verse, ())) for each in run)
        where = f" on {total} notes" * (total > 1)
        kind, share = _NUMBER, 1.0
        # Verses often share a syllable, so the lyrics are copies only if they agree throughout.
        if all(_copies(lyrics) for _, lyrics in notes()):
            edits = far_if_long(lambda: [edit for each in notes() for edit in _without_copies(*each)])
            yield Fix(f"Remove the repeated lyric{where}", edits, _REMOVE)
            kind, share = _NUMBER.where("they have the same words"), _IF_SECOND
        numbered = numbering(_passage(run, verse), verse)
        if numbered.is_in_doubt:
            kind = _NUMBER.where("a syllable is on no known line").only_offered()
        yield Fix(f"Number the verses{where}", far_if_long(lambda: numbered.edits), kind, share=share)


def _passage(run: Sequence[Site], verse: Verse) -> Iterator[Site]:
    """Yield the measures in which a lone syllable may be in the wrong verse: with no numbers, the whole part."""
    there = run[0] if verse[0] else run[0].neighbour(-run[0].index)
    while there and not (verse[0] and there.index > run[-1].index):
        yield there
        there = there.neighbour(1)


def _reach(verse: Verse) -> int:
    return _LONGEST_REST if verse[0] else _ANY_DISTANCE


def _copies(lyrics: list[Node]) -> list[Node]:
    return [lyric for before, lyric in pairwise(lyrics) if is_copy(lyric, before)]


def _without_copies(editor: Editor, lyrics: list[Node]) -> Iterator[Edit]:
    return (edit for lyric in _copies(lyrics) for edit in editor.remove(lyric))
