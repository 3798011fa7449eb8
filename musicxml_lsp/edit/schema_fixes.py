"""Candidate fixes for what breaks the schema."""

import re
from collections.abc import Iterator, Sequence

from ..schema.breaches import Breach, BreachKind, nearest
from ..schema.model import element_type
from ..schema.order import places_for
from ..schema.wording import side, tag
from ..score.words import quoted
from ..source.edits import Edit
from ..source.outline import COMMENT, Node
from .fix import Fix, Odds
from .value_guesses import FEW_CHOICES, guesses_at_music, likely_values
from .xml import Editor, New, escaped

STRUCTURE = ("part", "measure")
_OF_A_DRAWN_NOTE = ("chord", "tie", "accidental", "stem", "lyric")
_LOOSE_TEXT = re.compile(
    rf"{COMMENT.pattern}|<\?.*?\?>|(?P<text><!\[CDATA\[.*?\]\]>|[^\s<](?:[^<]*[^\s<])?)", re.DOTALL
)


def fixes_for(breach: Breach, editor: Editor, path: str) -> Iterator[Fix]:
    line = [editor.element]
    for step in filter(None, path.split("/")):
        line.append(line[-1].find(step) or line[-1])
    node = line[-1]
    # An element that an entity holds has no place in the text.
    if node.name != breach.name:
        return
    if breach.attribute:
        yield from _attribute_fixes(breach, breach.attribute, editor, node)
        return
    # In the frame, the measures are only stand-ins. An element around them cannot be moved or removed.
    movable = len(line) > 1 and not any(inner.name in STRUCTURE for inner in node.walk())
    match breach.kind:
        case BreachKind.VALUE if _is_idle_move(breach):
            yield Fix(f"Remove the {tag(line[-2].name)}, which moves nothing", editor.remove(line[-2]))
        case BreachKind.VALUE:
            for value, odds in likely_values(breach.value_type, breach.text):
                yield Fix(
                    f"Set {tag(node.name)} to {value}",
                    editor.set_text(node, escaped(value)),
                    odds=min(odds, Odds.FAIR) if guesses_at_music(editor, node, value) else odds,
                )
        case BreachKind.UNKNOWN:
            is_slip = bool(nearest(node.name, breach.options))
            odds = Odds.DECISIVE if is_slip else Odds.STRONG if len(breach.options) == 1 else Odds.FAIR
            yield from _renamings(editor, node, breach.options, odds)
        case BreachKind.STRAY if movable:
            yield from _rehomings(breach, editor, line)
            parent = element_type(breach.names[:-1])
            names = nearest(node.name, parent.grammar.declarations) if parent else []
            yield from _renamings(editor, node, names[:1], odds=Odds.FAIR)
        case BreachKind.MISPLACED if movable:
            siblings = line[-2].children
            edits = _moved(editor, [node], line[-2], siblings.index(node) + breach.distance)
            yield Fix(
                f"Move {tag(node.name)} {side(breach)} {tag(breach.sibling or '')}", edits, odds=Odds.DECISIVE
            )
            return
        case BreachKind.SURPLUS if movable:
            yield from _surplus_fixes(breach, editor, node, line[-2])
            return
        case BreachKind.MISSING:
            yield from _additions(breach, editor, node)
            if node.children:
                return
        case BreachKind.TEXT_INSIDE | BreachKind.TEXT_AFTER:
            yield Fix(
                "Remove the text",
                _without_text(editor, line, breach.kind is BreachKind.TEXT_AFTER),
                odds=Odds.STRONG,
            )
            return
        case BreachKind.NAMESPACE:
            yield Fix("Remove the namespace", _without_attribute(editor, node, "xmlns"), odds=Odds.STRONG)
            return
    if movable and _can_go(breach, node, line[-2]):
        yield Fix(f"Remove {tag(node.name)}", editor.remove(node), odds=Odds.REMOTE)


def _is_idle_move(breach: Breach) -> bool:
    is_move = breach.name == "duration" and breach.names[-2] in ("backup", "forward")
    return is_move and bool(re.fullmatch(r"0+(?:\.0*)?", breach.text))


def _can_go(breach: Breach, node: Node, parent: Node) -> bool:
    kind = element_type(breach.names[:-1])
    if kind is None or breach.kind in (BreachKind.UNKNOWN, BreachKind.STRAY):
        return True
    return kind.grammar.accepts(child.name for child in parent.children if child is not node)


def _attribute_fixes(breach: Breach, name: str, editor: Editor, node: Node) -> Iterator[Fix]:
    kind = element_type(breach.names)
    if breach.kind is BreachKind.UNKNOWN_ATTRIBUTE:
        if span := _attribute(node, name):
            for rank, option in enumerate(breach.options):
                # A new prefix may lack its declaration.
                if not option.startswith("xlink:") or name.startswith("xlink:"):
                    yield Fix(
                        f"Rename it to {option}",
                        editor.replace(*span.span("name"), option),
                        odds=Odds.DECISIVE if rank == 0 else Odds.FAIR,
                    )
        yield Fix(
            "Remove the attribute",
            _without_attribute(editor, node, name),
            odds=Odds.WEAK if breach.options else Odds.STRONG,
        )
        return
    if name.startswith("xlink:") and node.attribute_span(name) is None:
        return
    if breach.kind is BreachKind.DUPLICATE_ID and kind and not kind.attributes[name].required:
        yield from id_fixes(editor, node)
        return
    for value, odds in (
        likely_values(breach.value_type, breach.text) if breach.kind is not BreachKind.DUPLICATE_ID else ()
    ):
        verb = "Add" if breach.kind is BreachKind.MISSING_ATTRIBUTE else "Set"
        yield Fix(f'{verb} {name}="{value}"', editor.set_attribute(node, name, value), odds=odds)
    if kind and not kind.attributes[name].required:
        yield Fix("Remove the attribute", _without_attribute(editor, node, name), odds=Odds.REMOTE)


def id_fixes(editor: Editor, node: Node) -> Iterator[Fix]:
    """For an optional id that is taken. Nothing within a score refers to one."""
    if name := node.get("id"):
        # The offset tells it from other copies, in whichever measure they stand.
        fresh = f"{name}-{editor.base + node.start}"
        yield Fix(f"Change the id to {quoted(fresh)}", editor.set_attribute(node, "id", fresh))
        yield Fix("Remove the id", _without_attribute(editor, node, "id"), odds=Odds.FAIR)


def _attribute(node: Node, name: str) -> re.Match[str] | None:
    """An attribute up to its value's first quote, with the space before it."""
    value = node.attribute_span(name)
    pattern = re.compile(rf"""(?<!\s)\s++(?P<name>{re.escape(name)})\s*+=\s*+["']\Z""")
    return pattern.search(node.source, node.start, value.start) if value else None


def _without_attribute(editor: Editor, node: Node, name: str) -> list[Edit]:
    start, value = _attribute(node, name), node.attribute_span(name)
    return editor.replace(start.start(), value.end + 1, "") if start and value else []


def _without_text(editor: Editor, line: Sequence[Node], after: bool) -> list[Edit]:
    node, parent = line[-1], line[-1 - after]
    start = node.end if after else node.inner_start
    end = next((child.start for child in parent.children if child.start >= start), parent.inner_end)
    matches = _LOOSE_TEXT.finditer(node.source, start, end)
    return [edit for match in matches if match["text"] for edit in editor.replace(*match.span(), "")]


def _renamings(
    editor: Editor, node: Node, names: Sequence[str], odds: float = Odds.DECISIVE
) -> Iterator[Fix]:
    for rank, name in enumerate(names):
        yield Fix(
            f"Rename it to {tag(name)}", editor.rename(node, name), odds=odds if rank == 0 else Odds.WEAK
        )


def _inserted(editor: Editor, parent: Node, before: int, *new: New | str) -> list[Edit]:
    if before:
        return editor.insert_after(parent.children[min(before, len(parent.children)) - 1], *new)
    if parent.children:
        return editor.insert_before(parent.children[0], *new)
    text = "".join(f"<{each.name}/>" if isinstance(each, New) else each for each in new)
    return editor.set_text(parent, text)


def _moved(editor: Editor, nodes: Sequence[Node], parent: Node, before: int, wrapper: str = "") -> list[Edit]:
    # `remove` leaves the comments of an element behind.
    texts = [COMMENT.sub("", node.source[node.start : node.end]) for node in nodes]
    if wrapper:
        texts = [f"<{wrapper}>{''.join(texts)}</{wrapper}>"]
    staying = [at for at, child in enumerate(parent.children) if child not in nodes]
    if parent.children and not any(at < before for at in staying):
        if not staying:
            first, *others = nodes
            return editor.replace(first.start, first.end, "".join(texts)) + [
                e for n in others for e in editor.remove(n)
            ]
        insertion = editor.insert_before(parent.children[staying[0]], *texts)
    else:
        insertion = _inserted(
            editor, parent, max((at + 1 for at in staying if at < before), default=0), *texts
        )
    return insertion + [edit for node in nodes for edit in editor.remove(node)]


def _place(path: Sequence[str], parent: Node, name: str, wanted: int) -> int | None:
    """Where among a parent's children a new one is valid, as near as can be to a wanted place."""
    kind = element_type(path)
    if kind is None:
        return None
    known = [(at, child.name) for at, child in enumerate(parent.children) if kind.child(child.name)]
    places = places_for(kind.grammar, [name for _, name in known], name)
    return min(
        (known[at - 1][0] + 1 if at else 0 for at in places), key=lambda at: abs(at - wanted), default=None
    )


def _rehomings(breach: Breach, editor: Editor, line: Sequence[Node]) -> Iterator[Fix]:
    node, parent = line[-1], line[-2]
    own, above = tag(node.name), breach.names[:-1]
    if not breach.options and len(line) > 2:
        place = _place(above[:-1], line[-3], node.name, line[-3].children.index(parent) + 1)
        if place is not None:
            yield Fix(
                f"Move {own} out of {tag(parent.name)}",
                _moved(editor, [node], line[-3], place),
                odds=Odds.DECISIVE,
            )
    at = parent.children.index(node)
    for home in breach.options[:FEW_CHOICES]:
        strays = [
            child
            for child in parent.children
            if element_type((*above, home, child.name)) and not element_type((*above, child.name))
        ]
        # The nearest such element before it, or else the first after it.
        existing = next(
            (c for c in (*parent.children[:at][::-1], *parent.children[at:]) if c.name == home), None
        )
        if (
            existing
            and (place := _place((*above, home), existing, node.name, len(existing.children))) is not None
        ):
            yield Fix(
                f"Move {own} into {tag(home)}", _moved(editor, strays, existing, place), odds=Odds.DECISIVE
            )
        elif (place := _place(above, parent, home, at)) is not None:
            yield Fix(
                f"Put {own} in a new {tag(home)}",
                _moved(editor, strays, parent, place, home),
                odds=Odds.STRONG,
            )


def _surplus_fixes(breach: Breach, editor: Editor, node: Node, parent: Node) -> Iterator[Fix]:
    if {node.name, breach.sibling} == {"tie", "cue"}:
        yield _without_sounding_ties(editor, parent)
        return
    if {node.name, breach.sibling} == {"pitch", "rest"}:
        is_drawn = any(child.name in _OF_A_DRAWN_NOTE for child in parent.children)
        yield Fix(
            "Remove <rest>", editor.remove_all(parent, "rest"), odds=Odds.STRONG if is_drawn else Odds.FAIR
        )
        yield Fix("Remove <pitch>", editor.remove_all(parent, "pitch"), odds=Odds.FAIR)
        return
    title = f"Remove {'this ' * (breach.sibling == node.name)}{tag(node.name)}"
    rival = parent.find(breach.sibling) if breach.sibling else None
    same = rival is not None and (rival.name, rival.value) == (node.name, node.value)
    yield Fix(
        title,
        editor.remove(node),
        odds=Odds.STRONG if same or rival is None or rival.name == "grace" else Odds.FAIR,
    )
    if rival and rival is not node and not same:
        yield Fix(f"Remove {'the first ' * (rival.name == node.name)}{tag(rival.name)}", editor.remove(rival))


def _without_sounding_ties(editor: Editor, note: Node) -> Fix:
    drawn = {tied.get("type") for tied in note.find_all("notations/tied")}
    ends = [end for tie in note.find_all("tie") if (end := tie.get("type")) and end not in drawn]
    edits = editor.remove_all(note, "tie")
    if not ends:
        return Fix("Remove <tie>", edits, odds=Odds.DECISIVE, sure=True)
    tied = [New("tied", attributes=[("type", end)]) for end in ends]
    if notations := note.find("notations"):
        edits += [edit for new in tied for edit in editor.add(notations, new)]
    else:
        edits += editor.add(note, New("notations", tied))
    return Fix("Replace <tie> by <tied>", edits, odds=Odds.DECISIVE)


def _additions(breach: Breach, editor: Editor, node: Node) -> Iterator[Fix]:
    """Only children that are valid with nothing in them. What the others should hold is anyone's guess."""
    for name in breach.options if len(breach.options) <= FEW_CHOICES else ():
        kind = element_type((*breach.names, name))
        if kind and kind.grammar.accepts(()) and (kind.value is None or kind.value.accepts("")):
            if not any(attribute.required for attribute in kind.attributes.values()):
                edits = _inserted(editor, node, breach.distance, New(name))
                yield Fix(f"Add <{name}/>", edits, odds=2 * Odds.WEAK if name == "rest" else Odds.WEAK)
