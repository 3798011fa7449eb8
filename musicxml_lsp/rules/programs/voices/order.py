"""The order of a measure's elements, where a program needs a certain one."""

from collections.abc import Iterator
from itertools import pairwise

from musicxml_lsp.edit.fix import Fix
from musicxml_lsp.edit.regrouping import voice_by_voice
from musicxml_lsp.edit.xml import escaped
from musicxml_lsp.rules.base import Place, Rule, Site
from musicxml_lsp.rules.programs.pitfall import Pitfall, Snag, is_sound, same_music
from musicxml_lsp.rules.targets import Program
from musicxml_lsp.score.events import Event, Measure
from musicxml_lsp.score.items import Note

from .numbers import numbering

_ONE_RUN = same_music("write each voice in one run")
_NUMBER = same_music("number the measure's voices", anywhere=("voice",))
_AFTER_CHORD = same_music("move a sign out of a chord")
_SHIFTS = {Program.VEROVIO: "shifts the notes"}


def _layer(head: Event) -> tuple[int, int]:
    voice = head.note.voice or ""
    return head.note.staff, max(int(voice), 1) if voice.isdecimal() and len(voice) < 9 else 1


def _misplaced(measure: Measure) -> tuple[Event, Event] | None:
    """Find a chord that Verovio puts too late, and the one that is in its way.

    Verovio adds all that stands between two backups to the layer of the first note, and only to its end.
    """
    lasts: dict[tuple[int, int], Event] = {}
    run, layer = -1, (0, 0)
    for head in (step for step in measure.steps() if isinstance(step, Event)):
        if head.run != run:
            run, layer = head.run, _layer(head)
        if layer in lasts and lasts[layer].end > head.onset:
            return head, lasts[layer]
        lasts[layer] = head
    return None


def _find(site: Site, rule: Rule) -> Iterator[Snag]:
    if not (site.measure.shifts and is_sound(site) and (pair := _misplaced(site.measure))):
        return
    head, other = pair
    lacks_numbers = head.voice != other.voice and _layer(head) == _layer(other)
    what = (
        "These voices of one staff have no numbers that tell them apart."
        if lacks_numbers
        else "The voices of this measure are written in pieces, and not each in one run."
    )
    yield Snag(Place(head.index), what, _SHIFTS, head.voice_name, lacks_numbers)


def _mend(snag: Snag, site: Site, rule: Rule) -> Iterator[Fix]:
    measure, editor = site.measure, site.editor
    if not snag.detail:
        if children := voice_by_voice(site):
            yield Fix("Write each voice in one run", editor.replace_children(children), _ONE_RUN)
        return
    if any(event.note.voice and not event.note.voice.isdecimal() for event in measure.events):
        yield numbering(site, rule, "Number the part's voices")
        return
    free = (name for name in map(str, range(1, len(measure.voices) + 1)) if name not in measure.voices)
    names = {voice: next(free) for voice, heads in measure.voices.items() if heads[0].voice_name is None}
    edits = [
        edit
        for event in measure.events
        if event.voice in names
        for edit in editor.set_child(editor.item(event.index), "voice", escaped(names[event.voice]))
    ]
    yield Fix("Number the voices", edits, _NUMBER)


def _find_in_chord(site: Site, rule: Rule) -> Iterator[Snag]:
    items = site.content.items
    if not any(isinstance(b, Note) and b.chord and not isinstance(a, Note) for a, b in pairwise(items)):
        return
    for head in (head for line in site.measure.voices.values() for head in line):
        notes = [event.index for event in head.notes]
        if between := [item for item in range(notes[0], notes[-1]) if item not in notes]:
            harm = {Program.MUSIC21: "plays its notes one after the other"}
            what = "This element stands between the notes of a chord."
            yield Snag(Place(between[0]), what, harm, head.voice_name, (between, notes[-1]))


def _mend_chord(snag: Snag, site: Site, rule: Rule) -> Iterator[Fix]:
    editor, (between, last) = site.editor, snag.detail
    nodes = list(map(editor.item, between))
    edits = [edit for node in nodes for edit in editor.cut(node.start, node.end)]
    edits += editor.insert_after(editor.item(last), *(editor.edited(node, []) for node in nodes))
    yield Fix("Write it after the chord", edits, _AFTER_CHORD)


VOICES_IN_PIECES = Pitfall("voices-in-pieces", (Program.VEROVIO,), _find, _mend)
SIGN_IN_CHORD = Pitfall("signs-in-chords", (Program.MUSIC21,), _find_in_chord, _mend_chord)
