"""Move notes up and down, spelt for the key. Tied notes move together.

F♯5 in D major, up a step  →  G5
"""

from collections.abc import Callable, Iterator
from dataclasses import replace

from musicxml_lsp.check.measures.sites import SlotSite
from musicxml_lsp.edit.drafts.room import Unfit
from musicxml_lsp.refactor.plan import Plan, Refactoring, of_sounds
from musicxml_lsp.refactor.selection import Selection, notes_named
from musicxml_lsp.score.events import Event
from musicxml_lsp.score.items import Note, Pitch
from musicxml_lsp.score.pitch.spelling import Key, by_semitones, by_steps, degree, key_at

_OCTAVES = range(10)
_INTERVALS: dict[str, Callable[[Pitch, int, Key], Pitch]] = {
    "a step": by_steps,
    "a semitone": by_semitones,
    "an octave": lambda pitch, octaves, _: pitch._replace(octave=pitch.octave + octaves),
}


def moving(interval: str, direction: int) -> Refactoring:
    def plans(selection: Selection) -> Iterator[Plan]:
        how = f" {'up' if direction > 0 else 'down'} {interval}"
        yield repitched(selection, how, lambda pitch, key: _INTERVALS[interval](pitch, direction, key))

    return plans


def repitched(selection: Selection, how: str, changed: Callable[[Pitch, Key], Pitch]) -> Plan:
    """Return the plan that changes the pitch of each selected note. `how` goes into its title."""
    if not selection.chains:
        raise Unfit("Put the cursor on a note that has a pitch.")
    new: list[list[tuple[SlotSite, Event, Note]]] = []
    for chain in selection.chains:
        first = chain[0][1]
        assert first.note.pitch
        pitch = changed(first.note.pitch, key_at(first))
        new.append([(site, e, _along_with(e.note, first.note.pitch, pitch)) for site, e in chain])
    _check([each for chain in new for each in chain])
    title = f"Move {notes_named([chain[0][1] for chain in selection.chains])}{how}"
    return of_sounds(
        selection, f"{title}, to {new[0][0][2].pitch}" if len(new) == 1 else title, new, ("pitch",)
    )


def _along_with(note: Note, old: Pitch, new: Pitch) -> Note:
    """A tie may join two spellings of a sound, or cross a change of transposition."""
    assert note.pitch
    pitch = new
    if note.pitch.height != old.height:
        pitch = by_steps(note.pitch, degree(new) - degree(old), dict.fromkeys("ABCDEFG", 0))
        pitch = pitch._replace(alter=note.pitch.height + new.height - old.height - pitch.height)
    is_same_sign = pitch[:2] == note.pitch[:2]
    return replace(
        note, pitch=pitch, height=pitch.height, accidental=note.accidental if is_same_sign else None
    )


def _check(new: list[tuple[SlotSite, Event, Note]]) -> None:
    notes = {(site.key, event.index): note for site, event, note in new}
    for site, event, note in new:
        if note.pitch and note.pitch.octave not in _OCTAVES:
            raise Unfit("MusicXML has the octaves 0 to 9.")
        others = (other for other in site.measure.head(event).notes if other.index != event.index)
        after = (notes.get((site.key, other.index), other.note) for other in others)
        if any((other.height, other.player) == (note.height, note.player) for other in after):
            raise Unfit(f"The chord has {note.pitch} already.")
