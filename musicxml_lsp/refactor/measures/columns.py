"""One measure in all parts, whether the score is partwise or timewise."""

from collections import Counter
from collections.abc import Sequence

from musicxml_lsp.check.document import Document
from musicxml_lsp.check.measures.sites import SlotSite
from musicxml_lsp.edit.drafts.room import Unfit
from musicxml_lsp.edit.measures import count_in
from musicxml_lsp.edit.xml import Editor, New, escaped, space_before
from musicxml_lsp.repair.applying import is_editable
from musicxml_lsp.score.time import Time
from musicxml_lsp.source.chunks import Scanner
from musicxml_lsp.source.edits import Edit

_TagAttributes = Sequence[tuple[str, str]]
_NEAR = 4


class Column:
    def __init__(self, document: Document, index: int, known: SlotSite | None = None) -> None:
        """`known` is a site that may have been laid out already."""
        parts, score = document.score.parts, document.score
        if any(len(part.slots) != len(parts[0].slots) or part.own_barlines for part in parts):
            raise Unfit("The parts do not have the same measures.")
        slots = [part.slots[index] for part in parts]
        if document.frame.root is None or not all(is_editable(document, slot) for slot in slots):
            raise Unfit("The XML of this measure, or around the measures, is not well-formed.")
        self._document, self.index = document, index
        self.sites = [known if known and known.slot is slot else score.site(slot) for slot in slots]
        self.number = (slots[0].number or "").strip()
        self.name = f"measure {self.number if self.number.isalnum() and len(self.number) < 9 else index + 1}"
        self.is_last = index == len(parts[0].slots) - 1
        self.length: Time = max(site.summary.length for site in self.sites)
        self.bar = self.sites[0].summary.bar
        self.flow = frozenset().union(*(site.summary.flow for site in self.sites))

    def beside(self, measures_on: int) -> "Column | None":
        index = self.index + measures_on
        is_there = 0 <= index < len(self.sites[0].slot.part.slots)
        return Column(self._document, index) if is_there else None

    def check_barline(self, right: bool) -> None:
        results = filter(None, (site.slot.result for site in self.sites))
        if any((result.end if right else result.start).brackets for result in results):
            raise Unfit("A tuplet runs over the barline.")

    def odd_lengths(self) -> Counter[Time]:
        """Those of the nearby measures that leave their meter, and are not marked. Three alike make a wrong meter."""
        near = self.sites[0].slot.part.slots[max(self.index - _NEAR, 0) : self.index + _NEAR + 1]
        summaries = (slot.result.summary for slot in near if slot.result)
        return Counter(s.length for s in summaries if s.bar and s.length not in (0, s.bar) and not s.implicit)

    def count_before(self) -> int | None:
        """The number of the nearest earlier measure that has one."""
        slots = self.sites[0].slot.part.slots
        counts = (count_in(slots[at].number) for at in range(self.index - 1, -1, -1))
        return next((count for count in counts if count is not None), None)

    @property
    def count(self) -> int | None:
        """Its number, unless it shares that with the measure before it, or has none."""
        count = count_in(self.number)
        return None if count == self.count_before() else count

    def tags(self) -> list[Editor]:
        """Editors of `<measure>`. The parts of a timewise score share one."""
        return list(
            filter(None, (site.measure_tag() for site in self.sites[: 1 if self._is_timewise else None]))
        )

    @property
    def _is_timewise(self) -> bool:
        return self._document.root == "score-timewise"

    def _timewise_end(self) -> tuple[int, str]:
        """Where the end tag ends, and the space before it."""
        text, chunk = self._document.text, max(site.slot.chunk for site in self.sites) + 1
        tag = next(Scanner(text.chunks[chunk]).tags())
        return text.start(chunk) + tag.end(), space_before(text.chunks[chunk], tag.start())

    def inserted(
        self, attributes: _TagAttributes, bodies: Sequence[Sequence[New | str]], before: bool = False
    ) -> list[Edit]:
        """A new measure, with the children that it has in each part."""
        editors = [site.editor for site in self.sites]
        if not self._is_timewise:
            return [
                edit
                for editor, body in zip(editors, bodies, strict=True)
                for edit in (editor.insert_before if before else editor.insert_after)(
                    editor.element, editor.sibling(attributes, body)
                )
            ]
        parts = (
            space_before(editor.source, editor.element.start)
            + editor.sibling([("id", editor.element.get("id") or "")], body)
            for editor, body in zip(editors, bodies, strict=True)
        )
        tag, (end, closing) = self.tags()[0], self._timewise_end()
        written = "".join(f' {name}="{escaped(value)}"' for name, value in attributes)
        measure = f"<measure{written}>{''.join(parts)}{closing}</measure>"
        if before:
            return tag.insert_before(tag.element, measure)
        return [Edit(end, end, space_before(tag.source, tag.element.start) + measure)]

    def removed(self) -> list[Edit]:
        if not self._is_timewise:
            return [edit for tag in self.tags() for edit in tag.cut(tag.element.start, tag.element.end)]
        tag = self.tags()[0]
        start = tag.base + tag.element.start - len(space_before(tag.source, tag.element.start))
        return [Edit(start, self._timewise_end()[0], "")]

    def marked(self, implicit: bool) -> list[Edit]:
        return [
            edit
            for tag in self.tags()
            for edit in (
                tag.set_attribute(tag.element, "implicit", "yes")
                if implicit
                else tag.remove_attribute(tag.element, "implicit")
            )
        ]
