"""A measure as bars on a time axis, one lane a voice. It shows the faults that an engraver smooths over."""

from collections.abc import Collection, Iterator
from html import escape

from musicxml_lsp.score.events import Event, Measure, Shift
from musicxml_lsp.score.time import QUARTER, Time

from .drawing import FAULT_COLOUR, Drawing

_WIDTH, _LABELS, _AXIS, _ROW, _GAP = 250, 46, 13, 10, 3
_MOST_ROWS, _MOST_NOTES, _MOST_BEATS = 16, 600, 48
# Shades of the current colour, which read on paper and in a dark theme.
_NOTE, _HIDDEN, _GRID, _OUTSIDE = 0.65, 0.28, 0.2, 0.15


def timeline(measure: Measure, marked: Collection[int], colour: str = FAULT_COLOUR) -> Drawing | None:
    """With some items `marked` in a colour. None for a measure with nothing in it, or too much to read."""
    if sum(map(len, measure.voices.values())) > _MOST_NOTES:
        return None
    lanes = [(events[0], rows) for events in measure.voices.values() if (rows := _rows(events))]
    moves = [shift for shift in measure.shifts if shift.index in marked]
    if not 0 < sum(len(rows) for _, rows in lanes) + len(moves) <= _MOST_ROWS:
        return None
    bar = measure.longest_bar
    first = min([0, *(move.end for move in moves)])
    last = max(measure.length, bar or 0, *(move.end for move in moves), first + 1)

    def x(time: Time) -> float:
        return round(_LABELS + float((time - first) * (_WIDTH - _LABELS - 6) / (last - first)), 1)

    shapes, y = [], _AXIS + _GAP
    for head, rows in lanes:
        shapes.append(_label(0, y + _ROW - 1, _lane_name(head.voice_name or "")))
        for row in rows:
            shapes += [_block(event, x(event.onset), x(event.end), y, marked, colour) for event in row]
            y += _ROW + 1
        y += _GAP
    for move in moves:
        shapes += [
            _label(0, y + _ROW - 1, move.move.name),
            _arrow(move, x(move.start), x(move.end), y, colour),
        ]
        y += _ROW + _GAP

    grid = []
    if bar is not None:
        for start, end in ((first, 0), (bar, last)):
            if end > start:
                box = f'x="{x(start)}" y="{_AXIS}" width="{x(end) - x(start):.1f}" height="{y - _AXIS}"'
                grid.append(f'<rect {box} fill="{FAULT_COLOUR}" opacity="{_OUTSIDE}"/>')
    for number, time in _beats(measure, bar or last):
        grid.append(f'<path d="M{x(time)} {_AXIS}V{y}" stroke="currentColor" opacity="{_GRID}"/>')
        if x(time) - x(0) >= 12 * (number - 1) or number == 1:
            grid.append(_label(x(time), _AXIS - 3, str(number)))
    barlines = [f'<path d="M{x(0)} {_AXIS}V{y}" stroke="currentColor" opacity="{_NOTE}"/>']
    if bar is not None:
        barlines.append(f'<path d="M{x(bar)} 2V{y}" stroke="currentColor" stroke-width="1.5"/>')
    body = "".join([_label(0, _AXIS - 3, "beat"), *grid, *shapes, *barlines])
    return Drawing(_WIDTH, y, f'<g font-family="sans-serif" font-size="10" fill="currentColor">{body}</g>')


def _lane_name(voice: str) -> str:
    """MEI and **kern number the voices of each staff anew, as in "2 of staff 3"."""
    own, _, staff = voice.partition(" of ")
    return f"{staff[:2]}. {staff.partition(' ')[2][:3]}, {own[:2]}" if staff else f"voice {voice[:3]}"


def _rows(events: list[Event]) -> list[list[Event]]:
    """A voice takes one row, and more where its notes overlap."""
    rows: list[list[Event]] = []
    for event in sorted((event for event in events if event.length), key=lambda event: event.onset):
        if row := next((row for row in rows if row[-1].end <= event.onset), None):
            row.append(event)
        else:
            rows.append([event])
    return rows


def _beats(measure: Measure, end: Time) -> Iterator[tuple[int, Time]]:
    beat = meter.beat if (meter := measure.meter()) else QUARTER
    count = -(-end // beat)
    for index in range(count if count <= _MOST_BEATS else 1):
        yield index + 1, index * beat


def _block(event: Event, left: float, right: float, y: int, marked: Collection[int], colour: str) -> str:
    """A note is filled, and a rest is hollow."""
    shade = 1.0
    if not any(note.index in marked for note in event.notes):
        colour, shade = "currentColor", _HIDDEN if event.note.hidden else _NOTE
    paint = f'fill="{colour}"'
    if event.note.rest:
        paint = f'fill="none" stroke="{colour}"' + ' stroke-dasharray="2 1"' * event.note.hidden
    width = max(right - left - 1.5, (right - left) * 0.6, 0.6)
    return f'<rect x="{left + 0.5:.1f}" y="{y}" width="{width:.1f}" height="{_ROW - 1}" {paint} opacity="{shade}"/>'


def _arrow(move: Shift, start: float, end: float, y: int, colour: str) -> str:
    barb = 4 if move.move.backward else -4
    path = f"M{start} {y}v8m0 -4H{end}m{barb} -4l{-barb} 4l{barb} 4"
    return f'<path d="{path}" fill="none" stroke="{colour}" stroke-width="1.5"/>'


def _label(x: float, y: int, text: str) -> str:
    return f'<text x="{x}" y="{y}">{escape(text)}</text>'
