"""Chooses the document for a file. The suffix of its name tells the formats apart, or else its text does."""

import re

from musicxml_lsp.check.document import Document
from musicxml_lsp.check.settings import Settings
from musicxml_lsp.check.whole.document import WholeDocument
from musicxml_lsp.check.whole.formats import KERN, MEI, Format
from musicxml_lsp.formats.mei.tree import MEI_ROOTS
from musicxml_lsp.formats.musicxml.note_cache import NoteCache
from musicxml_lsp.score.words import quoted
from musicxml_lsp.source.chunks import Scanner
from musicxml_lsp.source.encoding import Form
from musicxml_lsp.source.limits import Unreadable

from .musicxml import MusicXMLScore
from .protocol import ScoreDocument
from .suffixes import KERN_SUFFIX, MEI_SUFFIX, MUSICXML_SUFFIXES
from .whole import WholeScore

OTHER_FORMATS = {MEI_SUFFIX: MEI, KERN_SUFFIX: KERN}
"""By suffix. MusicXML has no entry."""

# Only comments may stand before the line that opens the spines.
_HUMDRUM = re.compile(r"[\ufeff\s]*+(?:![^\r\n]*+\s*+)*+\*\*")

_note_cache = NoteCache()


class NotAScore(Unreadable):
    """The text is XML of another kind."""


def other_format(name: str) -> Format | None:
    return next((kind for suffix, kind in OTHER_FORMATS.items() if name.lower().endswith(suffix)), None)


def format_of(name: str, text: str) -> Format | None:
    """Return None for MusicXML. The text decides where the name has no score's suffix, as for standard input."""
    if name.lower().endswith((*MUSICXML_SUFFIXES, *OTHER_FORMATS)):
        return other_format(name)
    if _HUMDRUM.match(text):
        return KERN
    root = Scanner(text).root()
    return MEI if root and root[1].rpartition(":")[2] in MEI_ROOTS else None


def open_document(name: str, text: str, settings: Settings, form: Form | None = None) -> ScoreDocument:
    """Open the text of the file with this name. Raises Unreadable if it should be MusicXML and is no score."""
    if kind := format_of(name, text):
        return WholeScore(WholeDocument(text, kind, settings, form))
    return MusicXMLScore(open_score(text, settings, form))


def open_score(text: str, settings: Settings, form: Form | None = None) -> Document:
    document = Document(text, settings, _note_cache, form)
    if not document.is_score:
        raise why_no_score(document)
    return document


def why_no_score(document: Document) -> Unreadable:
    if document.root is None:
        return Unreadable(
            "The file holds no XML element." if str(document.text).strip() else "The file is empty."
        )
    return NotAScore(
        f"This is not a MusicXML score: its root element is {quoted(document.root)}, "
        "not score-partwise or score-timewise."
    )
