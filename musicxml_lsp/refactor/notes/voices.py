"""Move notes to another voice, where they take the place of rests. Rests stay behind.

voice 1: C5, D5  →  voice 1: C5, rest   voice 2: D5
"""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import partial
from itertools import count

from musicxml_lsp.edit.drafts.beams import groups
from musicxml_lsp.edit.drafts.draft import Chord, Draft, Line, end_of, lines_of, timed, with_line
from musicxml_lsp.edit.drafts.fitting import Fitted, Run, shortened
from musicxml_lsp.edit.drafts.musical import applied, move_to_voice, without_beams
from musicxml_lsp.edit.drafts.room import Room, Unfit, rest_like
from musicxml_lsp.edit.drafts.tuplets import is_plain, ratio_of, tuplets_in
from musicxml_lsp.refactor.bench import Bench
from musicxml_lsp.refactor.plan import Plan, of_runs
from musicxml_lsp.refactor.selection import Selection
from musicxml_lsp.score.time import Time

_MOST_VOICES = 4


def voice(selection: Selection) -> Iterator[Plan]:
    chords = selection.chords
    own, staff = chords[0].voice, chords[0].note.staff
    if any(chord.voice != own for chord in chords) or not any(c.sounds and c.length for c in chords):
        raise Unfit("Select notes of one voice.")
    voices = {name: heads for p in selection.by_measure for name, heads in p.site.measure.voices.items()}
    beside = [
        name
        for name, heads in voices.items()
        if name != own and heads[0].voice_name and any(head.note.staff == staff for head in heads)
    ]
    first = int(own) if own.isascii() and own.isdigit() and len(own) < 9 else 1
    spare = next(str(number) for number in count(first + 1) if str(number) not in voices)
    for target in beside[:_MOST_VOICES]:
        with suppress(Unfit):
            yield _plan(selection, target)
    yield _plan(selection, spare)


def _plan(selection: Selection, target: str) -> Plan:
    plan = of_runs(
        selection,
        f"Move {selection.name} to voice {target}",
        partial(_moved, target),
        ("voice",),
        reach=_with_graces,
    )
    site, event = selection.spots[0]

    def steps(bench: Bench) -> None:
        plan.steps(bench)
        now = bench.site(site.slot)
        arrived = (e for e in now.measure.events if (e.voice, e.onset) == (target, event.onset))
        if moved := next((e for e in arrived if e.note.pitch == event.note.pitch), None):
            bench.put_cursor(now, moved.index)

    return plan._replace(steps=steps)


def _with_graces(run: Run) -> Sequence[Chord]:
    first = run.first
    while first and run.line[first - 1].grace:
        first -= 1
    return run.line[first : run.stop]


def _moved(target: str, run: Run) -> Fitted:
    line = run.line
    run = Run(run.room, run.draft, _with_graces(run)[0], run.chords[-1])
    if run.outer:
        raise Unfit("A tuplet moves as a whole. Select all its notes.")
    if any(chord.length and not chord.tones for chord in run.chords):
        raise Unfit("There is a gap among these notes.")
    chords = [chord for chord in run.chords if chord.tones]
    is_new = not any(chord.tones and chord.voice == target for chord in run.draft)
    if is_new and not any(chord.tones and chord not in chords for chord in line):
        return Fitted(applied(run.draft, move_to_voice(chords, target)))
    whole = {chord for group in groups(run.draft) if set(group) <= set(chords) for chord in group}
    moving = [
        replace(chord if chord in whole or chord.grace else without_beams(chord), voice=target, moved=True)
        for chord in chords
    ]
    return Fitted(_placed(run.room, run.becomes(list(_left_behind(run))).draft, moving, run.onset))


def _left_behind(run: Run) -> Iterator[Chord]:
    """Each rest stands where its note stood, so that directions keep their beat."""
    onset, stops = run.onset, {group.first: group.stop for group in run.inner}
    done = run.first
    for at, chord in enumerate(run.chords, run.first):
        if not chord.tones:
            yield chord
        elif at >= done and (length := end_of(run.line[at : (done := stops.get(at, at + 1))])):
            is_same = chord.value and chord.value.length == length and not ratio_of(chord)
            rests = [rest_like(chord, chord.value)] if chord.value and is_same else run.rests(onset, length)
            yield from (replace(rests[0], behind=chord.items[0]), *rests[1:])
            onset += length


def _placed(room: Room, draft: Draft, chords: Sequence[Chord], onset: Time) -> Draft:
    name, end = chords[0].voice, onset + end_of(chords)
    lines = [line for line in lines_of(draft) if any(c.tones and c.voice == name for c in line)]
    in_the_way = [
        line
        for line in lines
        if any(c.tones and c.voice == name and at < end and onset < at + c.length for at, c in timed(line))
    ]
    if len(in_the_way) > 1:
        raise Unfit(f"Voice {name} has notes at that time.")
    for line in in_the_way or lines:
        if new := _spliced(room, line, chords, onset):
            return with_line(draft, line, new)
    if in_the_way:
        raise Unfit(f"Voice {name} has notes at that time.")
    # Some programs take the measure to end where its last voice does.
    left = max(map(end_of, lines_of(draft))) - end
    own = Chord((), onset, opens_line=True), *chords, *[Chord((), left)] * bool(left)
    return (*draft, *own)


def _spliced(room: Room, line: Line, chords: Sequence[Chord], onset: Time) -> Line | None:
    """None unless the line has nothing there but rests and gaps."""
    end = onset + end_of(chords)
    in_tuplets = {line[at] for group in tuplets_in(line) for at in range(group.first, group.stop)}
    before: list[Chord] = []
    after: list[Chord] = []
    first, *others = chords
    for start, chord in timed(line):
        stop = start + chord.length
        if chord.length < 0:
            return None
        if stop <= onset and not (chord.grace and start == onset):
            before.append(chord)
        elif start >= end or not (chord.tones or chord.length):
            after.append(chord)
        elif chord in in_tuplets or not _is_spare(room, chord, first.voice):
            return None
        else:
            left, right = max(onset - start, 0), max(stop - end, 0)
            if chord.tones and start == onset:
                first = replace(first, behind=chord.items[0] if chord.items else None)
            if chord.tones or start <= onset:
                before += shortened(chord, left, room.rests(chord, start, left) if chord.tones else [])
            if right:
                after += room.rests(chord, end, right) if chord.tones else [Chord((), right)]
    missing = onset - end_of(before)
    return (*before, *[Chord((), missing)] * bool(missing), first, *others, *after)


def _is_spare(room: Room, chord: Chord, voice: str) -> bool:
    return room.can_give(chord) and is_plain(chord.length) and (not chord.tones or chord.voice == voice)
