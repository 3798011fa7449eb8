"""Puts the music before and after an edit into a form in which the two can be compared note by note."""

from collections.abc import Iterator, Mapping
from dataclasses import replace

from musicxml_lsp.compare.facts import Aspect, Fact, Music, NoteFacts
from musicxml_lsp.compare.pairing import Partners, paired_notes

# A rest with nothing but these only fills time, and edits add and remove such rests as they need them.
_OF_ANY_REST = frozenset(
    (
        *("measure", "tuplet", "beam", "id", "cue", "size", "instrument", "notehead"),
        *("value", "rest position", "print-object", "print-dot", "print-lyric", "print-leger"),
    )
)
# The pieces of one note must agree in these.
_OF_EACH_PIECE = frozenset(("instrument", "notehead", "string", "fret", "harmonic", "cue", "size", "tremolo"))


def paired(old: Music, new: Music, arrivals: Mapping[int, int] | None) -> Partners:
    """The new note for each old one.

    `arrivals` gives the new item of each old one, where the edit has said so. Among notes that all change, such as
    a scale that is moved a step, the comparison could not tell.
    """
    if arrivals is None:
        return paired_notes(*without_plain_rests(old, new, {})[:2])
    by_item = {note.item: note for note in new.notes}
    return {was: now for was in old.notes if (now := by_item.get(arrivals.get(was.item, -1)))}


def without_plain_rests(old: Music, new: Music, partners: Partners) -> tuple[Music, Music, Partners]:
    """A plain rest counts only if it was a note, or has become one."""
    partners = {
        was: now for was, now in partners.items() if not (_is_plain_rest(was) and _is_plain_rest(now))
    }
    kept = set(partners.values())
    ours = [note for note in old.notes if note in partners or not _is_plain_rest(note)]
    theirs = [note for note in new.notes if note in kept or not _is_plain_rest(note)]
    return replace(old, notes=ours), replace(new, notes=theirs), partners


def sign_by_sign(old: Music, new: Music) -> Iterator[tuple[Music, Music]]:
    """Both with the signs of one wording at a time, so that one that moves is never taken for another."""
    for fact in dict.fromkeys(sign.fact for sign in (*old.signs, *new.signs)):
        ours, theirs = ([sign for sign in each.signs if sign.fact == fact] for each in (old, new))
        yield replace(old, signs=ours), replace(new, signs=theirs)


def in_their_order(old: Music, new: Music) -> dict[int, int] | None:
    """The arrivals in a measure whose notes have kept their places in the file, unless some have come or gone."""
    if len(old.notes) != len(new.notes):
        return None
    return {was.item: now.item for was, now in zip(old.notes, new.notes, strict=True)}


def _is_plain_rest(note: NoteFacts) -> bool:
    return note.rest and all(mark.subject in _OF_ANY_REST for mark in note.marks)


def with_pieces_united(old: Music, new: Music) -> Music:
    """Where the new music has a note or a rest of the old in several pieces, it gets that one back."""
    by_sound: dict[object, list[NoteFacts]] = {}
    for note in sorted(new.notes, key=lambda note: note.onset):
        by_sound.setdefault(_sound(note), []).append(note)
    for whole in old.notes:
        alike = by_sound.get(_sound(whole), [])
        pieces = [n for n in alike if n.length and whole.onset <= n.onset < whole.onset + whole.length]
        if pieces[1:] and pieces[0].onset == whole.onset and sum(n.length for n in pieces) == whole.length:
            marks = {mark for piece in pieces for mark in piece.marks if not _follows_the_split(mark)}
            # The ties of the pieces are for the checker to judge, and a mark that was there twice still is.
            kept = [mark for mark in whole.marks if mark in marks or _follows_the_split(mark)]
            united = whole._replace(
                marks=tuple(sorted([*kept, *marks.difference(kept)])), item=pieces[0].item
            )
            alike[:] = [note for note in alike if note not in pieces] + [united]
    notes = (note for alike in by_sound.values() for note in alike)
    return replace(new, notes=sorted(notes, key=lambda note: (note.onset, note.item)))


def _follows_the_split(mark: Fact) -> bool:
    return mark.aspect is Aspect.TIE or mark.subject in ("value", "rest position")


def _sound(note: NoteFacts) -> object:
    lasting = frozenset(mark for mark in note.marks if mark.subject in _OF_EACH_PIECE)
    return note.rest, note.pitch, note.voice, note.staff, note.rest or lasting
