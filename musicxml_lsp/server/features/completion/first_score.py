"""A whole score, for a file that is empty."""

import re
from collections.abc import Iterator
from importlib.resources import files

from lsprotocol.types import CompletionItemKind

from musicxml_lsp.source.edits import Span
from musicxml_lsp.source.text import Text

from .offers import END, Offer, blank

_KINDS = {"melody": "one staff", "piano": "two staves", "voice and piano": "two parts"}
_BEGUN = re.compile(r"\ufeff?(?P<declaration><\?xml[^<>]*\?>)?\s*(?P<bracket><?)(?P<word>[\w-]*)\s*")
_LONGEST_START = 1000


def first_scores(text: Text, offset: int) -> tuple[Span, list[Offer]] | None:
    """Offer whole new scores, with the word that they replace, if the text is at most a declaration and a word."""
    begun = _BEGUN.fullmatch(str(text)) if len(text) < _LONGEST_START else None
    if begun is None or (begun["declaration"] and offset < begun.end("declaration")):
        return None
    is_typed = bool(begun["bracket"] or begun["word"])
    word = Span(*begun.span("word")) if is_typed else Span(offset, offset)
    if not word.start <= offset <= word.end:
        return None
    # Nothing may stand before a declaration.
    declares = not text.between(0, word.start - len(begun["bracket"])).lstrip("\ufeff")
    return word, list(_offers(declares, len(begun["bracket"])))


def _offers(declares: bool, typed: int) -> Iterator[Offer]:
    for name, detail in _KINDS.items():
        score = (
            files("musicxml_lsp")
            .joinpath("templates", f"{name.replace(' ', '-')}.musicxml")
            .read_text("utf-8")
        )
        score = score.replace("Untitled", blank("Untitled")).replace("<note>", f"{END}<note>", 1)
        text = score if declares else score.partition("\n")[2]
        yield Offer(f"score: {name}", text[typed:], CompletionItemKind.Snippet, f"a new score with {detail}")
