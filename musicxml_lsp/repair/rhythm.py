"""The fixes for a measure's rhythm: the likeliest candidates of its faulty lines, together and written out."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from heapq import nlargest
from typing import NamedTuple

from ..edit.draft import Clash, Line, end_of
from ..edit.fix import Fix
from ..edit.writer import write
from ..score.events import Measure
from ..score.rounding import tuplet_grids
from ..score.time import Time
from ..score.values import TYPES
from .cases import FaultyMeasure
from .confidence import UNWITNESSED, Verdict, judge
from .search import HALFWAY, search
from .suspicion import Candidate
from .titles import title
from .whole_measure import explanations

MOST_FIXES, _MOST_LINES = 5, 16
# Beside the first fix, one that is this much less likely is only noise.
_LEAST_SHARE = 1e-3
_FINEST = TYPES["128th"]
_PARTIAL, _LEAST_DOUBT = 0.1, 1e-4


class Reading(NamedTuple):
    """A candidate for each line that has a verdict."""

    chance: float
    choices: tuple[Candidate, ...]


def verdicts_on(faulty: FaultyMeasure) -> tuple[list[Line], dict[int, Verdict | None]]:
    """The lines, and by its place the verdict on each faulty one."""
    lines = list(faulty.lines)
    verdicts: dict[int, Verdict | None] = {}
    for at in range(len(lines)):
        if verdicts:
            lines[at] = _doubted(lines[at], faulty.measure)
        if len(verdicts) < _MOST_LINES and (case := faulty.case(lines, at)):
            verdicts[at] = verdict = judge(case, found) if (found := search(case)) else None
            if verdict:
                _follow(lines, at + 1, end_of(verdict.ranked[0].lines[-1]), case.full)
    return lines, verdicts


def _doubted(line: Line, measure: Measure) -> Line:
    """Behind a faulty line, the check excuses a move that lands between all beats. A repair must not leave it."""
    gap = line[0]
    if not (gap.opens_line and gap.moves and gap.length % _FINEST) or measure.uncertain:
        return line
    is_excused = gap.moves[-1].excused or any(not gap.length % grid for grid in tuplet_grids(measure.events))
    return line if is_excused else (replace(gap, clash=gap.clash | Clash.MOVE), *line[1:])


def _follow(lines: list[Line], at: int, end: Time, full: Time | None) -> None:
    """Where the backup behind a faulty line was counted from that line's true end, the next lines move with it.

    They do so as far as the last that shows it, by its start or by its end.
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


def rhythm_fixes(faulty: FaultyMeasure) -> list[Fix]:
    lines, verdicts = verdicts_on(faulty)
    # What lies in the measure as a whole comes first, and the lines share what it leaves.
    fixes, left = [], 1.0
    for fix, chance in explanations(faulty, list(verdicts.values())):
        fixes.append((fix, chance * left))
        left *= 1 - chance
    fixes += [(fix, chance * left) for fix, chance in _line_fixes(faulty, lines, verdicts)]
    doubt = max(1 - sum(chance for _, chance in fixes), _LEAST_DOUBT)
    return [replace(fix, odds=chance / doubt) for fix, chance in fixes]


def _line_fixes(
    faulty: FaultyMeasure, lines: list[Line], verdicts: dict[int, Verdict | None]
) -> Iterator[tuple[Fix, float]]:
    judged = {at: verdict for at, verdict in verdicts.items() if verdict}
    readings = [Reading(1 if len(judged) == len(verdicts) else _PARTIAL, ())]
    for verdict in judged.values():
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
        suspicions = [suspicion for choice in choices for suspicion in choice.suspicions]
        is_noise = chance < readings[0].chance * _LEAST_SHARE and not any(HALFWAY in c.costs for c in choices)
        if not suspicions or is_noise:
            continue
        new = dict(enumerate(lines)) | {at: choice.draft for at, choice in zip(judged, choices, strict=True)}
        if written := write(
            faulty.site, faulty.draft, tuple(chord for line in new.values() for chord in line)
        ):
            reasons = [
                verdict.reason(choice) for verdict, choice in zip(judged.values(), choices, strict=True)
            ]
            if any(_is_unwitnessed(choice, reason) for choice, reason in zip(choices, reasons, strict=True)):
                chance = min(chance, UNWITNESSED)
            also = ", and correct the backup" if written.moves_follow else ""
            finer = ", with finer divisions" if callable(written.change) else ""
            text = title(faulty.measure, suspicions) + also + finer
            yield Fix(text, written.change, reason=_joined(choices, reasons), stand_in=written.within), chance


def _is_unwitnessed(candidate: Candidate, reason: str | None) -> bool:
    return reason is None and any(suspicion.loses_music for suspicion in candidate.suspicions)


def _joined(choices: Sequence[Candidate], reasons: Sequence[str | None]) -> str | None:
    """The reason for the line in which the most changes that can be seen."""

    def seen(candidate: Candidate) -> int:
        return sum(suspicion.notes_changed for suspicion in candidate.suspicions)

    return max(zip(choices, reasons, strict=True), key=lambda pair: (seen(pair[0]), pair[1] is not None))[1]
