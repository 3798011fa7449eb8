"""Slips that know nothing of music, so that they cannot favour the causes that the fixes were written for.

Each takes any element of a right score and drops it, doubles it, unwraps it or gives it another value that the score
uses. The slips of a typist also swap it with the next, or mistype one of its characters.
"""

import re
from collections.abc import Callable
from random import Random

from musicxml_lsp.source.edits import Edit, apply_edits
from musicxml_lsp.source.outline import Node, outline

_ATTRIBUTE = re.compile(r'\s+([\w:-]+)="([^"]*)"')
_OF_THE_PAGE = ("print", "system-layout", "system-margins", "page-layout", "page-margins", "staff-layout")


class Elements:
    """All elements of a text below its parts and its root."""

    def __init__(self, text: str, in_measures: bool) -> None:
        self.text = text
        self.all: list[Node] = []
        self.by_name: dict[str, list[Node]] = {}
        self.following: dict[int, Node] = {}
        self.item_of: dict[int, Node] = {}
        root = outline(text, well_formed=True).nearest("0")
        for item in (item for measure in root.find_all("part/measure") for item in measure.children):
            self.item_of |= {node.start: item for node in item.walk()}
        for parent in (
            node for top in (root.find_all("part") if in_measures else [root]) for node in top.walk()
        ):
            if in_measures and parent.name in _OF_THE_PAGE:
                continue
            for node, after in zip(parent.children, [*parent.children[1:], None], strict=False):
                if node.name != "part":
                    self.all.append(node)
                    self.by_name.setdefault(node.name, []).append(node)
                    self.following |= {node.start: after} if after else {}

    def any(self, rng: Random, evenly_by_name: bool) -> Node:
        """By name, a rare element is taken as often as a common one."""
        return rng.choice(self.by_name[rng.choice(list(self.by_name))] if evenly_by_name else self.all)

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


def dropped_with_its_like(elements: Elements, node: Node, rng: Random) -> Edit | None:
    """A format may say one thing twice. This drops all in a note or a sign that has the same attributes."""

    def attributes(each: Node) -> list[tuple[str, str]]:
        return _ATTRIBUTE.findall(elements.text, each.start, each.inner_start)

    item = elements.item_of.get(node.start, node)
    alike = [each for each in item.walk() if not each.children and attributes(each) == attributes(node) != []]
    edits = [Edit(each.start, each.end, "").shifted(-item.start) for each in alike]
    return (
        Edit(item.start, item.end, apply_edits(elements.text[item.start : item.end], edits))
        if edits[1:]
        else None
    )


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
MOSTLY_VALID: tuple[Slip, ...] = (dropped, revalued, revalued, dropped_with_its_like, doubled)


def slips(
    text: str, rng: Random, among: tuple[Slip, ...], draws: int, by_name: float = 0, in_measures: bool = False
) -> list[tuple[str, Edit]]:
    """Draw so many times, and give each different slip with a description.

    `by_name` is the share of draws in which all names of elements are equally likely.
    """
    elements, found = Elements(text, in_measures), {}
    for _ in range(draws):
        node, slip = elements.any(rng, rng.random() < by_name), rng.choice(among)
        if (edit := slip(elements, node, rng)) and edit.text != text[edit.start : edit.end]:
            found[edit] = f"<{node.name}> {slip.__name__.replace('_', ' ')}"
    return [(name, edit) for edit, name in found.items()]
