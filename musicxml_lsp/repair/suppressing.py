"""The fix that silences a finding with a comment."""

from musicxml_lsp.check.document import Document
from musicxml_lsp.check.located import LocatedFinding, locate_roughly
from musicxml_lsp.edit.fix import COMMENT_ONLY, Fix
from musicxml_lsp.edit.xml import Editor
from musicxml_lsp.rules.xml.xml_declaration import XmlDeclaration
from musicxml_lsp.source.comments import ignore_comment
from musicxml_lsp.source.edits import Span
from musicxml_lsp.source.outline import Node

from .finder import in_document


def suppression_throughout(document: Document, located: LocatedFinding) -> Fix:
    """Put a comment before the root. For a habit, it names every rule under which the habit is reported."""
    names = {located.finding.rule.name}
    if habit := located.habit:
        members = (each for each in locate_roughly(document) if each.habit and each.habit.name == habit.name)
        names |= {each.finding.rule.name for each in members}
    editor, rules = Editor(document.frame.outline, 0), sorted(names)
    edits = editor.insert_before(editor.element.nearest("0"), ignore_comment(*rules))
    return in_document(document, Fix(f"Ignore {', '.join(rules)} in the whole score", edits, COMMENT_ONLY))


def suppression(document: Document, located: LocatedFinding) -> Fix | None:
    """Put a comment before the child of the measure that holds the finding, or before its element in the frame.

    For a finding on the tag of the root, a part or a measure, the comment spares what lies inside.
    """
    name, slot, place = located.finding.rule.name, located.slot, located.finding.place
    if not located.finding.rule.can_be_ignored:
        return None
    if isinstance(located.finding.rule, XmlDeclaration):
        return suppression_throughout(document, located)
    if slot:
        editor, comments = document.editor(slot), document.comments(slot)
        node = editor.element.nearest("" if place.item is None else str(place.item))
        at = located.span.start - document.text.start(slot.chunk)
        holds_more = place.item is None and any(
            other.rule.name == name and other.place.item is not None for other in slot.findings
        )
    else:
        editor, comments = Editor(document.frame.outline, 0), document.frame.comments
        at = document.frame.offset(*document.text.locate(located.span.start))
        node = (editor.element.around(at) or [editor.element.nearest("0")])[-1]
        holds_more = bool(node.children)
    tag_only = holds_more and node.start <= at < node.inner_start
    earlier = next((c for c in comments if c.rules and c.target == _reach(node, tag_only)), None)
    if earlier:
        edits = editor.replace(*earlier.span, ignore_comment(*earlier.rules, name, tag_only=tag_only))
    else:
        edits = editor.insert_before(node, ignore_comment(name, tag_only=tag_only))
    fix = Fix(f"Ignore {name} {'here' if tag_only or slot else _where(document, node)}", edits, COMMENT_ONLY)
    return fix if slot else in_document(document, fix)


def _reach(node: Node, tag_only: bool) -> Span:
    return Span(node.start, node.inner_start if tag_only else node.end)


def _where(document: Document, node: Node) -> str:
    """Name the reach of a comment before an element of the frame, if that element holds measures."""
    return {document.root: "in the whole score", "part": "in this part"}.get(node.name, "here")
