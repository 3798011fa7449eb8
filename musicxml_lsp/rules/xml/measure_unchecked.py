from musicxml_lsp.rules.base import Rule, Severity
from musicxml_lsp.rules.examples import changed


class MeasureUnchecked(Rule):
    """The lengths of a measure in MEI or `**kern` cannot be counted.

    **Wrong:** A first `<note>` with no `dur`, a copy of a layer that is not in the file, or the token `cc`.

    **Right:** `<note dur="4">`, or `4cc`.

    **Why:** A measure that was not checked must not pass as clean. Its chords and ties are still checked.

    **Exceptions:** What can be worked out: a `<space>` with no `dur`, a tuplet with no ratio, repeat signs.
    """

    name = "measure-unchecked"
    severity = Severity.INFO
    example = changed(
        """
        **kern
        *M2/4
        =1
        cc
        4dd
        ==
        *-
        """,
        old="cc",
        new="4cc",
        suffix=".krn",
    )
