import re
from collections.abc import Iterable, Iterator, Sequence

from musicxml_lsp.compare.guard import Permit
from musicxml_lsp.edit.fix import Fix, Kind, safe
from musicxml_lsp.edit.xml import Editor
from musicxml_lsp.formats.musicxml.frame import Frame
from musicxml_lsp.rules.base import FIRST_LETTERS_OUTSIDE_ASCII, PartShape, Place, RawFinding, Rule, Severity
from musicxml_lsp.rules.examples import changed
from musicxml_lsp.score.words import quoted
from musicxml_lsp.source.declaration import Declaration, doctype_complaint, parser_reads, python_codec
from musicxml_lsp.source.edits import Edit, Span
from musicxml_lsp.source.encoding import Form, is_text_in

_OTHER_NAMES = {"utf-16": ("UCS2", "ISO10646UCS2"), "utf-32": ("UCS4", "ISO10646UCS4")}
# Text in these encodings is never valid UTF-8 by chance. A short word in another one can be.
_WESTERN = ("ascii", "cp1252", "iso8859-1")
_CONTROL_CODE = re.compile("[\x80-\x9f]")
_CORRECT = safe("declaration: say what the bytes show")
_GUESS = Kind("declaration: name a likely encoding", Permit())


class XmlDeclaration(Rule):
    """The start of the file makes XML parsers refuse it, or misread its letters.

    **Wrong:** A blank line before `<?xml … ?>`, or `encoding="UTF-8"` in a file that is saved as Latin-1.
    Plain XML in a file named `.mxl`, where programs expect a zip archive.

    **Right:** The declaration is the very first thing in the file, and names the encoding of its bytes.
    A file with no declaration is in UTF-8.

    **Why:** Most programs do not open such a file, or show wrong letters. This checker reads it as it is
    declared, shows `�` for a byte that is no letter there, and checks the music as usual. Where the bytes are
    UTF-8 or UTF-16, a fix declares that. No other encoding is guessed, and `fix` does not write a file
    whose letters it could not read.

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
        elif form and (cause := contradiction(form, declaration.encoding if declaration else None)):
            yield self._wrong_encoding(cause, frame, form, declaration)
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

    def _wrong_encoding(
        self, cause: str, frame: Frame, form: Form, declaration: Declaration | None
    ) -> RawFinding:
        span = (declaration.encoding_span or declaration.span) if declaration else Span(0, 1)
        if (name := form.unicode_name) is None:
            related = (("The declaration", Place(span=span)),) if declaration else ()
            return RawFinding(self, cause, FIRST_LETTERS_OUTSIDE_ASCII, related=related, detail=[])
        if declaration is None:
            line_end = re.search(r"\r\n?|\n|\Z", frame.text)
            edit = Edit(0, 0, f'<?xml version="1.0" encoding="{name}"?>{line_end[0] if line_end else ""}')
        else:
            edit = Edit(*span, name if declaration.encoding else declaration.rewritten(name))
        is_doubtful = form.is_misread_utf8 and form.codec not in _WESTERN
        return self._found(cause, span, [Fix(f"Declare {name}", [edit], _GUESS if is_doubtful else _CORRECT)])

    def _found(self, message: str, span: Span, fixes: list[Fix]) -> RawFinding:
        return RawFinding(self, message, Place(span=span), detail=fixes)

    def frame_fixes(self, finding: RawFinding, editor: Editor) -> Iterable[Fix]:
        fixes: list[Fix] = finding.detail
        return fixes


def contradiction(form: Form, declared: str | None) -> str | None:
    """Say why a file's bytes are not what it declares, or return None if they are."""
    claim = f"declares {quoted(declared)}" if declared else "declares no encoding, which means UTF-8"
    if name := form.unicode_name:
        return None if _names_unicode(form, declared) else f"The file {claim}, but is saved as {name}."
    encoding = declared or "UTF-8"
    codec = python_codec(encoding)
    if form.mark:
        cause = "starts with the byte-order mark of UTF-8, and has bytes that are not UTF-8"
    elif codec is None or not parser_reads(encoding, b""):
        cause = "cannot be read under that name"
    elif not is_text_in(codec, form.words) or not parser_reads(encoding, form.words):
        cause = "has bytes that are no letters in that encoding"
    elif _CONTROL_CODE.search(form.words.decode(codec)):
        cause = (
            "has bytes that are control codes in that encoding, as the quotation marks of windows-1252 are"
        )
    else:
        return None
    return f"The file {claim}, but {cause}. Declare the encoding that it is saved in."


def _names_unicode(form: Form, declared: str | None) -> bool:
    """Return True if a parser reads a file in one of Unicode's encodings rightly under this name, or none."""
    bare = re.sub("[-_]", "", declared or "").upper()
    if form.is_wide:
        family, order = form.codec[:6], form.codec[7:].upper()
        names = (family.replace("-", "").upper(), *_OTHER_NAMES[family])
        return bare.removesuffix(order) in names if declared else bool(form.mark)
    is_ascii = not form.mark and not form.words
    return (is_ascii or bare in ("", "UTF8")) and parser_reads(declared or "UTF-8", b"")
