"""An element that breaks the schema, with the elements around it and the edits that move elements."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import count

from musicxml_lsp.edit.site import EditSite
from musicxml_lsp.edit.xml import Editor, New
from musicxml_lsp.schema.model import ElementType, element_type
from musicxml_lsp.schema.order import places_for
from musicxml_lsp.source.edits import Edit
from musicxml_lsp.source.outline import COMMENT, Node

FEW_CHOICES = 4
_NEARBY = (-1, 1, -2, 2)


@dataclass(frozen=True, slots=True)
class ElementSpot:
    """An element in its place."""

    editor: Editor
    line: Sequence[Node]
    """From the editor's element down to this one."""
    names: tuple[str, ...]
    """From the score's root down to this one."""
    site: EditSite | None
    """None outside the measures."""

    @property
    def node(self) -> Node:
        return self.line[-1]

    @property
    def kind(self) -> ElementType | None:
        return element_type(self.names)

    @property
    def up(self) -> "ElementSpot":
        return replace(self, line=self.line[:-1], names=self.names[:-1])

    def within(self, name: str) -> Node | None:
        return next((node for node in self.line if node.name == name), None)

    def peers(self, name: str) -> Iterator[Node]:
        """Return the elements of a name in this measure, and then in those beside it, but for this one and its ancestors."""
        near = map(self.site.neighbour, _NEARBY) if self.site else ()
        yield from (
            node for node in self.editor.element.walk() if node.name == name and node not in self.line
        )
        for other in near:
            if other and not other.summary.broken:
                yield from (node for node in other.editor.element.walk() if node.name == name)

    def allows(self, names: Sequence[str]) -> bool:
        """True if these children would be valid, leaving aside those that it cannot have at all."""
        kind = self.kind
        return kind is not None and kind.grammar.accepts(name for name in names if kind.child(name))

    def allows_at(self, at: int, *new: str) -> bool:
        names = names_of(self.node.children)
        return self.allows([*names[:at], *new, *names[at:]])

    def place_for(self, name: str, wanted: int) -> int | None:
        """Find where among its children a new one is valid, as near as can be to a wanted place."""
        if (kind := self.kind) is None:
            return None
        if kind.child(name) and self.allows_at(wanted, name):
            return wanted
        known = [(at, child.name) for at, child in enumerate(self.node.children) if kind.child(child.name)]
        places = places_for(kind.grammar, [name for _, name in known], name)
        return min(
            (known[at - 1][0] + 1 if at else 0 for at in places),
            key=lambda at: abs(at - wanted),
            default=None,
        )


def names_of(nodes: Sequence[Node]) -> list[str]:
    return [node.name for node in nodes]


def text_of(node: Node | None, path: str) -> str | None:
    found = node and node.find(path)
    return found.value if found else None


def is_copy(node: Node, other: Node) -> bool:
    """True if two elements differ only in comments and in white space."""
    return node.name == other.name and _words(node) == _words(other)


def _words(node: Node) -> list[str]:
    return COMMENT.sub("", node.source[node.start : node.end]).replace("<", " <").replace(">", "> ").split()


def free_number(nodes: Sequence[Node]) -> str:
    """Return the lowest `number` that none of these has."""
    taken = {node.get("number") or "1" for node in nodes}
    return next(number for number in map(str, count(1)) if number not in taken)


def segments(kind: ElementType, nodes: Sequence[Node]) -> list[list[Node]]:
    """Cut a row of elements wherever one parent is complete, and the next element could only start another."""
    grammar = kind.grammar
    rows: list[list[Node]] = [[]]
    state = grammar.start
    for node in nodes:
        following = grammar.after([node.name], state)
        if rows[-1] and not following and grammar.may_end(state) and grammar.after([node.name]):
            rows.append([])
            following = grammar.after([node.name])
        rows[-1].append(node)
        state = following
    return rows


def inserted(editor: Editor, parent: Node, before: int, *new: New | str) -> list[Edit]:
    if before:
        return editor.insert_after(parent.children[min(before, len(parent.children)) - 1], *new)
    if parent.children:
        return editor.insert_before(parent.children[0], *new)
    return editor.set_text(parent, "".join(editor.written(each, "") for each in new))


def source_of(node: Node) -> str:
    """Return an element's text without its comments, which `Editor.remove` leaves where they were."""
    return COMMENT.sub("", node.source[node.start : node.end])


def moved(
    editor: Editor, nodes: Sequence[Node], parent: Node, before: int, new: Sequence[New] = ()
) -> list[Edit]:
    """Take elements out, and write them, or the new ones that hold them, in front of one child of a parent."""
    texts: Sequence[New | str] = new or [source_of(node) for node in nodes]
    staying = [at for at, child in enumerate(parent.children) if child not in nodes]
    if parent.children and not staying:
        first, *others = nodes
        text = "".join(editor.written(each, "") for each in texts)
        return editor.replace(first.start, first.end, text) + [e for n in others for e in editor.remove(n)]
    if staying and staying[0] >= before:
        insertion = editor.insert_before(parent.children[staying[0]], *texts)
    else:
        place = max((at + 1 for at in staying if at < before), default=0)
        insertion = inserted(editor, parent, place, *texts)
    return insertion + [edit for node in nodes for edit in editor.remove(node)]
