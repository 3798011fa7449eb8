"""Gives numbers to lyrics that share a verse, by the lines on which they are printed and else by their order."""

from bisect import bisect_left
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from itertools import count, pairwise
from string import digits
from typing import NamedTuple

from musicxml_lsp.edit.xml import Editor
from musicxml_lsp.formats.musicxml.numbers import read_number
from musicxml_lsp.rules.base import Site
from musicxml_lsp.score.items import Note
from musicxml_lsp.score.time import Number, magnitude
from musicxml_lsp.source.edits import Edit
from musicxml_lsp.source.outline import Node

Verse = tuple[str | None, str | None]
"""The number and the name that lyrics share."""

# In tenths above the top line, for a lyric that states only its side of the staff.
_USUAL_HEIGHTS = {"above": 20, "below": -80}
# A lyric is on a line if it is off by at most this part of the distance between two.
_PARTS_OF_A_GAP = 4
# In measures, for a file that does not say where its systems start.
_LONGEST_SYSTEM = 8


class _Sung(NamedTuple):
    """A note that has lyrics in the shared verse."""

    place: tuple[int, int]
    """Its measure and its item."""
    system: int
    staff: int
    voice: str | None
    editor: Editor
    lyrics: list[Node]
    """All that it has, from the top if they state their heights."""
    shared: list[Node]


class Numbering(NamedTuple):
    edits: list[Edit]
    is_in_doubt: bool
    """Some syllable is printed below the first verse, and its line cannot be told."""


def numbering(sites: Iterable[Site], verse: Verse) -> Numbering:
    """Number the lyrics of one verse in consecutive measures.

    Notes that have a syllable in each line are counted off. The others go by the height of the nearest such note.
    """
    notes = list(_sung(sites, (verse[0] or "1", verse[1])))
    models = _models(notes)
    edits, is_in_doubt = list[Edit](), False
    for note in notes:
        numbers = _counted_off(note.lyrics)
        own = models.get((note.staff, note.voice)) or models.get((note.staff, None), [])
        if own and len(note.shared) < len(own[0].shared):
            placed, is_sure = _by_height(note, own)
            numbers, is_in_doubt = placed or numbers, is_in_doubt or not is_sure
        for lyric in note.lyrics:
            if lyric.start in numbers:
                edits += note.editor.set_attribute(lyric, "number", numbers[lyric.start])
    return Numbering(edits, is_in_doubt)


def _verse(lyric: Node) -> tuple[str, str | None]:
    return (lyric.get("number") or "").strip() or "1", (lyric.get("name") or "").strip() or None


def _heights(lyrics: Sequence[Node]) -> list[Number]:
    """Return how high each lyric is printed, or nothing unless all say so and differ."""
    heights = []
    for lyric in lyrics:
        default, relative = (read_number(lyric.get(name)) for name in ("default-y", "relative-y"))
        if default is None and (default := _USUAL_HEIGHTS.get(lyric.get("placement") or "")) is None:
            return []
        heights.append(default + (relative or 0))
    return heights if len(set(heights)) == len(heights) else []


def _sung(sites: Iterable[Site], verse: Verse) -> Iterator[_Sung]:
    system = 0
    for site in sites:
        if site.summary.broken:
            continue
        editor = site.editor
        prints = editor.element.find_all("print") if "<print" in editor.source else ()
        system += any("yes" in (each.get("new-system"), each.get("new-page")) for each in prints)
        for item, note in enumerate(site.content.items if "<lyric" in editor.source else ()):
            if not isinstance(note, Note):
                continue
            lyrics = list(editor.item(item).find_all("lyric"))
            if heights := _heights(lyrics):
                lyrics = [lyrics[heights.index(height)] for height in sorted(heights, reverse=True)]
            shared = [lyric for lyric in lyrics if _verse(lyric) == verse]
            # Lyrics for different passes may share a verse.
            if len(shared) == 1 or (shared and note.repeated_verse):
                yield _Sung((site.index, item), system, note.staff, note.voice, editor, lyrics, shared)


def _models(notes: Sequence[_Sung]) -> dict[tuple[int, str | None], list[_Sung]]:
    """Find the notes that show the most lines, in each voice of a staff and, under None, in the whole staff."""
    models: dict[tuple[int, str | None], list[_Sung]] = {}
    for note in notes:
        for voice in {note.voice, None} if len(_heights(note.shared)) > 1 else ():
            own = models.setdefault((note.staff, voice), [])
            if own and len(note.shared) > len(own[0].shared):
                own.clear()
            if not own or len(note.shared) == len(own[0].shared):
                own.append(note)
    return models


def _by_height(note: _Sung, models: Sequence[_Sung]) -> tuple[dict[int, str], bool]:
    """Return the numbers that the models on either side give a note's lyrics, and whether that is beyond doubt.

    Each system has heights of its own, so a model in another one can only raise doubt.
    """
    if not (heights := _heights(note.shared)):
        # It stays in the first verse, which is in doubt if the top line is not the one that is written first.
        return {}, models[0].shared[0].start == min(lyric.start for lyric in models[0].shared)
    at = bisect_left(models, note.place, key=lambda model: model.place)
    beside = sorted(models[max(at - 1, 0) : at + 1], key=lambda model: abs(model.place[0] - note.place[0]))
    taken = {_verse(lyric) for lyric in note.lyrics} - {_verse(note.shared[0])}
    readings = [
        numbers
        for model in beside
        if _is_set_alike(note, model) and (numbers := _on_lines(heights, model))
        if taken.isdisjoint((number, _verse(note.shared[0])[1]) for number in numbers)
    ]
    if readings:
        starts = (lyric.start for lyric in note.shared)
        return dict(zip(starts, readings[0], strict=True)), readings[0] == readings[-1]
    first, second, *_ = _heights(beside[0].shared)
    return {}, 2 * heights[0] >= first + second


def _is_set_alike(note: _Sung, model: _Sung) -> bool:
    """Tell whether their heights can be compared: they are near each other, and state their place in one way."""

    def form(sung: _Sung) -> set[tuple[str | None, bool]]:
        return {(lyric.get("number"), lyric.get("default-y") is None) for lyric in sung.shared}

    is_near = model.system == note.system and abs(model.place[0] - note.place[0]) <= _LONGEST_SYSTEM
    return is_near and form(note) <= form(model)


def _on_lines(heights: Sequence[Number], model: _Sung) -> list[str]:
    """Return the number of the model's line at each height, or nothing if one is on no line of its own."""
    lines, numbers = _heights(model.shared), _counted_off(model.lyrics)
    gap = min(magnitude(upper - lower) for upper, lower in pairwise(lines))
    found = [
        numbers[lyric.start]
        for height in heights
        for line, lyric in zip(lines, model.shared, strict=True)
        if magnitude(height - line) * _PARTS_OF_A_GAP <= gap
    ]
    return found if len(set(found)) == len(heights) else []


def _counted_off(lyrics: Sequence[Node]) -> dict[int, str]:
    """Number a note's lyrics by their order, where that keeps the numbers that are not in doubt.

    Otherwise a repeated one gets the lowest number that is free. What stands before the digits stays, as in `verse2`.
    The result has those that share a verse, by where they start in the text.
    """
    verses = list(map(_verse, lyrics))
    shared, taken = Counter(verses), set(verses)
    by_order = [(f"{number.rstrip(digits)}{at}", name) for at, (number, name) in enumerate(verses, 1)]
    pairs = list(zip(verses, by_order, strict=True))
    is_in_order = taken <= set(by_order) and all(old == new for old, new in pairs if shared[old] == 1)
    seen, numbers = set(), {}
    counter = count(1)
    for lyric, (old, new) in zip(lyrics, pairs, strict=True):
        if not is_in_order:
            free = ((f"{old[0].rstrip(digits)}{number}", old[1]) for number in counter)
            new = next(each for each in free if each not in taken) if old in seen else old
        seen.add(old)
        if shared[old] > 1:
            numbers[lyric.start] = new[0]
    return numbers
