"""Tells the format of a text, and opens MusicXML. It stands apart, since `diff` starts without the repairs."""

import re

from musicxml_lsp.check.document import Document
from musicxml_lsp.check.settings import Settings
from musicxml_lsp.formats.mei.tree import MEI_ROOTS
from musicxml_lsp.formats.musicxml.note_cache import NoteCache
from musicxml_lsp.score.words import quoted
from musicxml_lsp.source.chunks import Scanner
from musicxml_lsp.source.encoding import Form
from musicxml_lsp.source.limits import Unreadable

from .suffixes import KERN_SUFFIX, MEI_SUFFIX, MUSICXML_SUFFIXES, OTHER_SUFFIXES

# Only comments may stand before the line that opens the spines.
_HUMDRUM = re.compile(r"[\ufeff\s]*+(?:![^\r\n]*+\s*+)*+\*\*")

_note_cache = NoteCache()


class NotAScore(Unreadable):
    """The text is XML of another kind."""


def other_suffix(name: str, text: str) -> str | None:
    """Give the suffix of MEI or **kern, or None for MusicXML. Where the name has no score's suffix, the text decides."""
    if name.lower().endswith((*MUSICXML_SUFFIXES, *OTHER_SUFFIXES)):
        return next((suffix for suffix in OTHER_SUFFIXES if name.lower().endswith(suffix)), None)
    if _HUMDRUM.match(text):
        return KERN_SUFFIX
    root = Scanner(text).root()
    return MEI_SUFFIX if root and root[1].rpartition(":")[2] in MEI_ROOTS else None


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
