"""The fix that silences a finding with a comment."""

from ..analysis.document import Document
from ..analysis.located import LocatedFinding
from ..edit.fix import Fix
from ..edit.xml import Editor
from ..source.comments import ignore_comment
from .ranking import in_document

_NEVER = ("xml-syntax", "unreadable-file", "suppression-unused")


def suppression_throughout(document: Document, located: LocatedFinding) -> Fix:
    """A comment before the root, for a habit, whose findings are too many for a comment each."""
    name, editor = located.finding.rule.name, Editor(document.frame.outline, 0)
    edits = editor.insert_before(editor.element.nearest("0"), ignore_comment(name))
    return in_document(document, Fix(f"Ignore {name} in the whole score", edits))


def suppression(document: Document, located: LocatedFinding) -> Fix | None:
    """A comment before the child of the measure that holds the finding, or before its element in the frame."""
    name, slot, place = located.finding.rule.name, located.slot, located.finding.place
    if name in _NEVER:
        return None
    if slot:
        editor, comments = document.editor(slot), document.comments(slot)
        node = editor.element.nearest("" if place.item is None else str(place.item))
    else:
        editor, comments = Editor(document.frame.outline, 0), document.frame.comments
        around = editor.element.around(document.frame.offset(*document.text.locate(located.span.start)))
        node = around[-1] if around else editor.element.nearest("0")
    earlier = next((c for c in comments if c.rules and c.target == (node.start, node.end)), None)
    if earlier:
        edits = editor.replace(*earlier.span, ignore_comment(*earlier.rules, name))
    else:
        edits = editor.insert_before(node, ignore_comment(name))
    fix = Fix(f"Ignore {name} here", edits)
    return fix if slot else in_document(document, fix)
