"""Hidden rests and forwards that only take up time."""

from collections.abc import Iterator
from functools import reduce

from musicxml_lsp.edit.drafts import musical
from musicxml_lsp.edit.drafts.draft import Chord, Line, end_of, solid_end, timed
from musicxml_lsp.repair.rhythm.causes.lines import cut_at, cut_title, is_small, lack
from musicxml_lsp.repair.rhythm.correction import Correction
from musicxml_lsp.repair.rhythm.faulty_line import FaultyLine
from musicxml_lsp.score.time import Time, common_unit
from musicxml_lsp.score.values import TYPES

_NO_NOTE_CHANGES = "Nothing that can be seen or heard changes."


def padding(line: Line, faulty: FaultyLine) -> Iterator[Correction]:
    """A program stretched the measure for a fault in one voice and padded the others, or left crumbs of rounding.

    In 2/4: G5 half, hidden 64th rest  →  G5 half
    """
    pads = [chord for chord in line if chord.is_padding and chord.length > 0 and not chord.opens_line]
    if not pads or not (faulty.is_too_long(line) or faulty.contradictions(line)):
        return
    if (
        faulty.contradictions(line)
        and all(chord.is_padding for chord in line)
        and faulty.others
        and not _places_signs(line)
    ):
        yield Correction("line of padding", "Remove {}", musical.remove(line, line), pads, _NO_NOTE_CHANGES)
    last = next(chord for chord in reversed(line) if chord.length or chord.contradiction)
    would_leave_its_tuplet = last.value and last.value.ratio and lack(line, faulty) > 0
    length = last.length + lack(line, faulty)
    if last.contradiction and last in pads and length > 0 and not would_leave_its_tuplet:
        yield Correction(
            "padding at the end",
            "End {} at the barline",
            musical.set_length(last, length),
            reason=_NO_NOTE_CHANGES,
        )
    if edit := cut_at(line, faulty.limit or end_of(line), lambda chord: chord.is_padding):
        cause = "padding of this line alone" if _may_be_pushed_out(line, faulty) else "padding at the end"
        yield Correction(cause, cut_title(edit), edit, reason=_NO_NOTE_CHANGES)
    if edit := _under_small_notes(line, faulty):
        yield Correction("padding under small notes", cut_title(edit), edit, reason=_NO_NOTE_CHANGES)
    crumbs = _crumbs(line, pads)
    if crumbs:
        yield Correction("crumbs", "Remove {}", musical.remove(line, crumbs), crumbs, "They fit no beat.")
    if len(pads) > len(crumbs) and _can_do_without(line, pads, faulty):
        yield Correction("all padding", "Remove {}", musical.remove(line, pads), pads)


def _can_do_without(line: Line, pads: list[Chord], faulty: FaultyLine) -> bool:
    """Padding between notes puts them on their beats, unless they fill the measure by themselves."""
    solid = [at for at, chord in enumerate(line) if not chord.is_padding]
    if not solid:
        return not _places_signs(line)
    return line.index(pads[0]) > solid[-1] or lack(line, faulty) + end_of(pads) <= 0


def _may_be_pushed_out(line: Line, faulty: FaultyLine) -> bool:
    """The padding of a second voice, or of one that ends early, may be right and follow a note that is too long."""
    staves = {chord.note.staff for chord in line if chord.sounds}
    is_second = any(chord.sounds and chord.note.staff in staves for other in faulty.sound for chord in other)
    # Lines that start late overflow only through the line before them.
    is_alone = not any(
        faulty.is_too_long(other[1:] if other[0].opens_line else other) for other in faulty.others
    )
    return bool(staves) and is_alone and (is_second or solid_end(line) < (faulty.limit or 0))


def _places_signs(line: Line) -> bool:
    """Hidden rests may be there only to put the directions between them on their beats."""
    items = [item for chord in line for item in chord.items]
    return bool(items) and items[-1] - items[0] >= len(items)


def _crumbs(line: Line, pads: list[Chord]) -> list[Chord]:
    """Padding whose length no notes of the line could add up to."""
    lengths: list[Time] = [
        TYPES["16th"],
        *(chord.length for chord in line if not chord.is_padding and chord.length),
    ]
    grid = reduce(common_unit, lengths)
    return [pad for pad in pads if pad.length % grid]


def _under_small_notes(line: Line, faulty: FaultyLine) -> musical.MusicalEdit:
    """The padding gives back the time that the small notes of another line take, from first to last."""
    excess = -lack(line, faulty)
    for other in filter(faulty.is_too_long, faulty.others):
        spans = [(at, at + chord.length) for at, chord in timed(other) if is_small(chord)]
        if not spans:
            continue
        edit: musical.MusicalEdit = []
        for onset, chord in timed(line):
            if not chord.is_padding:
                continue
            shared = sum(max(min(onset + chord.length, stop) - max(onset, start), 0) for start, stop in spans)
            if 0 < shared <= excess:
                edit += musical.set_length(chord, chord.length - shared)
                excess -= shared
        return edit
    return []


def stray_padding(line: Line, faulty: FaultyLine) -> Iterator[Correction]:
    """One hidden rest or forward among the notes is too long, or should not be there.

    In 2/4: C5 quarter, hidden quarter rest, D5 eighth  →  C5 quarter, hidden eighth rest, D5 eighth
    """
    excess = -lack(line, faulty)
    for chord in line:
        if chord.is_padding and chord.length > 0 < excess and not chord.opens_line:
            if chord.length > excess:
                yield Correction(
                    "long padding", "Shorten {}", musical.set_length(chord, chord.length - excess)
                )
            else:
                yield Correction("stray padding", "Remove {}", musical.remove(line, [chord]), [chord])
