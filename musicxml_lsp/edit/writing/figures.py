"""Gives figured bass the new length of a note whose rhythm is mended."""

from musicxml_lsp.edit.drafts.draft import Draft
from musicxml_lsp.edit.figured_bass import figured_notes, figures_of
from musicxml_lsp.edit.site import EditSite
from musicxml_lsp.edit.xml import numeral
from musicxml_lsp.formats.musicxml.numbers import read_number
from musicxml_lsp.score.time import divide
from musicxml_lsp.source.edits import Edit


def following_figures(site: EditSite, old: Draft, new: Draft) -> list[Edit] | None:
    """Let the figures that shared a note's wrong duration share its new one. None if the divisions cannot count that."""
    edits: list[Edit] = []
    for chord in (each for each in new if each.tones and each not in old) if figured_notes(site) else ():
        head = chord.tones[0]
        if head.item is None or not head.stated or head.stated == chord.length:
            continue
        durations = [found for node in figures_of(site, head.item) if (found := node.find("duration"))]
        counts = [read_number(node.value) or 0 for node in durations]
        if sum(counts) == site.measure.event(head.item).note.duration:
            for node, count in zip(durations, counts, strict=True):
                if (share := divide(count * chord.length, head.stated)).denominator != 1:
                    return None
                edits += site.editor.set_text(node, numeral(share))
    return edits
