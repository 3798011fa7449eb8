"""Gathers the offers for a place, and puts them in the form that the client can take."""

import re
from collections.abc import Iterator

from lsprotocol import types

from musicxml_lsp.check.document import Document
from musicxml_lsp.schema.model import element_type
from musicxml_lsp.server.documents import in_other_format
from musicxml_lsp.server.protocol import markup
from musicxml_lsp.server.protocol.positions import to_offset, to_range, to_text_edits
from musicxml_lsp.server.session import Session
from musicxml_lsp.source.edits import Span
from musicxml_lsp.source.formatting import line_end_of
from musicxml_lsp.source.text import Text

from . import from_schema, lengths, snippets, steps
from .cursor import Cursor, cursor_at
from .first_score import first_scores
from .offers import END, Offer, as_plain, as_snippet, laid_out
from .so_far import so_far
from .steady import steady
from .triggers import TRIGGERS, Typing

_ITEM = "text_document.completion.completion_item"
_STEP = re.compile(r"[\r\n]([ \t]+)<")
_INDENT = re.compile(r"[ \t]*")
_SAMPLE = 4000


async def complete(server: Session, params: types.CompletionParams) -> types.CompletionList | None:
    uri = params.text_document.uri
    if (buffer := server.score(uri)) is None:
        return _in_empty_file(server, params)
    cursor = cursor_at(buffer.document, to_offset(buffer.document.text, params.position))
    trigger = params.context.trigger_character if params.context else None
    if cursor is None or (trigger and not _is_started_by(trigger, cursor)):
        return None
    # An editor that formats on type gets the `<alter>` that way, and would else get it twice.
    brings_alters = _is_step(cursor) and server.can("text_document.on_type_formatting") is None
    if (brings_alters or _needs_music(cursor)) and await server.checked_score(uri) is None:
        return None
    offers: dict[str, Offer] = {}
    found = _offers(buffer.document, cursor)
    for offer in steps.with_alters(buffer.document, cursor, found) if brings_alters else found:
        offers.setdefault(offer.label, offer)
    return _list(server, buffer.document.text, cursor.word, list(offers.values()))


def _in_empty_file(server: Session, params: types.CompletionParams) -> types.CompletionList | None:
    buffer = server.buffers.get(params.text_document.uri)
    if buffer is None or buffer.lost or in_other_format(buffer.uri, buffer.document):
        return None
    text = buffer.document.text
    found = first_scores(text, to_offset(text, params.position))
    return _list(server, text, *found) if found else None


def _takes_value(cursor: Cursor) -> bool:
    kind = element_type(cursor.path)
    return cursor.typing is Typing.CONTENT and kind is not None and kind.value is not None


def _is_started_by(trigger: str, cursor: Cursor) -> bool:
    return TRIGGERS.get(trigger) is cursor.typing and (trigger != ">" or _takes_value(cursor))


def _is_in_measure(cursor: Cursor) -> bool:
    return len(cursor.path) == 3 and bool(cursor.outer)


def _is_step(cursor: Cursor) -> bool:
    return cursor.typing is Typing.CONTENT and steps.is_pitch(cursor) and cursor.parent.name == "step"


def _needs_music(cursor: Cursor) -> bool:
    if cursor.typing not in (Typing.CONTENT, Typing.START_TAG):
        return False
    return lengths.is_length(cursor) or _is_in_measure(cursor) or snippets.is_between_measures(cursor)


def _offers(document: Document, cursor: Cursor) -> Iterator[Offer]:
    """Yield all that can be typed at the cursor, the best first."""
    if cursor.typing is Typing.ATTRIBUTE:
        yield from from_schema.attributes(cursor)
    elif cursor.typing is Typing.ATTRIBUTE_VALUE:
        yield from from_schema.attribute_values(cursor)
    elif cursor.typing is Typing.END_TAG:
        for offer in from_schema.end_tag(cursor, asked=True):
            name = offer.label[1:]
            yield offer._replace(label=name, text=name if cursor.finished else f"{name}>")
    elif _takes_value(cursor):
        music = so_far(document, cursor) if lengths.is_length(cursor) else None
        ending = "" if cursor.finished else f"</{cursor.parent.name}>"
        for offer in (*(lengths.lengths(cursor, music) if music else ()), *from_schema.values(cursor)):
            yield offer._replace(text=offer.text + ending)
    elif cursor.typing is Typing.CONTENT:
        yield from _markup(document, cursor)
    elif cursor.finished:
        for offer in from_schema.elements(cursor):
            yield offer._replace(text=offer.label, plain=None)
    else:
        for offer in _markup(document, cursor):
            yield offer._replace(text=offer.text[1:], plain=offer.plain and offer.plain[1:])


def _markup(document: Document, cursor: Cursor) -> Iterator[Offer]:
    if snippets.is_between_measures(cursor):
        yield from snippets.next_measure(document, cursor)
    music = so_far(document, cursor) if _is_in_measure(cursor) else None
    notes = list(snippets.in_measure(document, cursor, music)) if music else []
    yield from notes[:1]
    yield from from_schema.elements(cursor)
    yield from from_schema.end_tag(cursor, asked=False)
    yield from notes[1:]


def _list(server: Session, text: Text, word: Span, offers: list[Offer]) -> types.CompletionList:
    items = list(_items(server, text, word, offers))
    # Not every editor moves the end of an edit that reaches past the word. It then asks again for each letter.
    end = to_range(text, word).end
    reaches_on = any(isinstance(e := item.text_edit, types.TextEdit) and e.range.end != end for item in items)
    return types.CompletionList(reaches_on, items)


def _items(server: Session, text: Text, word: Span, offers: list[Offer]) -> Iterator[types.CompletionItem]:
    takes_snippets = bool(server.can(f"{_ITEM}.snippet_support"))
    as_is = types.InsertTextMode.AsIs in (server.can(f"{_ITEM}.insert_text_mode_support.value_set") or ())
    formats = server.can(f"{_ITEM}.documentation_format")
    replaced = to_range(text, word)
    # A client cannot replace a word that runs over lines.
    if replaced.start.line != replaced.end.line:
        return
    line_end, step = _layout(text.between(0, min(len(text), _SAMPLE)))
    # A client indents the lines of a snippet itself, unless it can be told not to.
    found = _INDENT.match(text.between(text.line_start(replaced.start.line), word.start))
    indent = found[0] if found else ""
    line_end, added = (line_end + indent, "") if as_is or not takes_snippets else (line_end, indent)
    for rank, offer in enumerate(offers):
        end, tail, edits = steady(text, word.end, offer.edits)
        new = laid_out(offer.text, step, line_end, added)
        offer = offer._replace(text=new + END * bool(tail and END not in new) + tail)
        new = as_snippet(offer) if takes_snippets else as_plain(offer)
        item = types.CompletionItem(
            offer.label,
            kind=offer.kind,
            detail=offer.detail,
            preselect=offer.preferred or None,
            sort_text=f"{rank:04}",
            insert_text_format=types.InsertTextFormat.Snippet if takes_snippets else None,
            insert_text_mode=types.InsertTextMode.AsIs if as_is else None,
            text_edit=types.TextEdit(to_range(text, Span(word.start, end)), new),
            additional_text_edits=to_text_edits(text, edits) or None,
        )
        if offer.documentation:
            summary = offer.documentation.partition("\n")[0]
            item.documentation = markup.content(markup.escape(summary), formats) if formats else summary
        yield item


def _layout(start: str) -> tuple[str, str]:
    """Return a document's line end, and its step of indentation."""
    step = _STEP.search(start)
    return line_end_of(start), step[1] if step else "  "
