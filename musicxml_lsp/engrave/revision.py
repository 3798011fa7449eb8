"""Some measures as a fix would leave them. The document is not touched, and a fix may add or remove measures."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

from musicxml_lsp.check.document import Document
from musicxml_lsp.check.measures.interpreting import read
from musicxml_lsp.check.measures.slots import Part, Slot
from musicxml_lsp.score.events import Context, Measure
from musicxml_lsp.score.time import Number
from musicxml_lsp.source.chunks import CHUNK_TAGS, ChunkKind, Scanner
from musicxml_lsp.source.edits import Edit, apply_edits

from .excerpts.excerpt import Excerpt, cut


class Revision(NamedTuple):
    excerpt: Excerpt
    measures: list[list[Measure]]
    """Those of each passage, laid out."""


def revise(
    document: Document, parts: Sequence[Part], start: int, stop: int, edits: Sequence[Edit] = ()
) -> Revision:
    """A part that has none of these measures, or is left with none, has no passage."""
    excerpt, edited = cut(document, parts, start, stop), _Edited(document, edits)
    passages, measures = [], []
    for passage in excerpt.passages:
        slots = document.score.parts[passage.part].slots[start:stop]
        context = opening = edited.context_before(slots[0])
        texts: list[tuple[str | None, str]] = []
        laid_out: list[Measure] = []
        for slot in slots:
            for text, measure in edited.measures(slot, context):
                texts.append((measure.content.number or slot.number, text))
                laid_out.append(measure)
                context = measure.end
        if laid_out:
            passages.append(passage._replace(context=opening, measures=tuple(texts)))
            measures.append(laid_out)
    return Revision(replace(excerpt, passages=tuple(passages)), measures)


class _Edited:
    def __init__(self, document: Document, edits: Sequence[Edit]) -> None:
        self._document, text = document, document.text
        self._by_chunk: dict[int, list[Edit]] = {}
        for edit in edits:
            first, last = text.locate(edit.start)[0], text.locate(max(edit.end - 1, edit.start))[0]
            for chunk in range(first, last + 1):
                start, end, new = edit.shifted(-text.start(chunk))
                self._by_chunk.setdefault(chunk, []).append(Edit(max(start, 0), end, new * (chunk == first)))

    def context_before(self, slot: Slot) -> Context:
        """With the divisions and the meter that the edits declare in earlier measures."""
        assert slot.result is not None
        context, chunks = slot.result.start, self._document.text.chunks
        for earlier in slot.part.slots[: slot.index] if self._by_chunk else ():
            edits = self._by_chunk.get(earlier.chunk)
            if edits and earlier.result and "attributes" in apply_edits(chunks[earlier.chunk], edits):
                old = earlier.result.end
                for _, measure in self.measures(earlier, earlier.result.start):
                    if old.divisions == slot.result.start.divisions:
                        context = context._replace(divisions=measure.end.divisions)
                    if old.meters == slot.result.start.meters:
                        context = context._replace(meters=measure.end.meters)
        return context

    def measures(self, slot: Slot, context: Context) -> Iterator[tuple[str, Measure]]:
        document = self._document
        assert document.reader is not None
        old, text = document.score.latest(slot).measure, document.text.chunks[slot.chunk]
        if slot.chunk not in self._by_chunk and context == old.start:
            yield text, old
            return
        # Divisions that the notes contradict are judged as before, unless the edits declare others.
        implied = {
            getattr(old.content.items[at], "divisions", None): each for at, each in old.implied.items()
        }

        def judge(_: int, declared: Number | None) -> Number:
            return implied.get(declared, declared) or old.start.divisions or 1

        scanner = Scanner(apply_edits(text, self._by_chunk.get(slot.chunk, ())))
        for kind, chunk in scanner.chunks(CHUNK_TAGS[document.root or ""]):
            if kind is not ChunkKind.FRAME:
                measure = read(
                    document.reader.read(chunk), context._replace(assumed=None), judge, False
                ).measure
                context = measure.end
                yield chunk, measure
