"""Follows one voice through the measures of its part."""

from collections.abc import Iterator

from musicxml_lsp.check.document import Document
from musicxml_lsp.check.measures.sites import SlotSite
from musicxml_lsp.edit.drafts.room import Unfit
from musicxml_lsp.refactor.staff_voices import voices_on
from musicxml_lsp.refactor.tied import NoteAt
from musicxml_lsp.repair.applying import is_editable
from musicxml_lsp.score.events import Event


def notes_from(document: Document, site: SlotSite, event: Event) -> Iterator[NoteAt]:
    """Give the visible notes of a voice from this one on, with each chord as its first note.

    The first voice of a staff may have another number in each measure.
    """
    start, voice, staff = site.measure.head(event), event.voice, event.note.staff
    heads = site.measure.voices.get(event.voice, [start])
    heads = heads[heads.index(start) :] if start in heads else [start]
    while True:
        yield from ((site, head) for head in heads if not (head.note.rest or head.note.hidden))
        if (following := site.neighbour(1)) is None:
            return
        if not is_editable(document, following.slot):
            raise Unfit("The XML of a later measure is not well-formed.")
        ours, theirs = voices_on(site, staff), voices_on(following, staff)
        if theirs and ours[:1] == [voice] and voice not in following.measure.voices and theirs[0] not in ours:
            voice = theirs[0]
        site, heads = following, following.measure.voices.get(voice, [])
