"""Adds silent measures."""

from ..score.time import in_divisions
from ..source.edits import Edit
from .measures import number_of, renumbered
from .site import EditSite
from .xml import New, numeral, space_before


def skipped_numbers(site: EditSite) -> int:
    """Between a measure and the next."""
    after = site.neighbour(1)
    own, following = number_of(site.editor), number_of(after.editor) if after else None
    return 0 if own is None or following is None else following - own - 1


def rest_measures(site: EditSite, count: int) -> list[Edit]:
    """Behind a measure of a partwise score. The later ones are renumbered, unless they have left room."""
    editor, end = site.editor, site.measure.end
    meter, first = end.meter(), number_of(editor)
    length = meter.length if meter else site.measure.length
    duration = New("duration", numeral(in_divisions(length, end.divisions or 1)))
    rest = New("note", [New("rest", "", [("measure", "yes")]), duration])
    lead = space_before(editor.source, editor.element.start)
    inner = space_before(editor.source, editor.item(0).start) if editor.element.children else ""
    body = inner + editor.written(rest, inner) if length else ""
    numbers = (f"X{at}" if first is None else first + at for at in range(1, count + 1))
    closing = lead if inner else ""
    edits = editor.insert_after(
        editor.element, *(f'<measure number="{n}">{body}{closing}</measure>' for n in numbers)
    )
    return edits + ([] if first is None else renumbered(site, first, count))
