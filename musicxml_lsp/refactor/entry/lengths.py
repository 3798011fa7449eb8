"""Gives a selected note another value, or takes a surplus rest or a silent voice out of its measure."""

from musicxml_lsp.check.measures.sites import SlotSite
from musicxml_lsp.edit.drafts.draft import Chord, Line, draft_of, end_of, lines_of, timed
from musicxml_lsp.edit.drafts.fitting import Fitted, Run, finished
from musicxml_lsp.edit.drafts.musical import MusicalEdit, Replacement, applied, remove, with_value
from musicxml_lsp.refactor.grants import RETIMED, in_measures, on_items
from musicxml_lsp.refactor.notes.values import revalued
from musicxml_lsp.refactor.plan import Plan, of_runs, rewrite
from musicxml_lsp.refactor.redrafting import Redraft
from musicxml_lsp.refactor.selection import Selection
from musicxml_lsp.refactor.staff_voices import voices_on
from musicxml_lsp.score import words
from musicxml_lsp.score.events import Event
from musicxml_lsp.score.values import Value

from .caret import is_miscounted, room_of
from .flowing import OF_THE_MEASURE, TAKEN_AWAY


def revaluing(selection: Selection, value: Value) -> Plan:
    """Rests take up or give the difference. In a measure whose rhythm has a fault, the later notes move instead."""
    title = f"Make {selection.name} {words.a(words.value_name(value))}"

    def fitted(run: Run) -> Fitted:
        return run.becomes(revalued(run, lambda old: value._replace(ratio=old.ratio)))

    if not is_miscounted(selection.site):
        return of_runs(selection, title, fitted, RETIMED)
    chord = selection.chords[0]
    new = with_value(chord, value._replace(ratio=chord.value and chord.value.ratio))
    return _shifting(selection, title, [Replacement(chord, (new,))])


def is_surplus(site: SlotSite, item: int) -> bool:
    """Whether a note or a rest stands in a line that runs past the barline."""
    bar = site.measure.limit(site.measure.event(item).note.staff)
    lines = (line for line in lines_of(draft_of(site.measure)) if any(item in c.items for c in line))
    return bar is not None and any(end_of(line) > bar for line in lines)


def cutting(selection: Selection) -> Plan:
    """The later notes of the line start earlier."""
    chord = selection.chords[0]
    return _shifting(selection, f"Remove {selection.name}", remove(_line_of(selection, chord), [chord]))


def is_idle(site: SlotSite, event: Event) -> bool:
    """Whether a rest belongs to a later voice of its staff that has only plain rests, and that the measure can spare."""
    room, draft = room_of(site), draft_of(site.measure)
    own = [chord for chord in draft if chord.tones and chord.voice == event.voice]
    if event.voice not in voices_on(site, event.note.staff)[1:]:
        return False
    others = (onset + chord.length for onset, chord in timed(draft) if chord.tones and chord not in own)
    return all(map(room.can_give, own)) and max(others, default=0) >= min(site.measure.length, room.limit)


def dropping_voice(selection: Selection) -> Plan:
    """Remove the selected rest's voice from its measure."""
    site, old, voice = selection.site, selection.by_measure[0].draft, selection.chords[0].voice
    new: list[Chord] = []
    for line in lines_of(old):
        if any(chord.tones and chord.voice != voice for chord in line):
            new += (Chord((), c.length) if c.tones and c.voice == voice else c for c in line)
        elif not any(chord.tones for chord in line):
            new += line
    redraft = Redraft(site, old, tuple(new))
    grants = [in_measures((*OF_THE_MEASURE, "measure length"), [site])]
    return Plan("Remove the voice from this measure", [site], lambda bench: rewrite(bench, redraft), grants)


def _line_of(selection: Selection, chord: Chord) -> Line:
    return next(line for line in lines_of(selection.by_measure[0].draft) if chord in line)


def _shifting(selection: Selection, title: str, edit: MusicalEdit) -> Plan:
    site, old, chord = selection.site, selection.by_measure[0].draft, selection.chords[0]
    line = _line_of(selection, chord)
    redraft = Redraft(site, old, finished(room_of(site), old, applied(old, edit)))
    grants = [
        on_items((*TAKEN_AWAY, *RETIMED), ((site, item) for item in chord.items)),
        on_items(("onset",), ((site, item) for later in line[line.index(chord) :] for item in later.items)),
        in_measures((*OF_THE_MEASURE, "measure length"), [site]),
    ]
    return Plan(title, [site], lambda bench: rewrite(bench, redraft), grants)
