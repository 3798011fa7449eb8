"""Notes that should sound together and do not, or the other way round."""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from itertools import pairwise

from musicxml_lsp.edit.drafts import musical
from musicxml_lsp.edit.drafts.draft import Chord, ChordTone, Contradiction, Draft, Line
from musicxml_lsp.repair.rhythm.correction import Correction
from musicxml_lsp.repair.rhythm.evidence.page import Page
from musicxml_lsp.repair.rhythm.faulty_line import FaultyLine
from musicxml_lsp.score import words
from musicxml_lsp.score.items import Note

from .lines import can_join, named, voice_named

_MOST_NAMED = 4
_JOIN = "Join {each}{} to the note before it"


def lost_chord(line: Line, faulty: FaultyLine) -> Iterator[Correction]:
    """A note has lost its `<chord/>`, and follows the note that it should sound with.

    C5 quarter, E5 quarter  →  C5 and E5, one quarter
    """
    for first, second in pairwise(line):
        if can_join(first, second):
            join = partial(musical.join, first, second)
            yield Correction("lost chord", _JOIN, join, [second], longer_by=-second.length)


def repeated_in_chord(line: Line, faulty: FaultyLine) -> Iterator[Correction]:
    """A repeated note has a false `<chord/>`, so that its pitch sounds twice at once.

    G4 with G4 as its chord note  →  G4, G4
    """
    for chord in (chord for chord in line if len(chord.tones) > 1 and chord.length and chord.sounds):
        sounds = [(tone.note.height, tone.note.player) for tone in chord.tones]
        if at := next((at for at, sound in enumerate(sounds) if sound[0] and sound in sounds[:at]), 0):
            title = f"Let the second {words.sound(chord.tones[at].note)} of {{}} follow the first, with no <chord/>"
            reason = "The chord has this pitch twice."
            yield Correction("repeated note in a chord", title, musical.split(chord, at), reason=reason)


def chord_in_one_column(line: Line, faulty: FaultyLine) -> Iterator[Correction]:
    """A note has lost its `<chord/>`, and the page still draws it with the note before it.

    C5 quarter, E5 quarter with the same `default-x`  →  C5 and E5, one quarter
    """
    for first, second in pairwise(line):
        if Contradiction.COLUMN in second.contradiction and can_join(first, second):
            edit, reason = musical.join(first, second), "The two stand in one column on the page."
            yield Correction("chord in one column", _JOIN, edit, [second], reason)


def in_one_column(draft: Draft, page: Page) -> list[int | None]:
    """Find the notes that are drawn where the note before them is. If many are, the positions mean nothing."""
    if not page.has_positions:
        return []
    positions = {chord: {page[tone.item].x for tone in chord.tones} - {None} for chord in draft}
    pairs = [(first, second) for first, second in pairwise(draft) if positions[first] and positions[second]]
    alike = [(first, second) for first, second in pairs if positions[first] & positions[second]]
    is_telling = len(alike) <= max(len(pairs) // 2, 1) and len(set().union(*positions.values())) > 1
    return [second.tones[0].item for first, second in alike if is_telling and can_join(first, second)]


def stray_chord(line: Line, faulty: FaultyLine) -> Iterator[Correction]:
    """A `<chord/>` stands where it makes no chord: first, on or after a rest, or in another voice.

    Quarter rest with C5 as its chord note  →  quarter rest, C5 quarter
    """
    for chord in (chord for chord in line if Contradiction.STRAY_CHORD in chord.contradiction):
        strays = [at for at, tone in enumerate(chord.tones) if at and _is_stray(chord, tone)]
        if not strays:
            yield Correction(
                "stray chord mark", "Remove the <chord/> of {}", musical.keep_tones(chord, chord.tones)
            )
            continue
        stray = chord.tones[strays[0]].note
        name = "second rest" if stray.rest and chord.is_rest else words.sound(stray)
        yield Correction(
            "stray chord mark",
            f"Let the {name} follow {{}}, with no <chord/>",
            musical.split(chord, strays[0]),
        )
        notes = [tone for tone in chord.tones if not tone.note.rest]
        if len(notes) == len(chord.tones):
            names = [words.sound(chord.tones[at].note) for at in strays]
            moved = words.listed(names) if len(names) <= _MOST_NAMED else f"{len(names)} stray notes"
            theirs = _votes(line, chord, stray.voice, faulty)
            yield Correction(
                "chord out of its line" if theirs > 0 else "stray chord note",
                f"Move the {moved} in {{}} to {voice_named(chord)}",
                musical.keep_tones(chord, notes),
            )
            if theirs >= 0 and all(tone.note.voice == stray.voice for tone in chord.tones[1:]):
                joined = replace(chord, voice=stray.voice or chord.voice, contradiction=Contradiction.NONE)
                yield Correction(
                    "voice of a chord" if theirs else "stray chord note",
                    f"Move all of {{}} to {voice_named(joined)}",
                    [musical.Replacement(chord, (joined,))],
                    reason="The notes around it are in that voice." if theirs else None,
                )
        elif notes:
            # A chord goes by the name of its first note, which may be the rest itself.
            kept = words.sound(notes[0].note) if len(notes) == 1 else "chord"
            title = f"Remove {{}}, and keep the {kept}" if chord.is_rest else "Remove the rest from {}"
            yield Correction("stray chord note", title, musical.keep_tones(chord, notes))


def _votes(line: Line, chord: Chord, other: str | None, faulty: FaultyLine) -> int:
    """1 if the chord belongs in the voice of its later notes, -1 if in that of its first, and 0 if nothing tells.

    The rest of its line decides, or else the voice that is free, or else the measures beside it.
    """
    if any(tone.note.voice != other for tone in chord.tones[1:]):
        return -1
    around = faulty.rest_of_score
    beside = around.slot.part.slots[max(around.slot.index - 1, 0) : around.slot.index + 2]
    items = (
        item for slot in beside if slot is not around.slot and slot.content for item in slot.content.items
    )
    busy = {each.voice for line_beside in faulty.others for each in line_beside if each.tones}
    for voices in (
        {each.voice for each in line if each.tones and each is not chord},
        {chord.voice, other} - busy,
        {item.voice for item in items if isinstance(item, Note) and item.staff == chord.note.staff},
    ):
        if (other in voices) != (chord.voice in voices):
            return 1 if other in voices else -1
    return (other == "1") - (chord.voice == "1") if not faulty.others and len(beside) == 1 else 0


def _is_stray(chord: Chord, tone: ChordTone) -> bool:
    return tone.note.rest or chord.is_rest or tone.note.voice not in (None, chord.voice)


def uneven_chord(line: Line, faulty: FaultyLine) -> Iterator[Correction]:
    """A held note stands in the chord of a moving line, or one note of a chord has the wrong value.

    C5 quarter with E4 whole  →  C5 quarter, and E4 whole in a voice of its own
    """
    for chord in (chord for chord in line if Contradiction.VALUE in chord.contradiction):
        kinds: dict[object, list[ChordTone]] = {}
        for tone in chord.tones:
            kinds.setdefault((tone.note.value or tone.stated, tone.note.grace), []).append(tone)
        for tones in kinds.values() if len(kinds) > 1 else ():
            yield from _all_like(chord, tones)
            if len(kinds) == 2:
                yield from _held_apart(line, chord, tones, faulty.spare_voice)
        if len(kinds) == 2:
            yield from _one_after_the_other(chord, *kinds.values())


def _one_after_the_other(
    chord: Chord, first: list[ChordTone], second: list[ChordTone]
) -> Iterator[Correction]:
    """The value changes once within the chord, at a note whose `<chord/>` is false."""
    if chord.tones == (*first, *second) and all(tone.stated == tone.note.written for tone in chord.tones):
        name = words.sound(second[0].note)
        is_repeated = not {t.note.height for t in first}.isdisjoint(t.note.height for t in second)
        yield Correction(
            "repeated note in a chord" if is_repeated else "next note in a chord",
            f"Let the {'second ' * any(t.note.pitch == second[0].note.pitch for t in first)}{name} "
            "follow {}, with no <chord/>",
            musical.split(chord, len(first)),
            reason="It has a value of its own.",
        )


def _all_like(chord: Chord, tones: list[ChordTone]) -> Iterator[Correction]:
    """A note whose own duration contradicts its value is left to the causes for that."""
    model = tones[0].note
    if model.grace or all(tone.stated == tone.note.written for tone in chord.tones if tone not in tones):
        name = named(model.value) if model.value else words.length(tones[0].stated)
        name = f"a grace {name.partition(' ')[2]}" if model.grace else name
        cause = "value of a chord note" if 2 * len(tones) >= len(chord.tones) else "value of most chord notes"
        yield Correction(
            cause, f"Make all notes of {{}} {name}", musical.keep_tones(chord, chord.tones, like=tones[0])
        )


def _held_apart(line: Line, chord: Chord, tones: list[ChordTone], voice: str) -> Iterator[Correction]:
    is_consistent = all(tone.stated == tone.note.written and not tone.note.grace for tone in chord.tones)
    # A note under a beam or at the end of a bracket belongs to the moving line.
    if is_consistent and not any(tone.note.beams or tone.note.brackets for tone in tones):
        names = [str(tone.note.pitch) for tone in tones if tone.note.pitch]
        held = (
            words.listed(names) if len(tones) == len(names) <= _MOST_NAMED else f"{len(tones)} of the notes"
        )
        cause = (
            "held note" if tones[0].stated == max(tone.stated for tone in chord.tones) else "short chord note"
        )
        edit = musical.hold_apart(line, chord, tones, voice)
        yield Correction(
            cause,
            f"Move {held} from {{}} to voice {voice}",
            edit,
            [chord],
            "Every note then keeps its length.",
        )
