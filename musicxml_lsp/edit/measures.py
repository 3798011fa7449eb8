"""Edits to a measure as a whole: marking it as irregular, and splitting it."""

import re
from bisect import bisect_right
from collections.abc import Iterator, Sequence
from itertools import pairwise

from ..score.time import Time, in_divisions, magnitude
from ..source.edits import Edit
from .draft import Draft, draft_of, timed
from .musical import new_chord
from .notes import new_note
from .site import EditSite
from .xml import Editor, New, move, space_before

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


def cut_up(site: EditSite, barlines: Sequence[Time], bar: Time) -> list[list[New | str]]:
    """The children of each measure between new barlines. Only a rest of several `bar`s may lie across one."""
    starts, divisions = [0, *barlines], site.measure.end.divisions or 1
    lengths = [stop - start for start, stop in pairwise([*starts, site.measure.length])]
    bodies: list[list[New | str]] = [[] for _ in starts]
    cursors: list[Time] = [0] * len(starts)
    reaches: list[Time] = [0] * len(starts)

    def go_to(at: int, onset: Time) -> None:
        if step := onset - cursors[at]:
            bodies[at].append(
                move("backup" if step < 0 else "forward", in_divisions(magnitude(step), divisions))
            )
        cursors[at] = onset

    for onset, length, text in _contents(site, bar):
        at = bisect_right(barlines, onset)
        if length is not None:
            go_to(at, onset - starts[at])
            cursors[at] += length
            reaches[at] = max(reaches[at], cursors[at])
        bodies[at].append(text)
    element = site.editor.element
    if comments := element.source[element.children[-1].end : element.inner_end].strip():
        bodies[-1].append(comments)
    for at, length in enumerate(lengths):
        if reaches[at] < length:
            go_to(at, length)
    return bodies


def _contents(site: EditSite, bar: Time) -> Iterator[tuple[Time, Time | None, New | str]]:
    """All but the moves, each with its onset, the time that it takes, and its text with the comments before it.

    A chord note and a comment take no time at all, and need no move to their onset.
    """
    measure, editor = site.measure, site.editor
    steps = {step.index: step for step in measure.steps()}
    events = {event.index: event for event in measure.events}
    cursor: Time = 0
    done = editor.element.inner_start
    for index, node in enumerate(editor.element.children):
        lead, done = editor.source[done : node.start].lstrip(), node.end
        text = editor.source[node.start : node.end]
        if (event := events.get(index)) is None:
            if index in steps:
                cursor = steps[index].end
            if node.name == "barline" and node.get("location") in (None, "right"):
                yield measure.length, 0, lead + text
            elif index not in steps:
                yield cursor, 0, lead + text
            elif lead:
                yield cursor, None, lead.rstrip()
        elif index not in steps:
            yield event.onset, None, lead + text
        elif event.length > bar:
            untyped = editor.set_duration(index, event.count(bar)) + editor.remove_all(node, "type", "dot")
            yield event.onset, bar, lead + editor.edited(node, untyped)
            rest = new_chord(next(chord for chord in draft_of(measure) if index in chord.items), None, bar)
            for at in range(1, event.length // bar):
                yield event.onset + at * bar, bar, new_note(editor, rest, rest.tones[0], event.count(bar), ())
            cursor = event.end
        else:
            yield event.onset, event.length, lead + text
            cursor = event.end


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
