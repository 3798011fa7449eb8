"""What stands on a barline. Its style, ending and repeat belong to the form, and its fermata to the music."""

from collections.abc import Sequence

from musicxml_lsp.check.measures.sites import SlotSite
from musicxml_lsp.edit.regrouping import side_of
from musicxml_lsp.edit.xml import Editor, New
from musicxml_lsp.source.edits import Edit
from musicxml_lsp.source.outline import COMMENT, Node

_OF_THE_FORM = ("bar-style", "ending", "repeat")


def barlines(site: SlotSite, side: str) -> list[Node]:
    return [node for node in site.editor.element.find_all("barline") if side_of(node) == side]


def _without(editor: Editor, barline: Node, gone: Sequence[Node]) -> str:
    edits = [edit for child in gone for edit in editor.cut(child.start, child.end)]
    return COMMENT.sub("", editor.edited(barline, edits))


def without_fermata(editor: Editor, barline: Node) -> list[str]:
    """Nothing, where the fermata is all that it has."""
    fermatas = list(barline.find_all("fermata"))
    return [] if fermatas and fermatas == barline.children else [_without(editor, barline, fermatas)]


def taken_away(editor: Editor, barline: Node) -> list[Edit]:
    """It moves to another measure, with its ids. A fermata stays."""
    if not barline.find("fermata"):
        return editor.remove(barline)
    edits = [
        edit
        for node in (barline, *barline.find_all("fermata"))
        for edit in editor.remove_attribute(node, "id")
    ]
    edits += [edit for name in ("segno", "coda") for edit in editor.remove_attribute(barline, name)]
    return edits + [
        edit for child in barline.children if child.name != "fermata" for edit in editor.remove(child)
    ]


def style_moved(editor: Editor, barline: Node) -> tuple[Sequence[New | str], list[Edit]]:
    """Return a barline that has only the style of this one, and the edits that take the style from here."""
    if (style := barline.find("bar-style")) is None:
        return [], []
    new = New("barline", [editor.edited(style, [])], [("location", "right")])
    return [new], editor.remove(style)


def handed_over(site: SlotSite, heir: SlotSite, side: str) -> list[Edit]:
    """The form of a deleted measure's barline. The heir keeps what else its own has."""
    editor = heir.editor
    signs = {c.name: c for node in barlines(site, side) for c in node.children if c.name in _OF_THE_FORM}
    if not signs:
        return []
    old = barlines(heir, side)
    if old and old[0].children:
        edits: list[Edit] = []
        for sign in (signs[name] for name in _OF_THE_FORM if name in signs):
            own, text = old[0].find(sign.name), site.editor.edited(sign, [])
            edits += editor.replace(own.start, own.end, text) if own else editor.add(old[0], sign)
        return edits
    texts = [
        _without(site.editor, node, [child for child in node.children if child.name not in _OF_THE_FORM])
        for node in barlines(site, side)
        if any(child.name in _OF_THE_FORM for child in node.children)
    ]
    if old:
        return editor.replace(old[0].start, old[0].end, "".join(texts))
    children = [child for child in editor.element.children if side == "right" or child.name != "print"]
    if not children:
        return editor.insert_first("".join(texts))
    if side == "right":
        return editor.insert_after(children[-1], *texts)
    return editor.insert_before(children[0], *texts)


def held_between(first: SlotSite, second: SlotSite) -> list[Edit]:
    """Before two measures are joined, the fermata between them gets a barline that is not drawn."""
    editor = second.editor
    for site, side in ((first, "right"), (second, "left")):
        for barline in barlines(site, side):
            if fermatas := [site.editor.edited(node, []) for node in barline.find_all("fermata")]:
                held = New("barline", [New("bar-style", "none"), *fermatas], [("location", "middle")])
                children = editor.element.children
                return editor.insert_before(children[0], held) if children else editor.insert_first(held)
    return []
