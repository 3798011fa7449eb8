"""Chooses the document for a file. The suffix of its name tells the formats apart, or else its text does."""

from musicxml_lsp.check.settings import Settings
from musicxml_lsp.check.whole.document import WholeDocument
from musicxml_lsp.check.whole.formats import KERN, MEI, Format
from musicxml_lsp.source.encoding import Form

from .musicxml import MusicXMLScore
from .protocol import ScoreDocument
from .suffixes import KERN_SUFFIX, MEI_SUFFIX
from .texts import open_score, other_suffix
from .whole import WholeScore

OTHER_FORMATS = {MEI_SUFFIX: MEI, KERN_SUFFIX: KERN}
"""By suffix. MusicXML has no entry."""


def other_format(name: str) -> Format | None:
    return next((kind for suffix, kind in OTHER_FORMATS.items() if name.lower().endswith(suffix)), None)


def format_of(name: str, text: str) -> Format | None:
    """Return None for MusicXML."""
    return OTHER_FORMATS.get(other_suffix(name, text) or "")


def open_document(name: str, text: str, settings: Settings, form: Form | None = None) -> ScoreDocument:
    """Open the text of the file with this name. Raises Unreadable if it should be MusicXML and is no score."""
    if kind := format_of(name, text):
        return WholeScore(WholeDocument(text, kind, settings, form))
    return MusicXMLScore(open_score(text, settings, form))
