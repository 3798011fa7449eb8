"""Sees where the notes stand on the page: those in one column start together, and space grows with length."""

from itertools import pairwise
from math import log, log1p
from statistics import median

from musicxml_lsp.edit.drafts.draft import Draft, timed
from musicxml_lsp.edit.writing.sounds import HEAD_WIDTH
from musicxml_lsp.repair.rhythm.correction import Candidate, Features
from musicxml_lsp.repair.rhythm.evidence.page import SAME_COLUMN
from musicxml_lsp.repair.rhythm.faulty_line import FaultyLine
from musicxml_lsp.score.time import QUARTER, Time

from .base import Clause

# Engravers give twice the length about one and a half times the space.
_GROWTH = 0.6
_WORST_MISFIT = 0.5


def _lined_up(marks: list[tuple[Time, float]], first: list[tuple[Time, float]]) -> dict[Time, float]:
    """Return the x position of each onset, from the (onset, x) pairs of the notes that have no fault.

    The result is empty if notes with one onset often stand apart, or the line's first note is well left of onset 0.
    """
    columns: dict[Time, float] = {}
    for onset, x in marks:
        columns[onset] = min(x, columns.get(onset, x))
    strays = sum(x - columns[onset] > HEAD_WIDTH for onset, x in marks)
    starts_before = any(x < columns.get(0, x) - 2 * HEAD_WIDTH for _, x in first)
    return {} if 3 * strays > len(marks) - len(columns) > 1 or starts_before else columns


class Spacing:
    def __init__(self, faulty: FaultyLine) -> None:
        self._faulty = faulty
        self._columns: dict[Time, float] = {}
        self._is_printed = faulty.page.has_positions
        if self._is_printed:
            self._notes = len(self._marks(faulty.line))
            others = [
                mark for line in faulty.sound for mark in self._marks(line)
            ] + faulty.rest_of_score.columns
            self._columns = _lined_up(others, self._marks(faulty.line)[:1])

    def _marks(self, draft: Draft) -> list[tuple[Time, float]]:
        printed = ((onset, self._faulty.printed(chord).x) for onset, chord in timed(draft) if chord.length)
        return [(onset, x) for onset, x in printed if x is not None]

    def _look(self, draft: Draft) -> Features:
        marks, columns = self._marks(draft), self._columns
        distances = [abs(x - columns[onset]) for onset, x in marks if onset in columns]
        placed = sorted((dict(marks) | columns).items())
        times = sorted({*columns, *(onset for onset, chord in timed(draft) if chord.tones)})
        due, total = {}, 0.0
        for earlier, time in pairwise([0, *times]):
            due[time] = total = total + float((time - earlier) / QUARTER) ** _GROWTH
        spaces = [
            (right - left, due[later] - due[onset]) for (onset, left), (later, right) in pairwise(placed)
        ]
        ratios = [log(space / wanted) for space, wanted in spaces if space > SAME_COLUMN]
        usual = median(ratios) if ratios else 0
        spread = [
            max(xs) - min(xs)
            for chord in draft
            if len(chord.tones) > 1
            and (xs := [x for tone in chord.tones if (x := self._faulty.page[tone.item].x) is not None])
        ]
        return {
            "page: notes in their column": log1p(sum(distance < SAME_COLUMN for distance in distances)),
            "page: notes outside their column": log1p(sum(distance > HEAD_WIDTH for distance in distances)),
            "page: notes out of order": log1p(sum(space <= SAME_COLUMN for space, _ in spaces)),
            "page: notes crowded": log1p(sum(space < HEAD_WIDTH for space, _ in spaces)),
            "page: space against length": sum(min((ratio - usual) ** 2, _WORST_MISFIT) for ratio in ratios),
            "page: chords spread out": float(sum(width > HEAD_WIDTH for width in spread)),
            "page: notes taken away": float(self._notes - len(marks)),
        }

    def weigh(self, candidate: Candidate) -> Features:
        return self._look(candidate.draft) if self._is_printed else {}

    def says(self, candidate: Candidate) -> Clause | None:
        if not self._is_printed:
            return None
        was, now = self._look(self._faulty.line), self._look(candidate.draft)
        if any(
            now[name] < was[name] for name in ("page: notes outside their column", "page: notes out of order")
        ):
            return Clause("the notes", "then stand in their columns on the page")
        if now["page: space against length"] < was["page: space against length"] / 2:
            return Clause("the spacing on the page", "agrees")
        return None
