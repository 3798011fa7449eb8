"""Takes from a MusicXML measure what it is compared by. That serves the score and its reference alike."""

from dataclasses import replace

from musicxml_lsp.reference.tones import MOST_TONES, BareMeasure, BareNote
from musicxml_lsp.reference.tremolos import alternating
from musicxml_lsp.score.events import Measure
from musicxml_lsp.score.items import Sign
from musicxml_lsp.score.pitch.accidentals import Staves
from musicxml_lsp.score.pitch.spelling import fifths_of


def bar_of(measure: Measure) -> BareMeasure:
    tones: list[BareNote] = []
    is_comparable = not (measure.content.broken or measure.uncertain or len(measure.events) > MOST_TONES)
    decorated = {
        (e.voice, e.onset, e.length): e.note
        for e in measure.events
        if e.note.strokes or e.note.is_embellished
    }
    for event in measure.events:
        note, height = event.note, None
        if not note.rest:
            if note.height is None or note.unpitched:
                is_comparable = False
                continue
            height = note.height + event.context.transposition(note.staff)
        # A tremolo or an arpeggio on one note of a chord is for all of them.
        if marked := decorated.get((event.voice, event.onset, event.length)):
            note = replace(note, strokes=marked.strokes, is_embellished=marked.is_embellished)
        tones.append(BareNote(event.onset, event.length, height, note, event.voice, note.staff, event.index))
    context = Staves(measure).at(0) if measure.signs else measure.start
    flow = {name for placed in measure.signs if isinstance(placed.sign, Sign) for name in placed.sign.flow}
    limit = measure.limit()
    return BareMeasure(
        alternating(tones) if any(tone.note.tremolo for tone in tones) else tones,
        measure.length,
        measure.meters.stated_meter(),
        fifths_of(context.key_on(1)),
        context.clefs,
        frozenset(flow),
        is_comparable,
        limit is None or measure.length <= limit,
        measure.end.transposition(1),
        measure.meters.assumed,
        len(measure.content.items) - len(measure.events) - len(measure.shifts),
    )
