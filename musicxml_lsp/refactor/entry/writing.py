"""The keys that change the score: notes, rests, chords, ties, tuplets and values."""

from collections.abc import Sequence

from musicxml_lsp.edit.drafts.draft import draft_of, timed
from musicxml_lsp.edit.drafts.room import Unfit
from musicxml_lsp.refactor.measures.whole_measures import insert_after
from musicxml_lsp.refactor.notes.pitches import repitched
from musicxml_lsp.refactor.plan import Plan
from musicxml_lsp.refactor.selection import Selection
from musicxml_lsp.refactor.staff_voices import voices_on
from musicxml_lsp.refactor.tied import Ties, has_end
from musicxml_lsp.score import words
from musicxml_lsp.score.items import Pitch
from musicxml_lsp.score.values import Value, value_of
from musicxml_lsp.source.edits import Span

from . import chords, lengths, moving
from .caret import (
    Caret,
    barline_of,
    caret_at,
    check_pitched,
    is_miscounted,
    nearest,
    next_above,
    pitches_of,
    room_of,
    sounded_before,
)
from .desk import Desk
from .flowing import Share, shares_of, typing


def _with_measures(desk: Desk) -> list[Share]:
    """Add measures to all parts until the next note has its time. The selection stays."""
    while (shares := shares_of(desk.document, desk.caret, desk.state.value)) is None:
        add_measure(desk)
    return shares


def add_measure(desk: Desk) -> None:
    """At the end of all parts. An unfinished last measure is filled first, or it would pass for a pickup."""
    caret = desk.place._replace(measure=len(desk.selected[0].slot.part.slots) - 1)
    site = caret.site(desk.document)
    if 0 < (end := site.summary.length) < barline_of(site):
        shares = [Share(caret._replace(onset=end), room_of(site).values(end, barline_of(site) - end))]
        desk.carry_out(lambda selection: typing(selection.document, "Fill the measure", shares, []))
    desk.carry_out(_appending)


def check_silent(desk: Desk) -> None:
    """Raise Unfit if the next note would replace anything but plain rests."""
    for caret, values in _with_measures(desk):
        site, end = caret.site(desk.document), caret.onset + sum(value.length for value in values)
        room = room_of(site)
        for onset, chord in timed(draft_of(site.measure)):
            is_covered = chord.voice == caret.voice and caret.onset <= onset < end
            if is_covered and chord.tones and not room.can_give(chord):
                raise Unfit("The voice has other notes at that time.")


def _appending(selection: Selection) -> Plan:
    document, last = selection.document, selection.slots[0].part.slots[-1]
    start = document.text.start(last.chunk) + document.element(last).start + 1
    return next(insert_after(Selection(document, Span(start, start))))


def type_pitches(
    desk: Desk, pitches: Sequence[Pitch], model: Caret | None = None, is_tied: bool = False
) -> list[Caret]:
    """Type a note, a chord or a rest of the current value at the caret. Return where each of its pieces starts.

    `model` is the chord that it repeats, which also tells the drum or the fret.
    """
    if _is_on_grace(desk):
        raise Unfit("A grace note takes no time. Delete removes it.")
    shares = _with_measures(desk)
    if pitches and not model:
        check_pitched(shares[0].caret.site(desk.document), shares[0].caret)
    title = f"{' '.join(map(str, pitches)) or 'Rest'}, {words.value_name(desk.state.value)}"
    desk.carry_out(lambda selection: typing(selection.document, title, shares, pitches, model, is_tied))
    chain = [caret for share in shares for caret in share.carets()]
    desk.select_at(chain[-1], pitches[-1] if pitches else None)
    desk.change(writing=True, after=True, pieces=len(chain), voice="")
    return chain


def _is_on_grace(desk: Desk) -> bool:
    """Tell whether a grace note was clicked. The caret is then at its main note, which is not meant."""
    event = desk.selected[1]
    return event is not None and event.note.grace and not desk.state.writing


def letter(step: str, desk: Desk) -> None:
    """A note that was clicked is replaced by the pitch nearest to its own. A grace note stays selected."""
    if _is_on_grace(desk):
        pitch = nearest(desk.document, desk.place, step, desk.note[1].note.pitch)
        desk.carry_out(lambda selection: repitched(selection, "", lambda *_: pitch))
        return
    if _is_on_a_member(desk):
        _repitch(step, desk)
        return
    shares, event = _with_measures(desk), desk.selected[1]
    near = event.note.pitch if event and not (desk.state.writing or event.note.rest) else None
    type_pitches(desk, [nearest(desk.document, shares[0].caret, step, near)])


def _is_on_a_member(desk: Desk) -> bool:
    """Tell whether one note of a chord, or the first of tied ones, was clicked. Typing over it would lose the others."""
    site, event = desk.selected
    if event is None or desk.state.writing or event.note.rest or event.note.unpitched:
        return False
    keeps_value = event.note.value is None or event.note.value[:2] == desk.state.value[:2]
    starts_tie = has_end(event, start=True) and not has_end(event, start=False)
    return keeps_value and (starts_tie or bool(site.measure.head(event).chord))


def _repitch(step: str, desk: Desk) -> None:
    """Change only the pitch of the selected note and of those tied to it. Writing goes on after the last of them."""
    site, event = desk.note
    check_pitched(site, desk.place)
    pitch = nearest(desk.document, desk.place, step, event.note.pitch)
    chain = Ties([site]).chain(site, event)
    last = caret_at(desk.document, *max(chain, key=lambda spot: (spot[0].index, spot[1].onset)))
    desk.carry_out(lambda selection: repitched(selection, "", lambda *_: pitch))
    desk.select_at(last, pitch)
    desk.change(writing=True, after=True, pieces=len(chain), voice="")


def rest(desk: Desk) -> None:
    type_pitches(desk, [])


def repeat(desk: Desk) -> None:
    """Type the selected chord once more after it, or at a rest the chord before that."""
    event = desk.note[1]
    desk.change(after=desk.state.after or not event.note.rest)
    if (before := sounded_before(desk.document, desk.caret)) is None:
        raise Unfit("There is no note to repeat.")
    type_pitches(desk, pitches_of(before[1]), caret_at(desk.document, *before))


def tie(desk: Desk) -> None:
    """After a typed note, type it once more and tie the two. On a selected note, tie it to the next or untie it.

    Where rests follow a selected note, it is typed once more only if they give the time.
    """
    site, event = desk.note
    if event.note.rest or event.note.grace:
        raise Unfit("A tie starts at a note.")
    following = moving.along(desk.document, desk.place, desk.note, 1)
    if not desk.state.after and following and not following[1].note.rest:
        desk.edit("tie")
        return
    if not (pitches := pitches_of(site.measure.head(event))):
        raise Unfit("This note has no pitch.")
    was_typed = desk.state.after
    desk.change(after=True, voice="")
    if not was_typed:
        check_silent(desk)
    type_pitches(desk, pitches, desk.place, is_tied=True)


def _pieces(desk: Desk) -> list[Caret]:
    """Return where the pieces of the latest typed note or rest start. The selected one is the last."""
    chain, spot = [desk.place], desk.note
    while len(chain) < desk.state.pieces and (earlier := moving.along(desk.document, chain[0], spot, -1)):
        # An Undo may have put other notes there.
        if not (has_end(spot[1], start=False) or (spot[1].note.rest and earlier[1].note.rest)):
            break
        chain.insert(0, caret_at(desk.document, *(spot := earlier)))
    return chain


def chord_note(step: str, desk: Desk) -> None:
    """Add the next such pitch above the selected chord. On a rest, it is the chord's first note."""
    site, event = desk.selected
    if event is None or event.note.rest:
        letter(step, desk)
        return
    if event.note.grace:
        raise Unfit("Grace notes take no further notes here.")
    chain = _pieces(desk)
    top = max(pitches_of(site.measure.head(event)), key=lambda pitch: pitch.height, default=None)
    if top is None:
        raise Unfit("This note has no pitch.")
    pitch = next_above(chain[0].site(desk.document), chain[0], step, top)
    desk.carry_out(lambda selection: chords.adding(selection.document, chain, pitch))
    desk.select_at(chain[-1], pitch)


def tuplet(count: int, desk: Desk) -> None:
    """Divide the current value at the caret, or else the selected note. The value becomes that of the tuplet's notes."""
    event = desk.selected[1]
    if desk.state.writing or event is None or event.note.rest:
        if len(_with_measures(desk)) > 1:
            raise Unfit("A tuplet cannot cross the barline. Choose a shorter value.")
        # A note that stands there becomes the tuplet's first, so that the next letter keeps its lyric and marks.
        head = (caret := desk.caret).event(caret.site(desk.document))
        pitches = pitches_of(head) if head else []
        type_pitches(desk, pitches, caret if pitches else None)
        desk.change(after=False)
    if (value := desk.note[1].note.value) and value.ratio:
        raise Unfit("This is a tuplet already.")
    desk.edit("tuplet", count)
    if unit := desk.note[1].note.value:
        desk.change(type=unit.type, dots=unit.dots)


def choose(value: Value, desk: Desk) -> None:
    """Make this the current value. A note that was clicked takes it, where that overwrites no other."""
    desk.change(type=value.type, dots=value.dots)
    site, event = desk.selected
    if desk.state.writing or event is None or event.note.grace:
        return
    is_faulty = is_miscounted(site)
    if is_faulty or not (event.note.rest or (event.note.value and event.note.value[:2] == value[:2])):
        place, pitch = desk.place, event.note.pitch
        desk.carry_out(lambda selection: lengths.revaluing(selection, value))
        desk.select_at(place, pitch)


def delete(desk: Desk) -> None:
    """On an extra voice that has only rests, the voice leaves the measure, and the first one is selected."""
    if not lengths.is_idle(*desk.note):
        _delete_note(desk)
        return
    place = desk.place
    desk.carry_out(lengths.dropping_voice)
    site = place.site(desk.document)
    heads = site.measure.voices[voices_on(site, place.staff)[0]]
    desk.select(site, next((head for head in heads if head.end > place.onset), heads[-1]))
    # The next letter must not write over the first voice unasked.
    desk.change(after=False, pieces=1, voice=place.voice if desk.state.writing else "")


def _delete_note(desk: Desk) -> None:
    """A note that was just typed goes with all its pieces."""
    site, event = desk.note
    *earlier, last = _pieces(desk)
    _delete_selected(desk)
    for caret in reversed(earlier):
        desk.select_at(caret, event.note.pitch)
        _delete_selected(desk)
    if site.measure.head(event).chord:
        desk.select_at(last)
    else:
        desk.change(pieces=1)


def _delete_selected(desk: Desk) -> None:
    """A note leaves its chord, or becomes a rest. In a line that is too long, a rest goes."""
    site, event = desk.note
    place = desk.place
    if site.measure.head(event).chord:
        desk.carry_out(lambda selection: chords.removing(*selection.spots[0]))
    elif lengths.is_surplus(site, event.index) or event.note.grace:
        desk.carry_out(lengths.cutting)
        desk.change(after=False)
    elif not event.note.rest:
        if (value := event.note.value or value_of(event.length)) is None:
            raise Unfit("No single written value has this length.")
        shares = [Share(place, [value])]
        title = f"Turn {event.note.pitch or 'the note'} into a rest"
        desk.carry_out(lambda selection: typing(selection.document, title, shares, []))
        desk.change(after=False)
    else:
        desk.change(after=False)
    desk.select_at(place)


def backspace(desk: Desk) -> None:
    """While writing, delete the note before the caret, as in a text."""
    if desk.state.writing and not desk.state.after:
        if (before := moving.along(desk.document, desk.place, desk.selected, -1)) is None:
            return
        desk.select(*before)
        desk.change(after=True)
    _delete_note(desk)
