"""Turns a measure into the paper's eight tokens, voice by voice."""

from enum import IntEnum
from itertools import groupby, pairwise
from typing import Any, NamedTuple

from musicxml_lsp.score.events import Event, Measure
from musicxml_lsp.score.items import Mark, Note
from musicxml_lsp.score.time import Time


class TokenKind(IntEnum):
    BAR = 0
    NOTE = 1
    REST = 2
    CHORD_START = 3
    CHORD_END = 4
    TUPLET_START = 5
    TUPLET_END = 6
    END_OF_SCORE = 7


BAR, NOTE, REST, CHORD_START, CHORD_END, TUPLET_START, TUPLET_END, END_OF_SCORE = TokenKind


class BracketEnd(NamedTuple):
    event: Event
    mark: Mark
    gap: Time
    """The silence beside the bracket, which may belong to the tuplet."""


# Plain tuples: there is a token for every note of a collection. The subject is an Event, except
# that it is a BracketEnd for the tuplet tokens and the Measure for BAR and END_OF_SCORE.
Token = tuple[TokenKind, Any]

_Ends = dict[str, BracketEnd]
"""By the bracket's number."""

GAP = Note(rest=True, hidden=True)
# In notes. It bounds the search for a stop that may never come.
_LONGEST_TUPLET = 128


def lines(measure: Measure) -> list[list[Event]]:
    """The voices, each in the order in which it is played."""
    result = []
    for events in measure.voices.values():
        result += [events] if events[0].run == events[-1].run else _untangle(events)
    return result


def _untangle(events: list[Event]) -> list[list[Event]]:
    """A voice that was written in several runs."""
    if ordered := _in_time(events):
        return [ordered]
    # Some programs number their voices on each staff anew.
    by_run: dict[int, list[Event]] = {}
    by_note: dict[int, list[Event]] = {}
    for _, run in groupby(events, key=lambda event: event.run):
        notes = list(run)
        by_run.setdefault(notes[0].note.staff, []).extend(notes)
    for event in events:
        by_note.setdefault(event.note.staff, []).append(event)
    if not all(on_staves := [_in_time(line) for line in by_note.values()]):
        return [events]
    whole_runs = [_in_time(line) for line in by_run.values()]
    return whole_runs if all(whole_runs) else on_staves


def _in_time(events: list[Event]) -> list[Event]:
    """The events by onset, or none if two overlap."""
    ordered = sorted(events, key=lambda event: event.onset)
    sounding = (event for event in ordered if event.end > event.onset)
    return ordered if all(first.end <= second.onset for first, second in pairwise(sounding)) else []


def tokenize(measure: Measure, line: list[Event]) -> list[Token]:
    """One voice of one measure. Gaps are padded with rests."""
    line = [event for event in line if not (event.note.hidden and _is_bracketed_gap(measure, event))]
    tokens: list[Token] = []
    position: Time = 0
    opened: dict[str, int] = {}
    for place, event in enumerate(line):
        gap = event.onset - position
        if gap > 0:
            tokens.append(
                (REST, Event(-1, GAP, position, event.onset, event.voice, event.context, event.run))
            )
        if event.end > position:
            position = event.end
        chord = event.chord
        bracketed = event.note.brackets
        if chord:
            for other in chord:
                bracketed = bracketed or other.note.brackets
        if bracketed:
            following = line[place + 1].onset if place + 1 < len(line) else _end(measure, event)
            starts, stops = _brackets(
                event, max(gap, 0) or _gap_before_graces(line, place), max(following - event.end, 0)
            )
            for number in _outermost_first(starts, line, place):
                opened[number] = len(tokens)
                tokens.append((TUPLET_START, starts[number]))
        if chord:
            tokens += (CHORD_START, event), (NOTE, event)
            for other in chord:
                tokens.append((NOTE, other))
            tokens.append((CHORD_END, event))
        else:
            tokens.append((REST if event.note.rest else NOTE, event))
        if bracketed:
            for number in sorted(stops, key=lambda number: (opened.get(number, -1), number), reverse=True):
                tokens.append((TUPLET_END, stops[number]))
    return tokens


def _gap_before_graces(line: list[Event], place: int) -> Time:
    """Grace notes take no time, so a gap before them is one before their main note."""
    first = place
    while first and line[first - 1].note.grace:
        first -= 1
    return max(line[place].onset - (line[first - 1].end if first else 0), 0) if first < place else 0


def _is_bracketed_gap(measure: Measure, hidden: Event) -> bool:
    """A hidden rest with a bracket all to itself is a gap in a tuplet, written so that all programs can time it."""
    ends = hidden.note.brackets
    is_alone = len(ends) == 2 and ends[0].start != ends[1].start and ends[0].number == ends[1].number
    return hidden.note.rest and is_alone and hidden.end <= (measure.limit(hidden.note.staff) or hidden.end)


def _end(measure: Measure, event: Event) -> Time:
    return max(measure.length, measure.bar(event.note.staff) or 0)


def _brackets(head: Event, gap_before: Time, gap_after: Time) -> tuple[_Ends, _Ends]:
    """The brackets that start and that stop at a note. A chord may repeat its marks on each note."""
    starts: _Ends = {}
    stops: _Ends = {}
    for event in head.notes:
        for mark in event.note.brackets:
            if mark.start:
                starts.setdefault(mark.number, BracketEnd(event, mark, gap_before))
            else:
                stops.setdefault(mark.number, BracketEnd(event, mark, gap_after))
    return starts, stops


def _outermost_first(starts: _Ends, line: list[Event], place: int) -> list[str]:
    """Of brackets that start together, the outer one stops last. Their numbers need not tell."""
    if len(starts) < 2:
        return list(starts)
    stops: dict[str, int] = {}
    for distance, head in enumerate(line[place : place + _LONGEST_TUPLET]):
        for event in head.notes:
            for mark in event.note.brackets:
                if not mark.start:
                    stops.setdefault(mark.number, distance)
        if stops.keys() >= starts.keys():
            break
    return sorted(starts, key=lambda number: (-stops.get(number, _LONGEST_TUPLET), number))
