"""Causes that lie in the measure as a whole, where every note is right: a lost barline, or a length that is meant."""

from collections.abc import Iterator, Sequence
from itertools import chain, count
from typing import NamedTuple

from musicxml_lsp.compare.change import Verb
from musicxml_lsp.compare.facts import Aspect
from musicxml_lsp.compare.guard import TIMING, Permit
from musicxml_lsp.edit import measures
from musicxml_lsp.edit.drafts.draft import Chord, ChordTone, Line, draft_of, end_of, solid_end
from musicxml_lsp.edit.fix import Basis, FarEdits, Fix, Kind
from musicxml_lsp.edit.writing.writer import write
from musicxml_lsp.rules.meter.short_measures import empty_staves
from musicxml_lsp.score import words
from musicxml_lsp.score.items import Note
from musicxml_lsp.score.time import QUARTER, Time
from musicxml_lsp.source.edits import Edit

from .causes.lines import is_small
from .faulty_measure import FaultyMeasure
from .judging import Ranking
from .weights import MISREADINGS, WHOLE_MEASURE

_CADENZA_NOTES = 9
_SPLIT = Kind(
    "rhythm: split the measure", Permit(anywhere=(Aspect.MEASURE, "rest", *TIMING)), basis=Basis.SEARCHED
)
_IRREGULAR = Kind(
    "rhythm: mark the measure as irregular", Permit(anywhere=("implicit",)), basis=Basis.SEARCHED
)
_RESTS = Kind(
    "rhythm: let an empty staff rest", Permit(anywhere=((Verb.ADDED, "rest"),)), basis=Basis.SEARCHED
)


class Explanation(NamedTuple):
    fix: Fix
    chance: float


def explanations(faulty: FaultyMeasure, rankings: Sequence[Ranking | None]) -> Iterator[Explanation]:
    """Yield the fixes that change no note. `rankings` has one entry for each faulty line, None if it has no candidate."""
    causes = {
        correction.cause for ranking in rankings if ranking for correction in ranking.ranked[0].corrections
    }
    are_slips = causes.isdisjoint((*MISREADINGS, "doubtful small notes", "step back"))
    is_explained = all(rankings) and are_slips
    measure = faulty.measure
    bar = measure.limit()
    if bar and measure.length and measure.length != bar and faulty.due in (None, bar):
        yield from _lost_barline(faulty, bar, is_explained)
        yield from _irregular(faulty, bar, is_explained)
    elif bar and bar == faulty.due == measure.length and not rankings:
        yield from _silent_staves(faulty, bar)


def _silent_staves(faulty: FaultyMeasure, bar: Time) -> Iterator[Explanation]:
    """A staff has nothing in it, because it rests."""
    site, measure, draft = faulty.site, faulty.measure, faulty.draft
    staves, taken = [each.staff for each in empty_staves(measure)], set(measure.voices)
    beside = [event for other in map(site.neighbour, (-1, 1)) if other for event in other.measure.events]
    for staff in staves:
        usual = (event.note.voice for event in beside if event.note.staff == staff and event.note.voice)
        voice = next(each for each in chain(usual, map(str, count(1))) if each not in taken)
        taken.add(voice)
        rest = Note(rest=True, whole_measure=True, voice=voice, staff=staff)
        draft += (Chord((), 0, opens_line=True), Chord((ChordTone(None, rest, bar, bar),), bar, None, voice))
    if (
        staves
        and faulty.rest_of_score.score.source.has_editors
        and (written := write(site, faulty.draft, draft))
    ):
        title = f"Add a measure rest on staff {words.listed(list(map(str, staves)))}"
        yield Explanation(Fix(title, written.edits, _RESTS), WHOLE_MEASURE["staff rests"])


def _lost_barline(faulty: FaultyMeasure, bar: Time, is_explained: bool) -> Iterator[Explanation]:
    """Two measures stand in one, or a multiple rest is written as one measure."""
    site, score, length = faulty.site, faulty.rest_of_score.score, faulty.measure.length
    if (count := length // bar) < 2 or not measures.can_split(site, faulty.draft, bar):
        return
    others = faulty.rest_of_score.in_all_parts
    if any(slot.result and slot.result.summary.length != length for slot in others):
        return
    is_missing = any(len(part.slots) >= len(site.slot.part.slots) + count - 1 for part in score.parts)
    chords = [chord for chord in faulty.draft if chord.tones]
    if is_missing:
        kind = "barline lost, and other parts have it"
    elif all(chord.is_rest and not chord.length % bar for chord in chords):
        kind = (
            "barline lost" if all(chord.length == length for chord in chords) else "rests of several measures"
        )
    elif not is_explained and all(end_of(line) == length and _has_one_voice(line) for line in faulty.lines):
        kind = "barline lost" if others or len(faulty.lines) == 1 else "barline lost in all voices"
    else:
        return

    def split() -> list[Edit]:
        sites = [site, *map(score.site, others)]
        can_split = all(measures.can_split(each, draft_of(each.measure), bar) for each in sites)
        return [edit for each in sites for edit in measures.split(each, bar)] if can_split else []

    nearest = (score.site(slot) for slot in faulty.rest_of_score.beside)
    if all(measures.can_split(each, draft_of(each.measure), bar) for each in nearest):
        reason = (
            "The other parts have these measures." if is_missing else f"It lasts exactly {count} measures."
        )
        title = f"Split the measure into {count}{', in every part' if others else ''}, and renumber those after it"
        yield Explanation(Fix(title, FarEdits(split), _SPLIT.untried(), reason=reason), WHOLE_MEASURE[kind])


def _has_one_voice(line: Line) -> bool:
    return len({chord.voice for chord in line if chord.tones}) == 1


def _is_displaced(line: Line) -> bool:
    """Tell whether a line follows a backup that misses the start. It may then end late through no fault of its own."""
    return bool(line[0].moves) and line[0].moves[0].move.backward and line[0].moves[0].end > 0


def _irregular(faulty: FaultyMeasure, bar: Time, is_explained: bool) -> Iterator[Explanation]:
    """A cadenza, or a measure that the composer left longer or shorter than its meter."""
    site, length, score = faulty.site, faulty.measure.length, faulty.rest_of_score.score
    beside = [score.site(slot) for slot in faulty.rest_of_score.beside]
    alike = [other for other in beside if other.summary.length == length]
    if site.measure_tag() is None or (faulty.due is not None and len(alike) < len(beside)):
        return
    as_long = [line for line in faulty.lines if end_of(line) == length and not _is_displaced(line)]
    agreeing = sum(_vouches(line, length, bar) for line in as_long) + sum(
        not other.summary.silent for other in alike
    )
    is_contradicted = any(other.summary.length == bar and not other.summary.silent for other in beside)
    is_in_a_run = any(other and other.summary.length == length for other in map(site.neighbour, (-1, 1)))
    reason = None
    if any(chord.contradiction or chord.length < 0 for chord in faulty.draft):
        kind = "faults remain"
    elif is_explained or is_contradicted:
        kind = "voices disagree"
    elif agreeing > 1:
        reason = f"{agreeing} voices last {words.quarters(length)}."
        if length < bar:
            kind = "measures agree" if is_in_a_run else "voices agree on a short measure"
        else:
            meter = faulty.measure.meter()
            kind = (
                "voices agree off the beat" if meter and length % min(meter.beat, QUARTER) else "voices agree"
            )
    elif max(sum(map(is_small, line)) for line in faulty.lines) >= _CADENZA_NOTES:
        kind, reason = "cadenza", "Its run of small notes looks like a cadenza."
    elif length > bar and len(as_long) + len(alike) > 1:
        kind = "others are padded to it"
    else:
        kind = "one voice" if len(faulty.lines) == 1 and not beside else "voices disagree"
    title = f"Mark the measure as irregular{' in every part' if alike else ''}, and change no note"
    own = measures.mark_irregular([site])

    def in_every_part() -> list[Edit]:
        sites = map(score.site, faulty.rest_of_score.in_all_parts)
        return measures.mark_irregular([site, *(other for other in sites if other.summary.length == length)])

    # In a timewise score the one mark stands in the frame, where no trial reaches.
    is_timewise = site.editor.element.name != "measure"
    edits = FarEdits(in_every_part, nearby=own) if alike and not is_timewise else own
    fix = Fix(title, edits, _IRREGULAR.untried() if is_timewise else _IRREGULAR, reason=reason)
    yield Explanation(fix, WHOLE_MEASURE[kind])


def _vouches(line: Line, length: Time, bar: Time) -> bool:
    """Tell whether a line confirms an irregular length. Rests do in a short measure, but in a long one may be padding."""
    if length < bar:
        return solid_end(line) == length
    return any(chord.sounds for chord in line) and solid_end(line) > bar
