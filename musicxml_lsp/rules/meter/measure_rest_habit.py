"""The habit of measure rests that are written twice, or last longer than their measure.

a measure rest, a backup and the same rest again  →  one measure rest
"""

from collections.abc import Iterator
from itertools import pairwise

from musicxml_lsp.compare.guard import TIMING, Permit
from musicxml_lsp.edit.drafts import musical
from musicxml_lsp.edit.drafts.draft import Draft, end_of, lines_of
from musicxml_lsp.edit.fix import FarEdits, Fix, Kind
from musicxml_lsp.edit.writing.writer import edits_within
from musicxml_lsp.rules.base import Cure, HabitCause, RawFinding, Site
from musicxml_lsp.score.events import Measure
from musicxml_lsp.score.items import Content, Note
from musicxml_lsp.score.time import QUARTER, Time

_SINGLE_RESTS = Kind(
    "rest: let it last one measure", Permit(anywhere=(*TIMING, "rest", "value", "measure")), is_tried=False
)


def measure_rest_habit(finding: RawFinding, site: Site) -> HabitCause | None:
    """Name the cause of a finding on a rest, if the measure rests of its voice outlast the measure."""
    rest = finding.note_in(site)
    # In a part that lacks measures, a long rest stands for several.
    if not (rest and rest.rest and site.summary.bar) or site.part_lacks_measures:
        return None
    if not (rests := _resting_voices(site.content).get((rest.staff, rest.voice))):
        return None
    length = sum(each.duration or 0 for each in rests) * QUARTER
    bar = site.summary.bar * (site.measure.end.divisions or 1)
    if length <= bar:
        return None
    name = "measure-rests-doubled" if length == 2 * bar else "measure-rests-mistimed"
    return HabitCause(
        name, "Let every measure rest last one measure", _chances, Cure("one measure rest", _cure)
    )


def _chances(content: Content, text: str) -> int:
    # Staves that overflow alike are one finding, so a measure is one chance.
    return bool(_resting_voices(content))


def _resting_voices(content: Content) -> dict[tuple[int, str | None], list[Note]]:
    """Return the rests of each voice that holds only measure rests, by staff and voice."""
    voices: dict[tuple[int, str | None], list[Note]] = {}
    for note in content.notes:
        voices.setdefault((note.staff, note.voice), []).append(note)
    return {key: notes for key, notes in voices.items() if all(note.is_measure_rest for note in notes)}


def _cure(finding: RawFinding, site: Site) -> Iterator[Fix]:
    edits = FarEdits(lambda: edits_within(site, _rests_single), scope=site.key)
    yield Fix("Let the rests of this measure last one measure", edits, _SINGLE_RESTS)


def _rests_single(measure: Measure, draft: Draft) -> Iterator[musical.Replacement]:
    resting, kept = _resting_voices(measure.content), set()
    excess: Time = 0
    for line in lines_of(draft):
        rests = [c for c in line if c.tones and (c.note.staff, c.note.voice) in resting]
        # A backup of one measure, after rests that last two, lands on the barline.
        if excess and line[0].opens_line and line[0].length == excess:
            yield from musical.reopen(line[0], 0)
        excess = 0
        # A rest that is repeated after a backup takes the backup with it.
        yield from (
            musical.Replacement(gap, ()) for gap, rest in pairwise(line) if gap.length < 0 and rest in rests
        )
        for rest in rests:
            voice, bar = (rest.note.staff, rest.note.voice), measure.bar(rest.note.staff)
            if voice in kept:
                yield from musical.set_length(rest, 0)
            elif bar:
                yield from musical.fill_measure(rest, bar)
                excess = max(end_of(line), sum(each.tones[0].stated for each in rests)) - bar
            kept.add(voice)
