"""Mends a note whose string, fret and pitch disagree."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

from musicxml_lsp.compare.guard import Permit
from musicxml_lsp.edit.fix import Fix, Kind
from musicxml_lsp.edit.writing.sounds import set_sound
from musicxml_lsp.rules.base import Site
from musicxml_lsp.score.events import Event
from musicxml_lsp.score.items import Pitch
from musicxml_lsp.score.pitch.accidentals import in_force
from musicxml_lsp.score.pitch.spelling import ACCIDENTALS, at_height, key_at
from musicxml_lsp.score.time import Number, magnitude
from musicxml_lsp.source.edits import Edit
from musicxml_lsp.source.outline import Node

from .stopped import FRET, MOST_FRETS, OCTAVE, STRING, Stopped

_HIGHEST_FRET = 24
_IF_SECOND = 0.2
_PLACE = Permit(("fret", "string"))
_KEEP_ONE = Kind("fret: keep one of several", _PLACE)
_SET_FRET = Kind("fret: let it follow the pitch", _PLACE)
_SET_STRING = Kind("fret: put it on the string that gives the pitch", _PLACE)
_SET_BOTH = Kind("fret: take another string and fret", _PLACE).only_offered()
_SET_PITCH = Kind("fret: let the pitch follow it", Permit(("pitch", "accidental")))


def keeping_one(site: Site, note: Stopped, is_tuned: bool) -> Iterator[Fix]:
    """Propose each fret as the only one. Under a known tuning, the trial leaves the one that gives the pitch."""
    editor, node = site.editor, site.editor.item(note.item)
    frets, strings = (list(node.find_all(path)) for path in (FRET, STRING))
    is_told = is_tuned or len(set(note.fretting.frets)) == 1
    kind = _KEEP_ONE if is_told else _KEEP_ONE.where("nothing tells which").only_offered()
    for at, kept in enumerate(frets[:MOST_FRETS] if len(frets) == len(note.fretting.frets) else ()):
        gone = [each for each in frets if each is not kept]
        gone += strings[:at] + strings[at + 1 :] if len(strings) == len(frets) else []
        gone = _with_emptied(node, gone)
        yield Fix(f"Keep only fret {note.fretting.frets[at]}", editor.remove_notations(node, gone), kind)


def keeping_one_string(site: Site, note: Stopped, is_tuned: bool) -> Iterator[Fix]:
    """Propose each string as the only one, for a note with one fret."""
    editor, node = site.editor, site.editor.item(note.item)
    strings = list(node.find_all(STRING))
    kind = _KEEP_ONE if is_tuned else _KEEP_ONE.where("nothing tells which").only_offered()
    for kept in strings[:MOST_FRETS]:
        gone = _with_emptied(node, [each for each in strings if each is not kept])
        yield Fix(f"Keep only string {kept.value}", editor.remove_notations(node, gone), kind)


def _with_emptied(note: Node, gone: list[Node]) -> list[Node]:
    """Put each `<technical>` that would be left empty in the place of its children."""
    emptied = [
        each
        for each in note.find_all("notations/technical")
        if each.children and all(child in gone for child in each.children)
    ]
    return emptied + [each for each in gone if not any(each in parent.children for parent in emptied)]


def _frets(note: Stopped, shift: Number) -> dict[int, int]:
    """Return the fret that gives a note's pitch, on each string that has one."""
    frets = {string: note.pitch.height - height for string, height in note.opens(shift).items()}
    return {
        string: int(fret) for string, fret in frets.items() if not fret % 1 and 0 <= fret <= _HIGHEST_FRET
    }


def _free_frets(note: Stopped, shift: Number, chord: Sequence[Stopped]) -> dict[int, int]:
    taken = {each.fretting.string for each in chord if each.item != note.item}
    return {string: fret for string, fret in _frets(note, shift).items() if string not in taken}


def _placed(site: Site, note: Stopped, string: int, fret: int) -> list[Edit]:
    editor, node = site.editor, site.editor.item(note.item)
    edits = editor.set_text(node.nearest(STRING), str(string)) + editor.set_text(
        node.nearest(FRET), str(fret)
    )
    # Tablature draws a note on the line of its string.
    has_moved = string != note.fretting.string and site.measure.event(note.item).context.is_tablature(
        note.staff
    )
    return edits + (editor.remove_attribute(node, "default-y") if has_moved else [])


def restrung(site: Site, note: Stopped, shift: Number, chord: Sequence[Stopped]) -> Iterator[Fix]:
    """Propose the nearest free string on which a note can be played."""
    free = _free_frets(note, shift, chord)
    for string in sorted(free, key=lambda each: abs(free[each] - note.fretting.frets[0]))[:1]:
        title = f"Play {note.pitch} on string {string} at fret {free[string]}"
        yield Fix(title, _placed(site, note, string, free[string]), _SET_BOTH, share=_IF_SECOND)


def mending(site: Site, note: Stopped, shift: Number, chord: Sequence[Stopped]) -> Iterator[Fix]:
    """Propose to change one of the fret, the string and the pitch. A string that fits is seldom a coincidence."""
    (own, (fret,), *_), free = note.fretting, _free_frets(note, shift, chord)
    fitting = [string for string in free if free[string] == fret]
    for string in fitting:
        yield Fix(f"Set the string to {string}", _placed(site, note, string, fret), _SET_STRING)
    event, opens = site.measure.event(note.item), note.opens(shift)
    pitch = _spelt(event, opens[own] + fret) if own in opens else note.pitch
    case, share = ("another string fits", _IF_SECOND) if fitting else (_evidence(event, note.pitch, pitch), 1)
    if own in free:
        yield Fix(
            f"Set the fret to {free[own]}",
            _placed(site, note, own, free[own]),
            _SET_FRET.where(case),
            share=share,
        )
    elif not fitting:
        yield from restrung(site, note, shift, chord)
    if pitch != note.pitch:
        is_due = in_force(site.measure, note.staff, event.onset, event.index).alter(pitch) != pitch.alter
        is_tablature = event.context.is_tablature(note.staff)
        is_drawn = event.note.accidental or (is_due and not is_tablature)
        new = replace(event.note, pitch=pitch, accidental=ACCIDENTALS.get(pitch.alter) if is_drawn else None)
        edits = set_sound(site.editor, site.editor.item(note.item), event.note, new, is_tablature)
        yield Fix(f"Make it sound as {pitch}", edits, _SET_PITCH.where(case), share=share * _IF_SECOND)


def _evidence(event: Event, stated: Pitch, fretted: Pitch) -> str:
    """Say what speaks against a note's pitch. A wrong fret mostly leaves the note's own spelling sound."""
    is_foreign = stated.alter != key_at(event)[stated.step] and not event.note.accidental
    is_natural = fretted.alter == key_at(event)[fretted.step]
    is_odd = (is_foreign and is_natural) or not (stated.height - fretted.height) % OCTAVE
    return "the pitch looks wrong" if is_odd else "the pitch looks right"


def _spelt(event: Event, height: Number) -> Pitch:
    """Spell a height like the note, if only its octave or its alteration is wrong, and else by the key."""
    old = event.note.pitch
    assert old is not None
    step = height - old.height
    if not step % OCTAVE:
        return old._replace(octave=old.octave + int(step // OCTAVE))
    usual, altered = at_height(height, key_at(event)), old._replace(alter=old.alter + step)
    is_in_key = usual.alter == key_at(event)[usual.step]
    return (
        altered
        if magnitude(altered.alter) <= 1 and not is_in_key and (usual.alter or not altered.alter)
        else usual
    )
