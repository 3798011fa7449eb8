"""Halve, double, dot and undot.

C5 quarter, quarter rest  →  C5 dotted quarter, eighth rest
"""

from collections.abc import Callable, Iterator
from functools import partial

from musicxml_lsp.edit.drafts.draft import Chord
from musicxml_lsp.edit.drafts.fitting import Fitted, Run
from musicxml_lsp.edit.drafts.musical import with_value
from musicxml_lsp.edit.drafts.room import Unfit
from musicxml_lsp.refactor.grants import RETIMED
from musicxml_lsp.refactor.plan import Plan, of_runs
from musicxml_lsp.refactor.selection import Selection
from musicxml_lsp.score.values import TYPES, Value, value_of

_NAMES = list(TYPES)
_MOST_DOTS = 3


def written_value(chord: Chord) -> Value:
    """For a whole-measure rest, the value of its length."""
    value = chord.value if chord.value and chord.value.length == chord.length else value_of(chord.length)
    if value is None:
        raise Unfit("No single written value has this length.")
    return value


def scaled(value: Value, doublings: int) -> Value:
    place = _NAMES.index(value.type) - doublings
    if not 0 <= place < len(_NAMES):
        raise Unfit(f"No written value is {'longer' if doublings > 0 else 'shorter'}.")
    return value._replace(type=_NAMES[place])


def revalued(run: Run, change: Callable[[Value], Value]) -> list[Chord]:
    """Grace notes and gaps stay as they are."""
    if not any(chord.tones and chord.length for chord in run.chords):
        raise Unfit("Grace notes take no time.")
    return [with_value(c, change(written_value(c))) if c.tones and c.length else c for c in run.chords]


def _edit(change: Callable[[Value], Value], run: Run) -> Fitted:
    return run.becomes(revalued(run, change), may_push=not all(chord.is_rest for chord in run.chords))


def halve(selection: Selection) -> Iterator[Plan]:
    yield of_runs(
        selection, f"Halve {selection.name}", partial(_edit, partial(scaled, doublings=-1)), RETIMED
    )


def double(selection: Selection) -> Iterator[Plan]:
    yield of_runs(
        selection, f"Double {selection.name}", partial(_edit, partial(scaled, doublings=1)), RETIMED
    )


def _redotted(by: int, run: Run) -> Fitted:
    def change(value: Value) -> Value:
        if value.dots + by > _MOST_DOTS:
            raise Unfit(f"A note takes at most {_MOST_DOTS} dots.")
        return value._replace(dots=max(value.dots + by, 0))

    if run.inner:
        raise Unfit("The dots of a whole tuplet would break it. Select notes within it.")
    return _edit(change, run)


def dot(selection: Selection) -> Iterator[Plan]:
    yield of_runs(selection, f"Add a dot to {selection.name}", partial(_redotted, 1), RETIMED)


def undot(selection: Selection) -> Iterator[Plan]:
    if not any(chord.length and written_value(chord).dots for chord in selection.chords):
        raise Unfit("There is no dot to remove.")
    yield of_runs(selection, f"Remove a dot of {selection.name}", partial(_redotted, -1), RETIMED)
