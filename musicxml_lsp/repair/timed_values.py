"""The fixes of MEI and **kern that change written values, and nothing else.

The search weighs all its causes, so a value is confident only where no lost note or rest explains more.
"""

from collections.abc import Iterator

from musicxml_lsp.check.located import LocatedFinding
from musicxml_lsp.check.measures.slots import Slot
from musicxml_lsp.check.timed_causes import remark_of
from musicxml_lsp.check.timed_score import TimedCheck
from musicxml_lsp.edit.drafts.draft import Chord, Line
from musicxml_lsp.edit.fix import Fix
from musicxml_lsp.formats.timed import RemarkKind
from musicxml_lsp.rules.base import Place, RawFinding
from musicxml_lsp.source.edits import Edit

from .rhythm.faulty_measure import FaultyMeasure
from .rhythm.proposals import MOST_FIXES, SEARCHED, verdicts_on
from .rhythm.titles import title
from .rivals import Ranked

_LEAST_CHANCE = 0.01


def value_fixes(check: TimedCheck, text: str, located: LocatedFinding) -> list[Ranked]:
    """Best first. Where the format's own structure names the value, there is only that."""
    if (remark := remark_of(located)) and remark.correction:
        return [Ranked(Fix(*remark.correction, SEARCHED), 1.0)]
    slot = located.slot
    if slot is None or not _is_searched(located):
        return []
    findings = [_plain(each) for each in check.findings if each.slot is slot and _is_searched(each)]
    faulty = FaultyMeasure(check.score, slot, findings)
    ranked = []
    for verdict in filter(None, verdicts_on(faulty)[1].values()):
        for candidate in verdict.ranked[:MOST_FIXES]:
            edits = _edits(check, text, slot, verdict.case.line, candidate.draft)
            if edits and candidate.chance >= _LEAST_CHANCE:
                fix = Fix(
                    title(faulty.measure, candidate.suspicions),
                    edits,
                    SEARCHED,
                    reason=verdict.reason(candidate),
                )
                ranked.append(Ranked(fix, candidate.chance))
    return sorted(ranked, key=lambda each: -each.confidence)[:MOST_FIXES]


def _is_searched(located: LocatedFinding) -> bool:
    remark = remark_of(located)
    return located.finding.rule.about_rhythm and (remark is None or remark.kind is RemarkKind.SHORT_VOICE)


def _plain(located: LocatedFinding) -> RawFinding:
    """A short voice as its rule would give it, with the length that it should have."""
    assert located.slot and located.slot.result
    is_remark = remark_of(located) is not None
    return (
        located.finding._replace(detail=located.slot.result.summary.length) if is_remark else located.finding
    )


def _edits(check: TimedCheck, text: str, slot: Slot, old: Line, new: Line) -> list[Edit]:
    """None unless the lines differ in types and dots alone, and the text states each of those."""
    if len(old) != len(new) or not all(map(_keeps_its_place, old, new)):
        return []
    changes = list(_changes(check, text, slot, old, new))
    return sorted({edit for edits in changes for edit in edits}) if all(changes) else []


def _keeps_its_place(old: Chord, new: Chord) -> bool:
    if old is new or not (old.value and new.value):
        return old is new
    kept = [(each.items, each.voice, each.grace, each.brackets) for each in (old, new)]
    return kept[0] == kept[1] and old.value.ratio == new.value.ratio and new.length == new.value.length


def _changes(check: TimedCheck, text: str, slot: Slot, old: Line, new: Line) -> Iterator[list[Edit]]:
    """The edits for each note whose value changes."""
    for chord in (after for before, after in zip(old, new, strict=True) if after is not before):
        for tone in chord.tones:
            timed, respelt = check.measures.note(slot, Place(tone.item)), check.kind.respelt
            if chord.value and tone.note.value != chord.value:
                yield respelt(text, timed, chord.value) if timed and respelt else []
