"""The fixes for a tie with one end."""

import re
from collections.abc import Callable, Iterator
from itertools import groupby
from operator import itemgetter

from musicxml_lsp.compare.change import Verb
from musicxml_lsp.compare.facts import Aspect
from musicxml_lsp.compare.guard import Permit
from musicxml_lsp.edit import ties
from musicxml_lsp.edit.fix import Fix, Kind, chord_of
from musicxml_lsp.edit.naming import named
from musicxml_lsp.edit.writing.sounds import set_alter
from musicxml_lsp.machine.ties import sounding
from musicxml_lsp.rules.base import RawFinding, Site
from musicxml_lsp.score.events import Event
from musicxml_lsp.score.pitch.spelling import ACCIDENTALS, degree, key_at, on_its_line
from musicxml_lsp.score.time import Number, Time

from .tie_ends import DigestedEnd

_SIGN = re.compile(r"<accidental[\s>]")
_NEARBY = range(-8, 9)
_DETACHED = re.compile("staccato|staccatissimo|spiccato")
_COMPLETE = Kind("tie: add the other end", Permit((Aspect.TIE,)))
ADD_ELEMENT = Kind("tie: add a missing <tie> or <tied>", Permit(((Verb.ADDED, Aspect.TIE),)))
_REMOVE = Kind("tie: remove it", Permit(((Verb.REMOVED, Aspect.TIE),)), is_tried=False)
_REMOVE_ANYWAY, _REMOVE_STRAY = _REMOVE.where("a note could end it"), _REMOVE.where("no note could end it")
REMOVALS = (_REMOVE_ANYWAY, _REMOVE_STRAY)
_TURN = Kind("tie: turn an end round", Permit((Aspect.TIE,)))
CERTAINLY_TURN = _TURN.where("it has no note to go to")
_MATCH = Kind("tie: make the two elements of an end agree", Permit((Aspect.TIE,)))
_RESPELL = Kind("tie: give both notes one pitch", Permit((Aspect.PITCH,)))
_TOLD, _OPEN = _RESPELL.where("the page shows which"), _RESPELL.where("either may be wrong").only_offered()
_AGAINST_THE_PAGE = 0.1
_STRUCK_AGAIN = "the second note is struck again"
_SHOWN, _MAY_BE_SHOWN = "the page shows that", "the key has that and the score draws no signs"


def loose_fixes(finding: RawFinding, site: Site, end: DigestedEnd) -> Iterator[Fix]:
    event, start = site.measure.event(end.item), end.mark.start
    if fix := matching(site, event, not start, site):
        yield fix
    partners = _partners(site, event, start)
    for there, other, case in partners:
        if start and any(tie.doubled for tie in other.note.ties):
            edits = ties.copies_as_stop(there, other.index)
        else:
            edits = ties.tie(there, other.index, not start, end.mark.heard or end.cue, end.mark.drawn)
        first, second = ((site, event), (there, other))[:: 1 if start else -1]
        kind = _COMPLETE.where(_STRUCK_AGAIN if _is_struck_again(*first, *second) else case)
        yield Fix(
            f"{'Stop' if start else 'Start'} the tie on {named(there, other, site)}",
            edits,
            kind,
            chord_of(there, other),
        )
    yield from _turned(site, event, start)
    edits = ties.untie(site, event, start)
    for _, place in finding.related:
        if stop_site := site.neighbour(place.measures_on):
            stop = stop_site.measure.event(place.item)
            edits += ties.untie(stop_site, stop, False)
            yield from _respelt(site, event, stop_site, stop)
    # A pitch may be misread, a tie left to ring, or a slur written as a tie: nothing here tells.
    kind = _REMOVE_ANYWAY if partners else _REMOVE_STRAY
    yield Fix(f"Remove the tie of {named(site, event)}", edits, kind)


def matching(site: Site, event: Event, start: bool, seen_from: Site) -> Fix | None:
    """Make the fix for a note whose `<tie>` and `<tied>` say opposite things.

    The one that has this end is taken to be right.
    """
    if not (edits := ties.matched(site, event.index, start)):
        return None
    title = f"Make both <tie> and <tied> {'start' if start else 'stop'} on {named(site, event, seen_from)}"
    return Fix(title, edits, _MATCH, chord_of(site, event), reason="One of them has the opposite type.")


def _on_one_side(
    site: Site, event: Event, later: bool, fits: Callable[[Event], bool]
) -> Iterator[tuple[Time, Site, Event]]:
    """Return the notes that fit, each with the gap between it and this one. Its own measure comes first."""
    for there in (site, *(site.played_after() if later else site.played_before())):
        same = there is site
        for other in filter(fits, there.measure.events):
            first, second, length = (
                (event, other, site.summary.length) if later else (other, event, there.summary.length)
            )
            gap = second.onset - first.end + (0 if same else length)
            in_order = not same or (first.onset, first.index) < (second.onset, second.index)
            if gap >= 0 and in_order:
                yield gap, there, other


def _partners(site: Site, event: Event, start: bool) -> list[tuple[Site, Event, str]]:
    """Return the nearest notes of the same pitch that lack the other end, each with the case of its kind."""
    found = []
    sound = sounding(event)
    alike = _on_one_side(site, event, start, lambda other: sounding(other) == sound)
    for there, near in groupby(alike, key=itemgetter(1)):
        free = [(gap, other) for gap, _, other in near if not _has(other, not start)]
        found += [(gap, other.voice != event.voice, other.note.grace, there, other) for gap, other in free]
        if any(gap == 0 for gap, _ in free):
            break
    found.sort(key=lambda entry: entry[:3])
    result = []
    for gap, apart, grace, other_site, other in found[:2]:
        if apart and _meets_an_end(site, event, start):
            case = "in another voice while its own has a loose end"
        elif not gap:
            case = "in another voice or on a grace note" if apart or grace else "on the next note"
        else:
            case = "in a broken chord" if _is_broken_chord(other_site, other, event, start) else "over a gap"
        result.append((other_site, other, case))
    return result


def _meets_an_end(site: Site, event: Event, start: bool) -> bool:
    """Tell whether a note that touches it in its own voice has the other end, on a pitch that this chord does not tie."""
    own = {sounding(each) for each in site.measure.head(event).notes if _has(each, start)}
    near = _on_one_side(
        site, event, start, lambda other: other.voice == event.voice and _has(other, not start)
    )
    return any(not gap and sounding(other) not in own for gap, _, other in near)


def _is_broken_chord(site: Site, other: Event, event: Event, start: bool) -> bool:
    """Tell whether other notes are tied into the chord at the tie's end."""
    held = other if start else event
    return any(_has(e, False) for e in site.measure.events if e.onset == held.onset and e is not held)


def _is_struck_again(site: Site, first: Event, there: Site, second: Event) -> bool:
    """Tell whether the second note has a syllable of its own, or both are staccato."""
    nodes = site.editor.item(first.index), there.editor.item(second.index)
    is_sung = any(text.value for text in nodes[1].find_all("lyric/text"))
    return is_sung or all(any(_DETACHED.fullmatch(each.name) for each in node.walk()) for node in nodes)


def _turned(site: Site, event: Event, start: bool) -> Iterator[Fix]:
    """Propose to turn an end round.

    Two notes in a row have only starts, or only stops. One of these may be meant as the other end.
    """
    for later in (start, not start):
        for there, other in _beside(site, event, later):
            first, second = ((site, event), (there, other))[:: 1 if later else -1]
            at, wrong = second if start else first
            is_pair = _has(other, start) and _has_only(wrong, start) and sounding(other) == sounding(event)
            onward = [each for _, each in _beside(at, wrong, start)] if is_pair else []
            if is_pair and not any(_has(each, not start) for each in onward):
                # Where the end as it is has a note to go to, a program may have written no stops at all.
                may_go_on = sounding(wrong) in map(sounding, onward)
                kind = _TURN.where("it has a note to go to").only_offered() if may_go_on else CERTAINLY_TURN
                own, meant = ("start", "stop") if start else ("stop", "start")
                yield Fix(
                    f"Make the {own} on {named(at, wrong, site)} a {meant}",
                    ties.turned(at, wrong.index, start),
                    _TURN.where(_STRUCK_AGAIN).only_offered() if _is_struck_again(*first, *second) else kind,
                    chord_of(at, wrong),
                    reason="The two notes have the same end.",
                )


def _has(event: Event, start: bool) -> bool:
    return any(tie.start == start for tie in event.note.ties)


def _has_only(event: Event, start: bool) -> bool:
    return [(tie.start, tie.doubled, tie.optional) for tie in event.note.ties] == [(start, False, False)]


def _beside(site: Site, event: Event, later: bool) -> list[tuple[Site, Event]]:
    """Return the notes of its voice and its name that touch it on one side, whatever their alteration."""

    def name(each: Event) -> object:
        return each.note.pitch and degree(each.note.pitch)

    near = _on_one_side(site, event, later, lambda other: other.voice == event.voice)
    return [(there, other) for gap, there, other in near if not gap and name(other) == name(event)]


def _respelt(site: Site, start: Event, there: Site, stop: Event) -> Iterator[Fix]:
    """Propose to give both notes one pitch: an accidental was not carried over the tie, or the first note has lost its own."""
    first, second = start.note.pitch, stop.note.pitch
    if (
        not (first and second)
        or start.note.unpitched
        or stop.note.unpitched
        or second._replace(alter=first.alter) != first
    ):
        return
    shown = _showing(site, start, second.alter)
    # An alteration that not even the key has was hardly gained. The first note may have lost it with its sign.
    is_own = second.alter not in (0, key_at(stop)[second.step]) and not (first.alter or start.note.accidental)
    is_doubtful = shown or stop.note.accidental or is_own
    edits = set_alter(there.editor, there.editor.item(stop.index), first.alter)
    share = _AGAINST_THE_PAGE if shown == _SHOWN else 1
    yield Fix(f"Make the second note {first}", edits, _OPEN if is_doubtful else _TOLD, share=share)
    if shown:
        edits = set_alter(site.editor, site.editor.item(start.index), second.alter)
        yield Fix(f"Make the first note {second}", edits, _TOLD if shown == _SHOWN else _OPEN)


def _showing(site: Site, event: Event, alter: Number) -> str:
    """Say how the page gives a note this alteration, by its sign, an earlier one or the key. Empty if it does not."""
    note = event.note
    assert note.pitch is not None
    if note.accidental:
        return _SHOWN * (note.accidental == ACCIDENTALS.get(alter))
    # An alteration is lost more easily than gained, and a note that is tied in needs no sign.
    if note.pitch.alter or _has(event, False):
        return ""
    earlier = on_its_line(site.measure, event)[0]
    if any(other.note.pitch == note.pitch for other in earlier[:1]):
        return ""
    if signed := next((other for other in earlier if other.note.accidental), None):
        return _SHOWN * (signed.note.accidental == ACCIDENTALS.get(alter))
    # Some programs write no sign at all.
    has_signs = any(near and _SIGN.search(near.editor.source) for near in map(site.neighbour, _NEARBY))
    return (_SHOWN if has_signs else _MAY_BE_SHOWN) * (key_at(event)[note.pitch.step] == alter)
