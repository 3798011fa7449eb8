"""The fixes of a finding that its habit speaks for."""

from collections.abc import Callable, Iterator
from itertools import pairwise

from musicxml_lsp.check.habits.alternation import Alternation
from musicxml_lsp.check.habits.causes import Cure
from musicxml_lsp.check.habits.chances import is_mistimed_in_chord, resting_voices
from musicxml_lsp.check.measures.sites import SlotSite
from musicxml_lsp.compare.guard import TIMING, Permit
from musicxml_lsp.edit.drafts import musical
from musicxml_lsp.edit.drafts.draft import Draft, draft_of, end_of, lines_of
from musicxml_lsp.edit.fix import FarEdits, Fix, Kind
from musicxml_lsp.edit.writing.writer import write
from musicxml_lsp.rules.base import RawFinding
from musicxml_lsp.rules.meter.time_signatures import set_meters
from musicxml_lsp.rules.rhythm.duration_rounded import DurationRounded
from musicxml_lsp.rules.ties.tie_fixes import CERTAINLY_TURN, REMOVE
from musicxml_lsp.score.events import Measure
from musicxml_lsp.score.items import Meter
from musicxml_lsp.score.meter.signatures import likely_meters
from musicxml_lsp.score.time import Time
from musicxml_lsp.source.edits import Edit

_MEASURES_ASKED = 16
_TIME_CHORDS = Kind("chord: give its notes one duration", Permit(anywhere=TIMING), is_tried=False)
_SINGLE_RESTS = Kind(
    "rest: let it last one measure", Permit(anywhere=(*TIMING, "rest", "value", "measure")), is_tried=False
)
_SET_METERS = Kind("meter: give alternating measures theirs", Permit(anywhere=("time",)), is_tried=False)


def cures(cure: Cure, site: SlotSite, finding: RawFinding, alternation: Alternation) -> list[Fix]:
    """Those that mend a whole measure or part have a scope, which is equal for all its findings."""
    match cure:
        case Cure.CHORD_DURATION:
            return [Fix("", FarEdits(lambda: _written(site, _chords_timed), scope=site.key), _TIME_CHORDS)]
        case Cure.ONE_MEASURE_REST:
            return [Fix("", FarEdits(lambda: _written(site, _rests_single), scope=site.key), _SINGLE_RESTS)]
        case Cure.TIME_SIGNATURES:
            return [
                Fix("", FarEdits(lambda: _signatures(site, alternation), scope=site.slot.part), _SET_METERS)
            ]
    fixes = list(finding.rule.fixes(finding, site))
    if isinstance(finding.rule, DurationRounded):
        # A measure that is in doubt is no surer for the others that were rounded.
        return [fix for fix in fixes if fix.safe]
    if cure is Cure.ADD_THE_END and finding.rule.name == "tie-unpaired":
        # An end that is surely of the wrong type needs no second one beside it.
        turning = [fix for fix in fixes if fix.kind == CERTAINLY_TURN]
        return turning or [fix for fix in fixes if fix.kind.action != REMOVE.action]
    return fixes


def _written(site: SlotSite, edit_of: Callable[[Measure, Draft], Iterator[musical.Change]]) -> list[Edit]:
    draft = draft_of(site.measure)
    written = write(site, draft, musical.applied(draft, edit_of(site.measure, draft)))
    return list(written.edits) if written and not isinstance(written.edits, FarEdits) else []


def _chords_timed(measure: Measure, draft: Draft) -> Iterator[musical.Change]:
    for chord in draft:
        is_alike = all(tone.note.value in (None, chord.value) for tone in chord.tones)
        if is_alike and any(is_mistimed_in_chord(measure.content, item) for item in chord.items[1:]):
            yield from musical.keep_tones(chord, chord.tones)


def _rests_single(measure: Measure, draft: Draft) -> Iterator[musical.Change]:
    resting, kept = resting_voices(measure.content), set()
    excess: Time = 0
    for line in lines_of(draft):
        rests = [c for c in line if c.tones and (c.note.staff, c.note.voice) in resting]
        # A backup of one measure, behind rests that last two, lands on the barline.
        if excess and line[0].opens_line and line[0].length == excess:
            yield from musical.reopen(line[0], 0)
        excess = 0
        # A rest that is repeated after a backup takes the backup with it.
        yield from (
            musical.Change(gap, ()) for gap, rest in pairwise(line) if gap.length < 0 and rest in rests
        )
        for rest in rests:
            voice, bar = (rest.note.staff, rest.note.voice), measure.bar(rest.note.staff)
            if voice in kept:
                yield from musical.set_length(rest, 0)
            elif bar:
                yield from musical.fill_measure(rest, bar)
                excess = max(end_of(line), sum(each.tones[0].stated for each in rests)) - bar
            kept.add(voice)


def _signatures(site: SlotSite, alternation: Alternation) -> list[Edit]:
    """For all the alternating measures of a part. Other parts with the same lengths get the same."""
    sites = [each for step in range(-site.index, len(site.slot.part.slots)) if (each := site.neighbour(step))]
    odd = {each: each.metering for each in sites if alternation.holds_at(each.slot)}
    # A last measure that is as short as the one before it needs no time signature of its own.
    if len(sites) > 1 and sites[-2] in odd and sites[-1].metering[:2] == odd[sites[-2]][:2]:
        odd[sites[-1]] = sites[-1].metering
    samples: dict[Time, list[Measure]] = {}
    for each, metering in odd.items():
        if metering.held and len(sample := samples.setdefault(metering.held, [])) < _MEASURES_ASKED:
            sample.append(min(each.column(), key=lambda other: other.slot.chunk).measure)
    meters: dict[tuple[Meter | None, Time | None], Meter] = {
        (stated, held): choices[0][0]
        for stated, held in {metering[:2] for metering in odd.values()}
        if held and (choices := likely_meters(held, stated, (), samples[held]))
    }
    return set_meters(sites[0], [meters.get(odd[each][:2]) if each in odd else None for each in sites])
