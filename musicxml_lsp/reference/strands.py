"""Finds which staves or tracks of a reference hold the music of each of our parts, and in which transposition."""

from collections import Counter
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from musicxml_lsp.score.time import Number, Time

from .tones import BareMeasure, BareNote, Strand

_MOST_ALIKE, _FEWEST_VOTES = 12, 2
_LEAST_SHARE, _LEAST_OF_THE_BEST = 0.25, 0.6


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
    own = [_attacks(part, [row for row, at in enumerate(partners) if at >= 0]) for part in ours]
    strands: dict[Strand, list[tuple[int, Time, Number]]] = {}
    for place, bars in enumerate(theirs):
        for row, at in enumerate(partners):
            for tone in bars[at].tones if 0 <= at < len(bars) else ():
                if tone.height is not None and tone.length and tone.onset >= 0:
                    strands.setdefault((place, tone.staff), []).append((row, tone.onset, tone.height))
    offers = []
    for strand, notes in strands.items():
        for part, attacks in enumerate(own):
            shift = _shift(attacks, notes, usual)
            raised = ((row, onset, height + shift) for row, onset, height in notes)
            shared = {note for note in raised if note[2] in attacks.get(note[:2], ())}
            offers.append((len(shared), shift == usual, part == strand[0], part, strand, shift, shared))
    links: list[list[Link]] = [[] for _ in ours]
    explained: list[set[object]] = [set() for _ in ours]
    best_share, taken = [0.0] * len(ours), set()
    for count, _, _, part, strand, shift, shared in sorted(offers, key=lambda o: o[:3], reverse=True):
        share = len(shared - explained[part]) / len(strands[strand])
        if strand in taken or not count or share < max(_LEAST_SHARE, _LEAST_OF_THE_BEST * best_share[part]):
            continue
        staves = Counter(own[part][note[:2]][note[2]] for note in shared)
        links[part].append(Link(strand, shift, staves.most_common(1)[0][0]))
        explained[part] |= shared
        best_share[part] = max(best_share[part], share)
        taken.add(strand)
    # One staff or track of the reference may hold several of our parts.
    for count, _, _, part, strand, shift, _ in sorted(offers, key=lambda o: o[:3], reverse=True):
        size = sum(map(len, own[part].values()))
        holds_more = len(strands[strand]) > _LEAST_SHARE * size + count
        if not links[part] and count >= _LEAST_OF_THE_BEST * size > 0 and (strand not in taken or holds_more):
            links[part].append(Link(strand, shift, 1))
            taken.add(strand)
    return _with_the_rest(links, ours, theirs, usual)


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
    notes: Sequence[tuple[int, Time, Number]],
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
