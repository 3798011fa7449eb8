"""The keys, meters, clefs and divisions that a measure sets, as elements that can be written elsewhere."""

from collections.abc import Iterable, Iterator

from musicxml_lsp.check.measures.sites import SlotSite
from musicxml_lsp.edit.xml import Editor, New, escaped
from musicxml_lsp.score.items import Attributes, Move, Note
from musicxml_lsp.source.edits import Edit
from musicxml_lsp.source.outline import Node, outline

from .directions import at_start, placed

Signs = dict[tuple[str, str | None], Node]
"""By name and staff."""

_STYLES = ("measure-repeat", "beat-repeat", "slash")
_LASTING = (
    *("divisions", "key", "time", "staves", "part-symbol", "instruments", "clef", "staff-details"),
    *(
        "staff-details/staff-tuning",
        "staff-details/capo",
        "transpose",
        "for-part",
        *(f"measure-style/{kind}" for kind in _STYLES),
    ),
)
# What holds where a part has declared nothing.
_DEFAULTS = {
    "key": "<fifths>0</fifths>",
    "clef": "<sign>G</sign><line>2</line>",
    "transpose": "<diatonic>0</diatonic><chromatic>0</chromatic>",
    **{f"measure-style/{kind}": f'<{kind} type="stop"/>' for kind in _STYLES},
}
_LOWER_CLEF = "<sign>F</sign><line>4</line>"


def blocks(site: SlotSite, opening: bool | None = None) -> Iterator[Node]:
    """Its `<attributes>`: all, or those before its first note or move, or those after."""
    is_opening = True
    for index, item in enumerate(site.slot.content.items if site.slot.content else ()):
        is_opening &= not isinstance(item, Note | Move)
        if isinstance(item, Attributes) and opening in (None, is_opening):
            yield site.editor.item(index)


def set_by(attributes: Iterable[Node]) -> Signs:
    signs: Signs = {}
    for node in (node for block in attributes for node in block.children if _name(node) in _LASTING):
        name, staff = _name(node), node.get("number") or ("1" if node.name == "clef" else None)
        signs = {key: old for key, old in signs.items() if key[0] != name or staff not in (None, key[1])}
        signs[name, staff] = node
    return signs


def _name(node: Node) -> str:
    """A measure style goes by its kind. All but a multiple rest hold from their start to their stop."""
    if node.name == "staff-details":
        # Each says only what it changes, so one that sets the staff's size leaves its tuning in force.
        paths = (f"{node.name}/{name}" for name in ("staff-tuning", "capo") if node.find(name))
        return next(paths, node.name)
    is_style = node.name == "measure-style" and node.children
    return f"{node.name}/{node.children[0].name}" if is_style else node.name


def restoring(site: SlotSite) -> Signs:
    """What a measure changes after its first note, as it stood at that note."""
    changed = set_by(blocks(site, opening=False))
    if not changed:
        return {}
    earlier = [site.neighbour(back) for back in range(-site.index, 0)]
    opening = [block for other in earlier if other for block in blocks(other)] + list(
        blocks(site, opening=True)
    )
    stood = set_by(opening)
    # A lower staff may get its first clef behind a backup, which is still on the first beat.
    declared = stood | set_by(node for _, node, time in placed(site, "attributes") if not time)
    signs: Signs = {}
    for (name, staff), node in changed.items():
        is_new = all((name, each) not in known for each in (staff, None) for known in (declared, signs))
        if is_new and name in _DEFAULTS and not any(kind.get("type") == "stop" for kind in node.children):
            signs[name, staff] = _default(node, staff)
    # A sign for all staves undoes those for one, so these are restated behind it.
    for_all = {name for name, staff in (*changed, *stood) if staff is None} & {name for name, _ in changed}
    return signs | {key: node for key, node in stood.items() if key in changed or key[0] in for_all}


def _default(like: Node, staff: str | None) -> Node:
    """The second staff starts in the bass clef, as in the pictures."""
    inner = _LOWER_CLEF if (like.name, staff) == ("clef", "2") else _DEFAULTS[_name(like)]
    number = f' number="{escaped(staff)}"' if staff and like.get("number") else ""
    return outline(f"<{like.name}{number}>{inner}</{like.name}>").children[0]


def _in_order(signs: Signs) -> list[Node]:
    return sorted(signs.values(), key=lambda node: _LASTING.index(_name(node)))


def block_of(signs: Signs) -> list[New]:
    children = [node.source[node.start : node.end] for node in _in_order(signs)]
    return [New("attributes", children)] if signs else []


def handed_on(signs: Signs, site: SlotSite) -> list[Edit]:
    """Set them at the start of a measure, unless it sets them itself."""
    editor, opening = site.editor, list(blocks(site, opening=True))
    own = set_by(opening)
    signs = {key: node for key, node in signs.items() if key not in own and (key[0], None) not in own}
    if not signs:
        return []
    first = next((child for child in editor.element.children if child.name != "print"), None)
    if first and first.name == "attributes" and first.children:
        return [edit for node in _in_order(signs) for edit in _added(editor, first, node)]
    return editor.insert_before(first, *block_of(signs)) if first else editor.insert_first(*block_of(signs))


def stated_at_start(site: SlotSite, sign: New) -> list[Edit]:
    """Add a sign for all staves to the start of a measure. The measure's own signs for one staff override it."""
    editor = site.editor
    if block := next((block for block in blocks(site, opening=True) if block.children), None):
        own = block.find(sign.name)
        return editor.insert_before(own, sign) if own else editor.add(block, sign)
    return at_start(site, New("attributes", [sign]))


def _added(editor: Editor, block: Node, node: Node) -> list[Edit]:
    text = node.source[node.start : node.end]
    if node.name == "measure-style":
        return editor.insert_after(block.children[-1], text)
    # Behind the measure's own sign for one staff, a sign for all staves would override that.
    if node.name != "clef" and not node.get("number") and (own := block.find(node.name)):
        return editor.insert_before(own, text)
    return editor.add(block, node)
