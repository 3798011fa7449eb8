"""Finds which staves or tracks of a reference hold the music of each of our parts, and in which transposition."""

from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

from musicxml_lsp.score.time import QUARTER, Number, Time

from .tones import BareMeasure, BareNote, Strand

_MOST_ALIKE, _FEWEST_VOTES = 12, 2
_LEAST_SHARE, _LEAST_OF_THE_BEST = 0.25, 0.6
_NEIGHBOUR = 2

_Attack = tuple[int, Time, Number]
"""One of our measures, an onset and a height."""


class Link(NamedTuple):
    """A strand of the reference, as one of our parts takes it."""

    strand: Strand
    shift: Number
    """The semitones by which it must be raised."""
    staff: int
    """Where most of its notes are in our part."""


def likely_shift(ours: Sequence[Sequence[BareNote]], theirs: Sequence[Sequence[BareNote]]) -> Number:
    """Return the semitones by which a reference must be raised, judged by the motifs that both sides have."""
    known: dict[object, list[Number]] = {}
    for motif, height in (pair for tones in theirs for pair in _motifs(tones)):
        known.setdefault(motif, []).append(height)
    votes: dict[Number, float] = {0: 0.5}
    for motif, height in (pair for tones in ours for pair in _motifs(tones)):
        if len(others := known.get(motif, ())) <= _MOST_ALIKE:
            for other in others:
                votes[height - other] = votes.get(height - other, 0) + 1 / len(others)
    return max(votes, key=votes.__getitem__)


def _motifs(tones: Sequence[BareNote]) -> Iterator[tuple[object, Number]]:
    """Yield the intervals of each four top notes in a row, with the height of the first. Tones are in order of time."""
    staves: dict[int, dict[Time, Number]] = {}
    for onset, length, height, _, _, staff, _ in tones:
        if height is not None and length:
            tops = staves.setdefault(staff, {})
            tops[onset] = max(height, tops.get(onset, height))
    for tops in staves.values():
        line = list(tops.values())
        for a, b, c, d in zip(line, line[1:], line[2:], line[3:], strict=False):
            yield (b - a, c - b, d - c), a


def linked(
    ours: Sequence[Sequence[BareMeasure]],
    theirs: Sequence[Sequence[BareMeasure]],
    partners: Sequence[int],
    usual: Number,
) -> list[list[Link]]:
    """Return the links of each of our parts, given the partner of each measure and the shift that most parts have."""
    rows = [row for row, at in enumerate(partners) if at >= 0]
    own, ornaments = [_attacks(part, rows) for part in ours], [_ornaments(part, rows) for part in ours]
    strands = _strands(theirs, partners)
    offers = []
    for strand, notes in strands.items():
        for part, attacks in enumerate(own):
            # Grace notes take the onsets of their main notes, and so may suggest a shift where there is none.
            by_shift = {
                shift: _shared(
                    ((row, at, height + shift) for row, at, height in notes), attacks, ornaments[part]
                )
                for shift in dict.fromkeys((_shift(attacks, notes, usual), usual))
            }
            shift, shared = max(by_shift.items(), key=lambda pair: len(pair[1]))
            offers.append((len(shared), shift == usual, part == strand[0], part, strand, shift, shared))
    links: list[list[Link]] = [[] for _ in ours]
    explained: list[set[object]] = [set() for _ in ours]
    best_share: dict[tuple[int, int], float] = {}
    taken: dict[Strand, set[object]] = {}
    for count, _, _, part, strand, shift, shared in sorted(offers, key=lambda o: o[:3], reverse=True):
        if strand in taken or not count:
            continue
        share = len(shared.keys() - explained[part]) / len(strands[strand])
        staff = Counter(shared.values()).most_common(1)[0][0]
        best = best_share.get((part, staff), 0)
        if share >= max(_LEAST_SHARE, _LEAST_OF_THE_BEST * best):
            links[part].append(Link(strand, shift, staff))
            explained[part].update(shared)
            best_share[part, staff] = max(best, share)
            taken[strand] = _lowered(shared, shift)
    # One staff or track of the reference may hold several of our parts. A part that only doubles another is not among them.
    for count, _, _, part, strand, shift, shared in sorted(offers, key=lambda o: o[:3], reverse=True):
        size = sum(map(len, own[part].values()))
        if links[part] or not count >= _LEAST_OF_THE_BEST * size > 0:
            continue
        notes_of_its_own = _lowered(shared, shift) - taken.get(strand, set())
        if len(notes_of_its_own) > _LEAST_SHARE * size:
            links[part].append(Link(strand, shift, 1))
            taken.setdefault(strand, set()).update(notes_of_its_own)
    return _with_the_rest(links, ours, theirs, usual)


def lacking_staves(
    ours: Sequence[Sequence[BareMeasure]],
    theirs: Sequence[Sequence[BareMeasure]],
    partners: Sequence[int],
    links: Sequence[Sequence[Link]],
) -> list[set[int]]:
    """For each of our parts, return the staves whose music is in none of its strands."""
    rows, strands = [row for row, at in enumerate(partners) if at >= 0], _strands(theirs, partners)
    found = []
    for part, own in zip(ours, links, strict=True):
        sizes = Counter(tone.staff for row in rows for tone in part[row].tones if tone.height is not None)
        staves = sizes.keys() - {link.staff for link in own if link.strand in strands}
        if staves:
            # One strand may hold both hands.
            notes = [
                (row, onset, height + link.shift)
                for link in own
                for row, onset, height in strands.get(link.strand, ())
            ]
            staves = {
                staff for staff in staves if _heard(notes, part, rows, staff) < _LEAST_SHARE * sizes[staff]
            }
        found.append(staves)
    return found


def _heard(notes: Sequence[_Attack], part: Sequence[BareMeasure], rows: Sequence[int], staff: int) -> int:
    """Count the notes that one staff has too. Another may have the same, as a tablature does."""
    alone = [replace(bar, tones=[tone for tone in bar.tones if tone.staff == staff]) for bar in part]
    return len(_shared(notes, _attacks(alone, rows), _ornaments(alone, rows)))


def _strands(theirs: Sequence[Sequence[BareMeasure]], partners: Sequence[int]) -> dict[Strand, list[_Attack]]:
    strands: dict[Strand, list[_Attack]] = {}
    for place, bars in enumerate(theirs):
        for row, at in enumerate(partners):
            for tone in bars[at].tones if 0 <= at < len(bars) else ():
                if tone.height is not None and tone.length and tone.onset >= 0:
                    strands.setdefault((place, tone.staff), []).append((row, tone.onset, tone.height))
    return strands


def _shared(
    notes: Iterable[_Attack],
    attacks: dict[tuple[int, Time], dict[Number, int]],
    ornaments: dict[tuple[int, Number], list[BareNote]],
) -> dict[_Attack, int]:
    """Return the notes that our part has too, as they are or in an ornament, each with our staff."""
    found = {}
    for row, onset, height in notes:
        staff = attacks.get((row, onset), {}).get(height)
        if staff is None and (tones := ornaments.get((row, height))):
            staff = next((tone.staff for tone in tones if tone.onset <= onset < tone.end), None)
        if staff is not None:
            found[row, onset, height] = staff
    return found


def _lowered(notes: Iterable[_Attack], shift: Number) -> set[object]:
    return {(row, onset, height - shift) for row, onset, height in notes}


def _ornaments(part: Sequence[BareMeasure], rows: Sequence[int]) -> dict[tuple[int, Number], list[BareNote]]:
    """By measure and height, return the stretches of time in which a grace note, a trill or a tremolo may strike it."""
    found: dict[tuple[int, Number], list[BareNote]] = {}
    for row in rows:
        graced = {(tone.onset, tone.voice) for tone in part[row].tones if not tone.length}
        for tone in part[row].tones:
            if tone.height is None:
                continue
            if not tone.length:
                tone = tone._replace(onset=tone.onset - QUARTER // 2, length=QUARTER)
            elif not (tone.note.is_embellished or tone.note.strokes or (tone.onset, tone.voice) in graced):
                continue
            reach = _NEIGHBOUR * tone.note.is_embellished
            for step in range(-reach, reach + 1):
                found.setdefault((row, (tone.height or 0) + step), []).append(tone)
    return found


def _attacks(part: Sequence[BareMeasure], rows: Sequence[int]) -> dict[tuple[int, Time], dict[Number, int]]:
    """By measure and onset, return each height with its staff."""
    attacks: dict[tuple[int, Time], dict[Number, int]] = {}
    for row in rows:
        for tone in part[row].tones:
            if tone.height is not None and tone.length:
                attacks.setdefault((row, tone.onset), {})[tone.height] = tone.staff
    return attacks


def _shift(
    attacks: dict[tuple[int, Time], dict[Number, int]],
    notes: Sequence[_Attack],
    usual: Number,
) -> Number:
    """A part in thirds, or under a wrong clef, lies now three and now four semitones off. That is no transposition."""
    gaps = Counter(own - height for row, onset, height in notes for own in attacks.get((row, onset), ()))
    shift, count = max(gaps.items(), key=lambda pair: pair[1], default=(usual, 0))
    is_clear = count > max(2 * gaps[usual], 4 * gaps[shift - 1], 4 * gaps[shift + 1], _FEWEST_VOTES)
    return shift if is_clear else usual


def _with_the_rest(
    links: list[list[Link]],
    ours: Sequence[Sequence[BareMeasure]],
    theirs: Sequence[Sequence[BareMeasure]],
    usual: Number,
) -> list[list[Link]]:
    """Link by their order the parts that share too few notes, and the other staves of a part that is linked."""
    taken = {link.strand for own in links for link in own}
    free = [place for place in range(len(theirs)) if all(strand[0] != place for strand in taken)]
    lacking = [own for own in links if not own]
    homes = {place: (own, usual) for own, place in zip(lacking, free, strict=False)}
    homes = homes if len(ours) == len(theirs) and len(lacking) == len(free) else {}
    for place, part in enumerate(theirs):
        users = [(own, link.shift) for own in links for link in own if link.strand[0] == place]
        if users and all(own is users[0][0] for own, _ in users):
            homes[place] = users[0]
        if place in homes:
            own, shift = homes[place]
            bars = next(bars for bars, each in zip(ours, links, strict=True) if each is own)
            lowest = max((tone.staff for bar in bars for tone in bar.tones), default=1)
            staves = {tone.staff for bar in part for tone in bar.tones}
            # On a track that holds a whole ensemble, a channel that we lack is another instrument.
            if not users or len(staves) <= max(lowest, 2):
                rest = sorted(staff for staff in staves if (place, staff) not in taken)
                own += [Link((place, staff), shift, min(staff, lowest)) for staff in rest]
    return links
