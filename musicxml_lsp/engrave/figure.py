"""The picture of one measure: its notes and, for a fault of timing, its timeline.

It lies on white paper, so it reads the same on any background.
"""

from typing import NamedTuple

from musicxml_lsp.check.document import Document
from musicxml_lsp.check.located import LocatedFinding
from musicxml_lsp.score.items import Move

from .blame import blamed_ids, blamed_items
from .drawing import FIX_COLOUR, Drawing
from .engraver import Engraving
from .excerpts.excerpt import cut
from .timeline import timeline

_MARGIN, _ARROW = 5, 36


class Box(NamedTuple):
    width: int
    height: int


ROOMY = Box(900, 360)


class Picture(NamedTuple):
    """All that a picture needs. It holds nothing that an edit changes, so another thread may draw it."""

    job: Engraving
    timeline: Drawing | None = None
    fixed: Engraving | None = None
    """The same measure after its first fix."""


def finding_figure(document: Document, located: LocatedFinding) -> Picture | None:
    """None unless it stands in a measure that is checked and well-formed."""
    slot = located.slot
    if slot is None or slot.result is None or slot.result.summary.broken:
        return None
    faulty = frozenset(blamed_ids(document, located).get(slot, ()))
    job = Engraving(cut(document, [slot.part], slot.index, slot.index + 1), faulty=faulty)
    measure, item = document.score.site(slot).measure, located.finding.place.item
    at_move = item is not None and isinstance(measure.content.items[item], Move)
    if at_move or located.finding.rule.shows_timeline:
        return Picture(job, timeline(measure, blamed_items(document, located).get(slot, ())))
    return Picture(job)


def before_and_after(notes: Drawing, fixed: Drawing) -> Drawing:
    """Side by side, with an arrow between them."""
    height = max(notes.height, fixed.height)
    arrow = f"M{notes.width + 6:.1f} {height / 2:.1f}h{_ARROW - 12}m-7 -6l7 6l-7 6"
    body = (
        f'<g transform="translate(0 {(height - notes.height) / 2:.1f})">{notes.body}</g>'
        f'<path d="{arrow}" fill="none" stroke="{FIX_COLOUR}" stroke-width="2.5"/>'
        f'<g transform="translate({notes.width + _ARROW:.1f} {(height - fixed.height) / 2:.1f})">{fixed.body}</g>'
    )
    return Drawing(notes.width + _ARROW + fixed.width, height, body)


def compose(notes: Drawing | None, lanes: Drawing | None, box: Box) -> str | None:
    """One SVG within a box. The timeline goes beside the notes or below them, whichever leaves them larger."""
    width, height = box.width - 2 * _MARGIN, box.height - 2 * _MARGIN
    placed: list[tuple[Drawing, float, float, float]] = []
    lanes_scale = _fit(lanes, width, height) if lanes else 0
    if notes and lanes:
        lanes_width, lanes_height = lanes.width * lanes_scale, lanes.height * lanes_scale
        beside = _fit(notes, width - lanes_width - 2 * _MARGIN, height)
        below = _fit(notes, width, height - lanes_height)
        if beside >= below:
            spare = (notes.height * beside - lanes_height) / 2
            placed.append((lanes, 0, max(spare, 0), lanes_scale))
            placed.append((notes, lanes_width + 2 * _MARGIN, max(-spare, 0), beside))
        else:
            placed += [(notes, 0, 0, below), (lanes, 0, notes.height * below, lanes_scale)]
    elif only := notes or lanes:
        placed.append((only, 0, 0, _fit(only, width, height)))
    else:
        return None
    right = round(max(x + drawing.width * scale for drawing, x, _, scale in placed)) + 2 * _MARGIN
    bottom = round(max(y + drawing.height * scale for drawing, _, y, scale in placed)) + 2 * _MARGIN
    body = f'<rect width="{right}" height="{bottom}" rx="4" fill="#fff"/>' + "".join(
        f'<g color="#000" transform="translate({x + _MARGIN:.1f} {y + _MARGIN:.1f}) scale({scale:.4f})">{drawing.body}</g>'
        for drawing, x, y, scale in placed
    )
    return Drawing(right, bottom, body).svg()


def _fit(drawing: Drawing, width: float, height: float) -> float:
    return min(1, width / max(drawing.width, 1), height / max(drawing.height, 1))
