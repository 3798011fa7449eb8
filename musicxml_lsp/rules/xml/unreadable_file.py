from musicxml_lsp.rules.base import Severity
from musicxml_lsp.rules.examples import Example
from musicxml_lsp.score.items import FlawKind

from .flaw_rule import FlawRule


class UnreadableFile(FlawRule):
    """The file is empty, is no score, is a corrupt archive, or is over a limit.

    **Wrong:** An `.mxl` that was cut short, or whose `<opus>` links to a score that it does not hold.

    **Right:** XML whose root is `<score-partwise>` or `<score-timewise>`, plain or in a whole archive.
    An archive may hold several, listed by an `<opus>`.

    **Why:** What cannot be read must not pass as clean. The limits are 256 MiB of XML after
    unpacking, elements nested 200 deep, numbers of 64 characters, and entities that expand to
    10,000 characters each or 1,000,000 in all.

    **Exceptions:** An `.xml` file with another root is skipped when it is found in a folder.
    """

    name = "unreadable-file"
    severity = Severity.ERROR
    kind = FlawKind.OVER_LIMIT
    can_be_ignored = False
    example = Example(
        wrong="<html><body>404 Not Found</body></html>",
        right="""
        <score-partwise version="4.0">
          <part-list>
            <score-part id="P1"><part-name/></score-part>
          </part-list>
          <part id="P1"><measure number="1"/></part>
        </score-partwise>
        """,
        suffix=".musicxml",
    )
