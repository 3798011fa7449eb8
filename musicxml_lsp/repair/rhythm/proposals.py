"""The fixes for a measure's rhythm: the likeliest candidates of its faulty lines, together."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from functools import partial
from heapq import nlargest
from typing import NamedTuple

from musicxml_lsp.compare.facts import Aspect
from musicxml_lsp.compare.guard import Permit
from musicxml_lsp.edit.drafts.draft import Clash, Line, end_of
from musicxml_lsp.edit.fix import Basis, FarEdits, Fix, Kind
from musicxml_lsp.edit.writing.writer import FOLLOWING, rewritten, write
from musicxml_lsp.score.events import Measure
from musicxml_lsp.score.rounding.durations import tuplet_grids
from musicxml_lsp.score.time import Time
from musicxml_lsp.score.values import TYPES

from .faulty_measure import FaultyMeasure
from .judging import UNWITNESSED, Verdict, judge
from .search import HALFWAY, search
from .suspicion import Candidate
from .titles import title
from .whole_measure import explanations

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
    """Writes it out, which costs more than finding it. None where the divisions cannot count it."""


class Reading(NamedTuple):
    """A candidate for each line that has a verdict."""

    chance: float
    choices: tuple[Candidate, ...]


def verdicts_on(faulty: FaultyMeasure) -> tuple[list[Line], dict[int, Verdict | None]]:
    """Judge the faulty lines in order. Return all lines, and the verdict on each faulty one by its place.

    The likeliest repair of a line may move the lines after it, so those are returned as they then stand.
    """
    lines = list(faulty.lines)
    verdicts: dict[int, Verdict | None] = {}
    for at in range(len(lines)):
        if verdicts:
            lines[at] = _doubted(lines[at], faulty.measure)
        if len(verdicts) < _MOST_LINES and (case := faulty.case(lines, at)):
            verdicts[at] = verdict = judge(case, found) if (found := search(case)) else None
            if verdict:
                _follow(lines, at + 1, verdict.ranked[0].ends[-1], case.full)
    return lines, verdicts


def _doubted(line: Line, measure: Measure) -> Line:
    """After a faulty line, the check excuses a move that lands between all beats. A repair must not leave it."""
    gap = line[0]
    if not (gap.opens_line and gap.moves and gap.length % _FINEST) or measure.uncertain:
        return line
    is_excused = gap.moves[-1].excused or any(not gap.length % grid for grid in tuplet_grids(measure.events))
    return line if is_excused else (replace(gap, clash=gap.clash | Clash.MOVE), *line[1:])


def _follow(lines: list[Line], at: int, end: Time, full: Time | None) -> None:
    """Move the later lines along, if the backup after a faulty line was counted from that line's true end.

    Take a voice in 4/4 with a false dot, and then a backup of four quarters. The next voice starts an eighth late,
    and is right once the dot is gone. A line moves only if it, or a later one that moves too, then starts at the
    barline or ends better.
    """
    waiting: dict[int, Line] = {}
    while at < len(lines) and (gap := lines[at][0]).moves and not gap.clash:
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
    lines, verdicts = verdicts_on(faulty)
    # What lies in the measure as a whole comes first, and the lines share what it leaves.
    found: list[tuple[float, _Writing]] = []
    left = 1.0
    for fix, chance in explanations(faulty, list(verdicts.values())):
        found.append((chance * left, partial(replace, fix)))
        left *= 1 - chance
    judged = {at: verdict for at, verdict in verdicts.items() if verdict}
    found += [
        (chance * left, partial(_written, faulty, lines, judged, choices))
        for chance, choices in _readings(list(judged.values()), is_partial=len(judged) < len(verdicts))
    ]
    doubt = max(1 - sum(chance for chance, _ in found), _LEAST_DOUBT)
    return sorted((Proposal(chance / doubt, fix) for chance, fix in found), key=lambda each: -each.odds)


def _readings(verdicts: Sequence[Verdict], is_partial: bool) -> Iterator[Reading]:
    readings = [Reading(_PARTIAL if is_partial else 1, ())]
    for verdict in verdicts:
        readings = nlargest(
            MOST_FIXES,
            (
                Reading(r.chance * c.chance, (*r.choices, c))
                for r in readings
                for c in verdict.ranked[:MOST_FIXES]
            ),
            key=lambda reading: reading.chance,
        )
    for chance, choices in readings:
        is_noise = chance < readings[0].chance * _LEAST_SHARE and not any(HALFWAY in c.costs for c in choices)
        if is_noise or not any(choice.suspicions for choice in choices):
            continue
        is_capped = chance > UNWITNESSED and any(map(_is_unwitnessed, verdicts, choices))
        yield Reading(UNWITNESSED if is_capped else chance, choices)


def _written(
    faulty: FaultyMeasure, lines: list[Line], judged: dict[int, Verdict], choices: Sequence[Candidate]
) -> Fix | None:
    new = dict(enumerate(lines)) | {at: choice.draft for at, choice in zip(judged, choices, strict=True)}
    draft = tuple(chord for line in new.values() for chord in line)
    written = write(faulty.site, faulty.draft, draft)
    if written is None:
        return None
    text = title(faulty.measure, [suspicion for choice in choices for suspicion in choice.suspicions])
    text += ", and correct the backup" * written.moves_follow
    text += ", with finer divisions" * isinstance(written.edits, FarEdits)
    reasons = list(map(Verdict.reason, judged.values(), choices))
    on = rewritten(faulty.site, faulty.draft, draft)
    return Fix(text, written.edits, SEARCHED, on, reason=_joined(choices, reasons))


def _is_unwitnessed(verdict: Verdict, candidate: Candidate) -> bool:
    return any(each.loses_music for each in candidate.suspicions) and not verdict.grounds(candidate)


def _joined(choices: Sequence[Candidate], reasons: Sequence[str | None]) -> str | None:
    """The reason for the line in which the most changes that can be seen."""

    def seen(candidate: Candidate) -> int:
        return sum(suspicion.notes_changed for suspicion in candidate.suspicions)

    return max(zip(choices, reasons, strict=True), key=lambda pair: (seen(pair[0]), pair[1] is not None))[1]
