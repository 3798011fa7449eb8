"""An element that its siblings leave no room for."""

from collections.abc import Iterator
from itertools import islice, pairwise

from musicxml_lsp.edit.fix import Fix
from musicxml_lsp.edit.xml import Editor, New
from musicxml_lsp.schema.wording import tag
from musicxml_lsp.source.outline import Node

from .kinds import mend, rearranging, removal
from .spot import FEW_CHOICES, ElementSpot, is_copy, names_of, segments, source_of

_OF_A_DRAWN_NOTE = ("chord", "tie", "accidental", "stem", "lyric")


def without_copy(parent: ElementSpot) -> Fix | None:
    """Remove a child that repeats the one before it, if the parent is valid without it."""
    children = parent.node.children
    copies = (at for at, (first, second) in enumerate(pairwise(children), 1) if is_copy(first, second))
    for at in islice(copies, FEW_CHOICES):
        if parent.allows(names_of(children[:at] + children[at + 1 :])):
            return copy_removal(parent.editor, children[at])
    return None


def copy_removal(editor: Editor, node: Node) -> Fix:
    title = f"Remove this {tag(node.name)}"
    return Fix(
        title, editor.remove(node), rearranging("remove a copy", node.name), reason="It only repeats another."
    )


def surplus_fixes(spot: ElementSpot, rival_name: str | None) -> Iterator[Fix]:
    editor, node, parent = spot.editor, spot.node, spot.up.node
    if {node.name, rival_name} == {"tie", "cue"}:
        yield _without_sounding_ties(editor, parent)
    elif {node.name, rival_name} == {"pitch", "rest"}:
        if any(child.name in _OF_A_DRAWN_NOTE for child in parent.children):
            yield Fix(
                "Remove <rest>",
                editor.remove_all(parent, "rest"),
                mend("remove <rest>", "from what looks like a note"),
            )
        else:
            yield Fix(
                "Remove <rest>", editor.remove_all(parent, "rest"), mend("remove <rest>", "nothing tells")
            )
        yield Fix("Remove <pitch>", editor.remove_all(parent, "pitch"), removal("<pitch>"))
    elif (node.name, rival_name) == ("duration", "grace"):
        yield Fix("Remove <duration>", editor.remove(node), mend("remove the duration of a grace note"))
        yield Fix("Remove <grace>", editor.remove_all(parent, "grace"), removal("<grace>"))
    elif rival_name == node.name and any(is_copy(node, o) for o in parent.children if o is not node):
        yield copy_removal(editor, node)
    elif (
        rival_name == node.name
        and spot.kind
        and spot.kind.value
        and (blanks := list(filter(_is_blank, parent.find_all(node.name))))
    ):
        yield Fix(
            f"Remove the empty {tag(node.name)}", editor.remove(blanks[0]), mend("remove an empty twin")
        )
    elif fix := without_copy(spot.up):
        yield fix
    else:
        splits = list(_splits(spot.up))
        yield from splits
        case = (
            "it could have a parent of its own"
            if splits
            else "it has a rival"
            if rival_name
            else "it could stay"
        )
        kind = removal("a surplus element", case)
        this = "this " * (rival_name == node.name)
        yield Fix(f"Remove {this}{tag(node.name)}", editor.remove(node), kind)
        if (rival := parent.find(rival_name) if rival_name else None) and rival is not node:
            yield Fix(f"Remove {'the first ' * bool(this)}{tag(rival.name)}", editor.remove(rival), kind)


def _is_blank(node: Node) -> bool:
    return not node.value and "=" not in node.source[node.start : node.inner_start]


def _splits(spot: ElementSpot) -> Iterator[Fix]:
    """Propose to split one parent into several, where each is then valid."""
    node, kind, editor = spot.node, spot.kind, spot.editor
    if kind is None or len(spot.line) < 2 or node.name == "note":
        return
    first, *others = rows = segments(kind, node.children)
    if not others or not all(spot.allows(names_of(row)) for row in rows):
        return
    if not spot.up.allows_at(spot.up.node.children.index(node), *[node.name] * len(others)):
        return
    kept = [(key, value) for key in kind.attributes if key != "id" and (value := node.get(key))]
    edits = [edit for child in node.children[len(first) :] for edit in editor.remove(child)]
    edits += editor.insert_after(node, *(New(node.name, list(map(source_of, row)), kept) for row in others))
    title = f"Give {tag(others[0][0].name)} a {tag(node.name)} of its own"
    if node.name == "direction-type":
        yield Fix(title, edits, mend("split a parent", "a direction"), reason="Both signs then stay.")
    else:
        yield Fix(title, edits, mend("split a parent", "any other"))


def _without_sounding_ties(editor: Editor, note: Node) -> Fix:
    drawn = {tied.get("type") for tied in note.find_all("notations/tied")}
    ends = [end for tie in note.find_all("tie") if (end := tie.get("type")) and end not in drawn]
    edits = editor.remove_all(note, "tie")
    if not ends:
        return Fix("Remove <tie>", edits, mend("keep the tie of a cue note silent").untried())
    tied = [New("tied", attributes=[("type", end)]) for end in ends]
    if notations := note.find("notations"):
        edits += [edit for new in tied for edit in editor.add(notations, new)]
    else:
        edits += editor.add(note, New("notations", tied))
    return Fix("Replace <tie> by <tied>", edits, mend("keep the tie of a cue note silent"))
