from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from functools import partial
from itertools import count, pairwise
from string import digits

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

_Verse = tuple[str | None, str | None]
"""The number and the name that lyrics share."""

# In measures. A verse with a number goes wrong in one passage, and verses with none throughout their part.
_LONGEST_REST, _ANY_DISTANCE = 8, 10**6
_MOST_MEASURES_TRIED = 8
_IF_SECOND = 0.2
_NUMBER = Kind("lyric: number the verses", Permit(anywhere=(Aspect.LYRIC,)))
_REMOVE = Kind("lyric: remove a copy", Permit(anywhere=((Verb.REMOVED, Aspect.LYRIC),)))


class LyricDuplicate(Rule):
    """Two lyrics of a note are in the same verse.

    **Wrong:** Two `<lyric>` elements with no `number`, or with one `number` and one `name`.

    **Right:** `<lyric number="1">` and `<lyric number="2">`.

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
        notes: dict[_Verse, list[tuple[Place, str | None]]] = {}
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

        def notes(sites: Sequence[Site]) -> Iterator[tuple[Editor, list[Node]]]:
            for each in sites:
                for place, _ in each.digest(self).get(verse, ()):
                    yield each.editor, list(each.editor.item(place.item).find_all("lyric"))

        def all_edits(change: Callable[[Editor, list[Node]], Iterator[Edit]]) -> list[Edit]:
            return [edit for editor, lyrics in notes(run) for edit in change(editor, lyrics)]

        def edits(change: Callable[[Editor, list[Node]], Iterator[Edit]]) -> Sequence[Edit]:
            return (
                FarEdits(partial(all_edits, change)) if len(run) > _MOST_MEASURES_TRIED else all_edits(change)
            )

        total = sum(len(each.digest(self).get(verse, ())) for each in run)
        where = f" on {total} notes" * (total > 1)
        # Verses often share a syllable, so the lyrics are copies only if they agree throughout.
        if all(_copies(lyrics) for _, lyrics in notes(run)):
            yield Fix(f"Remove the repeated lyric{where}", edits(_without_copies), _REMOVE)
            kind = _NUMBER.where("they have the same words")
            yield Fix(f"Number the verses{where}", edits(_numbered), kind, share=_IF_SECOND)
        else:
            yield Fix(f"Number the verses{where}", edits(_numbered), _NUMBER)


def _reach(verse: _Verse) -> int:
    return _LONGEST_REST if verse[0] else _ANY_DISTANCE


def _copies(lyrics: list[Node]) -> list[Node]:
    return [lyric for before, lyric in pairwise(lyrics) if is_copy(lyric, before)]


def _without_copies(editor: Editor, lyrics: list[Node]) -> Iterator[Edit]:
    return (edit for lyric in _copies(lyrics) for edit in editor.remove(lyric))


def _numbered(editor: Editor, lyrics: list[Node]) -> Iterator[Edit]:
    """Number a note's lyrics by their order, where that keeps the numbers that are not in doubt.

    Otherwise a repeated one gets the lowest number that is free. What stands before the digits stays, as in `verse2`.
    """
    verses = [(lyric.get("number") or "1", lyric.get("name")) for lyric in lyrics]
    shared, taken = Counter(verses), set(verses)
    by_order = [(f"{number.rstrip(digits)}{at}", name) for at, (number, name) in enumerate(verses, 1)]
    pairs = list(zip(verses, by_order, strict=True))
    is_in_order = taken <= set(by_order) and all(old == new for old, new in pairs if shared[old] == 1)
    seen = set()
    counter = count(1)
    for lyric, (old, new) in zip(lyrics, pairs, strict=True):
        if not is_in_order:
            free = ((f"{old[0].rstrip(digits)}{number}", old[1]) for number in counter)
            new = next(each for each in free if each not in taken) if old in seen else old
        seen.add(old)
        if shared[old] > 1:
            yield from editor.set_attribute(lyric, "number", new[0])
