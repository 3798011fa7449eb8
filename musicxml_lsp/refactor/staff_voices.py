"""Counts the voices of a staff as a person does, whatever numbers the file gives them."""

from itertools import count

from musicxml_lsp.check.measures.sites import SlotSite
from musicxml_lsp.formats.musicxml.numbers import read_count

MOST_VOICES = 4


def voices_on(site: SlotSite, staff: int) -> list[str]:
    voices = site.measure.voices.items()
    names = (name for name, heads in voices if any(head.note.staff == staff for head in heads))
    return sorted(names, key=lambda name: read_count(name) or 0)


def nth_voice(site: SlotSite, staff: int, rank: int) -> str:
    """The name of a staff's first, second or later voice, counted from 0. One that it lacks gets a free number."""
    own = voices_on(site, staff)
    first = (read_count(own[0]) or 1) if own else 4 * staff - 3
    usual = [str(first + at) for at in range(MOST_VOICES)]
    # The third voice stays the third in a measure that has no second.
    if rank < MOST_VOICES and set(own) == set(usual) & set(site.measure.voices):
        return usual[rank]
    if rank < len(own):
        return own[rank]
    return next(name for name in map(str, count(first + rank)) if name not in site.measure.voices)
