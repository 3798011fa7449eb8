from collections.abc import Iterator

from musicxml_lsp.edit.drafts.draft import Contradiction
from musicxml_lsp.machine.barline import doubt
from musicxml_lsp.machine.state import Guard, Outcome
from musicxml_lsp.rules.base import Place, RawFinding, Rule, RuleOptions, Severity
from musicxml_lsp.rules.examples import Example
from musicxml_lsp.score import words
from musicxml_lsp.score.events import Measure, Shift
from musicxml_lsp.score.items import Note
from musicxml_lsp.score.rounding.durations import tuplet_grids
from musicxml_lsp.score.time import Time, magnitude


class MoveSuspicious(Rule):
    """A backup or a forward goes a distance that no rests could fill.

    **Wrong:** `<forward><duration>46</duration></forward>` at 480 divisions.

    **Right:** 45, which is a 64th and a 128th.

    **Why:** The notes after it land between all beats. Such a move is nearly always what is left of a
    conversion. The shortest rest is a 128th, or the setting `min-rest`.

    **Exceptions:** A move that lands on a barline, on the start or end of an earlier note, on a place
    that rests can reach, or on the grid of a tuplet in its measure; moves that cancel; a move that only
    makes up for rounding or for a wrong duration; a backup whose fault is `voice-overlap`.
    `strict-moves` turns these off, which is the paper's test.
    """

    name = "move-suspicious"
    severity = Severity.WARNING
    about_rhythm = True
    contradiction = Contradiction.MOVE
    example = Example(
        wrong="d480 2/4 C5:960:half <960 v2 >481 E4:240:eighth",
        right="d480 2/4 C5:960:half <960 v2 >480 E4:240:eighth",
    )

    def check(self, measure: Measure, outcome: Outcome, options: RuleOptions) -> Iterator[RawFinding]:
        odd = [shift for shift in measure.shifts if shift.stated % options.min_rest]
        if odd and not options.strict_moves:
            odd = [] if measure.uncertain else _unexplained(measure, outcome, odd, options)
        for shift in odd:
            message = (
                f"This {shift.move.name} of {words.stated(shift.move.duration or 0)} is "
                f"{words.quarters(magnitude(shift.stated))}, which no rests down to "
                f"{words.length(options.min_rest)} add up to."
            )
            yield RawFinding(self, message, Place(shift.index))


def _unexplained(measure: Measure, outcome: Outcome, odd: list[Shift], options: RuleOptions) -> list[Shift]:
    grids = tuplet_grids(measure.events) | {options.min_rest}
    first_at: dict[Time, int] = dict.fromkeys((0, *filter(None, measure.bars.values())), -1)
    for event in measure.events:
        first_at.setdefault(event.onset, event.index)
        first_at.setdefault(event.end, event.index)
    # Moves with no note between them only place directions. What counts is where the last one lands.
    chains: list[list[Shift]] = []
    items = measure.content.items
    for shift in measure.shifts:
        if chains and not any(isinstance(item, Note) for item in items[chains[-1][-1].index : shift.index]):
            chains[-1].append(shift)
        else:
            chains.append([shift])
    suspects = set(odd)
    overlapping = {failed.event.run for failed in outcome.failed(Guard.FOLLOWS_LAST) if failed.event}
    result: list[Shift] = []
    run, displaced = 0, False
    for chain in chains:
        last = chain[-1]
        run += sum(shift.move.backward for shift in chain)
        # What follows an odd move is odd through it, until a backup returns to the start.
        displaced = displaced and all(shift.end > 0 for shift in chain)
        outside = last.end < 0 or last.end > (measure.limit() or last.end)
        lands = last.excused or last.end == chain[0].start or first_at.get(last.end, last.index) < last.index
        if displaced or outside or lands or run in overlapping or any(last.end % grid == 0 for grid in grids):
            continue
        if (found := [shift for shift in chain if shift in suspects]) and not doubt(measure, last):
            result.append(found[-1])
            displaced = True
    return result
