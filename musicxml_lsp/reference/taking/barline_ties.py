"""Lets the ties over a barline keep both their ends when one of the two measures takes a reading."""

from collections.abc import Sequence
from dataclasses import replace

from musicxml_lsp.edit.site import EditSite
from musicxml_lsp.edit.ties import tie, untie
from musicxml_lsp.reference.tones import BareNote
from musicxml_lsp.score.events import Event, Measure
from musicxml_lsp.source.edits import Edit


def with_barline_ties(
    site: EditSite, tones: Sequence[BareNote], is_played: bool
) -> tuple[list[BareNote], list[Edit]]:
    """Return the tones less the ties that find no note in our next or last measure, and the edits to those measures."""
    found, edits = list(tones), []
    length = max((tone.end for tone in tones), default=0)
    for onward in (False, True):
        beside = site.neighbour(1 if onward else -1)
        if beside is None or beside.summary.broken:
            continue
        theirs = {event.note.height: event for event in _at_barline(beside.measure, not onward)}
        had = {e.note.height for e in _at_barline(site.measure, onward) if _is_tied(e, onward)}
        has = set()
        for at, tone in enumerate(found):
            if not (tone.is_tied(onward) and (tone.end == length if onward else not tone.onset)):
                continue
            if (partner := theirs.get(tone.note.height)) is not None:
                has.add(tone.note.height)
                edits += [] if _is_tied(partner, not onward) else tie(beside, partner.index, not onward)
            elif is_played or not (site.summary.flow or beside.summary.flow):
                # Beside a repeat, the other end may be in a measure further off.
                ties = tuple(each for each in tone.note.ties if each.start != onward)
                found[at] = tone._replace(note=replace(tone.note, ties=ties))
        for height in had - has:
            if (partner := theirs.get(height)) and _is_tied(partner, not onward):
                edits += untie(beside, partner, not onward)
    return found, list(dict.fromkeys(edits))


def _at_barline(measure: Measure, at_end: bool) -> list[Event]:
    notes = (event for event in measure.events if event.length and not event.note.rest)
    return [event for event in notes if (event.end == measure.length if at_end else not event.onset)]


def _is_tied(event: Event, onward: bool) -> bool:
    return any(each.start == onward for each in event.note.ties)
