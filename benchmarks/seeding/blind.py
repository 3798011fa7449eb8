"""Slips that know nothing of music, so that they cannot favour the causes that the fixes were written for.

Each takes any element of a right score and drops it, doubles it, unwraps it or gives it another value that the score
uses. The slips of a typist also swap it with the next, miscount by one, or mistype one of its characters.
"""

import re
from collections import Counter
from collections.abc import Callable, Iterable, Mapping, Sequence
from random import Random

from musicxml_lsp.source.edits import Edit, apply_edits
from musicxml_lsp.source.outline import Node, outline

_ATTRIBUTE = re.compile(r'\s+([\w:-]+)="([^"]*)"')
_COMMON = 1000
_START_TAG = re.compile(r"<([a-z][\w-]*)")


class Elements:
    """All elements of a text below its parts and its root."""

    def __init__(self, text: str) -> None:
        self.text = text
        self.all: list[Node] = []
        self.by_name: dict[str, list[Node]] = {}
        self.following: dict[int, Node] = {}
        self.item_of: dict[int, Node] = {}
        root = outline(text, well_formed=True).nearest("0")
        for item in (item for measure in root.find_all("part/measure") for item in measure.children):
            self.item_of |= {node.start: item for node in item.walk()}
        for parent in root.walk():
            for node, after in zip(parent.children, [*parent.children[1:], None], strict=False):
                if node.name != "part":
                    self.all.append(node)
                    self.by_name.setdefault(node.name, []).append(node)
                    self.following |= {node.start: after} if after else {}

    def values(self, node: Node) -> dict[str, tuple[int, int]]:
        """By attribute, where its value stands. The element's own text has the key ""."""
        found = {
            each[1]: each.span(2) for each in _ATTRIBUTE.finditer(self.text, node.start, node.inner_start)
        }
        return found | ({"": (node.inner_start, node.inner_end)} if node.value and not node.children else {})


Slip = Callable[[Elements, Node, Random], Edit | None]


def dropped(elements: Elements, node: Node, rng: Random) -> Edit:
    return Edit(node.start, node.end, "")


def doubled(elements: Elements, node: Node, rng: Random) -> Edit:
    return Edit(node.end, node.end, elements.text[node.start : node.end])


def unwrapped(elements: Elements, node: Node, rng: Random) -> Edit | None:
    inner = elements.text[node.inner_start : node.inner_end]
    return Edit(node.start, node.end, inner) if inner.strip() else None


def revalued(elements: Elements, node: Node, rng: Random) -> Edit | None:
    if not (own := elements.values(node)):
        return None
    key = "" if "" in own else rng.choice(list(own))
    alike = elements.by_name[node.name]
    spans = (elements.values(other).get(key) for other in rng.sample(alike, min(len(alike), 40)))
    others = {elements.text[slice(*span)] for span in spans if span} - {elements.text[slice(*own[key])]}
    return Edit(*own[key], rng.choice(sorted(others))) if others else None


def _with_its_like(elements: Elements, node: Node, change: Callable[[Node], Edit | None]) -> Edit | None:
    """A format may say one thing twice. This changes all in a note or a sign that has the same attributes."""

    def attributes(each: Node) -> list[tuple[str, str]]:
        return _ATTRIBUTE.findall(elements.text, each.start, each.inner_start)

    item = elements.item_of.get(node.start, node)
    alike = [each for each in item.walk() if not each.children and attributes(each) == attributes(node) != []]
    edits = [edit.shifted(-item.start) for each in alike if (edit := change(each))]
    return (
        Edit(item.start, item.end, apply_edits(elements.text[item.start : item.end], edits))
        if edits[1:]
        else None
    )


def dropped_with_its_like(elements: Elements, node: Node, rng: Random) -> Edit | None:
    return _with_its_like(elements, node, lambda each: dropped(elements, each, rng))


def revalued_with_its_like(elements: Elements, node: Node, rng: Random) -> Edit | None:
    if (edit := revalued(elements, node, rng)) is None:
        return None
    key = next(key for key, span in elements.values(node).items() if span[0] == edit.start)
    return _with_its_like(
        elements,
        node,
        lambda each: Edit(*span, edit.text) if (span := elements.values(each).get(key)) else None,
    )


def off_by_one(elements: Elements, node: Node, rng: Random) -> Edit | None:
    spans = [
        span for span in elements.values(node).values() if re.fullmatch(r"-?\d", elements.text[slice(*span)])
    ]
    if not spans:
        return None
    span = rng.choice(spans)
    return Edit(*span, str(int(elements.text[slice(*span)]) + rng.choice((-1, 1))))


def unquoted(elements: Elements, node: Node, rng: Random) -> Edit | None:
    """A value loses its quotation marks, or a text gets a control character or a bare ampersand for its entity."""
    start, end = next(iter(elements.values(node).values()), (0, 0))
    value = elements.text[start:end]
    if start == node.inner_start:
        return Edit(start, end, value.replace("&amp;", "&") if "&amp;" in value else value + "\x0b")
    return Edit(start - 1, end + 1, value) if value else None


def swapped(elements: Elements, node: Node, rng: Random) -> Edit | None:
    if (after := elements.following.get(node.start)) is None:
        return None
    text = elements.text
    return Edit(
        node.start,
        after.end,
        text[after.start : after.end] + text[node.end : after.start] + text[node.start : node.end],
    )


def attribute_dropped(elements: Elements, node: Node, rng: Random) -> Edit | None:
    found = list(_ATTRIBUTE.finditer(elements.text, node.start, node.inner_start))
    return Edit(*rng.choice(found).span(), "") if found else None


def _typo(word: str, rng: Random) -> str:
    at = rng.randrange(len(word))
    return (
        word[:at]
        + rng.choice(["", word[at] * 2, word[at].swapcase(), rng.choice("aeilo01,")])
        + word[at + 1 :]
    )


def value_mistyped(elements: Elements, node: Node, rng: Random) -> Edit | None:
    spans = [span for span in elements.values(node).values() if span[0] < span[1]]
    return Edit(*(span := spans[-1]), _typo(elements.text[slice(*span)], rng)) if spans else None


def name_mistyped(elements: Elements, node: Node, rng: Random) -> Edit:
    text = elements.text[node.start : node.end]
    attributes = list(_ATTRIBUTE.finditer(elements.text, node.start, node.inner_start))
    if attributes and rng.random() < 0.3:
        return Edit(*(name := rng.choice(attributes)).span(1), _typo(name[1], rng))
    return Edit(
        node.start, node.end, re.sub(rf"(</?){node.name}(?=[\s/>])", rf"\g<1>{_typo(node.name, rng)}", text)
    )


def tag_broken(elements: Elements, node: Node, rng: Random) -> Edit:
    """A tag is lost, or one of its characters."""
    start, end = rng.choice([(node.start, node.inner_start), (min(node.inner_end, node.end - 1), node.end)])
    at = rng.choice([start, start + 1, end - 1, rng.randrange(start, end)])
    return Edit(start, end, "") if rng.random() < 0.4 else Edit(at, at + 1, "")


OF_ELEMENTS: tuple[Slip, ...] = (dropped, doubled, unwrapped, revalued)
OF_A_TYPIST: tuple[Slip, ...] = (
    swapped,
    attribute_dropped,
    value_mistyped,
    name_mistyped,
    tag_broken,
    unquoted,
)
MOSTLY_VALID: tuple[Slip, ...] = (
    *(dropped, dropped, dropped_with_its_like, doubled),
    *(revalued, revalued, revalued, revalued_with_its_like, off_by_one),
)
Named = list[tuple[str, Edit]]
"""Different slips, each with a description."""


def slips(text: str, rng: Random, among: Sequence[Slip], draws: int) -> Named:
    """Draw so many times among all elements, so that the common ones get the most."""
    elements = Elements(text)
    return _made(elements, (rng.choice(elements.all) for _ in range(draws)), rng, among)


def slips_by_name(
    elements: Elements, rng: Random, among: Sequence[Slip], draws: Mapping[str, float]
) -> Named:
    """Draw so many times among the elements of each name, on average. The slips come in no order."""
    nodes = [
        node
        for name, alike in elements.by_name.items()
        for node in rng.choices(alike, k=int(draws.get(name, 0) + rng.random()))
    ]
    return _made(elements, rng.sample(nodes, len(nodes)), rng, among)


def _made(elements: Elements, nodes: Iterable[Node], rng: Random, among: Sequence[Slip]) -> Named:
    found = {}
    for node in nodes:
        slip = rng.choice(among)
        if (edit := slip(elements, node, rng)) and edit.text != elements.text[edit.start : edit.end]:
            found[edit] = f"<{node.name}> {slip.__name__.replace('_', ' ')}"
    return [(name, edit) for edit, name in found.items()]


def shares_by_name(texts: Iterable[str]) -> list[dict[str, float]]:
    """For each score, its share of the draws for each name. A rare name is drawn nearly as often as a common one.

    The shares of a name add up to 1, and to about 2 for the commonest, which stand in more kinds of places.
    A score with four times as many of an element gets only twice the share, so that no large one decides alone.
    """
    counts = [Counter(_START_TAG.findall(text)) for text in texts]
    total, roots = sum(counts, Counter()), Counter()
    for own in counts:
        roots.update({name: count**0.5 for name, count in own.items()})
    whole = {name: max(count / _COMMON, 1) ** 0.2 for name, count in total.items()}
    return [{name: whole[name] * count**0.5 / roots[name] for name, count in own.items()} for own in counts]
