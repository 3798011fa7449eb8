"""Takes back what only pads a voice past the barline."""

from ..edit.xml import Editor
from ..score.events import Event, Shift
from ..score.time import Time
from ..score.values import value_of
from ..source.edits import Edit
from .base import Site
from .timing import next_backup, relanded, rewritten


def trim_padding(site: Site, bar: Time, skip: Event | None = None) -> list[Edit]:
    """End at the barline what only pads a voice: hidden or untyped rests, and forwards."""
    measure, editor = site.measure, site.editor
    shorter: dict[Shift | None, Time] = {}
    edits: list[Edit] = []
    for step in measure.steps():
        start = step.onset if isinstance(step, Event) else step.start
        if step.end <= max(bar, start) or (
            skip and next_backup(measure, step.index) is next_backup(measure, skip.index)
        ):
            continue
        kept = max(bar - start, 0)
        if isinstance(step, Shift):
            edits += relanded(editor, step, start + kept - step.end)
        elif not step.note.rest or not (step.note.hidden or step.note.value is None):
            continue
        else:
            edits += _cut_rest(editor, step, kept)
        backup = next_backup(measure, step.index)
        was = step.end - start if isinstance(step, Shift) else step.stated or 0
        shorter[backup] = shorter.get(backup, 0) + was - kept
    for backup, by in shorter.items():
        edits += relanded(editor, backup, by) if backup else []
    return edits


def _cut_rest(editor: Editor, rest: Event, kept: Time) -> list[Edit]:
    node = editor.item(rest.index)
    if not kept:
        return editor.remove(node)
    if rest.note.value and (value := value_of(kept, rest.note.value.ratio) or value_of(kept)):
        return rewritten(editor, rest, value)
    untyped = editor.remove_all(node, "type", "dot", "time-modification")
    return editor.set_duration(rest.index, rest.count(kept)) + untyped
