"""Gaps in a voice that Verovio closes when the clef changes at the barline."""

from collections.abc import Iterator

from musicxml_lsp.edit.fix import Fix
from musicxml_lsp.rules.base import Place, Rule, Site
from musicxml_lsp.rules.programs.hidden_rests import hidden_rests, put_before
from musicxml_lsp.rules.programs.pitfall import Pitfall, Snag, is_sound, same_music
from musicxml_lsp.rules.targets import Program
from musicxml_lsp.score.events import Event, Measure
from musicxml_lsp.score.items import Attributes
from musicxml_lsp.score.time import Time

_FILL = same_music("fill the gaps after a clef")


def _closed_gaps(measure: Measure) -> list[tuple[Event, Time]]:
    """Return the gaps that are lost, each with the chord after it. They are those of the voice that follows the last clef."""
    clefs = [placed for placed in measure.signs if isinstance(placed.sign, Attributes) and placed.sign.clefs]
    if not measure.events or all(clef.onset for clef in clefs):
        return []
    last = max((clef.item for clef in clefs if clef.item < measure.events[-1].index), default=None)
    if last is None:
        return []
    heads = measure.voices[measure.head(next(each for each in measure.events if each.index > last)).voice]
    ends = [0, *(head.end for head in heads)]
    return [(head, head.onset - end) for head, end in zip(heads, ends, strict=False) if head.onset > end]


def _find(site: Site, rule: Rule) -> Iterator[Snag]:
    has_clef = any(isinstance(item, Attributes) and item.clefs for item in site.content.items)
    if site.index and has_clef and is_sound(site):
        for head, _ in _closed_gaps(site.measure)[:1]:
            what = "A gap with no rest leads to this note, in a measure that starts with a clef."
            harm = {Program.VEROVIO: "closes the gap, and shifts the notes"}
            yield Snag(Place(head.index), what, harm, head.voice_name)


def _mend(snag: Snag, site: Site, rule: Rule) -> Iterator[Fix]:
    fillings = [
        (head.index, hidden_rests(site, head.index, gap, head.voice_name, head.note.staff), gap)
        for head, gap in _closed_gaps(site.measure)
    ]
    if all(rests for _, rests, _ in fillings):
        edits = [edit for filling in fillings for edit in put_before(site, *filling)]
        yield Fix("Fill the voice's gaps with hidden rests", edits, _FILL)


GAP_AFTER_CLEF = Pitfall("gaps-after-clefs", (Program.VEROVIO,), _find, _mend)
