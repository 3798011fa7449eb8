"""Where the end of a tuplet bracket could go."""

from collections.abc import Iterator
from fractions import Fraction

from ..edit.xml import New
from ..machine.tuplets import is_full, own_counts
from ..score.events import Event
from ..score.items import Mark
from ..source.edits import Edit
from .base import Site

_MOST_CANDIDATES = 3


def other_ends(site: Site, event: Event, mark: Mark, through_marks: bool = False) -> list[tuple[Event, int]]:
    """The notes at which a bracket with this one end would be full, each with its evidence."""
    head = site.measure.head(event)
    line = next(line for line in site.outcome.lines if head in line)
    at = line.index(head)
    ahead = [other for other in (line[at:] if mark.start else line[at::-1]) if other.length]
    found = list(_full_at(ahead, mark, through_marks))
    return sorted(found, key=lambda pair: -pair[1])[:_MOST_CANDIDATES]


def _full_at(ahead: list[Event], mark: Mark, through_marks: bool) -> Iterator[tuple[Event, int]]:
    ratios = [event.note.value.ratio for event in ahead if event.note.value and event.note.value.ratio]
    if not ratios:
        return
    run = [ahead[0]]
    for event in ahead[1:]:
        marks = [other for note in event.notes for other in note.note.brackets if other.number == mark.number]
        if not event.note.in_tuplet or (marks and not through_marks):
            break
        run.append(event)
    for count, event in enumerate(run, 1):
        ratio = min(ratios[:count], key=lambda ratio: Fraction(*ratio))
        if (
            count > 1
            and event.note.value
            and event.note.value.ratio
            and event.note.value.ratio.actual % ratio.actual
        ):
            return
        length = max(event.end, run[0].end) - min(event.onset, run[0].onset)
        last = count == len(run) and not through_marks
        counts = own_counts(ratio, mark.actual, (None,) * (mark.number != "1"))
        if is_full(length, 0, ratio, counts) or last:
            # Likeliest is the stated number of the notes' own value, at the end of their beam.
            exact = 2 * any(length == other.length * ratio.actual for other in run[:count])
            beam = dict(event.note.beams).get("1") == ("end" if mark.start else "begin")
            yield (
                event,
                4 * last
                + exact
                + beam
                + 2 * is_full(length, 0, ratio, frozenset([ratio.actual]))
                - 4 * (count == 1),
            )


def add_end(site: Site, event: Event, mark: Mark, start: bool) -> list[Edit]:
    """Write one end of a bracket, with the number of its other end."""
    editor = site.editor
    numbered = mark.number != "1" or any(
        node.get("number") for node in editor.element.find_all("note/notations/tuplet")
    )
    attributes = [("type", "start" if start else "stop"), *([("number", mark.number)] * numbered)]
    return editor.add_notation(editor.item(event.index), New("tuplet", "", attributes))
