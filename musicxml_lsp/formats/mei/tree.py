"""Parses MEI within the limits, and knows where each element stands."""

from collections.abc import Iterator

from musicxml_lsp.formats.musicxml.numbers import is_too_long, read_number
from musicxml_lsp.formats.size import check_mei_size
from musicxml_lsp.formats.timed import UnreadableAt
from musicxml_lsp.score.time import Number
from musicxml_lsp.score.words import quoted
from musicxml_lsp.source import limits
from musicxml_lsp.source.chunks import Scanner
from musicxml_lsp.source.edits import Span
from musicxml_lsp.source.limits import Unreadable
from musicxml_lsp.source.outline import outline
from musicxml_lsp.source.parsing import Element, Malformed, Prolog

ID = "{http://www.w3.org/XML/1998/namespace}id"

_LONGEST_CHAIN = 16
_MOST_COPIED = 200_000
TOO_MANY_COPIES = (
    f"Copies stand inside their originals, or repeat more than the limit of {_MOST_COPIED:,} elements."
)

MEI_ROOTS = ("mei", "meiCorpus", "music")
_CHOICES = {"app": ("lem",), "choice": ("corr", "reg", "expan"), "subst": ("add",), "ossia": ()}
_WRAPPERS = frozenset(
    ("add", "corr", "damage", "expan", "lem", "orig", "rdg", "reg", "restore", "sic", "supplied", "unclear")
)


class Tree:
    def __init__(self, text: str) -> None:
        """Parse an MEI text. Raises Unreadable."""
        scanner = Scanner(text)
        if (start := scanner.root()) is None:
            raise Unreadable("The file holds no XML element.")
        if start[1].rpartition(":")[2] not in MEI_ROOTS:
            raise Unreadable(f"This is not an MEI score: its root element is {quoted(start[1])}, not mei.")
        check_mei_size(text, start[1])
        prolog = Prolog.read(start[1], scanner, start)
        try:
            self.root = prolog.parse_frame(text)
        except Malformed as error:
            message = error.message if error.over_limit else f"The XML is not well-formed. {error.message}"
            raise UnreadableAt(message, error.span) from None
        elements = list(self.root.iter("*"))
        nodes = list(outline(text).walk())[1:]
        if len(nodes) != len(elements):
            raise Unreadable("An entity holds elements, which cannot be placed in the text.")
        self._nodes = dict(zip(elements, nodes, strict=True))
        self._by_id = {name: element for element in elements if (name := element.get(ID))}
        for element in elements:
            element.tag = str(element.tag).rpartition("}")[2]
        references = ((element, element.get("sameas") or element.get("copyof")) for element in elements)
        self._copied = {
            element: source for element, name in references if (source := self.target(name)) is not None
        }
        self._copies_left = _MOST_COPIED + len(elements)

    def span(self, element: Element) -> Span:
        return self._nodes[element].squiggle

    def start_tag(self, element: Element) -> Span:
        node = self._nodes[element]
        return Span(node.start, node.inner_start)

    def attribute(self, element: Element, name: str) -> Span | None:
        return self._nodes[element].attribute_span(name)

    def original(self, element: Element) -> Element:
        """What an empty element is a copy of, or else itself. Raises Unreadable."""
        source = element
        for _ in range(_LONGEST_CHAIN):
            other = None if len(source) else self._copied.get(source)
            if other is None or other.tag != source.tag:
                break
            source = other
        if source is not element:
            # Copies of copies multiply, and one inside its original never ends.
            self._copies_left -= sum(1 for _ in source.iter("*"))
            if self._copies_left < 0:
                raise UnreadableAt(TOO_MANY_COPIES, self.start_tag(element))
        return source

    def target(self, reference: str | None) -> Element | None:
        """The element that `#id` names. Other files are never read."""
        return self._by_id.get(reference.strip().removeprefix("#")) if reference else None

    def get(self, element: Element, name: str) -> str | None:
        """An attribute of an element, or of the one that it copies."""
        value = element.get(name)
        if value is None and element in self._copied:
            value = self._copied[element].get(name)
        return None if value is None else value.strip()

    def count(self, element: Element, name: str) -> int | None:
        """An attribute that is a whole number above 0."""
        number = self.amount(element, name)
        return number if isinstance(number, int) else None

    def amount(self, element: Element, name: str) -> Number | None:
        """An attribute that is a number above 0, which may have decimals."""
        text = self.get(element, name)
        if text is None:
            return None
        if is_too_long(text):
            raise UnreadableAt(limits.NUMBER_TOO_LONG, self.start_tag(element))
        number = read_number(text)
        return number if number and number > 0 else None


def children(element: Element) -> Iterator[Element]:
    """Yield an element's children in the edited text: one reading of each choice, and nothing that stays deleted."""
    for child in element.iterchildren("*"):
        if child.tag in _CHOICES:
            readings = [
                reading for reading in child.iterchildren("*") if reading.tag not in ("oStaff", "oLayer")
            ]
            restored = [each for each in readings if child.tag == "subst" and _restores(each)]
            preferred = [reading for reading in readings if reading.tag in _CHOICES[str(child.tag)]]
            for reading in (restored or preferred or readings)[:1]:
                yield from children(reading) if reading.tag in _WRAPPERS or restored else [reading]
        elif child.tag in _WRAPPERS or (child.tag == "del" and _restores(child)):
            yield from children(child)
        elif child.tag == "del":
            yield from _restored(child)
        else:
            yield child


def _restored(deleted: Element) -> Iterator[Element]:
    """Yield what is restored within a deletion, at any depth."""
    for child in deleted.iterchildren("*"):
        is_back = child.tag == "restore" and _deletions_around(child) <= 1
        yield from children(child) if is_back else _restored(child)


def _restores(element: Element) -> bool:
    """Tell whether an element is a `<restore>`, or a deletion that one cancels."""
    if element.tag != "del":
        return element.tag == "restore"
    return _deletions_around(element) < 0


def _deletions_around(element: Element) -> int:
    """Count the deletions that hold an element, less one for each `<restore>`, since that cancels only one."""
    return sum(1 if each.tag == "del" else -1 for each in element.iterancestors("del", "restore"))


def descendants(element: Element, *tags: str) -> Iterator[Element]:
    """Yield the outermost descendants with these tags, in the edited text."""
    for child in children(element):
        if child.tag in tags:
            yield child
        elif len(child) and child.tag != "meiHead":
            yield from descendants(child, *tags)
