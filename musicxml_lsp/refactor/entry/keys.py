"""What each key of note entry does. The keys are those of MuseScore."""

from collections.abc import Callable
from contextlib import suppress
from functools import partial
from typing import NamedTuple

from musicxml_lsp.check.document import Document
from musicxml_lsp.edit.drafts.room import Unfit
from musicxml_lsp.refactor.bench import Bench
from musicxml_lsp.refactor.notes.values import scaled
from musicxml_lsp.refactor.staff_voices import MOST_VOICES, nth_voice, voices_on
from musicxml_lsp.refactor.tied import NoteAt
from musicxml_lsp.score.values import Value
from musicxml_lsp.source.edits import Edit, Span

from . import moving, writing
from .desk import Desk
from .state import EntryState

_DIGITS = ("64th", "32nd", "16th", "eighth", "quarter", "half", "whole", "breve")

NoteIndex = tuple[int, int, int]
"""A note's part, its measure, and its place among that measure's children."""


class Pressed(NamedTuple):
    """What a key has come to. All but the edits describe the text after them."""

    edits: list[Edit]
    span: Span
    """The selected note."""
    state: EntryState
    selected: NoteIndex | None
    ahead: NoteIndex | None
    """The note or rest at the caret. At the end of the score, or in a gap, there is none."""
    voice: int
    """The caret's voice among those of its staff, counted from 1."""
    title: str = ""
    refusal: str = ""


def _go(desk: Desk, spot: NoteAt | None) -> None:
    if spot:
        desk.select(*spot)
        _arrive(desk)


def _arrive(desk: Desk) -> None:
    """Unless the person is writing, the current value becomes that of the selected note."""
    desk.change(after=False, pieces=1, voice="")
    event = desk.selected[1]
    if event and (value := event.note.value) and not (desk.state.writing or event.note.rest):
        desk.change(type=value.type, dots=value.dots)


def _leave(desk: Desk) -> None:
    desk.change(writing=False)
    _arrive(desk)


def _toggle(desk: Desk) -> None:
    if desk.state.writing:
        _leave(desk)
    else:
        desk.change(writing=True)


def _to_caret(desk: Desk) -> None:
    """Select what the caret stands on, which after a typed note is the next one."""
    if desk.state.after:
        _go(desk, moving.along(desk.document, desk.place, desk.selected, 1))


def _left(desk: Desk) -> None:
    if desk.state.after:
        _arrive(desk)
    else:
        _go(desk, moving.along(desk.document, desk.place, desk.selected, -1))


def _right(desk: Desk) -> None:
    """From the last note, the caret goes on to the end of the score."""
    _to_caret(desk)
    if spot := moving.along(desk.document, desk.place, desk.selected, 1):
        _go(desk, spot)
    else:
        desk.change(writing=True, after=True)


def _by_measure(step: int, desk: Desk) -> None:
    _to_caret(desk)
    _go(desk, moving.measure_start(desk.document, desk.place, step))


def _to_end(step: int, desk: Desk) -> None:
    _go(desk, moving.outermost(desk.document, desk.place, step))


def _across(step: int, desk: Desk) -> None:
    """Within a chord, the caret stays."""
    site, event = desk.note
    spot = moving.across(site, event, step)
    if spot and spot[1] in site.measure.head(event).notes:
        desk.select(*spot)
    else:
        _go(desk, spot)


def _voice(rank: int, desk: Desk) -> None:
    desk.change(writing=True, voice="")
    caret = desk.caret
    site = caret.site(desk.document) if caret.exists_in(desk.document) else desk.selected[0]
    desk.change(voice=nth_voice(site, caret.staff, rank))


def _dot(desk: Desk) -> None:
    writing.choose(Value(desk.state.type, int(not desk.state.dots)), desk)


def _scale(doublings: int, desk: Desk) -> None:
    writing.choose(scaled(desk.state.value, doublings), desk)


def _edit(name: str, desk: Desk) -> None:
    desk.edit(name)


KEYS: dict[str, Callable[[Desk], None]] = {
    **{step: partial(writing.letter, step) for step in "ABCDEFG"},
    **{f"Shift+{step}": partial(writing.chord_note, step) for step in "ABCDEFG"},
    **{str(digit): partial(writing.choose, Value(name)) for digit, name in enumerate(_DIGITS, 1)},
    **{f"Ctrl+{count}": partial(writing.tuplet, count) for count in range(2, 10)},
    **{f"Ctrl+Alt+{rank + 1}": partial(_voice, rank) for rank in range(MOST_VOICES)},
    "0": writing.rest,
    ".": _dot,
    "Q": partial(_scale, -1),
    "W": partial(_scale, 1),
    "T": writing.tie,
    "R": writing.repeat,
    "Delete": writing.delete,
    "Backspace": writing.backspace,
    "ArrowUp": partial(_edit, "semitoneUp"),
    "ArrowDown": partial(_edit, "semitoneDown"),
    "Ctrl+ArrowUp": partial(_edit, "octaveUp"),
    "Ctrl+ArrowDown": partial(_edit, "octaveDown"),
    "Alt+Shift+ArrowUp": partial(_edit, "stepUp"),
    "Alt+Shift+ArrowDown": partial(_edit, "stepDown"),
    "ArrowLeft": _left,
    "ArrowRight": _right,
    "Ctrl+ArrowLeft": partial(_by_measure, -1),
    "Ctrl+ArrowRight": partial(_by_measure, 1),
    "Alt+ArrowUp": partial(_across, -1),
    "Alt+ArrowDown": partial(_across, 1),
    "Home": partial(_to_end, -1),
    "End": partial(_to_end, 1),
    "N": _toggle,
    "Escape": _leave,
    "Click": _leave,
    # It only tells where the caret is.
    "Show": lambda _: None,
}
_OUTSIDE_MEASURES = ("N", "Home", "End", "ArrowLeft", "ArrowRight")


def press(document: Document, offset: int, state: EntryState, key: str) -> Pressed:
    """Work out a key, with the cursor at an offset. The document must be up to date, and is left as it was.

    Raises Unfit if the cursor is in no measure. Any other refusal is part of the result, and has no edits.
    """
    offset = _in_measure(document, offset, key)
    slot = document.slots[document.text.locate(offset)[0]]
    assert slot is not None
    results: list[Pressed] = []

    def attempt(action: Callable[[Desk], None]) -> Pressed:
        bench = Bench(document, Span(offset, offset), slot.part)
        desk = Desk(bench, state)

        def steps() -> None:
            if state.place != _place_of(desk):
                _leave(desk)
            action(desk)
            results.append(_outcome(desk))

        edits, span = bench.carry_out(steps)
        return results[-1]._replace(edits=edits, span=span)

    try:
        return attempt(KEYS[key])
    except Unfit as refusal:
        # A value is chosen even if the selected note cannot take it, since a letter may follow.
        chooses = key in (".", "Q", "W") or (key.isdigit() and key != "0")
        return attempt(partial(_choose_only, key) if chooses else KEYS["Show"])._replace(refusal=str(refusal))


def _choose_only(key: str, desk: Desk) -> None:
    was_writing = desk.state.writing
    desk.change(writing=True)
    with suppress(Unfit):
        KEYS[key](desk)
    desk.change(writing=was_writing)


def _in_measure(document: Document, offset: int, key: str) -> int:
    """From the header, entry starts at the first note, unless a key would write over that unseen."""
    if document.slots[document.text.locate(offset)[0]]:
        return offset
    first = next(filter(None, document.slots), None)
    if first is None:
        raise Unfit("This score has no measures.")
    if key not in _OUTSIDE_MEASURES and not all(note.rest for note in document.score.content(first).notes):
        raise Unfit("Click a note or a rest first.")
    return document.text.start(first.chunk) + document.element(first).start + 1


def _place_of(desk: Desk) -> str:
    part, measure, _, voice, onset = desk.place
    return f"{part} {measure} {voice} {onset}"


def _outcome(desk: Desk) -> Pressed:
    site, event = desk.selected
    desk.select(site, event)
    ahead, place, voice = None, desk.place, desk.state.voice or desk.place.voice
    # The next measure may be half typed.
    with suppress(Unfit):
        if (caret := desk.caret).exists_in(desk.document):
            site, voice = caret.site(desk.document), caret.voice
            head = caret.event(site) or caret._replace(voice=place.voice).event(site)
            ahead = (caret.part, caret.measure, head.index) if head else None
    ranks = range(max(len(voices_on(site, place.staff)), MOST_VOICES))
    names = [nth_voice(site, place.staff, rank) for rank in ranks]
    return Pressed(
        [],
        Span(0, 0),
        desk.state._replace(place=_place_of(desk)),
        (place.part, place.measure, event.index) if event else None,
        ahead,
        [*names, voice].index(voice) + 1,
        desk.title,
    )
