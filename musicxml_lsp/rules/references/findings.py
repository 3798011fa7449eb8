"""Words what a reference says against a measure, and names the grounds on which its fix may be trusted."""

from collections.abc import Iterable, Sequence
from enum import StrEnum
from typing import NamedTuple

from musicxml_lsp.compare.elements import clef_name, key_name
from musicxml_lsp.reference.collation import Collation
from musicxml_lsp.reference.differences import described
from musicxml_lsp.reference.proof import FalseMeasure, Fault, LostMeasures, WrongMeter, WrongSigns
from musicxml_lsp.reference.signs import WrongSign
from musicxml_lsp.reference.spelling import roughly_spelt
from musicxml_lsp.reference.tones import BareMeasure
from musicxml_lsp.reference.voting import Rival
from musicxml_lsp.rules.base import Place, RawFinding, Rule
from musicxml_lsp.score import words

_MOST_RELATED = 100


class Grounds(StrEnum):
    """How the score and its reference stand to each other. Two careful editions may differ on purpose."""

    AGREED = "several references agree"
    DISPUTED = "the references disagree"
    DOUBTFUL = "the reference is doubtful"
    MISREAD = "the score is misread"
    SUSPECT = "the measure is suspect"
    CAREFUL = "both are careful"


class Objection(NamedTuple):
    """The `detail` of a finding."""

    fault: Fault | Sequence[Rival]
    is_misread: bool
    """The score as a whole is full of differences, or came from optical recognition and has some."""
    is_suspect: bool
    """The measure has a fault of rhythm."""

    def grounds(self, collation: Collation, votes: int, is_disputed: bool = False) -> Grounds:
        if votes > 1:
            return Grounds.AGREED
        if collation.is_doubtful:
            return Grounds.DOUBTFUL
        if is_disputed:
            return Grounds.DISPUTED
        if self.is_misread:
            return Grounds.MISREAD
        return Grounds.SUSPECT if self.is_suspect else Grounds.CAREFUL


def named(names: Iterable[str]) -> str:
    return words.listed(list(names))


def names_of(collations: Iterable[Collation]) -> str:
    return named(each.edition.name for each in collations)


def sign_name(sign: WrongSign, text: str) -> str:
    return key_name(int(text)) if sign.staff is None else clef_name(text)


def measures(count: int) -> str:
    return f"{count:,} measure{'s' * (count != 1)}"


def of_notes(rule: Rule, objection: Objection, rivals: Sequence[Rival], bar: BareMeasure) -> RawFinding:
    reading, found, names, _ = rivals[0]
    pitches = [roughly_spelt(tone, reading, bar) for tone in found.theirs[:1]]
    message = f"In {named(names)}, {described(found, bar, reading.bar, pitches)}."
    first = min((*found.ours, *found.theirs), key=lambda tone: tone.onset, default=None)
    # A note that we lack is reported on what stands in its place.
    there = (
        t for t in bar.tones if first and t.onset <= max(first.onset, 0) < t.end and t.staff == first.staff
    )
    item = first.item if first and first.item is not None else next((tone.item for tone in there), None)
    return RawFinding(rule, message, Place(item), detail=objection)


def of_fault(rule: Rule, objection: Objection, bar: BareMeasure) -> RawFinding:
    related: tuple[tuple[str, Place], ...] = ()
    match objection.fault:
        case WrongSigns(runs, reading):
            sign, rows, _, mended = runs[0][1]
            message = (
                f"From here on, {reading.edition.name} has the {sign_name(sign, sign.theirs)}, not the "
                f"{sign_name(sign, sign.ours)}. That changes notes in {measures(sum(len(r.readings) for _, r in runs))}"
                + (f" of {len(runs)} parts." if len(runs) > 1 else ".")
            )
            places = (
                Place(measures_on=row - rows.start) for row in [*mended][:_MOST_RELATED] if row != rows.start
            )
            related = tuple(("It changes notes here.", place) for place in places)
        case WrongMeter(rows, meter, reading):
            stated = f", not {bar.meter.label}" if bar.meter else ""
            message = (
                f"For {measures(len(rows))} from here on, {reading.edition.name} is in {meter.label}{stated}."
            )
        case LostMeasures(readings, is_before, collations):
            count = "a measure" if len(readings) == 1 else measures(len(readings))
            message = (
                f"In {names_of(collations)}, there {'is' if len(readings) == 1 else 'are'} {count} more "
            )
            message += f"{'before' if is_before else 'after'} this one."
        case FalseMeasure(collations):
            message = f"In {names_of(collations)}, there is no such measure."
    return RawFinding(rule, message, Place(), related=related, detail=objection)


def of_reference(rule: Rule, name: str, problem: str | None) -> RawFinding:
    """Say that a reference cannot be used. With no `problem`, it is of another piece."""
    if problem is None:
        message = f"The reference {name} seems to be another piece, so nothing is compared with it."
        return RawFinding(rule, message, Place(), detail=False, is_hint=True)
    return RawFinding(rule, f"The reference {name} cannot be used. {problem}", Place(), detail=False)
