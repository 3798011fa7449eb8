"""Edits to a measure as a whole: marking it as irregular, and splitting it."""

import re
from collections.abc import Sequence

from musicxml_lsp.score.time import Time
from musicxml_lsp.source.edits import Edit

from .drafts.draft import Draft, timed
from .regrouping import cut_up
from .site import EditSite
from .xml import Editor, space_before

_MOST_MEASURES = 256
_NUMBER = re.compile(r"([0-9]{1,8})([a-z]?)")


def mark_irregular(sites: Sequence[EditSite]) -> list[Edit]:
    """In a timewise score, all parts share the one tag."""
    tags = filter(None, (site.measure_tag() for site in sites))
    return list(
        dict.fromkeys(edit for tag in tags for edit in tag.set_attribute(tag.element, "implicit", "yes"))
    )


def can_split(site: EditSite, draft: Draft, bar: Time) -> bool:
    """No note lies across a barline, unless it is a rest that only fills the measure."""
    if site.measure.length > _MOST_MEASURES * bar:
        return False
    if site.editor.element.name != "measure" or site.measure.length % bar or site.measure.disagreeing:
        return False
    if len({event.divisions for event in site.measure.events}) != 1:
        return False
    return all(
        not chord.tones
        or onset // bar == (onset + chord.length - 1) // bar
        or not chord.length
        or (chord.is_rest and not onset % bar and not chord.length % bar)
        for onset, chord in timed(draft)
    )


def split(site: EditSite, bar: Time) -> list[Edit]:
    """Cut a measure into whole ones, and renumber those behind it."""
    editor, element, count = site.editor, site.editor.element, site.measure.length // bar
    bodies = cut_up(site, [at * bar for at in range(1, count)], bar)
    inner, closing = (space_before(editor.source, at) for at in (editor.item(0).start, element.inner_end))
    first = number_of(editor)
    texts = ["".join(inner + editor.written(new, inner) for new in body) for body in bodies]
    for at in range(1, count):
        number = f"X{at}" if first is None else first + at
        texts[at] = (
            f'{closing}</measure>{space_before(editor.source, element.start)}<measure number="{number}">{texts[at]}'
        )
    end = len(editor.source[: element.inner_end].rstrip())
    edits = editor.replace(element.inner_start, end, "".join(texts))
    return edits + (renumbered(site.neighbour(1), first, count - 1) if first is not None else [])


def count_in(number: str | None) -> int | None:
    """12, for the measure numbers `12` and `12a`."""
    match = _NUMBER.fullmatch((number or "").strip())
    return int(match[1]) if match else None


def number_of(editor: Editor) -> int | None:
    number = editor.element.get("number") or ""
    return count_in(number) if number.isdigit() else None


def renumbered(site: EditSite | None, last: int, by: int) -> list[Edit]:
    """From a measure on, while the numbers run on from `last`: a gap may have been left for lost measures."""
    edits: list[Edit] = []
    while site:
        tag = site.measure_tag()
        if tag and (match := _NUMBER.fullmatch(tag.element.get("number") or "")):
            if int(match[1]) not in (last, last + 1):
                break
            last = int(match[1])
            edits += tag.set_attribute(tag.element, "number", f"{last + by}{match[2]}")
        site = site.neighbour(1)
    return edits
