from collections.abc import Iterable

from musicxml_lsp.edit.fix import Fix
from musicxml_lsp.edit.xml import Editor
from musicxml_lsp.rules.base import RawFinding, Severity
from musicxml_lsp.score.items import FlawKind

from .flaw_rule import FlawRule
from .syntax_fixes import fixes_for


class XmlSyntax(FlawRule):
    """The XML is not well-formed.

    **Wrong:** `<duration>4</durtion>`, or `Rock & Roll`.

    **Right:** `<duration>4</duration>`, and `Rock &amp; Roll`.

    **Why:** No program can open the file. The finding is where the XML stops being well-formed,
    which may be a little after the slip.

    **Exceptions:** None. The measure is not checked further until it is whole; the other measures are.
    A file that is cut short can be closed with a fix, but not unasked, since music may be lost.
    """

    name = "xml-syntax"
    severity = Severity.ERROR
    about_reading = True
    kind = FlawKind.MALFORMED

    def broken_fixes(self, finding: RawFinding, text: str, ends_text: bool) -> Iterable[Fix]:
        return fixes_for(text, finding.message, ends_text, in_frame=False)

    def frame_fixes(self, finding: RawFinding, editor: Editor) -> Iterable[Fix]:
        return fixes_for(editor.source, finding.message, ends_text=True, in_frame=True)
