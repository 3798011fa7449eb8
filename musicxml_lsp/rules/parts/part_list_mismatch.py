from collections import Counter
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from musicxml_lsp.compare.change import Verb
from musicxml_lsp.compare.guard import Permit
from musicxml_lsp.edit.fix import Fix, Kind
from musicxml_lsp.edit.xml import Editor, New
from musicxml_lsp.formats.musicxml.frame import Frame
from musicxml_lsp.rules.base import PartShape, Place, RawFinding, Rule, Severity, Site
from musicxml_lsp.rules.examples import changed
from musicxml_lsp.score.words import quoted
from musicxml_lsp.source.outline import Node
from musicxml_lsp.source.parsing import Element

from .odd_measures import Uneven, evened_out, gap_between

_RENAME_ENTRY = Kind("part list: give an entry its part's id", Permit(anywhere=("score-part",)))
_REMOVE_ENTRY = Kind("part list: remove an entry", Permit(anywhere=("score-part",)))
_RENAME_PART = Kind("part list: give a part its entry's id", Permit(anywhere=("part id",)))
_GROUPS = Permit(anywhere=("part-group",))
_RENUMBER = Kind("part group: give both ends one number", _GROUPS)
_STOP = Kind("part group: add its stop", _GROUPS)
_START = Kind("part group: add its start", _GROUPS)
_REMOVE = Kind("part group: remove the end", _GROUPS)
_ADD_ENTRY = Kind("part list: add an entry", Permit(anywhere=((Verb.ADDED, "score-part"),)))


class PartListMismatch(Rule):
    """The parts do not match the part list, or each other.

    **Wrong:** `<part id="P2">` where the list has only `<score-part id="P1">`, or 32 measures in one
    part and 31 in another. A `<part-group>` that starts and never stops.

    **Right:** One `<score-part>` for each `<part>`, with its `id`, and as many measures in each. Both
    ends of a group, with one `number`.

    **Why:** Programs drop a part that is not listed, or refuse the file. Parts of different lengths
    cannot be lined up, so they are not compared further. The finding stands at the measure that one part has too
    many, or lacks. Where the numbers do not show that, it is where the meters, barlines and pitches fit best.

    **Exceptions:** A part with a `non-controlling` measure has barlines of its own, and may have any number
    of measures. A misspelt `id` is one finding, not two, and a lost barline is only a
    `measure-overflow`.
    """

    name = "part-list-mismatch"
    severity = Severity.ERROR
    example = changed(
        """
        <score-partwise version="4.0">
          <part-list>
            <score-part id="P1"><part-name/></score-part>
          </part-list>
          <part id="P2"><measure number="1"/></part>
        </score-partwise>
        """,
        old="P2",
        new="P1",
        suffix=".musicxml",
    )

    def check_frame(self, frame: Frame, parts: Sequence[PartShape] | None) -> Iterator[RawFinding]:
        if frame.root is not None:
            yield from self._groups(frame, frame.root)
        if parts is None or frame.root is None:
            return
        # A namespace on the root is one schema finding, and hides no entry.
        entries = frame.root.iterfind("{*}part-list/{*}score-part")
        listed = [(entry.get("id") or "").strip() for entry in entries]
        if Counter(part.id for part in parts) != Counter(listed):
            yield from self._names(frame, parts, listed)
        counts = Counter(part.measures for part in parts if not part.own_barlines)
        usual = max(counts, key=lambda count: (counts[count], count), default=0)
        for index, part in enumerate(parts):
            if not part.measures <= usual <= part.measures + part.lost_barlines and not part.own_barlines:
                yield self._uneven(frame, parts, index, usual)

    def _uneven(self, frame: Frame, parts: Sequence[PartShape], index: int, usual: int) -> RawFinding:
        """Mark the measure that a part has too many, or the one before which it lacks one."""
        lined_up = [at for at, part in enumerate(parts) if not part.own_barlines]
        others = [at for at in lined_up if parts[at].measures == usual]
        if not (usual and parts[index].measures):
            return RawFinding(
                self, _counts(parts[index], usual), _tag(_part_node(frame, index, parts[index]))
            )
        short, long = sorted(([index], others), key=lambda group: parts[group[0]].measures)
        gap = gap_between(parts[long[0]].sites, parts[short[0]].sites)
        rival = None
        if len(lined_up) == 2 and gap.is_surplus:
            rival = _tag(_part_node(frame, index, parts[index]))
            index, usual = long[0], parts[short[0]].measures
        part, detail = parts[index], Uneven(gap, [parts[at] for at in long], [parts[at] for at in short])
        is_long = part.measures > usual
        if is_long:
            what = "this measure" if gap.length == 1 else f"the {gap.length} measures from here"
            where = f"They {'lack' if gap.is_numbered else 'seem to lack'} {what}"
        else:
            side = "before" if gap.start < part.measures else "after"
            where = f"It {'lacks' if gap.is_numbered else 'seems to lack'} {_measures(gap.length)} {side} this one"
        place = Place(measures_on=min(gap.start, part.measures - 1), part=index)
        message = f"{_counts(part, usual)} {where}."
        return RawFinding(self, message, place, detail=(detail, is_long), rival_place=rival)

    def fixes(self, finding: RawFinding, site: Site) -> Iterator[Fix]:
        uneven, is_long = finding.detail
        yield from evened_out(uneven, is_long)

    def _groups(self, frame: Frame, root: Element) -> Iterator[RawFinding]:
        groups = root.findall("{*}part-list/{*}part-group")
        ends = _loose_ends(
            [(each.get("type", "").strip(), each.get("number", "1").strip()) for each in groups]
        )
        nodes = list(frame.outline.find_all("0/part-list/part-group")) if ends else []
        for end in ends if len(nodes) == len(groups) else ():
            fault = "starts, but never stops" if end.start else "stops, but never started"
            if end.meant is not None:
                fault = f"stops as number {quoted(end.number)}, but started as number {quoted(end.meant)}"
            yield RawFinding(self, f"This part group {fault}.", _tag(nodes[end.place]), detail=end)

    def _names(self, frame: Frame, parts: Sequence[PartShape], listed: list[str]) -> Iterator[RawFinding]:
        entries = list(frame.outline.find_all("0/part-list/score-part"))
        unused = list(zip(listed, entries, strict=False))
        strangers = []
        for index, part in enumerate(parts):
            if entry := next((entry for entry in unused if entry[0] == part.id), None):
                unused.remove(entry)
            else:
                strangers.append((index, part))
        used = {part.id for part in parts}
        is_in_order = len(entries) == len(listed) and _is_in_order(listed, parts, used)
        for index, part in strangers:
            meant = unused.pop(0)[0] if unused else None
            if part.id is None:
                message = "This part has no id."
            elif part.id in listed:
                message = f"An earlier part already has the id {quoted(part.id)}."
            else:
                message = f"The part list has no <score-part> for part {quoted(part.id)}."
            unlisted = _Unlisted(part.id, index) if part.id and part.id not in listed else None
            detail: object = meant or unlisted
            if meant and meant in used:
                message += f" It lists {quoted(meant)} more than once."
                # Only their order tells which of the entries is this part's.
                is_plain = is_in_order and listed[index] == meant
                detail = _Copy(entries[index].start, unlisted.id) if unlisted and is_plain else None
            elif meant:
                message += f" It lists {quoted(meant)}, which no part uses."
            yield RawFinding(self, message, _tag(_part_node(frame, index, part)), detail=detail)
        for name, entry_node in unused:
            yield RawFinding(
                self,
                f"No part has the id {quoted(name)} of this <score-part>.",
                _tag(entry_node),
                detail=_Unused(name),
            )

    def frame_fixes(self, finding: RawFinding, editor: Editor) -> Iterator[Fix]:
        nodes = editor.element.around(finding.place.span[0]) if finding.place.span else []
        names = [node.name for node in nodes[1:]]
        if isinstance(finding.detail, _GroupEnd):
            yield from _group_fixes(editor, nodes[1], nodes[2], finding.detail)
        elif isinstance(finding.detail, _Unlisted):
            yield from _entry_fixes(editor, nodes[0], *finding.detail)
        elif isinstance(finding.detail, _Copy):
            entry, name = editor.element.around(finding.detail.start)[-1], finding.detail.id
            yield Fix(
                f"Give the repeated <score-part> the id {quoted(name)}",
                editor.set_attribute(entry, "id", name),
                _RENAME_ENTRY,
            )
        elif isinstance(finding.detail, _Unused):
            # Its part may be lost, and then the entry is the only trace of it.
            if len(list(nodes[1].find_all("score-part"))) > 1:
                yield Fix("Remove this <score-part>", editor.remove(nodes[2]), _REMOVE_ENTRY)
        elif finding.detail and names == ["part"]:
            yield Fix(
                f"Set the id to {quoted(finding.detail)}",
                editor.set_attribute(nodes[1], "id", finding.detail),
                _RENAME_PART,
            )


def _is_in_order(listed: list[str], parts: Sequence[PartShape], used: set[str | None]) -> bool:
    """Tell whether there is an entry for each part, and none with an id of its own stands at another part's place."""
    counts = Counter(listed)
    return len(listed) == len(parts) and all(
        name == part.id or counts[name] > 1 or name not in used
        for name, part in zip(listed, parts, strict=True)
    )


class _Unlisted(NamedTuple):
    id: str
    place: int
    """Among the parts."""


class _Copy(NamedTuple):
    """An entry with the id of another, and the id that it lacks."""

    start: int
    id: str


class _Unused(NamedTuple):
    id: str


def _counts(part: PartShape, usual: int) -> str:
    return f"Part {quoted(part.id or '')} has {_measures(part.measures)}, but the others have {usual}."


def _measures(count: int) -> str:
    return f"{count} measure{'s' * (count != 1)}"


def _part_node(frame: Frame, index: int, part: PartShape) -> Node:
    """Return the part's element. A timewise part has none in the frame, so the part list stands in."""
    root = frame.outline.nearest("0")
    elements = list(root.find_all("part"))
    if index < len(elements):
        return elements[index]
    return next(
        (n for n in root.find_all("part-list/score-part") if n.get("id") == part.id),
        root.nearest("part-list"),
    )


def _tag(node: Node) -> Place:
    return Place(span=(node.start, node.inner_start))


class _GroupEnd(NamedTuple):
    place: int
    """Among the `<part-group>` elements."""
    start: bool
    number: str
    meant: str | None = None
    """For a stop, the number of a start that has no other."""


def _loose_ends(groups: Sequence[tuple[str, str]]) -> list[_GroupEnd]:
    """Find the unpaired ends, given each `<part-group>`'s type and number.

    Groups may overlap, and a number is free again once it stops.
    """
    if any(kind not in ("start", "stop") for kind, _ in groups):
        return []
    started: dict[str, _GroupEnd] = {}
    loose = []
    for place, (kind, number) in enumerate(groups):
        earlier = started.pop(number, None)
        if kind == "start":
            started[number] = _GroupEnd(place, True, number)
            loose += [earlier] if earlier else []
        elif earlier is None:
            loose.append(_GroupEnd(place, False, number))
    ends: list[_GroupEnd] = []
    for end in sorted([*loose, *started.values()]):
        if not end.start and ends and ends[-1].start and ends[-1].number != end.number:
            end = end._replace(meant=ends.pop().number)
        ends.append(end)
    return ends


def _group_fixes(editor: Editor, part_list: Node, group: Node, end: _GroupEnd) -> Iterator[Fix]:
    if end.meant is not None:
        yield Fix(
            f"Give the stop the number {quoted(end.meant)}",
            editor.set_attribute(group, "number", end.meant),
            _RENUMBER,
        )
        return
    at, step = part_list.children.index(group), 1 if end.start else -1
    entries = []
    is_bounded = False
    for node in part_list.children[at::step][1:]:
        if node.name == "score-part":
            entries.append(node)
        elif node.name == "part-group" and (node.get("number") or "1") == end.number:
            is_bounded = True
            break
    if entries:
        number = [("number", end.number)] if group.get("number") else []
        new = New("part-group", "", [("type", "stop" if end.start else "start"), *number])
        name = quoted(entries[-1].get("id") or "")
        if end.start:
            # A group has two parts or more. With more to choose from, it may end at any.
            kind = _STOP.where(
                "in the only place" if len(entries) <= 2 + is_bounded else "in one of several places"
            )
            yield Fix(f"Stop the group after part {name}", editor.insert_after(entries[-1], new), kind)
        else:
            yield Fix(f"Start the group at part {name}", editor.insert_before(entries[-1], new), _START)
    yield Fix(
        "Remove this <part-group>",
        editor.remove(group),
        _REMOVE.where("it has parts" if entries else "it has no part"),
    )


def _entry_fixes(editor: Editor, root: Node, name: str, place: int) -> Iterator[Fix]:
    """Propose an entry for a part that the list lacks. `place` is its place among the parts."""
    entries = list(root.find_all("part-list/score-part"))
    new = New("score-part", [New("part-name")], [("id", name)])
    if entries:
        before = entries[:place][-1:]
        edits = editor.insert_after(before[0], new) if before else editor.insert_before(entries[0], new)
    elif part_list := root.find("part-list"):
        edits = (
            editor.insert_after(part_list.children[-1], new)
            if part_list.children
            else editor.fill(part_list, new)
        )
    elif first := root.find("part") or root.find("measure"):
        edits = editor.insert_before(first, New("part-list", [new]))
    else:
        return
    yield Fix(f"Add a <score-part> for part {quoted(name)}", edits, _ADD_ENTRY)
