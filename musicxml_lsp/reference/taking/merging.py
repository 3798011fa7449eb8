"""Puts the lines of a reading in the place of ours. A note of ours that has a counterpart stays, with all that it carries."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import count

from musicxml_lsp.compare.sequences import Pairs, best_pairs
from musicxml_lsp.edit.drafts.beams import beams_of
from musicxml_lsp.edit.drafts.draft import (
    Chord,
    ChordTone,
    Contradiction,
    Draft,
    Line,
    end_of,
    lines_of,
    timed,
)
from musicxml_lsp.edit.drafts.musical import with_notes
from musicxml_lsp.score.items import Mark, Note
from musicxml_lsp.score.time import Number, Time, magnitude

from .voices import line_name

_Timed = tuple[Time, Chord]
_LONG_RUN = 3


def merged(draft: Draft, theirs: Sequence[Line], length: Time, reuses: bool = True) -> Draft:
    """Unless it `reuses` our notes, the lines only get our voices."""
    ours = lines_of(draft)
    partners = _paired_lines(ours, theirs)
    lines: list[Line] = []
    for at, line in enumerate(ours):
        if at in partners and not reuses:
            lines.append(_opened(in_voice(theirs[partners[at]], _voice(line)), None, opens=bool(lines)))
        elif at in partners:
            lines.append(_merged_line(line, theirs[partners[at]], opens=bool(lines)))
        elif reuses and is_unseen(line) and end_of(line) <= length:
            lines.append(line if line[0].opens_line or not lines else (Chord((), 0, opens_line=True), *line))
        elif (
            lines and not any(chord.sounds and chord.is_visible for chord in line) and end_of(line) <= length
        ):
            # It only places signs, or fills a staff of which the reference says nothing.
            if all(c.is_padding or not _staves(theirs) & {c.note.staff} for c in line) and line[0].opens_line:
                lines.append(line)
    used = {chord.voice for line in lines for chord in line}
    for line in (line for at, line in enumerate(theirs) if at not in partners.values()):
        staff = next(chord.note.staff for chord in line if chord.tones)
        on_staff = (c.voice for c in draft if c.tones and c.note.staff == staff and c.voice.isdecimal())
        voice = next(str(n) for n in count(min(map(int, on_staff), default=1)) if str(n) not in used)
        used.add(voice)
        lines.append(_opened(in_voice(line, voice), None, opens=bool(lines)))
    return _without_half_slurs(draft, tuple(chord for line in lines for chord in line))


def is_unseen(line: Line) -> bool:
    """Tell whether a line has notes, and all are hidden or cues. A reference says nothing about those."""
    notes = [tone.note for chord in line if chord.sounds for tone in chord.tones]
    return bool(notes) and all(note.hidden or note.silent for note in notes)


def _without_half_slurs(old: Draft, new: Draft) -> Draft:
    """A slur within the measure goes as a whole if one of its notes goes."""
    kept = {item for chord in new for tone in chord.tones for item in (tone.item, tone.heir_of)} - {None}
    started: dict[str, tuple[int | None, Mark]] = {}
    gone: set[tuple[int | None, Mark]] = set()
    for tone in (tone for chord in old for tone in chord.tones):
        for mark in sorted(tone.note.slurs, key=lambda mark: mark.start):
            if mark.start:
                started[mark.number] = tone.item, mark
            elif (start := started.pop(mark.number, None)) and not {start[0], tone.item} <= kept:
                gone |= {start, (tone.item, mark)}

    def unslurred(tone: ChordTone) -> ChordTone:
        slurs = tuple(mark for mark in tone.note.slurs if (tone.item, mark) not in gone)
        return tone._replace(note=replace(tone.note, slurs=slurs))

    items = {item for item, _ in gone}
    return tuple(
        chord if items.isdisjoint(chord.items) else replace(chord, tones=tuple(map(unslurred, chord.tones)))
        for chord in new
    )


def _staves(lines: Sequence[Line]) -> set[int]:
    return {chord.note.staff for line in lines for chord in line if chord.tones}


def in_voice(line: Line, voice: str) -> Line:
    name = None if voice.startswith("<") else voice
    return tuple(
        with_notes(replace(chord, voice=voice), lambda note: replace(note, voice=name)) for chord in line
    )


def _paired_lines(ours: Sequence[Line], theirs: Sequence[Line]) -> dict[int, int]:
    """Pair the lines that share most notes, and the others by their staff and order. A voice serves only once."""

    def notes(line: Line) -> set[object]:
        tones = [(onset, tone.note) for onset, chord in timed(line) for tone in chord.tones]
        return {(onset, note.height) for onset, note in tones} | {note.height for _, note in tones}

    offers = [
        (_voice(other) != line_name(a), -len(notes(own) & notes(other)), a, b)
        for a, own in enumerate(ours)
        for b, other in enumerate(theirs)
        if _voice(other) == line_name(a) or (_staves([own]) & _staves([other]) and not is_unseen(own))
    ]
    partners: dict[int, int] = {}
    for *_, a, b in sorted(offers):
        if a not in partners and b not in partners.values():
            if _voice(theirs[b]) == line_name(a) or all(
                _voice(ours[a]) != _voice(ours[at]) for at in partners
            ):
                partners[a] = b
    return partners


def _voice(line: Line) -> str:
    return next(chord.voice for chord in line if chord.tones)


def _merged_line(own: Line, other: Line, opens: bool) -> Line:
    other = in_voice(other, _voice(own))
    old, new = ([pair for pair in timed(line) if pair[1].tones] for line in (own, other))
    is_timed_alike = [(at, c.value, c.is_rest) for at, c in old] == [
        (at, c.value, c.is_rest) for at, c in new
    ]
    pairs = _paired_chords(old, new, is_timed_alike)
    chords = {
        new[b][1]: _merged_chord(old[a][1], new[b][1], is_timed_alike)
        for a, b in pairs
        if _likeness(old[a], new[b])
    }
    # A new note that takes the place of a rest is written there, so that it gets the signs before that.
    paired = {a: b for a, b in pairs if _likeness(old[a], new[b])}
    places = {onset: a for a, (onset, chord) in enumerate(old) if a not in paired and not chord.grace}
    for b, (onset, chord) in enumerate(new):
        if chord not in chords and (a := places.pop(onset, None)) is not None:
            if all((kept < a) == (partner < b) for kept, partner in paired.items()):
                chords[chord] = replace(chord, behind=old[a][1].items[-1])
    # A forward of ours may place a sign, so it stays if the reference is silent for just that time.
    gaps = {
        (onset, chord.length): chord for onset, chord in timed(own) if not (chord.tones or chord.opens_line)
    }
    line = tuple(
        chords.get(chord, chord) if chord.tones else gaps.get((onset, chord.length), chord)
        for onset, chord in timed(other)
    )
    return _opened(line, own[0] if own[0].opens_line else None, opens)


def _paired_chords(old: Sequence[_Timed], new: Sequence[_Timed], is_timed_alike: bool) -> Pairs:
    """Under the same rhythm, each note keeps its beat and with it its lyric, unless a long run has plainly slid."""

    def same_pitches(pairs: Pairs) -> int:
        return sum(bool(_shared_heights(old[a][1], new[b][1])) for a, b in pairs if old[a][1].sounds)

    likeliest = best_pairs(range(len(old)), range(len(new)), lambda a, b: _likeness(old[a], new[b]))
    in_place = [(at, at) for at in range(len(old))]
    stays = is_timed_alike and same_pitches(likeliest) < same_pitches(in_place) + _LONG_RUN
    return in_place if stays else likeliest


def _shared_heights(was: Chord, now: Chord) -> set[Number | None]:
    return {tone.note.height for tone in was.tones} & {tone.note.height for tone in now.tones}


def _opened(line: Line, old: Chord | None, opens: bool) -> Line:
    """Start a line with the move that leads to its first note."""
    start, rest = (0, line) if line[0].tones else (line[0].length, line[1:])
    if old and old.length == start and old.moves and (opens or start):
        return (old, *rest)
    return (
        (Chord((), start, moves=old.moves if old else (), opens_line=True), *rest) if opens or start else rest
    )


def _likeness(old: _Timed, new: _Timed) -> float:
    (was_at, was), (now_at, now) = old, new
    if (
        (was.is_rest, was.grace) != (now.is_rest, now.grace)
        or was.note.tremolo
        or (was.note.silent != now.note.silent and not was.is_rest)
    ):
        return 0
    if was.note.strokes and (was.note.strokes, was.value) != (
        now.note.strokes or was.note.strokes,
        now.value,
    ):
        return 0
    heights = _shared_heights(was, now)
    steps = {t.note.pitch[::2] for t in was.tones if t.note.pitch} & {
        t.note.pitch[::2] for t in now.tones if t.note.pitch
    }
    shared = 0 if was.is_rest else 2 * bool(heights) + bool(steps)
    # A note that is right must not give way to a row of others that merely have a like pitch.
    is_right = was.sounds and bool(heights) and was_at == now_at
    return 0.5 + shared + (was_at == now_at) + 0.3 * (was.length == now.length) + is_right


def _merged_chord(was: Chord, now: Chord, keeps_beams: bool) -> Chord:
    offers = sorted(
        (magnitude((own.note.height or 0) - (other.note.height or 0)), a, b)
        for a, own in enumerate(was.tones)
        for b, other in enumerate(now.tones)
    )
    partners: dict[int, int] = {}
    for _, a, b in offers:
        if a not in partners and b not in partners.values():
            partners[a] = b
    beams = beams_of(was if keeps_beams else now)
    tones = [
        was.tones[a]._replace(note=_merged_note(was.tones[a].note, now.tones[b].note))
        for a, b in sorted(partners.items())
    ]
    if 0 not in partners:
        tones[0] = tones[0]._replace(heir_of=was.tones[0].item)
    tones += [tone for b, tone in enumerate(now.tones) if b not in partners.values()]
    tones = [_beamed(tone, beams, is_head=not at) for at, tone in enumerate(tones)]
    brackets = was.brackets if keeps_beams and was.value == now.value else now.brackets
    is_measure_rest = was.is_rest and was.note.is_measure_rest and now.note.is_measure_rest
    value = was.value if is_measure_rest and was.length == now.length else now.value
    is_same = (was.length, was.value, was.voice, was.brackets) == (now.length, value, now.voice, brackets)
    if is_same and was.contradiction is Contradiction.NONE and len(tones) == len(was.tones):
        if all(a.note is b.note and a.exact == now.length for a, b in zip(was.tones, tones, strict=True)):
            return was
    return replace(now, tones=tuple(tones), brackets=brackets, value=value)


def _beamed(tone: ChordTone, beams: tuple[tuple[str, str], ...], is_head: bool) -> ChordTone:
    """Some programs repeat the beams on each note of a chord."""
    own = beams if is_head or (tone.item is not None and tone.note.beams) else ()
    return tone if own == tone.note.beams else tone._replace(note=replace(tone.note, beams=own))


def _merged_note(own: Note, other: Note) -> Note:
    """Return our note itself if it says the same. A courtesy accidental stays, and so does a tie that is left to ring."""
    pitch = own.pitch if own.height == other.height else other.pitch
    accidental = other.accidental if pitch != own.pitch else own.accidental or other.accidental
    wanted = {tie.start for tie in other.ties}
    ties = tuple(tie for tie in own.ties if tie.start in wanted or tie.optional)
    ties += tuple(tie for tie in other.ties if all(tie.start != each.start for each in ties))
    hidden = own.hidden and (own.rest or other.hidden)
    whole_measure = own.whole_measure and other.is_measure_rest
    new = pitch, accidental, ties, whole_measure, other.strokes or own.strokes, hidden
    if (
        new == (own.pitch, own.accidental, own.ties, own.whole_measure, own.strokes, own.hidden)
        and own.staff == other.staff
    ):
        return own
    return replace(
        own,
        pitch=pitch,
        height=other.height,
        accidental=accidental,
        ties=ties,
        whole_measure=whole_measure,
        strokes=other.strokes or own.strokes,
        hidden=hidden,
        staff=other.staff,
    )
