"""Move notes to the staff above or below. They stay in their voice, which then crosses the staves."""

from collections.abc import Iterator
from dataclasses import replace

from musicxml_lsp.edit.drafts.room import Unfit
from musicxml_lsp.refactor.plan import Plan, of_sounds
from musicxml_lsp.refactor.selection import Selection, notes_named


def staff(selection: Selection) -> Iterator[Plan]:
    spots = [(site, event) for site, event in selection.spots if not event.note.rest]
    if not spots:
        raise Unfit("Put the cursor on a note.")
    own, context = spots[0][1].note.staff, spots[0][1].context
    targets = [other for other in (own + 1, own - 1) if 1 <= other <= (context.staves or 1)]
    if not targets:
        raise Unfit("This part has one staff.")
    free = [target for target in targets if _has_room(selection, target)]
    if not free:
        raise Unfit("The other staff has this voice already, or another meter or transposition.")
    for target in free:
        title = f"Move {notes_named([event for _, event in spots])} to staff {target}"
        moving = (spot for spot in selection.all_spots if not spot[1].note.rest)
        yield of_sounds(
            selection, title, [[(site, e, replace(e.note, staff=target))] for site, e in moving], ("staff",)
        )


def _has_room(selection: Selection, target: int) -> bool:
    """Some programs number the voices of each staff from 1."""
    for site, event in selection.all_spots:
        context, own = event.context, event.note.staff
        if (context.meter(own), context.transposition(own)) != (
            context.meter(target),
            context.transposition(target),
        ):
            return False
        head = site.measure.head(event)
        others = (other for other in site.measure.voices.get(event.voice, ()) if other is not head)
        if any(other.onset < event.end and event.onset < other.end for other in others):
            return False
    return True
