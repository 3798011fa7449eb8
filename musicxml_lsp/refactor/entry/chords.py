"""Adds a note to a chord, and takes one away."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import partial
from itertools import groupby

from musicxml_lsp.check.document import Document
from musicxml_lsp.check.measures.sites import SlotSite
from musicxml_lsp.compare.change import Verb
from musicxml_lsp.compare.facts import Aspect
from musicxml_lsp.edit.drafts.beams import beams_of
from musicxml_lsp.edit.drafts.draft import Draft, draft_of
from musicxml_lsp.edit.drafts.musical import Replacement, applied, new_chord
from musicxml_lsp.edit.drafts.room import Unfit
from musicxml_lsp.edit.writing.notes import inherited
from musicxml_lsp.refactor.bench import Bench
from musicxml_lsp.refactor.grants import in_measures, on_notes
from musicxml_lsp.refactor.plan import Plan, rewrite
from musicxml_lsp.refactor.redrafting import Redraft
from musicxml_lsp.score.events import Event
from musicxml_lsp.score.items import Pitch
from musicxml_lsp.source.edits import Edit

from .caret import Caret
from .flowing import tie_along


def _grown(site: SlotSite, draft: Draft, caret: Caret, pitch: Pitch) -> Replacement:
    head = caret.event(site)
    chord = next((each for each in draft if head and each.sounds and head.index in each.items), None)
    if chord is None:
        raise Unfit("Only a note can become a chord.")
    [tone] = new_chord(chord, chord.value, chord.length, [pitch]).tones
    tone = tone._replace(note=replace(tone.note, chord=True, silent=chord.note.silent))
    return Replacement(chord, (replace(chord, tones=(*chord.tones, tone)),))


def adding(document: Document, chain: Sequence[Caret], pitch: Pitch) -> Plan:
    """`chain` has the pieces of one note that is tied over a barline, which all get the pitch."""

    def steps(bench: Bench) -> None:
        # The guard follows the notes through one new draft of each measure.
        for measure, carets in groupby(chain, lambda caret: caret.measure):
            site = bench.site_at(chain[0].part, measure)
            draft = draft_of(site.measure)
            grown = [_grown(site, draft, caret, pitch) for caret in carets]
            rewrite(bench, Redraft(site, draft, applied(draft, grown)))
        tie_along(bench, chain, [pitch])

    sites = list({caret.measure: caret.site(document) for caret in chain}.values())
    return Plan(f"Add {pitch} to the chord", sites, steps, [in_measures(((Verb.ADDED, Aspect.NOTE),), sites)])


def removing(site: SlotSite, event: Event) -> Plan:
    """For one note of a chord. The chord keeps its lyric, its slurs and its beams."""
    draft = draft_of(site.measure)
    chord = next(each for each in draft if each.tones and event.index in each.items)
    first, *others = (tone for tone in chord.tones if tone.item != event.index)
    first = first._replace(note=replace(first.note, beams=beams_of(chord)))
    new = applied(draft, [Replacement(chord, (replace(chord, tones=(first, *others)),))])
    assert first.item is not None
    then = partial(_passed_on, event.index, first.item)
    grant = on_notes((Aspect.NOTE, (Verb.REMOVED, Aspect.MARK)), [(site, event)])
    return Plan(
        f"Take {event.note.pitch or 'the note'} from the chord",
        [site],
        lambda bench: rewrite(bench, Redraft(site, draft, new), then),
        [grant],
    )


def _passed_on(gone: int, heir: int, now: SlotSite, redraft: Redraft) -> Iterator[Edit]:
    old, note = redraft.site.editor.item(gone), now.editor.item(redraft.by_item[heir].event(now).index)
    yield from inherited(now.editor, note, old)
