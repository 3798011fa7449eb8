"""The outline: parts with their measures or, in a timewise score, measures with their parts."""

from collections.abc import Iterator

from lsprotocol import types

from musicxml_lsp.check.document import Document
from musicxml_lsp.formats.musicxml.frame import Group
from musicxml_lsp.server.protocol.chunk_positions import ChunkPositions, start_tag
from musicxml_lsp.server.session import Session
from musicxml_lsp.source.chunks import CHUNK_TAGS, ChunkKind, Scanner
from musicxml_lsp.source.outline import Node

_LONGEST_NAME = 80


def register(server: Session) -> None:
    @server.feature(types.TEXT_DOCUMENT_DOCUMENT_SYMBOL, types.DocumentSymbolOptions(label="MusicXML"))
    def symbols(
        params: types.DocumentSymbolParams,
    ) -> list[types.DocumentSymbol] | list[types.SymbolInformation] | None:
        if (buffer := server.score(params.text_document.uri)) is None:
            return None
        tree = _Outliner(buffer.document).groups()
        if server.can("text_document.document_symbol.hierarchical_document_symbol_support"):
            return tree
        return list(_flat(buffer.uri, tree))


def _flat(
    uri: str, symbols: list[types.DocumentSymbol], container: str | None = None
) -> Iterator[types.SymbolInformation]:
    for symbol in symbols:
        yield types.SymbolInformation(
            types.Location(uri, symbol.range), symbol.name, symbol.kind, container_name=container
        )
        yield from _flat(uri, list(symbol.children or ()), symbol.name)


class _Outliner:
    """Builds the outline from start tags alone, so it needs no check and costs little in a long score."""

    def __init__(self, document: Document) -> None:
        self._document, self._positions = document, ChunkPositions(document)
        self._inner = CHUNK_TAGS[document.root or ""]
        self._outer = "part" if self._inner == "measure" else "measure"
        self._part_names = {
            node.get("id"): name.value
            for node in document.frame.outline.walk()
            if node.name == "score-part" and (name := node.find("part-name")) and not name.children
        }

    def groups(self) -> list[types.DocumentSymbol]:
        groups = self._document.frame.groups
        return [self._group(group) for group in groups if group.tag or group.chunks]

    def _group(self, group: Group) -> types.DocumentSymbol:
        document, positions = self._document, self._positions
        children = [self._slice(chunk) for chunk in group.chunks]
        if group.tag:
            chunk, within = document.frame.locate(group.start)
            head = types.Range(
                positions.at(chunk, within), positions.at(chunk, within + group.tag.inner_start)
            )
        else:
            head = children[0].selection_range
        end = head.end
        if children:
            end, following = children[-1].range.end, group.chunks[-1] + 1
            if document.kinds[following : following + 1] == [ChunkKind.FRAME]:
                tag = next(Scanner(positions.chunks[following]).tags(), None)
                if tag and tag.groups() == ("/", self._outer):
                    end = positions.at(following, tag.end())
        symbol = self._symbol(self._outer, group.tag, head, end)
        symbol.children = children
        return symbol

    def _slice(self, chunk: int) -> types.DocumentSymbol:
        positions, node = self._positions, None
        text = positions.chunks[chunk]
        if tag := start_tag(self._document, chunk):
            start, end = tag.span()
            node = Node(text, self._inner, start, end, end, end, [])
        else:
            start = end = len(text) - len(text.lstrip())
        head = types.Range(positions.at(chunk, start), positions.at(chunk, end))
        return self._symbol(self._inner, node, head, positions.starts[chunk + 1])

    def _symbol(
        self, element: str, tag: Node | None, head: types.Range, end: types.Position
    ) -> types.DocumentSymbol:
        key = (tag.get("id" if element == "part" else "number") if tag else None) or "?"
        if element == "measure":
            name, kind, detail = f"Measure {key}", types.SymbolKind.Array, None
        elif part_name := self._part_names.get(key):
            name, kind, detail = part_name, types.SymbolKind.Module, _one_line(key)
        else:
            name, kind, detail = f"Part {key}", types.SymbolKind.Module, None
        return types.DocumentSymbol(_one_line(name), kind, types.Range(head.start, end), head, detail)


def _one_line(name: str) -> str:
    return " ".join(name[:_LONGEST_NAME].split())
