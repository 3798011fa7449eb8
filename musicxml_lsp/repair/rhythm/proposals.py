"""Makes the fixes for a measure's rhythm, by joining the likeliest candidates of its faulty lines."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from functools import partial
from heapq import nlargest
from typing import NamedTuple

from musicxml_lsp.compare.facts import Aspect
from musicxml_lsp.compare.guard import Permit
from musicxml_lsp.edit.drafts.draft import Contradiction, Line, end_of
from musicxml_lsp.edit.fix import Basis, FarEdits, Fix, Kind
from musicxml_lsp.edit.writing.figures import following_figures
from musicxml_lsp.edit.writing.writer import FOLLOWING, rewritten, write
from musicxml_lsp.score.events import Measure
from musicxml_lsp.score.rounding.durations import tuplet_grids
from musicxml_lsp.score.time import Time
from musicxml_lsp.score.values import TYPES

from .correction import Candidate
from .faulty_measure import FaultyMeasure
from .judging import UNWITNESSED, Ranking, judge
from .search import HALFWAY, search
from .titles import title
from .whole_measure import explanations
from .witnesses.reference import CONTRADICTED

MOST_FIXES, _MOST_LINES = 5, 16
# Beside the first fix, one that is this much less likely is only noise.
_LEAST_SHARE = 1e-3
_FINEST = TYPES["128th"]
_PARTIAL, _LEAST_DOUBT = 0.1, 1e-4

SEARCHED = Kind(
    "rhythm: undo the likeliest causes",
    Permit((Aspect.RHYTHM, Aspect.NOTE, Aspect.VOICE, Aspect.TIE, "cue", "size", "place"), FOLLOWING),
    basis=Basis.SEARCHED,
)

_Writing = Callable[[], Fix | None]


class Proposal(NamedTuple):
    odds: float
    fix: _Writing
    """Writes the fix out, which costs more than finding it. It gives None if the divisions cannot count the new lengths."""


class Combination(NamedTuple):
    """One candidate for each faulty line that has any, with the chance that all of them are right."""

    chance: float
    choices: tuple[Candidate, ...]


def rank_faulty_lines(faulty: FaultyMeasure) -> tuple[list[Line], dict[int, Ranking | None]]:
    """Judge the faulty lines in order. Return all lines, and the ranking of each faulty one by its index.

    The likeliest repair of a line may move the lines after it, so those are returned as they then stand.
    """
    lines = list(faulty.lines)
    rankings: dict[int, Ranking | None] = {}
    for at in range(len(lines)):
        if rankings:
            lines[at] = _doubted(lines[at], faulty.measure)
        if len(rankings) < _MOST_LINES and (faulty_line := faulty.faulty_line(lines, at)):
            rankings[at] = ranking = judge(faulty_line, found) if (found := search(faulty_line)) else None
            if ranking:
                _follow(lines, at + 1, ranking.ranked[0].ends[-1], faulty_line.full)
    return lines, rankings


def _doubted(line: Line, measure: Measure) -> Line:
    """Mark a line as contradictory if the move before it lands between all beats.

    After a faulty line the check excuses such a move, so it has no finding. A repair must still not leave it.
    """
    gap = line[0]
    if not (gap.opens_line and gap.moves and gap.length % _FINEST) or measure.uncertain:
        return line
    is_excused = gap.moves[-1].excused or any(not gap.length % grid for grid in tuplet_grids(measure.events))
    return (
        line
        if is_excused
        else (replace(gap, contradiction=gap.contradiction | Contradiction.MOVE), *line[1:])
    )


def _follow(lines: list[Line], at: int, end: Time, full: Time | None) -> None:
    """Move the later lines along, if the backup after a faulty line was counted from that line's true end.

    Take a voice in 4/4 with a false dot, and then a backup of four quarters. The next voice starts an eighth late,
    and is right once the dot is gone. A line moves only if it, or a later one that moves too, then starts at the
    barline or ends better.
    """
    waiting: dict[int, Line] = {}
    while at < len(lines) and (gap := lines[at][0]).moves and not gap.contradiction:
        backup = gap.moves[0]
        landing = end + backup.stated
        later_by = landing - max(backup.end, 0)
        if not (later_by and backup.end) or min(landing, gap.length + later_by) < 0:
            return
        old_end = end_of(lines[at])
        end = old_end + later_by
        waiting[at] = (replace(gap, length=gap.length + later_by), *lines[at][1:])
        if not landing or (full is not None and (end == full or end < full < old_end)):
            for place, line in waiting.items():
                lines[place] = line
            waiting.clear()
        at += 1


def proposals(faulty: FaultyMeasure) -> list[Proposal]:
    """Search the faulty lines of a measure, and return what could make all of them right. The likeliest comes first."""
    lines, rankings = rank_faulty_lines(faulty)
    # Explanations of the measure as a whole take their chance first, and the candidates of the lines share the rest.
    found: list[tuple[float, _Writing]] = []
    left = 1.0
    for fix, chance in explanations(faulty, list(rankings.values())):
        found.append((chance * left, partial(replace, fix)))
        left *= 1 - chance
    judged = {at: ranking for at, ranking in rankings.items() if ranking}
    found += [
        (chance * left, partial(_written, faulty, lines, judged, choices))
        for chance, choices in _combinations(list(judged.values()), is_partial=len(judged) < len(rankings))
    ]
    doubt = max(1 - sum(chance for chance, _ in found), _LEAST_DOUBT)
    return sorted((Proposal(chance / doubt, fix) for chance, fix in found), key=lambda each: -each.odds)


def _combinations(rankings: Sequence[Ranking], is_partial: bool) -> Iterator[Combination]:
    """Yield the likeliest combinations. `is_partial` says that some faulty line has no candidate, and stays wrong."""
    combinations = [Combination(_PARTIAL if is_partial else 1, ())]
    for ranking in rankings:
        combinations = nlargest(
            MOST_FIXES,
            (
                Combination(r.chance * c.chance, (*r.choices, c))
                for r in combinations
                for c in ranking.ranked[:MOST_FIXES]
            ),
            key=lambda combination: combination.chance,
        )
    for chance, choices in combinations:
        is_noise = chance < combinations[0].chance * _LEAST_SHARE and not any(
            HALFWAY in c.costs for c in choices
        )
        if is_noise or not any(choice.corrections for choice in choices):
            continue
        is_capped = chance > UNWITNESSED and any(map(_is_unwitnessed, rankings, choices))
        yield Combination(UNWITNESSED if is_capped else chance, choices)


def _written(
    faulty: FaultyMeasure, lines: list[Line], judged: dict[int, Ranking], choices: Sequence[Candidate]
) -> Fix | None:
    new = dict(enumerate(lines)) | {at: choice.draft for at, choice in zip(judged, choices, strict=True)}
    draft = tuple(chord for line in new.values() for chord in line)
    written = write(faulty.site, faulty.draft, draft)
    if written is None:
        return None
    text = title(faulty.measure, [correction for choice in choices for correction in choice.corrections])
    text += ", and correct the backup" * written.moves_follow
    text += ", with finer divisions" * isinstance(written.edits, FarEdits)
    reasons = list(map(Ranking.reason, judged.values(), choices))
    on = rewritten(faulty.site, faulty.draft, draft)
    edits, kind = written.edits, SEARCHED.only_offered() if written.is_guess else SEARCHED
    figures = following_figures(faulty.site, faulty.draft, draft)
    if figures is None or (figures and isinstance(edits, FarEdits)):
        kind = kind.only_offered()
    elif figures:
        edits = [*edits, *figures]
    return Fix(text, edits, kind, on, reason=_joined(choices, reasons))


def _is_unwitnessed(ranking: Ranking, candidate: Candidate) -> bool:
    """Tell whether a candidate goes against a reference, or loses music for no good reason.

    No witness outweighs a rival that only mends padding.
    """
    if CONTRADICTED in candidate.features:
        return True
    if not any(each.loses_music for each in candidate.corrections):
        return False
    return not ranking.grounds(candidate) or any(map(_mends_only_padding, ranking.ranked[:MOST_FIXES]))


def _mends_only_padding(candidate: Candidate) -> bool:
    touched = [chord for each in candidate.corrections for chord in each.about]
    return bool(touched) and HALFWAY not in candidate.costs and all(chord.is_padding for chord in touched)


def _joined(choices: Sequence[Candidate], reasons: Sequence[str | None]) -> str | None:
    """Choose the reason of the line in which the most visible notes change."""

    def seen(candidate: Candidate) -> int:
        return sum(correction.notes_changed for correction in candidate.corrections)

    return max(zip(choices, reasons, strict=True), key=lambda pair: (seen(pair[0]), pair[1] is not None))[1]
