"""Candidate fixes for a group whose beams lack an end.

begin, continue, continue        →  begin, continue, end
begin, (none)                    →  begin, end
dotted eighth, 16th with an end  →  dotted eighth, 16th with a backward hook
"""

from collections.abc import Iterator, Sequence, Set
from enum import IntEnum
from typing import NamedTuple

from musicxml_lsp.compare.facts import Aspect
from musicxml_lsp.compare.guard import Permit
from musicxml_lsp.edit.fix import Fix, Kind, chord_of
from musicxml_lsp.edit.naming import named
from musicxml_lsp.edit.site import EditSite
from musicxml_lsp.edit.voice_walk import Spot, along
from musicxml_lsp.edit.xml import New
from musicxml_lsp.machine.beams import PRIMARY
from musicxml_lsp.machine.spanners import SpannerEnd
from musicxml_lsp.score.events import Event
from musicxml_lsp.score.time import QUARTER, Time
from musicxml_lsp.source.edits import Edit

_MOST_MEASURES = 8
_Settings = dict[tuple[Spot, str], str | None]
"""By note and number, the new value of a beam. None removes it."""


class _Support(IntEnum):
    """What the beats and the notes around say about a reading, against its rival."""

    LESS_LIKELY = 1
    AS_LIKELY = 2
    LIKELIER = 3
    THE_ONLY_ONE = 4

    @property
    def of_rival(self) -> "_Support":
        return _Support(_Support.THE_ONLY_ONE - self)


_BEAMS = Permit((Aspect.BEAM,))
_TURN = Kind("beam: turn an end round", _BEAMS)
_EXTEND = Kind("beam: lead it to the next note", _BEAMS)
_JOIN = Kind("beam: join it to the next", _BEAMS)
_CLOSE = Kind("beam: end it where it breaks off", _BEAMS)
_REMOVE = Kind("beam: remove it", _BEAMS)


class _BeamReading(NamedTuple):
    title: str
    settings: _Settings
    kind: Kind
    support: _Support
    reason: str | None = None


def fixes_for(site: EditSite, ends: Sequence[SpannerEnd]) -> Iterator[Fix]:
    """Propose fixes for the loose beams of one group.

    The outermost loose beam has rival readings. Each inner one takes the likeliest that fits.
    """
    outer, *inner = sorted(ends, key=outermost_first)
    loose = {(Spot(site, site.measure.event(end.item)), end.mark.number) for end in ends}
    for reading in _readings(site, outer, {}, loose):
        settings, support = dict(reading.settings), reading.support
        for end in inner:
            first = Spot(site, site.measure.event(end.item))
            if (first, end.mark.number) in settings or _is_whole(first, end, settings):
                continue
            best = max(_readings(site, end, settings, loose), key=lambda other: other.support)
            settings |= best.settings
            support = min(support, best.support)
        kind = reading.kind.where(support.name.lower().replace("_", " "))
        kind = kind.only_offered() if support is _Support.LESS_LIKELY else kind
        on = [note for spot, _ in settings for note in chord_of(*spot)]
        yield Fix(reading.title, _edits(settings), kind, on, reading.reason)


def outermost_first(end: SpannerEnd) -> tuple[int, int]:
    return _level(end.mark.number), end.item if end.start else -end.item


def _level(number: str) -> int:
    return int(number) if number.isascii() and number.isdigit() and len(number) < 3 else 1


def _flags(event: Event) -> int | None:
    return event.note.value.flags if event.note.value else None


def _is_misnumbered(spot: Spot) -> bool:
    """Tell whether a note has as many beams as flags. One that it seems to lack is then there under another number."""
    beams = spot.site.editor.item(spot.event.index).find_all("beam")
    return len(list(beams)) >= (_flags(spot.event) or 0)


def _beam(spot: Spot, number: str, settings: _Settings) -> str | None:
    return settings.get((spot, number), dict(spot.event.note.beams).get(number))


def _run(first: Spot, end: SpannerEnd, settings: _Settings) -> tuple[Spot, Spot | None]:
    """Return the last note that continues a beam, and the one after it unless the primary beam stops before."""
    number, closing = end.mark.number, "end" if end.start else "begin"
    last = first
    for spot in along(first.site, first.event, end.start, _MOST_MEASURES):
        note = spot.event.note
        if number != PRIMARY and _beam(last, PRIMARY, settings) == closing:
            break
        if note.grace != first.event.note.grace:
            if note.grace:
                continue
            break
        if _beam(spot, number, settings) == "continue":
            last = spot
        elif note.beams or not note.rest:
            return last, spot
    return last, None


def _is_whole(first: Spot, end: SpannerEnd, settings: _Settings) -> bool:
    """Tell whether an inner beam finds its other end with these settings, since the primary beam no longer stops before it."""
    following = _run(first, end, settings)[1]
    return bool(
        following and _beam(following, end.mark.number, settings) == ("end" if end.start else "begin")
    )


def _readings(
    site: EditSite, end: SpannerEnd, settings: _Settings, loose: Set[tuple[Spot, str]]
) -> Iterator[_BeamReading]:
    first, number = Spot(site, site.measure.event(end.item)), end.mark.number
    verb, closing, opening = ("End", "end", "begin") if end.start else ("Begin", "begin", "end")
    last, following = _run(first, end, settings)
    is_primary, level = number == PRIMARY, _level(number)
    if not is_primary and _beam(first, PRIMARY, settings) is None and (first, PRIMARY) in settings:
        yield _BeamReading("Remove the beam", {(first, number): None}, _REMOVE, _Support.THE_ONLY_ONE)
        return
    if following and (following, number) in loose and _beam(following, number, settings) == opening:
        if is_primary or _beam(following, PRIMARY, settings):
            yield _BeamReading(
                f"{verb} the beam at {named(*following, site)}",
                {(following, number): closing},
                _TURN,
                _Support.LIKELIER,
            )
            return
    joined: _Settings = {(last, PRIMARY): "continue"}
    if (
        not is_primary
        and following is None
        and last is not first
        and _is_whole(first, end, settings | joined)
    ):
        yield _BeamReading(
            f"Continue the beam through {named(*last, site)}", joined, _JOIN, _Support.LIKELIER
        )
        return
    # What speaks for the beam going on to the next note, and not only as far as it is written.
    onward: _Support | None = None
    if following and (_flags(following.event) or 0) >= level:
        own = _beam(following, number, settings)
        if own and own.endswith("hook") and _beam(following, PRIMARY, settings):
            onward = _Support.LIKELIER
            yield _through_hook(site, following, end, settings)
        elif is_primary and own in (None, opening):
            onward = _by_the_beats(last, following, end.start, is_bare=own is None, is_single=last is first)
        elif not is_primary and _beam(following, PRIMARY, settings) and own != closing:
            onward = _Support.LIKELIER if own is None else _Support.AS_LIKELY
        if onward and own is None and _is_misnumbered(following):
            onward = _Support.AS_LIKELY
        if onward and own == opening:
            title = f"Continue the beam through {named(*following, site)}"
            yield _BeamReading(title, {(following, number): "continue"}, _JOIN, onward)
        elif onward and own is None:
            yield _BeamReading(
                f"{verb} the beam at {named(*following, site)}",
                {(following, number): closing},
                _EXTEND,
                onward,
            )
    support = onward.of_rival if onward else _Support.THE_ONLY_ONE
    if last is not first:
        reason: str | None = "No note beyond it continues the beam."
        yield _BeamReading(
            f"{verb} the beam at {named(*last, site)}", {(last, number): closing}, _CLOSE, support, reason
        )
    elif not is_primary and (_flags(first.event) or level) >= level and _beam(first, PRIMARY, settings):
        side = {"begin": "forward", "end": "backward"}.get(_beam(first, PRIMARY, settings) or "")
        # Within a group, a hook points to the note with which it shares a beat.
        leads = not first.event.length or not first.event.onset % (2 * first.event.length)
        hook = f"{side or ('forward' if leads else 'backward')} hook"
        reason = None if onward else "Its neighbour has fewer beams."
        yield _BeamReading(
            f"Make beam {level} of {named(*first)} a {hook}", {(first, number): hook}, _CLOSE, support, reason
        )
    else:
        # The note that it led to may be lost or misread, and then the beam is the only trace of it.
        title = f"Remove {'the beam' if is_primary else f'beam {level}'} of {named(*first)}"
        yield _BeamReading(title, {(first, number): None}, _REMOVE, min(support, _Support.AS_LIKELY))


def _through_hook(site: EditSite, hook: Spot, end: SpannerEnd, settings: _Settings) -> _BeamReading:
    """Propose to take a beam on through a hook.

    The note with the hook ends the beam, unless the one after it has that beam and does not open it.
    """
    number, verb, closing = end.mark.number, *(("End", "end") if end.start else ("Begin", "begin"))
    last, following = _run(hook, end, settings)
    if last is not hook or (following and _beam(following, number, settings) == closing):
        title, value = f"Continue the beam through {named(*hook, site)}", "continue"
    else:
        title, value = f"{verb} the beam at {named(*hook, site)}", closing
    return _BeamReading(title, {(hook, number): value}, _EXTEND, _Support.LIKELIER)


def _by_the_beats(
    last: Spot, following: Spot, forward: bool, is_bare: bool, is_single: bool
) -> _Support | None:
    """Weigh whether a beam goes on to the next note. Beams end on beats, and seldom pass a rest or a barline."""
    earlier, later = (last, following) if forward else (following, last)
    if last.site.key != following.site.key or earlier.event.end != later.event.onset:
        return None
    if is_single:
        return _Support.LIKELIER
    meter = last.site.measure.meter(last.event.note.staff)
    beat: Time = meter.beat if meter else QUARTER
    if meter and beat < QUARTER and not meter.length % (3 * beat):
        beat *= 3
    here, there = (
        (spot.event.end if forward else spot.event.onset) % beat == 0 for spot in (last, following)
    )
    if not is_bare:
        return _Support.LESS_LIKELY if here else _Support.LIKELIER
    return _Support.AS_LIKELY if here == there else _Support.LIKELIER if there else _Support.LESS_LIKELY


def _edits(settings: _Settings) -> list[Edit]:
    edits: list[Edit] = []
    for ((site, head), number), value in settings.items():
        editor, old = site.editor, dict(head.note.beams).get(number)
        if old is None and value:
            node, beam = editor.item(head.index), New("beam", value, [("number", number)])
            inner = [
                each for each in node.find_all("beam") if _level(each.get("number") or "") > _level(number)
            ]
            edits += editor.insert_before(inner[0], beam) if inner else editor.add(node, beam)
        # Some programs repeat the beams on each note of a chord.
        for event in head.notes:
            for node, written in zip(
                editor.item(event.index).find_all("beam"), event.note.beams, strict=False
            ):
                if written == (number, old):
                    edits += editor.set_text(node, value) if value else editor.remove(node)
    return edits
