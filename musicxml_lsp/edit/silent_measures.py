"""Adds silent measures."""

from musicxml_lsp.score.events import Context, Measure
from musicxml_lsp.score.time import in_divisions
from musicxml_lsp.source.edits import Edit

from .measures import number_of, renumbered
from .site import EditSite
from .xml import New, escaped, numeral

_MOST_STAVES = 8


def skipped_numbers(site: EditSite) -> int:
    """Between a measure and the next."""
    after = site.neighbour(1)
    own, following = number_of(site.editor), number_of(after.editor) if after else None
    return 0 if own is None or following is None else following - own - 1


def silence(beside: Measure, context: Context) -> list[New]:
    """A whole-measure rest for each staff, in its first voice. With no meter it lasts as long as `beside`."""
    elements = []
    voices: dict[int, str] = {}
    for name, (first, *_) in beside.voices.items():
        if first.voice_name:
            voices.setdefault(first.note.staff, name)
    staves = min(context.staves or 1, _MOST_STAVES)
    for staff in range(1, staves + 1):
        meter = context.meter(staff)
        if length := meter.length if meter else beside.length:
            duration = New("duration", numeral(in_divisions(length, context.divisions or 1)))
            rest = [
                New("rest", "", [("measure", "yes")]),
                duration,
                New("voice", escaped(voices.get(staff, str(staff)))),
            ]
            elements += [
                New("note", rest + [New("staff", str(staff))] * (staves > 1)),
                New("backup", [duration]),
            ]
    return elements[:-1]


def rest_measures(site: EditSite, count: int) -> list[Edit]:
    """Behind a measure of a partwise score. The later ones are renumbered, unless they have left room."""
    editor, first = site.editor, number_of(site.editor)
    rests = silence(site.measure, site.measure.end)
    numbers = (f"X{at}" if first is None else str(first + at) for at in range(1, count + 1))
    edits = editor.insert_after(editor.element, *(editor.sibling([("number", n)], rests) for n in numbers))
    return edits + ([] if first is None else renumbered(site.neighbour(1), first, count))
