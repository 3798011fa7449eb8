"""Adds repeat signs and the ends of endings to a measure's barlines."""

from musicxml_lsp.edit.site import EditSite
from musicxml_lsp.edit.xml import New
from musicxml_lsp.source.edits import Edit
from musicxml_lsp.source.outline import Node

_STYLES = {"left": "heavy-light", "right": "light-heavy"}


def add_repeat(site: EditSite, forward: bool, times: str | None = None) -> list[Edit]:
    attributes = [("direction", "forward" if forward else "backward"), *([("times", times)] if times else [])]
    return _add(site, "left" if forward else "right", New("repeat", "", attributes))


def add_ending(site: EditSite, kind: str, number: str) -> list[Edit]:
    ending = New("ending", "", [("number", number), ("type", kind)])
    return _add(site, "left" if kind == "start" else "right", ending)


def suits(barline: Node, forward: bool) -> bool:
    """Tell whether it stands on the side of such a repeat, and does not have the style of the opposite one."""
    side, other = ("left", "right") if forward else ("right", "left")
    stands = barline.get("location") or ("right" if barline.source.find("<note", barline.end) < 0 else None)
    return stands == side and all(s.value != _STYLES[other] for s in barline.find_all("bar-style"))


def remove_sign(site: EditSite, barline: Node, sign: Node) -> list[Edit]:
    """Remove a sign from its barline. A repeat sign takes its heavy line with it."""
    gone = [sign, *(barline.find_all("bar-style") if sign.name == "repeat" else ())]
    nodes = [barline] if len(gone) == len(barline.children) and barline.name == "barline" else gone
    return [edit for node in nodes for edit in site.editor.remove(node)]


def _add(site: EditSite, side: str, sign: New) -> list[Edit]:
    editor = site.editor
    children = editor.element.children
    for node in editor.element.find_all("barline"):
        if (node.get("location") or "right") == side and not node.find(sign.name):
            return editor.add(node, sign)
    style = [New("bar-style", _STYLES[side])] if sign.name == "repeat" else []
    barline = New("barline", [*style, sign], [("location", side)])
    if not children:
        return editor.fill(editor.element, barline)
    if side == "right":
        return editor.insert_after(children[-1], barline)
    if children[0].name == "print":
        return editor.insert_after(children[0], barline)
    return editor.insert_before(children[0], barline)
