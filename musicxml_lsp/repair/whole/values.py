"""Proposes the fixes of MEI and **kern, which change written values and nothing else.

The search weighs all its causes, so a value is confident only where no lost note or rest explains more.
"""

from musicxml_lsp.check.located import LocatedFinding
from musicxml_lsp.check.measures.slots import Slot
from musicxml_lsp.check.whole.causes import remark_of
from musicxml_lsp.check.whole.document import WholeDocument
from musicxml_lsp.compare.guard import Permit
from musicxml_lsp.edit.drafts.draft import Chord, Line
from musicxml_lsp.edit.fix import Basis, Fix, Kind
from musicxml_lsp.formats.timed import RemarkKind, TimedNote
from musicxml_lsp.repair.measured import UNSURE
from musicxml_lsp.repair.rhythm.faulty_measure import FaultyMeasure
from musicxml_lsp.repair.rhythm.proposals import MOST_FIXES, rank_faulty_lines
from musicxml_lsp.repair.rhythm.titles import title
from musicxml_lsp.repair.rivals import Ranked
from musicxml_lsp.rules.base import Place, RawFinding
from musicxml_lsp.score.values import Value
from musicxml_lsp.source.edits import Edit

_LEAST_CHANCE = 0.01
_VALUE = Kind(
    "rhythm: set a written value",
    Permit(("value", "length"), ("onset", "measure length")),
    basis=Basis.SEARCHED,
)


def value_fixes(document: WholeDocument, located: LocatedFinding) -> list[Ranked]:
    """Return untried fixes, the likeliest first. Where the format's own structure names the value, there is only that.

    Each names its notes in `Fix.on`, by their places among the notes of the timed measure.
    """
    if (slot := located.slot) is None:
        return []
    notes = document.measures.timed(slot).notes
    if (remark := remark_of(located)) and (correction := remark.correction):
        chord = [(slot, at) for at, each in enumerate(notes) if remark.note and _is_with(each, remark.note)]
        return [Ranked(Fix(correction.title, correction.edits, _VALUE, chord), correction.chance)]
    if not _is_searched(located):
        return []
    findings = [_plain(each) for each in document.findings if each.slot is slot and _is_searched(each)]
    faulty = FaultyMeasure(document.score, slot, findings)
    ranked = []
    for ranking in filter(None, rank_faulty_lines(faulty)[1].values()):
        for candidate in ranking.ranked[:MOST_FIXES]:
            revalued = _revalued(document, slot, ranking.faulty.line, candidate.draft)
            if candidate.chance >= _LEAST_CHANCE and (edits := _edits(document, revalued)):
                named = [(slot, at) for at, each in enumerate(notes) if each in revalued]
                words = title(faulty.measure, candidate.corrections)
                fix = Fix(words, edits, _VALUE, named, ranking.reason(candidate))
                # Only the change of one note or chord is made unasked.
                is_single = len({each.onset for each in revalued}) == 1
                ranked.append(Ranked(fix, candidate.chance if is_single else min(candidate.chance, UNSURE)))
    return sorted(ranked, key=lambda each: -each.confidence)[:MOST_FIXES]


def _is_with(timed: TimedNote, head: TimedNote) -> bool:
    return (timed.note.voice, timed.onset, timed.note.grace) == (head.note.voice, head.onset, head.note.grace)


def _is_searched(located: LocatedFinding) -> bool:
    remark = remark_of(located)
    return located.finding.rule.about_rhythm and (remark is None or remark.kind is RemarkKind.SHORT_VOICE)


def _plain(located: LocatedFinding) -> RawFinding:
    """Turn the remark on a short voice into the finding that its rule would give, whose detail is the full length."""
    assert located.slot and located.slot.result
    is_remark = remark_of(located) is not None
    return (
        located.finding._replace(detail=located.slot.result.summary.length) if is_remark else located.finding
    )


def _revalued(document: WholeDocument, slot: Slot, old: Line, new: Line) -> dict[TimedNote, Value]:
    """Return the new value of each note that gets one, or nothing if the lines differ in more than types and dots."""
    if len(old) != len(new) or not all(map(_keeps_its_place, old, new)):
        return {}
    revalued = {}
    for chord in (after for before, after in zip(old, new, strict=True) if after is not before):
        for tone in chord.tones:
            if chord.value and tone.note.value != chord.value:
                if (timed := document.measures.note(slot, Place(tone.item))) is None:
                    return {}
                revalued[timed] = chord.value
    return revalued


def _edits(document: WholeDocument, revalued: dict[TimedNote, Value]) -> list[Edit]:
    """Return no edits unless the text states each of the values."""
    respelt = document.kind.respelt
    changes = [respelt(document.text, timed, value) if respelt else [] for timed, value in revalued.items()]
    return sorted({edit for edits in changes for edit in edits}) if all(changes) else []


def _keeps_its_place(old: Chord, new: Chord) -> bool:
    if old is new or not (old.value and new.value):
        return old is new
    kept = [(each.items, each.voice, each.grace, each.brackets) for each in (old, new)]
    return kept[0] == kept[1] and old.value.ratio == new.value.ratio and new.length == new.value.length
