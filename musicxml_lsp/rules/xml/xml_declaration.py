import re
from collections.abc import Iterable, Iterator, Sequence
from itertools import islice

from musicxml_lsp.compare.guard import Permit
from musicxml_lsp.edit.fix import Fix, Kind, safe
from musicxml_lsp.edit.xml import Editor
from musicxml_lsp.formats.musicxml.frame import Frame
from musicxml_lsp.rules.base import FIRST_LETTERS_OUTSIDE_ASCII, PartShape, Place, RawFinding, Rule, Severity
from musicxml_lsp.rules.examples import changed
from musicxml_lsp.score.words import quoted
from musicxml_lsp.source.code_pages import readings
from musicxml_lsp.source.declaration import Declaration, doctype_complaint
from musicxml_lsp.source.edits import Edit, Span
from musicxml_lsp.source.encoding import Form

_MOST_READINGS = 4
_CORRECT = safe("declaration: say what the bytes show")
_GUESS = Kind("declaration: name a likely encoding", Permit())


class XmlDeclaration(Rule):
    """The start of the file makes XML parsers refuse it, or misread its letters.

    **Wrong:** A blank line before `<?xml … ?>`, or `encoding="UTF-8"` in a file that is saved as Latin-1.
    Plain XML in a file named `.mxl`, where programs expect a zip archive.

    **Right:** The declaration is the very first thing in the file, and names the encoding of its bytes.
    A file with no declaration is in UTF-8.

    **Why:** This checker reads such a file, and checks the rest of it as usual. Most programs do not open
    it. Declaring the encoding is a safe fix where the bytes leave no doubt. Else each likely encoding is
    offered, with a word as it would read.

    **Exceptions:** A text that comes with no file, as in `check_text`, has no bytes to compare. The editor
    compares the bytes that were last saved. A suppression comment for this rule holds for the whole file.
    """

    name = "xml-declaration"
    severity = Severity.WARNING
    has_safe_fix = True
    example = changed(
        """
        <?xml encoding="UTF-8" version="1.0"?>
        <score-partwise version="4.0">
          <part-list>
            <score-part id="P1"><part-name/></score-part>
          </part-list>
          <part id="P1"><measure number="1"/></part>
        </score-partwise>
        """,
        old='encoding="UTF-8" version="1.0"',
        new='version="1.0" encoding="UTF-8"',
        suffix=".musicxml",
    )

    def check_frame(self, frame: Frame, parts: Sequence[PartShape] | None) -> Iterator[RawFinding]:
        text, form = frame.text, frame.form
        declaration = Declaration.of(text)
        # Some editors, and Python's own UTF-8 codec, leave the byte-order mark in the text.
        start = 1 if text.startswith("\ufeff") and not (form and form.mark) else 0
        lead = text[start : declaration.span.start] if declaration else ""
        if "\ufeff" in lead or (not declaration and text.startswith("\ufeff", start)):
            fix = Fix("Remove the second mark", [Edit(start, start + max(len(lead), 1), "")], _CORRECT)
            yield self._found("The file has a second byte-order mark.", Span(start, start + 1), [fix])
        elif declaration and lead:
            fix = Fix(
                "Remove the space before the declaration", [Edit(start, start + len(lead), "")], _CORRECT
            )
            message = "The XML declaration must be the very start of the file, but space stands before it."
            yield self._found(message, declaration.span, [fix])
        if declaration and not declaration.is_well_formed:
            right = declaration.rewritten()
            fix = Fix("Correct the declaration", [Edit(*declaration.span, right)], _CORRECT)
            yield self._found(f"XML parsers refuse this declaration. Write {right}.", declaration.span, [fix])
        elif form and not form.agrees_with(declaration.encoding if declaration else None):
            yield self._wrong_encoding(frame, form, declaration)
        if form and form.lacks_archive:
            message = (
                "The file is named .mxl, but holds plain XML and no zip archive, so other programs refuse it. "
                "Rename it to end in .musicxml."
            )
            yield self._found(message, declaration.span if declaration else Span(start, start + 1), [])
        if frame.doctype and (complaint := doctype_complaint(text[slice(*frame.doctype)])):
            yield self._found(
                f"XML parsers refuse this DOCTYPE: {complaint.rstrip('. ')}.", frame.doctype, []
            )

    def _wrong_encoding(self, frame: Frame, form: Form, declaration: Declaration | None) -> RawFinding:
        declared = declaration.encoding if declaration else None
        span = (declaration.encoding_span or declaration.span) if declaration else Span(0, 1)
        claim = f"declares {quoted(declared)}" if declared else "declares no encoding, which means UTF-8"

        def declare(encoding: str) -> list[Edit]:
            if declaration is None:
                line_end = re.search(r"\r\n?|\n|\Z", frame.text)
                return [
                    Edit(
                        0, 0, f'<?xml version="1.0" encoding="{encoding}"?>{line_end[0] if line_end else ""}'
                    )
                ]
            return [Edit(*span, encoding if declared else declaration.rewritten(encoding))]

        if name := form.unicode_name:
            fix = Fix(f"Declare {name}", declare(name), _GUESS if form.guessed else _CORRECT)
            return self._found(f"The file {claim}, but is saved as {name}.", span, [fix])
        fixes = [
            Fix(f"Declare {encoding}, to read {quoted(word)}", declare(encoding), _GUESS)
            for encoding, word in islice(readings(form.words), _MOST_READINGS)
        ]
        message = (
            f"The file {claim}, but parsers cannot read it so. Declare the encoding that it is saved in."
        )
        related = (("The declaration", Place(span=span)),) if declaration else ()
        return RawFinding(self, message, FIRST_LETTERS_OUTSIDE_ASCII, related=related, detail=fixes)

    def _found(self, message: str, span: Span, fixes: list[Fix]) -> RawFinding:
        return RawFinding(self, message, Place(span=span), detail=fixes)

    def frame_fixes(self, finding: RawFinding, editor: Editor) -> Iterable[Fix]:
        fixes: list[Fix] = finding.detail
        return fixes
