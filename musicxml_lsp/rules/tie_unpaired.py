from collections.abc import Iterator, Sequence
from typing import NamedTuple

from ..edit.fix import Fix, Odds
from ..edit.xml import New, numeral
from ..machine.state import Outcome
from ..machine.ties import sounding
from ..score.events import Event, Measure
from ..score.items import Mark, Pitch
from ..score.time import Number, Time, magnitude
from ..source.edits import Edit
from .base import Place, RawFinding, Rule, Severity, Site


class _End(NamedTuple):
    mark: Mark
    item: int
    pitch: Pitch | None
    height: Number | None
    voice: str | None
    time: Time
    at_barline: bool


class TieUnpaired(Rule):
    """A tie has only one end.

    **Wrong:** `<tie type="start"/>` on a C5, and no `<tie type="stop"/>` on the next C5.

    **Right:** Both ends, on the same sounding pitch. Two different pitches take a slur.

    **Why:** The note is struck again where it should be held, or never released.

    **Exceptions:** `<tied type="let-ring"/>`, and ties out of a broken chord. A stop pairs with a start
    earlier in its measure, or in any measure that can be played before it: across voices, staves,
    repeats, endings and jumps.
    """

    name = "tie-unpaired"
    severity = Severity.WARNING

    def digest(self, measure: Measure, outcome: Outcome) -> object:
        ends = []
        for event, mark in outcome.loose_ties:
            time = event.end if mark.start else event.onset
            at_barline = time >= measure.length if mark.start else time == 0
            ends.append(
                _End(mark, event.index, event.note.pitch, sounding(event), event.voice_name, time, at_barline)
            )
        return ends or None

    def across(self, site: Site) -> Iterator[RawFinding]:
        loose = self._unpaired(site)
        for end in loose:
            place, name = Place(end.item, end.mark.path), end.pitch or "note"
            other = self._other_pitch(site, end, loose)
            if not end.mark.start:
                if other is None:
                    yield RawFinding(
                        self,
                        f"This tie stops on {name}, but no tie starts on that pitch before it.",
                        place,
                        end.voice,
                        detail=end,
                    )
            elif other is None:
                yield RawFinding(
                    self,
                    f"This tie starts on {name}, but no tie stops on that pitch after it.",
                    place,
                    end.voice,
                    detail=end,
                )
            else:
                offset, stop = other
                related = (("The tie stops here", Place(stop.item, stop.mark.path, offset)),)
                yield RawFinding(
                    self,
                    f"This tie starts on {name}, but stops on {stop.pitch}.",
                    place,
                    end.voice,
                    related,
                    end,
                )

    def _unpaired(self, site: Site) -> list[_End]:
        ends = [end for end in site.digest(self) or () if not end.mark.optional and end.height is not None]
        loose = []
        for start, neighbours in ((True, site.played_after), (False, site.played_before)):
            if waiting := [end for end in ends if end.mark.start == start]:
                heights = self._heights(neighbours(), not start) | {
                    e.height for e in site.digest(self) if e.height is None
                }
                # A pitch or a measure that cannot be read may hold the other end.
                loose += [end for end in waiting if end.height not in heights and None not in heights]
        return loose

    def _heights(self, sites: Sequence[Site], start: bool) -> set[Number | None]:
        heights = {end.height for site in sites for end in site.digest(self) or () if end.mark.start == start}
        return heights | {None for site in sites if site.summary.broken}

    def _other_pitch(self, site: Site, end: _End, loose: list[_End]) -> tuple[int, _End] | None:
        """A loose end that touches this one in its voice: one tie between two pitches, not two faults."""
        offset = (1 if end.mark.start else -1) if end.at_barline else 0
        if offset:
            neighbour = site.neighbour(offset)
            loose = self._unpaired(neighbour) if neighbour else []
        touching = [
            other
            for other in loose
            if other.mark.start != end.mark.start
            and other.voice == end.voice
            and (other.at_barline if offset else other.time == end.time and other.item != end.item)
        ]
        nearest = min(touching, key=lambda other: _distance(end, other), default=None)
        return (offset, nearest) if nearest else None

    def fixes(self, finding: RawFinding, site: Site) -> Iterator[Fix]:
        end: _End = finding.detail
        event, start = site.measure.event(end.item), end.mark.start
        partners = _partners(site, event, start)
        for other_site, other, odds in partners:
            title = f"{'Stop' if start else 'Start'} the tie on the {'next' if start else 'previous'} {other.note.pitch}"
            yield Fix(title, _tie(other_site, other, not start), odds=odds)
        edits = _untie(site, event, start)
        for _, place in finding.related:
            if stop_site := site.neighbour(place.measures_on):
                stop = stop_site.measure.event(place.item)
                edits += _untie(stop_site, stop, False)
                yield from _respelt(stop_site, stop, event)
        # A pitch may be misread, a tie left to ring, or a slur written as a tie: nothing here tells.
        yield Fix("Remove the tie", edits, odds=Odds.WEAK if partners else Odds.FAIR, sure=True)


def _distance(first: _End, second: _End) -> tuple[bool, Number]:
    """A lost accidental or a lost octave shift keeps the note's name."""
    renamed = bool(first.pitch and second.pitch and first.pitch.step != second.pitch.step)
    return renamed, magnitude((first.height or 0) - (second.height or 0))


def _partners(site: Site, event: Event, start: bool) -> list[tuple[Site, Event, float]]:
    """The nearest notes of the same pitch that lack the other end."""
    found = []
    for other_site in (site, *(site.played_after() if start else site.played_before())):
        same = other_site is site
        for other in other_site.measure.events:
            first, second, length = (
                (event, other, site.summary.length) if start else (other, event, other_site.summary.length)
            )
            gap = second.onset - first.end + (0 if same else length)
            in_order = not same or (first.onset, first.index) < (second.onset, second.index)
            free = all(tie.start == start for tie in other.note.ties)
            if gap >= 0 and in_order and free and sounding(other) == sounding(event):
                found.append((gap, other.voice != event.voice, other.note.grace, other_site, other))
        if any(gap == 0 for gap, *_ in found):
            break
    found.sort(key=lambda entry: entry[:3])
    result = []
    for gap, apart, grace, other_site, other in found[:2]:
        if not gap:
            odds = Odds.STRONG if apart or grace else Odds.DECISIVE
        else:
            odds = Odds.STRONG if _is_broken_chord(other_site, other, event, start) else Odds.WEAK / 2
        result.append((other_site, other, odds))
    return result


def _is_broken_chord(site: Site, other: Event, event: Event, start: bool) -> bool:
    """Other notes are tied into the chord at the tie's end."""
    held = other if start else event
    return any(
        not tie.start
        for e in site.measure.events
        if e.onset == held.onset and e is not held
        for tie in e.note.ties
    )


def _tie(site: Site, event: Event, start: bool) -> list[Edit]:
    editor = site.editor
    node, kind = editor.item(event.index), [("type", "start" if start else "stop")]
    sound, drawn = New("tie", "", kind), New("tied", "", kind)
    # On a note that is tied both ways, the stop comes first.
    old_sound, old_drawn = (None, None) if start else (node.find("tie"), node.find("notations/tied"))
    edits = editor.insert_before(old_sound, sound) if old_sound else editor.add(node, sound)
    # The schema gives a cue note no <tie>.
    edits = [] if node.find("cue") else edits
    return edits + (editor.insert_before(old_drawn, drawn) if old_drawn else editor.add_notation(node, drawn))


def _untie(site: Site, event: Event, start: bool) -> list[Edit]:
    node, kind = site.editor.item(event.index), "start" if start else "stop"
    ends = [
        end for path in ("tie", "notations/tied") for end in node.find_all(path) if end.get("type") == kind
    ]
    return site.editor.remove_notations(node, ends)


def _respelt(site: Site, stop: Event, start: Event) -> Iterator[Fix]:
    """An accidental that was not carried over the tie."""
    old, new = stop.note.pitch, start.note.pitch
    if (
        old
        and new
        and old._replace(alter=new.alter) == new
        and (pitch := site.editor.item(stop.index).find("pitch"))
    ):
        editor = site.editor
        edits = (
            editor.set_child(pitch, "alter", numeral(new.alter))
            if new.alter
            else editor.remove_all(pitch, "alter")
        )
        yield Fix(
            f"Make the second note {new}", edits, odds=Odds.FAIR if stop.note.accidental else Odds.STRONG
        )
