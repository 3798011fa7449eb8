"""A score's text, cut into its header and the measures of each part, with the facts of each measure."""

import re
from functools import cached_property
from itertools import takewhile
from typing import NamedTuple

from musicxml_lsp.check.comparing import facts_of
from musicxml_lsp.check.document import Document
from musicxml_lsp.compare.facts import MeasureFacts, Music, ScoreFacts
from musicxml_lsp.compare.from_musicxml import InForce, MusicXMLFacts
from musicxml_lsp.edit.xml import space_before
from musicxml_lsp.formats.musicxml.numbers import read_number
from musicxml_lsp.score.time import Number
from musicxml_lsp.source.limits import Unreadable
from musicxml_lsp.source.outline import Node, outline
from musicxml_lsp.source.parsing import Malformed, Prolog

from .markup.pieces import Child, attributes, enclosed, joined, opened, opened_node, restyled, spelling

_COUNTS = re.compile(r"<(?:duration|offset)\b")


class Cell(NamedTuple):
    """The text of one measure of one part."""

    lead: str
    """The space and the comments before it."""
    tag: str
    """The start tag of its `<measure>`."""
    body: str
    before: InForce
    """What its body counts in, until it declares something itself."""
    facts: MeasureFacts
    around: tuple[str, str] | None = None
    """In a timewise score, what stands before the `<measure>` and before its end tag."""

    @property
    def text(self) -> str:
        return enclosed(self.tag, self.body)

    @property
    def indent(self) -> str:
        return space_before(self.lead, len(self.lead))

    def with_indent(self, indent: str) -> "Cell":
        """Lay it out for a text in which measures have this indent."""
        child = restyled(Child(self.lead, self.text, "measure"), indent, 2)
        whole = opened(child.text)
        return self._replace(lead=child.lead, body=joined(whole.children) + whole.trail)

    @property
    def number(self) -> str | None:
        return attributes(self.tag).get("number")

    @property
    def divisions(self) -> Number | None:
        """What its first note counts in."""
        return self.declared_first or self.before.divisions

    @property
    def declared_first(self) -> Number | None:
        """The divisions that it declares before it counts anything."""
        if "<divisions" not in self.body:
            return None
        items = outline(self.body, well_formed=True).each_child()
        opening = takewhile(lambda node: not _COUNTS.search(self.body, node.start, node.end), items)
        found = [read_number(each.value) for node in opening for each in node.find_all("divisions")]
        return found[-1] if found else None


class PartText(NamedTuple):
    """The text of one part."""

    lead: str
    tag: str
    cells: list[Cell]
    trail: str

    @property
    def id(self) -> str | None:
        return attributes(self.tag).get("id")


class ScoreText:
    """Raises Unreadable for a text that is no well-formed score."""

    def __init__(self, text: str, document: Document) -> None:
        if document.reader is None:
            raise Unreadable(document.refusal or "It is not a MusicXML score.")
        self.text, self.document = text, document
        self.reader = MusicXMLFacts(document.reader.prolog)
        _check_form(text, document.reader.prolog)
        self.facts: ScoreFacts = facts_of(document)
        self._root = root = outline(text).children[0]
        self.is_timewise = root.name == "score-timewise"
        self.prolog, self.epilog = text[: root.start], text[root.end :]
        whole = opened_node(root)
        group = "measure" if self.is_timewise else "part"
        self.frame = whole._replace(children=[child for child in whole.children if child.name != group])
        """The root with its header, and without the music."""
        self._groups = [
            pair for pair in zip(whole.children, root.children, strict=True) if pair[1].name == group
        ]

    @cached_property
    def parts(self) -> list[PartText]:
        parts = self._timewise() if self.is_timewise else self._partwise()
        if [len(each.cells) for each in parts] != [len(part.measures) for part in self.facts.parts]:
            raise Unreadable("Its measures do not all stand in parts. Run `check` on it.")
        for written, part in zip(parts, self.facts.parts, strict=True):
            before = InForce()
            for at, (cell, facts) in enumerate(zip(written.cells, part.measures, strict=True)):
                written.cells[at] = cell._replace(before=before, facts=facts)
                before = self.reader.after(cell.text, before)
        return parts

    def listing(self, part_id: str | None) -> str:
        """What the part list says of a part, in one spelling."""
        entries = (each for each in self._root.find_all("part-list/score-part") if each.get("id") == part_id)
        return "".join(spelling(self.text[each.start : each.end]) for each in entries)

    def _partwise(self) -> list[PartText]:
        parts = []
        for child, node in self._groups:
            part = opened_node(node)
            pairs = zip(part.children, _all_named(node, "measure"), strict=True)
            parts.append(PartText(child.lead, part.tag, [_cell(*pair) for pair in pairs], part.trail))
        return parts

    def _timewise(self) -> list[PartText]:
        parts: dict[str | None, PartText] = {}
        for outer, node in self._groups:
            measure = opened_node(node)
            for child, part in zip(measure.children, _all_named(node, "part"), strict=True):
                cell = _cell(child, part)
                cells = parts.setdefault(part.get("id"), PartText("", cell.tag, [], "")).cells
                cells.append(cell._replace(tag=measure.tag, around=(outer.lead, measure.trail)))
        return list(parts.values())


def score_text(text: str) -> ScoreText:
    return ScoreText(text, Document(text))


_UNREAD = MeasureFacts(0, None, (), Music)


def _cell(child: Child, node: Node) -> Cell:
    tag, body = node.source[node.start : node.inner_start], node.source[node.inner_start : node.inner_end]
    return Cell(child.lead, tag, body, InForce(), _UNREAD)


def _all_named(parent: Node, name: str) -> list[Node]:
    if stray := next((child for child in parent.children if child.name != name), None):
        raise Unreadable(f"A <{stray.name}> stands directly in a <{parent.name}>. Run `check` on it.")
    return parent.children


def _check_form(text: str, prolog: Prolog) -> None:
    try:
        prolog.parse_frame(text)
    except Malformed as error:
        line = text.count("\n", 0, error.span.start) + 1
        raise Unreadable(f"It is not well-formed XML, in line {line}: {error.message}") from None
