from collections.abc import Iterator, Mapping
from difflib import get_close_matches

from musicxml_lsp.compare.guard import Permit
from musicxml_lsp.edit.fix import Fix, Kind
from musicxml_lsp.edit.xml import Editor
from musicxml_lsp.rules.base import Place, RawFinding, Rule, Severity, Site
from musicxml_lsp.rules.examples import Example
from musicxml_lsp.score.words import quoted
from musicxml_lsp.source.comments import Comment, ignore_comment

_REMOVE = Kind("comment: remove what silences nothing", Permit(), is_tried=False)


class SuppressionUnused(Rule):
    """A suppression comment silences nothing.

    **Wrong:** `<!-- musicxml-lsp: ignore measure-overflow -->` before a measure that no longer overflows,
    or with a misspelt rule.

    **Right:** No comment. One that is needed stands before its note, measure, part or root.

    **Why:** It would hide the next real fault in that place.

    **Exceptions:** A comment for a rule that is switched off, or around XML that is not well-formed.
    """

    name = "suppression-unused"
    severity = Severity.INFO
    can_be_ignored = False
    example = Example(
        wrong="d1 1/4 {<!-- musicxml-lsp: ignore measure-overflow -->} C5:1:quarter",
        right="d1 1/4 C5:1:quarter",
    )

    def fixes(self, finding: RawFinding, site: Site) -> Iterator[Fix]:
        return self.frame_fixes(finding, site.editor)

    def frame_fixes(self, finding: RawFinding, editor: Editor) -> Iterator[Fix]:
        comment, kept = finding.detail
        start, end = comment.span
        if kept:
            edits = editor.replace(start, end, ignore_comment(*kept, tag_only=comment.tag_only))
            yield Fix(f"Ignore only {', '.join(kept)}", edits, _REMOVE)
        else:
            yield Fix("Remove the comment", editor.cut(start, end), _REMOVE)


def unused(rules: Mapping[str, Rule], comment: Comment, names: list[str]) -> RawFinding:
    unknown = [name for name in names if name not in rules]
    if not comment.rules:
        message = 'This comment names no rule. Write "musicxml-lsp: ignore", then the rules.'
    elif unknown:
        nearest = get_close_matches(unknown[0][:100], rules, n=1, cutoff=0)[0]
        message = f'{quoted(unknown[0])} is no rule, so it silences nothing. The nearest is "{nearest}".'
    elif comment.target is None:
        message = "This comment silences nothing: it must stand before an element."
    else:
        message = f"This comment silences nothing: the next element has no {' and no '.join(names)}."
    kept = [name for name in comment.rules if name not in names]
    return RawFinding(
        rules[SuppressionUnused.name], message, Place(span=comment.span), detail=(comment, kept)
    )
