"""Small scores, in the shorthand of `musicxml_lsp/rules/examples.py`, and what the checker says about them."""

from musicxml_lsp.check.document import Document
from musicxml_lsp.check.located import locate
from musicxml_lsp.check.settings import Settings
from musicxml_lsp.repair.finder import FixFinder
from musicxml_lsp.repair.measured import CONFIDENT
from musicxml_lsp.repair.ranking import ranked_fixes
from musicxml_lsp.rules.examples import expanded
from musicxml_lsp.source.edits import apply_edits


def key(fifths):
    """The shorthand for a key signature."""
    return f"{{<attributes><key><fifths>{fifths}</fifths></key></attributes>}}"


def score(*parts):
    """MusicXML with one part for each argument."""
    return expanded(parts)


def findings(text, settings=None):
    return locate(Document(text, settings or Settings()))


def rules(text, settings=None):
    return [found.finding.rule.name for found in findings(text, settings)]


def fixes(text, rule=None, settings=None):
    """By title, best first, the text after each fix of the first finding (of a rule)."""
    document = Document(text, settings or Settings())
    found = next(found for found in locate(document) if rule in (None, found.finding.rule.name))
    return {fix.title: apply_edits(text, fix.edits) for fix, _ in ranked_fixes(FixFinder(document), found)}


def first_fix(text, rule=None):
    """Of the first finding (of a rule): its title, whether `--unsafe` applies it, and the text after it."""
    document = Document(text, Settings())
    found = next(found for found in locate(document) if rule in (None, found.finding.rule.name))
    fix, confidence = ranked_fixes(FixFinder(document), found)[0]
    return fix.title, confidence >= CONFIDENT, apply_edits(text, fix.edits)


def marked(text):
    """The text under each squiggle."""
    return [text[found.span.start : found.span.end] for found in findings(text)]
