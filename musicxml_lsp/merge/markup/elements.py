"""Merges three versions of one XML element, down to its attributes, its comments and its white space."""

from collections import Counter
from collections.abc import Callable, Hashable, Iterator, Mapping, Sequence
from functools import partial
from itertools import product

from musicxml_lsp.schema.model import element_type
from musicxml_lsp.schema.order import places_for

from .pieces import (
    ATTRIBUTE,
    POSITIONS,
    REMARK,
    Child,
    Opened,
    attributes,
    opened,
    restyled,
    spelling,
    with_attribute,
)
from .weaving import Places, Three, changed_one, is_reordered, pair_by, woven

# The children of these are separate things. Any other element is one thing, which only one side may change.
_CONTAINERS = frozenset(
    (
        *("note", "notations", "articulations", "technical", "ornaments", "attributes", "barline", "print"),
        *("work", "identification", "encoding", "miscellaneous", "defaults", "appearance", "part-list"),
        *("score-part", "score-instrument", "midi-instrument", "page-layout", "page-margins"),
        *("system-layout", "system-margins", "staff-layout", "measure-layout"),
    )
)
# These mean nothing when they are empty, so one that is missing counts as an empty one.
_WRAPPERS = frozenset(
    (
        *("notations", "articulations", "technical", "ornaments", "attributes", "barline", "print"),
        *("work", "identification", "encoding", "miscellaneous", "defaults", "appearance"),
    )
)
# Each export writes these anew. Where both sides differ from the base, ours is kept.
_OF_THE_EXPORT = ("encoding-date", "software")
_IDENTITY = ("id", "number", "name", "type", "location", "element", "attribute")
ElementPath = tuple[str, ...]
"""The names of an element's ancestors, from the root down."""
PartRanks = Mapping[str | None, int]
"""By its id in one version, a number that a part has in all. Programs deal the ids anew when a part comes or goes."""
_NO_PARTS: Three[PartRanks] = Three({}, {}, {})
_Key = Callable[[Sequence[Child], int], Hashable]


class Combiner:
    """Merges elements, and notes where the two sides clash. There it takes the side that it prefers."""

    def __init__(self, prefers_theirs: bool = False, parts: Three[PartRanks] = _NO_PARTS) -> None:
        self.prefers_theirs, self._parts = prefers_theirs, parts
        self.clashes: list[str] = []
        """The name of each element that the two sides have changed in different ways."""

    def settled(self, name: str, ours: Child | None, theirs: Child | None) -> Child | None:
        self.clashes.append(name)
        return theirs if self.prefers_theirs else ours

    def child(self, versions: Three[Child | None], parent: ElementPath, indents: Three[str]) -> Child | None:
        """Merge a child that some versions may lack. `indents` are those of its siblings."""
        base, ours, theirs = versions
        if base and ours and theirs:
            text = self.element(Three(base.text, ours.text, theirs.text), parent)
            return Child(between(base.lead, ours.lead, theirs.lead), text, ours.name)
        indent = changed_one(*indents)
        ours, theirs = (
            restyled(each, indent, len(parent)) if each and own != indent else each
            for each, own in ((ours, indents.ours), (theirs, indents.theirs))
        )
        if ours and theirs:
            lead = between(ours.indent, ours.lead, theirs.lead)
            return Child(lead, self.element(Three(_emptied(ours), ours.text, theirs.text), parent), ours.name)
        kept = ours or theirs
        if base is None or kept is None:
            return kept
        if kept.said == base.said:
            return None
        if base.name not in _WRAPPERS:
            return self.settled(base.name, ours, theirs)
        # What the one side has added stays, and what was in the base goes.
        texts = (each.text if each else _emptied(base) for each in (base, ours, theirs))
        text = self.element(Three(*texts), parent)
        has_content = spelling(kept.lead + text) != spelling(base.lead + _emptied(base))
        return kept._replace(text=text) if has_content else None

    def element(self, texts: Three[str], parent: ElementPath) -> str:
        base, ours, theirs = texts
        if theirs in (base, ours):
            return ours
        if ours == base:
            return theirs
        versions = Three(*map(opened, texts))
        name, said = versions.ours.name, Three(*map(spelling, texts))
        if name not in _CONTAINERS and len(set(said)) == len(said):
            if name in _OF_THE_EXPORT:
                return ours
            self.clashes.append(name)
            return theirs if self.prefers_theirs else ours
        merged = self._opened(versions, (*parent, name)).joined()
        if name in _CONTAINERS or spelling(merged) == changed_one(*said):
            return merged
        return theirs if said.ours == said.base else ours

    def _opened(self, versions: Three[Opened], path: ElementPath) -> Opened:
        rows = Three(*(each.children for each in versions))
        indents = indents_of(rows)
        merged = [(each, self.child(at(rows, each), path, indents)) for each in self.aligned(rows, path)]
        children = [child for _, child in merged if child]
        trails = Three(*(each.trail for each in versions))
        if children and not rows.base:
            trails = trails._replace(base=trails.theirs if rows.ours else trails.ours)
        tag = self.tag(Three(*(each.tag for each in versions)))
        return Opened(tag, children, between(*trails), changed_one(*(each.end for each in versions)))

    def aligned(self, rows: Three[list[Child]], path: ElementPath) -> list[Places]:
        """Pair the children of three versions, and put them in an order that the schema allows."""

        def key_of(key: _Key, version: int, place: int) -> Hashable:
            if (child := rows[version][place]).name == "score-part":
                return self._parts[version].get(_attributes(child).get("id"), key(rows[version], place))
            return key(rows[version], place)

        from_base: list[dict[int, int]] = [{}, {}]
        for side, key in product((1, 2), (_whole, _identity, _name)):
            keys = partial(key_of, key, 0), partial(key_of, key, side)
            pair_by(from_base[side - 1], range(len(rows.base)), range(len(rows[side])), keys)
        added = [
            [place for place in range(len(side)) if place not in pairs.values()]
            for side, pairs in zip(rows[1:], from_base, strict=True)
        ]
        twins: dict[int, int] = {}
        for key in (_whole, _identity):
            pair_by(twins, added[0], added[1], (partial(key_of, key, 1), partial(key_of, key, 2)))
        if all(map(is_reordered, from_base)) and from_base[0] != from_base[1]:
            self.clashes.append(path[-1])
            follows_theirs = self.prefers_theirs
        else:
            follows_theirs = is_reordered(from_base[1])
        order = woven((len(rows.ours), len(rows.theirs)), from_base, twins, follows_theirs)
        return _in_valid_order(order, rows, path)

    def tag(self, tags: Three[str]) -> str:
        """Merge a start tag, attribute by attribute."""
        if tags.theirs in (tags.base, tags.ours) or tags.ours == tags.base:
            return changed_one(*tags)
        values, written = Three(*map(attributes, tags)), dict(ATTRIBUTE.findall(tags.theirs))
        tag = tags.ours
        for name in {**values.base, **values.theirs}:
            base, ours, theirs = (each.get(name) for each in values)
            if theirs in (base, ours):
                continue
            if ours != base and name not in POSITIONS:
                self.clashes.append(name)
            if ours == base or (self.prefers_theirs and name not in POSITIONS):
                tag = with_attribute(tag, name, written.get(name))
        return tag


def at(rows: Three[list[Child]], places: Places) -> Three[Child | None]:
    return Three(*(None if place is None else row[place] for row, place in zip(rows, places, strict=True)))


def indents_of(rows: Sequence[Sequence[Child]]) -> Three[str]:
    """How each version indents its children. One that has none counts as unchanged."""
    known = [Counter(child.indent for child in row).most_common(1)[0][0] if row else None for row in rows]
    usual = next((each for each in known if each is not None), "")
    return Three(*(usual if each is None else each for each in known))


def between(base: str, ours: str, theirs: str) -> str:
    """Merge what stands between two tags: white space, comments, or a value that only one side has changed."""
    if theirs in (base, ours) or ours == base:
        return changed_one(base, ours, theirs)
    bare = Three(*(REMARK.sub("", each).strip() for each in (base, ours, theirs)))
    if spelling(ours) == spelling(base) or spelling(bare.ours) == spelling(bare.base) != spelling(
        bare.theirs
    ):
        ours, theirs = theirs, ours
    was, has, gets = (Counter(REMARK.findall(each)) for each in (base, ours, theirs))
    for remark in ((was - gets) - (was - has)).elements():
        before, _, after = ours.partition(remark)
        ours = before.rstrip() + after
    space = ours[len(ours.rstrip()) :]
    return ours + "".join(remark + space for remark in ((gets - was) - (has - was)).elements())


def _emptied(child: Child) -> str:
    """An element's stand-in for a version that lacks it."""
    if child.name not in _CONTAINERS:
        return "<absent/>"
    side = dict(ATTRIBUTE.findall(opened(child.text).tag)).get("location")
    return with_attribute(f"<{child.name}/>", "location", side)


def _whole(row: Sequence[Child], place: int) -> Hashable:
    return spelling(row[place].text)


def _identity(row: Sequence[Child], place: int) -> Hashable:
    """What tells a child from its siblings of the same name, such as a lyric's number."""
    child = row[place]
    found = {"number": "1"} | _attributes(child)
    # Some programs name each verse, and others do not.
    return child.name, *map(found.get, ("number",) if child.name == "lyric" else _IDENTITY)


def _name(row: Sequence[Child], place: int) -> Hashable:
    return row[place].name


def _attributes(child: Child) -> dict[str, str]:
    return attributes(child.text[: child.text.index(">")])


def _in_valid_order(order: list[Places], rows: Three[list[Child]], path: ElementPath) -> list[Places]:
    """Where both sides add children, only the schema knows which comes first."""
    declared = element_type(path)
    if declared is None:
        return order

    def names(row: Sequence[Places]) -> Iterator[str]:
        return (next(filter(None, at(rows, each))).name for each in row)

    gone = [each for each in order if each.base is not None and None in each]
    stay = [each for each in order if each not in gone]
    for moved in (
        (each for each in stay if each.base is None) if not declared.grammar.accepts([*names(stay)]) else ()
    ):
        others = [each for each in stay if each != moved]
        if (place := next(places_for(declared.grammar, [*names(others)], *names([moved])), None)) is not None:
            return [*others[:place], moved, *others[place:], *gone]
    return order
