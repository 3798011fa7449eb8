from ..score.items import FlawKind
from .base import Severity
from .flaw_rule import FlawRule


class XmlSyntax(FlawRule):
    """The XML is not well-formed.

    **Wrong:** `<duration>4</durtion>`, or `Rock & Roll`.

    **Right:** `<duration>4</duration>`, and `Rock &amp; Roll`.

    **Why:** No program can open the file. The finding is where the XML stops being well-formed,
    which may be a little after the slip.

    **Exceptions:** None. The measure is not checked further until it is whole; the other measures are.
    """

    name = "xml-syntax"
    severity = Severity.ERROR
    kind = FlawKind.MALFORMED
