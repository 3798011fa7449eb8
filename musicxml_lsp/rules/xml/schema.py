import re
from collections.abc import Iterable, Iterator, Sequence
from itertools import count, takewhile

from musicxml_lsp.edit.fix import Fix
from musicxml_lsp.edit.xml import Editor
from musicxml_lsp.formats.musicxml.frame import Frame
from musicxml_lsp.machine.state import Outcome
from musicxml_lsp.rules.base import THE_ONLY_FIX, HabitCause, PartShape, Place, RawFinding, Severity, Site
from musicxml_lsp.rules.examples import Example
from musicxml_lsp.schema.breaches import Breach, BreachKind
from musicxml_lsp.schema.wording import message, repeated_id
from musicxml_lsp.score.events import Measure
from musicxml_lsp.score.items import Content, Flaw, FlawKind

from .flaw_rule import FlawRule
from .references import Dangling, dangling_in_header, first_references, header_fixes, measure_fixes
from .schema_fixes.by_breach import STRUCTURE, fixes_for, id_fixes
from .schema_fixes.kinds import mend, on_edited


class Schema(FlawRule):
    """An element breaks the MusicXML 4.0 schema.

    **Wrong:** `<stem>sideways</stem>`, `<slur/>` with no type, or `<alter>` after `<octave>`. Two
    elements with one `id`. A `<midi-instrument>` or an `<instrument>` whose `id` no `<score-instrument>` has.

    **Right:** `<stem>up</stem>`, `<slur type="start"/>`, and `<step>`, `<alter>`, `<octave>` in this order.

    **Why:** Strict programs refuse the file. Others skip the element, and say nothing.

    **Exceptions:** What another rule reports is left to it, such as a missing `<duration>` or a part
    with no `<score-part>`. Spaces around a value or in an empty element pass, and so do elements and
    attributes with a namespace prefix of their own. References to one absent id are one finding in each part.

    Before version 4.0, `<multiple-rest>` may be empty, and `<staff-tuning>` may have any line or none.
    That is all that 3.1 allowed beyond 4.0. Older files are held to the same schema, though their DTDs
    put no limit on the text of an element. An element that is newer than the file's version passes.

    A file of a version after 4.0 may have elements, attributes and named values that 4.0 does not know, and
    an element more often or in another parent. What is missing, out of order or no number is still reported.
    """

    name = "schema"
    severity = Severity.WARNING
    about_reading = True
    kind = FlawKind.INVALID
    example = Example(
        wrong="d1 1/4 C5:1:quarter{<stem>upp</stem>}",
        right="d1 1/4 C5:1:quarter{<stem>up</stem>}",
    )

    def check_frame(self, frame: Frame, parts: Sequence[PartShape] | None) -> Iterable[RawFinding]:
        # Broken XML in a measure can make its neighbours look stray.
        return [
            self._finding(flaw)
            for flaw in frame.schema_flaws
            if parts is not None or not set(flaw.detail.names) & set(STRUCTURE)
        ] + [
            RawFinding(self, each.message, Place(path=f"0/{each.reference.path}"), detail=each)
            for each in dangling_in_header(frame)
        ]

    def digest(self, measure: Measure, outcome: Outcome) -> object:
        """Return the measure's first reference to each name, and under the key None its own ids."""
        references, ids = first_references(measure), measure.content.ids
        return references | {None: ids} if ids or references else None

    def across(self, site: Site) -> Iterator[RawFinding]:
        digest, seen = site.digest(self), set()
        if len(digest) > 1 and (known := site.header.nameable) is not None:
            for name in [name for name in digest if name is not None and name not in known]:
                if not site.first_with(self, {name}, range(-1, -site.index - 1, -1)):
                    item, reference = digest[name]
                    loose = Dangling(reference)
                    yield RawFinding(self, loose.message, Place(item, reference.path), detail=loose)
        for name, start in digest[None]:
            if name in seen or site.has_earlier_id(name):
                place = Place(span=(start, start + len(name)))
                yield RawFinding(self, repeated_id(name), place, detail=name)
            seen.add(name)

    def _finding(self, flaw: Flaw) -> RawFinding:
        return super()._finding(flaw._replace(message=message(flaw.detail)))

    def fixes(self, finding: RawFinding, site: Site) -> Iterable[Fix]:
        if isinstance(finding.detail, Dangling):
            reference = finding.detail.reference
            later = takewhile(bool, map(site.neighbour, count()))
            uses = [each for each in later if each and reference.name in (each.digest(self) or ())]
            return measure_fixes(uses, reference)
        if finding.place.span:
            nodes = [site.editor.element, *site.editor.element.around(finding.place.span[0])]
            return on_edited(site, id_fixes(site.editor, nodes[-1]))
        breach, (index, path, *_) = finding.detail.detail, finding.place
        editor = site.editor
        if breach.kind is BreachKind.MISSING_ATTRIBUTE and (breach.name, breach.attribute) == (
            "measure",
            "number",
        ):
            number = str(site.index + 1)
            return [
                Fix(
                    f'Add number="{number}"',
                    editor.set_attribute(editor.element, "number", number),
                    mend("number a measure"),
                )
            ]
        return on_edited(site, fixes_for(breach, editor, path if index is None else f"{index}/{path}", site))

    def frame_fixes(self, finding: RawFinding, editor: Editor) -> Iterable[Fix]:
        if isinstance(finding.detail, Dangling):
            return header_fixes(editor, finding.detail.reference)
        return fixes_for(finding.detail.detail, editor, finding.place.path)

    def habit(self, finding: RawFinding, site: Site) -> HabitCause | None:
        if not isinstance(finding.detail, Flaw):
            return None
        breach: Breach = finding.detail.detail
        if breach.kind is BreachKind.MISPLACED:
            parent, children = breach.names[-2], sorted((breach.name, breach.sibling or ""))
            title = f"Put the children of every <{parent}> in order"
            return HabitCause(f"order-in-{parent}", title, _parents, THE_ONLY_FIX, (parent, *children))
        name = "-".join(
            filter(None, (breach.kind.name.lower().replace("_", "-"), breach.name, breach.attribute))
        )
        return HabitCause(name, chances=_elements, given=(breach.name, breach.attribute))


def _elements(content: Content, text: str, name: str, attribute: str | None) -> int:
    """Count the elements of one name, or only those that have an attribute."""
    has = rf"[^<>]*?\s{re.escape(attribute)}\s*=" if attribute else r"[\s/>]"
    return len(re.findall(f"<{re.escape(name)}{has}", text))


def _parents(content: Content, text: str, parent: str, *children: str) -> int:
    """Count the elements of one name that have all these children."""
    tags = [re.compile(rf"<{re.escape(child)}[\s/>]") for child in children]
    bodies = (piece.rpartition(f"<{parent}>")[2] for piece in text.split(f"</{parent}>")[:-1])
    return sum(all(tag.search(body) for tag in tags) for body in bodies)
