"""Sets, adds and removes time signatures."""

from collections.abc import Iterator, Sequence

from musicxml_lsp.edit.site import EditSite
from musicxml_lsp.edit.xml import Editor, New, escaped
from musicxml_lsp.score.items import Attributes, Meter
from musicxml_lsp.score.meter.metering import metering_of
from musicxml_lsp.source.edits import Edit
from musicxml_lsp.source.outline import Node

_SYMBOLS = {"common": "4/4", "cut": "2/2"}


def set_meters(first: EditSite, meters: Sequence[Meter | None], tidy: bool = False) -> list[Edit]:
    """Give each measure from `first` on its meter, where None leaves it the stated one. Later ones keep theirs.

    With `tidy`, a time signature is removed that would only repeat the one before it.
    """
    edits: list[Edit] = []
    site: EditSite | None = first
    in_force = first.measure.start.stated_meter()
    for wanted in (*meters, None):
        if site is None:
            break
        if not site.summary.broken:
            stated = site.measure.meters.stated_meter()
            meter, times = wanted or stated, list(_times(site))
            if meter and not times and meter != in_force:
                edits += _added(site, meter)
            elif meter and meter != stated:
                for attributes, time in times:
                    is_needless = tidy and meter == in_force
                    editor = site.editor
                    edits += _removed(editor, attributes, time) if is_needless else _set(editor, time, meter)
            if wanted and stated:
                edits += _fitted_rests(site, stated, wanted)
            in_force = meter
        site = site.neighbour(1)
    return edits


def without_meter(site: EditSite) -> list[Edit]:
    """Remove the time signatures at the start of a measure."""
    return [edit for attributes, time in _times(site) for edit in _removed(site.editor, attributes, time)]


def _times(site: EditSite) -> Iterator[tuple[Node, Node]]:
    for item, sign, onset, _ in site.measure.signs:
        if isinstance(sign, Attributes) and sign.meters and not onset:
            attributes = site.editor.item(item)
            yield from ((attributes, time) for time in attributes.find_all("time"))


def symbol_of(site: EditSite) -> str | None:
    """Return the meter for which the symbol of a measure's time signature stands, such as `2/2`."""
    return next((_symbol(time) for _, time in _times(site)), None)


def _symbol(time: Node) -> str | None:
    return _SYMBOLS.get(time.get("symbol") or "")


def _figures(meter: Meter) -> list[New]:
    fractions = (fraction.partition("/") for fraction in meter.label.split(" + "))
    return [
        new
        for upper, _, lower in fractions
        for new in (New("beats", escaped(upper)), New("beat-type", escaped(lower)))
    ]


def _added(site: EditSite, meter: Meter) -> list[Edit]:
    editor, time = site.editor, New("time", _figures(meter))
    for child in editor.element.children:
        if child.name == "attributes":
            return editor.add(child, time)
        if child.name not in ("print", "barline"):
            return editor.insert_before(child, New("attributes", [time]))
    return editor.insert_first(New("attributes", [time]))


def _set(editor: Editor, time: Node, meter: Meter) -> list[Edit]:
    old, new = [child for child in time.children if child.name in ("beats", "beat-type")], _figures(meter)
    edits = [
        edit
        for node, figure in zip(old, new, strict=False)
        for edit in editor.set_text(node, str(figure.content))
    ]
    edits += [edit for node in old[len(new) :] for edit in editor.remove(node)]
    if old and len(new) > len(old):
        edits += editor.insert_after(old[-1], *new[len(old) :])
    if _symbol(time) not in (None, meter.label):
        edits += editor.set_attribute(time, "symbol", "normal")
    return edits


def _removed(editor: Editor, attributes: Node, time: Node) -> list[Edit]:
    return editor.remove(attributes if len(attributes.children) == 1 else time)


def _fitted_rests(site: EditSite, stated: Meter, meter: Meter) -> list[Edit]:
    """Give the new meter's length to measure rests that have the old one's, and to the backups between them."""
    measure = site.measure
    if not site.summary.silent or meter.length == stated.length:
        return []
    if metering_of(measure, silent=True).held != stated.length:
        return []
    steps = [step for step in measure.steps() if step.stated in (stated.length, -stated.length)]
    return [edit for step in steps for edit in site.editor.set_duration(step.index, step.count(meter.length))]
