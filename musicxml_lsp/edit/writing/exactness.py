"""What making a measure's rounded durations exact does to its signs, and what stands in the way."""

import re
from collections.abc import Iterator
from enum import Enum
from typing import NamedTuple

from musicxml_lsp.compare.guard import Retimed, parts_voices
from musicxml_lsp.edit.site import EditSite
from musicxml_lsp.formats.musicxml.numbers import read_number
from musicxml_lsp.score.events import Event, Measure
from musicxml_lsp.score.rounding.durations import is_rounded, rounded_events
from musicxml_lsp.score.time import QUARTER, Number, Time, divide, in_divisions, magnitude
from musicxml_lsp.score.values import TYPES
from musicxml_lsp.source.outline import COMMENT, Node

_BARE_REST = {
    "rest",
    "duration",
    "voice",
    "type",
    "dot",
    "time-modification",
    "stem",
    "staff",
    "instrument",
    "cue",
}
_ENTITY = re.compile(r"&(?!#|(?:amp|lt|gt|quot|apos);)")
# Where these hold an entity, it is a letter of their text, and counts no time.
_WORDS = re.compile(
    rf"{COMMENT.pattern}|<(?:text|words|rehearsal|elision|footnote|kind|other-[a-z]+)\b[^<>]*+>[^<]*+"
)


class Obstacle(Enum):
    ENTITY = "an entity may hold durations, which have no place in the measure's text"
    SUPPRESSED = "a comment says that its durations are meant"
    MARKED_FILLER = "a hidden rest that would be removed carries something"
    DOUBT = "a voice or a sign could belong in two places, or a full voice would no longer be full"


class _Step(NamedTuple):
    """A note or a move on both clocks: as the durations add up, and as the written values do."""

    item: int
    stated_start: Time
    stated_end: Time
    start: Time
    end: Time
    run: int
    """How many backups precede it."""
    is_note: bool


def obstacle(site: EditSite) -> Obstacle | None:
    """Why no fix may count a measure anew unasked."""
    if has_entities(site):
        return Obstacle.ENTITY
    measure = site.measure
    rounded = set(rounded_events(measure))
    for event in measure.disagreeing:
        if is_rounded(event) and site.is_rounding_meant(event.index):
            return Obstacle.SUPPRESSED
        if rounded and event not in rounded and site.is_mismatch_meant(event.index):
            return Obstacle.SUPPRESSED
    if not rounded:
        return None
    if has_marked_filler(site):
        return Obstacle.MARKED_FILLER
    exact = site.at_durations()
    is_open = exact.in_doubt or any(len(counts) > 1 for _, counts in _sign_counts(site))
    # If one tuplet that looks rounded has been taken for a fault, the others may be faults too.
    is_mixed = any(e not in rounded and is_rounded(e) and e.note.brackets for e in measure.disagreeing)
    return Obstacle.DOUBT if is_open or is_mixed or _upsets_a_voice(exact) or _parts_voices(exact) else None


def has_entities(site: EditSite) -> bool:
    """Whether a measure refers to an entity anywhere but in words."""
    source = site.editor.source
    return "&" in source and bool(_ENTITY.search(_WORDS.sub("", source)))


def has_marked_filler(site: EditSite) -> bool:
    """Whether a hidden rest that only makes up for rounding has a lyric, a fermata, an id or the like."""
    rests = (site.editor.item(event.index) for event in site.at_durations().fillers)
    return any(
        rest.get("id") or any(child.name not in _BARE_REST for child in rest.children) for rest in rests
    )


def sign_counts(site: EditSite) -> dict[int, Number]:
    """The exact value of each offset and each duration of figures, by the start of its element.

    The values are in the measure's present divisions, and keep each sign with its note.
    """
    return {node.start: counts[0] for node, counts in _sign_counts(site)}


def _steps(measure: Measure) -> list[_Step]:
    steps: list[_Step] = []
    clock: Time = 0
    run = 0
    for step in measure.steps():
        if isinstance(step, Event):
            end = clock + (step.length if step.stated is None else step.stated)
            steps.append(_Step(step.index, clock, end, step.onset, step.end, run, True))
        else:
            end, run = clock + step.stated if step.end > 0 else 0, run + step.move.backward
            steps.append(_Step(step.index, clock, end, step.start, max(step.end, 0), run, False))
        clock = end
    return steps


def _upsets_a_voice(measure: Measure) -> bool:
    """Whether the durations of some notes end at the barline, and their written values somewhere else."""
    bar, steps = measure.longest_bar, _steps(measure)
    lasts = (
        step
        for step, after in zip(steps, [*steps[1:], None], strict=True)
        if step.is_note and not (after and after.run == step.run)
    )
    return any(step.stated_end == bar != step.end for step in lasts)


def _parts_voices(measure: Measure) -> bool:
    """Whether notes that start together by their durations would no longer do so."""
    notes: list[Retimed] = []
    clock: Time = 0
    for step in measure.steps():
        length = step.length if step.stated is None and isinstance(step, Event) else step.stated or 0
        if isinstance(step, Event) and not (step.note.rest and step.note.hidden):
            notes.append(
                Retimed(step.voice_name or "", clock, length, step.onset, step.note.in_tuplet, step.note.rest)
            )
        clock = max(clock + length, 0)
    return has_clear_times(measure) and parts_voices(notes)


def has_clear_times(measure: Measure) -> bool:
    """Programs disagree on when notes start that have no divisions, or that follow a backup past the start."""
    return bool(measure.end.declared) and all(shift.end >= 0 for shift in measure.shifts)


def _sign_counts(site: EditSite) -> Iterator[tuple[Node, list[Number]]]:
    """For each element that places a sign, the values that it could have, likeliest first."""
    editor, measure = site.editor, site.at_durations()
    if "offset" not in editor.source and "figured-bass" not in editor.source:
        return
    steps = _steps(measure)
    by_item, notes = {step.item: step for step in steps}, [step for step in steps if step.is_note]
    here = figures = _Step(-1, 0, 0, 0, 0, 0, False)
    for index, item in enumerate(editor.element.children):
        if index in by_item:
            here = figures = by_item[index]
            continue
        divisions = measure.context_at(index).divisions or 1
        for node in item.walk() if item.name != "note" else ():
            is_length = node.name == "duration" and item.name == "figured-bass"
            if not (is_length or node.name == "offset") or not (count := read_number(node.value)):
                continue
            # Figures under one note follow each other.
            origin, distance = figures if is_length else here, divide(count * QUARTER, divisions)
            places = _places(notes, origin, distance, divide(QUARTER, divisions))
            if is_length:
                places = [place for place in places if place > origin.end] or [origin.end + distance]
                figures = origin._replace(stated_end=origin.stated_end + distance, end=places[0])
            yield node, [in_divisions(place - origin.end, divisions) for place in places]


def _places(notes: list[_Step], origin: _Step, distance: Time, division: Time) -> list[Time]:
    """Where a sign may belong that stands at a distance from the end of a step, likeliest first."""
    aimed, direct = origin.stated_end + distance, origin.end + distance
    own = [note for note in notes if note.run == origin.run]
    times = {time for note in notes for time in (note.start, note.end)}
    exact = [direct] if direct in times else []
    if summed := _stated_at(own, aimed):
        return list(dict.fromkeys(summed + exact))
    near = [time for time in times if min(magnitude(time - aimed), magnitude(time - direct)) < division]
    near.sort(key=lambda time: magnitude(time - direct))
    between_notes = [] if direct % TYPES["32nd"] else [direct]
    return list(dict.fromkeys(exact + _stated_at(notes, aimed) + between_notes + near)) or [direct]


def _stated_at(notes: list[_Step], time: Time) -> list[Time]:
    """The true onsets of the notes whose durations put them at a time, or else the true ends."""
    starts = [note.start for note in notes if note.stated_start == time]
    return starts or [note.end for note in notes if note.stated_end == time]
