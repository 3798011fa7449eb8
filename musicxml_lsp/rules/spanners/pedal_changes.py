"""A change of the pedal that is drawn as a notch in a line, where there is no line."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

from musicxml_lsp.compare.guard import Permit
from musicxml_lsp.edit.fix import Fix, Kind
from musicxml_lsp.machine.spanners import PEDAL_CHANGE, SpannerEnd
from musicxml_lsp.rules.base import Rule, Site

from .spanner_fixes import direction_ends, removed
from .spanner_search import LONGEST_OTHER, Loose

# In measures. Changes that are this close have lost one line, and are one finding.
_SAME_LINE = 8
_START = Kind("pedal: start a line at a change", Permit(("pedal",), anywhere=("pedal",))).only_offered()
_REMOVE = Kind("pedal: remove a change", Permit(("pedal",))).only_offered().untried()


def outside_lines(
    pairs: Sequence[tuple[SpannerEnd, SpannerEnd]], loose: list[SpannerEnd]
) -> list[SpannerEnd]:
    """Return a measure's loose ends without the changes that lie in one of its own lines."""
    return [
        end
        for end in loose
        if end.mark.kind != PEDAL_CHANGE
        or not any(start.key == _line(end) and start.time <= end.time <= stop.time for start, stop in pairs)
    ]


def stray_changes(site: Site, rule: Rule) -> Iterator[SpannerEnd]:
    """Find the first of the changes that follow no start and lead to no stop. A lone end has a finding of its own."""
    loose: Loose = site.digest(rule)
    for (key, _), ends in loose.items():
        strays = (end for end in ends if not _is_in_line(site, rule, end))
        if key[0] == PEDAL_CHANGE and (change := next(strays, None)):
            earlier = site.first_with(rule, {(key, True)}, range(-1, -_SAME_LINE - 1, -1))
            if (
                earlier is None
                or earlier.summary.broken
                or _is_in_line(earlier, rule, earlier.digest(rule)[key, True][-1])
            ):
                yield change


def _is_in_line(site: Site, rule: Rule, change: SpannerEnd) -> bool:
    return _has_end(site, rule, change, -1) or _has_end(site, rule, change, 1)


def _line(change: SpannerEnd) -> tuple[str, str]:
    return "pedal", change.mark.number


def _has_end(site: Site, rule: Rule, change: SpannerEnd, step: int) -> bool:
    """Tell whether the nearest loose end on one side of a change is that of a line around it, or may be."""
    keys = {(_line(change), start) for start in (True, False)}

    def ends_of(there: Site) -> list[SpannerEnd]:
        return sorted(end for key in keys for end in there.digest(rule).get(key, ()))[::step]

    ends = [end for end in ends_of(site) if (end.time - change.time) * step >= 0]
    if not ends and (there := site.first_with(rule, keys, range(step, LONGEST_OTHER * step, step))):
        if there.summary.broken:
            return True
        ends = ends_of(there)
    return bool(ends) and ends[0].start == (step < 0)


def fixes_for(site: Site, change: SpannerEnd) -> Iterator[Fix]:
    editor, owner = site.editor, site.editor.item(change.item)
    node = owner.nearest(change.mark.path)
    start = change._replace(mark=change.mark._replace(kind="pedal"))
    for fix in direction_ends(site, start, owner, node):
        title = f"Make it a start, and {fix.title[0].lower()}{fix.title[1:]}"
        edits = [*editor.set_attribute(node, "type", "start"), *fix.edits]
        yield replace(fix, title=title, edits=edits, kind=_START)
    yield Fix("Remove the change of the pedal", removed(editor, owner, node), _REMOVE)
