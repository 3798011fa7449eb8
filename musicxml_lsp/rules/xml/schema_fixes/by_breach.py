"""Candidate fixes for what breaks the schema."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import replace

from musicxml_lsp.edit.fix import Fix
from musicxml_lsp.edit.site import EditSite
from musicxml_lsp.edit.xml import Editor
from musicxml_lsp.schema.breaches import Breach, BreachKind
from musicxml_lsp.schema.model import element_type
from musicxml_lsp.schema.spelling import mistyped, nearest
from musicxml_lsp.schema.wording import side, tag
from musicxml_lsp.score.words import quoted
from musicxml_lsp.source.edits import Edit
from musicxml_lsp.source.outline import Node

from .kinds import mend, rearranging, removal
from .loose_text import text_fixes
from .missing import additions
from .spot import ElementSpot, is_copy, moved
from .strays import stray_fixes
from .surplus import copy_removal, surplus_fixes, without_copy
from .values import text_value_fixes, value_fixes
from .witnesses import told_attribute

STRUCTURE = ("part", "measure")


def fixes_for(breach: Breach, editor: Editor, path: str, site: EditSite | None = None) -> Iterator[Fix]:
    line = [editor.element]
    for step in filter(None, path.split("/")):
        line.append(line[-1].find(step) or line[-1])
    node, spot = line[-1], ElementSpot(editor, line, breach.names, site)
    # An element that an entity holds has no place in the text.
    if node.name != breach.name:
        return
    # In the frame, the measures are only stand-ins. An element around them cannot be moved or removed.
    movable = len(line) > 1 and not any(inner.name in STRUCTURE for inner in node.walk())
    if breach.kind is BreachKind.DUPLICATE_ID and movable:
        if any(is_copy(node, other) for other in line[-2].children if other.start < node.start):
            yield copy_removal(editor, node)
            return
    if breach.attribute:
        yield from _attribute_fixes(breach, breach.attribute, spot)
        return
    match breach.kind:
        case BreachKind.VALUE if _is_idle_move(breach):
            yield Fix(
                f"Remove the {tag(line[-2].name)}, which moves nothing",
                editor.remove(line[-2]),
                mend("remove an idle move"),
            )
        case BreachKind.VALUE:
            yield from text_value_fixes(spot, breach.value_type, breach.text)
        case BreachKind.UNKNOWN:
            is_slip = bool(nearest(node.name, breach.options))
            case = (
                "it is mistyped"
                if is_slip
                else "only one fits"
                if len(breach.options) == 1
                else "several fit"
            )
            fixes = _renamings(editor, node, breach.options, case)
            # A name that only resembles a valid one may mean something else, and each letter of a dynamic counts.
            is_open = is_slip and (line[-2].name == "dynamics" or not mistyped(node.name, breach.options))
            yield from (replace(fix, kind=fix.kind.only_offered()) if is_open else fix for fix in fixes)
        case BreachKind.STRAY if movable:
            yield from stray_fixes(spot, [home for home in breach.options if home not in STRUCTURE])
            parent = element_type(breach.names[:-1])
            names = nearest(node.name, parent.grammar.declarations) if parent else []
            yield from _renamings(editor, node, names[:1], "it is valid elsewhere")
        case BreachKind.MISPLACED if movable:
            yield without_copy(spot.up) or _in_order(breach, spot)
            return
        case BreachKind.SURPLUS if movable:
            yield from additions(spot.up, line[-2].children.index(node), breach.options)
            yield from surplus_fixes(spot, breach.sibling)
            return
        case BreachKind.MISSING:
            yield from (
                [fix] if (fix := without_copy(spot)) else additions(spot, breach.distance, breach.options)
            )
            if node.children:
                return
            if node.name == "direction-type" and movable and not _has_other_signs(line[-2], node):
                yield Fix(
                    "Remove the empty <direction>", editor.remove(line[-2]), mend("remove an empty direction")
                )
        case BreachKind.TEXT_INSIDE:
            yield from text_fixes(spot, 0)
            return
        case BreachKind.TEXT_AFTER:
            yield from text_fixes(spot.up, line[-2].children.index(node) + 1)
            return
        case BreachKind.NAMESPACE:
            yield Fix(
                "Remove the namespace",
                _without_attribute(editor, node, "xmlns"),
                mend("remove the namespace"),
            )
            return
    if movable and _can_go(breach, node, line[-2]):
        yield Fix(f"Remove {tag(node.name)}", editor.remove(node), removal("an element"))


def _in_order(breach: Breach, spot: ElementSpot) -> Fix:
    """Make the fix that sorts the children.

    Elements of one name keep their order, since that of unnumbered verses, for one, has a meaning.
    """
    node, parent = spot.node, spot.up.node
    at = parent.children.index(node)
    place = at + breach.distance
    passed = parent.children[place : at + 1] if place < at else parent.children[at:place]
    moving = [each for each in passed if each.name == node.name]
    others = [each.name for each in passed if each.name != node.name] or [node.name]
    sibling = others[0 if place < at else -1] if breach.sibling == node.name else breach.sibling
    return Fix(
        f"Move {tag(node.name)} {side(breach)} {tag(sibling or '')}",
        moved(spot.editor, moving, parent, place),
        rearranging("put an element in order", node.name),
    )


def _has_other_signs(direction: Node, empty: Node) -> bool:
    return any(
        child is not empty and child.name not in ("offset", "voice", "staff") for child in direction.children
    )


def _is_idle_move(breach: Breach) -> bool:
    is_move = breach.name == "duration" and breach.names[-2] in ("backup", "forward")
    return is_move and bool(re.fullmatch(r"0+(?:\.0*)?", breach.text))


def _can_go(breach: Breach, node: Node, parent: Node) -> bool:
    kind = element_type(breach.names[:-1])
    if kind is None or breach.kind in (BreachKind.UNKNOWN, BreachKind.STRAY):
        return True
    return kind.grammar.accepts(child.name for child in parent.children if child is not node)


def _attribute_fixes(breach: Breach, name: str, spot: ElementSpot) -> Iterator[Fix]:
    editor, node, kind = spot.editor, spot.node, spot.kind
    if breach.kind is BreachKind.UNKNOWN_ATTRIBUTE:
        if span := _attribute(node, name):
            for rank, option in enumerate(breach.options):
                # A new prefix may lack its declaration.
                if not option.startswith("xlink:") or name.startswith("xlink:"):
                    yield Fix(
                        f"Rename it to {option}",
                        editor.replace(*span.span("name"), option),
                        mend("rename an attribute", "to another" if rank else "to the nearest"),
                    )
        yield Fix(
            _removing(node, name),
            _without_attribute(editor, node, name),
            mend(
                "remove an unknown attribute", "it may be mistyped" if breach.options else "it is like none"
            ),
        )
        return
    if name.startswith("xlink:") and node.attribute_span(name) is None:
        return
    if breach.kind is BreachKind.DUPLICATE_ID and kind and not kind.attributes[name].required:
        yield from id_fixes(editor, node)
        return
    if breach.kind is not BreachKind.DUPLICATE_ID:
        verb = "Add" if breach.kind is BreachKind.MISSING_ATTRIBUTE else "Set"
        yield from value_fixes(
            breach.value_type,
            breach.text,
            lambda value: (f'{verb} {name}="{value}"', editor.set_attribute(node, name, value)),
            told_attribute(spot, name),
        )
    if kind and not kind.attributes[name].required:
        yield Fix(
            _removing(node, name), _without_attribute(editor, node, name), removal("an invalid attribute")
        )


def _removing(node: Node, name: str) -> str:
    return f"Remove {name}={quoted(node.get(name) or '')} from {tag(node.name)}"


def id_fixes(editor: Editor, node: Node) -> Iterator[Fix]:
    """Propose fixes for an optional id that is taken. Nothing within a score refers to one."""
    if name := node.get("id"):
        # The offset tells it from other copies, in whichever measure they stand.
        fresh = f"{name}-{editor.base + node.start}"
        yield Fix(
            f"Change the id to {quoted(fresh)}",
            editor.set_attribute(node, "id", fresh),
            mend("change a repeated id"),
        )
        yield Fix("Remove the id", _without_attribute(editor, node, "id"), mend("remove a repeated id"))


def _attribute(node: Node, name: str) -> re.Match[str] | None:
    """Match an attribute up to its value's first quote, with the space before it."""
    value = node.attribute_span(name)
    pattern = re.compile(rf"""(?<!\s)\s++(?P<name>{re.escape(name)})\s*+=\s*+["']\Z""")
    return pattern.search(node.source, node.start, value.start) if value else None


def _without_attribute(editor: Editor, node: Node, name: str) -> list[Edit]:
    start, value = _attribute(node, name), node.attribute_span(name)
    return editor.replace(start.start(), value.end + 1, "") if start and value else []


def _renamings(editor: Editor, node: Node, names: Sequence[str], case: str) -> Iterator[Fix]:
    for rank, name in enumerate(names):
        yield Fix(
            f"Rename it to {tag(name)}",
            editor.rename(node, name),
            mend("rename an element", "to another" if rank else case),
        )
