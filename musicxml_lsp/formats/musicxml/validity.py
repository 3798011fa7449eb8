"""Turns breaches of the XSD into flaws, but for those that a reader or another rule has words for."""

from collections.abc import Iterable
from dataclasses import replace

from musicxml_lsp.schema.breaches import Breach, BreachKind, score_breaches, slice_breaches
from musicxml_lsp.schema.validation import LONG_TEXT
from musicxml_lsp.schema.versions import is_allowed
from musicxml_lsp.score.items import Flaw, FlawKind, Item, Note
from musicxml_lsp.source.parsing import Element

from .numbers import is_too_long, read_number

_OF_CHILDREN = (
    BreachKind.MISSING,
    BreachKind.SURPLUS,
    BreachKind.MISPLACED,
    BreachKind.UNKNOWN,
    BreachKind.TEXT_INSIDE,
    BreachKind.TEXT_AFTER,
)


def validate_chunk(root: str, element: Element, size: int, items: list[Item]) -> tuple[Flaw, ...]:
    """Replace each invalid child's item by one with flaws. Gives the flaws of the measure itself."""
    own = []
    added: dict[int, list[Flaw]] = {}
    breaches = slice_breaches(root, element, size > LONG_TEXT)
    children = list(element) if breaches else []
    for breach in breaches:
        if not breach.path:
            # A part with no id may be no part at all, but a word in a comment that is being typed.
            if element.tag != "part" or (element.get("id") and not _is_about_part_id(breach)):
                own.append(_flaw(breach, ()))
        elif not _is_reported(breach, items[at := breach.path[0]], children[at]):
            added.setdefault(at, []).append(_flaw(breach, breach.path[1:]))
    for at, flaws in added.items():
        # A copy, since children that mean nothing to the timeline all share one item.
        items[at] = replace(items[at], flaws=(*items[at].flaws, *flaws))
    return tuple(own)


def validate_frame(root: Element) -> tuple[Flaw, ...]:
    """Their paths start above the root, as those of an outline do."""
    return tuple(
        _flaw(breach, (0, *breach.path))
        for breach in score_breaches(root)
        if not _is_part_mismatch(breach, root) and not is_allowed(breach, root.get("version", "1.0").strip())
    )


def _flaw(breach: Breach, path: Iterable[int]) -> Flaw:
    return Flaw(FlawKind.INVALID, "", "/".join(map(str, path)), detail=breach)


def _is_reported(breach: Breach, item: Item, element: Element) -> bool:
    if breach.attribute:
        return False
    # The names below the measure's child.
    names = breach.names[4:]
    if breach.kind is BreachKind.VALUE:
        if is_too_long(breach.text):
            return True
        # A duration of 0 contradicts the written value.
        if names == ("duration",) and isinstance(item, Note) and item.written and item.duration == 0:
            return True
    return any(_is_same_slip(breach, names, _names_along(element, flaw.path), element) for flaw in item.flaws)


def _is_same_slip(breach: Breach, names: tuple[str, ...], unread: tuple[str, ...], element: Element) -> bool:
    """`unread` leads to a value that the timeline needs, and that is unusable or absent."""
    if names == unread and breach.kind in (BreachKind.VALUE, BreachKind.SURPLUS):
        return True
    if breach.kind is BreachKind.STRAY:
        return breach.name == unread[-1]
    parent = names if breach.kind in (BreachKind.MISSING, BreachKind.TEXT_INSIDE) else names[:-1]
    if breach.kind not in _OF_CHILDREN or parent != unread[:-1]:
        return False
    # Beats and beat types come in pairs, and one that is absent upsets the order of the others.
    if parent == ("time",):
        return True
    absent = element.find("/".join(unread)) is None
    return absent and (read_number(breach.text) is not None or unread[-1] in breach.options)


def _names_along(element: Element, path: str) -> tuple[str, ...]:
    names = []
    for step in path.split("/"):
        if step.isdigit():
            element = element[int(step)]
        names.append(str(element.tag) if step.isdigit() else step)
    return tuple(names)


def _is_about_part_id(breach: Breach) -> bool:
    """A part's id only repeats that of its `<score-part>`, and is judged by it."""
    return breach.name == "part" and "id" in (breach.attribute, *breach.options)


def _is_part_mismatch(breach: Breach, root: Element) -> bool:
    """The part list and the parts disagree."""
    if breach.kind is BreachKind.MISSING:
        if breach.options == ("measure",):
            return root.find("part/measure") is not None
        if breach.options == ("part",):
            return root.find("part-list/score-part") is not None
        if breach.options in (("part-list",), ("score-part",)):
            return root.find(".//part") is not None
    if breach.name == "score-part" and "id" in (breach.attribute, *breach.options):
        if root.tag == "score-timewise":
            # The ids of its parts are not in the frame.
            return breach.kind is not BreachKind.VALUE
        listed, used = (
            sorted(each.get("id", "").strip() for each in root.iterfind(path))
            for path in ("part-list/score-part", "part")
        )
        return listed != used or breach.kind is BreachKind.MISSING_ATTRIBUTE
    return _is_about_part_id(breach)
