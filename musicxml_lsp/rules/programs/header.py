"""Texts in the header on which LilyPond's musicxml2ly crashes."""

import re
import shlex
from collections.abc import Iterator

from musicxml_lsp.edit.fix import Fix
from musicxml_lsp.edit.xml import Editor
from musicxml_lsp.formats.musicxml.frame import Frame
from musicxml_lsp.rules.base import Place, RawFinding, Rule
from musicxml_lsp.rules.targets import Program
from musicxml_lsp.source.outline import Node

from .pitfall import same_music

_SPACE = same_music("add a space to a text of the header")
_DESCRIPTION = "identification/miscellaneous/miscellaneous-field"
_TEXTS = ("work/work-title", "movement-title", "identification/rights", "identification/source", _DESCRIPTION)
_QUOTE = re.compile('"|&quot;|&#34;')


def _leaves_quote_open(text: str) -> bool:
    """musicxml2ly puts a text in quotes, and then splits it into words without heeding its own escapes."""
    lexer = shlex.shlex('"' + _QUOTE.sub('"', text) + '"')
    lexer.quotes, lexer.commenters, lexer.whitespace_split = '"', "", True
    try:
        list(lexer)
    except ValueError:
        return True
    return False


def findings(frame: Frame, rule: Rule) -> Iterator[RawFinding]:
    for path in _TEXTS if frame.root is not None else ():
        for node in frame.outline.find_all(f"0/{path}"):
            text = frame.text[node.inner_start : node.inner_end]
            # Of any other text with several lines, it drops the quotation marks.
            is_quoted = node.get("name") == "description" if path == _DESCRIPTION else "\n" not in text
            if is_quoted and _leaves_quote_open(text):
                message = (
                    f'This text has a straight quotation mark ("), and ends with one or with a space. '
                    f"{Program.LILYPOND.release} refuses the file."
                )
                yield RawFinding(rule, message, Place(span=(node.start, node.end)), detail=node)


def fix(node: Node, editor: Editor) -> Fix:
    return Fix(
        "End it with a no-break space", editor.replace(node.inner_end, node.inner_end, "&#160;"), _SPACE
    )
