"""Edits that change no more than they must, and write new elements the way their neighbours are written."""

import re
from collections.abc import Sequence
from itertools import chain
from typing import NamedTuple

from musicxml_lsp.score.time import Number, decimal
from musicxml_lsp.score.values import Value
from musicxml_lsp.source.edits import Edit, apply_edits, difference
from musicxml_lsp.source.outline import COMMENT, Node

_ORDER = {
    "note": (
        *("grace", "cue", "chord", "pitch", "unpitched", "rest", "duration", "tie", "instrument", "footnote"),
        *("level", "voice", "type", "dot", "accidental", "time-modification", "stem", "notehead"),
        *("notehead-text", "staff", "beam", "notations", "lyric", "play", "listen"),
    ),
    "attributes": (
        *("footnote", "level", "divisions", "key", "time", "staves", "part-symbol", "instruments", "clef"),
        *("staff-details", "transpose", "for-part"),
    ),
    "backup": ("duration",),
    "forward": ("duration",),
    "harmony": ("root", "numeral", "function", "kind", "inversion", "bass", "degree", "frame", "offset"),
    "direction": ("direction-type", "offset"),
    "sound": ("instrument-change", "midi-device", "midi-instrument", "play", "swing", "offset"),
    "pitch": ("step", "alter"),
    "time": ("beats", "beat-type"),
    "time-modification": ("actual-notes", "normal-notes", "normal-type"),
    "notations": (
        *("footnote", "level", "tied", "slur", "tuplet", "glissando", "slide", "ornaments", "technical"),
        *("articulations", "dynamics", "fermata", "arpeggiate", "non-arpeggiate"),
    ),
    "technical": ("string", "fret"),
    "barline": (
        "bar-style",
        "footnote",
        "level",
        "wavy-line",
        "segno",
        "coda",
        "fermata",
        "ending",
        "repeat",
    ),
}
_VALUE = re.compile(rf"{COMMENT.pattern}|(?P<text>[^\s<](?:[^<]*[^\s<])?)")
_PLAIN_PITCH = r"<pitch>(?:\s*+<(?:step|alter|octave)>[^<]*+</\w++>)*+\s*+</pitch>"
_PLAIN_DURATION = re.compile(rf"(?:\s++|<(?:chord|rest) ?/>|{_PLAIN_PITCH})*+<duration>([0-9]++)</duration>")
_REST_OF_LINE = re.compile(r"[ \t]*(?:[\r\n]|$)")


class New(NamedTuple):
    """An element to write. Its content is text that is valid XML, or further elements."""

    name: str
    content: "str | Sequence[New | str]" = ""
    attributes: Sequence[tuple[str, str]] = ()


def numeral(number: Number) -> str:
    """A count of divisions, rounded if it has no exact decimal form."""
    return decimal(number) or str(max(round(number), 1))


def move(name: str, duration: Number) -> New:
    return New(name, [New("duration", numeral(duration))])


def escaped(text: str) -> str:
    return "".join(f"&#{ord(letter)};" if letter in "&<>\"'" else letter for letter in text)


def value_elements(value: Value, unit: str | None = None) -> list[New]:
    """`unit` is the type that its tuplet counts."""
    elements = [New("type", value.type), *[New("dot")] * value.dots]
    if ratio := value.ratio:
        counts = [New("actual-notes", str(ratio.actual)), New("normal-notes", str(ratio.normal))]
        counts += [New("normal-type", unit)] if unit and unit != value.type else []
        elements.append(New("time-modification", counts))
    return elements


def space_before(source: str, offset: int) -> str:
    """The white space before an offset, from its last line end on."""
    start = offset
    while start and source[start - 1] in " \t":
        start -= 1
    if source.endswith("\r\n", 0, start):
        return source[start - 2 : offset]
    return source[start - (start > 0 and source[start - 1] in "\r\n") : offset]


class Editor:
    """Edits the children of one element. `base` is where the element's source stands in the document."""

    def __init__(self, element: Node, base: int) -> None:
        self.element = element
        self.source = element.source
        self.base = base

    def item(self, index: int | None) -> Node:
        if (item := self.element if index is None else self.element.child(index)) is None:
            raise IndexError(f"<{self.element.name}> has no child {index}")
        return item

    def replace(self, start: int, end: int, text: str) -> list[Edit]:
        return [] if self.source[start:end] == text else [Edit(start + self.base, end + self.base, text)]

    def set_text(self, node: Node, text: str) -> list[Edit]:
        """Spaces and comments around the value stay."""
        if node.inner_start == node.end:
            return self.replace(node.end - 2, node.end, f">{text}</{node.name}>")
        inner = self.source[node.inner_start : node.inner_end]
        if "<![CDATA[" in inner or node.children:
            return self.replace(node.inner_start, node.inner_end, text)
        spans = [
            m.span() for m in _VALUE.finditer(self.source, node.inner_start, node.inner_end) if m["text"]
        ]
        first, *others = spans or [(node.inner_start, node.inner_start)]
        return self.replace(*first, text) + [edit for span in others for edit in self.replace(*span, "")]

    def set_child(self, parent: Node, name: str, text: str) -> list[Edit]:
        child = parent.find(name)
        return self.set_text(child, text) if child else self.add(parent, New(name, text))

    def set_duration(self, index: int, duration: Number) -> list[Edit]:
        item = self.item(index)
        # New divisions change every note of a part, and this spares most of them an outline.
        if plain := _PLAIN_DURATION.match(self.source, item.inner_start, item.inner_end):
            return self.replace(*plain.span(1), numeral(duration))
        return self.set_child(item, "duration", numeral(duration))

    def rename(self, node: Node, name: str) -> list[Edit]:
        starts = [node.start + 1] + [node.inner_end + 2] * (node.inner_start != node.end)
        return [edit for start in starts for edit in self.replace(start, start + len(node.name), name)]

    def set_attribute(self, node: Node, name: str, value: str) -> list[Edit]:
        if span := node.attribute_span(name):
            return self.replace(*span, escaped(value))
        end = len(self.source[: node.inner_start - 1].rstrip("/").rstrip())
        return self.replace(end, end, self._attributes([(name, value)]))

    def remove_attribute(self, node: Node, name: str) -> list[Edit]:
        if (span := node.attribute_span(name)) is None:
            return []
        start = len(self.source[: self.source.rindex(name, 0, span.start)].rstrip())
        return self.replace(start, span.end + 1, "")

    def set_value(self, note: Node, value: Value, old: Value | None, unit: str | None = None) -> list[Edit]:
        """Write a note's type, dots and ratio."""
        edits = self.set_child(note, "type", value.type)
        dots = list(note.find_all("dot"))
        for dot in dots[value.dots :]:
            edits += self.remove(dot)
        for _ in range(value.dots - len(dots)):
            edits += self.add(note, New("dot"))
        modification = note.find("time-modification")
        if old and value.ratio == old.ratio:
            if modification and unit and (unit != value.type or modification.find("normal-type")):
                edits += self.set_child(modification, "normal-type", unit)
                edits += self.remove_all(modification, "normal-dot")
            return edits
        if value.ratio and modification:
            edits += self.set_child(modification, "actual-notes", str(value.ratio.actual))
            edits += self.remove_all(modification, "normal-type", "normal-dot")
            return edits + self.set_child(modification, "normal-notes", str(value.ratio.normal))
        if value.ratio:
            return edits + self.add(note, value_elements(value, unit)[-1])
        return edits + (self.remove(modification) if modification else [])

    def remove(self, node: Node) -> list[Edit]:
        """Comments inside it stay."""
        comments = "".join(COMMENT.findall(self.source, node.start, node.end))
        return self.replace(node.start, node.end, comments) if comments else self.cut(node.start, node.end)

    def cut(self, start: int, end: int) -> list[Edit]:
        """Remove a span with its line, if it has one to itself."""
        lead = space_before(self.source, start)
        takes_lead = lead[:1] not in "\r\n" or _REST_OF_LINE.match(self.source, end)
        return self.replace(start - (len(lead) if takes_lead else 0), end, "")

    def remove_all(self, parent: Node, *names: str) -> list[Edit]:
        return [edit for child in parent.children if child.name in names for edit in self.remove(child)]

    def remove_notations(self, note: Node, nodes: Sequence[Node]) -> list[Edit]:
        """Remove descendants of a note, and a `<notations>` that would be left empty."""
        emptied = [
            child
            for child in note.find_all("notations")
            if child.children and all(inner in nodes for inner in child.children)
        ]
        others = [node for node in nodes if not any(node in parent.children for parent in emptied)]
        return [edit for node in emptied + others for edit in self.remove(node)]

    def add(self, parent: Node, child: New | Node) -> list[Edit]:
        """Insert a child at its place in the schema's order. A node is copied."""
        order = _ORDER[parent.name]
        earlier = order[: order.index(child.name) + 1]
        new = child.source[child.start : child.end] if isinstance(child, Node) else child
        before = [other for other in parent.children if other.name in earlier]
        if before:
            return self.insert_after(before[-1], new)
        return self.insert_before(parent.children[0], new) if parent.children else self.fill(parent, new)

    def add_notation(self, note: Node, *new: New | Node) -> list[Edit]:
        """A node is copied. Notations that are hidden take no new ones."""
        notations = next(
            (each for each in note.find_all("notations") if each.get("print-object") != "no"), None
        )
        if notations and notations.children:
            return [edit for each in new for edit in self.add(notations, each)]
        texts = [each.source[each.start : each.end] if isinstance(each, Node) else each for each in new]
        return self.fill(notations, *texts) if notations else self.add(note, New("notations", texts))

    def insert_first(self, new: New | str) -> list[Edit]:
        """Into a measure that has no notes, behind what sets it up."""
        children = self.element.children
        if before := [child for child in children if child.name in ("attributes", "print")]:
            return self.insert_after(before[-1], new)
        return self.insert_before(children[0], new) if children else self.fill(self.element, new)

    def fill(self, parent: Node, *new: New | str) -> list[Edit]:
        """Give children to an element that has none."""
        lead = space_before(self.source, parent.start)
        if parent.inner_start == parent.end:
            inner = "".join(self.written(element, "") for element in new)
            return self.replace(parent.end - 2, parent.end, f">{inner}</{parent.name}>")
        lead = lead + "  " if _REST_OF_LINE.match(self.source, parent.inner_start) else ""
        inner = "".join(lead + self.written(element, lead) for element in new)
        return self.replace(parent.inner_start, parent.inner_start, inner)

    def insert_before(self, sibling: Node, *new: New | str) -> list[Edit]:
        lead = space_before(self.source, sibling.start)
        return self.replace(sibling.start, sibling.start, "".join(self.written(n, lead) + lead for n in new))

    def insert_after(self, sibling: Node, *new: New | str) -> list[Edit]:
        lead = space_before(self.source, sibling.start)
        return self.replace(sibling.end, sibling.end, "".join(lead + self.written(n, lead) for n in new))

    def exchange(self, node: Node, new: New) -> list[Edit]:
        return self.replace(node.start, node.end, self.written(new, space_before(self.source, node.start)))

    def replace_children(self, children: Sequence[New | str]) -> list[Edit]:
        element = self.element
        if not element.children:
            return self.fill(element, *children) if children else []
        old = self.source[element.inner_start : element.inner_end].rstrip()
        lead = space_before(self.source, self.item(0).start)
        new = "".join(lead + self.written(child, lead) for child in children)
        return [difference(old, new).shifted(self.base + element.inner_start)] if new != old else []

    def sibling(self, attributes: Sequence[tuple[str, str]], children: Sequence[New | str]) -> str:
        """The text of another element of this one's name, laid out like it."""
        element = self.element
        inner = space_before(self.source, self.item(0).start) if element.children else ""
        closing = space_before(self.source, element.inner_end) if inner else ""
        body = "".join(inner + self.written(child, inner) for child in children)
        return f"<{element.name}{self._attributes(attributes)}>{body}{closing}</{element.name}>"

    def edited(self, node: Node, edits: Sequence[Edit]) -> str:
        """An element's source with edits inside it, to be inserted elsewhere."""
        inside = (edit.shifted(-self.base - node.start) for edit in edits)
        return apply_edits(self.source[node.start : node.end], inside)

    def _attributes(self, attributes: Sequence[tuple[str, str]]) -> str:
        if not attributes:
            return ""
        quote = "'" if '="' not in self.source and "='" in self.source else '"'
        return "".join(f" {name}={quote}{escaped(value)}{quote}" for name, value in attributes)

    def written(self, new: New | str, lead: str) -> str:
        """The text of an element that follows the space `lead`."""
        if isinstance(new, str):
            return new
        tag = new.name + self._attributes(new.attributes)
        if isinstance(new.content, str):
            return f"<{tag}>{new.content}</{new.name}>" if new.content else f"<{tag}/>"
        inner, closing = self._nesting(lead)
        children = "".join(inner + self.written(child, inner) for child in new.content)
        return f"<{tag}>{children}{closing}</{new.name}>"

    def _nesting(self, lead: str) -> tuple[str, str]:
        """The space before the children and before the end tag of an element that follows `lead`."""
        notes = (node for node in self.element.each_child() if node.name == "note")
        model = next((node for node in chain(notes, self.element.each_child()) if node.children), None)
        if model is None or not lead:
            return "", ""
        outer, inner, closing = (
            space_before(self.source, at) for at in (model.start, model.children[0].start, model.inner_end)
        )
        if inner[:1] not in ("\r", "\n"):
            return inner, closing
        deeper = lead + inner[len(outer) :]
        # MuseScore indents an end tag like the children before it.
        return deeper, deeper if closing == inner else lead
