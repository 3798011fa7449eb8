"""A reference to an instrument or a player that the part list does not have, and its fixes."""

from collections.abc import Iterator, Sequence
from difflib import get_close_matches
from functools import partial
from typing import NamedTuple

from musicxml_lsp.compare.facts import Aspect
from musicxml_lsp.compare.guard import Permit
from musicxml_lsp.edit.fix import FarEdits, Fix, Kind
from musicxml_lsp.edit.xml import Editor, New, escaped
from musicxml_lsp.formats.musicxml.frame import Frame
from musicxml_lsp.formats.musicxml.marks import REFERRING
from musicxml_lsp.rules.base import Site
from musicxml_lsp.score.events import Measure
from musicxml_lsp.score.items import IdReference, Sign
from musicxml_lsp.score.words import quoted
from musicxml_lsp.source.edits import Edit
from musicxml_lsp.source.outline import Node

_TARGETS = {"id": ("score-instrument", "instrument-name"), "player": ("player", "player-name")}
_AFTER_TARGET = {
    "id": ("player", "midi-device", "midi-instrument"),
    "player": ("midi-device", "midi-instrument"),
}
_MOST_MEASURES_TRIED, _MOST_CHOICES = 8, 3
_IF_SECOND = 0.2
_IN_HEADER = Permit(anywhere=(Aspect.HEADER,))
_DECLARE = Kind("schema: declare what a reference names", _IN_HEADER, is_tried=False)
_RENAME = Kind("schema: give an element the id that is referred to", _IN_HEADER, is_tried=False)
_REDIRECT = Kind(
    "schema: refer to an id that exists", Permit(anywhere=(Aspect.MARK, Aspect.SIGN, Aspect.HEADER))
)


class Dangling(NamedTuple):
    """The detail of a finding on a reference."""

    reference: IdReference

    @property
    def message(self) -> str:
        name, _, attribute = self.reference
        return f"No <{_TARGETS[attribute][0]}> has the id {quoted(name)}."


def first_references(measure: Measure) -> dict[str, tuple[int, IdReference]]:
    """For each name that a measure refers to, return the first item that does, and its reference."""
    firsts: dict[str, tuple[int, IdReference]] = {}
    for event in measure.events:
        if event.note.references:
            for reference in event.note.references:
                firsts.setdefault(reference.name, (event.index, reference))
    for item, sign, _, _ in measure.signs:
        if type(sign) is Sign and sign.references:
            for reference in sign.references:
                if reference.name not in firsts or item < firsts[reference.name][0]:
                    firsts[reference.name] = item, reference
    return firsts


def dangling_in_header(frame: Frame) -> list[Dangling]:
    """Return the first reference to each name that no element has."""
    loose = {each.name: each for each in reversed(frame.references or ()) if each.name not in frame.ids}
    return [Dangling(each) for each in reversed(loose.values())]


def header_fixes(editor: Editor, reference: IdReference) -> Iterator[Fix]:
    """Propose fixes for a reference of the part list. An instrument that nothing there names may be the one meant."""
    entry = editor.element.nearest("/".join(["0", *reference.path.split("/")[:2]]))
    node = editor.element.nearest(f"0/{reference.path}")
    named = {each.get("id") for each in entry.walk() if each.name == node.name}
    spare = [each for each in entry.find_all("score-instrument") if each.get("id") not in {*named, None}]
    for target in spare[:_MOST_CHOICES]:
        name = target.get("id") or ""
        # Programs make an instrument's id from its part's, so the one that lacks that start is the likelier slip.
        is_odd = [each.startswith(f"{entry.get('id')}-") for each in (reference.name, name)] == [True, False]
        edits = _redirected(editor, entry, reference, name)
        yield Fix(
            f"Refer to {quoted(name)}",
            edits,
            _REDIRECT.where("in the part list"),
            share=_IF_SECOND**is_odd / len(spare),
        )
        edits = editor.set_attribute(target, "id", reference.name)
        title = f"Give the <score-instrument> {quoted(name)} the id {quoted(reference.name)}"
        yield Fix(title, edits, _RENAME, share=(1 if is_odd else _IF_SECOND) / len(spare))
    yield _declaration(editor, entry, reference, has_rivals=bool(spare))


def measure_fixes(uses: Sequence[Site], reference: IdReference) -> Iterator[Fix]:
    """Propose fixes for a name that some measures of a part refer to."""
    frame = uses[0].header
    header = Editor(frame.outline, 0)
    entries = frame.outline.find_all("0/part-list/score-part")
    # Only up to the first measure are the offsets of the frame those of the text.
    limit = min(frame.piece_starts[1:], default=0)
    entry = next((each for each in entries if each.get("id") == uses[0].part_id and each.end <= limit), None)
    if entry is None:
        return
    known = list(filter(None, (each.get("id") for each in entry.find_all(_TARGETS[reference.attribute][0]))))
    kind = (
        _REDIRECT.where("the only one of its part")
        if len(known) == 1
        else _REDIRECT.where("one of several").only_offered()
    )
    for rank, name in enumerate(get_close_matches(reference.name, known, _MOST_CHOICES, cutoff=0)):
        work_out = partial(_all_redirected, uses, reference, name)
        edits = FarEdits(work_out) if len(uses) > _MOST_MEASURES_TRIED else work_out()
        yield Fix(f"Refer to {quoted(name)}", edits, kind, share=_IF_SECOND**rank)
    yield _declaration(header, entry, reference, has_rivals=bool(known))


def _all_redirected(uses: Sequence[Site], reference: IdReference, name: str) -> list[Edit]:
    return [edit for site in uses for edit in _redirected(site.editor, site.editor.element, reference, name)]


def _redirected(editor: Editor, within: Node, reference: IdReference, name: str) -> list[Edit]:
    old, _, attribute = reference
    nodes = (
        node for node in within.walk() if REFERRING.get(node.name) == attribute and node.get(attribute) == old
    )
    return [edit for node in nodes for edit in editor.set_attribute(node, attribute, name)]


def _declaration(editor: Editor, entry: Node, reference: IdReference, has_rivals: bool) -> Fix:
    """Add the instrument or the player to a part's entry, under the part's name."""
    name, _, attribute = reference
    target, label = _TARGETS[attribute]
    title = entry.find("part-name")
    new = New(target, [New(label, escaped(title.value) if title else "")], [("id", name)])
    before = [each for each in entry.children if each.name not in _AFTER_TARGET[attribute]]
    edits = editor.insert_after(before[-1], new) if before else []
    kind = _DECLARE.where("another may be meant" if has_rivals else "no other can be meant")
    return Fix(
        f"Add a <{target}> with the id {quoted(name)}", edits, kind, share=_IF_SECOND**2 if has_rivals else 1
    )
